"""The problem contract."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from moosweep._core.arguments import (
    checked_bounds,
    checked_rows,
    checked_scale,
    constraint_names,
    maximised_flags,
    objective_names,
)
from moosweep._core.compiled_objectives import CompiledObjectives
from moosweep._core.errors import InputError
from moosweep._core.labels import in_named_order, labels_of, numbered
from moosweep._core.parts import Parts
from moosweep._core.points import checked_points, signs_of
from moosweep._core.simulation import Outcomes, Simulation
from moosweep._core.space import Space, checked_space
from moosweep._core.variables import Variable
from moosweep._system.scratch import run_folder
from moosweep._system.wording import suggestion
from moosweep.compiled import Floats


class Problem:
    """Objectives over a box of real variables, or over named variables of any kind.

    Args:
        evaluate: maps an array of solutions, one a row, to their objectives, one row each. With a `space`, it gets a
            dict with an array for each variable. If it has an argument `rng`, that gets a generator for its noise, and
            `scratch` gets the path of a folder for its files.
        lower, upper: the bounds of each variable.
        objectives: how many there are, or their names.
        space: in place of the bounds, a dict from each variable's name to a `Real`, an `Integer` or a `Choice`.
        vectorised: false if `evaluate` takes one solution at a time: a row, or a dict of values.
        maximise: which objectives are maximised: a flag for all, a flag for each, or names.
        constraints: how many there are, or their names. `evaluate` then returns a pair, the objectives and the
            constraints' values, and a solution is feasible when all those are at most 0. It may also be a function
            like `evaluate`.
        on_failure: with "infeasible", a design whose evaluation raises an exception, or gives NaN or infinity, ranks
            last. With "raise", that ends the run.
        initial: solutions from which every run starts: rows, or with a `space` dicts.
        front: the true front, as points or as a function from a wanted number of points to about that many.
        samples: further samples of the front by name, each a function of no arguments.
        project: moves objective vectors onto the true front, so that a small part can be sampled densely.
        best_known: true if `front` is only the best that has been found, so that a run may beat it.
        ideal, nadir: the best and the worst value of each objective, in the problem's own signs. Scores are scaled
            by them in place of the front's extremes, so a hypervolume then needs no front.

    >>> problem = Problem(lambda X: np.column_stack([X[:, 0] ** 2, (X[:, 0] - 2) ** 2]), [-5], [5], objectives=2)
    >>> problem.evaluate([[0.0], [3.0]]).tolist()
    [[0.0, 4.0], [9.0, 1.0]]
    """

    # Ids hash a problem's attributes. So what is derived from them has a slot, and an option is set only if it is used.
    __slots__ = ("__dict__", "__weakref__", "_derived")
    space: Mapping[str, Variable] | None = None
    best_known = False
    ideal: Floats | None = None
    nadir: Floats | None = None
    # The harness reads these twins, since a subclass from before those four may use their names for other things.
    _named_variables: Mapping[str, Variable] | None = None
    _is_best_known = False
    _ideal_and_nadir: tuple[Floats, Floats] | None = None
    _constraint_names: tuple[str, ...] | None = None
    _forgiving = False
    _initial: Floats | None = None

    def __init__(
        self,
        evaluate: Callable[..., Any],
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        objectives: int | Sequence[str] | None = None,
        *,
        space: Mapping[str, Variable] | None = None,
        vectorised: bool = True,
        maximise: bool | Sequence[bool] | Sequence[str] = False,
        constraints: int | Sequence[str] | Callable[..., ArrayLike] | None = None,
        on_failure: Literal["raise", "infeasible"] = "raise",
        initial: Any = None,
        front: ArrayLike | Callable[[int], ArrayLike] | None = None,
        samples: Mapping[str, Callable[[], ArrayLike]] | None = None,
        project: Callable[[Floats], Floats] | None = None,
        best_known: bool = False,
        ideal: ArrayLike | None = None,
        nadir: ArrayLike | None = None,
    ) -> None:
        if not callable(evaluate):
            raise InputError("evaluate must be a function")
        if (space is None) == (lower is None and upper is None):
            raise InputError("give the variables either as lower and upper, or as a space")
        named = None
        if space is not None:
            self.space = self._named_variables = checked_space(space)
            named = Space(self.space)
        self.lower, self.upper = (named.lower, named.upper) if named else checked_bounds(lower, upper)
        self.variables = len(self.lower)
        self.names = objective_names(objectives)
        self.objectives = len(self.names)
        self._signs = signs_of(maximised_flags(maximise, self.names), self.objectives)
        self.maximise = tuple(bool(sign < 0) for sign in self._signs)
        if constraints is not None and not callable(constraints):
            self._constraint_names = constraint_names(constraints)
        if isinstance(evaluate, CompiledObjectives):
            evaluate = self._fitted_kernel(evaluate, callable(constraints))
        self.constrained = callable(constraints) or bool(self._constraint_names)
        self.has_front = front is not None
        self._evaluate = evaluate
        self._constraints = constraints if callable(constraints) else None
        self._vectorised = vectorised
        self._front = front
        self._samples = dict(samples or {})
        self._project = project
        if not isinstance(best_known, bool | np.bool_):
            raise InputError("best_known must be true or false; the points themselves go under front")
        if best_known:
            if front is None:
                raise InputError("best_known says that front is only the best that has been found, so give a front")
            self.best_known = self._is_best_known = True
        if ideal is not None or nadir is not None:
            self.ideal, self.nadir = self._ideal_and_nadir = checked_scale(ideal, nadir, self.names, self._signs)
        if on_failure not in ("raise", "infeasible"):
            raise InputError(f"on_failure cannot be {on_failure!r}; {suggestion(on_failure, ['raise', 'infeasible'])}")
        if on_failure == "infeasible":
            self._forgiving = True
        if initial is not None:
            rows = named.values_of(initial, "initial") if named else checked_rows(initial, self.lower, self.upper)
            if len(rows):
                self._initial = rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]

    def _fitted_kernel(self, evaluate: CompiledObjectives, separate: bool) -> CompiledObjectives:
        """The kernel's f must have room for the constraints, whether it or the problem was told of them."""
        kernel, names = evaluate.__moosweep_parts__(), self._constraint_names
        if not kernel.constraints and names is None:
            return evaluate
        names = constraint_names(kernel.constraints) if names is None else names
        counts = self.objectives, len(names)
        if separate or (kernel.objectives, kernel.constraints) not in (counts, (counts[0], 0), (sum(counts), 0)):
            raise InputError("CompiledObjectives and its problem must agree on the objectives and the constraints")
        self._constraint_names = names or None
        return CompiledObjectives(kernel.objective, counts[0], kernel.settings, constraints=counts[1])

    def __repr__(self) -> str:
        return f"<Problem of {self.variables} variables and {self.objectives} objectives>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __moosweep_parts__(self) -> "Parts":
        with contextlib.suppress(AttributeError):
            return self._derived
        compiled = self._evaluate.__moosweep_parts__() if isinstance(self._evaluate, CompiledObjectives) else None
        self._derived: Parts = Parts(
            self._evaluate,
            self._constraints or self._constraint_names,
            self.names,
            compiled,
            self._vectorised,
            Space(self._named_variables) if self._named_variables else None,
            self._forgiving,
            self._initial,
            self._signs,
            self._front,
            self._samples,
            self._project,
            (own[0] * self._signs, own[1] * self._signs) if (own := self._ideal_and_nadir) else None,
            self._is_best_known,
        )
        return self._derived

    def evaluate(self, X: Any) -> Floats:
        """The objectives of each row of X, in the problem's own signs. With a `space`, X may hold dicts.

        A design whose failure is forgiven gets NaN.
        """
        values = self._solutions(X)
        if not len(values):
            return np.empty((0, self.objectives))
        return _outside_a_run(parts_of(self).simulation.objectives_alone, values).F

    def violation(self, X: Any) -> Floats:
        """For each row of X, the sum of its positive constraint values: 0 if it is feasible, infinite if it fails."""
        values = self._solutions(X)
        if not (self.constrained or self._forgiving) or not len(values):
            return np.zeros(len(values))
        simulation = parts_of(self).simulation
        return _outside_a_run(simulation if self._forgiving else simulation.constraints_alone, values).violation

    def front(self, sample: int | str | None = None) -> Floats:
        """A sample of the true or best-known front: of the default size, of about `sample` points, or a named one."""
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
        front = checked_points(in_named_order(points, self.names, "the front's columns"), "the front")
        if front.shape[1] != self.objectives:
            raise InputError(f"the front has {front.shape[1]} columns for {self.objectives} objectives")
        return front

    def _solutions(self, X: Any) -> Floats:
        space = parts_of(self).space
        X = in_named_order(X, numbered(self.variables), "the columns of X") if space is None else X
        if space and (labels_of(X) or not _is_numeric(X) or (isinstance(X, list | tuple) and X and labels_of(X[0]))):
            one = np.ndim(X) == 1 if hasattr(X, "iloc") else isinstance(X, list | tuple) and not _is_design(X[0])
            return space.values_of([X] if one else X, "X")
        return space.rounded(self._rows(X)) if space else self._rows(X)

    def _rows(self, X: Any) -> Floats:
        solutions = np.array(X, dtype=np.float64, ndmin=2, order="C")
        if solutions.ndim != 2 or solutions.shape[1] != self.variables:
            raise InputError(f"X must have {self.variables} columns, not the shape {solutions.shape}")
        return solutions


def parts_of(problem: Problem) -> Parts:
    return problem.__moosweep_parts__()


def _outside_a_run(simulation: Simulation, values: Floats) -> Outcomes:
    if not simulation.asks:
        return simulation(values, {})
    with run_folder() if "scratch" in simulation.asks else contextlib.nullcontext("") as folder:
        return simulation(values, {"rng": np.random.default_rng(), "scratch": Path(folder)})


def _is_design(value: Any) -> bool:
    return isinstance(value, Mapping | list | tuple | np.ndarray) or bool(labels_of(value))


def _is_numeric(X: Any) -> bool:
    with contextlib.suppress(ValueError):
        return np.asarray(X).dtype.kind in "biuf"
    return False
