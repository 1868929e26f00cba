"""The small kernels of moosweep.compiled, against NumPy."""

import numpy as np
import pytest

from moosweep.compiled import ascending, exp, log


def test_exp_and_log():
    x = np.random.default_rng(1).uniform(-700, 700, 2000) * np.tile([1, 1e-3], 1000)
    np.testing.assert_allclose([exp(value) for value in x], np.exp(x), rtol=1e-15)
    np.testing.assert_allclose([log(value) for value in np.exp(x)], np.log(np.exp(x)), rtol=1e-15)


@pytest.mark.parametrize("count", [0, 1, 200, 257, 1500])
def test_the_sort_is_stable(count):
    keys = np.random.default_rng(count).integers(0, 50, count).astype(float)
    assert ascending(keys).tolist() == np.argsort(keys, kind="stable").tolist()
