"""Tables as papers print them: their layout, subsets, tests across problems, and the paragraph of method."""

import itertools
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import moosweep
from made_up import scored
from moosweep._cli.options import labels_from
from samples import command
from support import ROOT, sweep

PROBLEMS = {"p5": 5, "p2": 2, "p3": 3, "q2": 2, "q3": 3, "q5": 5}


def samples(labels, problems=PROBLEMS):
    rng = np.random.default_rng(0)
    return {
        p: {a: (1 + 0.3 * i + rng.normal(0, 0.2, 12)) / 10 ** (k % 5) for i, a in enumerate(labels)}
        for k, p in enumerate(problems)
    }


@pytest.fixture(scope="module")
def eight(tmp_path_factory):
    return scored(tmp_path_factory.mktemp("eight"), samples("abcdefgh"), objectives=PROBLEMS)


def rows(latex):
    return [[cell.strip() for cell in line[:-2].split(" & ")] for line in latex.splitlines() if line.endswith(r"\\")]


def test_eight_algorithms_are_one_table_with_the_baseline_last(eight):
    table = eight.table(baseline="c", summary="mean", number_format=".3e,.1e")
    latex = table.to_latex(caption="50% of A & B", label="tab:mine")
    header, *body = rows(latex)
    assert latex.count(r"\begin{table*}") == 1 and r"\caption{50\% of A \& B}" in latex and r"\label{tab:mine}" in latex
    assert header == ["Problem", "$M$", *"abdefghc"]
    assert [" ".join(row[:2]).strip() for row in body[:6]] == ["p2 2", "q2", "p3 3", "q3", "p5 5", "q5"]
    values = samples("abcdefgh")["p2"]["a"]
    assert body[0][2] == rf"\best{{{values.mean():.3e} ({values.std(ddof=1):.1e})}} $+$".replace("e-0", "e-")
    counts = table.ranks.set_index("algorithm").loc[list("abdefgh"), ["wins", "losses", "ties"]].to_numpy()
    assert body[6] == [r"$+/-/\approx$", "", *("/".join(map(str, own)) for own in counts), ""]
    assert not any("$" in row[-1] for row in body)
    with pytest.raises(moosweep.InputError, match="LaTeX label"):
        table.to_latex(label="a}b")
    with pytest.raises(moosweep.InputError, match="number format"):
        eight.table(number_format="{0.__class__}")


def test_more_algorithms_are_split_evenly_and_each_part_has_the_baseline(tmp_path):
    labels = [f"a{i}" for i in range(13)]
    latex = scored(tmp_path, samples(labels)).table(baseline="a0").to_latex()
    headers = [row[2:] for row in rows(latex) if row[0] == "Problem"]
    assert headers == [[*labels[1:7], "a0"], [*labels[7:], "a0"]]
    assert re.findall(r"label\{(.*)\}", latex) == ["tab:igd", "tab:igd-2"]


@pytest.mark.browser
@pytest.mark.parametrize("packages", ["booktabs,colortbl,graphicx", "booktabs"])
def test_tables_compile_in_two_columns(eight, tmp_path, packages):
    odd = scored(
        tmp_path / "odd", samples(["a_1 & 50%", "x--y''", r"\input{z}", "[λ]", "nsga2(population=100, rate=0.5)"])
    )
    tables = [eight.table(baseline="a", summary="mean"), eight.table(algorithms=["a", "b"]), odd.table()]
    body = "".join(table.to_latex(label=f"t{i}") for i, table in enumerate(tables)) + odd.method_paragraph(latex=True)
    opening = rf"\documentclass[twocolumn]{{article}}\usepackage{{{packages}}}\sloppy\begin{{document}}"
    (tmp_path / "paper.tex").write_text(opening + body + r"\end{document}")
    arguments = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and (packages == "booktabs" or "Overfull" not in done.stdout), done.stdout[-3000:]


def test_a_subset_is_tested_as_if_it_were_the_whole_study(eight, tmp_path):
    algorithms, problems, whole = list("eab"), ["q5", "p2", "p3"], samples("abcdefgh")
    alone = scored(tmp_path, {p: {a: whole[p][a] for a in algorithms} for p in problems}).table(baseline="e")
    table = eight.table(algorithms=algorithms, problems=problems, baseline="e")
    for name in ("summary", "comparisons", "ranks", "rank_intervals", "signed_rank"):
        pd.testing.assert_frame_equal(getattr(table, name), getattr(alone, name))
    header, *body = rows(table.to_latex())
    assert header[2:] == algorithms and [row[0] for row in body[:3]] == problems
    slips = {"did you mean 'p2'": {"problems": ["p22"]}, "at least one": {"algorithms": []}}
    for words, keys in (slips | {"not among the algorithms": {"algorithms": ["a"], "baseline": "b"}}).items():
        with pytest.raises(moosweep.InputError, match=words):
            eight.table(**keys)


