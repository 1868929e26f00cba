"""WFG1 to WFG9: transformations of the variables, a reduction to one value an objective, then a shape."""

from collections.abc import Callable

import numpy as np
from pydantic import PositiveInt

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, kernel, leaf
from moosweep.geometry import nondominated
from moosweep_problems._fronts.sampling import (
    along_curve,
    onto_intervals,
    onto_sphere,
    over_surface,
    record_lows,
    simplex,
)
from moosweep_problems._parameters import Objectives, Variables
from moosweep_problems._shapes.surfaces import CONCAVE, DISCONNECTED, LINEAR, MIXED, apply_shape
from moosweep_problems._shapes.transformations import (
    bias_dependent,
    bias_flat,
    reduce_nonseparable,
    reduce_sum,
    shift_deceptive,
    shift_linear,
    shift_multimodal,
)

_SOURCE = (
    "Huband, Hingston, Barone and While, "
    '"A Review of Multiobjective Test Problems and a Scalable Test Problem Toolkit", 2006'
)
_FORMULA = (
    "With m `objectives`, f_i = t_m + 2i·h_i(t_1, …, t_(m−1)) for a shape h. The values t come from the variables "
    "through the toolkit's transformations, and variable j lies in [0, 2j]. The first `position` variables give the "
    "place on the front; by default there are 2(m − 1), and at least 4. The rest give the distance from it; by "
    "default there are 20, so that `variables` is `position` + 20."
)
_OUT_OF_REACH = (
    "No floating-point value of variable 3, 6, 12, 24, … is exactly at its optimum, and b_poly magnifies the last bit. "
    "At the default sizes, solutions therefore stay a little behind the front. `maf10` rounds that bit away."
)
# Each problem's summary, its transformations and its own tags.
_MEMBERS = (
    ("A convex and mixed front, with flat regions.", "s_linear, b_flat, b_poly, r_sum", "convex mixed biased"),
    ("A convex front in pieces.", "s_linear, r_nonsep, r_sum", "convex disconnected multimodal non-separable"),
    ("A linear front, unknown beyond two objectives.", "s_linear, r_nonsep, r_sum", "linear degenerate non-separable"),
    ("A concave front behind many local ones.", "s_multi, r_sum", "concave multimodal"),
    ("A concave front with deceptive optima.", "s_decept, r_sum", "concave deceptive"),
    ("A concave front, with variables that interact.", "s_linear, r_nonsep", "concave non-separable"),
    ("A concave front; distance biases position.", "b_param, s_linear, r_sum", "concave biased"),
    ("A concave front; position biases distance.", "b_param, s_linear, r_sum", "concave biased non-separable"),
    (
        "A concave front, both deceptive and multimodal.",
        "b_param, s_decept, s_multi, r_nonsep",
        "concave biased deceptive multimodal non-separable",
    ),
)


@leaf
def _bias_by_later(y: Floats, count: int, means: Floats) -> None:
    total = 0.0
    for j in range(len(y) - 1, 0, -1):
        total += y[j]
        means[j - 1] = total / (len(y) - j)
    for j in range(count):
        y[j] = bias_dependent(y[j], means[j])


@leaf
def _bias_by_earlier(y: Floats, first: int) -> None:
    total = 0.0
    for j in range(len(y)):
        value = y[j]
        if j >= first:
            y[j] = bias_dependent(value, total / j)
        total += value


@leaf
def _transform(number: int, y: Floats, position: int, rounded: bool, scratch: Floats) -> int:
    """Every transition but the last, in place. Returns how many values are left."""
    if number == 7 or number == 9:
        _bias_by_later(y, position if number == 7 else len(y) - 1, scratch)
    elif number == 8:
        _bias_by_earlier(y, position)
    if number == 4:
        for j in range(len(y)):
            y[j] = shift_multimodal(y[j], 30.0, 10.0)
    elif number == 5 or number == 9:
        for j in range(len(y)):
            y[j] = shift_deceptive(y[j]) if number == 5 or j < position else shift_multimodal(y[j], 30.0, 95.0)
    else:
        distance = y[position:]
        for j in range(len(distance)):
            distance[j] = shift_linear(distance[j])
    if number == 1:
        for j in range(len(y)):
            if j >= position:
                y[j] = np.rint(bias_flat(y[j]) * 1e4) / 1e4 if rounded else bias_flat(y[j])
            y[j] = y[j] ** 0.02
    elif number == 2 or number == 3:
        pairs = (len(y) - position) // 2
        for j in range(pairs):
            y[position + j] = reduce_nonseparable(y[position + 2 * j : position + 2 * j + 2], scratch)
        return position + pairs
    return len(y)


