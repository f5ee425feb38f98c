"""seaecho sweep."""

import contextlib
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from seaecho.cli import options
from seaecho.cli.reporting import announcing_compilation, report, reporting, tell
from seaecho.errors import InputError

_OUTPUT = "The .zarr store to write or resume, or a .png, .svg or .pdf of the cases. May repeat."
_KINDS_SHOWN = 5
_INTERRUPTED = 130  # as a shell reports Ctrl-C


def command(
    scenario: options.ScenarioFile,
    outputs: Annotated[list[Path] | None, options.output_option("FILE", _OUTPUT)] = None,
    settings: options.Settings = None,
    scheduler: Annotated[str | None, options.scheduler_option()] = None,
    as_json: options.AsJson = False,
) -> None:
    """Any number of cases, to Zarr."""
    from seaecho.io.output import PICTURES, check_outputs
    from seaecho.io.output_names import spare_inputs
    from seaecho.results import settings_of
    from seaecho.runner.run import run_study
    from seaecho.scenario.sweep.plan import plan

    with reporting() as warnings, contextlib.ExitStack() as stack:
        pictures = [output for output in outputs or [] if output.suffix.lower() in PICTURES]
        check_outputs(pictures, PICTURES, [scenario])
        stores = [output for output in outputs or [] if output not in pictures]
        if len(stores) > 1:
            raise InputError(
                f"A sweep writes one store, and {len(stores)} are named. Give -o once."
            )
        stores = stores if outputs else [Path(f"{scenario.stem}.zarr")]
        store = (
            stores[0]
            if stores
            else Path(stack.enter_context(tempfile.TemporaryDirectory()), "cases.zarr")
        )
        start = time.perf_counter()
        try:
            with announcing_compilation():
                study = plan(scenario, options.overrides(settings))
                spare_inputs([*stores, *pictures], study.files)
                outcome = run_study(study, store, scheduler)
        except KeyboardInterrupt:
            kept = f"Finished cases stay in {store}: run the same command again to resume."
            tell(f"Interrupted. {kept if stores else 'To be able to resume, add -o NAME.zarr.'}")
            raise typer.Exit(_INTERRUPTED) from None
        if pictures:
            _draw(store, pictures)
    summary = {
        "verb": settings_of(study.example)["verb"].replace("_", "-"),
        "cases": outcome.cases,
        "computed": outcome.cases - outcome.resumed,
        "resumed": outcome.resumed,
        "failed": outcome.failures.cases,
        "to_retry": outcome.to_retry,
        "failures": [{"cases": each.cases, "reason": each.message} for each in outcome.failures],
        "dimensions": dict(study.sizes),
        "variables": list(study.example.data_vars),
        "elapsed_s": round(time.perf_counter() - start, 2),
    }
    report(summary, _lines(summary), [*stores, *pictures], as_json, warnings)


def _draw(store: Path, pictures: list[Path]) -> None:
    import xarray as xr

    from seaecho.io.output import write_whole
    from seaecho.scenario.draw import draw

    write_whole(dict.fromkeys(pictures, draw(xr.open_zarr(store)).savefig))


def _lines(summary: dict[str, Any]) -> Iterator[str]:
    from seaecho.scenario.summary import aligned

    yield f"Sweep of {summary['verb']}: {summary['cases']:,} cases"
    yield from aligned([[dim, f"{size:,}"] for dim, size in summary["dimensions"].items()])
    resumed = f"; {summary['resumed']:,} were in the store already" if summary["resumed"] else ""
    yield f"Computed {summary['computed']:,} in {summary['elapsed_s']:.1f} s{resumed}"
    if summary["failed"]:
        yield f"Failed: {summary['failed']:,}"
        for failure in summary["failures"][:_KINDS_SHOWN]:
            yield f"  {failure['cases']:,} like this: {failure['reason']}"
