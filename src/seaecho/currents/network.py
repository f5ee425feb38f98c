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
from seaecho.measured.current_map import link_of

_SAME_PLACE = 500.0  # m; antennas so close see every cell from one direction
_SAME_BAND = 1.2  # the ratio of frequencies within which two names at one place are one radar
# Maps are combined if one's time lies in the other's period, or if they are closer than the first
# of these seconds; but never at the second, in which a tide of 1 m/s changes by 0.25 m/s.
_ALWAYS_NEAR, _NEVER_NEAR = 600.0, 1800.0
_ROUND_TIMES = (3600, 1800, 600, 60)  # s; a time that is a multiple of the first is the roundest


class Slot(NamedTuple):
    """One map: the number of its source, and its number there."""

    source: int
    number: int


class Network:
    """The `links` by name, and the maps of each of the `times`. No link counts twice at a time.

    A receiver's radials and its ellipticals are two links, since they look along different normals.
    """

    def __init__(self, sources: Sequence[Source], faults: Sequence[str] = ()) -> None:
        # Radials come before ellipticals, and so get their site's plain name. Where a link has two
        # maps of one time, a measured pattern wins, and then the first given.
        self.sources = sorted(
            sources,
            key=lambda x: (
                "transmitter_latitude" in x.attrs,
                x.attrs.get("pattern_type") == "ideal",
            ),
        )
        self._links = _links(self.sources)
        models = {name: self.sources[numbers[0]] for name, numbers in self._links.items()}
        self.spares: dict[Slot, list[Slot]] = {}  # the maps that each one displaces
        maps = self._maps()
        also = f" {len(faults):,} of the files cannot be used. {faults[0]}" if faults else ""
        if len(maps) < 2:
            given = f"only {next(iter(maps))} was given" if maps else "none was given"
            raise InputError(f"Vectors need the currents of at least two sites, and {given}.{also}")
        self.links: dict[str, tuple[float, ...]] = {}
        for name in sorted(maps):
            sender, site = link_of(models[name].attrs)
            self.links[name] = site.latitude, site.longitude, sender.latitude, sender.longitude
        groups = _grouped(maps, {name: models[name].attrs.get("duration", 0) for name in maps})
        self.times = np.array(list(groups), "M8[s]").astype("M8[ns]")
        self.slots = list(groups.values())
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

    def _maps(self) -> dict[str, dict[int, Slot]]:
        """Each link's maps by their time in seconds. Those that repeat one go to `spares`."""
        maps: dict[str, dict[int, Slot]] = {}
        repeats = []
        for name, numbers in self._links.items():
            for n in numbers:
                seconds = self.sources[n].times.astype("M8[s]").astype(np.int64)
                for number, time in enumerate(seconds.tolist()):
                    slot = Slot(n, number)
                    if (used := maps.setdefault(name, {}).setdefault(time, slot)) != slot:
                        repeats.append((name, self.sources[used.source].name, self.sources[n].name))
                        self.spares.setdefault(used, []).append(slot)
        if repeats:
            name, kept, other = repeats[0]
            warn(
                f"{len(repeats):,} of the maps repeat the site and the time of another, and are "
                f"left out. For {name}, those that start with {kept} are used, and not {other}."
            )
        return maps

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
        boxes = []  # each link's south-west and north-east corners
        for numbers in self._links.values():
            north, east = np.vstack([self.sources[n].places for n in numbers]).T
            if north.size:
                places = np.column_stack([origin.longitude + turn(east, origin.longitude), north])
                wide = Region.around(Position(latitude=np.abs(north).max(), longitude=0), radius)
                margin = np.array([wide.east, (wide.north - wide.south) / 2])
                boxes.append([places.min(axis=0) - margin, places.max(axis=0) + margin])
        low, high = np.reshape(boxes, (-1, 2, 2)).swapaxes(0, 1)
        one, other = np.triu_indices(len(boxes), 1)  # each pair of links, and their overlap
        low, high = np.maximum(low[one], low[other]), np.minimum(high[one], high[other])
        if not (shared := (low < high).all(axis=1)).any():
            raise InputError(
                f"No two of the sites ({', '.join(self.links):.200}) have currents in the same "
                "waters, so there are no vectors. Check their files and positions."
            )
        return Region(*low[shared].min(axis=0), *high[shared].max(axis=0))


def _links(sources: Sequence[Source]) -> dict[str, list[int]]:
    """The numbers of each link's sources, by its name."""
    links: dict[str, list[int]] = {}
    for n, source in enumerate(sources):
        firsts = {name: sources[numbers[0]] for name, numbers in links.items()}
        known = (name for name, first in firsts.items() if _same(source, first))
        links.setdefault(next(known, None) or _label(source, firsts), []).append(n)
    return links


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
            first, last = own.searchsorted(time - reach, "right"), own.searchsorted(time + reach)
            # A map waits for its own time if one of these links has a map then too.
            near = [
                t
                for t in own[first:last].tolist()
                if t in left[name] and (t == time or set(exact).isdisjoint(links[t]))
            ]
            if near:
                groups[time][name] = left[name].pop(min(near, key=lambda t: abs(t - time)))
    return dict(sorted(groups.items()))
