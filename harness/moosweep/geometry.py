"""Point sets that fronts, indicators and algorithms all need: lattices, distances and dominance.

A set has a row for each point, and every objective is minimised. The functions that are called kernels can be
called from your own kernels too, on the terms that `moosweep.compiled` states.
"""

from moosweep._core.geometry import (
    crowding_in_fronts,
    dominated_by,
    dominates,
    farthest_points,
    lattice,
    lattice_divisions,
    lattice_size,
    nondominated,
    onto_simplex,
    spans,
    squared_distances,
    two_layers,
)

__all__ = [
    "crowding_in_fronts",
    "dominated_by",
    "dominates",
    "farthest_points",
    "lattice",
    "lattice_divisions",
    "lattice_size",
    "nondominated",
    "onto_simplex",
    "spans",
    "squared_distances",
    "two_layers",
]
