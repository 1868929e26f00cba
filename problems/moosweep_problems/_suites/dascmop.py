"""DAS-CMOP1 to DAS-CMOP9, whose difficulty a triplet (η, ζ, γ) sets.

Each objective is a shape of the position plus the distance g. η cuts the positions into strips, ζ confines g to a band,
and γ sizes the infeasible regions that lie in the way.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field, WrapValidator

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep_problems._fronts.constrained import Rays, candidates_for, constrained_curve, constrained_surface
from moosweep_problems._parameters import Variables, check_sizes
from moosweep_problems._shapes.distances import multimodal
from moosweep_problems._shapes.surfaces import spherical


def _one_message(value: Any, check: Callable[[Any], Any]) -> Any:
    try:
        return check(value)
    except ValueError:
        raise ValueError("give a whole number from 1 to 16, or three numbers in [0, 1]") from None


_Share = Annotated[float, Field(ge=0, le=1)]
_Triplet = tuple[_Share, _Share, _Share]
_Difficulty = Annotated[Annotated[int, Field(ge=1, le=16)] | _Triplet, WrapValidator(_one_message)]
_NUMBERED: list[_Triplet] = [
    *((0.25, 0, 0), (0, 0.25, 0), (0, 0, 0.25), (0.25, 0.25, 0.25)),
    *((0.5, 0, 0), (0, 0.5, 0), (0, 0, 0.5), (0.5, 0.5, 0.5)),
    *((0.75, 0, 0), (0, 0.75, 0), (0, 0, 0.75), (0.75, 0.75, 0.75)),
    *((0, 1, 0), (0.5, 1, 0), (0, 1, 0.5), (0.5, 1, 0.5)),
]
_ELLIPSES = ((0.0, 1.5), (1.0, 0.5), (0.0, 2.5), (1.0, 1.5), (2.0, 0.5), (0.0, 3.5), (1.0, 2.5), (2.0, 1.5), (3.0, 0.5))
_SLACK = 1e-4  # of g about 0.5, at ζ = 1
_FARTHEST = {2: 2.0, 3: 1.0}  # by the number of objectives, a g beyond which nothing is on a front


@leaf
def _distance(number: int, x: Floats) -> float:
    g = 0.0
    if number <= 3:
        target = math.sin(math.pi * x[0] / 2)
        for value in x[1:]:
            g += (value - target) ** 2
    elif number == 9:
        for j in range(2, len(x)):
            g += (x[j] - math.cos(0.25 * (j + 1) / len(x) * math.pi * (x[0] + x[1]))) ** 2
    else:
        g = multimodal(x[1 if number <= 6 else 2 :]) / 100
    return g


@leaf
def _dascmop(x: Floats, f: Floats, settings: Floats) -> None:
    """The settings: whether the last variable is g itself, the problem's number, and the triplet."""
    number, level, zeta, size = int(settings[1]), 2 * settings[2] - 1, settings[3], settings[4] / 2
    g = x[len(x) - 1] if settings[0] else _distance(number, x)
    if zeta == 1:
        band = abs(g - 0.5) - _SLACK
    elif zeta == 0:
        band = -g
    else:
        band = (g - 0.5) * (g - 0.5 + math.log(zeta))
    strips = level - math.sin(20 * math.pi * x[0])

    if number <= 6:
        height = 1 - x[0] ** 2 if number % 3 == 1 else 1 - math.sqrt(x[0])
        if number % 3 == 0:
            height += 0.5 * abs(math.sin(5 * math.pi * x[0]))
        f[0], f[1], f[2], f[3] = x[0] + g, height + g, strips, band
        for k in range(9):
            u, v = f[0] - _ELLIPSES[k][0], f[1] - _ELLIPSES[k][1]
            f[4 + k] = size - (u + v) ** 2 / 0.6 - (v - u) ** 2 / 2.4
        return

    if number == 7:
        f[0], f[1], f[2] = x[0] * x[1], x[1] * (1 - x[0]), 1 - x[1]
    else:
        spherical(x, f[:3], 0.0, 1.0, False)
    for k in range(3):
        f[k] += g
    f[3], f[4], f[5] = strips, level - math.cos(20 * math.pi * x[1]), band
    squares = f[0] ** 2 + f[1] ** 2 + f[2] ** 2
    for k in range(4):  # the squared distance to a unit vector u is Σ f² − 2·f·u + 1
        along = f[k] if k < 3 else (f[0] + f[1] + f[2]) / math.sqrt(3)
        f[6 + k] = size**2 - (squares - 2 * along + 1)


