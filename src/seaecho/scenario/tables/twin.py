"""The table [twin]."""

from typing import Any

from seaecho import bounds
from seaecho.measured.current_map import BEARING_STEP
from seaecho.scenario.keys import key
from seaecho.scenario.section import Count, File, Number, Section


class Twin(Section):
    """What `twin` records, and whether its files are kept."""

    minutes: Number = key("Length of the record, which gives one map", 60, at_least=1, at_most=240)
    seed: Count | None = key("Repeats a run; drawn and recorded if left out", **bounds.SEED)
    bearing_step_deg: Number | None = key(
        "Width of the cells of each link's map; 5 if left out", **BEARING_STEP
    )
    snr_db: Number | None = key(
        "A link's range cells end where its Bragg lines are only this far above the noise; 10 if "
        "left out",
        **bounds.TWIN_SNR,
    )
    folder: File | None = key(
        "A new or empty folder in which to keep the simulated files, with a scenario for totals"
    )

    def options(self) -> dict[str, Any]:
        """The keywords of `twin`."""
        names = "seed", "bearing_step_deg", "snr_db", "folder"
        return {"duration": 60 * self.minutes} | self.arguments(*names)
