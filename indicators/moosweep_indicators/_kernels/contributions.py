"""Each point's exclusive share of the hypervolume, as selection needs it: inside compiled loops."""

from typing import NamedTuple

import numpy as np

from moosweep.compiled import Floats, Integers, ascending, first_least, insert_sorted, kernel, leaf, set_bits
from moosweep_indicators._kernels.rays import cut_by_point, cut_by_wall, measure_extents, swept_volume

EXACT_UP_TO = 3  # objectives


@leaf
def _add_exclusive_areas(F: Floats, by_first: Integers, reference: Floats, depth: float, out: Floats) -> None:
    """Add `depth` times the area in the first two objectives that each listed point dominates alone."""
    owner, best, second, left = -1, reference[1], reference[1], 0.0
    for i in by_first:
        x, y = F[i, 0], F[i, 1]
        if y < second:
            if owner >= 0:
                out[owner] += depth * (x - left) * (second - best)
            left = x
            if y < best:
                owner, best, second = i, y, best
            else:
                second = y
    if owner >= 0:
        out[owner] += depth * (reference[0] - left) * (second - best)


@kernel
def _measure_rays(F: Floats, p: int, reference: Floats, inverses: Floats, lengths: Floats, extents: Floats) -> float:
    """Find how far each ray from row p runs before another row covers it, and return the volume that they sweep.

    The nearest rows go first, after which most others lie beyond the rays' extents.
    """
    work, gaps = _room_for(inverses), np.empty(len(F))
    for ray in range(len(lengths)):
        lengths[ray] = np.inf
    for k in range(len(reference)):
        extents[k] = np.inf
        cut_by_wall(reference[k] - F[p, k], inverses[k], lengths)
    for q in range(len(F)):
        gap = 0.0
        for k in range(len(reference)):
            gap = max(gap, F[q, k] - F[p, k])
        gaps[q] = gap
    for done, q in enumerate(ascending(gaps)):
        if q != p:
            cut_by_point(F[p], F[q], extents, inverses, work, lengths)
        if done == len(reference):
            measure_extents(lengths, inverses, extents)
    return swept_volume(lengths, len(reference), work)


@kernel
def _room_for(inverses: Floats) -> Floats:
    return np.empty((3, max(inverses.shape[1], inverses.shape[0] + 4)))


@kernel
def exclusive_volumes(F: Floats, reference: Floats, inverses: Floats) -> Floats:
    """A kernel for the volume that each row of F dominates and no other row does, up to `reference`.

    Every row must dominate the reference. The volumes are exact for two and three objectives. Beyond, they are
    estimated in polar coordinates along `inverses`, from `ray_inverses`, and are right up to one common factor.

    >>> rays = ray_inverses(2, 1, np.random.default_rng(1))
    >>> exclusive_volumes(np.array([[0.0, 2.0], [1.0, 0.0]]), np.array([3.0, 3.0]), rays).tolist()
    [1.0, 4.0]
    """
    out = np.zeros(len(F))
    if F.shape[1] == 2:
        _add_exclusive_areas(F, ascending(F[:, 0].copy()), reference, 1.0, out)
    elif F.shape[1] == 3:
        by_third, by_first = ascending(F[:, 2].copy()), np.empty(len(F), np.int64)
        for slab in range(len(F)):
            insert_sorted(F, 0, by_third[slab], by_first[: slab + 1])
            top = F[by_third[slab + 1], 2] if slab + 1 < len(F) else reference[2]
            _add_exclusive_areas(F, by_first[: slab + 1], reference, top - F[by_third[slab], 2], out)
    else:
        lengths, extents = np.empty(inverses.shape[1]), np.empty(F.shape[1])
        for p in range(len(F)):
            out[p] = _measure_rays(F, p, reference, inverses, lengths, extents)
    return out


class RayMemory(NamedTuple):
    """What `least_contributor` keeps between its calls. `ray_memory` makes one, and its fields are private."""

    inverses: Floats
    points: Floats  # by slot, as they were last seen
    walls: Floats  # the reference point by which each slot's rays have been cut
    met: Integers  # a row of words for each slot, with a bit for each point by which its rays have been cut
    lengths: Floats
    extents: Floats
    volumes: Floats


