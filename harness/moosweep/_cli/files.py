"""Commands on front files: score, import, export and optimal."""

import json
import math
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

import moosweep
from moosweep._cli.options import (
    Directory,
    NoTracking,
    Out,
    Params,
    Plugins,
    TrackingUri,
    load_plugins,
    numbers,
    params_from,
    quoted,
    say,
)
from moosweep._cli.results import catch_up, print_failures, print_table
from moosweep._errors import InputError, Notice, StorageError, counted, suggestion

Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="The decimal mark, where a file leaves it open.")
]
Index = Annotated[
    bool | None,
    typer.Option("--index/--no-index", help="Whether the first column numbers the rows.", show_default=False),
]
Header = Annotated[
    bool | None,
    typer.Option("--header/--no-header", help="Whether a first row of 0,1,… names the columns.", show_default=False),
]
Blank = Annotated[str | None, typer.Option(metavar="split|skip", help="Whether an empty line ends a set.")]
Maximise = Annotated[
    str | None,
    typer.Option("--maximise", "--maximize", metavar="1,3", help="The maximised objectives, counted from 1."),
]
FrontFile = Annotated[Path | None, typer.Option(metavar="FILE", help="The reference front.")]
ProblemParams = Annotated[
    list[str] | None, typer.Option(metavar="KEY=VALUE", help="A parameter of the problem. Repeatable.")
]


def _columns(maximise: str | None) -> list[int]:
    return sorted({int(value) for value in numbers(maximise or "", "--maximise")})


def score(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of one or more sets of points.")],
    indicator: Annotated[list[str], typer.Option(metavar="NAME", help="The indicator. Repeatable.")],
    front: FrontFile = None,
    problem: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take the reference front from this problem.")
    ] = None,
    problem_param: ProblemParams = None,
    reference: Annotated[str | None, typer.Option(metavar="1.1,1.1", help="The reference point of hv.")] = None,
    param: Params = None,
    maximise: Maximise = None,
    decimal: Decimal = None,
    index: Index = None,
    header: Header = None,
    blank: Blank = None,
    plugin: Plugins = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
) -> None:
    """Score front files. Indicators that compare set each file's n-th set beside the others' n-th."""
    import numpy as np

    load_plugins(plugin)
    if front and problem:
        raise InputError("give either --front or --problem")
    params = {**params_from(param), **({"reference": numbers(reference, "--reference")} if reference else {})}
    indicators = _indicators(indicator, params)
    reading: dict[str, Any] = {"decimal": decimal, "index": index, "header": header, "blank": blank}
    basis: Any = moosweep.problem(problem, **params_from(problem_param)) if problem else None
    objectives = basis.objectives if basis else len(params["reference"]) if reference else None
    if front:
        basis = np.vstack(moosweep.read_sets(front, objectives=objectives, **{**reading, "blank": "skip"}))
        objectives = basis.shape[1]
    sets = [moosweep.read_sets(file, objectives=objectives, **reading) for file in files]
    rows = []
    for name, scorer in indicators.items():
        if scorer.needs_front and basis is None:
            raise InputError(
                f"{name} needs a reference front: "
                f"give --front or --problem{', or --reference' * hasattr(scorer, 'reference')}"
            )
        for place, (file, own) in enumerate(zip(files, sets, strict=True)):
            for i, F in enumerate(own):
                others = [other[i] for k, other in enumerate(sets) if k != place and i < len(other)]
                value = _scored(scorer, F, basis, others, _columns(maximise), f"{file}, set {i + 1}")
                rows.append(
                    {
                        "file": str(file),
                        "set": i + 1,
                        "indicator": name,
                        "value": value if math.isfinite(value) else None,
                    }
                )
    if as_json:
        print(json.dumps(rows, indent=1))
    else:
        print_table(
            list(rows[0]),
            [[*list(row.values())[:3], "–" if row["value"] is None else f"{row['value']:.10g}"] for row in rows],
        )


def _indicators(names: list[str], params: dict[str, Any]) -> dict[str, Any]:
    """Each gets the parameters that it takes."""
    from moosweep._plugins import registry

    entries = {name: registry.active().find("indicator", name) for name in ",".join(names).split(",")}
    for key in params:
        if not any(entry.parameter_named(key) for entry in entries.values()):
            known = [name for entry in entries.values() for name in entry.parameters]
            raise InputError(f"{' and '.join(entries)} cannot take '{key}'; {suggestion(key, known)}")
    return {
        name: entry.build({key: value for key, value in params.items() if entry.parameter_named(key)}).value
        for name, entry in entries.items()
    }


