"""One indicator over a sweep: summaries, comparisons and ranks."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from moosweep._analysis import friedman, significance
from moosweep._analysis.summaries import mean_and_deviation, median_and_iqr
from moosweep._core.errors import InputError
from moosweep._formats.spreadsheet import csv_text
from moosweep._report.tables import grid
from moosweep._report.tables.latex import latex
from moosweep._report.tables.layout import grid_of
from moosweep._system.wording import suggestion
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
        friedman_p, friedman_permutation_p, critical_difference: across the problems that every algorithm has results
            on. The first is by the chi-square approximation; the second also holds with few problems and with ties.
    """

    def __init__(self, results: "Results", indicator: str, settings: Settings) -> None:
        if settings.baseline is not None:
            results._known("algorithm", settings.baseline)
        self.indicator, self._settings = indicator, settings
        self.larger_is_better: bool = results._measures[indicator]["larger_is_better"]
        self._algorithms, self._problems = results.algorithms, results.problems
        scores = results._view.scores(True, ["problem", "algorithm", "value", "rival"], indicator)
        own = scores[scores["rival"].isna()]
        if results._measures[indicator]["pairwise"]:
            # A mean over rivals, whose last digits follow their order and would break ties by it.
            own = own.assign(value=[float(f"{value:.12g}") for value in own["value"]])
        self._samples: dict[Any, Floats] = {
            key: group.to_numpy() for key, group in own.groupby(["problem", "algorithm"])["value"]
        }
        self._sign = -1 if self.larger_is_better else 1
        self._caveats = results._caveats.notices(indicator)
        self._caveats_on = {problem: results._caveats.notices(indicator, problem) for problem in self._problems}
        self.summary = self._summarised(results.status())
        self._complete = (
            self.summary.pivot(index="problem", columns="algorithm", values="rank")
            .reindex(columns=self._algorithms)
            .dropna()
        )

    @functools.cached_property
    def friedman_p(self) -> float:
        return friedman.chi_square_p(self._complete.to_numpy())

    @functools.cached_property
    def friedman_permutation_p(self) -> float:
        return friedman.permutation_p(self._complete.to_numpy())

    @functools.cached_property
    def critical_difference(self) -> float:
        return friedman.critical_difference(self._complete.to_numpy(), self._settings.alpha)

    @property
    def _ranks_differ(self) -> bool:
        """Whether Friedman's test allows Nemenyi's to follow."""
        return self.friedman_permutation_p < self._settings.alpha

    def _costs(self, problem: str) -> dict[str, Floats]:
        return {
            label: self._sign * self._samples[problem, label]
            for label in self._algorithms
            if (problem, label) in self._samples
        }

    def _summarised(self, status: pd.DataFrame) -> pd.DataFrame:
        rows = []
        for algorithm, problem, planned, failed in zip(
            *(status[name] for name in ("algorithm", "problem", "planned", "failed")), strict=True
        ):
            values = self._samples.get((problem, algorithm), np.empty(0))
            scored = values[~np.isnan(values)]
            counts = len(scored), len(values) - len(scored), failed, planned - failed - len(values)
            rows.append((problem, algorithm, *mean_and_deviation(scored), *median_and_iqr(scored), *counts))
        columns = ["problem", "algorithm", "mean", "sd", "median", "iqr", "scored", "unscored", "failed", "missing"]
        frame = pd.DataFrame(rows, columns=columns)
        frame.insert(6, "rank", self._ranked(frame))
        return frame

    def _ranked(self, frame: pd.DataFrame) -> "pd.Series[float]":
        """By the summary, and where summaries are equal, by how the runs of those algorithms rank among themselves."""
        order = (self._sign * frame[self._settings.summary]).rank(method="dense", na_option="bottom")
        # An algorithm with no score in most of its runs ranks after all others, however good the rest are.
        order += (frame["unscored"] > frame["scored"]) * len(frame)
        order = order.where(frame["scored"] + frame["unscored"] > 0)
        for _, level in frame[order.notna()].groupby([frame["problem"], order]):
            if len(level) > 1:
                costs = [
                    self._sign * self._samples[key] for key in zip(level["problem"], level["algorithm"], strict=True)
                ]
                order[level.index] -= [significance.a12(own, np.concatenate(costs)) / 2 for own in costs]
        return order.groupby(frame["problem"]).rank()

    @functools.cached_property
    def comparisons(self) -> pd.DataFrame:
        rows = [row for problem in self._problems for row in self._compared(problem)]
        return pd.DataFrame(rows, columns=["problem", "algorithm", "other", "p", "p_adjusted", "a12", "verdict"])

    def _compared(self, problem: str) -> Iterator[tuple[str, str, str, float, float, float, str]]:
        settings, costs = self._settings, self._costs(problem)
        pairs = list(itertools.combinations(costs, 2))
        if (baseline := settings.baseline) is not None:
            pairs = [(label, baseline) for label in costs if label != baseline and baseline in costs]
        raw = significance.p_values([(costs[a], costs[b]) for a, b in pairs], settings.test)
        adjusted = significance.adjusted(raw, settings.correction)
        factor = significance.next_factor(adjusted, settings.correction, settings.alpha)
        for (a, b), p, corrected in zip(pairs, raw, adjusted, strict=True):
            verdict = "tie"
            if corrected < settings.alpha:
                if significance.is_ahead(costs[a], costs[b], settings.test):
                    verdict = "win"
                elif significance.is_ahead(costs[b], costs[a], settings.test):
                    verdict = "loss"
            elif factor * significance.least_p(costs[a], costs[b], settings.test) >= settings.alpha:
                verdict = "untested"
            yield problem, a, b, p, corrected, significance.a12(costs[a], costs[b]), verdict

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
        rows, mean_ranks = [], self._complete.mean()
        for label in self._algorithms:
            verdicts = [
                duel[0] for problem in self._problems for duel in self._duels.get((problem, label), {}).values()
            ]
            rows.append((label, mean_ranks[label], *map(verdicts.count, ("win", "tie", "loss", "untested"))))
        return pd.DataFrame(rows, columns=["algorithm", "mean_rank", "wins", "ties", "losses", "untested"])

    @functools.cached_property
    def _best(self) -> dict[str, list[str]]:
        rows = self.summary[
            (self.summary["rank"] == self.summary.groupby("problem")["rank"].transform("min"))
            & (self.summary["scored"] > 0)
        ]
        return {str(problem): sorted(group) for problem, group in rows.groupby("problem")["algorithm"]}

    @functools.cached_property
    def _grid(self) -> grid.Grid:
        return grid_of(self)

    def to_latex(self) -> str:
        """booktabs tables with the best in bold, split where one would not fit a page."""
        return latex(self._grid)

    def to_markdown(self) -> str:
        return grid.markdown(self._grid)

    def to_csv(self) -> str:
        """The summary, in full precision. If there is a notice on any problem, a last column `notice` holds it."""
        return self._csv(self.summary)

    def _csv(self, frame: pd.DataFrame) -> str:
        if not self._caveats:
            return csv_text(frame)
        notices = {problem: ". ".join(own) for problem, own in self._caveats_on.items()}
        whole = ". ".join(self._caveats)
        return csv_text(frame.assign(notice=frame["problem"].map(notices) if "problem" in frame else whole))

    def __str__(self) -> str:
        return grid.plain(self._grid)

    __repr__ = __str__
