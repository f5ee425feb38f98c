import json
import os
import sys

import pytest
import xarray as xr
from typer.testing import CliRunner

from seaecho.cli.app import app
from seaecho.runner import study
from seaecho.runner.store import Store
from tests.support import EXAMPLES
from tests.sweeps import PATIENCE, process, scenario

SWEEP = '"sea.waves.0.hs_m" = [-1, -2, 1, 2, 9, 10]'


def invoke(*arguments):
    return CliRunner().invoke(app, ["sweep", *map(str, arguments)])


@pytest.fixture(autouse=True)
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(study, "BLOCK_CASES", 2)
    return scenario(tmp_path, SWEEP)


def test_the_summary_counts_cases_failures_and_warnings(path):
    result = invoke(path)
    assert result.exit_code == 0
    assert "6 cases" in result.stdout and "2 like this: sea.waves.0.hs_m is -1" in result.stdout
    assert "Wrote scenario.zarr" in result.stdout
    saturated, failed = result.stderr.splitlines()[-2:]
    assert saturated.startswith("warning: In 2 of 6 cases") and "2 of 6 cases failed" in failed


def test_ctrl_c_says_how_to_resume_and_that_works(path, monkeypatch):
    write, written = Store.write, []

    def interrupted(*arguments):
        if written:
            raise KeyboardInterrupt
        written.append(write(*arguments))
        return written[0]

    with monkeypatch.context() as patch:
        patch.setattr(Store, "write", interrupted)
        result = invoke(path, "-o", "out.zarr")
    assert result.exit_code == 130 and "same command again to resume" in result.stderr
    assert (xr.open_zarr("out.zarr")["status"] == 0).sum() == 4
    summary = json.loads(invoke(path, "-o", "out.zarr", "--json").stdout)
    assert [summary[name] for name in ("cases", "computed", "resumed", "failed")] == [6, 4, 2, 2]
    assert summary["outputs"] == ["out.zarr"] and len(summary["warnings"]) == 2


def test_a_picture_alone_leaves_no_store_to_refuse_an_edit(path):
    for period in (8, 9):
        assert invoke(path, "-oa.png", f"--set=sea.waves.0.tp_s={period}").exit_code == 0
    assert {each.name for each in path.parent.iterdir()} == {"scenario.toml", "a.png"}


def test_set_adds_an_axis(path):
    result = invoke(path, "--set", "sweep.sea.waves.0.tp_s={start=6, stop=9, count=2}", "--json")
    assert json.loads(result.stdout)["dimensions"] == {"sea.waves.0.hs_m": 6, "sea.waves.0.tp_s": 2}


@pytest.mark.parametrize(
    "flags", [("-o", "out.nc"), ("-o", "a.zarr", "-o", "b.zarr"), ("--set", "sweep.sed=1")]
)
def test_bad_input_exits_with_2_and_writes_nothing(path, flags):
    result = invoke(path, *flags)
    assert result.exit_code == 2 and "error: " in result.stderr
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.slow
def test_a_terminal_shows_progress(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = os.openpty()
    shown = b""
    with process("-m", "seaecho", "sweep", EXAMPLES / "small-sweep.toml", stderr=theirs) as job:
        os.close(theirs)
        with os.fdopen(ours, "rb", buffering=0) as terminal:
            try:
                while text := terminal.read(4096):
                    shown += text
            except OSError:  # how Linux ends a terminal's output
                pass
        assert job.wait(PATIENCE) == 0
    assert b"72/72" in shown
