"""Commands on a results folder: status, report and replay."""

from pathlib import Path
from typing import Annotated, Any

import typer

import moosweep
from moosweep._cli.options import Directory
from moosweep._cli.printing import print_failures, print_table
from moosweep._errors import counted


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
