"""Every key is used by a verb, warned of, or plainly another verb's."""

import sys
import tomllib
from unittest import mock

import pytest
import xarray as xr

import seaecho as se
from seaecho.runner.series import Series
from seaecho.scenario.identity import dotted_values
from seaecho.scenario.load import all_keys, checked_scenario, load_scenario, section_of, tables_of
from seaecho.scenario.schema import Scenario
from seaecho.scenario.section import Section
from seaecho.scenario.uses import Uses
from seaecho.scenario.verbs import load_verb, verb_names
from tests.support import EXAMPLES, shared

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

KEYS = {name for name, field in all_keys().items() if not section_of(field.annotation)}
TABLES = tomllib.loads("""
radar = { frequency_mhz = 13, peak_power_w = 50, bandwidth_khz = 50 }
patch = { latitude_deg = 45, longitude_deg = -124.5 }
target = { latitude_deg = 45, longitude_deg = -124.5, cross_section_m2 = 100 }
propagation = { land = "builtin" }
noise = { environment = "rural", month = 1, hour_utc = 3 }
timeseries = { window = "hann" }
totals = { radius_km = 8, cell_km = 10 }
""")
# A new table whose keys all have defaults needs no line here.
TABLES = {
    name: {}
    for name, field in Scenario.model_fields.items()
    if field.default is None
    and section_of(field.annotation)
    and name not in ("transmitter", "sweep")
} | TABLES
PLACE = {"latitude_deg": 45, "longitude_deg": -124.02, "gain_dbi": 2}
WIND = {"model": "pierson_moskowitz", "wind_speed_ms": 7, "wind_from_deg": 0}
WAVES = [
    WIND,
    {"model": "jonswap", "hs_m": 1, "tp_s": 9, "waves_from_deg": 0},
    {"file": "waves.csv"},
]
SEA = dict.fromkeys(("waves", "transmitter_waves", "receiver_waves"), WAVES) | {
    "current_speed_ms": 1,
    "current_toward_deg": 0,
}
SPECTRUM = {"file": "measured_north.csv", "normal_deg": 0}
LOOPS = {"file": "compact.cs", "antenna_bearing_deg": 270, "range_km": [5, 7]}
LLUV = {"file": "RDLi_WASH_*.ruv"}
FILES = {"compare": [SPECTRUM, LOOPS], "retrieve": [SPECTRUM, LOOPS], "radials": [LOOPS]}
FILES["totals"] = [[LLUV, LOOPS | {"latitude_deg": 44.9, "longitude_deg": -124.1}]]
# Each of these needs another key, and is refused with it.
COMPANIONS = {
    f"measured.{x}_deg" for x in ("half_angle", "longitude", "transmitter_longitude", "phases")
}


def scenarios(name):
    """Between them they have every table, and take each way through the tables' code."""
    if name in FILES:
        sites = {"site": PLACE}, {"transmitter": PLACE}
        return [TABLES | each | {"sea": SEA, "measured": x} for x in FILES[name] for each in sites]
    moving = PLACE | {"speed_ms": 1, "toward_deg": 0} if load_verb(name).allows_motion else PLACE
    pulse = {"frequency_mhz": 13, "peak_power_w": 50, "pulse_width_us": 9, "pulse_period_us": 900}
    beam = {"bearing_deg": 270, "bistatic_range_km": 30}
    array = moving | {"elements": 4, "spacing_wavelengths": 0.5}
    return [
        TABLES | {"sea": SEA, "transmitter": moving, "receiver": array},
        TABLES
        | {
            "sea": SEA,
            "doppler": {"max_hz": 1},
            "site": moving | {"transmit_gain_dbi": 2},
            "radar": pulse,
            "patch": beam,
        },
    ]


