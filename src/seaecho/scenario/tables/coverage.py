"""The tables [coverage] and [range]."""

from typing import Any

from seaecho import bounds
from seaecho.propagation.ionosphere import SUNSPOT_NUMBER
from seaecho.scenario.keys import Cost, key
from seaecho.scenario.section import Number, Section
from seaecho.studies.coverage.thresholds import BOUNDS, Thresholds


def _threshold(name: str, description: str) -> Any:
    return key(description, getattr(Thresholds, name), **BOUNDS[name])


class Coverage(Section):
    """The map's grid; and for maps and ranges, the target and what counts as covered."""

    radius_km: Number = key(
        "How far the map reaches beyond the outermost sites", 100.0, **bounds.MAP_RADIUS
    )
    cell_km: Number | None = key(
        "Side of a cell; at most the radius, and a fiftieth of it if left out", **bounds.MAP_CELL
    )
    target_speed_ms: Number = key("Speed of the target", 7.5, **bounds.TARGET_SPEED)
    target_toward_deg: Number | None = key(
        "Bearing it moves toward; straight inwards along each normal if left out"
    )
    target_cross_section_dbsm: Number = key(
        "The target whose covered area is wanted, in dB above 1 m2", 30.0, **bounds.TARGET_DBSM
    )
    target_reach_hz: Number | None = key(
        "The clutter under a target is the mean within this of it. If left out, it is that of its "
        "own bin, or with no integration time the mean within 0.05",
        **bounds.TARGET_REACH,
    )
    sideband_reach_hz: Number = key(
        "The second order is the mean within this of a Bragg line", 0.2, **bounds.SIDEBAND_REACH
    )
    current_snr_db: Number = _threshold("current_snr_db", "Least first-order SNR for currents")
    wave_snr_db: Number = _threshold("wave_snr_db", "Least second-order SNR for waves")
    target_scnr_db: Number = _threshold(
        "target_scnr_db", "Least ratio of a target to the clutter plus noise of one bin"
    )
    max_saturation: Number = _threshold("max_saturation", "Greatest k Hs/4 for waves")
    max_order_ratio_db: Number = _threshold(
        "max_order_ratio_db", "Greatest ratio of second-order to first-order power for waves"
    )
    max_dilution: Number = _threshold(
        "max_dilution", "Greatest dilution of precision for current vectors"
    )
    max_half_angle_deg: Number = _threshold(
        "max_half_angle", "Greatest half angle at which a receiver covers anything"
    )
    max_steering_deg: Number = _threshold(
        "max_steering", "Greatest angle from an array's boresight at which it covers anything"
    )

    def criteria(self) -> dict[str, Any]:
        """The arguments that `coverage` and `radar_range` share: all but the grid."""
        arguments = self.arguments(*Coverage.model_fields.keys() - {"radius_km", "cell_km"})
        thresholds = Thresholds(**{name: arguments.pop(name) for name in BOUNDS})
        return arguments | {"thresholds": thresholds}


class Range(Section):
    """Where `range` looks. Its target and thresholds are those of [coverage]."""

    bearing_deg: Number | None = key(
        "One bearing from each receiver; the median over open-sea bearings if left out"
    )
    max_range_km: Number = key("How far to look", 500.0, cost=Cost.STORE, **bounds.FARTHEST_RANGE)
    sunspot_number: Number | None = key(
        "Smoothed sunspot number, for the ionosphere at the time of [noise]; 70 if left out",
        cost=Cost.PASS,
        **SUNSPOT_NUMBER,
    )
