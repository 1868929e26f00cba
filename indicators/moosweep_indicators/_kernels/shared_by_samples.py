"""HypE's fitness by sampling. `covers` has a row for each sample, with a bit for each point that dominates it."""

import numpy as np
from numpy.typing import NDArray

from moosweep.compiled import Floats, Integers, Mask, ascending, first_least, kernel, leaf, set_bits
from moosweep_indicators._kernels.shares import ROUNDING, shares

Tallies = NDArray[np.int32]
_BITS = (1 << np.arange(32)).astype(np.int32)
_CELLS = 1024  # into which a side of the box is cut, to look up where a sample falls among the points
_CHUNK = 500  # samples that are drawn at a time, to stay in the CPU's cache


@kernel
def _ladders(F: Floats, low: Floats, sides: Floats) -> tuple[Floats, Integers, Integers]:
    """For each objective: its values in rising order, the set of the points that have the first so many of those, and
    how many lie at or below the start of each cell.
    """
    size, objectives = F.shape
    steps, starts = np.empty((objectives, size + 1)), np.empty((objectives, _CELLS), np.int64)
    sets = np.zeros(((size + 63) // 64, objectives, size + 1), np.int64)
    for k in range(objectives):
        for place, point in enumerate(ascending(F[:, k].copy())):
            steps[k, place] = F[point, k]
            for word in range(len(sets)):
                sets[word, k, place + 1] = sets[word, k, place] | (np.int64(word == point >> 6) << (point & 63))
        steps[k, size], passed = np.inf, 0
        for cell in range(_CELLS):
            while passed < size and steps[k, passed] <= low[k] + cell / _CELLS * sides[k]:
                passed += 1
            starts[k, cell] = passed
    return steps, sets, starts


@kernel
def _cover(
    steps: Floats, sets: Integers, starts: Integers, low: Floats, sides: Floats, draws: Floats, covers: Integers
) -> None:
    """A point dominates a sample if in every objective it is in the set of those that are no worse."""
    size, places = np.uint64(steps.shape[1] - 1), np.empty((len(steps), len(draws)), np.int64)
    for k in range(len(steps)):
        ladder, known, corner, side = steps[k], starts[k], low[k], sides[k]
        for s in range(len(draws)):
            value, place = corner + draws[s, k] * side, np.uint64(known[np.uint32(draws[s, k] * _CELLS)])
            while ladder[place] <= value and place < size:
                place += np.uint64(1)
            places[k, s] = k * sets.shape[2] + np.int64(place)
    for word in range(len(sets)):
        own = sets[word].ravel()
        for s in range(len(draws)):
            common = -1
            for k in range(len(steps)):
                common &= own[np.uint64(places[k, s])]
            covers[s, word] = common


def sampled_covers(F: Floats, low: Floats, high: Floats, samples: int, rng: np.random.Generator) -> Integers:
    """Of samples that are uniform in a box."""
    sides, covers = high - low, np.empty((samples, (len(F) + 63) // 64), np.int64)
    ladders = _ladders(F, low, sides)
    for first in range(0, samples, _CHUNK):
        part = covers[first : first + _CHUNK]
        _cover(*ladders, low, sides, rng.random((len(part), len(low))), part)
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


@leaf
def _tally(cover: Integers, row: Tallies) -> None:
    """Add 1 for each bit, by half words, so that twice as many fit in a vector instruction."""
    for half in range(2 * len(cover)):
        bits, own = np.int32(cover[half >> 1] >> 32 * (half & 1)), row[32 * half :]
        for bit in range(32):
            own[bit] += np.int32(bits & np.int32(_BITS[bit])) != 0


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
def _rate(table: Tallies, rho: Floats, alive: Mask, fitness: Floats) -> None:
    for i in range(len(alive)):
        fitness[i] = 0.0 if alive[i] else np.inf
    for count in range(1, len(rho)):
        share, fewer, row = rho[count], table[count - 1], table[count]
        for i in range(len(alive)):
            fitness[i] += share * np.int32(row[i] - fewer[i])


@kernel
def thin_by_samples(covers: Integers, cell: float, keep: int, staying: int, alive: Mask) -> None:
    """Strike the least fit off `alive`, until `keep` are left. Each is rated as if all but `staying` were to go.

    table[c, i] counts the samples that point i dominates with at most c - 1 others, so a removal changes one row for
    each of its samples. Near ties are settled by the sums of `sampled_fitness`, so that rounding decides nothing anew.
    """
    size, fitness = 0, np.empty(len(alive))
    for flag in alive:
        size += flag
    table, work = np.zeros((size - staying + 1, 64 * covers.shape[1]), np.int32), np.empty((3, len(covers)), np.int64)
    counts, samples, hits, live = work[0], work[1], work[2], 0
    for s in range(len(covers)):
        counts[s] = _count(covers[s])
        if 0 < counts[s] < len(table):
            samples[live], live = s, live + 1
            _tally(covers[s], table[counts[s]])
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
            if counts[s]:
                _tally(covers[s], table[counts[s]])
