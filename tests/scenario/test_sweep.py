"""Every case of a sweep against a single run of the same scenario."""

import json
import warnings

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import seaecho as se
from seaecho.scattering.kernels import patch
from seaecho.scenario.load import checked_scenario, load_scenario, tables_of
from seaecho.scenario.sweep.plan import plan
from tests.support import EXAMPLES
from tests.sweeps import FILE, JONSWAP, PATCH, assert_agrees, hindcast, scenario

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

HS = "sea.waves.0.hs_m"
LINK = (EXAMPLES / "link.toml").read_text().partition("[timeseries]")[0]
LINK += "[doppler]\nbins = 64\nmax_hz = 1.0\n"


def swept(folder, sweep="", base=PATCH + JONSWAP, store="out.zarr", **options):
    return se.sweep(scenario(folder, sweep, base), folder / store, **options).load()


def check_cases(result, folder, verb="cross-section", every=1, **more):
    """Run each case that did not fail again, alone, from its coordinates."""
    places = np.argwhere(result["status"].values == 1)[::every]
    assert len(places)
    for place in places:
        case = result.isel(dict(zip(result["status"].dims, place, strict=True)))
        keys = {key: np.asarray(case[key]).item() for key in case.coords if "." in key}
        single = se.run(verb, folder / "scenario.toml", overrides={"sweep": None, **keys, **more})
        assert_agrees(case, single.sel({d: case[d] for d in ("time", "site") if d in single.dims}))


def test_the_large_example_agrees_with_single_calls_in_a_block_of_each_half_angle():
    path = EXAMPLES / "sweep.toml"
    study, rng = plan(path, {}), np.random.default_rng(0)
    assert study.cases == 108_000
    for number in np.linspace(0, study.blocks - 1, 5).astype(int):
        block = study.block(number)
        block.wanted = rng.random(block.wanted.size) < 0.05
        study.prepare(block)
        block = block.computed()
        for row in rng.choice(np.flatnonzero(block.wanted), 2):
            keys = {key: study.example[key].item(n[row]) for key, n in block.places().items()}
            single = se.run("cross-section", path, overrides=keys)["total"]
            np.testing.assert_allclose(block.values["total"][row], single, rtol=1e-5, atol=1e-37)


def test_an_outer_product_of_numbers_and_words(tmp_path, monkeypatch):
    monkeypatch.setattr("seaecho.runner.study.BLOCK_CASES", 4)
    result = swept(
        tmp_path,
        f"""
        "{HS}" = {{ start = 0.1, stop = 0.5, count = 5 }}
        model.coupling = ["gill1999", "perturbation"]
        "patch.half_angle_deg" = [35, -10]
        "sea.waves.spreading" = [2, 400]
        """,
    )
    assert result["total"].dims == (
        *(HS, "model.coupling", "patch.half_angle_deg", "sea.waves.spreading", "doppler"),
    )
    assert result[HS].values.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5]
    assert (result[HS].units, result["patch.half_angle_deg"].units) == ("m", "degree")
    assert result["total"].units == "Hz-1" and (result["status"] == 1).all()
    check_cases(result, tmp_path, every=3)


def test_keys_that_the_scenario_leaves_out_can_be_swept(tmp_path):
    result = swept(
        tmp_path,
        f"""
        "{HS}" = [1.5]
        "sea.current_speed_ms" = [0, 0.7]
        "sea.current_toward_deg" = [10]
        "sea.depth_m" = [8, inf]
        "patch.width_m" = [1500]
        "patch.normal_deg" = [0, 100]
        """,
        PATCH + JONSWAP.replace("hs_m = 2", ""),
    )
    check_cases(result, tmp_path)


def test_a_case_does_not_depend_on_narrower_seas_in_its_block(tmp_path):
    check_cases(swept(tmp_path, '"sea.waves.0.spreading" = [1, 45, 60, 900]'), tmp_path)


def test_a_swept_frequency_gets_the_default_bins_of_the_highest(tmp_path):
    base = PATCH.replace("max_hz = 1.0", "") + JONSWAP
    result = swept(tmp_path, '"radar.frequency_mhz" = [5, 25, 25e6, 13]', base)
    highest = se.run(
        "cross-section", tmp_path / "scenario.toml", overrides={"radar.frequency_mhz": 25}
    )
    np.testing.assert_allclose(result["doppler"], highest["doppler"])
    assert result["status"].values.tolist() == [1, 1, 2, 1]
    check_cases(result, tmp_path, **{"doppler.max_hz": float(result["doppler"][-1])})


