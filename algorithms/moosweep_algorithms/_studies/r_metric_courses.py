"""Section VI-C of the R-metric paper: the scores along a run, and when they have settled.

A sweep stores ten fronts of a run, and this needs that of every generation. So the first seeds are run again here.
"""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import moosweep
from moosweep import Exhibit, Front, Notice
from moosweep.compiled import Floats
from moosweep_algorithms._studies.exhibits import GREY, panels

if TYPE_CHECKING:
    from moosweep import Results

_PROBLEMS = ("zdt1-first", "dtlz2-first")
_SEEDS = 5
_WINDOWS, _THRESHOLDS = (10, 25), (0.1, 0.01)
_SNAPSHOTS = (10, 30, 100, 200)  # generations, to which the last is added


@dataclass(frozen=True)
class Course:
    """A run's front and its scores by indicator, for each generation from the first."""

    fronts: list[Floats]
    scores: dict[str, Floats]


def rerun(results: "Results", problem: str, entry: Mapping[str, Any]) -> list[Course]:
    """The courses of an algorithm's first seeds, against the study's sample of the front.

    Each is scored alone, since a stopping rule sees no rivals.
    """
    runs = results.runs()
    runs = runs[(runs["problem"] == problem) & (runs["algorithm"] == entry["label"])].nsmallest(_SEEDS, "seed")
    methods = {key: results.method(key, problem) for key in results.indicators}
    indicators = {key: moosweep.indicator(method["indicator"], **method["params"]) for key, method in methods.items()}
    name, params = results.problem(problem)
    instance = moosweep.problem(name, **params)
    front = Front(np.asarray(results.reference_front(problem)))
    algorithm = moosweep.algorithm(
        entry["name"], **entry.get("params", {}), preference=methods["R-IGD"]["params"]["preference"]
    )
    found = []
    for seed, budget in zip(runs["seed"], runs["evaluations"], strict=True):
        with warnings.catch_warnings(action="ignore", category=Notice):  # the sweep has given them
            result = moosweep.solve(algorithm, instance, evaluations=budget, seed=seed, checkpoints=budget)
            fronts = [*(F for _, F in result.history), result.F]
            scores = {key: np.array([each.measure(F, front) for F in fronts]) for key, each in indicators.items()}
        found.append(Course(fronts, scores))
    return found


def settled_at(values: Floats, window: int, threshold: float) -> float:
    """The generation, from 1, at which `moosweep.Stop` would end a run with these scores; infinity for never."""
    windows = np.lib.stride_tricks.sliding_window_view(values, window)
    # An R-HV of 0 has not reached its box, and does not count as settled.
    calm = (windows.std(axis=1, ddof=1) < threshold) & (windows != 0).all(axis=1)
    return float(calm.argmax() + window) if calm.any() else math.inf


def _trajectories(results: "Results", runs: Mapping[str, Mapping[str, list[Course]]]) -> Exhibit:
    import pandas as pd

    figure, grid = panels(len(runs), len(results.indicators), 3.6, 2.4)
    rows = []
    for (problem, own), pair in zip(runs.items(), grid, strict=True):
        for key, axes in zip(results.indicators, pair, strict=True):
            for (algorithm, found), dashes in zip(own.items(), ("-", "--", ":", "-."), strict=False):
                values = np.array([course.scores[key][9::10] for course in found])
                generations, colour = 10 * np.arange(1, values.shape[1] + 1), results.colour(algorithm)
                median = np.median(values, axis=0)
                axes.plot(generations, median, dashes, color=colour, label=algorithm)
                axes.fill_between(generations, values.min(axis=0), values.max(axis=0), color=colour, alpha=0.15, lw=0)
                rows += [(problem, key, algorithm, *row) for row in zip(generations, median, strict=True)]
            axes.set(xlabel="generation", ylabel=key, title=problem, yscale="log" if key == "R-IGD" else "linear")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return Exhibit(
        "trajectories",
        f"Section VI-C: the scores at every tenth generation, as the median and range of up to {_SEEDS} seeds. "
        "No set is screened against the other algorithms'.",
        figure,
        pd.DataFrame(rows, columns=["problem", "indicator", "algorithm", "generation", "median"]),
    )


def _snapshots(results: "Results", problem: str, own: Mapping[str, list[Course]]) -> Exhibit:
    from matplotlib import colormaps

    front = np.asarray(results.reference_front(problem))
    [preference] = results.method("R-IGD", problem)["params"]["preference"]
    space = {"projection": "3d", "computed_zorder": False} if front.shape[1] == 3 else {}
    figure, [row] = panels(1, len(own), 2.6, 2.6, subplot_kw=space, sharex=not space, sharey=not space)
    for (algorithm, [first, *_]), axes in zip(own.items(), row, strict=True):
        axes.plot(*front[::5].T, ".", color=GREY, markersize=1)
        generations = (*_SNAPSHOTS, len(first.fronts))
        colours = colormaps["viridis_r"](np.linspace(0.05, 1, len(generations)))
        for generation, colour in zip(generations, colours, strict=True):
            axes.plot(
                *first.fronts[generation - 1].T, "o", color=colour, markersize=2, label=f"generation {generation}"
            )
        axes.plot(*np.transpose([preference]), "*", color="#D55E00", markersize=9, label="preference")
        axes.set(title=algorithm, xlabel="f1", ylabel="f2")
        if space:
            axes.view_init(20, 45)
            axes.locator_params(nbins=3)
            axes.set_zlabel("f3")
            axes.set_box_aspect(None, zoom=0.85)
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, markerscale=1.5)
    return Exhibit(f"populations-{problem}", f"Section VI-C: the first seed's fronts on their way, {problem}.", figure)


def _stopping(results: "Results", runs: Mapping[str, Mapping[str, list[Course]]]) -> Exhibit:
    import pandas as pd

    rules = list(itertools.product(_WINDOWS, _THRESHOLDS))
    rows = []
    for (problem, own), key in itertools.product(runs.items(), results.indicators):
        for algorithm, found in own.items():
            medians = [np.median([settled_at(course.scores[key], *rule) for course in found]) for rule in rules]
            rows.append((problem, key, algorithm, *(f"{g:g}" if g < math.inf else "never" for g in medians)))
    names = [f"window {window}, τ = {threshold}" for window, threshold in rules]
    return Exhibit(
        "stopping",
        "Section VI-C: the generation at which a score's standard deviation over the window first falls under τ, "
        f"as the median of up to {_SEEDS} seeds",
        table=pd.DataFrame(rows, columns=["problem", "indicator", "algorithm", *names]),
    )


def courses(results: "Results", sweep: Path) -> Iterator[Exhibit]:
    import yaml

    entries = yaml.safe_load(sweep.read_text(encoding="utf-8"))["algorithms"]
    runs = {
        problem: {entry["label"]: found for entry in entries if (found := rerun(results, problem, entry))}
        for problem in _PROBLEMS
        if problem in results.problems
    }
    runs = {problem: own for problem, own in runs.items() if own}
    if runs:
        yield _trajectories(results, runs)
        yield from (_snapshots(results, problem, own) for problem, own in runs.items())
        yield _stopping(results, runs)
