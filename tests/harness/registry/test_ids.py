"""Which changes give a run another id. Planning alone shows these."""

import dataclasses
import importlib
import json
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import moosweep
from moosweep._registry import registry
from moosweep._registry.ids.identity import plain
from moosweep._registry.ids.ledger import Ledger
from moosweep._sweep.planner import plan
from moosweep._sweep.record import manifest_of
from moosweep._system.fingerprint import Fingerprint
from moosweep_algorithms import Generational
from support import ROOT, write


def cell_id(ledger=None, **keys):
    return plan({"algorithms": ["moead"], "problems": ["zdt1"], "evaluations": 99, **keys}, ledger=ledger).cells[0].id


def at_revision_1(monkeypatch):
    for kind in ("algorithm", "problem", "indicator", "fitness"):
        for entry in registry.active().entries(kind):
            monkeypatch.setitem(vars(entry), "revision", 1)


def test_every_built_in_has_the_id_that_format_version_1_gave_it(monkeypatch):
    """tests/data/ids-v1.json was written by the first release. Only a raised revision may change an id."""
    at_revision_1(monkeypatch)
    stored, found = json.loads((ROOT / "tests" / "data" / "ids-v1.json").read_text()), {}

    def every(kind):
        entries = registry.active().entries(kind)
        return [
            {"name": e.name, "params": {"preference": [0.3, 0.4]} if "preference" in e.parameters else {}}
            for e in entries
        ]

    fitness = [
        {"name": "ibea", "label": item["name"], "params": {"fitness": item["name"]}} for item in every("fitness")
    ]
    for keys in (
        {"algorithms": every("algorithm"), "problems": ["zdt1"], "indicators": every("indicator")},
        {"algorithms": fitness, "problems": ["zdt2"]},
        {"algorithms": ["moead"], "problems": [own for own in every("problem") if f"moead {own['name']}" in stored]},
    ):
        manifest = manifest_of(plan({**keys, "evaluations": 1000}), None).to_json()
        found |= {f"{c['algorithm']} {c['problem']}": [c["id"], c["prepared"]] for c in manifest["cells"]}
        found |= {f"{m['label']} {p['label']}": m["id"] for p in manifest["problems"] for m in p["indicators"]}
    assert {key: found[key] for key in stored} == stored


def grown(kind, module):
    """The same class in a later release, with one more parameter."""
    later = dataclasses.make_dataclass(kind.__name__, [("extra", int, 7)], bases=(kind,), frozen=True, kw_only=True)
    later.__module__ = module
    return later


def test_a_built_in_can_gain_a_parameter(monkeypatch):
    before, entry = cell_id(), registry.active().find("algorithm", "moead")
    later = grown(entry.definition, entry.definition.__module__)
    monkeypatch.setattr(registry._shared, "_entries", [e for e in registry._shared._entries if e is not entry])
    moosweep.register_algorithm("moead", revision=entry.revision)(later)
    ids = [cell_id(algorithms=[{"name": "moead", "params": params}]) for params in ({}, {"extra": 7}, {"extra": 8})]
    assert ids[0] == ids[1] == before != ids[2]


def test_a_plugin_keeps_its_id_when_its_base_gains_a_parameter():
    def on(base):
        @dataclasses.dataclass(frozen=True)
        class Mine(base):
            def survive(self, F, keep, state):
                return np.arange(keep), np.zeros(keep)

        return cell_id(algorithms=[Mine])

    assert on(Generational) == on(grown(Generational, Generational.__module__))


def test_an_installed_plugin_can_gain_a_parameter(tmp_path, monkeypatch):
    code = "import moosweep\n@moosweep.register_problem('vendor')\ndef make({}): return moosweep.problem('zdt1')\n"
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    ledger, ids = Ledger(), []
    for arguments in ("size=1", "size=1, extra=7", "size=2, extra=7"):
        write(tmp_path / "site-packages" / "vendor.py", code.format(arguments))
        monkeypatch.delitem(sys.modules, "vendor", raising=False)
        importlib.invalidate_caches()
        importlib.import_module("vendor")
        ids.append(cell_id(ledger, problems=["vendor"]))
    assert ids[0] == ids[1] != ids[2]


EDITS = """
import json, sys
from pathlib import Path
from moosweep._sweep.planner import plan
keys = {"algorithms": ["moead"], "problems": ["vendor"], "evaluations": 99}
print(plan(keys).cells[0].id)
if sys.argv[1:]:
    Path(sys.argv[1]).write_text("TOTAL = 3")
    plan(keys)
"""


