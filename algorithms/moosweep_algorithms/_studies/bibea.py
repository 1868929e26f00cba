"""The study of the BIBEA paper."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

import moosweep
from moosweep import Exhibit, Study, register_study
from moosweep.geometry import nondominated
from moosweep_algorithms._boosting.bibea import SOURCE
from moosweep_algorithms._comparisons import READ_WITH_TABLES
from moosweep_algorithms._studies.exhibits import FOLDER, means_table, panels

if TYPE_CHECKING:
    from pandas import DataFrame

    from moosweep import Results


def normalisation(results: "Results") -> Iterator[Exhibit]:
    yield Exhibit(
        "trained-weights",
        "The ensemble that algorithm 1 gives here. The tables use the paper's table III.",
        results.figure("weights"),
    )
    columns = {
        "BIBEA v=5": "BIBEA raw",
        "BIBEA normalised": "BIBEA normalised",
        "IBEA-eps2 raw": "IBEA-eps2 raw",
        "IBEA-eps2 v=5": "IBEA-eps2 normalised",
        "BIBEA trained": "BIBEA raw, trained",
    }
    table = means_table(results, "HVR", list(columns), results.problems).rename(columns=columns)
    figure, [[axes]] = panels(1, 1, 2.5 + 0.65 * len(table), 2.8)
    for i, (label, shown) in enumerate(list(columns.items())[:4]):
        axes.bar(
            np.arange(len(table)) + 0.2 * (i - 1.5),
            table[shown],
            0.19,
            color=results.colour(label),
            label=shown,
            hatch="///" if i % 2 else "",
            edgecolor="white",
        )
    axes.set_xticks(range(len(table)), table["problem"])
    axes.set_ylabel("mean HVR")
    figure.legend(loc="outside lower center", ncols=2)
    yield Exhibit(
        "normalisation",
        "Raw and normalised objectives, with tournaments of 5: scaling decides table VI, not boosting.",
        figure,
        table,
    )


def pooled_coverage(results: "Results") -> "DataFrame":
    """Table VIII sets all runs of one algorithm together against each run of the other.

    The text does not say so, but some of its C(A, B) + C(B, A) exceed 1, and the rows with NSGA-II agree.
    """
    import pandas as pd

    coverage, rows = moosweep.indicator("coverage"), []
    for problem, rival in itertools.product(results.problems, ("IBEA-eps2 v=5", "IBEA-HD2 v=5", "NSGA-II v=5")):
        sets = {label: list(results.fronts(label, problem).values()) for label in ("BIBEA v=5", rival)}
        for one, other in itertools.permutations(sets, 2) if all(sets.values()) else ():
            pooled = np.vstack(sets[one])
            pooled = pooled[nondominated(pooled)]
            rows += [(problem, one, f"C[{other}]", coverage(pooled, others=[F]), True) for F in sets[other]]
    return pd.DataFrame(rows, columns=["problem", "algorithm", "indicator", "value", "larger_is_better"])


@register_study(
    "bibea",
    display="BIBEA",
    source=SOURCE,
    tags=["indicator-based"],
    departures=[READ_WITH_TABLES],
    checked_against=["The paper's tables IV to VIII, cell by cell."],
)
def study() -> Study:
    """The BIBEA paper's tables IV to VIII.

    It also shows the trained weights, and raw against normalised objectives.
    """
    return Study(FOLDER / "bibea.yaml", FOLDER / "bibea.csv", normalisation, pooled_coverage)
