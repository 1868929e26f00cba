"""Non-dominated sorting and the orders behind crowding."""

import numpy as np
import pytest

from moosweep_algorithms import pareto_ranks
from moosweep_algorithms._selection.pareto import successive_orders
from support import plain_ranks


@pytest.mark.parametrize("objectives", [2, 3, 4, 7])
@pytest.mark.parametrize("levels", [3, 1000])
def test_pareto_ranks_with_ties_and_duplicates(objectives, levels):
    F = np.random.default_rng(levels).integers(0, levels, (300, objectives)).astype(float)
    assert pareto_ranks(F).tolist() == plain_ranks(F).tolist()


@pytest.mark.parametrize("count", [1, 63, 64, 65, 129])
def test_pareto_ranks_of_a_chain_and_of_equal_points_on_both_sides_of_a_word(count):
    levels = np.random.default_rng(count).permutation(count)
    assert pareto_ranks(np.tile(levels[:, None], 3).astype(float)).tolist() == levels.tolist()
    assert pareto_ranks(np.tile(levels[:, None] // 5, 3).astype(float)).tolist() == (levels // 5).tolist()


def test_nsga2_settles_ties_by_the_earlier_objectives():
    F = np.random.default_rng(1).integers(0, 4, (300, 4)).astype(float)
    assert successive_orders(F).tolist() == [np.lexsort(F.T[: k + 1]).tolist() for k in range(4)]
