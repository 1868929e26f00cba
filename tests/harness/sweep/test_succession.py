"""No result outlives the code or the data that made it, and no study is replaced in silence."""

import json
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

import moosweep
from support import ROOT, cli, sweep, write

pytestmark = pytest.mark.usefixtures("ray_here")

PLUGIN = """
import importlib, subprocess, sys
from pathlib import Path
import numpy as np
import moosweep
HERE = Path(__file__).parent
{top}

@moosweep.register_problem("line")
def line():
    {built}
    def evaluate(X):
        {inside}
        return np.hstack([X, float(total) - X])
    return moosweep.Problem(evaluate, [0], [1], 2)
"""
SWEEP = """
plugins: [mine.py]
algorithms: [{name: random, params: {population: 4}}]
problems: [line, zdt1]
indicators: [epsilon]
seeds: 1
evaluations: 8
"""


def study(folder, top="", built="", inside=""):
    write(folder / "mine.py", PLUGIN.format(top=top, built=built, inside=inside))
    return write(folder / "sweep.yaml", SWEEP)


def run(path, **options):
    """The sum of the objectives on the line, and how many runs the store holds."""
    out = path.parent / "out"
    results = moosweep.run(path, out, tracking=False, **options)
    assert results.failures().empty, results.failures()["cause"][0]
    return round(results.fronts("random", "line")[1][0].sum(), 9), len(pd.read_parquet(out / "runs"))


KERNEL = "from moosweep.compiled import kernel\nfrom near import TOTAL\n@kernel\ndef get(): return TOTAL"
NUMBA = "import numba\nfrom near import TOTAL\n@numba.njit('int64()', cache=True)\ndef get(): return TOTAL"
SOLVER = "total = subprocess.check_output([sys.executable, '-S', HERE / ('sol' + 'ver.py')])"


@pytest.mark.parametrize(
    ("parts", "file", "text"),
    [
        ({"top": "sys.path.append(str(HERE / 'lib'))", "inside": "from far import total"}, "lib/far.py", "total = {}"),
        ({"top": KERNEL, "inside": "total = get()"}, "near.py", "TOTAL = {}"),
        ({"top": NUMBA, "inside": "total = get()"}, "near.py", "TOTAL = {}"),
        ({"inside": "total = (HERE / 'total.txt').read_text()"}, "total.txt", "{}"),
        ({"inside": "total = np.loadtxt(HERE / f'case{X.shape[1]}.txt')"}, "case1.txt", "{}"),
        ({"built": "total = np.loadtxt(next(HERE.glob('*.txt')))"}, "any.txt", "{}"),
        ({"inside": "total = importlib.import_module('raf'[::-1]).total"}, "far.py", "total = {}"),
        ({"inside": SOLVER}, "solver.py", "print({})"),
    ],
)
@pytest.mark.slow
def test_an_edit_reruns_what_uses_it_and_nothing_else(tmp_path, capsys, parts, file, text):
    path, found = study(tmp_path, **parts), []
    for total in (1, 1, 100, 1):
        write(tmp_path / file, text.format(total))
        found.append(run(path))
    assert found == [(1, 2), (1, 2), (100, 3), (1, 3)]
    assert (
        f"To run again: random on line (1 stored run), since {file.removeprefix('lib/')} has changed"
        in capsys.readouterr().err
    )


@pytest.mark.parametrize(
    "inside",
    [
        "np.savetxt(HERE / 'log.txt', np.random.rand(2)); total = 1",
        "subprocess.run('echo 1.$$ > out.txt', shell=True, cwd=HERE); total = (HERE / 'out.txt').read_text()[0]",
    ],
)
@pytest.mark.parametrize("left_over", [False, True])
def test_what_the_runs_write_reruns_nothing(tmp_path, inside, left_over):
    path = study(tmp_path, inside=inside)
    for name in ("log.txt", "out.txt") if left_over else ():
        write(tmp_path / name, "from a trial")
    assert [run(path), run(path)] == [(1, 2), (1, 2)]


