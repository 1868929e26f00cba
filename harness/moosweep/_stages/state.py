"""What the stages of a sweep share."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from moosweep._scheduling.batches import Failure, Outcome
from moosweep._scheduling.jobs import Executor, Job
from moosweep._stages.tasks import Reference
from moosweep._store.manifest import Manifest
from moosweep._store.parquet import Appender, Store
from moosweep._store.rows import FailureRow, table
from moosweep._store.view import View, reference_file
from moosweep._sweep.plan import Case, Plan
from moosweep._system.progress import Progress
from moosweep.compiled import Floats


@dataclass
class SweepState:
    """`failed_scores` holds the ids of a run and an indicator for each score that has failed since the start."""

    plan: Plan
    manifest: Manifest
    appender: Appender
    executor: Executor
    progress: Progress
    failed_scores: set[tuple[str, str]] = field(default_factory=set)

    @property
    def store(self) -> Store:
        return self.appender.store

    @property
    def run_options(self) -> dict[str, Any]:
        """Ray's, for a task of runs."""
        own = self.plan.sweep.resources
        asked = {"num_cpus": own.cpus if own.cpus != 1 else None, "num_gpus": own.gpus, "memory": own.memory}
        return {key: value for key, value in asked.items() if value}

    def view(self) -> View:
        """The store with all that has come in so far."""
        self.appender.flush()
        return View(self.store, self.manifest)

    def record_failures(self, rows: Sequence[FailureRow]) -> None:
        if rows:
            self.appender.add("failures", table("failures", [replace(row, time=time.time()) for row in rows]))
            self.failed_scores.update((row.run_id, row.indicator_id) for row in rows if row.indicator_id)

    def reference_job(self, view: View, case: Case, union: Floats | None = None) -> Job:
        """Stores a problem's front, and the method behind each of its scores."""

        def done(outcome: Outcome) -> None:
            if outcome.made:
                key = view.reference_key(case.label)
                self.store.write(reference_file(case.label), table("references", outcome.made), key=key)

        def failed(item: None, failure: Failure) -> None:
            self.progress.say(f"the front of {case.label} could not be made: {failure.cause}")

        return Job(Reference(case, case.measures, union=union), [None], done, failed)
