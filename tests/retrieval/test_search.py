"""Cases of the benchmarks in which the search goes astray without one of its rules."""

import functools
import itertools

import numpy as np
import pytest

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.retrieval.fit import third_order
from seaecho.retrieval.fit.guesses import alike
from seaecho.retrieval.fit.search import FULL, best_fits
from seaecho.retrieval.forward.narrow_beam import narrow_beams
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.retrieval.inputs import checked_inputs, checked_theory
from seaecho.retrieval.report.estimates import sea_state
from tests.retrieval import field, synthetic
from tests.retrieval.synthetic import THEORY, observe, turn

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")


def weak_trial(seed):
    return synthetic.trial(seed, of="lines")


@functools.cache
def searched(trial, seed):
    """The fits, and the truth."""
    spectra, radar, truth = trial(seed)
    looks, theory = checked_inputs(spectra, **radar, **THEORY)
    sea_model = SeaModel.for_looks(looks)
    return best_fits(sea_model, narrow_beams(looks, sea_model, theory)), truth


@pytest.mark.parametrize(
    ("trial", "seed", "degrees"),
    [
        pytest.param(field.trial, 1007, 30, id="starts_that_have_a_swell", marks=pytest.mark.slow),
        pytest.param(weak_trial, 1028, 30, id="the_swell_turned_round"),
        pytest.param(field.trial, 1036, 8, id="one_more_swell", marks=pytest.mark.slow),
        pytest.param(field.trial, 1025, 9, id="a_rival_that_wins_once_it_is_corrected"),
    ],
)
def test_the_direction_of_the_waves_needs(trial, seed, degrees):
    fits, truth = searched(trial, seed)
    assert abs(turn(sea_state(fits)["waves_from"].value - truth["waves_from"])) < degrees


def test_the_best_start_is_followed_to_its_end_before_it_is_varied():
    fits, truth = searched(weak_trial, 1014)
    assert sea_state(fits)["hs"].value == pytest.approx(truth["hs"], rel=0.06)


def test_looks_that_barely_cross_try_both_winds_that_their_lines_allow():
    sea, random = se.pierson_moskowitz(8, wind_from=95), np.random.default_rng(0)
    options = {"frequency": 13e6, "doppler": np.linspace(-1.2, 1.2, 256), "averages": 8, "snr": 25}
    spectra = [observe(sea, se.Look(normal=normal), random, **options) for normal in (0, 10)]
    assert se.retrieve(spectra, frequency=13e6)["wind_from"] == pytest.approx(95, abs=10)


def test_no_optimum_counts_twice():
    fits, _ = searched(field.trial, 1025)
    assert not any(alike(a.guess, b.guess) for a, b in itertools.combinations(fits, 2))


def test_little_is_left_to_gain_from_the_best_fit():
    best = searched(weak_trial, 1037)[0][0]
    further = best.posterior.with_fitted_scales(best).optimised(best.guess, effort=FULL)
    assert best.minus_log_evidence - further.minus_log_evidence < 4


def test_one_look_follows_the_ridge_of_a_swell_that_it_cannot_place():
    """The top of the ridge is a fifth too low."""
    (measured, _), radar, truth = field.trial(1018)
    assert se.retrieve(measured, **radar)["hs"] == pytest.approx(truth["hs"], rel=0.12)


@pytest.mark.slow
def test_one_look_gives_the_median_height_of_that_ridge():
    (measured, _), radar, truth = field.trial(1007)
    assert se.retrieve(measured, **radar)["hs"] == pytest.approx(truth["hs"], rel=0.18)


@pytest.mark.parametrize(
    ("trial", "seed"),
    [
        pytest.param(synthetic.trial, 1000, id="low_echo_above_the_noise_or_far_from_the_line"),
        pytest.param(synthetic.trial, 1002, id="noise_where_little_echo_is_implied"),
        pytest.param(synthetic.sheared_trial, 1017, id="noise_beside_spread_lines"),
    ],
)
def test_a_comparison_makes_no_search_for_what_is_no_empty_gap(trial, seed, monkeypatch):
    (measured, _), radar, _ = trial(seed)
    monkeypatch.delattr(third_order, "best_fits")
    looks, theory = [find_lines(measured, **radar)], checked_theory(depth=radar["depth"], **THEORY)
    assert not third_order.lacks_third_order(looks, theory)


def test_a_retrieval_makes_no_second_search_unless_second_order_is_promising(monkeypatch):
    fits, _ = searched(field.trial, 1025)
    searches = []
    monkeypatch.setattr(third_order, "best_fits", lambda *given: searches.append(given) or fits)
    third_order.likelier_fits(fits[0].posterior.sea_model, fits[0].posterior.looks)
    assert len(searches) == 1
