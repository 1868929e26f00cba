"""The transformations of the WFG toolkit (Huband et al., table XI), on values in [0, 1]."""

import math

from moosweep.compiled import Floats, exp, leaf, log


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
