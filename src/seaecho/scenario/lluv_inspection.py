"""What `seaecho inspect` says of LLUV files of radials, ellipticals and totals."""

from pathlib import Path

import numpy as np

from seaecho.errors import InputError, warn
from seaecho.io.lluv.ctf import recognises
from seaecho.io.lluv.read import read_maps, series_of
from seaecho.io.text import read_bytes
from seaecho.measured import qc
from seaecho.measured.clock import time_labels
from seaecho.measured.vector_map import COMPONENTS
from seaecho.scenario.summary import Inspection, counted, number

_MOST_MAPS = 200  # that are read of each site, from all through its series


def is_lluv_file(path: Path) -> bool:
    return recognises(read_bytes(path, limit=4096, head=True))


def inspect_lluv(files: list[Path]) -> Inspection:
    """Each site's files. The picture is of the first site's."""
    series, faults = series_of(files)
    if not series:
        raise InputError(faults[0])
    if faults:
        warn(f"{len(faults):,} of the files would be left out. {faults[0]}")
    sites, lines, first = [], [], None
    for headers, cells in series:
        by_time = list({header.time: header for header in headers}.values())
        result = read_maps(by_time[:: len(by_time) // _MOST_MAPS + 1], cells)
        first = result if first is None else first
        attrs, kind = result.attrs, headers[0].kind
        times = time_labels(np.array([headers[0].time, headers[-1].time]))
        parts = COMPONENTS if kind == "totals" else ("normal_current",)
        speeds = np.sqrt(sum(result[name].values ** 2 for name in parts))
        speeds = speeds[np.isfinite(speeds)]
        place = "origin" if kind == "totals" else "radar"
        facts = {
            "site": attrs["site"],
            "content": kind,
            "files": len(headers),
            "first_time": times[0],
            "last_time": times[1],
            "latitude_deg": attrs[f"{place}_latitude"],
            "longitude_deg": attrs[f"{place}_longitude"],
            "frequency_mhz": number(attrs.get("frequency", np.nan) / 1e6),
            "pattern_type": attrs.get("pattern_type"),
            "maps_read": result.sizes["time"],
            "currents": speeds.size,
            "bad_currents": int((result["qc_flag"] == qc.BAD).sum()),
            "flags": qc.reason_counts(result["qc_reasons"]),
            "max_speed_ms": number(speeds.max()) if speeds.size else None,
        }
        sites.append(facts)
        band = f", {facts['frequency_mhz']:.5g} MHz" if facts["frequency_mhz"] else ""
        pattern = f", {facts['pattern_type']} pattern" if facts["pattern_type"] else ""
        reasons = ", ".join(f"{name} {count:,}" for name, count in facts["flags"].items())
        reasons = reasons and f" (suspect or bad: {reasons})"
        lines += [
            f"{attrs['site']}: {kind} in {counted(len(headers), 'LLUV file')}, by "
            + attrs["manufacturer"],
            f"  Time: {' to '.join(dict.fromkeys(times))}",
            f"  Place: latitude {facts['latitude_deg']:.4f}, longitude "
            f"{facts['longitude_deg']:.4f}{band}{pattern}",
            f"  {counted(speeds.size, 'current')} in {counted(facts['maps_read'], 'map')}, up to "
            f"{speeds.max(initial=0):.2f} m/s; the files flag {facts['bad_currents']:,} as bad"
            + reasons,
        ]
    sign = "A file's VELO is positive toward the radar, and normal_current away from it."
    assumed = [sign] if any(site["content"] != "totals" for site in sites) else []
    facts = {"sites": sites, "skipped_files": faults}
    return Inspection(facts, lines, assumed, "seaecho.plot.radials:draw_currents", (first,))
