"""The kinds of work that a plan is made of. Each does one item at a time, anywhere, and returns plain data."""

import contextlib
import functools
import json
import math
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from moosweep._core.algorithm import Preparation
from moosweep._core.archive.archive import Entries
from moosweep._core.archive.gap import Gap
from moosweep._core.errors import Notice, described
from moosweep._core.evaluation.calls import Call, Done, perform
from moosweep._core.evaluation.clock import Clock
from moosweep._core.evaluation.meter import Meter
from moosweep._core.execution import execute
from moosweep._core.indicator import Comparison, Front, applied_to, score
from moosweep._core.problem import parts_of
from moosweep._scheduling import station
from moosweep._scheduling.batches import Failure
from moosweep._stages.reporter import Reporter
from moosweep._store.parquet import Sealed, fills_a_file, sealed
from moosweep._store.rows import (
    SCHEMAS,
    SUMMARY_COLUMNS,
    FailureRow,
    ReferenceRow,
    Row,
    RunRow,
    ScoreRow,
    Trace,
    as_bytes,
    from_bytes,
    table,
)
from moosweep._sweep.plan import Case, Cell, Measure, run_id
from moosweep.compiled import Floats

_fronts: dict[str, Front] = {}
_KEPT_FRONTS = 4


class Made:
    """The rows of a batch. Runs and scores travel as Arrow streams, which cost the driver far less than objects.

    Runs that fill a file travel as that file, in `sealed`. Their stream then lacks the large columns.
    """

    def __init__(self, items: list[list[Row]]) -> None:
        rows = [row for item in items for row in item]
        self.failures = [row for row in rows if isinstance(row, FailureRow)]
        tables = {
            dataset: table(dataset, own)
            for dataset, kind in (("runs", RunRow), ("scores", ScoreRow))
            if (own := [row for row in rows if isinstance(row, kind)])
        }
        self.sealed: Sealed | None = None
        if "runs" in tables and fills_a_file(tables["runs"]):
            self.sealed, tables["runs"] = sealed(tables["runs"]), tables["runs"].select(SUMMARY_COLUMNS)
        self._streams = {dataset: as_bytes(own) for dataset, own in tables.items()}

    def table(self, dataset: str) -> Any:
        stream = self._streams.get(dataset)
        return from_bytes(stream) if stream else SCHEMAS[dataset].empty_table()


