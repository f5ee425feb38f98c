"""The command of each verb that runs a scenario: load, compute, write and summarise."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from seaecho.cli import options
from seaecho.cli.reporting import announcing_compilation, report, reporting
from seaecho.errors import InputError
from seaecho.scenario.verbs import load_verb, verb_help

_USUAL = (".nc", ".csv", ".png", ".svg", ".pdf")


def scenario_command(name: str) -> Callable[..., None]:
    """The command of a verb. It shows --scheduler and further suffixes if its help does."""
    description = verb_help(name)
    scheduler_option = options.scheduler_option(hidden="--scheduler" not in description)
    own = re.findall(r"\.[a-z]{2,}\b", description)
    *suffixes, last = dict.fromkeys([*_USUAL, *(x for x in own if x not in (".toml", ".md"))])
    many = " With {time} in its name, and perhaps {site}, each time gets a file." * (".zarr" in own)
    output = options.output_option(
        "FILE", f"Write {', '.join(suffixes)} or {last}. May repeat.{many}"
    )

    def command(
        scenario: options.ScenarioFile,
        outputs: Annotated[list[Path] | None, output] = None,
        settings: options.Settings = None,
        scheduler: Annotated[str | None, scheduler_option] = None,
        as_json: options.AsJson = False,
    ) -> None:
        from seaecho.scenario.load import load_scenario
        from seaecho.scenario.outputs import Outputs

        with reporting() as warnings:
            verb, given = load_verb(name), load_scenario(scenario, options.overrides(settings))
            if scheduler and not verb.compute_many:
                raise InputError(f"{name} runs on this machine alone. Leave out --scheduler.")
            planned = Outputs(verb, outputs or [], [scenario, *given.files()])
            with planned.working_store() as store:
                with announcing_compilation():
                    result = verb.run(given, store, scheduler)
                if warnings:
                    result.attrs["warnings"] = "\n".join(warnings)
                summary = verb.summary(result)
                lines = list(verb.lines(summary))
                if planned.store and (count := result.encoding.get("computed_times")) is not None:
                    kept = result.sizes["time"] - count
                    summary = {**summary, "computed_times": count, "kept_times": kept}
                    lines.append(f"Times computed: {count:,}; in the store already: {kept:,}")
                written = planned.write(result)
            report(summary, lines, written, as_json, warnings)

    command.__doc__ = description
    return command
