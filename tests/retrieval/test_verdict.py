"""The verdict on waves, for results that are made up here."""

import numpy as np
import pytest
import xarray as xr

from seaecho.measured.qc import BAD, GOOD, MISSING, SUSPECT, reason_counts
from seaecho.retrieval.report.flag_bits import flag_variable
from seaecho.retrieval.report.verdict import with_current_verdict, with_wave_verdict, without_bad


def result(hs, *, doubt=1.2, flags=(), hours=1):
    """Heights on time, and perhaps on wave cells of two ranges by three bearings across north."""
    hs = xr.DataArray(np.array(hs, float), dims=("time", "range", "bearing")[: np.ndim(hs)])
    if hs.ndim:
        hs["time"] = np.datetime64("2024-01-01", "ns") + np.arange(len(hs)) * hours * 3600 * 10**9
    if hs.ndim == 3:
        rows, columns = np.arange(hs.shape[1]).repeat(2), np.arange(hs.shape[2]).repeat(3)
        hs = hs[:, rows, columns].assign_coords(
            wave_cell_range=("range", 4500.0 * rows),
            wave_cell_bearing=("bearing", (330 + 15.0 * columns) % 360),
        )
        hs = hs.sortby("wave_cell_bearing")
    bits = flag_variable(flags)
    return xr.Dataset(
        {
            "hs": hs,
            "hs_interval": hs * xr.Variable("bound", [1 / doubt, doubt]),
            "quality_flags": xr.full_like(hs, bits.item(), np.int32),
        }
    )


def verdict(*arguments, **keywords):
    return with_wave_verdict(result(*arguments, **keywords))["qc_flag"].values.tolist()


def test_one_result_is_judged_by_its_flags_and_its_interval():
    assert verdict(2, flags=["poor_geometry", "spread_lines"]) == GOOD
    assert verdict(2, flags=["low_snr"]) == verdict(2, doubt=1.6) == SUSPECT
    assert verdict(2, flags=["low_snr", "poor_fit"]) == verdict(2, doubt=2.1) == BAD
    assert verdict(np.nan, flags=["no_second_order"]) == MISSING


def test_waves_and_currents_each_name_their_own_flag():
    both = result(2, flags=["masked_line"]).assign(normal_current=("look", [0.1, 0.2]))
    both = with_wave_verdict(with_current_verdict(both))
    assert both["hs"] == 2 and reason_counts(both["qc_reasons"]) == {"masked_line": 1}
    shown = without_bad(both)
    assert shown["hs_interval"].isnull().all() and shown["normal_current"].notnull().all()


def test_wild_cells_fail_in_a_sea_that_triples_across_the_map():
    hs = np.geomspace(1, 3, 9)[:, None] * np.random.default_rng(0).uniform(0.9, 1.1, (9, 7))
    wild = np.ones(hs.shape)
    wild[0, 2:4], wild[5, 0], wild[8, 6] = 2.5, 0.45, 2
    flagged = with_wave_verdict(result([hs * wild]))
    assert ((flagged["qc_flag"] == BAD) == (result([wild])["hs"] != 1)).all()
    assert list(reason_counts(flagged["qc_reasons"])) == ["spatial_median"]


def test_a_spike_in_time_fails_but_not_a_rising_gale_nor_ripples():
    assert verdict([2, 2.1, 4.5, 2.2, np.nan, 2, 0.9]) == [1, 1, 4, 1, 9, 1, 4]
    assert set(verdict([1, 1.35, 1.8, 2.45, 3.3, 4.5])) == {GOOD}
    assert set(verdict([0.2, 0.2, 0.4, 0.2])) == set(verdict([2, 5, 2], hours=12)) == {GOOD}


def test_later_times_can_clear_a_flag():
    rise = with_wave_verdict(result([1, 1, 1, 3, 3, 3, 3]).isel(time=slice(4)))
    later = with_wave_verdict(result([1, 1, 1, 3, 3, 3, 3]).isel(time=slice(4, None)))
    assert rise["qc_flag"][-1] == BAD
    assert (with_wave_verdict(xr.concat([rise, later], "time"))["qc_flag"] == GOOD).all()


@pytest.mark.parametrize("hs", [[2, 2], np.full((2, 2, 2), 2)])
def test_a_faulty_antenna_spoils_the_waves_of_its_time(hs):
    tests = np.full((2, 4, 6, 2), GOOD)
    tests[1, ..., 0] = BAD
    found = result(hs).assign_coords(test=["antenna", "location"])
    found["current_qc_tests"] = ("time", "range", "bearing", "test"), tests
    flags = with_wave_verdict(found)["qc_flag"]
    assert (flags[0] == GOOD).all() and (flags[1] == BAD).all()
