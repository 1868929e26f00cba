"""r-MOEA/D-STM, which crowds its weight vectors around reference points."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat

from moosweep import Point, Points, Preparation, Problem, Run, register_algorithm
from moosweep.compiled import Floats
from moosweep.geometry import lattice, lattice_divisions, onto_simplex
from moosweep_algorithms._comparisons import R_METRIC_TABLES
from moosweep_algorithms._decomposition.moead_stm import MOEADSTM, SOURCE
from moosweep_algorithms._parameters.genetic import Rate
from moosweep_algorithms._parameters.scale_notices import far_from_origin
from moosweep_algorithms._selection.scaling import ranges
from moosweep_indicators import check_weights, weight_vectors

_ABOVE, _BELOW = 0.35, 0.5  # the origin's distance from a front, in its widths; ZDT6 has 0.3 and ZDT3 0.44
_CHANGES = {2: "its weight vectors aim along the ray to the preference point"}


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


@register_algorithm(
    "r-moead-stm",
    aliases=["r-MOEA/D-STM"],
    display="r-MOEA/D-STM",
    source=SOURCE,
    tags=["decomposition", "preference", "constraints"],
    departures=[
        "Unlike in the authors' code, the ideal point is lowered to the best values seen, and the vectors are then "
        "chosen anew, every 30 iterations."
    ],
    checked_against=["A plain NumPy version of its choice of vectors.", R_METRIC_TABLES],
    revision=2,
    changes=_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class PreferenceMOEADSTM(MOEADSTM):
    """MOEA/D-STM with weights aimed at a preference.

    The ray from the ideal point to each `preference` point meets the unit simplex, and the weight vectors crowd around
    that place.

    Args:
        bias: `nearest` takes the vectors nearest that place, out of ten times as many and at least 1,000. `nums` pulls
            a whole set toward it instead.
        extent: the relative size of the region to which `nums` pulls the vectors.
        keep_boundary: whether `nums` leaves the vectors on the simplex's boundary where they are.
        utopia: where the ideal point starts. By default it is the origin, as in the authors' code.
    """

    preference: Points
    crossover_index: NonNegativeFloat = 10.0
    variation: Literal["sbx", "de"] = "sbx"
    de_rate: Rate = 0.5
    bias: Literal["nearest", "nums"] = "nearest"
    extent: Annotated[float, Field(gt=0, lt=1)] = 0.2
    keep_boundary: bool = False
    utopia: Point | None = None
    _aims = True

    def resolve(self, problem: Problem) -> Self:
        check_weights(self.weights, problem.objectives)
        if self.population < 2 * len(self.preference):
            raise ValueError(f"{len(self.preference)} preference points need a population of at least twice that")
        if not isinstance(self.weights, str) and (self.bias == "nums" or len(self.weights) < self.population):
            raise ValueError("your own weight vectors need bias: nearest, and at least one for each member")
        if self.keep_boundary:
            self._biased(np.zeros(problem.objectives), np.ones(problem.objectives))  # raises if it cannot be kept
        return replace(self, neighbours=min(self.neighbours, self.population))

    def prepare(self, problem: Problem) -> Mapping[str, Preparation]:
        return {}

    def notice_on_scales(self, low: Floats, extent: Floats) -> str | None:
        if self.utopia or not far_from_origin(low / np.where(low < 0, _BELOW, _ABOVE), extent, self.normalise, far=1):
            return None
        return (
            "the weight vectors start from the origin, and this front lies far from it; "
            "set utopia to the objectives' best values"
        )

    @property
    def _highest_ideal(self) -> Floats | float:
        """The vectors point from the origin to the preference. Crowded so, they never find the true ideal
        point, and measured from the best values seen they would aim past the preference.
        """
        return np.array(self.utopia) if self.utopia else 0.0

    def _units(self, F: Floats, violation: Floats, before: Floats | None) -> Floats:
        """Those of the first feasible members, since later populations cover only a part of the front."""
        return ranges(F, violation) if before is None else before

    def _vectors(self, run: Run, ideal: Floats, units: Floats) -> Floats:
        return self._biased(ideal, units)

    def _biased(self, ideal: Floats, units: Floats) -> Floats:
        """Vectors around the point at which the ray from the ideal point to each preference meets the simplex."""
        points, m = np.maximum((np.array(self.preference) - ideal) / units, 1e-9), len(ideal)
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
