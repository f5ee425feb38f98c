import numpy as np
import pytest
from scipy.signal import zoom_fft

from seaecho.constants import SPEED_OF_LIGHT
from seaecho.errors import InputError
from seaecho.radar.waveform import FMCW, Pulse


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({}, 0.93419),
        ({"sample_offset": 0.25}, 0.83770),
        ({"pulses": 21}, 0.87065),
        ({"stationary_noise": False, "sample_offset": 0.5}, 0.58949),
    ],
)
def test_pulse_options_choose_the_gating_case(options, factor):
    pulse = Pulse(width=13e-6, period=130e-6, **options)
    assert pulse.noise_factor == pytest.approx(factor, abs=1e-5)
    assert pulse.duty_at([1e3, 9e4]) == pytest.approx([0.1, 0.1])


def test_continuous_fmcw():
    sweep = FMCW(bandwidth=150e3)
    assert sweep.patch_width == pytest.approx(999.3, abs=0.1)
    assert (sweep.duty, sweep.duty_at(40e3), sweep.noise_factor) == (1, 1, 1)


@pytest.mark.parametrize("duty", [0.25, 0.5, 0.7])
@pytest.mark.parametrize("delay", [5, 20, 45, 130])
def test_gated_fmcw_against_a_simulated_receiver(duty, delay):
    """Gate, dechirp and transform a unit echo and unit white noise, in 1 µs samples."""
    size, bandwidth = 200_000, 100e3
    time = np.arange(size)
    sending = time % 100 < round(100 * duty)
    chirp = np.exp(1j * np.pi * bandwidth * 1e-6 * time**2 / size)
    echo = np.roll(sending * chirp, delay)
    noise = np.random.default_rng(3).normal(size=(size, 2)) @ [1, 1j] / np.sqrt(2)

    echo, noise = (signal * ~sending * chirp.conj() for signal in (echo, noise))
    peak = np.abs(zoom_fft(echo, [-100, 100], 16 * 200, fs=size)).max() ** 2
    simulated = peak / np.mean(np.abs(np.fft.fft(noise)) ** 2) / size
    sweep = FMCW(bandwidth=bandwidth, gate_period=100e-6, gate_duty=duty)
    factor = sweep.duty_at(SPEED_OF_LIGHT * delay * 1e-6 / 2 + 5e3, baseline=10e3)
    assert factor / sweep.noise_factor == pytest.approx(simulated, rel=0.02)


def test_a_square_gate_gives_average_power_at_its_best_range_and_none_at_twice_that():
    sweep = FMCW(bandwidth=50e3, gate_period=1e-3)
    best = SPEED_OF_LIGHT * 1e-3 / 4
    assert sweep.duty_at([best, 2 * best]) == pytest.approx([sweep.duty, 0])


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        (Pulse, {"width": 13.3, "period": 333}, "Check its unit"),
        (Pulse, {"width": 1e-4, "period": 1e-5}, "pulse_period"),
        (Pulse, {"width": 1e-5, "period": 1e-4, "sample_offset": 0.6}, "at most 0.5"),
        (Pulse, {"width": 1e-5, "period": 1e-4, "pulses": 2.5}, "whole number"),
        (FMCW, {"bandwidth": 150}, "150e3"),
        (FMCW, {"bandwidth": 150e3, "gate_duty": 0.5}, "no gate_period"),
        (FMCW, {"bandwidth": 150e3, "gate_period": 1e-3, "gate_duty": 1}, "below 1"),
    ],
)
def test_bad_waveforms(kind, given, message):
    with pytest.raises(InputError, match=message):
        kind(**given)
