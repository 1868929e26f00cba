"""What tables and headlines conclude from given scores, and what they say of unequal terms."""

import io
import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest

import moosweep
from made_up import scored
from moosweep._report.tables import findings
from moosweep._report.tables.layout import grid_of
from moosweep._store.documents import MANIFEST
from moosweep._store.imports import read_imports
from moosweep._store.locate import locate
from moosweep._store.view import reference_file
from moosweep._sweep.planner import plan
from moosweep._sweep.terms import imported_notices, planned_notices
from samples import command
from support import rows_of, sweep, write

NAN = math.nan


def headline(table):
    return findings.findings(table._statistics)


def cells(table):
    grid = grid_of(table._statistics)
    return {
        (name, label): entry
        for name, row in [*grid.rows, *grid.footer]
        for label, entry in zip(grid.columns, row, strict=True)
    }


def test_separated_algorithms_differ_at_nine_seeds_as_at_eight(tmp_path):
    for seeds, verdict in ((7, "untested"), (8, "win"), (9, "win")):  # 210 · 2 / C(14, 7) = 0.12
        samples = {"p": {f"a{i}": 100 * i + np.arange(seeds) for i in range(21)}}
        assert scored(tmp_path / str(seeds), samples).table().comparisons["verdict"].tolist() == [verdict] * 210


def test_too_few_seeds_follow_the_test_and_the_correction(tmp_path):
    results = scored(
        tmp_path, {"p": {"one": [0], "many": np.arange(1, 51), "alike": np.arange(1, 51), "far": np.arange(60, 110)}}
    )

    def verdict(**settings):
        return results.table(**settings).comparisons["verdict"][0]

    assert verdict(correction="none") == "win"  # 2/51
    assert verdict() == verdict(test="t-one-tailed") == "untested"
    # Holm has four comparisons left after the two clear ones, and Bonferroni counts all six.
    assert verdict(alpha=0.16) == "win" and verdict(alpha=0.16, correction="bonferroni") == "untested"


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_equal_medians_do_not_hide_the_leader(tmp_path, order):
    table = scored(tmp_path, {"p": {"A": [2] * 12 + [5] * 9, "B": [0] * 9 + [2] * 12}}, list(order)).table()
    assert [(entry.best, entry.mark) for entry in map(cells(table).get, [("p", "A"), ("p", "B")])] == [
        (False, "−"),
        (True, ""),
    ]
    assert headline(table) == "By igd, B leads on 1 of 1 problem, significantly on 1."


@pytest.mark.parametrize("seed", range(4))
def test_no_verdict_depends_on_the_order_of_labels(tmp_path, seed):
    rng = np.random.default_rng(seed)
    samples = {
        p: {a: rng.choice([0.1, 0.2, 0.3, NAN], 12, p=rng.dirichlet([1, 2, 1, 0.3])) for a in "abc"} for p in "pq"
    }
    samples["q"]["c"] = samples["q"]["a"][::-1]
    found = []
    for order in itertools.islice(itertools.permutations("abc"), seed % 2, None, 2):
        results = scored(tmp_path / "".join(order), samples, list(order))
        tables = [results.table(), results.table(summary="mean", test="t-one-tailed"), results.table(baseline="b")]
        found.append([(cells(t), headline(t), [findings.verdict(t._statistics, p) for p in "pq"]) for t in tables])
    assert found[0] == found[1] == found[2]


def test_a_headline_claims_no_more_than_was_shown(tmp_path):
    good, bad = np.arange(10), np.arange(10, 20)

    def said(name, samples, **settings):
        return headline(scored(tmp_path / name, samples).table(**settings))

    split = {"p": {"b": good, "a": bad}, "q": {"b": bad, "a": good}}
    assert said("split", split) == "By igd, a and b are level: each leads on 1 of 2 problems."
    four = said("four", {p: {"a": good, "b": bad} for p in "pqrs"})  # the sign test gives 2/16
    assert "Friedman p = 0.12" in four and "cannot be told apart from b" in four
    close = {"p": {"a": good, "b": good + 0.1, "c": bad}}
    assert "significantly better than c on 1" in said("baseline", close, baseline="c")
    outlier = scored(tmp_path / "outlier", {"p": {"a": [*good, 1e6], "b": bad}}).table(summary="mean")
    assert findings.verdict(outlier._statistics, "p").words == "best mean, but loses to a"
    assert "+ is significantly better" in " ".join(str(outlier).split())


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_scores_as_large_as_a_float_are_summarised_and_drawn(tmp_path):
    top = np.finfo(float).max
    results = scored(tmp_path, {"p": {"a": [1, 2, 3, top, math.inf], "b": [top] * 4 + [top / 2]}})
    summary = results.table().summary
    assert summary["median"].tolist() == [3, top] and summary["mean"][1] == pytest.approx(0.9 * top)
    results.figure("boxes").savefig(io.BytesIO())


