"""The plan: where the sites, the patch and the ships lie, and what dragging one of them changes.

A point of the plan is east + j north, in kilometres. On the globe it is the distance and bearing
from one of the sites. A bare look has no places, so it is sketched with legs of any length.
"""

import dataclasses
import functools
from typing import Any, NamedTuple

import numpy as np

from seaecho.errors import InputError
from seaecho.explorer.state import COMPARE, State
from seaecho.geometry.legs import Legs, patch_at
from seaecho.geometry.look import Look
from seaecho.geometry.position import Position, turn
from seaecho.propagation.land import Land

PLANE = Position(x=0, y=0)
ROLES = ("transmitter", "receiver", "patch")

_SKETCHED_LEG = 30.0  # km
_SNAP = 0.05  # of half the frame: any nearer, and a site joins another, or a ship the patch
_LAND_PIXELS = 300


class Handle(NamedTuple):
    """Something that can be dragged."""

    table: str  # as "receiver.1"
    role: str  # one of ROLES, "site" or "ship"
    name: str
    point: complex


@dataclasses.dataclass(frozen=True)
class Frame:
    """The square that the plan shows."""

    origin: Position
    centre: complex
    half: float

    @classmethod
    def around(cls, origin: Position, points: np.ndarray) -> "Frame":
        parts = np.array([points.real, points.imag])
        centre = complex(*(parts.min(axis=1) + parts.max(axis=1)) / 2)
        return cls(origin, centre, max(0.6 * np.ptp(parts, axis=1).max(), 0.1))

    def suits(self, points: np.ndarray) -> bool:
        """Whether the points are all in view, and not huddled."""
        away = points - self.centre
        inside = np.abs([away.real, away.imag]).max() < self.half
        return inside and Frame.around(self.origin, points).half > 0.6 * self.half


@dataclasses.dataclass(frozen=True)
class Plan:
    frame: Frame
    handles: list[Handle]  # of two in one place, the later is the one that is picked up
    legs: list[complex]  # the transmitter, patch and receiver of the link that is shown
    ellipse: np.ndarray
    land: Land | None
    to_scale: bool

    @classmethod
    def of(cls, state: State, frame: Frame | None = None, *, held: bool = False) -> "Plan":
        """The plan, in the old `frame` if that still suits it or something is being `held`."""
        places, link = _places(state)
        ellipse = _ellipse(*link)

        def points(origin: Position) -> np.ndarray:
            ring = [] if ellipse is None else point_of(ellipse, origin)
            return np.r_[[point_of(place, origin) for *_, place in places], ring]

        origin = link[0] if link[0].geographic else PLANE
        alike = frame is not None and frame.origin.geographic == origin.geographic
        if frame is None or not (alike and (held or frame.suits(points(frame.origin)))):
            frame = Frame.around(origin, points(origin))
        drawn = points(frame.origin)
        return cls(
            frame,
            [Handle(*each[:3], point) for each, point in zip(places, drawn, strict=False)],
            [point_of(link[n], frame.origin) for n in (0, 2, 1)],
            drawn[len(places) :],
            state.scenario.propagation.build(geographic=True).land if origin.geographic else None,
            to_scale=look_table(state) is None,
        )

    def dragged(self, state: State, table: str, point: complex) -> State:
        """The state with one of the handles moved."""
        roles = {handle.table: handle.role for handle in self.handles}
        if table not in roles:
            return state
        joins = {"transmitter": "receiver", "receiver": "transmitter", "ship": "patch"}
        partners = [
            handle
            for handle in self.handles
            if handle.role == joins.get(roles[table])
            and abs(handle.point - point) < _SNAP * self.frame.half
        ]
        if looked := look_table(state):
            moved = {table: partners[0].point if partners else point}
            sketch = tuple((dict(zip(ROLES, sketch_of(state), strict=True)) | moved).values())
            legs = Legs.between(*(position_of(each, PLANE) for each in sketch))
            angles = {"half_angle_deg": legs.half_angle, "normal_deg": legs.normal}
            keys = {f"{looked}.{key}": round(float(angle), 2) for key, angle in angles.items()}
            return state.changed(keys).but(sketch=sketch)
        if partners:
            return placed(state, table, place_keys(_position(state, partners[0].table)))
        place = place_keys(position_of(point, self.frame.origin), rounded=True)
        return placed(state, table, place)


def look_table(state: State) -> str | None:
    """The table whose two angles are the whole geometry, unless there are places."""
    if state.verb == COMPARE:
        return f"measured.{state.link}"
    return "patch" if state.value("patch").look else None


