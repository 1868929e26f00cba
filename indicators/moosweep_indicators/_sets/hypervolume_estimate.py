"""Estimates of a hypervolume whose relative error does not depend on the objectives' scales.

A set dominates a union of boxes with one corner at the reference point. Along each direction from that corner the
union reaches a distance r, and its volume is proportional to the mean of r^m over directions, for m objectives.
"""

from typing import Literal

import numpy as np

from moosweep.compiled import Floats, leaf

# Evenly spread directions are within 1% up to this many objectives, for a set that fills this share of its cube.
_EVEN_UP_TO, _WELL_FILLED = 12, 0.01
_BLOCK = 8192  # directions at a time


def estimated(
    F: Floats, reference: Floats, samples: int, seed: int, method: Literal["DZ2019-MC", "Rphi-FWE+"]
) -> float:
    """The hypervolume of points that all lie inside the reference box.

    moocore's evenly spread directions are the same for every set, so similar sets get similar errors. They suit a cube,
    and each axis is stretched to make one. They miss thin boxes and the corner of a cube in many dimensions, so such a
    set gets directions of its own.
    """
    import moocore

    sides = reference - F.min(axis=0)
    cube, share = (F - reference) / sides, 0.0
    if len(sides) <= _EVEN_UP_TO:
        share = moocore.hv_approx(cube, ref=np.zeros(len(sides)), nsamples=samples, seed=seed, method=method)
    if share < _WELL_FILLED:
        share = _along_own_directions(np.unique(-cube, axis=0), samples, seed)
    return float(share * sides.prod())


def _along_own_directions(boxes: Floats, samples: int, seed: int) -> float:
    """The volume of a union of n boxes from the origin, along the directions of random points of those boxes.

    Each box gets points in proportion to its volume, so a direction's density is proportional to Σ r^m over the boxes,
    and the union is the sum of all volumes times the mean of max r^m / Σ r^m. That ratio lies between 1/n and 1.
    """
    rng, columns = np.random.default_rng(seed), boxes.T.copy()
    volumes = np.cumsum(boxes.prod(axis=1))
    scratch, total = np.empty((2, len(boxes))), 0.0
    for start in range(0, samples, _BLOCK):
        places = (np.arange(start, min(start + _BLOCK, samples)) + 0.5) / samples
        owners = boxes[np.searchsorted(volumes, places * volumes[-1])]
        total += _summed_ratios(columns, 1 / (owners * (1 - rng.random(owners.shape))), scratch[0], scratch[1])
    return float(volumes[-1] * total / samples)


@leaf
def _summed_ratios(columns: Floats, inverses: Floats, reach: Floats, power: Floats) -> float:
    """Σ over directions of max r^m / Σ r^m. Boxes come one objective a row, and directions as their reciprocals."""
    total = 0.0
    for inverse in inverses:
        reach[:] = np.inf
        for k in range(len(inverse)):
            column, factor = columns[k], inverse[k]
            for i in range(len(reach)):
                reach[i] = min(reach[i], column[i] * factor)
        farthest = 0.0
        for i in range(len(reach)):
            farthest = max(farthest, reach[i])
        for i in range(len(reach)):
            reach[i] /= farthest
        power[:] = 1.0
        for _ in range(len(inverse)):
            for i in range(len(reach)):
                power[i] *= reach[i]
        covered = 0.0
        for i in range(len(reach)):
            covered += power[i]
        total += 1 / covered
    return total
