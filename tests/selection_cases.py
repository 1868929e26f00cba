"""One selection step of an algorithm, and the plain NumPy that it is compared with."""

import numpy as np

import moosweep
from moosweep._core.execution import fitted
from moosweep._solve import prepare
from support import on_sphere

KEEP = 15


def survivors(name, F, spent=0, earlier=None, seed=1, **params):
    problem = moosweep.problem("dtlz2", objectives=F.shape[1])
    algorithm = fitted(moosweep.algorithm(name, population=KEEP, **params), problem)
    run = moosweep.Run(problem, 100, seed, {key: prepare(work) for key, work in algorithm.prepare(problem).items()})
    run.evaluate(run.sample(spent))
    state = algorithm.start(run)
    if earlier is not None:
        algorithm.survive(earlier, KEEP, state)
    return algorithm.survive(F, KEEP, state)


def assert_keeps_best(kept, *keys):
    """No one dropped is ahead of anyone kept, by the keys in order."""
    rows = list(zip(*(np.round(key, 12) for key in keys), strict=True))
    assert len(set(kept)) == KEEP
    assert max(rows[i] for i in kept) <= min(row for i, row in enumerate(rows) if i not in kept)


def plain_crowding(F, ranks):
    distance = np.zeros(len(F))
    for rank in np.unique(ranks):
        for column in F.T:
            front = np.flatnonzero(ranks == rank)
            front = front[column[front].argsort()]
            if len(front) > 1:
                distance[front[1:-1]] += (column[front[2:]] - column[front[:-2]]) / np.ptp(column[front])
                distance[front[[0, -1]]] = np.inf
    return distance


def scripted(name, stream, **params):
    """Each generation's F on a problem that answers with the rows of `stream`, whatever it is asked."""
    rows = iter(stream)
    problem = moosweep.Problem(lambda x: next(rows), [0] * 3, [1] * 3, stream.shape[1], vectorised=False)
    algorithm = fitted(moosweep.algorithm(name, population=8, **params), problem)
    return [F.copy() for _, F, _ in algorithm.search(moosweep.Run(problem, len(stream), 1, {}))]


def improving(objectives):
    return on_sphere(np.random.default_rng(5), 408, objectives, 0.15) * np.linspace(1.5, 1, 408)[:, None]
