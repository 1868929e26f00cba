"""The study of the R-metric paper."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

import moosweep
from moosweep import Exhibit, Study, register_study
from moosweep_algorithms._studies.exhibits import FOLDER, panels
from moosweep_algorithms._studies.r_metric_courses import courses

if TYPE_CHECKING:
    from moosweep import Results

_SOURCE = (
    'Li, Deb and Yao, "R-Metric: Evaluating the Performance of Preference-Based Evolutionary Multiobjective '
    'Optimization Using Reference Points", 2018'
)

_SWEEP = FOLDER / "r-metric.yaml"


def effect_of_delta(results: "Results") -> Iterator[Exhibit]:
    import pandas as pd

    problems = [label for label in results.problems if label.startswith("zdt1-")]
    if not problems:
        return
    figure, grid = panels(len(problems), 2, 3.4, 2.4)
    deltas, rows = np.arange(1, 11) / 10, []
    for problem, pair in zip(problems, grid, strict=True):
        front = results.reference_front(problem)
        preference = results.method("R-IGD", problem)["params"]["preference"]
        sets = {algorithm: results.fronts(algorithm, problem) for algorithm in results.algorithms}
        for name, axes in zip(("r-igd", "r-hv"), pair, strict=True):
            for (algorithm, own), marker in zip(sets.items(), "osD^", strict=True):
                rivals = {
                    seed: [other[seed] for other in sets.values() if other is not own and seed in other] for seed in own
                }
                scorers = [moosweep.indicator(name, preference=preference, delta=delta) for delta in deltas]
                means = [
                    pd.Series([scorer(F, front, others=rivals[seed]) for seed, F in own.items()]).mean()
                    for scorer in scorers
                ]
                rows.append((problem, name, algorithm, *means))
                axes.plot(deltas, means, marker=marker, markersize=4, color=results.colour(algorithm), label=algorithm)
            axes.set(xlabel="Δ", ylabel=name, title=f"preference {tuple(preference[0])}")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    table = pd.DataFrame(rows, columns=["problem", "indicator", "algorithm", *map(str, deltas)])
    yield Exhibit("delta", "Figure 12: mean R-IGD and R-HV on ZDT1 as the region of interest grows.", figure, table)


def exhibits(results: "Results") -> Iterator[Exhibit]:
    yield from effect_of_delta(results)
    yield from courses(results, _SWEEP)


@register_study(
    "r-metric",
    display="R-metric",
    source=_SOURCE,
    tags=["preference"],
    departures=[
        "The paper's settings are in a supplement that we do not have. Ours come from the authors' other studies and "
        "code, and are unconfirmed."
    ],
    checked_against=["The paper's tables I to III, cell by cell."],
)
def study() -> Study:
    """The R-metric paper's tables I to III.

    It also gives figure 12 on the effect of Δ, and section VI-C on the R-metric as a stopping rule.
    """
    return Study(_SWEEP, FOLDER / "r-metric.csv", exhibits)
