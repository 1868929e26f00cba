"""BIBEA's 15 fitness indicators (its section III). Larger is better for all.

Selection uses only their order, so those that would overflow on raw objectives are given as logarithms.
"""

import functools
import math
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.random import Generator
from pydantic import PositiveFloat, PositiveInt

from moosweep import Fitness, register_fitness
from moosweep.compiled import Floats, Integers, exp, kernel, log
from moosweep_indicators._fitness.matrices import (
    additive_epsilon,
    hypervolume_difference,
    jmetal_difference,
    largest_magnitude,
)
from moosweep_indicators._kernels.contributions import EXACT_UP_TO
from moosweep_indicators._kernels.removal import remove_least_sum, remove_worst
from moosweep_indicators._kernels.shared_volume import SharedVolume

_SOURCE = (
    'Phan, Suzuki and Hayashi, "BIBEA: Boosted Indicator Based Evolutionary Algorithm for Multiobjective Optimization"'
)
_FORMULA = "Its formula in plain NumPy."
_LOGARITHM = "It is a logarithm, which keeps the order of the paper's values and cannot overflow."
_EQUATION_8 = "The paper's equation 8 has its sign and arguments mixed, so I is as `hd1` states it."
_register = functools.partial(register_fitness, source=_SOURCE)


class _Unary(Fitness):
    """A fitness that does not depend on the other members, so that one sort does all removals."""

    def truncate(
        self, F: Floats, keep: int, reference: Floats, normalised: bool, rng: Generator
    ) -> tuple[Integers, Floats]:
        fitness = self.values(F, reference, normalised, rng)
        kept = np.sort(np.argsort(fitness, kind="stable")[len(F) - keep :])
        return kept, fitness[kept]


@_register(
    "h", display="H", tags=["hypervolume"], checked_against=["A small case whose value follows from the formula."]
)
@dataclass(frozen=True)
class Volume(_Unary):
    """The volume between a point and the reference point.

    H(x) is the product of r_k − f_k(x) over the objectives k, for the reference point r.
    """

    def values(self, F: Floats, reference: Floats, normalised: bool, rng: Generator) -> Floats:
        return np.asarray(np.abs(reference - F).prod(axis=1))


@kernel
def _log_weighted_volumes(F: Floats, reference: Floats, k1: float, k2: float) -> Floats:
    """With sides d = r - f, equation 3 is Π d_j · Σ_i (exp(k_i·d_i) - 1)/(k_i·d_i) over Σ_i exp(k_i)."""
    size, others = len(F), F.shape[1] - 2
    out = np.full(size, -math.log(math.exp(k1) + math.exp(k2) + others))
    sides = np.empty((F.shape[1], size))
    for k in range(len(sides)):
        for i in range(size):
            sides[k, i] = reference[k] - F[i, k]
        for i in range(size):
            out[i] += log(sides[k, i])
    for i in range(size):
        a, b = k1 * sides[0, i], k2 * sides[1, i]
        top = max(a, b)
        floor = exp(-top)
        first = (exp(a - top) - floor) / a if a > 1e-5 else floor * (1 + a / 2)
        second = (exp(b - top) - floor) / b if b > 1e-5 else floor * (1 + b / 2)
        out[i] += top + log(first + second + others * floor)
    return out


@dataclass(frozen=True)
class _WeightedVolume(_Unary):
    k: ClassVar[tuple[float, float]]
    suited_front_width = 1.0

    def values(self, F: Floats, reference: Floats, normalised: bool, rng: Generator) -> Floats:
        return _log_weighted_volumes(F, reference, *self.k)


for _number, (_k1, _k2) in enumerate(
    [(k * a, k * b) for k in (10.0, 20.0, 30.0) for a, b in ((1, 1), (1, 0), (0, 1))], 1
):
    _summary = f"""The volume H, weighted by k = ({_k1:g}, {_k2:g}).

    It is the logarithm of the volume between a point and the reference point r, in which each place z has the weight
    Σ exp(k_i·(r_i − z_i)) / Σ exp(k_i). That favours the extremes. Objectives beyond the second have k = 0.
    """
    _kind = type(f"W{_number}", (_WeightedVolume,), {"k": (_k1, _k2), "__doc__": _summary, "__module__": __name__})
    globals()[_kind.__name__] = _register(  # by name, so that workers can unpickle it
        f"w{_number}",
        display=_kind.__name__,
        tags=["hypervolume", "weighted-volume"],
        departures=[_LOGARITHM],
        checked_against=["SciPy's numerical integral of the weight."],
    )(_kind)


