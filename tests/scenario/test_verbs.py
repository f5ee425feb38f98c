"""The recipe "Add a verb" of docs/code.md."""

import shutil

from tests.forked import python
from tests.support import EXAMPLES, ROOT

MODULE = '''"""The height of the sea."""

import xarray as xr

from seaecho.scenario.verb import Verb

VERB = Verb(
    title="Height",
    compute=lambda scenario: xr.Dataset({"hs": scenario.sea.build().hs}),
    summary=lambda result: {"hs_m": float(result["hs"])},
    lines=lambda summary: [f"Hs is {summary['hs_m']:.1f} m"],
    figure="seaecho.plot.curves:draw_curves",
)
'''


def test_one_new_module_is_a_new_verb(tmp_path):
    shutil.copytree(ROOT / "src" / "seaecho", tmp_path / "seaecho")
    (tmp_path / "seaecho/scenario/verbs/wave_height.py").write_text(MODULE)

    def seaecho(*arguments):
        return python("-m", "seaecho", *arguments, PYTHONPATH=str(tmp_path)).stdout

    assert "The height of the sea." in seaecho("--help").partition("wave-height")[2]
    assert seaecho("wave-height", EXAMPLES / "patch.toml") == "Hs is 2.0 m\n"
