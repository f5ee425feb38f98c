"""Real radars' currents: against their makers', against themselves, and under the ionosphere."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import seaecho as se
from seaecho.measured import qc
from seaecho.radar.crossed_loop import ideal_pattern
from tests.currents.references import against_lluv, against_wera, on_cells_of, read_lluv
from tests.currents.simulated import LOOPS, rms
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("error::seaecho.ValidityWarning")


def sound(found):
    return qc.unless_bad(found, "normal_current")


def test_vigo_against_the_maker():
    folder = shared("data/seasonde/TORA")
    spectra, pattern = se.read_radar(folder / "*.cs"), se.read_pattern(folder / "MeasPattern.txt")
    files = sorted(folder.glob("RDLy*"))
    ours = se.radials(spectra, pattern=pattern, bearing_step=5)
    theirs = np.array([on_cells_of(ours, file) for file in files])
    for error, known in zip(sound(ours).values - theirs, np.isfinite(theirs), strict=True):
        assert rms(error) < 0.06 and np.isfinite(error[known]).mean() > 0.8

    # Our own limits leave out weak bins that the maker averages in, and repeat better for it.
    own = sound(se.radials(spectra, pattern=pattern, bearing_step=5, first_order="own")).values
    changes = np.array([own[2] - own[0], theirs[2] - theirs[0]])
    assert np.nanmax(np.abs(own)) < 0.7 and np.nanmedian(np.abs(own - theirs)) < 0.06
    assert np.less(*map(rms, changes[:, np.isfinite(changes).all(axis=0)]))

    fine, table = se.radials(spectra.isel(time=2), pattern=pattern), read_lluv(files[2])
    errors = against_lluv(fine.assign(normal_current=sound(fine)), files[2])
    assert rms(errors) < 0.06 and np.isfinite(errors).mean() > 0.7
    last = fine.sel(range=table["RNGE"][-1] * 1e3, bearing=table["BEAR"][-1], method="nearest")
    assert_allclose(
        [last.latitude, last.longitude], [table["LATD"][-1], table["LOND"][-1]], atol=5e-5, rtol=0
    )


@pytest.mark.parametrize("first_order", ["file", "own"])
@pytest.mark.parametrize("day", ["17", "18"])
def test_bodega_bay_repeats_after_half_an_hour(day, first_order):
    folder = shared("data/seasonde/BML1")
    spectra = se.read_radar(folder / f"CSS_BML1_19_02_{day}_1[78][03]0.cs")
    pattern = se.read_pattern(folder / "MeasPattern_BML1.txt")
    found = se.radials(spectra, pattern=pattern, bearing_step=5, first_order=first_order)
    for change in sound(found).isel(range=slice(2, 24)).diff("time").values:
        assert rms(change) <= 0.11 and np.isfinite(change).mean() >= 0.5


def test_bodega_bays_hourly_maps_against_the_maker():
    found = se.run("radials", shared("scenarios/hourly.toml"))
    assert found["time"].dt.hour.values.tolist() == [17, 18, 19] * 2
    for n, day in ((1, 17), (4, 18)):
        ours = found.assign(normal_current=sound(found)).isel(time=n)
        errors = against_lluv(ours, shared(f"data/seasonde/BML1/RDLm_BML1_2019_02_{day}_1800.ruv"))
        assert np.nanmedian(np.abs(errors)) < 0.08 and np.isfinite(errors).mean() > 2 / 3
        assert found["qc_flag"][n].min() == qc.GOOD and found["qc_flag"][n - 1].min() >= qc.SUSPECT


@pytest.mark.parametrize("first_order", ["file", "own"])
def test_the_ionosphere_is_no_current_and_hides_none(first_order):
    spectra = se.read_radar(shared("data/seasonde/ASSA") / "*.cs")
    with pytest.warns(se.ValidityWarning, match="does not fit"):
        found = se.radials(
            spectra, pattern=ideal_pattern(120), bearing_step=5, first_order=first_order, land=None
        )
    assert np.abs(sound(found)).max() < 0.7
    assert sound(found).sel(range=slice(200e3, None)).count() > 30


def test_the_simulated_front():
    folder = shared("data/currents/simulated")
    found = se.radials(se.read_radar(folder / "front.cs"), pattern=LOOPS, bearing_step=5)
    ranges, bearings, truth = np.loadtxt(folder / "front_truth.csv", delimiter=",", skiprows=1).T
    fast = (np.abs(truth) > 1) & (bearings % 5 == 0)
    at = {"range": ranges[fast] * 1e3, "bearing": bearings[fast] % 360}
    ours = sound(found)[0].sel({k: xr.DataArray(v) for k, v in at.items()}, method="nearest")
    assert (np.abs(ours - truth[fast]) < 0.25).mean() > 0.7


def test_a_junk_position_gives_way_to_the_patterns():
    pattern = se.read_pattern(shared("data/seasonde/CIES/MeasPattern.txt"))
    with pytest.warns(se.ValidityWarning, match="position"):
        spectra = se.read_radar(shared("data/faults/junk_position.cs"))
    found = se.radials(spectra, pattern=pattern)
    whole = se.radials(se.read_radar(shared("data/seasonde/CIES/cies8.cs")), pattern=pattern)
    assert_allclose([found.radar_latitude, found.radar_longitude], [42.217, -8.901], atol=5e-4)
    assert sound(found).count() > 300 and sound(found).variable.equals(sound(whole).variable)


def test_an_array_against_the_publishers():
    folder = shared("data/wera")
    samples = se.read_radar(folder / "*.USORT", spacing=10.9).sel(range=slice(35e3, 63e3))
    ours = se.radials(samples, sector=[204, 294])
    errors = against_wera(ours, folder / "2014104000000_ref.rad")
    assert np.isfinite(errors).mean() > 0.95 and np.nanmedian(np.abs(errors)) < 0.08
