"""Indicators of the distance between a set and the front."""

import abc
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from moosweep import Front, register_indicator
from moosweep.compiled import Floats
from moosweep_indicators._sets.nearest import SHRINK, nearest, without_overflow
from moosweep_indicators._sets.scaling import Scaled

_JMETAL = (
    'Durillo, Nebro and Alba, "The jMetal Framework for Multi-Objective Optimization: Design and Architecture", 2010'
)
_FORMULA = "Its formula in plain NumPy."
_JMETAL_SCORES = "The R2-IBEA paper's scores, which are jMetal's; `moosweep reproduce r2-ibea` shows which match."
_GD = 'Van Veldhuizen and Lamont, "Multiobjective Evolutionary Algorithm Research: A History and Analysis", 1998'


def _power_mean(distances: Floats, p: float) -> float:
    largest = distances.max()
    if p == 1 or largest in (0, np.inf):
        return float(distances.mean())
    return float(largest * np.mean((distances / largest) ** p) ** (1 / p))


@dataclass(frozen=True, kw_only=True)
class _Distance(Scaled):
    needs_front = True

    def measure(self, F: Floats, front: Front | None) -> float:
        return without_overflow(self.between, self.scaled(F, front), self.scaled_front(front))

    @abc.abstractmethod
    def between(self, A: Floats, P: Floats) -> float:
        """Of the set A and the front P, both scaled if this indicator scales."""


@dataclass(frozen=True, kw_only=True)
class _Textbook(_Distance):
    normalise: bool = False


@register_indicator("gd", display="GD", source=_GD, tags=["distance", "many-objectives"], checked_against=[_FORMULA])
@dataclass(frozen=True, kw_only=True)
class GenerationalDistance(_Textbook):
    """The mean distance from the set to the front.

    GD is the mean, over the set's points, of the Euclidean distance to the nearest point of the front. Smaller is
    better.
    """

    def between(self, A: Floats, P: Floats) -> float:
        return float(nearest(A, P).mean())


@register_indicator(
    "igd",
    display="IGD",
    source=(
        'Bosman and Thierens, "The Balance Between Proximity and Diversity in Multiobjective Evolutionary '
        'Algorithms", 2003'
    ),
    tags=["distance", "many-objectives"],
    checked_against=[_FORMULA],
)
@dataclass(frozen=True, kw_only=True)
class InvertedGenerationalDistance(_Textbook):
    """The mean distance from the front to the set.

    IGD is the mean, over the front's points, of the Euclidean distance to the nearest point of the set. Smaller is
    better.
    """

    def between(self, A: Floats, P: Floats) -> float:
        return float(nearest(P, A).mean())


@register_indicator(
    "igd-plus",
    aliases=["IGD+"],
    display="IGD+",
    source=(
        "Ishibuchi, Masuda, Tanigaki and Nojima, "
        '"Modified Distance Calculation in Generational Distance and Inverted Generational Distance", 2015'
    ),
    tags=["distance", "many-objectives"],
    checked_against=["Its formula in plain NumPy. The value itself is moocore's."],
)
@dataclass(frozen=True, kw_only=True)
class IGDPlus(_Textbook):
    """IGD over the objectives in which the set is worse.

    It is IGD with ‖max(a − z, 0)‖ as the distance from a point z of the front to a point a of the set. Smaller is
    better.
    """

    def between(self, A: Floats, P: Floats) -> float:
        import moocore

        return float(moocore.igd_plus(A, ref=P))


@register_indicator(
    "delta-p",
    aliases=["Δp"],
    display="Δp",
    source=(
        'Schütze, Esquivel, Lara and Coello Coello, "Using the Averaged Hausdorff Distance as a Performance Measure '
        'in Evolutionary Multiobjective Optimization", 2012'
    ),
    tags=["distance", "many-objectives"],
    checked_against=[
        "moocore's averaged Hausdorff distance.",
        "The MOMBI-II paper's Δ2, in `moosweep reproduce mombi2`.",
    ],
)
@dataclass(frozen=True, kw_only=True)
class AveragedHausdorff(_Textbook):
    """The larger of GD and IGD, as power means.

    Each of the two is (mean of d^p)^(1/p) over its distances d. Smaller is better.

    Args:
        p: the exponent. A larger one gives more weight to far points.
    """

    p: Annotated[float, Field(ge=1, le=100)] = 1.0

    def between(self, A: Floats, P: Floats) -> float:
        return max(_power_mean(nearest(A, P), self.p), _power_mean(nearest(P, A), self.p))


