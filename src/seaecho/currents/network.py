"""Sorting the maps of a network's sites into links, and into the times at which to combine them."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seaecho.currents.sources import Pending, Source
from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position, turn
from seaecho.geometry.region import Region
from seaecho.io.lluv.cells import link_of

_SAME_PLACE = 500.0  # m; antennas so close see every cell from one direction
_SAME_BAND = 1.2  # the ratio of frequencies within which two names at one place are one radar
# Maps are combined if one's time lies in the other's period, or if they are closer than the first
# of these seconds; but never at the second, in which a tide of 1 m/s changes by 0.25 m/s.
_ALWAYS_NEAR, _NEVER_NEAR = 600.0, 1800.0
_ROUND_TIMES = (3600, 1800, 600, 60)  # s


class Slot(NamedTuple):
    """One map: the number of its source, and its number there."""

    source: int
    number: int


class Network:
    """The `links` by name, and the maps of each of the `times`. No link counts twice at a time.

    A receiver's radials and its ellipticals are two links, since they look along different normals.
    """

    def __init__(self, sources: Sequence[Source], faults: Sequence[str] = ()) -> None:
        # Where a link has two maps of one time, a measured pattern wins, and then the first given.
        self.sources = sorted(sources, key=lambda each: each.attrs.get("pattern_type") == "ideal")
        self.sources.sort(key=lambda each: "transmitter_latitude" in each.attrs)  # for the names
        models: dict[str, Source] = {}
        maps: dict[str, dict[int, Slot]] = {}
        repeats = []
        self.spares: dict[Slot, list[Slot]] = {}  # the maps that each one displaces
        self._places: dict[str, list[np.ndarray]] = {}
        for n, source in enumerate(self.sources):
            name = next((name for name, model in models.items() if _same(source, model)), None)
            models.setdefault(name := name or _label(source, models), source)
            self._places.setdefault(name, []).append(source.places)
            for number, time in enumerate(_seconds(source.times).tolist()):
                if (
                    used := maps.setdefault(name, {}).setdefault(time, this := Slot(n, number))
                ) != this:
                    repeats.append((name, self.sources[used.source].name, source.name))
                    self.spares.setdefault(used, []).append(this)
        if repeats:
            name, kept, other = repeats[0]
            warn(
                f"{len(repeats):,} of the maps repeat the site and the time of another, and are "
                f"left out. For {name}, those that start with {kept} are used, and not {other}."
            )
        also = f" {len(faults):,} of the files cannot be used. {faults[0]}" if faults else ""
        if len(maps) < 2:
            given = f"only {next(iter(maps))} was given" if maps else "none was given"
            raise InputError(f"Vectors need the currents of at least two sites, and {given}.{also}")
        ends = {name: link_of(models[name].attrs)[::-1] for name in sorted(maps)}
        self.links = {
            name: tuple(x for end in pair for x in (end.latitude, end.longitude))
            for name, pair in ends.items()
        }
        groups = _grouped(maps, {name: models[name].attrs.get("duration", 0) for name in maps})
        self.times, self.slots = (
            np.array(list(groups), "M8[s]").astype("M8[ns]"),
            [*groups.values()],
        )
        if (alone := sum(len(slots) < 2 for slots in self.slots)) == len(groups):
            spans = (f"{name} has {_span(list(times))}" for name, times in maps.items())
            raise InputError(
                f"No two sites have a map of the same time: {'; '.join(spans):.400}.{also}"
            )
        if alone:
            warn(
                f"At {alone:,} of the {len(groups):,} times only one site has a map, so no vectors."
            )
        # The map of one hour is wanted again for the next hour's test of change.
        self.read = functools.lru_cache(maxsize=3 * len(self.links))(self._read)

    def _read(self, slot: Slot) -> Pending:
        try:
            return self.sources[slot.source].read(slot.number)
        except InputError as error:
            return Pending(InputError(str(error)))

    def files(self, slots: Sequence[Slot]) -> list[Path]:
        paths = (path for slot in slots for path in self.sources[slot.source].files[slot.number])
        return list(dict.fromkeys(paths))

    def origin(self) -> Position:
        """The whole degrees in the middle of the sites."""
        north, east = np.array(list(self.links.values()))[:, :2].T
        middle = turn(east[0] + turn(east, east[0]).mean(), 0)
        return Position(latitude=round(north.mean()), longitude=round(middle))

    def region(self, origin: Position, radius: float) -> Region:
        """A box round all the places that lie within `radius` of the cells of two links."""
        boxes = []
        for north, east in (x.T for x in map(np.vstack, self._places.values()) if x.size):
            east = origin.longitude + turn(east, origin.longitude)
            wide = Region.around(Position(latitude=np.abs(north).max(), longitude=0), radius)
            margin = np.array([wide.east, (wide.north - wide.south) / 2])
            boxes.append(
                np.array([(east.min(), north.min()), (east.max(), north.max())])
                + np.outer([-1, 1], margin)
            )
        low, high = np.reshape(boxes, (-1, 2, 2)).swapaxes(0, 1)
        one, other = np.triu_indices(len(boxes), 1)
        low, high = np.maximum(low[one], low[other]), np.minimum(high[one], high[other])
        if not (shared := (low < high).all(axis=1)).any():
            raise InputError(
                f"No two of the sites ({', '.join(self.links):.200}) have currents in the same "
                "waters, so there are no vectors. Check their files and positions."
            )
        return Region(*low[shared].min(axis=0), *high[shared].max(axis=0))


def _seconds(times: np.ndarray) -> np.ndarray:
    return times.astype("M8[s]").astype(np.int64)


def _span(seconds: list[int]) -> str:
    return " to ".join(dict.fromkeys(str(np.datetime64(end(seconds), "s")) for end in (min, max)))


def _same(one: Source, other: Source) -> bool:
    ends = zip(link_of(one.attrs), link_of(other.attrs), strict=True)
    if any(ours.route_to(theirs).distance > _SAME_PLACE for ours, theirs in ends):
        return False
    ratio = one.attrs.get("frequency", np.nan) / (other.attrs.get("frequency") or np.nan)
    return not (ratio > _SAME_BAND or ratio < 1 / _SAME_BAND)


def _label(source: Source, taken: dict[str, Source]) -> str:
    """The site's name, and if that is taken, what tells this link from the other."""
    name = str(source.attrs.get("site") or "site")
    sender, receiver = link_of(source.attrs)
    elsewhere = (
        name in taken and receiver.route_to(link_of(taken[name].attrs)[1]).distance > _SAME_PLACE
    )
    word, end = ("at", receiver) if elsewhere else ("from", sender)
    place = f"{name} {word} {end.latitude:.3f} {end.longitude:.3f}"
    choices = (name, place, *(f"{place} ({n})" for n in range(2, len(taken) + 2)))
    return next(each for each in choices if each not in taken)