def _scored(scorer: Any, F: Any, basis: Any, others: list[Any], maximised: list[int], place: str) -> float:
    if not set(maximised) <= set(range(1, F.shape[1] + 1)):
        raise InputError(f"--maximise counts objectives from 1 to {F.shape[1]}")
    flags = [i + 1 in maximised for i in range(F.shape[1])] if maximised else None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        try:
            value = scorer(F, basis, maximise=flags, others=others if isinstance(scorer, moosweep.Comparison) else ())
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
    for notice in caught:
        say(f"Note: {place}: {notice.message}")
    return float(value)


def import_(
    sources: Annotated[
        list[Path], typer.Argument(metavar="SOURCE...", help="Front files, or folders in jMetal's or export's layout.")
    ],
    out: Out,
    algorithm: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Default: from the folder's or the file's name.")
    ] = None,
    problem: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Default: from the folder's name, in jMetal's layout.")
    ] = None,
    indicator: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Score by this too. Repeatable.")] = None,
    front: FrontFile = None,
    evaluations: Annotated[int | None, typer.Option(min=1, help="What each run spent.")] = None,
    maximise: Maximise = None,
    decimal: Decimal = None,
    index: Index = None,
    header: Header = None,
    blank: Blank = None,
    tracking_uri: TrackingUri = None,
    no_tracking: NoTracking = False,
) -> None:
    """Bring another tool's runs into a results folder, and score them like its own."""
    from moosweep._execution.importer import Request, import_runs
    from moosweep._progress import Progress
    from moosweep._store.location import locate
    from moosweep._tracking.target import Target

    location, reading = locate(out), {"decimal": decimal, "index": index, "header": header, "blank": blank}
    target = None if no_tracking else Target.chosen(location, tracking_uri)
    names = ",".join(indicator).split(",") if indicator else []
    import_runs(
        Request(sources, algorithm, problem, names, front, _columns(maximise), evaluations, reading),
        location,
        Progress(),
    )
    results = moosweep.load(out)
    if target:
        try:
            catch_up(results, target, pictures=False)
        except StorageError as error:
            say(f"{error}. The results are whole; `moosweep track {quoted(location)}` catches up")
    if results.indicators:
        print(f"\n{results.table()}")
    raise typer.Exit(print_failures(results))


def export(
    directory: Directory,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    layout: Annotated[
        str,
        typer.Option("--format", metavar="csv|jmetal|moocore", help="Tidy CSV, or fronts in another tool's layout."),
    ] = "csv",
) -> None:
    """Write the results as tidy CSV, or their fronts for jMetal or moocore."""
    from moosweep._files.export import LAYOUTS
    from moosweep._files.export import export as write

    if layout.lower() not in LAYOUTS:
        raise InputError(f"there is no format '{layout}'; {suggestion(layout, LAYOUTS)}")
    print(f"Wrote {counted(write(moosweep.load(directory), out, layout.lower()), 'run')} to {out}")


def optimal(
    front: Annotated[
        str, typer.Argument(metavar="FRONT", help="A problem, taken with two objectives, or a front file.")
    ],
    points: Annotated[int, typer.Option("--points", "--mu", min=1, max=1000, help="μ, how many to place.")] = 10,
    indicator: Annotated[list[str] | None, typer.Option(metavar="NAME", help="r2 or hv. Default: both.")] = None,
    param: Params = None,
    problem_param: ProblemParams = None,
    plugin: Plugins = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The plot, as .png, .pdf or .svg.")] = Path("optimal.png"),
) -> None:
    """Find and plot the μ points of a two-objective front that an indicator scores best."""
    import numpy as np

    from moosweep._plugins import registry
    from moosweep._report import front_plots, style
    from moosweep._store.location import Folder

    load_plugins(plugin)
    if out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--out must end in .png, .pdf or .svg, not '{out.suffix}'")
    basis: Any
    if Path(front).is_file() or Path(front).suffix:
        basis = whole = np.vstack(moosweep.read_sets(front, objectives=2, blank="skip"))
        names, maximise = ("f1", "f2"), (False, False)
    else:
        entry = registry.active().find("problem", front)
        basis = entry.build(
            {**({"objectives": 2} if "objectives" in entry.parameters else {}), **params_from(problem_param)}
        ).value
        whole, names, maximise = basis.front(), basis.names, basis.maximise
    sets = {}
    for name, scorer in _indicators(indicator or ["r2", "hv"], params_from(param)).items():
        best = scorer.optimal(basis, points)
        label = f"{name} = {scorer(best, basis):.9g}"
        sets[label] = best
        print(label)
        print_table(names, [[f"{value:.9g}" for value in point] for point in best])
    with style.styled():
        figure = front_plots.fronts(
            sets,
            front_plots.Space(names, maximise, whole, np.empty((0, 2)), np.empty((0, 2, 2))),
            style.looks(list(sets)),
        )
    Folder(out.parent).write(out.name, style.rendered(figure, [out.suffix[1:].lower()])[0])
    print(f"Wrote {out}")
