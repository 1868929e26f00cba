"""A population whose non-dominated fronts are kept up to date point by point."""

from typing import NamedTuple

import numpy as np

from moosweep._core.penalties import evaluate_with_penalty
from moosweep.compiled import Evaluator, Floats, Integers, leaf
from moosweep_algorithms._draws import two_below
from moosweep_algorithms._variation import Variation, breed
from moosweep_indicators._dominance import dominates
from moosweep_indicators._sorting import insert_sorted

_INFEASIBLE = 1e150


class Pool(NamedTuple):
    """Slots for the population and its offspring."""

    X: Floats
    F: Floats
    violation: Floats
    keys: Floats  # F by column; an infeasible slot gets one huge value that grows with its violation
    ranks: Integers  # -1 for a free slot
    members: Integers  # the slots in use, by the first objective, and then the free ones
    scratch: Integers


def empty_pool(slots: int, variables: int, objectives: int) -> Pool:
    return Pool(
        X=np.zeros((slots, variables)),
        F=np.zeros((slots, objectives)),
        violation=np.zeros(slots),
        keys=np.zeros((objectives, slots)),
        ranks=np.full(slots, -1),
        members=np.arange(slots),
        scratch=np.zeros((3, slots), np.int64),
    )


@leaf
def admit(pool: Pool, size: int) -> None:
    """Take slot members[size] in among the first `size`, and push down what it dominates."""
    slot, ranks, keys = pool.members[size], pool.ranks, pool.keys
    relation, beaten, moved = pool.scratch[0], pool.scratch[1], pool.scratch[2]
    relation[:] = 0
    for k in range(len(keys)):
        key = pool.F[slot, k] if pool.violation[slot] <= 0 else _INFEASIBLE * (1 + pool.violation[slot])
        keys[k, slot] = key
        for j in range(len(ranks)):
            relation[j] |= (keys[k, j] < key) + 2 * (keys[k, j] > key)
    rank = count = 0
    for j in range(len(ranks)):
        rank = max(rank, (ranks[j] + 1) * (relation[j] == 1))
        count += (relation[j] == 2) & (ranks[j] >= 0)
    place = 0
    for j in range(len(ranks) if count else 0):
        beaten[place] = j
        place += (relation[j] == 2) & (ranks[j] >= 0)
    # A member drops one front exactly when one that has just dropped into its front dominates it.
    ranks[slot], moved[0], start, end = rank, slot, 0, 1
    while start < end:
        newest = end
        for j in beaten[:count]:
            if ranks[j] == rank:
                for mover in moved[start:end]:
                    if dominates(keys[:, mover], keys[:, j]):
                        moved[newest] = j
                        newest += 1
                        break
        start, end, rank = end, newest, rank + 1
        for j in moved[start:end]:
            ranks[j] = rank
    insert_sorted(pool.F, 0, slot, pool.members[: size + 1])


@leaf
def admit_all(pool: Pool, size: int) -> None:
    for count in range(size):
        admit(pool, count)


@leaf
def add_offspring(pool: Pool, size: int, count: int, variation: Variation, evaluator: Evaluator) -> None:
    """Breed and evaluate children of random parents, in the slots members[size : size + count]."""
    parents = pool.scratch[0, :2]
    for slot in pool.members[size : size + count]:
        first, second = two_below(variation.stream, size)
        parents[0], parents[1] = pool.members[first], pool.members[second]
        breed(variation, pool.X, parents, pool.X[slot : slot + 1])
        pool.violation[slot] = evaluate_with_penalty(evaluator, pool.X[slot], pool.F[slot])


@leaf
def worst_front(pool: Pool, size: int, front: Integers) -> int:
    """Write the last front's slots, by the first objective, and count them. If they are infeasible, one will do."""
    deepest = 0
    for j in range(len(pool.ranks)):
        deepest = max(deepest, pool.ranks[j])
    count = np.uint64(0)
    for slot in pool.members[:size]:
        front[count] = slot
        count += np.uint64(pool.ranks[np.uint64(slot)] == deepest)
    return int(np.int64(count)) if pool.violation[front[0]] <= 0 else 1


@leaf
def evict(pool: Pool, size: int, slot: int) -> None:
    """Free a slot of the last front, which changes no other rank."""
    members, place = pool.members, 0
    for j in range(size):
        place += j * (members[j] == slot)
    later = members[place:size]
    for j in range(len(later) - 1):
        later[j] = later[j + 1]
    members[size - 1], pool.ranks[slot] = slot, -1
