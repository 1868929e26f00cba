"""The problem contract."""

import numbers
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moosweep._core.errors import ContractError, InputError
from moosweep._core.points import checked_points, signs_of
from moosweep._system.origins import is_built_in
from moosweep._system.wording import suggestion
from moosweep.compiled import Floats, leaf
from moosweep.compiled._intrinsics import call_objective, objective_address


@leaf
def _evaluate_rows(address: int, settings: Floats, X: Floats, F: Floats) -> None:
    for i in range(len(X)):
        call_objective(address, X[i], F[i], settings)


class CompiledObjectives:
    """An `evaluate` made from a kernel `objective(x, f, settings)` that writes the objectives of x to f.

    `objectives` is their number, and `settings` holds the numbers that the kernel is given with each solution.
    """

    def __init__(
        self, objective: Callable[[Floats, Floats, Floats], None], objectives: int, settings: ArrayLike = ()
    ) -> None:
        self._objective = objective
        self._objectives = objectives
        self._settings = np.array(settings, dtype=np.float64)

    def __moosweep_parts__(self) -> "CompiledParts":
        return CompiledParts(self._objective, self._settings)

    def __call__(self, X: Floats) -> Floats:
        F = np.empty((len(X), self._objectives))
        _evaluate_rows(objective_address(self._objective), self._settings, np.require(X, np.float64, ["C", "W"]), F)
        return F


class Problem:
    """Objectives over a box of real variables.

    Args:
        evaluate: maps an array of solutions, one a row, to their objectives, one row each.
        lower, upper: the bounds of each variable.
        objectives: how many there are, or their names.
        vectorised: false if `evaluate` and `constraints` take one solution at a time.
        maximise: which objectives are maximised: a flag for all, a flag for each, or names.
        constraints: like `evaluate`; a solution is feasible when all its values are at most 0.
        front: the true front, as points or as a function from a wanted number of points to about that many.
        samples: further samples of the front by name, each a function of no arguments.
        project: moves objective vectors onto the true front, so that a small part can be sampled densely.

    >>> problem = Problem(lambda X: np.column_stack([X[:, 0] ** 2, (X[:, 0] - 2) ** 2]), [-5], [5], objectives=2)
    >>> problem.evaluate([[0.0], [3.0]]).tolist()
    [[0.0, 4.0], [9.0, 1.0]]
    """

    def __init__(
        self,
        evaluate: Callable[[Floats], ArrayLike],
        lower: ArrayLike,
        upper: ArrayLike,
        objectives: int | Sequence[str],
        *,
        vectorised: bool = True,
        maximise: bool | Sequence[bool] | Sequence[str] = False,
        constraints: Callable[[Floats], ArrayLike] | None = None,
        front: ArrayLike | Callable[[int], ArrayLike] | None = None,
        samples: Mapping[str, Callable[[], ArrayLike]] | None = None,
        project: Callable[[Floats], Floats] | None = None,
    ) -> None:
        if not callable(evaluate) or not (constraints is None or callable(constraints)):
            raise InputError("evaluate and constraints must be functions")
        self.lower, self.upper = _bounds(lower, upper)
        self.variables = len(self.lower)
        self.names = _names(objectives)
        self.objectives = len(self.names)
        self._signs = signs_of(_flags(maximise, self.names), self.objectives)
        self.maximise = tuple(bool(sign < 0) for sign in self._signs)
        self.constrained = constraints is not None
        self.has_front = front is not None
        self._evaluate = evaluate
        self._constraints = constraints
        self._vectorised = vectorised
        self._front = front
        self._samples = dict(samples or {})
        self._project = project

    def __repr__(self) -> str:
        return f"<Problem of {self.variables} variables and {self.objectives} objectives>"

    def __moosweep_parts__(self) -> "Parts":
        compiled = self._evaluate.__moosweep_parts__() if isinstance(self._evaluate, CompiledObjectives) else None
        return Parts(self._evaluate, compiled, self._vectorised, self._signs, self._front, self._samples, self._project)

    def evaluate(self, X: ArrayLike) -> Floats:
        """The objectives of each row of X, in the problem's own signs."""
        return _objectives_of(self._evaluate, self._solutions(X), len(self._signs), self._vectorised)

    def violation(self, X: ArrayLike) -> Floats:
        """For each row of X, the sum of its positive constraint values: 0 where it is feasible."""
        solutions = self._solutions(X)
        if self._constraints is None or not len(solutions):
            return np.zeros(len(solutions))
        G = _called(self._constraints, "constraints", solutions, self._vectorised)
        if G.ndim not in (1, 2) or len(G) != len(solutions):
            raise ContractError(f"constraints returned the shape {G.shape} for {len(solutions)} solutions")
        G = G.reshape(len(solutions), -1)
        _require_finite(G, solutions, "constraints")
        with np.errstate(over="ignore"):  # several values may each be the largest number there is
            return np.asarray(np.minimum(np.maximum(G, 0).sum(axis=1), sys.float_info.max))

    def front(self, sample: int | str | None = None) -> Floats:
        """An even sample of the true front: of the default size, of about `sample` points, or a named one."""
        if isinstance(sample, str):
            if sample not in self._samples:
                raise InputError(f"no front sample is named '{sample}'; {suggestion(sample, self._samples)}")
            points = self._samples[sample]()
        elif self._front is None:
            raise InputError("the true front of this problem is not known")
        elif callable(self._front):
            points = self._front(sample or (1000 if self.objectives == 2 else 5050))
        else:
            points = self._front
        front = checked_points(points, "the front")
        if front.shape[1] != self.objectives:
            raise InputError(f"the front has {front.shape[1]} columns for {self.objectives} objectives")
        return front

    def _solutions(self, X: ArrayLike) -> Floats:
        solutions = np.array(X, dtype=np.float64, ndmin=2, order="C")
        if solutions.ndim != 2 or solutions.shape[1] != self.variables:
            raise InputError(f"X must have {self.variables} columns, not the shape {solutions.shape}")
        return solutions


