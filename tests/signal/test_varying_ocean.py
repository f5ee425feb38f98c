"""Maps of a sea that changes with place."""

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.radar import beam
from seaecho.scattering.bins import bin_edges
from seaecho.scattering.looks.table import LookTable
from seaecho.scattering.theory import Theory
from tests.support import error_db

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

SWEEP, WIND = se.FMCW(bandwidth=50e3), se.jonswap(1.2, 6, waves_from=40)
DOPPLER = np.linspace(-0.8, 0.8, 256)


def heard(sea, *, baseline=0.0, waveform=SWEEP, **options):
    sites = [se.Site(se.Position(x=x, y=0), antenna=se.Antenna(gain_dbi=0)) for x in (baseline, 0)]
    radar = se.Radar(
        frequency=13e6, waveform=waveform, peak_power=40, transmitter=sites[0], receivers=sites[1:]
    )
    usual = {"doppler": DOPPLER, "components": ["first_order", "patch"], "ranges": [10e3, 30e3]}
    noise, smooth = se.Noise(figure_db=30), se.Propagation(rough=False)
    maps = se.range_doppler(sea, radar, noise=noise, propagation=smooth, **usual | options)
    return maps.isel(receiver=0)


def cases(*values):
    return (xr.DataArray(each, dims="case") for each in values)


@pytest.mark.parametrize("orders", [2, "all"])
def test_each_look_has_the_echo_of_its_own_sea_and_depth(orders):
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, 25), np.linspace(0, 1, 16)))
    hs, tp, waves_from = cases(0.5 + 1.2 * x, 6 + 0.6 * y, 30 + 20 * x * y)
    sea = se.jonswap(hs, tp, waves_from=waves_from) + se.jonswap(
        hs, 12, waves_from=80, spreading=25
    )
    half_angle, normal, depth = 20 + 3 * x, 60 + 15 * y, 15 + 6 * x
    theory = {"components": ["first_order", "patch", "receiver"], "orders": orders}
    looks = {"half_angle": half_angle, "normal": normal, "frequency": 13e6, "depth": depth}
    table = LookTable(sea, Theory.of(**theory), SWEEP.response, **looks, max_doppler=0.81)
    blended = np.setdiff1d(np.arange(x.size), table._anchors.looks)
    assert blended.size > x.size / 2
    for n in blended[[5, 120, -7]]:
        own = se.cross_section(
            sea.isel(case=n),
            se.Look(half_angle=half_angle[n], normal=normal[n]),
            **{"frequency": 13e6, "depth": depth[n], "doppler": DOPPLER, **theory},
            patch_width=SWEEP.patch_width,
            range_response="fmcw",
        )
        for name, spectra in table.spectra(bin_edges(DOPPLER), [n]).items():
            assert error_db(spectra[0], own[name], within_db=15) < 0.3


def test_each_range_cell_has_its_own_waves_current_and_depth():
    def far(at):
        return np.hypot(at.x, at.y) > 20e3

    def waves(at):
        hs, tp = cases(np.where(far(at), 2.0, 0.8), np.where(far(at), 9.0, 5.0))
        return se.jonswap(hs, tp, waves_from=40)

    ocean = se.Ocean(
        waves=waves,
        current=lambda at: (0.4 * far(at), 0.3 * ~far(at)),
        depth=lambda at: np.where(far(at), 60, 4),
    )
    both = heard(ocean, sector=[0, 60])
    np.testing.assert_allclose(both.hs, [0.8, 2], rtol=1e-3)
    for n, (hs, tp, speed, toward, depth) in enumerate([(0.8, 5, 0.3, 0, 4), (2, 9, 0.4, 90, 60)]):
        sea, current = se.jonswap(hs, tp, waves_from=40), se.Current(speed=speed, toward=toward)
        alone = heard(sea, sector=[0, 60], current=current, depth=depth)
        assert error_db(both.clutter[n], alone.clutter[n], within_db=50) < 0.15


def test_there_is_no_echo_from_where_the_ocean_is_unknown():
    ocean = se.Ocean(waves=WIND, depth=lambda at: np.where((at.x > 0) & (at.y < 12e3), 30, np.nan))
    with pytest.warns(se.ValidityWarning, match="depth has no value in .* places"):
        part = heard(ocean, sector=[-30, 30])
    assert error_db(part.clutter[0], heard(WIND, depth=30, sector=[0, 30]).clutter[0], 50) < 0.01
    assert np.isnan(part.hs[1])
    assert not part.clutter[1].any()
    with pytest.raises(se.InputError, match="no value where it is needed"):
        heard(ocean, ranges=[30e3], sector=[-30, 30])


def test_an_ocean_and_an_argument_cannot_both_give_the_depth():
    with pytest.raises(se.InputError, match="depth of its own"):
        heard(se.Ocean(waves=WIND, depth=20), depth=30)


def test_each_bistatic_line_slides_by_its_own_amount(monkeypatch):
    """The Bragg frequency and the current's shift both change across a patch. They add for one line
    and nearly cancel for the other, and patches that are far finer need no slide at all."""
    options = {
        "baseline": 40e3,
        "ranges": [25e3],
        "sector": [20, 32],
        "components": "first_order",
        "waveform": se.FMCW(bandwidth=1e3 + 1),
        "current": se.Current(speed=2.5, toward=90),
        "doppler": np.linspace(-0.55, 0.55, 11_000),
    }
    coarse = heard(WIND, **options).clutter[0].values
    monkeypatch.setattr(beam, "_RECEIVER_STEP", 0.02)
    fine = heard(WIND, **options).clutter[0].values
    for ours, theirs in zip(np.split(coarse, 2), np.split(fine, 2), strict=True):
        assert np.abs(ours - theirs).sum() < 0.04 * theirs.sum()