@pytest.mark.parametrize("editable", [True, False])
@pytest.mark.slow
def test_a_package_that_is_installed_for_editing_counts_by_its_files(tmp_path, editable):
    code = "import moosweep\nfrom .parts import TOTAL\n@moosweep.register_problem('vendor')\n"
    write(tmp_path / "vendor" / "__init__.py", f"{code}def make(): return moosweep.problem('zdt1')\n")
    write(tmp_path / "vendor-1.dist-info" / "METADATA", "Name: vendor\nVersion: 1\n")
    write(tmp_path / "vendor-1.dist-info" / "entry_points.txt", "[moosweep.plugins]\nvendor = vendor\n")
    write(tmp_path / "vendor-1.dist-info" / "direct_url.json", json.dumps({"dir_info": {"editable": editable}}))
    parts, done = tmp_path / "vendor" / "parts.py", []
    for text, arguments in (("TOTAL = 1", []), ("TOTAL = 1  # A remark.", []), ("TOTAL = 2", [parts])):
        write(parts, text)
        done += [
            subprocess.run([sys.executable, "-c", EDITS, *arguments], cwd=tmp_path, capture_output=True, text=True)
        ]
    first, remarked, edited = (each.stdout for each in done)
    assert first and edited and first == remarked and (first != edited) == editable
    assert ("parts.py was edited after its package was imported" in done[-1].stderr) == editable


PLUGIN = """
import importlib, os, runpy, subprocess, sys
from pathlib import Path
import moosweep
HERE = Path(__file__).parent
{top}
@moosweep.register_problem("mine")
def mine(part="far"):
    def evaluate(X):
        {inside}
        return X
    return moosweep.Problem(evaluate, [0, 0], [1, 1], 2)
"""


@pytest.mark.parametrize(
    ("top", "inside", "file"),
    [
        ("sys.path.insert(0, str(HERE.parent / 'lib')); import far", "", "lib/far.py"),
        ("sys.path.append(str(HERE.parent / 'lib'))", "import far", "lib/far.py"),
        ("sys.path.append(str(HERE.parent / 'lib')); import far; sys.path.pop()", "", "lib/far.py"),
        ("import on_path", "", "path/on_path.py"),
        ("", "from space.inner import VALUE", "path/space/inner.py"),
        ("importlib.import_module('ne' + 'ar')", "", "study/near.py"),
        ("", "importlib.import_module('near')", "study/near.py"),
        ("", "importlib.import_module(f'models.{part}')", "study/models/far.py"),
        ("", "importlib.import_module(part)", "path/far.py"),
        ("runpy.run_path(str(HERE / ('ne' + 'ar.py')))", "", "study/near.py"),
        ("", "subprocess.run(f'python solver.py {X}', shell=True)", "study/solver.py"),
        ("", "(HERE / 'table.csv').read_text()", "study/table.csv"),
        ("", "open(os.path.join(HERE, 'data', 'deep', 'table.csv'))", "study/data/deep/table.csv"),
        ("", "(HERE / '../above.csv').read_text()", "above.csv"),
        ("[file.read_text() for file in HERE.glob('*.csv')]", "", "study/table.csv"),
    ],
)
def test_an_edit_to_what_a_plugin_uses_changes_its_id(tmp_path, monkeypatch, top, inside, file):
    monkeypatch.syspath_prepend(tmp_path / "path")
    plugin = write(tmp_path / "study" / "mine.py", PLUGIN.format(top=top, inside=inside))
    ids = []
    for text in ("VALUE = 1", "VALUE = 2", "VALUE = 1"):
        write(tmp_path / file, text)
        ids.append(cell_id(plugins=[plugin], problems=["mine"]))
    assert ids[0] == ids[2] != ids[1]


def test_remarks_layout_and_a_move_leave_a_plugins_id_alone(tmp_path):
    def written(folder, name, remark):
        write(folder / "near.py", f"{remark}\nVALUE = (\n1 {'  # one' * bool(remark)}\n)\n")
        write(folder / "table.csv", "1,2")
        write(folder / "unused.py", remark)
        write(folder / "log.txt", remark)
        top = f"{remark}\nimport near\nLOG = HERE / 'log.txt'"
        inside = f"{remark}\n        open(LOG, 'a').write(open(HERE / 'table.csv').read())"
        plugin = write(folder / name, PLUGIN.format(top=top, inside=inside))
        plugin.write_bytes(plugin.read_bytes().replace(b"\n", b"\r\n" if remark else b"\n"))
        return cell_id(plugins=[plugin], problems=["mine"])

    remarks = ("", "# Größe", '"""A docstring."""')
    assert len({written(tmp_path / f"folder {i}", f"name{i}.py", remark) for i, remark in enumerate(remarks)}) == 1


