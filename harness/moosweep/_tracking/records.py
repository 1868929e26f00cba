"""What MLflow should hold of a training, of an algorithm on a problem, and of each run."""

import collections
import functools
import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from moosweep._analysis.summaries import mean_and_deviation
from moosweep._store.manifest import StoredCell, StoredProblem
from moosweep._store.prepared import Prepared
from moosweep._store.tuned import StoredTuning, Tuned
from moosweep._store.view import View
from moosweep._system.digest import digest
from moosweep._tracking.backend.entries import Record, keys_for
from moosweep._tracking.backend.markdown import DESCRIPTION
from moosweep._tracking.medians import median_curve
from moosweep._tracking.scores import Points

KIND, PROGRESS, CAUSE = "moosweep.kind", "moosweep.progress", "moosweep.cause"
CURVES = "convergence"  # MLflow shows metrics with such a prefix before all others, in a section of their own
EVALUATIONS, FAILED_EVALUATIONS = "progress/evaluations", "progress/failed evaluations"  # which no label can give
Series = dict[str, list[tuple[int, float]]]


def _texts(prefix: str, params: Mapping[str, Any]) -> dict[str, str]:
    return {f"{prefix}{key}": value if isinstance(value, str) else json.dumps(value) for key, value in params.items()}


def preparation_record(key: str, stored: Prepared) -> Record:
    curves, members = stored.result["curves"], stored.result.get("members")
    names = keys_for(curves)
    series = {names[name]: list(enumerate(values, 1)) for name, values in curves.items()}
    tags = {KIND: "training", DESCRIPTION: f"```\n{json.dumps(members, indent=1)[:3900]}\n```" if members else ""}
    return Record(f"prepared:{key}", f"training: {stored.name}", tags, _texts("", stored.settings), series)


def tuning_record(key: str, label: str, tuning: StoredTuning, tuned: Tuned) -> Record:
    """Each race is a step, at the runs that were spent by its end."""
    params = {"algorithm": label, "problems": ", ".join(tuning.problems), "indicator": tuning.indicator}
    params |= _texts("", {"budget": tuning.runs}) | _texts("space.", tuning.space) | _texts("chosen.", tuned.params)
    steps, names = np.cumsum([race.runs for race in tuned.races]).tolist(), keys_for(tuning.space)
    values = {f"race/{name}": [getattr(race, name) for race in tuned.races] for name in ("candidates", "survivors")}
    values |= {f"best/{names[name]}": [race.best[name] for race in tuned.races] for name in tuning.space}
    series = {
        name: points
        for name, own in values.items()
        if (points := [(step, value) for step, value in zip(steps, own, strict=True) if isinstance(value, int | float)])
    }
    tags, counts = {KIND: "tuning", CAUSE: tuned.first_failure or ""}, {"runs": tuned.runs, "failed": tuned.failed}
    return Record(f"tuning:{digest([key, label])}", f"tuning: {label}", tags, params, series, counts)


def parent_key(cell: StoredCell) -> str:
    return f"cell:{digest([cell.id, cell.algorithm, cell.problem])}"


def metric_keys(view: View) -> dict[str, str]:
    """MLflow's name for each label of a score."""
    pairwise = [label for label, measure in view.measures.items() if measure.pairwise]
    pairs = [f"{label}[{rival}]" for label in pairwise for rival in view.manifest.algorithms]
    # The spaces keep an indicator of one of these names apart from the metric.
    return keys_for([" seconds", " runs", " failed", *view.measures, *pairs], (".mean", ".sd"))


