"""The runs that are missing, each scored where it is made."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from moosweep._scheduling.batches import Failure, Outcome
from moosweep._scheduling.jobs import Job
from moosweep._stages.live import Live
from moosweep._stages.preparing import Records, stored_or_prepared
from moosweep._stages.state import SweepState
from moosweep._stages.tasks import Made, Runs, failure_row
from moosweep._store.view import View
from moosweep._sweep.plan import Cell, Measure, Plan


def missing_seeds(plan: Plan, view: View) -> dict[Cell, Sequence[int]]:
    """The seeds that each cell has yet to run. A run that two cells share is left to the first."""
    stored = view.stored_runs["seed"].to_numpy()
    found = view.stored_runs.groupby("cell", observed=True).indices
    taken: dict[str, Any] = {}
    missing: dict[Cell, Sequence[int]] = {}
    for cell in plan.cells:
        known = taken.get(cell.id, stored[found.get(cell.id, [])])
        seeds = np.arange(1, len(cell.seeds) + 1) if isinstance(cell.seeds, range) else np.array(cell.seeds)
        new = seeds[~np.isin(seeds, known)]
        taken[cell.id] = np.concatenate([known, new])
        if cell.algorithm and len(new):
            missing[cell] = cell.seeds if len(new) == len(seeds) else new.tolist()
    return missing


def run_missing(state: SweepState, view: View) -> None:
    missing = {cell: seeds for cell, seeds in missing_seeds(state.plan, view).items() if not cell.awaits_tuning}
    wanted = {cell.prepared[name]: work for cell in missing for name, work in cell.preparations.items()}
    prepared = stored_or_prepared(wanted, state.store.location, state.executor, state.progress)
    # Scores outlive their runs when a file of runs is damaged, and must not be stored twice.
    orphans = view.stored_scores.orphans if missing else []

    live = Live(state, view, missing)

    def done(outcome: Outcome) -> None:
        made, scores = outcome.made.table("runs"), outcome.made.table("scores")
        live.stored(made)
        if len(orphans):
            keys = pc.binary_join_element_wise(scores["run_id"], scores["indicator_id"], "")
            scores = scores.filter(pc.invert(pc.is_in(keys, orphans)))
        state.appender.add("runs", outcome.made.sealed or made)
        state.appender.add("scores", scores)
        state.record_failures(outcome.made.failures)
        state.progress.advance(outcome.attempted, len(outcome.failures))

    # Known fronts go first, so that a report on the running sweep can draw them.
    cases = [case for case in state.plan.cases if not case.front.union and view.reference(case.label) is None]
    fronts = (state.reference_job(view, case) for case in cases)
    runs = (job for cell, seeds in missing.items() if (job := _job(state, cell, seeds, prepared, done, live)))
    with state.progress.stage("Running", sum(map(len, missing.values())), "run"), live:
        state.executor.run(itertools.chain(fronts, runs), live.hear)


def _job(
    state: SweepState, cell: Cell, seeds: Sequence[int], prepared: Records, done: Callable[[Outcome], None], live: Live
) -> Job | None:
    """None if a preparation has failed, and with it every run."""

    def failed(seed: int, failure: Failure) -> None:
        state.record_failures([failure_row(cell, seed, failure)])
        live.ended(cell.id, seed)

    results = {}
    for name, key in cell.prepared.items():
        record = prepared[key]
        if isinstance(record, Failure):
            for seed in seeds:
                failed(seed, record)
            state.progress.advance(len(seeds), len(seeds))
            return None
        results[name] = record.result
    distinct: dict[str, Measure] = {}  # two labels may stand for one indicator
    for measure in cell.case.scored_by:
        if not measure.joint:
            distinct.setdefault(measure.id, measure)
    sweep = state.plan.sweep
    runs = Runs(cell.case, list(distinct.values()), cell, results, sweep.checkpoints)
    return Job(runs, seeds, done, failed, Made, sweep.timeout, state.run_options, asks=cell.case.journal)
