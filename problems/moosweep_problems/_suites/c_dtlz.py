"""Jain and Deb's constrained DTLZ problems: a barrier (C1), a front in patches (C2) or a front on boundaries (C3)."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep_problems._fronts.constrained import candidates_for, spread
from moosweep_problems._fronts.sampling import along_curve, onto_sphere, simplex
from moosweep_problems._parameters import Objectives, Variables, check_sizes
from moosweep_problems._shapes.distances import bowl, multimodal
from moosweep_problems._shapes.surfaces import planar, spherical

_C1DTLZ1, _C1DTLZ3, _C2DTLZ2, _C3DTLZ1, _C3DTLZ4 = range(5)


@leaf
def _constrained(x: Floats, values: Floats, settings: Floats) -> None:
    kind, m, r = int(settings[0]), int(settings[1]), settings[2]
    f, c, distance = values[:m], values[m:], x[m - 1 :]
    g = bowl(distance) if kind in (_C2DTLZ2, _C3DTLZ4) else multimodal(distance)
    if kind in (_C1DTLZ1, _C3DTLZ1):
        planar(x, f, 0.5 * (1 + g))
    else:
        spherical(x, f, g, 100.0 if kind == _C3DTLZ4 else 1.0, False)
    total = squares = largest = 0.0
    for value in f:
        total, squares, largest = total + value, squares + value * value, max(largest, value)

    if kind == _C1DTLZ1:
        c[0] = f[m - 1] / 0.6 + (total - f[m - 1]) / 0.5 - 1
    elif kind == _C1DTLZ3:
        c[0] = (squares - 16) * (r * r - squares)
    elif kind == _C2DTLZ2:  # the squared distance to a unit vector u is Σ f² − 2·f·u + 1
        c[0] = squares - 2 * max(largest, total / math.sqrt(m)) + 1 - r * r
    else:
        for j in range(m):
            c[j] = 1 - total - f[j] if kind == _C3DTLZ1 else 1 - squares + 0.75 * f[j] ** 2


def _register(display: str, *tags: str, departures: Sequence[str] = ()) -> Callable[..., Callable[..., Problem]]:
    return register_problem(
        display.replace("-", "").lower(),
        display=display,
        source='Jain and Deb, "An Evolutionary Many-Objective Optimization Algorithm Using Reference-Point Based '
        'Nondominated Sorting Approach, Part II", 2014',
        tags=["c-dtlz", "continuous", "constraints", "many-objectives", *tags],
        departures=departures,
        checked_against=[
            "genoxide's objectives and constraints with 2, 3 and 5 objectives, and pymoo's with 3, 5 and 10, at random "
            "points and near the front. Each was given our radius, where the problem has one.",
            "genoxide's front.",
        ],
    )


def _problem(
    kind: int, objectives: int, variables: int, front: Callable[[int], Floats] | None, radius: float = 0
) -> Problem:
    check_sizes(objectives, variables)
    constraints = objectives if kind in (_C3DTLZ1, _C3DTLZ4) else 1
    evaluate = CompiledObjectives(_constrained, objectives, [kind, objectives, radius], constraints=constraints)
    return Problem(evaluate, np.zeros(variables), np.ones(variables), objectives, front=front)


def _caps(objectives: int, radius: float, points: int) -> Floats:
    """The parts of the unit sphere that are within `radius` of an axis or of the diagonal."""
    centres = np.vstack([np.eye(objectives), np.full(objectives, objectives**-0.5)])
    opening = 2 * math.asin(radius / 2)
    if objectives == 2:  # the three arcs overlap
        return along_curve(lambda angle: np.column_stack([np.cos(angle), np.sin(angle)]), [(0, np.pi / 2)], points)
    F = onto_sphere(simplex(objectives, candidates_for(objectives, points)))
    nearest = centres[(F @ centres.T).argmax(axis=1)]
    cosine = (F * nearest).sum(axis=1, keepdims=True)
    outside = cosine[:, 0] < math.cos(opening)
    # Those outside move along a great circle onto the rim of the nearest cap.
    F[outside] = math.cos(opening) * nearest[outside] + math.sin(opening) * onto_sphere((F - cosine * nearest)[outside])
    return spread(np.vstack([centres, F]), points)


@_register("C1-DTLZ1", "linear", "multimodal")
def c1dtlz1(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ1's front, under a thin feasible wedge.

    It is DTLZ1, with the same `objectives` and `variables`, subject to f_m/0.6 + (f_1 + … + f_(m−1))/0.5 ≤ 1.
    """
    return _problem(_C1DTLZ1, objectives, variables or objectives + 4, lambda points: simplex(objectives, points) / 2)


@_register(
    "C1-DTLZ3",
    "concave",
    "multimodal",
    departures=[
        "The paper gives r for 3, 5, 8, 10 and 15 objectives. Another number takes the r of the next one up, or 15. "
        "PlatEMO has 6 for two objectives, and pymoo has 9 for four and 12.5 for nine to twelve.",
        "g has DTLZ3's factor of 100. PlatEMO has 10.",
    ],
)
def c1dtlz3(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ3's front behind an infeasible shell.

    It is DTLZ3, with the same `objectives` and `variables`, and the length of f must not lie between 4 and r. r is 9 up
    to three objectives, 12.5 up to eight, and 15 beyond.
    """

    def front(points: int) -> Floats:
        return onto_sphere(simplex(objectives, points))

    radius = 9 if objectives <= 3 else 12.5 if objectives <= 8 else 15
    return _problem(_C1DTLZ3, objectives, variables or objectives + 9, front, radius)


@_register(
    "C2-DTLZ2",
    "concave",
    "disconnected",
    departures=["With two objectives r is 0.5, as in genoxide, which leaves the whole front feasible. pymoo has 0.2."],
)
def c2dtlz2(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """Patches at DTLZ2's corners and in its middle.

    It is DTLZ2, with the same `objectives` and `variables`, and f must lie within r of a unit vector or of (1/√m, …,
    1/√m). r is 0.4 for three objectives, and 0.5 for any other number.
    """
    radius = 0.4 if objectives == 3 else 0.5
    front = functools.partial(_caps, objectives, radius)
    return _problem(_C2DTLZ2, objectives, variables or objectives + 9, front, radius)


@_register("C3-DTLZ1", "convex", "multimodal")
def c3dtlz1(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A front of flat faces, one for each constraint.

    It is DTLZ1, with the same `objectives` and `variables`, subject to f_j + Σ f ≥ 1 for each j.
    """

    def front(points: int) -> Floats:
        F = simplex(objectives, points)
        return np.asarray(F / (1 + F.min(axis=1, keepdims=True)))

    return _problem(_C3DTLZ1, objectives, variables or objectives + 4, front)


@_register(
    "C3-DTLZ4", "biased", departures=["There are m + 4 variables by default, as in the paper. PlatEMO has m + 9."]
)
def c3dtlz4(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A front of curved faces, one a constraint.

    It is DTLZ4, with m `objectives`, subject to Σ f² − ¾·f_j² ≥ 1 for each j. The n `variables`, m + 4 by default, lie
    in [0, 1]. With fewer than m + 3, g cannot reach the corners of those boundaries, and no front is given.
    """

    def front(points: int) -> Floats:
        F = onto_sphere(simplex(objectives, points))
        return np.asarray(F / np.sqrt(1 - 0.75 * F.max(axis=1, keepdims=True) ** 2))

    variables = variables or objectives + 4
    return _problem(_C3DTLZ4, objectives, variables, front if variables >= objectives + 3 else None)
