"""The checked inputs of `compare` and `retrieve`: each spectrum's lines, and the theory."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from seaecho import checks
from seaecho.errors import InputError, warn
from seaecho.measured.lines.narrow import Lines, find_lines
from seaecho.measured.spectrum import MeasuredSpectrum, as_spectra, warn_of_other_theory
from seaecho.retrieval.forward.wide_beam.spectra import Channels, WideSpectra, wide_spectra
from seaecho.scattering.theory import Orders, Theory

# At shore sites these agree best with measurements; the antenna terms make them worse.
COUPLING, COMPONENTS = "perturbation", ("first_order", "patch")


def checked_theory(*, orders: Orders | None, **keywords: Any) -> Theory:
    """The theory of these keywords of `Theory.of`."""
    theory = Theory.of(orders="all" if orders is None else orders, **keywords).for_one_sea()
    if lacking := [name for name in COMPONENTS if name not in theory.components]:
        raise InputError(
            f"components lacks {' and '.join(lacking)}. A measurement has an unknown gain, so "
            "the patch term is held against the Bragg lines, and both are needed. Add what is "
            "missing, or leave components out."
        )
    return theory


def checked_inputs(
    measured: MeasuredSpectrum | Iterable[MeasuredSpectrum] | Channels,
    frequency: float | None,
    *,
    orders: Orders | None,
    **keywords: Any,
) -> tuple[list[Lines] | WideSpectra, Theory]:
    """The lines of each narrow beam, or the beams of one wide one; and the theory."""
    theory = checked_theory(orders=orders, **keywords)
    if frequency is None:
        raise InputError("A spectrum does not hold its radio frequency. Give frequency, in hertz.")
    frequency = checks.number(checks.radio_frequency(frequency), "frequency")
    if isinstance(measured, Channels):
        return wide_spectra(measured, theory.geometry(frequency, 0.0)), theory
    spectra = as_spectra(measured)
    if orders is None and all(each.simulated.get("orders") == 2 for each in spectra):
        theory = replace(theory, all_orders=False)
    settings = theory.settings() | {
        "coupling": theory.couplings.settings(),
        "components": list(theory.components),
    }
    warn_of_other_theory(spectra, frequency=frequency, **settings)
    if wide := next((each for each in spectra if each.sector), None):
        if len(spectra) > 1:
            raise InputError(
                f"{wide.label} is of a wide beam, which hears more than one patch. Give it alone."
            )
        return wide_spectra(Channels.of_one(wide), theory.geometry(frequency, 0.0)), theory
    return [find_lines(each, frequency, theory.depth, theory.water) for each in spectra], theory


def to_second_order(theory: Theory) -> Theory:
    """The theory for spectra that show no higher orders, with a warning."""
    warn(
        "The spectra lack the third order that a real sea with such sidebands puts beside the "
        "Bragg lines. They were taken for a simulation to second order, and held against that "
        'theory. Give orders = 2 or "all" to choose for yourself.'
    )
    return replace(theory, all_orders=False)
