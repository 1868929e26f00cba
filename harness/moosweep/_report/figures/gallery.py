"""Which figures a sweep has, and the data for each."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from moosweep._analysis.designs import Designs, designs_of
from moosweep._analysis.folder import Analysis
from moosweep._analysis.names import names_in
from moosweep._analysis.runtimes import distributions
from moosweep._analysis.statistics import Settings, Statistics
from moosweep._core.errors import InputError
from moosweep._report.figures import attainment_plots, design_plots, front_plots, score_plots
from moosweep._report.figures.drawing import Drawing
from moosweep._report.figures.style import DRAWABLE, looks
from moosweep._system.wording import suggestion
from moosweep.compiled import Floats

PER_PROBLEM = ("boxes", "convergence", "fronts", "attainment", "differences")
_SCORE_COLUMNS = ["algorithm", "problem", "indicator", "run_id", "evaluations", "value"]


def _drawable(points: Floats) -> Floats:
    return points[(np.abs(points) < DRAWABLE).all(axis=1)]


class Gallery:
    def __init__(self, analysis: Analysis, settings: Settings) -> None:
        self.analysis = analysis
        self.settings = settings
        self.names = names_in(analysis.view, settings.display_names)
        self.looks = looks(self.names.algorithms, analysis.whole.algorithms)
        self.table = functools.cache(lambda indicator: Statistics(analysis, indicator, settings))
        self._sets = functools.lru_cache(1)(self._read_sets)
        self._finals = functools.cache(analysis.scores)
        self._curves = functools.cache(lambda: analysis.scores(checkpoints=True))

    def figure(self, kind: str, problem: str | None = None, indicator: str | None = None) -> Figure:
        drawing = self.drawing(kind, problem, indicator)
        if drawing is None:
            raise InputError(f"these results hold nothing for the figure '{kind}'")
        return drawing.figure()

    def drawing(self, kind: str, problem: str | None = None, indicator: str | None = None) -> Drawing | None:
        """None where the figure does not apply, or its runs are not in yet."""
        makers: dict[str, Callable[[Any, Any], Drawing | None]] = {
            "boxes": lambda *scope: self._of_scores(score_plots.boxes, self._finals(), *scope),
            "convergence": lambda *scope: self._of_curves(score_plots.convergence, *scope),
            "targets": lambda *scope: self._of_curves(score_plots.targets, *scope),
            "fronts": self.fronts,
            "attainment": self._attainment,
            "differences": self._differences,
            "ranks": self._ranks,
            "times": self._times,
            "weights": self._weights,
            "designs": lambda problem, _: self.designs(designs_of(self.analysis.view, problem)),
            "runtimes": self._runtimes,
        }
        if kind not in makers:
            raise InputError(f"there is no figure '{kind}'; {suggestion(kind, makers)}")
        if problem is not None or kind in (*PER_PROBLEM, "designs"):
            problem = self.analysis.known("problem", problem)
        return makers[kind](problem, None if indicator is None else self.analysis.known("indicator", indicator))

    def _of_scores(
        self, plot: Callable[..., Figure], scores: pd.DataFrame, problem: str | None, indicator: str | None
    ) -> Drawing | None:
        rows = scores if problem is None else scores[scores["problem"] == problem]
        present = set(rows["indicator"].unique())
        directions = {
            label: (self.names.indicators[label], m.larger_is_better)
            for label, m in self.analysis.view.measures.items()
            if label in present and indicator in (None, label)
        }
        return Drawing(plot, rows[_SCORE_COLUMNS], directions, self.looks) if directions else None

    def _of_curves(self, plot: Callable[..., Figure], problem: str | None, indicator: str | None) -> Drawing | None:
        rows = self._curves() if problem is None else self._curves()[self._curves()["problem"] == problem]
        steps = rows.groupby(["indicator", "run_id"])["evaluations"].nunique().groupby("indicator").max()
        return self._of_scores(plot, rows[rows["indicator"].isin(steps.index[steps > 1])], None, indicator)

    def _ranks(self, problem: str | None, indicator: str | None) -> Drawing | None:
        table = self.table(indicator)
        if math.isnan(table.critical_difference):
            return None
        ranks = table.ranks[["algorithm", "mean_rank"]]
        return Drawing(score_plots.ranks, ranks, table.critical_difference, table.ranks_differ, table.title, self.looks)

    def _runtimes(self, problem: str | None, indicator: str | None) -> Drawing | None:
        curves = distributions([own for own in self.analysis.runtimes if problem in (None, own.problem)])
        return Drawing(score_plots.runtimes, curves, self.looks) if curves else None

    def _times(self, problem: str | None, indicator: str | None) -> Drawing | None:
        runs = self.analysis.runs().dropna(subset="seconds")
        runs = runs if problem is None else runs[runs["problem"] == problem]
        return Drawing(score_plots.times, runs[["algorithm", "seconds"]], self.looks) if len(runs) else None

    def _weights(self, problem: str | None, indicator: str | None) -> Drawing | None:
        records = self.analysis.view.prepared()
        found = dict[str, tuple[str, Any]]()
        for (label, _), cell in self.analysis.view.cells.items():
            for key in cell.prepared.values():
                if key in records and "members" in records[key].result:
                    found.setdefault(key, (label, records[key].result["members"]))
        return Drawing(score_plots.weights, dict(found.values()), self.looks) if found else None

    def _read_sets(self, problem: str) -> dict[str, dict[int, Floats]]:
        view = self.analysis.view
        runs = view.runs_on(problem)
        fronts = {trace.run_id: _drawable(trace.fronts[-1]) for trace in view.traces(runs, problem)}
        sets: dict[str, dict[int, Floats]] = {}
        for label, seed, run in zip(runs["algorithm"], runs["seed"], runs["run_id"], strict=True):
            if run in fronts:
                sets.setdefault(label, {})[seed] = fronts[run]
        return sets

    def _space(self, problem: str) -> front_plots.Space:
        analysis, entry = self.analysis, self.analysis.view.problems[problem]
        objectives, front = len(entry.objectives), analysis.view.reference_front(problem)
        methods = [analysis.view.method(indicator, problem) for indicator in analysis.indicators]
        settings = [method["params"] for method in methods] + [
            cell.params for key, cell in analysis.view.cells.items() if key[1] == problem
        ]
        points = [own["preference"] for own in settings if np.shape(own.get("preference"))[-1:] == (objectives,)]
        regions: Any = next((method["regions"] for method in methods if "regions" in method), [])
        preference = np.unique(np.vstack([np.empty((0, objectives)), *points]), axis=0)
        front = np.empty((0, objectives)) if front is None else _drawable(front)
        scale = np.array([entry.ideal, entry.nadir]) if entry.ideal else None
        regions = np.reshape(regions, (-1, 2, objectives))
        return front_plots.Space(
            entry.objectives, entry.maximise, front, preference, regions, scale, entry.front.best_known
        )

    def _median_seeds(self, problem: str, indicator: str | None) -> dict[str, int]:
        """Each algorithm's, by the indicator or the first one; of two middle runs, the worse."""
        scores, medians = self._finals(), {}
        indicator = indicator or next(iter(self.analysis.indicators), None)
        rows = scores[(scores["problem"] == problem) & (scores["indicator"] == indicator)]
        larger = indicator is not None and self.analysis.view.measures[indicator].larger_is_better
        rows = rows.sort_values("value", ascending=not larger, kind="stable")
        labels, seeds = rows["algorithm"].to_numpy(), rows["seed"].to_numpy()
        for label, own in self._sets(problem).items():
            ranked = [seed for seed in seeds[labels == label].tolist() if seed in own] or list(own)
            medians[label] = ranked[len(ranked) // 2]
        return medians

    def fronts(self, problem: str, indicator: str | None = None, only: str | None = None) -> Drawing | None:
        sets, seeds = self._sets(problem), self._median_seeds(problem, indicator)
        medians = {label: sets[label][seed] for label, seed in seeds.items() if only in (None, label)}
        return Drawing(front_plots.fronts, medians, self._space(problem), self.looks) if medians else None

    def designs(self, found: Designs) -> Drawing | None:
        F = found.frame[found.objectives].to_numpy(np.float64)
        if not len(F) or np.abs(F).max() >= DRAWABLE:
            return None
        shown = replace(found, frame=found.frame[[*found.objectives, "algorithm"]], variables=[])
        return Drawing(design_plots.designs, shown, self.looks)

    def _planar_runs(self, problem: str) -> dict[str, list[Floats]]:
        if len(self.analysis.view.problems[problem].objectives) != 2:
            return {}
        runs = {label: list(own.values()) for label, own in self._sets(problem).items()}
        return runs if any(len(F) for sets in runs.values() for F in sets) else {}

    def _attainment(self, problem: str, indicator: str | None) -> Drawing | None:
        runs = self._planar_runs(problem)
        return Drawing(attainment_plots.attainment, runs, self._space(problem), self.looks) if runs else None

    def _differences(self, problem: str, indicator: str | None) -> Drawing | None:
        runs = self._planar_runs(problem)
        if len(runs) < 2:
            return None
        indicator = indicator or next(iter(self.analysis.indicators), None)
        best = self.table(indicator).best.get(problem, []) if indicator else []
        baseline = next(
            label for label in (self.settings.baseline, *best, *runs) if label is not None and label in runs
        )
        return Drawing(attainment_plots.differences, runs, baseline, self._space(problem), self.looks)
