"""What the driver does with the reports of runs that are under way."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Self

from moosweep._stages.journals import Journals
from moosweep._stages.reporter import QUIET, Recall, Report
from moosweep._stages.state import SweepState
from moosweep._store.documents import PROGRESS, write_json
from moosweep._store.progress import StoredProgress
from moosweep._store.rows import SUMMARY_COLUMNS, as_bytes, from_bytes
from moosweep._store.view import View
from moosweep._sweep.plan import Cell
from moosweep._system.wording import counted


class Live:
    """It stores their evaluations, and shows how far they are: on the terminal, and in a file for other processes."""

    def __init__(self, state: SweepState, view: View, missing: Mapping[Cell, Sequence[int]]) -> None:
        self._state, self._cells = state, {cell.id: cell for cell in missing}
        self._journals = Journals(state.store, missing)
        self._made = self._journals.lengths()  # by cell and seed
        self._ended: set[tuple[str, int]] = set()  # of those, since a report can come after the result
        self._noted: dict[tuple[str, int], int] | None = None if view.progress else {}

    def __enter__(self) -> Self:
        self._state.appender.after_flush = self._note
        self._show()
        return self

    def __exit__(self, *error: object) -> None:
        """Only a journal keeps the evaluations of a run that was interrupted."""
        self._made = {run: count for run, count in self._made.items() if self._cells[run[0]].case.journal}

    def hear(self, message: Report | Recall) -> tuple[bytes, ...] | None:
        if isinstance(message, Recall):
            return tuple(map(as_bytes, self._journals.recall(self._cells[message.cell], message.seed)))
        if message.rows:
            rows = from_bytes(message.rows)
            self._state.appender.add("journal", rows)
            self._journals.add(rows)
        if (run := (message.cell, message.seed)) not in self._ended:
            self._made[run] = message.evaluations
            self._show()
        return None

    def stored(self, runs: Any) -> None:
        columns = runs.select(SUMMARY_COLUMNS).to_pydict()
        for run, cell, seed, seconds in zip(*columns.values(), strict=True):
            if seconds > QUIET or self._cells[cell].case.journal or (cell, seed) in self._made:
                self._journals.forget(run)
                self.ended(cell, seed)

    def ended(self, cell: str, seed: int) -> None:
        self._ended.add((cell, seed))
        if self._made.pop((cell, seed), None) is not None:
            self._show()

    def _show(self) -> None:
        budgets = [self._cells[cell].budget for cell, _ in self._made]
        part = sum(count / budget for count, budget in zip(self._made.values(), budgets, strict=True))
        words = f"{sum(self._made.values()):,} of {sum(budgets):,} evaluations in {counted(len(budgets), 'run')}"
        self._state.progress.under_way(part, f"{words} under way" if budgets else "")

    def _note(self) -> None:
        if self._made == self._noted:
            return
        cells = defaultdict(list)
        for (cell, seed), count in self._made.items():
            cells[cell].append((seed, count))
        if cells:
            write_json(self._state.store.location, PROGRESS, StoredProgress(time=time.time(), cells=cells).to_json())
        else:
            self._state.store.location.delete(PROGRESS)
        self._noted = dict(self._made)
