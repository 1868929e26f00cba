"""The 15 fitness indicators and their kernels, against the formulas."""

import itertools

import moocore
import numpy as np
import pytest
from scipy import integrate, special, stats

import moosweep
from moosweep.compiled import ascending
from moosweep_indicators._kernels.contributions import exclusive_volumes, ray_inverses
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


def hype_by_cells(F, reference, k):
    edges = [np.unique([*column, bound]) for column, bound in zip(F.T, reference, strict=True)]
    fitness = np.zeros(len(F))
    for cell in itertools.product(*(list(itertools.pairwise(axis)) for axis in edges)):
        low, high = np.transpose(cell)
        owners = (low >= F).all(axis=1)
        if 1 <= (i := owners.sum()) <= k:
            fitness[owners] += np.prod(high - low) / i * np.prod([(k - j) / (len(F) - j) for j in range(1, i)])
    return fitness


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("k", [1, 3, 12])
@pytest.mark.parametrize("digits", [1, 9])
def test_exact_hype(objectives, k, digits):
    F = RNG(k).random((12, objectives)).round(digits)
    reference = np.full(objectives, 1.2)
    np.testing.assert_allclose(
        SharedVolume(F, reference, 0, RNG(0)).fitness(k), hype_by_cells(F, reference, k), atol=1e-13
    )


def test_sampled_hype_after_a_removal():
    F, reference = on_sphere(RNG(1), 7, 4), np.full(4, 1.2)
    volume = SharedVolume(F, reference, 400_000, RNG(0))
    volume.remove(2)
    np.testing.assert_allclose(volume.fitness(3), hype_by_cells(np.delete(F, 2, 0), reference, 3), rtol=0.05)


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("digits", [1, 9])
def test_exclusive_volumes(objectives, digits):
    F = on_sphere(RNG(3), 40, objectives, noise=0.1).round(digits)
    reference = np.full(objectives, 1.5)
    expected = [
        moocore.hypervolume(F, ref=reference) - moocore.hypervolume(np.delete(F, i, 0), ref=reference)
        for i in range(40)
    ]
    np.testing.assert_allclose(
        exclusive_volumes(F, reference, ray_inverses(objectives, 1, RNG(0))), expected, atol=1e-13
    )


def test_estimated_exclusive_volumes_order_like_the_exact():
    F, reference = on_sphere(RNG(3), 40, 5), np.full(5, 1.2)
    estimate = exclusive_volumes(F, reference, ray_inverses(5, 128, RNG(0)))
    assert stats.spearmanr(estimate, moocore.hv_contributions(F, ref=reference)).statistic > 0.9


@pytest.mark.parametrize("count", [0, 1, 200, 257, 1500])
def test_the_sort_is_stable(count):
    keys = RNG(count).integers(0, 50, count).astype(float)
    assert ascending(keys).tolist() == np.argsort(keys, kind="stable").tolist()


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
