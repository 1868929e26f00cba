"""ZDT1 to ZDT4 and ZDT6: two objectives, f2 = g·h(f1, g), with the front at g = 1."""

import functools
import math
from collections.abc import Callable

import numpy as np

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep.geometry import nondominated
from moosweep_problems._fronts.sampling import along_curve, record_lows
from moosweep_problems._parameters import Variables

_register = functools.partial(
    register_problem,
    source='Zitzler, Deb and Thiele, "Comparison of Multiobjective Evolutionary Algorithms: Empirical Results", 2000',
    checked_against=["pymoo's values and bounds, at 200 random points."],
)
_Objective = Callable[[Floats, Floats, Floats], None]


@leaf
def _mean_distance(x: Floats) -> float:
    total = 0.0
    for j in range(1, len(x)):
        total += x[j]
    return total / (len(x) - 1)


@leaf
def _zdt1(x: Floats, f: Floats, settings: Floats) -> None:
    g = 1 + 9 * _mean_distance(x)
    f[0], f[1] = x[0], g * (1 - math.sqrt(x[0] / g))


@leaf
def _zdt2(x: Floats, f: Floats, settings: Floats) -> None:
    g = 1 + 9 * _mean_distance(x)
    f[0], f[1] = x[0], g * (1 - (x[0] / g) ** 2)


@leaf
def _zdt3(x: Floats, f: Floats, settings: Floats) -> None:
    g = 1 + 9 * _mean_distance(x)
    f[0] = x[0]
    f[1] = g * (1 - math.sqrt(x[0] / g) - x[0] / g * math.sin(10 * math.pi * x[0]))


@leaf
def _zdt4(x: Floats, f: Floats, settings: Floats) -> None:
    g = 1.0 + 10 * (len(x) - 1)
    for j in range(1, len(x)):
        g += x[j] ** 2 - 10 * math.cos(4 * math.pi * x[j])
    f[0], f[1] = x[0], g * (1 - math.sqrt(x[0] / g))


@leaf
def _zdt6(x: Floats, f: Floats, settings: Floats) -> None:
    g = 1 + 9 * math.sqrt(math.sqrt(_mean_distance(x)))
    f[0] = 1 - math.exp(-4 * x[0]) * math.sin(6 * math.pi * x[0]) ** 6
    f[1] = g * (1 - (f[0] / g) ** 2)


def _convex(f1: Floats) -> Floats:
    return 1 - np.sqrt(f1)


def _concave(f1: Floats) -> Floats:
    return 1 - f1**2


def _disconnected(f1: Floats) -> Floats:
    return np.asarray(1 - np.sqrt(f1) - f1 * np.sin(10 * np.pi * f1))


def _problem(
    objective: _Objective, variables: int, shape: Callable[[Floats], Floats], *, start: float = 0, reach: float = 0
) -> Problem:
    """The front is `shape` from f1 = `start`. With `reach`, all variables but the first lie in ±reach."""
    evaluate = CompiledObjectives(objective, 2)

    def front(points: int) -> Floats:
        pieces = record_lows(shape) if shape is _disconnected else [(start, 1.0)]
        return along_curve(lambda f1: np.column_stack([f1, shape(f1)]), pieces, points)

    def jmetal() -> Floats:
        F = evaluate(np.pad(np.arange(1001)[:, None] / 1000, [(0, 0), (0, variables - 1)]))
        return F[nondominated(F)] if shape is _disconnected else F

    def r_metric() -> Floats:
        """The R-metric paper's sample. It starts at f1 = 0 even for ZDT6, whose true front does not."""
        f1 = np.linspace(0, 1, 10_000)
        F = np.column_stack([f1, shape(f1)])
        return F[nondominated(F)]

    lower = [0.0] + [0.0 - reach] * (variables - 1)
    upper = [1.0] + [reach or 1.0] * (variables - 1)
    return Problem(evaluate, lower, upper, 2, front=front, samples={"jmetal": jmetal, "r-metric": r_metric})


@_register("zdt1", display="ZDT1", tags=["zdt", "continuous", "convex"])
def zdt1(variables: Variables = 30) -> Problem:
    """A convex front.

    f1 = x1 and f2 = g·(1 − √(f1/g)), with g = 1 + 9·mean(x2, …, xn). The n `variables` lie in [0, 1].
    """
    return _problem(_zdt1, variables, _convex)


@_register("zdt2", display="ZDT2", tags=["zdt", "continuous", "concave"])
def zdt2(variables: Variables = 30) -> Problem:
    """A concave front.

    f1 = x1 and f2 = g·(1 − (f1/g)²), with g = 1 + 9·mean(x2, …, xn). The n `variables` lie in [0, 1].
    """
    return _problem(_zdt2, variables, _concave)


@_register("zdt3", display="ZDT3", tags=["zdt", "continuous", "disconnected"])
def zdt3(variables: Variables = 30) -> Problem:
    """A front in five pieces.

    f1 = x1 and f2 = g·(1 − √(f1/g) − (f1/g)·sin(10π·f1)), with g = 1 + 9·mean(x2, …, xn). The n `variables` lie in [0,
    1].
    """
    return _problem(_zdt3, variables, _disconnected)


@_register("zdt4", display="ZDT4", tags=["zdt", "continuous", "convex", "multimodal"])
def zdt4(variables: Variables = 10) -> Problem:
    """ZDT1's front behind many local ones.

    It is ZDT1 with g = 1 + Σ (10 + x² − 10·cos(4πx)) over x2, …, xn. These lie in [−5, 5], and n is `variables`.
    """
    return _problem(_zdt4, variables, _convex, reach=5)


@_register("zdt6", display="ZDT6", tags=["zdt", "continuous", "concave", "biased"])
def zdt6(variables: Variables = 10) -> Problem:
    """A concave front, covered unevenly.

    f1 = 1 − exp(−4·x1)·sin⁶(6π·x1) and f2 = g·(1 − (f1/g)²), with g = 1 + 9·mean(x2, …, xn)^¼. The n `variables` lie in
    [0, 1].
    """
    x = math.atan(9 * math.pi) / (6 * math.pi)  # where f1 is least
    return _problem(_zdt6, variables, _concave, start=1 - math.exp(-4 * x) * math.sin(6 * math.pi * x) ** 6)
