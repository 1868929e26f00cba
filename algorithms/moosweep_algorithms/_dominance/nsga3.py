"""NSGA-III."""

from dataclasses import dataclass

import numpy as np
from pydantic import PositiveInt

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats, Integers, Mask, kernel
from moosweep_algorithms._comparisons import MOMBI2_TABLES, NUMPY_SELECTION
from moosweep_algorithms._dominance.hyperplane import Hyperplane, normalised, unknown_hyperplane
from moosweep_algorithms._loops.generational import Survivors
from moosweep_algorithms._loops.many_objective import StudySettings
from moosweep_algorithms._operators.random_draws import Stream, draw_below
from moosweep_algorithms._selection.pareto import last_front, ranks_of
from moosweep_algorithms._selection.reference_lines import line_distance, nearest_lines, unit_columns
from moosweep_algorithms._selection.rows import rows_at, rows_inside

_SOURCE = (
    'Deb and Jain, "An Evolutionary Many-Objective Optimization Algorithm Using Reference-Point-Based '
    'Nondominated Sorting Approach, Part I", 2014'
)
_CHANGES = {2: "distances to reference lines have no rounding fault that keeps far outliers"}


@kernel
def associate(Y: Floats, directions: Floats) -> tuple[Integers, Floats]:
    """Algorithm 3: each member's nearest reference line, and its squared distance to that line."""
    niches, gaps = nearest_lines(Y, directions), np.empty(len(Y))
    for i in range(len(Y)):
        gaps[i] = line_distance(Y[i], directions[:, niches[i]])
    return niches, gaps


@kernel
def fill_niches(stream: Stream, taken: Mask, niches: Integers, gaps: Floats, lines: int, keep: int) -> None:
    """Algorithm 4: to the members that are `taken`, add one from a least crowded niche, again and again."""
    crowd = np.zeros(lines, np.int64)
    waiting = np.zeros(lines, np.int64)
    head, following = np.full(lines, -1), np.empty(len(niches), np.int64)  # a list of candidates for each niche
    count = 0
    for i in range(len(niches)):
        if taken[i]:
            crowd[niches[i]] += 1
            count += 1
        else:
            following[i], head[niches[i]] = head[niches[i]], i
            waiting[niches[i]] += 1
    level, open_niches = 0, np.empty(lines, np.int64)
    while count < keep:
        size = 0
        for niche in range(lines):
            open_niches[size] = niche
            size += (crowd[niche] == level) & (waiting[niche] > 0)
        while size and count < keep:
            place, size = draw_below(stream, size), size - 1
            niche, open_niches[place] = open_niches[place], open_niches[size]
            skip, chosen, i = draw_below(stream, waiting[niche]), -1, head[niche]
            while i >= 0:  # an empty niche takes its nearest candidate, any other a random one
                if not taken[i]:
                    if (chosen < 0 or gaps[i] < gaps[chosen]) if level == 0 else skip == 0:
                        chosen = i
                    skip -= 1
                i = following[i]
            taken[chosen] = True
            crowd[niche] += 1
            waiting[niche] -= 1
            count += 1
        level += 1


@kernel
def _survivors(F: Floats, keep: int, stream: Stream, directions: Floats, hyperplane: Hyperplane) -> Survivors:
    """Algorithm 1: whole fronts while they fit, and then members of the next one, by their niches."""
    ranks = ranks_of(F)
    last, inside = last_front(ranks, keep), np.empty(len(F), np.bool_)
    for i in range(len(F)):
        inside[i] = ranks[i] <= last
    considered = rows_inside(inside)
    niches, gaps = associate(normalised(hyperplane, rows_at(F, considered)), directions)
    taken = inside[: len(considered)]
    for i in range(len(considered)):
        taken[i] = ranks[considered[i]] < last
    fill_niches(stream, taken, niches, gaps, directions.shape[1], keep)
    kept, fitness = rows_inside(taken), np.empty(keep)
    for i in range(keep):
        kept[i] = considered[kept[i]]
        fitness[i] = -ranks[kept[i]]
    return kept, fitness


@register_algorithm(
    "nsga3",
    aliases=["NSGA-III", "NSGAIII"],
    display="NSGA-III",
    source=_SOURCE,
    tags=["dominance", "constraints", "many-objectives"],
    departures=[
        "Extreme points are kept between generations. Where they span no sensible plane, the worst values serve as "
        "intercepts."
    ],
    checked_against=[
        NUMPY_SELECTION,
        "The hypervolume of pymoo's and VAMOS's NSGA-III on DTLZ2, in `make bench`.",
        MOMBI2_TABLES,
    ],
    revision=2,
    changes=_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class NSGA3(StudySettings):
    """Non-dominated sorting, then niches along lines.

    Each weight vector gives a reference line, and the last front fills the lines that have the fewest members. Parents
    are drawn at random, since `tournament` is 1.
    """

    tournament: PositiveInt = 1

    def start(self, run: Run) -> tuple[Stream, Floats, Hyperplane]:
        return run.stream, unit_columns(self._vectors(run)), unknown_hyperplane(run.problem.objectives)

    def survive(self, F: Floats, keep: int, state: tuple[Stream, Floats, Hyperplane]) -> Survivors:
        return _survivors(F, keep, *state)
