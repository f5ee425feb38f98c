import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.measured.lines.shape import Shape
from seaecho.retrieval.fit.posterior import Parameters, Posterior
from seaecho.retrieval.forward.model import SHIFT
from seaecho.retrieval.forward.narrow_beam import NarrowBeam
from seaecho.retrieval.forward.sea_model import LEVEL, LINEAR_STEP, SWELL, WIND_SEA, SeaModel
from seaecho.scattering.theory import Theory
from tests.retrieval.synthetic import observe

SEA_MODEL = SeaModel(0.37)
SYSTEMS = np.array([WIND_SEA._replace(waves_from=1.0), SWELL._replace(waves_from=5.5)])
WIND, SWELLS = SEA_MODEL.sea(SYSTEMS, np.empty(0))[0]
PLAIN = {"coupling": "perturbation", "components": ("first_order", "patch")}
THEORIES = [
    {**PLAIN, "orders": 2},
    {**PLAIN, "orders": "all"},
    {"coupling": "gill1999", "components": None, "orders": 2},
    {"coupling": "gill1999", "components": None, "orders": "all"},
]


def look_model(theory, grid, **options):
    axes = {"freq": SEA_MODEL.frequency, "dir": SEA_MODEL.direction}
    efth = xr.DataArray(grid.reshape(SEA_MODEL.frequency.size, -1), axes, tuple(axes))
    look, radar = se.Look(half_angle=30, normal=20), {"frequency": 13e6, "depth": 25}
    doppler = np.arange(-600, 601) * float(se.bragg_frequency(look, **radar)) / 150
    random = np.random.default_rng(0)
    measured = observe(efth, look, random, doppler=doppler, **radar, **theory, **options)
    return NarrowBeam(find_lines(measured, **radar), SEA_MODEL, Theory.of(**theory))


@pytest.mark.parametrize(
    ("theory", "swell"), [*((each, 1) for each in THEORIES), (THEORIES[1], 40)]
)
def test_the_coarse_bands_are_those_of_the_cross_section(theory, swell):
    model = look_model(theory, WIND + swell * SWELLS, averages=0, snr=60)
    nuisance = model.first_guess(WIND + swell * SWELLS)
    nuisance[SHIFT + 1 :] = -40
    error = 10 * np.log10(model.echo(WIND + swell * SWELLS, nuisance).total / model.bands.measured)
    error -= error[model.bands.measured.argmax()]  # the gain is not yet fitted, nor is the noise
    error = error[model.bands.measured > 100 * model.lines.noise]
    assert np.sqrt(np.mean(error**2)) < 0.1
    assert np.abs(error).max() < 0.5


@pytest.mark.parametrize(
    ("theory", "swell", "blur", "shape"),
    [
        (THEORIES[0], 1, 1.5, Shape.SHARP),
        (THEORIES[3], 10, 1.5, Shape.SHARP),
        (THEORIES[1], 1, 20, Shape.SPREAD),
        (THEORIES[1], 300, 10, Shape.MERGED),
    ],
)
def test_the_gradient_is_that_of_the_cost(theory, swell, blur, shape):
    model, random = look_model(theory, WIND + swell * SWELLS, blur=blur), np.random.default_rng(1)
    assert model.lines.shape is shape
    posterior, systems = Posterior.with_model_error(SEA_MODEL, [model], 0.1), SYSTEMS.copy()
    systems[1, LEVEL] += np.log(swell)
    nuisance = model.first_guess(WIND + swell * SWELLS)[None]
    guess = Parameters(systems, np.zeros(len(SEA_MODEL.correction)), nuisance)
    guess = guess.moved(0.05 * random.normal(size=guess.flat.size))
    gradient = posterior.at(guess).gradient
    for n in [*range(SYSTEMS.size), *range(30, gradient.size, 40), *range(-nuisance.size, 0)]:
        step = 1e-6 * np.eye(gradient.size)[n]
        above, below = (posterior.at(guess.moved(sign * step)).cost for sign in (1, -1))
        assert gradient[n] == pytest.approx((above - below) / 2e-6, rel=1e-3, abs=1e-4), n


@pytest.mark.parametrize("swell", [0.2, 3, 40])
def test_an_anchor_serves_nearby_seas_within_the_error_allowed_and_no_others(swell):
    grid, error = WIND + swell * SWELLS, 0.05
    model, random = look_model(THEORIES[1], grid), np.random.default_rng(2)
    nuisance = model.first_guess(grid)
    anchored, served = model.echo(grid, nuisance), 0
    for size in np.geomspace(0.003, 1, 12):
        systems = SYSTEMS + size * random.normal(size=SYSTEMS.shape) * LINEAR_STEP
        moved = [1, swell] @ SEA_MODEL.sea(systems, np.empty(0))[0]
        quick, exact = model.echo(moved, nuisance, anchored, error), model.echo(moved, nuisance)
        served += quick.anchor is anchored.anchor
        assert np.std(np.log(quick.total / exact.total)) < error
    assert 3 < served < 12
