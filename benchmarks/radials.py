"""Time and memory of `seaecho radials`: for one file, and for ten times as many files.

The files are simulated, and are as large as a 46 MHz SeaSonde's: 63 cells of 1,024 bins. They take
0.8 GB in the temporary folder. `--quick` uses a tenth as many. One file is also timed
against release 0.2.0, which had no tests of quality, if git has that commit.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np

import seaecho as se

ROOT, RELEASE = Path(__file__).parents[1], "a0e618e"
EXAMPLES = ROOT / "examples"
RSS_BYTES = 1 if sys.platform == "darwin" else 1024
FEW = 3 if "--quick" in sys.argv else 30
LARGE = {
    "radar.frequency_mhz": 46.5,
    "radar.bandwidth_khz": 800,
    "doppler.bins": 1024,
    "range_doppler.max_range_km": 11.9,
    "sea.current_speed_ms": 0.3,
    "sea.waves.wind_speed_ms": 4,
}


def write_files(folder):
    heard = se.run("range-doppler", EXAMPLES / "compact.toml", overrides=LARGE)
    for n in range(10 * FEW):
        moment = np.datetime64("2024-04-04T00:00") + np.timedelta64(10 * n, "m")
        se.write_cross_spectra(heard, folder / f"{n // FEW}_{n}.cs", time=moment)


def one_file(path):
    pattern, seconds = se.CrossedLoop(gain_dbi=0, boresight=270).pattern, []
    for _ in range(6):
        start = time.perf_counter()
        se.radials(se.read_radar(path), pattern=pattern)
        seconds.append(time.perf_counter() - start)
    print(np.median(seconds))


def against_the_release(path):
    def timed(source):
        command = [sys.executable, "-W", "ignore", __file__, "--one", path]
        return float(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(source)}))

    archive = subprocess.run(["git", "archive", RELEASE, "src"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        print(f"One file, read and turned into currents: {timed(ROOT / 'src'):.3f} s")
        return
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(path.parent, filter="data")
    now, then = np.median(
        [[timed(root / "src") for root in (ROOT, path.parent)] for _ in range(3)], 0
    )
    print(f"One file, read and turned into currents: {now:.3f} s, or {now / then:.2f} of 0.2.0's")


def many_files(files, store):
    command = [sys.executable, "-m", "seaecho", "radials", EXAMPLES / "radials.toml", "--json"]
    command += ["-o", store, f"--set=measured.file={files}"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as job:
        summary = json.load(job.stdout)
        _, _, usage = os.wait4(job.pid, 0)
    seconds, memory = time.perf_counter() - start, usage.ru_maxrss * RSS_BYTES
    cpu = usage.ru_utime + usage.ru_stime
    assert summary["failed_maps"] == 0 and not summary["skipped_files"]
    print(
        f"{summary['files']:4} files to Zarr: {seconds:5.1f} s ({cpu:5.1f} s of CPU), "
        f"{seconds / summary['files']:.3f} s a file, {memory / 1e9:.2f} GB of memory"
    )


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own, because a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, __file__, *sys.argv[1:], "--write", name], check=True)
        many_files(folder / "0_*.cs", folder / "few.zarr")
        many_files(folder / "*.cs", folder / "many.zarr")
        against_the_release(folder / "0_0.cs")


if __name__ == "__main__":
    if "--write" in sys.argv:
        write_files(Path(sys.argv[-1]))
    elif "--one" in sys.argv:
        one_file(sys.argv[-1])
    else:
        main()
