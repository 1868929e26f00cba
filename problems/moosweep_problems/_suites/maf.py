"""MaF1 to MaF15: irregular fronts for many objectives, most of them forms of DTLZ, WFG and LSMOP."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep_problems._fronts.irregular import in_polygon
from moosweep_problems._fronts.sampling import along_curve, onto_sphere, over_surface, simplex
from moosweep_problems._parameters import Objectives, Variables, check_sizes
from moosweep_problems._shapes.distances import bowl
from moosweep_problems._shapes.landscapes import GRIEWANK, RASTRIGIN, ROSENBROCK, SPHERE
from moosweep_problems._shapes.polygons import beyond_edge, compass_of, forbidden_depth, to_vertex
from moosweep_problems._shapes.surfaces import spherical
from moosweep_problems._suites import uf
from moosweep_problems._suites.dtlz import dtlz7
from moosweep_problems._suites.dtlz_variants import Variant
from moosweep_problems._suites.lsmop import INVERTED, OUT_OF_REACH, PLANAR, LargeScale
from moosweep_problems._suites.wfg import wfg_problem

ThreeOrMore = Annotated[int, Field(ge=3, le=100)]
_Factory = Callable[..., Problem]


@leaf
def _maf2(x: Floats, f: Floats, settings: Floats) -> None:
    last, radius = len(f) - 1, 1.0
    for j in range(last):
        angle = (x[j] / 2 + 0.25) * math.pi / 2
        f[last - j] = radius * math.sin(angle)
        radius *= math.cos(angle)
    f[0] = radius
    size = (len(x) - last) // len(f)
    for i in range(len(f)):
        start = last + i * size
        f[i] *= 1 + bowl(x[start : start + size if i < last else len(x)]) / 4


@leaf
def _maf6(x: Floats, f: Floats, settings: Floats) -> None:
    g = bowl(x[len(f) - 1 :])
    spherical(x, f, g, 1.0, True)
    for i in range(len(f)):
        f[i] *= (1 + 100 * g) / (1 + g)


@leaf
def _maf8(x: Floats, f: Floats, settings: Floats) -> None:
    for i in range(len(f)):
        f[i] = to_vertex(settings, i + 1, x[0], x[1])


@leaf
def _maf9(x: Floats, f: Floats, settings: Floats) -> None:
    objectives = len(settings) // 4
    for i in range(objectives):
        f[i] = abs(beyond_edge(settings, i + 1, x[0], x[1]))
    if len(f) > objectives:
        f[objectives] = forbidden_depth(settings, x[0], x[1])


@leaf
def _maf13(x: Floats, f: Floats, settings: Floats) -> None:
    spherical(x, f[:3], 0.0, 1.0, False)
    f[0], f[2] = f[2], f[0]
    for i in range(3):
        f[i] += uf.distance(8, x, 3 + (i + 1) % 3, 3)
    if len(f) > 3:
        further = f[0] ** 2 + f[1] ** 10 + f[2] ** 10 + uf.distance(8, x, 4, 1)
        for i in range(3, len(f)):
            f[i] = further


def _register(number: int, tags: str, departures: Sequence[str] = (), note: str = "") -> Callable[[_Factory], _Factory]:
    sizes = "3, 5, 10 and 15" if number in (8, 9, 13) else "2, 3, 5, 10 and 15"
    return register_problem(
        f"maf{number}",
        display=f"MaF{number}",
        source=(
            "Cheng, Li, Tian, Zhang, Yang, Jin and Yao, "
            '"A Benchmark Test Suite for Evolutionary Many-Objective Optimization", 2017'
        ),
        tags=["maf", "continuous", "many-objectives", *tags.split()],
        departures=departures,
        checked_against=[f"evomo's values with {sizes} objectives, at random points and near the front.{note}"],
    )


def _variables(objectives: int, given: int | None) -> int:
    variables = given or objectives + 9
    check_sizes(objectives, variables)
    return variables


@_register(1, "linear inverted")
def maf1(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A linear front, upside down.

    With m `objectives`, f_i = (1 + g)·(1 − x_1⋯x_(m−i)·(1 − x_(m−i+1))), where f_1 lacks the last factor. g is DTLZ2's.
    The `variables`, m + 9 by default, lie in [0, 1].
    """
    return Variant(flat=True, inverted=True).problem(objectives, variables or objectives + 9)


