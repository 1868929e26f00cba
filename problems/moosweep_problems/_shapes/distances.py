"""The functions g of the distance variables, which are 0 on the front."""

import math

from moosweep.compiled import Floats, leaf


@leaf
def multimodal(distance: Floats) -> float:
    total = float(len(distance))
    for value in distance:
        total += (value - 0.5) ** 2 - math.cos(20 * math.pi * (value - 0.5))
    return 100 * total


@leaf
def bowl(distance: Floats) -> float:
    total = 0.0
    for value in distance:
        total += (value - 0.5) ** 2
    return total
