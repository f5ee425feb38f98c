"""Current vectors from the radials, ellipticals or spectra of several sites.

Each [[measured]] table names LLUV files, results of `radials`, or one radar's own files. The output
may also be a .tuv file for each time, as in -o "TOTL_{time}.tuv".

For many files, -o x.zarr keeps memory small and follows a folder, and --scheduler uses Dask.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from seaecho.io.lluv.write import FORMATS
from seaecho.measured import qc, vector_map
from seaecho.results import settings_of
from seaecho.scenario.series.times import times_summary
from seaecho.scenario.series.totals import combined_series
from seaecho.scenario.summary import Summary, counted, number
from seaecho.scenario.uses import Uses
from seaecho.scenario.verb import Verb


def _summary(result: xr.Dataset) -> Summary:
    east, north = (qc.unless_bad(result, name).astype(float) for name in vector_map.COMPONENTS)
    variance = result["eastward_current_error"] ** 2 + result["northward_current_error"] ** 2
    solved, counts = result["eastward_current"].notnull(), result["radial_count"]
    measures = {
        "vectors": solved.sum(),
        "sound": east.count(),
        "squares": (east**2 + north**2).sum(),
        "error": variance.where(east.notnull()).sum(),
        "sites": ((counts > 0) & solved).sum([dim for dim in counts.dims if dim != "site"]),
    }
    found = xr.Dataset(measures).compute()  # in one pass over a store
    sites = zip(found["site"].values.tolist(), found["sites"].values.tolist(), strict=True)
    sound = int(found["sound"])
    return {
        "vectors_of_sites": dict(sites),
        **times_summary(result, "maps"),
        "points": solved.size // result.sizes["time"],
        "radius_km": settings_of(result)["radius"] / 1e3,
        "vectors": int(found["vectors"]),
        "bad_vectors": int(found["vectors"]) - sound,
        "flags": qc.reason_counts(result["qc_reasons"]),
        "rms_speed_ms": number(np.sqrt(found["squares"] / sound)) if sound else None,
        "rms_error_ms": number(np.sqrt(found["error"] / sound)) if sound else None,
    }


def _lines(summary: Summary) -> Iterator[str]:
    sites = summary["vectors_of_sites"]
    yield f"Current vectors from {counted(len(sites), 'site')}: {', '.join(sites)}"
    times = " to ".join(dict.fromkeys((summary["first_time"], summary["last_time"])))
    yield f"  {counted(summary['maps'], 'map')}: {times}"
    yield f"  {counted(summary['points'], 'point')}, with a radius of {summary['radius_km']:g} km"
    flags = ", ".join(f"{name} {count:,}" for name, count in summary["flags"].items())
    yield (
        f"  {counted(summary['vectors'], 'vector')}, of which {summary['bad_vectors']:,} are "
        f"flagged bad{f' (flags raised: {flags})' * bool(flags)}"
    )
    if summary["rms_error_ms"] is not None:
        yield (
            f"  The others have an rms speed of {summary['rms_speed_ms']:.2f} m/s, and an rms "
            f"error of {summary['rms_error_ms']:.2f} m/s"
        )
    if idle := [name for name, count in sites.items() if not count]:
        yield f"  No vector uses {', '.join(idle)}"


def _table(result: xr.Dataset) -> xr.Dataset:
    """A row for each point and time, with a column for each site's count."""
    counts = result["radial_count"]
    names = result["site"].values
    columns = {f"radials_{name}": counts.isel(site=n, drop=True) for n, name in enumerate(names)}
    return result.drop_dims("site").drop_vars(["status", "reason"], errors="ignore").assign(columns)


VERB = Verb(
    title=vector_map.TITLE,
    needs=("measured", "totals"),
    uses=Uses(
        "measured totals quality sea.depth_m sea.depth_file propagation.land "
        "propagation.shore_tolerance_km",
        ignores="transmitter.l*_deg",
        leaves="sea propagation",
    ),
    compute=combined_series,
    compute_many=combined_series,
    summary=_summary,
    lines=_lines,
    table=_table,
    figure="seaecho.plot.radials:draw_currents",
    formats={".tuv": FORMATS[".tuv"]},
)
