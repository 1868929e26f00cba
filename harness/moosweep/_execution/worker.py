"""What runs in a Ray worker: a batch of items, in the worker's own process or in one that may crash."""

import collections
import contextlib
import ctypes
import faulthandler
import functools
import hashlib
import importlib.metadata
import importlib.util
import os
import pickle
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cloudpickle
import pyarrow as pa

from moosweep._errors import described
from moosweep._execution.work import Rows, Work
from moosweep._jit import compile_clock
from moosweep._plugins import registry
from moosweep._plugins.files import PluginFile
from moosweep._store.rows import SCHEMAS, table

BATCH_SECONDS = 1.5  # a batch returns after this long, done or not, so that a crash loses little
_CRASH_TRIES = 2


@dataclass(frozen=True)
class Context:
    """What a worker needs before it can unpickle any work of one sweep."""

    key: str
    plugins: Sequence[PluginFile]
    paths: Sequence[str]
    code: dict[str, str]


@dataclass(frozen=True)
class Failure:
    cause: str
    traceback: str = ""


@dataclass
class Outcome:
    """The first `attempted` items of a batch were tried; `rows` holds Arrow streams, or else lists, by dataset."""

    attempted: int = 0
    seconds: float = 0.0
    rows: dict[str, Any] = field(default_factory=dict)
    failures: dict[int, Failure] = field(default_factory=dict)
    node: str = ""
    node_id: str = ""
    refusal: str = ""


@functools.cache
def installed_code() -> dict[str, str]:
    """A hash of each plug-in package's sources, and the versions of the libraries that shape the numbers."""
    code = {name: importlib.metadata.version(name) for name in ("numpy", "numba", "moocore")}
    for package in registry.installed_packages():
        spec = importlib.util.find_spec(package)
        if spec and spec.origin:
            origin = Path(spec.origin)
            files = sorted(origin.parent.rglob("*.py")) if spec.submodule_search_locations else [origin]
            code[package] = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
    return code


_loaded: dict[str, Context] = {}
_works: dict[str, Work] = {}


def perform(
    context_key: str,
    context: list[Any],
    work_key: str,
    work: bytes,
    items: list[Any],
    timeout: float | None,
    careful: bool,
) -> Outcome:
    """The one Ray task. `context` holds a reference, which each worker fetches once."""
    import ray

    node_id = ray.get_runtime_context().get_node_id()
    node = f"{socket.gethostname()}/{node_id[:8]}"
    if context_key not in _loaded:
        fetched: Context = ray.get(context[0])
        if other := [name for name, version in fetched.code.items() if installed_code().get(name) != version]:
            refusal = f"the node {node} has other code than the driver in {', '.join(sorted(other))}"
            return Outcome(node=node, node_id=node_id, refusal=refusal)
        _enter(fetched)
    if careful:
        results = _in_child(_loaded[context_key], work, items, timeout, node)
    else:
        if work_key not in _works:
            _works.clear()
            _works[work_key] = pickle.loads(work)
        results = attempts(_works[work_key], items, timeout, node, BATCH_SECONDS)
    outcome = gathered(results)
    outcome.node, outcome.node_id = node, node_id
    return outcome


def _enter(context: Context) -> None:
    sys.path += [path for path in context.paths if path not in sys.path and Path(path).is_dir()]
    registry.discover()
    with registry.layer():
        for plugin in context.plugins:
            plugin.load()
    _loaded.clear()
    _loaded[context.key] = context


def attempts(
    work: Work, items: Sequence[Any], timeout: float | None, node: str, seconds: float = float("inf")
) -> Iterator[Rows | Failure]:
    deadline = time.perf_counter() + seconds
    for item in items:
        result: Rows | Failure
        try:
            with _time_limit(timeout):
                result = work.do(item, node)
        except (Exception, SystemExit) as error:
            result = Failure(described(error), traceback.format_exc())
        yield result
        if time.perf_counter() > deadline:
            return


def gathered(results: Iterator[Rows | Failure]) -> Outcome:
    outcome, rows = Outcome(), collections.defaultdict[str, list[Any]](list)
    start = time.perf_counter() - compile_clock.seconds
    for result in results:
        if isinstance(result, Failure):
            outcome.failures[outcome.attempted] = result
        else:
            for dataset, found in result.items():
                rows[dataset] += found
        outcome.attempted += 1
    outcome.seconds = time.perf_counter() - compile_clock.seconds - start
    for dataset, found in rows.items():
        if found:
            outcome.rows[dataset] = _stream(dataset, found) if dataset in ("runs", "scores", "references") else found
    return outcome


def _stream(dataset: str, rows: list[dict[str, Any]]) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, SCHEMAS[dataset]) as writer:
        writer.write_table(table(dataset, rows))
    return bytes(sink.getvalue().to_pybytes())


@contextlib.contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    """End the process when time is up: nothing gentler stops compiled code. Compiling does not count."""
    if seconds is None:
        yield
        return
    deadline = time.perf_counter() - compile_clock.seconds + seconds

    def watch(compiling: bool) -> None:
        faulthandler.cancel_dump_traceback_later()
        if not compiling:
            left = deadline - time.perf_counter() + compile_clock.seconds
            faulthandler.dump_traceback_later(max(left, 1e-3), exit=True, file=2)

    compile_clock.on_change = watch
    watch(False)
    try:
        yield
    finally:
        compile_clock.on_change = None
        watch(True)


def _in_child(
    context: Context, work: bytes, items: list[Any], timeout: float | None, node: str
) -> Iterator[Rows | Failure]:
    """After a batch has killed its worker: run it in a child, whose death shows which item is to blame and why."""
    done = tries = 0
    while done < len(items):
        with tempfile.TemporaryDirectory(prefix="moosweep-") as folder:
            Path(folder, "task").write_bytes(cloudpickle.dumps((context, work, items[done:], timeout, node)))
            child = subprocess.run(
                [sys.executable, "-P", "-m", __name__, folder], capture_output=True, text=True, errors="replace"
            )
            for result in sorted(Path(folder).glob("*.result")):
                yield pickle.loads(result.read_bytes())
                done, tries = done + 1, 0
        if done == len(items):
            return
        log, tries = child.stderr[-4000:], tries + 1
        if timeout and re.search(r"^Timeout \(.*\)!$", child.stderr, re.MULTILINE):
            yield Failure(f"it ran past the timeout of {timeout:g} s", log)
        elif tries == _CRASH_TRIES:
            yield Failure(_death(child.returncode), log)
        else:
            continue
        done, tries = done + 1, 0


def _death(status: int) -> str:
    if status >= 0:
        return f"its process crashed, exiting with status {status}"
    name = signal.Signals(-status).name
    return (
        f"its process was killed by {name}, most likely for want of memory"
        if name == "SIGKILL"
        else f"its process crashed with {name}"
    )


def _child(folder: Path) -> None:
    faulthandler.enable()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: go when the worker goes
    context, work, items, timeout, node = pickle.loads((folder / "task").read_bytes())
    # This file is __main__ here, and what it defines must unpickle in the worker under its own name.
    worker = importlib.import_module("moosweep._execution.worker")
    worker._enter(context)
    for i, result in enumerate(worker.attempts(pickle.loads(work), items, timeout, node)):
        (folder / "partial").write_bytes(cloudpickle.dumps(result))
        (folder / "partial").replace(folder / f"{i:09}.result")
    os._exit(0)


if __name__ == "__main__":
    _child(Path(sys.argv[1]))
