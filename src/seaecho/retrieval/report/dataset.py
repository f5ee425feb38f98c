"""The result of a retrieval, from any forward models of one sea."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr

from seaecho.measured.lines.narrow import PARALLEL, crossing_angle
from seaecho.results import described, result_attributes
from seaecho.retrieval.fit.posterior import Fit
from seaecho.retrieval.forward.bands import model_on_bins, on_bins
from seaecho.retrieval.forward.narrow_beam import NarrowBeam
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.retrieval.report.estimates import (
    Estimate,
    current_vector,
    normal_current,
    refined_lines,
    sea_state,
)
from seaecho.retrieval.report.fit_flags import (
    model_error,
    retrieval_flags,
    second_order_snr,
    warn_of_flags,
)
from seaecho.retrieval.report.flag_bits import flag_variable
from seaecho.retrieval.report.look_variables import look_variables, padded_bins
from seaecho.retrieval.report.one_axis import along_the_ridge
from seaecho.scattering.theory import Theory

TITLE = "Sea state from measured Doppler spectra"
QUANTITIES = {
    "hs": ("significant wave height", "m"),
    "tp": ("peak period", "s"),
    "tm01": ("mean period", "s"),
    "waves_from": ("mean wave direction, from", "degree"),
    "wind_from": ("wind direction, from", "degree"),
    "current_speed": ("speed of the current", "m s-1"),
    "current_toward": ("direction of the current, toward", "degree"),
}
_OF_WAVES = "hs", "tp", "tm01", "waves_from"  # what only the second order can tell


def fitted_sea_state(fits: list[Fit], theory: Theory) -> xr.Dataset:
    """The result of `retrieve`, from what `best_fits` gives."""
    sea_model, models = fits[0].posterior.sea_model, fits[0].posterior.looks
    looks = [model.lines for model in models]
    if isinstance(models[0], NarrowBeam) and crossing_angle(looks) < PARALLEL:
        fits = along_the_ridge(fits)
    best, looks = fits[0], refined_lines(fits[0])
    state = sea_state(fits)
    flags = retrieval_flags(best, state, theory)
    grid = best.grids.sum(axis=0).reshape(sea_model.frequency.size, -1)
    if "no_second_order" in flags:
        state, grid = state | dict.fromkeys(_OF_WAVES, Estimate()), grid * math.nan
    candidates = {name: [state[name].value, math.nan] for name in ("waves_from", "wind_from")}
    if crossing_angle(looks) >= PARALLEL:
        state |= current_vector(looks)
    elif not looks[0].finds_direction:
        for name, pair in candidates.items():
            pair[1] = (2 * looks[0].spectrum.normal - state.pop(name).value) % 360
    warn_of_flags(flags)

    fitted, set_aside = [], []
    for model, echo, errors in zip(models, best.echoes, best.posterior.errors, strict=True):
        fitted.append(model_on_bins(model.bands, model.lines, echo.total))
        set_aside.append(on_bins(model.bands, model.lines, errors.set_aside) == 1)
    sea = sea_variables(sea_model, grid, state, candidates, model_error(best), flags)
    result = look_variables(looks, fitted).merge(sea)
    result = result.assign(
        normal_current_interval=(
            ("look", "bound"),
            [normal_current(lines)[1:] for lines in looks],
            described("90 % interval of the current along the normal", "m s-1"),
        ),
        second_order_snr=(
            "look",
            second_order_snr(best),
            described("highest band of the second order over the noise", "dB"),
        ),
        set_aside=padded_bins(
            set_aside, "bins that the fit set aside, as a ship, a stray line or a notch"
        ),
    )
    result.attrs = result_attributes(
        TITLE,
        measured=[lines.spectrum for lines in looks],
        frequency=looks[0].geometry.frequency,
        **theory.settings(),
    )
    return result.assign_attrs(flags=" ".join(flags))


_EFTH = described(
    "directional wave spectrum",
    "m2 s degree-1",
    standard_name="sea_surface_wave_directional_variance_spectral_density",
)


def sea_variables(
    sea_model: SeaModel,
    grid: np.ndarray,
    state: dict[str, Estimate],
    candidates: dict[str, list[float]],
    error: float,
    flags: Iterable[str],
) -> xr.Dataset:
    """All that a result says of the sea, and nothing of the looks."""
    variables = {}
    for name, (words, units) in QUANTITIES.items():
        value, *interval = state.get(name, Estimate())
        variables[name] = xr.Variable((), value, described(words, units))
        attrs = described(f"90 % interval of the {words}", units)
        variables[f"{name}_interval"] = xr.Variable("bound", interval, attrs)
        if name in candidates:
            attrs = described(f"{words}, as in efth, and its mirror image if one look", units)
            variables[f"{name}_candidates"] = xr.Variable("candidate", candidates[name], attrs)
    result = xr.Dataset(variables).assign(
        efth=(("freq", "dir"), grid, _EFTH),
        model_error=((), error, described("misfit beyond the scatter", "dB")),
        quality_flags=flag_variable(flags),
    )
    return result.assign_coords(
        freq=("freq", sea_model.frequency, described("wave frequency", "Hz")),
        dir=("dir", sea_model.direction, described("wave direction, from", "degree")),
        bound=("bound", np.array([5.0, 95.0]), described("percentile", "percent")),
    )
