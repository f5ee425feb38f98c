import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.image import imread
from typer.testing import CliRunner

from seaecho.cli.app import app
from seaecho.plot.thesis import draw_thesis_figure
from seaecho.results import settings_of

NUMBERS = [
    *("3.2", "3.3", "3.4", "3.5a", "3.5b", "3.5c", "3.6a", "3.6b", "3.7", "3.8", "3.9", "3.11"),
    *("3.12", *(f"4.{n}" for n in range(2, 10))),
]


def run(*arguments):
    return CliRunner().invoke(app, ["thesis", *map(str, arguments)])


@pytest.mark.slow
def test_every_figure_is_drawn_with_its_data_and_one_warning(tmp_path):
    folder = tmp_path / "not" / "there"
    outcome = run("-o", folder, "--json")
    assert outcome.exit_code == 0, outcome.output
    summary = json.loads(outcome.stdout)
    assert [each["figure"] for each in summary["figures"]] == NUMBERS
    assert sorted(summary["outputs"]) == sorted(map(str, folder.iterdir()))
    assert len(summary["warnings"]) == outcome.stderr.count("warning:") == 1
    assert "k·Hs/4 is 0.63" in summary["warnings"][0]
    for number in NUMBERS:
        assert imread(folder / f"figure_{number}.png").std() > 0.02
        stored = xr.load_dataset(folder / f"figure_{number}.nc")
        assert stored.attrs["figure"] == number
        assert all({"units", "long_name"} <= set(each.attrs) for each in stored.values())
        table = pd.read_csv(folder / f"figure_{number}.csv")
        curves = [name for name in stored if name in table]
        assert curves
        for name, values in zip(curves, xr.broadcast(*map(stored.get, curves)), strict=True):
            np.testing.assert_allclose(table[name], values.values.ravel(), rtol=1e-9)
        assert table.notna().all(axis=None)

    bistatic = xr.load_dataset(folder / "figure_3.5a.nc")
    assert settings_of(bistatic)["sea"][0]["scale"] == 0.5
    letters = {text.get_text(): text.xy[0] for text in draw_thesis_figure(bistatic).axes[0].texts}
    stated = {"F_{N,B}": -0.4745, "a_B": 0.671, "e_1": 0.9489, "e_2": 0.721, "f_B": 0.9843}
    assert {name: letters[f"${name}$"] for name in stated} == pytest.approx(stated, abs=1e-3)


def test_a_number_means_all_its_lettered_figures(tmp_path):
    outcome = run("4.5", "3.6", "3.6A", "-o", tmp_path)
    assert [line.split()[0] for line in outcome.stdout.splitlines()[:-1]] == ["3.6a", "3.6b", "4.5"]
    assert len(list(tmp_path.iterdir())) == 9


def test_a_figure_within_the_theory_gives_no_warning(tmp_path):
    outcome = run("4.5", "-o", tmp_path)
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    assert str(tmp_path / "figure_4.5.png") in outcome.stdout


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("3.10", "measured data"),
        ("3.1", "a diagram"),
        ("4.8c", "4.8 is drawn whole"),
        ("3.5d", "no computed figure"),
        ("", "no computed figure"),
    ],
)
def test_other_figures_are_refused_before_any_work(tmp_path, name, reason):
    outcome = run("4.5", name, "-o", tmp_path / "figures")
    assert outcome.exit_code == 2
    assert reason in outcome.stderr
    assert "3.5a, 3.5b" in outcome.stderr
    assert not list(tmp_path.iterdir())


def test_a_file_in_the_folders_place_is_left_alone(tmp_path):
    (taken := tmp_path / "thesis").write_text("mine")
    outcome = run("4.5", "-o", taken)
    assert outcome.exit_code == 2
    assert "Cannot make the folder" in outcome.stderr
    assert taken.read_text() == "mine"
