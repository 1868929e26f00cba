"""Commands on the registry: list and check."""

import json
import shutil
import textwrap
from typing import Annotated, Any

import typer

from moosweep._cli.options import AsJson, Plugins, load_plugins
from moosweep._core.errors import InputError
from moosweep._system.origins import installed_packages
from moosweep._system.wording import counted

_HEADINGS: dict[Any, str] = {
    "algorithm": "algorithms",
    "problem": "problems",
    "indicator": "indicators",
    "fitness": "fitness",
    "study": "studies",
}


def list_(
    what: Annotated[
        str | None,
        typer.Argument(
            metavar="[KIND or NAME]", help="algorithms, problems, indicators, fitness, studies, or one name."
        ),
    ] = None,
    plugin: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Show what is registered, with parameters, defaults and sources."""
    load_plugins(plugin)
    records = [_record(entry) for entry in _selected(what)]
    if as_json:
        print(json.dumps(records, indent=1))
        return
    width, heading = min(shutil.get_terminal_size().columns, 120), None
    for record in records:
        if record["kind"] != heading:
            heading = record["kind"]
            print(f"{_HEADINGS[heading].upper()}\n")
        print(f"{record['name']}{''.join(f', {alias}' for alias in record['aliases'])}  [{record['origin']}]")
        defaults = [
            f"{name}={json.dumps(value, separators=(',', ':'))}" for name, value in record["parameters"].items()
        ]
        parameters = " ".join([*(f"{name}(required)" for name in record["required"]), *defaults]).replace('"', "")
        for text in (
            *record["description"].split("\n\n"),
            parameters and f"Parameters: {parameters}",
            record["source"] and f"Source: {record['source']}",
        ):
            if text:
                print(
                    textwrap.fill(text, width, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False)
                )
        print()


def _selected(what: str | None) -> list[Any]:
    from moosweep._registry import registry

    known = registry.active()
    kinds = [kind for kind, heading in _HEADINGS.items() if what is None or what.lower() in (kind, heading)]
    if kinds:
        return [entry for kind in kinds for entry in sorted(known.entries(kind), key=lambda entry: entry.name)]
    found, errors = [], []
    for kind in _HEADINGS:
        try:
            found.append(known.find(kind, str(what)))
        except InputError as error:
            errors.append(error)
    if not found:
        raise next(
            (error for error in errors if "`moosweep list`" not in str(error)),
            InputError(f"nothing is named '{what}'; the kinds are {', '.join(_HEADINGS.values())}"),
        )
    return found


def _record(entry: Any) -> dict[str, Any]:
    from moosweep._registry.entry import REQUIRED
    from moosweep._registry.ids.identity import plain

    defaults = {name: parameter.default for name, parameter in entry.parameters.items()}
    return {
        "kind": entry.kind,
        "name": entry.name,
        "aliases": list(entry.aliases),
        "description": entry.description,
        "parameters": {name: plain(value) for name, value in defaults.items() if value is not REQUIRED},
        "required": [name for name, value in defaults.items() if value is REQUIRED],
        "source": entry.about.source,
        "origin": entry.origin if entry.digest else entry.package,
    }


def check(
    target: Annotated[
        str, typer.Argument(metavar="FILE", help="A plug-in file, or the name of an installed plug-in package.")
    ],
) -> None:
    """Run the contract suite on the plug-ins in a file."""
    from moosweep._conformance.checks import outcomes

    installed = target in installed_packages()
    plugins = load_plugins([] if installed else [target])
    entries = [
        entry
        for entry in _selected(None)
        if (entry.package == target if installed else entry.digest == plugins[0].digest)
    ]
    if not entries:
        raise InputError(
            f"{target} registers nothing; decorate with moosweep.register_algorithm, _problem, _indicator or _fitness"
        )
    states = []
    for entry in entries:
        print(f"{entry.kind} {entry.name}")
        for name, state, why in outcomes(entry):
            print(f"  {state:8}{name}{f': {why}' if why else ''}", flush=True)
            states.append(state)
    print(
        f"\n{counted(len(states), 'check')}: {states.count('ok')} ok, {states.count('skipped')} skipped, "
        f"{states.count('failed')} failed"
    )
    raise typer.Exit(int("failed" in states))
