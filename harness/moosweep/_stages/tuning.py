"""The first stage: the tunings whose outcome is not stored. They take their steps side by side."""

import collections
import dataclasses
import functools
import json
import math
import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from moosweep._core.errors import ContractError, InputError
from moosweep._registry.ids.identity import plain
from moosweep._scheduling.batches import Failure, Outcome
from moosweep._scheduling.jobs import Job, pickled
from moosweep._stages.preparing import Records, stored_or_prepared
from moosweep._stages.state import SweepState
from moosweep._stages.tasks import Runs, failure_row
from moosweep._store.documents import write_json
from moosweep._store.rows import FailureRow, ScoreRow, TrialRow, table
from moosweep._store.tuned import StoredRace, Tuned, tuned_file
from moosweep._sweep.plan import Cell, Tuning
from moosweep._system.digest import digest
from moosweep._system.progress import Progress
from moosweep._tuning.candidates import Values
from moosweep._tuning.racing import Racing


class Trial(NamedTuple):
    """`algorithm` is pickled, since it loads only once a worker has entered the sweep's context."""

    id: str
    algorithm: bytes
    budget: int
    prepared: Mapping[str, Any]
    seed: int


@dataclass
class Trials(Runs):
    """The candidates' runs on one problem. An item is a trial, and gives its id and its score."""

    def do(self, item: Trial, node: str) -> tuple[str, float]:  # type: ignore[override]
        cell = dataclasses.replace(self.cell, algorithm=pickle.loads(item.algorithm), budget=item.budget)
        *_, score = Runs(self.case, self.measures, cell, item.prepared, 1).do(item.seed, node)
        if isinstance(score, FailureRow):
            raise ContractError(f"scoring by {self.measures[0].label} failed: {score.cause}")
        assert isinstance(score, ScoreRow)
        return item.id, score.value


def tune_missing(state: SweepState) -> None:
    """Stores each outcome. Where every run of a tuning has failed, all the runs of its entry are recorded as failed."""
    tunings = {tuning.key: tuning for tuning in state.plan.tunings if not tuning.tuned}
    scores = _Scores(state)
    active = [_Tuner(state, tuning, scores) for tuning in tunings.values()]
    with state.progress.stage("Tuning", sum(tuning.runs for tuning in tunings.values()), "run"):
        while active := [tuner for tuner in active if tuner.step()]:
            jobs = [job for tuner in active for job in tuner.jobs()]
            awaited = sum(len(tuner.waiting) for tuner in active)
            for job in jobs:
                job.awaited = awaited
            state.executor.run(jobs)


class _Scores:
    """What all tunings share: each trial's result by its id, and the preparations. A stored failure is tried again."""

    def __init__(self, state: SweepState) -> None:
        self.known: dict[str, float | Failure] = {}
        self.prepared: Records = {}
        for rows, _ in state.store.parts("trials", ["trial_id", "value", "failure"]).values():
            sound = rows.filter(rows["failure"].is_null())
            self.known.update(zip(sound["trial_id"].to_pylist(), sound["value"].to_pylist(), strict=True))


