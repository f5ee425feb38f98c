"""Accuracy of waves from a compact radar: on simulated hours, and at Bodega Bay against its buoy.

`--quick` simulates 4 hours in place of 60. Seeds below 400 were used in development. Bodega Bay's
files are not ours to ship; without them the pattern is a distorted ideal one, and there is no buoy.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import seaecho as se

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.retrieval.compact import REAL_PATTERN, errors, trial

SEEDS = range(400, 404 if "--quick" in sys.argv else 460)
RANGES_KM = [(8, 24), (5, 11), (27, 37), (37, 51)]


def simulated():
    trials = (trial(seed) for seed in SEEDS)
    found = [errors(se.retrieve(files, **options), truth) for files, options, truth in trials]
    print(f"{len(SEEDS)} simulated hours; errors in percent or degrees")
    for name, values in xr.concat(found, "seed").items():
        error, covered = values.values.T
        print(
            f"  {name:11} rms {np.sqrt(np.nanmean(error**2)):5.1f}, "
            f"mean {np.nanmean(error):+5.1f}, "
            f"worst {np.nanmax(np.abs(error)):5.1f}, {np.isnan(error).sum()} not measured; "
            f"intervals cover {covered.mean():.0%}"
        )


def bodega_bay(day):
    folder, pattern = REAL_PATTERN.parent, se.read_pattern(REAL_PATTERN)
    files = se.read_radar(folder / f"CSS_BML1_19_02_{day}_*.cs")
    records = pd.read_csv(folder / "ndbc_46013.csv", index_col=0, parse_dates=True)
    hours = (records.index.values - files["time"].mean().values) / np.timedelta64(1, "h")
    names = "hs_m", "tp_s", "waves_from_deg"
    hs, tp, waves_from = (np.interp(0, hours, records[name]) for name in names)
    print(f"{day} February 2019: the buoy has Hs {hs:.2f} m, {tp:.1f} s, from {waves_from:.0f} deg")
    options = {"pattern": pattern, "sector": (143, 323), "depth": 70}
    # The buoy gives only bulk values, so the shape of its sea is assumed.
    sea = se.jonswap(hs, tp, waves_from=waves_from, gamma=1.5, spreading=4)
    for near, far in RANGES_KM:
        cells = files.sel(range=slice(near * 1e3, far * 1e3))
        found, held = se.retrieve(cells, **options).squeeze(), se.compare(sea, cells, **options)
        low, high = found["hs_interval"].values
        misfits = held["sideband_median"].isel(look=0).values.ravel()
        share = held["line_share"].sel(bearing=slice(215, 260)).sum().item()
        even = held["even_line_share"].sel(bearing=slice(215, 260)).sum().item()
        print(
            f"  {near:2} to {far} km: Hs {found['hs']:.2f} m ({low:.2f} to {high:.2f}), "
            f"{found['tp']:.1f} s, from {found['waves_from']:.0f} deg. Sidebands over the buoy's: "
            f"{misfits.round(1)} dB, mean {np.nanmean(misfits):+.1f}. From 215 to 260 deg come "
            f"{share:.0%} of the lines, for {even:.0%} if all bearings were heard alike"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", se.ValidityWarning)
    if REAL_PATTERN.exists():
        for day in (17, 18):
            bodega_bay(day)
    simulated()
