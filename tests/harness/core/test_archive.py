"""Archives against moocore's filter, and the gap in hypervolume against moocore and COCO."""

import tracemalloc

import moocore
import numpy as np
import pytest

import moosweep
from moosweep._analysis.runtimes import Runtimes
from moosweep._core.archive.archive import Archive, Entries, archive_bytes
from moosweep._core.archive.gap import TARGETS, Gap
from moosweep._core.archive.subset import spread_subset
from moosweep._core.indicator import Front
from moosweep._registry import registry
from support import ROOT, on_sphere, sampled

COCO = np.load(ROOT / "tests" / "data" / "oracles" / "coco.npz")


def filled(F, X=None):
    X = np.arange(len(F))[:, None] if X is None else X
    archive = Archive(X.shape[1], F.shape[1])
    for start in range(0, len(F), 700):
        part = slice(start, start + 700)
        archive.add(start, X[part], F[part], np.zeros(len(F[part])))
    return archive


def as_set(F):
    return sorted(map(tuple, F))


def filtered(F):
    return as_set(np.unique(F[moocore.is_nondominated(F)], axis=0))


@pytest.mark.parametrize("objectives", [2, 3, 7])
@pytest.mark.parametrize("digits", [1, 15])
def test_it_holds_the_first_of_each_non_dominated_point(objectives, digits):
    rng = np.random.default_rng(objectives)
    F = (on_sphere(rng, 5000, objectives, 0.1) * np.linspace(3, 1, 5000).clip(1.5)[:, None]).round(digits)
    archive = filled(F)
    members, kept = archive.members()
    assert as_set(kept) == filtered(F)
    assert [row for [row] in archive.variables_of(members)] == [(f == F).all(axis=1).argmax() for f in kept]
    when, entries = archive.entries()
    for spent in (1, 77, 3000):
        assert filtered(entries[when <= spent]) == filtered(F[:spent])


def test_its_memory_stays_within_the_bound_when_nothing_is_dominated():
    F, X = on_sphere(np.random.default_rng(0), 20_000, 3), np.zeros((20_000, 10))
    filled(F[:100])
    tracemalloc.start()
    archive = filled(F, X)
    assert len(archive.variables_of(archive.members()[0])) == 20_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= archive_bytes(10, 3, 20_000)


def algorithms():
    usable = [entry for entry in registry.active().entries("algorithm") if "preference" not in entry.parameters]
    names = [entry.name for entry in usable if entry.name != "bibea"]
    return ["nsga2", "moead", *(pytest.param(name, marks=pytest.mark.slow) for name in sampled(names, 4))]


@pytest.mark.parametrize("name", algorithms())
def test_a_run_keeps_all_that_it_evaluated_that_is_feasible_and_not_dominated(name):
    seen = []

    def evaluate(X):
        F, excess = np.column_stack([X[:, 0], X[:, 0] ** 2 - X[:, 1:].sum(axis=1)]), 0.2 - X[:, :1]
        F[X[:, 0] > 0.9] = np.nan
        seen.append(F[(excess[:, 0] <= 0) & ~np.isnan(F[:, 0])])
        return F, excess

    problem = moosweep.Problem(evaluate, [0] * 3, [1] * 3, 2, constraints=1, maximise=["f2"], on_failure="infeasible")
    with pytest.warns(moosweep.Notice):
        result = moosweep.solve(moosweep.algorithm(name), problem, evaluations=1300, archive=True)
    assert as_set(result.F * [1, -1]) == filtered(np.vstack(seen) * [1, -1])
    np.testing.assert_array_equal(evaluate(result.X)[0], result.F)


@pytest.mark.parametrize(("name", "problem"), [("nsga2", "zdt1"), ("moead", "dtlz2"), ("nsga2", "tnk")])
def test_compiled_loops_keep_the_same_and_search_alike(name, problem):
    algorithm, compiled = moosweep.algorithm(name), moosweep.problem(problem)
    constraints = {"constraints": lambda X: compiled.violation(X)[:, None]} if compiled.constrained else {}
    seen = []

    def evaluate(X):
        seen.append(X.copy())
        return compiled.evaluate(X)

    in_python = moosweep.Problem(evaluate, compiled.lower, compiled.upper, compiled.objectives, **constraints)
    moosweep.solve(algorithm, in_python, evaluations=2500)
    X = np.vstack(seen)
    result = moosweep.solve(algorithm, compiled, evaluations=2500, archive=True, checkpoints=5)
    for spent, F in [*result.history, (2500, result.F)]:
        assert as_set(F) == filtered(compiled.evaluate(X[:spent][compiled.violation(X[:spent]) <= 0]))
    subset = moosweep.solve(algorithm, compiled, evaluations=2500, archive=20)
    assert len(subset.F) == 20 and set(as_set(subset.F)) <= set(as_set(result.F))
    np.testing.assert_array_equal(compiled.evaluate(subset.X), subset.F)


