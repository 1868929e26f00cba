"""SMS-EMOA."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import PositiveInt

from moosweep import Problem, Run, register_algorithm
from moosweep.compiled import Evaluator, Floats, Integers, first_least, kernel
from moosweep_algorithms._loops.pool import Pool, add_offspring, evict, worst_front
from moosweep_algorithms._loops.steady_state import Advance, SteadyState
from moosweep_algorithms._operators.variation import Variation
from moosweep_algorithms._parameters.scale_notices import off_scale
from moosweep_indicators import RayMemory, least_contributor, ray_inverses, ray_memory

_SOURCE = 'Beume, Naujoks and Emmerich, "SMS-EMOA: Multiobjective Selection Based on Dominated Hypervolume", 2007'


@kernel
def _least_of_front(F: Floats, front: Integers, units: Floats, rays: RayMemory, scratch: Floats) -> int:
    """Of a front sorted by the first objective, at a reference point one unit beyond its worst values."""
    reference, areas = scratch[0, : F.shape[1]], scratch[1]
    if F.shape[1] == 2:
        areas[:], above = np.inf, F[front[0], 1] + units[1]
        for i in range(len(front)):  # each point alone dominates the rectangle up to its two neighbours
            x, y = F[front[i], 0], F[front[i], 1]
            right = F[front[i + 1], 0] if i + 1 < len(front) else x + units[0]
            areas[front[i]], above = (right - x) * (above - y), y
        return first_least(areas)
    points = np.empty((len(front), F.shape[1]))
    reference[:] = -np.inf
    for i in range(len(front)):
        for k in range(len(reference)):
            points[i, k] = F[front[i], k] / units[k]
            reference[k] = max(reference[k], points[i, k] + 1)
    return int(front[least_contributor(points, front, reference, rays)])


@kernel
def _advance(
    pool: Pool, rays: RayMemory, variation: Variation, evaluator: Evaluator, evaluations: int, units: Floats
) -> None:
    child, front = np.empty(1, np.int64), np.empty(len(pool.members), np.int64)
    scratch = np.empty((2, max(len(front), len(units))))
    for _ in range(evaluations):
        add_offspring(pool, variation, evaluator, child)
        count = worst_front(pool, front)
        evict(pool, _least_of_front(pool.F, front[:count], units, rays, scratch) if count > 1 else front[0])


@register_algorithm(
    "sms-emoa",
    display="SMS-EMOA",
    source=_SOURCE,
    tags=["indicator-based", "steady-state", "constraints"],
    departures=[
        "Contributions are exact up to three objectives. Beyond, they are estimated along `rays`, where the original "
        "computes them exactly."
    ],
    checked_against=[
        "Removal by moocore's exact contributions, on two and three objectives.",
        "The hypervolume of VAMOS's SMS-EMOA on ZDT1, in `make bench`.",
    ],
)
@dataclass(frozen=True, kw_only=True)
class SMSEMOA(SteadyState):
    """Removes the least hypervolume contributor.

    After each child, the last front loses one member. The reference point is one unit beyond that front's worst values.

    Args:
        rays: how many directions from each point estimate its contribution.
    """

    rays: PositiveInt = 128

    def notice_on_scales(self, low: Floats, extent: Floats) -> str | None:
        return None if self.normalise else off_scale(extent, "the margin of the reference point", narrow=1e-6, wide=12)

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield "rays", 24 * self.rays * problem.objectives
        if problem.objectives > 3:
            yield "population or rays", self.population * (8 * self.rays + self.population // 8)

    def stepper(self, run: Run, pool: Pool) -> Advance:
        rays = ray_memory(ray_inverses(run.problem.objectives, self.rays, run.rng), len(pool.members))
        return lambda *step: _advance(pool, rays, *step)
