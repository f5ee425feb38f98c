"""Coverage: `spectrum` at every cell of a map, reduced to what can be measured there."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho.errors import InputError, warn
from seaecho.geometry.dilution import dilution
from seaecho.geometry.grid import Grid
from seaecho.ocean.ocean import CurrentField, Ocean, as_ocean
from seaecho.ocean.sea import SeaLike
from seaecho.propagation.land import Land
from seaecho.propagation.land_mask import LandMask
from seaecho.propagation.paths import Propagation
from seaecho.radar.noise import Noise
from seaecho.radar.sites import Site
from seaecho.radar.snr import SIDEBAND_REACH
from seaecho.radar.system import Radar
from seaecho.results import described
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.theory import Components, Orders, Theory
from seaecho.studies.coverage.cells import levels_at
from seaecho.studies.coverage.survey import Survey
from seaecho.studies.coverage.thresholds import Thresholds
from seaecho.studies.coverage.variables import PRODUCTS, as_dataset

MAX_SPECTRAL_VALUES = 2**32  # cells × receivers × bins; they take time, but no memory


def coverage(
    sea: SeaLike | Ocean,
    radar: Radar,
    *,
    noise: Noise,
    radius: float = 100e3,
    cell: float | None = None,
    target_speed: float = 7.5,
    target_toward: float | None = None,
    target_cross_section: float = 1000.0,
    target_reach: float | None = None,
    sideband_reach: float = SIDEBAND_REACH,
    thresholds: Thresholds | None = None,
    doppler: ArrayLike | None = None,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    orders: Orders = 2,
    depth: float = math.inf,
    current: CurrentField = None,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    propagation: Propagation | None = None,
) -> xr.Dataset:
    """Maps of what each receiver can measure, and the areas covered.

    Each cell is what `spectrum` gives with the beams on its centre (Gill 1999, eq. 4.62). The
    second order is interpolated between looks, which matters most for a ragged measured sea at half
    angles above 35°. See docs/coverage.md.

    Args:
        sea: One record, which is then the same everywhere, or an `Ocean` that changes with place.
        radar: One radar or a network.
        noise: The external noise.
        radius: How far the map reaches beyond the outermost sites, in metres.
        cell: The side of a cell in metres; by default a fiftieth of the radius.
        target_speed: The target's speed in m/s.
        target_toward: Its course in degrees; by default straight inwards along each normal.
        target_cross_section: The target, in m², whose covered area is wanted.
        target_reach: The clutter that passes the window is averaged within this many hertz of it.
            By default it is that of the target's own bin, or with no integration time 0.05 Hz.
        sideband_reach: The second order is the mean within this many hertz of a Bragg line.
        thresholds: What counts as covered.
        doppler: Evenly spaced bin centres, in hertz. By default they hold every peak.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: Any of "first_order", "patch", "transmitter" and "receiver". By default all,
            less that of an antenna ashore.
        orders: 2, or "all" for high seas, as in `cross_section`.
        depth: Water depth, in metres.
        current: The current, which shifts the sea's echo, or a function of place.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        propagation: Left out, it is `Propagation(land=LandMask())` for sites on the globe.

    Returns:
        Maps on `latitude` and `longitude`, or `y` and `x`, most of them for each `receiver`.
        `currents`, `current_vectors`, `waves` and `targets` are 1 where that product is covered.
        Behind them stand `first_order_snr`, `second_order_snr` and `order_ratio` in dB, `dilution`,
        `saturation`, and `smallest_target` in dBsm, and the `hs` that was used. Cells on land, on a
        site, on a link's baseline or outside the ocean are NaN. `network_currents` and the like
        combine the links, and `best_first_order_snr` and the like give the best link's level.

        `currents_area` and the like sum the cells that any link covers, in km², and
        `receiver_currents_area` does so for each link.

    Example:
        >>> site = se.Site(se.Position(x=0, y=0))
        >>> radar = se.Radar(
        ...     frequency=13.5e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=site, receivers=[site], equipment="array",
        ... )
        >>> sea, noise = se.pierson_moskowitz(8, 0), se.Noise(environment="rural")
        >>> maps = se.coverage(
        ...     sea, radar, noise=noise, radius=160e3, cell=20e3, components="first_order"
        ... )
        >>> maps.currents.sel(x=0, y=[40e3, 160e3]).values.tolist()
        [[1.0, 0.0]]
    """
    theory = Theory.of(
        coupling=coupling,
        components=components,
        orders=orders,
        transmitter_sea=transmitter_sea,
        receiver_sea=receiver_sea,
    )
    survey = Survey.of(
        as_ocean(sea, current=current, depth=depth),
        radar,
        theory,
        noise=noise,
        target_speed=target_speed,
        target_toward=target_toward,
        target_cross_section=target_cross_section,
        target_reach=target_reach,
        sideband_reach=sideband_reach,
        thresholds=thresholds,
        doppler=doppler,
        propagation=propagation,
    )
    links, land = survey.links, survey.links[0].propagation.land
    sites = [site.position for link in links for site in (link.transmitter, link.receiver)]
    grid = Grid.around(sites, radius=radius, cell=cell, layers=len(links))
    _check_size(math.prod(grid.shape) * len(links), survey.bins.size)

    at_sea = _sea_cells(grid, land)
    cells = grid.centres(at_sea)
    survey.ocean.at(cells).warn_of_gaps("Those cells are blank, and count in no area.")
    layers = levels_at(survey, [cells] * len(links))
    maps = {name: np.stack([layer[name] for layer in layers]) for name in layers[0]}
    maps |= survey.covered(maps)
    maps |= {name: maps[name].max(axis=0) for name in ("hs", "saturation")}
    maps["dilution"] = dilution(maps["half_angle"], maps["normal"], maps["currents"])
    maps["current_vectors"] = maps["dilution"] <= survey.thresholds.max_dilution
    for name in (*PRODUCTS, "dilution"):
        maps[name] = np.where(layers[0]["known"], maps[name], np.nan)

    result = as_dataset(maps, grid, at_sea, land)
    if land is not None:
        inland = np.reshape([land.inland(site) for site in sites], (-1, 2)).T
        for end, values in zip(("transmitter", "receiver"), inland, strict=True):
            words = described(f"{end}'s distance to the sea on the map of land", "m")
            result[f"{end}_inland"] = "receiver", values, words
        if isinstance(radar.transmitter, Site):
            result["transmitter_inland"] = result["transmitter_inland"][0]
    return survey.finished(result, "Coverage", radius=radius, cell=cell)


def _sea_cells(grid: Grid, land: Land | None) -> np.ndarray:
    if land is None:
        return np.ones(grid.shape, bool)
    on_land = land.covers(grid.centres())
    if on_land.all():
        raise InputError(
            "Every cell of the map is on land. Check the sites' positions, and that west and south "
            "are negative. The built-in mask counts lakes as land: for one, give sea.salinity_psu, "
            "since sea water would be far too good, and your own coast if you have it."
        )
    if not isinstance(land, LandMask) and not land.outline(grid.region).size:
        warn(
            "None of the given land lies on the map. Check that it is the right coast, and that "
            "its points are longitude and then latitude."
        )
    return ~on_land


def _check_size(spectra: int, bins: int) -> None:
    if spectra * bins > MAX_SPECTRAL_VALUES:
        raise InputError(
            f"The map needs {spectra:,} spectra of {bins:,} bins; the limit is "
            f"{MAX_SPECTRAL_VALUES:,} values. Use larger cells or fewer Doppler bins."
        )
