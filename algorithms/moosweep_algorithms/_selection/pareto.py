"""Non-dominated sorting and crowding distance (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

import numpy as np

from moosweep.compiled import Floats, Integers, ascending, kernel, leaf
from moosweep.geometry import crowding_in_fronts


@kernel
def orders_by_objective(F: Floats) -> Integers:
    """Row k lists the members by objective k."""
    columns, orders = F.T.copy(), np.empty((F.shape[1], len(F)), np.int64)
    for k in range(len(columns)):
        order = ascending(columns[k])
        for i in range(len(order)):
            orders[k, i] = order[i]
    return orders


@kernel
def successive_orders(F: Floats) -> Integers:
    """Row k lists the members by objective k, and equal ones as in row k - 1, as jMetal's repeated sort does."""
    orders, keys = np.empty((F.shape[1], len(F)), np.int64), np.empty(len(F))
    before = np.arange(len(F))
    for k in range(len(orders)):
        for i in range(len(F)):
            keys[i] = F[before[i], k]
        places = ascending(keys)
        for i in range(len(F)):
            orders[k, i] = before[places[i]]
        before = orders[k]
    return orders


@leaf
def _compare_rows(F: Floats, a: int, b: int) -> int:
    for k in range(F.shape[1]):
        if F[a, k] != F[b, k]:
            return -1 if F[a, k] < F[b, k] else 1
    return 0


@kernel
def _lexicographic(F: Floats, by_first: Integers) -> Integers:
    """Settle ties in the first objective, so that no member dominates an earlier one."""
    order = by_first.copy()
    for i in range(1, len(order)):
        place = i
        while place > 0 and _compare_rows(F, order[place - 1], order[place]) > 0:
            order[place - 1], order[place] = order[place], order[place - 1]
            place -= 1
    return order


@kernel
def ranks_given(F: Floats, by_first: Integers) -> Integers:
    """Each member's front, from 0, given the members in order of the first objective."""
    size, order = len(F), _lexicographic(F, by_first)
    ranks = np.empty(size, np.int64)
    sorted_ranks = np.empty(size)
    columns = np.empty((F.shape[1], size))
    lowest, fronts, depth = columns[0], 0, np.empty(size)
    for i in range(size):
        member = order[i]
        if i and _compare_rows(F, order[i - 1], member) == 0:
            rank = ranks[order[i - 1]]
        elif F.shape[1] == 2:  # count the fronts whose lowest second objective is no higher
            rank = 0
            for front in range(fronts):
                rank += lowest[front] <= F[member, 1]
            lowest[rank], fronts = F[member, 1], max(fronts, rank + 1)
        else:
            rank = _below_dominators(F[member], columns, sorted_ranks[:i], depth)
        ranks[member], sorted_ranks[i] = rank, rank + 1
        for k in range(1, len(columns)):
            columns[k, i] = F[member, k]
    return ranks


@leaf
def _below_dominators(f: Floats, columns: Floats, next_ranks: Floats, depth: Floats) -> int:
    """One more than the deepest rank among the earlier members that are no worse in the later objectives."""
    last, source = len(f) - 1, next_ranks
    for k in range(1, last - 1):
        for j in range(len(next_ranks)):
            depth[j] = source[j] * (columns[k, j] <= f[k])
        source = depth
    one, other = columns[last - 1], columns[last]
    a, b = f[last - 1], f[last]
    deepest = 0.0
    for j in range(len(next_ranks)):
        deepest = max(deepest, source[j] * ((one[j] <= a) & (other[j] <= b)))
    return int(deepest)


@kernel
def ranks_of(F: Floats) -> Integers:
    return ranks_given(F, ascending(F[:, 0].copy()))


@kernel
def fittest(fitness: Floats, keep: int) -> tuple[Integers, Floats]:
    kept = np.empty(keep, np.int64)
    values = np.empty(keep)
    costs = np.empty(len(fitness))
    for i in range(len(fitness)):
        costs[i] = -fitness[i]
    order = ascending(costs)
    for i in range(keep):
        kept[i], values[i] = order[i], fitness[order[i]]
    return kept, values


@kernel
def by_rank_and_crowding(F: Floats, ranks: Integers, orders: Integers, keep: int) -> tuple[Integers, Floats]:
    """NSGA-II's order as one number. A finite crowding distance is at most the number of objectives."""
    fitness, ceiling = crowding_in_fronts(F, ranks, orders), F.shape[1] + 1.0
    sizes = np.zeros(len(F), np.int64)
    for rank in ranks:
        sizes[rank] += 1
    for i in range(len(F)):  # a member that is alone in its front is at both of its ends
        fitness[i] = (min(fitness[i], ceiling) if sizes[ranks[i]] > 1 else ceiling) - 2 * ceiling * ranks[i]
    return fittest(fitness, keep)


def crowding_in(fitness: Floats, objectives: int) -> Floats:
    """The crowding distances that `by_rank_and_crowding` put into its fitness."""
    return fitness % (2 * (objectives + 1.0))


@kernel
def last_front(ranks: Integers, keep: int) -> int:
    """The rank of the front in which the `keep`-th place falls."""
    sizes = np.zeros(len(ranks), np.int64)
    for rank in ranks:
        sizes[rank] += 1
    front, total = 0, sizes[0]
    while total < keep:
        front += 1
        total += sizes[front]
    return front


@kernel
def crowded_survivors(F: Floats, orders: Integers, keep: int) -> tuple[Integers, Floats]:
    return by_rank_and_crowding(F, ranks_given(F, orders[0]), orders, keep)
