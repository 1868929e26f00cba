"""One run under its budget, in this process or on a worker."""

import contextlib
import json
import numbers
import time
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moosweep._core.algorithm import Algorithm, Population, Preparation
from moosweep._core.errors import ContractError, ExhaustedError, InputError, Notice
from moosweep._core.geometry import check_objectives, nondominated
from moosweep._core.indicator import Front
from moosweep._core.memory import require_memory
from moosweep._core.problem import Problem, parts_of
from moosweep._core.run import Meter, Run
from moosweep._core.scale_notices import Course, notice_on
from moosweep._core.settings import oriented
from moosweep._core.stopping import Stop, Watch
from moosweep.compiled import Floats
from moosweep.compiled._jit import compile_clock

_ENOUGH = 5  # solutions to show a range


@dataclass(frozen=True, eq=False)
class Result:
    """The non-dominated feasible members of a run's last population, in the problem's own signs.

    Attributes:
        X, F: the solutions and their objectives, one a row.
        evaluations, seconds: what the run spent. The time leaves out compilation.
        history: the evaluations spent and F at each earlier checkpoint.
    """

    X: Floats
    F: Floats
    evaluations: int
    seconds: float
    history: tuple[tuple[int, Floats], ...] = field(default=(), repr=False)


def fitted(algorithm: Algorithm, problem: Problem) -> Algorithm:
    """The algorithm as it will run on this problem. Raises ValueError if it cannot."""
    check_objectives(problem.objectives)
    algorithm = oriented(algorithm, parts_of(problem).signs).resolve(problem)
    require_memory(algorithm.large_arrays(problem))
    return algorithm


def budget_of(algorithm: Algorithm, evaluations: int | None, generations: int | None) -> int:
    """A budget in evaluations. The first population counts as a generation."""
    if (evaluations is None) == (generations is None):
        raise InputError("give a budget as either evaluations or generations")
    if evaluations is not None:
        return whole_number(evaluations, "evaluations", 1)
    population = getattr(algorithm, "population", None)
    if population is None:
        raise InputError("this algorithm has no population, so give its budget in evaluations")
    return whole_number(generations, "generations", 1) * int(population)


def whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 or float(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)  # type: ignore[call-overload, no-any-return]


def combined(preparation: Preparation, parts: list[Any]) -> Any:
    """A preparation's result as it will read back from the store."""
    return json.loads(json.dumps(preparation.combine(parts)))


def execute(
    algorithm: Algorithm,
    problem: Problem,
    budget: int,
    seed: int,
    prepared: Mapping[str, Any],
    checkpoints: int,
    stop: Stop | None,
    front: Front | None,
) -> Result:
    """Drive a fitted algorithm through its budget."""
    meter = Meter(problem.objectives)
    run = Run(problem, budget, seed, prepared, meter)
    start = time.perf_counter() - compile_clock.seconds
    signs = parts_of(problem).signs
    history: list[tuple[int, Floats]] = []
    watch = Watch(stop, signs, front) if stop else None
    passed, population, stopped, halfway = 0, None, False, None
    search = algorithm.search(run)
    if not hasattr(search, "close"):
        raise ContractError("search must be a generator: yield X, F after each generation")
    with contextlib.closing(search), _until_exhausted() as exhausted:  # type: ignore[type-var]
        for generation, population in enumerate(search):
            spent = run.spent
            if generation == 0:
                first = _ordinary(population, run, meter)
            elif halfway is None and 2 * spent >= budget:
                halfway = _unpacked(population, run)[1].copy()
            if watch and watch.settled(_best(population, run, meter)[1]):
                stopped = True
                break
            if passed < spent * checkpoints // budget < checkpoints:
                passed = spent * checkpoints // budget
                history.append((spent, _best(population, run, meter)[1] * signs))
    if population is None:
        raise ContractError("the algorithm yielded no population")
    if run.spent != budget and not (stopped or exhausted):
        raise ContractError(f"the algorithm spent {run.spent} evaluations of a budget of {budget}")
    X, F = _best(population, run, meter)
    seconds = time.perf_counter() - compile_clock.seconds - start
    if notice := notice_on(algorithm, problem, meter, Course(first, F if halfway is None else halfway, F)):
        warnings.warn(notice, Notice, stacklevel=3)
    return Result(X, F * signs, run.spent, seconds, tuple(history))


@contextlib.contextmanager
def _until_exhausted() -> Iterator[list[ExhaustedError]]:
    """A search that runs out of new solutions ends early, with a notice."""
    ends: list[ExhaustedError] = []
    try:
        yield ends
    except ExhaustedError as end:
        ends.append(end)
        warnings.warn(str(end), Notice, stacklevel=5)


def _unpacked(population: Population, run: Run) -> tuple[Floats, Floats]:
    problem = run.problem
    if not isinstance(population, tuple) or len(population) not in (2, 3):
        raise ContractError("search must yield X, F")
    X = np.asarray(population[0], dtype=np.float64)
    F = np.asarray(population[1], dtype=np.float64)
    if X.ndim != 2 or X.shape[1] != problem.variables or F.shape != (len(X), problem.objectives):
        raise ContractError(f"the algorithm yielded X of the shape {X.shape} and F of the shape {F.shape}")
    if not np.isfinite(F).all():
        raise ContractError("the algorithm yielded objectives that are NaN or infinite")
    return X, F


def _ordinary(population: Population, run: Run, meter: Meter) -> Floats:
    """The objectives that show the problem's ranges: no penalties, and feasible ones alone if there are enough."""
    F = _unpacked(population, run)[1]
    kept = ~meter.penalised(F)
    feasible = kept & (np.asarray(population[2]) <= 0) if len(population) == 3 and run.problem.constrained else kept
    return F[feasible if feasible.sum() >= _ENOUGH else kept]


def _best(population: Population, run: Run, meter: Meter) -> tuple[Floats, Floats]:
    """The non-dominated feasible members. Those with a penalty count only if there are no others."""
    X, F = _unpacked(population, run)
    penalised = meter.penalised(F)
    if run.problem.constrained:
        # An algorithm's own violations may count the penalties too.
        feasible = (population[2] if len(population) == 3 and not penalised.any() else run.violation(X)) <= 0
        X, F, penalised = X[feasible], F[feasible], penalised[feasible]
    if penalised.any() and not penalised.all():
        X, F = X[~penalised], F[~penalised]
    kept = nondominated(F)
    return X[kept], F[kept]
