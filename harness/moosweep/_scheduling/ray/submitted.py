"""What is different inside a job that was given to `ray job submit`."""

import os
from pathlib import Path


def in_submitted_job() -> bool:
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ


def lasting(out: str | Path) -> str | Path:
    """In a submitted job the current folder is a temporary copy, so a path inside it moves to the home folder."""
    here = Path.cwd().resolve()
    if in_submitted_job() and "://" not in str(out) and "runtime_resources" in here.parts:
        path = Path(out).expanduser().resolve()
        if "runtime_resources" in path.parts:
            inner = path.relative_to(here) if path.is_relative_to(here) else path.name
            return Path.home() / "moosweep-results" / inner
    return out
