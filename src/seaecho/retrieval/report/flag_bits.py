"""A retrieval's flags as a CF flag variable, which survives `xarray.concat`."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

# A flag's place is its bit in stored results. Add new ones at the end, and never remove one.
FLAG_NAMES = (
    "line_spacing",
    "one_line",
    "clipped",
    "looks_disagree",
    "low_snr",
    "saturation",
    "poor_geometry",
    "ambiguous_wind",
    "poor_fit",
    "interference",
    "no_second_order",
    "spread_lines",
    "merged_lines",
    "no_bragg_lines",
    "wide_beam",
    "masked_line",
)


def flag_variable(raised: Iterable[str]) -> xr.Variable:
    """The sum of the masks of the flags that are `raised`. There is room for 31 flags."""
    masks = {name: 1 << bit for bit, name in enumerate(FLAG_NAMES)}
    attrs = {
        "long_name": "quality flags of the retrieval; 0 if none is raised",
        "standard_name": "quality_flag",
        "flag_masks": np.array(list(masks.values()), np.int32),
        "flag_meanings": " ".join(masks),
    }
    return xr.Variable((), np.int32(sum(masks[name] for name in set(raised))), attrs)
