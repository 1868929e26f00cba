"""MOEA/D-STM, and r-MOEA/D-STM, which crowds its weight vectors around reference points."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat

from moosweep import Notice, Points, Preparation, Problem, Run, register_algorithm
from moosweep.compiled import Floats, Integers, kernel
from moosweep.geometry import lattice, lattice_divisions, spans
from moosweep_algorithms._draws import Stream, below
from moosweep_algorithms._moead import Decomposition, Mating, feasible_ideal, reproduce
from moosweep_algorithms._nsga3 import line_distances, unit_columns
from moosweep_algorithms._settings import changed, ranges
from moosweep_algorithms._variation import Variation
from moosweep_algorithms._weighted import vectors_for, without_zeros
from moosweep_indicators._binary import first_least
from moosweep_indicators._r2 import utilities
from moosweep_indicators._weights import check_weights, onto_simplex, weight_vectors

_SOURCE = (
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
            values[suitor, solution], holder = np.inf, partners[solution]
            if holder < 0 or distances[solution, suitor] < distances[solution, holder]:
                partners[solution], matched[suitor], suitor = suitor, solution, holder
    return matched


@kernel
def _active(stream: Stream, utility: Floats, axes: Integers, count: int) -> Integers:
    """The axis subproblems, then winners of 10-way tournaments on utility, none twice."""
    order = np.arange(len(utility))
    for chosen in range(count):
        best = chosen + below(stream, len(order) - chosen)
        if chosen < len(axes):
            for place in range(chosen, len(order)):
                best = place if order[place] == axes[chosen] else best
        else:
            for _ in range(9):
                rival = chosen + below(stream, len(order) - chosen)
                best = rival if utility[order[rival]] > utility[order[best]] else best
        order[chosen], order[best] = order[best], order[chosen]
    return order[:count]


@kernel
def _children(X: Floats, active: Integers, mating: Mating, variation: Variation) -> Floats:
    each = 1 if mating.scale else 2
    children, parents = np.empty((each * len(active), X.shape[1])), np.empty(2, np.int64)
    for i in range(len(active)):
        reproduce(X, active[i], mating, variation, parents, children[each * i : each * (i + 1)])
    return children


class _Subproblems:
    def __init__(self, vectors: Floats, mating: Mating) -> None:
        self.mating, self.axes, self.directions = (mating, np.unique(vectors.argmax(axis=0)), unit_columns(vectors))
        self.reciprocal = 1 / without_zeros(vectors, 1e-6)

    def own_values(self, offsets: Floats) -> Floats:
        return np.asarray((np.abs(offsets) * self.reciprocal).max(axis=1))

    def match(self, F: Floats, ideal: Floats, units: Floats) -> Integers:
        columns = (F - ideal).T.copy()
        # The Tchebycheff function is symmetric in point and weight, so this gives a row for each subproblem.
        values = utilities(self.reciprocal / units, np.abs(columns), np.zeros(len(ideal)))
        return stable_matching(values, (F - ideal) / spans(np.zeros(len(ideal)), columns.max(axis=1)), self.directions)


@register_algorithm("moead-stm", aliases=["MOEA/D-STM"], source=_SOURCE)
@dataclass(frozen=True, kw_only=True)
class MOEADSTM(Decomposition):
    """MOEA/D that keeps a stable matching of subproblems and solutions, and favours subproblems that improve."""

    variation: Literal["sbx", "de"] = "de"

    @property
    def _highest_ideal(self) -> float:
        return math.inf

    def _units(self, F: Floats, violation: Floats, before: Floats | None) -> Floats:
        return ranges(F, violation)

    def _vectors(self, run: Run, ideal: Floats, units: Floats) -> Floats:
        return vectors_for(run, self.weights, self.population)

    def search(self, run: Run) -> Iterator[tuple[Floats, Floats, Floats]]:
        size, variation, units = self.population, self._variation(run), np.ones(run.problem.objectives)
        X = run.sample(min(size, run.remaining))
        F, violation = run.evaluate(X), run.violation(X)
        ideal, utility, reviewed = (np.minimum(feasible_ideal(F, violation), self._highest_ideal), np.ones(size), F)
        yield X, F, violation
        iteration, generation = 0, 1
        while run.remaining:
            origin = ideal if ideal[0] < 1e150 else F.min(axis=0)
            if iteration == 0 or (self.normalise and iteration % _REVIEW == 0):
                units = self._units(F, violation, units if iteration else None) if self.normalise else units
                vectors = self._vectors(run, origin, units)
                subproblems = _Subproblems(vectors, self._mating(vectors))
            if iteration and iteration % _REVIEW == 0:
                before, now = (subproblems.own_values((members - origin) / units) for members in (reviewed, F))
                gain = np.divide(before - now, before, out=np.zeros(size), where=before > 0)
                utility, reviewed = (np.where(gain > 0.001, 1.0, utility * (0.95 + 50 * np.maximum(gain, 0))), F)
            active = _active(run.stream, utility, subproblems.axes, max(size // 5, len(subproblems.axes)))
            children = _children(X, active, subproblems.mating, variation)[: run.remaining]
            X, F = np.concatenate((X, children)), np.concatenate((F, run.evaluate(children)))
            violation = np.concatenate((violation, run.violation(children)))
            ideal = np.minimum(ideal, feasible_ideal(F, violation))
            # Infeasible solutions contend only for the places that feasible ones leave.
            contenders = violation.argsort(kind="stable")[: max(size, np.count_nonzero(violation <= 0))]
            kept = contenders[subproblems.match(F[contenders], ideal if ideal[0] < 1e150 else origin, units)]
            X, F, violation, iteration = X[kept], F[kept], violation[kept], iteration + 1
            if run.spent // size > generation or not run.remaining:
                generation = run.spent // size
                yield X, F, violation


def nums(vectors: Floats, point: Floats, extent: float, keep_boundary: bool) -> Floats:
    """The non-uniform mapping scheme: pull vectors toward the point's projection, which is then appended."""
    count, m = vectors.shape
    pivot, share = onto_simplex(point[None])[0], m / lattice_divisions(m, count)
    reach = np.divide(pivot - vectors, pivot, out=np.zeros_like(vectors), where=vectors < pivot).max(axis=1)
    pull = np.full(count, extent)
    if share < 1:
        if keep_boundary and extent >= 1 - share:
            raise ValueError(f"to keep the boundary, extent must be under {1 - share:.3g} at this population")
        eta = math.log(share) / math.log(1 - extent * (1 if keep_boundary else 1 - share)) - 1
        inner = (reach > 0) & (reach < 1 - 1e-6)
        pull[~inner] = 1.0 if keep_boundary else extent
        pull[inner] = (1 - (1 - reach[inner]) ** (1 / (eta + 1))) / reach[inner]
    return np.vstack([pivot + pull[:, None] * (vectors - pivot), pivot])


