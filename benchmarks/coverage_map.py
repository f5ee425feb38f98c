"""Time a coverage map, a network, a forecast and the land, and hold the map against `spectrum`.

python benchmarks/coverage_map.py [SCENARIO]
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import seaecho as se
from seaecho.ocean.ocean import as_ocean, typical
from seaecho.scenario.load import load_scenario
from seaecho.scenario.ocean import on_map
from seaecho.scenario.verbs.spectrum import VERB

EXAMPLE = Path(__file__).parents[1] / "examples" / "cornwall.toml"
SNRS = ("first_order_snr", "second_order_snr")
SITES = {"Cornwall": (50.165, -5.67), "Tasmania": (-43.5, 146.0)}


def time_command(name, *arguments):
    start = time.perf_counter()
    command = [sys.executable, "-m", "seaecho", *map(str, arguments)]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{name} failed")
    memory = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    cpu = usage.ru_utime + usage.ru_stime
    print(f"{name:44}{time.perf_counter() - start:6.1f} s {cpu:6.1f} s of CPU {memory:6.2f} GB")


def disagreement(scenario, maps, cells=60):
    """The map against `spectrum`, at random sea cells and at those nearest the baselines."""
    rng, widest = np.random.default_rng(0), np.abs(maps.half_angle).max("receiver").values
    errors = []
    for eligible in (np.isfinite(widest), widest > 35):
        for row, column in rng.permutation(np.argwhere(eligible))[:cells]:
            cell = maps.isel(latitude=row, longitude=column)
            place = {"latitude_deg": cell.latitude.item(), "longitude_deg": cell.longitude.item()}
            heard = VERB.summary(se.run("spectrum", scenario, overrides={"patch": place}))
            errors += [
                [cell[name].values[n] - receiver[f"{name}_db"] for name in SNRS]
                for n, receiver in enumerate(heard["receivers"])
                if receiver["first_order_snr_db"] is not None  # a grid may have no Bragg wave
            ]
    for name, values in zip(SNRS, np.abs(errors).T, strict=True):
        print(f"{name} against spectrum: largest of {values.size} errors {values.max():.2f} dB")


def varying_against_uniform(scenario):
    """CPU time of a map over a forecast, and over one of its seas; both after a first run."""
    opened = on_map(load_scenario(scenario))
    radar, arguments = opened.build_radar(), opened.map_arguments()
    arguments |= opened.coverage.arguments("radius_km", "cell_km")
    forecast = as_ocean(
        opened.sea.build(), current=arguments.pop("current"), depth=arguments.pop("depth")
    )
    sea, depth = typical(forecast, [site.position for site in radar.receivers])
    for name, ocean in (("forecast", forecast), ("uniform sea", se.Ocean(waves=sea, depth=depth))):
        for _ in range(2):
            start = time.process_time()
            cells = int(se.coverage(ocean, radar, **arguments).hs.count())
        print(f"{f'{cells:,} cells of a {name}':44}{time.process_time() - start:15.2f} s of CPU")


def main():
    warnings.simplefilter("ignore", se.ValidityWarning)
    scenario = sys.argv[1] if len(sys.argv) > 1 else EXAMPLE
    with tempfile.TemporaryDirectory() as folder:
        data, picture = Path(folder) / "map.nc", Path(folder) / "map.png"
        time_command("the map as netCDF, compiling if need be", "coverage", scenario, "-o", data)
        time_command("the map as netCDF and PNG", "coverage", scenario, "-o", data, "-o", picture)
        maps = xr.load_dataset(data)
        network = EXAMPLE.with_name("network.toml")
        time_command("nine links, compiling if need be", "coverage", network, "-o", data)
        time_command(
            "nine links as a PNG; the aim is 20 s, 2 GB", "coverage", network, "-o", picture
        )
        time_command("their ranges", "range", network)
        time_command("one radar's range; the aim is 4 s", "range", EXAMPLE.with_name("range.toml"))

    land, total = se.LandMask(), 0.0
    for name, (latitude, longitude) in SITES.items():  # the mask is read from north to south
        site = se.Position(latitude=latitude, longitude=longitude)
        start = time.process_time()
        land.coasts(site, bearing=270, distance=50e3)
        total += time.process_time() - start
        print(f"{'the built-in land for one leg, ' + name:44}{total:15.2f} s of CPU")
    disagreement(scenario, maps)
    varying_against_uniform(EXAMPLE.with_name("forecast.toml"))  # the aim is three times at most


if __name__ == "__main__":
    main()
