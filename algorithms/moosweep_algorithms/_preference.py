"""Three ways to steer NSGA-II toward a decision maker's reference points."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import NonNegativeFloat

from moosweep import Points, Problem, Run, register_algorithm
from moosweep.compiled import Floats, Integers, Mask, kernel
from moosweep_algorithms._draws import Stream, draw_next
from moosweep_algorithms._generational import Survivors
from moosweep_algorithms._nsga2 import PairedMating
from moosweep_algorithms._pareto import by_rank_and_crowding, fittest, orders_by_objective, ranks_of
from moosweep_algorithms._settings import Rate, changed, ranges
from moosweep_indicators._sorting import ascending


@dataclass(frozen=True, kw_only=True)
class _Steered(PairedMating):
    preference: Points
    crossover_rate: Rate = 1.0
    crossover_index: NonNegativeFloat = 10.0

    def _distances(self, F: Floats) -> Floats:
        """From each preference point (rows) to each member, with equal weights and the population's ranges."""
        offsets = (F.T - np.array(self.preference)[:, :, None]) / ranges(F)[:, None]
        return np.ascontiguousarray(np.sqrt(np.square(offsets).mean(axis=1)))


@kernel
def preference_ranks(ranks: Integers, distances: Floats) -> Integers:
    """A member's best position within its front, by distance to any one preference point."""
    best = np.full(len(ranks), len(ranks))
    for row in distances:
        filled = np.zeros(len(ranks), np.int64)
        for member in ascending(row):
            best[member] = min(best[member], filled[ranks[member]])
            filled[ranks[member]] += 1
    return best


@kernel
def cleared(stream: Stream, columns: Floats, ranks: Integers, epsilon: float) -> Mask:
    """Random members in turn clear the others of their front within an L1 distance of epsilon."""
    size = len(ranks)
    order, seen, gone, gaps = (np.arange(size), np.zeros(size, np.bool_), np.zeros(size, np.bool_), np.empty(size))
    for drawn in range(size):
        pick = draw_next(stream, order, drawn)
        if seen[pick]:
            continue
        seen[pick], gaps[:], front = True, 0.0, ranks[pick]
        for column in columns:
            own = column[pick]
            for i in range(size):
                gaps[i] += abs(column[i] - own)
        for i in range(size):
            near = (gaps[i] < epsilon) & (ranks[i] == front) & (not seen[i])
            gone[i] |= near
            seen[i] |= near
    return gone


@register_algorithm(
    "rnsga2",
    aliases=["R-NSGA-II"],
    source=(
        "Deb, Sundar, Bhaskara and Chaudhuri, "
        '"Reference Point Based Multi-Objective Optimization Using Evolutionary Algorithms", 2006'
    ),
)
@dataclass(frozen=True, kw_only=True)
class ReferenceNSGA2(_Steered):
    """R-NSGA-II: nearness to a preference point replaces crowding, and members within `epsilon` are cleared.

    `epsilon` is 0.001 for two objectives and 0.01 beyond by default.
    """

    epsilon: NonNegativeFloat | None = None

    def resolve(self, problem: Problem) -> Self:
        return changed(
            self, epsilon=(0.001 if problem.objectives == 2 else 0.01) if self.epsilon is None else self.epsilon
        )

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        ranks = ranks_of(F)
        gone = cleared(state.stream, (F / ranges(F)).T.copy(), ranks, float(self.epsilon or 0))
        cost = (2 * ranks + gone) * len(F) + preference_ranks(ranks, self._distances(F))
        return fittest(-cost.astype(np.float64), keep)


@register_algorithm(
    "gnsga2",
    aliases=["g-NSGA-II"],
    source=(
        'Molina, Santana, Hernández-Díaz, Coello Coello and Caballero, "g-dominance: '
        'Reference Point Based Dominance for Multiobjective Metaheuristics", 2009'
    ),
)
@dataclass(frozen=True, kw_only=True)
class GDominanceNSGA2(_Steered):
    """g-NSGA-II: members that meet all of a preference point's levels, or none, come first."""

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        offsets = F.T - np.array(self.preference)[:, :, None]
        flagged = ((offsets <= 0).all(axis=1) | (offsets >= 0).all(axis=1)).any(axis=0)
        ranks = np.empty(len(F), np.int64)
        ranks[flagged] = ranks_of(F[flagged])
        ranks[~flagged] = ranks_of(F[~flagged]) + ranks[flagged].max(initial=-1) + 1
        return by_rank_and_crowding(F, ranks, orders_by_objective(F), keep)


@kernel
def r_dominance_ranks(F: Floats, distance: Floats, delta: float) -> Integers:
    """The relation can cycle, so each front is built by rising distance. A member joins unless one that was
    left at the front's start dominates it, or the front's first member is nearer by more than delta of the range.
    """
    size, order, columns = len(F), ascending(distance), F.T.copy()
    margin = delta * (distance[order[-1]] - distance[order[0]])
    relation, dominators = np.zeros((size, size), np.uint8), np.zeros(size, np.int64)
    for i in range(size):
        for k in range(len(columns)):
            own = columns[k, i]
            for j in range(size):
                relation[i, j] |= (own < columns[k, j]) + 2 * (own > columns[k, j])
        for j in range(size):
            dominators[j] += relation[i, j] == 1
    ranks, placed, front = np.full(size, -1), 0, 0
    while placed < size:
        nearest = np.inf
        for i in order:
            if ranks[i] < 0 and dominators[i] == 0 and distance[i] - margin <= nearest:
                ranks[i], nearest, placed = front, min(nearest, distance[i]), placed + 1
        for i in range(size):
            for j in range(size if ranks[i] == front else 0):
                dominators[j] -= relation[i, j] == 1
        front += 1
    return ranks


@register_algorithm(
    "rdom-nsga2",
    aliases=["r-NSGA-II"],
    source=(
        'Ben Said, Bechikh and Ghédira, "The r-Dominance: '
        'A New Dominance Relation for Interactive Evolutionary Multicriteria Decision Making", 2010'
    ),
)
@dataclass(frozen=True, kw_only=True)
class RDominanceNSGA2(_Steered):
    """r-NSGA-II: of two non-dominated members, the one much nearer a preference point dominates.

    The threshold for "much" falls from 1 to `delta` over the budget, or stays there without `shrink`.
    """

    delta: Rate = 0.1
    shrink: bool = True

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        delta = 1 - (1 - self.delta) * (state.spent / state.budget if self.shrink else 1.0)
        ranks = np.min([r_dominance_ranks(F, row, delta) for row in self._distances(F)], axis=0)
        return by_rank_and_crowding(F, ranks, orders_by_objective(F), keep)