def test_each_kernel_is_built_once_wherever_its_axis_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr("seaecho.runner.study.BLOCK_CASES", 2)
    sweep = f'"{HS}" = [1, 2, 3]\n"patch.half_angle_deg" = {{ start = 1, stop = 67, count = 12 }}'
    patch._cached.cache_clear()
    swept(tmp_path, sweep)
    assert patch._cached.cache_info().misses == 12


def test_a_scenario_with_noise_gives_received_spectra(tmp_path):
    target = "[[target]]\nx_km = 25\ny_km = 43.3\ncross_section_m2 = 100\n"
    sweep = """
        "radar.peak_power_w" = [1e-22, 16000]
        "patch.y_km" = [0, 43.301]
        "sea.waves.0.wind_speed_ms" = [6, 15]
        """
    result = swept(tmp_path, sweep, LINK + target)
    assert result["clutter"].dims[-2:] == ("receiver", "doppler")
    on_baseline = result.sel({"patch.y_km": 0})
    assert (on_baseline["status"] == 2).all() and on_baseline["noise"].isnull().all()
    assert all("baseline" in reason for reason in on_baseline["reason"].values.ravel())
    check_cases(result, tmp_path, "spectrum")
    weak, strong = result["clutter"].sel({"patch.y_km": 43.301}).values
    np.testing.assert_allclose(weak * 1.6e26, strong, rtol=1e-9)  # far below single precision


def test_the_verb_and_the_variables_can_be_chosen(tmp_path):
    second = "[[receiver]]\nx_km = -20\ny_km = 5\ngain_dbi = 9\nbeamwidth_deg = 8\n"
    sweep = """
        verb = "cross-section"
        variables = "total"
        "sea.waves.0.wind_from_deg" = [0, 70, 200]
        """
    result = swept(tmp_path, sweep, LINK + second)
    assert set(result.data_vars) == {"total", "status", "reason"} and result.sizes["look"] == 2
    check_cases(result, tmp_path)


RANDOM = f"""
    samples = 40
    seed = 7
    "{HS}" = {{ log_uniform = [0.2, 4] }}
    "sea.waves.0.tp_s" = {{ normal = [10, 1.5] }}
    "sea.waves.0.waves_from_deg" = {{ uniform = [90, 270] }}
    "model.coupling" = {{ choice = ["gill1999", "perturbation"] }}
    """


def test_random_samples_are_the_cases_of_their_coordinates_however_they_are_cut(
    tmp_path, monkeypatch
):
    sweep = RANDOM + '"radar.frequency_mhz" = [8, 16]'
    whole = swept(tmp_path, sweep)
    assert whole["status"].dims == ("radar.frequency_mhz", "case") and whole[HS].dims == ("case",)
    check_cases(whole, tmp_path, every=9)
    monkeypatch.setattr("seaecho.runner.study.BLOCK_CASES", 7)
    fewer = swept(tmp_path, sweep, store="fewer.zarr", overrides={"sweep.samples": 17})
    pair = fewer, whole.isel(case=slice(17))
    words = [name for name, values in fewer.variables.items() if values.dtype.kind == "T"]
    xr.testing.assert_equal(*(each.reset_coords()[words] for each in pair))
    numbers = (each.drop_vars(words) for each in pair)
    xr.testing.assert_allclose(*numbers, rtol=1e-6, atol=0)
    other = swept(tmp_path, sweep, store="other.zarr", overrides={"sweep.seed": 8})
    assert not np.isin(other[HS], whole[HS]).any()


def test_samples_follow_their_distributions_independently(tmp_path):
    drawn = plan(scenario(tmp_path, RANDOM), {}).long_coordinates
    hs, tp, direction, coupling = (part(slice(0, 20_000)).values for part in drawn.values())
    assert stats.kstest(hs, stats.loguniform(0.2, 4).cdf).pvalue > 0.001
    assert stats.kstest(tp, stats.norm(10, 1.5).cdf).pvalue > 0.001
    assert stats.kstest(direction, stats.uniform(90, 180).cdf).pvalue > 0.001
    assert np.mean(coupling == "gill1999") == pytest.approx(0.5, abs=0.015)
    correlations = np.corrcoef([hs, tp, direction, coupling == "gill1999"])
    assert np.abs(correlations - np.eye(4)).max() < 0.03


