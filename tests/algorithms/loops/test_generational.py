"""The hook by which a generational algorithm chooses its parents."""

import numpy as np
import pytest

import moosweep
from moosweep_algorithms import Generational


def generations(choose, shift=0):
    class Copying(Generational):
        """Keeps only the children, which are copies of their parents."""

        def survive(self, F, keep, state):
            return np.arange(len(F))[-keep:] + shift, np.zeros(keep)

        def choose_parent_rows(self, run, F, fitness, count):
            return choose(count)

    algorithm = Copying(population=4, crossover_rate=0, mutation_rate=0)
    return [X for X, _, _ in algorithm.search(moosweep.Run(moosweep.problem("zdt1"), 8, 1, {}))]


def test_the_chosen_rows_are_the_parents():
    first, second = generations(lambda count: [3, 3, 0, 2])
    assert np.array_equal(second, first[[3, 3, 0, 2]])


@pytest.mark.parametrize(
    ("rows", "words"),
    [([0, 1], "4 indices"), ([0.0, 1, 2, 3], "4 indices"), ([0, 1, 2, 4], "not a row"), ([-1, 1, 2, 3], "not a row")],
)
def test_rows_that_cannot_be_parents_are_refused(rows, words):
    with pytest.raises((ValueError, IndexError), match=words):
        generations(lambda count: rows)


@pytest.mark.parametrize("shift", [1, -5])
def test_rows_that_cannot_be_survivors_are_refused(shift):
    with pytest.raises(IndexError, match="not a row"):
        generations(np.arange, shift)
