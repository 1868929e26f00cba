"""Sweeps over simulations, on a real Ray: several CPUs, the journal, time limits and the designs."""

import csv
import html
import io
import json
import os
import random
import shutil
import time

import numpy as np
import pandas as pd
import pytest

import moosweep
from moosweep import Choice, Integer, Problem, Real
from moosweep._cli.app import app
from moosweep._exchange.export import export
from moosweep._exchange.solutions import design_lines, designs_in, options_in, written_rows
from moosweep._stages.replay import replay
from simulations import build, quietly
from support import PATIENCE, ROOT, opened, plain_ranks, rows_of, sweep

pytestmark = pytest.mark.usefixtures("ray_here")
NSGA2 = {"name": "nsga2", "params": {"population": 12}}


def entry(problem, **keys):
    return [{"name": problem, "label": "part", **keys}]


def logged(log):
    return [json.loads(line) for line in log.read_text().splitlines()]


def slow(log, vectorised=False, noisy=False, fails_at=None, **options):
    """It notes each call with its process and its folder, and is slow enough to be worth another process.

    It moves into that folder, and must never find itself in another run's.
    """

    def simulate(x, scratch):
        assert scratch.samefile(".") or "scratch" not in os.getcwd()  # noqa: PTH109
        os.chdir(scratch)
        with open(str(log), "a") as file:  # noqa: PTH123
            print(json.dumps([os.getpid(), str(scratch), np.reshape(x, (-1, 2)).tolist()]), file=file)
        time.sleep(0.002 * (len(x) if vectorised else 1))
        if fails_at and x[0] > fails_at:
            raise ValueError("too wide")
        noise = random.random() / 100 if noisy else 0
        return (x[..., 0] + noise, 1 - x[..., 0] + x[..., 1]), [0.1 - x[..., 0]]

    return Problem(simulate, [0, 0], [1, 1], 2, constraints=1, vectorised=vectorised, **options)


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        ({"noisy": True, "fails_at": 0.9, "on_failure": "infeasible"}, {}),
        pytest.param({"vectorised": True}, {}, marks=pytest.mark.slow),
        pytest.param({"noisy": True}, {"timeout": f"{PATIENCE}s", "journal": True}, marks=pytest.mark.slow),
    ],
    ids=["noisy and failing", "vectorised", "with a timeout and a journal"],
)
def test_two_cpus_simulate_side_by_side_with_the_same_numbers(tmp_path, options, keys):
    algorithms, log = {"nsga2": build("nsga2"), "moead": build("moead+")}, tmp_path / "log"
    listed = [{"name": own, "label": label} for label, own in algorithms.items()]
    settings = {"seeds": 1, "evaluations": 48, "resources": {"cpus": 2}, **keys}
    results = sweep(tmp_path / "out", algorithms=listed, problems=entry(slow(log, **options)), **settings)
    calls = logged(log)
    assert sum(len(rows) for _, _, rows in calls) == 96 and len({process for process, _, _ in calls}) >= 2
    folders = {folder: process for process, folder, _ in calls}
    assert all(folders[folder] == process for process, folder, _ in calls) and not any(map(os.path.exists, folders))
    for run in results.runs(fronts=True).itertuples():
        alone = quietly(algorithms[run.algorithm], slow(log, **options), evaluations=48)
        assert np.array_equal(run.X, alone.X) and np.array_equal(run.F, alone.F)
        assert getattr(run, "first_failure", None) == alone.first_failure


@pytest.mark.slow
def test_an_error_or_a_crash_beside_the_run_fails_it_with_the_cause(tmp_path):
    def crash(x):
        os._exit(3)

    problems = [
        {"name": slow(tmp_path / "log", fails_at=0.5), "label": "raises"},
        {"name": Problem(crash, [0, 0], [1, 1], 2, vectorised=False), "label": "crashes"},
        {"name": slow(tmp_path / "serial"), "label": "serial", "parallel": False},
    ]
    results = sweep(tmp_path / "out", problems=problems, seeds=1, evaluations=24, resources={"cpus": 2})
    failures = results.failures().set_index("problem")
    with pytest.raises(ValueError, match="too wide") as alone:
        quietly(build("nsga2"), slow(tmp_path / "log", fails_at=0.5), evaluations=24)
    assert failures["cause"].to_dict() == {
        "raises": f"ValueError: {alone.value}",
        "crashes": "its process crashed, exiting with status 3",
    }
    assert "in simulate" in failures["traceback"]["raises"]
    assert len({process for process, _, _ in logged(tmp_path / "serial")}) == 1


