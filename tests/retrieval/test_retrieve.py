import numpy as np
import pytest
from scipy.signal import welch

import seaecho as se
from seaecho.results import settings_of
from seaecho.scenario.verbs.retrieve import VERB
from tests.retrieval import field, synthetic, wavehub
from tests.retrieval.synthetic import observe, turn
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

SEA = se.pierson_moskowitz(8, wind_from=250) + se.jonswap(
    1.2, 13, waves_from=300, gamma=5, spreading=25
)
LOOKS = [se.Look(normal=200), se.Look(half_angle=30, normal=265)]


def spectra(sea=SEA, looks=LOOKS, frequency=13e6, **options):
    random, current = np.random.default_rng(1), se.Current(speed=0.5, toward=100)
    options = {"doppler": np.linspace(-1.4, 1.4, 512), "averages": 200, "snr": 30, **options}
    return [
        observe(sea, look, random, frequency=frequency, current=current, **options)
        for look in looks
    ]


def assert_found(result, sea=SEA, hs=0.07):
    assert result["hs"] == pytest.approx(float(sea.hs), rel=hs)
    assert result["tp"] == pytest.approx(float(sea.tp), rel=0.07)
    assert abs(turn(result["waves_from"] - sea.waves_from)) < 10
    assert result["current_speed"] == pytest.approx(0.5, abs=0.03)
    assert abs(turn(result["current_toward"] - 100)) < 4


@pytest.mark.slow
def test_seas_of_other_shapes_than_the_prior():
    """The last has a narrow swell, whose deep gaps must not pass for those of second order."""
    errors, covered = [], []
    for seed in (0, 1, 6):
        measured, radar, truth = synthetic.trial(seed)
        result = se.retrieve(measured, **radar)
        assert settings_of(result)["orders"] == "all"
        errors.append(synthetic.errors(result, truth))
        covered += synthetic.covered(result, truth).values()
    for name, limit in {"hs": 7, "current": 3, "wind_from": 10}.items():
        assert np.sqrt(np.mean([each[name] ** 2 for each in errors])) < limit
    assert np.mean(covered) >= 0.8


def test_a_simulation_to_second_order_is_recognised_though_noise_fills_its_gaps():
    measured, radar, truth = synthetic.trial(14, of="lines", orders=2)
    with pytest.warns(se.ValidityWarning, match="taken for a simulation to second order"):
        result = se.retrieve(measured, **radar)
    assert result["hs"] == pytest.approx(truth["hs"], rel=0.1)


def test_a_spectrum_with_neither_noise_nor_scatter():
    measured = spectra(averages=0, snr=300, doppler=np.linspace(-1.4, 1.4, 2048))
    for each in measured:  # nor do blank bins beside the lines matter
        each.power[each.power.argmax() + np.array([-5, 3])] = np.nan
    result = se.retrieve(measured, frequency=13e6)
    assert_found(result, hs=0.02)
    assert abs(turn(result["wind_from"] - 250)) < 3
    assert result.attrs["flags"] == "" and result["qc_flag"] == result["current_qc_flag"] == 1


def test_the_leaking_periodogram_of_a_time_series():
    random, measured = np.random.default_rng(2), []
    for fine in spectra(doppler=np.fft.fftshift(np.fft.fftfreq(2**16, 0.25)), averages=0):
        amplitude = np.sqrt(np.fft.ifftshift(fine.power)) * 1j ** random.uniform(0, 4, 2**16)
        doppler, power = welch(np.fft.ifft(amplitude), 4, "boxcar", 512, return_onesided=False)
        measured.append(se.MeasuredSpectrum(doppler, power, look=fine.look))
    assert_found(se.retrieve(measured, frequency=13e6))


def test_ships_and_a_filters_notch_are_set_aside():
    measured = spectra()
    for each, places in zip(measured, ([0.2, -0.5], [0.45, 0.0]), strict=True):
        each.power[np.searchsorted(each.doppler, places)] += each.power.max()
        each.power[np.abs(each.doppler + 0.22) < 0.015] *= 1e-6
    result = se.retrieve(measured, frequency=13e6)
    assert_found(result)
    assert result.attrs["flags"] == "interference"


