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


@register_indicator("gd", source=_GD)
@dataclass(frozen=True, kw_only=True)
class GenerationalDistance(_Textbook):
    """The mean distance from the set's points to the front."""

    def between(self, A: Floats, P: Floats) -> float:
        return float(nearest(A, P).mean())


@register_indicator(
    "igd",
    source=(
        'Bosman and Thierens, "The Balance Between Proximity and Diversity in Multiobjective Evolutionary '
        'Algorithms", 2003'
    ),
)
@dataclass(frozen=True, kw_only=True)
class InvertedGenerationalDistance(_Textbook):
    """The mean distance from the front's points to the set."""

    def between(self, A: Floats, P: Floats) -> float:
        return float(nearest(P, A).mean())


@register_indicator(
    "igd-plus",
    aliases=["IGD+"],
    source=(
        "Ishibuchi, Masuda, Tanigaki and Nojima, "
        '"Modified Distance Calculation in Generational Distance and Inverted Generational Distance", 2015'
    ),
)
@dataclass(frozen=True, kw_only=True)
class IGDPlus(_Textbook):
    """IGD that counts only the objectives in which the set's point is worse."""

    def between(self, A: Floats, P: Floats) -> float:
        import moocore

        return float(moocore.igd_plus(A, ref=P))


@register_indicator(
    "delta-p",
    aliases=["Δp"],
    source=(
        'Schütze, Esquivel, Lara and Coello Coello, "Using the Averaged Hausdorff Distance as a Performance Measure '
        'in Evolutionary Multiobjective Optimization", 2012'
    ),
)
@dataclass(frozen=True, kw_only=True)
class AveragedHausdorff(_Textbook):
    """The larger of GD and IGD, each as a power mean with exponent p."""

    p: Annotated[float, Field(ge=1, le=100)] = 1.0

    def between(self, A: Floats, P: Floats) -> float:
        return max(_power_mean(nearest(A, P), self.p), _power_mean(nearest(P, A), self.p))


@register_indicator(
    "epsilon",
    source=(
        "Zitzler, Thiele, Laumanns, Fonseca and Grunert da Fonseca, "
        '"Performance Assessment of Multiobjective Optimizers: An Analysis and Review", 2003'
    ),
)
@dataclass(frozen=True, kw_only=True)
class AdditiveEpsilon(_Textbook):
    """The least shift of the set that makes it weakly dominate the front."""

    def between(self, A: Floats, P: Floats) -> float:
        import moocore

        return float(moocore.epsilon_additive(A, ref=P))


@register_indicator("gd-jmetal", source=_JMETAL)
@dataclass(frozen=True, kw_only=True)
class JMetalGD(_Distance):
    """jMetal's GD: the root of the summed squared distances over their count, on scaled objectives."""

    def between(self, A: Floats, P: Floats) -> float:
        return float(np.sqrt(np.square(nearest(A, P)).sum()) / len(A))


@register_indicator("igd-jmetal", source=_JMETAL)
@dataclass(frozen=True, kw_only=True)
class JMetalIGD(JMetalGD):
    """jMetal's IGD: its GD from the front to the set."""

    def between(self, A: Floats, P: Floats) -> float:
        return super().between(P, A)


@register_indicator("spread", aliases=["GS", "generalized-spread"], source=_JMETAL)
@dataclass(frozen=True, kw_only=True)
class GeneralisedSpread(_Distance):
    """jMetal's generalised spread: 0 for even spacing that reaches the extremes, on scaled objectives."""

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
