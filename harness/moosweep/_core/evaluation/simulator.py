"""A run's batches of designs as calls: which are needed, how they are cut, and where they are made."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from moosweep._core.evaluation import noise
from moosweep._core.evaluation.calls import Call, Done, Helpers, perform
from moosweep._core.evaluation.clock import Clock
from moosweep._core.evaluation.journal import Entry, Journal
from moosweep._core.simulation import Simulation
from moosweep._system.scratch import run_folder
from moosweep.compiled import Floats
from moosweep.compiled._jit import compile_clock

# Seeding the global generators for each call costs more than a quick problem takes. So it ends if none of so many
# first evaluations has drawn from them, unless calls may be skipped or moved.
_WATCHED = 100
# A vectorised problem that may fail gets so many first designs singly, since an exception spoils a whole call.
_ON_TRIAL = 50
_QUICK = 1e-3  # seconds for a design, under which another process would gain nothing
_LOT = 0.15  # seconds of calls that a helper is sent at once, at most
_CHUNK = 0.01  # seconds of quick designs that are evaluated without a look at the progress


class _Batch:
    """A design that is never evaluated keeps NaN, and an infinite violation."""

    def __init__(self, first: int, values: Floats, objectives: int) -> None:
        self.first, self.values = first, values
        self.F, self.violation = np.full((len(values), objectives), np.nan), np.full(len(values), np.inf)


class Simulator:
    """It gives the same numbers with or without a `journal` and `helpers`.

    Attributes:
        made: the evaluations so far, without those that the time limit has prevented.
        failed, first_failure: how many have failed, and the cause of the earliest.
        repeated: the designs that were simulated again, since the call that held them had to be dropped.
    """

    def __init__(
        self,
        simulation: Simulation,
        objectives: int,
        seed: int,
        clock: Clock,
        journal: Journal | None,
        helpers: Helpers | None,
    ) -> None:
        self._simulation, self._objectives, self._seed = simulation, objectives, seed
        self._clock, self._journal, self._helpers = clock, journal, helpers
        self.made = self.failed = self.repeated = self._alone = 0
        self.first_failure: str | None = None
        self.noisy = "rng" in simulation.asks
        self._asked, self._first_failed = 0, math.inf
        self._drew = self._singly = False
        self._timed, self._seconds = 0, 0.0
        self._opened = contextlib.ExitStack()
        self._scratch = self._opened.enter_context(run_folder()) if "scratch" in simulation.asks else ""
        self._plain = not (journal or helpers or clock.is_limited or simulation.asks or simulation.forgiving)

    def close(self) -> None:
        self._opened.close()

    @property
    def skipped(self) -> int:
        return self._asked - self.made

    @property
    def has_idle_helpers(self) -> bool:
        return bool(self._helpers) and self._is_slow and 2 * self._alone > self._asked

    @property
    def has_raised_on_arrays(self) -> bool:
        return self._singly

    @property
    def _is_slow(self) -> bool:
        return self._seconds > _QUICK * self._timed

    def evaluate(self, values: Floats) -> tuple[Floats, Floats, bool]:
        """The objectives and the violations, as `Outcomes` has them, and whether no objective is missing."""
        first, simulation = self._asked, self._simulation
        self._asked += len(values)
        if self._plain and first >= _WATCHED and not self._drew and (simulation.vectorised or len(values) == 1):
            outcomes = simulation(values, {})
            self.made += len(values)
            return outcomes.F, outcomes.violation, outcomes.whole
        batch = _Batch(first, values, self._objectives)
        self._alone += len(values) == 1
        if not self._clock.ran_out:
            with noise.globals_kept() if self._seeds(first) else contextlib.nullcontext():  # for the algorithm
                self._fill(batch)
        return batch.F, batch.violation, bool(np.isfinite(batch.F).all())

    def answers_into(self, values: Floats, F: Floats) -> bool:
        """Evaluate one design of a problem with no space and no constraints, unless its call needs looking after."""
        if not self._plain or self._asked < _WATCHED or self._drew:
            return False
        self._asked += 1
        self._simulation.answer_into(values, F)
        self.made += 1
        return True

    def _fill(self, batch: _Batch) -> None:
        rows: Sequence[int] = range(len(batch.values))
        if self._journal:
            rows = self._not_replayed(batch, self._journal)
        if rows and self._calls_once(batch):
            rows = self._left_after_one_call(batch, rows)
        # A design that comes twice waits for its first outcome, which shows whether that can be reused.
        while rows and not self._clock.is_up(self.made):
            entries, new, rows = self._sorted_by_need(batch, rows)
            self._take_entries(batch, entries)
            for done in self._performed(batch, self._chunks(batch, new), self._is_parallel(len(new))):
                self._take(batch, [done])

    def _calls_once(self, batch: _Batch) -> bool:
        on_trial = self._simulation.forgiving and batch.first < _ON_TRIAL
        return self._simulation.vectorised and not (self._singly or on_trial)

    def _not_replayed(self, batch: _Batch, journal: Journal) -> list[int]:
        found = [journal.replayed(batch.first + i + 1, design.tobytes()) for i, design in enumerate(batch.values)]
        if not all(found) and self._calls_once(batch) and any(own and own.noisy and not own.singly for own in found):
            return list(range(len(found)))  # the noise of the rest depends on the whole call
        self._take_entries(batch, [entry for entry in found if entry], new=False)
        return [i for i, entry in enumerate(found) if not entry]

    def _sorted_by_need(self, batch: _Batch, rows: Sequence[int]) -> tuple[list[Entry], Sequence[int], list[int]]:
        """What the journal has for some rows, the rows to simulate, and those that repeat one of these."""
        if not self._journal or self.noisy:
            return [], rows, []
        entries, new, twins = [], dict[bytes, int](), []
        for i in rows:
            design = batch.values[i].tobytes()
            if entry := self._journal.reused(batch.first + i + 1, design):
                entries.append(entry._replace(singly=self._singly))
            elif new.setdefault(design, i) != i:
                twins.append(i)
        return entries, list(new.values()), twins

    def _left_after_one_call(self, batch: _Batch, rows: Sequence[int]) -> Sequence[int]:
        """A vectorised problem gets its designs together, or in a part for each helper. Returns the rows still due."""
        if self._clock.is_up(self.made):
            return []
        entries, new, twins = self._sorted_by_need(batch, rows)
        parallel = self._helpers if not self.noisy and self._is_slow and len(new) > 1 else None
        parts = [part.tolist() for part in np.array_split(new, parallel.count if parallel else 1) if len(part)]
        results = list(self._performed(batch, parts, bool(parallel), timed=False))
        if any(done.drew for done in results) and parts != [list(rows)]:  # its noise depends on the whole call
            self.repeated += len(new)
            entries, twins, results = [], [], list(self._performed(batch, [list(rows)], False, timed=False))
        spoiled = [done for done in results if done.outcomes.raised and len(done.rows) > 1]
        self._singly |= bool(spoiled)
        self.repeated += sum(len(done.rows) for done in spoiled)
        self._take_entries(batch, entries)
        self._take(batch, [done for done in results if not any(done is own for own in spoiled)])
        return sorted([*twins, *(i for done in spoiled for i in done.rows)])

    def _seeds(self, evaluation: int) -> bool:
        return self._drew or evaluation < _WATCHED or bool(self._journal or self._helpers)

    def _is_parallel(self, count: int) -> bool:
        quick = not self._is_slow if self._timed or self._simulation.vectorised else False
        return bool(self._helpers) and count > 1 and not quick

    def _chunks(self, batch: _Batch, rows: Sequence[int]) -> list[list[int]]:
        """Each design by itself, unless nothing has to happen between two of them."""
        simulation, size = self._simulation, 1
        if not (self._seeds(batch.first) or self.noisy or self._clock.is_limited or simulation.vectorised):
            size = max(int(_CHUNK * self._timed / max(self._seconds, 1e-9)), 1)
        return [list(rows[i : i + size]) for i in range(0, len(rows), size)]

    def _performed(
        self, batch: _Batch, chunks: Sequence[list[int]], parallel: bool, timed: bool = True
    ) -> Iterator[Done]:
        """If they are `timed`, no call is begun once the time is up."""

        def calls(begun: int) -> Iterator[Call]:
            for rows in chunks:
                if timed and self._clock.is_up(begun):
                    return
                begun += len(rows)
                number, seeded = batch.first + rows[0], self._seeds(batch.first)
                watched = seeded and not self._drew
                yield Call(rows, batch.values[rows], self._seed, number, seeded, watched, self._scratch)

        results: Iterator[Done]
        if parallel and self._helpers:
            with compile_clock.running():
                self._helpers.start()
            results = itertools.chain.from_iterable(self._helpers.map(self._lots(calls(self.made), len(chunks))))
        else:
            results = (perform(self._simulation, call) for call in calls(self.made))
        for done in results:
            self._drew |= done.drew
            self.noisy |= done.drew
            self._timed, self._seconds = self._timed + len(done.rows), self._seconds + done.seconds
            yield done

    def _lots(self, calls: Iterator[Call], left: int) -> Iterator[list[Call]]:
        """Short calls go to a helper together, in lots that shrink so that all helpers finish at the same time."""
        assert self._helpers
        while True:
            size = min(int(_LOT * self._timed / max(self._seconds, 1e-9)), left // (2 * self._helpers.count))
            if not (lot := list(itertools.islice(calls, max(size, 1)))):
                return
            left -= len(lot)
            yield lot

    def _take(self, batch: _Batch, results: Sequence[Done]) -> None:
        entries = []
        for rows, (F, G, violation, failures, raised, _), seconds, _ in results:
            places = slice(rows[0], rows[0] + 1) if len(rows) == 1 else rows  # which is quicker
            batch.F[places], batch.violation[places] = F, violation
            self.made += len(rows)
            self._singly |= raised and self._simulation.vectorised
            for i, cause in failures.items():
                self._note_failure(batch.first + rows[i] + 1, cause)
            for i, row in enumerate(rows if self._journal else ()):
                outcome = F[i], np.empty(0) if G is None else G[i], float(violation[i]), failures.get(i)
                notes = seconds / len(rows), self.noisy, False, self._singly
                entries.append(Entry(batch.first + row + 1, batch.values[row].copy(), *outcome, *notes))
        if self._journal and entries:
            self._journal.add(entries)

    def _take_entries(self, batch: _Batch, entries: Sequence[Entry], new: bool = True) -> None:
        for entry in entries:
            row = entry.evaluation - batch.first - 1
            batch.F[row], batch.violation[row] = entry.F, entry.violation
            self.noisy |= entry.noisy
            self._singly |= entry.singly
            if entry.failure:
                self._note_failure(entry.evaluation, entry.failure)
        side_by_side = min(self._helpers.count, len(batch.values)) if self._helpers else 1
        self._clock.credit += sum(entry.seconds for entry in entries) / side_by_side
        self.made += len(entries)
        if self._journal and entries and new:
            self._journal.add(entries)

    def _note_failure(self, evaluation: int, cause: str) -> None:
        self.failed += 1
        if evaluation < self._first_failed:
            self._first_failed, self.first_failure = evaluation, cause
