"""Kernels in other installs: upgraded, with nowhere to write, or on another Numba."""

import re
import shutil
from pathlib import Path

import pytest

import seaecho
from tests.forked import python

# The constant reaches the kernel through a second module, as a table's step does.
PROBE = """
from seaecho.compiled import kernel
from seaecho.ocean.dispersion import angular_frequency

@kernel
def gravity():
    return angular_frequency(1.0, 1000.0) ** 2
"""


@pytest.fixture
def install(tmp_path):
    package = tmp_path / "site" / "seaecho"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(seaecho.__file__).parent, package, ignore=ignored)
    (package / "probe.py").write_text(PROBE)
    return package


def probe(install, **variables):
    """The kernel's value in a new process, and how often it came from the cache."""
    code = "from seaecho.probe import gravity as g; print(g(), len(g.stats.cache_hits))"
    variables |= {
        "PYTHONPATH": str(install.parent),
        "NUMBA_CACHE_DIR": "",
        "NUMBA_DISABLE_JIT": "0",
    }
    output = python("-c", f"import sys; sys.dont_write_bytecode = True; {code}", **variables).stdout
    return tuple(round(float(word), 5) for word in output.split())


def test_a_cached_kernel_does_not_outlive_a_change_to_what_it_imports(install):
    assert probe(install) == (9.80665, 0)
    assert probe(install) == (9.80665, 1)
    constants = install / "constants.py"
    constants.write_text(constants.read_text().replace("9.80665", "1.62"))
    assert probe(install) == (1.62, 0)


def test_kernels_run_with_nowhere_to_cache_them(install, tmp_path):
    # Files stand where the folders would go, which stops even the administrator.
    for blocked in (install / "__pycache__", home := tmp_path / "home"):
        blocked.touch()
    assert probe(install, HOME=str(home), XDG_CACHE_HOME=str(home)) == (9.80665, 0)
    assert not list(tmp_path.rglob("*.nbi"))


PRIVATE_OPTIONS = "_nrt", "no_cpython_wrapper", "no_cfunc_wrapper", "forceinline"
# The first order of a wide patch and a gridded sea passes through every kind of compiled function.
WITHOUT_THEM = """
import sys
from numba.core.cpu import CPUTargetOptions

for kind in CPUTargetOptions.__mro__:
    for name in set(sys.argv[1:]) & set(vars(kind)):
        delattr(kind, name)
assert not any(hasattr(CPUTargetOptions, name) for name in sys.argv[1:])

import seaecho as se

sea = se.jonswap(1, 8, waves_from=30).efth([0.08, 0.12, 0.2, 0.5], [0, 120, 240])
options = dict(frequency=12e6, components="first_order", patch_width=2000, depth=20)
print(*se.cross_section(sea, se.Look(), **options).total.values)
"""


def test_kernels_give_the_same_on_a_numba_without_its_private_options(tmp_path):
    # Numba cannot do without the other two itself.
    lacking = python("-c", WITHOUT_THEM, "_nrt", "forceinline", NUMBA_CACHE_DIR=str(tmp_path))
    assert list(tmp_path.rglob("*.nbi"))
    usual = list(map(float, python("-c", WITHOUT_THEM).stdout.split()))
    assert max(usual) > 0
    assert list(map(float, lacking.stdout.split())) == pytest.approx(usual, rel=1e-9)


def test_one_module_names_those_options():
    option = re.compile(rf"\b({'|'.join(PRIVATE_OPTIONS)})\b")
    sources = Path(seaecho.__file__).parent.rglob("*.py")
    assert [p.name for p in sources if option.search(p.read_text("utf-8"))] == ["compiled.py"]
