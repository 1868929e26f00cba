"""The compiled operators and rankings as checked functions on arrays, for users' own algorithms."""

import numpy as np
from numpy.typing import ArrayLike

from moosweep import Run
from moosweep.compiled import Floats, Integers
from moosweep_algorithms._pareto import crowding_given, orders_by_objective, ranks_given, ranks_of
from moosweep_algorithms._variation import perturb, rand_one_bin, recombine, tournaments, variation_for


def _solutions(run: Run, X: ArrayLike, least: int) -> Floats:
    rows = np.array(X, dtype=np.float64, order="C")
    if rows.ndim != 2 or rows.shape[1] != run.problem.variables or len(rows) < least:
        raise ValueError(
            f"expected at least {least} rows of {run.problem.variables} variables, not the shape {rows.shape}"
        )
    return np.clip(rows, run.problem.lower, run.problem.upper)


def tournament(run: Run, fitness: ArrayLike, count: int, size: int = 2) -> Integers:
    """The indices of `count` winners, each the fittest of `size` members drawn with replacement."""
    values = np.array(fitness, dtype=np.float64)
    if values.ndim != 1 or not len(values):
        raise ValueError(f"fitness must hold one number for each member, not the shape {values.shape}")
    return tournaments(run.stream, values, size, count)


def crossover(run: Run, parents: ArrayLike, rate: float = 0.9, index: float = 20.0) -> Floats:
    """SBX children, as many as there are parents: rows 0 and 1 mate, then 2 and 3, and so on."""
    X = _solutions(run, parents, 1)
    children = np.empty_like(X)
    variation = variation_for(run.problem, run.stream, crossover_rate=rate, crossover_index=index)
    recombine(variation, X, np.arange(len(X) + 1) % len(X), children)
    return children


def mutate(run: Run, X: ArrayLike, rate: float | None = None, index: float = 20.0) -> Floats:
    """A copy of X after polynomial mutation. The rate is per variable, and 1/variables by default."""
    children = _solutions(run, X, 0)
    perturb(variation_for(run.problem, run.stream, mutation_rate=rate, mutation_index=index), children)
    return children


def differential(run: Run, X: ArrayLike, scale: float = 0.5, rate: float = 0.5) -> Floats:
    """One DE/rand/1/bin child for each row of X."""
    targets = _solutions(run, X, 4)
    children = np.empty_like(targets)
    rand_one_bin(variation_for(run.problem, run.stream), targets, float(scale), float(rate), children)
    return children


def _objectives(F: ArrayLike) -> Floats:
    points = np.array(F, dtype=np.float64, order="C")
    if points.ndim != 2 or points.shape[1] < 2 or not np.isfinite(points).all():
        raise ValueError("F must hold finite numbers, in a row for each member and at least two columns")
    return points


def pareto_ranks(F: ArrayLike) -> Integers:
    """Each row's non-dominated front, counted from 0.

    >>> pareto_ranks([[1, 2], [2, 1], [2, 2]]).tolist()
    [0, 0, 1]
    """
    return ranks_of(_objectives(F))


def crowding_distance(F: ArrayLike) -> Floats:
    """Each row's crowding distance within its own front.

    >>> crowding_distance([[0, 2], [1, 1], [2, 0]]).tolist()
    [inf, 2.0, inf]
    """
    points = _objectives(F)
    orders = orders_by_objective(points)
    return crowding_given(points, ranks_given(points, orders[0]), orders)
