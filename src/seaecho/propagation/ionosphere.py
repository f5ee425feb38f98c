"""Whether the ionosphere overhead echoes a radar, and from how far. Its level is not predicted.

A layer reflects the frequencies below its critical one, and the echo comes from the layer's virtual
height: the delay times c/2. Both follow from the CCIR's monthly maps and VOACAP's profile of the
layers, as the package dvoacap has them.
"""

import functools
import math
from datetime import datetime
from typing import Any, NamedTuple

from seaecho.bounds import Bounds
from seaecho.geometry.position import Position, turn

LAYERS = ("E", "sporadic E", "F")
SUNSPOT_NUMBER = Bounds(at_least=0, at_most=400, remedy="It is the mean over twelve months.")
USUAL_SUNSPOTS = 70.0  # halfway through a typical cycle

_MOST_SUNSPOTS = 160.0  # the F layer grows no denser beyond this
_DECILE_IN_SIGMAS = 1.28  # as dvoacap rounds it


class LayerEcho(NamedTuple):
    """What one layer does to one link."""

    critical_frequency: float  # Hz: the highest that it returns along this path, on the median day
    bistatic_range: float  # m; NaN unless it echoes on at least one day in ten
    expected: bool  # whether it echoes on most days


def layer_echoes(
    frequency: float, place: Position, *, time: datetime, sunspots: float, baseline: float = 0.0
) -> list[LayerEcho]:
    """The echo of each of `LAYERS` above a link whose sites are `baseline` metres apart."""
    from dvoacap.ionospheric_profile import IonosphericProfile

    point, medians, deciles = _layers(place, time, min(sunspots, _MOST_SUNSPOTS))
    profile = IonosphericProfile()
    profile.e, profile.f1, profile.f2 = point.e, point.f1, point.f2
    profile.compute_el_density_profile()

    echoes: list[LayerEcho] = []
    heights = (point.e.hm, point.es.hm, point.f2.hm)  # km
    for layer, median, decile, height in zip(LAYERS, medians, deciles, heights, strict=True):
        # By the secant law, a slanting ray is reflected like an upright one of a lower frequency.
        slant = math.hypot(1, baseline / 2e3 / height)
        upright = frequency / 1e6 / slant
        screened = layer != "E" and echoes[0].expected
        if upright >= decile or screened:
            height = math.nan
        elif layer != "sporadic E":  # which is too thin to delay a wave
            on_its_profile = upright if upright < median else upright * median / decile
            height = float(profile.get_virtual_height_gauss(on_its_profile))
        reach = math.hypot(1e3 * height, baseline / 2)
        echoes.append(LayerEcho(1e6 * median * slant, reach, upright < median and not screened))
    return echoes


def _layers(place: Position, time: datetime, sunspots: float) -> tuple[Any, list, list]:
    """dvoacap's layers, and their critical frequencies in MHz: the median and the upper decile.

    The F layer's is that of the extraordinary wave, which is the last to pass through.
    """
    from dvoacap import geomagnetic, layer_parameters, solar

    day = (time.hour + time.minute / 60) / 24
    maps = _maps(time.month, sunspots, day)
    at: Any = layer_parameters.GeographicPoint.from_degrees(
        float(place.latitude), float(turn(place.longitude, 0))
    )
    field = geomagnetic.GeomagneticField().compute(at)
    point = layer_parameters.ControlPoint(
        location=at,
        east_lon=at.longitude % math.tau,
        local_time=solar.compute_local_time(day, at.longitude),
        zen_angle=solar.compute_zenith_angle(at, day, time.month),
        mag_lat=field.magnetic_latitude,
        mag_dip=field.magnetic_dip,
        gyro_freq=field.gyrofrequency,
    )
    layer_parameters.compute_iono_params(point, maps)
    # VOACAP lowers sporadic E to what carries a circuit, but a partial reflection blinds a radar.
    sporadic = [each / layer_parameters.PSC4 for each in (point.es.fo, point.es_fo_hi)]
    spread = float(maps.compute_f2_deviation(point.f2.fo, at.latitude, point.local_time, True))
    medians = [point.e.fo, sporadic[0], point.f2.fo]
    return point, medians, [point.e.fo, max(sporadic), point.f2.fo + _DECILE_IN_SIGMAS * spread]


@functools.lru_cache(maxsize=32)
def _maps(month: int, sunspots: float, day: float) -> Any:
    from dvoacap.fourier_maps import FourierMaps

    maps = FourierMaps()
    maps.set_conditions(month, ssn=sunspots, utc_fraction=day)
    return maps
