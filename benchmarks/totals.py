"""Time and memory of `totals`: an hour of thirteen sites, and series of 10 and 100 hours.

The sites are those of the Mid-Atlantic Bight if their radials lie beside the checkout, and else
made-up ones of the same size. `--quick` takes 3 and 30 hours.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

REAL = Path(__file__).parents[2] / "shared" / "data" / "currents" / "mid_atlantic"
RSS_BYTES = 1 if sys.platform == "darwin" else 1024
FEW = 3 if "--quick" in sys.argv else 10
HEADER = """%CTF: 1.00\n%FileType: LLUV rdls\n%Site: S{:03}\n%TimeStamp:\n%TimeZone: "UTC" 0 0
%Origin: {} {}\n%TableColumnTypes: LOND LATD VELO HEAD\n%TableStart:\n"""


def one_hour():
    """The text of each site's file."""
    if REAL.is_dir():
        return [path.read_text() for path in sorted(REAL.glob("*.ruv"))]
    from pyproj import Geod

    bearing, distance = np.meshgrid(np.arange(70, 190, 5), 5825 * np.arange(1, 31))
    random, texts = np.random.default_rng(0), []
    for n in range(13):
        north, east, ones = 36 + 0.4 * n, -74 + 0.4 * n, np.ones(bearing.size)
        x, y, head = Geod(ellps="WGS84").fwd(
            east * ones, north * ones, bearing.ravel(), distance.ravel()
        )
        speed = 20 * np.cos(np.radians(head)) + random.normal(0, 5, head.size)
        rows = "".join(map("{:.6f} {:.6f} {:.3f} {:.3f}\n".format, x, y, speed, head % 360))
        texts.append(HEADER.format(n, north, east) + rows + "%TableEnd:\n%End:\n")
    return texts


def write_files(folder):
    for site, text in enumerate(one_hour()):
        for hour in range(10 * FEW):
            moment = (np.datetime64("2019-01-01T00:00") + np.timedelta64(hour, "h")).item()
            stamped = re.sub("%TimeStamp:.*", f"%TimeStamp: {moment:%Y %m %d %H %M %S}", text)
            (folder / f"{hour // FEW}_{hour}_{site}.ruv").write_text(stamped)


def run(folder, files):
    """The seconds of CPU and the peak memory in MB of the command, with a store."""
    scenario, store = folder / "totals.toml", folder / f"{len(files)}.zarr"
    scenario.write_text(f'[[measured]]\nfile = "{files}"\n[totals]\nradius_km = 10\ncell_km = 6\n')
    command = [sys.executable, "-m", "seaecho", "totals", scenario, "-o", store]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * RSS_BYTES / 1e6


def main():
    with tempfile.TemporaryDirectory() as name:
        write_files(folder := Path(name))
        print(f"Thirteen {'real' if REAL.is_dir() else 'made-up'} sites, on a grid of 6 km")
        for hours, files in ((1, "0_0_*.ruv"), (FEW, "0_*.ruv"), (10 * FEW, "*.ruv")):
            seconds, memory = run(folder, files)
            print(f"  the command, {hours:3} hours: {seconds:5.1f} s, {memory:.0f} MB")

        import seaecho as se

        for use_flagged, what in ((False, "read, tested and combined"), (True, "with no tests")):
            seconds = []
            for _ in range(3):
                start = time.process_time()
                se.totals(folder / "0_0_*.ruv", radius=10e3, cell=6e3, use_flagged=use_flagged)
                seconds.append(time.process_time() - start)
            print(f"  the library, one hour {what}: {min(seconds):.2f} s")


if __name__ == "__main__":
    main()
