"""How well a network would measure an ocean."""

import contextlib
import json
import math
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho import bounds, checks
from seaecho.bounds import Bounds
from seaecho.currents.quality import Quality
from seaecho.currents.radials import BUILT_IN_LAND, radials
from seaecho.currents.totals import totals
from seaecho.errors import InputError, held_warnings, warn
from seaecho.geometry.position import Position
from seaecho.io.radars.pattern import read_pattern
from seaecho.io.radars.read import read_radar
from seaecho.io.radars.write import SIMULATED_TIME
from seaecho.io.text import parse_time
from seaecho.measured import qc
from seaecho.measured.vector_map import COMPONENTS, MAX_DILUTION
from seaecho.ocean.ocean import CurrentField, Ocean, as_ocean
from seaecho.ocean.sea import SeaLike
from seaecho.propagation.paths import Propagation
from seaecho.radar.link import Link
from seaecho.radar.network import links_over, map_settings, noise_density
from seaecho.radar.noise import Noise
from seaecho.radar.sites import warn_of_a_backward_sector
from seaecho.radar.system import Radar
from seaecho.results import cf_encoded, described, plain, result_attributes, settings_of
from seaecho.runner.folder import is_vacant
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.theory import Components, Orders, Theory
from seaecho.signal.range_doppler import warn_of_cell_limits
from seaecho.signal.synthesis import seeded_generator
from seaecho.studies.coverage.thresholds import Thresholds
from seaecho.studies.twin.links import aimed_beam, sea_echo, within_limits
from seaecho.studies.twin.records import record

TITLE = "Twin experiment"
SCENARIO = "totals.toml"
DURATION = Bounds(at_least=60, at_most=4 * 3600, unit="s", remedy="An hour is usual.")
BEARING_STEP = 5.0  # degrees, as the networks have it


