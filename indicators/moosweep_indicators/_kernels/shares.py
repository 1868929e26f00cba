"""The weights with which HypE shares out a part of the hypervolume among the points that dominate it."""

import numpy as np

from moosweep.compiled import Floats, kernel

# Two sums that differ by more than this share are in the same order however they are rounded.
ROUNDING = 1e-9


@kernel
def shares(size: int, removals: int) -> Floats:
    """ρ_i: what each of i dominating points gets of a cell, when `removals` of `size` points are to go."""
    rho, product = np.zeros(removals + 1), 1.0
    for i in range(1, removals + 1):
        rho[i] = product / i
        if i < size:
            product *= (removals - i) / (size - i)
    return rho
