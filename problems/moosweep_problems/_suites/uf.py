"""UF1 to UF10 of the CEC 2009 competition: simple fronts whose Pareto sets wind through the variables' space.

Each objective is a shape of the position, plus a distance over its own share of the other variables.
"""

import functools
import math
from collections.abc import Callable

import numpy as np

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep.geometry import lattice
from moosweep_problems._fronts.sampling import Interval, along_curve, onto_sphere, simplex
from moosweep_problems._parameters import Variables
from moosweep_problems._shapes.landscapes import versine
from moosweep_problems._shapes.surfaces import spherical


@leaf
def _offset(number: int, x: Floats, j: int) -> float:
    """y_j, by which variable j misses the Pareto set. j counts from 1."""
    n = len(x)
    if number == 3:
        return float(x[j - 1] - x[0] ** (0.5 + 1.5 * (j - 2) / (n - 2)))
    if number >= 8:
        return float(x[j - 1] - 2 * x[1] * math.sin(2 * math.pi * x[0] + j * math.pi / n))
    angle = 6 * math.pi * x[0] + j * math.pi / n
    if number == 2:
        radius = 0.3 * x[0] ** 2 * math.cos(4 * angle) + 0.6 * x[0]
        return float(x[j - 1] - radius * (math.cos(angle) if j % 2 else math.sin(angle)))
    return float(x[j - 1] - math.sin(angle))


@leaf
def distance(number: int, x: Floats, first: int, step: int) -> float:
    """What UF`number` adds for j = first, first + step, and so on: twice the mean cost of their offsets."""
    total, product, count = 0.0, 1.0, 0
    for j in range(first, len(x) + 1, step):
        y = _offset(number, x, j)
        count += 1
        if number == 3 or number == 6:
            total += 4 * y * y
            product *= 1 - versine(10 * y / math.sqrt(j))
        elif number == 4:
            total += abs(y) / (1 + math.exp(2 * abs(y)))
        elif number == 5:
            total += 2 * y * y + versine(2 * y)
        elif number == 10:
            total += 4 * y * y + versine(4 * y)
        else:
            total += y * y
    return 2 * (total + 2 * (1 - product)) / count


@leaf
def _shape(number: int, x: Floats, f: Floats) -> None:
    if number <= 4:
        f[0], f[1] = x[0], 1 - (x[0] ** 2 if number == 4 else math.sqrt(x[0]))
    elif number == 7:
        f[0] = x[0] ** 0.2
        f[1] = 1 - f[0]
    elif number == 5:  # N = 10 and ε = 0.1
        bump = 0.15 * abs(math.sin(20 * math.pi * x[0]))
        f[0], f[1] = x[0] + bump, 1 - x[0] + bump
    elif number == 6:  # N = 2 and ε = 0.1
        bump = max(0.0, 0.7 * math.sin(4 * math.pi * x[0]))
        f[0], f[1] = x[0] + bump, 1 - x[0] + bump
    elif number == 9:  # ε = 0.1
        bump = max(0.0, 0.55 * (1 - 4 * (2 * x[0] - 1) ** 2))
        f[0], f[1], f[2] = (x[0] + bump) * x[1], (1 - x[0] + bump) * x[1], 1 - x[1]
    else:
        spherical(x, f, 0.0, 1.0, False)


@leaf
def _uf(x: Floats, f: Floats, settings: Floats) -> None:
    number, m = int(settings[0]), len(f)
    _shape(number, x, f)
    for i in range(m):
        f[i] += distance(number, x, m + (i + 1) % m, m)


def _curve(shape: Callable[[Floats], Floats], pieces: list[Interval], points: int) -> Floats:
    return along_curve(lambda f1: np.column_stack([f1, 1 - shape(f1)]), pieces, points)


def _two_triangles(points: int) -> Floats:
    """The simplex where f1 is at most a third of f2, and the mirror image of that."""
    # A triangle is about four times as long as it is wide, so its row k has k/4 steps. That makes (rows + 6)²/4 points.
    rows = max(math.isqrt(4 * points + 32) - 6, 1)
    f1 = [np.linspace(0, k / rows / 4, math.ceil(k / 4) + 1) for k in range(rows + 1)]
    sums = np.repeat(np.linspace(0, 1, rows + 1), [len(row) for row in f1])
    half = np.column_stack([np.concatenate(f1), sums - np.concatenate(f1), 1 - sums])
    return np.vstack([half, half[1:, [1, 0, 2]]])


def _front(number: int, points: int) -> Floats:
    if number == 5:
        return lattice(2, 20)
    if number == 6:
        return np.vstack([[0.0, 1.0], _curve(np.positive, [(0.25, 0.5), (0.75, 1.0)], points - 1)])
    if number == 9:
        return _two_triangles(points)
    if number >= 8:
        return onto_sphere(simplex(3, points))
    return _curve(np.sqrt if number <= 3 else np.square if number == 4 else np.positive, [(0.0, 1.0)], points)


