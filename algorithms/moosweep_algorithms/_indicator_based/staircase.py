"""The staircase that Δp-DDE measures against: the edge of what some cells of a grid dominate."""

import numpy as np

from moosweep.compiled import Floats, Integers, Mask, kernel, leaf
from moosweep_indicators import utilities

MOST_NODES = 250_000  # of a grid that is searched whole: 3 to the power of 11 is within it


@leaf
def _mark_edge(covered: Mask, resolution: int, edge: Mask) -> None:
    """Spread `covered` upward along each axis of a flat grid. Then mark the nodes that have a bare one below."""
    for marking in range(2):
        stride = 1
        while stride < len(covered):
            block = stride * resolution
            for start in range(0, len(covered), block):
                below, above = covered[start : start + block - stride], covered[start + stride : start + block]
                if marking:
                    marks = edge[start + stride : start + block]
                    for i in range(len(above)):
                        marks[i] |= above[i] > below[i]
                else:
                    for i in range(len(above)):
                        above[i] |= below[i]
            stride = block


@kernel
def staircase(cells: Integers, resolution: int) -> Integers:
    """The nodes that some cell covers, and whose neighbour one step down some axis no cell covers."""
    objectives = cells.shape[1]
    covered, edge = np.zeros(resolution**objectives, np.bool_), np.zeros(resolution**objectives, np.bool_)
    for cell in cells:
        place = 0
        for k in range(objectives):
            place = place * resolution + cell[k]
        covered[place] = True
    _mark_edge(covered, resolution, edge)
    nodes, count = np.empty((edge.sum(), objectives), np.int64), 0
    for place in range(len(edge)):
        if edge[place]:
            rest = place
            for k in range(objectives - 1, -1, -1):
                rest, nodes[count, k] = divmod(rest, resolution)
            count += 1
    return nodes


def sampled_staircase(cells: Integers, resolution: int, rays: Floats) -> Integers:
    """The nodes at which rays from the origin, given one a column, first meet what the cells cover."""
    reach = utilities(cells.astype(np.float64), 1 / rays, np.zeros(len(rays))).min(axis=0)
    return distinct(np.minimum(reach * rays + 1e-9, resolution - 1).T.astype(np.int64))


def distinct(nodes: Integers) -> Integers:
    ordered = nodes[np.lexsort(nodes.T[::-1])]
    return np.asarray(ordered[np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))])
