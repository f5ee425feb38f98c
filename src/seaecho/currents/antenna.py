"""The health of an antenna, as the sea's own echo shows it.

A strong Doppler bin from one bearing gives the channels' voltages e. With a the nearest normalised
steering vector, the misfit is 1 − |aᴴe|². A healthy site's lies anywhere from 0.004 to 0.05, so no
one threshold serves. Instead each possible fault is undone, to see whether that fits better.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from seaecho.currents.music import eigen
from seaecho.errors import warn
from seaecho.geometry.look import radio_wavenumber
from seaecho.geometry.position import compass, turn
from seaecho.measured import qc
from seaecho.measured.lines.finder import NOISE_SHARE, LineBins, find_line_bins, quantile
from seaecho.radar.crossed_loop import loop_response
from seaecho.signal.periodogram import DEFAULT_SEGMENT

# A fault's place is its bit in stored results. Add new ones at the end.
FAULTS = ("dead", "weak", "reversed", "swapped", "misfit", "on_land")
LOOP_CHANNELS = ("loop 1", "loop 2", "the monopole")

# These are empirical, from three healthy SeaSondes and a WERA, and from faults made in their files.
_STRONG = 30.0  # times the noise; such a bin shows the antenna rather than the noise
_ONE_BEARING = 10.0  # the ratio of the two largest eigenvalues, above which a bin has one bearing
_FEWEST_BINS, _MOST_BINS = 20, 120  # strong bins; fewer tell nothing, and more only take time
_MOST_BEARINGS = 72  # of a pattern are tried, which is one in 5°
_DEAD = 2.0  # times its own noise; a channel that hears the strong bins no better hears no sea
# The ratios by which a repair must lower the misfit. A gain, and still more a phase, can also make
# up for the errors of a healthy pattern.
_BETTER = {"reversed": 1.15, "swapped": 1.15, "weak": 1.5, "misfit": 2.0}
_WORST_MISFIT = 0.1  # twice that of the worst healthy site; more is suspect, and twice as much bad
_LEAST_MISFIT = 1e-3  # even a perfect pattern has this, since its bearings are some degrees apart
_WIDE_SECTOR = 90.0  # degrees; a narrower one may be chosen where the echo is faint
_EMPTY_SECTOR = 0.25  # of the echo that a sector would have if it came from all round
_LOSSES = (6, 10, 15, 20, 30, 40)  # dB; those of a weak channel that are tried
_DRIFTS = (-135, -90, -45, 45, 90, 135)  # degrees; the same for a channel's phase
_SLIGHT_DRIFT = 45  # degrees; one that is no greater only makes the currents suspect
_WEAK, _VERY_WEAK = 10, 20  # dB; the least loss that needs no pattern, in an array and in loops


class Fault(NamedTuple):
    kind: str  # one of `FAULTS`
    flag: int  # what it makes of the currents
    words: str


class Health(NamedTuple):
    """`faults` is None if the echo is too weak to tell. Only loops have amplitudes and phases."""

    faults: list[Fault] | None
    amplitudes: np.ndarray = np.full(2, np.nan)
    phases: np.ndarray = np.full(2, np.nan)

    @property
    def flag(self) -> int:
        if self.faults is None:
            return qc.NOT_EVALUATED
        return max((fault.flag for fault in self.faults), default=qc.GOOD)

    def with_fault(self, fault: Fault | None) -> "Health":
        """With a further fault, unless one that would explain it is known."""
        if fault is None or self.flag == qc.BAD:
            return self
        return self._replace(faults=[*(self.faults or ()), fault])

    @property
    def bits(self) -> int:
        return sum({1 << FAULTS.index(fault.kind) for fault in self.faults or ()})

    def warn(self) -> None:
        """Faults of one kind share a warning, since a run of many times tells one of each kind."""
        for kind in FAULTS:
            if alike := [fault for fault in self.faults or () if fault.kind == kind]:
                words, flag = " ".join(x.words for x in alike), qc.MEANINGS[alike[0].flag]
                warn(f"{words} Its currents are flagged {flag}.", kind=f"antenna {kind}")


class Echo(NamedTuple):
    """Strong bins of the Bragg lines."""

    matrices: np.ndarray  # (bins, channels, channels)
    noise: np.ndarray  # (bins, channels)


def strong_echo(matrices: np.ndarray, bins: LineBins, find: Callable[..., LineBins]) -> Echo:
    """From cross spectra on (range, bins, 3, 3), and what `find` gave for the monopole."""
    cell, place = _strong_bins(matrices[..., 2, 2].real, bins)
    if cell.size < _FEWEST_BINS:  # the monopole may be dead
        loops = (matrices[..., 0, 0] + matrices[..., 1, 1]).real
        cell, place = _strong_bins(loops, find(loops))
    channels = np.einsum("nbcc->ncb", matrices[cell, ::8]).real  # some bins suffice for the noise
    return Echo(matrices[cell, place].astype(complex), quantile(channels, NOISE_SHARE)[..., 0])


def loop_health(echoes: Sequence[Echo], pattern: xr.Dataset | None) -> Health:
    """The health of crossed loops. With no pattern, only a dead or very weak channel shows."""
    matrices, noise = map(np.concatenate, zip(*echoes, strict=True))
    if len(matrices) < _FEWEST_BINS:
        return Health(None)
    power = np.diagonal(matrices, axis1=1, axis2=2).real
    if dead := _dead(power, noise, LOOP_CHANNELS, qc.BAD):
        return Health(dead)
    response = None if pattern is None else loop_response(pattern)
    ideal = pattern is not None and bool(pattern.attrs.get("ideal"))
    amplitudes, phases = _calibration(matrices, response if ideal else None)
    if (weak := _weak(power, LOOP_CHANNELS, _VERY_WEAK, qc.BAD)) or response is None:
        return Health(weak, amplitudes, phases)

    values, vectors = eigen(matrices)
    voltages = vectors[values[:, 2] > _ONE_BEARING * values[:, 1], :, 2]
    if len(voltages) < _FEWEST_BINS:
        return Health(None, amplitudes, phases)
    steering = response[:: len(response) // _MOST_BEARINGS + 1]
    misfit, fault = _best_repair(_some(voltages), steering, _loop_repairs(ideal))
    if not fault and misfit > _WORST_MISFIT:
        remedy = "Check the cables, and measure the pattern again."
        if ideal:
            remedy = f"{loops_in_words(amplitudes, phases)} Give those, or a measured pattern."
        words = f"The antenna's pattern does not fit the sea's echo: the misfit is {misfit:.2f}."
        flag = qc.BAD if misfit > 2 * _WORST_MISFIT and not ideal else qc.SUSPECT
        fault = Fault("misfit", flag, f"{words} {remedy}")
    return Health([fault] if fault else [], amplitudes, phases)


def array_health(samples: xr.Dataset, bragg: float) -> Health:
    """The health of an array. Without its spacing, only a dead or weak antenna can be told."""
    first = samples.isel(time=slice(DEFAULT_SEGMENT)).transpose("range", "time", "element", ...)
    series, size = first["in_phase"].values + 1j * first["quadrature"].values, first.sizes["time"]
    spectra = np.fft.fftshift(np.fft.fft(series * np.blackman(size)[:, None], axis=1), axes=1)
    doppler = np.fft.fftshift(np.fft.fftfreq(size, 1 / samples.attrs["sweep_rate"]))
    power = np.abs(spectra) ** 2
    bins = find_line_bins(power.mean(axis=-1), doppler, bragg, ranges=samples["range"].values)
    cell, place = _strong_bins(power.mean(axis=-1), bins)
    if cell.size < _FEWEST_BINS:
        return Health(None)
    names = [f"antenna {n}" for n in range(1, spectra.shape[-1] + 1)]
    noise, power = np.median(power, axis=1)[cell], power[cell, place]
    faults = _dead(power, noise, names, qc.SUSPECT) or _weak(power, names, _WEAK, qc.SUSPECT)
    if not faults and "element_offset" in samples:
        lead = radio_wavenumber(samples.attrs["frequency"]) * samples["element_offset"].values
        steering = np.exp(1j * np.outer(np.linspace(-1, 1, 4 * len(names)), lead))
        _, fault = _best_repair(spectra[cell, place], steering, _rewirings(names, qc.SUSPECT))
        faults = [fault] if fault else []
    # The other antennas still form a beam, unless a quarter of them fail.
    flag = qc.BAD if 4 * len(faults) >= len(names) else qc.SUSPECT
    return Health([fault._replace(flag=flag) for fault in faults])


def _strong_bins(power: np.ndarray, bins: LineBins) -> np.ndarray:
    return _some(np.argwhere(bins.lines & (power > _STRONG * bins.floor))).T


def _some(values: np.ndarray) -> np.ndarray:
    return values[:: len(values) // _MOST_BINS + 1]


def _dead(power: np.ndarray, noise: np.ndarray, names: Sequence[str], flag: int) -> list[Fault]:
    dead = np.flatnonzero(np.mean(power > _DEAD * noise, axis=0) <= 0.5).tolist()
    words = "{} is dead: it hears none of the sea's echo. Check its cable and its amplifier."
    return [Fault("dead", flag, words.format(names[n].capitalize())) for n in dead]


def _weak(power: np.ndarray, names: Sequence[str], least: float, flag: int) -> list[Fault]:
    shares = (power / power.sum(axis=1, keepdims=True)).mean(axis=0)
    losses = 10 * np.log10(np.median(shares) / shares)
    return [_weak_fault(name, x, flag) for name, x in zip(names, losses, strict=True) if x > least]


def _weak_fault(name: str, loss: float, flag: int) -> Fault:
    words = f"{name.capitalize()} is weak, by about {loss:.0f} dB. Check its cable and amplifier."
    return Fault("weak", flag, words)


def _calibration(matrices: np.ndarray, ideal: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """The loops' amplitudes A and phases, if they are otherwise ideal.

    Then P₁/A₁² + P₂/A₂² = P₃ in every bin, and a loop's cross spectrum with the monopole has the
    loop's phase or its opposite. Of those two, the one nearer to an `ideal` pattern's is given.
    """
    relative = matrices / matrices[:, 2:, 2:].real
    powers = np.diagonal(relative, axis1=1, axis2=2).real[:, :2]
    # Each bin has the same say, however weak the monopole happens to be in it.
    scale = 1 / (1 + (powers / powers.mean(axis=0)).mean(axis=1))
    gains = np.linalg.lstsq(powers * scale[:, None], scale)[0]
    phases = np.angle((relative[:, :2, 2] ** 2 * scale[:, None]).sum(axis=0), deg=True) / 2
    if ideal is not None:
        # 3/8 of the way round a whole pattern is 45° from loop 1, where both loops are positive.
        given = np.angle(ideal[len(ideal) * 3 // 8, :2], deg=True)
        phases = turn(given + turn(2 * phases, 2 * given) / 2, 0)
    return np.where(gains > 0, gains, np.nan) ** -0.5, phases


def _best_repair(
    voltages: np.ndarray, steering: np.ndarray, repairs: Iterator[tuple[np.ndarray, Fault]]
) -> tuple[float, Fault | None]:
    """The misfit, and the fault whose repair lowers it most, if any lowers it enough."""
    matrices, faults = zip(*repairs, strict=True)
    channels = steering.shape[1]
    repaired = voltages @ np.array([np.eye(channels), *matrices]).swapaxes(1, 2)  # first, no repair
    fit = np.abs(_unit(repaired).reshape(-1, channels) @ _unit(steering).conj().T).max(axis=1)
    misfits = np.median(1 - fit.reshape(-1, len(voltages)) ** 2, axis=1)
    misfit, *others = np.maximum(misfits, _LEAST_MISFIT)
    needed = [_BETTER[fault.kind] for fault in faults]
    best = int(np.argmin(np.multiply(others, needed)))
    # Loops must fit well once they are repaired. An array need only fit better.
    fits = others[best] < _WORST_MISFIT or channels > len(LOOP_CHANNELS)
    return misfit, faults[best] if fits and others[best] * needed[best] < misfit else None


def _unit(vectors: np.ndarray) -> np.ndarray:
    return (vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)).astype(np.complex64)


def _loop_repairs(ideal: bool) -> Iterator[tuple[np.ndarray, Fault]]:
    yield from _rewirings(LOOP_CHANNELS, qc.BAD)
    for (n, name), loss in itertools.product(enumerate(LOOP_CHANNELS), _LOSSES):
        # Real loops differ from ideal ones by several decibels.
        flag = qc.BAD if loss >= (_VERY_WEAK if ideal else _WEAK) else qc.SUSPECT
        yield np.diag(10 ** (loss / 20 * (np.arange(3) == n))), _weak_fault(name, loss, flag)
    for (n, name), phase in itertools.product(enumerate(LOOP_CHANNELS), () if ideal else _DRIFTS):
        words = (
            f"The antenna's pattern no longer fits the sea's echo: the phase of {name} has moved "
            f"by about {phase:+d} degrees. Check its cable, and measure the pattern again."
        )
        fault = Fault("misfit", qc.BAD if abs(phase) > _SLIGHT_DRIFT else qc.SUSPECT, words)
        yield np.diag(np.exp(-1j * np.radians(phase) * (np.arange(3) == n))), fault


def _rewirings(names: Sequence[str], flag: int) -> Iterator[tuple[np.ndarray, Fault]]:
    """Each reversed channel and each swap of two, with the matrix that undoes it."""
    same = np.eye(len(names))
    for n, name in enumerate(names):
        words = f"{name.capitalize()} is reversed: the echo fits better with its sign changed."
        yield same - 2 * np.diag(same[n]), Fault("reversed", flag, f"{words} Check its leads.")
    for one, other in itertools.combinations(range(len(names)), 2):
        swap = same.copy()
        swap[[one, other]] = same[[other, one]]
        words = f"The cables of {names[one]} and {names[other]} are swapped: the echo fits better"
        yield swap, Fault("swapped", flag, f"{words} with them changed round.")


def misplaced_echo(
    bearings: np.ndarray, power: np.ndarray, ashore: np.ndarray, sector: tuple[float, float] | None
) -> Fault | None:
    """Whether loops put the echo where there is no sea. The arrays have a value for each solution.

    Ideal loops fit as well when they are reversed or swapped, so only this can tell of that.
    """
    causes = (
        "the antenna's bearing may be wrong, a loop may be reversed, or its cables may be swapped."
    )
    if power.size < _FEWEST_BINS:
        return None
    if (share := np.average(ashore, weights=power)) > 0.5:
        words = f"The pattern puts {share:.0%} of the echo on land. Check the position; or {causes}"
        return Fault("on_land", qc.BAD, words)
    if sector is not None and sector[1] >= _WIDE_SECTOR:
        start, span = sector
        share = np.average(compass(bearings - start) <= span, weights=power)
        if share < _EMPTY_SECTOR * span / 360:
            words = (
                f"Only {share:.0%} of the echo comes from the sector, which runs clockwise from "
                f"{start:g} to {compass(start + span):g} degrees. It may be given backwards; or "
            )
            return Fault("on_land", qc.BAD, words + causes)
    return None


def loops_in_words(amplitudes: Iterable[float], phases: Iterable[float]) -> str:
    return (
        "The echo gives the loops the amplitudes [{:.2f}, {:.2f}], and the phases [{:z.0f}, "
        "{:z.0f}] degrees to within 180."
    ).format(*amplitudes, *phases)