@register_indicator(
    "epsilon",
    display="ε+",
    source=(
        "Zitzler, Thiele, Laumanns, Fonseca and Grunert da Fonseca, "
        '"Performance Assessment of Multiobjective Optimizers: An Analysis and Review", 2003'
    ),
    tags=["distance", "many-objectives"],
    checked_against=["Its formula in plain NumPy. The value itself is moocore's."],
)
@dataclass(frozen=True, kw_only=True)
class AdditiveEpsilon(_Textbook):
    """The additive epsilon indicator.

    It is the least shift that makes the set weakly dominate the front: max_z min_a max_k (a_k − z_k), over the front's
    points z, the set's points a and the objectives k. Smaller is better.
    """

    def between(self, A: Floats, P: Floats) -> float:
        import moocore

        return float(moocore.epsilon_additive(A, ref=P))


@register_indicator(
    "gd-jmetal",
    display="GD (jMetal)",
    source=_JMETAL,
    tags=["distance", "many-objectives"],
    checked_against=[_FORMULA, _JMETAL_SCORES],
)
@dataclass(frozen=True, kw_only=True)
class JMetalGD(_Distance):
    """GD as jMetal computes it, for published figures.

    It is √(Σ d²)/n on scaled objectives, over the distances d from the set's n points to the front. Smaller is better.
    """

    def between(self, A: Floats, P: Floats) -> float:
        return float(np.sqrt(np.square(nearest(A, P)).sum()) / len(A))


@register_indicator(
    "igd-jmetal",
    display="IGD (jMetal)",
    source=_JMETAL,
    tags=["distance", "many-objectives"],
    checked_against=[_FORMULA, _JMETAL_SCORES],
)
@dataclass(frozen=True, kw_only=True)
class JMetalIGD(JMetalGD):
    """IGD as jMetal computes it, for published figures.

    It is √(Σ d²)/n on scaled objectives, over the distances d from the front's n points to the set. Smaller is better.
    """

    def between(self, A: Floats, P: Floats) -> float:
        return super().between(P, A)


@register_indicator(
    "spread",
    aliases=["GS", "generalized-spread"],
    display="Spread",
    source=_JMETAL,
    tags=["distance", "many-objectives"],
    checked_against=["Small cases whose values follow from the formula.", _JMETAL_SCORES],
)
@dataclass(frozen=True, kw_only=True)
class GeneralisedSpread(_Distance):
    """jMetal's generalised spread: how uneven a set is.

    It is (E + Σ |d − mean d|)/(E + Σ d) on scaled objectives. Each d is the distance from a point to its nearest
    neighbour, and E sums the distances from the front's extremes to the set. Smaller is better, and even spacing that
    reaches the extremes gives 0.
    """

    def measure(self, F: Floats, front: Front | None) -> float:
        A, P = self.scaled(F, front), self.scaled_front(front)
        # A ratio of lengths, so a set that is too wide to square can be shrunk.
        return self.between(A * SHRINK, P * SHRINK) if np.abs(A).max() > 1e150 else self.between(A, P)

    def between(self, A: Floats, P: Floats) -> float:
        from scipy.spatial import KDTree

        distinct, which = np.unique(A, axis=0, return_inverse=True)
        if len(distinct) == 1:
            return 1.0
        gaps = KDTree(distinct).query(distinct, k=2)[0][which.ravel(), 1]
        missed = nearest(np.array([_extreme(P, i) for i in range(P.shape[1])]), A).sum()
        return float((missed + np.abs(gaps - gaps.mean()).sum()) / (missed + gaps.sum()))


def _extreme(P: Floats, objective: int) -> Floats:
    """The point that jMetal finds last after stable sorts on each objective up to this one."""
    for i in range(objective, -1, -1):
        P = P[P[:, i] == P[:, i].max()]
    return np.asarray(P[-1])
