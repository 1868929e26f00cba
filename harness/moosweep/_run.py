"""A sweep from Python. It is checked before anything that only running needs is imported."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from moosweep._scheduling.ray.submitted import lasting
from moosweep._store.imports import read_imports
from moosweep._store.locate import locate
from moosweep._store.location import Location
from moosweep._sweep.planner import Source, plan_for
from moosweep._sweep.record import read_ledger
from moosweep._tracking import CHILD_LIMIT

if TYPE_CHECKING:
    from moosweep._analysis.folder import Analysis
    from moosweep._results import Results


def run(
    sweep: Source,
    out: str | Path,
    *,
    workers: int | None = None,
    address: str | None = None,
    tracking: bool = True,
    tracking_uri: str | None = None,
    track_limit: int = CHILD_LIMIT,
    progress: bool = True,
    rerun: str | Sequence[str] = (),
) -> "Results":
    """Run a sweep, or what is missing of it, and return its results.

    A run that fails does not raise: it is listed by `Results.failures`.

    Args:
        sweep: a sweep file, or a mapping of its keys, whose lists may hold objects as well as names.
        out: a folder, or an s3:// address.
        workers: processes on this machine, by default one a core; on a cluster, the most tasks at a time.
        address: a Ray cluster to join. Without one, Ray is started here.
        tracking_uri: an MLflow server. The default is MLFLOW_TRACKING_URI, or else SQLite in `out`.
        track_limit: the most runs that MLflow gets one by one. A larger sweep logs only summaries.
        tracking: false keeps the sweep out of MLflow.
        progress: false prints nothing while it runs.
        rerun: labels of algorithms or problems whose stored runs are to be made again, or of indicators.
    """
    analysis = run_sweep(sweep, out, workers, address, tracking, tracking_uri, track_limit, progress, rerun)

    from moosweep._results import Results

    return Results(analysis)


def run_sweep(
    sweep: Source,
    out: str | Path,
    workers: int | None,
    address: str | None,
    tracking: bool,
    tracking_uri: str | None,
    track_limit: int,
    progress: bool,
    rerun: str | Sequence[str],
) -> "Analysis":
    kept = lasting(out)
    location = locate(kept)
    labels = [rerun] if isinstance(rerun, str) else rerun
    planned_on = _planning_basis(location)
    checked = plan_for(sweep, location, labels)

    from moosweep._driver import carry_out, check_sendable
    from moosweep._system.progress import Progress
    from moosweep._tracking.backend.target import Target

    reporter = Progress(progress)
    if kept != out:
        reporter.say(f"This job's folder is temporary, so the results go to {location}")
    check_sendable(checked, workers, address)
    target = Target.chosen(location, tracking_uri, track_limit) if tracking else None
    with location.lock(reporter.say):
        if _planning_basis(location) != planned_on:  # an import or another sweep came in between
            checked = plan_for(sweep, location, labels)
        carry_out(checked, location, address, workers, target, reporter)

    from moosweep._analysis.folder import Analysis

    return Analysis(location)


def _planning_basis(location: Location) -> object:
    return read_imports(location), read_ledger(location).to_json()
