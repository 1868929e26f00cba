"""Reads, writes, listings and deletions that fail for a while, or for good, on a disk and in S3."""

import collections
import contextlib
import errno
import io
import itertools
import os
import random
import threading
from pathlib import Path

import boto3
import pandas as pd
import pytest
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server

import moosweep
from moosweep._store import parquet, retries
from moosweep._store.locate import locate
from moosweep._store.parquet import Store
from samples import command
from support import assert_same_results, cli, rows_of, sweep, write

# S3's client repeats a request itself after the first of these, for some 15 seconds, and never after the second.
BUSY, CONFLICT = ("503 Slow Down", "SlowDown"), ("409 Conflict", "OperationAborted")


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    for module in (retries, parquet):
        monkeypatch.setattr(module, "PAUSES", (0,) * len(retries.PAUSES))


@contextlib.contextmanager
def flaky_disk(root, fault):
    """Each system call on a file in `root` asks `fault` for an error, before it is made and after."""

    def ask():
        if threading.current_thread() is threading.main_thread() and (number := fault()):
            raise OSError(number, os.strerror(number))

    def wrapped(real):
        def call(path, *arguments, **options):
            place = Path(f"/proc/self/fd/{path}").readlink() if real is fsync else path
            if not str(place).startswith(str(root)):
                return real(path, *arguments, **options)
            ask()
            if real is real_open:
                return File(path, arguments[0]) if "b" in arguments[0] else real(path, *arguments, **options)
            result = real(path, *arguments, **options)
            ask()
            return result

        return call

    class File(io.FileIO):
        def read(self, *size):
            ask()
            return super().read(*size)

        def write(self, data):
            super().write(data[:9])
            ask()
            return 9 + super().write(data[9:])

    fsync, real_open = os.fsync, io.open
    with pytest.MonkeyPatch.context() as patch:
        for name in ("listdir", "stat", "mkdir", "replace", "unlink", "fsync"):
            patch.setattr(os, name, wrapped(getattr(os, name)))
        patch.setattr(io, "open", wrapped(real_open))
        yield


def seeds_in(folder):
    parts = Store(locate(folder)).parts("scores").values()
    return sorted(seed for rows, _ in parts for seed in rows["seed"].to_pylist())


def test_a_fault_at_each_step_of_writing_merging_and_reading(tmp_path):
    def steps(out, written):
        store = Store(locate(out))
        assert store.repair() == []
        for seed in range(written, 4):
            store.append("scores", rows_of("scores", [{"seed": seed}]))
            store.compact("scores", at=3)
        assert seeds_in(out) == [0, 1, 2, 3] and not store.damaged

    for number, length in ((errno.ESTALE, 3), (errno.ENOENT, 1), (errno.EIO, 10**6)):
        for first in itertools.count():
            out, calls = tmp_path / f"{number}-{first}", itertools.count()
            Store(locate(out)).append("scores", rows_of("scores", [{"seed": 0}]))
            with flaky_disk(out, lambda: first <= next(calls) < first + length and number):  # noqa: B023
                try:
                    steps(out, 1)
                except OSError as error:
                    assert length > 3 and "What was stored before is safe" in str(error), (number, first)
            kept = seeds_in(out)
            assert kept == list(range(len(kept))) and kept
            steps(out, len(kept))
            assert sorted(pd.read_parquet(out / "scores")["seed"]) == [0, 1, 2, 3] and not (out / "damaged").exists()
            if next(calls) <= first:
                assert first > 50
                break


def test_a_merge_at_each_step_of_a_reader(tmp_path):
    for step in itertools.count():
        out, calls = tmp_path / str(step), itertools.count()
        writer = Store(locate(out))
        for seed in range(3):
            writer.append("scores", rows_of("scores", [{"seed": seed}]))
        with flaky_disk(out, lambda: next(calls) == step and writer.compact("scores", at=2)):  # noqa: B023
            assert seeds_in(out) == [0, 1, 2]
        if next(calls) <= step:
            assert step > 10
            break


def study(out, folder):
    """Imports, a sweep, a study that displaces it, and all that reads them."""
    front = write(folder / "front.dat", "0 1\n1 0\n")
    sweep(out)
    command("import", front, "--algorithm", "other", "--problem", "zdt1", "--out", out, "--no-tracking")
    results = sweep(out, evaluations=120, seeds=5, indicators=["igd", "coverage"])
    results.runs(fronts=True)
    return results.scores(checkpoints=True)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, ray_here):
    folder = tmp_path_factory.mktemp("undisturbed")
    return folder / "out", study(folder / "out", folder)


