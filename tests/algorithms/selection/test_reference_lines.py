"""The association of points with reference lines."""

import numpy as np
import pytest

from moosweep_algorithms._selection.reference_lines import nearest_lines, unit_columns


@pytest.mark.parametrize("objectives", [2, 3, 4, 9])
def test_each_point_gets_the_first_line_with_the_least_perpendicular_distance(objectives):
    Y, vectors = np.random.default_rng(objectives).random((2, 37, objectives))
    directions = unit_columns(np.vstack([vectors, vectors]))
    feet = (Y @ directions[:, :37])[:, :, None] * directions.T[:37]
    assert nearest_lines(Y, directions).tolist() == np.linalg.norm(Y[:, None] - feet, axis=2).argmin(axis=1).tolist()
