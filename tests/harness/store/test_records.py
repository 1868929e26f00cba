"""The typed records of a results folder's JSON files."""

import json
import shutil

import pytest

import moosweep
from moosweep._store.documents import read_record, write_json
from moosweep._store.imports import Imports
from moosweep._store.locate import locate
from moosweep._store.manifest import Manifest
from moosweep._store.prepared import Prepared
from support import ROOT

DATA = ROOT / "tests/data"
FILES = [
    *((Manifest, path) for path in sorted(DATA.glob("*/moosweep.json"))),
    *((Imports, path) for path in sorted(DATA.glob("*/imports.json"))),
    *((Prepared, path) for path in sorted(DATA.glob("*/prepared/*.json"))),
]


@pytest.mark.parametrize(("kind", "path"), FILES, ids=[str(path.relative_to(DATA)) for _, path in FILES])
def test_the_first_releases_files_are_written_back_as_they_were(tmp_path, kind, path):
    write_json(locate(tmp_path), "copy.json", read_record(kind, locate(path.parent), path.name).to_json())
    assert (tmp_path / "copy.json").read_text() == path.read_text().rstrip("\n")


def test_unknown_keys_and_odd_values_survive():
    data = json.loads((DATA / "results-v1/moosweep.json").read_text())
    data["cells"][0] |= {"later": [1], "revision": 1.5, "params": {"far": float("inf")}}
    data["sweep"]["folder"] = "/not utf-8/\udce9"
    assert Manifest.model_validate(data).to_json() == data


@pytest.mark.parametrize("change", [{"cells": [{"id": 1}]}, {"problems": None}, {"checkpoints": "many"}])
def test_a_manifest_of_another_shape_is_damaged(tmp_path, change):
    out = shutil.copytree(DATA / "results-v1", tmp_path / "results")
    (out / "moosweep.json").write_text(json.dumps(json.loads((out / "moosweep.json").read_text()) | change))
    with pytest.raises(moosweep.InputError, match=r"moosweep\.json is damaged; run the sweep again"):
        moosweep.load(out)
