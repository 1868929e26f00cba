"""How an algorithm comes by its weight vectors."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from moosweep import Algorithm, Preparation, Problem, Run
from moosweep.compiled import Floats
from moosweep.geometry import lattice_divisions, lattice_size
from moosweep_algorithms._parameters.genetic import Count
from moosweep_indicators import Weights, check_weights, weight_vectors


@dataclass(frozen=True)
class HypervolumeWeights(Preparation):
    """R2-IBEA's algorithm 1, the one design that is slow enough to be made offline."""

    name = "weights"
    objectives: int
    count: int

    def work(self, shard: int) -> Floats:
        return weight_vectors("hypervolume", self.objectives, self.count)

    def combine(self, parts: Sequence[Floats]) -> dict[str, Any]:
        return {"vectors": parts[0].tolist()}


def offline_weights(choice: Weights, problem: Problem, count: int) -> Mapping[str, Preparation]:
    return {"weights": HypervolumeWeights(problem.objectives, count)} if choice == "hypervolume" else {}


def vectors_for(run: Run, choice: Weights, count: int) -> Floats:
    if "weights" in run.prepared:
        return np.array(run.prepared["weights"]["vectors"])
    return weight_vectors(choice, run.problem.objectives, count)


def design_bytes(choice: Weights, objectives: int, count: int) -> int:
    """Most designs pick their vectors from twenty times as many, of which they hold three copies."""
    return 8 * objectives * count * (60 if choice in ("lattice", "two-layer", "angles") else 6)


def without_zeros(vectors: Floats, stand_in: float) -> Floats:
    """A weight of exactly 0 would leave its objective free to drift."""
    return np.where(vectors > 0, vectors, stand_in)


@dataclass(frozen=True, kw_only=True)
class Weighted(Algorithm):
    """An algorithm with weight vectors: by default one a member.

    A population that is a lattice's size rounded up, as 92 is for 91, gets that lattice.
    """

    weights: Weights = "lattice"
    weight_count: Count | None = None

    def resolve(self, problem: Problem) -> Self:
        m = problem.objectives
        check_weights(self.weights, m)
        if not isinstance(self.weights, str):
            return replace(self, weight_count=len(self.weights))
        population: int = self.population  # type: ignore[attr-defined]
        exact = lattice_size(m, lattice_divisions(m, population))
        rounded_up = self.weights == "lattice" and 0 <= population - exact <= 3 and population % 2 == 0
        return replace(self, weight_count=self.weight_count or (exact if rounded_up else population))

    def prepare(self, problem: Problem) -> Mapping[str, Preparation]:
        assert self.weight_count, "resolve sets it"
        return offline_weights(self.weights, problem, self.weight_count)

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield "population or weight_count", design_bytes(self.weights, problem.objectives, self.weight_count or 0)

    def _utility_bytes(self, members: int) -> int:
        return 8 * members * (self.weight_count or 0)

    def _vectors(self, run: Run) -> Floats:
        assert self.weight_count, "resolve sets it"
        return vectors_for(run, self.weights, self.weight_count)
