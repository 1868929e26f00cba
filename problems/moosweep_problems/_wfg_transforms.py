"""The transformations and shapes of the WFG toolkit (Huband et al., tables X and XI), on values in [0, 1]."""

import math

from moosweep.compiled import Floats, leaf
from moosweep.compiled._elementary import exp, log

CONCAVE, MIXED, DISCONNECTED, LINEAR = range(4)


@leaf
def unit(value: float) -> float:
    """Undo rounding past the ends."""
    return min(max(value, 0.0), 1.0)


@leaf
def shift_linear(y: float) -> float:
    return abs(y - 0.35) / (0.35 if y <= 0.35 else 0.65)


@leaf
def shift_deceptive(y: float) -> float:
    a, b, c = 0.35, 0.001, 0.05
    left = math.floor(y - a + b) * (1 - c + (a - b) / b) / (a - b)
    right = math.floor(a + b - y) * (1 - c + (1 - a - b) / b) / (1 - a - b)
    return unit(1 + (abs(y - a) - b) * (left + right + 1 / b))


@leaf
def shift_multimodal(y: float, minima: float, hill: float) -> float:
    offset = abs(y - 0.35) / (0.7 if y <= 0.35 else -1.3)
    return unit((1 + math.cos((4 * minima + 2) * math.pi * (0.5 - offset)) + 4 * hill * offset**2) / (hill + 2))


@leaf
def bias_flat(y: float) -> float:
    a, b, c = 0.8, 0.75, 0.85
    return unit(a * y / b if y < b else a + (1 - a) * (y - c) / (1 - c) if y > c else a)


@leaf
def bias_dependent(y: float, u: float) -> float:
    a, b, c = 0.98 / 49.98, 0.02, 50.0
    power = b + (c - b) * (a - (1 - 2 * u) * abs(math.floor(0.5 - u) + a))
    return unit(exp(power * log(y))) if y > 0 else 0.0


@leaf
def reduce_sum(y: Floats, first: int, weighted: bool) -> float:
    """The mean of a group that starts at variable `first`; weighted by 2j, for WFG1."""
    total = weights = 0.0
    for j in range(len(y)):
        weight = 2.0 * (first + j + 1) if weighted else 1.0
        total += weight * y[j]
        weights += weight
    return unit(total / weights)


@leaf
def reduce_nonseparable(y: Floats, gaps: Floats) -> float:
    """r_nonsep with its degree equal to the group's size, as all nine problems use it. `gaps` is scratch."""
    size = len(y)
    gaps = gaps[:size]
    gaps[:] = 0.0
    for value in y:
        for j in range(size):
            gaps[j] += abs(y[j] - value)
    total = 0.0
    for j in range(size):
        total += y[j] + gaps[j]
    half = (size + 1) // 2
    return unit(total / (half * (1 + 2 * size - 2 * half)))


@leaf
def apply_shape(t: Floats, shape: int, f: Floats) -> None:
    """Objectives from the position t[:-1] and the distance t[-1]."""
    last = len(f) - 1
    distance, product = t[last], 1.0
    for j in range(last):
        x = t[j] if shape != LINEAR or j == 0 else distance * (t[j] - 0.5) + 0.5
        sine, cosine = math.sin(x * math.pi / 2), math.cos(x * math.pi / 2)
        if shape == CONCAVE:
            own, passed = cosine, sine
        elif shape == LINEAR:
            own, passed = 1 - x, x
        else:
            own, passed = 1 - sine, 1 - cosine
        f[last - j] = product * own
        product *= passed
    f[0] = product
    if shape == MIXED:
        f[last] = unit(1 - t[0] - math.cos(10 * math.pi * t[0] + math.pi / 2) / (10 * math.pi))
    elif shape == DISCONNECTED:
        f[last] = 1 - t[0] * math.cos(5 * math.pi * t[0]) ** 2
    for i in range(len(f)):
        f[i] = distance + 2 * (i + 1) * f[i]
