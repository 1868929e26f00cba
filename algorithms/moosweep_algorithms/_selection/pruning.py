"""Crowding distances of a set that changes member by member, as in GDE3's pruning and SMPSO's archive."""

import numpy as np

from moosweep.compiled import Floats, Integers, Mask, first_least, kernel, leaf
from moosweep_algorithms._selection.pareto import last_front, orders_by_objective, ranks_given
from moosweep_algorithms._selection.rows import rows_inside


@leaf
def crowding_among(F: Floats, orders: Integers, inside: Mask, line: Integers, crowding: Floats) -> None:
    """Write the crowding distances of the rows that are `inside`, of which there must be one. Others get infinity.

    The ends of an objective get a finite number above all other distances. `orders` lists all rows by each objective,
    and `line` is working memory of their length.
    """
    for i in range(len(F)):
        crowding[i] = 0.0 if inside[i] else np.inf
    for k in range(len(orders)):
        count = np.uint64(0)  # unsigned indices need no test for negatives
        for member in orders[k]:
            line[count] = member
            count += np.uint64(inside[np.uint64(member)])
        first, last = line[0], line[np.int64(count) - 1]
        extent = F[last, k] - F[first, k]
        if 0 < extent < np.inf:
            for i in range(np.int64(count) - 2):
                gap = F[np.uint64(line[i + 2]), k] - F[np.uint64(line[i]), k]
                crowding[np.uint64(line[i + 1])] += gap / extent
            crowding[first] += len(orders) + 1
            crowding[last] += len(orders) + 1


@kernel
def pruned(F: Floats, keep: int) -> Integers:
    """The best fronts, and of the last one what is left when its most crowded member goes, again and again."""
    orders = orders_by_objective(F)
    ranks = ranks_given(F, orders)
    last, surplus = last_front(ranks, keep), -keep
    inside, line, crowding = np.empty(len(F), np.bool_), np.empty(len(F), np.int64), np.empty(len(F))
    for i in range(len(F)):
        inside[i] = ranks[i] == last
        surplus += ranks[i] <= last
    for _ in range(surplus):
        crowding_among(F, orders, inside, line, crowding)
        inside[first_least(crowding)] = False
    for i in range(len(F)):
        inside[i] |= ranks[i] < last
    return rows_inside(inside)
