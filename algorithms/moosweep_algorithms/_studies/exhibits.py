"""The parts of the studies that their papers show as figures. Each leaves out problems that were not run."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

import moosweep
from moosweep import Exhibit

if TYPE_CHECKING:
    from pandas import DataFrame

    from moosweep import Results


def _panels(rows: int, columns: int, width: float = 2.6, height: float = 2.3, **options: Any) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width * columns + 0.5, height * rows + 0.5), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def _means(results: "Results", indicator: str, algorithms: list[str], problems: list[str]) -> Any:
    scores = results.scores()
    table = scores[scores["indicator"] == indicator].pivot_table("value", "problem", "algorithm")
    return table.reindex(index=problems, columns=algorithms).rename_axis(columns=None).reset_index()


def reference_point(results: "Results") -> Iterator[Exhibit]:
    pair = ["R2-IBEA fixed", "R2-IBEA"]
    for problem in (label for label in ("zdt4", "dtlz1", "dtlz7") if label in results.problems):
        caption = (
            f"Figure 3, {problem}: the median run with the reference point at the origin, and with the adaptive one."
        )
        yield Exhibit(f"reference-point-{problem}", caption, results.figure("fronts", problem, algorithms=pair))
    yield Exhibit(
        "reference-point",
        "Mean HVR with the fixed and the adaptive reference point",
        table=_means(results, "HVR", pair, results.problems),
    )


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
    table = _means(results, "HVR", list(columns), results.problems).rename(columns=columns)
    figure, [[axes]] = _panels(1, 1, 2.5 + 0.65 * len(table), 2.8)
    for i, (label, shown) in enumerate(list(columns.items())[:4]):
        axes.bar(
            np.arange(len(table)) + 0.2 * (i - 1.5),
            table[shown],
            0.19,
            color=results.colour(label),
            label=shown,
            hatch="///" * (i % 2),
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
        for one, other in itertools.permutations(sets, 2):
            rows += [
                (problem, one, f"C[{other}]", coverage(np.vstack(sets[one]), others=[F]), True) for F in sets[other]
            ]
    return pd.DataFrame(rows, columns=["problem", "algorithm", "indicator", "value", "larger_is_better"])


def scalarising_functions(results: "Results") -> Iterator[Exhibit]:
    problems = [label for label in results.problems if label.startswith("scaling-")]
    if not problems:
        return
    labels = [label for label in results.algorithms if label.startswith("MOEA/D")]
    table = _means(results, "HV", labels, problems)
    objectives = np.array([int(label.rpartition("m")[2]) for label in problems])
    table[labels] = table[labels].div(1.1**objectives, axis=0)
    figure, [[axes]] = _panels(1, 1, 4.5, 3)
    for label, marker in zip(labels, "os^", strict=True):
        axes.plot(objectives, table[label], marker=marker, color=results.colour(label), label=label)
    axes.set(xlabel="objectives", ylabel="mean share of the box up to 1.1", xticks=objectives, ylim=(0, 1))
    axes.legend()
    yield Exhibit(
        "scalarising", "Figure 2: MOEA/D's hypervolume on DTLZ3 with each scalarising function.", figure, table
    )


def optimal_distributions(results: "Results") -> Iterator[Exhibit]:
    import pandas as pd

    count, scores, gaps = len(results.problems), results.scores(), []
    fronts, places = _panels(3, count, 2.2, 2.0)
    boxes, grid = _panels(2, count, 2.2, 1.5, sharey=True)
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


def effect_of_delta(results: "Results") -> Iterator[Exhibit]:
    import pandas as pd

    problems = [label for label in results.problems if label.startswith("zdt1-")]
    if not problems:
        return
    figure, grid = _panels(len(problems), 2, 3.4, 2.4)
    deltas, rows = np.arange(1, 11) / 10, []
    for problem, pair in zip(problems, grid, strict=True):
        front, preference = (results.reference_front(problem), results.method("R-IGD", problem)["params"]["preference"])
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
