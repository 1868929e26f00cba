"""What a plan still lacks, as jobs: preparations, then runs, then scores from stored fronts."""

import collections
import functools
import itertools
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from moosweep._contracts.algorithm import Preparation
from moosweep._errors import described
from moosweep._execution.scheduler import Executor, Job
from moosweep._execution.work import Reference, Runs, Shard, StoredScores, run_key
from moosweep._execution.worker import Failure, Outcome
from moosweep._geometry import nondominated
from moosweep._plugins.identity import plain, preparation_key
from moosweep._progress import Progress
from moosweep._solve import combined
from moosweep._store.manifest import Manifest, read_rebuildable, write_json
from moosweep._store.parquet import Appender, Store
from moosweep._store.rows import SCHEMAS, Trace, table
from moosweep._store.view import View, joint_file, reference_file
from moosweep._sweep.plan import Case, Cell, Measure, Plan
from moosweep.compiled import Floats

_SEEDS_AT_ONCE = 200  # of stored runs in the driver's memory


def _arrow(outcome: Outcome, dataset: str) -> Any:
    stream = outcome.rows.get(dataset)
    return pa.ipc.open_stream(stream).read_all() if stream else SCHEMAS[dataset].empty_table()


def prepare(
    preparations: Mapping[str, Preparation], executor: Executor, progress: Progress
) -> dict[str, dict[str, Any] | Failure]:
    """Each preparation's record by key, or why there is none."""
    parts: dict[str, list[dict[str, Any]]] = {key: [] for key in preparations}
    records: dict[str, dict[str, Any] | Failure] = {}

    def done(key: str, outcome: Outcome) -> None:
        parts[key] += outcome.rows.get("parts", [])
        progress.advance(outcome.attempted)

    def failed(key: str, shard: int, failure: Failure) -> None:
        records[key] = Failure(f"preparing its {preparations[key].name} failed: {failure.cause}", failure.traceback)

    names = ", ".join(dict.fromkeys(work.name for work in preparations.values()))
    with progress.stage(f"Preparing {names}", sum(work.shards() for work in preparations.values()), "shard"):
        executor.run(
            Job(Shard(work), range(work.shards()), functools.partial(done, key), functools.partial(failed, key))
            for key, work in preparations.items()
        )
    for key, work in preparations.items():
        if key not in records:
            try:
                result = combined(work, [part["part"] for part in sorted(parts[key], key=lambda part: part["shard"])])
            except Exception as error:
                failed(key, 0, Failure(described(error)))
            else:
                nodes = collections.Counter(part["node"] for part in parts[key])
                records[key] = {"name": work.name, "settings": plain(work), "nodes": nodes, "result": result}
    return records


def missing_seeds(plan: Plan, view: View) -> dict[Cell, Sequence[int]]:
    """The seeds that each cell has yet to run. A run that two cells share is left to the first."""
    stored, found = view.stored_runs["seed"].to_numpy(), view.stored_runs.groupby("cell").indices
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


