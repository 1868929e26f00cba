"""The small problems of the 1990s, of which four have constraints."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep.geometry import farthest_points, lattice, nondominated
from moosweep_problems._fronts.sampling import along_curve
from moosweep_problems._fronts.stored import stored_front
from moosweep_problems._parameters import Variables

_GENOXIDE = "genoxide's values, at random points and near the front."
_PYMOO = "pymoo's values and feasibility, at random points and near the front."
_UNSCALED = "The constraints are not scaled. pymoo divides them by their constants, so its violations differ."
_VIENNET = (
    'Viennet, Fonteix and Marc, "Multicriteria Optimization Using a Genetic Algorithm for Determining a Pareto Set", '
    "1996"
)
_INSIDE = 1e-12  # how far a front's solutions keep from a constraint, so that rounding leaves them feasible
_STEPS = 20_001  # along a curve of candidates
_DIVISIONS = 300  # of each side of a triangle of them

_register = functools.partial(register_problem, checked_against=[_GENOXIDE])


@leaf
def _kursawe(x: Floats, f: Floats, settings: Floats) -> None:
    f[0] = f[1] = 0.0
    for j in range(len(x) - 1):
        f[0] -= 10 * math.exp(-0.2 * math.sqrt(x[j] ** 2 + x[j + 1] ** 2))
    for j in range(len(x)):
        f[1] += abs(x[j]) ** 0.8 + 5 * math.sin(x[j] ** 3)


@leaf
def _fonseca(x: Floats, f: Floats, settings: Floats) -> None:
    centre, first, second = 1 / math.sqrt(len(x)), 0.0, 0.0
    for j in range(len(x)):
        first += (x[j] - centre) ** 2
        second += (x[j] + centre) ** 2
    f[0], f[1] = 1 - math.exp(-first), 1 - math.exp(-second)


@leaf
def _viennet1(x: Floats, f: Floats, settings: Floats) -> None:
    f[0] = x[0] ** 2 + (x[1] - 1) ** 2
    f[1] = x[0] ** 2 + (x[1] + 1) ** 2 + 1
    f[2] = (x[0] - 1) ** 2 + x[1] ** 2 + 2


@leaf
def _viennet2(x: Floats, f: Floats, settings: Floats) -> None:
    f[0] = (x[0] - 2) ** 2 / 2 + (x[1] + 1) ** 2 / 13 + 3
    f[1] = (x[0] + x[1] - 3) ** 2 / 36 + (x[1] - x[0] + 2) ** 2 / 8 - 17
    f[2] = (x[0] + 2 * x[1] - 1) ** 2 / 175 + (2 * x[1] - x[0]) ** 2 / 17 - 13


@leaf
def _viennet3(x: Floats, f: Floats, settings: Floats) -> None:
    t = x[0] ** 2 + x[1] ** 2
    f[0] = t / 2 + math.sin(t)
    f[1] = (3 * x[0] - 2 * x[1] + 4) ** 2 / 8 + (x[0] - x[1] + 1) ** 2 / 27 + 15
    f[2] = 1 / (t + 1) - 1.1 * math.exp(-t)


@leaf
def _bnh(x: Floats, f: Floats, settings: Floats) -> None:
    f[0] = 4 * (x[0] ** 2 + x[1] ** 2)
    f[1] = (x[0] - 5) ** 2 + (x[1] - 5) ** 2
    f[2] = (x[0] - 5) ** 2 + x[1] ** 2 - 25
    f[3] = 7.7 - (x[0] - 8) ** 2 - (x[1] + 3) ** 2


@leaf
def _srn(x: Floats, f: Floats, settings: Floats) -> None:
    f[0] = 2 + (x[0] - 2) ** 2 + (x[1] - 1) ** 2
    f[1] = 9 * x[0] - (x[1] - 1) ** 2
    f[2] = x[0] ** 2 + x[1] ** 2 - 225
    f[3] = x[0] - 3 * x[1] + 10


@leaf
def _tnk(x: Floats, f: Floats, settings: Floats) -> None:
    f[0], f[1] = x[0], x[1]
    f[2] = 1 + 0.1 * math.cos(16 * math.atan2(x[0], x[1])) - x[0] ** 2 - x[1] ** 2
    f[3] = (x[0] - 0.5) ** 2 + (x[1] - 0.5) ** 2 - 0.5


@leaf
def _osy(x: Floats, f: Floats, settings: Floats) -> None:
    f[0] = -(25 * (x[0] - 2) ** 2 + (x[1] - 2) ** 2 + (x[2] - 1) ** 2 + (x[3] - 4) ** 2 + (x[4] - 1) ** 2)
    f[1] = x[0] ** 2 + x[1] ** 2 + x[2] ** 2 + x[3] ** 2 + x[4] ** 2 + x[5] ** 2
    f[2], f[3] = 2 - x[0] - x[1], x[0] + x[1] - 6
    f[4], f[5] = x[1] - x[0] - 2, x[0] - 3 * x[1] - 2
    f[6], f[7] = (x[2] - 3) ** 2 + x[3] - 4, 4 - (x[4] - 3) ** 2 - x[5]


def _path(*corners: Sequence[float] | Floats) -> Floats:
    """Solutions along the straight lines from each corner to the next."""
    return np.vstack([np.linspace(corners[i], corners[i + 1], _STEPS) for i in range(len(corners) - 1)])


def _arc(radius: float | Floats, angles: Floats) -> Floats:
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles)])


def _minima(hessians: Floats, centres: Floats, weights: Floats) -> Floats:
    """For each row of weights, where the weighted sum of the quadratics (x − centre)ᵀ·hessian·(x − centre) is least."""
    pulls = weights @ np.einsum("kij,kj->ki", hessians, centres)
    return np.asarray(np.linalg.solve(np.einsum("nk,kij->nij", weights, hessians), pulls[..., None])[..., 0])


def _squares(*terms: tuple[float, float, float]) -> Floats:
    """The matrix of Σ (a·x1 + b·x2)²/c, for terms (a, b, c)."""
    return np.asarray(sum(np.outer([a, b], [a, b]) / c for a, b, c in terms))


def _viennet1_candidates() -> Floats:
    """The triangle between the three minima."""
    return np.asarray(lattice(3, _DIVISIONS) @ [[0, 1], [0, -1], [1, 0]])


def _viennet2_candidates() -> Floats:
    """The objectives are convex, so their weighted sums give the whole front."""
    forms = [(1, 0, 2), (0, 1, 13)], [(1, 1, 36), (1, -1, 8)], [(1, 2, 175), (1, -2, 17)]
    hessians = np.array([_squares(*terms) for terms in forms])
    # Squared weights crowd near the edges, where the minimum moves fastest.
    return _minima(hessians, np.array([[2, -1], [2.5, 0.5], [0.5, 0.25]]), lattice(3, _DIVISIONS) ** 2)


def _viennet3_candidates() -> Floats:
    """f1 and f3 depend on the radius alone, so each circle offers its least f2.

    That minimises f2 + λ·radius², with λ falling from infinity to below 0, until the edge x1 = −3 takes over.
    """
    hessians = np.array([_squares((3, -2, 8), (1, -1, 27)), np.eye(2)])
    least = np.linalg.eigvalsh(hessians[0])[0]
    multipliers = np.geomspace(least / 4, 1e4, 4 * _STEPS) - least
    X = _minima(hessians, np.array([[-2.0, -1], [0, 0]]), np.column_stack([np.ones_like(multipliers), multipliers]))
    X = X[X[:, 0] >= -3]
    return np.vstack([[0, 0], X, _path([-3, X[0, 1]], [-3, -3])])


def _bnh_candidates() -> Floats:
    return _path([0, 0], [3, 3], [5, 3])


def _srn_candidates() -> Floats:
    """Along the second constraint, up the line x1 = −2.5, and along the first constraint."""
    lines = _path([1.1, 3.7 + _INSIDE], [-2.5, 2.5 + _INSIDE], [-2.5, math.sqrt(225 - 2.5**2)])
    return np.vstack([lines, _arc(15 - _INSIDE, np.linspace(math.acos(-2.5 / 15), 2, _STEPS))])


def _tnk_candidates() -> Floats:
    """The edge of the first constraint."""
    angles = np.linspace(0, math.pi / 2, 4 * _STEPS)
    return _arc(np.sqrt(1 + 0.1 * np.cos(16 * angles)) + _INSIDE, angles)


def _osy_candidates() -> Floats:
    """Five lines, with x4 = x6 = 0."""
    return np.vstack(
        [
            _path([5, 1, 5, 0, 5, 0], [5, 1, 1, 0, 5, 0]),
            _path([5, 1, 5, 0, 1, 0], [5, 1, 1, 0, 1, 0], [4, 2 / 3 + _INSIDE, 1, 0, 1, 0]),
            _path([0, 2, 5, 0, 1, 0], [0, 2, 1, 0, 1, 0], [1, 1 + _INSIDE, 1, 0, 1, 0]),
        ]
    )


def _problem(
    kernel: Callable[[Floats, Floats, Floats], None],
    lower: Sequence[float],
    upper: Sequence[float],
    candidates: Callable[[], Floats],
    *,
    objectives: int = 2,
    constraints: int = 0,
) -> Problem:
    """The front is an even choice among the best of the `candidates`, which are solutions dense in the Pareto set."""
    evaluate = CompiledObjectives(kernel, objectives, constraints=constraints)

    def front(points: int) -> Floats:
        F, G = np.split(evaluate(candidates()), [objectives], axis=1)
        F = np.unique(F[(G <= 0).all(axis=1)], axis=0)
        F = F[nondominated(F)]
        ends = np.unique([F.argmin(axis=0), F.argmax(axis=0)])
        F = np.vstack([F[ends], np.delete(F, ends, axis=0)])
        chosen = farthest_points(F / np.ptp(F, axis=0), len(ends), min(max(points, len(ends)), len(F)))
        return np.unique(F[chosen], axis=0)

    return Problem(evaluate, lower, upper, objectives, front=front)


@_register(
    "kursawe",
    display="Kursawe",
    source='Kursawe, "A Variant of Evolution Strategies for Vector Optimization", 1991',
    tags=["classic", "continuous", "disconnected", "multimodal", "best-known-front"],
    departures=["It has the usual form, with sin(x³), from the paper on NSGA-II. The original prints sin(x)³."],
    checked_against=[_GENOXIDE, "The hypervolume of pymoo's front, to 1%."],
)
def kursawe(variables: Variables = 3) -> Problem:
    """A front of one point and three curves.

    f1 = −10·Σ exp(−0.2·√(xj² + xj+1²)) and f2 = Σ (|xj|^0.8 + 5·sin(xj³)). The `variables` lie in [−5, 5]. A front is
    known for three of them only.
    """
    evaluate, known = CompiledObjectives(_kursawe, 2), variables == 3
    front = stored_front("kursawe", evaluate, 2) if known else None
    return Problem(evaluate, [-5] * variables, [5] * variables, 2, front=front, best_known=known)


@_register(
    "fonseca",
    display="Fonseca",
    source='Fonseca and Fleming, "An Overview of Evolutionary Algorithms in Multiobjective Optimization", 1995',
    tags=["classic", "continuous", "concave"],
)
def fonseca(variables: Annotated[int, Field(ge=1, le=1_000_000)] = 3) -> Problem:
    """Two wells in a plateau.

    f1 = 1 − exp(−Σ (xj − 1/√n)²) and f2 = 1 − exp(−Σ (xj + 1/√n)²). The n `variables` lie in [−4, 4]. The front is the
    same for any number of variables.
    """

    def front(points: int) -> Floats:
        return along_curve(lambda t: 1 - np.exp(-((t[:, None] - [0, 2]) ** 2)), [(0, 2)], points)

    return Problem(CompiledObjectives(_fonseca, 2), [-4] * variables, [4] * variables, 2, front=front)


@_register("viennet1", display="Viennet 1", source=_VIENNET, tags=["classic", "continuous", "convex"])
def viennet1() -> Problem:
    """The squared distances to three points.

    f1 = x1² + (x2 − 1)², f2 = x1² + (x2 + 1)² + 1 and f3 = (x1 − 1)² + x2² + 2, with both variables in [−2, 2].
    """
    return _problem(_viennet1, [-2, -2], [2, 2], _viennet1_candidates, objectives=3)


@_register("viennet2", display="Viennet 2", source=_VIENNET, tags=["classic", "continuous", "convex"])
def viennet2() -> Problem:
    """Three narrow quadratic bowls.

    f1 = (x1 − 2)²/2 + (x2 + 1)²/13 + 3, f2 = (x1 + x2 − 3)²/36 + (x2 − x1 + 2)²/8 − 17 and
    f3 = (x1 + 2·x2 − 1)²/175 + (2·x2 − x1)²/17 − 13, with both variables in [−4, 4].
    """
    return _problem(_viennet2, [-4, -4], [4, 4], _viennet2_candidates, objectives=3)


@_register(
    "viennet3", display="Viennet 3", source=_VIENNET, tags=["classic", "continuous", "degenerate", "disconnected"]
)
def viennet3() -> Problem:
    """A front of two curves among three objectives.

    With t = x1² + x2², f1 = t/2 + sin t, f2 = (3·x1 − 2·x2 + 4)²/8 + (x1 − x2 + 1)²/27 + 15 and
    f3 = 1/(t + 1) − 1.1·exp(−t). Both variables lie in [−3, 3].
    """
    return _problem(_viennet3, [-3, -3], [3, 3], _viennet3_candidates, objectives=3)


@_register(
    "bnh",
    display="BNH",
    source='Binh and Korn, "MOBES: A Multiobjective Evolution Strategy for Constrained Optimization Problems", 1997',
    tags=["classic", "continuous", "constraints", "convex"],
    departures=["It has the usual bounds. genoxide has the original [−15, 30], and so a longer front.", _UNSCALED],
    checked_against=[_GENOXIDE, _PYMOO],
)
def bnh() -> Problem:
    """Two bowls, under two constraints.

    f1 = 4·(x1² + x2²) and f2 = (x1 − 5)² + (x2 − 5)², with (x1 − 5)² + x2² ≤ 25 and (x1 − 8)² + (x2 + 3)² ≥ 7.7. x1
    lies in [0, 5], and x2 in [0, 3]. The constraints leave the front as it is.
    """
    return _problem(_bnh, [0, 0], [5, 3], _bnh_candidates, constraints=2)


@_register(
    "srn",
    display="SRN",
    source='Srinivas and Deb, "Multiobjective Optimization Using Nondominated Sorting in Genetic Algorithms", 1994',
    tags=["classic", "continuous", "constraints"],
    departures=["The front has its two ends along the constraints. pymoo's is only the line x1 = −2.5 between them."],
    checked_against=[_GENOXIDE, _PYMOO],
)
def srn() -> Problem:
    """A line whose ends bend along two constraints.

    f1 = 2 + (x1 − 2)² + (x2 − 1)² and f2 = 9·x1 − (x2 − 1)², with x1² + x2² ≤ 225 and x1 − 3·x2 ≤ −10. Both variables
    lie in [−20, 20].
    """
    return _problem(_srn, [-20, -20], [20, 20], _srn_candidates, constraints=2)


@_register(
    "tnk",
    display="TNK",
    source='Tanaka, Watanabe, Furukawa and Tanino, "GA-Based Decision Support System for Multicriteria Optimization", '
    "1995",
    tags=["classic", "continuous", "constraints", "disconnected"],
    departures=["The angle arctan(x1/x2) is π/2 at x2 = 0. pymoo starts x2 at 1e-30 instead.", _UNSCALED],
    checked_against=[_GENOXIDE, _PYMOO],
)
def tnk() -> Problem:
    """Pieces on the wavy edge of a constraint.

    The objectives are the two variables, which lie in [0, π], with x1² + x2² ≥ 1 + 0.1·cos(16·arctan(x1/x2)) and
    (x1 − 0.5)² + (x2 − 0.5)² ≤ 0.5.
    """
    return _problem(_tnk, [0, 0], [math.pi, math.pi], _tnk_candidates, constraints=2)


@_register(
    "osy",
    display="OSY",
    source='Osyczka and Kundu, "A New Method to Solve Generalized Multicriteria Optimization Problems Using the Simple '
    'Genetic Algorithm", 1995',
    tags=["classic", "continuous", "constraints"],
    departures=[_UNSCALED],
    checked_against=[_GENOXIDE, _PYMOO],
)
def osy() -> Problem:
    """A front of five stretches on six constraints.

    f1 = −25·(x1 − 2)² − (x2 − 2)² − (x3 − 1)² − (x4 − 4)² − (x5 − 1)², and f2 is the sum of the six variables' squares.
    """
    return _problem(_osy, [0, 0, 1, 0, 1, 0], [10, 10, 5, 6, 5, 10], _osy_candidates, constraints=6)
