"""What a scenario lacks for a view is added to it, with a note that says so."""

from typing import Any

import numpy as np

from seaecho.errors import InputError
from seaecho.explorer.plan import PLANE, ROLES, place_keys, placed, position_of, sketch_of
from seaecho.explorer.state import COMPARE, CROSS_SECTION, SPECTRUM, WIND_SEA, State
from seaecho.io.lluv import ctf
from seaecho.io.text import matching
from seaecho.propagation.land import open_bearings
from seaecho.scenario.schema import Scenario

_PATCH_RANGE = 30e3  # m from the receiver, unless the sites are further apart than that
_SHIP = {"cross_section_dbsm": 35, "speed_ms": 7, "toward_deg": 180}


def opened(scenario: Scenario) -> State:
    """The first state of a scenario, in the view that uses the most of it."""
    state = State(scenario)
    if scenario.measured:
        state = viewed(state, COMPARE)
    if not scenario.sea.waves:
        state = state.changed(
            {"sea.waves": [WIND_SEA]}, "The scenario has no waves, so a wind sea was added."
        )
    if scenario.patch is None:
        state = _with_patch(state)
    is_radar = scenario.noise and state.givers("peak_power_w") and not state.value("patch").look
    return state.but(verb=SPECTRUM) if is_radar and not scenario.measured else state


def viewed(state: State, verb: str) -> State:
    """The state under another verb."""
    if verb == SPECTRUM:
        state = _with_radar(state.but(verb=CROSS_SECTION))
    elif verb == COMPARE:
        state = _with_measured_looks(state)
    return state.but(verb=verb, link=state.link * (COMPARE not in (verb, state.verb)))


def with_ship(state: State) -> State:
    """With a ship on the patch, in the view that shows it."""
    state = viewed(state, SPECTRUM)
    taken = {target.name for target in state.scenario.target}
    name = next(f"ship {n}" for n in range(1, len(taken) + 2) if f"ship {n}" not in taken)
    place = place_keys(state.scenario.patch_position())
    return state.added("target", {"name": name, **place, **_SHIP})


def _has_sites(scenario: Scenario) -> bool:
    return bool(scenario.site or (scenario.transmitter and scenario.receiver))


def _with_patch(state: State) -> State:
    scenario = state.scenario
    if _has_sites(scenario):
        where = "on the first target" if scenario.target else "in front of the first receiver"
        note = f"The scenario has no [patch], so one was put {where}."
        return state.changed({"patch": _somewhere(scenario)}, note)
    if scenario.measured:
        first = scenario.measured[0]
        look = {"half_angle_deg": first.half_angle_deg, "normal_deg": first.normal_deg}
        return state.changed({"patch": look})
    note = "The scenario has no [patch] and no sites, so a monostatic radar looks north."
    return state.changed({"patch": {"half_angle_deg": 0, "normal_deg": 0}}, note)


def _somewhere(scenario: Scenario) -> dict[str, float]:
    """A place for a patch: on a target, along the boresight, out to sea, or off the baseline."""
    if scenario.target:
        return place_keys(scenario.target[0].position)
    _, transmitter, receiver = scenario.pairs()[0]
    baseline = transmitter.position.route_to(receiver.position)
    bearing = getattr(receiver.antenna, "boresight", None)
    if bearing is None and (land := scenario.build_propagation().land):
        sea = open_bearings(land, receiver.position)
        if 0 < sea.size < 360:
            bearing = np.degrees(np.angle(np.exp(1j * np.radians(sea)).sum()))
    if bearing is None:
        bearing = baseline.arrival - 90 if baseline.distance else 0
    distance = max(_PATCH_RANGE, float(baseline.distance))
    return place_keys(receiver.position.moved(bearing=bearing, distance=distance), rounded=True)


def _with_radar(state: State) -> State:
    """With the sites, transmitter and noise that a received spectrum needs."""
    scenario, added = state.scenario, []
    if state.value("patch").look and _has_sites(scenario):
        state = placed(state, "patch", _somewhere(scenario))
        added.append("a place for the patch, in place of its look")
    elif state.value("patch").look:
        places = [place_keys(position_of(point, PLANE)) for point in sketch_of(state)]
        for table, place in zip(ROLES, places, strict=True):
            state = placed(state, table, place)
        added.append("sites as on the plan")
    radar, keys = scenario.radar, dict[str, Any]()
    if radar.build_waveform() is None and not state.givers("bandwidth_khz"):
        keys |= {"radar.bandwidth_khz": 100, "patch.width_m": None}
        added.append("a sweep of 100 kHz, which sets the patch's width")
    if not state.givers("peak_power_w"):
        keys["radar.peak_power_w"] = 50
        added.append("50 W")
        if not state.givers("equipment"):
            keys["radar.equipment"] = "array"
            added.append("a typical array's equipment")
    if scenario.noise is None:
        keys["noise.environment"] = "quiet_rural"
        added.append("quiet rural noise")
    note = f"Added for the received spectrum: {'; '.join(added)}." if added else None
    return state.changed(keys, note)


def _with_measured_looks(state: State) -> State:
    """With the angles of each measured spectrum as keys, so that they can be changed."""
    if not state.scenario.measured:
        raise InputError("There is no measured spectrum yet. Load one first.")
    keys = {}
    for n, table in enumerate(state.scenario.measured):
        if matching(table.file)[1:] or table.holds_radar_files() or table.holds(ctf.recognises):
            raise InputError(
                f"measured.{n}.file names many files, or a radar's own, and the explorer shows one "
                "Doppler spectrum. Look at them with seaecho inspect, or remove [[measured]]."
            )
        look = table.build().look
        keys[f"measured.{n}.half_angle_deg"] = float(look.half_angle)
        keys[f"measured.{n}.normal_deg"] = float(look.normal)
    return state.changed(keys)
