"""The command optimal."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from moosweep._cli import options
from moosweep._cli.printing import print_table, say
from moosweep._core.errors import InputError


def optimal(
    front: Annotated[
        str, typer.Argument(metavar="FRONT", help="A problem, taken with two objectives, or a front file.")
    ],
    points: Annotated[int, typer.Option("--points", "--mu", min=1, max=1000, help="μ, how many to place.")] = 10,
    indicator: Annotated[list[str] | None, typer.Option(metavar="NAME", help="r2 or hv. Default: both.")] = None,
    param: options.Params = None,
    problem_param: options.ProblemParams = None,
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    index: options.Index = None,
    header: options.Header = None,
    plugin: options.Plugins = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The plot, as .png, .pdf or .svg.")] = Path("optimal.png"),
) -> None:
    """Find and plot the μ points of a two-objective front that an indicator scores best."""
    import numpy as np

    from moosweep._core.problem import parts_of
    from moosweep._formats.contents import summaries
    from moosweep._formats.fronts import read_front
    from moosweep._formats.options import on_command_line
    from moosweep._registry import registry
    from moosweep._report.figures import front_plots, style
    from moosweep._store.folder import Folder

    options.load_plugins(plugin)
    if out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--out must end in .png, .pdf or .svg, not '{out.suffix}'")
    basis: Any
    own: dict[str, Any] = {}
    if Path(front).is_file() or Path(front).suffix:
        with on_command_line():
            contents = read_front(Path(front), replace(options.reading(columns, decimal, index, header), objectives=2))
        say(f"Read {summaries([contents])[0]}")
        basis = whole = contents.points
        names, maximise = contents.names or ("f1", "f2"), contents.maximise or (False, False)
    else:
        entry = registry.active().find("problem", front)
        two = {"objectives": 2} if "objectives" in entry.parameters else {}
        basis = entry.build({**two, **options.params_from(problem_param)}).value
        whole, names, maximise = basis.front(), basis.names, basis.maximise
        parts = parts_of(basis)
        own = {"best_known": parts.best_known, "scale": parts.scale and np.array(parts.scale) * parts.signs}
    sets = {}
    for name, scorer in options.indicators_from(indicator or ["r2", "hv"], options.params_from(param)).items():
        best = scorer.optimal(basis, points, maximise=maximise)
        label = f"{name} = {scorer(best, basis, maximise=maximise):.9g}"
        sets[label] = best
        print(label)
        print_table(names, [[f"{value:.9g}" for value in point] for point in best])
    with style.styled():
        figure = front_plots.fronts(
            sets,
            front_plots.Space(names, maximise, whole, np.empty((0, 2)), np.empty((0, 2, 2)), **own),
            style.looks({label: label for label in sets}),
        )
    Folder(out.parent).write(out.name, style.rendered(figure, [out.suffix[1:].lower()])[0])
    print(f"Wrote {out}")