@pytest.mark.slow
def test_rerun_covers_what_cannot_be_seen(tmp_path, capsys):
    path = study(tmp_path, inside="total = subprocess.check_output('cat *.txt', shell=True, cwd=HERE)")
    write(tmp_path / "hidden.txt", "1")
    assert run(path) == (1, 2)
    write(tmp_path / "hidden.txt", "2")
    assert run(path) == (1, 2)
    preview = cli("run", path, "--out", tmp_path / "out", "--dry-run", "--rerun", "line").stdout
    assert "2 runs, 1 to run" in preview and "since --rerun asks for it" in preview
    assert [run(path, rerun="line"), run(path), run(path, rerun=["random"])] == [(2, 3), (2, 3), (2, 5)]
    with pytest.raises(moosweep.InputError, match="labelled 'lines'; did you mean 'line'"):
        run(path, rerun="lines")


@pytest.mark.slow
def test_a_replaced_study_is_named_and_still_opens(tmp_path, capsys):
    keys = {"problems": [{"name": "zdt1", "front": "union"}, "zdt2"], "indicators": ["igd", "coverage"]}
    first = sweep(tmp_path, algorithms=["random", "r2-ibea"], **keys)
    before = first.scores(checkpoints=True), first.reference_front("zdt1"), first.prepared("r2-ibea")
    other = write(
        tmp_path / "other.yaml",
        "algorithms: [random]\nproblems: [{name: zdt1, front: union}]\nindicators: [igd]\nseeds: 2\nevaluations: 240\n",
    )
    preview = cli("run", other, "--out", tmp_path, "--dry-run").stdout
    assert not (tmp_path / "earlier").exists()
    moosweep.run(other, tmp_path, tracking=False)
    for said in (preview, capsys.readouterr().err):
        assert "Leaving the tables: r2-ibea on zdt1 and zdt2; random on zdt2 (9 stored runs)" in said
        assert "random on zdt1 (1 stored run), since this sweep does not list their seeds" in said
        assert "Leaving the tables: coverage on zdt1" in said and f"{tmp_path}/earlier/1" in said
    earlier = moosweep.load(tmp_path / "earlier" / "1")
    pd.testing.assert_frame_equal(earlier.scores(checkpoints=True), before[0])
    assert np.array_equal(earlier.reference_front("zdt1"), before[1]) and earlier.prepared("r2-ibea") == before[2]
    assert len(earlier.fronts("r2-ibea", "zdt2")) == 3 and moosweep.load(tmp_path).algorithms == ["random"]
    assert "earlier/1: sweep, random and r2-ibea on zdt1 and zdt2" in cli("status", tmp_path).stdout
    with pytest.raises(moosweep.InputError, match="is an earlier study"):
        sweep(tmp_path / "earlier" / "1")


def test_a_changed_parameter_is_named_however_deep(tmp_path, capsys):
    for params in ({}, {"formula": "jmetal-4"}):
        ibea = {"name": "ibea", "params": {"population": 8, "fitness": {"name": "hd2", "params": params}}}
        moosweep.run(
            {"algorithms": [ibea], "problems": ["zdt1"], "seeds": 1, "evaluations": 16}, tmp_path, tracking=False
        )
    assert 'since fitness.formula of ibea went from its default to "jmetal-4"' in capsys.readouterr().err


def test_a_growing_sweep_keeps_no_earlier_study(tmp_path):
    sweep(tmp_path, algorithms=["random"], seeds=1)
    sweep(tmp_path, algorithms=[{"name": "random", "label": "dice"}], seeds=2, problems=["zdt2", "zdt1"])
    assert not (tmp_path / "earlier").exists()


@pytest.fixture
def version_1(tmp_path):
    """Written by the first release, beside its plug-in file, and never made anew."""
    return shutil.copytree(ROOT / "tests" / "data" / "results-v1-plugins", tmp_path / "study")


def made_again(out):
    """The algorithms whose runs a resumed sweep adds."""
    before = pd.read_parquet(out / "runs")["run_id"]
    results = moosweep.run(out / "sweep.yaml", out, tracking=False)
    assert len(results.scores()) == 12 and not pd.read_parquet(out / "scores").duplicated(["run_id", "indicator"]).any()
    after = pd.read_parquet(out / "runs")
    return set(after.loc[~after["run_id"].isin(before), "algorithm"])