def look_of(state: State) -> Look:
    """The look of the link that is shown."""
    if table := look_table(state):
        keys = state.value(table)
        return Look(half_angle=keys.half_angle_deg or 0.0, normal=keys.normal_deg)
    legs = Legs.between(*_places(state)[1])
    return Look(half_angle=float(legs.half_angle), normal=float(legs.normal))


def sketch_of(state: State) -> tuple[complex, ...]:
    """A transmitter, receiver and patch with the state's look: as dragged, if those have it."""
    look = look_of(state)
    if state.sketch:
        legs = Legs.between(*(position_of(point, PLANE) for point in state.sketch))
        if abs(legs.half_angle - look.half_angle) + abs(turn(legs.normal, look.normal)) < 0.02:
            return state.sketch
    back = look.normal + 180 + np.array([look.half_angle, -look.half_angle])
    return (*point_of(PLANE.moved(bearing=back, distance=1e3 * _SKETCHED_LEG), PLANE), 0j)


def placed(state: State, table: str, place: dict[str, float]) -> State:
    """The state with a table at a new place. Ships on the patch go along with it."""
    moved, keys = [table], {}
    if table == "patch":
        moved += _ships_on_patch(state)
        others = ("bearing_deg", "bistatic_range_km", "receiver", "half_angle_deg", "normal_deg")
        keys = {f"patch.{key}": None for key in others}
    return state.changed(keys | {f"{name}.{k}": v for name in moved for k, v in place.items()})


def place_keys(position: Position, *, rounded: bool = False) -> dict[str, float]:
    """A position as a scenario gives it, to about ten metres if `rounded`."""
    if position.geographic:
        keys, digits = {"latitude_deg": position.latitude, "longitude_deg": position.longitude}, 4
    else:
        keys, digits = {"x_km": position.x / 1e3, "y_km": position.y / 1e3}, 2
    return {key: round(value, digits if rounded else 12) for key, value in keys.items()}


def point_of(position: Position, origin: Position) -> Any:
    route = origin.route_to(position)
    return route.distance / 1e3 * 1j * np.exp(-1j * np.radians(route.departure))


def position_of(point: Any, origin: Position) -> Position:
    return origin.moved(bearing=90 - np.degrees(np.angle(point)), distance=1e3 * np.abs(point))


@functools.lru_cache(maxsize=4)
def land_image(land: Land, frame: Frame) -> np.ndarray:
    """True on land, in rows from the south of the frame."""
    across = frame.half * ((2 * np.arange(_LAND_PIXELS) + 1) / _LAND_PIXELS - 1)
    return land.covers(position_of(frame.centre + across + 1j * across[:, None], frame.origin))


def _position(state: State, table: str) -> Position:
    return state.scenario.patch_position() if table == "patch" else state.value(table).position


def _ships_on_patch(state: State) -> list[str]:
    if not state.scenario.target or state.scenario.patch is None or state.scenario.patch.look:
        return []
    patch = state.scenario.patch_position()
    ships = (f"target.{n}" for n in range(len(state.scenario.target)))
    return [ship for ship in ships if _position(state, ship).route_to(patch).distance < 1]


def _places(state: State) -> tuple[list[tuple[str, str, str, Position]], list[Position]]:
    """Each handle's table, role, name and position; and the three positions of the link."""
    if look_table(state):
        link = [position_of(point, PLANE) for point in sketch_of(state)]
        return [(role, role, role, at) for role, at in zip(ROLES, link, strict=True)], link
    scenario, riding = state.scenario, _ships_on_patch(state)
    tables = [("transmitter", "transmitter")] if scenario.transmitter else []
    for name, role in (("site", "site"), ("receiver", "receiver"), ("target", "ship")):
        tables += [(f"{name}.{n}", role) for n in range(len(state.value(name)))]
    places = [
        (table, role, state.value(table).name or role, _position(state, table))
        for table, role in tables
        if table not in riding
    ]
    patch, pair = scenario.patch_position(), scenario.pairs()[state.link]
    places.append(("patch", "patch", "patch, with a ship" if riding else "patch", patch))
    return places, [pair.transmitter.position, pair.receiver.position, patch]


def _ellipse(transmitter: Position, receiver: Position, patch: Position) -> Position | None:
    """The places whose echo arrives with the patch's; none if the patch is on the baseline."""
    reach = Legs.between(transmitter, receiver, patch, masked=True).bistatic_range
    # Seen from a focus, the far end of a thin ellipse needs the bearings closest together.
    turns = np.linspace(-1, 1, 181)
    bearing = receiver.route_to(transmitter).departure + 90 * turns * (1 + np.abs(turns))
    try:
        return patch_at(transmitter, receiver, bearing=bearing, bistatic_range=reach)
    except InputError:
        return None
