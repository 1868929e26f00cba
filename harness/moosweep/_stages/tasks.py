"""The kinds of work that a plan is made of. Each does one item at a time, anywhere, and returns plain data."""

import abc
import contextlib
import functools
import json
import math
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moosweep._core.algorithm import Preparation
from moosweep._core.errors import Notice, described
from moosweep._core.execution import execute
from moosweep._core.indicator import Comparison, Front, score
from moosweep._core.problem import parts_of
from moosweep._store.rows import Trace
from moosweep._sweep.plan import Case, Cell, Measure, run_id
from moosweep.compiled import Floats

Rows = dict[str, list[dict[str, Any]]]  # by dataset
_fronts: dict[str, Front] = {}
_KEPT_FRONTS = 4


class Work(abc.ABC):
    @abc.abstractmethod
    def do(self, item: Any, node: str) -> Rows: ...


@contextlib.contextmanager
def _listening() -> Iterator[list[warnings.WarningMessage]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        yield caught


def _notices(caught: Sequence[warnings.WarningMessage]) -> list[str]:
    return list(dict.fromkeys(str(item.message) for item in caught if item.category is Notice))


def reference_front(case: Case, union: Floats | None = None) -> Front | None:
    """Kept between tasks, with all that indicators derive from it."""
    if case.front.union:
        return Front(union) if union is not None and len(union) else None
    key = f"{case.front.id}{case.problem.maximise}"
    _fronts[key] = _fronts.pop(key) if key in _fronts else case.front.load(case.problem)
    while len(_fronts) > _KEPT_FRONTS:
        del _fronts[next(iter(_fronts))]
    return _fronts[key]


@dataclass
class Shard(Work):
    preparation: Preparation

    def do(self, item: int, node: str) -> Rows:
        return {"parts": [{"shard": item, "part": self.preparation.work(item), "node": node}]}


@dataclass
class _Scoring(Work):
    case: Case
    measures: Sequence[Measure]
    union: Floats | None = field(default=None, kw_only=True)

    @functools.cached_property
    def front(self) -> Front | None:
        return reference_front(self.case, self.union)

    def _score(
        self, key: Mapping[str, Any], trace: Trace, measure: Measure, rivals: Mapping[str, Trace], rows: Rows
    ) -> None:
        """Add one run's scores under one indicator, or else the reason why there are none."""
        shared = {**key, "indicator": measure.label, "indicator_id": measure.id}
        last = len(trace.fronts) - 1
        found = []
        try:
            with _listening() as caught:
                for i in [last] if measure.pairwise else range(last + 1):
                    caught.clear()
                    point = {**shared, "evaluations": trace.evaluations[i], "final": i == last}
                    others = {label: _beside(rival, i, last) for label, rival in rivals.items()}
                    found += [{**point, **value} for value in self._values(measure, trace.fronts[i], others)]
            found[-1]["notice"] = "; ".join(_notices(caught)) or None
        except Exception as error:
            rows["failures"].append({**shared, "cause": described(error), "traceback": traceback.format_exc()})
        else:
            rows["scores"] += found

    def _values(self, measure: Measure, F: Floats, rivals: Mapping[str, Floats]) -> list[dict[str, Any]]:
        """One set's score. For a pairwise indicator that is the mean of those against each rival, which come first."""
        indicator, signs = measure.indicator, parts_of(self.case.problem).signs
        front = self.front if indicator.needs_front else None
        others = {label: other * signs for label, other in rivals.items() if isinstance(indicator, Comparison)}
        if not measure.pairwise:
            return [{"value": score(indicator, F * signs, front, list(others.values()))}]
        each = {label: score(indicator, F * signs, front, [other]) for label, other in others.items()}
        known = [value for value in each.values() if not math.isnan(value)]
        pairs = [{"indicator": f"{measure.label}[{label}]", "rival": label, "value": each[label]} for label in each]
        return [*pairs, {"value": float(np.mean(known)) if known else math.nan}]


def _beside(rival: Trace, checkpoint: int, last: int) -> Floats:
    return rival.fronts[-1 if checkpoint == last else min(checkpoint, len(rival.fronts) - 1)]


def run_key(cell: Cell, seed: int) -> dict[str, Any]:
    known = cell.imported.get(seed) or run_id(cell.id, seed)
    return {"run_id": known, "algorithm": cell.label, "problem": cell.case.label, "seed": seed, "cell": cell.id}


@dataclass
class Runs(_Scoring):
    """An item is a seed."""

    cell: Cell
    prepared: Mapping[str, Any]
    checkpoints: int

    def do(self, item: int, node: str) -> Rows:
        cell, key = self.cell, run_key(self.cell, item)
        assert cell.algorithm
        front = self.front if cell.stop and cell.stop.indicator.needs_front else None
        with _listening() as caught:
            result = execute(
                cell.algorithm,
                self.case.problem,
                cell.budget,
                item,
                self.prepared,
                self.checkpoints,
                cell.stop,
                front,
            )
        spent = [evaluations for evaluations, _ in result.history]
        fronts = [F for _, F in result.history]
        notices = _notices(caught)
        if not len(result.F):
            notices.append("no feasible solution was found")
        row = {
            **key,
            "evaluations": result.evaluations,
            "seconds": result.seconds,
            "F": result.F,
            "X": result.X,
            "points": len(result.F),
            "node": node,
            "notices": notices,
            "checkpoint_evaluations": spent,
            "checkpoint_F": fronts,
        }
        rows: Rows = {"runs": [row], "scores": [], "failures": []}
        trace = Trace(key["run_id"], item, [*spent, result.evaluations], [*fronts, result.F])
        for measure in self.measures:
            self._score(key, trace, measure, {}, rows)
        return rows


@dataclass
class StoredScores(_Scoring):
    """An item holds the stored runs of one seed by algorithm; `cells` says whose they are."""

    cells: Mapping[str, Cell]

    def do(self, item: Mapping[str, Trace], node: str) -> Rows:
        rows: Rows = {"scores": [], "failures": []}
        for label, trace in item.items():
            rivals = {other: rival for other, rival in item.items() if other != label}
            for measure in self.measures:
                self._score(run_key(self.cells[label], trace.seed), trace, measure, rivals, rows)
        return rows


@dataclass
class Reference(_Scoring):
    """A problem's front and the method behind each of its scores, for the record."""

    def do(self, item: None, node: str) -> Rows:
        problem, front = self.case.problem, self.front
        methods: dict[str, Any] = {}
        for measure in self.measures:
            with contextlib.suppress(Exception), _listening():  # scoring reports an indicator that fails
                methods[measure.id] = _in_own_signs(measure.indicator.method(front), parts_of(problem).signs)
        points = front.points * parts_of(problem).signs if front else np.empty((0, problem.objectives))
        return {"references": [{"problem": self.case.label, "front": points, "methods": json.dumps(methods)}]}


def _in_own_signs(method: dict[str, Any], signs: Floats) -> dict[str, Any]:
    """A method's lists are points in objective space."""
    return {
        key: (np.array(value) * signs + 0.0).tolist() if np.shape(value)[-1:] == signs.shape else value
        for key, value in method.items()
    }