def test_a_librarys_version_counts_for_what_uses_it(tmp_path, monkeypatch):
    from pymoo.algorithms.moo.nsga2 import NSGA2

    plugin = write(tmp_path / "mine.py", PLUGIN.format(top="", inside="import pymoo"))
    sweeps = [
        {"algorithms": ["pymoo:nsga2"]},
        {"algorithms": [NSGA2()]},
        {"problems": ["pymoo:zdt1"]},
        {"plugins": [plugin], "problems": ["mine"]},
        {"plugins": [plugin]},
    ]
    before = [cell_id(**keys) for keys in sweeps]
    write(tmp_path / "upgrade" / "pymoo-9.9.dist-info" / "METADATA", "Name: pymoo\nVersion: 9.9\n")
    monkeypatch.syspath_prepend(tmp_path / "upgrade")
    assert [cell_id(**keys) == old for keys, old in zip(sweeps, before, strict=True)] == [False] * 4 + [True]


def test_a_plugin_follows_a_correction_of_what_it_builds_on(tmp_path, monkeypatch):
    code = "import moosweep\n@moosweep.register_algorithm('mine')\ndef mine(): return moosweep.algorithm('NSGA-III')\n"
    keys = {"plugins": [write(tmp_path / "mine.py", code)], "algorithms": ["mine"]}
    corrected = cell_id(**keys)
    at_revision_1(monkeypatch)
    assert cell_id(**keys) != corrected


def test_a_scripts_objects_follow_their_modules_and_data(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    table = tmp_path / "table.csv"

    def evaluate(X):
        import outer_model

        return outer_model.of(X, table)

    ledger, ids = Ledger(), []
    for outer, inner, data in (("", 1, 1), ("# a remark", 1, 1), ("", 2, 1), ("", 2, 2)):
        write(tmp_path / "outer_model.py", f"{outer}\nfrom inner_model import of\n")
        write(tmp_path / "inner_model.py", f"def of(X, table): return X * {inner}\n")
        write(table, str(data))
        ids.append(cell_id(ledger, problems=[moosweep.Problem(evaluate, [0, 0], [1, 1], 2)]))
    assert ids[0] == ids[1] and len(set(ids)) == 3


def test_ids_need_no_working_folder(tmp_path, monkeypatch):
    """Ray may delete a job's folder while the job runs."""

    @moosweep.register_fitness("balance")
    def balance(F):
        return -F.sum(axis=1) * len(json.dumps("table.csv"))

    (gone := tmp_path / "gone").mkdir()
    monkeypatch.chdir(gone)
    parts = [moosweep.fitness("eps2"), moosweep.fitness("balance")]
    before = plain(parts)
    gone.rmdir()
    assert plain(parts) == before


def test_a_parameter_may_reach_deeper_than_its_json_form():
    nested = SimpleNamespace()
    for _ in range(20):
        nested = SimpleNamespace(inner=nested)
    assert json.dumps([plain(nested), plain([nested])])


def chain(last, remark=""):
    scope = {"__name__": "__main__"}
    exec("\n".join(f"def f{i}():\n    {remark}\n    return f{i + 1}()" for i in range(40)), scope)
    exec(f"def f40(): return {last}", scope)
    return scope["f0"]


class Slotted:
    __slots__ = ("value",)

    def __init__(self, value):
        self.value = value


@pytest.mark.parametrize(
    "make",
    [
        chain,
        Slotted,
        lambda n: pd.DataFrame({f"column {n}": [1.0]}),
        lambda n: np.arange(20_000).reshape(100, 200) + n,
        lambda n: np.array([{"deep": {frozenset([n])}}], dtype=object),
        lambda n: np.vectorize(lambda x: x + n),
    ],
)
def test_a_fingerprint_reaches_everything(make):
    assert Fingerprint(make(1)).digest == Fingerprint(make(1)).digest != Fingerprint(make(2)).digest


def test_a_fingerprint_passes_over_docstrings():
    assert Fingerprint(chain(1)).digest == Fingerprint(chain(1, '"""Says more."""')).digest