def ray_memory(inverses: Floats, slots: int) -> RayMemory:
    """An empty memory for `least_contributor`, with room for so many `slots`. `inverses` are from `ray_inverses`."""
    objectives, rays = inverses.shape
    kept = slots if objectives > EXACT_UP_TO else 0
    points, walls, extents = np.full((3, kept, objectives), np.inf)
    met = np.zeros((kept, (kept + 63) // 64), np.int64)
    return RayMemory(inverses, points, walls, met, np.zeros((kept, rays)), extents, np.zeros(kept))


@leaf
def _take_in(F: Floats, slots: Integers, memory: RayMemory, present: Integers) -> None:
    """Set a bit for each slot that is present. A new point gets the bound 0, and has yet to cut the others' rays."""
    for i in range(len(F)):
        slot, is_new = np.uint64(slots[i]), False
        word, bit = slots[i] >> 6, 1 << (slots[i] & 63)
        present[word] |= bit
        for k in range(F.shape[1]):
            is_new |= memory.points[slot, k] != F[i, k]
            memory.points[slot, k] = F[i, k]
        if is_new:
            memory.volumes[slot] = 0.0
            for other in range(len(memory.met)):
                memory.met[other, word] &= ~bit


@leaf
def _lower_bound(slot: int, present: Integers, reference: Floats, memory: RayMemory, work: Floats) -> float:
    """Cut a slot's rays by what has come nearer. They stay short where a point has gone, so this is only a bound."""
    inverses, points, walls, met, lengths, extents, volumes = memory
    point, own, cut = points[slot], lengths[slot], False
    if volumes[slot] > 0:
        for k in range(len(reference)):
            if reference[k] < walls[slot, k]:
                walls[slot, k] = reference[k]
                cut |= cut_by_wall(reference[k] - point[k], inverses[k], own)
        for word in range(len(present)):
            unmet = present[word] & ~met[slot, word]
            met[slot, word] |= unmet
            while unmet:
                other, unmet = 64 * word + set_bits(~unmet & (unmet - 1)), unmet & (unmet - 1)
                cut |= cut_by_point(point, points[other], extents[slot], inverses, work, own)
    if cut:
        volumes[slot] = swept_volume(own, len(reference), work)
    return float(volumes[slot])


@kernel
def least_contributor(F: Floats, slots: Integers, reference: Floats, memory: RayMemory) -> int:
    """A kernel for the row of F with the first least of `exclusive_volumes`, for a set that changes little at a time.

    The volumes end at the `reference` point. `slots` gives each row a different number below the size of the
    `memory`, which comes from `ray_memory`. Beyond three objectives it is quick if most rows keep their slots from
    call to call. The result never depends on that.

    >>> memory = ray_memory(ray_inverses(4, 128, np.random.default_rng(1)), 3)
    >>> F = np.array([[0.0, 0.0, 0.0, 2.0], [2.0, 2.0, 2.0, 1.0]])
    >>> least_contributor(F, np.array([2, 0]), np.full(4, 3.0), memory)
    1
    """
    if F.shape[1] <= EXACT_UP_TO:
        return first_least(exclusive_volumes(F, reference, memory.inverses))
    work, bounds, measured = _room_for(memory.inverses), np.empty(len(F)), np.zeros(len(F), np.bool_)
    inverses, _, walls, met, lengths, extents, volumes = memory
    present = np.zeros(met.shape[1], np.int64)
    _take_in(F, slots, memory, present)
    for p in range(len(F)):
        bounds[p] = _lower_bound(slots[p], present, reference, memory, work)
    while True:
        p = first_least(bounds)
        if measured[p]:
            return p
        slot, measured[p] = slots[p], True
        bounds[p] = volumes[slot] = _measure_rays(F, p, reference, inverses, lengths[slot], extents[slot])
        for k in range(len(reference)):
            walls[slot, k] = reference[k]
        for word in range(len(present)):
            met[slot, word] = present[word]


def ray_inverses(objectives: int, rays: int, rng: np.random.Generator) -> Floats:
    """For `exclusive_volumes`: the reciprocals of `rays` positive unit vectors that `rng` draws.

    The result has a row for each of the `objectives`, and a column for each ray.
    """
    directions = np.abs(rng.standard_normal((objectives, rays))) + 1e-12
    return np.asarray(np.sqrt(np.square(directions).sum(axis=0)) / directions)
