"""Time range-Doppler maps, and measure the error that sharing kernels adds."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import xarray as xr

import seaecho as se
from seaecho.ocean.ocean import Ocean
from seaecho.ocean.single import one_sea
from seaecho.radar.beam import Beam
from seaecho.radar.network import receiver_links
from seaecho.results import decibels
from seaecho.scattering.bins import bin_edges
from seaecho.scattering.looks.table import LookTable
from seaecho.scattering.theory import Theory

DOPPLER = np.linspace(-1, 1, 512)
RANGES = 16.5e3 + 1.5e3 * np.arange(60)
NOISE = se.Noise(figure_db=30)
WIDE = se.Antenna(gain_dbi=5, beamwidth=120, boresight=0)
ARRAY = se.LinearArray(elements=16, spacing_wavelengths=0.5, boresight=0)
SWEEP, PULSE = se.FMCW(bandwidth=100e3), se.Pulse(width=10e-6, period=1e-3)
MODEL = se.pierson_moskowitz(9, 310) + se.jonswap(1.2, 13, waves_from=20, gamma=7, spreading=30)
SEAS = {"model": MODEL, "gridded": MODEL.efth(0.035 * 1.1 ** np.arange(32), np.arange(0, 360, 10))}


def radar(antenna=WIDE, waveform=SWEEP, frequency=13.5e6):
    return se.Radar(
        frequency=frequency,
        waveform=waveform,
        peak_power=50,
        transmitter=se.Site(se.Position(x=0, y=0), se.Antenna(gain_dbi=2)),
        receivers=[se.Site(se.Position(x=30e3, y=0), antenna)],
    )


def time_map(name, sea, antenna=WIDE, waveform=SWEEP, **more):
    """The best of three, each at a new frequency so that it finds no kernel cached."""
    walls, cpus = [], []
    for hertz in range(3):
        station = radar(antenna, waveform, 13.5e6 + hertz)
        wall, cpu = time.perf_counter(), time.process_time()
        se.range_doppler(sea, station, noise=NOISE, ranges=RANGES, doppler=DOPPLER, **more)
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{name:44}{min(walls):6.2f} s  {min(cpus):6.2f} s of CPU  {megabytes:5.0f} MB"


def shared_and_own(sea, half_angle, normal, components=None):
    """Total cross sections of looks from the table, and with a kernel each."""
    theory = {"frequency": 13.5e6, "components": components}
    looks = {"half_angle": half_angle, "normal": normal, "frequency": 13.5e6, "max_doppler": 1.01}
    table = LookTable(one_sea(sea), Theory.of(components=components), SWEEP.response, **looks)
    look = se.Look(half_angle=xr.DataArray(half_angle), normal=xr.DataArray(normal))
    shape = {"patch_width": SWEEP.patch_width, "range_response": "fmcw"}
    own = se.cross_section(sea, look, doppler=DOPPLER, **shape, **theory)
    return sum(table.spectra(bin_edges(DOPPLER)).values()), own.total.values


def report_error(name, shared, own, within_db):
    strong = decibels(own / own.max(axis=-1, keepdims=True)) > -within_db
    error = decibels(shared[strong] / own[strong])
    power = np.abs(decibels(shared.sum(axis=-1) / own.sum(axis=-1))).max()
    rms = np.sqrt(np.mean(error**2))
    print(f"{name:44}rms {rms:.3f}  worst bin {np.abs(error).max():.2f}  power {power:.3f} dB")


def main():
    print("60 ranges x 512 bins, four components, 30 km baseline")
    jobs = [
        *((f"120-degree beam, {name} sea", sea, {}) for name, sea in SEAS.items()),
        ("120-degree beam, model sea, pulses", MODEL, {"waveform": PULSE}),
        ("16 elements, with 512 samples of each", MODEL, {"antenna": ARRAY, "samples": 512}),
    ]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:  # each has its own peak of memory
        for name, sea, more in jobs:
            print(fresh.submit(time_map, name, sea, **more).result())

    print("\nError of sharing in the patch term of single looks, over its strongest 30 dB")
    rng = np.random.default_rng(0)
    for name, sea in SEAS.items():
        for low, high in ((0, 60), (60, 80), (80, 89.9)):
            half_angle = rng.uniform(low, high, 12) * rng.choice([-1, 1], 12)
            spectra = shared_and_own(sea, half_angle, rng.uniform(0, 360, 12), "patch")
            report_error(f"{name} sea, half angles {low} to {high}", *spectra, 30)

    print("\nError of sharing in the 120-degree beam (every third patch), over its strongest 60 dB")
    beam = Beam.of(receiver_links(MODEL, radar(), Theory.of(), None)[0], None, None)
    for bistatic_range in RANGES[[0, 20]]:
        patches = beam.patches(np.array([bistatic_range]), Ocean(waves=MODEL))
        legs, power = patches.legs.select(slice(None, None, 3)), patches.power[::3]
        shared, own = shared_and_own(MODEL, legs.half_angle, legs.normal)
        report_error(f"model sea, {bistatic_range / 1e3:g} km", power @ shared, power @ own, 60)


if __name__ == "__main__":
    main()