@_register(
    2,
    "concave",
    [
        "With fewer distance variables than objectives, the last objective takes them all, as in the authors' code. At "
        "the default size that happens beyond ten objectives."
    ],
)
def maf2(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """The middle of a sphere.

    It is DTLZ2, with the same `objectives` and `variables`, at x/2 + ¼. So its angles lie between π/8 and 3π/8. Each
    objective takes its g from an equal block of the distance variables, and the last one also takes the rest.
    """
    evaluate = CompiledObjectives(_maf2, objectives)
    variables = _variables(objectives, variables)

    def patch(position: Floats) -> Floats:
        return evaluate(np.column_stack([position, np.full(len(position), 0.5)]))

    def front(points: int) -> Floats:
        if objectives == 2:
            return along_curve(patch, [(0.0, 1.0)], points)
        return over_surface(patch, objectives - 1, points)

    return Problem(evaluate, np.zeros(variables), np.ones(variables), objectives, front=front)


@_register(3, "convex multimodal")
def maf3(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A convex front behind many local ones.

    It is DTLZ3, with the same `objectives` and `variables`. The last objective is squared, and the others are raised
    to the fourth power.
    """
    return Variant(rugged=True, convex=True).problem(objectives, variables or objectives + 9)


@_register(4, "convex inverted multimodal badly-scaled")
def maf4(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A stretched, upturned sphere behind local ones.

    It is 2^i·(1 + g − f_i) of DTLZ3, with the same `objectives` and `variables`.
    """
    scales = 2.0 ** np.arange(1, objectives + 1)
    return Variant(rugged=True, inverted=True).problem(objectives, variables or objectives + 9, scales)


@_register(
    5,
    "concave biased badly-scaled",
    ["The front is concave, as in the authors' code, although the paper's table calls it convex."],
)
def maf5(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A stretched sphere, covered unevenly.

    It is 2^(m−i+1)·f_i of DTLZ4, with the same m `objectives` and the same `variables`.
    """
    scales = 2.0 ** np.arange(objectives, 0, -1)
    return Variant(power=100.0).problem(objectives, variables or objectives + 9, scales)


def _curve_is_whole_front(objectives: int, variables: int) -> bool:
    """Whether MaF6's curve dominates all else.

    The hardest point to dominate has x_1 = 0, and its other angles as wide as g allows. Its f_1 must be no less than
    that of the curve's end.
    """
    g = np.geomspace(1e-6, (variables - objectives + 1) / 4, 2000)
    narrowing = math.sqrt(2) * np.cos(np.pi / 4 * (1 + 2 * g) / (1 + g))
    return bool(((1 + 100 * g) * narrowing ** (objectives - 2)).min() >= 1)


@_register(
    6,
    "concave degenerate",
    [
        "Other libraries give the curve as the front for any number of objectives. From seven on, at the default size, "
        "points far from it are Pareto-optimal too, so the front counts as unknown there. The sample `conventional` is "
        "always the curve: use it to compare with published figures."
    ],
)
def maf6(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A curve, unknown beyond six objectives.

    It is DTLZ5, with the same `objectives` and `variables`, and with the radius 1 + 100g.
    """
    evaluate = CompiledObjectives(_maf6, objectives)
    variables = _variables(objectives, variables)

    def curve(points: int = 1000 if objectives == 2 else 5050) -> Floats:
        X = np.full((max(points, 2), objectives), 0.5)
        X[:, 0] = np.linspace(0, 1, len(X))
        return evaluate(X)

    samples = {"conventional": curve}
    front = curve if _curve_is_whole_front(objectives, variables) else None
    return Problem(evaluate, np.zeros(variables), np.ones(variables), objectives, front=front, samples=samples)


@_register(7, "disconnected")
def maf7(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A front in pieces.

    It is DTLZ7, with the same `objectives` and `variables`.
    """
    return dtlz7(objectives, variables)


def _in_the_plane(objective: Callable[[Floats, Floats, Floats], None], objectives: int, constraints: int) -> Problem:
    compass = compass_of(objectives)
    evaluate = CompiledObjectives(objective, objectives, compass, constraints=constraints)

    def front(points: int) -> Floats:
        return evaluate(in_polygon(compass.reshape(-1, 2)[::2], points))[:, :objectives]

    return Problem(evaluate, [-10_000] * 2, [10_000] * 2, objectives, front=front)


@_register(8, "convex degenerate")
def maf8(objectives: ThreeOrMore = 3) -> Problem:
    """A point's distances to a polygon's vertices.

    There are m `objectives`, and vertex i lies on the unit circle at the angle π/2 − 2πi/m. The two variables lie in
    [−10,000, 10,000]. The Pareto set is the polygon.
    """
    return _in_the_plane(_maf8, objectives, 0)


@_register(
    9,
    "linear degenerate",
    [
        "The forbidden regions are a constraint, whose value is the depth of a point in them. The authors' code "
        "instead replaces such a point by a random one, and evomo allows it."
    ],
    " evomo lacks the constraint, which was checked against the regions drawn as polygons.",
)
def maf9(objectives: ThreeOrMore = 3) -> Problem:
    """A point's distances to a polygon's lines.

    It has the `objectives`, the variables and the polygon of MaF8, and line i passes through the vertices i and i + 1.
    From five objectives on, some points outside the polygon would be Pareto-optimal too. One constraint then forbids
    the regions around the places where the lines cross, so that the Pareto set is the polygon.
    """
    return _in_the_plane(_maf9, objectives, int(objectives >= 5))


def _wfg(number: int, objectives: int, variables: int | None) -> Problem:
    variables = _variables(objectives, variables)
    if number == 2 and (variables - objectives + 1) % 2:
        raise ValueError(f"variables - objectives must be odd, not {variables - objectives}")
    return wfg_problem(number, objectives, variables, objectives - 1, rounded=number == 1)


@_register(
    10,
    "convex mixed biased",
    [
        "b_flat is rounded to four decimals, as in the authors' code. Without that, no floating-point solution reaches "
        "the front. So it is easier than `wfg1`, and its values differ a little."
    ],
)
def maf10(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A convex and mixed front, with flat regions.

    It is WFG1 with m `objectives` and m − 1 position variables. There are m + 9 `variables` by default.
    """
    return _wfg(1, objectives, variables)


@_register(11, "convex disconnected multimodal non-separable")
def maf11(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A convex front in pieces.

    It is WFG2 with m `objectives` and m − 1 position variables. There are m + 9 `variables` by default.
    """
    return _wfg(2, objectives, variables)


@_register(12, "concave biased deceptive multimodal non-separable")
def maf12(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A concave front, both deceptive and multimodal.

    It is WFG9 with m `objectives` and m − 1 position variables. There are m + 9 `variables` by default.
    """
    return _wfg(9, objectives, variables)


@_register(13, "concave degenerate non-separable")
def maf13(objectives: ThreeOrMore = 3, variables: Annotated[int, Field(ge=5, le=1_000_000)] = 5) -> Problem:
    """A surface, with a Pareto set that winds.

    It has the `variables` and the distances of UF8, whose sphere it takes in the reverse order. Beyond three, each of
    the `objectives` is f_1² + f_2¹⁰ + f_3¹⁰, plus twice the mean of y_j² from j = 4 on.
    """

    def front(points: int) -> Floats:
        F = onto_sphere(simplex(3, points))
        return np.column_stack([F, *[(F ** [2, 10, 10]).sum(axis=1)] * (objectives - 3)])

    lower, upper = np.array([(0, 1)] * 2 + [(-2, 2)] * (variables - 2)).T
    return Problem(CompiledObjectives(_maf13, objectives), lower, upper, objectives, front=front)


@_register(
    14,
    "linear large-scale multimodal non-separable",
    [OUT_OF_REACH.format(when="With many objectives", surface="simplex")],
)
def maf14(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A linear front with many variables.

    It is LSMOP3 with two blocks for each of the m `objectives`. There are 20m `variables` by default.
    """
    return LargeScale(PLANAR, RASTRIGIN, ROSENBROCK, blocks=2).problem(objectives, variables or 20 * objectives)


@_register(15, "convex inverted large-scale multimodal non-separable")
def maf15(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A sphere upside down, with many variables.

    It is LSMOP8 with two blocks for each of the m `objectives`, and with 1 − s for each coordinate s of the sphere.
    There are 20m `variables` by default.
    """
    return LargeScale(INVERTED, GRIEWANK, SPHERE, blocks=2).problem(objectives, variables or 20 * objectives)
