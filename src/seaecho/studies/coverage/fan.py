"""One link's places on a fan of bearings from its receiver, and how far it reaches on each."""

from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from seaecho.errors import InputError, Share, warn
from seaecho.geometry.position import Position
from seaecho.propagation.land import open_bearings
from seaecho.radar.equipment import RANGE_SCATTER
from seaecho.radar.link import Link
from seaecho.radar.sites import in_sector
from seaecho.radar.snr import SNRS
from seaecho.results import described
from seaecho.studies.coverage.survey import Survey

PRODUCTS = {"currents": "currents", "waves": "waves", "target": "targets"}  # and coverage's names
_CURVES = {**SNRS, "target_scnr": "target over the clutter plus noise in one bin"}
_ENDS = {"low": 1 - RANGE_SCATTER, "high": 1 + RANGE_SCATTER}
_BEAM_EDGE = 10  # a fixed beam ends where its gain has fallen by this factor


class Fan(NamedTuple):
    """The places at sea on the bearings from one receiver."""

    link: Link
    ranges: np.ndarray
    used: np.ndarray  # for each bearing
    at_sea: np.ndarray  # (used bearings, ranges)
    places: Position  # those at sea, flat

    @classmethod
    def of(cls, survey: Survey, link: Link, bearings: np.ndarray, ranges: np.ndarray) -> Self:
        site, land = link.receiver, link.propagation.land
        used = _open_and_in_view(survey, link, bearings) if bearings.size > 1 else np.array([True])
        places = site.position.moved(bearing=bearings[used, None], distance=ranges)
        at_sea = np.ones(places.shape, bool) if land is None else ~land.covers(places)
        if not at_sea.any():
            raise InputError(f"There is no sea on that bearing from {site.name!r}. Check it.")
        here = survey.ocean.at(places).select(at_sea.ravel()).refuse_if_unknown()
        return cls(link, ranges, used, at_sea, here.places)

    def reach(
        self, survey: Survey, levels: dict[str, np.ndarray], *, with_hs: bool
    ) -> dict[str, xr.Variable]:
        """The link's ranges on its bearings, and its median levels at each range."""
        if not levels["in_view"].any():
            warn(f"{self.link.receiver.name!r} cannot look along that bearing, so it has no range.")
        margins, covered = survey.margins(levels), survey.covered(levels)
        levels["target_scnr"] = margins["targets"] + survey.thresholds.target_scnr_db
        headroom = self._on_rays(np.where(levels["in_view"], levels["headroom"], -np.inf), -np.inf)
        blank = self._on_rays(~levels["known"], False)
        found = {}
        for name, words in _CURVES.items():
            rays = np.where(headroom >= 0, self._on_rays(levels[name], -np.inf), -np.inf)
            median = np.ma.median(np.ma.masked_array(rays, blank), axis=0).filled(np.nan)
            median[~np.isfinite(median)] = np.nan
            found[name] = xr.Variable("range", median, described(words, "dB"))
        if with_hs:
            hs = self._by_bearing(self._on_rays(levels["hs"], np.nan)).T
            found["hs"] = xr.Variable(
                ("range", "bearing"), hs, described("significant wave height", "m")
            )

        # No radar, however good, sees past a coast or a site's max_range.
        limit = np.where(headroom[:, -1] >= 0, np.inf, _farthest(headroom, self.ranges))
        cut_short = np.zeros(len(blank), bool)
        for name, product in PRODUCTS.items():
            reached = self._on_rays(covered[product], False)
            unlimited = _farthest(self._on_rays(margins[product], -np.inf), self.ranges)
            unlimited *= reached.any(axis=1)
            ends_blank = _ends_blank(reached, blank, headroom >= 0)
            cut_short |= ends_blank & (reached.any(axis=1) | (name == "currents"))
            if unlimited.any():  # it may have been measured in the blank, so zero would mislead
                unlimited[ends_blank & (unlimited == 0)] = np.nan
            found |= self._ranges(name, unlimited, limit)
        if cut_short.any():
            warn(
                f"The ocean has no value where the range of {self.link.receiver.name!r} ends"
                f"{Share(int(cut_short.sum()), cut_short.size, 'bearings')}, so there it is too "
                "short, or blank. Give files that cover more of the sea."
            )
        return found

    def _ranges(
        self, name: str, unlimited: np.ndarray, limit: np.ndarray
    ) -> dict[str, xr.Variable]:
        """A product's range, from how far it is heard on each bearing and how far one can see."""
        words = f"greatest range for {'the target' if name == 'target' else name}"
        reach, radar = np.minimum(unlimited, limit), self.link.radar
        found = {
            f"{name}_range": xr.Variable((), np.nanmedian(reach), described(words, "m")),
            f"{name}_range_by_bearing": xr.Variable(
                "bearing", self._by_bearing(reach), described(f"{words} on each bearing", "m")
            ),
        }
        empirical = radar.equipment is not None and radar.losses_db is None
        for end, factor in _ENDS.items():
            value = np.nanmedian(np.minimum(factor * unlimited, limit)) if empirical else np.nan
            attrs = described(f"{end} end of the empirical 80 % interval of the {words}", "m")
            found[f"{name}_range_{end}"] = xr.Variable((), value, attrs)
        return found

    def _on_rays(self, values: np.ndarray, on_land: float) -> np.ndarray:
        rays = np.full(self.at_sea.shape, on_land)
        rays[self.at_sea] = values
        return rays

    def _by_bearing(self, values: np.ndarray) -> np.ndarray:
        """Values of the bearings that are used, with NaN on the others."""
        everywhere = np.full((self.used.size, *values.shape[1:]), np.nan)
        everywhere[self.used] = values
        return everywhere