@pytest.mark.slow
def test_no_design_in_the_journal_is_simulated_again_until_a_rerun_asks(tmp_path):
    out, log = tmp_path / "out", tmp_path / "log"
    keys = {"algorithms": [NSGA2], "problems": entry(slow(log), journal=True), "indicators": [], "seeds": 1}

    def designs_after(evaluations, **options):
        log.write_text("")
        results = moosweep.run({**keys, "evaluations": evaluations}, out, tracking=False, progress=False, **options)
        return results, [tuple(rows[0]) for _, _, rows in logged(log)]

    first, (results, second) = designs_after(36)[1], designs_after(72)
    assert len({*first, *second}) == len(first) + len(second) and 0 < len(second) <= 36
    journal = pd.read_parquet(out / "journal")
    assert len(journal) == 36 + 72 and set(map(tuple, journal["X"][~journal["reused"]])) == {*first, *second}
    assert all(f[0] == x[0] and g[0] == 0.1 - x[0] for x, f, g in journal[["X", "F", "constraints"]].to_numpy())
    assert results.runs()["seconds"][0] >= 0.002 * len({*first, *second})  # as if it had made them all
    assert np.array_equal(results.fronts("nsga2", "part")[1], quietly(build("nsga2"), slow(log), evaluations=72).F)
    assert sorted(designs_after(72, rerun="nsga2")[1]) == sorted([*first, *second])


def test_runs_that_are_cut_short_are_marked_in_every_table(tmp_path):
    problems = [{"name": "zdt1", "evaluations": 10**12}, "zdt2"]
    keys = {"algorithms": [NSGA2, "random"], "seeds": 2, "checkpoints": 1}
    problems[0]["time_limit"], keys["time_limit"] = "20ms", "1h"
    results = sweep(tmp_path / "out", problems=problems, **keys)
    runs = results.runs()
    assert runs["cut_short"].tolist() == (runs["problem"] == "zdt1").tolist() and runs["points"].all()
    assert results.status()["cut_short"].tolist() == [2, 2, 0, 0] and results.scores()["cut_short"].sum() == 4
    table = results.table()
    for text in (str(table), table.to_markdown(), table.to_latex()):
        assert text.count("2 cut short") == 2 and "cut short by the time limit on zdt1" in text
    assert [row["cut_short"] for row in csv.DictReader(io.StringIO(table.to_csv()))] == ["2", "2", "0", "0"]
    assert replay(opened(tmp_path / "out").view, runs["run_id"][0], None).same
    export(opened(tmp_path / "out"), tmp_path / "export", "moocore")
    assert pd.read_csv(tmp_path / "export" / "runs.csv")["cut_short"].sum() == 4


def test_a_lost_imaginary_part_gets_a_notice(tmp_path):
    problem = Problem(lambda X: np.emath.sqrt(X), [-1, -1], [1, 1], 2)
    results = sweep(tmp_path, problems=entry(problem), indicators=[], seeds=1, evaluations=12)
    assert any("cut to their real parts" in notice for notice in results.notices())


ALLOYS = {"=steel, <b>": 0.0, 'br"ass': 0.5, None: 0.1, "wax": None}


def part(design):
    size, extra = design["size"], ALLOYS[design["alloy"]]
    return size + extra + design["seed"] / 10, size**0.2 + extra + 0.2 * design["on"] * size


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    space = {
        "size": Real(0.001, 1, log=True),
        "seed": Integer(0, 3),
        "alloy": Choice(list(ALLOYS)),
        "on": Choice([False, True]),
    }
    options = {"objectives": ["mass", "size"], "maximise": "size", "on_failure": "infeasible", "vectorised": False}
    out = tmp_path_factory.mktemp("parts") / "out"
    sweep(
        out, algorithms=[NSGA2, "random"], problems=entry(Problem(part, space=space, **options)), seeds=2, checkpoints=1
    )
    return out


def test_designs_are_the_non_dominated_ones_with_the_users_values(parts):
    results = moosweep.load(parts)
    runs = results.runs(fronts=True)
    for chosen, designs in (
        (runs, results.designs("part")),
        (runs.query("algorithm == 'random' and seed == 2"), results.designs("part", "random", [2])),
    ):
        F = np.vstack(chosen["F"].tolist())
        assert (
            designs[["mass", "size"]].to_numpy().tolist()
            == np.unique(F[plain_ranks(F * [1, -1]) == 0], axis=0).tolist()
        )
        assert list(designs) == [
            "algorithm",
            "seed",
            "size (variable)",
            "seed (variable)",
            "alloy",
            "on",
            "mass",
            "size",
        ]
        for algorithm, seed, size, number, alloy, on, *objectives in designs.itertuples(index=False):
            design = {"size": size, "seed": number, "alloy": None if pd.isna(alloy) else alloy, "on": on}
            assert list(part(design)) == objectives and type(number) is int and type(on) is bool
            assert design in runs.set_index(["algorithm", "seed"])["designs"][algorithm, seed]
    for arguments, message in (
        (["prt"], "did you mean 'part'"),
        (["part", ["nsga"]], "nsga2"),
        (["part", None, 3], "seed 3"),
    ):
        with pytest.raises(moosweep.InputError, match=message):
            results.designs(*arguments)


