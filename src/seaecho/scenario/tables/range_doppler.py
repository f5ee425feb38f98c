"""The table [range_doppler]: the cells of the map, its sea, and what is drawn at random."""

from seaecho import bounds
from seaecho.errors import InputError
from seaecho.geometry.legs import LONGEST_RANGE
from seaecho.scenario.keys import key
from seaecho.scenario.section import Count, Number, Pairs, Section, Time

_LONGEST_KM = LONGEST_RANGE / 1e3


class RangeDoppler(Section):
    """The map of `range-doppler`, and the samples of its elements."""

    min_range_km: Number | None = key(
        "Bistatic range of the first cell; just above half the baseline if left out. Crossed "
        "loops round it up to a whole number of steps",
        at_least=0,
        at_most=_LONGEST_KM,
    )
    max_range_km: Number | None = key(
        "Range at which the cells stop; if left out, after 60 cells or 300 km, past any targets",
        above=0,
        at_most=_LONGEST_KM,
    )
    range_step_km: Number | None = key(
        "Distance between cells; the waveform's range resolution if left out", at_least=1e-3
    )
    sector_deg: Pairs | None = key(
        "Two bearings from the receiver with sea between them, going clockwise, or a list of such "
        "pairs, one for each receiver. If left out, the site's own, or the half plane in front of "
        "a boresight or an array, or else the whole circle",
        min_length=1,
    )
    averages: Count | None = key(
        "Gives one noisy map, the mean of this many periodograms; the expected map if left out",
        **bounds.AVERAGES_DRAWN,
    )
    samples: Count | None = key(
        "Adds this many I/Q samples for each element and cell", **bounds.SAMPLES
    )
    sample_rate_hz: Number | None = key(
        "Complex samples a second; just enough for the Doppler bins if left out",
        **bounds.ELEMENT_SAMPLE_RATE,
    )
    seed: Count | None = key("Repeats a run; drawn and recorded if left out", **bounds.SEED)
    time: Time | None = key(
        "Time stamp of a .cs output; if left out, sea.time or else the start of 2000"
    )

    def check(self) -> None:
        if self.max_range_km is not None and self.max_range_km < (self.min_range_km or 0):
            raise InputError(
                f"max_range_km is {self.max_range_km:g}; it must be at least min_range_km, "
                f"{self.min_range_km:g}."
            )
