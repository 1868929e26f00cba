"""The moves and selections of SMPSO and LMOCSO against their papers' formulas."""

import numpy as np
import pytest

import moosweep
from moosweep_algorithms import draw_below, draw_uniform
from moosweep_algorithms._operators.variation import variation_for
from moosweep_algorithms._swarm.leaders import next_leaders
from moosweep_algorithms._swarm.lmocso import compete, shifted_distances
from moosweep_algorithms._swarm.smpso import fly, remember
from selection_cases import plain_crowding
from support import plain_ranks

pytestmark = pytest.mark.slow


def without_mutation():
    """A variation for the unit box, and a copy of its stream."""
    variation = variation_for(moosweep.Run(moosweep.problem("zdt1", variables=5), 0, 1, {}), mutation_rate=0)
    return variation, variation.stream.copy()


def test_smpso_flies_by_the_constricted_velocity():
    (variation, stream), (X, V, best) = without_mutation(), np.random.default_rng(1).random((3, 40, 5))
    leaders, crowding = np.array([[0.1] * 5, [0.9] * 5]), np.array([1.0, 2.0])
    draws = np.array([draw_uniform(stream) for _ in range(6 * 40)]).reshape(40, 6)
    c1, c2, r1, r2 = (draws[:, 2:] + np.array([1.5, 1.5, 0, 0])).T[:, :, None]  # after two for the tournament
    phi = np.maximum(c1 + c2, 4)
    chi = np.where(phi > 4, 2 / (2 - phi - np.sqrt(phi**2 - 4 * phi)), 1)
    step = np.clip(chi * (0.1 * V + c1 * r1 * (best - X) + c2 * r2 * (leaders[1] - X)), -0.5, 0.5)
    free = X + step
    fly(variation, 0.1, X, V, best, leaders, crowding)
    assert np.allclose(X, free.clip(0, 1), rtol=0, atol=1e-12)
    assert np.allclose(V, np.where(free == free.clip(0, 1), step, -step), rtol=0, atol=1e-12)


def test_a_particle_keeps_only_a_best_that_dominates():
    F, violation = np.array([[2.0, 2], [0, 2], [1, 1], [0, 0], [5, 5]]), np.array([0.0, 0, 0, 1, 1])
    best = np.zeros((5, 1)), np.ones((5, 2)), np.array([0.0, 0, 0, 0, 2])
    remember(np.ones((5, 1)), F, violation, *best)
    assert best[0].ravel().tolist() == [0, 1, 1, 0, 1] and best[2].tolist() == [0, 0, 0, 0, 1]


def test_leaders_join_one_at_a_time(F):
    F, capacity, expected = np.vstack([F, F[-3:]]), 2 * F.shape[1] + 2, []
    for i in range(len(F)):
        if not (F[expected] <= F[i]).all(axis=1).any():
            expected = [j for j in expected if not (F[i] <= F[j]).all()] + [i]
        if len(expected) > capacity:
            expected.pop(plain_crowding(F[expected], np.zeros(len(expected))).argmin())
    early = next_leaders(F[:20], np.zeros(20), 0, capacity)[0]
    rows = np.concatenate([early, np.arange(20, len(F))])
    kept, crowding = next_leaders(F[rows], np.zeros(len(rows)), len(early), capacity)
    assert rows[kept].tolist() == expected
    finite = np.where(crowding > F.shape[1], np.inf, crowding)
    assert finite == pytest.approx(plain_crowding(F[expected], np.zeros(len(expected))))


def test_lmocso_rates_by_the_shifted_distance(F):
    violation = np.where(np.arange(len(F)) < 20, 0.0, np.arange(len(F)))
    Y = F[:20] / np.ptp(F[:20], axis=0)
    squares = np.square(np.maximum(Y - Y[:, None], 0)).sum(axis=2) + np.diag(np.full(20, np.inf))
    assert shifted_distances(F, violation) == pytest.approx([*squares.min(axis=1), *-violation[20:]])


def test_lmocso_moves_the_loser_and_copies_the_winner():
    (variation, stream), (X, V) = without_mutation(), np.random.default_rng(1).random((2, 2, 5))
    for _ in range(10):
        draw_below(stream, 2), draw_below(stream, 1)  # the pair
        r1, r2 = draw_uniform(stream), draw_uniform(stream)
        move = r1 * V[0] + r2 * (X[1] - X[0])
        children, moves = compete(variation, X, V, np.array([0.0, 1.0]), 2)
        assert np.allclose(children, [(X[0] + move + r1 * (move - V[0])).clip(0, 1), X[1]], rtol=0, atol=1e-12)
        assert np.allclose(moves, [move, V[1]], rtol=0, atol=1e-12)


def test_lmocso_keeps_no_dominated_particle():
    problem = moosweep.problem("dtlz2")
    algorithm = moosweep.algorithm("lmocso", population=15).resolve(problem)
    _, *swarms = algorithm.search(moosweep.Run(problem, 300, 1, {}))
    assert swarms and not any(plain_ranks(F).any() for _, F, _ in swarms)
