"""Designs of weight vectors on the unit simplex, for any count and any number of objectives."""

import functools
import math
from typing import Literal

import numpy as np

from moosweep.compiled import Floats, first_least, kernel
from moosweep.geometry import (
    farthest_points,
    lattice,
    lattice_divisions,
    lattice_size,
    onto_simplex,
    squared_distances,
    two_layers,
)
from moosweep_indicators._kernels.contributions import (
    EXACT_UP_TO,
    exclusive_volumes,
    least_contributor,
    ray_inverses,
    ray_memory,
)

Design = Literal["lattice", "two-layer", "angles", "hypervolume", "random"]
_ITERATIONS = 10_000  # R2-IBEA's t_max


@functools.lru_cache(maxsize=64)
def designed(design: Design, objectives: int, count: int) -> Floats:
    if count == 1:
        return np.full((1, objectives), 1 / objectives)
    if design == "random":
        return _uniform(objectives, count)
    if design == "hypervolume":
        return _thinned_by_hypervolume(_uniform(objectives, max(_ITERATIONS, 2 * count)), count)
    if design == "angles":
        return _angles(objectives, count)
    return _layers(objectives, count) if design == "two-layer" else _lattice(objectives, count)


def _uniform(objectives: int, count: int) -> Floats:
    """The gaps between sorted uniform numbers."""
    cuts = np.sort(np.random.default_rng(0).random((count, objectives - 1)), axis=1)
    return np.diff(cuts, axis=1, prepend=0, append=1)


def _lattice(objectives: int, count: int) -> Floats:
    """The lattice of this size if there is one; else two layers if they fit; else a relaxed lattice."""
    divisions = lattice_divisions(objectives, count)
    room = count - lattice_size(objectives, divisions)
    if room == 0:
        return lattice(objectives, divisions)
    if divisions < objectives and room == lattice_size(objectives, lattice_divisions(objectives, room)):
        return two_layers(objectives, divisions, lattice_divisions(objectives, room))
    return _relaxed(_filled(lattice(objectives, divisions)[:count], count))


def _layers(objectives: int, count: int) -> Floats:
    """The largest pair of layers that fits, the inner no finer than the outer, and then the gaps filled."""
    finest = lattice_divisions(objectives, count)
    pairs = [(outer, inner) for outer in range(1, finest + 1) for inner in range(max(outer - 2, 1), outer + 1)]
    sizes = {pair: lattice_size(objectives, pair[0]) + lattice_size(objectives, pair[1]) for pair in pairs}
    for pair in sorted(pairs, key=sizes.__getitem__, reverse=True):
        if sizes[pair] <= count:
            return _filled(np.unique(two_layers(objectives, *pair).round(14), axis=0), count)
    return _lattice(objectives, count)


def _filled(vectors: Floats, count: int) -> Floats:
    """Add vectors in the widest gaps."""
    candidates = np.vstack([vectors, _uniform(vectors.shape[1], 20 * count)])
    return candidates[farthest_points(candidates, len(vectors), count)]


def _angles(objectives: int, count: int) -> Floats:
    """Directions evenly spread over the sphere; for two objectives, at equal angles."""
    if objectives == 2:
        angle = np.linspace(0, np.pi / 2, count)
        directions = np.column_stack([np.sin(angle), np.sin(angle[::-1])])
    else:
        directions = _relaxed(_lattice(objectives, count), sphere=True)
    return np.asarray(directions / directions.sum(axis=1, keepdims=True))


def _relaxed(vectors: Floats, sphere: bool = False) -> Floats:
    """Let the vectors push each other apart, in steps that shrink. Large sets take fewer steps."""
    for step in np.geomspace(0.15, 0.005, int(np.clip(2e8 // len(vectors) ** 2, 2, 200))):
        if sphere:
            vectors = vectors / np.sqrt(np.square(vectors).sum(axis=1, keepdims=True))
        moves, spacing = _repulsion(vectors)
        normal = vectors if sphere else np.full_like(vectors, vectors.shape[1] ** -0.5)
        moves -= normal * (moves * normal).sum(axis=1, keepdims=True)
        vectors = (
            onto_simplex(vectors + step * spacing * moves)
            if not sphere
            else np.maximum(vectors + step * spacing * moves, 0)
        )
    return vectors


@kernel
def _repulsion(vectors: Floats) -> tuple[Floats, float]:
    """For each vector a push of at most unit length, mostly from its nearest; and the mean nearest distance."""
    columns = vectors.T.copy()
    moves = np.zeros(vectors.shape)
    distances = np.empty(len(vectors))
    spacing = 0.0
    for i in range(len(vectors)):
        squared_distances(columns, vectors[i], distances)
        distances[i] = np.inf
        nearest = max(distances[first_least(distances)], 1e-30)
        total = 0.0
        for j in range(len(vectors)):
            if distances[j] < 4 * nearest:
                force = (nearest / max(distances[j], 1e-30)) ** 6
                total += force
                for k in range(len(columns)):
                    moves[i, k] += force * (vectors[i, k] - vectors[j, k])
        for k in range(len(columns)):
            moves[i, k] /= total * math.sqrt(nearest)
        spacing += math.sqrt(nearest) / len(vectors)
    return moves, spacing


def _thinned_by_hypervolume(stream: Floats, count: int) -> Floats:
    """R2-IBEA's algorithm 1: admit each vector in turn, and drop the least contributor at (2, …, 2)."""
    objectives = stream.shape[1]
    pool, reference = stream[: count + 1].copy(), np.full(objectives, 2.0)
    rays = ray_inverses(objectives, 128, np.random.default_rng(0))
    free, slots, memory = count, np.arange(count + 1), ray_memory(rays, count + 1)
    for vector in stream[count:]:
        pool[free] = vector
        if objectives <= EXACT_UP_TO:  # the same choice, with less to compile
            free = int(exclusive_volumes(pool, reference, rays).argmin())
        else:
            free = least_contributor(pool, slots, reference, memory)
    pool[free] = pool[count]
    return pool[:count]
