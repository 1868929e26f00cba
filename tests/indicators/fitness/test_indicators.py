"""The 15 fitness indicators, against their formulas."""

import numpy as np
import pytest
from scipy import integrate, special

import moosweep
from moosweep_indicators._kernels.shared_volume import SharedVolume
from support import dominates, on_sphere

RNG = np.random.default_rng


def values(name, F, reference, normalised=False):
    return moosweep.fitness(name).values(F, reference, normalised, RNG(0))


def binary(name, F, reference):
    if name.startswith("eps"):
        return (F[:, None] - F).max(axis=2)

    def volume(point):
        return np.prod(reference - point)

    return np.array([[volume(x) - volume(y if dominates(y, x) else np.maximum(x, y)) for x in F] for y in F])


def gathered(name, matrix):
    if name.endswith("1"):
        return matrix.sum(axis=0)
    return -special.logsumexp(np.where(np.eye(len(matrix)), -np.inf, -matrix / 0.05), axis=0)


@pytest.mark.parametrize("name", ["eps1", "eps2", "hd1", "hd2"])
@pytest.mark.parametrize("objectives", [2, 3, 6])
@pytest.mark.parametrize(("scale", "normalised"), [(1, True), (1, False), (500, False)])
def test_binary_indicators_and_removal(name, objectives, scale, normalised):
    F = on_sphere(RNG(objectives), 40, objectives, noise=0.3) * scale
    reference = F.max(axis=0) * 1.5
    matrix = binary(name, F, reference)
    if normalised and name.endswith("2"):
        matrix /= np.abs(matrix).max()
    np.testing.assert_allclose(values(name, F, reference, normalised), gathered(name, matrix), rtol=1e-9, atol=1e-9)
    alive = list(range(40))
    while len(alive) > 15:
        del alive[gathered(name, matrix[np.ix_(alive, alive)]).argmin()]
    kept, fitness = moosweep.fitness(name).truncate(F, 15, reference, normalised, RNG(0))
    assert kept.tolist() == alive
    np.testing.assert_allclose(fitness, gathered(name, matrix[np.ix_(alive, alive)]), rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("name", ["eps1", "eps2"])
def test_a_huge_outlier_does_not_wipe_out_the_rest(name):
    F = on_sphere(RNG(1), 20, 2)
    with_outlier, without = (
        moosweep.fitness(name).truncate(S, 10, np.full(2, 1e21), False, RNG(0))
        for S in (np.vstack([F, [1e20, 1e20]]), F)
    )
    assert with_outlier[0].tolist() == without[0].tolist()
    np.testing.assert_allclose(with_outlier[1], without[1])


@pytest.mark.parametrize(
    ("name", "k"),
    [
        ("w1", (10, 10)),
        ("w2", (10, 0)),
        ("w3", (0, 10)),
        ("w4", (20, 20)),
        ("w5", (20, 0)),
        ("w6", (0, 20)),
        ("w7", (30, 30)),
        ("w8", (30, 0)),
        ("w9", (0, 30)),
    ],
)
def test_weighted_volumes_are_the_integral(name, k):
    F = RNG(1).random((3, 2))

    def weight(b, a):
        return (np.exp(k[0] * (1 - a)) + np.exp(k[1] * (1 - b))) / np.exp(k).sum()

    expected = [integrate.dblquad(weight, f[0], 1, f[1], 1, epsabs=0)[0] for f in F]
    np.testing.assert_allclose(np.exp(values(name, F, np.ones(2))), expected, rtol=1e-7)
    assert np.isfinite(values(name, F * 1e4, np.full(2, 2e4))).all()


def test_h():
    assert values("h", np.array([[1.0, 2, 3]]), np.full(3, 4.0)).tolist() == [6]


def test_hype_on_three_points():
    volume = SharedVolume(np.array([[1.0, 3], [2, 2], [3, 1]]), np.full(2, 4.0), 0, RNG(0))
    np.testing.assert_allclose(
        [volume.fitness(k) for k in (1, 2, 3)], [[1, 1, 1], [1.25, 1.5, 1.25], [11 / 6, 7 / 3, 11 / 6]]
    )


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_jmetals_old_hypervolume_difference(objectives):
    def volume(a, b):
        if not len(a):
            return 0.0
        return volume(a[:-1], b[:-1]) * (2 - b[-1]) + max(b[-1] - a[-1], 0) * np.prod(2 - a[:-1])

    old, reference = moosweep.fitness("hd2", formula="jmetal-4"), np.full(objectives, 2.0)
    F = np.random.default_rng(1).integers(0, 4, (30, objectives)) / 3
    expected = [[-volume(y, x) if (y <= x).all() else volume(x, y) for x in F] for y in F]
    np.testing.assert_allclose(old.matrix(F, reference), expected, atol=1e-14)
    # Of the square up to (2, 2), the point (0, 1) alone dominates a quarter, which the old formula takes for a half.
    ends = np.array([[1.0, 0], [0, 1]]), np.full(2, 2.0)
    assert [each.matrix(*ends)[0, 1] / 4 for each in (moosweep.fitness("hd2"), old)] == [0.25, 0.5]
