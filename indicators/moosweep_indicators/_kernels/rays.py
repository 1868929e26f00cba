"""The volume that a point alone dominates, in polar coordinates: by how far rays from it run before they are covered.

Rays are given as `inverses`, the reciprocals of unit vectors, one a column. `work` has three rows, each with room for
the rays, and for four more than the objectives.
"""

import numpy as np

from moosweep.compiled import Floats, leaf


@leaf
def cut_by_wall(room: float, inverses: Floats, lengths: Floats) -> bool:
    """Shorten the rays that pass the reference point in one objective, and tell whether there were any."""
    cut = 0
    for ray in range(len(lengths)):
        cut += room * inverses[ray] < lengths[ray]
        lengths[ray] = min(lengths[ray], room * inverses[ray])
    return cut > 0


@leaf
def cut_by_point(
    start: Floats, other: Floats, extents: Floats, inverses: Floats, work: Floats, lengths: Floats
) -> bool:
    """The same for the rays that enter what `other` dominates. A ray must cross each gap by which that is worse.

    None does if a gap is beyond the `extents`, which may be too large.
    """
    for k in range(len(start)):
        if other[k] - start[k] > extents[k]:
            return False
    gaps, axes, reach, count = work[0], work[1], work[2], np.uint64(0)
    for k in range(len(start)):
        gaps[count], axes[count] = other[k] - start[k], k
        count += np.uint64(other[k] > start[k])
    for spare in range(4):
        gaps[np.int64(count) + spare], axes[np.int64(count) + spare] = 0.0, 0.0
    for ray in range(len(lengths)):
        reach[ray] = 0.0
    for first in range(0, np.int64(count), 4):  # four at a time, so that a ray is loaded less often
        a, b, c, d = gaps[first], gaps[first + 1], gaps[first + 2], gaps[first + 3]
        u, v = inverses[np.uint64(axes[first])], inverses[np.uint64(axes[first + 1])]
        w, z = inverses[np.uint64(axes[first + 2])], inverses[np.uint64(axes[first + 3])]
        for ray in range(len(lengths)):
            reach[ray] = max(reach[ray], max(max(a * u[ray], b * v[ray]), max(c * w[ray], d * z[ray])))
    return cut_by_wall(1.0, reach, lengths)


@leaf
def measure_extents(lengths: Floats, inverses: Floats, extents: Floats) -> None:
    """How far the rays reach in each objective, with a margin for rounding."""
    for k in range(len(extents)):
        extent = 0.0
        for ray in range(len(lengths)):
            extent = max(extent, lengths[ray] / inverses[k, ray])
        extents[k] = extent * (1 + 1e-9)


@leaf
def swept_volume(lengths: Floats, objectives: int, work: Floats) -> float:
    """The sum of the lengths to the power of the objectives, which are taken by squaring."""
    powers, squares, total = work[0], work[1], 0.0
    for ray in range(len(lengths)):
        powers[ray], squares[ray] = 1.0, lengths[ray]
    while objectives:
        for ray in range(len(lengths)):
            powers[ray] *= squares[ray] if objectives & 1 else 1.0
            squares[ray] *= squares[ray]
        objectives >>= 1
    for ray in range(len(lengths)):
        total += powers[ray]
    return total
