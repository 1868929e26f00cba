"""What an algorithm is given: the problem behind a budget, and all the randomness it may use."""

import contextlib
import ctypes
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moosweep._core.errors import ContractError
from moosweep._core.evaluation.meter import Meter
from moosweep._core.evaluation.starters import StartersIgnored, best_rows
from moosweep._core.evaluation.violations import keys_of
from moosweep._core.penalties import BLANK, LEAST_PENALTY, add_penalties, is_blank, penalty_limits
from moosweep._core.problem import Problem, parts_of
from moosweep._core.searched import searched
from moosweep.compiled import REAL, Evaluator, Floats, Integers, evaluate_one, leaf
from moosweep.compiled._evaluator import HIGHEST, LIMITS
from moosweep.compiled._intrinsics import INFINITE, MAGNITUDE, call_c, float_bits, objective_address

# The buffer through which a compiled loop and Python talk: callback address, success flag, x, f.
_ADDRESS, _SUCCEEDED, _DATA = 0, 1, 2


@leaf
def _through_python(x: Floats, f: Floats, buffer: Floats) -> None:
    for j in range(len(x)):
        buffer[_DATA + j] = x[j]
    buffer[_SUCCEEDED] = 0.0
    call_c(int(buffer[_ADDRESS]))
    if buffer[_SUCCEEDED] == 0.0:
        raise InterruptedError
    for i in range(len(f)):
        f[i] = buffer[_DATA + len(x) + i]


@leaf
def _is_inside(X: Floats, lower: Floats, upper: Floats) -> bool:
    """NaN is not. Its bits tell, since a comparison here may assume that there is none."""
    outside = False
    for i in range(len(X)):
        for j in range(len(lower)):
            outside |= (X[i, j] < lower[j]) | (X[i, j] > upper[j]) | (float_bits(X[i, j]) & MAGNITUDE > INFINITE)
    return not outside


@leaf
def _raise_highest(F: Floats, tally: Floats) -> None:
    highest = tally[HIGHEST]
    for value in F.flat:
        highest = max(highest, value)
    tally[HIGHEST] = highest


@leaf
def _evaluate_inside(
    evaluator: Evaluator, X: Floats, lower: Floats, upper: Floats, F: Floats, violation: Floats
) -> bool:
    """Evaluate every row, unless one is out of bounds."""
    if not _is_inside(X, lower, upper):
        return False
    for i in range(len(X)):
        violation[i] = evaluate_one(evaluator, X[i], F[i])
    _raise_highest(F, evaluator.tally)
    return True


