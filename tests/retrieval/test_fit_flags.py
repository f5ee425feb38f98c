"""The flags of a fit, for a good fit that is then spoilt in one way at a time."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import seaecho as se
from seaecho.retrieval.fit.search import best_fits
from seaecho.retrieval.forward.narrow_beam import narrow_beams
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.retrieval.inputs import checked_inputs
from seaecho.retrieval.report.estimates import Estimate, sea_state
from seaecho.retrieval.report.fit_flags import retrieval_flags
from tests.measured import made_up
from tests.measured.made_up import lines_of, pair
from tests.retrieval.synthetic import THEORY, observe

SEA, DOPPLER = se.pierson_moskowitz(7, wind_from=60), np.linspace(-1.2, 1.2, 256)
RADAR = {"frequency": 13e6, "depth": np.inf}


@functools.cache
def fitted(averages):
    random = np.random.default_rng(0)
    options = {"doppler": DOPPLER, "averages": averages, "snr": 25, **RADAR}
    spectra = [observe(SEA, se.Look(normal=normal), random, **options) for normal in (0, 110)]
    looks, theory = checked_inputs(spectra, **RADAR, **THEORY)
    sea_model = SeaModel.for_looks(looks)
    fits = best_fits(sea_model, narrow_beams(looks, sea_model, theory))
    return fits[0], sea_state(fits), theory


def flags_if_one_band_is(times, *, line, averages):
    """The flags if the first look had this many times its model, in a line or at its far end."""
    fit, state, theory = fitted(averages)
    bands, total = fit.posterior.looks[0].bands, fit.echoes[0].total.copy()
    band = bands.is_line.argmax() if line else bands.variance[: bands.is_line.argmax()].argmax()
    total[band] = bands.measured[band] / times
    echoes = [fit.echoes[0]._replace(total=total), fit.echoes[1]]
    return list(retrieval_flags(replace(fit, echoes=echoes), state, theory))


@pytest.mark.parametrize(
    ("times", "averages", "flags"), [(3, 2000, ["poor_fit"]), (1.8, 2000, []), (3, 4, [])]
)
def test_a_line_is_missed_if_that_is_by_much_and_beyond_chance(times, averages, flags):
    assert flags_if_one_band_is(times, line=True, averages=averages) == flags


@pytest.mark.parametrize(
    ("times", "averages", "flags"), [(5, 2000, ["interference"]), (2.8, 2000, []), (5, 4, [])]
)
def test_a_peak_is_interference_if_it_is_high_and_beyond_chance(times, averages, flags):
    assert flags_if_one_band_is(times, line=False, averages=averages) == flags


def test_a_sea_that_misses_everywhere_is_a_poor_fit():
    fit, state, theory = fitted(2000)
    rough = replace(fit.posterior, scales=fit.posterior.scales._replace(rough_error=0.8))
    assert "by 3.5 dB" in retrieval_flags(replace(fit, posterior=rough), state, theory)["poor_fit"]


@pytest.mark.parametrize(("high", "flags"), [(20, []), (100, ["ambiguous_wind"])])
def test_a_wind_whose_interval_names_no_quarter_is_flagged(high, flags):
    fit, state, theory = fitted(2000)
    assert (
        list(retrieval_flags(fit, state | {"wind_from": Estimate(0, 340, high)}, theory)) == flags
    )


@pytest.mark.parametrize(
    ("peaks", "floor"),
    [
        pytest.param(pair() + pair(14, 0.015) + pair(1.8, 0.06), 1, id="the_skirts_of_lines"),
        pytest.param(pair(300), np.exp(0.6 * np.sin(11 * made_up.DOPPLER)), id="uneven_noise"),
        pytest.param(pair(), 0, id="the_rounding_of_a_spectrum_with_no_noise"),
    ],
)
def test_what_is_no_second_order(peaks, floor):
    with pytest.warns(se.ValidityWarning):
        result = se.retrieve(lines_of(peaks, floor=floor).spectrum, frequency=13e6, orders="all")
    assert "no_second_order" in result.attrs["flags"]