@_register(
    "hype",
    display="HypE",
    tags=["hypervolume"],
    checked_against=["A sum over the cells of the dominated region, in plain NumPy."],
)
@dataclass(frozen=True)
class SharedHypervolume(Fitness):
    """A point's share of the population's hypervolume.

    Each part of the dominated region is shared equally among the points that dominate it. The shares are exact up to
    three objectives, and sampled beyond.

    Args:
        samples: how many points are sampled.
    """

    samples: PositiveInt = 10_000

    def bytes_to_rate(self, members: int, objectives: int) -> int:
        return (
            self.samples * (members // 8 + 32) + members**2 * (8 + objectives // 8) if objectives > EXACT_UP_TO else 0
        )

    def values(self, F: Floats, reference: Floats, normalised: bool, rng: Generator) -> Floats:
        return SharedVolume(F, reference, self.samples, rng).fitness()

    def truncate(
        self, F: Floats, keep: int, reference: Floats, normalised: bool, rng: Generator
    ) -> tuple[Integers, Floats]:
        volume = SharedVolume(F, reference, self.samples, rng)
        volume.thin(keep)
        return volume.alive, volume.fitness()


class _Binary(Fitness):
    """A fitness that gathers a binary indicator over the other members."""

    def bytes_to_rate(self, members: int, objectives: int) -> int:
        return 8 * members**2

    def matrix(self, F: Floats, reference: Floats) -> Floats:
        return additive_epsilon(F)

    def values(self, F: Floats, reference: Floats, normalised: bool, rng: Generator) -> Floats:
        return self.truncate(F, len(F), reference, normalised, rng)[1]


@_register("eps1", display="ε1", tags=["distance"], checked_against=[_FORMULA])
@dataclass(frozen=True)
class EpsilonSum(_Binary):
    """The sum of a point's additive epsilons.

    It is Σ I(y, x) over the other members y, with I(y, x) = max_k (f_k(y) − f_k(x)).
    """

    def truncate(
        self, F: Floats, keep: int, reference: Floats, normalised: bool, rng: Generator
    ) -> tuple[Integers, Floats]:
        return remove_least_sum(self.matrix(F, reference), keep)


@_register("eps2", display="ε2", tags=["distance"], departures=[_LOGARITHM], checked_against=[_FORMULA])
@dataclass(frozen=True)
class EpsilonAmplified(_Binary):
    """IBEA's usual fitness, by the additive epsilon.

    It is −log Σ exp(−I(y, x)/κ) over the other members y, with the I of `eps1`. On normalised objectives, I is divided
    by its largest size.

    Args:
        kappa: the κ. A smaller one gives more weight to the strongest rival.
    """

    kappa: PositiveFloat = 0.05

    @property
    def suited_front_width(self) -> float:
        return self.kappa / EpsilonAmplified.kappa

    def truncate(
        self, F: Floats, keep: int, reference: Floats, normalised: bool, rng: Generator
    ) -> tuple[Integers, Floats]:
        matrix = self.matrix(F, reference)
        scale = (largest_magnitude(matrix.ravel()) or 1.0) if normalised else 1.0
        return remove_worst(matrix, self.kappa * scale, keep)


@_register("hd1", display="HD1", tags=["hypervolume"], departures=[_EQUATION_8], checked_against=[_FORMULA])
@dataclass(frozen=True)
class DifferenceSum(EpsilonSum):
    """The sum of a point's hypervolume differences.

    It is Σ I(y, x) over the other members y. I(y, x) is H(x) − H(y) where y dominates x, and otherwise the volume that
    x dominates and y does not.
    """

    def matrix(self, F: Floats, reference: Floats) -> Floats:
        return hypervolume_difference(F, reference)


@_register("hd2", display="HD2", tags=["hypervolume"], departures=[_EQUATION_8, _LOGARITHM], checked_against=[_FORMULA])
@dataclass(frozen=True)
class DifferenceAmplified(EpsilonAmplified):
    """IBEA's fitness by the hypervolume difference.

    It is `eps2` with the I of `hd1`.

    Args:
        formula: `exact`, or `jmetal-4`, which overstates some volumes as jMetal did until 2014. That one is for
            reproducing studies of that time.
    """

    formula: Literal["exact", "jmetal-4"] = "exact"

    def matrix(self, F: Floats, reference: Floats) -> Floats:
        return (hypervolume_difference if self.formula == "exact" else jmetal_difference)(F, reference)
