"""The table [quality]."""

from typing import TYPE_CHECKING

from seaecho.scenario.keys import key
from seaecho.scenario.section import Number, Section

if TYPE_CHECKING:
    from seaecho.currents.quality import Quality

Pair = tuple[Number, Number] | None


class QualitySection(Section):
    """The thresholds of the tests of radial currents. A pair is for suspect, and then for bad."""

    speed_ms: Pair = key("The speeds that a current may reach; [1.5, 2.5] if left out")
    count: Pair = key(
        "The numbers of currents at sea that a map needs; [300, 150], or fewer for a small map, if "
        "left out"
    )
    median_ms: Number | None = key(
        "How far a current may lie from the median of its neighbours; 0.3 if left out", above=0
    )
    median_cells: Number | None = key(
        "How many range cells away those may lie; 2 if left out", above=0, at_most=10
    )
    median_angle_deg: Number | None = key(
        "How many degrees away they may lie; 10 if left out", above=0, at_most=45
    )
    change_ms: Pair = key("The changes since the hour before; [0.36, 0.54] if left out")
    mean_bearing_deg: Number | None = key(
        "The usual mean bearing of the site's currents, which is not tested if left out"
    )
    mean_bearing_error_deg: Pair = key(
        "How far a map's mean bearing may lie from that; [15, 30] if left out"
    )
    half_angle_deg: Pair = key(
        "The half angles beyond which a cell is too near to a baseline; [45, 60] if left out"
    )
    coverage_fraction: Number | None = key(
        "The share of its window that a map on the clock must cover, or else be suspect; 0.5 if "
        "left out",
        at_least=0,
        at_most=1,
    )
    scatter_ms: Number | None = key(
        "How far the files of a merged map may scatter about their trend; 0.12 if left out", above=0
    )
    maps: Number | None = key(
        "How many of those files must have a current in a cell; 3, and at most half, if left out",
        at_least=1,
    )
    snr_db: Number | None = key(
        "Crossed loops' currents are suspect where the Bragg lines are weaker; 16 if left out"
    )

    def check(self) -> None:
        if self.given("mean_bearing_error_deg"):
            self.needs("mean_bearing_deg", because="mean_bearing_error_deg")

    def build(self) -> "Quality":
        from seaecho.currents.quality import Quality

        names = (name for name in type(self).model_fields if name != "coverage_fraction")
        return Quality(**self.arguments(*names, coverage="coverage_fraction"))
