"""The command score."""

import json
from pathlib import Path
from typing import Annotated

import typer

from moosweep._cli.options import (
    AsJson,
    Blank,
    Columns,
    Decimal,
    FrontColumns,
    FrontDecimal,
    FrontFile,
    FrontHeader,
    FrontIndex,
    Header,
    Index,
    Maximise,
    Params,
    Plugins,
    ProblemParams,
    indicators_from,
    load_plugins,
    numbers,
    objective_numbers,
    params_from,
    reading,
)
from moosweep._cli.printing import print_table, say
from moosweep._core.errors import InputError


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
    columns: Columns = None,
    decimal: Decimal = None,
    index: Index = None,
    header: Header = None,
    blank: Blank = None,
    front_columns: FrontColumns = None,
    front_decimal: FrontDecimal = None,
    front_index: FrontIndex = None,
    front_header: FrontHeader = None,
    plugin: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Score front files. Indicators that compare set each file's n-th set beside the others' n-th."""
    from moosweep._exchange.scored_files import ScoredFiles
    from moosweep._registry import declare

    load_plugins(plugin)
    if front and problem:
        raise InputError("give either --front or --problem")
    params = {**params_from(param), **({"reference": numbers(reference, "--reference")} if reference else {})}
    indicators = indicators_from(indicator, params)
    for name, scorer in indicators.items():
        if scorer.needs_front and not (front or problem):
            or_point = ", or --reference" if hasattr(scorer, "reference") else ""
            raise InputError(f"{name} needs a reference front: give --front or --problem{or_point}")
    scored = ScoredFiles(
        files,
        reading(columns, decimal, index, header, blank),
        front=front,
        front_options=reading(front_columns, front_decimal, front_index, front_header),
        problem=declare.problem(problem, **params_from(problem_param)) if problem else None,
        objectives=len(params["reference"]) if reference else None,
        maximised=objective_numbers(maximise),
    )
    for line in scored.account():
        say(f"Read {line}")
    rows = [row for name, scorer in indicators.items() for row in scored.rows(name, scorer)]
    for notice in scored.notices():
        say(f"Note: {notice}")
    if as_json:
        print(json.dumps(rows, indent=1))
        return
    labels = [key for key in max(rows, key=len) if key != "value"]
    values = ["–" if row["value"] is None else f"{row['value']:.10g}" for row in rows]
    print_table(
        [*labels, "value"],
        [[*(row.get(key, "") for key in labels), value] for row, value in zip(rows, values, strict=True)],
    )
