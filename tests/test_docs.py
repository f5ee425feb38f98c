"""Every example in the manual runs, the manual points only at things that exist, and it builds."""

import os
import pkgutil
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

import seaecho as se
from docs.blocks import run_blocks
from tests.forked import python
from tests.support import ROOT

DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.glob("*.md"))]
TUTORIALS = sorted(DOCS.glob("tutorial-*.md"))


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


# The tutorials are run below. The gallery is slow, and `make docs` runs it.
@each([page for page in PAGES if page not in [*TUTORIALS, DOCS / "gallery.md"]])
def test_examples_run_in_an_empty_folder(page, tmp_path):
    run_blocks(page.read_text("utf-8"), tmp_path)


def installed(source, target):
    """The package's files after pip has installed it alone, with no network."""
    flags = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--no-cache-dir"]
    python("-m", "pip", "install", *flags, "--target", target, source)
    assert list(target.glob("*/seaecho*")), "The command is missing."
    files = filter(Path.is_file, (target / "seaecho").rglob("*"))
    return {path.relative_to(target): path.read_bytes() for path in files}


def test_the_tutorials_work_from_a_wheel_and_from_a_git_url(tmp_path):
    """Both installs hold the same bytes, so the tutorials need to run only once."""
    clone, site = tmp_path / "clone", tmp_path / "from_wheel"
    for name in ("src", "examples"):
        shutil.copytree(ROOT / name, clone / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, clone)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    no_settings = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "The working tree"]):
        subprocess.run([*git, *command], cwd=clone, env=no_settings, check=True)
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    files = installed(wheel, site)
    assert files == installed(f"git+{clone.as_uri()}", tmp_path / "from_git")

    # Python and Numba reuse what they compiled from a source with the same time stamp.
    for module in (ROOT / "src").rglob("*.py"):
        shutil.copystat(module, site / module.relative_to(ROOT / "src"))
    for compiled in (*(ROOT / "src").rglob("*.pyc"), *(ROOT / "src").rglob("*.nb[ic]")):
        copy = site / compiled.relative_to(ROOT / "src")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(compiled, copy)

    said = python("-m", "docs.blocks", *TUTORIALS, cwd=tmp_path, PYTHONPATH=str(site)).stdout
    assert f"Using {site}" in said
    assert len(re.findall(r"tutorial-\S+: [1-9]\d* blocks", said)) == len(TUTORIALS) >= 5


def test_a_command_that_fails_is_noticed(tmp_path):
    with pytest.raises(RuntimeError, match="does not exist"):
        run_blocks("```sh\nseaecho spectrum examples/link.toml\n```\n", tmp_path)


@pytest.mark.slow
def test_the_site_builds_without_warnings(tmp_path):
    flags = ["--fail-on-warning", "--quiet", "-D", "draw_pictures=0", "-c", DOCS]
    python("-m", "sphinx", *flags, ROOT, tmp_path)
    reference = (tmp_path / "docs" / "api.html").read_text("utf-8")
    assert set(re.findall(r'id="seaecho\.(\w+)"', reference)) == set(se.__all__) - {"__version__"}
    for page in tmp_path.rglob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]*="(https?:)?//', page.read_text("utf-8"))


@each(PAGES)
def test_links_and_named_files_exist(page):
    text = page.read_text("utf-8")
    links = [page.parent / link for link in re.findall(r"\]\((?!http)([^)#]+)", text)]
    files = [
        ROOT / name for name in re.findall(r"\b(?:tests|benchmarks|examples)/[\w/]+\.\w+", text)
    ]
    assert [path for path in links + files if not path.exists()] == []


def test_the_table_of_equations_names_real_functions():
    text = (DOCS / "theory.md").read_text("utf-8").partition("## From equation to code")[2]
    names = re.findall(r"`((?:[a-z_0-9]+\.){2}[\w.]+)`", text)
    assert len(names) > 25
    for name in names:
        assert pkgutil.resolve_name(f"seaecho.{name}")


def test_the_list_of_keys_is_up_to_date():
    keys = runpy.run_path(DOCS / "scenario_keys.py")
    assert keys["PAGE"].read_text("utf-8") == keys["page"](), "Run python docs/scenario_keys.py"
