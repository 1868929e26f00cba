"""The study of the R2-EMOA paper."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from moosweep import Exhibit, Study, register_study
from moosweep_algorithms._r2.r2_emoa import SOURCE
from moosweep_algorithms._studies.exhibits import FOLDER, GREY, panels, scores_by_seed
from moosweep_algorithms._studies.r2_optima import Instance, by_weight_count, shifts, side_by_side

if TYPE_CHECKING:
    from moosweep import Results

_OWN_INDICATOR = {"R2-EMOA weights": "R2 weights", "R2-EMOA angles": "R2 angles"}


def gaps(results: "Results", instances: Sequence[Instance]) -> Exhibit:
    import pandas as pd

    figure, grid = panels(len(results.indicators), len(instances), 2.2, 1.5, sharey=True)
    rows = []
    for instance, column in zip(instances, grid.T, strict=True):
        for key, axes in zip(results.indicators, column, strict=True):
            optimum = instance.indicators[key](instance.optima[key])
            for place, algorithm in enumerate(results.algorithms):
                gap = scores_by_seed(results, key, algorithm, instance.label) - optimum
                rows.append((instance.label, key, algorithm, optimum, gap.min(), gap.median()))
                axes.plot(
                    gap, np.full(len(gap), place), "o", color=results.colour(algorithm), markersize=3.5, alpha=0.6
                )
            axes.set(xscale="log", title=f"{instance.label}, {key}", ylim=(2.6, -0.6), xlim=(1e-9, 1))
    grid[0, 0].set_yticks(range(len(results.algorithms)), results.algorithms)
    table = pd.DataFrame(rows, columns=["problem", "indicator", "algorithm", "optimum", "least gap", "median gap"])
    return Exhibit("gaps", "Figure 10: each run's R2 less that of the optimal 10-distribution.", figure, table)


def final_populations(results: "Results", instances: Sequence[Instance]) -> Iterator[Exhibit]:
    import pandas as pd

    disconnected = [instance for instance in instances if len(instance.pieces) > 1]
    if not disconnected:
        return
    figure, grid = panels(len(disconnected), len(_OWN_INDICATOR), 3.6, 2.7)
    rows = []
    for instance, pair in zip(disconnected, grid, strict=True):
        borders = [(a[-1, 0] + b[0, 0]) / 2 for a, b in zip(instance.pieces, instance.pieces[1:], strict=False)]
        for (algorithm, key), axes in zip(_OWN_INDICATOR.items(), pair, strict=True):
            for piece in instance.pieces:
                axes.plot(*piece.T, color=GREY, linewidth=1, zorder=0)
            fronts = results.fronts(algorithm, instance.label)
            scores = scores_by_seed(results, key, algorithm, instance.label)
            for seed, F in fronts.items():
                reached = len(set(np.searchsorted(borders, F[:, 0])))
                rows.append((instance.label, algorithm, seed, scores.get(seed), reached, len(instance.pieces)))
                axes.plot(*F.T, "o", color=results.colour(algorithm), markersize=6, alpha=0.3, markeredgewidth=0)
            if len(scores):
                axes.plot(*fronts[scores.index[int(scores.argmin())]].T, "o", color="black", markersize=3)
            axes.set(title=f"{instance.label}, {algorithm}", xlabel="f1", ylabel="f2")
    yield Exhibit(
        "final-populations",
        "Figure 11: the final populations of all runs on the disconnected fronts. The best by its own R2 is black.",
        figure,
        pd.DataFrame(rows, columns=["problem", "algorithm", "seed", "R2", "pieces reached", "pieces"]),
    )


def exhibits(results: "Results") -> Iterator[Exhibit]:
    instances = [Instance(results, label) for label in results.problems]
    yield from by_weight_count(instances)
    yield from shifts(instances)
    yield side_by_side(instances)
    yield gaps(results, instances)
    yield from final_populations(results, instances)


@register_study(
    "r2-emoa",
    display="R2-EMOA",
    source=SOURCE,
    tags=["r2"],
    checked_against=[
        "No published number, since the paper has no table. The optima are compared with those that CMA-ES finds."
    ],
)
def study() -> Study:
    """The R2-EMOA paper's figures 4 to 11.

    They show the optimal distributions of ten points, and how near R2-EMOA comes to them.
    """
    return Study(FOLDER / "r2-emoa.yaml", exhibits=exhibits)