class Stages:
    def __init__(
        self, plan: Plan, manifest: Manifest, appender: Appender, executor: Executor, progress: Progress
    ) -> None:
        self.plan, self.manifest, self.appender, self.executor, self.progress = (
            plan,
            manifest,
            appender,
            executor,
            progress,
        )
        self.store: Store = appender.store
        self._failed_scores: set[tuple[str, str]] = set()

    def view(self) -> View:
        self.appender.flush()
        return View(self.store, self.manifest)

    def _record_failures(self, rows: Sequence[Mapping[str, Any]]) -> None:
        if rows:
            self.appender.add("failures", table("failures", [{**row, "time": time.time()} for row in rows]))
            self._failed_scores.update((row["run_id"], row["indicator_id"]) for row in rows if "indicator_id" in row)

    def run(self, view: View) -> None:
        missing = missing_seeds(self.plan, view)
        prepared = self._prepared(missing)
        # Scores outlive their runs when a file of runs is damaged, and must not be stored twice.
        single = view.stored_scores(final=True)[0] if missing else None
        orphans = (
            []
            if single is None
            else single.loc[~single["run_id"].isin(view.stored_runs["run_id"]), ["run_id", "indicator_id"]]
            .sum(axis=1)
            .tolist()
        )

        def done(outcome: Outcome) -> None:
            scores = _arrow(outcome, "scores")
            if orphans:
                keys = pc.binary_join_element_wise(scores["run_id"], scores["indicator_id"], "")
                scores = scores.filter(pc.invert(pc.is_in(keys, pa.array(orphans))))
            self.appender.add("runs", _arrow(outcome, "runs"))
            self.appender.add("scores", scores)
            self._record_failures(outcome.rows.get("failures", []))
            self.progress.advance(outcome.attempted, len(outcome.failures))

        # Known fronts go first, so that a report on the running sweep can draw them.
        cases = [case for case in self.plan.cases if not case.front.union and view.reference(case.label) is None]
        fronts = (self._reference_job(view, case, None) for case in cases)
        runs = (job for cell, seeds in missing.items() if (job := self._run_job(cell, seeds, prepared, done)))
        with self.progress.stage("Running", sum(map(len, missing.values())), "run"):
            self.executor.run(itertools.chain(fronts, runs))

    def _prepared(self, missing: Mapping[Cell, Sequence[int]]) -> dict[str, dict[str, Any] | Failure]:
        wanted = {preparation_key(work): work for cell in missing for work in cell.preparations.values()}
        stored = {
            key: record for key in wanted if (record := read_rebuildable(self.store.location, f"prepared/{key}.json"))
        }
        fresh = prepare({key: work for key, work in wanted.items() if key not in stored}, self.executor, self.progress)
        for key, made in fresh.items():
            if not isinstance(made, Failure):
                write_json(self.store.location, f"prepared/{key}.json", made)
        return {**stored, **fresh}

    def _run_job(
        self, cell: Cell, seeds: Sequence[int], prepared: Mapping[str, Any], done: Callable[[Outcome], None]
    ) -> Job | None:
        def failed(seed: int, failure: Failure) -> None:
            self._record_failures([{**run_key(cell, seed), "cause": failure.cause, "traceback": failure.traceback}])

        records = {name: prepared[preparation_key(work)] for name, work in cell.preparations.items()}
        if failure := next((record for record in records.values() if isinstance(record, Failure)), None):
            for seed in seeds:
                failed(seed, failure)
            self.progress.advance(len(seeds), len(seeds))
            return None
        sweep = self.plan.sweep
        measures = list(
            {measure.id: measure for measure in reversed(cell.case.measures) if not measure.joint}.values()
        )[::-1]
        work = Runs(
            cell.case, measures, cell, {name: record["result"] for name, record in records.items()}, sweep.checkpoints
        )
        options = {
            "num_cpus": sweep.resources.cpus if sweep.resources.cpus != 1 else None,
            "memory": sweep.resources.memory,
        }
        return Job(work, seeds, done, failed, sweep.timeout, {key: value for key, value in options.items() if value})

    def score(self, view: View) -> None:
        """Fill in single scores that are missing, and bring joint scores and reference fronts up to date."""
        single, joint = view.stored_scores(final=True)
        have = {key: set(group) for key, group in single.groupby("indicator_id")["run_id"]}
        for run, measure in self._failed_scores:
            have.setdefault(measure, set()).add(run)
        cells: dict[Case, dict[str, Cell]] = {case: {} for case in self.plan.cases}
        for cell in self.plan.cells:
            cells[cell.case][cell.label] = cell
        gaps = [gap for cell in self.plan.cells for gap in self._gaps(view, cell, have)]
        retried = set(view.failures.loc[view.failures["indicator"].notna(), "problem"])
        stale = [
            case
            for case in cells
            if any(m.joint for m in case.measures) and (case.label not in joint or case.label in retried)
        ]
        total = sum(len(runs) for _, _, runs in gaps) + sum(
            view.runs_on(case.label)["seed"].nunique() for case in stale
        )
        unions = functools.cache(functools.partial(_union, view))
        with self.progress.stage("Scoring", total, "set"):
            self.executor.run(
                self._score_job(
                    view,
                    StoredScores(cell.case, measures, {cell.label: cell}),
                    runs,
                    functools.partial(self.appender.add, "scores"),
                )
                for cell, measures, runs in gaps
            )
            self.executor.run(self._joint_job(view, case, cells[case], unions(case)) for case in stale)
        self.executor.run(
            self._reference_job(view, case, unions(case)) for case in cells if view.reference(case.label) is None
        )

    def _gaps(self, view: View, cell: Cell, have: dict[Any, set[str]]) -> Iterator[tuple[Cell, list[Measure], Any]]:
        runs, lacking = (
            view.runs_of(cell.label, cell.case.label),
            collections.defaultdict[frozenset[str], list[Measure]](list),
        )
        ids = set(runs["run_id"].tolist())
        for measure in cell.case.measures:
            known = have.setdefault(measure.id, set())
            if not measure.joint and (absent := frozenset(ids - known)):
                lacking[absent].append(measure)
                known |= absent
        for absent, measures in lacking.items():
            yield cell, measures, runs[runs["run_id"].isin(absent)]

    def _score_job(self, view: View, work: StoredScores, runs: Any, keep: Callable[[Any], None]) -> Job:
        def done(outcome: Outcome) -> None:
            keep(_arrow(outcome, "scores"))
            self._record_failures(outcome.rows.get("failures", []))
            self.progress.advance(outcome.attempted)

        def failed(item: Mapping[str, Trace], failure: Failure) -> None:
            cause = {"cause": failure.cause, "traceback": failure.traceback}
            keys = [run_key(work.cells[label], trace.seed) for label, trace in item.items()]
            self._record_failures(
                [{**key, **cause, "indicator_id": measure.id} for key in keys for measure in work.measures]
            )

        return Job(work, _by_seed(view, runs, work.case.label), done, failed)

    def _joint_job(self, view: View, case: Case, cells: Mapping[str, Cell], union: Floats | None) -> Job:
        runs, tables = view.runs_on(case.label), [SCHEMAS["scores"].empty_table()]
        work = StoredScores(case, [measure for measure in case.measures if measure.joint], cells, union=union)
        job = self._score_job(view, work, runs, tables.append)
        collect, left = job.on_done, runs["seed"].nunique()

        def done(outcome: Outcome) -> None:
            nonlocal left
            collect(outcome)
            left -= outcome.attempted
            if not left:
                self.store.write(joint_file(case.label), pa.concat_tables(tables), basis=view.bases[case.label])

        job.on_done = done
        return job

    def _reference_job(self, view: View, case: Case, union: Floats | None) -> Job:
        def done(outcome: Outcome) -> None:
            if "references" in outcome.rows:
                self.store.write(
                    reference_file(case.label), _arrow(outcome, "references"), key=view.reference_key(case.label)
                )

        def failed(item: None, failure: Failure) -> None:
            self.progress.say(f"the front of {case.label} could not be made: {failure.cause}")

        return Job(Reference(case, case.measures, union=union), [None], done, failed)


def _by_seed(view: View, runs: Any, problem: str) -> Iterator[dict[str, Trace]]:
    seeds = np.sort(runs["seed"].unique())
    for start in range(0, len(seeds), _SEEDS_AT_ONCE):
        chunk = runs[runs["seed"].isin(seeds[start : start + _SEEDS_AT_ONCE])]
        traces = {trace.run_id: trace for trace in view.traces(chunk, problem)}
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
        parts.append(trace.fronts[-1] * case.problem._signs)
        if len(parts) > 1000:
            parts = [merged()]
    return merged()
