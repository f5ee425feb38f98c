"""Refit the empirical losses and interval to working radars' ranges, leaving each out in turn.

python benchmarks/real_ranges.py

A real range over its prediction is taken to be logistic about 1, whose long tails keep one odd site
from ruling the fit. The likelihood is censored: where the processing's last cell ends a map, only
the chance of reaching at least that far counts.

The tables say nothing of the sea or the noise, so every radar has a wind of 8 m/s and rural noise.
Their other blanks take the values in `ASSUMED`. Fresh water is predicted, and is no part of a fit.
"""

import csv
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import optimize

import seaecho as se
from seaecho.radar.equipment import EQUIPMENT, RANGE_SCATTER

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
ASSUMED = {"mean_power_w": 40, "bandwidth_khz": 50, "time_utc": "2020-04-15T17:00"}
THRESHOLD_DB = {"compact": 7, "array": 10}
SOMEWHERE = se.Position(latitude=40, longitude=-74)  # for the noise of a radar with no site
TRANSMITTERS = {"BRLO": se.Position(latitude=39.736, longitude=-74.117)}
# Round values of salinity and temperature for each site's season. Other rows have 35 and 15 °C.
WATERS = {"SEAB": (31, 6), "BML1": (33, 11), "BEGU": (38, 13), "HATY": (35, 22), "BRLO": (32, 20)}
WATERS |= {"CSW": (36, 24), "LPWR": (32, 18)}
LOSSES = np.arange(0, 60, 0.1)  # dB


class Case(NamedTuple):
    name: str
    family: str
    real: float  # km
    capped: bool  # whether that is only a lower bound
    site: bool  # or else it is a published figure
    ranges: np.ndarray  # km, predicted for each of LOSSES

    def predicted(self, losses):
        return np.interp(losses[self.family], LOSSES, self.ranges)

    def inside(self, losses, scatter):
        excess = self.real / self.predicted(losses) - 1
        return excess <= scatter and (self.capped or excess >= -scatter)


def predicted(row):
    """A row's range against the loss, which only moves the threshold along the curve of SNR."""
    family, placed = row["equipment"], bool(row["latitude_deg"])
    row = ASSUMED | {key: value for key, value in row.items() if value}
    site = se.Position(x=0, y=0)
    if placed:
        site = se.Position(
            latitude=float(row["latitude_deg"]), longitude=float(row["longitude_deg"])
        )
    salinity, temperature = WATERS.get(row["site"], (0.15 if "fresh" in row["site"] else 35, 15))
    water = se.Ground.water(salinity=salinity, temperature=temperature)
    propagation = se.Propagation(water=water, land=se.LandMask() if placed else None)
    radar = se.Radar(
        frequency=float(row["frequency_mhz"]) * 1e6,
        waveform=se.FMCW(bandwidth=float(row["bandwidth_khz"]) * 1e3),
        peak_power=float(row["mean_power_w"]),
        transmitter=se.Site(TRANSMITTERS.get(row["site"], site)),
        receivers=[se.Site(site)],
        equipment=family,
        integration=float(row["integration_s"]) if "integration_s" in row else None,
        losses_db=0,
    )
    noise = se.Noise(
        environment="rural", time=row["time_utc"], position=site if placed else SOMEWHERE
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", se.ValidityWarning)
        reach = se.radar_range(
            se.pierson_moskowitz(8, 165),
            radar,
            noise=noise,
            speeds=(),
            components="first_order",
            propagation=propagation,
        )
    snr = reach["first_order_snr"].squeeze().dropna("range")[::-1]
    needed = float(row.get("threshold_db", THRESHOLD_DB[family])) + LOSSES
    ranges = np.interp(needed, np.maximum.accumulate(snr.values), snr["range"] / 1e3)
    if "range_km" in row:
        real, capped = float(row["range_km"]), row["capped"] == "True"
    else:
        ends = [float(row[key]) for key in ("range_low_km", "range_high_km") if key in row]
        real, capped = np.mean(ends), len(ends) == 1
    return Case(row["site"], family, real, capped, placed, ranges)


def cases():
    lines = [
        (REFERENCE / f"{name}_ranges.csv").read_text("utf-8").splitlines()
        for name in ("real", "more")
    ]
    return [predicted(row) for table in lines for row in csv.DictReader(table)]


def fit(cases):
    """Each family's loss in dB, and the share of a prediction that holds eight radars in ten."""
    cases = [case for case in cases if "fresh" not in case.name]
    real, capped = np.array([(case.real, case.capped) for case in cases]).T

    def misfit(values):
        losses, width = dict(zip(EQUIPMENT, values, strict=False)), np.exp(values[-1])
        ranges = np.array([case.predicted(losses) for case in cases])
        z = (real / ranges - 1) / width
        log_beyond = -np.logaddexp(0, z)
        return -np.where(capped, log_beyond, z + 2 * log_beyond - np.log(width * ranges)).sum()

    start = [30] * len(EQUIPMENT) + [-1.5]
    *losses, log_width = optimize.fmin(misfit, start, xtol=0.01, ftol=1e-3, disp=False)
    return dict(zip(EQUIPMENT, losses, strict=True)), np.exp(log_width) * np.log(0.9 / 0.1)


def left_out(case, cases):
    return fit([other for other in cases if other is not case])


def main():
    found = cases()
    losses, scatter = fit(found)
    for family, equipment in EQUIPMENT.items():
        print(f"{family}: fitted {losses[family]:.1f} dB, in use {equipment.losses_db:g} dB")
    print(f"interval: fitted {scatter:.1%} to each side, in use {RANGE_SCATTER:.0%}")
    print("left out              real km  predicted     interval")
    inside = {}
    for case in found:
        losses, scatter = left_out(case, found)
        km, inside[case.name] = case.predicted(losses), case.inside(losses, scatter)
        print(
            f"{case.name:20}{'over' * case.capped:>5}{case.real:4.0f}{km:11.0f}"
            f"{km * (1 - scatter):6.0f} to{km * (1 + scatter):4.0f}",
            "" if inside[case.name] else " outside",
        )
    sites = [inside[case.name] for case in found if case.site]
    print(f"inside: {sum(sites)} of {len(sites)} sites; {sum(inside.values())} of all {len(found)}")


if __name__ == "__main__":
    main()
