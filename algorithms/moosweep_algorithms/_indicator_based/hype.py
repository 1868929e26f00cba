"""HypE."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import PositiveInt

import moosweep
from moosweep import Point, Problem, Run, register_algorithm
from moosweep.compiled import Floats
from moosweep_algorithms._comparisons import NOTHING_INDEPENDENT, NUMPY_SELECTION
from moosweep_algorithms._loops.generational import Generational, Survivors
from moosweep_algorithms._parameters.fitness import fitness_memory
from moosweep_algorithms._selection.pareto import last_front, ranks_of
from moosweep_algorithms._selection.scaling import framed
from moosweep_indicators import SharedVolume

_SOURCE = 'Bader and Zitzler, "HypE: An Algorithm for Fast Hypervolume-Based Many-Objective Optimization", 2011'


@register_algorithm(
    "hype",
    display="HypE",
    source=_SOURCE,
    tags=["indicator-based", "constraints", "many-objectives"],
    departures=["The samples are drawn once for all of a generation's removals."],
    checked_against=[NUMPY_SELECTION, NOTHING_INDEPENDENT],
)
@dataclass(frozen=True, kw_only=True)
class HypE(Generational):
    """Removes the least expected loss of hypervolume.

    After non-dominated sorting, the last front loses one member at a time. The losses are exact up to three objectives,
    and sampled beyond.

    Args:
        reference: the reference point. Without it, that is one range beyond the worst member still in question.
        samples: how many points are sampled.
    """

    reference: Point | None = None
    samples: PositiveInt = 10_000

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield fitness_memory([moosweep.fitness("hype", samples=self.samples)], 2 * self.population, problem.objectives)

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        ranks = ranks_of(F)
        last = last_front(ranks, keep)
        reference = np.array(self.reference) if self.reference else framed(F[ranks <= last], False)[1]
        settled, front = np.flatnonzero(ranks < last), np.flatnonzero(ranks == last)
        volume = SharedVolume(F[front], reference, self.samples, state.rng)
        volume.thin(keep - len(settled), staying=keep - len(settled))
        kept = np.concatenate([settled, front[volume.alive]])
        return kept, SharedVolume(F[kept], reference, self.samples, state.rng).fitness()
