"""Hypervolume: the measure of the region that a set dominates, up to a reference point."""

import math
import warnings
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat

from moosweep import Front, InputError, Notice, Point, register_indicator
from moosweep.compiled import Floats
from moosweep_indicators._sets.hypervolume_estimate import estimated
from moosweep_indicators._sets.optimal import HypervolumeChain, best_chain
from moosweep_indicators._sets.scaling import Scaled, required

_SOURCE = (
    'Zitzler and Thiele, "Multiobjective Optimization Using Evolutionary Algorithms: A Comparative Case Study", 1998'
)
_AFFORDABLE_SECONDS = 2.0
ESTIMATE_CHANGES = {2: "estimated volumes hold at any scale and shape"}
_HOUR = 3600
MOST_OBJECTIVES = 31  # of moocore's exact hypervolume, and so of what an estimate can be checked against


def exact_seconds(objectives: int, points: int) -> float:
    """A rough time for one exact hypervolume, fitted to moocore on spherical fronts."""
    if objectives <= 4:
        return 0.0
    fitted = math.log(7e-3) + (objectives - 6) * math.log(30) + objectives / 2 * math.log(max(points, 1) / 150)
    return math.exp(min(fitted, math.log(1e-7) + points * math.log(2), 100))


def _affordable(objectives: int, points: int) -> bool:
    return objectives <= MOST_OBJECTIVES and exact_seconds(objectives, points) <= _AFFORDABLE_SECONDS


def _inside(F: Floats, reference: Floats) -> Floats:
    inside = F[(reference > F).all(axis=1)]
    if not len(inside):
        warnings.warn("no point is inside the reference box, so the hypervolume is 0", Notice, stacklevel=2)
    return inside


def _exact(F: Floats, reference: Floats) -> float:
    import moocore

    return float(moocore.hypervolume(F, ref=reference)) if len(F) else 0.0


def volume(F: Floats, reference: Floats) -> float:
    """Exact where that is affordable, and otherwise a deterministic estimate."""
    F = _inside(F, reference)
    if not len(F) or _affordable(F.shape[1], len(F)):
        return _exact(F, reference)
    return estimated(F, reference, 2**16, 1, "Rphi-FWE+")


def volume_in_unit_cube(F: Floats) -> float:
    """The hypervolume at (1, …, 1) of points from the unit cube, which may have up to 31 objectives.

    It is exact where that takes about two seconds or less, and otherwise a deterministic estimate along moocore's
    evenly spread directions, which suit that cube as it is.

    >>> volume_in_unit_cube(np.array([[0.0, 0.5], [0.5, 0.0]]))
    0.75
    """
    import moocore

    reference = np.ones(F.shape[1])
    F = F[(reference > F).all(axis=1)]
    if not len(F) or _affordable(F.shape[1], len(F)):
        return _exact(F, reference)
    return float(moocore.hv_approx(F, ref=reference, nsamples=2**16, method="Rphi-FWE+"))


def volume_method(objectives: int) -> str:
    largest = 0
    while largest < 10**5 and _affordable(objectives, largest + 1):
        largest += 1
    return "exact" if largest == 10**5 else f"exact up to {largest} points, then estimated along 65,536 directions"


@dataclass(frozen=True, kw_only=True)
class _Referenced(Scaled):
    reference: Point | None = None

    larger_is_better = True

    @property
    def scales(self) -> bool:
        return self.reference is None

    def check(self, objectives: int, points: int, sets: int) -> None:
        super().check(objectives, points, sets)
        if objectives > MOST_OBJECTIVES:
            raise InputError(
                f"the hypervolume takes at most {MOST_OBJECTIVES} objectives, not {objectives}; use igd-plus or r2"
            )

    def _corner(self, objectives: int) -> Floats:
        return np.array(self.reference) if self.reference else np.full(objectives, 1.1)

    def method(self, front: Front | None) -> dict[str, Any]:
        return {**super().method(front), "reference": self.reference or 1.1}


@register_indicator("hv", aliases=["hypervolume"], source=_SOURCE)
@dataclass(frozen=True, kw_only=True)
class Hypervolume(_Referenced):
    """Exact hypervolume: on raw objectives at `reference`, or else on scaled ones at 1.1."""

    def check(self, objectives: int, points: int, sets: int) -> None:
        super().check(objectives, points, sets)
        each = exact_seconds(objectives, points)
        if each > _AFFORDABLE_SECONDS and each * sets > _HOUR:
            raise InputError(
                f"the exact hypervolume of {points} points in {objectives} objectives"
                f"{f', {sets:,} times over,' if sets > 1 else ''} would take hours; use hv-approx"
            )

    def measure(self, F: Floats, front: Front | None) -> float:
        corner = self._corner(F.shape[1])
        return _exact(_inside(self.scaled(F, front), corner), corner)

    def optimal_points(self, front: Front, count: int, continuous: bool) -> Floats:
        chain = HypervolumeChain(self._corner(2))
        return best_chain(front.points, count, chain, lambda F: self.scaled(F, front), continuous)


@register_indicator(
    "hv-approx", source=f"{_SOURCE}; estimated by moocore's method DZ2019-MC", revision=2, changes=ESTIMATE_CHANGES
)
@dataclass(frozen=True, kw_only=True)
class ApproximateHypervolume(_Referenced):
    """A seeded Monte Carlo estimate of hv, for many objectives."""

    samples: Annotated[int, Field(ge=1, le=2**30)] = 100_000
    seed: Annotated[NonNegativeInt, Field(lt=2**32)] = 1

    def measure(self, F: Floats, front: Front | None) -> float:
        corner = self._corner(F.shape[1])
        inside = _inside(self.scaled(F, front), corner)
        return estimated(inside, corner, self.samples, self.seed, "DZ2019-MC") if len(inside) else 0.0


@register_indicator(
    "hv-ratio",
    aliases=["HVR"],
    source='Van Veldhuizen and Lamont, "Multiobjective Evolutionary Algorithm Test Suites", 1999',
    revision=2,
    changes=ESTIMATE_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class HypervolumeRatio(Scaled):
    """The set's hypervolume over the front's, on scaled objectives at reference 1.

    `front_volume` replaces the divisor. `clip` moves points that beat the ideal back to it, as jMetal does.
    """

    front_volume: PositiveFloat | None = None
    clip: bool = False

    larger_is_better = True

    @property
    def needs_front(self) -> bool:
        return self.front_volume is None or super().needs_front

    def _divisor(self, front: Front | None) -> float:
        if self.front_volume:
            return self.front_volume
        points = self.scaled_front(front)
        with warnings.catch_warnings(action="ignore", category=Notice):
            return required(front).derived(
                ("volume", self.ideal, self.nadir), lambda: volume(points, np.ones(points.shape[1]))
            )

    def measure(self, F: Floats, front: Front | None) -> float:
        divisor = self._divisor(front)
        if divisor == 0:
            warnings.warn(
                "the front's own hypervolume at its nadir is 0, so there is no ratio; use hv", Notice, stacklevel=2
            )
            return math.nan
        points = self.scaled(F, front)
        return volume(np.maximum(points, 0) if self.clip else points, np.ones(F.shape[1])) / divisor

    def method(self, front: Front | None) -> dict[str, Any]:
        scaling = super().method(front)
        return {
            **scaling,
            "reference": 1,
            "front_volume": self._divisor(front),
            "volumes": volume_method(len(scaling["ideal"])),
        }
