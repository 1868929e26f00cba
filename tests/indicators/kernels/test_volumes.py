"""Shared and exclusive volumes, against their definitions."""

import itertools

import moocore
import numpy as np
import pytest
from scipy import stats

from moosweep_indicators._kernels.contributions import exclusive_volumes, ray_inverses
from moosweep_indicators._kernels.shared_volume import SharedVolume
from support import on_sphere

RNG = np.random.default_rng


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
