"""Time spectra and maps with moving sites, against the same with sites at rest."""

import time

import numpy as np

import seaecho as se

SEA, NOISE = se.pierson_moskowitz(9, 20), se.Noise(figure_db=30)
PATCH, RANGES = se.Position(x=15e3, y=26e3), 16.5e3 + 1.5e3 * np.arange(60)
ARRAY = se.LinearArray(elements=8, spacing_wavelengths=0.5)
LOOPS = se.CrossedLoop(gain_dbi=2, boresight=0)
SWAY = se.Motion(sway=1.5, sway_period=9, sway_toward=10)
SWAYS = se.Motion(sway=[1.5, 1, 0.5], sway_period=[9, 5.3, 31], sway_toward=[10, 300, 70])
SHIP, BUOY = se.Motion(speed=4, toward=90), se.Motion(follows_waves=True)
MOTIONS = {
    "ship": (None, SHIP),
    "sway and ship": (SWAY, SHIP),
    "three sways": (SWAYS, None),
    "two buoys": (BUOY, BUOY),
}
WAVEFORMS = {"sweep": se.FMCW(bandwidth=100e3), "pulse": se.Pulse(width=10e-6, period=1e-3)}
_hertz = iter(range(10**6))


def seconds(call, waveform, motions):
    """The time at a new frequency, so that no kernel is cached."""
    antenna = LOOPS if call is crossed_loops else ARRAY
    radar = se.Radar(
        frequency=13.5e6 + next(_hertz),
        waveform=waveform,
        peak_power=50,
        transmitter=se.Site(se.Position(x=0, y=0), se.Antenna(gain_dbi=2), motion=motions[0]),
        receivers=[se.Site(se.Position(x=30e3, y=0), antenna, motion=motions[1])],
    )
    start = time.perf_counter()
    call(radar)
    return time.perf_counter() - start


def spectrum(radar):
    return se.spectrum(SEA, radar, patch=PATCH, noise=NOISE)


def range_doppler(radar):
    return se.range_doppler(SEA, radar, patch=PATCH, noise=NOISE, ranges=RANGES)


def crossed_loops(radar):
    return se.range_doppler(SEA, radar, noise=NOISE, ranges=RANGES[14:34])


def main():
    print(f"{'Wall time':24}{'at rest':>9}" + "".join(f"{name:>15}" for name in MOTIONS))
    for call, rounds in ((spectrum, 15), (range_doppler, 3), (crossed_loops, 5)):
        for name, waveform in WAVEFORMS.items():
            # The motions take turns, so that a change in the machine's load meets them all.
            motions = [(None, None), *MOTIONS.values()]
            times = [[seconds(call, waveform, each) for each in motions] for _ in range(rounds)]
            still, *moving = np.median(times, axis=0)
            row = "".join(f"{each / still:13.2f} x" for each in moving)
            print(f"{f'{call.__name__}, {name}':24}{still:7.3f} s{row}", flush=True)


if __name__ == "__main__":
    main()
