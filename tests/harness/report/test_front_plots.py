"""Figures in objective space, with runs that found nothing feasible and points far beyond the nadir."""

import dataclasses
import itertools

import numpy as np
import pandas as pd
import pytest

from moosweep._analysis.designs import Designs
from moosweep._report.figures import attainment_plots, design_plots, front_plots
from moosweep._report.figures.style import looks

LOOKS = looks({"a": "a"})
NOTHING = np.empty((0, 2))


def space(front=NOTHING, scale=None, maximise=False):
    count = front.shape[1]
    names, none = [f"f{i}" for i in range(count)], np.empty((0, 2, count))
    return front_plots.Space(names, [maximise] * count, front, none[:, 0], none, scale)


def test_a_run_with_nothing_feasible_attains_nothing():
    rng = np.random.default_rng(0)
    runs = [NOTHING, *(rng.random((4, 2)) for _ in range(3)), NOTHING]
    for count, point in itertools.product(range(1, 6), rng.random((40, 2))):
        expected = sum((point >= F).all(axis=1).any() for F in runs) >= count
        assert (point >= attainment_plots.attained_by(runs, count, space())).all(axis=1).any() == expected
    assert attainment_plots.attainment({"a": runs}, space(), LOOKS).axes[0].get_title() == "a: 2 of 5 infeasible"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_what_lies_far_beyond_the_nadir_is_counted_and_not_drawn(objectives, sign):
    points = sign * np.vstack([np.eye(objectives), np.r_[0, 1e9, np.zeros(objectives - 2)]])
    scale = sign * np.array([np.zeros(objectives), np.ones(objectives)])
    [axes] = front_plots.fronts({"a": points}, space(points, scale, sign < 0), LOOKS).axes
    assert [own.get_text() for own in axes.texts] == [f"1 of {objectives + 1} off the plot"]
    assert np.abs(axes.get_ylim()).max() < 2


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_panels_share_their_axes_and_one_far_set_does_not_stretch_them(objectives):
    front = np.eye(objectives)
    sets = {"near": front[:1] * 0.5, "wide": 2 * front, "far": 100 + front, "empty": front[:0]}
    figure = front_plots.fronts(sets, space(front), looks({name: name for name in sets}))
    figure.draw_without_rendering()
    limits = {axes.get_w_lims() if objectives == 3 else (*axes.get_xlim(), *axes.get_ylim()) for axes in figure.axes}
    assert len(limits) == 1 and 2 <= limits.pop()[3] < 3
    assert [len(axes.texts) for axes in figure.axes] == [0, 0, 1, 0]


def test_a_caption_explains_only_what_is_drawn():
    def words(space):
        return " ".join(front_plots.fronts({"a": np.eye(2)}, space, LOOKS).explanations)

    assert words(space()) == "" and words(space(np.eye(2))) == "Grey is the reference front."
    preferred = words(dataclasses.replace(space(), preference=np.ones((1, 2))))
    assert "star" in preferred and "Yellow" not in preferred and "Grey" not in preferred


def test_a_set_that_is_all_beyond_the_nadir_is_still_drawn():
    [axes] = front_plots.fronts(
        {"a": np.array([[50.0, 60], [60, 50]])}, space(scale=np.array([[0.0, 0], [1, 1]])), LOOKS
    ).axes
    assert axes.get_title() == "a" and axes.get_xlim()[1] > 60


def test_a_far_design_moves_neither_the_knee_nor_the_axes():
    frame = pd.DataFrame([[0, 1e6], [0.01, 1], [0.2, 0.2], [1, 0]], columns=["f", "g"]).assign(algorithm="a")
    found = Designs(frame, [], ["f", "g"], np.ones(2), np.array([[0.0, 0], [1, 1]]))
    assert found.marks() == {0: ["least f"], 2: ["knee"], 3: ["least g"]}
    axes = design_plots.designs(found, LOOKS).axes[0]
    assert axes.get_ylim()[1] < 2 and axes.get_title().startswith("1 of 4 are off the plot")