def test_a_wave_file_needs_no_sweep_table(tmp_path):
    hindcast().to_netcdf(tmp_path / "waves.nc")
    result = swept(tmp_path, base=PATCH + FILE)
    assert result["total"].dims == ("time", "site", "doppler")
    assert {"sea_hs", "sea_tp", "sea_waves_from"} <= set(result)
    np.testing.assert_array_equal(result["time"], hindcast()["time"])
    assert result["lat"].values.tolist() == [50, 51] and "lat" in result.coords
    assert np.argwhere(result["status"].values != 1).tolist() == [[2, 1]]
    assert "missing" in result["reason"].values[2, 1] and result["total"][2, 1].isnull().all()
    check_cases(result, tmp_path, every=4)


def test_records_combine_with_axes_and_model_seas(tmp_path, monkeypatch):
    monkeypatch.setattr("seaecho.runner.study.BLOCK_CASES", 5)
    hindcast().to_netcdf(tmp_path / "waves.nc")
    sweep = '"sea.waves.1.scale" = [0.5, 2]\n"sea.waves.1.spreading_floor" = [0, 0.1]'
    result = swept(tmp_path, sweep, LINK + FILE)
    assert (result["status"] == 2).sum() == 4
    check_cases(result, tmp_path, "spectrum", every=13)


def test_a_job_carries_only_its_own_records(tmp_path, monkeypatch):
    monkeypatch.setattr("seaecho.runner.study.BLOCK_CASES", 4)
    hindcast().to_netcdf(tmp_path / "waves.nc")
    study = plan(scenario(tmp_path, base=PATCH + FILE), {})
    study.prepare(block := study.block(2))
    (batch,) = block.batches
    assert [len(sea.systems[0].records) for sea in batch.columns.values()] == [4]


def test_the_time_of_a_record_can_be_an_axis(tmp_path):
    hindcast().to_netcdf(tmp_path / "waves.nc")
    key = "sea.waves.0.time"
    result = swept(
        tmp_path, f'"{key}" = [2024-01-01T04:00:00Z, 2024-01-01T01:00:00Z]', PATCH + FILE
    )
    whole = se.run("cross-section", tmp_path / "scenario.toml").sel(time=result[key].values)
    np.testing.assert_allclose(result["total"], whole["total"], rtol=1e-5)


def test_a_swept_file_with_other_records_or_none_fails_alone(tmp_path):
    for name, efth in (("waves", hindcast()), ("same", hindcast(seed=1)), ("short", hindcast(4))):
        efth.to_netcdf(tmp_path / f"{name}.nc")
    names = '"sea.waves.0.file" = ["absent.nc", "waves.nc", "short.nc", "same.nc"]'
    result = swept(tmp_path, names, PATCH + FILE)
    absent, _, short, _ = result["reason"].values[:, 0, 0]
    assert "absent.nc" in absent and "not at the times" in short
    check_cases(result, tmp_path, every=7)


def test_failed_cases_are_nan_with_their_reasons_and_the_rest_go_on(tmp_path):
    sweep = f'"patch.half_angle_deg" = [90, 30]\n"{HS}" = [-1, 2, 99, nan, 1]'
    with pytest.warns(se.ValidityWarning, match="8 of 10 cases failed"):
        result = swept(tmp_path, sweep)
    assert result["status"].values.tolist() == [[2] * 5, [2, 1, 2, 2, 1]]
    xr.testing.assert_equal(result["total"].isnull().all("doppler"), result["status"] == 2)
    reasons = result["reason"].values
    assert "half_angle_deg is 90" in reasons[0, 1] and "below 90" in reasons[0, 1]
    assert "hs_m is -1" in reasons[1, 0] and "hs_m is 99" in reasons[1, 2]
    check_cases(result, tmp_path)


def test_a_current_without_a_direction_fails_and_is_not_ignored(tmp_path):
    result = swept(tmp_path, '"sea.current_speed_ms" = [0, 0.5, 1]')
    assert result["status"].values.tolist() == [1, 2, 2]


def test_an_unforeseen_error_in_one_case_spares_the_others(tmp_path, monkeypatch):
    from seaecho.scenario.verbs import cross_section as verb

    def fragile(sea, *more, **options):
        if np.isclose(sea.hs, 3, rtol=1e-3).any():
            raise ZeroDivisionError("at three metres")
        return se.cross_section(sea, *more, **options)

    monkeypatch.setattr(verb, "cross_section", fragile)
    result = swept(tmp_path, f'"{HS}" = [1, 2, 3, 4, 5]')
    assert result["reason"].values.tolist() == [
        "",
        "",
        "ZeroDivisionError: at three metres",
        "",
        "",
    ]
    check_cases(result, tmp_path)


