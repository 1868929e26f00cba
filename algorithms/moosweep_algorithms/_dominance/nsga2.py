"""NSGA-II."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats, Integers, kernel
from moosweep.geometry import dominates
from moosweep_algorithms._comparisons import BIBEA_TABLES, NUMPY_SELECTION, R2_IBEA_TABLES
from moosweep_algorithms._loops.generational import Generational, Survivors
from moosweep_algorithms._operators.random_draws import Stream, draw_next
from moosweep_algorithms._selection.pareto import crowded_survivors, crowding_in, successive_orders
from moosweep_algorithms._selection.tournaments import paired_tournaments

_SOURCE = 'Deb, Pratap, Agarwal and Meyarivan, "A Fast and Elitist Multiobjective Genetic Algorithm: NSGA-II", 2002'
_CHANGES = {2: "binary tournaments go by dominance, and ties in crowding by the earlier objectives"}


@kernel
def _survivors(F: Floats, keep: int) -> Survivors:
    return crowded_survivors(F, successive_orders(F), keep)


@kernel
def dominance_tournaments(stream: Stream, F: Floats, fitness: Floats, count: int) -> Integers:
    """Of two neighbours in a shuffle, the one that dominates wins, or else the less crowded, or else the first."""
    winners, order, drawn = np.empty(count, np.int64), np.arange(len(F)), 0
    for i in range(count):
        drawn = 0 if drawn + 2 > len(order) else drawn
        first, second = draw_next(stream, order, drawn), draw_next(stream, order, drawn + 1)
        roomier = crowding_in(fitness[second], F.shape[1]) > crowding_in(fitness[first], F.shape[1])
        wins = dominates(F[second], F[first]) | (roomier & (not dominates(F[first], F[second])))
        winners[i] = second if wins else first
        drawn = drawn + 2
    return winners


@dataclass(frozen=True, kw_only=True)
class PairedMating(Generational):
    """Binary tournaments without replacement, as in Deb's own code. They lose less diversity by chance."""

    def choose_parent_rows(self, run: Run, F: Floats, fitness: Floats, count: int) -> Integers:
        if self.tournament == 2:
            return paired_tournaments(run.stream, fitness, count)
        return super().choose_parent_rows(run, F, fitness, count)


@register_algorithm(
    "nsga2",
    aliases=["NSGA-II", "NSGAII"],
    display="NSGA-II",
    source=_SOURCE,
    tags=["dominance", "constraints"],
    departures=[
        "The default binary tournament is that of Deb's code and of jMetal, which keeps parts of the front from being "
        "lost. `binary_tournament: rank` is the rule of the paper's text.",
        "For the crowding distance, members that tie in one objective are ordered by the earlier objectives, as in "
        "jMetal.",
    ],
    checked_against=[
        NUMPY_SELECTION,
        "The hypervolume of pygmo's NSGA-II on ZDT1 and DTLZ2, and of pymoo's on ZDT1, in `make bench`.",
        R2_IBEA_TABLES,
        BIBEA_TABLES,
    ],
    revision=2,
    changes=_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class NSGA2(PairedMating):
    """Non-dominated sorting, then crowding distance.

    Args:
        binary_tournament: with `dominance`, a member wins if it dominates the other, and otherwise the larger crowding
            distance wins, even from a later front. With `rank`, fronts are compared first. Tournaments of any other
            size go by rank.
    """

    binary_tournament: Literal["dominance", "rank"] = "dominance"

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        return _survivors(F, keep)

    def choose_parent_rows(self, run: Run, F: Floats, fitness: Floats, count: int) -> Integers:
        if self.tournament != 2 or self.binary_tournament == "rank":
            return super().choose_parent_rows(run, F, fitness, count)
        return dominance_tournaments(run.stream, F, fitness, count)
