"""What many tests share: the command line as a user calls it, and ways to compare results."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil

import moosweep
from moosweep._analysis.folder import Analysis
from moosweep._store.locate import locate
from moosweep._store.rows import SCHEMAS, table

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-P", "-m", "moosweep"]
PATIENCE = 600  # seconds after which a wait counts as a hang; no sound step comes near it on a busy machine
_PORTS = iter(range(20_000 + 1000 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 12_000, 32_768))
EXHAUSTIVE = bool(os.environ.get("MOOSWEEP_EXHAUSTIVE"))


def sampled(cases, step):
    """A part of many costly cases of one kind, or all under `make test-exhaustive`."""
    return cases if EXHAUSTIVE else cases[::step]


def cli(*arguments, status=0, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=PATIENCE, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def sweep(out, **keys):
    defaults = {
        "algorithms": [{"name": "nsga2", "params": {"population": 12}}],
        "problems": ["zdt1"],
        "indicators": ["igd"],
        "seeds": 3,
        "evaluations": 240,
    }
    return moosweep.run({**defaults, **keys}, out, tracking=False, progress=False)


def opened(out):
    """What lies behind `moosweep.load`."""
    return Analysis(locate(out))


def rows_of(dataset, rows):
    """A stored table from the columns that matter to a test."""
    blank = dict.fromkeys(SCHEMAS[dataset].names) | {"entry_F": []}
    return table(dataset, [SimpleNamespace(**blank | row) for row in rows])


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return value


def free_port():
    """Above the ports of Ray's workers and below those that the system hands out, so nothing takes it meanwhile."""
    for port in _PORTS:
        with contextlib.suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", port))
            return port
    raise AssertionError("no port is free")


def listening(port):
    with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
        return True
    return False


def running(processes):
    alive = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


@contextlib.contextmanager
def started(command, **options):
    """A process that is ended, with all its descendants, when the block is left."""
    process = subprocess.Popen(list(map(str, command)), text=True, start_new_session=True, **options)
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # what it left behind, if it had ended by itself
        process.communicate()


def assert_same_results(one, other):
    """The same runs with the same numbers, and in `one` each stored once."""
    runs = [moosweep.load(out).runs(fronts=True) for out in (one, other)]
    assert list(runs[0]["run_id"]) == list(runs[1]["run_id"])
    for column in ("F", "X"):
        assert all(map(np.array_equal, runs[0][column], runs[1][column]))
    pd.testing.assert_frame_equal(
        *(moosweep.load(out).scores(checkpoints=True) for out in (one, other)), check_exact=True
    )
    if isinstance(one, Path):
        assert pd.read_parquet(one / "runs", columns=["run_id"])["run_id"].is_unique
        assert not pd.read_parquet(one / "scores").duplicated(["run_id", "indicator", "evaluations"]).any()


def tracked(uri, name):
    """An experiment's runs by kind."""
    from mlflow import MlflowClient

    client = MlflowClient(uri)
    kinds = {"parent": [], "run": [], "training": [], "tuning": [], "report": []}
    for run in client.search_runs([client.get_experiment_by_name(name).experiment_id], max_results=5000):
        kinds[run.data.tags["moosweep.kind"]].append(run)
    return client, kinds


def assert_mlflow_agrees(out, uri=None, name=None):
    """Each run once with its curves, under a parent with their medians. A folder without locks has a cached file."""
    from moosweep._system.digest import digest

    results = moosweep.load(out)
    if uri is None:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "moosweep")
        uri = f"sqlite:///{out if Path(out, 'mlflow.db').exists() else cache / digest(str(out))}/mlflow.db"
    client, kinds = tracked(uri, name or results.name)

    def logged(run, indicator):
        history = client.get_metric_history(run.info.run_id, indicator.replace("+", "-plus"))
        return sorted((point.step, point.value) for point in history)

    finished = {run.data.tags["moosweep.run_id"]: run for run in kinds["run"] if run.info.status == "FINISHED"}
    parents = {(run.data.params["algorithm"], run.data.params["problem"]): run for run in kinds["parent"]}
    status = results.status().query("done + failed > 0")
    assert len(kinds["run"]) == status["done"].sum() + status["failed"].sum()
    assert set(finished) == set(results.runs()["run_id"])
    assert len(kinds["parent"]) == len(status)
    for row in status.itertuples():
        metrics = parents[row.algorithm, row.problem].data.metrics
        assert (metrics["runs"], metrics["failed"]) == (row.done, row.failed)
    for run in kinds["run"]:
        parent = parents[run.data.params["algorithm"], run.data.params["problem"]]
        assert run.data.tags["mlflow.parentRunId"] == parent.info.run_id
    scores = results.scores(checkpoints=True)
    for (run, indicator), curve in scores.groupby(["run_id", "indicator"]):
        assert logged(finished[run], indicator) == list(zip(curve["evaluations"], curve["value"], strict=True))
    for (algorithm, problem, indicator), rows in scores.groupby(["algorithm", "problem", "indicator"]):
        table = rows.pivot(index="evaluations", columns="run_id", values="value")
        steps, values = zip(*logged(parents[algorithm, problem], indicator), strict=True)
        assert list(steps) == list(table.index) or (table.isna().any(axis=None) and steps[-1] == table.index[-1])
        np.testing.assert_allclose(values, table.ffill().median(axis=1)[list(steps)], rtol=1e-14)


def dominates(a, b):
    return bool((a <= b).all() and (a < b).any())


def plain_ranks(F):
    beats = (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)
    ranks, left, rank = np.zeros(len(F), int), np.ones(len(F), bool), 0
    while left.any():
        front = left & ~beats[left].any(axis=0)
        ranks[front], left, rank = rank, left & ~front, rank + 1
    return ranks


def on_sphere(rng, count, objectives, noise=0.0):
    points = np.abs(rng.standard_normal((count, objectives)))
    return points / np.linalg.norm(points, axis=1, keepdims=True) * (1 + noise * rng.random((count, 1)))