def test_a_subset_has_the_extremes_and_then_the_farthest_points_whatever_the_units():
    F = on_sphere(np.random.default_rng(1), 400, 3)
    scaled = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    chosen = list(scaled.argmin(axis=0))
    while len(chosen) < 30:
        chosen.append(np.linalg.norm(scaled[:, None] - scaled[chosen], axis=2).min(axis=1).argmax())
    assert list(spread_subset(F * [1, 1e6, 1e-6], 30)) == sorted(chosen)


def test_a_subset_passes_over_points_that_are_far_out_and_a_hair_better():
    line = np.linspace(1e-6, 1, 300)
    F = np.vstack([np.column_stack([line, 1 - line]), [[0, 500], [1e-9, 40]]])
    assert F[spread_subset(F, 10)].max() <= 1 and len(spread_subset(F, 301)) == 301


@pytest.mark.parametrize("archive", [0, 1, -3, 2.5, "all", [100]])
def test_other_sizes_are_refused(archive):
    with pytest.raises(moosweep.InputError, match="true, false, or a whole number"):
        moosweep.solve(moosweep.algorithm("nsga2"), moosweep.problem("zdt1"), evaluations=100, archive=archive)


@pytest.mark.parametrize(
    ("objectives", "digits", "error"), [(2, 15, 1e-12), (2, 1, 1e-12), (3, 15, 1e-12), (5, 15, 5e-3)]
)
def test_the_gap_is_moocores_at_each_evaluation_that_reaches_a_target(objectives, digits, error):
    rng, corner = np.random.default_rng(2), np.ones(objectives)
    front = np.vstack([np.eye(objectives), on_sphere(rng, 200, objectives)])
    F = (on_sphere(rng, 150, objectives, 0.05) * np.geomspace(4, 1, 150)[:, None]).round(digits)
    whole = moocore.hypervolume(front, ref=corner)
    distances = np.minimum.accumulate(np.linalg.norm(np.maximum(F - 1, 0), axis=1))
    gaps = whole + distances - [moocore.hypervolume(F[:n], ref=corner) for n in range(1, 151)]
    when, found = np.transpose(Gap().course(Entries(np.arange(1, 151), 3 + 2 * F), Front(3 + 2 * front)))
    np.testing.assert_allclose(found, gaps[when.astype(int) - 1], atol=error)
    if objectives <= 3:
        assert set(when) == {150, *(1 + (gaps <= target).argmax() for target in TARGETS if gaps[-1] <= target)}


def test_runtimes_equal_cocopps_on_the_same_log():
    pytest.importorskip("cocoex")
    from moosweep._core.problem import parts_of

    ideal, nadir = scale = parts_of(moosweep.problem("coco:f2", dimension=3, instance=1)).scale
    front = Front(ideal + (nadir - ideal) * np.array([[1 - COCO["volume"], 0]]), scale=scale)  # with COCO's volume
    np.testing.assert_allclose(TARGETS, COCO["targets"], rtol=1e-14)
    hits = []
    for F in np.split(COCO["F"], np.cumsum(COCO["budgets"])[:-1]):
        course = Gap().course(filled(F).entries(), front)
        hits.append([next((when for when, gap in course if gap <= target), np.inf) for target in TARGETS])
    np.testing.assert_array_equal(hits, np.nan_to_num(COCO["evaluations"], nan=np.inf))
    runtimes = Runtimes("", "", TARGETS, np.arange(5), COCO["budgets"], np.array(hits))
    np.testing.assert_allclose(runtimes.expected, COCO["expected"], rtol=1e-12)
    assert len(set(runtimes.successes)) > 3