def formats_of(table):
    notices = pd.read_csv(io.StringIO(table.to_csv())).get("notice", pd.Series()).dropna()
    texts = [str(table), table.to_markdown(), table.to_latex(), " ".join(notices)]
    return [" ".join(text.split()) for text in texts]


def sized(*populations):
    return [{"name": "nsga2", "label": f"n{size}", "params": {"population": size}} for size in populations]


def test_planning_groups_unequal_terms():
    keys = {"problems": ["zdt1", "zdt2"], "indicators": ["igd"], "seeds": 2}
    assert planned_notices(plan({**keys, "algorithms": sized(220, 10, 100), "generations": 100}).cells) == [
        "Unequal budgets (evaluations) on zdt1 and zdt2: 1,000 for n10; 10,000 for n100; 22,000 for n220",
        "Unequal set sizes (populations) on zdt1 and zdt2: 10 for n10; 100 for n100; 220 for n220",
    ]
    assert planned_notices(plan({**keys, "algorithms": sized(91, 92, 100), "evaluations": 1000}).cells) == [
        "Unequal set sizes (populations) on zdt1 and zdt2: 91 for n91; 92 for n92; 100 for n100 (only 9% apart)"
    ]
    equal = {**keys, "algorithms": ["nsga2", "ibea"], "generations": 100}
    assert planned_notices(plan(equal).cells) == []
    assert "stopping rule" in planned_notices(plan({**equal, "stop": {"indicator": "igd"}}).cells)[0]


@pytest.mark.usefixtures("ray_here")
@pytest.mark.slow
def test_unequal_terms_and_uneven_scales_stand_under_every_table(tmp_path):
    wide = {"name": "zdt1", "label": "wide", "front": [[0, 1.8e9], [0.04, 0]]}
    flat = {"name": "zdt1", "label": "flat", "front": [[1, 1]]}
    indicators = ["igd", "hv", {"name": "igd", "label": "scaled", "params": {"normalise": True}}]
    results = sweep(
        tmp_path, algorithms=sized(6, 12), problems=[wide, flat], indicators=indicators, evaluations=None, generations=5
    )
    for label in results.indicators:
        for text in formats_of(results.table(label)):
            assert "30 for n6; 60 for n12" in text and "6 for n6; 12 for n12" in text
            assert ("normalise" in text and "on wide: 0.04 to 1.8e+09" in text) == (label == "igd")
            assert ("without extent (on flat: objectives 1, 2)" in text) == (label != "igd")

    # A folder from before dominated points were dropped.
    rows, notes = results._analysis.view.reference("flat")
    stale = {"problem": "flat", "front": np.array([[1.0, 1], [9, 9]]), "methods": rows["methods"][0].as_py()}
    results._analysis.view.store.write(reference_file("flat"), rows_of("references", [stale]), key=notes["key"])
    assert all("dominated points (on flat: 1 of 2)" in text for text in formats_of(moosweep.load(tmp_path).table()))


@pytest.mark.usefixtures("ray_here")
def test_imported_runs_on_other_terms(tmp_path):
    out = tmp_path / "out"
    results = sweep(out, algorithms=["nsga2", "ibea"], seeds=2)
    assert not any("Note" in text or "Unequal" in text for text in formats_of(results.table()))
    assert "notice" not in results.table().to_csv()
    folder = tmp_path / "data" / "theirs" / "ZDT1"
    write(folder / "FUN0.csv", "".join(f"{i / 150},{1 - i / 150}\n" for i in range(150)))
    write(folder / "VAR0.csv", "0.5,0.5,0.25\n" * 150)
    command("import", tmp_path / "data", "--out", out, "--no-tracking")
    results = moosweep.load(out)
    figures = [
        "unknown for theirs; 240 for ibea and nsga2",
        "100 for ibea and nsga2; 150 for theirs",
        "3 for theirs; 30 for ibea",
    ]
    checked = plan(json.loads((out / MANIFEST).read_text())["sweep"]["data"], read_imports(locate(out)))
    planned = " ".join(imported_notices(checked.cells, results._analysis.view.manifest, locate(out)))
    assert all(words in text for words in figures for text in [planned, *formats_of(results.table())])


def test_a_problem_on_which_nothing_was_feasible_is_named(tmp_path):
    hopeless = {"a": [NAN] * 5, "b": [NAN] * 5}
    results = scored(tmp_path / "some", {"p": {"a": np.arange(5), "b": [NAN] * 5}, "q": hopeless})
    table = results.table()
    assert table.summary["rank"].tolist() == [1, 2, 1.5, 1.5]
    assert table.comparisons["verdict"].tolist() == ["win", "tie"]
    assert "No run has a score on q, where all algorithms count as level." in table.to_markdown()
    assert headline(table).endswith(". No run on q has a score by igd.")
    assert headline(scored(tmp_path / "all", {"q": hopeless}).table()) == "No run on q has a score by igd."