def test_a_subset_keeps_joint_scores_and_colours(tmp_path, ray_here):
    algorithms = ["random", {"name": "nsga2", "grid": {"population": [8, 12], "tournament": [2]}}]
    keys = {"problems": ["zdt2", {"name": "zdt1", "front": "union"}], "indicators": ["igd", "coverage"], "archive": 9}
    results = sweep(tmp_path, algorithms=algorithms, **keys)
    part = {"algorithms": results.algorithms[:0:-1], "problems": ["zdt1"]}
    for indicator in results.indicators:
        some, every = (
            results.table(indicator, **own).summary.set_index(["problem", "algorithm"]) for own in (part, {})
        )
        assert list(some["mean"]) == list(every.loc[some.index, "mean"]) and list(some["scored"]) == [3, 3]
    colours = [line.get_color() for line in results.figure("runtimes", **part).axes[0].lines]
    assert colours == list(map(results.colour, part["algorithms"]))
    assert labels_from([f"{part['algorithms'][0]}, random"], results.algorithms) == [part["algorithms"][0], "random"]
    command("report", tmp_path, "--algorithms", ",".join(part["algorithms"]), "--problems", "zdt1")
    page = re.sub('"data:[^"]*"', "", (tmp_path / "report" / "index.html").read_text())  # a picture may spell anything
    assert "Expected runtime on zdt1" in page and ">random<" not in page and "zdt2" not in page


def test_the_tests_across_problems(eight):
    table = eight.table(baseline="b", correction="bonferroni", algorithms=list("abd"))
    medians = table.summary.pivot(index="problem", columns="algorithm", values="median")
    for row in table.signed_rank.itertuples():
        theirs = stats.wilcoxon(medians[row.algorithm], medians["b"])
        assert (min(row.r_plus, row.r_minus), row.p, row.p_adjusted) == (theirs.statistic, theirs.pvalue, 2 * row.p)
    assert list(table.signed_rank["verdict"]) == ["untested"] * 2  # six problems give at best 2 · 2 / 2⁶
    assert list(eight.table(baseline="b", correction="none").signed_rank["verdict"][:3]) == ["win", "loss", "loss"]


def test_rank_intervals_are_those_of_every_resample(tmp_path):
    ranks = np.array([[1, 2, 3], [2, 1, 3], [1, 3, 2], [1, 2, 3], [3, 1, 2]])
    results = scored(tmp_path, {f"p{i}": dict(zip("abc", row[:, None], strict=True)) for i, row in enumerate(ranks)})
    means = ranks[np.array(list(itertools.product(range(5), repeat=5)))].mean(axis=1)
    found = results.table().rank_intervals
    np.testing.assert_allclose(
        found[["low", "high"]].T, np.quantile(means, [0.025, 0.975], axis=0, method="inverted_cdf")
    )
    first = means == means.min(axis=1, keepdims=True)
    np.testing.assert_allclose(found["first"], (first / first.sum(axis=1, keepdims=True)).mean(axis=0), atol=0.015)
    turned = results.table(algorithms=list("cba"), problems=results.problems[::-1]).rank_intervals
    pd.testing.assert_frame_equal(turned[::-1].reset_index(drop=True), found)


def test_the_paragraph_of_method_says_what_was_done(tmp_path, ray_here):
    algorithms = ["random", {"name": "nsga2", "label": "mine", "params": {"tournament": 3}}]
    problems = ["zdt1", {"name": "dtlz2", "evaluations": 300, "seeds": [2, 3, 4, 9]}]
    indicators = ["igd", {"name": "hv", "params": {"set_size": 100}}]
    results = sweep(tmp_path, algorithms=algorithms, problems=problems, indicators=indicators)
    paragraph, sources = results.method_paragraph(baseline="mine", alpha=0.01, correction="none").split("\n\n")
    for words in (
        "mine (NSGA-II [",
        "3 runs (seeds 1 to 3) on ZDT1; 4 runs (seeds 2 to 4 and 9) on DTLZ2",
        "240 evaluations on ZDT1; 300 evaluations on DTLZ2",
        "mine had tournament = 3",
        f"{1 + 1 / 12:.6g} in every objective",
        "compared with mine by a two-sided Mann-Whitney",
        "α = 0.01, with no correction",
        f"moosweep {moosweep.__version__}",
        f"NumPy {np.__version__}",
    ):
        assert words in paragraph
    assert set(re.findall(r"\[\d+\]", paragraph)) == set(re.findall(r"^\[\d+\]", sources, re.MULTILINE))
    assert "Deb, Pratap" in sources and "Ishibuchi" in sources and "Holm" not in sources


def test_a_folder_of_the_first_release_claims_no_defaults_that_it_does_not_know(tmp_path):
    results = moosweep.load(shutil.copytree(ROOT / "tests" / "data" / "results-v1", tmp_path / "old"))
    assert "budget" in results.method_paragraph() and "defaults" not in results.method_paragraph()


def test_a_label_stays_text_in_a_notebook(tmp_path):
    html = scored(tmp_path, samples(["<script>", "b"])).table()._repr_html_()
    assert "&lt;script&gt;" in html and "<script>" not in html
