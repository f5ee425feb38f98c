"""A program, command line or scenario written for any release is still accepted."""

import json
from pathlib import Path

import pytest

from tests.compatibility import release

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/library.json"))
# Defaults that gave wrong results, as the changelog says: the old one, and the new.
CORRECTED = {
    "shore_tolerance=2000.0": "shore_tolerance=1000.0",
    "max_current=1.5": "max_current=2.5",
}
each_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)


def stored(folder, part):
    return json.loads((folder / f"{part}.json").read_text("utf-8"))


def keeps_default(old, new):
    """None stands for a required value. A default of "None" is settled later, and so may stay."""
    return old is None or new in (old, "None")


def broken_calls(old, new):
    """The ways in which a call that fitted the `old` parameters fails with the `new`."""

    def positional(parameters):
        end = next((n for n, each in enumerate(parameters) if each[0] == "*"), None)
        return [each.partition("=")[0] for each in parameters[:end]]

    def defaults(parameters):
        parts = [each.partition("=") for each in parameters if each != "*"]
        return {name: default or None for name, _, default in parts}

    if positional(new)[: len(positional(old))] != positional(old):
        yield f"the positions of {positional(old)} became {positional(new)}"
    was, now = defaults(old), defaults(new)
    for name in was.keys() - now.keys():
        yield f"{name} is gone"
    for name, default in now.items():
        if name not in was and default is None and name[0] != "*":
            yield f"{name} is new and required"
        elif not keeps_default(was.get(name), default):
            yield f"the default of {name} was {was[name]} and is {default}"


@each_release
def test_public_names_and_signatures_remain(folder):
    today, faults = release.library(), []
    for name, old in stored(folder, "library").items():
        if name not in today or (old is None) != (today[name] is None):
            faults.append(f"{name} is gone, or changed between a method and an attribute")
        elif old is not None:
            old = [CORRECTED.get(each, each) for each in old]
            faults += [f"{name}: {fault}" for fault in broken_calls(old, today[name])]
    assert not faults, "\n".join(faults)


@each_release
def test_verbs_and_flags_remain(folder):
    today, flags = release.command(), stored(folder, "command")
    assert [flag for flag in flags if not set(flags[flag]) <= set(today.get(flag, []))] == []
    verbs = {flag.split()[0] for flag in flags}
    added = [flag for flag in today.keys() - flags.keys() if flag.split()[0] in verbs]
    assert [flag for flag in added if "optional" not in today[flag]] == []


@each_release
def test_scenario_keys_and_their_defaults_remain(folder):
    today, keys = release.scenario_keys(), stored(folder, "scenario")
    assert sorted(keys.keys() - today.keys()) == []
    assert [key for key in keys if not keeps_default(keys[key], today[key])] == []
    added = [key for key in today.keys() - keys.keys() if key.rpartition(".")[0] in {"", *keys}]
    assert [key for key in added if today[key] is None] == []


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        (["sea", "look", "*", "depth=1.0", "motion=None"], False),
        (["sea", "look=None", "depth=1.0"], False),
        (["look", "sea", "*", "depth=1.0"], True),
        (["sea", "*", "look", "depth=1.0"], True),
        (["sea", "look"], True),
        (["sea", "look", "*", "depth"], True),
        (["sea", "look", "*", "depth=2.0"], True),
        (["sea", "look", "*", "depth=1.0", "motion"], True),
    ],
)
def test_each_kind_of_break_is_noticed(new, breaks):
    assert any(broken_calls(["sea", "look", "*", "depth=1.0"], new)) == breaks
