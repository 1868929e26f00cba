"""The registry's edges, the contract suite's teeth, and installed packages."""

import os
import shutil
import subprocess
import sys
import sysconfig
import textwrap

import pytest

import moosweep
from moosweep._conformance.checks import checks
from moosweep._registry import registry
from moosweep._registry.user_code.files import PluginFile
from moosweep._sweep.planner import plan
from support import ROOT, cli, write

PROBLEM = """
import moosweep

@moosweep.register_problem("{}")
def mine():
    return moosweep.Problem(lambda X: X, [0, 0], [1, 1], 2)
"""


def test_a_name_clash_names_both_sources(tmp_path):
    files = [write(tmp_path / f"{name}.py", PROBLEM.format("twin") + f"# {name}") for name in ("one", "two")]
    with pytest.raises(
        moosweep.InputError, match=r"'twin' is taken twice: by mine in .*one.py and by mine in .*two.py"
    ):
        plan({"plugins": files, "algorithms": ["nsga2"], "problems": ["twin"], "evaluations": 9})
    with pytest.raises(moosweep.InputError, match=r"moosweep_problems.*one.py"):
        plan(
            {
                "plugins": [write(files[0], PROBLEM.format("ZDT1"))],
                "algorithms": ["nsga2"],
                "problems": ["zdt2"],
                "evaluations": 9,
            }
        )


def test_a_built_in_that_came_after_the_first_release_gives_way(tmp_path):
    algorithm = """
        @moosweep.register_algorithm("mine", aliases=["SPEA2"])
        class Mine(moosweep.Algorithm):
            def search(self, run): ...
    """
    plugins = [write(tmp_path / "old.py", PROBLEM.format("Kursawe") + textwrap.dedent(algorithm))]
    keys = {"plugins": plugins, "algorithms": ["spea2"], "evaluations": 9}
    [cell] = plan({**keys, "problems": ["kursawe"]}).cells
    assert (type(cell.algorithm).__name__, cell.case.problem.variables) == ("Mine", 2)
    assert moosweep.problem("kursawe").variables == 3
    with pytest.raises(moosweep.InputError, match="taken the name of kursawe, which the suite classic needs"):
        plan({**keys, "problems": [{"suite": "classic"}]})


@pytest.mark.parametrize(
    ("code", "message"),
    [("x = 1\ndef (", "bad.py:2: SyntaxError"), ("x = 1\n\nimport nowhere", "bad.py:3: ModuleNotFoundError")],
)
def test_a_broken_file_is_named_with_its_line(tmp_path, code, message):
    assert message in cli("check", write(tmp_path / "bad.py", code), status=2).stderr


def test_a_file_loads_where_its_folder_is_missing(tmp_path):
    write(tmp_path / "far" / "pack" / "__init__.py", "from .inner import NAME\n")
    write(
        tmp_path / "far" / "pack" / "inner.py",
        "from pathlib import Path\nNAME = (Path(__file__).parents[1] / 'name.txt').read_text()\n",
    )
    write(tmp_path / "far" / "name.txt", "shipped")
    plugin = PluginFile.read(
        write(tmp_path / "far" / "numpy.py", "from pack import NAME\n" + PROBLEM.replace('"{}"', "NAME"))
    )
    shutil.rmtree(tmp_path / "far")
    plugin.load()
    assert moosweep.problem("shipped").objectives == 2


def test_check_finds_faults(tmp_path):
    path = write(
        tmp_path / "faults.py",
        """
        import numpy as np
        import moosweep

        @moosweep.register_algorithm("dice")
        class Dice(moosweep.Algorithm):
            def search(self, run):
                shape = run.remaining, run.problem.variables
                X = np.random.default_rng().uniform(run.problem.lower, run.problem.upper, shape)
                yield X, run.evaluate(X)

        @moosweep.register_problem("mixed")
        def mixed():
            return moosweep.Problem(lambda X: X - X.mean(axis=0), [0, 0], [1, 1], 2)

        @moosweep.register_indicator("upside-down")
        def upside_down(F):
            return -F.sum()

        @moosweep.register_fitness("backwards")
        def backwards(F):
            return F.sum(axis=1)
    """,
    )
    report = cli("check", path, status=1).stdout
    for finding in (
        "draw all randomness from run.rng",
        "depend on the others in its batch",
        "should larger_is_better be True",
        "larger must be better",
    ):
        assert finding in report


@pytest.mark.parametrize("name", ["nsga2", "moead"])
def test_pymoo_algorithms_keep_the_budget_and_the_seed(name):
    suite = checks(registry.active().find("algorithm", f"pymoo:{name}"))
    for check in ("spends its budget exactly", "repeats with its seed"):
        assert suite[check]() is None  # it raises on a failure or a refusal


def pip(*arguments):
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            *map(str, arguments),
            "--quiet",
            "--no-deps",
            "--no-index",
            "--no-build-isolation",
        ],
        check=True,
    )


def test_a_broken_installed_plugin_costs_only_a_warning(tmp_path):
    write(tmp_path / "broken.py", PROBLEM.format("half") + "raise RuntimeError('no licence')")
    write(tmp_path / "broken-1.dist-info" / "METADATA", "Name: broken\nVersion: 1\n")
    write(tmp_path / "broken-1.dist-info" / "entry_points.txt", "[moosweep.plugins]\nbroken = broken\n")
    done = cli("list", "problems", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert (
        "broken was skipped: RuntimeError: no licence" in done.stderr
        and "zdt1" in done.stdout
        and "half" not in done.stdout
    )


@pytest.mark.slow
def test_installed_outside_the_checkout(tmp_path):
    """From a wheel and from a git URL, which must give the same files; with the example package beside them."""
    unversioned = shutil.ignore_patterns(".*", "build", "dist", "results", "__pycache__")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=unversioned)
    for command in (
        ["init", "-q"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "test"],
    ):
        subprocess.run(["git", *command], cwd=source, check=True)
    pip("wheel", source, "--wheel-dir", tmp_path)
    pip("install", *tmp_path.glob("*.whl"), "--no-compile", "--target", tmp_path / "wheel")
    pip("install", f"git+{source.as_uri()}", "--no-compile", "--target", tmp_path / "git")
    listings = [
        {
            path.relative_to(folder): path.read_bytes()
            for path in folder.glob("moosweep*/**/*")
            if path.is_file() and "dist-info" not in str(path)
        }
        for folder in (tmp_path / "wheel", tmp_path / "git")
    ]
    assert listings[0] == listings[1] and any(path.name == "bibea.csv" for path in listings[0])
    pip("install", source / "examples" / "plugin-package", "--target", tmp_path / "wheel")
    shutil.rmtree(source)
    # Without site, the editable checkout is out of reach and only the libraries are shared.
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([str(tmp_path / "wheel"), sysconfig.get_path("purelib")]),
    }
    write(
        tmp_path / "sweep.yaml",
        "algorithms: [random]\nproblems: [schaffer]\nindicators: [gd]\nseeds: 2\nevaluations: 5000\n",
    )
    subprocess.run(
        [sys.executable, "-S", "-m", "moosweep", "run", "sweep.yaml", "--out", "out", "--no-tracking"],
        cwd=tmp_path,
        env=environment,
        check=True,
    )
    assert (moosweep.load(tmp_path / "out").scores()["value"] < 0.01).tolist() == [True, True]
    assert list((tmp_path / "wheel").rglob("*.nbi"))
