"""Commands on a results folder: status, report, ui, track and replay."""

import signal
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import moosweep
from moosweep._cli.options import Directory, TrackingUri, TrackLimit, quoted, say
from moosweep._errors import counted
from moosweep._tracking import CHILD_LIMIT

if TYPE_CHECKING:
    from moosweep._results import Results
    from moosweep._tracking.target import Target


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]], most: int | None = None) -> None:
    lines = [list(map(str, row)) for row in (header, *rows[:most])]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
    if most is not None and len(rows) > most:
        print(f"… and {len(rows) - most:,} more")


def print_failures(results: "Results") -> int:
    """Returns the exit status."""
    failures = results.failures().fillna({"indicator": ""})
    groups = list(failures.groupby(["algorithm", "problem", "indicator"], sort=False))
    for (algorithm, problem, indicator), rows in groups[:10]:
        what, first = f"scoring by {indicator} " if indicator else "", rows.iloc[0]
        say(
            f"Failed: {what}{counted(len(rows), 'run')} of {algorithm} on {problem}; "
            f"seed {first['seed']} (run {first['run_id']}): {first['cause']}"
        )
    if len(groups) > 10:
        say(f"… and failures of {len(groups) - 10} more pairs")
    if groups:
        say(
            "Run the sweep again to retry, or debug one with: "
            f"moosweep replay {quoted(results._location)} {failures['run_id'].iloc[0]}"
        )
    return int(bool(groups))


def status(directory: Directory) -> None:
    """Show how far a sweep has come, and what failed."""
    results = moosweep.load(directory)
    counts = results.status()
    print_table(list(counts.columns), counts.to_numpy().tolist(), 200)
    total = counts.drop(columns=["algorithm", "problem"]).sum()
    print(
        f"\n{results.name}: {total['done']:,} of {counted(total['planned'], 'run')} done, "
        f"{total['failed']:,} failed, {total['missing']:,} missing."
    )
    if superseded := len(results._view.stored_runs) - results._view.runs["run_id"].nunique():
        print(
            f"Also kept, but in no table: {counted(superseded, 'run')} from earlier versions of the sweep or its code."
        )
    for notice in results.notices():
        print(f"Note: {notice}")
    results.scores()  # warns of damaged files
    print_failures(results)


def report(
    directory: Directory,
    baseline: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Test against this algorithm, instead of all pairs.")
    ] = None,
    summary: Annotated[str, typer.Option(help="median (with IQR) or mean (with deviation).")] = "median",
    test: Annotated[str, typer.Option(help="rank-sum, rank-sum-one-tailed or t-one-tailed.")] = "rank-sum",
    correction: Annotated[str, typer.Option(help="holm, bonferroni or none.")] = "holm",
    alpha: Annotated[float, typer.Option(help="The significance level.")] = 0.05,
    out: Annotated[str | None, typer.Option(metavar="DIR", help="Write here, instead of DIR/report.")] = None,
) -> None:
    """Write the report: one offline page, with its tables and figures as files."""
    from moosweep._report.answer import headline

    results = moosweep.load(directory)
    settings: dict[str, Any] = {
        "baseline": baseline,
        "summary": summary,
        "test": test,
        "correction": correction,
        "alpha": alpha,
    }
    for indicator in results.indicators[:3]:
        print(headline(results.table(indicator, **settings)), flush=True)
    print(f"Wrote {results.report(out, **settings)}")


def catch_up(results: "Results", target: "Target", pictures: bool) -> str:
    """Bring MLflow up to date, and return the experiment's id."""
    from moosweep._tracking.client import connected
    from moosweep._tracking.mirror import Mirror

    with connected(target) as client:
        mirror = Mirror(client, target, results)
        mirror.catch_up(results)
        if pictures:
            from moosweep._tracking.attachments import attach

            attach(mirror.book, results)
    return mirror.book.experiment


def track(directory: Directory, tracking_uri: TrackingUri = None, track_limit: TrackLimit = CHILD_LIMIT) -> None:
    """Bring MLflow up to date with the results, front plots and report included."""
    from moosweep._tracking.target import Target

    results = moosweep.load(directory)
    target = Target.chosen(results._location, tracking_uri, track_limit)
    if note := target.note(int(results.status()["planned"].sum())):
        say(note)
    catch_up(results, target, pictures=True)
    print(f"MLflow at {target.shown} is up to date.")


def ui(
    directory: Directory,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Default: 5000, or any free port.")] = None,
    tracking_uri: TrackingUri = None,
) -> None:
    """Open the results in MLflow, served on this machine only."""
    from moosweep._tracking.server import free_port, runs_page, serving
    from moosweep._tracking.target import Target

    results = moosweep.load(directory)
    target, port = Target.chosen(results._location, tracking_uri), free_port(port)
    say("Bringing MLflow up to date, with front plots and the report")
    experiment = catch_up(results, target, pictures=True)
    if target.shown.startswith("http"):
        print(f"Open {runs_page(target.shown, experiment)}")
        return
    for name in ("SIGTERM", "SIGHUP"):
        signal.signal(getattr(signal, name, signal.SIGTERM), signal.default_int_handler)
    with serving(target, port) as (address, process):
        print(f"Open {runs_page(address, experiment)}", flush=True)
        say("Press Ctrl-C to stop")
        raise typer.Exit(min(abs(process.wait()), 1))


def replay(
    directory: Directory,
    run_id: Annotated[str, typer.Argument(metavar="RUN_ID", help="A run's id, or its start.")],
    sweep: Annotated[Path | None, typer.Option(metavar="FILE", help="The sweep file, if it has moved.")] = None,
) -> None:
    """Rerun one run in this process, and say whether it gave the stored numbers."""
    from moosweep._execution.replay import replay as replay_run

    replayed = replay_run(moosweep.load(directory), run_id, sweep)
    print(replayed.words)
    raise typer.Exit(0 if replayed.same else 1)