@kernel
def _wfg(x: Floats, f: Floats, settings: Floats) -> None:
    number, position, shape = int(settings[0]), int(settings[1]), int(settings[2])
    work = np.empty((3, len(x)))
    y, scratch, t = work[0], work[1], work[2]
    for j in range(len(x)):
        y[j] = x[j] / (2 * (j + 1))
    left = _transform(number, y, position, len(settings) > 3, scratch)
    size = position // (len(f) - 1)
    for i in range(len(f)):
        group = y[i * size : (i + 1) * size if i < len(f) - 1 else left]
        t[i] = (
            reduce_nonseparable(group, scratch)
            if number == 6 or number == 9
            else reduce_sum(group, i * size, number == 1)
        )
    apply_shape(t, shape, f)


def _front(shape: int, objectives: int) -> Callable[[int], Floats] | None:
    def surface(position: Floats) -> Floats:
        F = np.empty((len(position), objectives))
        for t, f in zip(np.pad(position, [(0, 0), (0, 1)]), F, strict=True):
            apply_shape(t, shape, f)
        return F

    def sample(points: int) -> Floats:
        pieces = record_lows(lambda x: -x * np.cos(5 * np.pi * x) ** 2) if shape == DISCONNECTED else [(0.0, 1.0)]
        if objectives == 2:
            return along_curve(lambda x: surface(x[:, None]), pieces, points)
        if shape == CONCAVE:
            return onto_sphere(simplex(objectives, points)) * _scales(objectives)

        def in_pieces(u: Floats) -> Floats:
            return surface(np.column_stack([onto_intervals(u[:, 0], pieces), u[:, 1:]]))

        F = over_surface(in_pieces, objectives - 1, points)
        return F[nondominated(F)]  # rounding lets a few points on the edges dominate each other

    # WFG3's front was meant to be a line, but beyond two objectives it has further parts of no known form.
    return None if shape == LINEAR and objectives > 2 else sample


def _scales(count: int) -> Floats:
    return 2 * np.arange(1, count + 1, dtype=np.float64)


def wfg_problem(number: int, objectives: int, variables: int, position: int, *, rounded: bool = False) -> Problem:
    """`rounded` gives MaF's form of WFG1, which keeps four decimals of b_flat."""
    shape = {1: MIXED, 2: DISCONNECTED, 3: LINEAR}.get(number, CONCAVE)
    scales = _scales(objectives)
    return Problem(
        CompiledObjectives(_wfg, objectives, [number, position, shape, *([1] if rounded else [])]),
        np.zeros(variables),
        _scales(variables),
        objectives,
        front=_front(shape, objectives),
        project=(lambda F: onto_sphere(F / scales) * scales) if shape == CONCAVE else None,
    )


def _define(number: int, description: str) -> Callable[..., Problem]:
    def wfg(
        objectives: Objectives = 3,
        variables: Variables | None = None,
        position: PositiveInt | None = None,
    ) -> Problem:
        position = position or max(2 * (objectives - 1), 4)
        variables = variables or position + 20
        if position % (objectives - 1):
            raise ValueError(f"position must be a multiple of objectives - 1 = {objectives - 1}, not {position}")
        if variables <= position:
            raise ValueError(f"variables must be more than position = {position}, not {variables}")
        if number in (2, 3) and (variables - position) % 2:
            raise ValueError(f"variables - position must be even, not {variables - position}")
        return wfg_problem(number, objectives, variables, position)

    wfg.__doc__ = description
    return wfg


for _number, (_summary, _steps, _tags) in enumerate(_MEMBERS, 1):
    register_problem(
        f"wfg{_number}",
        display=f"WFG{_number}",
        source=_SOURCE,
        tags=["wfg", "continuous", "many-objectives", *_tags.split()],
        departures=[_OUT_OF_REACH] if _number == 1 else [],
        checked_against=["pymoo's values and bounds with 2, 3, 5 and 10 objectives, at 200 random points."],
    )(_define(_number, f"{_summary}\n\n{_FORMULA}\n\nIts transformations, in order: {_steps}."))
