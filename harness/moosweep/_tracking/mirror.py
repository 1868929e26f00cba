"""Making MLflow agree with the store: one experiment a sweep, one parent an algorithm and problem, one child a seed."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from moosweep._results import Results
from moosweep._store.view import seeds_of
from moosweep._tracking.book import Book
from moosweep._tracking.client import keys_for
from moosweep._tracking.records import CellRecords, parent_key, preparation_record
from moosweep._tracking.target import VIEW, Target

_NOTICES = "moosweep.notices"


class Mirror:
    def __init__(self, client: Any, target: Target, results: Results) -> None:
        self.results = results
        self.book = Book(client, target, results.name, results._view.manifest["id"])
        self._seeds = {parent_key(cell): seeds_of(cell) for cell in results._view.cells.values()}
        self.with_children = sum(map(len, self._seeds.values())) <= target.limit
        self._scores = results.scores(checkpoints=self.with_children)
        labels = dict.fromkeys([*results.indicators, *self._scores["indicator"].unique()])
        self._keys = keys_for(["seconds", "runs", "failed", *labels])

    def follow(self, seen: dict[str, tuple[int, int, int]]) -> None:
        """Log what is new in a running sweep. `seen` remembers from round to round how much of each cell there was."""
        self._put_trainings()
        for cell in self._cells():
            key = parent_key(cell.cell)
            if seen.get(key) != cell.counts and (cell.whole or self.with_children):
                self._put(cell)
                seen[key] = cell.counts

    def catch_up(self) -> None:
        """Log everything, and remove what the sweep no longer has."""
        self._put_trainings()
        for cell in self._cells():
            self._put(cell)
        self.book.drop(self._is_stale)
        # A saved view, so that the runs table opens with the indicators as columns.
        metrics = [f"metrics.`{self._keys[label]}`" for label in [*self.results.indicators[:20], "seconds"]]
        view = {
            "selectedColumns": ["params.`seed`", *metrics],
            "orderByKey": "attributes.start_time",
            "orderByAsc": False,
        }
        self.book.client.set_experiment_tag(self.book.experiment, f"mlflow.sharedViewState.{VIEW}", json.dumps(view))

    def _put_trainings(self) -> None:
        for key, stored in self.results._prepared_records().items():
            if "curves" in stored["result"]:
                self.book.put(preparation_record(key, stored))

    def _put(self, cell: CellRecords) -> None:
        parent = cell.parent()
        notices = ". ".join(self.results._caveats.notices(problem=cell.cell["problem"]))
        if notices or (parent.key in self.book.runs and _NOTICES in self.book.runs[parent.key].tags):
            parent.tags[_NOTICES] = notices[:4000]
        self.book.put_all([parent])
        if self.with_children:
            self.book.put_all(list(cell.children(self.book.runs[parent.key].id)))

    def _cells(self) -> Iterator[CellRecords]:
        """Those that have anything to show."""
        view = self.results._view
        failures = view.failures[view.failures["indicator"].isna()]
        scored: Mapping[Any, Any] = self._scores.groupby(["algorithm", "problem"]).indices
        failed: Mapping[Any, Any] = failures.groupby(["algorithm", "problem"]).indices
        for labels, cell in view.cells.items():
            rows = (
                view.runs_of(*labels),
                self._scores.iloc[scored.get(labels, [])],
                failures.iloc[failed.get(labels, [])],
            )
            if any(map(len, rows)):
                yield CellRecords(cell, view.problems[cell["problem"]], *rows, self._keys)

    def _is_stale(self, key: str) -> bool:
        parent, _, seed = key.partition("/")
        if not parent.startswith("cell:"):
            return False
        return parent not in self._seeds or (bool(seed) and int(seed) not in self._seeds[parent])
