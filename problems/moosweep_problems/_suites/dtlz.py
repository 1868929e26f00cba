"""DTLZ1 to DTLZ7. With m objectives, the first m - 1 variables give the position and the rest the distance."""

import functools
import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PositiveFloat

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep.geometry import nondominated
from moosweep_problems._fronts.sampling import (
    along_curve,
    grid,
    onto_intervals,
    onto_sphere,
    over_surface,
    record_lows,
    simplex,
)
from moosweep_problems._fronts.thinning import thinned_grid
from moosweep_problems._parameters import Objectives, Variables, check_sizes
from moosweep_problems._shapes.distances import bowl, multimodal
from moosweep_problems._shapes.surfaces import planar, rippled, spherical

_register = functools.partial(
    register_problem,
    source=(
        'Deb, Thiele, Laumanns and Zitzler, "Scalable Test Problems for Evolutionary Multiobjective Optimization", 2005'
    ),
    checked_against=["pymoo's values and bounds with 2, 3, 5 and 10 objectives, at 200 random points."],
)
_Objective = Callable[[Floats, Floats, Floats], None]


@leaf
def _dtlz1(x: Floats, f: Floats, settings: Floats) -> None:
    planar(x, f, 0.5 * (1 + multimodal(x[len(f) - 1 :])))


@leaf
def _dtlz2(x: Floats, f: Floats, settings: Floats) -> None:
    spherical(x, f, bowl(x[len(f) - 1 :]), settings[0], False)


@leaf
def _dtlz3(x: Floats, f: Floats, settings: Floats) -> None:
    spherical(x, f, multimodal(x[len(f) - 1 :]), 1.0, False)


@leaf
def _dtlz5(x: Floats, f: Floats, settings: Floats) -> None:
    spherical(x, f, bowl(x[len(f) - 1 :]), 1.0, True)


@leaf
def _dtlz6(x: Floats, f: Floats, settings: Floats) -> None:
    g = 0.0
    for value in x[len(f) - 1 :]:
        g += value**0.1
    spherical(x, f, g, 1.0, True)


@leaf
def _dtlz7(x: Floats, f: Floats, settings: Floats) -> None:
    last = len(f) - 1
    total = 0.0
    for value in x[last:]:
        total += value
    rippled(x, f, 2 + 9 * total / (len(x) - last))


def _problem(
    evaluate: CompiledObjectives, objectives: int, variables: int, upper: float = 1.0, **front: Any
) -> Problem:
    check_sizes(objectives, variables)
    return Problem(evaluate, np.zeros(variables), np.full(variables, upper), objectives, **front)


def _jmetal(
    evaluate: CompiledObjectives, objectives: int, steps: Floats, optimum: float, count: int | None = None
) -> dict[str, Callable[[], Floats]]:
    """jMetal's three-objective fronts are grids over the position variables.

    Its 4,000 points on DTLZ3 and DTLZ4 are a part of such a grid, so those two get stand-ins.
    """

    def sample() -> Floats:
        F = evaluate(np.pad(grid(steps, 2), [(0, 0), (0, 1)], constant_values=optimum))
        if count:
            return F[np.random.default_rng(0).choice(len(F), count, replace=False)]
        return F if optimum else F[nondominated(F)]

    return {"jmetal": sample} if objectives == 3 else {}


def _sphere(objective: _Objective, objectives: int, variables: int | None, power: float = 1.0) -> Problem:
    # DTLZ3's stand-in is a part of DTLZ2's grid. DTLZ4's has the span of jMetal's file, which ends at x = 0.999.
    steps = np.arange(100) / 100 if power == 1 else np.arange(937, 1000) / 1000
    on_front = CompiledObjectives(_dtlz2, 3, [power])
    samples = _jmetal(on_front, objectives, steps, 0.5, 4000 if objective is _dtlz3 else None)
    if samples and (objective is _dtlz3 or power != 1):
        # On DTLZ4, every step under 0.8 gives the point of step 0, to within 1e-9.
        whole = steps if power == 1 else np.append(0, np.arange(800, 1000)) / 1000
        samples["jmetal-thinned"] = functools.partial(thinned_grid, on_front, whole)
    return _problem(
        CompiledObjectives(objective, objectives, [power]),
        objectives,
        variables or objectives + 9,
        front=lambda points: onto_sphere(simplex(objectives, points)),
        samples=samples,
        project=onto_sphere,
    )


def _degenerate(objective: _Objective, objectives: int, variables: int | None) -> Problem:
    def arc(points: int) -> Floats:
        angle = np.linspace(0, np.pi / 2, points)
        base = np.cos(angle) / math.sqrt(objectives - 1)
        return np.column_stack([*[base] * (objectives - 1), np.sin(angle)])

    # Beyond three objectives the front is more than this curve, and has no known closed form.
    front = arc if objectives <= 3 else None
    return _problem(CompiledObjectives(objective, objectives), objectives, variables or objectives + 9, front=front)


