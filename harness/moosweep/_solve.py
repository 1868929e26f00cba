"""One run from Python, in this process."""

import warnings
from typing import Any

from moosweep._core.algorithm import Algorithm, Preparation
from moosweep._core.archive.archive import checked_archive
from moosweep._core.durations import seconds_in
from moosweep._core.errors import InputError, Notice
from moosweep._core.evaluation.clock import Clock
from moosweep._core.evaluation.meter import Meter
from moosweep._core.execution import Result, budget_of, check_archive, combined, execute, fitted, whole_number
from moosweep._core.indicator import applied_to, front_of
from moosweep._core.problem import Problem
from moosweep._core.searched import searched
from moosweep._core.stopping import Stop
from moosweep._registry.declare import adopted
from moosweep._registry.ids.identity import preparation_key


def solve(
    algorithm: Algorithm,
    problem: Problem,
    *,
    evaluations: int | None = None,
    generations: int | None = None,
    seed: int = 1,
    stop: Stop | None = None,
    checkpoints: int = 1,
    time_limit: float | str | None = None,
    archive: bool | int = False,
) -> Result:
    """Run an algorithm once, without Ray. The numbers are those of the same run in a sweep.

    Args:
        algorithm, problem: as from `moosweep.algorithm` and `moosweep.problem`, or your own, or pymoo's.
        evaluations, generations: the budget, as one of the two. The first population counts as a generation.
        seed: all randomness flows from it.
        stop: a rule that may end the run early.
        checkpoints: how many fronts to keep, at even shares of the budget. The last is the result.
        time_limit: seconds, or a text such as "2h", after which the run ends with the front that it has.
        archive: true makes the result all the non-dominated feasible points that were evaluated, in place of the last
            population's, and a size makes it a well-spread subset of those.

    >>> import moosweep
    >>> result = solve(moosweep.algorithm("nsga2"), moosweep.problem("zdt1"), generations=5, checkpoints=5)
    >>> result.evaluations, [spent for spent, F in result.history]
    (500, [100, 200, 300, 400])
    """
    algorithm = adopted("algorithm", algorithm)
    problem = adopted("problem", problem)
    if not isinstance(algorithm, Algorithm) or not isinstance(problem, Problem):
        raise InputError("solve takes an algorithm and a problem, as from moosweep.algorithm and .problem")
    algorithm = fitted(algorithm, problem)
    budget = budget_of(algorithm, problem, evaluations, generations)
    check_archive(archive := checked_archive(archive), problem, budget)
    prepared = {name: prepare(work) for name, work in algorithm.prepare(searched(problem)).items()}
    front = front_of(problem) if stop and applied_to(stop.indicator, problem).needs_front else None
    seed = whole_number(seed, "seed", 0)
    checkpoints = whole_number(checkpoints, "checkpoints", 1)
    meter = Meter(problem, seed, Clock(None if time_limit is None else seconds_in(time_limit)), archive=archive)
    result = execute(algorithm, meter, budget, prepared, checkpoints, stop, front)
    if result.failed_evaluations:
        share = f"{result.failed_evaluations:,} of {result.evaluations:,}"
        warnings.warn(f"{share} evaluations failed; the first: {result.first_failure}", Notice, stacklevel=2)
    if result.cut_short:
        share = f"{result.evaluations:,} of {budget:,}"
        warnings.warn(f"the time limit cut this run short, after {share} evaluations", Notice, stacklevel=2)
    return result


_prepared: dict[str, Any] = {}


def prepare(preparation: Preparation) -> Any:
    """Do a preparation here, once a process."""
    key = preparation_key(preparation)
    if key not in _prepared:
        _prepared[key] = combined(preparation, [preparation.work(i) for i in range(preparation.shards())])
    return _prepared[key]
