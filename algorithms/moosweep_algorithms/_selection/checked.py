"""Tournaments and rankings as checked functions on arrays, for users' own algorithms."""

import numpy as np
from numpy.typing import ArrayLike

from moosweep import Run
from moosweep.compiled import Floats, Integers
from moosweep.geometry import crowding_in_fronts
from moosweep_algorithms._selection.pareto import orders_by_objective, ranks_given, ranks_of
from moosweep_algorithms._selection.tournaments import tournaments


def tournament(run: Run, fitness: ArrayLike, count: int, size: int = 2) -> Integers:
    """The indices of `count` winners, each the fittest of `size` members that the run draws with replacement.

    `fitness` has a number for each member, and larger is better. Of equals, the first drawn wins.
    """
    values = np.array(fitness, dtype=np.float64)
    if values.ndim != 1 or not len(values):
        raise ValueError(f"fitness must hold one number for each member, not the shape {values.shape}")
    return tournaments(run.stream, values, size, count)


def _objectives(F: ArrayLike) -> Floats:
    points = np.array(F, dtype=np.float64, order="C")
    if points.ndim != 2 or points.shape[1] < 2 or not np.isfinite(points).all():
        raise ValueError("F must hold finite numbers, in a row for each member and at least two columns")
    return points


def pareto_ranks(F: ArrayLike) -> Integers:
    """Each row's non-dominated front, counted from 0. F is minimised and finite, with a row for each member.

    >>> pareto_ranks([[1, 2], [2, 1], [2, 2]]).tolist()
    [0, 0, 1]
    """
    return ranks_of(_objectives(F))


def crowding_distance(F: ArrayLike) -> Floats:
    """Each row's crowding distance within its own front. F is minimised and finite, with a row for each member.

    That is the gap between the row's two neighbours over the front's range, summed over the objectives.

    >>> crowding_distance([[0, 2], [1, 1], [2, 0]]).tolist()
    [inf, 2.0, inf]
    """
    points = _objectives(F)
    orders = orders_by_objective(points)
    return crowding_in_fronts(points, ranks_given(points, orders), orders)