class _Tuner:
    def __init__(self, state: SweepState, tuning: Tuning, scores: _Scores) -> None:
        self._state, self._tuning, self._scores = state, tuning, scores
        self._cells: dict[Values | None, Sequence[Cell]] = {None: tuning.cells}
        self._refusals: list[str] = []
        self._racing = Racing(tuning.space, len(tuning.cells), tuning.runs, tuning.seed, self._accepts)
        self._steps = self._racing.steps()
        self._asked: list[str] = []  # the ids of the current step's trials
        self._results: list[float | Failure] = []
        self.waiting: dict[str, tuple[Values | None, int, int]] = {}  # by id: the candidate, the problem and the seed
        self._jobs = [self._job(cell) for cell in tuning.cells]

    def _accepts(self, values: Values) -> bool:
        try:
            self._cells[values] = self._tuning.cells_with(self._tuning.space.params(values))
        except InputError as error:
            self._refusals.append(str(error.__cause__ or error))
        return values in self._cells

    def _cost(self, result: float | Failure) -> float:
        if isinstance(result, Failure) or math.isnan(result):
            return math.inf
        return -result if self._tuning.cells[0].case.measures[0].indicator.larger_is_better else result

    def step(self) -> bool:
        """Hand in the last step's costs, and see which runs the next one lacks. False when there is none."""
        results = [self._scores.known[trial] for trial in self._asked]
        self._results += results
        try:
            wanted = self._steps.send(list(map(self._cost, results))) if results else next(self._steps)
        except StopIteration:
            self._finish()
            return False
        self._asked, self.waiting = [], {}
        for values, block in wanted:
            place, seed = self._racing.problem_of(block), self._tuning.first_seed + block
            measure = self._tuning.cells[place].case.measures[0]
            self._asked.append(digest([self._cells[values][place].id, measure.id, seed, self._tuning.rerun]))
            if self._asked[-1] not in self._scores.known:
                self.waiting[self._asked[-1]] = values, place, seed
        self._state.progress.advance(len(wanted) - len(self.waiting))
        return True

    def jobs(self) -> Iterator[Job]:
        state, prepared = self._state, self._scores.prepared
        cells = {trial: self._cells[values][place] for trial, (values, place, _) in self.waiting.items()}
        wanted = {cell.prepared[name]: work for cell in cells.values() for name, work in cell.preparations.items()}
        if wanted := {key: work for key, work in wanted.items() if key not in prepared}:
            prepared |= stored_or_prepared(wanted, state.store.location, state.executor, Progress(False))
        items, algorithm = collections.defaultdict(list), functools.cache(lambda cell: pickled(cell.algorithm))
        for trial, (_, place, seed) in self.waiting.items():
            cell = cells[trial]
            records: dict[str, Any] = {name: prepared[key] for name, key in cell.prepared.items()}
            if failure := next((own for own in records.values() if isinstance(own, Failure)), None):
                self._keep([(trial, failure)])
            else:
                results = {name: record.result for name, record in records.items()}
                items[place].append(Trial(trial, algorithm(cell), cell.budget, results, seed))
        for place, own in items.items():
            self._jobs[place].items = own
            yield self._jobs[place]

    def _job(self, cell: Cell) -> Job:
        """One for all steps, so that it remembers how long a run takes."""

        def done(outcome: Outcome) -> None:
            self._keep(outcome.made)

        def failed(item: Trial, failure: Failure) -> None:
            self._keep([(item.id, failure)])

        work, state = Trials(cell.case, cell.case.measures, cell, {}, 1), self._state
        return Job(work, [], done, failed, timeout=state.plan.sweep.timeout, options=state.run_options)

    def _keep(self, results: Sequence[tuple[str, float | Failure]]) -> None:
        tuning, rows = self._tuning, []
        for trial, result in results:
            values, place, seed = self.waiting[trial]
            value, cause = (math.nan, result.cause) if isinstance(result, Failure) else (result, None)
            where: dict[str, Any] = {"algorithm": tuning.label, "problem": tuning.cells[place].case.label, "seed": seed}
            params = json.dumps(self._params(values))
            rows.append(TrialRow(trial_id=trial, tuning=tuning.key, **where, params=params, value=value, failure=cause))
        self._scores.known.update(results)
        self._state.appender.add("trials", table("trials", rows))
        self._state.progress.advance(len(rows), sum(row.failure is not None for row in rows))

    def _params(self, values: Values | None) -> dict[str, Any]:
        return {**self._tuning.defaults, **plain(self._tuning.space.params(values))}

    def _finish(self) -> None:
        state, tuning, racing = self._state, self._tuning, self._racing
        state.progress.shorten(tuning.runs - racing.spent)
        failures = [result for result in self._results if isinstance(result, Failure)]
        if failures and len(failures) == len(self._results):
            failure = Failure(f"every run of its tuning failed; the first: {failures[0].cause}", failures[0].traceback)
            cells = [cell for cell in state.plan.cells if cell.tuning and cell.tuning.key == tuning.key]
            state.record_failures([failure_row(cell, seed, failure) for cell in cells for seed in cell.seeds])
            return
        best, costs = (
            racing.elites[0].values,
            {own for candidate in racing.candidates.entered for own in candidate.costs.items()},
        )
        tuned = Tuned(
            values=None if best is None else list(best),
            params=self._params(best),
            defaults=dict(tuning.defaults),
            runs=racing.spent,
            failed=len(failures),
            first_failure=failures[0].cause if failures else None,
            candidates=len(racing.candidates.entered),
            refused=len(self._refusals),
            first_refusal=next(iter(self._refusals), None),
            told_apart=len(costs) > len(dict(costs)),
            problems=len(set(map(racing.problem_of, racing.elites[0].costs))),
            races=[
                StoredRace.model_validate(race._asdict() | {"best": self._params(race.best)}) for race in racing.races
            ],
        )
        state.appender.flush()
        write_json(state.store.location, tuned_file(tuning.key), tuned.to_json())
