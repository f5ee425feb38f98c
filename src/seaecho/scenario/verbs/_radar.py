"""What the summaries of every verb about a whole radar share."""

from collections.abc import Iterator

import xarray as xr

from seaecho.propagation.land import NOTABLE_LAND
from seaecho.radar.detection import FLUCTUATIONS
from seaecho.radar.equipment import EQUIPMENT
from seaecho.radar.system import link_settings
from seaecho.results import along, settings_of
from seaecho.scattering.motion.antennas import Motion
from seaecho.scenario.summary import Summary, level, number, sea_lines, sea_summary, shown


def radar_summary(result: xr.Dataset) -> Summary:
    """The frequency, the sea and the equipment."""
    radar = settings_of(result)["radar"]
    own = [
        {
            "name": link["name"],
            "frequency_mhz": link["frequency"] / 1e6,
            "peak_power_w": link["peak_power"],
            "equipment": _equipment(link),
        }
        for link in link_settings(radar)
    ]
    forgiven = result["forgiven_land"].values if "forgiven_land" in result else [0]
    return {
        "frequency_mhz": own[0]["frequency_mhz"],
        **sea_summary(result),
        "equipment": own[0]["equipment"],
        "unlike_links": own if "hardware" in radar["links"][0] else [],
        "sites_at_sea": _sites_at_sea(radar),
        "false_alarm_rate": radar["false_alarm_rate"],
        **({"forgiven_land_km": max(forgiven) / 1e3} if max(forgiven) >= NOTABLE_LAND else {}),
    }


def _equipment(radar: Summary) -> Summary:
    used, typical = radar["hardware"], radar["losses_db"] is None
    return {
        "family": radar["equipment"],
        "finds_direction": used["finds_direction"],
        "ideal": typical and radar["equipment"] is None,
        "integration_s": used["integration"],
        "window": used["window"],
        "current_spread_ms": used["current_spread"],
        "receiver_noise_db": used["receiver_noise_db"],
        "losses_db": used["losses_db"],
        "losses_are_empirical": typical and radar["equipment"] is not None,
    }


def frequencies(summary: Summary) -> str:
    """The links' frequencies in words, such as "5 and 13 MHz"."""
    each = sorted({link["frequency_mhz"] for link in summary["unlike_links"] or [summary]})
    return " and ".join(f"{megahertz:g}" for megahertz in each) + " MHz"


def _sites_at_sea(radar: Summary) -> list[Summary]:
    """The sites that move, or that share the transmitter's antenna."""
    senders = (
        radar["transmitter"] if isinstance(radar["transmitter"], list) else [radar["transmitter"]]
    )
    found = {}
    for site in (*senders, *radar["receivers"]):
        motion = site.get("motion") or vars(Motion())
        if site.keys() & {"motion", "shared_antenna"}:
            found[site["name"]] = {
                "name": site["name"] or "transmitter",
                "speed_ms": motion["speed"],
                "toward_deg": motion["toward"],
                "sway_m": motion["sway"],
                "sway_period_s": motion["sway_period"],
                "sway_toward_deg": motion["sway_toward"],
                "follows_waves": motion["follows_waves"],
                "shared_antenna": site.get("shared_antenna", False),
            }
    return list(found.values())


def _site_line(site: Summary) -> str:
    sways = zip(site["sway_m"], site["sway_period_s"], site["sway_toward_deg"], strict=True)
    words = [
        *[f"moves at {site['speed_ms']:g} m/s toward {site['toward_deg']:g} deg"]
        * bool(site["speed_ms"]),
        *("sways {:g} m every {:g} s along {:g} deg".format(*sway) for sway in sways),
        *["follows the waves"] * site["follows_waves"],
        *["shares the transmitter's antenna"] * site["shared_antenna"],
    ]
    return f"At sea: {site['name']} {', '.join(words)}"


def radar_lines(summary: Summary) -> Iterator[str]:
    yield from sea_lines(summary)
    yield from map(_site_line, summary["sites_at_sea"])
    links = summary["unlike_links"] or [summary]
    kinds = {link["equipment"]["family"]: link["equipment"] for link in links}
    for equipment in kinds.values():
        yield from _equipment_lines(equipment)
    for link in summary["unlike_links"]:
        yield (
            f"  {link['name']}: {link['frequency_mhz']:g} MHz, {link['peak_power_w']:g} W, "
            f"{link['equipment']['family'] or 'no'} equipment"
        )
    if "forgiven_land_km" in summary:
        yield (
            f"The shore tolerance forgives up to {summary['forgiven_land_km']:.1f} km of land, on "
            "bearings along a shore. A site's sector_deg can leave those out."
        )


def _equipment_lines(equipment: Summary) -> Iterator[str]:
    if equipment["ideal"]:
        losses = sorted(round(family.losses_db) for family in EQUIPMENT.values())
        yield (
            f"This radar is ideal. Real ones lose {losses[0]} to {losses[-1]} dB more, and reach "
            "about half as far: set radar.equipment or radar.losses_db."
        )
        return
    time, kind = equipment["integration_s"], "empirical " * equipment["losses_are_empirical"]
    yield (
        f"Equipment: {equipment['family'] or 'as given'}, "
        + (f"{time:g} s of integration, " if time else "")
        + f"{equipment['window'] or 'no'} window, "
        f"receiver noise figure {equipment['receiver_noise_db']:g} dB, "
        f"{kind}losses {equipment['losses_db']:g} dB"
    )
    if equipment["finds_direction"]:
        yield "  A direction finder hears half a ring at once, so waves and targets are estimates"


def target_summaries(link: xr.Dataset) -> list[Summary]:
    """The targets as one receiver hears them."""
    return [
        {
            "name": target["target"].item(),
            "doppler_hz": float(target["target_doppler"]),
            "power_dbw": level(target["target_power"]),
            "scnr_db": level(target["target_scnr"]),
            **{
                f"detection_{kind}": number(target[f"target_detection_{kind}"])
                for kind in FLUCTUATIONS
                if f"target_detection_{kind}" in target
            },
        }
        for target in along(link, "target")
    ]


def target_lines(targets: list[Summary]) -> Iterator[str]:
    for target in targets:
        yield (
            f"  Target {target['name']}: {target['doppler_hz']:+z.4f} Hz, "
            f"{shown(target['power_dbw'])} dBW, {shown(target['scnr_db'])} dB over clutter plus "
            "noise in its bin"
        )
        yield from detection_lines(target)


def detection_lines(target: Summary) -> Iterator[str]:
    if target.get("detection_steady") is not None:
        yield (
            f"    Probability of detection: {target['detection_steady']:.3f} if steady, "
            f"{target['detection_swerling1']:.3f} if Swerling 1"
        )
