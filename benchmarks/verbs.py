"""Wall time of each verb as a user runs it, start-up included, with the kernels compiled."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"
RUNS = {
    "cross-section": "patch",
    "spectrum": "link",
    "timeseries": "link",
    "range-doppler": "beam",
    "coverage": "cornwall",
    "range": "range",
    "compare": "measured",
    "retrieve": "measured",
    "radials": "radials",
}


def seconds(*arguments, repeats=3):
    """The best of a few runs, after one that may compile."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        command = [sys.executable, "-m", "seaecho", *map(str, arguments)]
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times[1:])


def main():
    print(f"{'--help':16}{seconds('--help'):6.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        for verb, name in RUNS.items():
            scenario = EXAMPLES / f"{name}.toml"
            data, picture = (
                seconds(verb, scenario, "-o", f"{folder}/a.{suffix}", repeats=2)
                for suffix in ("nc", "png")
            )
            print(f"{verb:16}{data:6.2f} s to netCDF {picture:6.2f} s to PNG   ({scenario.name})")
        print(f"{'thesis':16}{seconds('thesis', '-o', folder, repeats=1):6.2f} s")


if __name__ == "__main__":
    main()
