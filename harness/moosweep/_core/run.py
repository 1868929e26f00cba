"""What an algorithm is given: the problem behind a budget, and all the randomness it may use."""

import contextlib
import ctypes
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moosweep._core.errors import ContractError
from moosweep._core.penalties import LEAST_PENALTY, add_penalties, penalty_limits
from moosweep._core.problem import Problem, parts_of
from moosweep.compiled import Evaluator, Floats, Mask, evaluate_one, leaf
from moosweep.compiled._evaluator import HIGHEST, LIMITS
from moosweep.compiled._intrinsics import call_c, objective_address

# The buffer through which a compiled loop and Python talk: callback address, success flag, x, f.
_ADDRESS, _SUCCEEDED, _DATA = 0, 1, 2
_SEEN = 2000  # solutions that are kept to look for penalties in, from all through a run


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
def _evaluate_inside(evaluator: Evaluator, X: Floats, lower: Floats, upper: Floats, F: Floats) -> bool:
    """Evaluate every row, unless one is out of bounds."""
    outside = 0
    for i in range(len(X)):
        for j in range(len(lower)):
            outside += (X[i, j] < lower[j]) | (X[i, j] > upper[j])
    if outside == 0:
        for i in range(len(X)):
            evaluate_one(evaluator, X[i], F[i])
        highest = evaluator.tally[HIGHEST]
        for value in F.flat:
            highest = max(highest, value)
        evaluator.tally[HIGHEST] = highest
    return outside == 0


class Meter:
    """What the harness learns of a run while its algorithm works.

    Attributes:
        tally: the array that compiled code counts in, laid out as `penalties` says.
        seen: a sample of the feasible objectives, from all through the run.
        ranks_penalties: whether the algorithm asks which solutions have a penalty.
    """

    def __init__(self, objectives: int) -> None:
        self.tally = np.concatenate([np.zeros(LIMITS), np.full(objectives, LEAST_PENALTY)])
        self.seen: list[Floats] = []
        self.ranks_penalties = False
        self._seen_count = 0

    def note(self, feasible: Floats, budget: int) -> None:
        if self._seen_count * budget <= _SEEN * self.tally[0]:
            self.seen.append(feasible[:_SEEN].copy())
            self._seen_count += len(feasible)

    def penalised(self, F: Floats) -> Mask:
        return np.asarray((self.tally[LIMITS:] <= F).any(axis=1))


class Run:
    """One run of an algorithm. Every objective that it hands out is to be minimised.

    Attributes:
        problem: the problem, for its bounds and sizes. Evaluate through the run, which counts.
        budget: the evaluations to spend.
        rng: a NumPy generator, seeded by the run's seed.
        stream: four random 64-bit words from the same seed, as the state of a generator in compiled code.
        prepared: the results of the algorithm's preparations.
    """

    def __init__(
        self, problem: Problem, budget: int, seed: int, prepared: Mapping[str, Any], meter: Meter | None = None
    ) -> None:
        self.problem, self.budget, self.prepared = problem, budget, prepared
        first, second = np.random.SeedSequence(seed).spawn(2)
        self.rng = np.random.default_rng(first)
        self.stream: NDArray[np.uint64] = second.generate_state(4, np.uint64).astype(np.uint64)
        self._meter = meter or Meter(problem.objectives)
        self._tally = self._meter.tally
        self._parts = parts_of(problem)
        self._native: Evaluator | None = None
        if (compiled := self._parts.compiled) and not problem.constrained:
            address = objective_address(compiled.objective)
            self._native = Evaluator(address, compiled.settings, self._parts.signs, self._tally)

    @property
    def spent(self) -> int:
        """Evaluations made so far."""
        return int(self._tally[0])

    @property
    def remaining(self) -> int:
        """Evaluations still to make."""
        return self.budget - int(self._tally[0])

    def sample(self, count: int) -> Floats:
        """`count` solutions, drawn uniformly within the bounds."""
        lower, upper = self.problem.lower, self.problem.upper
        return np.minimum(lower + self.rng.random((count, len(lower))) * (upper - lower), upper)

    def evaluate(self, X: ArrayLike) -> Floats:
        """The objectives of each row of X. Each row costs one evaluation."""
        first = not self._tally[0]
        F = self._objectives(np.ascontiguousarray(X, dtype=np.float64))
        if first:
            self._tally[LIMITS:] = penalty_limits(F)
        if not self.problem.constrained:
            self._meter.note(F, self.budget)
        return F

    def _objectives(self, X: Floats) -> Floats:
        problem = self.problem
        if X.ndim != 2 or X.shape[1] != problem.variables:
            raise ContractError(f"the algorithm evaluated the shape {X.shape} for {problem.variables} variables")
        if len(X) > self.remaining:
            raise ContractError(f"the algorithm asked for {len(X)} evaluations with {self.remaining} left")
        if self._native:
            F = np.empty((len(X), problem.objectives))
            if _evaluate_inside(self._native, X, problem.lower, problem.upper, F):
                return F
        elif ((problem.lower <= X) & (problem.upper >= X)).all():
            self._tally[0] += len(X)
            F = self._parts.objectives_of(X) * self._parts.signs
            self._tally[HIGHEST] = F.max(initial=self._tally[HIGHEST])
            return F
        raise ContractError("the algorithm evaluated a solution outside the bounds")

    def violation(self, X: Floats, F: Floats | None = None) -> Floats:
        """How far each row of X, just evaluated, is from feasible. It costs no further evaluation.

        Given their objectives F, rows with a penalty such as 1e30 or `sys.float_info.max` count as infeasible too.
        """
        violation = self.problem.violation(X) if self.problem.constrained else np.zeros(len(X))
        self._meter.ranks_penalties |= F is not None
        if F is not None and (self.problem.constrained or self._tally[HIGHEST] >= LEAST_PENALTY):
            if np.shape(F) != (len(X), self.problem.objectives):
                raise ContractError(f"violation was given F of the shape {np.shape(F)} for {len(X)} solutions")
            F = np.ascontiguousarray(F, dtype=np.float64)
            add_penalties(F, self._tally[LIMITS:], violation)
            if self.problem.constrained:
                self._meter.note(F[violation <= 0], self.budget)
        return violation

    @contextlib.contextmanager
    def evaluator(self) -> Iterator[Evaluator]:
        """The problem for a compiled loop. One written in Python is called back from that same loop."""
        if self._native:
            yield self._native
            return
        problem = self.problem
        buffer = np.zeros(_DATA + problem.variables + problem.objectives)
        X, F = np.split(buffer[None, _DATA:], [problem.variables], axis=1)
        failures: list[BaseException] = []

        def answer() -> None:
            try:
                F[:] = self._parts.objectives_of(X)
                self._tally[1] = self.violation(X)[0]
                buffer[_SUCCEEDED] = 1.0
            except BaseException as error:  # no exception can cross the compiled frames
                failures.append(error)

        callback = ctypes.CFUNCTYPE(None)(answer)
        buffer[_ADDRESS] = ctypes.cast(callback, ctypes.c_void_p).value
        try:
            yield Evaluator(objective_address(_through_python), buffer, self._parts.signs, self._tally)
        except InterruptedError:
            raise failures[0] if failures else KeyboardInterrupt from None
