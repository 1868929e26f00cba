"""The command run, and how any command starts or previews a sweep."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moosweep._cli.options import Address, DryRun, NoTracking, OutUnlessDry, TrackingUri, TrackLimit, Workers
from moosweep._cli.printing import print_failures, print_table, quoted, say
from moosweep._errors import InputError, counted
from moosweep._tracking import CHILD_LIMIT

if TYPE_CHECKING:
    from moosweep._results import Results
    from moosweep._sweep.planner import Source

_MOST_CELLS_SHOWN = 400


def run(
    sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="The sweep file.")],
    out: OutUnlessDry = None,
    workers: Workers = None,
    address: Address = None,
    tracking_uri: TrackingUri = None,
    no_tracking: NoTracking = False,
    track_limit: TrackLimit = CHILD_LIMIT,
    dry_run: DryRun = False,
) -> None:
    """Run a sweep, or what is missing of it."""
    if dry_run:
        preview(sweep, out)
        return
    results = carry_out(sweep, out, workers, address, not no_tracking, tracking_uri, track_limit)
    if results.indicators and len(results._view.cells) <= _MOST_CELLS_SHOWN:
        print(f"\n{results.table()}\n")
    for notice in results.notices()[len(results._view.manifest["notices"]) :][:10]:
        say(f"Note: {notice}")
    where = quoted(results._location)
    print(f"Every indicator, with tests and plots:  moosweep report {where}")
    if not no_tracking:
        server = f" --tracking-uri {quoted(tracking_uri)}" if tracking_uri else ""
        print(f"Open MLflow:                            moosweep ui {where}{server}")
    raise typer.Exit(print_failures(results))


def carry_out(
    sweep: "Source",
    out: str | None,
    workers: int | None,
    address: str | None,
    tracking: bool,
    uri: str | None,
    limit: int,
) -> "Results":
    from moosweep._run import run as run_sweep

    if out is None:
        raise InputError("give a results folder with --out")
    try:
        return run_sweep(
            sweep, out, workers=workers, address=address, tracking=tracking, tracking_uri=uri, track_limit=limit
        )
    except KeyboardInterrupt:
        say(
            "\nInterrupted. What had finished is saved; to resume, run the same command: "
            f"moosweep {shlex.join(sys.argv[1:])}"
        )
        raise typer.Exit(130) from None


def preview(sweep: "Source", out: str | None) -> None:
    from moosweep._store.location import locate
    from moosweep._store.manifest import MANIFEST, Imports, read_rebuildable
    from moosweep._sweep.planner import plan

    location = locate(out) if out else None
    checked = plan(sweep, Imports.read(location) if location else None)
    missing = {cell: cell.seeds for cell in checked.cells if cell.algorithm}
    if location and (manifest := read_rebuildable(location, MANIFEST)):
        from moosweep._execution.running import missing_seeds
        from moosweep._store.parquet import Store
        from moosweep._store.view import View

        missing = missing_seeds(checked, View(Store(location), manifest))
    rows = [
        [cell.label, cell.case.label, f"{cell.budget:,}", len(cell.seeds), len(missing.get(cell, ()))]
        for cell in checked.cells
    ]
    print_table(["algorithm", "problem", "evaluations", "seeds", "to run"], rows, _MOST_CELLS_SHOWN)
    to_run = sum(map(len, missing.values()))
    evaluations = sum(cell.budget * len(seeds) for cell, seeds in missing.items())
    print(
        f"\n{checked.name}: {counted(checked.runs, 'run')}, {to_run:,} to run ({counted(evaluations, 'evaluation')})."
    )
    print(f"Scored by: {', '.join(measure.label for measure in checked.cases[0].measures) or 'nothing'}.")
    if prepared := dict.fromkeys(name for cell in missing for name in cell.preparations):
        print(f"Prepared first: {', '.join(prepared)}.")
    for notice in checked.notices:
        print(f"Note: {notice}")
