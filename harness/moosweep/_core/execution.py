"""One run under its budget, in this process or on a worker."""

import contextlib
import json
import numbers
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from moosweep._core.algorithm import Algorithm, Preparation
from moosweep._core.answers import ONE_AT_A_TIME
from moosweep._core.archive.archive import Kept, archive_bytes
from moosweep._core.errors import ContractError, InputError, Notice
from moosweep._core.evaluation import noise
from moosweep._core.evaluation.meter import Meter
from moosweep._core.evaluation.starters import StartersIgnored
from moosweep._core.geometry import check_objectives
from moosweep._core.indicator import Front
from moosweep._core.memory import require_memory
from moosweep._core.populations import archived
from moosweep._core.problem import Problem, parts_of
from moosweep._core.run import Run
from moosweep._core.scale_notices import Course, notice_on
from moosweep._core.search import Search
from moosweep._core.searched import searched
from moosweep._core.settings import oriented
from moosweep._core.stopping import Stop, Watch
from moosweep._system.origins import is_built_in
from moosweep.compiled import Floats

_STARTERS_IGNORED = (
    "this algorithm does not start from run.sample, so it could not breed from the initial designs; "
    "they were evaluated first, and count towards its front"
)


@dataclass(frozen=True, eq=False)
class Result:
    """The non-dominated feasible members of a run's last population, or its archive, in the problem's own signs.

    Attributes:
        X, F: the solutions and their objectives, one a row.
        evaluations, seconds: what the run spent. The time leaves out compilation.
        history: the evaluations spent and F at each earlier checkpoint.
        designs: with named variables, each solution as the dict that `evaluate` takes. X has the same values, but for
            a choice with other options than numbers it has the option's place.
        failed_evaluations, first_failure: how many evaluations have failed, and the cause of the first.
        cut_short: whether the time limit ended the run.
    """

    X: Floats
    F: Floats
    evaluations: int
    seconds: float
    history: tuple[tuple[int, Floats], ...] = field(default=(), repr=False)
    _: KW_ONLY
    designs: tuple[dict[str, Any], ...] | None = field(default=None, repr=False)
    failed_evaluations: int = field(default=0, repr=False)
    first_failure: str | None = field(default=None, repr=False)
    cut_short: bool = field(default=False, repr=False)


def fitted(algorithm: Algorithm, problem: Problem) -> Algorithm:
    """The algorithm as it will run on this problem. Raises ValueError if it cannot."""
    check_objectives(problem.objectives)
    algorithm = oriented(algorithm, parts_of(problem).signs).resolve(searched(problem))
    require_memory(algorithm.large_arrays(problem))
    return algorithm


def budget_of(algorithm: Algorithm, problem: Problem, evaluations: int | None, generations: int | None) -> int:
    """A budget in evaluations. The first population counts as a generation."""
    budget, initial = _evaluations(algorithm, evaluations, generations), parts_of(problem).initial
    if initial is not None and len(initial) > budget:
        raise InputError(f"its {len(initial):,} initial designs are more than the budget of {budget:,} evaluations")
    return budget


def check_archive(archive: Kept, problem: Problem, budget: int) -> None:
    if archive:
        size = archive_bytes(problem.variables, problem.objectives, budget)
        require_memory([("evaluations, since an archive may have to keep them all", size)])


def _evaluations(algorithm: Algorithm, evaluations: int | None, generations: int | None) -> int:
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
    meter: Meter,
    budget: int,
    prepared: Mapping[str, Any],
    checkpoints: int,
    stop: Stop | None,
    front: Front | None,
) -> Result:
    """Drive a fitted algorithm through its budget, on the meter's problem and seed."""
    problem, simulator, signs = meter.problem, meter.simulator, parts_of(meter.problem).signs
    watch = Watch(stop, problem, front) if stop else None
    ours = parts_of(problem).built_in and is_built_in(type(algorithm).__module__)  # which use no global generator
    with (
        contextlib.closing(meter),
        contextlib.nullcontext() if ours else noise.globals_seeded(meter.seed),
        meter.naming_the_design(),
    ):
        run = Run(problem, budget, meter.seed, prepared, meter)
        try:
            search = Search(run, meter, checkpoints, watch).follow(algorithm)
        except StartersIgnored:  # before anything was evaluated
            warnings.warn(_STARTERS_IGNORED, Notice, stacklevel=3)
            search = Search(run, meter, checkpoints, watch)
            search.start_with_starters()
            search.follow(algorithm)
        X, F = search.front()
    if simulator.failed and simulator.failed == simulator.made:
        hint = f". The function got arrays; {ONE_AT_A_TIME}" if simulator.has_raised_on_arrays else ""
        raise ContractError(f"all {simulator.failed:,} evaluations failed; the first: {simulator.first_failure}{hint}")
    course = Course(search.first, search.halfway_or(F), F)
    if meter.archive:
        members, F = archived(meter.archive, meter)
        X = meter.values_at(meter.archive.variables_of(members))
    seconds = meter.clock.seconds
    on_scales = notice_on(algorithm, problem, meter, course)
    for notice in filter(None, [on_scales, *_on_waste(meter)]):
        warnings.warn(notice, Notice, stacklevel=3)
    space = parts_of(problem).space
    return Result(
        X,
        F * signs,
        run.spent - simulator.skipped,
        seconds,
        tuple((spent, earlier * signs) for spent, earlier in search.history),
        designs=tuple(map(space.design, X)) if space else None,
        failed_evaluations=simulator.failed,
        first_failure=simulator.first_failure,
        cut_short=meter.clock.ran_out,
    )


def _on_waste(meter: Meter) -> Iterator[str]:
    simulator = meter.simulator
    if meter.unpaid:
        yield (
            "the algorithm asked for the violation of designs that it had not evaluated lately, "
            "so they were simulated outside the budget"
        )
    if simulator.repeated:
        yield (
            "a vectorised call was made again, since it raised an exception, or drew noise for a part of a generation; "
            "with vectorised=False no design is simulated twice"
        )
    if simulator.has_idle_helpers:
        yield "this algorithm evaluates one design at a time, so it used one of its cpus; moead has offspring for that"
