"""One run, in this process. A sweep's workers run the same code."""

import contextlib
import json
import numbers
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moosweep._contracts.algorithm import Algorithm, Population, Preparation
from moosweep._contracts.indicator import Front, front_of
from moosweep._contracts.problem import Problem
from moosweep._contracts.run import Run
from moosweep._contracts.settings import oriented
from moosweep._errors import ContractError, ExhaustedError, InputError, Notice
from moosweep._geometry import check_objectives, nondominated
from moosweep._jit import compile_clock
from moosweep._memory import require_memory
from moosweep._plugins.declare import adopted
from moosweep._plugins.identity import preparation_key
from moosweep._scale_notices import Course, notice_on
from moosweep._stopping import Stop, Watch
from moosweep.compiled import Floats

_ENOUGH = 5  # solutions to show a range


@dataclass(frozen=True, eq=False)
class Result:
    """The non-dominated feasible members of a run's last population, in the problem's own signs.

    `seconds` leaves out compilation. `history` holds the evaluations spent and F at each earlier checkpoint.
    """

    X: Floats
    F: Floats
    evaluations: int
    seconds: float
    history: tuple[tuple[int, Floats], ...] = field(default=(), repr=False)


def solve(
    algorithm: Algorithm,
    problem: Problem,
    *,
    evaluations: int | None = None,
    generations: int | None = None,
    seed: int = 1,
    stop: Stop | None = None,
    checkpoints: int = 1,
) -> Result:
    """Run an algorithm once, without Ray. The numbers are those of the same run in a sweep."""
    algorithm = adopted("algorithm", algorithm)
    problem = adopted("problem", problem)
    if not isinstance(algorithm, Algorithm) or not isinstance(problem, Problem):
        raise InputError("solve takes an algorithm and a problem, as from moosweep.algorithm and .problem")
    algorithm = fitted(algorithm, problem)
    budget = budget_of(algorithm, evaluations, generations)
    prepared = {name: prepare(work) for name, work in algorithm.prepare(problem).items()}
    front = front_of(problem) if stop and stop.indicator.needs_front else None
    seed = _whole(seed, "seed", 0)
    checkpoints = _whole(checkpoints, "checkpoints", 1)
    return execute(algorithm, Run(problem, budget, seed, prepared), checkpoints, stop, front)


def fitted(algorithm: Algorithm, problem: Problem) -> Algorithm:
    """The algorithm as it will run on this problem. Raises ValueError if it cannot."""
    check_objectives(problem.objectives)
    algorithm = oriented(algorithm, problem._signs).resolve(problem)
    require_memory(algorithm._large_arrays(problem))
    return algorithm


def budget_of(algorithm: Algorithm, evaluations: int | None, generations: int | None) -> int:
    """A budget in evaluations. The first population counts as a generation."""
    if (evaluations is None) == (generations is None):
        raise InputError("give a budget as either evaluations or generations")
    if evaluations is not None:
        return _whole(evaluations, "evaluations", 1)
    population = getattr(algorithm, "population", None)
    if population is None:
        raise InputError("this algorithm has no population, so give its budget in evaluations")
    return _whole(generations, "generations", 1) * int(population)


def _whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 or float(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)  # type: ignore[call-overload, no-any-return]


_prepared: dict[str, Any] = {}


def prepare(preparation: Preparation) -> Any:
    """Do a preparation here, once a process."""
    key = preparation_key(preparation)
    if key not in _prepared:
        _prepared[key] = combined(preparation, [preparation.work(i) for i in range(preparation.shards())])
    return _prepared[key]


def combined(preparation: Preparation, parts: list[Any]) -> Any:
    """A preparation's result as it will read back from the store."""
    return json.loads(json.dumps(preparation.combine(parts)))


def execute(algorithm: Algorithm, run: Run, checkpoints: int, stop: Stop | None, front: Front | None) -> Result:
    """Drive a fitted algorithm through its budget."""
    start = time.perf_counter() - compile_clock.seconds
    signs, budget = run.problem._signs, run.budget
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
                first = _ordinary(population, run)
            elif halfway is None and 2 * spent >= budget:
                halfway = _unpacked(population, run)[1].copy()
            if watch and watch.settled(_best(population, run)[1]):
                stopped = True
                break
            if passed < spent * checkpoints // budget < checkpoints:
                passed = spent * checkpoints // budget
                history.append((spent, _best(population, run)[1] * signs))
    if population is None:
        raise ContractError("the algorithm yielded no population")
    if run.spent != budget and not (stopped or exhausted):
        raise ContractError(f"the algorithm spent {run.spent} evaluations of a budget of {budget}")
    X, F = _best(population, run)
    seconds = time.perf_counter() - compile_clock.seconds - start
    if notice := notice_on(algorithm, run, Course(first, F if halfway is None else halfway, F)):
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


def _ordinary(population: Population, run: Run) -> Floats:
    """The objectives that show the problem's ranges: no penalties, and feasible ones alone if there are enough."""
    F = _unpacked(population, run)[1]
    kept = ~run._penalised(F)
    feasible = kept & (np.asarray(population[2]) <= 0) if len(population) == 3 and run.problem.constrained else kept
    return F[feasible if feasible.sum() >= _ENOUGH else kept]


def _best(population: Population, run: Run) -> tuple[Floats, Floats]:
    """The non-dominated feasible members. Those with a penalty count only if there are no others."""
    X, F = _unpacked(population, run)
    penalised = run._penalised(F)
    if run.problem.constrained:
        # An algorithm's own violations may count the penalties too.
        feasible = (population[2] if len(population) == 3 and not penalised.any() else run.violation(X)) <= 0
        X, F, penalised = X[feasible], F[feasible], penalised[feasible]
    if penalised.any() and not penalised.all():
        X, F = X[~penalised], F[~penalised]
    kept = nondominated(F)
    return X[kept], F[kept]
