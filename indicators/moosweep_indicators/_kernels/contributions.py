"""Each point's exclusive share of the hypervolume, as selection needs it: inside compiled loops."""

import numpy as np

from moosweep.compiled import Floats, Integers, ascending, insert_sorted, kernel, leaf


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


@leaf
def _add_by_directions(F: Floats, reference: Floats, inverses: Floats, scratch: Floats, out: Floats) -> None:
    """The mean of the m-th power of how far each ray from a point runs before another point covers it."""
    lengths, blocked = scratch[0], scratch[1]
    objectives, rays = inverses.shape
    for p in range(len(F)):
        lengths[:] = np.inf
        for k in range(objectives):
            inverse, room = inverses[k], reference[k] - F[p, k]
            for ray in range(rays):
                lengths[ray] = min(lengths[ray], room * inverse[ray])
        for q in range(len(F)):
            if q == p:
                continue
            blocked[:] = 0.0
            for k in range(objectives):
                inverse, gap = inverses[k], F[q, k] - F[p, k]
                if gap > 0:
                    for ray in range(rays):
                        blocked[ray] = max(blocked[ray], gap * inverse[ray])
            for ray in range(rays):
                lengths[ray] = min(lengths[ray], blocked[ray])
        for length in lengths:
            out[p] += length**objectives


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
        _add_by_directions(F, reference, inverses, np.empty((2, inverses.shape[1])), out)
    return out


def ray_inverses(objectives: int, rays: int, rng: np.random.Generator) -> Floats:
    """For `exclusive_volumes`: the reciprocals of `rays` positive unit vectors that `rng` draws.

    The result has a row for each of the `objectives`, and a column for each ray.
    """
    directions = np.abs(rng.standard_normal((objectives, rays))) + 1e-12
    return np.asarray(np.sqrt(np.square(directions).sum(axis=0)) / directions)
