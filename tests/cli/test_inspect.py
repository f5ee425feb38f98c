import json

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from tests.io.waves import samples
from tests.support import EXAMPLES, error_db, shared


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_a_wave_file_is_described_and_drawn(tmp_path):
    path = samples.ww3_station(tmp_path / "sea $^")
    found = json.loads(run("inspect", path, "--json", "-o", tmp_path / "sea.png").stdout)
    assert (found["kind"], found["format"], found["records"]) == ("waves", "ww3_station", 4)
    assert (found["hs_m"], found["waves_from_deg"]) == pytest.approx((2, 240), rel=0.005)
    assert "go to, clockwise from north, as WAVEWATCH III" in found["assumptions"][0]
    assert (tmp_path / "sea.png").read_bytes().startswith(b"\x89PNG")


def test_a_refusal_names_the_flags_that_settle_it(tmp_path):
    samples.dataset().rename(freq="frequency", dir="direction").to_netcdf(tmp_path / "sea.nc")
    refused = run("inspect", tmp_path / "sea.nc")
    assert refused.exit_code == 2
    assert "--direction-convention" in refused.stderr and "--density-per" in refused.stderr
    settled = run(
        "inspect", tmp_path / "sea.nc", "--direction-convention=to", "--density-per=degree"
    )
    assert "Hs 2.00 m" in settled.stdout and "from 60 deg" in settled.stdout


def test_a_doppler_table_is_told_from_a_wave_table(tmp_path):
    doppler = np.linspace(-1, 1, 201)
    levels = -100 + 40 * np.isclose(doppler, 0.4) + 30 * np.isclose(doppler, -0.4)
    path = samples.saved(tmp_path / "a.csv", "f,p\n" + samples.rows(np.c_[doppler, levels], ","))
    found = json.loads(run("inspect", path, "--json", "-o", tmp_path / "a.svg").stdout)
    assert found["kind"] == "doppler" and "decibels" in " ".join(found["assumptions"])
    assert [tuple(peak.values()) for peak in found["peaks"]] == [
        pytest.approx(peak) for peak in ((-0.4, -70), (0.4, -60))
    ]
    assert (tmp_path / "a.svg").exists()
    assert "Leave out --index" in run("inspect", path, "--index=0").stderr
    assert "wave spectra" in run("inspect", EXAMPLES / "waves.csv").stdout


def scenario(folder, waves):
    patch = "[radar]\nfrequency_mhz = 8\n[patch]\nhalf_angle_deg = 0\nnormal_deg = 197\n"
    return samples.saved(folder / "scenario.toml", f"{patch}[[sea.waves]]\n{waves}")


def test_a_scenario_states_a_file_s_convention(tmp_path):
    samples.dataset().rename(freq="frequency", dir="direction").to_netcdf(tmp_path / "sea.nc")
    keys = 'file = "sea.nc"\nindex = 0\ndirection_convention = "to"\ndensity_per = "degree"\n'
    found = json.loads(run("cross-section", scenario(tmp_path, keys), "--json").stdout)
    assert found["waves_from_deg"] == pytest.approx(60, abs=0.1)


@pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")
def test_the_cross_section_of_a_real_wwm_record(tmp_path):
    path = shared("data/misread/wwm_one_record.nc")
    command = ("cross-section", scenario(tmp_path, f"file = '{path}'"), "-o", tmp_path / "echo.nc")
    found = json.loads(run(*command, "--json").stdout)
    assert (found["hs_m"], found["waves_from_deg"]) == pytest.approx((1.91, 197), rel=0.003)

    raw = xr.load_dataset(path).squeeze()
    efth = raw.AC * raw.SPSIG * 2 * np.pi * np.pi / 180
    efth = efth.assign_coords(nfreq=raw.SPSIG / (2 * np.pi), ndir=270 - np.degrees(raw.SPDIR))
    echo = xr.load_dataset(tmp_path / "echo.nc").squeeze()
    sea = efth.rename(nfreq="freq", ndir="dir")
    expected = se.cross_section(sea, se.Look(half_angle=0, normal=197), frequency=8e6)
    assert error_db(echo.total, expected.total, within_db=60) < 0.001


def facts(*arguments):
    done = run("inspect", *arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def test_a_series_is_inspected_as_one_file_or_a_pattern(tmp_path):
    def rows(lead):
        return "".join(f"{lead}{f:.4f},-150\n" for f in np.linspace(-1, 1, 40))

    text = rows("2024-02-01 17:00,") + rows("2024-02-01 18:00,")
    samples.saved(tmp_path / "all.csv", f"Time (UTC+8),doppler_hz,power_db\n{text}")
    for hour in ("0900", "1000"):
        samples.saved(tmp_path / f"m_20240201_12MHz_{hour}.csv", f"f,power_db\n{rows('')}")
    for name in ("all.csv", "m_*.csv"):
        found = facts(tmp_path / name)
        assert (found["spectra"], found["first_time"]) == (2, "2024-02-01T09:00:00Z")


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "coast.json",
            '{"type": "Polygon", "coordinates": [[[0, 50], [1, 50], [1, 51], [0, 50]]]}',
            {"kind": "land", "polygons": 1, "latitude_deg": [50, 51]},
        ),
        ("a.csv", "latitude,longitude\n50,1\n51,2", {"kind": "grid", "longitude_deg": [1, 2]}),
        ("a.csv", "angle_deg,gain_db\n-90,-9\n10,0\n90,-9", {"kind": "gain", "peak_deg": 10}),
        ("a.toml", "[radar]\nfrequency_mhz = 8", {"tables": {"radar": {"frequency_mhz": 8}}}),
    ],
)
def test_the_other_files_that_verbs_take(name, text, expected, tmp_path):
    assert facts(samples.saved(tmp_path / name, text)).items() >= expected.items()


def test_a_result_is_listed(tmp_path):
    result = xr.Dataset({"hs": ("time", [1.0, 2.0], {"long_name": "height", "units": "m"})})
    result.assign_attrs(seaecho_version="0.1.0").to_netcdf(tmp_path / "a.nc")
    assert facts(tmp_path / "a.nc")["variables"] == {"hs": "height (m)"}
    assert "no picture" in run("inspect", tmp_path / "a.nc", "-o", tmp_path / "a.png").stderr