def twin(
    sea: SeaLike | Ocean,
    radar: Radar,
    *,
    noise: Noise,
    radius: float | None = None,
    cell: float | None = None,
    points: Position | None = None,
    max_dilution: float = MAX_DILUTION,
    use_flagged: bool = False,
    quality: Quality | None = None,
    bearing_step: float = BEARING_STEP,
    snr_db: float = Thresholds.current_snr_db,
    duration: float = 3600.0,
    time: str | datetime | np.datetime64 = SIMULATED_TIME,
    seed: int | None = None,
    folder: str | Path | None = None,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    orders: Orders = 2,
    depth: float = math.inf,
    current: CurrentField = None,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    propagation: Propagation | None = None,
) -> xr.Dataset:
    """The current vectors that a network would measure over an ocean, beside the true ones.

    Each link's echo and noise are written as a real radar's files, which go through `read_radar`,
    `radials` and `totals`. The antennas are just as the processing takes them to be, the ocean is
    steady, and there are no ships, interference or ionosphere. See docs/twin.md.

    Args:
        sea: An `Ocean`, or one record of a sea that is the same everywhere.
        radar: Two or more links, on the globe. Each receiver is compact, or has crossed loops or an
            array. An antenna with no boresight faces the open sea.
        noise: The external noise.
        radius: How far from a point its radials may lie, in metres; two cells by default.
        cell: The spacing of the vectors' grid, in metres; half the radius by default.
        points: The latitudes and longitudes at which to find vectors, in place of a grid.
        max_dilution: A vector with a greater dilution of precision is flagged bad.
        use_flagged: Uses even the radials that are flagged bad.
        quality: The thresholds of the tests of radials.
        bearing_step: The width of the radials' cells, in degrees.
        snr_db: A link's range cells end where its Bragg lines are only this far above the noise.
        duration: The seconds that are recorded, and merged into one map.
        time: The middle of the record, in UTC. It only labels the files and the result.
        seed: Repeats the random numbers. If left out, one is drawn and kept in the settings.
        folder: A new or empty folder in which to keep the files. Its scenario totals.toml gives the
            same vectors again, once any `quality` or land of your own is added to it.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: As in `range_doppler`.
        orders: 2, or "all" for high seas, as in `cross_section`.
        depth: Water depth, in metres.
        current: A `Current`, or a function that returns one for a flat array of positions.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        propagation: The water, the land and the earth's radius; the built-in land by default.

    Returns:
        What `totals` gives, with the ocean's `true_eastward_current` and `true_northward_current`
        at each point, in m/s. `radial_error` is the rms error in m/s of each `site`'s radials that
        are not flagged bad, and `radial_range` is the farthest of them, in metres.

    Example:
        >>> places = [se.Position(latitude=north, longitude=-124.08) for north in (44.5, 44.68)]
        >>> sites = [se.Site(place, max_range=30e3) for place in places]
        >>> radar = se.Radar(
        ...     frequency=13e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=sites, receivers=sites, equipment="compact", bistatic=False,
        ... )
        >>> found = se.twin(
        ...     se.pierson_moskowitz(8, 340), radar, noise=se.Noise(environment="rural"),
        ...     current=se.Current(speed=0.3, toward=180), radius=5e3, duration=1200, seed=1,
        ... )
        >>> round(float(found["northward_current"].median()), 1)
        -0.3
    """
    checks.instance(radar, "radar", Radar, "a Radar")
    checks.instance(noise, "noise", Noise, "a Noise(figure_db=) or Noise(environment=)")
    checks.instance(folder, "folder", str | Path | None, "the name of a folder")
    radar.refuse_motion("twin")
    if len(radar.pairs) < 2 or not radar.receivers[0].position.geographic:
        raise InputError(
            "Vectors need two or more links, whose sites are given by latitude and longitude."
        )
    if folder is not None and not is_vacant(Path(folder)):
        raise InputError(f"{folder} is in use. Name a new or empty folder for the files.")
    duration, moment = checks.number(duration, "duration", **DURATION), parse_time(time)
    snr_db = checks.number(snr_db, "snr_db", **bounds.TWIN_SNR)
    generator, seed = seeded_generator(seed)
    ocean = as_ocean(sea, current=current, depth=depth)
    seas: dict[str, Any] = {"transmitter_sea": transmitter_sea, "receiver_sea": receiver_sea}
    theory = Theory.of(coupling=coupling, components=components, orders=orders, **seas)
    propagation = Propagation(land=BUILT_IN_LAND) if propagation is None else propagation
    links = links_over(ocean, radar, theory, propagation, alike=False)
    depth = links[0].depth
    tests: dict[str, Any] = {"land": propagation.land, "quality": quality}

    aimed, maps, tables, deaf = dict[str, float](), {}, [], []
    with tempfile.TemporaryDirectory() as scratch:
        with _each_kind_once():
            randoms = generator.spawn(len(links))
            for n, (pair, link) in enumerate(zip(radar.pairs, links, strict=True)):
                name = pair.receiver.name
                if pair.name != name:  # a link between two sites is named as `totals` names it
                    name += f" from {pair.transmitter.name}"
                for site in pair[1:]:
                    warn_of_a_backward_sector(site, propagation.land)
                link = replace(link, receiver=replace(link.receiver, name=name))
                beam, turned = aimed_beam(link, pair.receiver.name)
                aimed |= turned
                floor = noise_density(noise, link)
                if (clutter := sea_echo(beam, ocean, floor, snr_db)) is None:
                    deaf.append(repr(name))
                    continue
                warn_of_cell_limits([clutter])
                own = Path(scratch, f"{n + 1}_{re.sub('[^A-Za-z0-9]+', '_', name)[:64]}")
                table = record(
                    clutter, floor, own, time=moment, duration=duration, generator=randoms[n]
                )
                table |= {"bearing_step_deg": bearing_step, "average_minutes": duration / 60}
                tables.append({"name": name, **table})
                found = _radials(own, table, depth=depth, **tests)
                if beam.aim.baseline:
                    found = _trimmed(found, link, kept=folder is not None)
                maps[name] = found.assign_attrs(site=name).assign_coords(time=[moment])
        if deaf:
            message = f"Too little of the sea is heard by {', '.join(deaf)}"
            if len(maps) < 2:
                raise InputError(f"{message} for vectors. Check the sites, power and noise.")
            warn(f"{message}, so the vectors do without {'them' if deaf[1:] else 'it'}.")
        limits: dict[str, Any] = {"max_dilution": max_dilution, "use_flagged": use_flagged}
        result = totals(
            list(maps.values()), radius=radius, cell=cell, points=points, **limits, **tests
        )
        if folder is not None:
            _keep(Path(scratch), Path(folder), result, tables, limits, depth)

    _add_truth(result, maps, ocean, propagation)
    result.attrs |= result_attributes(
        TITLE,
        **settings_of(result),
        radar=radar,
        noise=noise,
        bearing_step=bearing_step,
        snr_db=snr_db,
        duration=duration,
        seed=seed,
        folder=folder,
        aimed=aimed,
        **theory.settings() | map_settings(ocean, links),
    )
    return cf_encoded(result)