@pytest.mark.parametrize("seed", range(3))
def test_a_study_on_a_disk_that_keeps_failing(undisturbed, tmp_path, seed):
    out, draw, calls = tmp_path / "out", random.Random(seed), itertools.count()
    due = set(itertools.accumulate(draw.randint(25, 45) for _ in range(10_000)))  # so that a retry can get through
    with flaky_disk(out, lambda: next(calls) in due and draw.choice([errno.ESTALE, errno.EIO, errno.ENOENT])):
        scores = study(out, tmp_path)
    assert next(calls) > sorted(due)[10] and not (out / "damaged").exists()
    pd.testing.assert_frame_equal(scores, undisturbed[1])
    assert_same_results(out, undisturbed[0])
    assert list(moosweep.load(out / "earlier" / "1").runs()["evaluations"])[:3] == [240] * 3


class Server:
    """S3, which gives each request to `refuse` first."""

    def __init__(self):
        self.refuse, self._app = lambda request: None, DomainDispatcherApplication(create_backend_app)

    def __call__(self, request, respond):
        if not (refusal := self.refuse(request)):
            return self._app(request, respond)
        status, code = refusal
        respond(status, [("Content-Type", "application/xml"), ("Connection", "close")])
        return [f"<Error><Code>{code}</Code><Message>{code}</Message></Error>".encode()]


@pytest.fixture
def s3(tmp_path):
    server = make_server("127.0.0.1", 0, app := Server(), threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    keys = {"aws_access_key_id": "mykey", "aws_secret_access_key": "hush", "region_name": "us-east-1"}
    boto3.client("s3", endpoint_url=f"http://127.0.0.1:{server.port}", **keys).create_bucket(Bucket="bucket")
    query = f"?endpoint_override=127.0.0.1:{server.port}&scheme=http&region=us-east-1"
    yield app, f"s3://mykey:hush@bucket/{tmp_path.name}{query}"
    server.shutdown()


def test_a_study_in_s3_through_bursts_of_errors(undisturbed, s3, tmp_path):
    (server, out), calls = s3, collections.Counter()

    def bursts(request):
        """The first three of every 17 requests of each kind."""
        kind = "LIST" if "list-type" in request["QUERY_STRING"] else request["REQUEST_METHOD"]
        calls[kind] += 1
        return {1: BUSY, 2: CONFLICT, 3: CONFLICT}.get(calls[kind] % 17)

    server.refuse = bursts
    pd.testing.assert_frame_equal(study(out, tmp_path), undisturbed[1])
    store = Store(locate(out))
    for _ in range(12):
        store.append("failures", rows_of("failures", []))
    store.compact("failures", at=2)
    assert_same_results(out, undisturbed[0])
    assert set(calls) >= {"LIST", "GET", "HEAD", "PUT", "DELETE"} and not store.location.sizes("damaged")


def test_a_file_that_cannot_be_fetched_stops_readers_and_writers_and_stays(undisturbed, s3):
    server, out = s3
    sweep(out)
    before = locate(out).sizes("runs")

    def fetches(refusals):
        server.refuse = lambda request: (
            request["REQUEST_METHOD"] == "GET" and "/runs/" in request["PATH_INFO"] and next(refusals, None)
        )

    for refusal in (CONFLICT, ("404 Not Found", "NoSuchKey")):
        fetches(itertools.repeat(refusal))
        for action in (lambda: moosweep.load(out).runs(), lambda: sweep(out)):
            with pytest.raises(OSError, match=r"could not read s3://bucket/\S+/runs/part.* is safe"):
                action()
    fetches(burst := iter([BUSY] * 12))  # longer than the client's own tries
    assert len(sweep(out).runs()) == 3 and not list(burst)
    assert locate(out).sizes("runs") == before and not locate(out).sizes("damaged")


def test_messages_keep_the_endpoint_and_hide_the_secret(steered, control, s3):
    server, out = s3
    (control / "fault-1").write_text("breakpoint")
    server.refuse = lambda request: request["REQUEST_METHOD"] == "DELETE" and ("403 Forbidden", "AccessDenied")
    few = write(steered[0].with_name("two.yaml"), steered[0].read_text().replace("40", "2"))
    first, second = (cli("run", few, "--out", out, "--no-tracking", "--workers=1", status=1) for _ in range(2))
    hint = out.replace("mykey:hush", "KEY:SECRET")
    assert f"moosweep report '{hint}'" in first.stdout and f"moosweep replay '{hint}'" in first.stderr
    assert "could not delete s3://bucket/" in second.stderr and "ACCESS_DENIED" in second.stderr
    wrong = [
        cli("status", out.replace(*change), status=2) for change in (("hush", "hu/s@h"), ("s3:", "gs:"), ("//", "/"))
    ]
    for done in (first, second, *wrong):
        assert not [word for word in ("hush", "mykey", "hu/s", "s@h") if word in done.stdout + done.stderr]
