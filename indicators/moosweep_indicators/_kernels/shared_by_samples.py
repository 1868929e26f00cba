"""HypE's fitness by sampling. `covers` has a row of words for each sample, with a bit for each point that dominates it."""

import numpy as np

from moosweep.compiled import Floats, Integers, Mask, ascending, first_least, kernel, leaf, set_bits
from moosweep_indicators._kernels.shares import ROUNDING, shares

_CHUNK = 1000  # samples that are drawn at a time, to stay in the CPU's cache


@kernel
def _ladders(F: Floats) -> tuple[Floats, Integers]:
    """Each objective's values in rising order, and for each count the set of the points that have the first so many."""
    length = 1
    while length <= len(F):
        length *= 2
    steps, sets = np.empty((F.shape[1], length)), np.zeros((F.shape[1], len(F) + 1, (len(F) + 63) // 64), np.int64)
    for k in range(len(steps)):
        for place, point in enumerate(ascending(F[:, k].copy())):
            steps[k, place] = F[point, k]
            for word in range(sets.shape[2]):
                sets[k, place + 1, word] = sets[k, place, word] | (np.int64(word == point >> 6) << (point & 63))
        for place in range(len(F), length):
            steps[k, place] = np.inf
    return steps, sets


@leaf
def _cover(
    steps: Floats, sets: Integers, low: Floats, sides: Floats, draws: Floats, work: Integers, covers: Integers
) -> None:
    """A point dominates a sample if it is in the sample's set for every objective. Those are found by bisection."""
    for k in range(len(steps)):
        ladder, half = steps[k], steps.shape[1] // 2
        for s in range(len(draws)):
            draws[s, k], work[s] = low[k] + draws[s, k] * sides[k], 0
        while half:
            for s in range(len(draws)):
                work[s] += half * (ladder[np.uint64(work[s] + half - 1)] <= draws[s, k])
            half //= 2
        for word in range(covers.shape[1]):
            for s in range(len(draws)):
                covers[s, word] &= sets[k, np.uint64(min(work[s], sets.shape[1] - 1)), word]


def sampled_covers(F: Floats, low: Floats, high: Floats, samples: int, rng: np.random.Generator) -> Integers:
    """Of samples that are uniform in a box."""
    steps, sets = _ladders(F)
    covers, work = np.full((samples, sets.shape[2]), -1), np.empty(_CHUNK, np.int64)
    for first in range(0, samples, _CHUNK):
        part = covers[first : first + _CHUNK]
        _cover(steps, sets, low, high - low, rng.random((len(part), len(low))), work, part)
    return covers


@leaf
def _count(cover: Integers) -> int:
    count = 0
    for word in range(len(cover)):
        count += set_bits(cover[word])
    return count


@leaf
def _add_to_each(cover: Integers, amount: float, out: Floats) -> None:
    for word in range(len(cover)):
        bits, own = np.uint64(cover[word]), out[64 * word :]
        for bit in range(64 if bits else 0):
            own[bit] += amount if (bits >> np.uint64(bit)) & np.uint64(1) else 0.0


@kernel
def sampled_fitness(covers: Integers, rho: Floats) -> Floats:
    """For each bit, the summed shares of the samples that have it."""
    out = np.zeros(64 * covers.shape[1])
    for cover in covers:
        count = _count(cover)
        if count < len(rho):
            _add_to_each(cover, rho[count], out)
    return out


@leaf
def _fitness_of(point: int, covers: Integers, counts: Integers, samples: Integers, rho: Floats) -> float:
    """One entry of `sampled_fitness`, where only the listed `samples` have a share."""
    total = 0.0
    for s in samples:
        total += rho[np.uint64(counts[np.uint64(s)])] * ((covers[np.uint64(s), point >> 6] >> (point & 63)) & 1)
    return total


@leaf
def _rate(table: Floats, rho: Floats, alive: Mask, fitness: Floats) -> None:
    for i in range(len(alive)):
        fitness[i] = 0.0 if alive[i] else np.inf
    for count in range(1, len(rho)):
        share, fewer, row = rho[count], table[count - 1], table[count]
        for i in range(len(alive)):
            fitness[i] += share * (row[i] - fewer[i])


@kernel
def thin_by_samples(covers: Integers, cell: float, keep: int, staying: int, alive: Mask) -> None:
    """Strike the least fit off `alive`, until `keep` are left. Each is rated as if all but `staying` were to go.

    table[c, i] counts the samples that point i dominates with at most c - 1 others, so a removal changes one row for
    each of its samples. Near ties are settled by the sums of `sampled_fitness`, so that rounding decides nothing anew.
    """
    size, fitness = 0, np.empty(len(alive))
    for flag in alive:
        size += flag
    table, work = np.zeros((size - staying + 1, 64 * covers.shape[1])), np.empty((3, len(covers)), np.int64)
    counts, samples, hits, live = work[0], work[1], work[2], 0
    for s in range(len(covers)):
        counts[s] = _count(covers[s])
        if 0 < counts[s] < len(table):
            samples[live], live = s, live + 1
            _add_to_each(covers[s], 1.0, table[counts[s]])
    for count in range(1, len(table)):
        for i in range(len(alive)):
            table[count, i] += table[count - 1, i]
    for left in range(size, keep, -1):
        rho = shares(left, left - staying)
        _rate(table, rho, alive, fitness)
        least = first_least(fitness)
        near, rivals = fitness[least] * (1 + ROUNDING), 0
        for i in range(len(alive)):
            rivals += fitness[i] <= near
        if rivals > 1 and near > 0:
            for i in range(len(alive)):
                fitness[i] = (
                    cell * _fitness_of(i, covers, counts, samples[:live], rho) if fitness[i] <= near else np.inf
                )
            least = first_least(fitness)
        alive[least], listed, live, hit = False, live, 0, 0
        for s in samples[:listed]:
            own = (covers[np.uint64(s), least >> 6] >> (least & 63)) & 1
            counts[np.uint64(s)] -= own
            samples[np.uint64(live)] = hits[np.uint64(hit)] = s
            live, hit = live + (counts[np.uint64(s)] < len(rho) - 1), hit + own
        for s in hits[:hit]:
            _add_to_each(covers[s], 1.0 if counts[s] else 0.0, table[counts[s]])
