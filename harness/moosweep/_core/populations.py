"""What an algorithm yields, as checked arrays and as a front."""

from collections.abc import Sequence

import numpy as np

from moosweep._core.algorithm import Population
from moosweep._core.archive.archive import Archive
from moosweep._core.archive.subset import spread_subset
from moosweep._core.errors import ContractError
from moosweep._core.evaluation.meter import Meter
from moosweep._core.geometry import nondominated
from moosweep._core.penalties import LEAST_PENALTY, is_blank
from moosweep._core.problem import parts_of
from moosweep.compiled import Floats, Integers

_ENOUGH = 5  # solutions to show a range


def unpacked(population: Population, meter: Meter) -> tuple[Floats, Floats]:
    problem = meter.problem
    if not isinstance(population, tuple) or len(population) not in (2, 3):
        raise ContractError("search must yield X, F")
    X = np.asarray(population[0], dtype=np.float64)
    F = np.asarray(population[1], dtype=np.float64)
    if X.ndim != 2 or X.shape[1] != problem.variables or F.shape != (len(X), problem.objectives):
        raise ContractError(f"the algorithm yielded X of the shape {X.shape} and F of the shape {F.shape}")
    if not np.isfinite(F).all():
        raise ContractError("the algorithm yielded objectives that are NaN or infinite")
    return X, F


def ordinary(population: Population, meter: Meter) -> Floats:
    """The objectives that show the problem's ranges: no penalties, and feasible ones alone if there are enough."""
    F = unpacked(population, meter)[1]
    kept = ~meter.penalised(F)
    feasible = kept & (np.asarray(population[2]) <= 0) if len(population) == 3 and meter.problem.constrained else kept
    return F[feasible if feasible.sum() >= _ENOUGH else kept]


def _feasible(population: Population, meter: Meter) -> tuple[Floats, Floats]:
    X, F = unpacked(population, meter)
    if meter.problem.constrained and len(population) == 3:
        kept = np.asarray(population[2]) <= 0
        if not kept.any():  # an algorithm's own violations may count the penalties too
            doubted = meter.penalised(F) & ~is_blank(F)
            kept[doubted] = meter.violation(X[doubted]) <= 0
    elif meter.problem.constrained:
        kept = ~is_blank(F)
        kept[kept] = meter.violation(X[kept]) <= 0
    elif meter.blanks:
        kept = np.ones(len(F), bool)
    else:
        return X, F
    if meter.blanks or meter.native:
        kept &= ~is_blank(F)
    return X[kept], F[kept]


def archived(archive: Archive, meter: Meter) -> tuple[Integers, Floats]:
    """The numbers and the objectives of the members that count. Those with a penalty do only if there are no others."""
    numbers, F = archive.members()
    if F.max(initial=0) >= LEAST_PENALTY and not (penalised := meter.penalised(F)).all():
        numbers, F = numbers[~penalised], F[~penalised]
    if meter.kept is True:
        return numbers, F
    chosen = spread_subset(F, meter.kept)
    return numbers[chosen], F[chosen]


def front_of(populations: Sequence[Population], meter: Meter) -> tuple[Floats, Floats]:
    """The values and the objectives of the non-dominated feasible members.

    Those with a penalty count only if there are no others. With named variables, a repeated member counts once.
    """
    parts = [_feasible(population, meter) for population in populations]
    X, F = parts[0] if len(parts) == 1 else map(np.vstack, zip(*parts, strict=True))
    penalised = meter.penalised(F)
    if penalised.any() and not penalised.all():
        X, F = X[~penalised], F[~penalised]
    kept = nondominated(F)
    X, F = meter.values_at(X[kept]), F[kept]
    if parts_of(meter.problem).space or len(parts) > 1:
        first = np.sort(np.unique(np.hstack([X, F]), axis=0, return_index=True)[1])
        return X[first], F[first]
    return X, F
