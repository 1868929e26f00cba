"""LIR-CMOP1 to LIR-CMOP14, which have large infeasible regions.

In the first twelve, x1 gives the position, and the other variables give a distance for each objective: g1 and g2.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep_problems._fronts.constrained import Rays, constrained_curve
from moosweep_problems._fronts.sampling import along_curve, onto_sphere, simplex
from moosweep_problems._parameters import Variables
from moosweep_problems._shapes.distances import bowl
from moosweep_problems._shapes.surfaces import spherical

_Variables = Annotated[Variables, Field(ge=5)]  # with fewer, a distance cannot reach 0.5 at every position
_Ellipse = tuple[float, float, float, float]  # the centre (p, q) and the axes a and b
_BANDED, _SHIFTED, _SCALED = range(3)  # the objectives of problems 1 to 4, 5 to 8 and 9 to 12
_CONCAVE, _CONVEX = range(2)
_THREE_ELLIPSES = [(1.2, 1.2, 2, 6), (2.25, 2.25, 2.5, 12), (3.5, 3.5, 2.5, 10)]


@leaf
def _distances(x: Floats, graded: bool) -> tuple[float, float]:
    g1 = g2 = 0.0
    angle = math.pi * x[0] / 2
    sine, cosine = math.sin(angle), math.cos(angle)
    for j in range(3, len(x) + 1, 2):
        g1 += (x[j - 1] - (math.sin(j / len(x) * angle) if graded else sine)) ** 2
    for j in range(2, len(x) + 1, 2):
        g2 += (x[j - 1] - (math.cos(j / len(x) * angle) if graded else cosine)) ** 2
    return g1, g2


@leaf
def _planar(x: Floats, f: Floats, settings: Floats) -> None:
    """The settings: whether x is a point (x1, g) of a ray, the family, the shape, the wave's offset, the ellipses."""
    on_ray, family, offset, ellipses = settings[0], settings[1], settings[3], settings[4:]
    height = 1 - math.sqrt(x[0]) if settings[2] == _CONVEX else 1 - x[0] ** 2
    if not on_ray:
        g1, g2 = _distances(x, family != _BANDED)
    elif family == _SHIFTED:  # rays from the ideal point, which pass through all that is attainable
        g1, g2 = x[1] * x[0], x[1] * height
    else:
        g1 = g2 = x[1]

    if family == _BANDED:
        f[0], f[1] = x[0] + g1, height + g2
        f[2], f[3] = (g1 - 0.5) * (g1 - 0.51), (g2 - 0.5) * (g2 - 0.51)
        if len(f) == 5:
            f[4] = 0.5 - math.sin(20 * math.pi * x[0])
    elif family == _SHIFTED:
        f[0], f[1] = x[0] + 10 * g1 + 0.7057, height + 10 * g2 + 0.7057
    else:
        f[0], f[1] = 1.7057 * x[0] * (10 * g1 + 1), 1.7057 * height * (10 * g2 + 1)
        f[3] = offset - (f[0] + f[1]) / math.sqrt(2) + math.sin(4 * math.pi * (f[0] - f[1]) / math.sqrt(2))
    for k in range(len(ellipses) // 4):
        u, v = f[0] - ellipses[4 * k], f[1] - ellipses[4 * k + 1]
        f[2 + k] = 0.1 - ((u + v) / ellipses[4 * k + 2]) ** 2 / 2 - ((v - u) / ellipses[4 * k + 3]) ** 2 / 2


@leaf
def _shells(x: Floats, f: Floats, settings: Floats) -> None:
    """The settings are the squared radii of each infeasible shell."""
    radius = 1.7057 + 10 * bowl(x[2:])
    spherical(x, f[:3], radius - 1, 1.0, False)
    for k in range(len(f) - 3):
        f[3 + k] = (radius**2 - settings[2 * k]) * (settings[2 * k + 1] - radius**2)


def _register(number: int, *tags: str) -> Callable[..., Callable[..., Problem]]:
    departures, check = [], "cmo's objectives and constraints, at random points and near the front."
    if 2 <= number <= 4:
        departures = ["The distances have a sine and a cosine, as in cmo. PlatEMO has x1 in their place."]
    elif 5 <= number <= 12:
        departures = ["The angle of x_j has the factor j/n, as in PlatEMO. cmo and evomo have (j − 1)/n."]
        check = (
            "No package that was tried has this problem right. cmo differs only in the factor of the angle, and "
            "agrees at random points and near the front once each variable is shifted to make up for that."
        )
    return register_problem(
        f"lircmop{number}",
        display=f"LIR-CMOP{number}",
        source='Fan et al., "An improved epsilon constraint-handling method in MOEA/D for CMOPs with large infeasible '
        'regions", 2019',
        tags=["lircmop", "continuous", "constraints", *tags, *(["non-separable"] if number <= 12 else [])],
        departures=departures,
        checked_against=[check, "The hypervolume of jMetal's front, to within 1%."],
    )


def _problem(evaluate: CompiledObjectives, objectives: int, variables: int, front: Callable[[int], Floats]) -> Problem:
    return Problem(evaluate, np.zeros(variables), np.ones(variables), objectives, front=front)


def _banded(shape: int, variables: int, *, in_pieces: bool) -> Problem:
    def kernel(on_ray: bool) -> CompiledObjectives:
        return CompiledObjectives(_planar, 2, [on_ray, _BANDED, shape, 0], constraints=2 + in_pieces)

    def curve(x: Floats) -> Floats:
        return kernel(True)(np.column_stack([x, np.full_like(x, 0.5)]))[:, :2]

    pieces = [(k / 10 + 1 / 120, k / 10 + 5 / 120) for k in range(10)] if in_pieces else [(0.0, 1.0)]
    return _problem(kernel(False), 2, variables, functools.partial(along_curve, curve, pieces))


def _blocked(shape: int, variables: int, ellipses: Sequence[_Ellipse], wave: float = 0) -> Problem:
    def kernel(on_ray: bool) -> CompiledObjectives:
        settings = [on_ray, _SCALED if wave else _SHIFTED, shape, wave, *np.ravel(ellipses)]
        return CompiledObjectives(_planar, 2, settings, constraints=len(ellipses) + bool(wave))

    return _problem(kernel(False), 2, variables, functools.partial(constrained_curve, Rays(kernel(True), 2, 0, 0.25)))


def _octant(variables: int, radius: float, shells: Sequence[tuple[float, float]]) -> Problem:
    evaluate = CompiledObjectives(_shells, 3, np.ravel(shells), constraints=len(shells))
    return _problem(evaluate, 3, variables, lambda points: radius * onto_sphere(simplex(3, points)))


@_register(1, "concave")
def lircmop1(variables: _Variables = 30) -> Problem:
    """A concave front in a very thin feasible region.

    f1 = x1 + g1 and f2 = 1 − x1² + g2, where both g must lie in [0.5, 0.51]. g1 = Σ (x_j − sin t)² over odd j from 3,
    and g2 = Σ (x_j − cos t)² over even j, with t = π·x1/2. The n `variables` lie in [0, 1].
    """
    return _banded(_CONCAVE, variables, in_pieces=False)


@_register(2, "convex")
def lircmop2(variables: _Variables = 30) -> Problem:
    """A convex front in a very thin feasible region.

    It is LIR-CMOP1, with the same `variables`, and with f2 = 1 − √x1 + g2.
    """
    return _banded(_CONVEX, variables, in_pieces=False)


@_register(3, "concave", "disconnected")
def lircmop3(variables: _Variables = 30) -> Problem:
    """Ten pieces of LIR-CMOP1's front.

    It is LIR-CMOP1, with the same `variables`, and is also subject to sin(20π·x1) ≥ 0.5.
    """
    return _banded(_CONCAVE, variables, in_pieces=True)


@_register(4, "convex", "disconnected")
def lircmop4(variables: _Variables = 30) -> Problem:
    """Ten pieces of LIR-CMOP2's front.

    It is LIR-CMOP2, with the same `variables`, and is also subject to sin(20π·x1) ≥ 0.5.
    """
    return _banded(_CONVEX, variables, in_pieces=True)


@_register(5, "convex")
def lircmop5(variables: _Variables = 30) -> Problem:
    """A convex front behind two infeasible ellipses.

    f1 = x1 + 10·g1 + 0.7057 and f2 = 1 − √x1 + 10·g2 + 0.7057. The g are LIR-CMOP1's, with t = (j/n)·π·x1/2. An ellipse
    (p, q, a, b) requires (u + v)²/(2a²) + (v − u)²/(2b²) ≥ 0.1, with u = f1 − p and v = f2 − q. The two are (1.6, 1.6,
    2, 4) and (2.5, 2.5, 2, 8). The n `variables` lie in [0, 1].
    """
    return _blocked(_CONVEX, variables, [(1.6, 1.6, 2, 4), (2.5, 2.5, 2, 8)])


@_register(6, "concave")
def lircmop6(variables: _Variables = 30) -> Problem:
    """A concave front behind two infeasible ellipses.

    It is LIR-CMOP5, with the same `variables`, with x1² for √x1, and with the ellipses (1.8, 1.8, 2, 8) and (2.8, 2.8,
    2, 8).
    """
    return _blocked(_CONCAVE, variables, [(1.8, 1.8, 2, 8), (2.8, 2.8, 2, 8)])


@_register(7, "concave")
def lircmop7(variables: _Variables = 30) -> Problem:
    """A front on an ellipse, behind two more.

    It is LIR-CMOP5, with the same `variables`, and with the ellipses (1.2, 1.2, 2, 6), (2.25, 2.25, 2.5, 12) and (3.5,
    3.5, 2.5, 10). The first ellipse covers the unconstrained front.
    """
    return _blocked(_CONVEX, variables, _THREE_ELLIPSES)


@_register(8, "concave")
def lircmop8(variables: _Variables = 30) -> Problem:
    """LIR-CMOP7's front, over a concave one.

    It is LIR-CMOP7, with the same `variables`, and with x1² for √x1.
    """
    return _blocked(_CONCAVE, variables, _THREE_ELLIPSES)


@_register(9, "concave", "disconnected")
def lircmop9(variables: _Variables = 30) -> Problem:
    """Pieces of a concave front, and two points.

    f1 = 1.7057·x1·(10·g1 + 1) and f2 = 1.7057·(1 − x1²)·(10·g2 + 1), with LIR-CMOP5's g and `variables`. It is subject
    to the ellipse (1.4, 1.4, 1.5, 6), and to (f1 + f2)/√2 − sin(4π·(f1 − f2)/√2) ≥ c, with c = 2. Each axis has one
    isolated point.
    """
    return _blocked(_CONCAVE, variables, [(1.4, 1.4, 1.5, 6)], 2)


@_register(10, "convex", "disconnected")
def lircmop10(variables: _Variables = 30) -> Problem:
    """Pieces of a convex front, and one point.

    It is LIR-CMOP9, with the same `variables`, with √x1 for x1², the ellipse (1.1, 1.2, 2, 4) and c = 1. The isolated
    point lies on an axis.
    """
    return _blocked(_CONVEX, variables, [(1.1, 1.2, 2, 4)], 1)


@_register(11, "disconnected")
def lircmop11(variables: _Variables = 30) -> Problem:
    """Seven spots on the constraints' boundaries.

    It is LIR-CMOP9, with the same `variables`, with √x1 for x1², the ellipse (1.2, 1.2, 1.5, 5) and c = 2.1. The spots
    are points, or very short arcs. A sample of the front has far fewer points than are asked for, so that the arcs do
    not outweigh the rest.
    """
    return _blocked(_CONVEX, variables, [(1.2, 1.2, 1.5, 5)], 2.1)


@_register(12, "disconnected")
def lircmop12(variables: _Variables = 30) -> Problem:
    """Eight spots on the constraints' boundaries.

    It is LIR-CMOP9, with the same `variables`, with the ellipse (1.6, 1.6, 1.5, 6) and c = 2.5. The spots are points,
    or very short arcs. A sample of the front has far fewer points than are asked for, so that the arcs do not outweigh
    the rest.
    """
    return _blocked(_CONCAVE, variables, [(1.6, 1.6, 1.5, 6)], 2.5)


@_register(13, "concave")
def lircmop13(variables: _Variables = 30) -> Problem:
    """A sphere behind two infeasible shells.

    The three objectives are DTLZ2's, with the radius 1.7057 + 10·Σ (x_j − ½)² over j from 3. That must not lie between
    2 and 3, nor between 1.8 and 1.9. The n `variables` lie in [0, 1].
    """
    return _octant(variables, 1.7057, [(4, 9), (3.24, 3.61)])


@_register(14, "concave")
def lircmop14(variables: _Variables = 30) -> Problem:
    """A sphere on the edge of an infeasible shell.

    It is LIR-CMOP13, with the same `variables`, and the radius must not lie between 1.6 and 1.75 either. The front has
    the radius 1.75.
    """
    return _octant(variables, 1.75, [(4, 9), (3.24, 3.61), (2.56, 3.0625)])
