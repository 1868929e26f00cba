"""Random search, the baseline of baselines."""

from dataclasses import dataclass

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats
from moosweep_algorithms._loops.generational import Elitist, Survivors
from moosweep_algorithms._operators.variation import Variation
from moosweep_algorithms._parameters.genetic import Size
from moosweep_algorithms._selection.pareto import crowded_survivors, orders_by_objective


@register_algorithm(
    "random",
    aliases=["random-search"],
    display="Random search",
    tags=["constraints"],
    checked_against=["Nothing independent. Its selection is NSGA-II's."],
)
@dataclass(frozen=True, kw_only=True)
class RandomSearch(Elitist):
    """Uniform samples, as a baseline for all others.

    Of all the samples, a population is kept by non-dominated sorting and crowding distance.
    """

    population: Size = 100

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        return crowded_survivors(F, orders_by_objective(F), keep)

    def _offspring(
        self, run: Run, variation: Variation, X: Floats, F: Floats | None, fitness: Floats, children: Floats
    ) -> None:
        children[:] = run.sample(len(children))