def test_each_kind_of_warning_is_given_once_with_its_count(tmp_path, monkeypatch):
    monkeypatch.setattr("seaecho.runner.study.BLOCK_CASES", 3)
    sweep = f'"{HS}" = [1, 8, 9, 2, 12]\n"radar.frequency_mhz" = [2, 13.5]'
    for _ in ("computed", "resumed"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = swept(tmp_path, sweep)
        band, saturated = (str(warning.message) for warning in caught)
        assert band.startswith("In 5 of 10 cases: frequency is 2 MHz")
        assert saturated.startswith("In 3 of 10 cases: The theory is saturated: ")
        assert "Hs 12.0 m" in saturated
        assert result.attrs["warnings"] == f"{band}\n{saturated}"


@pytest.mark.parametrize("consolidated", [None, False])
def test_the_store_opens_without_a_warning_and_describes_itself(tmp_path, consolidated):
    lazy = se.sweep(scenario(tmp_path, RANDOM), tmp_path / "out.zarr")
    assert lazy["total"].chunks and lazy["reason"].chunks
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = xr.open_zarr(tmp_path / "out.zarr", consolidated=consolidated).load()
        lazy.load().to_netcdf(tmp_path / "copy.nc")
    assert result.attrs["seaecho_version"] == se.__version__ and result.attrs["format_version"]
    stored = checked_scenario(json.loads(result.attrs["scenario"]))
    assert tables_of(stored) == tables_of(load_scenario(tmp_path / "scenario.toml"))


def test_overrides_add_change_and_remove_axes(tmp_path):
    path = scenario(tmp_path, f'"{HS}" = {{ start = 1, stop = 2, count = 9 }}\nsea.depth_m = [9]')
    changes = {
        f"sweep.{HS}.count": 3,
        "sweep.sea.depth_m": None,
        "sweep.sea.waves.0.tp_s": np.arange(6, 10),
    }
    assert plan(path, changes).sizes == {HS: 3, "sea.waves.0.tp_s": 4}


def test_a_value_given_for_a_swept_key_is_not_dropped_in_silence(tmp_path):
    with pytest.warns(se.ValidityWarning, match=f"set sweep.{HS} to a list"):
        plan(scenario(tmp_path, f'"{HS}" = [1, 2]'), {HS: 3})


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ("", "nothing to sweep"),
        ('"sea.waves.0.hs" = [1, 2]', "Did you mean 'hs_m'"),
        ('"pach.half_angle_deg" = [1, 2]', "Did you mean 'patch'"),
        ('"sea.waves.3.hs_m" = [1, 2]', "does not name one of the 1 entries"),
        ("sample = 5", "Did you mean 'samples'"),
        ("samples = 5", "no key has a distribution"),
        (f'"{HS}" = {{ uniform = [1, 2] }}', "needs samples"),
        (f'samples = 5\n"{HS}" = {{ uniform = [2, 1] }}', "lowest first"),
        (f'samples = 5\n"{HS}" = {{ log_uniform = [0, 1] }}', "above 0"),
        (f'samples = 5\n"{HS}" = {{ normal = 1 }}', "mean, standard deviation"),
        (f'samples = 5\n"{HS}" = {{ unifrom = [1, 2] }}', "Did you mean 'uniform'"),
        (f'"{HS}" = {{ start = 1, stop = 2, cout = 3 }}', "Did you mean 'count'"),
        (f'"{HS}" = {{ start = 1, stop = 2 }}', "count = 9"),
        (f'"{HS}" = {{ start = 1, stop = 2, count = 1e12 }}', "from 1 to 1,000,000"),
        (f'"{HS}" = 2', "Give a list"),
        (f'"{HS}" = []', "Give a list"),
        (f'"{HS}" = [1, 1.0]', "same value twice"),
        (f'"{HS}" = [-1, -2]', "hs_m is -1"),
        (f'"{HS}" = [1]\n"sea.waves.hs_m" = [2]', "same key"),
        (f'"{HS}" = [1]\nvariables = ["totl"]', "Did you mean 'total'"),
        (f'"{HS}" = [1]\nverb = "spectrum"', r"needs \[transmitter\]"),
        (f'"{HS}" = [1]\nverb = "timeseries"', "cannot be swept. Use one of 'cross-section'"),
        ('"doppler.bins" = [64, 128]', "same bins"),
        ('"model.components" = ["patch", "receiver"]', "same bins, variables"),
        ('"noise.figure_db" = [30, 40]', "no effect on a cross section"),
        (f'samples = 1e9\n"{HS}" = {{ uniform = [1, 2] }}', "limit is 100,000,000"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(tmp_path, sweep, message):
    with pytest.raises(se.InputError, match=message):
        swept(tmp_path, sweep)
    assert [path.name for path in tmp_path.iterdir()] == ["scenario.toml"]
