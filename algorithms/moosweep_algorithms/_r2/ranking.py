"""Ranking a population by its utilities U, which have a row for each member and a column for each weight vector."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moosweep import Problem
from moosweep.compiled import Floats, Integers, kernel, leaf
from moosweep_algorithms._parameters.weights import Weighted


@dataclass(frozen=True, kw_only=True)
class RankedByUtilities(Weighted):
    """An algorithm that holds U for all parents and children."""

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield "population or weight_count", self._utility_bytes(2 * self.population)  # type: ignore[attr-defined]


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
    """MOMBI-II's algorithm 2: a member's best position in any weight's order; earlier rows win ties. U is used up.

    Positions are filled only until `keep` members have a rank. The rest get the rank len(U).
    """
    ranks = np.full(len(U), len(U))
    best = np.empty(U.shape[1])
    winners = np.zeros(U.shape[1], np.int64)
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


@kernel
def r2_layers(U: Floats, keep: int) -> Integers:
    """Peel off the members that are best for some weight, until `keep` have a layer. U is used up."""
    ranks = np.full(len(U), len(U))
    best, winners = np.empty(U.shape[1]), np.zeros(U.shape[1], np.int64)
    layer = ranked = 0
    while ranked < keep:
        best_per_weight(U, best, winners)
        before = ranked
        for w in range(len(winners)):
            if ranks[winners[w]] == len(U):
                ranks[winners[w]], U[winners[w]] = layer, np.inf
                ranked += 1
        if ranked == before:  # the utilities of all the rest overflowed
            break
        layer += 1
    return ranks
