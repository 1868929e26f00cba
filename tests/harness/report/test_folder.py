"""A report touches no file but its own, and `ui` needs no right to write."""

import errno
import json
import os
import warnings
from pathlib import Path

import pytest

import moosweep
from moosweep._report.tables.latex import document
from moosweep._store.folder import Folder
from moosweep._tracking.backend.target import Target
from support import ROOT, write

STORED = ROOT / "tests" / "data" / "results-v1"


def planned(folder, **changes):
    """A study before its first run, whose report is quick to make."""
    manifest = json.loads((STORED / "moosweep.json").read_text())
    write(folder / "moosweep.json", json.dumps(manifest | changes))
    return moosweep.load(folder)


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["index.html", "contents.json", "tables/igd.tex", "tables/all.tex/notes"])
@pytest.mark.parametrize("text", ["", '{"files": ["tables/mine.tex"]}'])
def test_a_file_in_the_way_stops_the_report_before_anything_is_written(tmp_path, name, text):
    paper = tmp_path / "paper"
    write(paper / name, text), write(paper / "tables" / "mine.tex", "mine")
    before = snapshot(paper)
    with pytest.raises(moosweep.InputError, match=f"{name.removesuffix('/notes')} is not from a moosweep report"):
        planned(tmp_path).report(paper, progress=False)
    assert snapshot(paper) == before


def test_a_report_is_refreshed_beside_other_files_until_one_of_its_own_is_edited(tmp_path):
    results, paper = planned(tmp_path), tmp_path / "paper"
    mine = write(paper / "tables" / "mine.tex", "mine")
    with warnings.catch_warnings(action="error", category=moosweep.Notice):
        results.report(paper, progress=False)
        results.report(paper, progress=False, summary="mean")
    assert mine.read_text() == "mine" and "Mean" in (paper / "tables" / "igd.tex").read_text()
    edited = write(paper / "tables" / "igd.tex", "polished")
    with pytest.raises(moosweep.InputError, match="has been changed since"):
        results.report(paper, progress=False)
    with pytest.warns(moosweep.Notice, match="replaces that of the study 'version-1', and removes 11 files"):
        planned(tmp_path / "other", name="other", algorithms=[], problems=[], cells=[]).report(paper, progress=False)
    assert edited.read_text() == "polished" and mine.exists() and not (paper / "tables" / "igd.md").exists()


def test_a_report_whose_list_has_no_digests_is_refreshed(tmp_path):
    files = ["figures/gone.png", "index.html", "tables/igd.tex"]
    for name in files:
        write(tmp_path / "report" / name, "old")
    write(tmp_path / "report" / "contents.json", json.dumps({"format": 1, "files": files, "state": ""}))
    with pytest.warns(moosweep.Notice, match="figures/gone.png"):
        planned(tmp_path).report(progress=False)
    assert b"old" not in snapshot(tmp_path / "report").values()


def test_an_unfinished_report_without_a_list_is_replaced_in_the_results_folder_only(tmp_path):
    results = planned(tmp_path)
    for folder in ("report", "paper"):
        write(tmp_path / folder / "tables" / "all.tex", document(["igd"]))
        write(tmp_path / folder / "tables" / "igd.tex", "old")
    results.report(progress=False)
    assert b"old" not in snapshot(tmp_path / "report").values()
    with pytest.raises(moosweep.InputError, match="is not from a moosweep report"):
        results.report(tmp_path / "paper", progress=False)


def test_an_interrupted_report_does_not_stand_in_the_way_of_the_next(tmp_path, monkeypatch):
    results, put = planned(tmp_path), Folder._put

    def full(self, name, data):
        if name == "index.html":
            raise OSError(errno.ENOSPC, "no space left")
        put(self, name, data)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="no space left"):
        patch.setattr(Folder, "_put", full)
        results.report(progress=False)
    assert Path(results.report(progress=False, summary="mean")).exists()


@pytest.mark.slow
def test_a_read_only_folder_is_tracked_in_the_cache(tmp_path, monkeypatch):
    from moosweep._cli.tracking import catch_up

    results, access = planned(tmp_path / "results"), os.access
    before = snapshot(tmp_path / "results")
    # Permissions do not bind root, who may be running the tests.
    monkeypatch.setattr(
        os,
        "access",
        lambda path, mode, **more: (
            access(path, mode, **more) and not (mode & os.W_OK and Path(path).is_relative_to(tmp_path / "results"))
        ),
    )
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    catch_up(results._analysis, Target.chosen(results._analysis.location, None), pictures=True)
    assert snapshot(tmp_path / "results") == before and len(list((tmp_path / "cache").rglob("report.html"))) == 1
    with pytest.raises(OSError, match="--out"):
        results.report()
