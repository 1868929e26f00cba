"""Which Ray a sweep runs on: the caller's, a cluster to join, or one of our own."""

import contextlib
import logging
import os
import socket
import sys
import urllib.parse
import warnings
from collections.abc import Iterator

from moosweep._core.errors import InputError, described
from moosweep._scheduling.ray import internals
from moosweep._scheduling.ray.embedded import QUIET, embedded
from moosweep._scheduling.ray.submitted import in_submitted_job
from moosweep._system.bars import in_notebook
from moosweep._system.cores import available_cores
from moosweep._system.overrides import environment


def is_running() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


@contextlib.contextmanager
def connected(address: str | None, workers: int | None, gpus: bool = False) -> Iterator[bool]:
    """Yields whether the cluster is one that may grow. A Ray that the caller has started is used as it is."""
    if is_running():
        yield True
        return
    address = address or (os.environ.get("RAY_ADDRESS", "auto") if in_submitted_job() else None)
    with contextlib.ExitStack() as stack:
        kept = {"PYTHONBREAKPOINT": os.environ.get("PYTHONBREAKPOINT")}  # which Ray sets for good
        stack.enter_context(environment({**QUIET, **kept}))
        with _without_advice_on_widgets() if in_notebook() else contextlib.nullcontext():
            stack.enter_context(_joined(address) if address else embedded(workers or available_cores(), gpus))
        yield bool(address)


@contextlib.contextmanager
def _without_advice_on_widgets() -> Iterator[None]:
    """As it starts in a notebook, Ray asks for ipywidgets, which a sweep has no use for."""
    logging.getLogger("ray.widgets.util").setLevel(logging.WARNING)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")
        yield


@contextlib.contextmanager
def _joined(address: str) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        import ray

        internals.reread_authentication()
        stack.callback(internals.reread_authentication)
        stack.callback(ray.shutdown)
        try:
            if address != "auto":  # Ray would keep trying for many minutes
                target = urllib.parse.urlsplit(address if "://" in address else f"//{address}")
                socket.create_connection((target.hostname, target.port or 6379), timeout=10).close()
            ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
        except Exception as error:
            raise InputError(f"could not join the Ray cluster at {address}: {described(error)}") from None
        yield
