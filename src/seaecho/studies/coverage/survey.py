"""What a map and a range share: the radar, its sea, and what counts as covered."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.geometry.legs import Legs
from seaecho.geometry.look import Look
from seaecho.geometry.position import Position
from seaecho.ocean.ocean import Local, Ocean
from seaecho.propagation.land import most_forgiven
from seaecho.propagation.land_mask import LandMask
from seaecho.propagation.paths import Propagation
from seaecho.radar.link import Link
from seaecho.radar.network import links_over, map_settings, noise_density
from seaecho.radar.noise import Noise
from seaecho.radar.sites import in_sector, warn_of_a_backward_sector
from seaecho.radar.snr import snr_bins
from seaecho.radar.system import Radar
from seaecho.results import cf_encoded, decibels, described, doppler_settings, result_attributes
from seaecho.scattering.bins import bin_width, doppler_bins
from seaecho.scattering.cross_section import default_doppler
from seaecho.scattering.peaks import bragg_frequency
from seaecho.scattering.theory import Theory
from seaecho.studies.coverage.thresholds import Thresholds

# Hz. Without an integration time there is no bin to put a target in, so its clutter is averaged.
UNTIMED_TARGET_REACH = 0.05
_BOUNDS = {
    "target_cross_section": bounds.TARGET_CROSS_SECTION,
    "target_speed": bounds.TARGET_SPEED,
    "target_toward": bounds.BEARING,
    "target_reach": bounds.TARGET_REACH,
    "sideband_reach": bounds.SIDEBAND_REACH,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """Some links over an ocean, and what they must measure: the arguments of `coverage`, checked.

    What depends on the frequency or the equipment holds for the first link: see `each_link`.
    """

    ocean: Ocean
    radar: Radar
    links: list[Link]
    noise: Noise
    thresholds: Thresholds
    doppler: ArrayLike | None
    sideband_reach: float
    target_cross_section: float
    target_speed: float
    target_reach: float | None = None
    target_toward: float | None = None
    fastest_current: float = 0.0  # m/s

    @classmethod
    def of(
        cls,
        ocean: Ocean,
        radar: Radar,
        theory: Theory,
        *,
        propagation: Propagation | None,
        thresholds: Thresholds | None,
        **criteria: Any,
    ) -> Self:
        checks.instance(radar, "radar", Radar, "a Radar")
        radar.refuse_motion("range and coverage")
        if propagation is None and radar.receivers[0].position.geographic:
            propagation = Propagation(land=LandMask())
        links = links_over(ocean, radar, theory, propagation, alike=False)
        sites = {site.name: site for pair in radar.pairs for site in pair[1:]}
        for site in sites.values():
            warn_of_a_backward_sector(site, links[0].propagation.land)
        limits = Thresholds() if thresholds is None else thresholds
        return cls(ocean=ocean, radar=radar, links=links, thresholds=limits, **criteria)

    def __post_init__(self) -> None:
        checks.instance(self.noise, "noise", Noise, "a Noise(figure_db=) or Noise(environment=)")
        checks.instance(self.thresholds, "thresholds", Thresholds, "a Thresholds, or omit it")
        checks.fields(self, **_BOUNDS)

    def each_link(
        self, compute: Callable[[Self, list[Local]], Iterable[Any]], places: Sequence[Position]
    ) -> list[Any]:
        """What `compute` gives for each link at its `places`. Links that are alike go together."""
        local = {id(each): self.ocean.at(each) for each in places}
        flow = max(np.nan_to_num(here.flow[0]).max() for here in local.values())
        kinds = [
            (link.radar.frequency, link.radar.waveform, link.radar.equipment) for link in self.links
        ]
        found: dict[int, Any] = {}
        for kind in dict.fromkeys(kinds):
            numbers = [n for n, each in enumerate(kinds) if each == kind]
            part = replace(self, links=[self.links[n] for n in numbers], fastest_current=flow)
            results = compute(part, [local[id(places[n])] for n in numbers])
            found.update(zip(numbers, results, strict=True))
        return [found[n] for n in range(len(kinds))]

    @cached_property
    def bins(self) -> np.ndarray:
        """The centres, in hertz, of the bins in which the sidebands are measured."""
        radar, given = self.links[0].radar, self.doppler
        line = float(bragg_frequency(Look(), radar.frequency))
        doppler = default_doppler(radar.frequency) if given is None else doppler_bins(given)
        return snr_bins(radar, doppler, self.max_shift(0) + line + self.sideband_reach)

    def max_shift(self, speed: float) -> float:
        """The most hertz by which the current and a target of this speed can be apart."""
        return 2 * (speed + self.fastest_current) / self.links[0].radar.wavelength

    @property
    def bin_width(self) -> float:
        """The width in hertz of the radar's own Doppler bins."""
        time = self.links[0].radar.hardware.integration
        return bin_width(self.bins) if time is None else 1 / time

    @property
    def clutter_reach(self) -> float:
        """Hertz to either side of the target over which its clutter is averaged; 0 for its bin."""
        if self.target_reach is not None:
            return self.target_reach
        return 0.0 if self.links[0].radar.hardware.integration else UNTIMED_TARGET_REACH

    def in_view(self, link: Link, legs: Legs) -> np.ndarray:
        """True within both sites' sectors, and the thresholds of half angle and of steering."""
        steering = link.receiver.antenna.steering_angle(legs.bearing_from_receiver)
        return (
            legs.usable
            & (np.abs(legs.half_angle) <= self.thresholds.max_half_angle)
            & (steering <= self.thresholds.max_steering)
            & in_sector(link.transmitter, legs.bearing_from_transmitter)
            & in_sector(link.receiver, legs.bearing_from_receiver)
        )

    def margins(self, levels: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Decibels to spare for each product, the sites' `headroom` apart.

        They are minus infinity where something else rules the product out.
        """
        limits, in_view = self.thresholds, levels["in_view"] & levels["known"]
        currents = levels["first_order_snr"] - limits.current_snr_db
        waves = np.minimum(currents, levels["second_order_snr"] - limits.wave_snr_db)
        targets = decibels(self.target_cross_section) - levels["smallest_target"]
        unsaturated = (levels["saturation"] <= limits.max_saturation) & (
            levels["order_ratio"] <= limits.max_order_ratio_db
        )
        return {
            "currents": np.where(in_view, currents, -np.inf),
            "waves": np.where(in_view & unsaturated, waves, -np.inf),
            "targets": np.where(in_view, targets, -np.inf),
        }

    def covered(self, levels: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """True where each product is covered."""
        in_reach = levels["headroom"] >= 0
        return {name: (margin >= 0) & in_reach for name, margin in self.margins(levels).items()}

    def finished(self, result: xr.Dataset, title: str, **settings: Any) -> xr.Dataset:
        """A map or a range with its links' names and noise, and the survey's settings and these."""
        link, densities = self.links[0], [noise_density(self.noise, each) for each in self.links]
        result["noise"] = "receiver", densities, described("noise", "W Hz-1")
        widths = [replace(self, links=[each]).bin_width for each in self.links]
        width = ("receiver", widths) if len(set(widths)) > 1 else ((), widths[0])
        result["bin_width"] = *width, described("width of a Doppler bin", "Hz")
        if link.propagation.land is not None and settings.get("bearing") is None:
            words = described("most land that the shore tolerance forgives on any bearing", "m")
            result["forgiven_land"] = "receiver", list(map(_forgiven_land, self.links)), words
        used = {
            **{name: getattr(self, name) for name in ("radar", "noise", "thresholds", *_BOUNDS)},
            "target_reach": self.clutter_reach,
            "doppler": doppler_settings(self.bins),
            **link.theory.settings(),
            **map_settings(self.ocean, self.links),
        }
        result.attrs = result_attributes(title, **used | settings)
        return cf_encoded(result.assign_coords(receiver=self.radar.receiver_coordinate))


def _forgiven_land(link: Link) -> float:
    land, bearing = link.propagation.land, np.arange(360.0)
    assert land is not None
    sites = {(site.position, site.sector): site for site in (link.transmitter, link.receiver)}
    return max(
        most_forgiven(land, s.position, bearing[in_sector(s, bearing)]) for s in sites.values()
    )
