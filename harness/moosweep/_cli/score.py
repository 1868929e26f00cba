"""The command score."""

import json
from pathlib import Path
from typing import Annotated

import typer

from moosweep._cli import options
from moosweep._cli.printing import print_table, say
from moosweep._core.errors import InputError


def score(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of one or more sets of points.")],
    indicator: Annotated[list[str], typer.Option(metavar="NAME", help="The indicator. Repeatable.")],
    front: options.FrontFile = None,
    problem: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take the reference front and the scaling from this problem.")
    ] = None,
    problem_param: options.ProblemParams = None,
    reference: Annotated[str | None, typer.Option(metavar="1.1,1.1", help="The reference point of hv.")] = None,
    param: options.Params = None,
    maximise: options.Maximise = None,
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    index: options.Index = None,
    header: options.Header = None,
    blank: options.Blank = None,
    front_columns: options.FrontColumns = None,
    front_decimal: options.FrontDecimal = None,
    front_index: options.FrontIndex = None,
    front_header: options.FrontHeader = None,
    plugin: options.Plugins = None,
    as_json: options.AsJson = False,
) -> None:
    """Score front files. Indicators that compare set each file's n-th set beside the others' n-th."""
    from moosweep._core.indicator import applied_to
    from moosweep._core.points import best_known_notice
    from moosweep._core.problem import parts_of
    from moosweep._exchange.scored_files import ScoredFiles
    from moosweep._registry import declare

    options.load_plugins(plugin)
    if front and problem:
        raise InputError("give either --front or --problem")
    params = options.params_from(param)
    if reference:
        params["reference"] = options.numbers(reference, "--reference")
    indicators = options.indicators_from(indicator, params)
    for name, scorer in indicators.items():
        if scorer.needs_front and not (front or problem):
            or_point = ", or --reference" if hasattr(scorer, "reference") else ""
            raise InputError(f"{name} needs a reference front: give --front or --problem{or_point}")
    known = declare.problem(problem, **options.params_from(problem_param)) if problem else None
    scored = ScoredFiles(
        files,
        options.reading(columns, decimal, index, header, blank),
        front=front,
        front_options=options.reading(front_columns, front_decimal, front_index, front_header),
        problem=known,
        objectives=len(params["reference"]) if reference else None,
        maximised=options.objective_numbers(maximise),
    )
    for line in scored.account():
        say(f"Read {line}")
    rows = [row for name, scorer in indicators.items() for row in scored.rows(name, scorer)]
    for notice in scored.notices():
        say(f"Note: {notice}")
    if known and parts_of(known).best_known and any(applied_to(own, known).needs_front for own in indicators.values()):
        say(f"Note: {best_known_notice([str(problem)])}")
    if as_json:
        print(json.dumps(rows, indent=1))
        return
    labels = [key for key in max(rows, key=len) if key != "value"]
    values = ["–" if row["value"] is None else f"{row['value']:.10g}" for row in rows]
    print_table(
        [*labels, "value"],
        [[*(row.get(key, "") for key in labels), value] for row, value in zip(rows, values, strict=True)],
    )
