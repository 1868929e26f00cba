"""HypE's fitness for two and three objectives, by sweeping slabs. All points weakly dominate the reference point."""

import numpy as np

from moosweep.compiled import Floats, Integers, Mask, ascending, first_least, insert_sorted, kernel, leaf
from moosweep_indicators._kernels.shares import ROUNDING, shares

_FIRST_GUESS = 1e-7  # the share below which a cell is at first left out


@leaf
def _total(values: Floats) -> float:
    """In two running sums, which do not wait for each other."""
    even = odd = 0.0
    for pair in range(len(values) // 2):
        even += values[2 * pair]
        odd += values[2 * pair + 1]
    return even + odd + (values[-1] if len(values) % 2 else 0.0)


@leaf
def _close_up(values: Floats) -> None:
    for i in range(len(values) - 1):
        values[i] = values[i + 1]


@leaf
def _share_slab(
    F: Floats, lines: Integers, size: int, reference: Floats, rho: Floats, depth: float, work: Floats, out: Floats
) -> None:
    """Sweep one slab from the right. The points still to the left cut it into rows, and i + 1 of them
    dominate row i. Each row gathers its shares; a point takes the rows above it, and then its cut is closed.

    `lines` lists the slab's `size` points by each of two objectives. Its last row gets, by point, how many lie below.
    """
    edges, gathered = work[0], work[1]
    for row in range(size):
        edges[row], gathered[row] = F[np.uint64(lines[1, row]), 1], 0.0
    edges[size], gathered[size], right = reference[1], 0.0, reference[0]
    for left in range(size, 0, -1):
        point, rows = np.uint64(lines[0, left - 1]), min(left, len(rho) - 1)
        width, right, y, own = right - F[point, 0], F[point, 0], F[point, 1], 0
        for row in range(rows):
            gathered[row] += width * (edges[row + 1] - edges[row]) * rho[row + 1]
        for row in range(left):
            own += edges[row] < y
        lines[2, point] = own
        if own < rows:
            out[point] += depth * _total(gathered[own:rows])
            if own:
                gathered[own - 1] += gathered[own]
            _close_up(gathered[own : rows + 1])
        _close_up(edges[own : left + 1])


@leaf
def _drop_buried(lines: Integers, size: int, depth: int) -> int:
    """Strike off the points that so many others dominate in this slab, and so in all later ones. Counts the rest."""
    count = 0
    for line in range(2):
        count = 0
        for place in range(size):
            lines[line, np.uint64(count)] = point = lines[line, place]
            count += lines[2, np.uint64(point)] < depth
    return count


@kernel
def exact_fitness(F: Floats, reference: Floats, rho: Floats, quickly: bool) -> Floats:
    """`quickly` leaves out the points that bound no cell with a share, which changes only the rounding."""
    out, work, lines = np.zeros(len(F)), np.empty((2, len(F) + 1)), np.empty((3, len(F)), np.int64)
    if F.shape[1] == 2:
        for k in range(2):
            for place, point in enumerate(ascending(F[:, k].copy())):
                lines[k, place] = point
        _share_slab(F, lines, len(F), reference, rho, 1.0, work, out)
        return out
    by_z, size = ascending(F[:, 2].copy()), 0
    for slab in range(len(F)):
        size += 1
        for k in range(2):
            insert_sorted(F, k, by_z[slab], lines[k, :size])
        depth = (F[by_z[slab + 1], 2] if slab + 1 < len(F) else reference[2]) - F[by_z[slab], 2]
        if depth > 0:
            _share_slab(F, lines, size, reference, rho, depth, work, out)
            size = _drop_buried(lines, size, len(rho)) if quickly else size
    return out


@leaf
def _is_clear(F: Floats, reference: Floats, partial: Floats, least: int, rest: float) -> bool:
    """Whether a point stays the least, though all that it dominates may add the share `rest` to its `partial` sum."""
    for k in range(len(reference)):
        rest *= reference[k] - F[least, k]
    most, rivals = (partial[least] + rest) * (1 + ROUNDING), 0
    for i in range(len(partial)):
        rivals += partial[i] <= most
    return rivals == 1


@kernel
def _least_fit(F: Floats, reference: Floats, rho: Floats) -> int:
    """Shares shrink fast with the number of dominators, so the cells with few of them mostly settle this."""
    small, depth = _FIRST_GUESS, 1
    while F.shape[1] > 2 and small > ROUNDING**2:
        while depth < len(rho) and rho[depth] > small:
            depth += 1
        if depth == len(rho):
            break
        partial = exact_fitness(F, reference, rho[:depth], True)
        least = first_least(partial)
        if _is_clear(F, reference, partial, least, rho[depth]):
            return least
        small *= small
    return first_least(exact_fitness(F, reference, rho, False))


@kernel
def thin_exactly(F: Floats, reference: Floats, keep: int, staying: int, alive: Mask) -> None:
    """Strike the least fit off `alive`, until `keep` are left. Each is rated as if all but `staying` were to go."""
    points, rows = F.copy(), np.arange(len(F))
    for size in range(len(F), keep, -1):
        least = _least_fit(points[:size], reference, shares(size, size - staying))
        alive[rows[least]] = False
        for i in range(least, size - 1):
            rows[i] = rows[i + 1]
            for k in range(len(reference)):
                points[i, k] = points[i + 1, k]
