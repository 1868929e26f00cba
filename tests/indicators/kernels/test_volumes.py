"""Shared and exclusive volumes, against their definitions."""

import itertools

import moocore
import numpy as np
import pytest
from scipy import stats

from moosweep_indicators._kernels.contributions import exclusive_volumes, least_contributor, ray_inverses, ray_memory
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


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize(("keep", "staying"), [(30, 30), (30, 0), (1, 1), (66, 40)])
@pytest.mark.parametrize("digits", [1, 9])
def test_thinning_is_removing_the_least_fit_one_by_one(objectives, keep, staying, digits):
    F, reference = on_sphere(RNG(keep), 70, objectives, noise=0.1).round(digits), np.full(objectives, 1.1)
    quick, plain = (SharedVolume(F, reference, 2000, RNG(0)) for _ in range(2))
    quick.remove(3), plain.remove(3)
    quick.thin(keep, staying)
    while len(plain.alive) > keep:
        plain.remove(plain.fitness(len(plain.alive) - staying).argmin())
    assert quick.alive.tolist() == plain.alive.tolist() and quick.fitness().tolist() == plain.fitness().tolist()
    with pytest.raises(ValueError, match="staying must be from 0 to keep"):
        quick.thin(keep, keep + 1)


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


def rays_by_definition(F, reference, inverses):
    """A ray ends at the first wall, or where it has crossed every gap to another point."""
    covered = ((F[None] - F[:, None])[..., None] * inverses).max(axis=2).clip(0)
    covered[np.diag_indices(len(F))] = ((reference - F)[..., None] * inverses).min(axis=1)
    return (covered.min(axis=1) ** F.shape[1]).sum(axis=1)


@pytest.mark.parametrize("objectives", [4, 5, 11])
def test_estimated_exclusive_volumes_are_the_sums_over_their_rays(objectives):
    F, reference = on_sphere(RNG(3), 40, objectives, noise=0.2).round(2), np.full(objectives, 2.0)
    inverses = ray_inverses(objectives, 30, RNG(0))
    expected = rays_by_definition(F, reference, inverses)
    np.testing.assert_allclose(exclusive_volumes(F, reference, inverses), expected, rtol=1e-12)


@pytest.mark.parametrize("objectives", [3, 4, 9])
@pytest.mark.parametrize("digits", [1, 9])
def test_the_least_contributor_does_not_depend_on_what_is_remembered(objectives, digits):
    rng, inverses = RNG(objectives), ray_inverses(objectives, 30, RNG(0))
    F, memory = on_sphere(rng, 70, objectives).round(digits), ray_memory(inverses, 70)
    for turn in range(300):
        slots = rng.permutation(70)[: rng.choice([70, 70, 69, 30, 2])]
        reference = F[slots].max(axis=0) + rng.choice([1, 1, 0.01])
        least = least_contributor(F[slots], slots, reference, memory)
        assert least == exclusive_volumes(F[slots], reference, inverses).argmin()
        F[slots[least] if turn % 3 else rng.integers(70)] = on_sphere(rng, 1, objectives, noise=0.05).round(digits)
