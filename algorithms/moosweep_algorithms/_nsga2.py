"""NSGA-II, and random search as the baseline of baselines."""

from dataclasses import dataclass

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats, Integers, kernel
from moosweep_algorithms._generational import Elitist, Generational, Survivors
from moosweep_algorithms._pareto import by_rank_and_crowding, orders_by_objective, ranks_given
from moosweep_algorithms._settings import Size
from moosweep_algorithms._variation import Variation, paired_tournaments


@kernel
def _crowded_survivors(F: Floats, keep: int) -> Survivors:
    orders = orders_by_objective(F)
    return by_rank_and_crowding(F, ranks_given(F, orders[0]), orders, keep)


@dataclass(frozen=True, kw_only=True)
class PairedMating(Generational):
    """Binary tournaments without replacement, as in Deb's own code. They lose less diversity by chance."""

    def _parents(self, run: Run, F: Floats, fitness: Floats, count: int) -> Integers:
        if self.tournament == 2:
            return paired_tournaments(run.stream, fitness, count)
        return super()._parents(run, F, fitness, count)


@register_algorithm(
    "nsga2",
    aliases=["NSGA-II", "NSGAII"],
    source='Deb, Pratap, Agarwal and Meyarivan, "A Fast and Elitist Multiobjective Genetic Algorithm: NSGA-II", 2002',
)
@dataclass(frozen=True, kw_only=True)
class NSGA2(PairedMating):
    """Non-dominated sorting, then crowding distance."""

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        return _crowded_survivors(F, keep)


@register_algorithm("random", aliases=["random-search"])
@dataclass(frozen=True, kw_only=True)
class RandomSearch(Elitist):
    """Uniform samples, of which a population is kept as NSGA-II would keep it."""

    population: Size = 100

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        return _crowded_survivors(F, keep)

    def _offspring(
        self, run: Run, variation: Variation, X: Floats, F: Floats | None, fitness: Floats, children: Floats
    ) -> None:
        children[:] = run.sample(len(children))