def _register(number: int, *tags: str) -> Callable[..., Callable[..., Problem]]:
    departures = [
        "At ζ = 1, g may differ from 0.5 by 1e-4, as in pymoo and genoxide.",
        "At η = ½, x1 = 1 meets its constraint only on paper, since sin 20π rounds to −2e-15. No run can reach it, "
        "so the front leaves it out, as genoxide's does. pymoo's files have it.",
    ]
    if number <= 6:
        departures.append("The ellipses' 0.3 and 1.2 are taken as squared semi-axes, as in pymoo and genoxide.")
    if number <= 2:
        departures.append("The default difficulty is number 8. PlatEMO fixes (0, 0.5, 0.5).")
    if number == 2:
        departures.append("pymoo's file of the front also has points on an ellipse that no feasible x1 leads to.")
    if number in (1, 3):
        departures.append("g sums from x2. PlatEMO sums from x1.")
    if number == 9:
        departures.append("The angle in g has the factor j. PlatEMO leaves it out.")
    return register_problem(
        f"dascmop{number}",
        display=f"DAS-CMOP{number}",
        source='Fan et al., "Difficulty Adjustable and Scalable Constrained Multiobjective Test Problem Toolkit", 2020',
        tags=["dascmop", "continuous", "constraints", "disconnected", *tags],
        departures=departures,
        checked_against=[
            "pymoo's and genoxide's objectives and constraints for all sixteen difficulties, at random points and near "
            "the front.",
            "genoxide's fronts.",
        ],
    )


