"""Commands on a results folder: status, report and replay."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moosweep._cli.options import Directory, labels_from, opened
from moosweep._cli.printing import print_failures, print_table, say, show
from moosweep._system.wording import counted, listed

if TYPE_CHECKING:
    from moosweep._store.view import View

_MOST_UNDER_WAY = 50


def status(
    directory: Directory,
    check: Annotated[
        bool,
        typer.Option(
            "--check", help="Read every file whole, and exit with 1 if one is damaged, or a run or a score is missing."
        ),
    ] = False,
) -> None:
    """Show how far a sweep has come, and what failed."""
    from moosweep._store.completeness import gaps
    from moosweep._store.earlier import kept

    analysis = opened(directory)
    if check:
        analysis.view.store.verify()
    counts = analysis.status()
    counts = counts.drop(columns=["under_way", "evaluations_so_far"], errors="ignore")  # listed run by run below
    print_table([name.replace("_", " ") for name in counts.columns], counts.to_numpy().tolist(), 200)
    total = counts.drop(columns=["algorithm", "problem"]).sum()
    print(
        f"\n{analysis.name}: {total['done']:,} of {counted(total['planned'], 'run')} done, "
        f"{total['failed']:,} failed, {total['missing']:,} missing."
    )
    _print_under_way(analysis.view)
    if superseded := len(analysis.view.stored_runs) - analysis.view.runs["stored"].nunique():
        show(
            f"Also kept, but in no table: {counted(superseded, 'run')} from earlier versions of the sweep or its code. "
            "`moosweep prune` shows what could go."
        )
    for place, manifest in kept(analysis.location):
        algorithms, problems = listed(manifest.algorithms), listed([item.label for item in manifest.problems])
        where = analysis.location.argument(place)
        show(f"An earlier study is in {where}: {manifest.name}, {algorithms} on {problems}.")
    for notice in analysis.notices():
        show(f"Note: {notice}")
    print_failures(analysis)  # and warns of damaged files, now that all have been read
    if check:
        if lacking := gaps(analysis.view, int(total["missing"])):
            say(f"These results are not whole: {listed(lacking, len(lacking))}.")
            raise typer.Exit(1)
        print("Checked: every file is sound, and every run is stored with its scores or recorded as failed.")


def _print_under_way(view: "View") -> None:
    lines = [
        f"  {algorithm} on {problem}, seed {seed}: {made:,} of {view.cells[algorithm, problem].budget:,} evaluations"
        for (algorithm, problem), seeds in view.under_way.items()
        for seed, made in seeds.items()
    ]
    if lines and view.progress:
        print(f"Unfinished runs, as of {time.strftime('%Y-%m-%d %H:%M:%S', time.localtime(view.progress.time))}:")
        for line in lines[:_MOST_UNDER_WAY]:
            show(line)
        if len(lines) > _MOST_UNDER_WAY:
            print(f"  … and {len(lines) - _MOST_UNDER_WAY:,} more")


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
    display_names: Annotated[
        bool, typer.Option("--display-names", help="Show NSGA-II and IGD+, instead of nsga2 and igd-plus.")
    ] = False,
    number_format: Annotated[
        str | None, typer.Option(metavar="FORMAT", help="Such as .3f, or .4e,.2e with one for the spread.")
    ] = None,
    algorithms: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Show only these, in this order, and test them anew.")
    ] = None,
    problems: Annotated[list[str] | None, typer.Option(metavar="P,Q", help="Show only these, in this order.")] = None,
) -> None:
    """Write the report: one offline page, with its tables and figures as files."""
    from moosweep._analysis.corrections import correction_notices
    from moosweep._analysis.statistics import Settings
    from moosweep._report.figures.gallery import Gallery
    from moosweep._report.pages.report import write_report
    from moosweep._report.tables.findings import findings

    whole = opened(directory)
    analysis = whole.subset(labels_from(algorithms, whole.algorithms), labels_from(problems, whole.problems))
    gallery = Gallery(analysis, Settings(baseline, summary, test, correction, alpha, display_names, number_format))
    for words in dict.fromkeys(findings(gallery.table(own)) for own in analysis.indicators[:3]):
        show(words)
    for notice in (*correction_notices(analysis.view.manifest), *analysis.caveats.notices()):
        show(f"Note: {notice}")
    print(f"Wrote {write_report(gallery, out)}")


def replay(
    directory: Directory,
    run_id: Annotated[str, typer.Argument(metavar="RUN_ID", help="A run's id, or its start.")],
    sweep: Annotated[Path | None, typer.Option(metavar="FILE", help="The sweep file, if it has moved.")] = None,
) -> None:
    """Rerun one run in this process, and say whether it gave the stored numbers."""
    from moosweep._stages.replay import replay as replay_run

    replayed = replay_run(opened(directory).view, run_id, sweep)
    show(replayed.words)
    raise typer.Exit(0 if replayed.same else 1)