def _grouped(
    maps: dict[str, dict[int, Slot]], durations: dict[str, float]
) -> dict[int, dict[str, Slot]]:
    """The times that most links share, or else the roundest, take each other link's nearest map."""
    links: dict[int, list[str]] = {}
    for name, times in maps.items():
        for time in times:
            links.setdefault(time, []).append(name)
    rising = {name: np.sort(list(times)) for name, times in maps.items()}
    left = {name: dict(times) for name, times in maps.items()}
    groups: dict[int, dict[str, Slot]] = {}
    for time in sorted(links, key=lambda t: (-len(links[t]), [t % s > 0 for s in _ROUND_TIMES], t)):
        if not (exact := [name for name in links[time] if time in left[name]]):
            continue
        groups[time] = {}
        for name, own in rising.items():
            longest = max(durations[each] for each in (name, *exact))
            reach = min(max(longest / 2, _ALWAYS_NEAR) + 1, _NEVER_NEAR)
            first, last = (
                own.searchsorted(time - reach, "right"),
                own.searchsorted(time + reach),
            )
            # A map waits for its own time if one of these links has a map then too.
            near = [
                t
                for t in own[first:last].tolist()
                if t in left[name] and (t == time or set(exact).isdisjoint(links[t]))
            ]
            if near:
                groups[time][name] = left[name].pop(min(near, key=lambda t: abs(t - time)))
    return dict(sorted(groups.items()))
