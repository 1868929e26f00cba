"""MOMBI and MOMBI-II: selection by R2 ranking."""

import collections
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats, Integers, kernel, leaf
from moosweep.geometry import spans
from moosweep_algorithms._generational import Generational, Survivors
from moosweep_algorithms._settings import Rate, SizedByObjectives, ranges
from moosweep_algorithms._weighted import Weighted, without_zeros
from moosweep_indicators._r2 import utilities

SOURCE = (
    "Hernández Gómez and Coello Coello, "
    '"Improved Metaheuristic Based on the R2 Indicator for Many-Objective Optimization", 2015'
)
_FIRST = (
    'Hernández Gómez and Coello Coello, "MOMBI: '
    'A New Metaheuristic for Many-Objective Optimization Based on the R2 Indicator", 2013'
)


@dataclass(frozen=True, kw_only=True)
class StudySettings(SizedByObjectives, Weighted, Generational):
    """The operators of the MOMBI-II study."""

    crossover_rate: Rate = 1.0
    crossover_index: NonNegativeFloat = 30.0


@leaf
def best_per_weight(U: Floats, best: Floats, winners: Integers) -> None:
    """Each column's least value and the first row that has it."""
    best[:] = np.inf
    for i in range(len(U)):
        for w in range(len(best)):
            value, so_far, holder = U[i, w], best[w], winners[w]
            winners[w] = holder + (i - holder) * (value < so_far)
            best[w] = min(value, so_far)


@kernel
def r2_ranks(U: Floats, keep: int) -> Integers:
    """Algorithm 2: a member's best position in any weight's order; earlier rows win ties. U is used up.

    Positions are filled only until `keep` members have a rank. The rest get the rank len(U).
    """
    ranks, best, winners = np.full(len(U), len(U)), np.empty(U.shape[1]), np.zeros(U.shape[1], np.int64)
    ranked = 0
    for position in range(len(U)):
        best_per_weight(U, best, winners)
        for w in range(len(winners)):
            U[winners[w], w] = np.inf
            ranked += ranks[winners[w]] == len(U)
            ranks[winners[w]] = min(ranks[winners[w]], position)
        if ranked >= keep:
            break
    return ranks


def _reciprocal(vectors: Floats) -> Floats:
    """The ASF is the Tchebycheff function of 1/w. A zero weight counts as 0.01, as in the authors' code."""
    return 1 / without_zeros(vectors, 0.01)


@register_algorithm("mombi", source=_FIRST)
@dataclass(frozen=True, kw_only=True)
class MOMBI(StudySettings):
    """R2 ranking by the Tchebycheff function, on objectives scaled by the current population."""

    def start(self, run: Run) -> Floats:
        # With exact zeros, most of a many-objective lattice would aim at the corners.
        return without_zeros(self._vectors(run), 1e-4).T.copy()

    def survive(self, F: Floats, keep: int, state: Floats) -> Survivors:
        # The parents, which come first, set the nadir: one stray child would flatten all the others.
        ideal = F.min(axis=0)
        Y = (F - ideal) / spans(ideal, F[:keep].max(axis=0))
        order = np.argsort(Y.sum(axis=1), kind="stable")
        U = utilities(Y[order], state, np.zeros(F.shape[1]))
        best_utility = U.min(axis=1)
        ranks = r2_ranks(U, keep)
        kept = np.lexsort((best_utility, ranks))[:keep]
        return order[kept], -ranks[kept].astype(np.float64)


@register_algorithm("mombi-asf", source=SOURCE)
@dataclass(frozen=True, kw_only=True)
class MOMBIASF(MOMBI):
    """MOMBI with the achievement scalarising function."""

    def start(self, run: Run) -> Floats:
        return _reciprocal(self._vectors(run)).T.copy()


class ReferencePoints:
    """Algorithm 1: z_min and z_max, which follow the population's nadir only once it has settled."""

    def __init__(self, F: Floats, alpha: float, epsilon: float, length: int) -> None:
        self.alpha, self.epsilon, self.length = alpha, epsilon, length
        self.low: Floats = F.min(axis=0)
        self.high: Floats = F.max(axis=0)
        self.record: collections.deque[list[float]] = collections.deque(maxlen=length)
        self.marks = [0] * F.shape[1]

    def update(self, ideal: Floats, nadir: Floats) -> None:
        self.low = np.minimum(self.low, ideal)
        self.record.append(nadir.tolist())
        if len(self.record) < self.length:
            return
        if np.var(self.record, axis=0).max() > self.alpha:
            self.high[:] = nadir.max()
            return
        for i, past in enumerate(zip(*self.record, strict=True)):
            if abs(self.high[i] - self.low[i]) < self.epsilon:
                self.high[i], self.marks[i] = self.high.max(), self.length
            elif nadir[i] > self.high[i]:
                self.high[i], self.marks[i] = 2 * nadir[i] - self.high[i], self.length
            elif min(past) == max(past) and not self.marks[i]:
                self.high[i], self.marks[i] = (self.high[i] + max(past)) / 2, self.length
            self.marks[i] = max(self.marks[i] - 1, 0)


@dataclass
class _State:
    columns: Floats
    points: ReferencePoints | None = None
    origin: Floats | float = 0.0
    scale: Floats | float = 1.0


@register_algorithm("mombi2", aliases=["MOMBI-II"], source=SOURCE)
@dataclass(frozen=True, kw_only=True)
class MOMBI2(StudySettings):
    """R2 ranking by the achievement scalarising function, with reference points that adapt.

    `alpha` and `epsilon` are in the objectives' units. With `normalise` these are the first population's ranges.
    """

    alpha: PositiveFloat = 0.5
    epsilon: PositiveFloat = 1e-3
    record: Annotated[int, Field(ge=1, le=10_000)] = 5
    normalise: bool = False

    def start(self, run: Run) -> _State:
        return _State(_reciprocal(self._vectors(run)).T.copy())

    def survive(self, F: Floats, keep: int, state: _State) -> Survivors:
        fresh = state.points is None or keep != self.population
        if fresh and self.normalise:
            state.origin, state.scale = F.min(axis=0), ranges(F)
        F = (F - state.origin) / state.scale if self.normalise else F
        if fresh or state.points is None:
            state.points = ReferencePoints(F, self.alpha, self.epsilon, self.record)
        points, columns = state.points, F.T.copy()
        points.low = np.minimum(points.low, columns.min(axis=1))
        Y = (F - points.low) / spans(points.low, points.high)
        order = np.argsort(np.square(Y).sum(axis=1), kind="stable")
        ranks = r2_ranks(utilities(Y[order], state.columns, np.zeros(F.shape[1])), keep)
        places = np.argsort(ranks, kind="stable")[:keep]
        if not fresh:
            points.update(points.low, columns[:, order[places]].max(axis=1))
        return order[places], -ranks[places].astype(np.float64)
