"""Batches, options, self-description, warnings and bad input."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.scattering.couplings.perturbation import perturbation
from tests.support import error_db

SEA = se.pierson_moskowitz(9, 30)
LOOK = se.Look(half_angle=25, normal=10)
GRID = np.geomspace(0.04, 0.6, 24), np.arange(0, 360, 15)


def echo(sea=SEA, look=LOOK, **settings):
    defaults = {"frequency": 13e6, "doppler": np.linspace(-1, 1, 128)}
    return se.cross_section(sea, look, **{**defaults, **settings})


def test_waves_from_the_look_direction_give_the_stronger_line_at_positive_doppler():
    result = echo(se.pierson_moskowitz(9, 20))
    assert result.first_order.idxmax() == pytest.approx(se.bragg_frequency(LOOK, 13e6), abs=0.008)
    assert result.bragg_power.sel(side="positive") > 100 * result.bragg_power.sel(side="negative")


@pytest.mark.parametrize("on_an_edge", [False, True])
def test_ideal_lines_hold_the_bragg_power(on_an_edge):
    step = se.bragg_frequency(LOOK, 13e6) / (10.5 if on_an_edge else 10.2)
    result = echo(doppler=step * np.arange(-20, 21))
    assert np.count_nonzero(result.first_order) == (4 if on_an_edge else 2)
    assert result.first_order.sum() * step == pytest.approx(float(result.bragg_power.sum()))


def test_arrays_broadcast_by_name_and_equal_single_calls():
    result = echo(
        se.jonswap([1, 2], 9, waves_from=40),
        se.Look(half_angle=[0, 50], normal=[10, 200]),
        frequency=[8e6, 13e6],
        depth=[9, np.inf],
        current=se.Current(speed=[0, 0.5], toward=0),
    )
    assert result.total.ndim == 7
    one = result.sel(hs=2, half_angle=50, normal=200, frequency=8e6, depth=9, current_speed=0.5)
    single = echo(
        se.jonswap(2, 9, waves_from=40),
        se.Look(half_angle=50, normal=200),
        frequency=8e6,
        depth=9,
        current=se.Current(speed=0.5, toward=0),
    )
    for name in ("total", "bragg_power", "peak_doppler"):
        np.testing.assert_allclose(one[name], single[name], rtol=1e-9)


@pytest.mark.parametrize(("bins", "floor"), [(5, 1e-22), (128, 1e-22), (4000, 1e-21)])
def test_a_large_gridded_batch_equals_single_calls(bins, floor):
    options = {"patch_width": 900, "doppler": np.linspace(-1, 1, bins)}
    efth = se.jonswap(1.5, np.linspace(6, 14, 15), waves_from=np.arange(9) * 40.0).efth(*GRID)
    batch = echo(efth, **options)
    for place in [(0, 0), (7, 3), (14, 8)]:
        single = echo(efth[place], **options)
        for name in single:
            # A batch is summed in single precision.
            np.testing.assert_allclose(batch[name][place], single[name], rtol=3e-5, atol=floor)


def test_so_does_one_whose_directions_have_no_opposites():
    seas = se.jonswap(1.5, 9, waves_from=np.arange(30) * 12.0)
    efth = seas.efth(GRID[0], [0, 20, 50, 90, 140, 200, 250, 300])
    np.testing.assert_allclose(echo(efth).total[7], echo(efth[7]).total, rtol=3e-5, atol=1e-22)


def test_a_fine_grid_gives_the_model_that_it_samples():
    sea = se.pierson_moskowitz(9, 70)
    efth = sea.efth(np.geomspace(0.05, 2, 300), np.arange(0, 360, 3))
    assert error_db(echo(efth).total, echo(sea).total, 50) < 0.05


def test_sums_of_grids_and_models():
    other = np.linspace(0.06, 0.42, 19), np.arange(5, 360, 20)
    swell = se.jonswap(1, 11, waves_from=300, spreading=8)
    mixed = SEA + SEA.efth(*GRID) + swell.efth(*other)
    jumps = [0.04 - 1e-9, 0.06 - 1e-9]
    frequency = np.unique(np.concatenate([jumps, GRID[0], other[0], np.geomspace(0.07, 2, 200)]))
    resampled = mixed.efth(frequency, np.arange(0, 360, 5))
    assert error_db(echo(mixed).total, echo(resampled).total, 40) < 0.05


def test_each_antenna_may_have_its_own_sea():
    usual, sheltered = echo(), echo(transmitter_sea=0.1 * SEA, receiver_sea=0 * SEA)
    np.testing.assert_allclose(sheltered.transmitter, 0.1 * usual.transmitter)
    np.testing.assert_array_equal(sheltered.patch, usual.patch)
    assert not sheltered.receiver.any()


def test_a_users_coupling_is_called_afresh():
    strength = [1.0]

    def own(a, b, rays):
        return strength[0] * perturbation(a, b, rays)

    np.testing.assert_allclose(echo(coupling=own).patch, echo(coupling="perturbation").patch)
    strength[0] = 0.0
    np.testing.assert_allclose(echo(coupling=own).patch, echo(coupling="hydrodynamic").patch)


def test_components_choose_what_the_total_holds():
    result = echo(components=["patch", "first_order"])
    assert set(result) == {"first_order", "patch", "total", "bragg_power"}
    np.testing.assert_allclose(result.total, result.first_order + result.patch)


def test_default_bins_hold_every_peak():
    result = echo(doppler=None, frequency=40e6, sea=0.1 * SEA)
    assert np.abs(result.peak_doppler).max() < result.doppler.max()
    np.testing.assert_array_equal(result.peak_doppler, se.singular_peaks(LOOK, frequency=40e6))


def test_settings_reproduce_a_stored_result(tmp_path):
    echo(depth=20, current=se.Current(speed=0.4, toward=5)).to_netcdf(tmp_path / "echo.nc")
    stored = xr.load_dataset(tmp_path / "echo.nc")
    assert stored.attrs["seaecho_version"] == se.__version__
    assert all({"units", "long_name"} <= set(stored[name].attrs) for name in stored)
    settings = json.loads(stored.attrs["settings"])
    (sea,) = settings.pop("sea")
    again = se.cross_section(
        se.pierson_moskowitz(sea["wind_speed"], sea["waves_from"], spreading=sea["spreading"]),
        se.Look(**settings.pop("look")),
        doppler=np.linspace(**settings.pop("doppler")),
        current=se.Current(**settings.pop("current")),
        **settings,
    )
    np.testing.assert_array_equal(again.total, stored.total)


def test_calls_from_several_threads_agree():
    looks = [se.Look(half_angle=angle) for angle in (11, 12, 13, 14)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda look: echo(look=look), looks))
    for look, result in zip(looks, together, strict=True):
        np.testing.assert_array_equal(result.total, echo(look=look).total)


def warned(*arguments, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = echo(*arguments, **settings)
    assert all(w.category is se.ValidityWarning and w.filename == __file__ for w in caught)
    return result, [str(w.message) for w in caught]


def test_a_batch_warns_once_of_saturation():
    _, (message,) = warned(se.jonswap([2, 8, 9], 12, waves_from=0))
    assert "saturated in 2 of 3 cases" in message
    assert 'orders = "all"' in message


def test_a_frequency_outside_hf_warns():
    _, (message,) = warned(frequency=2e6)
    assert "outside the HF range" in message


def test_missing_records_are_missing_and_counted():
    efth = se.jonswap([1, 2, 3], 9, waves_from=0).efth(*GRID)
    efth[1, 3, 4] = np.nan
    result, (message,) = warned(efth)
    assert "missing in 1 of 3" in message
    assert result.total.isnull().all("doppler").values.tolist() == [False, True, False]
    np.testing.assert_allclose(result.total[2], echo(efth[2]).total)


def test_bragg_lines_on_the_tail_or_on_a_zero_warn():
    efth = SEA.efth(*GRID)
    _, (message,) = warned(efth.sel(freq=slice(0.3)))
    assert "tail" in message
    _, (message,) = warned(efth.where(efth.dir < 90, 0))
    assert "rests on a zero" in message


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: echo(frequency=25), "write 25e6"),
        (lambda: echo(frequency=np.nan), "finite"),
        (lambda: echo(frequency="13e6"), "not a number"),
        (lambda: se.Look(half_angle=90), "Halve a full bistatic angle"),
        (lambda: se.pierson_moskowitz(-5, 0), "direction with wind_from"),
        (lambda: se.jonswap(2, 0.1, waves_from=0), "in seconds"),
        (lambda: echo(doppler=[0, 0.1, 0.3]), "uneven.*linspace"),
        (lambda: echo(doppler=np.fft.fftfreq(8)), "Sort FFT"),
        (lambda: echo(doppler=512), "at least two"),
        (lambda: echo(coupling="gill1990"), "Did you mean 'gill1999'"),
        (lambda: echo(coupling=lambda a, b, rays: a * np.nan), "must stay finite"),
        (lambda: echo(coupling=lambda a: a), r"e\(a, b, rays\)"),
        (lambda: echo(components=["pach"]), "Did you mean 'patch'"),
        (lambda: echo(depth=-20), "positive number"),
        (lambda: echo(patch_width=2), "in metres"),
        (lambda: echo(look=(30, 0)), "Give a Look"),
        (lambda: echo(sea="buoy.nc"), "read_waves"),
        (lambda: echo(SEA.efth(*GRID).expand_dims(side=2)), "Rename"),
        (lambda: echo(SEA * np.ones(10**5), doppler=np.linspace(-1, 1, 10**4)), "sweep"),
    ],
)
def test_bad_input_gets_the_remedy(call, remedy):
    with pytest.raises(se.InputError, match=remedy):
        call()
