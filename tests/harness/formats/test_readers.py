"""The formats of peers, workbooks, arrays and compressed files, in small files of the shapes that those tools write."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import struct
import zipfile

import moocore
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

from moosweep import InputError, read_sets
from moosweep._formats import packing
from moosweep._formats.options import Options
from moosweep._formats.reader import read
from samples import COCO, IOH, MOEA_4, MOEA_5, OPTUNA, PLATYPUS, matlab, npz, workbook, zipped

A, B = [[1.5, 4.0], [2.0, 3.0]], [[0.5, 6.0]]


def contents(tmp_path, data, name="results", **options):
    path = tmp_path / name
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return read(path, Options(**options))


def sets(tmp_path, data, **options):
    return [members.F.tolist() for members in contents(tmp_path, data, **options).sets]


@pytest.mark.parametrize("text", [COCO, IOH, MOEA_4, MOEA_5], ids=["coco", "ioh", "moea 4", "moea 5"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
def test_peers_text_formats_are_known_by_their_content(tmp_path, text, pack):
    assert sets(tmp_path, pack(text.encode())) == [A, B]


def test_coco_gives_budgets_problems_and_variables(tmp_path):
    first, second = contents(tmp_path, COCO).sets
    assert (first.evaluations, second.evaluations) == (80, 40)
    assert first.X.tolist() == [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]] and second.labels == {"problem": "sphere_b"}
    with pytest.raises(InputError, match=r"COCO's log of one value.*adat"):
        sets(tmp_path, "% instance = 1, reference value = 0.8\n% function evaluation | indicator value\n1\t0.5\n")


def test_the_moea_framework(tmp_path):
    found = contents(tmp_path, MOEA_5)
    assert found.maximise == [False, True] and "1 infeasible solution" in found.account()
    assert [members.evaluations for members in found.sets] == [100, 200] and "stages of one run" in found.account()
    assert sets(tmp_path, "# Objectives = 2\n//\n#\n1 2\n#\n") == [[], [[1, 2]]]
    borg = "//NFE=100\n//SBX=0.2\n0.1 0.2 1 2\n#\n"
    assert sets(tmp_path, borg, objectives=2) == sets(tmp_path, borg, columns=[3, 4]) == [[[1, 2]]]
    with pytest.raises(InputError, match=r"how many columns are variables.*--columns"):
        sets(tmp_path, borg)
    with pytest.raises(InputError, match=":3: 4 values for 1 variable and 2 objectives"):
        sets(tmp_path, "# Variables = 1\n# Objectives = 2\n1 2 3 4\n#\n")


def test_iohprofiler_takes_its_labels_from_its_index(tmp_path):
    index = {"function_id": 0, "function_name": "bowl", "algorithm": {"name": "GA"}, "scenarios": [{"path": "d/a.dat"}]}
    (tmp_path / "IOHprofiler_f0_bowl.json").write_text(json.dumps(index))
    (tmp_path / "d").mkdir()
    assert contents(tmp_path, IOH, "d/a.dat").sets[1].labels == {"algorithm": "GA", "problem": "bowl"}
    with pytest.raises(InputError, match="one objective"):
        sets(tmp_path, "evaluations raw_y x0 x1\n1 0.5 0.1 0.2\n")


def test_optuna_leaves_out_trials_that_failed_or_are_infeasible(tmp_path):
    found = contents(tmp_path, OPTUNA)
    assert [members.F.tolist() for members in found.sets] == [A]
    assert "2 trials that did not complete; 1 infeasible trial" in found.account()
    named = OPTUNA.replace("values_0", "values_mass").replace("values_1", "values_cost")
    assert contents(tmp_path, named).names == ("mass", "cost")
    for options in ({"objectives": ["cost", "mass"]}, {"columns": "values_cost,values_mass"}, {"columns": "4,3"}):
        assert sets(tmp_path, named, **options) == [np.fliplr(A).tolist()]


def test_platypus_and_plain_json(tmp_path):
    found = contents(tmp_path, json.dumps(PLATYPUS, indent=1))
    assert found.sets[0].F.tolist() == A and found.maximise == [True, False] and found.sets[0].evaluations == 500
    assert sets(tmp_path, json.dumps([{**one, "constraints": []} for one in PLATYPUS["result"][:2]])) == [A]
    with pytest.raises(InputError, match=r"Platypus's does not say which solutions are feasible.*save_objectives"):
        sets(tmp_path, json.dumps(PLATYPUS["result"]))
    assert sets(tmp_path, json.dumps(A)) == sets(tmp_path, json.dumps({"X": [[1, 2, 3]], "F": A})) == [A]
    assert sets(tmp_path, json.dumps([A, B])) == [A, B]
    with pytest.raises(InputError, match="this JSON holds neither"):
        sets(tmp_path, '{"settings": {"population": 100}}')


@pytest.mark.parametrize("save", [npz, matlab, lambda **arrays: matlab(do_compression=True, **arrays)])
def test_named_arrays(tmp_path, save):
    found = contents(tmp_path, save(X=np.ones((2, 5)), F=A, seed=3))
    assert found.points.tolist() == A and "X and seed" in found.account()
    assert sets(tmp_path, save(front=A, reference=[9, 9])) == [A]
    assert sets(tmp_path, save(run1=A, run2=A)) == [A, A]
    assert sets(tmp_path, save(f2=[4, 3], f1=[1.5, 2], X=np.ones((2, 2)))) == [A]
    either = save(ours=A, theirs=np.ones((2, 3)))
    with pytest.raises(InputError, match=r"ours and theirs may hold the objectives.*--columns"):
        sets(tmp_path, either)
    assert sets(tmp_path, either, columns="ours") == [A]
    assert sets(tmp_path, either, columns="theirs,1,3") == [[[1, 1], [1, 1]]]


def test_stacks_of_matrices_and_records(tmp_path):
    stack = np.arange(12.0).reshape(2, 3, 2)
    assert sets(tmp_path, npz(F=stack)) == sets(tmp_path, matlab(F=np.dstack(stack))) == stack.tolist()
    np.save(tmp_path / "a.npy", np.array([(7, 1.5, 4), (7, 2, 3)], [("seed", int), ("mass", float), ("cost", float)]))
    assert read_sets(tmp_path / "a.npy")[0].tolist() == A
    assert sets(tmp_path, matlab(format="4", F=A), name="old.mat") == [A]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_objects_are_named_and_never_loaded(tmp_path):
    trap, single = np.array([Trap(tmp_path / "sprung")] * 2), io.BytesIO()
    np.save(single, trap)
    for data in (single.getvalue(), npz(F=trap), pickle.dumps(trap), gzip.compress(pickle.dumps(trap))):
        with pytest.raises(InputError, match=r"can run code.*numpy\.save"):
            sets(tmp_path, data)
    assert not (tmp_path / "sprung").exists()
    with pytest.raises(InputError, match=r"MATLAB file has no plain matrix.*\(result\).*save\("):
        sets(tmp_path, matlab(result={"objs": A}))
    with pytest.raises(InputError, match=r"MATLAB file of version 7\.3.*'-v7'"):
        sets(tmp_path, b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400))


def test_workbooks(tmp_path):
    titled = [["Results of 2024"], [], [None, "design", "mass", "cost"], [None, None, "kg", "€"]]
    rows = [[None, "a|b", 1.5, 4], [], [None, 'the "other"', 2, 3]]
    found = contents(tmp_path, workbook(notes=[["population", 100]], results=titled + rows))
    assert found.points.tolist() == A and found.names == ("mass", "cost") and "the sheet notes" in found.account()
    assert sets(tmp_path, workbook(run1=A, run2=B)) == [A, B]
    assert sets(tmp_path, workbook(ours=A, theirs=B), columns="theirs") == [B]
    assert sets(tmp_path, workbook(a=[[1.234, 2]]), decimal="comma") == [[[1.234, 2]]]
    with pytest.raises(InputError, match="any of the sheets ours and theirs"):
        sets(tmp_path, workbook(ours=A, theirs=B))
    with pytest.raises(InputError, match=r"results\[a\]:2: '#UNCALCULATED!' is not a number"):
        sets(tmp_path, workbook(a=[["x", "y", "z"], [1, 2, "=A2+B2"]]))
    pd.DataFrame(A).to_excel(tmp_path / "frame.xlsx")
    assert read_sets(tmp_path / "frame.xlsx")[0].tolist() == A
    assert openpyxl.DEFUSEDXML


def test_what_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    text, zeros = b"1 2\n" * 30_000, np.zeros((10_000, 2))
    files = [gzip.compress(text), bz2.compress(text), lzma.compress(text), zipped(text), npz(F=zeros)]
    files += [matlab(do_compression=True, F=zeros), workbook(a=zeros[:2000].tolist()), gzip.compress(npz(F=zeros))]
    assert all(len(contents(tmp_path, data).points) >= 2000 for data in files)
    monkeypatch.setattr(packing, "MOST_BYTES", 100_000)
    for data in files:
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            sets(tmp_path, data)
    understated = zipped(text).replace(struct.pack("<I", len(text)), struct.pack("<I", 400))
    with pytest.raises(InputError, match="damaged"):
        sets(tmp_path, understated)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"1 2\n3 4\n")[:-6], "gzip file is damaged or cut short"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), r"\.xls.*save it as \.xlsx"),
        (pd.DataFrame({"a": [1]}).to_parquet(), "Parquet"),
        (b"[[1, 2], [2, 1]", ":1: this starts as JSON"),
    ],
    ids=["gzip", "xls", "parquet", "json"],
)
def test_a_format_that_is_not_read_is_named(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        sets(tmp_path, data)


@pytest.mark.parametrize(
    "text", ["1 2\n\n2 1\n\n1.5 1.5\n", "\n1\t2\n3\t4\n\n\n\n5\t6\n", "# first run\n1 2\n# run 2\n3 4\n\n5 6\n#\n"]
)
def test_sets_end_where_moocore_ends_them(tmp_path, text):
    found = sets(tmp_path, text)
    rows = [[*point, number] for number, members in enumerate(found, 1) for point in members]
    assert rows == moocore.read_datasets(tmp_path / "results").tolist()


def test_scipy_reads_the_same_numbers_of_every_type(tmp_path):
    for kind in (np.int8, np.uint16, np.int64, np.float32):
        data = matlab(F=np.array([[1, 2], [3, 4], [5, 7]], kind))
        assert sets(tmp_path, data) == [scipy.io.loadmat(io.BytesIO(data))["F"].tolist()]


def test_an_archive_of_several_files_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.csv", "1,2")
        archive.writestr("b.csv", "1,2")
    with pytest.raises(InputError, match="zip archive of 2 files; unpack it"):
        read_sets(tmp_path / "two.zip")
