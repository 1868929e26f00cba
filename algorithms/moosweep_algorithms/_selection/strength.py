"""SPEA2's fitness and environmental selection (Zitzler, Laumanns and Thiele, 2001).

Of two members, the one with the smaller violation dominates, and with equal violations their objectives decide. So
violations that are all 0 give plain Pareto dominance.
"""

import numpy as np

from moosweep.compiled import Floats, Integers, ascending, kernel, leaf, set_bits
from moosweep_algorithms._selection.neighbours import kth_distances, truncate
from moosweep_algorithms._selection.pareto import orders_by_objective
from moosweep_algorithms._selection.rows import rows_inside


@leaf
def _compare(keys: Floats, order: Integers, word: int, no_better: Integers, worse: Integers) -> None:
    """Narrow each member's set of those that are no better, and widen its set of the worse, by one more key.

    A set is a word with a bit for each of the members from 64·word on.
    """
    passed, before, level = 0, 0, -np.inf
    for member in order:
        before, level = passed if keys[np.uint64(member)] > level else before, keys[np.uint64(member)]
        no_better[np.uint64(member)] &= ~before
        passed |= np.int64(member >> 6 == word) << (member & 63)
    passed, before, level = 0, 0, np.inf
    for member in order[::-1]:
        before, level = passed if keys[np.uint64(member)] < level else before, keys[np.uint64(member)]
        worse[np.uint64(member)] |= before
        passed |= np.int64(member >> 6 == word) << (member & 63)


@kernel
def raw_fitness(F: Floats, violation: Floats, orders: Integers) -> Floats:
    """R: the summed strengths of each member's dominators. A member's strength is how many it dominates."""
    size, columns, constrained = len(F), F.T.copy(), False
    for i in range(size):
        constrained |= violation[i] != violation[0]
    by_violation = ascending(violation) if constrained else orders[0, :0]
    beaten, no_better = np.zeros(((size + 63) // 64, size), np.int64), np.empty(size, np.int64)
    strength, raw = np.zeros(size), np.zeros(size)
    for word in range(len(beaten)):
        worse = beaten[word]
        no_better[:] = -1
        for k in range(len(columns)):
            _compare(columns[k], orders[k], word, no_better, worse)
        for i in range(size):
            worse[i], no_better[i] = worse[i] & no_better[i], -1
        _compare(violation, by_violation, word, no_better, worse)
        for i in range(size):
            worse[i] &= no_better[i]
            strength[i] += set_bits(worse[i])
    for word in range(len(beaten)):
        for i in range(size):
            bits = beaten[word, i]
            while bits:
                raw[np.uint64(64 * word + set_bits(~bits & (bits - 1)))] += strength[i]
                bits &= bits - 1
    return raw


@kernel
def strength_survivors(F: Floats, violation: Floats, keep: int) -> tuple[Integers, Floats]:
    """SPEA2's environmental selection: the indices of `keep` rows, from 1 to all, and -(R + D) of each.

    The non-dominated stay. If they are too many they are truncated, and if too few, the fittest others join them.
    D is 1/(σ + 2), where σ is the distance to the k-th nearest other row and k = ⌊√rows⌋. The paper's fitness is
    negated, so that larger is better, as tournaments expect.
    """
    orders = orders_by_objective(F)
    raw, line, front = raw_fitness(F, violation, orders), np.empty(len(F), np.int64), 0
    for member in orders[0]:
        line[front] = member
        front += raw[member] == 0
    limit, candidates = 0.0 if front >= keep else raw[ascending(raw)[keep - 1]], np.empty(len(F), np.bool_)
    for i in range(len(F)):
        candidates[i] = raw[i] <= limit  # as D < 1, no other can get a place
    if front > keep:
        truncate(F, line[:front], keep, candidates)
    distances = kth_distances(F, orders[0], candidates, min(int(np.sqrt(len(F))), len(F) - 1))
    members = rows_inside(candidates)
    costs = np.empty(len(members))
    for i in range(len(members)):
        costs[i] = raw[members[i]] + 1 / (np.sqrt(distances[members[i]]) + 2)
    kept, fitness = ascending(costs)[:keep], np.empty(keep)
    for i in range(keep):
        kept[i], fitness[i] = members[kept[i]], -costs[kept[i]]
    return kept, fitness