@dataclass(frozen=True)
class CompiledParts:
    objective: Callable[[Floats, Floats, Floats], None]
    settings: Floats


@dataclass(frozen=True)
class Parts:
    """What a problem was made from, for the harness. `signs` is -1 for each maximised objective and 1 for the others.

    A problem does not hold this record, since ids hash the attributes of a problem that is given as an object.
    """

    evaluate: Callable[[Floats], ArrayLike]
    compiled: CompiledParts | None
    vectorised: bool
    signs: Floats
    front: ArrayLike | Callable[[int], ArrayLike] | None
    samples: Mapping[str, Callable[[], ArrayLike]]
    project: Callable[[Floats], Floats] | None

    @property
    def built_in(self) -> bool:
        return self.compiled is not None and is_built_in(self.compiled.objective.__module__)

    @property
    def front_is_built_in(self) -> bool:
        """Whether the front is one of moosweep's own, whose samples stand exactly as they are published."""
        return str(getattr(self.front, "__module__", "")).partition(".")[0] == "moosweep_problems"

    def objectives_of(self, X: Floats) -> Floats:
        return _objectives_of(self.evaluate, X, len(self.signs), self.vectorised)


def parts_of(problem: Problem) -> Parts:
    """Made anew at each call, which is too slow for each evaluation."""
    return problem.__moosweep_parts__()


def _objectives_of(evaluate: Callable[[Floats], ArrayLike], X: Floats, objectives: int, vectorised: bool) -> Floats:
    if not len(X):
        return np.empty((0, objectives))
    F = _called(evaluate, "evaluate", X, vectorised)
    if F.shape != (len(X), objectives):
        hint = "; if it takes one solution at a time, pass vectorised=False" if vectorised else ""
        raise ContractError(f"evaluate returned the shape {F.shape}, not {(len(X), objectives)}{hint}")
    _require_finite(F, X, "evaluate")
    return F


def _called(function: Callable[[Floats], ArrayLike], what: str, X: Floats, vectorised: bool) -> Floats:
    # Copies both ways: the function may change its input, or reuse its output.
    given = X.copy()
    values = function(given) if vectorised else [np.array(function(x)) for x in given]
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise ContractError(f"{what} must return numbers, as many for each solution") from None


def _require_finite(values: Floats, X: Floats, what: str) -> None:
    if not np.isfinite(values).all():
        row = np.flatnonzero(~np.isfinite(values).all(axis=1))[0]
        kind = "NaN" if np.isnan(values[row]).any() else "infinity"
        x = np.array2string(X[row], threshold=12, separator=", ", max_line_width=200)
        raise ContractError(f"{what} returned {kind}: {values[row].tolist()} at x = {x}")


def _bounds(lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    try:
        low, high = (np.array(bound, dtype=np.float64, ndmin=1) for bound in np.broadcast_arrays(lower, upper))
    except (TypeError, ValueError):
        raise InputError("lower and upper must be lists of numbers of one length") from None
    if low.ndim != 1 or not len(low) or not np.isfinite([low, high]).all():
        raise InputError("lower and upper must each hold one finite number for every variable")
    if (low > high).any():
        raise InputError(f"lower is above upper for variable {np.flatnonzero(low > high)[0] + 1}")
    return low, high


def _names(objectives: Any) -> tuple[str, ...]:
    if isinstance(objectives, numbers.Integral):
        objectives = [f"f{i + 1}" for i in range(int(objectives))]
    if not isinstance(objectives, list | tuple) or not 2 <= len(set(objectives)) == len(objectives):
        raise InputError("objectives must be a count of at least 2, or that many different names")
    return tuple(map(str, objectives))


def _flags(maximise: Any, names: Sequence[str]) -> Any:
    chosen = [maximise] if isinstance(maximise, str) else maximise
    if not isinstance(chosen, list | tuple) or not all(isinstance(name, str) for name in chosen):
        return maximise
    for name in chosen:
        if name not in names:
            raise InputError(f"maximise names no objective '{name}'; {suggestion(name, names)}")
    return [name in chosen for name in names]
