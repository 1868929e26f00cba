"""MW1 to MW14. With m objectives, the first m - 1 variables give the position and the rest the distance g ≥ 1."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep_problems._fronts.constrained import Rays, candidates_for, constrained_curve, spread
from moosweep_problems._fronts.sampling import (
    along_curve,
    onto_intervals,
    onto_sphere,
    over_surface,
    record_lows,
    simplex,
)
from moosweep_problems._parameters import Objectives, Variables, check_sizes
from moosweep_problems._shapes.surfaces import spherical

_BIASED, _MULTIMODAL, _LINKED, _GIVEN = range(4)  # the paper's g1, g2 and g3; for fronts, the last variable is g
_ROOT2 = math.sqrt(2)


@leaf
def _distance(x: Floats, objectives: int, kind: int) -> float:
    n, g = len(x), 1.0
    if kind == _GIVEN:
        return float(x[n - 1])
    for j in range(objectives - 1, n):
        if kind == _BIASED:
            g += 1 - math.exp(-10 * (x[j] ** (n - objectives) - 0.5 - j / (2 * n)) ** 2)
        elif kind == _MULTIMODAL:
            z = 1 - math.exp(-10 * (x[j] - j / n) ** 2)
            g += 0.1 / n * z * z + 1.5 - 1.5 * math.cos(2 * math.pi * z)
        else:
            g += 2 * (x[j] + (x[j - 1] - 0.5) ** 2 - 1) ** 2
    return g


@leaf
def _planar_objectives(number: int, x: float, g: float) -> tuple[float, float]:
    if number <= 3:
        return x, g - (0.85 if number == 1 else 1.0) * x
    if number == 9:
        height = 1 - x**0.6
    elif number == 10:
        height = 1 - x * x
    elif number == 12:
        height = 0.85 - 0.8 * x - 0.08 * abs(math.sin(3.2 * math.pi * x))
    elif number == 13:
        height = 5 - math.exp(x) - 0.5 * abs(math.sin(3 * math.pi * x))
    else:  # a circle, which rounding may leave at the upper bound
        height = math.sqrt(max((1.1 * 1.1 if number == 6 else 2.0 if number == 11 else 1.0) - x * x, 0.0))
    return g * x, g * height


@leaf
def _planar_constraints(number: int, f1: float, f2: float, c: Floats) -> None:
    across, square = math.pi * _ROOT2 * (f2 - f1), f1 * f1
    if number <= 2:
        c[0] = f1 + f2 - 1 - 0.5 * math.sin((number + 1) * across) ** 8
    elif number == 3:
        wave = math.sin(0.75 * across) ** 2
        c[0] = f1 + f2 - 1.05 - 0.45 * wave**3
        c[1] = 0.85 - f1 - f2 + 0.3 * wave
    elif number == 5:
        angle, radius2 = math.atan2(f2, f1), square + f2 * f2
        wave = math.sin(6 * (math.pi / 2 - 2 * abs(angle - math.pi / 4)) ** 3)
        c[0] = radius2 - (1.7 - 0.2 * math.sin(2 * angle)) ** 2
        c[1] = (1 + 0.5 * wave) ** 2 - radius2
        c[2] = (1 - 0.45 * wave) ** 2 - radius2
    elif number == 6:
        wave = math.cos(6 * math.atan2(f2, f1) ** 4) ** 10
        c[0] = (f1 / (1 + 0.15 * wave)) ** 2 + (f2 / (1 + 0.75 * wave)) ** 2 - 1
    elif number == 7:
        wave, radius2 = math.sin(4 * math.atan2(f2, f1)) ** 8, square + f2 * f2
        c[0] = radius2 - (1.2 + 0.4 * wave * wave) ** 2
        c[1] = (1.15 - 0.2 * wave) ** 2 - radius2
    elif number == 9:
        first = (1 - 0.64 * square - f2) * (1 - 0.36 * square - f2)
        c[0] = min(first, (1.35**2 - (f1 + 0.35) ** 2 - f2) * (1.15**2 - (f1 + 0.15) ** 2 - f2))
    elif number == 10:
        c[0] = -(2 - 4 * square - f2) * (2 - 8 * square - f2)
        c[1] = (2 - 2 * square - f2) * (2 - 16 * square - f2)
        c[2] = (1 - square - f2) * (1.2 - 1.2 * square - f2)
    elif number == 11:
        c[0] = -(3 - square - f2) * (3 - 2 * square - f2)
        c[1] = (3 - 0.625 * square - f2) * (3 - 7 * square - f2)
        c[2] = -(1.62 - 0.18 * square - f2) * (1.125 - 0.125 * square - f2)
        c[3] = (2.07 - 0.23 * square - f2) * (0.63 - 0.07 * square - f2)
    elif number == 12:
        c[0] = -(1 - 0.625 * f1 - f2 + 0.08 * math.sin(2 * math.pi * (f2 - f1 / 1.6)))
        c[0] *= 1.4 - 0.875 * f1 - f2 + 0.08 * math.sin(2 * math.pi * (f2 / 1.4 - f1 / 1.6))
        c[1] = 1 - 0.8 * f1 - f2 + 0.08 * math.sin(2 * math.pi * (f2 - f1 / 1.5))
        c[1] *= 1.8 - 1.125 * f1 - f2 + 0.08 * math.sin(2 * math.pi * (f2 / 1.8 - f1 / 1.6))
    else:
        room = 5 - 0.5 * math.sin(3 * math.pi * f1) - f2
        c[0] = -(room - (1 + f1 + 0.5 * square)) * (room - (1 + 0.7 * f1))
        c[1] = (room - math.exp(min(f1, 600.0))) * (room - (1 + 0.4 * f1))  # many variables would overflow it


@leaf
def _planar(x: Floats, f: Floats, settings: Floats) -> None:
    number, kind = int(settings[0]), int(settings[1])
    position = x[0] ** len(x) if number == 10 and kind != _GIVEN else x[0]
    f[0], f[1] = _planar_objectives(number, position, _distance(x, 2, kind))
    _planar_constraints(number, f[0], f[1], f[2:])


@leaf
def _scalable(x: Floats, f: Floats, settings: Floats) -> None:
    number, m = int(settings[0]), len(f) - 1
    g, last = _distance(x, m, int(settings[1])), m - 1
    if number == 4:
        product = g
        for j in range(last):
            f[last - j] = product * x[j]
            product *= 1 - x[j]
        f[0] = product
        f[m] = g - 1 - 0.4 * math.sin(2.5 * math.pi * (2 * f[last] - g)) ** 8  # the objectives sum to g
    elif number == 8:
        spherical(x, f[:m], g - 1, 1.0, False)
        f[m] = g * g - (1.25 - 0.5 * math.sin(3 * math.pi * x[0]) ** 2) ** 2  # the radius is g, and the latitude πx1/2
    else:
        height = limit = 0.0
        for j in range(last):
            f[j] = x[j]
            wave = 1.5 * math.sin(1.1 * math.pi * x[j] ** 2)
            height += 6 - math.exp(x[j]) - wave
            limit += 5.1 - x[j] - 0.5 * x[j] ** 2 - wave
        f[last] = g * height / last
        f[m] = f[last] - limit / last


def _register(number: int, *tags: str, departures: Sequence[str] = ()) -> Callable[..., Callable[..., Problem]]:
    sizes = " with 2, 3 and 5 objectives" if "many-objectives" in tags else ""
    return register_problem(
        f"mw{number}",
        display=f"MW{number}",
        source='Ma and Wang, "Evolutionary Constrained Multiobjective Optimization: Test Suite Construction and '
        'Performance Comparisons", 2019',
        tags=["mw", "continuous", "constraints", *tags],
        departures=departures,
        checked_against=[
            f"pymoo's and genoxide's objectives and constraints{sizes}, at random points and near the front.",
            "genoxide's front.",
        ],
    )


def _problem(
    evaluate: CompiledObjectives, objectives: int, variables: int, upper: float, front: Callable[[int], Floats]
) -> Problem:
    check_sizes(objectives, variables, spare=1)  # or g1 would raise its variables to the power 0
    return Problem(evaluate, np.zeros(variables), np.full(variables, upper), objectives, front=front)


def _two(number: int, distance: int, constraints: int, variables: int, upper: float = 1.0) -> Problem:
    rays = Rays(CompiledObjectives(_planar, 2, [number, _GIVEN], constraints=constraints), 2, 1, 2)
    front = functools.partial(constrained_curve, rays, upper=upper, isolated=[1.0] if number == 11 else [])
    evaluate = CompiledObjectives(_planar, 2, [number, distance], constraints=constraints)
    return _problem(evaluate, 2, variables, upper, front)


def _many(
    number: int, distance: int, objectives: int, variables: int | None, front: Callable[[int], Floats]
) -> Problem:
    evaluate = CompiledObjectives(_scalable, objectives, [number, distance], constraints=1)
    return _problem(evaluate, objectives, variables or objectives + 12, 1.5 if number == 14 else 1.0, front)


@_register(1, "linear", "disconnected", "biased")
def mw1(variables: Variables = 15) -> Problem:
    """A line that a constraint cuts into six pieces.

    f1 = x1 and f2 = g − 0.85·x1, subject to f1 + f2 ≤ 1 + 0.5·sin⁸(2πl), with l = √2·(f2 − f1). With m objectives, g =
    1 + Σ (1 − exp(−10·(x_j^(n−m) − ½ − (j − 1)/(2n))²)) over j from m to n. The n `variables` lie in [0, 1].
    """
    return _two(1, _BIASED, 1, variables)


@_register(2, "linear", "multimodal")
def mw2(variables: Variables = 15) -> Problem:
    """A line behind narrow feasible regions.

    f1 = x1 and f2 = g − x1, subject to f1 + f2 ≤ 1 + 0.5·sin⁸(3πl), with l = √2·(f2 − f1). With m objectives, g = 1 + Σ
    (1.5 + 0.1·z_j²/n − 1.5·cos(2π·z_j)) over j from m to n, where z_j = 1 − exp(−10·(x_j − (j − 1)/n)²). The n
    `variables` lie in [0, 1]. The whole line is feasible.
    """
    return _two(2, _MULTIMODAL, 1, variables)


@_register(3, "mixed", "non-separable")
def mw3(variables: Variables = 15) -> Problem:
    """A line that is pushed outward in two places.

    f1 = x1 and f2 = g − x1, subject to 0.85 + 0.3·s² ≤ f1 + f2 ≤ 1.05 + 0.45·s⁶, with s = sin(0.75π·√2·(f2 − f1)). With
    m objectives, g = 1 + 2·Σ (x_j + (x_(j−1) − ½)² − 1)² over j from m to n. The n `variables` lie in [0, 1].
    """
    return _two(3, _LINKED, 2, variables)


@_register(4, "many-objectives", "linear", "biased")
def mw4(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """The unit simplex, feasible throughout.

    With m `objectives`, f_i = g·(1 − x_1)⋯(1 − x_(m−i))·x_(m−i+1), where f_1 lacks the last factor, and g is MW1's. It
    is subject to Σ f ≤ 1 + 0.4·sin⁸(2.5πl), where l is f_m less the other objectives. The n `variables`, m + 12 by
    default, lie in [0, 1].
    """
    return _many(4, _BIASED, objectives, variables, functools.partial(simplex, objectives))


@_register(5, "disconnected", "biased")
def mw5(variables: Variables = 15) -> Problem:
    """Points and arcs at the ends of narrow tunnels.

    f1 = g·x1 and f2 = g·√(1 − x1²), with MW1's g. With the angle θ = arctan(f2/f1) and s = sin(6·(π/2 − 2·|θ − π/4|)³),
    the radius must be at most 1.7 − 0.2·sin 2θ, and at least 1 + 0.5·s and 1 − 0.45·s. The n `variables` lie in [0, 1].
    The front is fourteen points of the unit circle, and a short arc at each axis. A sample of it has far fewer points
    than are asked for, so that the arcs do not outweigh the rest.
    """
    return _two(5, _BIASED, 3, variables)


@_register(
    6,
    "concave",
    "disconnected",
    "multimodal",
    departures=["The variables reach 1.1, as in pymoo. PlatEMO searches [0, 1] and multiplies by 1.0999."],
)
def mw6(variables: Variables = 15) -> Problem:
    """A circle that is cut into ever shorter pieces.

    f1 = g·x1 and f2 = g·√(1.21 − x1²), with MW2's g. It is subject to (f1/(1 + 0.15·l))² + (f2/(1 + 0.75·l))² ≤ 1, with
    l = cos¹⁰(6·arctan⁴(f2/f1)). The n `variables` lie in [0, 1.1].
    """
    return _two(6, _MULTIMODAL, 1, variables, 1.1)


@_register(7, "disconnected", "non-separable")
def mw7(variables: Variables = 15) -> Problem:
    """Three pieces, on a circle and on a boundary.

    f1 = g·x1 and f2 = g·√(1 − x1²), with MW3's g. With s = sin(4·arctan(f2/f1)), the radius must be at most 1.2 +
    0.4·s¹⁶ and at least 1.15 − 0.2·s⁸. The n `variables` lie in [0, 1].
    """
    return _two(7, _LINKED, 2, variables)


@_register(8, "many-objectives", "concave", "disconnected", "multimodal")
def mw8(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """Four bands of the unit sphere.

    The m `objectives` are DTLZ2's, with MW2's g as the radius. That must be at most 1.25 − 0.5·sin²(6l), with l =
    arcsin(f_m/g). The n `variables`, m + 12 by default, lie in [0, 1].
    """
    bands = np.array([(0, 1), (3, 5), (7, 9), (11, 12)]) * np.pi / 24  # where sin²(6l) ≤ ½

    def front(points: int) -> Floats:
        if objectives == 2:
            return along_curve(lambda angle: np.column_stack([np.cos(angle), np.sin(angle)]), bands.tolist(), points)
        F = onto_sphere(simplex(objectives, 2 * candidates_for(objectives, points)))
        F = F[F[:, -1] < 1]
        latitude = np.arcsin(F[:, -1:])
        latitude = np.clip(latitude, *bands[np.rint(latitude * 6 / np.pi).astype(int)].transpose(2, 0, 1))
        F = np.hstack([onto_sphere(F[:, :-1]) * np.cos(latitude), np.sin(latitude)])
        return spread(np.vstack([np.eye(objectives), F]), points)

    return _many(8, _MULTIMODAL, objectives, variables, front)


@_register(9, "concave", "biased")
def mw9(variables: Variables = 15) -> Problem:
    """A concave front behind an infeasible convex one.

    f1 = g·x1 and f2 = g·(1 − x1^0.6), with MW1's g. f2 must lie between 1 − 0.64·f1² and 1 − 0.36·f1², or between 1.15²
    − (f1 + 0.15)² and 1.35² − (f1 + 0.35)². The n `variables` lie in [0, 1].
    """
    return _two(9, _BIASED, 1, variables)


@_register(10, "disconnected", "multimodal", "biased")
def mw10(variables: Variables = 15) -> Problem:
    """Two pieces, on islands between parabolas.

    f1 = g·x1ⁿ and f2 = g·(1 − x1²ⁿ), with MW2's g. With s = f1², f2 must not lie between 2 − 8s and 2 − 4s. It must lie
    between 2 − 16s and 2 − 2s, and between 1 − s and 1.2·(1 − s). The n `variables` lie in [0, 1].
    """
    return _two(10, _MULTIMODAL, 3, variables)


@_register(
    11,
    "disconnected",
    "non-separable",
    departures=["The variables reach √2, as in pymoo. PlatEMO searches [0, 1] and multiplies by √1.9999."],
)
def mw11(variables: Variables = 15) -> Problem:
    """Two pieces on islands, and the point (1, 1).

    f1 = g·x1 and f2 = g·√(2 − x1²), with MW3's g. With s = f1², f2 must lie between 3 − 7s and 3 − 0.625s, and between
    0.07·(9 − s) and 0.23·(9 − s). It must not lie between 3 − 2s and 3 − s, nor between 0.125·(9 − s) and 0.18·(9 − s).
    The n `variables` lie in [0, √2]. The isolated point needs x1 = g = 1 exactly, so a search hardly ever finds it.
    """
    return _two(11, _LINKED, 4, variables, _ROOT2)


@_register(12, "mixed", "biased")
def mw12(variables: Variables = 15) -> Problem:
    """A wavy front on a constraint's boundary.

    f1 = g·x1 and f2 = g·(0.85 − 0.8·x1 − 0.08·|sin(3.2π·x1)|), with MW1's g. With T(a, b, c) = a − b·f1 − f2 +
    0.08·sin(2π·(f2/a − f1/c)), it is subject to T(1, 0.625, 1.6)·T(1.4, 0.875, 1.6) ≥ 0 and T(1, 0.8, 1.5)·T(1.8,
    1.125, 1.6) ≤ 0. The n `variables` lie in [0, 1].
    """
    return _two(12, _BIASED, 2, variables)


@_register(13, "disconnected", "multimodal")
def mw13(variables: Variables = 15) -> Problem:
    """Three pieces, partly on a constraint's boundary.

    f1 = g·x1 and f2 = g·(5 − exp(x1) − 0.5·|sin(3π·x1)|), with MW2's g. The value 5 − 0.5·sin(3π·f1) − f2 must not lie
    between 1 + 0.7·f1 and 1 + f1 + f1²/2, and must lie between 1 + 0.4·f1 and exp(f1). The n `variables` lie in [0,
    1.5].
    """
    return _two(13, _MULTIMODAL, 2, variables, 1.5)


def _slope(x: Floats) -> Floats:
    return np.asarray(6 - np.exp(x) - 1.5 * np.sin(1.1 * np.pi * x**2))


@_register(14, "many-objectives", "disconnected", "non-separable")
def mw14(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A front in 2^(m−1) patches, all feasible.

    With m `objectives`, f_i = x_i for i under m, and f_m = g·mean(6 − exp(f_i) − w_i) over those i, with w_i =
    1.5·sin(1.1π·f_i²) and MW3's g. It is subject to f_m ≤ mean(5.1 − f_i − f_i²/2 − w_i). The n `variables`, m + 12 by
    default, lie in [0, 1.5].
    """

    def lifted(position: Floats) -> Floats:
        return np.column_stack([position, _slope(position).mean(axis=1)])

    def front(points: int) -> Floats:
        pieces = record_lows(_slope, 1.5)
        if objectives == 2:
            return along_curve(lambda x: lifted(x[:, None]), pieces, points)
        return over_surface(lambda u: lifted(onto_intervals(u, pieces)), objectives - 1, points)

    return _many(14, _LINKED, objectives, variables, front)