def _patches(rays: Rays, eta: float, points: int) -> Floats:
    """A front of three objectives, from a grid on each patch of feasible positions."""
    # The edges are drawn in, so that rounding leaves them feasible.
    half = max(math.acos(2 * eta - 1) / (20 * math.pi) - 1e-12, 0)
    across, step = np.linspace(-half, half, max(math.isqrt(candidates_for(3, points)) // 10, 12), retstep=True)
    x1, x2 = (np.unique(np.clip(np.arange(-1, 12)[:, None] / 10 + middle + across, 0, 1)) for middle in (1 / 40, 0))
    positions = np.stack(np.meshgrid(x1, x2), axis=-1).reshape(-1, 2)
    return constrained_surface(rays, positions, float(step) * math.pi / 2, points)


def _problem(number: int, difficulty: _Difficulty, variables: int) -> Problem:
    eta, zeta, gamma = _NUMBERED[difficulty - 1] if isinstance(difficulty, int) else difficulty
    objectives, constraints = (2, 11) if number <= 6 else (3, 7)
    check_sizes(objectives, variables)

    def kernel(on_ray: bool) -> CompiledObjectives:
        return CompiledObjectives(_dascmop, objectives, [on_ray, number, eta, zeta, gamma], constraints=constraints)

    low, high = (0, math.inf) if zeta == 0 else (0.5, 0.5 - math.log(zeta))
    if zeta == 1:
        low, high = low - _SLACK, high + _SLACK
    rays = Rays(kernel(True), objectives, low, min(high, _FARTHEST[objectives]))

    def front(points: int) -> Floats:
        return constrained_curve(rays, points) if objectives == 2 else _patches(rays, eta, points)

    # A variable adds at least ¼ to a linked g at its farther bound, and over 2 to the multimodal g at its worst.
    reach = (variables - objectives + 1) * (2 if 4 <= number <= 8 else 0.25)
    known = reach >= (rays.farthest if gamma else low)
    return Problem(kernel(False), np.zeros(variables), np.ones(variables), objectives, front=front if known else None)


@_register(1, "concave", "non-separable")
def dascmop1(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """A concave front that constraints cut and push.

    f1 = x1 + g and f2 = 1 − x1² + g, with g = Σ (x_j − sin(π·x1/2))² over j from 2. `difficulty` is a triplet (η, ζ, γ)
    of numbers in [0, 1], and the constraints are these. First, sin(20π·x1) ≥ 2η − 1. Second, g lies in [0.5, 0.5 − ln
    ζ], unless ζ = 0. Third, (u + v)²/0.6 + (v − u)²/2.4 ≥ γ/2, where (u, v) is f less each of the nine points (p, q +
    ½) of whole p, q ≥ 0 with p + q from 1 to 3.

    `difficulty` may also be the number of one of the paper's triplets. 1 to 4 are (¼, 0, 0), (0, ¼, 0), (0, 0, ¼) and
    (¼, ¼, ¼). 5 to 8 are the same with ½, and 9 to 12 with ¾. 13 to 16 are (0, 1, 0), (½, 1, 0), (0, 1, ½) and (½, 1,
    ½).

    The n `variables` lie in [0, 1]. With fewer than nine, g may not reach as far as the difficulty needs, and then no
    front is given.
    """
    return _problem(1, difficulty, variables)


@_register(2, "convex", "non-separable")
def dascmop2(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """A convex front that constraints cut and push.

    It is DAS-CMOP1, with the same `difficulty` and `variables`, and with f2 = 1 − √x1 + g.
    """
    return _problem(2, difficulty, variables)


@_register(3, "non-separable")
def dascmop3(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """Points and arcs that constraints cut and push.

    It is DAS-CMOP1, with the same `difficulty` and `variables`, and with f2 = 1 − √x1 + 0.5·|sin(5π·x1)| + g.
    """
    return _problem(3, difficulty, variables)


@_register(4, "concave", "multimodal")
def dascmop4(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """DAS-CMOP1's front behind many local ones.

    It is DAS-CMOP1, with the same `difficulty` and `variables`, and with g = Σ (1 + (x_j − ½)² − cos(20π·(x_j − ½)))
    over j from 2.
    """
    return _problem(4, difficulty, variables)


@_register(5, "convex", "multimodal")
def dascmop5(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """DAS-CMOP2's front behind many local ones.

    It is DAS-CMOP2, with the same `difficulty` and `variables`, and with the g of DAS-CMOP4.
    """
    return _problem(5, difficulty, variables)


@_register(6, "multimodal")
def dascmop6(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """DAS-CMOP3's front behind many local ones.

    It is DAS-CMOP3, with the same `difficulty` and `variables`, and with the g of DAS-CMOP4.
    """
    return _problem(6, difficulty, variables)


@_register(7, "linear", "multimodal")
def dascmop7(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """Patches of a flat front of three objectives.

    f = (x1·x2, (1 − x1)·x2, 1 − x2) + g, with DAS-CMOP4's g over j from 3. `difficulty` and `variables` are
    DAS-CMOP1's, and so are the constraints on x1 and g. Besides, cos(20π·x2) ≥ 2η − 1, and f must stay γ/2 away from
    each unit vector and from (1, 1, 1)/√3.
    """
    return _problem(7, difficulty, variables)


@_register(8, "concave", "multimodal")
def dascmop8(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """Patches of a sphere of three objectives.

    It is DAS-CMOP7, with the same `difficulty` and `variables`, and with f = (cos θ1·cos θ2, cos θ1·sin θ2, sin θ1) +
    g, where θ_j = x_j·π/2.
    """
    return _problem(8, difficulty, variables)


@_register(9, "concave", "non-separable")
def dascmop9(difficulty: _Difficulty = 8, variables: Variables = 30) -> Problem:
    """DAS-CMOP8's front, with linked variables.

    It is DAS-CMOP8, with the same `difficulty` and `variables`, and with g = Σ (x_j − cos(π·j·(x1 + x2)/(4n)))² over j
    from 3.
    """
    return _problem(9, difficulty, variables)
