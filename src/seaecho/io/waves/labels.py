"""What the units and words in a file say about its convention."""

import functools
import math
import re
import unicodedata
from typing import Any

from seaecho.errors import InputError
from seaecho.io.waves.spectra import Claim

# A registry of our own loads in milliseconds, and in it an angle is a dimension: in Pint's own,
# m² s per radian is the same as m² s. Energy is variance times ρg, with SWAN's 1025 and 9.81.
_DEFINITIONS = f"""
meter = [length] = m = metre
second = [time] = s = sec
degree = [angle] = deg = degr = arcdeg = arc_degree
radian = {math.degrees(1)} * degree = rad
hertz = 1 / second = hz
foot = 0.3048 * meter = ft = feet
knot = 1852 / 3600 * meter / second = kn = kt
joule = meter ** 4 / (1025 * 9.81) = j
centi- = 1e-2 = c-
milli- = 1e-3 = m-
"""
_ANGLE = r"(?:deg(?:rees?|r)?|rad(?:ians?)?)"
_AREA = r"(?:(?:c|m|centi|milli)?m(?:eters?|etres?)?|ft|feet)"
_UNIT_IN_TEXT = (
    rf"(?<![a-z])(?:(?:10-\d|1e[-+]?\d+)[ *x×]*)?(?:j ?/ ?m2|j m-2|{_AREA}2)"
    rf"(?:[ .*·/(]*(?:per )?(?:hz|hertz|s|sec(?:ond)?|{_ANGLE})(?![a-z])(?: ?-1)?\)?)*"
)


def plain(text: object) -> str:
    """Lower-case text with exponents written bare: m², m^{2} and m**2 all become m2."""
    text = unicodedata.normalize("NFKC", str(text)).lower().replace("−", "-")
    text = re.sub(r"\s*(\^|\*\*)\s*(\((-?\d)\))?|[{}$]", r"\3", text)
    return text.replace("°", " deg").replace("_", " ").strip()


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(_DEFINITIONS.split("\n"))


@functools.lru_cache(maxsize=64)
def _quantity(unit: str) -> Any:
    """One of a unit that is written for Pint, for UDUNITS or by hand; None if it is no unit."""
    if len(unit) > 80 or re.search(r"\d[\s)]*\d|\de|[^a-z\d\s()*/.·-]", unit):
        return None
    unit = re.sub(r"[.·]|(?<=[a-z\d])-(?=[a-z])", " ", unit)
    try:
        return _registry().Quantity(1.0 * _registry()(re.sub(r"(?<=[a-z)])(-?\d)", r"**\1 ", unit)))
    except Exception:  # Pint's parser fails in too many ways to list
        return None


def _factor(quantity: Any, unit: str) -> float | None:
    fits = quantity is not None and quantity.is_compatible_with(unit)
    return float(quantity.m_as(unit)) if fits else None


def unit_size(unit: object, wanted: str) -> float | None:
    """How many of the `wanted` unit make one of this; None if it is not of that kind."""
    text = re.sub(r"(?<=degree)s? ?(true|t|north)$", "", plain(unit))
    return _factor(_quantity(text), wanted.lower()) if text else None


def density_unit(unit: object) -> tuple[float, Claim | None]:
    """What turns densities in this unit into m²/Hz, and the angle that they are per, if any."""
    text = plain(unit).replace(" true", "")
    if text in ("", "1", "-", "unk", "unknown", "none"):
        return 1.0, None
    angle = "radian" if "rad" in text else "degree" if "deg" in text else None
    # People write m2/Hz deg and m2_hz_deg for m2/Hz/deg.
    divided = re.sub(rf"[\s.*·/]*\(?\b(hz|hertz|{_ANGLE})\b\)?( ?-1)?", r"/\1", text)
    for spelling in (text, divided):
        if factor := _factor(_quantity(spelling), f"m**2 / hz / {angle or 1}"):
            return round(factor, 15), Claim(angle, f"as its unit {unit} says") if angle else None
    raise InputError(
        f"Its densities are described as {str(unit)!r:.80}, which is not the unit of a wave "
        "spectrum. Give m2/Hz/deg or m2/Hz/rad, or m2/Hz where there are no directions."
    )


def unit_in(words: str) -> str:
    """The unit of density that a title or a heading names, or else nothing."""
    words = plain(words)
    if level := re.search(r"(?<![a-z])(db|log10)\b", words):
        return level[0]
    units = [u.rstrip(")") if "(" not in u else u for u in re.findall(_UNIT_IN_TEXT, words)]
    unit = max(units, key=len, default="")
    if unit and not re.search(r"hz|hertz|2[ .*·/]*s", unit):
        unit += "/hz"  # as in "density (cm2)"
    phrases = re.findall(rf"(?:\bper |hz\)? ?/ ?)({_ANGLE})\b", words) if "per" in words else []
    angles = {angle[:3] for angle in phrases + re.findall(_ANGLE, " ".join(units))}
    if len(angles) > 1:
        raise InputError("It speaks of densities both per radian and per degree. Keep one.")
    if angles and not re.search(_ANGLE, unit):
        unit = f"{unit or 'm2/hz'}/{angles.pop()}"
    return unit


def hertz_per(unit: object) -> float:
    """What turns frequencies in this unit into hertz. Words that are no unit say nothing."""
    quantity = _quantity(text) if (text := plain(unit)) not in ("", "hz", "s-1", "1/s") else None
    factor = _factor(quantity, "hz")
    if "rad" in text or (quantity is not None and not quantity.dimensionless and not factor):
        raise InputError(f"Its frequencies are in {unit}. Give hertz, and densities per hertz.")
    return factor or 1.0


def direction_claim(*labels: object) -> Claim | None:
    """Which way directions point, by the first of these labels that says so."""
    texts = [plain(label) for label in labels]
    if odd := re.search(r"cartesian|(anti|counter).?clockwise|from east", " ; ".join(texts)):
        return Claim(None, f"describes its directions as {odd[0]!r}, not clockwise from north")
    subject = r"\b(dir|directions?|waves?|deg|degrees|theta|convention)[\s(\[,:=-]*"
    # "Directions from 0 to 350" and "clockwise from north" say nothing of the convention.
    reference = r"\b(?!\s*(-?\d|(true |the |magnetic )?north|n\b))"
    for text in texts:
        to = re.search(
            rf"({subject}|(going|heading|moving|travell?ing|propagating)[ -])to{reference}"
            r"|\btowards?\b|\bto[ -]dir\w*|\bto which|of (wave )?(travel|propagation)"
            rf"|(travel|propagation) dir\w*|oceanographic (conv|dir)\w*|{subject}oceanographic",
            text,
        )
        origin = re.search(
            rf"({subject}|(coming|comes?)[ -])from{reference}|\bfrom[ -]dir\w*|\bfrom which"
            rf"|(nautical|meteorological) (conv|dir)\w*|{subject}(nautical|meteorological)",
            text,
        )
        if to and origin:
            return Claim(None, f"says both {to[0]!r} and {origin[0]!r} of its directions")
        if said := to or origin:
            return Claim("to" if to else "from", f"as its label {said[0]!r} says")
    return None
