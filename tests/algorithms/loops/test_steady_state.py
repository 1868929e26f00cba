"""The steady-state loop, against a plain NumPy rendering of it."""

import moocore
import numpy as np
import pytest

import moosweep
from moosweep_algorithms import SteadyState, add_offspring, evict, weight_vectors, worst_front
from selection_cases import improving, scripted
from support import plain_ranks


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize(("name", "offspring"), [("sms-emoa", 1), ("r2-emoa", 1), ("r2-emoa", 4)])
def test_steady_state_removal(name, offspring, objectives):
    stream, W = improving(objectives), weight_vectors("random", objectives, 5000)

    def losses(front):
        if name == "sms-emoa":
            return moocore.hv_contributions(front, ref=front.max(axis=0) + 1)
        U = (W * front[:, None]).max(axis=2)
        return np.array([np.delete(U, i, 0).min(axis=0, initial=1e9).mean() for i in range(len(front))])

    generations = scripted(name, stream, **({"weights": W, "offspring": offspring} if name == "r2-emoa" else {}))
    P = stream[:8]
    for spent in range(8, len(stream), offspring):
        P = np.vstack([P, stream[spent : spent + offspring]])
        while len(P) > 8:
            last = np.flatnonzero(plain_ranks(P) == plain_ranks(P).max())
            P = np.delete(P, last[losses(P[last]).argmin()], axis=0)
        if (spent + offspring) % 8 == 0:
            assert sorted(map(tuple, generations[(spent + offspring) // 8 - 1])) == sorted(map(tuple, P))


def child_and_front(pool, variation, evaluator):
    front = np.empty(len(pool.members), np.int64)
    add_offspring(pool, variation, evaluator, np.empty(1, np.int64))
    return front[: worst_front(pool, front)]


def evicts_twice(pool, *step):
    front = child_and_front(pool, *step)
    evict(pool, front[0])
    evict(pool, front[0])


def evicts_from_a_better_front(pool, *step):
    front = child_and_front(pool, *step)
    evict(pool, next(slot for slot in pool.members if slot not in front))


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda *step: None, "must add 1 children"),
        (child_and_front, "evict as many"),
        (lambda *step: [child_and_front(*step) for _ in range(2)], "no room"),
        (lambda pool, *step: worst_front(pool, np.empty(3, np.int64)), "as long as pool.members"),
        (lambda pool, *step: evict(pool, child_and_front(pool, *step)[0] + 99), "has just given"),
        (evicts_twice, "has just given"),
        (evicts_from_a_better_front, "has just given"),
    ],
)
def test_a_stepper_that_would_corrupt_the_pool_is_stopped(fault, words):
    class Faulty(SteadyState):
        def stepper(self, run, pool):
            return lambda variation, evaluator, evaluations, units: fault(pool, variation, evaluator)

    with pytest.raises(ValueError, match=words):
        list(Faulty(population=30).search(moosweep.Run(moosweep.problem("zdt1"), 31, 1, {})))
