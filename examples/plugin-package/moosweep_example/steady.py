"""A compiled steady-state algorithm from public names only. It is SMS-EMOA, and gives the built-in's numbers."""

from dataclasses import dataclass

import numpy as np
from pydantic import PositiveInt

import moosweep
from moosweep.compiled import kernel, leaf
from moosweep_algorithms import SteadyState, add_offspring, evict, worst_front
from moosweep_indicators import least_contributor, ray_inverses, ray_memory


@leaf
def smallest_rectangle(F, front, units):
    """With two objectives, each point alone dominates the rectangle up to its neighbours in the sorted front."""
    chosen, least, above = front[0], np.inf, F[front[0], 1] + units[1]
    for i in range(len(front)):
        x, y = F[front[i], 0], F[front[i], 1]
        right = F[front[i + 1], 0] if i + 1 < len(front) else x + units[0]
        area, above = (right - x) * (above - y), y
        if area < least or (area == least and front[i] < chosen):
            chosen, least = front[i], area
    return chosen


@kernel
def smallest_volume(F, front, units, rays):
    """With more, the volumes are measured up to a point that lies one unit beyond the front's worst values."""
    points, reference = np.empty((len(front), len(units))), np.full(len(units), -np.inf)
    for i in range(len(front)):
        for k in range(len(units)):
            points[i, k] = F[front[i], k] / units[k]
            reference[k] = max(reference[k], points[i, k] + 1)
    return front[least_contributor(points, front, reference, rays)]


@kernel
def advance(pool, rays, variation, evaluator, evaluations, units):
    """One generation: again and again a child comes, and the last front loses its least contributor."""
    child, front = np.empty(1, np.int64), np.empty(len(pool.members), np.int64)
    for _ in range(evaluations):
        add_offspring(pool, variation, evaluator, child)
        count = worst_front(pool, front)
        if count == 1:
            evict(pool, front[0])
        elif len(units) == 2:
            evict(pool, smallest_rectangle(pool.F, front[:count], units))
        else:
            evict(pool, smallest_volume(pool.F, front[:count], units, rays))


@moosweep.register_algorithm(
    "example-sms-emoa",
    display="SMS-EMOA (example)",
    source='Beume, Naujoks and Emmerich, "SMS-EMOA: Multiobjective Selection Based on Dominated Hypervolume", 2007',
    checked_against=["moosweep's sms-emoa with normalise: true, bit for bit"],
    revision=1,
)
@dataclass(frozen=True, kw_only=True)
class ExampleSMSEMOA(SteadyState):
    """The last front loses its least hypervolume contributor. Beyond three objectives, `rays` estimate that."""

    normalise: bool = True  # so that "one unit" suits objectives of any scale
    rays: PositiveInt = 128

    def stepper(self, run, pool):
        rays = ray_memory(ray_inverses(run.problem.objectives, self.rays, run.rng), len(pool.members))
        return lambda *step: advance(pool, rays, *step)
