"""No output costs an input or keeps a stale result, and a name may hold {site} and {time}."""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.io.output import check_outputs
from seaecho.io.output_names import at_times, with_site
from seaecho.scenario.verbs import load_verb, radials, verb_names
from tests.cli.test_radials import invoke, summary_of
from tests.support import EXAMPLES

SCENARIO = '[[measured]]\nfile = "*.cs"\npattern_file = "loops.txt"\nrange_km = [5, 7]\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "loop_pattern.txt", "loops.txt")
    Path("a.toml").write_text(SCENARIO)


def arrive(*hours):
    spectra = se.read_radar(EXAMPLES / "compact.cs")
    for hour in hours:
        se.write_cross_spectra(spectra, f"{hour}.cs", time=f"2024-04-04T{hour:02}:00")


@pytest.mark.parametrize(
    ("output", "named"),
    [
        ("in[1]/north_1.csv", "in[1]/north_*.csv"),
        ("in[1]/../in[1]/north_1.csv", "**/*.csv"),
        ("link.csv", "in[1]/n*"),
        ("41010d2019.csv", "41010w2019.csv"),
    ],
)
def test_an_input_is_spared_however_it_is_named(output, named):
    Path("in[1]").mkdir()
    for name in ("in[1]/north_1.csv", *(f"41010{letter}2019.csv" for letter in "wdijk")):
        Path(name).write_text("#YY MM\n2019 1.5\n")
    Path("link.csv").symlink_to("in[1]/north_1.csv")
    with pytest.raises(se.InputError, match="is an input"):
        check_outputs([Path(output)], [".csv"], [Path(named)])


def test_an_output_that_the_next_run_would_read_is_warned_of(recwarn):
    check_outputs([Path("a/b.csv")], [".csv"], [Path("*.csv"), Path("a/*.cs")], new_folders=True)
    assert not recwarn
    for pattern in ("*/b*", "**/*.csv", "a/**/?.csv"):
        with pytest.warns(se.ValidityWarning, match="next run"):
            check_outputs([Path("a/b.csv")], [".csv"], [Path(pattern)], new_folders=True)


def test_a_live_store_takes_new_files_but_no_other_settings():
    arrive(7, 9)
    summary_of("radials", "a.toml", "-oa.zarr")
    Path("7.cs").unlink()
    arrive(8)
    others = ["--set=title=new", "--set=doppler.bins=64"]  # neither changes the result
    summary = summary_of("radials", "a.toml", "-oa.zarr", "-oa.nc", *others)
    assert (summary["computed_times"], summary["kept_times"]) == (1, 2)
    result = xr.load_dataset("a.nc")
    assert result["time"].dt.hour.values.tolist() == [7, 8, 9]
    assert result["normal_current"].count(["range", "bearing"]).min() > 20
    assert "measured.0.pattern_file" in json.loads(result.attrs["input_digests"])

    def refusal(*arguments):
        result = invoke(*arguments, "a.toml", "-oa.zarr")
        assert result.exit_code == 2
        return result.stderr

    assert "measured.0.antenna_bearing_deg" in refusal(
        "radials", "--set=measured.antenna_bearing_deg=9"
    )
    assert "another verb" in refusal("retrieve")
    Path("loops.txt").write_text(Path("loops.txt").read_text() + "\n")
    assert "measured.0.pattern_file" in refusal("radials")


def test_each_time_gets_its_own_file(monkeypatch):
    def hours(result):
        return str(result["time"].dt.hour.values).encode()

    monkeypatch.setattr(radials, "VERB", dataclasses.replace(radials.VERB, formats={".ruv": hours}))
    arrive(7, 8)
    refused = invoke("radials", "a.toml", "-oa.ruv", "-oa.zarr")
    assert '-o "a_{time}.ruv"' in refused.stderr and not Path("a.zarr").exists()
    summary_of("radials", "a.toml", "-o{site}/R_{site}_{time}.ruv", "-o{site}/{time}.nc")
    assert len(list(Path("DEMO").iterdir())) == 4
    assert Path("DEMO/R_DEMO_2024_04_04_0800.ruv").read_text() == "[8]"
    assert xr.load_dataset("DEMO/2024_04_04_0700.nc")["time"].dt.hour.item() == 7


def test_a_name_that_is_made_spares_inputs_and_a_failed_time_has_none():
    from seaecho.scenario.outputs import Outputs

    time = np.array(["2024-04-04T07", "2024-04-04T08"], "M8[ns]")
    result = xr.Dataset({"status": ("time", [2, 1])}, {"time": time})
    with pytest.warns(se.ValidityWarning, match="1 of 2 times, which failed"):
        written = Outputs(radials.VERB, [Path("{time}.nc")], []).write(result)
        assert written == list(Path().glob("*.nc")) == [Path("2024_04_04_0800.nc")]
        with pytest.raises(se.InputError, match="is an input"):
            Outputs(radials.VERB, [Path("{time}.nc")], [Path("2*.nc")]).write(result)


def test_names_are_safe_and_distinct():
    time = np.array(["2019-01-01T01:00:05", "2019-01-01T01:00:45", "2019-01-01T02:00:30"], "M8[ns]")
    result = xr.Dataset(coords={"time": time}, attrs={"site": "../Île d'Yeu/{time}"})
    assert with_site(Path("{site}.nc"), result) == Path("Île_d_Yeu_time.nc")
    names = [path.name[11:] for path in at_times(Path("{time}"), result)]
    assert names == ["010005", "010045", "0200"]
    for make in (with_site, at_times):
        with pytest.raises(se.InputError, match="This result has no"):
            make(Path("{site}{time}"), xr.Dataset())


@pytest.mark.parametrize("name", verb_names())
def test_the_help_lists_a_verbs_own_suffixes(name):
    verb, shown = load_verb(name), invoke(name, "--help").stdout.partition("--output")[2]
    assert all(suffix in shown for suffix in verb.formats)
    assert (".zarr" in shown) == bool(verb.compute_many)
