"""MOEA/D."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from moosweep import Preparation, Problem, Run, register_algorithm
from moosweep.compiled import Evaluator, Floats, Integers, evaluate_one, kernel, leaf
from moosweep.geometry import squared_distances
from moosweep_algorithms._draws import draw_next, two_below, uniform
from moosweep_algorithms._settings import Genetic, Rate, changed, ranges
from moosweep_algorithms._variation import Variation, add_difference, breed, copy_row, perturb
from moosweep_algorithms._weighted import offline_weights, vectors_for, without_zeros
from moosweep_indicators._weights import Weights, check_weights


class Mating(NamedTuple):
    neighbours: Integers
    everyone: Integers
    neighbour_rate: float
    scale: float  # DE's F; 0 stands for SBX
    rate: float  # DE's CR


@dataclass(frozen=True, kw_only=True)
class Decomposition(Genetic):
    """One subproblem a weight vector, mating among neighbours by SBX or by differential evolution."""

    population: Annotated[int, Field(ge=3, le=1_000_000)] = 100
    crossover_rate: Rate = 1.0
    weights: Weights = "lattice"
    neighbours: Annotated[int, Field(ge=2)] = 20
    neighbour_rate: Rate = 0.9
    variation: Literal["sbx", "de"] = "sbx"
    de_scale: PositiveFloat = 0.5
    de_rate: Rate = 1.0
    normalise: bool = False

    def resolve(self, problem: Problem) -> Self:
        check_weights(self.weights, problem.objectives)
        if not isinstance(self.weights, str) and len(self.weights) != self.population:
            raise ValueError(
                f"{len(self.weights)} weight vectors need population: {len(self.weights)}, not {self.population}"
            )
        return changed(self, neighbours=min(self.neighbours, self.population))

    def prepare(self, problem: Problem) -> Mapping[str, Preparation]:
        return offline_weights(self.weights, problem, self.population)

    def _mating(self, vectors: Floats) -> Mating:
        columns, distances = vectors.T.copy(), np.empty(len(vectors))
        nearest = np.empty((len(vectors), self.neighbours), np.int64)
        for vector, row in zip(vectors, nearest, strict=True):
            squared_distances(columns, vector, distances)
            row[:] = distances.argsort(kind="stable")[: self.neighbours]
        scale = self.de_scale if self.variation == "de" else 0.0
        return Mating(nearest, np.arange(len(vectors)), float(self.neighbour_rate), float(scale), float(self.de_rate))


@leaf
def reproduce(
    X: Floats, subproblem: int, mating: Mating, variation: Variation, parents: Integers, children: Floats
) -> bool:
    """Fill one row of `children` by DE, or one or two by SBX. Returns whether the parents were neighbours."""
    local = uniform(variation.stream) < mating.neighbour_rate
    pool = mating.neighbours[subproblem] if local else mating.everyone
    first, second = two_below(variation.stream, len(pool))
    parents[0], parents[1] = pool[first], pool[second]
    if mating.scale:
        own = X[subproblem]
        add_difference(variation, own, own, X[parents[0]], X[parents[1]], mating.scale, mating.rate, children[0])
        perturb(variation, children)
    else:
        breed(variation, X, parents, children)
    return local


@leaf
def scalarised(f: Floats, ideal: Floats, weight: Floats, inverse_units: Floats, theta: float) -> float:
    """max_k w_k·y_k if theta < 0, and otherwise PBI along the unit vector w, where y = (f - ideal)/units."""
    if theta < 0:
        largest = 0.0
        for k in range(len(f)):
            largest = max(largest, weight[k] * abs(f[k] - ideal[k]) * inverse_units[k])
        return largest
    along = across = 0.0
    for k in range(len(f)):
        along += (f[k] - ideal[k]) * inverse_units[k] * weight[k]
    for k in range(len(f)):
        across += ((f[k] - ideal[k]) * inverse_units[k] - abs(along) * weight[k]) ** 2
    return abs(along) + theta * math.sqrt(across)


@kernel
def _advance(
    X: Floats,
    F: Floats,
    violation: Floats,
    ideal: Floats,
    weights: Floats,
    inverse_units: Floats,
    theta: float,
    replacements: int,
    mating: Mating,
    variation: Variation,
    evaluator: Evaluator,
    evaluations: int,
) -> None:
    """Visit subproblems in random order. A child replaces the first few in its pool that it improves."""
    child, f, parents = np.empty((1, X.shape[1])), np.empty(len(ideal)), np.empty(2, np.int64)
    order, improved, values = np.arange(len(X)), np.empty(len(X), np.int64), np.empty(len(X))
    stale = True
    for step in range(evaluations):
        subproblem = draw_next(variation.stream, order, step)
        local = reproduce(X, subproblem, mating, variation, parents, child)
        excess = evaluate_one(evaluator, child[0], f)
        for k in range(len(f) if excess <= 0 else 0):
            stale |= f[k] < ideal[k]
            ideal[k] = min(ideal[k], f[k])
        for j in range(len(X) if stale else 0):
            values[j] = scalarised(F[j], ideal, weights[j], inverse_units, theta)
        count, stale = 0, False
        for j in mating.neighbours[subproblem] if local else mating.everyone:
            improved[count] = j
            better = scalarised(f, ideal, weights[j], inverse_units, theta) < values[j]
            count += (excess < violation[j]) | ((excess <= 0) & better)
        for drawn in range(min(count, replacements)):
            j = draw_next(variation.stream, improved[:count], drawn)
            copy_row(child[0], X[j])
            copy_row(f, F[j])
            violation[j], values[j] = excess, scalarised(f, ideal, weights[j], inverse_units, theta)


def feasible_ideal(F: Floats, violation: Floats) -> Floats:
    return np.asarray(F.min(axis=0, where=violation[:, None] <= 0, initial=1e150))


@register_algorithm(
    "moead",
    aliases=["MOEA/D", "MOEA-D"],
    source='Zhang and Li, "MOEA/D: A Multiobjective Evolutionary Algorithm Based on Decomposition", 2007',
)
@dataclass(frozen=True, kw_only=True)
class MOEAD(Decomposition):
    """Decomposition by the Tchebycheff function, PBI or the ASF. A child replaces at most `replacements` members."""

    scalarising: Literal["tchebycheff", "pbi", "asf"] = "tchebycheff"
    theta: NonNegativeFloat = 5.0
    replacements: PositiveInt = 2

    def _weights(self, vectors: Floats) -> tuple[Floats, float]:
        if self.scalarising == "pbi":
            return vectors / np.sqrt(np.square(vectors).sum(axis=1, keepdims=True)), float(self.theta)
        positive = without_zeros(vectors, 1e-4)  # as in jMetal
        return 1 / positive if self.scalarising == "asf" else positive, -1.0

    def search(self, run: Run) -> Iterator[tuple[Floats, Floats, Floats]]:
        vectors = vectors_for(run, self.weights, self.population)
        (weights, theta), mating, variation = (self._weights(vectors), self._mating(vectors), self._variation(run))
        X = run.sample(min(self.population, run.remaining))
        F, violation = run.evaluate(X), run.violation(X)
        ideal, inverse_units = feasible_ideal(F, violation), np.ones(run.problem.objectives)
        yield X, F, violation
        with run.evaluator() as evaluator:
            while run.remaining:
                if self.normalise:
                    inverse_units = 1 / ranges(F, violation)
                steps = min(self.population, run.remaining)
                _advance(
                    X,
                    F,
                    violation,
                    ideal,
                    weights,
                    inverse_units,
                    theta,
                    self.replacements,
                    mating,
                    variation,
                    evaluator,
                    steps,
                )
                yield X, F, violation