def test_failed_evaluations_are_counted_and_reported_with_the_first_cause(parts):
    results = moosweep.load(parts)
    [notice] = [own for own in results.notices() if "evaluations failed" in own]
    assert f"On part, {results.runs()['failed_evaluations'].sum()} of 960 evaluations failed" in notice
    assert "of nsga2 with seed 1: TypeError" in notice and "alloy = 'wax'" in notice


@pytest.mark.slow
def test_the_report_marks_the_extremes_and_the_knee_and_links_all_designs(parts, tmp_path):
    results = moosweep.load(parts)
    results.report(tmp_path, progress=False)
    page, designs = (tmp_path / "index.html").read_text(), results.designs("part")
    assert 'href="tables/designs.part.csv"' in page and "<b>" not in page and "=steel, <b>" in html.unescape(page)
    table = pd.read_csv(tmp_path / "tables" / "designs.part.csv", dtype={"mass": str})
    assert table["mass"].map(float).equals(designs["mass"]) and "=steel, <b>" not in set(table["alloy"])
    (x0, y0), (x1, y1), (x, y) = (
        *designs[["mass", "size"]].to_numpy()[[0, -1]],
        designs[["mass", "size"]].to_numpy().T,
    )
    farthest = int(((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)).argmax())  # from the line between the extremes
    assert table["mark"].dropna().to_dict() == {0: "least mass", farthest: "knee", len(table) - 1: "most size"}


@pytest.mark.parametrize("layout", ["csv", "jmetal"])
def test_an_export_has_the_users_values_and_brings_them_back(parts, tmp_path, layout):
    export(opened(parts), tmp_path / "export", layout)
    app(["import", str(tmp_path / "export"), "--out", str(tmp_path / "back"), "--no-tracking"], standalone_mode=False)
    pd.testing.assert_frame_equal(
        moosweep.load(tmp_path / "back").designs("part"), moosweep.load(parts).designs("part")
    )
    there, back = (
        moosweep.load(out).runs()[["failed_evaluations", "first_failure"]] for out in (parts, tmp_path / "back")
    )
    pd.testing.assert_frame_equal(there, back)
    if layout == "csv":
        assert (tmp_path / "export/solutions/nsga2/part.csv").read_text().startswith("seed,size,seed,alloy,on\n")


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("more", [{}, {"size": 0.5}])
def test_options_that_print_alike_stay_apart_in_an_export(tmp_path, ending, more):
    designs = [
        {"kind": option, **more} for option in (1, "1", "", "None", 'a,"b"\nc', "=1", "'=1", False, "False", None)
    ]
    (tmp_path / "VAR0.csv").write_text("".join(line + ending for line in design_lines(designs)), newline="")
    _, stored = designs_in(written_rows(tmp_path / "VAR0.csv"), json.loads(options_in(designs)), None)
    assert repr(json.loads(stored)["kind"]) == repr([design["kind"] for design in designs])


def test_a_folder_of_the_first_release_has_designs(tmp_path):
    results = moosweep.load(shutil.copytree(ROOT / "tests/data/results-v1", tmp_path / "old"))
    designs = results.designs(results.problems[0])
    assert len(designs) and list(designs)[:3] == ["algorithm", "seed", "x1"] and "cut_short" not in results.runs()
    store = opened(tmp_path / "old").view.store
    store.append(
        "runs", rows_of("runs", [{"run_id": "new", "seed": 1, "F": np.eye(2), "X": np.eye(2), "checkpoint_F": []}])
    )
    store.compact("runs", at=2)  # files with and without the newer columns
    merged = pd.read_parquet(tmp_path / "old" / "runs")
    assert len(list((tmp_path / "old" / "runs").iterdir())) == 1 and not merged["cut_short"].any()
    pd.testing.assert_frame_equal(moosweep.load(tmp_path / "old").designs(results.problems[0]), designs)


@pytest.mark.slow
def test_the_example_drives_its_program_and_a_shared_file_gets_a_warning(tmp_path, capsys):
    for name in ("bracket.py", "bracket_solver.py"):
        shutil.copy(ROOT / "examples" / name, tmp_path)
    keys = {"plugins": [tmp_path / "bracket.py"], "algorithms": [NSGA2], "problems": ["bracket"], "evaluations": 16}
    designs = moosweep.run({**keys, "seeds": 2}, tmp_path / "out", tracking=False).designs("bracket")
    density = designs["alloy"].map({"steel": 7.85e-3, "brass": 8.5e-3, "aluminium": 2.7e-3})
    volume = 200 * designs["thickness"] * (60 + 0.65 * designs["ribs"] * designs["height"])
    np.testing.assert_allclose(designs["mass"], density * volume)
    assert len(designs) and "Warning" not in capsys.readouterr().err
    text = (tmp_path / "bracket.py").read_text().replace("design, scratch)", f"design, scratch=Path('{tmp_path}'))")
    (tmp_path / "bracket.py").write_text(text)
    moosweep.run({**keys, "seeds": 2, "indicators": []}, tmp_path / "shared", tracking=False)
    assert "in.txt and start a program" in " ".join(capsys.readouterr().err.split())
