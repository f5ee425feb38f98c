"""One map from those of the files in a period."""

from collections.abc import Sequence

import numpy as np

from seaecho.currents.quality import Quality
from seaecho.currents.trace import SECTOR, CellCurrents
from seaecho.measured import qc


def merged(
    maps: Sequence[CellCurrents], quality: Quality, step: float
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The variables of the median map, and the flags that only the files' own maps can give.

    Each cell takes only the soundest kind of value that any of the maps has there.
    """
    each = CellCurrents(*(np.stack(field, axis=-1) for field in zip(*maps, strict=True)))
    # From the soundest kind to the least: plain, doubtful, foreign, both, and none.
    doubt = np.where(np.isnan(each.current), np.inf, each.doubtful + 2 * each.foreign)
    used = np.isfinite(doubt) & (doubt == doubt.min(axis=-1, keepdims=True))
    current, spread, lowest, highest = (np.where(used, field, np.nan) for field in each[:4])
    counts = each.solutions * used

    def variance(weights: np.ndarray, own: np.ndarray | float) -> np.ndarray:
        """The variance between the maps, plus the mean of their `own`."""
        shares = weights / np.where(used.any(axis=-1), weights.sum(axis=-1), np.nan)[..., None]
        mean = (shares * np.nan_to_num(current)).sum(axis=-1, keepdims=True)
        return (shares * np.nan_to_num((current - mean) ** 2 + own)).sum(axis=-1)

    speeds = {
        "normal_current": qc.median_of_known(current),
        "current_spread": np.sqrt(variance(counts, spread**2)),
        "temporal_spread": np.where(used.sum(axis=-1) > 1, np.sqrt(variance(used, 0)), np.nan),
        "lowest_current": np.fmin.reduce(lowest, axis=-1),
        "highest_current": np.fmax.reduce(highest, axis=-1),
    }
    numbers = {"solutions": counts.sum(axis=-1), "maps": used.sum(axis=-1)}
    variables = {name: values.astype(np.float32) for name, values in speeds.items()}
    variables |= {name: values.astype(np.int32) for name, values in numbers.items()}
    # One file fills most cells that are as wide as a bearing's error, but few narrower ones.
    fewest = min(quality.maps, len(maps) // 2) if step >= SECTOR else 1
    erratic = (_scatter(current) > quality.scatter) | (numbers["maps"] < fewest)
    return variables, {
        "repeatability": qc.graded(bad=erratic, evaluated=len(maps) > 2),
        "trace": qc.graded(suspect=(each.doubtful & used).any(axis=-1)),
        "interference": qc.graded(bad=(each.foreign & used).any(axis=-1)),
    }


def _scatter(current: np.ndarray) -> np.ndarray:
    """The scatter of each cell's maps about their trend, the tide. NaN for fewer than three."""
    known = np.isfinite(current)
    count = known.sum(axis=-1)

    def centred(values: np.ndarray) -> np.ndarray:
        values = np.where(known, values, 0)
        return known * (values - values.sum(axis=-1, keepdims=True) / count.clip(1)[..., None])

    time, change = centred(np.arange(known.shape[-1])), centred(current)
    trend = np.vecdot(time, change) ** 2 / np.vecdot(time, time).clip(1e-9)
    return np.sqrt(
        (np.vecdot(change, change) - trend).clip(0) / np.where(count > 2, count - 2, np.nan)
    )