@dataclass
class CellRecords:
    """An algorithm on a problem. `failures` are those of its runs, and `unscored` those of their scores."""

    view: View
    cell: StoredCell
    seconds: pd.Series  # of each stored run
    failures: pd.DataFrame
    unscored: pd.DataFrame
    _summaries: Series = field(default_factory=dict, init=False)
    _curves: dict[int, Series] = field(default_factory=dict, init=False)  # by a run's place
    _scored: dict[str, int] = field(default_factory=dict, init=False)  # how many runs each label has a row for
    _gaps: dict[str, int] = field(default_factory=dict, init=False)  # how many runs a summary leaves out

    @property
    def labels(self) -> tuple[str, str]:
        return self.cell.algorithm, self.cell.problem

    @functools.cached_property
    def key(self) -> str:
        return parent_key(self.cell)

    @property
    def counts(self) -> tuple[int, int, int]:
        return len(self.seconds), len(self.failures), len(self.unscored)

    @property
    def under_way(self) -> Mapping[int, int]:
        """The evaluations so far of each unfinished run, by its seed."""
        return self.view.under_way.get(self.labels, {})

    @property
    def state(self) -> tuple[int, ...]:
        """All zero until there is something to show."""
        return *self.counts, sum(self.under_way.values())

    @property
    def whole(self) -> bool:
        return len(self.seconds) + len(self.failures) >= len(self.cell.all_seeds)

    @property
    def scored(self) -> bool:
        """Whether `read` found all the scores that are made together with the runs."""
        return all(self._has_all(m.label) for m in self._problem.indicators if not m.joint)

    def settled_among(self, seeds: Collection[int]) -> frozenset[int]:
        """The seeds that `read` found stored with all their scores, so that nothing more will come for them."""
        if not seeds or len(self.unscored) or any(measure.joint for measure in self._problem.indicators):
            return frozenset()
        return frozenset(self.view.runs_of(*self.labels)["seed"].tolist()).intersection(seeds if self.scored else ())

    @property
    def _problem(self) -> StoredProblem:
        return self.view.problems[self.cell.problem]

    def _has_all(self, label: str) -> bool:
        return self._scored.get(label, 0) + int((self.unscored["indicator"] == label).sum()) >= len(self.seconds)

    @functools.cached_property
    def _params(self) -> dict[str, str]:
        cell = self.cell
        own = {"algorithm": cell.algorithm, "problem": cell.problem, "evaluations": str(cell.budget)}
        return own | _texts("algorithm.", cell.params) | _texts("problem.", self._problem.params)

    def read(
        self, scores: Iterable[tuple[str, Points]], keys: Mapping[str, str], seeds: Collection[int], partial: bool
    ) -> None:
        """Keep the curves of these seeds, and the summaries: of all that there is if `partial`, else of whole sets."""
        places = np.flatnonzero(self.view.runs_of(*self.labels)["seed"].isin(seeds))
        for label, points in scores:
            self._scored[label] = int(points["final"].sum())
            self._keep_curves(keys[label], points[np.isin(points["run"], places)] if len(places) else points[:0])
            if partial or (self.whole and self._has_all(label)):
                self._summarise(label, keys[label], points)
            del points  # before the next are read

    def _keep_curves(self, key: str, points: Points) -> None:
        for run, step, value, final in points.tolist():
            curves = self._curves.setdefault(run, {})
            # MLflow takes the last point for the result, so a run that ends without a score must say so.
            if not math.isnan(value) or (final and key in curves):
                curves.setdefault(key, []).append((step, value))

    def _summarise(self, label: str, key: str, points: Points) -> None:
        larger = {m.label: m.larger_is_better for m in self._problem.indicators}
        finals = points["value"][points["final"] & ~np.isnan(points["value"])]
        if label in larger:  # and not a score against one rival, which has no checkpoints
            self._gaps[label] = len(self.seconds) - len(finals)
        curve = median_curve(points, self.cell.budget, self.view.manifest.checkpoints, larger.get(label, True))
        if curve:
            self._summaries[key] = curve
        if len(curve) > 1:
            self._summaries[f"{CURVES}/{key}"] = curve
        for name, value in zip(("mean", "sd"), mean_and_deviation(finals), strict=True):
            if not math.isnan(value):
                self._summaries[f"{key}.{name}"] = [(0, value)]

    def parent(self, final: bool, has_evaluations: bool) -> Record:
        """An indicator's own key holds its median curve, so that parents and children sort in one column.

        A parent gets a count of evaluations once a run is seen under way, and keeps one that it has.
        """
        series, timed = dict(self._summaries), self.seconds.dropna()
        if len(timed) and (final or self.whole):
            series["seconds"] = [(0, float(timed.median()))]
        ended, waiting = "FAILED" if len(self.failures) else "FINISHED", "SCHEDULED" if final else "RUNNING"
        status = ended if self.whole else waiting
        causes = [*self.failures["cause"].iloc[:1], *self.unscored["cause"].iloc[:1], ""]
        tags = {KIND: "parent", PROGRESS: self._progress(), CAUSE: causes[0]}
        counts = {"runs": len(self.seconds), "failed": len(self.failures)}
        if has_evaluations or self.under_way:
            stored = int(self.view.runs_of(*self.labels)["evaluations"].sum())
            counts[EVALUATIONS] = stored + sum(self.under_way.values())
        seconds = float(timed.sum()) if len(timed) else None
        return Record(self.key, " on ".join(self.labels), tags, self._params, series, counts, status, seconds)

    def _progress(self) -> str:
        words = [f"{len(self.seconds):,} of {len(self.cell.all_seeds):,}"]
        if len(self.failures):
            words.append(f"{len(self.failures):,} failed")
        if cut := int(self.view.runs_of(*self.labels)["cut_short"].sum()):
            words.append(f"{cut:,} cut short")
        words += [
            f"seed {seed} at {made:,} of {self.cell.budget:,} evaluations" for seed, made in self.under_way.items()
        ]
        gaps = dict(collections.Counter(self.unscored["indicator"])) | self._gaps
        words += [f"{count:,} without {label}" for label, count in gaps.items() if count]
        return ", ".join(words)

    def children(self, parent: str, seeds: Collection[int]) -> Iterator[Record]:
        runs: Any = self.view.runs_of(*self.labels).reset_index(drop=True)
        failures: Any = self.failures
        for row in runs[runs["seed"].isin(seeds)].itertuples():
            series = self._curves.get(row.Index, {})
            if math.isnan(row.seconds):  # imported
                yield self._child(row, parent, series=series)
            else:
                series["seconds"] = [(row.evaluations, row.seconds)]
                if row.failed_evaluations:
                    series[FAILED_EVALUATIONS] = [(row.evaluations, row.failed_evaluations)]
                cause = row.first_failure if row.failed_evaluations else ""
                yield self._child(row, parent, cause, series=series, seconds=row.seconds)
        for row in failures[failures["seed"].isin(seeds)].itertuples():
            yield self._child(row, parent, row.cause, status="FAILED")

    def _child(self, row: Any, parent: str, cause: str = "", **content: Any) -> Record:
        tags = {KIND: "run", "moosweep.run_id": row.run_id, "mlflow.parentRunId": parent, CAUSE: cause}
        if getattr(row, "cut_short", False):
            tags[PROGRESS] = f"cut short at {row.evaluations:,} evaluations"
        name = f"{' on '.join(self.labels)}, seed {row.seed}"
        return Record(f"{self.key}/{row.seed}", name, tags, {**self._params, "seed": str(row.seed)}, **content)
