"""The operators' distributions, against Deb's formulas sampled with NumPy."""

import numpy as np
import pytest
from scipy import stats

import moosweep
from moosweep_algorithms import crossover, differential, mutate
from moosweep_algorithms._operators.random_draws import draw_uniform

COUNT = 40_000


@pytest.fixture
def run():
    return moosweep.Run(moosweep.Problem(lambda X: X[:, :2], [-1] * 6, [3] * 6, 2), 0, 1, {})


def alike(sample, expected):
    return stats.ks_2samp(sample, expected).pvalue > 1e-3


def test_the_stream_is_xoshiro256_plus_plus():
    def rotated(value, by):
        return ((value << by) | (value >> (64 - by))) % 2**64

    state, stream = [1, 2, 3, 4], np.array([1, 2, 3, 4], np.uint64)
    for _ in range(50):
        word = (rotated((state[0] + state[3]) % 2**64, 23) + state[0]) % 2**64
        assert draw_uniform(stream) == (word >> 11) / 2**53
        shifted = (state[1] << 17) % 2**64
        for target, source in ((2, 0), (3, 1), (1, 2), (0, 3)):
            state[target] ^= state[source]
        state[2], state[3] = state[2] ^ shifted, rotated(state[3], 45)


@pytest.mark.parametrize("variables", [63, 64, 65, 200])
def test_sbx_crosses_each_of_many_variables_that_differs(variables):
    run = moosweep.Run(moosweep.Problem(lambda X: X[:, :2], [0] * variables, [1] * variables, 2), 0, 1, {})
    differs = np.arange(variables) % 5 > 0
    parents = np.tile([np.full(variables, 0.25), np.where(differs, 0.5, 0.25)], (2000, 1))
    crossed = (crossover(run, parents, rate=1.0) != parents).mean(axis=0)
    np.testing.assert_allclose(crossed, 0.5 * differs, atol=5 * 0.5 / 2000**0.5)  # five standard errors
    assert not crossed[~differs].any()


@pytest.mark.parametrize("index", [2, 20])
def test_sbx(run, index):
    a, b = -0.9, 0.5
    children = crossover(run, np.tile([[a] * 6, [b] * 6], (COUNT, 1)), rate=0.9, index=index)
    first, second = children[::2], children[1::2]
    crossed = first != a
    assert np.array_equal(crossed, second != b)
    np.testing.assert_allclose(crossed.mean(axis=0), 0.45, atol=0.01)
    assert (first < second)[crossed].mean() == pytest.approx(0.5, abs=0.01)
    u = np.random.default_rng(2).random(COUNT)

    def spread(room):
        alpha = 2 - (1 + 2 * room / (b - a)) ** -(index + 1.0)
        return np.where(u <= 1 / alpha, u * alpha, 1 / (2 - u * alpha)) ** (1 / (index + 1))

    assert alike(np.minimum(first, second)[crossed], (a + b - spread(a + 1) * (b - a)) / 2)
    assert alike(np.maximum(first, second)[crossed], (a + b + spread(3 - b) * (b - a)) / 2)


@pytest.mark.parametrize(("rate", "index"), [(None, 20), (1, 3)])
def test_polynomial_mutation(run, rate, index):
    x, power = -0.8, index + 1
    mutants = mutate(run, np.full((COUNT, 6), x), rate, index)
    moved = mutants != x
    np.testing.assert_allclose(moved.mean(axis=0), rate or 1 / 6, atol=0.01)
    assert moved.sum(axis=1).var() == pytest.approx(0 if rate else 5 / 6, abs=0.03)
    u = np.random.default_rng(2).random(COUNT)
    down = (2 * u + (1 - 2 * u) * (1 - (x + 1) / 4) ** power) ** (1 / power) - 1
    up = 1 - (2 * (1 - u) + 2 * (u - 0.5) * (1 - (3 - x) / 4) ** power) ** (1 / power)
    assert alike(mutants[moved], x + 4 * np.where(u <= 0.5, down, up))


def test_a_fixed_variable_stays():
    problem = moosweep.Problem(lambda X: X, [0, 2], [1, 2], 2)
    assert (moosweep.solve(moosweep.algorithm("nsga2"), problem, evaluations=500).X[:, 1] == 2).all()


def test_differential_evolution(run):
    X = np.repeat([[0.0], [0.01], [0.1], [1.0]], 6, axis=1)
    children = np.array([differential(run, X, 0.5, 0.4)[0] for _ in range(4000)])
    assert (children != 0).any(axis=1).all()
    assert (children != 0).mean() == pytest.approx(1 / 6 + 5 / 6 * 0.4, abs=0.015)
    others = (0.01, 0.1, 1.0)
    expected = {a + 0.5 * (b - c) for a in others for b in others for c in others if len({a, b, c}) == 3}
    assert set(children[children != 0]) == expected
