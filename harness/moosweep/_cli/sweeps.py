"""Commands that start work: run, train and reproduce."""

import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from moosweep._cli.options import (
    Address,
    NoTracking,
    Plugins,
    TrackingUri,
    TrackLimit,
    Workers,
    load_plugins,
    params_from,
    quoted,
    say,
)
from moosweep._cli.results import print_failures, print_table
from moosweep._errors import InputError, counted, suggestion
from moosweep._tracking import CHILD_LIMIT

if TYPE_CHECKING:
    from moosweep._results import Results
    from moosweep._sweep.planner import Source

_MOST_CELLS_SHOWN = 400


def run(
    sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="The sweep file.")],
    out: Annotated[str | None, typer.Option(metavar="DIR", help="The results folder, or an s3:// address.")] = None,
    workers: Workers = None,
    address: Address = None,
    tracking_uri: TrackingUri = None,
    no_tracking: NoTracking = False,
    track_limit: TrackLimit = CHILD_LIMIT,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check the sweep and show what would run.")] = False,
) -> None:
    """Run a sweep, or what is missing of it."""
    if dry_run:
        _preview(sweep, out)
        return
    if out is None:
        raise InputError("give a results folder with --out")
    results = _run(
        sweep,
        out,
        workers=workers,
        address=address,
        tracking=not no_tracking,
        tracking_uri=tracking_uri,
        track_limit=track_limit,
    )
    if results.indicators and len(results._view.cells) <= _MOST_CELLS_SHOWN:
        print(f"\n{results.table()}\n")
    for notice in results.notices()[len(results._view.manifest["notices"]) :][:10]:
        say(f"Note: {notice}")
    where = quoted(results._location)
    print(f"Every indicator, with tests and plots:  moosweep report {where}")
    if not no_tracking:
        print(
            "Open MLflow:                            moosweep ui "
            f"{where}{f' --tracking-uri {quoted(tracking_uri)}' if tracking_uri else ''}"
        )
    raise typer.Exit(print_failures(results))


def _run(sweep: "Source", out: str, **options: Any) -> "Results":
    from moosweep._execution.driver import run as run_sweep

    try:
        return run_sweep(sweep, out, **options)
    except KeyboardInterrupt:
        say(
            "\nInterrupted. What had finished is saved; to resume, run the same command: "
            f"moosweep {shlex.join(sys.argv[1:])}"
        )
        raise typer.Exit(130) from None


def _preview(sweep: "Source", out: str | None) -> None:
    from moosweep._store.location import locate
    from moosweep._store.manifest import MANIFEST, Imports, read_rebuildable
    from moosweep._sweep.planner import plan

    location = locate(out) if out else None
    checked = plan(sweep, Imports.read(location) if location else None)
    missing = {cell: cell.seeds for cell in checked.cells if cell.algorithm}
    if location and (manifest := read_rebuildable(location, MANIFEST)):
        from moosweep._execution.stages import missing_seeds
        from moosweep._store.parquet import Store
        from moosweep._store.view import View

        missing = missing_seeds(checked, View(Store(location), manifest))
    rows = [
        [cell.label, cell.case.label, f"{cell.budget:,}", len(cell.seeds), len(missing.get(cell, ()))]
        for cell in checked.cells
    ]
    print_table(["algorithm", "problem", "evaluations", "seeds", "to run"], rows, _MOST_CELLS_SHOWN)
    to_run, evaluations = (
        sum(map(len, missing.values())),
        sum(cell.budget * len(seeds) for cell, seeds in missing.items()),
    )
    print(
        f"\n{checked.name}: {counted(checked.runs, 'run')}, {to_run:,} to run ({counted(evaluations, 'evaluation')})."
    )
    print(f"Scored by: {', '.join(measure.label for measure in checked.cases[0].measures) or 'nothing'}.")
    if prepared := dict.fromkeys(name for cell in missing for name in cell.preparations):
        print(f"Prepared first: {', '.join(prepared)}.")
    for notice in checked.notices:
        print(f"Note: {notice}")