class Run:
    """One run of an algorithm. Every objective that it hands out is to be minimised.

    An algorithm searches a box of numbers. There a log-scaled variable is its logarithm, and a choice is the place of
    an option, from 0. Integers and choices are rounded for the evaluation.

    Attributes:
        problem: the problem, for the bounds of that box and the sizes. Evaluate through the run, which counts.
        kinds: `REAL`, `INTEGER` or `CHOICE`, of `moosweep.compiled`, for each variable.
        budget: the evaluations to spend.
        rng: a NumPy generator, seeded by the run's seed.
        stream: four random 64-bit words from the same seed, as the state of a generator in compiled code.
        prepared: the results of the algorithm's preparations.
    """

    def __init__(
        self, problem: Problem, budget: int, seed: int, prepared: Mapping[str, Any], meter: Meter | None = None
    ) -> None:
        self.problem, self.budget, self.prepared = searched(problem), budget, prepared
        first, second = np.random.SeedSequence(seed).spawn(2)
        self.rng = np.random.default_rng(first)
        self.stream: NDArray[np.uint64] = second.generate_state(4, np.uint64).astype(np.uint64)
        self._parts = parts_of(problem)
        self.kinds: Integers = self._parts.space.kinds.copy() if self._parts.space else np.full(problem.variables, REAL)
        self._bounds = [np.array(bound, np.float64) for bound in (self.problem.lower, self.problem.upper)]
        self._meter = meter or Meter(problem, seed)
        self._tally, self._native, self._clock = self._meter.tally, self._meter.native, self._meter.clock
        # The initial designs until `sample` hands them out, and from then until the first evaluation.
        self._waiting = self._meter.starters.X if self._meter.starters and not self._tally[0] else None
        self._offered: Floats | None = None
        self._last: tuple[bytes, Floats] | None = None  # the last batch with its violations

    @property
    def spent(self) -> int:
        """Evaluations made so far."""
        return int(self._tally.item(0))

    @property
    def remaining(self) -> int:
        """Evaluations still to make. There are none once a time limit has passed."""
        return 0 if self._clock.ran_out else self.budget - int(self._tally.item(0))

    @property
    def penalty_limits(self) -> Floats:
        """For each objective, the value from which it is a penalty or stands for a missing one, and is no measure.

        The run's first evaluation settles them. They show which infeasible designs have objectives to compute with.
        """
        return self._tally[LIMITS:].copy()

    def sample(self, count: int) -> Floats:
        """`count` solutions, drawn uniformly within the bounds. A run's first sample starts with the initial designs.

        If there are more of those, all are evaluated, and the sample is the best of them.
        """
        lower, upper = self.problem.lower, self.problem.upper
        draws = self.rng.random((count, len(lower)))
        X = lower + draws * (upper - lower)
        if self._parts.space:
            X = np.where(self.kinds == REAL, X, lower + np.floor(draws * (upper - lower + 1)))
        X = np.minimum(X, upper)
        if self._waiting is not None and count:
            starters, self._waiting = self._waiting, None
            if count < len(starters) <= self.remaining:
                return self._best_of(starters, count)
            X[: len(starters)] = self._offered = starters[:count]
        return np.asarray(X)

    def _best_of(self, X: Floats, count: int) -> Floats:
        """Those that are returned are counted when the algorithm evaluates them."""
        F = self.evaluate(X)
        violation = self.violation(X)
        kept = best_rows(F, self.violation(X, F), count)
        self._tally[0] -= count
        if not self._native:
            self._meter.keep_for_later(X[kept], F[kept], violation[kept])
        return X[kept]

    def evaluate(self, X: ArrayLike) -> Floats:
        """The objectives of each row of X. Each row costs one evaluation.

        A design without objectives, as one that has failed, gets 1e100 for each.
        """
        X, meter, problem = np.ascontiguousarray(X, np.float64), self._meter, self.problem
        if X.ndim != 2 or X.shape[1] != problem.variables:
            raise ContractError(f"the algorithm evaluated the shape {X.shape} for {problem.variables} variables")
        spent, count = self._tally.item(0), len(X)
        if spent + count > self.budget and not self._clock.ran_out:
            raise ContractError(f"the algorithm asked for {count} evaluations with {self.remaining} left")
        first = spent == meter.blanks
        F, violation = self._outcomes(X, spent) if count else (np.empty((0, problem.objectives)), np.empty(0))
        if first:
            self._tally[LIMITS:] = penalty_limits(F[~is_blank(F)])
        if problem.constrained or meter.blanks:
            self._last = X.tobytes(), violation
        if not problem.constrained:
            meter.note(F, self.budget)
        return F

    def _outcomes(self, X: Floats, spent: float) -> tuple[Floats, Floats]:
        lower, upper = self._bounds
        if self._meter.starters:
            self._require_starters(X)
        if self._native:
            F, violation = np.empty((len(X), self.problem.objectives)), np.empty(len(X))
            if _evaluate_inside(self._native, X, lower, upper, F, violation):
                return F, violation
        elif _is_inside(X, lower, upper):
            self._tally[0] = spent + len(X)
            F, violation = self._meter.evaluate(X)
            _raise_highest(F, self._tally)
            return F, violation
        raise ContractError("the algorithm evaluated a solution outside the bounds")

    def _require_starters(self, X: Floats | None) -> None:
        """The first evaluation must hold an initial design. That of a compiled loop cannot be looked at."""
        offered, self._offered = self._offered, None
        dropped = offered is not None and X is not None and set(keys_of(offered)).isdisjoint(keys_of(X))
        if dropped or self._waiting is not None:
            raise StartersIgnored

    def violation(self, X: Floats, F: Floats | None = None) -> Floats:
        """How far each row of X, which has been evaluated, is from feasible. It calls the problem no further time.

        A design that has failed gets 1e100. Given their objectives F, rows with a penalty such as 1e30 or
        `sys.float_info.max` count as infeasible too.
        """
        meter, constrained = self._meter, self.problem.constrained
        violation = self._remembered(X) if constrained or meter.blanks else np.zeros(len(X))
        meter.ranks_penalties |= F is not None
        if F is not None and (constrained or self._tally.item(HIGHEST) >= LEAST_PENALTY):
            if np.shape(F) != (len(X), self.problem.objectives):
                raise ContractError(f"violation was given F of the shape {np.shape(F)} for {len(X)} solutions")
            F = np.ascontiguousarray(F, dtype=np.float64)
            if meter.blanks:
                violation[is_blank(F) & (violation <= 0)] = BLANK
            add_penalties(F, self._tally[LIMITS:], violation)
            if constrained:
                meter.note(F[violation <= 0], self.budget)
        return violation

    def _remembered(self, X: ArrayLike) -> Floats:
        X = np.array(X, dtype=np.float64, ndmin=2, copy=None)
        if X.ndim != 2 or X.shape[1] != self.problem.variables:
            raise ContractError(f"violation was given the shape {X.shape} for {self.problem.variables} variables")
        if self._last and X.tobytes() == self._last[0]:
            return self._last[1].copy()
        return self._meter.violation(X)

    @contextlib.contextmanager
    def evaluator(self) -> Iterator[Evaluator]:
        """The problem for a compiled loop. One written in Python is called back from that same loop."""
        self._require_starters(None)
        if self._native:
            yield self._native
            return
        problem, meter, tally = self.problem, self._meter, self._tally
        buffer = np.zeros(_DATA + problem.variables + problem.objectives)
        X, F = np.split(buffer[None, _DATA:], [problem.variables], axis=1)
        failures: list[BaseException] = []

        def answer() -> None:
            try:
                tally[1] = meter.evaluate_one(X, F)
                buffer[_SUCCEEDED] = 1.0
            except BaseException as error:  # no exception can cross the compiled frames
                failures.append(error)

        callback = ctypes.CFUNCTYPE(None)(answer)
        buffer[_ADDRESS] = ctypes.cast(callback, ctypes.c_void_p).value
        signs, culprit = np.ones(problem.objectives), np.empty(problem.variables)
        try:
            yield Evaluator(objective_address(_through_python), buffer, signs, tally, culprit, np.empty(0))
        except InterruptedError:
            raise failures[0] if failures else KeyboardInterrupt from None