_SOURCE = (
    "Zhang, Zhou, Zhao, Suganthan, Liu and Tiwari, "
    '"Multiobjective Optimization Test Instances for the CEC 2009 Special Session and Competition", 2008'
)
_SINE = "y_j = x_j − sin(6π·x_1 + jπ/n)"
_SPIRAL = "y_j = x_j − 2·x_2·sin(2π·x_1 + jπ/n)"
_SQUARES = "twice the mean of y_j²"
_PRODUCT = "2·(4·Σ y_j² − 2·Π cos(20π·y_j/√j) + 2), divided by the number of terms"
_ROOT = "(x_1, 1 − √x_1)"
_OCTANT = "the point of the unit sphere that DTLZ2 gives"
# Each problem's summary, its shape, its distance, its offsets, the bounds of its distance variables and its own tags.
_MEMBERS = (
    ("A convex front, with a Pareto set of sine waves.", _ROOT, _SQUARES, _SINE, (-1, 1), "convex"),
    (
        "A convex front, with a Pareto set that spirals.",
        _ROOT,
        _SQUARES,
        "y_j = x_j − (0.3·x_1²·cos 4a + 0.6·x_1)·cos a, with a = 6π·x_1 + jπ/n and with sin a for cos a at even j",
        (-1, 1),
        "convex",
    ),
    (
        "A convex front behind many local ones.",
        _ROOT,
        _PRODUCT,
        "y_j = x_j − x_1^(0.5 + 1.5·(j − 2)/(n − 2))",
        (0, 1),
        "convex multimodal",
    ),
    (
        "A concave front with a deceptive distance.",
        "(x_1, 1 − x_1²)",
        "twice the mean of |y_j|/(1 + exp(2·|y_j|))",
        _SINE,
        (-2, 2),
        "concave multimodal",
    ),
    (
        "A front of 21 points.",
        "(x_1 + b, 1 − x_1 + b), with b = 0.15·|sin(20π·x_1)|",
        "twice the mean of 2·y_j² − cos(4π·y_j) + 1",
        _SINE,
        (-1, 1),
        "linear disconnected multimodal",
    ),
    (
        "A front of one point and two lines.",
        "(x_1 + b, 1 − x_1 + b), with b = max(0, 0.7·sin(4π·x_1))",
        _PRODUCT,
        _SINE,
        (-1, 1),
        "linear disconnected multimodal",
    ),
    (
        "A linear front, covered unevenly.",
        "(x_1^0.2, 1 − x_1^0.2)",
        _SQUARES,
        _SINE,
        (-1, 1),
        "linear biased",
    ),
    ("A spherical front of three objectives.", _OCTANT, _SQUARES, _SPIRAL, (-2, 2), "concave"),
    (
        "A front of two triangles, in three objectives.",
        "((x_1 + b)·x_2, (1 − x_1 + b)·x_2, 1 − x_2), with b = max(0, 0.55·(1 − 4·(2·x_1 − 1)²))",
        _SQUARES,
        _SPIRAL,
        (-2, 2),
        "linear disconnected",
    ),
    (
        "UF8's front behind many local ones.",
        _OCTANT,
        "twice the mean of 4·y_j² − cos(8π·y_j) + 1",
        _SPIRAL,
        (-2, 2),
        "concave multimodal",
    ),
)
_DEPARTURES = {
    1: ["The even variables start at x_2, as in the report. jMetalPy 1.10.0 leaves that one out."],
    2: ["It follows the competition's code. jMetalPy 1.10.0 gives other values."],
    3: ["All variables lie in [0, 1], as in the report. VAMOS 1.1.0 and jMetalPy 1.10.0 have other bounds."],
    7: ["It follows the competition's code. jMetalPy 1.10.0 gives other values."],
    9: ["The distance is of plain squares, as in the report. VAMOS 1.1.0 and jMetalPy 1.10.0 have another."],
    10: ["Each objective has its own variables, as in UF8 and in the competition's code. The report misprints them."],
}


def _define(number: int, summary: str, shape: str, cost: str, offsets: str, bounds: Interval) -> Callable[..., Problem]:
    objectives = 2 if number <= 7 else 3

    def uf(variables: Variables = 30) -> Problem:
        least = 2 * objectives - 1
        if variables < least:
            raise ValueError(f"each objective needs a variable of its own, so at least {least} in all, not {variables}")
        lower, upper = np.array([(0, 1)] * (objectives - 1) + [bounds] * (variables - objectives + 1)).T
        evaluate = CompiledObjectives(_uf, objectives, [number])
        project = onto_sphere if number in (8, 10) else None
        return Problem(evaluate, lower, upper, objectives, front=functools.partial(_front, number), project=project)

    shares, position = (
        ("f_1 takes j = 3, 5, …, and f_2 takes j = 2, 4, …", "x_1 lies")
        if objectives == 2
        else ("f_1 takes j = 4, 7, …, f_2 takes j = 5, 8, …, and f_3 takes j = 3, 6, …", "x_1 and x_2 lie")
    )
    uf.__doc__ = (
        f"{summary}\n\nThe objectives start from {shape}. Each adds {cost}. Here {offsets}; {shares}. Of the n "
        f"`variables`, {position} in [0, 1] and the others in [{bounds[0]}, {bounds[1]}].".replace("[-", "[−")
    )
    return uf


for _number, _member in enumerate(_MEMBERS, 1):
    register_problem(
        f"uf{_number}",
        display=f"UF{_number}",
        source=_SOURCE,
        tags=["uf", "continuous", "non-separable", *_member[-1].split()],
        departures=_DEPARTURES.get(_number, ()),
        checked_against=["pygmo's values and bounds with 5, 10 and 30 variables, at random points and near the front."],
    )(_define(_number, *_member[:-1]))
