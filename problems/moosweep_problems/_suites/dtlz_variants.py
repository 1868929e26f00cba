"""DTLZ1 to DTLZ4 with their fronts negated, turned upside down, bent or stretched."""

import functools
import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PositiveFloat

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep_problems._fronts.irregular import convex_surface
from moosweep_problems._fronts.sampling import onto_plane, onto_sphere, simplex
from moosweep_problems._parameters import Objectives, Variables, check_sizes
from moosweep_problems._shapes.distances import bowl, multimodal
from moosweep_problems._shapes.surfaces import planar, spherical

Factor = Annotated[float, Field(ge=0.01, le=100)]


@leaf
def _variant(x: Floats, f: Floats, settings: Floats) -> None:
    flat, rugged, inverted, convex, power = settings[0], settings[1], settings[2], settings[3], settings[4]
    last = len(f) - 1
    g = multimodal(x[last:]) if rugged else bowl(x[last:])
    if flat:
        planar(x, f, 1 + g)
    else:
        spherical(x, f, g, power, False)
    for i in range(len(f)):
        if inverted:
            f[i] = 1 + g - f[i]
        if convex:
            f[i] = f[i] ** 4 if i < last else f[i] ** 2
        f[i] *= settings[5 + i]


@functools.cache
def _highest_hill() -> float:
    """The most that one variable adds to DTLZ1's g. Newton's method finds the outermost peak of d² − cos(20πd)."""
    d, pace = 0.45, 20 * math.pi
    for _ in range(4):
        d -= (2 * d + pace * math.sin(pace * d)) / (2 + pace**2 * math.cos(pace * d))
    return 100 * (1 + d**2 - math.cos(pace * d))


@dataclass(frozen=True)
class Variant:
    """1 + g times a point of the unit simplex or sphere, and what is then done to it.

    Args:
        flat: the simplex, and not the sphere.
        rugged: DTLZ1's g, and not DTLZ2's.
        inverted: each objective is taken from 1 + g.
        convex: the objectives are raised to the fourth power, and the last is squared.
        power: that of DTLZ4's position.
    """

    flat: bool = False
    rugged: bool = False
    inverted: bool = False
    convex: bool = False
    power: float = 1.0

    def problem(self, objectives: int, variables: int, scales: ArrayLike = 1.0) -> Problem:
        """The objectives are multiplied by `scales` last. If those are negative, the front lies where g is largest."""
        check_sizes(objectives, variables)
        factors = np.ones(objectives) * np.asarray(scales)
        settings = [self.flat, self.rugged, self.inverted, self.convex, self.power, *factors]
        if factors[0] < 0:
            factors *= 1 + (variables - objectives + 1) * (_highest_hill() if self.rugged else 0.25)
        onto = onto_plane if self.flat else onto_sphere
        only_stretched = factors[0] > 0 and not (self.inverted or self.convex)
        return Problem(
            CompiledObjectives(_variant, objectives, settings),
            np.zeros(variables),
            np.ones(variables),
            objectives,
            front=lambda points: factors * self._unit_front(objectives, points) + 0.0,  # the sum turns −0 into 0
            project=(lambda F: onto(F / factors) * factors) if only_stretched else None,
        )

    def _unit_front(self, objectives: int, points: int) -> Floats:
        if self.convex:
            return convex_surface(objectives, points)
        F = simplex(objectives, points) if self.flat else onto_sphere(simplex(objectives, points))
        return 1 - F if self.inverted else F


_TAGS = ["dtlz-variants", "continuous", "many-objectives"]
_POINTS = "at random points and near the front"
_GENOXIDE = f"genoxide's values with 2, 3 and 5 objectives, {_POINTS}."
_PYMOO = f"pymoo's values with 2, 3, 5, 10 and 15 objectives, {_POINTS}."
_DERIVED = f"pymoo's DTLZ with 2, 3, 5, 10 and 15 objectives, {_POINTS}, changed by the formula. It lacks this form."
_NSGA3 = (
    "An Evolutionary Many-Objective Optimization Algorithm Using Reference-Point-Based Nondominated Sorting Approach"
)
_PART_ONE = f'Deb and Jain, "{_NSGA3}, Part I", 2014'
_PART_TWO = f'Jain and Deb, "{_NSGA3}, Part II", 2014'
_register_minus = functools.partial(
    register_problem,
    source=(
        "Ishibuchi, Setoguchi, Masuda and Nojima, "
        '"Performance of Decomposition-Based Many-Objective Algorithms Strongly Depends on Pareto Front Shapes", 2017'
    ),
    checked_against=[_DERIVED],
)


