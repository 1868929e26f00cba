"""One plug-in of each kind, in a single file. `my_search.yaml` uses them all."""

from dataclasses import dataclass

import numpy as np

import moosweep
from moosweep_algorithms import Generational, pareto_ranks


@moosweep.register_problem("bowl")
def bowl(shift: float = 1.0) -> moosweep.Problem:
    """The squared distances to two points."""

    def evaluate(X):
        return np.column_stack([(X**2).sum(axis=1), ((X - shift) ** 2).sum(axis=1)])

    return moosweep.Problem(evaluate=evaluate, lower=[-2, -2], upper=[2, 2], objectives=2)


def isolation(F):
    """Each row's distance to its nearest neighbour."""
    distances = np.linalg.norm(F[:, None] - F, axis=2)
    np.fill_diagonal(distances, np.inf)
    return distances.min(axis=1)


@moosweep.register_algorithm("loner")
@dataclass(frozen=True)
class Loner(Generational):
    """Keeps the best fronts, and within a front the most isolated members."""

    def survive(self, F, keep, state):
        fitness = np.arctan(isolation(F)) / 2 - pareto_ranks(F)
        kept = np.argsort(-fitness, kind="stable")[:keep]
        return kept, fitness[kept]


@moosweep.register_indicator("worst-gap")
def worst_gap(F, front):
    """The largest distance from a point of the front to the set."""
    return np.linalg.norm(front[:, None] - F, axis=2).min(axis=1).max()


@moosweep.register_fitness("balance")
def balance(F):
    """Prefers a small sum of objectives."""
    return -F.sum(axis=1)
