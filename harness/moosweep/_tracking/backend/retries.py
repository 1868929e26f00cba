"""Retries for the requests that MLflow sends only once, since a lost answer may hide that they were carried out."""

import os
import re
import time
from collections.abc import Callable
from typing import Any

_TRANSIENT = re.compile(r"error code 50[0234]\b|TEMPORARILY_UNAVAILABLE|timed out|Connection (aborted|reset)")


def with_retries(request: Callable[..., Any], *arguments: Any) -> Any:
    """By the user's settings for MLflow's own retries. The caller copes with a request that took effect twice."""
    factor = float(os.environ.get("MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR", 0))
    for attempt in range(int(os.environ.get("MLFLOW_HTTP_REQUEST_MAX_RETRIES", 0))):
        try:
            return request(*arguments)
        except Exception as error:
            if not _TRANSIENT.search(str(error)):
                raise
        time.sleep(min(factor * 2**attempt, 120))
    return request(*arguments)
