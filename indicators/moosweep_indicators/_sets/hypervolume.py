"""Hypervolume: the measure of the region that a set dominates, up to a reference point."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat

from moosweep import Front, InputError, Notice, Point, register_indicator
from moosweep.compiled import Floats
from moosweep.geometry import lattice_divisions
from moosweep_indicators._sets.hypervolume_estimate import estimated
from moosweep_indicators._sets.optimal import HypervolumeChain, best_chain
from moosweep_indicators._sets.scaling import Scaled, required

_SOURCE = (
    'Zitzler and Thiele, "Multiobjective Optimization Using Evolutionary Algorithms: A Comparative Case Study", 1998'
)
_AFFORDABLE_SECONDS = 2.0
ESTIMATED = "A volume is estimated where the exact one would take over about two seconds."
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
    """The hypervolume at (1, …, 1) of the rows of F, which lie in the unit cube and have up to 31 objectives.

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
    """A volume up to a reference point.

    Args:
        reference: that point, on raw objectives. Without it, the objectives are scaled and the point is 1.1 in each.
        set_size: puts the point at 1 + 1/H in place of 1.1, where H counts the divisions of the finest lattice of at
            most this many points (Ishibuchi, Imada, Setoguchi and Nojima, 2018). With "auto", a sweep takes the
            archive's size, or else the largest population on the problem, and a single call takes the set's size.
    """

    reference: Point | None = None
    set_size: Annotated[int, Field(ge=2, le=10**6)] | Literal["auto"] | None = None

    larger_is_better = True

    @property
    def scales(self) -> bool:
        return self.reference is None

    def check(self, objectives: int, points: int, sets: int) -> None:
        super().check(objectives, points, sets)
        if self.reference and self.set_size:
            raise InputError("give either reference or set_size, since each decides the reference point")
        if objectives > MOST_OBJECTIVES:
            raise InputError(
                f"the hypervolume takes at most {MOST_OBJECTIVES} objectives, not {objectives}; use igd-plus or r2"
            )

    def sized_for(self, points: int) -> Self:
        return replace(self, set_size=min(max(points, 2), 10**6)) if self.set_size == "auto" else self

    def _corner(self, objectives: int, points: int) -> Floats:
        if self.set_size is None:
            return np.array(self.reference) if self.reference else np.full(objectives, 1.1)
        divisions = lattice_divisions(objectives, points if self.set_size == "auto" else self.set_size)
        return np.full(objectives, 1 + 1 / divisions)

    def method(self, front: Front | None) -> dict[str, Any]:
        scaling = super().method(front)
        if self.set_size == "auto":
            return {**scaling, "reference": "1 + 1/H"}
        return {**scaling, "reference": self.reference or float(self._corner(len(scaling["ideal"]), 0)[0])}


@register_indicator(
    "hv",
    aliases=["hypervolume"],
    display="HV",
    source=_SOURCE,
    tags=["hypervolume"],
    checked_against=["Small cases whose volumes are known. The value itself is moocore's."],
)
@dataclass(frozen=True, kw_only=True)
class Hypervolume(_Referenced):
    """The exact hypervolume that the set dominates.

    It is the volume of the union of the boxes between each point and the reference point. Larger is better. It takes at
    most 31 objectives, and is refused at planning where the sweep would spend hours on it.
    """

    def check(self, objectives: int, points: int, sets: int) -> None:
        super().check(objectives, points, sets)
        each = exact_seconds(objectives, points)
        if each > _AFFORDABLE_SECONDS and each * sets > _HOUR:
            raise InputError(
                f"the exact hypervolume of {points} points in {objectives} objectives"
                f"{f', {sets:,} times over,' if sets > 1 else ''} would take hours; use hv-approx"
            )

    def measure(self, F: Floats, front: Front | None) -> float:
        corner = self._corner(F.shape[1], len(F))
        return _exact(_inside(self.scaled(F, front), corner), corner)

    def optimal_points(self, front: Front, count: int, continuous: bool) -> Floats:
        chain = HypervolumeChain(self._corner(2, count))
        return best_chain(front.points, count, chain, lambda F: self.scaled(F, front), continuous)


@register_indicator(
    "hv-approx",
    display="HV (approx.)",
    source=f"{_SOURCE}; estimated by moocore's method DZ2019-MC",
    tags=["hypervolume", "many-objectives"],
    checked_against=["moocore's exact volume, to 1%, on round and on thin sets of 8, 15 and 31 objectives."],
    revision=2,
    changes=ESTIMATE_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class ApproximateHypervolume(_Referenced):
    """A seeded estimate of HV, for many objectives.

    It measures how far the set reaches along random directions from the reference point. Larger is better. It takes at
    most 31 objectives.

    Args:
        samples: how many directions are measured.
        seed: the seed of those directions.
    """

    samples: Annotated[int, Field(ge=1, le=2**30)] = 100_000
    seed: Annotated[NonNegativeInt, Field(lt=2**32)] = 1

    def measure(self, F: Floats, front: Front | None) -> float:
        corner = self._corner(F.shape[1], len(F))
        inside = _inside(self.scaled(F, front), corner)
        return estimated(inside, corner, self.samples, self.seed, "DZ2019-MC") if len(inside) else 0.0


@register_indicator(
    "hv-ratio",
    aliases=["HVR"],
    display="HVR",
    source='Van Veldhuizen and Lamont, "Multiobjective Evolutionary Algorithm Test Suites", 1999',
    tags=["hypervolume", "many-objectives"],
    departures=[ESTIMATED],
    checked_against=["The volumes of jMetal's front files, and moocore's exact volume where it is estimated."],
    revision=2,
    changes=ESTIMATE_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class HypervolumeRatio(Scaled):
    """The set's hypervolume over the front's.

    Both volumes are of scaled objectives, with the reference point at 1 in each. Larger is better.

    Args:
        front_volume: a divisor to use instead of the front's volume.
        clip: whether points that beat the ideal are moved back to it, as jMetal does.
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
