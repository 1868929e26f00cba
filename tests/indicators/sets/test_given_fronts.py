import warnings

import numpy as np
import pytest

from moosweep import Notice, Problem, indicator

LINE = [[0, 1], [0.5, 0.5], [1, 0]]


@pytest.mark.parametrize("name", ["igd", "igd-plus", "gd", "epsilon", "hv", "hv-ratio", "r2", "spread", "igd-jmetal"])
def test_a_dominated_point_of_the_front_changes_no_score(name):
    front = [*LINE, [9, 9]]
    for given in (front, Problem(np.copy, [0, 0], [1, 1], 2, front=front)):
        with pytest.warns(Notice, match="1 of the 4 points of the front is dominated and left out$"):
            assert indicator(name)(LINE, given) == indicator(name)(LINE, LINE)
    assert indicator("igd")(LINE, LINE) == 0


def test_a_front_or_set_that_is_mostly_dominated_suggests_maximise():
    rising = [[0, 0], [0.5, 0.5], [1, 1]]
    with pytest.warns(Notice, match="2 of the 3 points of the front .* maximise"):
        indicator("gd")([[0, 0]], rising)
    with pytest.warns(Notice, match="2 of the 3 points of the set .* maximise"):
        assert indicator("hv", reference=[2, 2])(rising) == 4
    with warnings.catch_warnings(action="error"):
        assert indicator("igd")(rising, rising, maximise=[False, True]) == 0
        indicator("igd")([*LINE, [9, 9]], LINE)