@_register_minus(
    "minus-dtlz1",
    display="Minus-DTLZ1",
    tags=[*_TAGS, "linear", "inverted", "multimodal"],
    departures=["The paper writes DTLZ1⁻¹. What pymoo calls `dtlz1^-1` is another problem, here `inverted-dtlz1`."],
)
def minus_dtlz1(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ1 negated: a triangle upside down.

    It is −f of DTLZ1, with the same `objectives` and `variables`. The front is DTLZ1's times −(1 + g), at the largest
    g. That is 220.26 for each distance variable, at 0.04977 or 0.95023.
    """
    return Variant(flat=True, rugged=True).problem(objectives, variables or objectives + 4, -0.5)


@_register_minus("minus-dtlz2", display="Minus-DTLZ2", tags=[*_TAGS, "convex", "inverted"])
def minus_dtlz2(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ2 negated: a convex sphere, upside down.

    It is −f of DTLZ2, with the same `objectives` and `variables`. The front is DTLZ2's times −(1 + g), at the largest
    g. That is ¼ for each distance variable, at 0 or 1.
    """
    return Variant().problem(objectives, variables or objectives + 9, -1.0)


@_register_minus("minus-dtlz3", display="Minus-DTLZ3", tags=[*_TAGS, "convex", "inverted", "multimodal"])
def minus_dtlz3(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ3 negated: many local fronts.

    It is −f of DTLZ3, with the same `objectives` and `variables`. Its largest g is as in Minus-DTLZ1.
    """
    return Variant(rugged=True).problem(objectives, variables or objectives + 9, -1.0)


@_register_minus("minus-dtlz4", display="Minus-DTLZ4", tags=[*_TAGS, "convex", "inverted", "biased"])
def minus_dtlz4(
    objectives: Objectives = 3, variables: Variables | None = None, alpha: PositiveFloat = 100.0
) -> Problem:
    """DTLZ4 negated: a front that is covered unevenly.

    It is −f of DTLZ4, with the same `objectives`, `variables` and `alpha`.
    """
    return Variant(power=alpha).problem(objectives, variables or objectives + 9, -1.0)


@register_problem(
    "inverted-dtlz1",
    display="Inverted DTLZ1",
    source=_PART_TWO,
    tags=[*_TAGS, "linear", "inverted", "multimodal"],
    departures=["pymoo calls it `dtlz1^-1`, which in papers means `minus-dtlz1`."],
    checked_against=[_GENOXIDE, _PYMOO],
)
def inverted_dtlz1(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ1 with its triangle upside down.

    It is ½·(1 + g) − f of DTLZ1, with the same `objectives` and `variables`.
    """
    return Variant(flat=True, rugged=True, inverted=True).problem(objectives, variables or objectives + 4, 0.5)


@register_problem(
    "inverted-dtlz2",
    display="Inverted DTLZ2",
    source=_PART_TWO,
    tags=[*_TAGS, "convex", "inverted"],
    departures=["It applies the rule of inverted DTLZ1 to DTLZ2, as PlatEMO's IDTLZ2 does."],
    checked_against=[_DERIVED],
)
def inverted_dtlz2(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ2 with its sphere upside down.

    It is 1 + g − f of DTLZ2, with the same `objectives` and `variables`.
    """
    return Variant(inverted=True).problem(objectives, variables or objectives + 9)


@register_problem(
    "convex-dtlz2",
    display="Convex DTLZ2",
    source=_PART_ONE,
    tags=[*_TAGS, "convex"],
    checked_against=[_GENOXIDE, _PYMOO],
)
def convex_dtlz2(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A convex front with almost flat edges.

    It is DTLZ2, with the same `objectives` and `variables`. The last objective is squared, and the others are raised
    to the fourth power.
    """
    return Variant(convex=True).problem(objectives, variables or objectives + 9)


def _powers(objectives: int, factor: float | None, published: tuple[float, float, float, float]) -> Floats:
    """The factors of the paper's table VIII are for 5, 8, 10 and 15 objectives. Others take the next larger one's."""
    factor = factor or published[sum(objectives > size for size in (5, 8, 10))]
    return factor ** np.arange(objectives, dtype=np.float64)


_FACTORS = "The default `factor` is the paper's, and falls as the objectives grow in number."


@register_problem(
    "scaled-dtlz1",
    display="Scaled DTLZ1",
    source=_PART_ONE,
    tags=[*_TAGS, "linear", "multimodal", "badly-scaled"],
    departures=[f"{_FACTORS} pymoo's is always 10."],
    checked_against=[_GENOXIDE, _PYMOO],
)
def scaled_dtlz1(
    objectives: Objectives = 3, variables: Variables | None = None, factor: Factor | None = None
) -> Problem:
    """DTLZ1 with objectives of very different ranges.

    It is DTLZ1, with the same `objectives` and `variables`, and with f_i times `factor` to the power i − 1. By default
    that is 10 for up to 5 objectives, 3 for up to 8, 2 for up to 10, and 1.2 beyond.
    """
    scales = _powers(objectives, factor, (10, 3, 2, 1.2)) / 2
    return Variant(flat=True, rugged=True).problem(objectives, variables or objectives + 4, scales)


@register_problem(
    "scaled-dtlz2",
    display="Scaled DTLZ2",
    source=_PART_ONE,
    tags=[*_TAGS, "concave", "badly-scaled"],
    departures=[_FACTORS],
    checked_against=[_GENOXIDE, _DERIVED],
)
def scaled_dtlz2(
    objectives: Objectives = 3, variables: Variables | None = None, factor: Factor | None = None
) -> Problem:
    """DTLZ2 with objectives of very different ranges.

    It is DTLZ2, with the same `objectives` and `variables`, and with f_i times `factor` to the power i − 1. By default
    that is 10 for up to 5 objectives, 3 for up to 10, and 2 beyond.
    """
    return Variant().problem(objectives, variables or objectives + 9, _powers(objectives, factor, (10, 3, 3, 2)))
