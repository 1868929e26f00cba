"""One run's archive."""

import ctypes
from typing import Any, NamedTuple

import numpy as np

from moosweep._core.archive.buckets import empty_buckets, held, offer, with_room
from moosweep._core.errors import InputError
from moosweep._core.penalties import is_blank
from moosweep.compiled import Floats, Integers
from moosweep.compiled._evaluator import EMPTY_IT, FILLED, ROWS

Kept = bool | int  # false for no archive, true for all of it, or the size of a subset
_WAITING = 1024  # evaluations that are taken in at a time


def checked_archive(value: Any) -> Kept:
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, bool):
        return bool(value)
    if not isinstance(value, int | float) or not 2 <= value <= 10**9 or value % 1:
        raise InputError(f"an archive is true, false, or a whole number of points from 2, not {value!r}")
    return int(value)


def archive_bytes(variables: int, objectives: int, evaluations: int) -> int:
    """The most that an archive takes, which is when no evaluated point dominates another."""
    return 8 * (evaluations + 2 * _WAITING) * (3 * variables + 12 * (objectives + 1))


class Entries(NamedTuple):
    """The points that no earlier one matched or beat, each with the number of its evaluation.

    The non-dominated ones among those up to an evaluation are the archive as it was then.
    """

    evaluations: Integers
    F: Floats


class Archive:
    """Of equal points it keeps the first. Its objectives are minimised, and its variables the algorithm's coordinates.

    Attributes:
        log: where feasible evaluations wait to be taken in, laid out as compiled loops write it.
    """

    def __init__(self, variables: int, objectives: int) -> None:
        self.log = np.zeros(ROWS + _WAITING * (1 + objectives + variables))
        self._rows, self._objectives = self.log[ROWS:].reshape(_WAITING, -1), objectives
        self._buckets = empty_buckets(objectives, 1)
        self._evaluations, self._F = [np.empty(0, np.int64)], [np.empty((0, objectives))]
        # The variables of the members and of some former ones, with their numbers as entries.
        self._X, self._numbers = [np.empty((0, variables))], [np.empty(0, np.int64)]
        self.error: BaseException | None = None
        self._callback: Any = ctypes.CFUNCTYPE(None)(self._from_compiled_code)
        self.log[EMPTY_IT] = ctypes.cast(self._callback, ctypes.c_void_p).value

    def close(self) -> None:
        """The callback refers back to the archive, which would keep its memory until a collection of garbage."""
        self._callback = None

    def _from_compiled_code(self) -> None:
        try:
            self._take_in()
        except BaseException as error:  # no exception can cross the compiled frames
            self.error = error

    def add(self, first: int, X: Floats, F: Floats, violation: Floats) -> None:
        """A batch that was evaluated through Python, after `first` other evaluations."""
        feasible = np.flatnonzero(violation <= 0)
        for start in range(0, len(feasible), _WAITING):
            own = feasible[start : start + _WAITING]
            if self.log[FILLED] + len(own) > _WAITING:
                self._take_in()
            rows = self._rows[int(self.log[FILLED]) :][: len(own)]
            rows[:, 0], rows[:, 1 : 1 + F.shape[1]], rows[:, 1 + F.shape[1] :] = first + 1 + own, F[own], X[own]
            self.log[FILLED] += len(own)

    def _take_in(self) -> None:
        rows, m = self._rows[: int(self.log[FILLED])], self._objectives
        if (blank := is_blank(rows[:, 1 : 1 + m])).any():
            rows = rows[~blank]
        F, entered, before = rows[:, 1 : 1 + m].copy(), np.empty(len(rows), bool), self._buckets.totals[1]
        self._buckets = with_room(self._buckets, len(rows))
        offer(self._buckets, F, entered)
        self._evaluations.append(rows[entered, 0].astype(np.int64))
        self._F.append(F.compress(entered, axis=0))
        self._X.append(rows[entered, 1 + m :])
        self._numbers.append(np.arange(before, self._buckets.totals[1]))
        if sum(map(len, self._numbers)) > 2 * self._buckets.counts.sum() + _WAITING:
            self._forget_former_members()
        self.log[FILLED] = 0

    def _forget_former_members(self) -> None:
        is_member = np.zeros(self._buckets.totals[1], bool)
        is_member[held(self._buckets)] = True
        for i, numbers in enumerate(self._numbers):
            self._X[i], self._numbers[i] = self._X[i].compress(is_member[numbers], axis=0), numbers[is_member[numbers]]

    def entries(self) -> Entries:
        self._take_in()
        self._evaluations, self._F = [np.concatenate(self._evaluations)], [np.concatenate(self._F)]
        return Entries(np.maximum.accumulate(self._evaluations[0]), self._F[0])

    def members(self) -> tuple[Integers, Floats]:
        """Their numbers as entries, and their objectives."""
        F = self.entries().F
        return (numbers := held(self._buckets)), F.take(numbers, axis=0)

    def variables_of(self, members: Integers) -> Floats:
        """`members` holds rising numbers."""
        wanted = np.zeros(self._buckets.totals[1], bool)
        wanted[members] = True
        return np.concatenate([X.compress(wanted[own], axis=0) for X, own in zip(self._X, self._numbers, strict=True)])