@register_algorithm("r-moead-stm", aliases=["r-MOEA/D-STM"], source=_SOURCE)
@dataclass(frozen=True, kw_only=True)
class PreferenceMOEADSTM(MOEADSTM):
    """MOEA/D-STM with the weight vectors nearest each `preference` point, out of ten times as many.

    With `bias: nums` a whole set is pulled toward the point instead, to a region of relative size `extent`.
    """

    preference: Points
    crossover_index: NonNegativeFloat = 10.0
    variation: Literal["sbx", "de"] = "sbx"
    de_rate: Annotated[float, Field(ge=0, le=1)] = 0.5
    bias: Literal["nearest", "nums"] = "nearest"
    extent: Annotated[float, Field(gt=0, lt=1)] = 0.2
    keep_boundary: bool = False

    def resolve(self, problem: Problem) -> Self:
        check_weights(self.weights, problem.objectives)
        if self.population < 2 * len(self.preference):
            raise ValueError(f"{len(self.preference)} preference points need a population of at least twice that")
        if not isinstance(self.weights, str) and (self.bias == "nums" or len(self.weights) < self.population):
            raise ValueError("your own weight vectors need bias: nearest, and at least one for each member")
        if self.keep_boundary:
            self._biased(np.zeros(problem.objectives), np.ones(problem.objectives))  # raises if it cannot be kept
        return changed(self, neighbours=min(self.neighbours, self.population))

    def prepare(self, problem: Problem) -> Mapping[str, Preparation]:
        return {}

    @property
    def _highest_ideal(self) -> float:
        """The vectors point from the origin to the preference. Crowded so, they never find the true ideal
        point, and measured from the best values seen they would aim past the preference.
        """
        return 0.0

    def _units(self, F: Floats, violation: Floats, before: Floats | None) -> Floats:
        """Those of the first population, since the later ones cover only a part of the front."""
        return ranges(F, violation) if before is None else before

    def _vectors(self, run: Run, ideal: Floats, units: Floats) -> Floats:
        if not self.normalise and onto_simplex(np.array(self.preference)).max() >= 1:
            message = "the weight vectors nearest this preference are those at a corner; normalise: true aims at it"
            warnings.warn(message, Notice, stacklevel=2)
        return self._biased(ideal, units)

    def _biased(self, ideal: Floats, units: Floats) -> Floats:
        points, m = np.array(self.preference), len(ideal)
        if self.normalise:
            points = np.maximum((points - ideal) / units, 1e-9)
            points /= points.sum(axis=1, keepdims=True)
        counts = map(len, np.array_split(np.arange(self.population), len(points)))
        if self.bias == "nums":
            parts = zip(points, counts, strict=True)
            return np.vstack(
                [
                    nums(weight_vectors(self.weights, m, n - 1), point, self.extent, self.keep_boundary)
                    for point, n in parts
                ]
            )
        wanted = max(1000, 10 * self.population)
        pool = (
            lattice(m, lattice_divisions(m, wanted - 1) + 1)
            if self.weights == "lattice"
            else weight_vectors(self.weights, m, wanted)
        )
        chosen = []
        for point, count in zip(points, counts, strict=True):
            order = np.square(pool - point).sum(axis=1).argsort(kind="stable")
            chosen.append(pool[np.sort(order[:count])])
            pool = pool[np.sort(order[count:])]
        return np.vstack(chosen)
