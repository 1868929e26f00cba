"""One indicator over a sweep: summaries, comparisons and ranks."""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from moosweep._errors import InputError, suggestion
from moosweep._files.spreadsheet import csv_text
from moosweep._report import formats, significance
from moosweep._report.latex import latex
from moosweep._report.layout import grid_of
from moosweep.compiled import Floats

if TYPE_CHECKING:
    from moosweep._results import Results

_VERDICTS = {"win": "loss", "loss": "win", "tie": "tie", "untested": "untested"}  # and each from the other side


@dataclass(frozen=True)
class Settings:
    baseline: str | None = None
    summary: str = "median"
    test: str = "rank-sum"
    correction: str = "holm"
    alpha: float = 0.05

    def __post_init__(self) -> None:
        for name, choices in (
            ("summary", ["median", "mean"]),
            ("test", significance.TESTS),
            ("correction", significance.CORRECTIONS),
        ):
            if getattr(self, name) not in choices:
                raise InputError(
                    f"{name} cannot be '{getattr(self, name)}'; {suggestion(getattr(self, name), choices)}"
                )
        if not 0 < self.alpha < 1:
            raise InputError(f"alpha must lie between 0 and 1, not {self.alpha}")


class Table:
    """Made by `Results.table`. A run without a score ranks last in tests, and is left out of the summaries.

    Attributes:
        summary: for each problem and algorithm: mean, sd, median, iqr, rank, and the counts of runs that are
            scored, unscored, failed and missing.
        comparisons: for each problem and pair: p, p_adjusted, a12 and the verdict on `algorithm` against `other`.
        ranks: for each algorithm: its mean Friedman rank, and its wins, ties and losses.
        friedman_p, critical_difference: across the problems that every algorithm has results on.
    """

    def __init__(self, results: "Results", indicator: str, settings: Settings) -> None:
        if settings.baseline is not None:
            results._known("algorithm", settings.baseline)
        self.indicator, self._settings = indicator, settings
        self.larger_is_better: bool = results._measures[indicator]["larger_is_better"]
        self._algorithms, self._problems = results.algorithms, results.problems
        scores = results.scores()
        own = scores[scores["indicator"] == indicator]
        self._samples: dict[Any, Floats] = {
            key: group.to_numpy() for key, group in own.groupby(["problem", "algorithm"])["value"]
        }
        self.summary = self._summarised(results.status())
        complete = (
            self.summary.pivot(index="problem", columns="algorithm", values="rank")
            .reindex(columns=self._algorithms)
            .dropna()
        )
        self._mean_ranks, self._complete = complete.mean(), len(complete)
        self.friedman_p, self.critical_difference = significance.friedman(complete.to_numpy(), settings.alpha)

    def _summarised(self, status: pd.DataFrame) -> pd.DataFrame:
        rows = []
        for algorithm, problem, planned, failed in zip(
            *(status[name] for name in ("algorithm", "problem", "planned", "failed")), strict=True
        ):
            values = self._samples.get((problem, algorithm), np.empty(0))
            scored = values[~np.isnan(values)]
            low, median, high = np.percentile(scored, [25, 50, 75]) if len(scored) else [math.nan] * 3
            mean = scored.mean() if len(scored) else math.nan
            sd = scored.std(ddof=1) if len(scored) > 1 else math.nan
            counts = len(scored), len(values) - len(scored), failed, planned - failed - len(values)
            rows.append((problem, algorithm, mean, sd, median, high - low, *counts))
        columns = ["problem", "algorithm", "mean", "sd", "median", "iqr", "scored", "unscored", "failed", "missing"]
        frame = pd.DataFrame(rows, columns=columns)
        # An algorithm with no score in most of its runs ranks after all others, however good the rest are.
        order = frame[self._settings.summary].rank(
            ascending=not self.larger_is_better, method="dense", na_option="bottom"
        )
        order += (frame["unscored"] > frame["scored"]) * len(frame)
        frame.insert(6, "rank", order.where(frame["scored"] + frame["unscored"] > 0).groupby(frame["problem"]).rank())
        return frame

    @functools.cached_property
    def comparisons(self) -> pd.DataFrame:
        settings, sign, rows = self._settings, -1 if self.larger_is_better else 1, []
        for problem in self._problems:
            costs = {
                label: sign * self._samples[problem, label]
                for label in self._algorithms
                if (problem, label) in self._samples
            }
            pairs = list(itertools.combinations(costs, 2))
            if settings.baseline is not None:
                pairs = [
                    (label, settings.baseline)
                    for label in costs
                    if label != settings.baseline and settings.baseline in costs
                ]
            raw = significance.p_values([(costs[a], costs[b]) for a, b in pairs], settings.test)
            family = 1 if settings.correction == "none" else len(pairs)
            for (a, b), p, corrected in zip(pairs, raw, significance.adjusted(raw, settings.correction), strict=True):
                effect = significance.a12(costs[a], costs[b])
                if corrected < settings.alpha:
                    ahead = (
                        np.nanmean(costs[a]) < np.nanmean(costs[b]) if settings.test == "t-one-tailed" else effect > 0.5
                    )
                    verdict = "win" if ahead else "loss"
                else:
                    hopeless = (
                        family * significance.least_p(settings.test, len(costs[a]), len(costs[b])) >= settings.alpha
                    )
                    verdict = "untested" if hopeless else "tie"
                rows.append((problem, a, b, p, corrected, effect, verdict))
        return pd.DataFrame(rows, columns=["problem", "algorithm", "other", "p", "p_adjusted", "a12", "verdict"])

    @functools.cached_property
    def _duels(self) -> dict[tuple[str, str], dict[str, tuple[str, float, float]]]:
        """By problem and algorithm, against each other one: the verdict, the adjusted p and A12."""
        duels: dict[tuple[str, str], dict[str, tuple[str, float, float]]] = {}
        for problem, a, b, _, p, effect, verdict in self.comparisons.itertuples(index=False):
            duels.setdefault((problem, a), {})[b] = verdict, p, effect
            duels.setdefault((problem, b), {})[a] = _VERDICTS[verdict], p, 1 - effect
        return duels

    @functools.cached_property
    def ranks(self) -> pd.DataFrame:
        rows = []
        for label in self._algorithms:
            verdicts = [
                duel[0] for problem in self._problems for duel in self._duels.get((problem, label), {}).values()
            ]
            rows.append((label, self._mean_ranks[label], *map(verdicts.count, ("win", "tie", "loss", "untested"))))
        return pd.DataFrame(rows, columns=["algorithm", "mean_rank", "wins", "ties", "losses", "untested"])

    @functools.cached_property
    def _best(self) -> dict[str, list[str]]:
        rows = self.summary[
            (self.summary["rank"] == self.summary.groupby("problem")["rank"].transform("min"))
            & (self.summary["scored"] > 0)
        ]
        return {str(problem): group.tolist() for problem, group in rows.groupby("problem")["algorithm"]}

    @functools.cached_property
    def _grid(self) -> formats.Grid:
        return grid_of(self)

    def to_latex(self) -> str:
        """booktabs tables with the best in bold, split where one would not fit a page."""
        return latex(self._grid)

    def to_markdown(self) -> str:
        return formats.markdown(self._grid)

    def to_csv(self) -> str:
        """The summary, in full precision."""
        return csv_text(self.summary)

    def __str__(self) -> str:
        return formats.plain(self._grid)

    __repr__ = __str__
