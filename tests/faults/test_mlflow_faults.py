"""MLflow's server is down, busy or forgetful; its address is odd; its folder has no locks."""

import base64
import collections
import contextlib
import http.client
import http.server
import json
import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

import moosweep
from moosweep._cli.tracking import catch_up
from moosweep._tracking.backend import tables
from moosweep._tracking.backend.client import TrackingError, connected
from moosweep._tracking.backend.entries import Record
from moosweep._tracking.backend.experiment import Experiment
from moosweep._tracking.backend.target import Target
from support import (
    COMMAND,
    assert_mlflow_agrees,
    assert_same_results,
    cli,
    free_port,
    listening,
    opened,
    started,
    tracked,
    wait_until,
    write,
)

SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    port = free_port()
    command = [sys.executable, "-m", "mlflow", "server", "--port", port, "--workers", 1]
    command += ["--backend-store-uri", "sqlite:///server.db"]
    environment = {**os.environ, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    with started(command, cwd=tmp_path_factory.mktemp("server"), env=environment, **SILENT) as process:
        wait_until(lambda: listening(port), 600)
        yield process, port


@pytest.fixture(autouse=True)
def own_environment():
    """Tracking sets MLflow's variables in its process."""
    before = dict(os.environ)
    yield
    os.environ.clear()
    os.environ.update(before)


@pytest.fixture
def few(steered, tmp_path, request):
    """Three runs, as a sweep that is named after the test."""
    out = shutil.copytree(steered[1], tmp_path / "few")
    manifest = json.loads((out / "moosweep.json").read_text())
    manifest["name"], manifest["cells"][0]["seeds"] = request.node.name, 3
    (out / "moosweep.json").write_text(json.dumps(manifest))
    return out


def track(out, uri):
    analysis = opened(out)
    return catch_up(analysis, Target.chosen(analysis.location, uri), pictures=False)


@contextlib.contextmanager
def proxy(port, answer):
    """Before the server. `answer(request, body, forward)` gives a status and a body."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))

            def forward():
                with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
                    connection.request(self.command, self.path, body, {"Content-Type": "application/json"})
                    reply = connection.getresponse()
                    return reply.status, reply.read()

            status, data = answer(self, body, forward)
            self.send_response(status)
            self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            self.wfile.write(data)

        do_GET = do_POST

        def log_message(self, *arguments):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as front:
        threading.Thread(target=front.serve_forever, daemon=True).start()
        try:
            yield f"127.0.0.1:{front.server_port}"
        finally:
            front.shutdown()


def test_the_mlflow_server_is_down_then_frozen_then_back(steered, server, tmp_path):
    nowhere, out = f"http://me:hunter2@127.0.0.1:{free_port()}", tmp_path / "out"
    hasty = {**os.environ, "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0"}
    ran = cli("run", steered[0], "--out", tmp_path / "down", "--tracking-uri", nowhere, env=hasty)
    refused = cli("track", tmp_path / "down", "--tracking-uri", nowhere, status=1, env=hasty)
    assert "moosweep track" in ran.stderr and "cannot be reached" in refused.stderr
    assert "hunter2" not in ran.stdout + ran.stderr + refused.stderr
    process, uri = server[0], f"http://127.0.0.1:{server[1]}"
    os.killpg(process.pid, signal.SIGSTOP)
    try:
        assert "moosweep track" in cli("run", steered[0], "--out", out, env=hasty | {"MLFLOW_TRACKING_URI": uri}).stderr
    finally:
        os.killpg(process.pid, signal.SIGCONT)
    assert_same_results(out, steered[1])
    cli("track", out, "--tracking-uri", uri)
    track(out, uri)
    assert_mlflow_agrees(out, uri)


def test_every_request_is_refused_once_and_loses_its_answer_once(server, few, monkeypatch):
    attempts, logins = collections.Counter(), set()

    def flaky(request, body, forward):
        logins.add(request.headers["Authorization"])
        attempts[request.path, body] += 1
        turn = attempts[request.path, body] % 3
        if turn == 1:
            return 429, b"Too many requests"
        reply = forward()
        return (503, b"Unavailable") if turn == 2 else reply

    for name, value in {"BACKOFF_FACTOR": "0", "BACKOFF_JITTER": "0", "MAX_RETRIES": "0"}.items():
        monkeypatch.setenv(f"MLFLOW_HTTP_REQUEST_{name}", value)
    with proxy(server[1], flaky) as address:
        with pytest.raises(TrackingError, match=f"MLflow at http://{address}: it keeps answering 429"):
            track(few, f"http://me:hunter2@{address}")
        monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")
        track(few, f"http://me:hunter2@{address}")
    assert logins == {f"Basic {base64.b64encode(b'me:hunter2').decode()}"}
    assert not any(b"hunter2" in body for _, body in attempts)
    assert_mlflow_agrees(few, f"http://127.0.0.1:{server[1]}")


def test_databricks_gets_a_path(server, few, monkeypatch):
    def workspace(request, body, forward):
        if request.path.endswith("experiments/create") and not json.loads(body)["name"].startswith("/"):
            return 400, b'{"error_code": "INVALID_PARAMETER_VALUE", "message": "must be an absolute path"}'
        return forward()

    with proxy(server[1], workspace) as address:
        monkeypatch.setenv("DATABRICKS_HOST", f"http://{address}")
        monkeypatch.setenv("DATABRICKS_TOKEN", "made-up")
        name, _ = track(few, "databricks")
    assert name == "/Shared/test_databricks_gets_a_path"
    assert_mlflow_agrees(few, f"http://127.0.0.1:{server[1]}", name)


def test_an_arn_goes_to_its_plugin(server, few, tmp_path):
    arn, uri = "arn:aws:sagemaker:eu-west-1:123:mlflow-tracking-server/x", f"http://127.0.0.1:{server[1]}"
    with pytest.raises(TrackingError, match="Install the plug-in"):
        track(few, arn)
    write(tmp_path / "arn-1.dist-info" / "METADATA", "Name: arn\nVersion: 1\n")
    write(tmp_path / "arn-1.dist-info" / "entry_points.txt", "[mlflow.tracking_store]\narn = arn_store:store\n")
    plugin = f"""
    def store(store_uri, artifact_uri):
        from mlflow.store.tracking.rest_store import RestStore
        from mlflow.utils.rest_utils import MlflowHostCreds

        return RestStore(lambda: MlflowHostCreds("{uri}"))
    """
    write(tmp_path / "arn_store.py", plugin)
    with connected(Target(uri, tmp_path)) as client:  # such a service keeps artifacts in a store of its own
        client.create_experiment(moosweep.load(few).name, (tmp_path / "artifacts").as_uri())
    done = cli("ui", few, "--tracking-uri", arn, env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert f"Open the experiment test_an_arn_goes_to_its_plugin at {arn}" in done.stdout
    assert_mlflow_agrees(few, uri)


def test_twins_and_deletions_among_more_than_a_page_of_runs(tmp_path, monkeypatch):
    target, records = Target(None, tmp_path), [Record(str(i), str(i), {}, seconds=1100 - i) for i in range(1010)]
    with connected(target) as client:
        first = Experiment(client, target, "study", "owner")
        first.put_all(records)
        twins = [{"moosweep.store": "owner", "moosweep.key": str(i)} for i in range(5)]
        assert tables.insert(
            target, first.id, "", [tables.NewRun("twin", "RUNNING", 1, None, t, {}, []) for t in twins]
        )
        search = client.search_runs
        monkeypatch.setattr(tables, "TESTED_REVISIONS", set())  # so that the client lists them, as on a server

        def while_another_deletes(*arguments, **options):
            client.search_runs, page = search, search(*arguments, **options)
            client.delete_run(page[0].info.run_id)
            return page

        client.search_runs = while_another_deletes
        second = Experiment(client, target, "study", "owner")
        second.put_all(records)
        second.remove_twins()
        assert sorted(run.info.run_name for run in search([first.id], max_results=5000)) == sorted(
            map(str, range(1010))
        )


@pytest.mark.exhaustive
def test_a_relative_database_without_locks_shows_a_running_sweep(steered, control, lockless, tmp_path):
    folder, environment = lockless
    environment |= {"CONTROL": str(control)}
    (folder / "résultats (1)").mkdir()
    database, out = folder / "résultats (1)" / "mlflow.db", tmp_path / "out"
    (control / "hold").write_text("2")
    sweep = write(steered[0].with_name("three.yaml"), steered[0].read_text().replace("40", "3"))
    command = [*COMMAND, "run", sweep, "--out", out, "--tracking-uri", "sqlite:///mlflow.db"]

    with started(command, cwd=database.parent, env=environment, **SILENT) as driver:
        # As bytes, since this process has locks and so would not heed SQLite's stand-in for them.
        wait_until(lambda: database.exists() and b" of 3 runs done, " in database.read_bytes(), 300)
        (control / "hold").unlink()
        assert driver.wait(300) == 0
    assert_mlflow_agrees(out, f"sqlite:///{database}")

    (folder / "résultats (1)" / "mlflow.db.lock").mkdir()  # as a process leaves it that is killed
    os.utime(f"{database}.lock", (0, 0))
    command = [*COMMAND, "ui", out, "--tracking-uri", "sqlite:///mlflow.db", "--port", 0]
    with started(command, cwd=database.parent, env=environment, stdout=subprocess.PIPE) as ui:
        assert_mlflow_agrees(out, ui.stdout.readline().split()[-1].partition("/#")[0])
    assert sorted(path.name for path in database.parent.glob("*")) == ["mlflow-artifacts", "mlflow.db"]


@pytest.mark.exhaustive
def test_ui_follows_results_in_a_folder_without_locks(few, lockless, tmp_path):
    folder, environment = lockless
    out = few.rename(folder / "out")
    late = (out / "runs").rename(tmp_path / "late")
    environment |= {"XDG_CACHE_HOME": str(folder / "cache"), "TMPDIR": str(tmp_path)}
    with started([*COMMAND, "ui", out, "--port", 0], env=environment, stdout=subprocess.PIPE) as ui:
        uri, name = ui.stdout.readline().split()[-1].partition("/#")[0], moosweep.load(out).name
        client, kinds = tracked(uri, name)
        assert not kinds["parent"]
        late.rename(out / "runs")
        wait_until(lambda: "3 of 3 runs done" in client.get_experiment_by_name(name).tags["mlflow.note.content"])
        assert_mlflow_agrees(out, uri)
    assert not list(folder.rglob("mlflow.db")) and len(list(tmp_path.glob("moosweep-*/*/mlflow.db"))) == 1
