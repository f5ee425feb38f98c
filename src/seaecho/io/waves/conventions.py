"""Settling which way a file's directions point, and what angle its densities are per.

The answer comes from the user, the file's labels or its producer, in that order.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError
from seaecho.io.waves.axes import per_bin
from seaecho.io.waves.spectra import SPECTRAL, Caveat, Claim, Spectra

MEANINGS = {
    "direction_convention": {
        "from": "Directions say where the waves come from, clockwise from north",
        "to": "Directions say where the waves go to, clockwise from north",
        "cartesian": "Directions say where the waves go to, anticlockwise from east",
    },
    "density_per": {"degree": "Densities are per degree", "radian": "Densities are per radian"},
}
_UNSAID = {
    "direction_convention": "does not say which way its directions point",
    "density_per": "does not say whether its densities are per radian or per degree",
}
_REMEDIES = {
    "direction_convention": 'direction_convention = "from", "to" or "cartesian"',
    "density_per": 'density_per = "degree" or "radian"',
}
_MOMENT_ORDERS = {"heading": 1, "first": 1, "second": 2}
_HS_RATIO = 1.5  # a wrong unit of angle gives 7.6 and of frequency 2.5; a model's own tail, 1.1


@dataclass(frozen=True)
class Conventions:
    """The settings that the user has stated, and what has been assumed in all the files so far."""

    stated: dict[str, str]
    assumed: list[str] = field(default_factory=list)

    @classmethod
    def checked(cls, **settings: Any) -> "Conventions":
        given = {k: str(v).lower().removesuffix("s") for k, v in settings.items() if v is not None}
        return cls({k: checks.choice(value, k, MEANINGS[k]) for k, value in given.items()})

    def applied(self, data: xr.Dataset, spectra: Spectra) -> xr.Dataset:
        """The loaded records of `spectra`, per degree and coming from. Arrays are reused."""
        claims, gridded = {}, data.sizes.get("dir", 1) > 1
        if gridded or set(_MOMENT_ORDERS) & set(data):
            claims["direction_convention"] = spectra.directions
        if gridded:
            claims["density_per"] = spectra.density_per
        for name in self.stated.keys() - claims.keys():
            spectra.notes.append(Caveat(f"{name} does not apply to such a file. Leave it out."))
        settled = self.settle(claims, spectra.notes)
        if settled.get("density_per") == "radian":
            data["efth"].values *= np.pi / 180
            spectra.notes.append("Densities per radian were converted to densities per degree.")
        if (convention := settled.get("direction_convention", "from")) != "from":
            data = _turned(data, *((1, 180) if convention == "to" else (-1, 270)))
            spectra.notes.append("Directions were turned to say where the waves come from.")
        if "hs" in data:
            _compare_heights(data, spectra.notes)
        return data.drop_vars("hs", errors="ignore")

    def settle(self, claims: dict[str, Claim | None], notes: list[str]) -> dict[str, str]:
        """The value of each setting, from the user or else from what is claimed of it."""
        settled, unknown = {}, {}
        for name, claim in claims.items():
            value, basis, sure = claim or Claim(None, _UNSAID[name])
            if stated := self.stated.get(name):
                if sure and value and value != stated:
                    rival = f"{name} is given as {stated!r} and is used, but it would be {value!r}"
                    notes.append(Caveat(f"{rival} {basis}. Check the setting."))
                value, basis, sure = stated, f"as {name} states", True
            if value is None:
                unknown[name] = basis
                continue
            settled[name] = value
            self.assumed.append(f"{MEANINGS[name][value]}, {basis}.")
            if not sure:
                notes.append(Caveat(f"{self.assumed[-1]} To settle it, give {_REMEDIES[name]}."))
        if unknown:
            raise InputError(
                f"It {', and '.join(unknown.values())}. Give "
                f"{', and '.join(map(_REMEDIES.__getitem__, unknown))}."
            )
        return settled


def _turned(data: xr.Dataset, sense: int, offset: float) -> xr.Dataset:
    """Spectra in which each direction θ has become offset + sense × θ."""
    if "dir" in data.dims:
        return data.assign_coords(dir=(offset + sense * data["dir"].values.astype(float)) % 360)
    for name, order in _MOMENT_ORDERS.items():
        if name in data:
            moment = data[name] if sense == 1 else data[name].conj()
            data[name] = moment * np.exp(1j * order * np.radians(offset))
    return data


def _compare_heights(data: xr.Dataset, notes: list[str]) -> None:
    """A file's own significant heights show up a wrong unit or a missing scale factor."""
    density = data["efth" if "efth" in data else "energy"]
    direction = data["dir"].values if "dir" in data.dims else np.zeros(1)
    if data.sizes["freq"] < 2 or not np.diff(data["freq"]).all():
        return
    bins = xr.DataArray(1 / per_bin(data["freq"].values, direction), dims=SPECTRAL)
    variance = xr.dot(density, bins if "dir" in data.dims else bins.squeeze("dir"))
    ratio = (4 * np.sqrt(variance.where(variance > 0)) / data["hs"].where(data["hs"] > 0.1)).values
    ratio = ratio[np.isfinite(ratio)]
    if ratio.size and not 1 / _HS_RATIO < (usual := np.median(ratio)) < _HS_RATIO:
        notes.append(
            Caveat(
                f"The spectra give {usual:.2g} times the significant heights that the file "
                "itself lists. Check its units, and density_per."
            )
        )
