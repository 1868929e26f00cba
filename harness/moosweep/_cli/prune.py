"""The command prune."""

from typing import TYPE_CHECKING, Annotated

import typer

from moosweep._cli.options import Directory
from moosweep._cli.printing import print_table, quoted, say, show
from moosweep._system.wording import counted

if TYPE_CHECKING:
    from moosweep._exchange.prune import Unused
    from moosweep._store.location import Location

_HEADINGS = {"runs": "runs", "scores": "scores", "failures": "failures", "journal": "evaluations", "trials": "trials"}
_FILES = {
    "scores": "joint score file",
    "references": "reference front",
    "prepared": "preparation",
    "tuned": "tuning outcome",
}
_MOST_ROWS = 200


def prune(
    directory: Directory, yes: Annotated[bool, typer.Option("--yes", help="Delete it, for good.")] = False
) -> None:
    """Show what no table of the current sweep uses, and with --yes delete it."""
    from moosweep._exchange.prune import Pruner
    from moosweep._store.earlier import unchangeable
    from moosweep._store.locate import locate
    from moosweep._store.manifest import read_manifest
    from moosweep._store.parquet import Store

    location = locate(directory)
    if not yes:
        if _shown(unused := Pruner(location).unused(), location):
            show(f"That is about {_size(unused)}. Nothing was deleted; to delete it, run:")
            print(f"  moosweep prune {quoted(location.argument())} --yes")
        return
    if read_manifest(location).earlier:
        raise unchangeable(location)
    with location.lock(say):
        for name in Store(location).repair():
            say(f"{location}/{name} was damaged, and is now in {location}/damaged")
        pruner = Pruner(location)
        if _shown(unused := pruner.unused(), location):
            pruner.delete(unused)
            print(f"Deleted all that, about {_size(unused)}.")


def _size(unused: "Unused") -> str:
    return f"{unused.size / 1e6:,.1f} MB" if unused.size >= 1e5 else f"{max(unused.size / 1e3, 1):.0f} kB"


def _shown(unused: "Unused", location: "Location") -> bool:
    if not unused:
        show(f"The tables use everything in {location}, so there is nothing to prune.")
        return False
    show(f"No table in {location} uses this:")
    if rows := {heading: unused.rows[dataset] for dataset, heading in _HEADINGS.items() if unused.rows[dataset]}:
        pairs = sorted({pair for counts in rows.values() for pair in counts})
        lines = [[*pair, *(f"{counts[pair]:,}" for counts in rows.values())] for pair in pairs]
        lines.insert(0, ["all", "", *(f"{counts.total():,}" for counts in rows.values())])
        print_table(["algorithm", "problem", *rows], lines, _MOST_ROWS)
    for folder, noun in _FILES.items():
        if unused.files[folder]:
            print(counted(len(unused.files[folder]), noun))
    for place, name in unused.studies:
        show(f"The earlier study {name}, in {location.argument(place)}")
    if unused.files["earlier"] and not unused.studies:
        print("What is left of an earlier study")
    return True
