"""One contract for a folder and for S3, and what keeps old results open."""

import io
import json
import shutil
import socket
import subprocess
import sys
import threading
import uuid

import boto3
import numpy as np
import pyarrow.parquet as pq
import pytest

import moosweep
from moosweep._store import lease
from moosweep._store.completeness import gaps
from moosweep._store.locate import locate
from moosweep._store.parquet import Appender, Store, sealed
from support import ROOT, assert_same_results, cli, free_port, listening, opened, rows_of, started, sweep, wait_until

pytestmark = pytest.mark.usefixtures("ray_here")
VERSION_1 = ROOT / "tests" / "data" / "results-v1"


@pytest.fixture(scope="module")
def s3():
    port = free_port()
    server = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port]
    with pytest.MonkeyPatch.context() as patch, started(server, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        for key, value in {
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
            "AWS_DEFAULT_REGION": "us-east-1",
        }.items():
            patch.setenv(key, value)
        wait_until(lambda: listening(port))
        boto3.client("s3", endpoint_url=f"http://127.0.0.1:{port}").create_bucket(Bucket="bucket")
        yield f"?endpoint_override=127.0.0.1:{port}&scheme=http&region=us-east-1"


@pytest.fixture(params=["folder", pytest.param("s3", marks=pytest.mark.slow)])
def out(request, tmp_path):
    return (
        tmp_path / "out"
        if request.param == "folder"
        else f"s3://bucket/{uuid.uuid4().hex}{request.getfixturevalue('s3')}"
    )


def add(store, *seeds):
    for seed in seeds:
        store.append("scores", rows_of("scores", [{"seed": seed}]))


def seeds_in(store):
    return sorted(seed for rows, _ in store.parts("scores").values() for seed in rows["seed"].to_pylist())


def test_no_thread_of_arrow_reads_a_python_file(tmp_path, monkeypatch):
    """One that still holds what it read when Python exits aborts the process."""
    store, readers = Store(locate(tmp_path)), set()

    class Watched(io.FileIO):
        def read(self, *size):
            readers.add(threading.get_ident())
            return super().read(*size)

    add(store, 1)
    monkeypatch.setattr(store.location, "open", lambda name: Watched(tmp_path / name))
    assert seeds_in(store) == [1] and readers == {threading.get_ident()}


def test_files(out):
    location = locate(out)
    assert location.sizes("runs") == {}
    location.write("runs/a", b"one")
    location.write("runs/a", b"other")
    assert location.read("runs/a") == b"other" and location.sizes("runs") == {"runs/a": 5}
    location.delete("runs/a")
    with pytest.raises(FileNotFoundError):
        location.read("runs/a")


def test_small_files_are_merged(out):
    store = Store(locate(out))
    add(store, *range(32))
    store.compact("scores")
    assert len(store.location.sizes("scores")) == 1 and seeds_in(store) == list(range(32))


def test_files_that_workers_have_encoded_are_stored_beside_plain_rows(out):
    appender = Appender(Store(locate(out)))
    for seed in range(5):
        rows = rows_of("scores", [{"seed": seed}])
        appender.add("scores", sealed(rows) if seed > 1 else rows)
    appender.flush(), appender.flush()
    appender.store.verify()
    assert seeds_in(appender.store) == list(range(5)) and not appender.store.damaged


def test_a_merge_that_is_cut_short_shows_no_row_twice(out):
    store = Store(locate(out))
    add(store, 1, 2, 3)
    originals = {name: store.location.read(name) for name in store.location.sizes("scores")}
    store.compact("scores", at=2)
    for name in list(originals)[1:]:
        store.location.write(name, originals[name])
    assert seeds_in(store) == [1, 2, 3]
    assert store.repair() == [] and len(store.location.sizes("scores")) == 1 and seeds_in(store) == [1, 2, 3]


def test_a_second_writer_is_refused_and_a_dead_one_does_not_block(out, monkeypatch):
    script = (
        "import sys, time\nfrom moosweep._store.locate import locate\nwith locate(sys.argv[1]).lock():\n "
        "print(flush=True); time.sleep(3000)"
    )
    with started([sys.executable, "-c", script, out], stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(moosweep.InputError, match=f"another moosweep .process {holder.pid}"):
            sweep(out)
    monkeypatch.setattr(lease, "TERM", 1.0)
    assert len(sweep(out).runs()) == 3


@pytest.mark.parametrize("host", ["elsewhere", socket.gethostname()])
def test_a_lease_decides_who_is_alive_whatever_its_host_and_clock_say(out, monkeypatch, host):
    """Containers share host names, and each has process ids of its own."""
    location, said = locate(out), []
    name = f"{'locks' if isinstance(out, str) else '.locks'}/{'0' * 32}.json"

    def beat(line):
        said.append(line)
        location.write(name, json.dumps({"host": host, "pid": 2**22 + 1, "beat": 1e12 + len(said)}).encode())

    beat("")
    with pytest.raises(moosweep.InputError, match=f"another moosweep .process 4194305 on {host}"), location.lock(beat):
        pass
    monkeypatch.setattr(lease, "TERM", 0.5)
    with location.lock(said.append):
        assert not location.has(name)
    assert f"whether process 4194305 on {host} still writes" in said[-1]


def test_a_writer_that_was_taken_for_dead_changes_nothing_more(out, monkeypatch):
    location = locate(out)
    with location.lock():
        location.write("runs/a", b"one")
        monkeypatch.setattr(lease, "TERM", 0.0)  # any wait is a long pause
        locate(out).write(f"{location._lease.name.partition('/')[0]}/{'0' * 32}.json", b'{"host": "b", "pid": 1}')
        for change in (lambda: location.write("runs/a", b"other"), lambda: location.delete("runs/a")):
            with pytest.raises(OSError, match="another moosweep took over"):
                change()
    assert location.read("runs/a") == b"one"


def test_run_resume_status_report_and_export(out, tmp_path):
    sweep(out, seeds=2, checkpoints=1)
    results = sweep(out, checkpoints=1)
    sweep(tmp_path / "plain", checkpoints=1)
    assert_same_results(out, tmp_path / "plain")
    assert "3 of 3 runs done" in cli("status", out, "--check").stdout
    results.report()
    assert b"nsga2" in locate(out).read("report/index.html")
    assert "3 runs" in cli("export", out, "--out", tmp_path / "export").stdout


@pytest.mark.parametrize("dataset", ["runs", "scores"])
@pytest.mark.parametrize("harm", ["cut", "flipped"])
def test_a_damaged_file_is_named_and_restored(out, tmp_path, dataset, harm):
    sweep(out, seeds=1)
    location = locate(out)
    [name] = location.sizes(dataset)
    sweep(out)
    data = bytearray(location.read(name))
    column = pq.read_metadata(location.open(name)).row_group(0).column(6)  # F, or value
    data[column.data_page_offset + column.total_compressed_size - 3] ^= 1
    location.write(name, bytes(data[:-50] if harm == "cut" else data))
    with pytest.warns(moosweep.Notice, match=f"{name} is damaged"):
        assert set(
            (moosweep.load(out).runs(fronts=True) if dataset == "runs" else moosweep.load(out).scores())["seed"]
        ) == {2, 3}
    sweep(out)
    sweep(tmp_path / "plain")
    assert_same_results(out, tmp_path / "plain")
    assert len(location.sizes("damaged")) == 1


@pytest.mark.slow
def test_the_check_finds_any_file_that_a_copy_has_lost_or_spoiled(tmp_path):
    out = shutil.copytree(VERSION_1, tmp_path / "out")

    def whole():
        view = opened(out).view
        view.store.verify()
        return not gaps(view, moosweep.load(out).status()["missing"].sum())

    assert whole()
    for path in [*out.glob("*/*"), out / "imports.json"]:
        data = path.read_bytes()
        path.unlink()
        assert not whole(), path
        if path.name.startswith("part-"):
            path.write_bytes(data.replace(b"parquet-cpp", b"parquet-cqq"))  # which no reader would notice
            assert not whole(), path
        path.write_bytes(data)
    next(out.glob("runs/*")).unlink()
    assert "not whole: " in cli("status", out, "--check", status=1).stderr
    cli("status", out)


@pytest.mark.parametrize("where", ["manifest", "parquet"])
def test_a_newer_format_is_refused(tmp_path, where):
    sweep(tmp_path)
    if where == "manifest":
        (tmp_path / "moosweep.json").write_text('{"format": 2}')
    else:
        [path] = (tmp_path / "runs").iterdir()
        pq.write_table(pq.read_table(path).replace_schema_metadata({"moosweep.format": "2"}), path)
    for action in (lambda: moosweep.load(tmp_path).runs(), lambda: sweep(tmp_path)):
        with pytest.raises(moosweep.InputError, match=r"format version 2.*upgrade moosweep"):
            action()
    assert not (tmp_path / "damaged").exists()


def test_version_1_opens_whole(tmp_path):
    """tests/data/results-v1 is never made anew. What it must show is read from its files by pyarrow alone."""
    out = shutil.copytree(VERSION_1, tmp_path / "out")
    results, runs = moosweep.load(out), pq.read_table(out / "runs").to_pylist()
    assert (results.algorithms, results.problems, len(runs)) == (["nsga2", "r2-ibea", "other"], ["zdt1", "dtlz2"], 9)
    for row in runs:
        assert np.array_equal(results.fronts(row["algorithm"], row["problem"])[row["seed"]], row["F"])
    columns = ["run_id", "indicator", "evaluations", "value"]
    assert sorted(map(str, results.scores(checkpoints=True)[columns].to_dict("records"))) == sorted(
        map(str, pq.read_table(out / "scores", columns=columns).to_pylist())
    )
    assert (
        len(results.prepared("r2-ibea")["weights"]["vectors"]) == 6
        and results.method("igd", "zdt1")["scaling"] == "none"
    )
    assert "mean rank" in str(results.table())
    moosweep.run(out / "sweep.yaml", out, tracking=False)
    before = {row["run_id"] for row in runs}
    added = [row for row in pq.read_table(out / "runs").to_pylist() if row["run_id"] not in before]
    assert len(pq.read_table(out / "runs")) == len(runs) + len(added)
    assert [row["algorithm"] for row in added] == ["nsga2"] * 4  # the other ids still match; NSGA-II was corrected
