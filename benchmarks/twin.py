"""Time, memory and accuracy of `twin`: compact radars, with bistatic links, and arrays.

The ocean is WCOFS off Oregon if its scenario lies beside the checkout, and else the example's. The
errors are those of the vectors whose dilution is under 1. `--quick` runs the first case alone.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
REAL = ROOT.parent / "shared" / "scenarios" / "twin.toml"
SCENARIO = REAL if REAL.exists() else ROOT / "examples" / "twin.toml"
RSS_BYTES = 1 if sys.platform == "darwin" else 1024
CASES = {
    "as it is": [],
    "another seed": ["twin.seed=2"],
    "wind from the sea": ["sea.waves.0.wind_from_deg=250"],
    "cells out to 0 dB": ["twin.snr_db=0"],
    "bistatic": ["radar.bistatic=true"],
    "arrays": ["radar.equipment=array"],
}


def run(keys):
    """The command's summary, its seconds on the clock and of CPU, and its peak memory in MB."""
    command = [sys.executable, "-m", "seaecho", "twin", SCENARIO, "--json"]
    command += [f"--set={key}" for key in keys]
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    printed = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return json.loads(printed), *seconds, usage.ru_maxrss * RSS_BYTES / 1e6


def main():
    print(f"{'WCOFS' if REAL.exists() else 'The example'}; errors in cm/s; limits 30 s and 1500 MB")
    print(f"{'':20}    rms median stated    km2 all km2  clock s  CPU s    MB")
    for name, keys in list(CASES.items())[: 1 if "--quick" in sys.argv else None]:
        summary, clock, cpu, memory = run(keys)
        best = summary["dilution_under_1"]
        errors = (f"{100 * best[f'{kind}_error_ms']:7.1f}" for kind in ("rms", "median", "stated"))
        print(
            f"{name:20}{''.join(errors)}{best['area_km2']:7.0f}{summary['area_km2']:8.0f}"
            f"{clock:9.1f}{cpu:7.1f}{memory:6.0f}"
        )


if __name__ == "__main__":
    main()