def keys_read(name, tables, monkeypatch):
    """The keys that a verb asks its scenario for, with the library's own work left out."""
    scenario, verb, read = checked_scenario(tables, EXAMPLES), load_verb(name), set()
    prefixes = {}

    def note(table, prefix):
        for key, value in table:
            for each in value if isinstance(value, list) else [value]:
                if isinstance(each, Section):
                    prefixes[id(each)] = prefixes[type(each)] = f"{prefix}{key}."
                    note(each, prefixes[id(each)])

    def spy(table, key):
        kinds = id(table), *type(table).__mro__  # a copy of a table is known by its class
        read.add(next((prefixes[kind] for kind in kinds if kind in prefixes), "") + key)
        return object.__getattribute__(table, key)

    def one_time(series, *_):
        series.times.read(0)
        return xr.Dataset(coords={"site": ["a"]}, attrs={"frequency": 13e6})

    note(scenario, "")
    call = {"range": "radar_range"}.get(name, name.replace("-", "_"))
    with monkeypatch.context() as patch:
        patch.setattr(
            sys.modules[f"seaecho.scenario.verbs.{name.replace('-', '_')}"],
            call,
            mock.MagicMock(),
            raising=False,
        )
        patch.setattr(Series, "run", one_time)
        patch.setattr(Section, "__getattribute__", spy)
        verb.compute(scenario)
    return read & KEYS


@pytest.mark.parametrize("name", verb_names())
def test_a_verb_reads_the_keys_that_it_declares(name, monkeypatch):
    uses = load_verb(name).uses
    used = {key for key in KEYS if uses.kind(key) == "keys"}
    runs = [keys_read(name, tables, monkeypatch) for tables in scenarios(name)]
    read = set().union(*runs)
    unread = sorted(used - read - COMPANIONS)
    assert not unread, f"Use these keys, or declare that they are not used: {unread}"
    # What is read must be in a store's identity. Of [propagation], some verbs take only the land.
    unclaimed = {key for key in read if uses.kind(key) == "leaves"}
    assert name not in FILES or all(key.startswith("propagation.") for key in unclaimed)
    for run in runs if name in FILES else ():  # with each kind of file
        assert not {key for key in used - run - COMPANIONS if key.startswith("measured.")}


def test_every_key_is_some_verbs():
    uses = [load_verb(name).uses for name in verb_names()]
    idle = {key for key in KEYS if all(each.kind(key) != "keys" for each in uses)}
    assert {key.partition(".")[0] for key in idle} == {"title", "sweep"}


@pytest.mark.parametrize("ours", [True, False])
def test_examples_have_no_key_that_their_verbs_ignore(ours):
    for path in (EXAMPLES if ours else shared("scenarios")).glob("*.toml"):
        named = path.read_text().partition(":")[0].replace(",", " ").split()
        for name in set(named) & set(verb_names()):
            given = dotted_values(tables_of(load_scenario(path)))
            assert not [key for key, _ in given if load_verb(name).uses.kind(key) == "ignores"], (
                path
            )


def test_an_ignored_key_is_warned_of_once_and_the_scenario_runs():
    keys = {"measured.scale": "db", "measured.variable": "a", "measured.range_km": [5, 7]}
    with pytest.warns(se.ValidityWarning) as caught:
        se.run("radials", EXAMPLES / "radials.toml", overrides=keys | {"noise.figure_db": 40})
    (message,) = (str(each.message) for each in caught if "does not use" in str(each.message))
    assert "measured.variable or measured.scale, so" in message and "noise" not in message


def test_the_longest_name_decides_and_only_used_keys_count():
    uses = Uses("sea.depth_m sea.waves radar", ignores="radar.window", leaves="sea.waves.scale")
    kinds = {
        "sea.waves.1.hs_m": "keys",
        "sea.waves.0.scale": "leaves",
        "sea.salinity_psu": "ignores",
        "radar.window": "ignores",
        "noise.level": "leaves",
    }
    assert {key: uses.kind(key) for key in kinds} == kinds
    scenario = checked_scenario(TABLES | {"sea": {"depth_m": 9, "salinity_psu": 7}})
    narrowed = uses.narrowed(scenario)
    assert tables_of(narrowed) == {"radar": TABLES["radar"], "sea": {"depth_m": 9}}
    assert narrowed.sea.salinity_psu == 7
