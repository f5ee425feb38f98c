"""Time a retrieval, and validate it on synthetic seas and against the Wave Hub buoy.

    python benchmarks/retrieval.py [speed] [wavehub] [twins] [synthetic] [weak] [field]
                                   [--cases N] [--data DIR]

Each synthetic case has two receivers, 1,024 bins and ideal lines, and each bin scatters as the mean
of 32 periodograms. The noise is 40 dB below the highest bin of the second order in `synthetic`,
and below that of the Bragg lines in `weak`. `field` has the faults of a shore radar, and `twins`
puts such radars under the Wave Hub buoy's seas, to show what an exact theory would miss by.
"""

import argparse
import itertools
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import seaecho as se

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from tests.retrieval import field, synthetic, wavehub  # noqa: E402


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


def speed(_):
    times = []
    for seed in range(8):
        spectra, radar, _ = synthetic.trial(seed)
        wall, cpu = time.perf_counter(), time.process_time()
        se.retrieve(spectra, **radar)
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    (wall, cpu), slowest = np.median(times[1:], axis=0), np.max(times[1:], axis=0)[0]
    print(
        f"Two looks, each time a new geometry: median {wall:.2f} s ({cpu:.2f} s of CPU), "
        f"slowest {slowest:.2f} s; the first, which loads the kernels, {times[0][0]:.2f} s"
    )


def trials(cases, title, trial, **measurement):
    errors, covered, flagged = [], [], 0
    for seed in range(cases):
        spectra, radar, truth = trial(seed, **measurement)
        result = se.retrieve(spectra, **radar)
        errors.append(synthetic.errors(result, truth))
        covered.append(synthetic.covered(result, truth))
        flagged += "low_snr" in result.attrs["flags"]
    print(f"{cases} cases, {title}; {flagged} flagged low_snr")
    units = {"hs": "%", "current": "cm/s", "tp": "s", "wind_from": "deg", "waves_from": "deg"}
    for name, unit in units.items():
        values = np.array([each[name] for each in errors])
        print(
            f"  {name:12}rms {rms(values):5.2f} {unit:5}mean {values.mean():+6.2f}   worst "
            f"{np.abs(values).max():6.1f} (seed {np.abs(values).argmax()})"
        )
    shares = (f"{name} {np.mean([each[name] for each in covered]):.0%}" for name in covered[0])
    print("  90 % intervals cover:", ", ".join(shares))


def ideal(options, of):
    trials(options.cases, f"noise 40 dB below the {of}", synthetic.trial, of=of)


def has_data(options):
    if not options.data.is_dir():
        print(f"No Wave Hub data in {options.data}; they are not distributed with seaecho.")
    return options.data.is_dir()


def twins(options):
    """Each event again and again, with its buoy's sea, its current and its signal to noise."""
    if not has_data(options):
        return
    random, misses = np.random.default_rng(0), []
    for _, spectra, radar, buoy, _ in wavehub.events(options.data):
        real = se.retrieve(spectra, **radar)
        current = se.Current(speed=real.current_speed.item(), toward=real.current_toward.item())
        looks = list(zip(real.normal.values, real.line_snr.max("side").values, strict=True))
        copies = (
            [field.record(buoy, normal, current, random, snr=snr, **radar) for normal, snr in looks]
            for _ in range(options.cases // 4)
        )
        misses.append([float(se.retrieve(each, **radar).hs - buoy.hs) for each in copies])
    of_four = rms(np.array(list(itertools.product(*misses))).T)
    print(
        f"Twins of the four events: Hs bias {np.mean(misses):+.2f} m; rms of four, 5, 50 and 95 %: "
        f"{np.percentile(of_four, [5, 50, 95]).round(2)} m; "
        f"{np.mean(of_four < 0.15):.0%} are below 0.15 m"
    )


def against_the_buoy(options):
    if not has_data(options):
        return
    print("Sidebands of the stronger line, measured minus model in dB: median (scatter) of spectra")
    for coupling in ("perturbation", "gill1999", "hydrodynamic"):
        for label, components in (("", ["first_order", "patch"]), ("with antenna terms", None)):
            rows = wavehub.stronger_sidebands(
                options.data, coupling=coupling, components=components
            )
            (inner, outer), scatter = np.nanmedian(rows, axis=0), np.nanstd(rows, axis=0)
            print(
                f"  {coupling:13}{label:19}inner {inner:+.1f} ({scatter[0]:.1f})   "
                f"outer {outer:+.1f} ({scatter[1]:.1f})"
            )
    print("Retrieved / buoy")
    misses = []
    for name, spectra, radar, buoy, hs in wavehub.events(options.data):
        found = se.retrieve(spectra, **radar)
        low, high = found["hs_interval"].values
        turn = synthetic.turn(found["waves_from"] - buoy.waves_from)
        misses.append([found["hs"] - hs, found["tp"] - buoy.tp, turn])
        print(
            f"  {name}  Hs {found.hs:.2f} ({low:.2f} to {high:.2f}) / {hs:.2f} m   Tp "
            f"{found.tp:.1f} / {buoy.tp:.1f} s   from {found.waves_from:.0f} / "
            f"{buoy.waves_from:.0f} deg   misfit {found.model_error:.1f} dB  {found.attrs['flags']}"
        )
    print("  rms: Hs {:.2f} m, Tp {:.2f} s, direction {:.0f} deg".format(*rms(misses)))


PARTS = {
    "speed": speed,
    "wavehub": against_the_buoy,
    "twins": twins,
    "synthetic": lambda options: ideal(options, "second order"),
    "weak": lambda options: ideal(options, "lines"),
    "field": lambda options: trials(options.cases, "with a shore radar's faults", field.trial),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data" / "wavehub")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    warnings.simplefilter("ignore", se.ValidityWarning)
    for part in options.parts or PARTS:
        PARTS[part](options)


if __name__ == "__main__":
    main()