@_register("dtlz1", display="DTLZ1", tags=["dtlz", "continuous", "many-objectives", "linear", "multimodal"])
def dtlz1(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A linear front behind many local ones.

    With m `objectives`, f_i = ½·(1 + g)·x_1⋯x_(m−i)·(1 − x_(m−i+1)), where f_1 lacks the last factor. g = 100·Σ (1 + (x
    − ½)² − cos(20π·(x − ½))) over x_m, …, x_n. The n `variables`, m + 4 by default, lie in [0, 1].
    """
    evaluate = CompiledObjectives(_dtlz1, objectives)
    return _problem(
        evaluate,
        objectives,
        variables or objectives + 4,
        front=lambda points: simplex(objectives, points) / 2,
        samples=_jmetal(evaluate, objectives, np.arange(100) / 100, 0.5),
        project=lambda F: F / (2 * F.sum(axis=1, keepdims=True)),
    )


@_register("dtlz2", display="DTLZ2", tags=["dtlz", "continuous", "many-objectives", "concave"])
def dtlz2(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A spherical front.

    With m `objectives`, f_i = (1 + g)·cos θ_1⋯cos θ_(m−i)·sin θ_(m−i+1), where f_1 lacks the sine. θ_j = x_j·π/2, and g
    = Σ (x − ½)² over x_m, …, x_n. The n `variables`, m + 9 by default, lie in [0, 1].
    """
    return _sphere(_dtlz2, objectives, variables)


@_register("dtlz3", display="DTLZ3", tags=["dtlz", "continuous", "many-objectives", "concave", "multimodal"])
def dtlz3(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ2's front behind many local ones.

    It is DTLZ2, with the same `objectives` and `variables`, and with the g of DTLZ1.
    """
    return _sphere(_dtlz3, objectives, variables)


@_register("dtlz4", display="DTLZ4", tags=["dtlz", "continuous", "many-objectives", "concave", "biased"])
def dtlz4(objectives: Objectives = 3, variables: Variables | None = None, alpha: PositiveFloat = 100.0) -> Problem:
    """DTLZ2's front, covered unevenly.

    It is DTLZ2, with the same `objectives` and `variables`, and with θ_j = x_j^α·π/2, where α is `alpha`.
    """
    return _sphere(_dtlz2, objectives, variables, alpha)


@_register("dtlz5", display="DTLZ5", tags=["dtlz", "continuous", "many-objectives", "degenerate"])
def dtlz5(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """A curve, unknown beyond three objectives.

    It is DTLZ2, with the same `objectives` and `variables`, and with θ_j = π·(1 + 2g·x_j)/(4·(1 + g)) from j = 2 on.
    """
    return _degenerate(_dtlz5, objectives, variables)


@_register("dtlz6", display="DTLZ6", tags=["dtlz", "continuous", "many-objectives", "degenerate", "biased"])
def dtlz6(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
    """DTLZ5's front, harder to reach.

    It is DTLZ5, with the same `objectives` and `variables`, and with g = Σ x^0.1 over x_m, …, x_n. Its front is not
    known beyond three objectives.
    """
    return _degenerate(_dtlz6, objectives, variables)


def _dip(x: Floats) -> Floats:
    return np.asarray(-x * (1 + np.sin(3 * np.pi * x)))


@_register("dtlz7", display="DTLZ7", tags=["dtlz", "continuous", "many-objectives", "disconnected"])
def dtlz7(
    objectives: Objectives = 3, variables: Variables | None = None, upper: Annotated[float, Field(ge=1, le=10)] = 1.0
) -> Problem:
    """A front in pieces.

    With m `objectives`, f_i = x_i for i under m, and f_m = m·(1 + g) − Σ f_i·(1 + sin(3π·f_i)) over those i. g = 1 +
    9·mean(x_m, …, x_n). The n `variables`, m + 19 by default, lie between 0 and `upper`.
    """

    def lifted(position: Floats) -> Floats:
        return np.column_stack([position, 2 * objectives + _dip(position).sum(axis=1)])

    def front(points: int) -> Floats:
        pieces = record_lows(_dip, upper)
        if objectives == 2:
            return along_curve(lambda x: lifted(x[:, None]), pieces, points)
        return over_surface(lambda u: lifted(onto_intervals(u, pieces)), objectives - 1, points)

    def r_metric() -> Floats:
        """The R-metric paper's sample, which lies 3 under the true front. It serves only to reproduce that paper."""
        F: Floats = lifted(grid(np.linspace(0, 1, 100), 2)) - np.array([0, 0, 3])
        return F[nondominated(F)]

    evaluate = CompiledObjectives(_dtlz7, objectives)
    samples = _jmetal(evaluate, objectives, np.arange(51) / 50, 0.0)
    if objectives == 3:
        samples["r-metric"] = r_metric
    return _problem(evaluate, objectives, variables or objectives + 19, upper, front=front, samples=samples)
