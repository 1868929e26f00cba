"""MOEA/D-STM."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from moosweep import Problem, Run, register_algorithm
from moosweep.compiled import Floats, Integers, first_least, kernel
from moosweep.geometry import spans
from moosweep_algorithms._comparisons import NOTHING_INDEPENDENT
from moosweep_algorithms._decomposition.neighbourhoods import Decomposition, Mating, feasible_ideal, reproduce
from moosweep_algorithms._loops.first_population import first_population
from moosweep_algorithms._operators.random_draws import Stream, draw_below
from moosweep_algorithms._operators.variation import Variation
from moosweep_algorithms._parameters.weights import vectors_for, without_zeros
from moosweep_algorithms._selection.reference_lines import line_distances, unit_columns
from moosweep_algorithms._selection.scaling import ranges
from moosweep_indicators import utilities

SOURCE = (
    'Li, Zhang, Kwong, Li and Wang, "Stable Matching-Based Selection in Evolutionary Multiobjective Optimization", 2014'
)
_REVIEW = 30  # iterations between updates of the subproblems' utilities


@kernel
def stable_matching(values: Floats, Y: Floats, directions: Floats) -> Integers:
    """Each subproblem's solution. Subproblems propose by least value; solutions prefer the nearest line.

    `values` has a row for each subproblem, and is used up.
    """
    distances = np.empty((len(Y), len(values)))
    for solution in range(len(Y)):
        line_distances(Y[solution], directions, distances[solution])
    partners, matched = np.full(len(Y), -1), np.empty(len(values), np.int64)
    for first in range(len(values)):
        suitor = first
        while suitor >= 0:
            solution = first_least(values[suitor])
            if values[suitor, solution] == np.inf:  # the rest overflowed, and cannot be told from those it has tried
                solution = int(partners.argmin())
            values[suitor, solution], holder = np.inf, partners[solution]
            if holder < 0 or distances[solution, suitor] < distances[solution, holder]:
                partners[solution], matched[suitor], suitor = suitor, solution, holder
    return matched


@kernel
def _active(stream: Stream, utility: Floats, axes: Integers, count: int) -> Integers:
    """The axis subproblems, then winners of 10-way tournaments on utility, none twice."""
    order = np.arange(len(utility))
    for chosen in range(count):
        best = chosen + draw_below(stream, len(order) - chosen)
        if chosen < len(axes):
            for place in range(chosen, len(order)):
                best = place if order[place] == axes[chosen] else best
        else:
            for _ in range(9):
                rival = chosen + draw_below(stream, len(order) - chosen)
                best = rival if utility[order[rival]] > utility[order[best]] else best
        order[chosen], order[best] = order[best], order[chosen]
    return order[:count]


@kernel
def _children(X: Floats, active: Integers, mating: Mating, variation: Variation) -> Floats:
    each = 1 if mating.scale else 2
    children = np.empty((each * len(active), X.shape[1]))
    parents = np.empty(2, np.int64)
    for i in range(len(active)):
        reproduce(X, active[i], mating, variation, parents, children[each * i : each * (i + 1)])
    return children


class _Subproblems:
    def __init__(self, vectors: Floats, mating: Mating) -> None:
        self.mating = mating
        self.axes = np.unique(vectors.argmax(axis=0))
        self.directions = unit_columns(vectors)
        self.reciprocal = 1 / without_zeros(vectors, 1e-6)

    def own_values(self, offsets: Floats, units: Floats) -> Floats:
        """The bound keeps a penalty from overflowing."""
        return np.asarray((np.minimum(np.abs(offsets), 1e150) / units * self.reciprocal).max(axis=1))

    def match(self, F: Floats, ideal: Floats, units: Floats) -> Integers:
        columns = (F - ideal).T.copy()
        # The Tchebycheff function is symmetric in point and weight, so this gives a row for each subproblem.
        values = utilities(self.reciprocal / units, np.abs(columns), np.zeros(len(ideal)))
        return stable_matching(values, (F - ideal) / spans(np.zeros(len(ideal)), columns.max(axis=1)), self.directions)


@register_algorithm(
    "moead-stm",
    aliases=["MOEA/D-STM"],
    display="MOEA/D-STM",
    source=SOURCE,
    tags=["decomposition", "differential-evolution", "constraints"],
    departures=["A subproblem that got worse counts as one that did not improve."],
    checked_against=["The definition of a stable matching, in plain NumPy.", NOTHING_INDEPENDENT],
)
@dataclass(frozen=True, kw_only=True)
class MOEADSTM(Decomposition):
    """MOEA/D that selects by a stable matching.

    Subproblems are matched with solutions, and those subproblems that still improve get more children.
    """

    variation: Literal["sbx", "de"] = "de"
    _aims = False  # whether the weight vectors depend on the ideal point and the units

    @property
    def _highest_ideal(self) -> Floats | float:
        return math.inf

    def _units(self, F: Floats, violation: Floats, before: Floats | None) -> Floats:
        return ranges(F, violation)

    def _vectors(self, run: Run, ideal: Floats, units: Floats) -> Floats:
        return vectors_for(run, self.weights, self.population)

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        solutions = self.population + self.population // 5 * (2 if self.variation == "sbx" else 1)
        yield "population", 16 * self.population * solutions  # the values and the distances of the matching

    def search(self, run: Run) -> Iterator[tuple[Floats, Floats, Floats]]:
        size = self.population
        variation = self._variation(run)
        units = np.ones(run.problem.objectives)
        X, F, violation = first_population(run, size)
        ideal = np.minimum(feasible_ideal(F, violation), self._highest_ideal)
        utility = np.ones(size)
        reviewed = F
        yield X, F, violation
        iteration, generation = 0, 1
        measured = False  # whether the units come from feasible members
        frame: list[Floats] = []  # the origin and the units for which the vectors were chosen
        while run.remaining:
            origin = ideal if ideal[0] < 1e150 else F.min(axis=0)
            if iteration % _REVIEW == 0:
                if self.normalise:
                    units = self._units(F, violation, units if measured else None)
                    measured = int(np.count_nonzero(violation <= 0)) > 1
                if iteration == 0 or (self._aims and not np.array_equal(frame, [origin, units])):
                    vectors, frame = self._vectors(run, origin, units), [origin, units]
                    subproblems = _Subproblems(vectors, self._mating(vectors))
            if iteration and iteration % _REVIEW == 0:
                before, now = (subproblems.own_values(members - origin, units) for members in (reviewed, F))
                gain = np.divide(before - now, before, out=np.zeros(size), where=before > 0)
                utility = np.where(gain > 0.001, 1.0, utility * (0.95 + 50 * np.maximum(gain, 0)))
                reviewed = F
            active = _active(run.stream, utility, subproblems.axes, max(size // 5, len(subproblems.axes)))
            children = _children(X, active, subproblems.mating, variation)[: run.remaining]
            X = np.concatenate((X, children))
            F = np.concatenate((F, run.evaluate(children)))
            violation = np.concatenate((violation, run.violation(children, F[size:])))
            ideal = np.minimum(ideal, feasible_ideal(F, violation))
            # Infeasible solutions contend only for the places that feasible ones leave.
            contenders = violation.argsort(kind="stable")[: max(size, np.count_nonzero(violation <= 0))]
            kept = contenders[subproblems.match(F[contenders], ideal if ideal[0] < 1e150 else origin, units)]
            X, F, violation, iteration = X[kept], F[kept], violation[kept], iteration + 1
            if run.spent // size > generation or not run.remaining:
                generation = run.spent // size
                yield X, F, violation
