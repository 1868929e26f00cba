"""One indicator over a sweep: summaries, comparisons and ranks."""

import functools
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from moosweep._analysis import friedman, significance
from moosweep._analysis.folder import Analysis
from moosweep._analysis.names import names_in
from moosweep._analysis.summaries import mean_and_deviation, median_and_iqr
from moosweep._core.errors import InputError
from moosweep._core.signed_rank import signed_ranks
from moosweep._system.wording import suggestion
from moosweep.compiled import Floats

VERDICTS = {"win": "loss", "loss": "win", "tie": "tie", "untested": "untested"}  # and each from the other side
_FORMATS = r"\.1?\d[efgEG](, ?\.1?\d[efgEG])?"


@dataclass(frozen=True)
class Settings:
    baseline: str | None = None
    summary: str = "median"
    test: str = "rank-sum"
    correction: str = "holm"
    alpha: float = 0.05
    display_names: bool = False
    number_format: str | None = None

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
        if self.number_format is not None and not re.fullmatch(_FORMATS, str(self.number_format)):
            raise InputError(
                f"the number format cannot be '{self.number_format}'; give one such as .3f, .2e or .4g, "
                "and after a comma another for the spread if you like"
            )


class Statistics:
    """What a table or a figure of ranks shows. `complete` has the ranks on the problems that all algorithms ran."""

    def __init__(self, analysis: Analysis, indicator: str | None, settings: Settings) -> None:
        indicator = analysis.known("indicator", indicator)
        if settings.baseline is not None:
            analysis.known("algorithm", settings.baseline)
        self.indicator, self.settings = indicator, settings
        self.larger_is_better = analysis.view.measures[indicator].larger_is_better
        self.algorithms, self.problems = analysis.algorithms, analysis.problems
        self.objectives = {label: len(entry.objectives) for label, entry in analysis.view.problems.items()}
        self.chosen = analysis.chosen
        self.names = names_in(analysis.view, settings.display_names)
        self.title = self.names.indicators[indicator]
        scores = analysis.view.scores(True, ["problem", "algorithm", "value", "rival"], indicator)
        own = scores[scores["rival"].isna()]
        if analysis.view.measures[indicator].pairwise:
            # A mean over rivals, whose last digits follow their order and would break ties by it.
            own = own.assign(value=[float(f"{value:.12g}") for value in own["value"]])
        self.samples: dict[Any, Floats] = {
            key: group.to_numpy() for key, group in own.groupby(["problem", "algorithm"])["value"]
        }
        self._sign = -1 if self.larger_is_better else 1
        self.notices = functools.partial(analysis.caveats.notices, indicator)  # on a problem or all, with labels
        self.caveats = self.notices(names=self.names)
        self.on_own_scale = [
            label
            for label, entry in analysis.view.problems.items()
            if entry.ideal
            and [analysis.view.method(indicator, label).get(point) for point in ("ideal", "nadir")]
            == [entry.ideal, entry.nadir]
        ]
        self.summary = self._summarised(analysis.status())
        self.complete = (
            self.summary.pivot(index="problem", columns="algorithm", values="rank")
            .reindex(columns=self.algorithms)
            .dropna()
        )

    @functools.cached_property
    def friedman_p(self) -> float:
        return friedman.chi_square_p(self.complete.to_numpy())

    @functools.cached_property
    def friedman_permutation_p(self) -> float:
        return friedman.permutation_p(self.complete.to_numpy())

    @functools.cached_property
    def critical_difference(self) -> float:
        return friedman.critical_difference(self.complete.to_numpy(), self.settings.alpha)

    @functools.cached_property
    def scoreless(self) -> list[str]:
        """The problems whose runs are in, and all without a score."""
        counts = self.summary.groupby("problem", sort=False)[["scored", "unscored"]].sum()
        return list(counts.index[(counts["scored"] == 0) & (counts["unscored"] > 0)])

    @property
    def ranks_differ(self) -> bool:
        """Whether Friedman's test allows Nemenyi's to follow."""
        return self.friedman_permutation_p < self.settings.alpha

    def _costs(self, problem: str) -> dict[str, Floats]:
        return {
            label: self._sign * self.samples[problem, label]
            for label in self.algorithms
            if (problem, label) in self.samples
        }

    def _summarised(self, status: pd.DataFrame) -> pd.DataFrame:
        rows = []
        for algorithm, problem, planned, failed in zip(
            *(status[name] for name in ("algorithm", "problem", "planned", "failed")), strict=True
        ):
            values = self.samples.get((problem, algorithm), np.empty(0))
            scored = values[~np.isnan(values)]
            counts = len(scored), len(values) - len(scored), failed, planned - failed - len(values)
            rows.append((problem, algorithm, *mean_and_deviation(scored), *median_and_iqr(scored), *counts))
        columns = ["problem", "algorithm", "mean", "sd", "median", "iqr", "scored", "unscored", "failed", "missing"]
        frame = pd.DataFrame(rows, columns=columns)
        frame.insert(6, "rank", self._ranked(frame))
        if "cut_short" in status:
            frame["cut_short"] = status["cut_short"]
        return frame

    def _ranked(self, frame: pd.DataFrame) -> "pd.Series[float]":
        """By the summary, and where summaries are equal, by how the runs of those algorithms rank among themselves."""
        order = (self._sign * frame[self.settings.summary]).rank(method="dense", na_option="bottom")
        # An algorithm with no score in most of its runs ranks after all others, however good the rest are.
        order += (frame["unscored"] > frame["scored"]) * len(frame)
        order = order.where(frame["scored"] + frame["unscored"] > 0)
        for _, level in frame[order.notna()].groupby([frame["problem"], order]):
            if len(level) > 1:
                costs = [
                    self._sign * self.samples[key] for key in zip(level["problem"], level["algorithm"], strict=True)
                ]
                order[level.index] -= [significance.a12(own, np.concatenate(costs)) / 2 for own in costs]
        return order.groupby(frame["problem"]).rank()

    @functools.cached_property
    def comparisons(self) -> pd.DataFrame:
        rows = [row for problem in self.problems for row in self._compared(problem)]
        return pd.DataFrame(rows, columns=["problem", "algorithm", "other", "p", "p_adjusted", "a12", "verdict"])

    def _compared(self, problem: str) -> Iterator[tuple[str, str, str, float, float, float, str]]:
        settings, costs = self.settings, self._costs(problem)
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
    def duels(self) -> dict[tuple[str, str], dict[str, tuple[str, float, float]]]:
        """By problem and algorithm, against each other one: the verdict, the adjusted p and A12."""
        duels: dict[tuple[str, str], dict[str, tuple[str, float, float]]] = {}
        for problem, a, b, _, p, effect, verdict in self.comparisons.itertuples(index=False):
            duels.setdefault((problem, a), {})[b] = verdict, p, effect
            duels.setdefault((problem, b), {})[a] = VERDICTS[verdict], p, 1 - effect
        return duels

    @functools.cached_property
    def ranks(self) -> pd.DataFrame:
        rows, mean_ranks = [], self.complete.mean()
        for label in self.algorithms:
            verdicts = [duel[0] for problem in self.problems for duel in self.duels.get((problem, label), {}).values()]
            rows.append((label, mean_ranks[label], *map(verdicts.count, ("win", "tie", "loss", "untested"))))
        return pd.DataFrame(rows, columns=["algorithm", "mean_rank", "wins", "ties", "losses", "untested"])

    @functools.cached_property
    def rank_intervals(self) -> pd.DataFrame:
        labels = sorted(self.algorithms)  # so that their order changes no draw
        parts = friedman.bootstrapped(self.complete[labels].to_numpy(), self.settings.alpha)
        frame = pd.DataFrame(dict(zip(("low", "high", "first"), parts, strict=True)), labels)
        return self.ranks[["algorithm", "mean_rank"]].join(frame, "algorithm")

    @functools.cached_property
    def signed_rank(self) -> pd.DataFrame:
        """On the summaries of the problems that both have. Having no score in most runs is the worst."""
        settings, rows = self.settings, self.summary[self.summary["rank"].notna()]
        worst = rows["unscored"] > rows["scored"]
        rows = rows.assign(cost=(self._sign * rows[settings.summary]).mask(worst).fillna(np.inf))
        costs = rows.pivot(index="problem", columns="algorithm", values="cost").reindex(columns=self.algorithms)
        pairs = list(itertools.combinations(self.algorithms, 2))
        if settings.baseline is not None:
            pairs = [(label, settings.baseline) for label in self.algorithms if label != settings.baseline]
        samples = [costs[[a, b]].dropna().to_numpy() for a, b in pairs]
        tests = [signed_ranks(*both.T) for both in samples]
        adjusted = significance.adjusted(np.array([test.p for test in tests]), settings.correction)
        factor, found = significance.next_factor(adjusted, settings.correction, settings.alpha), []
        for pair, both, test, p in zip(pairs, samples, tests, adjusted, strict=True):
            verdict = "untested" if factor * 2.0 ** (1 - len(both)) >= settings.alpha else "tie"
            verdict = verdict if p >= settings.alpha else "win" if test.won > test.lost else "loss"
            found.append((*pair, len(both), *test, p, verdict))
        columns = ["algorithm", "other", "problems", "r_plus", "r_minus", "p", "p_adjusted", "verdict"]
        return pd.DataFrame(found, columns=columns)

    @functools.cached_property
    def best(self) -> dict[str, list[str]]:
        rows = self.summary[
            (self.summary["rank"] == self.summary.groupby("problem")["rank"].transform("min"))
            & (self.summary["scored"] > 0)
        ]
        return {str(problem): sorted(group) for problem, group in rows.groupby("problem")["algorithm"]}
