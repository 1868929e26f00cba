"""The command score."""

import json
import math
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

import moosweep
from moosweep._cli.options import (
    AsJson,
    Blank,
    Decimal,
    FrontFile,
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
)
from moosweep._cli.printing import print_table, say
from moosweep._errors import InputError, Notice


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
    as_json: AsJson = False,
) -> None:
    """Score front files. Indicators that compare set each file's n-th set beside the others' n-th."""
    import numpy as np

    load_plugins(plugin)
    if front and problem:
        raise InputError("give either --front or --problem")
    params = {**params_from(param), **({"reference": numbers(reference, "--reference")} if reference else {})}
    indicators = indicators_from(indicator, params)
    reading: dict[str, Any] = {"decimal": decimal, "index": index, "header": header, "blank": blank}
    basis: Any = moosweep.problem(problem, **params_from(problem_param)) if problem else None
    objectives = basis.objectives if basis else len(params["reference"]) if reference else None
    if front:
        basis = np.vstack(moosweep.read_sets(front, objectives=objectives, **{**reading, "blank": "skip"}))
        objectives = basis.shape[1]
    sets = [moosweep.read_sets(file, objectives=objectives, **reading) for file in files]
    maximised = objective_numbers(maximise)
    rows = []
    for name, scorer in indicators.items():
        if scorer.needs_front and basis is None:
            or_point = ", or --reference" if hasattr(scorer, "reference") else ""
            raise InputError(f"{name} needs a reference front: give --front or --problem{or_point}")
        for place, (file, own) in enumerate(zip(files, sets, strict=True)):
            for i, F in enumerate(own):
                others = [other[i] for k, other in enumerate(sets) if k != place and i < len(other)]
                value = _scored(scorer, F, basis, others, maximised, f"{file}, set {i + 1}")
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