def train(
    out: Annotated[Path, typer.Option(metavar="FILE.json", help="Where to write the ensemble.")],
    rounds: Annotated[int | None, typer.Option(help="T, the operators to choose. Default: 8.")] = None,
    populations: Annotated[int | None, typer.Option(help="N, the training populations. Default: 10000.")] = None,
    population: Annotated[int | None, typer.Option(help="μ, the size of each. Default: 100.")] = None,
    picks: Annotated[int | None, typer.Option(help="Np, the tournaments on each. Default: 20.")] = None,
    threshold: Annotated[
        float | None, typer.Option(help="θ, the hypervolume ratio that is a success. Default: 0.8.")
    ] = None,
    tournament: Annotated[int | None, typer.Option(help="The size of a tournament. Default: 5.")] = None,
    seed: Annotated[int | None, typer.Option(help="Default: 1.")] = None,
    problem: Annotated[str, typer.Option(help="The training problem.")] = "zdt1",
    problem_param: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="One of its parameters. Repeatable.")
    ] = None,
    fitness: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="The indicators to boost. Default: the paper's 15.")
    ] = None,
    extra_fitness: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Indicators to boost beside those.")
    ] = None,
    plugin: Plugins = None,
    workers: Workers = None,
    address: Address = None,
    tracking_uri: Annotated[
        str | None, typer.Option(metavar="URI", help="An MLflow store to log the rounds to.")
    ] = None,
) -> None:
    """Boost the fitness indicators into an ensemble for BIBEA."""
    import moosweep
    from moosweep._execution.training import train as train_on_ray

    plugins = load_plugins(plugin)
    if out.is_dir():
        raise InputError(f"{out} is a folder; --out takes the name of a JSON file")
    names = {
        key: ",".join(given).split(",")
        for key, given in (("fitness", fitness), ("extra_fitness", extra_fitness))
        if given
    }
    given = {
        "rounds": rounds,
        "populations": populations,
        "population": population,
        "picks": picks,
        "threshold": threshold,
        "tournament": tournament,
        "seed": seed,
    }
    training_problem = moosweep.problem(problem, **params_from(problem_param))
    settings = {
        **{key: value for key, value in given.items() if value is not None},
        **names,
        "problem": training_problem,
    }
    [preparation] = (
        moosweep.algorithm("bibea", training=settings).resolve(training_problem).prepare(training_problem).values()
    )
    record = train_on_ray(preparation, out, plugins, address, workers, tracking_uri)
    if record is None:
        raise typer.Exit(1)
    rows = [
        [i, m["fitness"], f"{m['error']:.4f}", f"{m['alpha']:.4f}" if m["alpha"] else "no vote"]
        for i, m in enumerate(record["members"], 1)
    ]
    print_table(["round", "fitness", "error", "alpha"], rows)
    print(f"\nUse it in a sweep as {{name: bibea, params: {{ensemble: {json.dumps(str(out))}}}}}")


def reproduce(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help="r2-ibea, bibea, mombi2, r2-emoa or r-metric.")],
    out: Annotated[str | None, typer.Option(metavar="DIR", help="The results folder, or an s3:// address.")] = None,
    seeds: Annotated[int | None, typer.Option(min=1, help="At most this many seeds, instead of the paper's.")] = None,
    problems: Annotated[
        list[str] | None,
        typer.Option("--problems", "--problem", metavar="LABELS", help="Only these, such as zdt1,dtlz*."),
    ] = None,
    workers: Workers = None,
    address: Address = None,
    tracking_uri: TrackingUri = None,
    no_tracking: NoTracking = False,
    track_limit: TrackLimit = CHILD_LIMIT,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would run.")] = False,
    show: Annotated[bool, typer.Option("--show", help="Print the study's sweep file, to copy and change.")] = False,
) -> None:
    """Rerun a paper's study, and set it beside the published figures."""
    from moosweep._plugins import registry

    entry = registry.active().find("study", paper)
    study = entry.build({}).value
    if show:
        print(study.sweep.read_text(encoding="utf-8"), end="")
        return
    document = _shortened(study.sweep, seeds, ",".join(problems).split(",") if problems else None)
    if dry_run:
        _preview(document, out)
        return
    if out is None:
        raise InputError("give a results folder with --out")
    results = _run(
        document,
        out,
        workers=workers,
        address=address,
        tracking=not no_tracking,
        tracking_uri=tracking_uri,
        track_limit=track_limit,
    )
    from moosweep._report.formats import number
    from moosweep._report.scorecard import tally, write_reproduction

    card = write_reproduction(results, study, entry.source)
    if card is not None:
        ran = card[card["verdict"] != "not run"]
        shown = ran if len(ran) <= 60 else ran[ran["verdict"] == "worse"]
        columns = ["table", "problem", "algorithm", "indicator", "published", "ours", "our_runs", "verdict"]
        rows = shown.assign(ours=[number(value, 5) for value in shown["ours"]])[columns].to_numpy().tolist()
        print_table(columns, rows, 60)
        counts = tally(card).reset_index()
        print()
        print_table(list(counts.columns), counts.to_numpy().tolist())
    print(f"\nEvery cell and figure: {results._location}/reproduction/index.html")
    raise typer.Exit(print_failures(results))


def _shortened(path: Path, seeds: int | None, patterns: list[str] | None) -> "Source":
    """A study's sweep with fewer seeds or problems. A pattern matches a problem's label or its name."""
    from fnmatch import fnmatchcase

    from moosweep._sweep.document import Document, read_document

    whole = read_document(path)
    data = whole.data
    entries = [dict(entry) if isinstance(entry, dict) else {"name": entry} for entry in data["problems"]]

    def matches(entry: dict[str, Any], pattern: str) -> bool:
        return any(
            fnmatchcase(word.lower(), pattern.strip().lower())
            for word in (entry["name"], entry.get("label", entry["name"]))
        )

    for pattern in patterns or ():
        if not any(matches(entry, pattern) for entry in entries):
            raise InputError(
                f"this study has no problem '{pattern}'; "
                f"{suggestion(pattern, [e.get('label', e['name']) for e in entries])}"
            )
    entries = [entry for entry in entries if not patterns or any(matches(entry, pattern) for pattern in patterns)]
    for scope in (data, *entries):
        if seeds and "seeds" in scope:
            scope["seeds"] = min(seeds, scope["seeds"])
    return Document({**data, "problems": entries}, text=whole.text, folder=whole.folder)
