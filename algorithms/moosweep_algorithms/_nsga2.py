"""NSGA-II."""

from dataclasses import dataclass

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats, Integers
from moosweep_algorithms._generational import Generational, Survivors
from moosweep_algorithms._pareto import crowded_survivors
from moosweep_algorithms._variation import paired_tournaments

_SOURCE = 'Deb, Pratap, Agarwal and Meyarivan, "A Fast and Elitist Multiobjective Genetic Algorithm: NSGA-II", 2002'


@dataclass(frozen=True, kw_only=True)
class PairedMating(Generational):
    """Binary tournaments without replacement, as in Deb's own code. They lose less diversity by chance."""

    def _parents(self, run: Run, F: Floats, fitness: Floats, count: int) -> Integers:
        if self.tournament == 2:
            return paired_tournaments(run.stream, fitness, count)
        return super()._parents(run, F, fitness, count)


@register_algorithm("nsga2", aliases=["NSGA-II", "NSGAII"], source=_SOURCE)
@dataclass(frozen=True, kw_only=True)
class NSGA2(PairedMating):
    """Non-dominated sorting, then crowding distance."""

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        return crowded_survivors(F, keep)
