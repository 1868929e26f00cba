"""The last stage: scores from stored fronts, for new indicators and for those that need all runs."""

import functools
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from moosweep._core.geometry import nondominated
from moosweep._core.problem import parts_of
from moosweep._scheduling.batches import Failure, Outcome
from moosweep._scheduling.jobs import Job
from moosweep._stages.state import SweepState
from moosweep._stages.tasks import Made, StoredScores, failure_row
from moosweep._store.rows import SCHEMAS, Trace
from moosweep._store.view import View, joint_file
from moosweep._sweep.plan import Case, Cell, Measure
from moosweep.compiled import Floats

_SEEDS_AT_ONCE = 200  # of stored runs in the driver's memory


def score_missing(state: SweepState) -> None:
    """Fill in single scores that are missing, and bring joint scores and reference fronts up to date."""
    view, cases = state.view(), state.plan.cases
    scored = _Scored(view, state.failed_scores)
    gaps = [gap for cell in state.plan.cells for gap in _gaps(view, cell, scored)]
    current = {label for label in view.problems if joint_file(label) in view.stored_scores.joint}
    current -= set(view.failures.loc[view.failures["indicator"].notna(), "problem"])
    stale = [case for case in cases if case.label not in current and any(measure.joint for measure in case.scored_by)]
    cells: dict[Case, dict[str, Cell]] = {case: {} for case in cases}
    for cell in state.plan.cells:
        cells[cell.case][cell.label] = cell
    union = functools.cache(functools.partial(_union, view))
    append = functools.partial(state.appender.add, "scores")
    total = sum(len(runs) for _, runs in gaps) + sum(view.runs_on(case.label)["seed"].nunique() for case in stale)
    with state.progress.stage("Scoring", total, "set"):
        state.executor.run(_job(state, view, work, runs, append) for work, runs in gaps)
        state.executor.run(_joint_job(state, view, case, cells[case], union(case)) for case in stale)
    unrecorded = (case for case in cases if view.reference(case.label) is None)
    state.executor.run(state.reference_job(view, case, union(case)) for case in unrecorded)


class _Scored(dict[str, Any]):
    """By an indicator's id, a flag for each stored run whose score is stored or has just failed."""

    def __init__(self, view: View, failed: Collection[tuple[str, str]]) -> None:
        self._view, self._failed = view, failed

    def __missing__(self, indicator_id: str) -> Any:
        runs = self._view.stored_runs
        flags = np.zeros(len(runs), bool)
        flags[self._view.stored_scores.single_runs(indicator_id)] = True
        if failed := [run for run, measure in self._failed if measure == indicator_id]:
            flags |= runs["run_id"].isin(failed).to_numpy()
        return self.setdefault(indicator_id, flags)


def _gaps(view: View, cell: Cell, scored: _Scored) -> Iterator[tuple[StoredScores, pd.DataFrame]]:
    """Single indicators with the runs that lack them. These then count as `scored`, since cells may share runs."""
    runs = view.runs_of(cell.label, cell.case.label)
    places = runs["stored"].to_numpy()
    lacking: dict[bytes, list[Measure]] = {}
    for measure in cell.case.scored_by:
        if not measure.joint and (absent := ~scored[measure.id][places]).any():
            lacking.setdefault(absent.tobytes(), []).append(measure)
            scored[measure.id][places] = True
    for flags, measures in lacking.items():
        yield StoredScores(cell.case, measures, {cell.label: cell}), runs[np.frombuffer(flags, bool)]


def _job(state: SweepState, view: View, work: StoredScores, runs: pd.DataFrame, keep: Callable[[Any], None]) -> Job:
    """`keep` is given a table of scores for each batch."""

    def done(outcome: Outcome) -> None:
        keep(outcome.made.table("scores"))
        state.record_failures(outcome.made.failures)
        state.progress.advance(outcome.attempted)

    def failed(item: Mapping[str, Trace], failure: Failure) -> None:
        for label, trace in item.items():
            state.record_failures([failure_row(work.cells[label], trace.seed, failure, own) for own in work.measures])

    return Job(work, _by_seed(view, runs, work.case.label, work.case.gap in work.measures), done, failed, Made)


def _joint_job(state: SweepState, view: View, case: Case, cells: Mapping[str, Cell], union: Floats | None) -> Job:
    """A problem's joint scores are one file, which is replaced when its last seed is in."""
    runs = view.runs_on(case.label)
    tables = [SCHEMAS["scores"].empty_table()]
    work = StoredScores(case, [measure for measure in case.scored_by if measure.joint], cells, union=union)
    job = _job(state, view, work, runs, tables.append)
    collect, left = job.on_done, runs["seed"].nunique()

    def done(outcome: Outcome) -> None:
        nonlocal left
        collect(outcome)
        left -= outcome.attempted
        if not left:
            state.store.write(joint_file(case.label), pa.concat_tables(tables), basis=view.bases[case.label])

    job.on_done = done
    return job


def _by_seed(view: View, runs: pd.DataFrame, problem: str, entries: bool) -> Iterator[dict[str, Trace]]:
    seeds = np.sort(runs["seed"].unique())
    for start in range(0, len(seeds), _SEEDS_AT_ONCE):
        chunk = runs[runs["seed"].isin(seeds[start : start + _SEEDS_AT_ONCE])]
        traces = {trace.run_id: trace for trace in view.traces(chunk, problem, entries)}
        items: dict[int, dict[str, Trace]] = {}
        for label, run, seed in zip(chunk["algorithm"], chunk["run_id"], chunk["seed"], strict=True):
            items.setdefault(seed, {})[label] = traces[run]
        yield from items.values()


def _union(view: View, case: Case) -> Floats | None:
    """The non-dominated union of a problem's final fronts, minimised, if that is its reference front."""
    if not case.front.union:
        return None
    parts = [np.empty((0, case.problem.objectives))]

    def merged() -> Floats:
        points = np.unique(np.vstack(parts), axis=0)
        return points[nondominated(points)]

    for trace in view.traces(view.runs_on(case.label), case.label):
        parts.append(trace.fronts[-1] * parts_of(case.problem).signs)
        if len(parts) > 1000:
            parts = [merged()]
    return merged()
