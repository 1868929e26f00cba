"""The manual's code runs, and its reference pages agree with the registry."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import moosweep
from moosweep._cli.app import app
from moosweep._registry import registry
from moosweep._store.rows import SCHEMAS
from moosweep._sweep import schema
from moosweep._sweep.planner import plan
from support import PATIENCE, ROOT, write


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def blocks(text):
    return re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)


@pytest.mark.slow
def test_extending_from_an_empty_folder(tmp_path):
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in blocks(page("extending")):
        if language == "sh":
            subprocess.run(["sh", "-ec", code], cwd=tmp_path, env=environment, check=True, timeout=PATIENCE)
        else:
            write(tmp_path / code.split()[1], code)
    assert [len(moosweep.load(tmp_path / out).runs()) for out in ("results", "bowl-results")] == [36, 12]
    assert moosweep.load(tmp_path / "results").reference_front("can")[:, 0].min() >= 200


@pytest.mark.slow
def test_the_python_example(tmp_path):
    [(_, code)] = blocks(page("commands"))
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True, text=True)
    assert r"\toprule" in done.stdout and (tmp_path / "convergence.pdf").exists()


@pytest.mark.parametrize("path", ["README.md", "docs/sweeps.md", "docs/problems.md", "docs/fairness.md"])
@pytest.mark.slow
def test_the_sweep_examples_are_valid(tmp_path, path):
    [code] = [code for language, code in blocks((ROOT / path).read_text(encoding="utf-8")) if language == "yaml"]
    assert plan(write(tmp_path / "sweep.yaml", code)).runs > 0


@pytest.mark.slow
def test_the_examples_of_the_bridges_are_valid(tmp_path):
    examples = [code for language, code in blocks(page("bridges")) if language == "yaml"]
    assert [plan(write(tmp_path / "sweep.yaml", code)).runs for code in examples] == [12, 15, 320, 30]


def test_the_simulation_on_its_page_is_valid(tmp_path):
    for _, code in blocks(page("simulations"))[:2]:
        write(tmp_path / code.split()[1], code)
    [cell, _] = plan(tmp_path / "plate.yaml").cells
    assert cell.case.journal and cell.time_limit == 7200
    designs = moosweep.solve(cell.algorithm, cell.case.problem, evaluations=100).designs
    assert designs and all(own["thickness"] * own["ribs"] >= 900 / 250 for own in designs)


@pytest.mark.parametrize(
    ("kind", "name"),
    [("algorithm", "algorithms"), ("problem", "problems"), ("indicator", "indicators"), ("fitness", "indicators")],
)
def test_every_entry_and_parameter_is_described(kind, name):
    words = set(re.findall(r"[\w-]+", page(name) + page("catalogue")))
    assert {word for entry in registry.active().entries(kind) for word in (entry.name, *entry.parameters)} <= words


def test_every_key_column_command_and_public_name_is_described():
    def words(*names):
        return set(re.findall(r"\w+", " ".join(map(page, names))))

    assert {
        key
        for model in (schema.Sweep, schema.ProblemChoice, schema.StopRule, schema.Resources)
        for key in model.model_fields
    } <= words("sweeps")
    assert {*schema.TuningRule.model_fields, *schema.Range.model_fields} <= words("fairness")
    assert {
        *SCHEMAS["trials"].names,
        *SCHEMAS["runs"].names,
        *SCHEMAS["scores"].names,
        *SCHEMAS["journal"].names,
    } <= words("results")
    assert {command.name for command in app.registered_commands} | {
        name for name in vars(moosweep.Results) if name[0] != "_"
    } <= words("commands")
    assert set(moosweep.__all__) <= words("commands", "extending")


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), f"{path.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", (path.parent / target).read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings], f"{path.name}: {anchor}"


def test_the_architecture_page_names_real_files_and_every_layer():
    packages = [
        path for home in ("harness", "algorithms", "indicators", "problems") for path in (ROOT / home).glob("moosweep*")
    ]
    named = set(re.findall(r"`(_[\w/.]+|[\w/]+\.py)`", page("architecture")))
    assert not [
        name for name in named if not (ROOT / name).exists() and not any(any(own.rglob(name)) for own in packages)
    ]
    assert {path.parent.name for own in packages for path in own.glob("_*/__init__.py")} <= named