def test_version_1_with_plugins_resumes_with_only_the_corrected(version_1, capsys):
    stored = moosweep.load(version_1).scores()
    assert "These results predate a correction of nsga3;" in cli("status", version_1).stdout
    assert len(stored) == 12 and made_again(version_1) == {"nsga3"}
    assert "predate" not in " ".join(moosweep.load(version_1).notices())
    said = capsys.readouterr().err
    assert "To run again: nsga3 on curve (2 stored runs), since nsga3 was corrected (revision 1 to 2): dist" in said
    assert "no record of total.txt" in said
    pd.testing.assert_frame_equal(moosweep.load(version_1 / "earlier" / "1").scores(), stored)
    for name in ("mine.py", "shapes.py"):
        write(version_1 / name, f"# A remark.\n{(version_1 / name).read_text()}")
    assert made_again(version_1) == set()
    write(version_1 / "total.txt", "4")
    assert made_again(version_1) == {"sums", "nsga3", "pymoo:nsga2"}


def test_version_1_is_not_trusted_across_an_upgrade_of_pymoo(version_1, capsys):
    manifest = json.loads((version_1 / "moosweep.json").read_text())
    manifest["provenance"][0]["versions"]["pymoo"] = "0.6.1"
    (version_1 / "moosweep.json").write_text(json.dumps(manifest))
    assert made_again(version_1) == {"nsga3", "pymoo:nsga2"}
    assert "pymoo went from 0.6.1 to" in capsys.readouterr().err


def test_a_scripts_module_is_fresh_on_workers_that_live_on(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for total in (1, 2):
        write(tmp_path / "my_model.py", f"import numpy as np\ndef line(X): return np.hstack([X, {total} - X])\n")
        monkeypatch.delitem(sys.modules, "my_model", raising=False)
        problem = moosweep.Problem(__import__("my_model").line, [0], [1], 2)
        results = sweep(tmp_path / "out", algorithms=["random"], problems=[problem], seeds=4)
        np.testing.assert_allclose(np.vstack(results.runs(fronts=True)["F"]).sum(axis=1), total)


MODEL = """
import dataclasses, os, tempfile
from pathlib import Path
import numba
import numpy as np

HERE = Path(__file__).parent
TOTAL, OPTIONS, TABLE, FILE = 1, {{"total": 1}}, np.ones(1), HERE / "one.txt"
SCRATCH = Path(tempfile.mkdtemp(dir=HERE))
MINE = SCRATCH / "made-by"
MINE.write_text(str(os.getpid()))
DOUBLE = 2 * TOTAL

@dataclasses.dataclass
class Settings:
    total: float = 1
    shared = 1

SETTINGS = Settings()

def total(): return 1

@numba.njit(cache=True)
def compiled(): return TOTAL

def line(X):
    assert MINE.read_text() == str(os.getpid())
    return np.hstack([X, {} - X])
"""


@pytest.mark.parametrize(
    ("value", "assignment"),
    [
        ("TOTAL + DOUBLE - 2", "model.TOTAL = 5"),
        ("OPTIONS['total']", "model.OPTIONS['total'] = 5"),
        ("TABLE[0]", "model.TABLE *= 5"),
        ("SETTINGS.total", "model.SETTINGS.total = 5"),
        ("Settings.shared", "model.Settings.shared = 5"),
        ("total()", "model.total = lambda: 5"),
        ("total()", "from other_model import total; model.total = total"),
        ("float(FILE.read_text())", "model.FILE = model.HERE / 'five.txt'"),
        ("compiled()", "model.TOTAL = 5"),
    ],
)
@pytest.mark.slow
def test_workers_see_what_a_script_has_assigned_in_a_module(tmp_path, monkeypatch, value, assignment):
    """The scratch folder that the module makes stays each process's own."""
    monkeypatch.syspath_prepend(tmp_path)
    for name, text in (("one.txt", "1"), ("five.txt", "5"), ("tuned_model.py", MODEL.format(value))):
        write(tmp_path / name, text)
    write(tmp_path / "other_model.py", "def total(): return 5")
    monkeypatch.delitem(sys.modules, "tuned_model", raising=False)
    model = __import__("tuned_model")
    for code, total in (("", 1), (assignment, 5)):
        exec(code, {"model": model})
        results = sweep(tmp_path / "out", algorithms=["random"], problems=[moosweep.Problem(model.line, [0], [1], 2)])
        np.testing.assert_allclose(np.vstack(results.runs(fronts=True)["F"]).sum(axis=1), total)


def test_a_damaged_ledger_is_not_passed_over(tmp_path):
    path = study(tmp_path, inside="total = 1")
    run(path)
    write(tmp_path / "out" / "ids.json", '{"format": 1, "editions": [')
    with pytest.raises(moosweep.InputError, match=r"ids\.json is damaged"):
        run(path)
