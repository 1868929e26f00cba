"""The command run, and how any command starts or previews a sweep."""

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moosweep._cli.options import Address, DryRun, NoTracking, OutUnlessDry, TrackingUri, TrackLimit, Workers
from moosweep._cli.printing import print_comparison, print_failures, print_table, quoted, say, show
from moosweep._core.errors import InputError
from moosweep._system.secrets import masked
from moosweep._system.terminal import fitted
from moosweep._system.wording import counted, listed
from moosweep._tracking import CHILD_LIMIT

if TYPE_CHECKING:
    from moosweep._analysis.folder import Analysis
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
    rerun: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="Make this algorithm's or this problem's runs again. Repeatable."),
    ] = None,
) -> None:
    """Run a sweep, or what is missing of it."""
    if dry_run:
        preview(sweep, out, rerun or ())
        return
    analysis = carry_out(sweep, out, workers, address, not no_tracking, tracking_uri, track_limit, rerun or ())
    said = list(analysis.view.manifest.notices)
    if analysis.indicators and len(analysis.view.cells) <= _MOST_CELLS_SHOWN:
        said += print_comparison(analysis)
        print()
    for notice in [notice for notice in analysis.notices() if notice not in said][:10]:
        say(f"Note: {notice}")
    where = quoted(analysis.location.argument())
    _offer("Every indicator, with tests and plots:", f"moosweep report {where}")
    if not no_tracking:
        server = f" --tracking-uri {quoted(masked(tracking_uri))}" if tracking_uri else ""
        _offer("Open MLflow:", f"moosweep ui {where}{server}")
    raise typer.Exit(print_failures(analysis))


def _offer(purpose: str, command: str) -> None:
    line = f"{purpose:40}{command}"
    show(line if fitted(line, sys.stdout) == line else f"{purpose}\n  {command}")


def carry_out(
    sweep: "Source",
    out: str | None,
    workers: int | None,
    address: str | None,
    tracking: bool,
    uri: str | None,
    limit: int,
    rerun: Sequence[str] = (),
) -> "Analysis":
    from moosweep._run import run_sweep

    if out is None:
        raise InputError("give a results folder with --out")
    try:
        return run_sweep(sweep, out, workers, address, tracking, uri, limit, progress=True, rerun=rerun)
    except KeyboardInterrupt:
        command = shlex.join(map(masked, _resuming(sys.argv[1:])))
        in_job = address and "SLURM_JOB_ID" in os.environ  # whose Ray ends with it
        how = "let the job start again" if in_job else f"run:\n  moosweep {command}"
        say(f"\nInterrupted. What had finished is saved; to resume, {how}")
        raise typer.Exit(130) from None


def _resuming(arguments: Sequence[str]) -> list[str]:
    """A rerun that has begun goes on by itself, and would start over if it were asked for again."""
    pairs = zip(["", *arguments], arguments, strict=False)
    return [word for before, word in pairs if before != "--rerun" and word.partition("=")[0] != "--rerun"]


def preview(sweep: "Source", out: str | None, rerun: Sequence[str] = ()) -> None:
    from moosweep._store.locate import locate
    from moosweep._sweep.planner import plan, plan_for

    if rerun and not out:
        raise InputError("--rerun needs the results folder, with --out")
    location = locate(out) if out else None
    checked = plan_for(sweep, location, rerun) if location else plan(sweep)
    missing = {cell: cell.seeds for cell in checked.cells if cell.algorithm}
    lines = [f"Note: {notice}" for notice in checked.notices]
    if location:
        from moosweep._stages.running import missing_seeds
        from moosweep._store.parquet import Store
        from moosweep._store.view import View
        from moosweep._sweep.succession import Succession

        succession = Succession(checked, location)
        missing, lines = missing_seeds(checked, View(Store(location), succession.manifest)), succession.lines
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
    if tunings := [tuning for tuning in checked.tunings if not tuning.tuned]:
        labels, runs = listed((tuning.label for tuning in tunings), 12), counted(tunings[0].runs, "run")
        problems = listed(dict.fromkeys(cell.case.label for tuning in tunings for cell in tuning.cells), 12)
        show(f"Tuned first: {labels}, with up to {runs}{' each' * (len(tunings) > 1)} on {problems}.")
    if prepared := dict.fromkeys(name for cell in missing for name in cell.preparations):
        print(f"Prepared first: {', '.join(prepared)}.")
    for line in lines:
        show(line)
