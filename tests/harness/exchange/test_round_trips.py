"""Import and export."""

import moocore
import numpy as np
import pandas as pd
import pytest

import moosweep
from support import assert_mlflow_agrees, cli, sweep, write

pytestmark = pytest.mark.usefixtures("ray_here")
LABELS = ["MOEA/D", "=cmd|' /C calc'!A0", "..", "007", "moea/d"]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    out = tmp_path_factory.mktemp("source")
    algorithms = [{"name": "nsga2", "label": label, "params": {"population": 4 + i}} for i, label in enumerate(LABELS)]
    rare = moosweep.Problem(
        lambda X: X, [0, 0], [1, 1], 2, maximise=[True, False], constraints=lambda X: X[:, 0] - 0.05
    )
    sweep(
        out, algorithms=algorithms, problems=["zdt1", {"name": rare, "label": "a b"}], seeds=[0, 5, 12], evaluations=9
    )
    return out


@pytest.mark.parametrize("layout", ["csv", "jmetal", "moocore"])
@pytest.mark.slow
def test_what_export_writes_import_reads_back_exactly(source, tmp_path, layout):
    cli("export", source, "--out", tmp_path / "export", "--format", layout)
    cli("import", tmp_path / "export", "--out", tmp_path / "again", "--indicator", "igd", "--no-tracking")
    key = ["problem", "algorithm", "seed"]
    before, after = (moosweep.load(out) for out in (source, tmp_path / "again"))
    runs = [results.runs(fronts=True).sort_values(key, ignore_index=True) for results in (before, after)]
    assert 0 < (runs[0]["points"] == 0).sum() < 15
    pd.testing.assert_frame_equal(*(frame[[*key, "evaluations", "seconds"]] for frame in runs), check_exact=True)
    for column in ("F",) if layout == "moocore" else ("F", "X"):
        assert [part.tolist() for part in runs[0][column]] == [part.tolist() for part in runs[1][column]]
    np.testing.assert_array_equal(*(results.scores().sort_values(key)["value"] for results in (before, after)))
    assert {path.name for path in tmp_path.iterdir()} == {"export", "again"}
    if layout == "moocore":
        expected = np.vstack(list(before.fronts("007", "zdt1").values()))
        assert np.array_equal(moocore.read_datasets(tmp_path / "export" / "zdt1" / "007.dat")[:, :2], expected)
    if layout == "csv":
        assert "\"'=cmd" in (tmp_path / "export" / "scores.csv").read_text()


@pytest.mark.slow
def test_jmetal_layouts_join_a_sweep(tmp_path):
    out, data = tmp_path / "out", tmp_path / "study" / "data"
    sweep(out, indicators=["igd", "coverage"])
    front = "0{0}1\n1{0}0\n"
    for name in ("FUN0.csv", "FUN1.csv", "VAR0.csv", "BEST_HV_FUN.csv", "MEDIAN_HV_FUN.csv"):
        write(data / "Java" / "ZDT1" / name, front.format(","))
    write(data / "Old" / "ZDT1" / "FUN.0", front.format(" "))
    write(data / "Py" / "ZDT2" / "FUN.0.tsv", front.format(" "))
    for _ in range(2):
        cli("import", tmp_path / "study", "--out", out, "--evaluations", 25_000)
    results = moosweep.load(out)
    assert results.status()[["algorithm", "problem", "done"]].to_numpy().tolist() == [
        ["nsga2", "zdt1", 3],
        ["Java", "zdt1", 2],
        ["Old", "zdt1", 1],
        ["Py", "ZDT2", 1],
    ]
    scores = results.scores().set_index(["algorithm", "indicator", "seed"])["value"]
    assert scores["Py", "igd", 1] == moosweep.indicator("igd")([[0, 1], [1, 0]], moosweep.problem("zdt2"))
    assert scores["nsga2", "coverage[Java]", 1] == 0 and len(pd.read_parquet(out / "runs")) == 7
    assert len(sweep(out, seeds=4).runs()) == 8
    cli("import", tmp_path / "study", "--out", out, "--evaluations", 25_000)
    assert_mlflow_agrees(out)


@pytest.mark.slow
def test_loose_files_need_a_problem_and_a_bad_one_writes_nothing(tmp_path):
    good = write(tmp_path / "pisa.dat", "1 2\n2 1\n\n3 3\n")
    bad = write(tmp_path / "bad.dat", "1 2\n2 x\n")
    out = tmp_path / "out"
    assert "give --problem" in cli("import", good, "--out", out, status=2).stderr
    assert "bad.dat:2" in cli("import", good, bad, "--out", out, "--problem", "mine", status=2).stderr
    assert not out.exists()
    cli(
        "import",
        good,
        "--out",
        out,
        "--problem",
        "mine",
        "--indicator",
        "epsilon",
        "--front",
        write(tmp_path / "true.pf", "0\t1\t\n1\t0\t"),
        "--no-tracking",
    )
    assert moosweep.load(out).scores()[["algorithm", "seed", "value"]].to_numpy().tolist() == [
        ["pisa", 1, 1.0],
        ["pisa", 2, 3.0],
    ]