@contextlib.contextmanager
def _listening() -> Iterator[list[warnings.WarningMessage]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        yield caught


def _notices(caught: Sequence[warnings.WarningMessage]) -> list[str]:
    """NumPy's warning of a lost imaginary part is among them, since nobody sees what a worker prints."""
    notices = [str(item.message) for item in caught if item.category is Notice]
    if any(item.category is np.exceptions.ComplexWarning for item in caught):
        notices.append("complex numbers were cut to their real parts; if that is meant, take .real yourself")
    return list(dict.fromkeys(notices))


def reference_front(case: Case, union: Floats | None = None) -> Front | None:
    """Kept between tasks, with all that indicators derive from it."""
    scale = parts_of(case.problem).scale
    if case.front.union:
        return Front(union, scale=scale) if union is not None and len(union) else None
    key = f"{case.front.id}{case.problem.maximise}{scale and np.array(scale).tolist()}"
    _fronts[key] = _fronts.pop(key) if key in _fronts else case.front.load(case.problem)
    while len(_fronts) > _KEPT_FRONTS:
        del _fronts[next(iter(_fronts))]
    return _fronts[key]


class Part(NamedTuple):
    shard: int
    value: Any
    node: str


@dataclass
class Shard:
    preparation: Preparation

    def do(self, item: int, node: str) -> Part:
        return Part(item, self.preparation.work(item), node)


@dataclass
class _Scoring:
    case: Case
    measures: Sequence[Measure]
    union: Floats | None = field(default=None, kw_only=True)

    @functools.cached_property
    def signs(self) -> Floats:
        return parts_of(self.case.problem).signs

    @functools.cached_property
    def front(self) -> Front | None:
        return reference_front(self.case, self.union)

    def _score(self, cell: Cell, trace: Trace, measure: Measure, rivals: Mapping[str, Trace]) -> Sequence[Row]:
        """One run's scores under one indicator, or else the reason why there are none."""
        row = functools.partial(ScoreRow, *_run_key(cell, trace.seed), indicator_id=measure.id)
        last = len(trace.fronts) - 1
        found = []
        try:
            if isinstance(measure.indicator, Gap):
                course = self._course(measure.indicator, trace)
                return [
                    row(indicator=measure.label, evaluations=n, value=gap, final=n == course[-1][0])
                    for n, gap in course
                ]
            with _listening() as caught:
                for i in [last] if measure.pairwise else range(last + 1):
                    caught.clear()
                    others = {label: _beside(rival, i, last) for label, rival in rivals.items()}
                    for rival, value in self._values(measure, trace.fronts[i], others).items():
                        label = measure.label if rival is None else f"{measure.label}[{rival}]"
                        spent = trace.evaluations[i]
                        found.append(row(indicator=label, evaluations=spent, value=value, final=i == last, rival=rival))
            found[-1].notice = "; ".join(_notices(caught)) or None
        except Exception as error:
            return [failure_row(cell, trace.seed, Failure(described(error), traceback.format_exc()), measure)]
        return found

    def _course(self, gap: Gap, trace: Trace) -> list[tuple[int, float]]:
        """It ends with the run's last evaluation, and has no value there if nothing entered an archive."""
        course, entries = [], trace.entries
        if entries and len(entries.F) and self.front:
            course = gap.course(entries._replace(F=entries.F * self.signs), self.front)
        return list(dict([*course, (trace.evaluations[-1], course[-1][1] if course else math.nan)]).items())

    def _values(self, measure: Measure, F: Floats, rivals: Mapping[str, Floats]) -> dict[str | None, float]:
        """One set's score, under None. For a pairwise indicator that is the mean of those against each rival."""
        indicator, signs = measure.indicator, self.signs
        front = self.front if indicator.needs_front else None
        others = {label: other * signs for label, other in rivals.items() if isinstance(indicator, Comparison)}
        if not measure.pairwise:
            return {None: score(indicator, F * signs, front, list(others.values()))}
        each: dict[str | None, float] = {label: score(indicator, F * signs, front, [others[label]]) for label in others}
        known = [value for value in each.values() if not math.isnan(value)]
        return each | {None: float(np.mean(known)) if known else math.nan}


def _beside(rival: Trace, checkpoint: int, last: int) -> Floats:
    return rival.fronts[-1 if checkpoint == last else min(checkpoint, len(rival.fronts) - 1)]


def _run_key(cell: Cell, seed: int) -> tuple[str, str, str, int]:
    """The columns that every row of a run starts with."""
    return cell.imported.get(seed) or run_id(cell.id, seed), cell.label, cell.case.label, seed


def failure_row(cell: Cell, seed: int, failure: Failure, measure: Measure | None = None) -> FailureRow:
    scored_by = measure.id if measure else None
    key = _run_key(cell, seed)
    return FailureRow(*key, cell=cell.id, indicator_id=scored_by, cause=failure.cause, traceback=failure.traceback)


@dataclass
class Runs(_Scoring):
    """An item is a seed."""

    cell: Cell
    prepared: Mapping[str, Any]
    checkpoints: int

    def do(self, item: int, node: str) -> list[Row]:
        cell = self.cell
        assert cell.algorithm
        front = self.front if cell.stop and applied_to(cell.stop.indicator, self.case.problem).needs_front else None
        here = station.current()
        with _listening() as caught, Reporter(here, cell, item) as reporter:
            journal = reporter.journal() if self.case.journal else None
            helpers = here.crew if self.case.parallel else None
            meter = Meter(self.case.problem, item, Clock(cell.time_limit), journal, helpers, cell.archive)
            reporter.meter = meter
            result = execute(cell.algorithm, meter, cell.budget, self.prepared, self.checkpoints, cell.stop, front)
        space = parts_of(self.case.problem).space
        spent = [evaluations for evaluations, _ in result.history]
        fronts = [F for _, F in result.history]
        notices = _notices(caught)
        if not len(result.F):
            notices.append("no feasible solution was found")
        row = RunRow(
            *_run_key(cell, item),
            evaluations=result.evaluations,
            seconds=result.seconds,
            F=result.F,
            X=result.X,
            points=len(result.F),
            cell=cell.id,
            node=node,
            notices=notices,
            checkpoint_evaluations=spent,
            checkpoint_F=fronts,
            designs=json.dumps(space.stored_columns(result.X)) if space else None,
            failed_evaluations=result.failed_evaluations,
            first_failure=result.first_failure,
            cut_short=result.cut_short,
        )
        entries = None
        if meter.archive:
            when, F = meter.archive.entries()
            entries = Entries(np.minimum(when, result.evaluations), F * self.signs)
            row.entry_evaluations, row.entry_F = entries.evaluations.tolist(), entries.F
        trace = Trace(row.run_id, item, [*spent, result.evaluations], [*fronts, result.F], entries)
        return [row, *(own for measure in self.measures for own in self._score(cell, trace, measure, {}))]

    def assist(self, calls: list[Call]) -> list[Done]:
        """In a process that helps with a run."""
        return [perform(parts_of(self.case.problem).simulation, call) for call in calls]


@dataclass
class StoredScores(_Scoring):
    """An item holds the stored runs of one seed by algorithm; `cells` says whose they are."""

    cells: Mapping[str, Cell]

    def do(self, item: Mapping[str, Trace], node: str) -> list[Row]:
        rows: list[Row] = []
        for label, trace in item.items():
            rivals = {other: rival for other, rival in item.items() if other != label}
            for measure in self.measures:
                rows += self._score(self.cells[label], trace, measure, rivals)
        return rows


@dataclass
class Reference(_Scoring):
    """A problem's front and the method behind each of its scores, for the record."""

    def do(self, item: None, node: str) -> ReferenceRow:
        problem, front = self.case.problem, self.front
        methods: dict[str, Any] = {}
        for measure in self.measures:
            with contextlib.suppress(Exception), _listening():  # scoring reports an indicator that fails
                methods[measure.id] = _in_own_signs(measure.indicator.method(front), self.signs)
        points = front.points * self.signs if front else np.empty((0, problem.objectives))
        return ReferenceRow(self.case.label, points, json.dumps(methods))


def _in_own_signs(method: dict[str, Any], signs: Floats) -> dict[str, Any]:
    """A method's lists are points in objective space."""
    return {
        key: (np.array(value) * signs + 0.0).tolist() if np.shape(value)[-1:] == signs.shape else value
        for key, value in method.items()
    }
