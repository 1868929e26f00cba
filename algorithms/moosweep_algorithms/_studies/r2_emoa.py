"""The study of the R2-EMOA paper."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

import moosweep
from moosweep import Exhibit, Study, register_study
from moosweep_algorithms._studies.shared import FOLDER, panels
from moosweep_indicators._r2 import SOURCE

if TYPE_CHECKING:
    from moosweep import Results


def optimal_distributions(results: "Results") -> Iterator[Exhibit]:
    import pandas as pd

    count, scores, gaps = len(results.problems), results.scores(), []
    fronts, places = panels(3, count, 2.2, 2.0)
    boxes, grid = panels(2, count, 2.2, 1.5, sharey=True)
    for column, label in enumerate(results.problems):
        name, params = results.problem(label)
        problem = moosweep.problem(name, **params)
        indicators = {
            key: moosweep.indicator("r2", **results.method(key, label)["params"]) for key in results.indicators
        }
        for row, (key, indicator) in enumerate(
            {**indicators, "HV": moosweep.indicator("hv", reference=[11, 11])}.items()
        ):
            best = indicator.optimal(problem, 10)
            places[row, column].plot(*problem.front().T, ".", color="#C4C4C4", markersize=1.5)
            places[row, column].plot(*best.T, "o", color="black", markersize=3.5)
            places[row, column].set_title(f"{label}, {key}")
            for place, algorithm in enumerate(results.algorithms if key in indicators else ()):
                own = scores[
                    (scores["problem"] == label) & (scores["indicator"] == key) & (scores["algorithm"] == algorithm)
                ]
                gap = own["value"].to_numpy() - (optimum := indicator(best))
                gaps.append((label, key, algorithm, optimum, gap.min(), np.median(gap)))
                grid[row, column].plot(
                    gap, np.full(len(gap), place), "o", color=results.colour(algorithm), markersize=3.5, alpha=0.6
                )
                grid[row, column].set(xscale="log", title=f"{label}, {key}", ylim=(2.6, -0.6), xlim=(1e-9, 1))
    grid[0, 0].set_yticks(range(len(results.algorithms)), results.algorithms)
    yield Exhibit(
        "optimal-distributions",
        "Figures 8 and 9: the optimal 10-distributions for R2 with 500 weights, and for HV at (11, 11).",
        fronts,
    )
    table = pd.DataFrame(gaps, columns=["problem", "indicator", "algorithm", "optimum", "least gap", "median gap"])
    yield Exhibit("gaps", "Figure 10: each run's R2 less that of the optimal 10-distribution.", boxes, table)


@register_study("r2-emoa", source=SOURCE)
def study() -> Study:
    """Figures 8 to 10: the optimal 10-distributions, and how near R2-EMOA comes. The paper has no table."""
    return Study(FOLDER / "r2-emoa.yaml", exhibits=optimal_distributions)