@contextlib.contextmanager
def _each_kind_once() -> Iterator[None]:
    """Give only the first warning of each kind, since every link would repeat it."""
    with held_warnings() as held:
        yield
    for kind in dict.fromkeys(warning.kind for warning in held):
        first, *others = dict.fromkeys(str(warning) for warning in held if warning.kind == kind)
        warn(f"{first} There are more warnings like this." if others else first, kind=kind)


def _radials(folder: Path, table: dict[str, Any], **options: Any) -> xr.Dataset:
    """A link's map, from nothing but its files and their table [[measured]]."""
    if "pattern_file" in table:
        path, bearing = folder.parent / table["pattern_file"], table["antenna_bearing_deg"]
        options["pattern"] = read_pattern(path, antenna_bearing=bearing)
    for name, key in (("position", ""), ("transmitter", "transmitter_")):
        if (north := table.get(f"{key}latitude_deg")) is not None:
            options[name] = Position(latitude=north, longitude=table[f"{key}longitude_deg"])
    files = sorted(folder.parent.glob(table["file"]))
    return radials(
        read_radar(files, spacing=table.get("spacing_m")),
        merge=True,
        sector=table.get("sector_deg"),
        bearing_step=table["bearing_step_deg"],
        **options,
    )


def _trimmed(found: xr.Dataset, link: Link, *, kept: bool) -> xr.Dataset:
    """A bistatic map, whose ellipses cross the limits of its sites, cut to those limits."""
    current = found["normal_current"]
    seen = within_limits(link, _places(current))
    if kept and current.where(~seen).count():
        warn(
            f"The files of {link.receiver.name!r} reach beyond a site's range or sector. The twin "
            "leaves those currents out, but `totals` will use them."
        )
    return found.assign(normal_current=current.where(seen))


def _places(like: xr.DataArray) -> Position:
    axes = "latitude", "longitude"
    return Position(**{name: like[name].variable.set_dims(like.sizes).values for name in axes})


def _add_truth(
    result: xr.Dataset, maps: dict[str, xr.Dataset], ocean: Ocean, propagation: Propagation
) -> None:
    def flow(like: xr.DataArray) -> np.ndarray:
        """East and north on the cells of a variable; NaN on land."""
        here = ocean.at(places := _places(like))
        dry = propagation.land.covers(places) if propagation.land else False
        return np.where(dry, np.nan, [here.eastward_current, here.northward_current])

    like = result[COMPONENTS[0]]
    for name, values in zip(COMPONENTS, flow(like), strict=True):
        words = described(f"true {name.replace('_', ' ')}", "m s-1")
        result[f"true_{name}"] = like.dims, values.astype(np.float32), words
    errors, ranges = [], []
    for name in result["site"].values:
        found = qc.unless_bad(maps[name], "normal_current")
        (east, north), normal = flow(found), np.radians(found["normal"].values)
        squares = (found - east * np.sin(normal) - north * np.cos(normal)) ** 2
        errors.append(math.sqrt(squares.mean()))
        ranges.append(float(found["range"].where(found.notnull()).max()))
    result["radial_error"] = "site", errors, described("rms error of the radials", "m s-1")
    result["radial_range"] = "site", ranges, described("range of the farthest radial", "m")


def _keep(
    scratch: Path,
    folder: Path,
    result: xr.Dataset,
    measured: list[dict[str, Any]],
    limits: dict[str, Any],
    depth: float,
) -> None:
    """Copy the files, with the scenario that makes the same vectors from them."""
    grid = {"radius_km": result.attrs["radius"] / 1e3}
    if "point" in result.dims:
        grid["grid_file"] = "points.csv"
        rows = np.column_stack([result["longitude"], result["latitude"]])
        np.savetxt(
            scratch / "points.csv", rows, "%.12g", ",", header="longitude,latitude", comments=""
        )
    else:
        grid["cell_km"] = result.attrs["cell_size"] / 1e3
    text = f"# totals: simulated files, from `seaecho twin`.{toml_table('[totals]', grid | limits)}"
    text += toml_table("[sea]", {"depth_m": depth}) * math.isfinite(depth)
    text += "".join(toml_table("[[measured]]", table) for table in measured)
    (scratch / SCENARIO).write_text(text, "utf-8")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for each in scratch.iterdir():
            shutil.move(each, folder)
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error}. Check it and the disk.") from None


def toml_table(heading: str, keys: Mapping[str, Any]) -> str:
    """TOML spells numbers, text and their lists as JSON does."""
    values = {key: json.dumps(plain(value), ensure_ascii=False) for key, value in keys.items()}
    return f"\n{heading}\n" + "".join(f"{key} = {value}\n" for key, value in values.items())
