import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.ocean.single import one_sea
from seaecho.scattering.bins import bin_edges
from seaecho.scattering.looks.table import LookTable
from seaecho.scattering.range_response import RANGE_RESPONSES
from seaecho.scattering.theory import Theory
from tests.support import error_db

FREQUENCY = 12e6
DOPPLER = np.linspace(-1, 1, 400)
EDGES = bin_edges(DOPPLER)
MODEL = se.pierson_moskowitz(10, 70) + se.jonswap(1.2, 13, waves_from=320, gamma=7, spreading=30)
FREQUENCIES = 0.035 * 1.1 ** np.arange(32)
SEAS = {
    "model": MODEL,
    "even grid": MODEL.efth(FREQUENCIES, np.arange(7.5, 360, 15)),
    "uneven grid and model": se.pierson_moskowitz(6, 200)
    + MODEL.efth(FREQUENCIES, [0, 20, 55, 70, 90, 140, 200, 270, 300, 320, 335]),
}


def both(sea, half_angle, normal, *, width=2000, response="pulse", depth=40, **theory):
    """The table, and the same looks with a kernel each."""
    shared = {"frequency": FREQUENCY, "depth": depth, **theory}
    looks = {"half_angle": np.array(half_angle), "normal": np.array(normal)}
    arguments = one_sea(sea), Theory.of(depth=depth, **theory), RANGE_RESPONSES[response](width)
    table = LookTable(*arguments, **looks, frequency=FREQUENCY, max_doppler=EDGES[-1])
    look = se.Look(
        half_angle=xr.DataArray(half_angle, dims="n"), normal=xr.DataArray(normal, dims="n")
    )
    shape = {"patch_width": width, "range_response": response}
    return table, se.cross_section(sea, look, doppler=DOPPLER, **shape, **shared)


@pytest.mark.parametrize("sea", SEAS)
def test_shared_kernels_match_each_looks_own(sea):
    table, exact = both(SEAS[sea], [0.0, 1.7, -31.0, 58.0], [12.3, 359.0, -141.0, 96.4])
    np.testing.assert_allclose(table.bragg_power, exact.bragg_power, rtol=1e-12)
    for name, spectra in table.spectra(EDGES).items():
        for shared, own in zip(spectra, exact[name].values, strict=True):
            assert error_db(shared.sum(), own.sum()) < 0.015
            assert error_db(shared, own, within_db=25) < 0.5


def test_the_patch_term_holds_up_to_forward_scatter():
    table, exact = both(MODEL, [-82.0, 88.3, 89.9], [10.0, 130.0, 250.0], components="patch")
    for shared, own in zip(table.spectra(EDGES)["patch"], exact.patch.values, strict=True):
        assert error_db(shared.sum(), own.sum()) < 0.015
        assert error_db(shared, own, within_db=20) < 0.5


def test_antenna_terms_take_their_own_seas():
    table, exact = both(
        MODEL,
        [25.0],
        [40.0],
        components=["transmitter", "receiver"],
        transmitter_sea=se.pierson_moskowitz(6, 180),
        receiver_sea=se.pierson_moskowitz(8, 300),
    )
    for name, spectra in table.spectra(EDGES).items():
        assert error_db(spectra, exact[name], within_db=30) < 0.1


@pytest.mark.parametrize(("response", "width"), [("fmcw", 1500), ("fmcw", 100), ("pulse", 300)])
def test_line_shapes(response, width):
    table, exact = both(
        MODEL, [20.0], [30.0], width=width, response=response, components="first_order"
    )
    assert error_db(table.spectra(EDGES)["first_order"], exact.first_order, within_db=25) < 0.03


@pytest.mark.parametrize("slide", [0.003, 0.04])
def test_a_sliding_line_is_the_mean_of_shifted_ones(slide):
    table, _ = both(MODEL, [20.0], [30.0], response="fmcw", components="first_order")
    shifts = slide * (np.arange(2000) - 999.5) / 2000
    mean = table.spectra(EDGES, np.zeros(2000, int), shift=shifts)["first_order"].mean(axis=0)
    assert error_db(table.spectra(EDGES, slide=slide)["first_order"], mean, within_db=20) < 0.03


def test_it_warns_as_cross_section_does():
    with pytest.warns(se.ValidityWarning, match="saturated"):
        LookTable(
            se.pierson_moskowitz(20, 0),
            Theory.of(),
            se.FMCW(bandwidth=1e5).response,
            half_angle=0.0,
            normal=0.0,
            frequency=25e6,
            max_doppler=1,
        )


def test_a_missing_record_is_refused():
    with pytest.raises(se.InputError, match="missing"):
        both(MODEL, [0.0], [0.0], receiver_sea=SEAS["even grid"] * np.nan)
