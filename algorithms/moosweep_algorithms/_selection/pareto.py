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


@leaf
def _rank_in_plane(F: Floats, order: Integers, lowest: Floats, ranks: Integers) -> None:
    """With two objectives, a member lies behind each front whose lowest second objective so far is no higher."""
    fronts = 0
    for i in range(len(order)):
        member, rank = np.uint64(order[i]), 0
        for front in range(fronts):
            rank += lowest[front] <= F[member, 1]
        if i and _compare_rows(F, order[i - 1], order[i]) == 0:
            rank = ranks[order[i - 1]]
        ranks[member], lowest[np.uint64(rank)], fronts = rank, F[member, 1], max(fronts, rank + 1)


@leaf
def _find_no_worse(F: Floats, orders: Integers, bits: Integers, no_worse: Integers) -> None:
    """For each member, the set of those with `bits` that are no worse in any objective but the first."""
    for i in range(len(F)):
        no_worse[i] = -1
    for k in range(1, len(orders)):
        passed, worse, level = 0, 0, np.inf
        for place in range(len(F) - 1, -1, -1):
            member = np.uint64(orders[k, np.uint64(place)])
            worse, level = passed if F[member, k] < level else worse, F[member, k]
            no_worse[member] &= ~worse
            passed |= bits[member]


@kernel
def _rank_by_sets(F: Floats, orders: Integers, order: Integers, ranks: Integers) -> None:
    """Members are settled 64 at a time, with a bit for each. These then push down all that they dominate."""
    work = np.zeros((3, len(F) + 1), np.int64)
    bits, no_worse, fronts = work[0], work[1], work[2]
    for first in range(0, len(F), 64):
        last, deepest = min(first + 64, len(F)), -1
        for i in range(first, last):
            bits[order[i]] = 1 << (i - first)
        _find_no_worse(F, orders, bits, no_worse)
        for i in range(first, last):
            member = np.uint64(order[i])
            rank = ranks[member]
            for front in range(rank, deepest + 1):
                rank = front + 1 if fronts[np.uint64(front)] & no_worse[member] else rank
            if i and _compare_rows(F, order[i - 1], order[i]) == 0:
                rank = ranks[order[i - 1]]
            fronts[np.uint64(rank)] |= bits[member]
            ranks[member], bits[member], no_worse[member], deepest = rank, 0, 0, max(deepest, rank)
        for i in range(first):
            no_worse[np.uint64(order[i])] = 0
        for front in range(deepest + 1):
            settled, fronts[front] = fronts[front], 0
            for i in range(len(F) if settled and last < len(F) else 0):
                ranks[i] = max(ranks[i], front + 1 if no_worse[i] & settled else 0)


@kernel
def ranks_given(F: Floats, orders: Integers) -> Integers:
    """Each member's front, from 0, given the members in the order of each objective."""
    order, ranks = _lexicographic(F, orders[0]), np.zeros(len(F), np.int64)
    if F.shape[1] == 2:
        _rank_in_plane(F, order, np.empty(len(F)), ranks)
    else:
        _rank_by_sets(F, orders, order, ranks)
    return ranks


@kernel
def ranks_of(F: Floats) -> Integers:
    return ranks_given(F, orders_by_objective(F))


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


@leaf
def crowding_in(fitness: float, objectives: int) -> float:
    """The crowding distance that `by_rank_and_crowding` put into a fitness."""
    step = 2 * (objectives + 1.0)
    return fitness - step * float(np.floor(fitness / step))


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
    return by_rank_and_crowding(F, ranks_given(F, orders), orders, keep)
