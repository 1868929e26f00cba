"""Indicators on objectives of any size: uneven ranges, no range at all, and the largest float."""

import math
import sys
import warnings

import moocore
import numpy as np
import pytest

from moosweep import InputError, Notice, Stop, indicator
from moosweep._registry import registry
from moosweep_indicators._sets import hypervolume
from support import on_sphere

LARGEST = sys.float_info.max
LINE = np.array([[0, 1], [0.5, 0.5], [1, 0]])
NAMES = [entry.name for entry in registry.active().entries("indicator")]


def built(name, **params):
    return indicator(name, **params, **({"preference": [0.4, 0.4]} if name.startswith("r-") else {}))


@pytest.fixture
def always_estimated(monkeypatch):
    monkeypatch.setattr(hypervolume, "_AFFORDABLE_SECONDS", -1)


@pytest.mark.parametrize(("objectives", "points"), [(8, 40), (15, 12), (31, 10)])
@pytest.mark.parametrize("shape", ["round", "thin"])
def test_estimates_are_within_one_percent_at_any_scale(always_estimated, objectives, points, shape):
    P = on_sphere(np.random.default_rng(objectives), points, objectives)
    unit = P / 1.1 if shape == "round" else 0.999 - P**2 * 0.999
    exact, scales = moocore.hypervolume(unit, ref=np.ones(objectives)), np.geomspace(1, 1000, objectives)
    F, zeros = unit * scales, np.zeros(objectives)
    assert indicator("hv-approx", reference=scales)(F) / scales.prod() == pytest.approx(exact, rel=0.01, abs=0)
    ratio = indicator("hv-ratio", front_volume=exact, ideal=zeros, nadir=np.ones(objectives))
    assert ratio(1 - (1 - unit) / scales) * scales.prod() == pytest.approx(1, rel=0.01)


@pytest.mark.slow
def test_r_hv_on_uneven_scales():
    scales = np.geomspace(1, 1000, 8)
    F = on_sphere(np.random.default_rng(1), 125, 8) * scales
    F[0] = 0.3 * scales  # the pivot; it lies on the reference line, so nothing is moved
    F = F[moocore.is_nondominated(F)]
    assert not hypervolume._affordable(8, len(F))
    with pytest.warns(Notice, match="normalise"):
        value = indicator("r-hv", preference=np.zeros(8), worst=1.1 * scales, delta=1e4)(F)
    assert value == pytest.approx(moocore.hypervolume(F, ref=1.1 * scales), rel=0.01)


def test_limits_are_named_before_any_scoring():
    for name in ("hv", "hv-approx"):
        with pytest.raises(InputError, match="at most 31 objectives, not 32"):
            indicator(name).check(32, 1, 1)
    with pytest.raises(InputError, match="scores pairs"):
        Stop(indicator("coverage"))
    assert indicator("r-hv", preference=[0] * 40)([[1] * 40]) == pytest.approx(1)
    assert indicator("hv-ratio", front_volume=1, ideal=[0] * 40, nadir=[1] * 40)([[0.5] * 40]) * 2**40 == 1


@pytest.mark.parametrize("name", ["gd", "igd", "igd-plus", "delta-p", "epsilon", "r2", "r-igd", "r-hv"])
def test_a_raw_indicator_on_uneven_scales_names_normalise(name):
    front = LINE * [0.04, 1.8e9]
    with warnings.catch_warnings(record=True, action="always") as caught:
        built(name)(front, front)
        built(name, normalise=True)(front, front)
        built(name)(LINE * [1, 10], LINE * [1, 10])
    [notice] = [one for one in caught if "normalise" in str(one.message)]
    assert "0.04 to 1.8e+09" in str(notice.message) and notice.filename == __file__


@pytest.mark.parametrize("name", ["hv", "hv-approx", "igd-jmetal", "spread"])
def test_a_front_without_extent_gets_a_notice(name):
    with pytest.warns(Notice, match=r"without extent \(objectives 1, 2\)"):
        indicator(name)([[1.5, 1.5]], [[1, 1]])
    with pytest.warns(Notice, match=r"without extent \(objective 3\)"):
        indicator(name)([[0.5, 0.5, 7]], [[0, 1, 7], [1, 0, 7]])
    with warnings.catch_warnings(action="error"):
        indicator(name, ideal=[1, 1], nadir=[2, 2])([[1.5, 1.5]], [[1, 1]])


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::moosweep.Notice")
@pytest.mark.parametrize("name", NAMES)
def test_the_largest_float_gives_a_finite_score_that_is_no_better(name):
    sign = -1 if built(name).larger_is_better else 1
    for params in ({}, {"normalise": True}) if hasattr(built(name), "normalise") else ({},):
        scorer, front = built(name, **params), LINE / 4
        good = scorer(front, front, others=[front + 1])
        bad = scorer([[LARGEST, LARGEST]], front, others=[front + 1] if name == "coverage" else [])
        assert math.isfinite(bad) and sign * bad > sign * good
        mixed = np.vstack([front, [-1, LARGEST], [LARGEST, -1]])
        assert math.isfinite(scorer(mixed, front, others=[front + 1]))
        assert math.isfinite(scorer(front, mixed, others=[front + 1]))


@pytest.mark.filterwarnings("ignore::moosweep.Notice")
def test_a_far_point_counts_as_its_formula_says():
    far = np.vstack([LINE + 0.25, [0, LARGEST]])
    assert indicator("igd")(far, LINE) == pytest.approx(math.hypot(0.25, 0.25))
    assert indicator("gd")(far, LINE) == indicator("delta-p")(far, LINE) == pytest.approx(LARGEST / 4)
    assert indicator("delta-p", p=2)(far, LINE) == pytest.approx(LARGEST / 2)
    assert indicator("igd")([[3e300, 4e300]], LINE) == pytest.approx(5e300)
    assert indicator("hv", reference=[2, 2])(far) == indicator("hv", reference=[2, 2])(LINE + 0.25)
