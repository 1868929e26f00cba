"""R2-EMOA."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moosweep import Point, Problem, Run, register_algorithm
from moosweep.compiled import Evaluator, Floats, Integers, kernel, leaf
from moosweep_algorithms._comparisons import NUMPY_SELECTION, R2_IBEA_TABLES
from moosweep_algorithms._loops.pool import Pool, add_offspring, evict, worst_front
from moosweep_algorithms._loops.steady_state import Advance, SteadyState
from moosweep_algorithms._operators.random_draws import Stream
from moosweep_algorithms._operators.variation import Variation
from moosweep_algorithms._parameters.genetic import Count, Rate, Size
from moosweep_algorithms._parameters.scale_notices import far_from_origin
from moosweep_algorithms._parameters.weights import Weighted
from moosweep_algorithms._r2.contributions import Utilities, clear, empty_utilities, least_loss, remove
from moosweep_indicators import tchebycheff

SOURCE = 'Brockhoff, Wagner and Trautmann, "R2 Indicator Based Multiobjective Search", 2015'


@leaf
def _lower(utopia: Floats, pool: Pool, slots: Integers) -> bool:
    lowered = False
    for slot in slots:
        for k in range(len(utopia) if pool.violation[slot] <= 0 else 0):
            lowered |= pool.F[slot, k] < utopia[k]
            utopia[k] = min(utopia[k], pool.F[slot, k])
    return lowered


@kernel
def _advance(
    pool: Pool,
    table: Utilities,
    size: int,
    utopia: Floats,
    follows: bool,
    columns: Floats,
    stale: bool,
    stream: Stream,
    variation: Variation,
    evaluator: Evaluator,
    evaluations: int,
) -> None:
    slots = len(pool.members)
    children, front, loss = np.empty(slots - size, np.int64), np.empty(slots, np.int64), np.empty(slots)
    for done in range(0, evaluations, slots - size):
        new = children[: evaluations - done]
        add_offspring(pool, variation, evaluator, new)
        everyone = pool.members[: size + len(new)]
        stale |= follows and _lower(utopia, pool, everyone if stale else new)
        for slot in everyone if stale else new:
            tchebycheff(pool.F[slot], columns, utopia, table.U[slot])
        if stale:
            clear(table)
            stale = False
        for _ in new:
            worst = worst_front(pool, front)
            slot = least_loss(table, front[:worst], stream, loss) if worst > 1 else front[0]
            if table.entered[slot]:
                remove(table, slot)
            evict(pool, slot)


@register_algorithm(
    "r2-emoa",
    display="R2-EMOA",
    source=SOURCE,
    tags=["r2", "steady-state", "constraints"],
    departures=["The loss of a member is the negation of definition 5, as section 5.2 has it."],
    checked_against=[
        NUMPY_SELECTION,
        "The optimal R2 of ten points on ZDT1, DTLZ1 and DTLZ2, which its best run of ten comes near.",
        R2_IBEA_TABLES,
    ],
)
@dataclass(frozen=True, kw_only=True)
class R2EMOA(Weighted, SteadyState):
    """Removes the member that R2 misses least.

    After each child, the last front loses one member. The parents are two different members, drawn at random. `weights:
    angles` gives the paper's second design.

    Args:
        offspring: how many children are made at a time. More than 1 gives the paper's greedy variant.
        utopia: the point from which R2 is measured. By default it is the origin, lowered to the best value seen
            wherever that is negative. With `normalise` it is the best value seen.
    """

    population: Size = 10
    crossover_rate: Rate = 1.0
    variable_rate: Rate = 0.9
    weight_count: Count | None = 500
    offspring: Count = 1
    utopia: Point | None = None

    @property
    def children_per_step(self) -> int:
        return self.offspring

    def notice_on_scales(self, low: Floats, extent: Floats) -> str | None:
        if self.normalise or self.utopia or not far_from_origin(np.maximum(low, 0), extent):
            return None
        return (
            "R2 is measured from the origin, and this front lies far from it; "
            "set normalise: true, or a utopia at the objectives' best values"
        )

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield "population, offspring or weight_count", self._utility_bytes(self.population + self.offspring)

    def stepper(self, run: Run, pool: Pool) -> Advance:
        columns = self._vectors(run).T.copy()
        table = empty_utilities(len(pool.members), columns.shape[1])
        utopia = np.array(self.utopia or [1e300 if self.normalise else 0.0] * len(columns), dtype=np.float64)
        first = run.spent

        def advance(variation: Variation, evaluator: Evaluator, evaluations: int, units: Floats) -> None:
            stale = self.normalise or run.spent == first
            scaled = columns / units[:, None] if self.normalise else columns
            step = (run.stream, variation, evaluator, evaluations)
            _advance(pool, table, self.population, utopia, not self.utopia, scaled, stale, *step)

        return advance