def _ends_blank(covered: np.ndarray, blank: np.ndarray, visible: np.ndarray) -> np.ndarray:
    """True for the rays on which the first visible place past all the covered ones is blank."""
    beyond = visible & (np.cumsum(covered[:, ::-1], axis=1)[:, ::-1] == 0)
    return beyond.any(axis=1) & blank[np.arange(len(blank)), beyond.argmax(axis=1)]


def _open_and_in_view(survey: Survey, link: Link, bearings: np.ndarray) -> np.ndarray:
    """True on the bearings over which a link's median is taken."""
    site, monostatic = link.receiver, link.transmitter.position == link.receiver.position
    at_sea = np.isin(bearings, open_bearings(link.propagation.land, site.position))
    if not at_sea.any():
        raise InputError(
            f"The receiver of {site.name!r} sees no open sea. Check its position, and that west "
            "and south are negative. The built-in mask counts lakes as land: for one, give "
            "sea.salinity_psu, since sea water would be far too good. Or give one bearing."
        )
    used = at_sea & (site.antenna.steering_angle(bearings) <= survey.thresholds.max_steering)
    # A fixed beam is not turned to each bearing, so only those within it count.
    for each in (site, link.transmitter) if monostatic else (site,):
        gain = each.antenna.gain(bearings)
        used &= (gain >= gain.max() / _BEAM_EDGE) & in_sector(each, bearings)
    if not used.any():
        raise InputError(
            f"The antennas of {site.name!r} face no open sea on any bearing that is tried. Check "
            "their boresights and that the sector runs clockwise, or give one bearing."
        )
    return used


def _farthest(margin: np.ndarray, ranges: np.ndarray) -> np.ndarray:
    """Where each row of margins last falls through zero; zero if it is never above."""
    covered, rows = margin >= 0, np.arange(len(margin))
    last = ranges.size - 1 - covered[:, ::-1].argmax(axis=1)
    following = np.minimum(last + 1, ranges.size - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = margin[rows, last] / (margin[rows, last] - margin[rows, following])
    share = np.where(np.isfinite(share), share, 0)
    return covered.any(axis=1) * (ranges[last] + share * (ranges[following] - ranges[last]))
