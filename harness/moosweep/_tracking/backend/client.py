"""A quiet MLflow client, whose errors become messages."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Any

from moosweep._core.errors import InputError, StorageError
from moosweep._system.filelock import exclusive
from moosweep._tracking.backend.addresses import scrubbed
from moosweep._tracking.backend.database import make_ready
from moosweep._tracking.backend.target import QUIET, Target

# Unless the user has set them. MLflow's own would wait four minutes for a server that is down.
_RETRY_SETTINGS = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "3",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
}


class TrackingError(StorageError):
    """MLflow could not be brought up to date."""


@contextlib.contextmanager
def connected(target: Target) -> Iterator[Any]:
    """An MlflowClient, for one process at a time, since two would each make the runs that both find missing."""
    os.environ.update({**_RETRY_SETTINGS, **os.environ, **QUIET})
    from mlflow import MlflowClient

    try:
        target.home.mkdir(parents=True, exist_ok=True)
        with exclusive(target.home / ".mlflow.lock", wait=True):
            make_ready(target)
            yield MlflowClient(target.uri)
    except (InputError, StorageError):  # of the results, not of MLflow
        raise
    except Exception as error:
        # Not chained, since the cause may quote a password.
        raise TrackingError(f"MLflow at {target.shown}: {_reason(error, target)}") from None


def _reason(error: Exception, target: Target) -> str:
    text = scrubbed(str(error), target.uri).strip()
    if re.search("Connection refused|NewConnectionError|NameResolutionError", text):
        return "it cannot be reached"
    if busy := re.search(r"(?:too many|failed with error code) (408|429|50[234])\b", text):
        return f"it keeps answering {busy[1]}; MLFLOW_HTTP_REQUEST_MAX_RETRIES sets how often it is asked"
    if re.search("timed out|Timeout|timeout exception", text):
        return "it does not answer in time; MLFLOW_HTTP_REQUEST_TIMEOUT sets how long it may take"
    if schemes := re.search(r"got unsupported URI.*schemes are: \[(.*?)\]", text):
        return f"it knows no such kind of address. Install the plug-in for it, or use one of {schemes[1]}"
    if "out-of-date database schema" in text and target.is_own:
        return f"it is from another MLflow version; delete {target.database}, which is only a view of the results"
    return text.splitlines()[0][:400] if text else type(error).__name__
