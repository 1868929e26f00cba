"""The small kernels of moosweep.compiled, against NumPy."""

import numpy as np
import pytest

from moosweep.compiled import ascending, exp, log, set_bits


def test_exp_and_log():
    x = np.random.default_rng(1).uniform(-700, 700, 2000) * np.tile([1, 1e-3], 1000)
    np.testing.assert_allclose([exp(value) for value in x], np.exp(x), rtol=1e-15)
    np.testing.assert_allclose([log(value) for value in np.exp(x)], np.log(np.exp(x)), rtol=1e-15)


@pytest.mark.parametrize("count", [0, 1, 200, 257, 1500])
def test_the_sort_is_stable(count):
    keys = np.random.default_rng(count).integers(0, 50, count).astype(float)
    assert ascending(keys).tolist() == np.argsort(keys, kind="stable").tolist()


SPREADS = {
    "even": lambda draws: draws,
    "clusters in clusters": lambda draws: draws.round(1) + 1e-6 * (100 * draws % 1).round(1) + 1e-13 * draws[::-1],
    "over all powers": lambda draws: np.sign(draws[::-1] - 0.5) * 10 ** (616 * draws - 308),
    "halving": lambda draws: 0.5 ** draws.argsort(),
    "too close to divide": lambda draws: 5e-324 * (20 * draws).round(),
    "infinite ends": lambda draws: np.where(draws < 0.2, -np.inf, np.where(draws > 0.7, np.inf, draws)),
    "one penalty": lambda draws: np.where(draws == draws.max(), np.finfo(float).max, draws),
    "both zeros": lambda draws: np.where(draws < 0.5, 0.0, -0.0),
}


@pytest.mark.parametrize("spread", SPREADS)
def test_the_sort_takes_keys_of_any_spread(spread):
    for count in (2, 8, 9, 17, 200, 3000):
        keys = SPREADS[spread](np.random.default_rng(count).random(count))
        assert ascending(keys).tolist() == np.argsort(keys, kind="stable").tolist()


def test_set_bits():
    words = [0, -1, -(2**63), *np.random.default_rng(1).integers(-(2**63), 2**63, 200).tolist()]
    assert [set_bits(word) for word in words] == [(word % 2**64).bit_count() for word in words]