def test_a_line_lost_in_the_noise():
    sea = se.pierson_moskowitz(9, wind_from=200)
    with pytest.warns(se.ValidityWarning, match="only one Bragg line"):
        result = se.retrieve(spectra(sea), frequency=13e6)
    assert_found(result, sea)
    assert abs(turn(result["wind_from"] - 200)) < 10


def test_one_look_gives_two_winds_and_no_vector():
    result = se.retrieve(spectra(looks=LOOKS[:1])[0], frequency=13e6)
    assert sorted(result["wind_from_candidates"].values) == pytest.approx([150, 250], abs=10)
    assert np.isnan([result[name] for name in ("wind_from", "current_speed")]).all()
    assert result["normal_current"] == pytest.approx(0.5 * np.cos(np.radians(100)), abs=0.03)
    assert result.attrs["flags"] == "poor_geometry"


def test_waves_hidden_by_noise_are_flagged_and_the_interval_opens():
    result = se.retrieve(spectra(looks=LOOKS[1:], snr=2, averages=16), frequency=13e6)
    low, high = result["hs_interval"].values
    assert "low_snr" in result.attrs["flags"]
    assert high / low > 1.3


def test_sidebands_that_pass_for_lines_are_flagged():
    sea, look = se.pierson_moskowitz(7, wind_from=60), se.Look(half_angle=20, normal=0)
    measured = spectra(sea, [look], coupling="gill1999", components="patch")
    result = se.retrieve(measured, frequency=13e6)
    assert {"poor_fit", "one_line", "no_second_order"} & set(result.attrs["flags"].split())


def test_waves_against_a_masked_line_are_bad_and_are_shown_nowhere():
    (whole,) = spectra(looks=LOOKS[1:])
    measured = se.MeasuredSpectrum(whole.doppler, whole.power, look=whole.look, mask=[(0.3, 0.45)])
    with pytest.warns(se.ValidityWarning, match=r"flagged bad \(masked_line"):
        result = se.retrieve(measured, frequency=13e6)
    assert result["hs"].notnull() and result["qc_flag"] == 4 and result["current_qc_flag"] == 3
    summary = VERB.summary(result)
    assert summary["hs_m"] is None and summary["looks"][0]["normal_current_ms"] < 0
    assert "Waves: bad (masked_line" in "\n".join(VERB.lines(summary))
    assert VERB.table(result)["efth"].isnull().all()
    assert "left out as bad" in se.draw(result).subfigs[0].texts[0].get_text()


def test_every_fault_of_a_shore_radar_at_once():
    measured, radar, truth = field.trial(1024)
    result = se.retrieve(measured, **radar)
    assert abs(turn(result["waves_from"] - truth["waves_from"])) < 25
    assert np.mean(list(synthetic.covered(result, truth).values())) >= 0.6


def test_a_saturated_sea_is_flagged_with_the_remedy():
    sea = se.pierson_moskowitz(13, wind_from=250)
    with pytest.warns(se.ValidityWarning, match='too high. Use orders = "all"'):
        result = se.retrieve(spectra(sea, LOOKS[:1], 25e6), frequency=25e6, orders=2)
    assert "saturation" in result.attrs["flags"]
    assert result["hs"] > sea.hs


@pytest.fixture(scope="module")
def against_the_buoy():
    events = wavehub.events(shared("data/wavehub"))
    return [(se.retrieve(measured, **radar), buoy, hs) for _, measured, radar, buoy, hs in events]


def test_wave_hub_periods_directions_and_intervals(against_the_buoy):
    """The interval of event G needs the rival that has no swell, with its own errors."""
    for result, buoy, hs in against_the_buoy:
        assert result["hs_interval"][0] < hs < result["hs_interval"][1]
        assert result["tp"] == pytest.approx(float(buoy.tp), rel=0.15)
        assert abs(turn(result["waves_from"] - buoy.waves_from)) < 20


def test_wave_hub_heights_are_no_worse_than_measured(against_the_buoy):
    """A guard at the rms error that docs/validation.md records."""
    assert np.sqrt(np.mean([(result["hs"] - hs) ** 2 for result, _, hs in against_the_buoy])) < 0.2
