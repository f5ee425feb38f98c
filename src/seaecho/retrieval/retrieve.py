"""The current, the wind direction and the waves, from measured spectra."""

import functools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from seaecho.currents.quality import Quality
from seaecho.currents.radials import BUILT_IN_LAND
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.propagation.ground import SEA_WATER, Ground
from seaecho.propagation.land import Land
from seaecho.results import cf_encoded
from seaecho.retrieval.fit.search import best_fits
from seaecho.retrieval.fit.third_order import likelier_fits
from seaecho.retrieval.forward.model import ForwardModel
from seaecho.retrieval.forward.narrow_beam import narrow_beams
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.retrieval.forward.wide_beam.model import WideBeam
from seaecho.retrieval.forward.wide_beam.spectra import WideSpectra
from seaecho.retrieval.inputs import (
    COMPONENTS,
    COUPLING,
    checked_inputs,
    checked_theory,
    to_second_order,
)
from seaecho.retrieval.radar_files import RadarFiles, refuse_radar_keywords
from seaecho.retrieval.radar_states import radar_sea_state
from seaecho.retrieval.report.dataset import fitted_sea_state
from seaecho.retrieval.report.verdict import (
    warn_of_bad_waves,
    with_current_verdict,
    with_wave_verdict,
)
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.theory import Components, Orders


def retrieve(
    measured: MeasuredSpectrum | Iterable[MeasuredSpectrum] | xr.Dataset,
    *,
    frequency: float | None = None,
    depth: float = math.inf,
    coupling: str | Coupling = COUPLING,
    components: Components = COMPONENTS,
    orders: Orders | None = None,
    water: Ground = SEA_WATER,
    pattern: xr.Dataset | None = None,
    sector: ArrayLike | None = None,
    land: Land | None = BUILT_IN_LAND,
    mask: ArrayLike | None = None,
    first_order: str = "file",
    max_current: float = 2.5,
    quality: Quality | None = None,
) -> xr.Dataset:
    """The most probable sea and current behind one or more looks at one patch.

    The sea is a wind sea and up to two swells, times a smooth correction. Its echo is fitted to the
    spectra by the likelihood of Whittle (1953, doi:10.1007/BF02590998), with a gain, a noise floor,
    a shift and sidelobes for each look.

    Args:
        measured: A spectrum from `read_doppler` or `MeasuredSpectrum`, or a list of them. Each may
            have any gain. Or a radar's own files from `read_radar`, which are taken together.
        frequency: Radio frequency, in hertz. A radar's own files hold it.
        depth: Water depth, in metres.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: As for `cross_section`. The antennas are taken to stand in the patch's sea.
        orders: "all" or 2. Left out, it is "all", except for spectra simulated to second order.
        water: The water's electrical constants.
        pattern: For a compact radar's files, the loops' pattern from `read_pattern`.
        sector: For a radar's files, two bearings in degrees with sea between them, going clockwise.
        land: Flags cells on land, and shows where a compact radar's sea is if there is no `sector`.
        mask: For a radar's files, pairs of Doppler frequencies in hertz, between which no bin is
            used.
        first_order: "file" takes the limits of the Bragg lines from each SeaSonde file that has
            them. "own" always finds them from the spectra.
        max_current: For a radar's files, the fastest current to look for, in m/s.
        quality: For a radar's files, the thresholds of the tests of their currents.

    Returns:
        `hs`, `tp`, `tm01`, `waves_from`, `wind_from`, `current_speed` and `current_toward`, each
        with its 90 % `_interval`; `efth` in wavespectra's convention; and each look's
        `normal_current`, `measured`, `model` and `set_aside`. One look leaves the directions and
        the current's vector NaN, and gives two `wind_from_candidates` and `waves_from_candidates`.
        Where no second order shows, all that describes the waves is NaN. The attribute `flags`
        names each doubt, which is also warned of; `quality_flags` holds the same as bits.
        `qc_flag` is QARTOD's verdict on the waves and `qc_reasons` says why; `current_qc_flag` and
        `current_qc_reasons` do that for the currents. Bad values are kept, so check them.

        A radar's files give these on a `time` of one value, with the variables of `radials` in
        place of the looks'. A compact radar's range cells share one sea. An array's waves lie on
        `range` and `bearing`, and are alike within wave cells of about 4.5 km by 15 degrees.

    Example:
        >>> sea, look = se.jonswap(1.5, 7, waves_from=30, spreading=3), se.Look(normal=0)
        >>> theory = {"coupling": "perturbation", "components": ["first_order", "patch"]}
        >>> echo = se.cross_section(sea, look, frequency=13e6, orders="all", **theory)
        >>> spectrum = se.MeasuredSpectrum(echo.doppler, echo.total + 1e-6, look=look)
        >>> import warnings
        >>> with warnings.catch_warnings(action="ignore"):  # one look is flagged
        ...     found = se.retrieve(spectrum, frequency=13e6)
        >>> round(float(found.hs), 1), found.attrs["flags"]
        (1.5, 'poor_geometry')
    """
    keywords: dict[str, Any] = {"coupling": coupling, "components": components, "orders": orders}
    keywords |= {"depth": depth, "water": water}
    if not isinstance(measured, xr.Dataset):
        refuse_radar_keywords(pattern=pattern, sector=sector, mask=mask, quality=quality)
        result = with_current_verdict(_retrieve(measured, frequency=frequency, **keywords))
    else:
        files = RadarFiles(measured, pattern, sector, land, mask, first_order, max_current, quality)
        one = functools.partial(_retrieve, frequency=files.frequency(frequency), **keywords)
        result = radar_sea_state(files, one, checked_theory(**keywords))
    result = cf_encoded(with_wave_verdict(result))
    warn_of_bad_waves(result)
    return result


# The matrices are small: threads gain nothing, and on a busy machine cost much.
@threadpool_limits.wrap(limits=1, user_api="blas")
def _retrieve(measured: Any, **keywords: Any) -> xr.Dataset:
    looks, theory = checked_inputs(measured, **keywords)
    models: Sequence[ForwardModel]
    if isinstance(looks, WideSpectra):
        sea_model = SeaModel.for_looks(looks.beams)
        models = [WideBeam(looks, sea_model, theory)]
    else:
        sea_model = SeaModel.for_looks(looks)
        models = narrow_beams(looks, sea_model, theory)
    if keywords["orders"] is not None or not theory.all_orders:
        return fitted_sea_state(best_fits(sea_model, models), theory)
    fits = likelier_fits(sea_model, models)
    if fits[0].posterior.looks is not models:
        theory = to_second_order(theory)
    return fitted_sea_state(fits, theory)
