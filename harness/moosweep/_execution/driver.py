"""Running a sweep from start to end."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

from moosweep._errors import InputError, counted
from moosweep._execution.cluster import in_submitted_job, is_running, lasting
from moosweep._execution.embedded import available_cores, available_memory
from moosweep._execution.interrupts import Interrupts
from moosweep._progress import Progress
from moosweep._store.location import Location, locate
from moosweep._store.manifest import MANIFEST, Imports, Manifest, read_rebuildable, write_json
from moosweep._sweep.plan import Plan
from moosweep._sweep.planner import Source, plan
from moosweep._sweep.record import manifest_of
from moosweep._tracking import CHILD_LIMIT
from moosweep._tracking.feeder import Feeder
from moosweep._tracking.target import Target

if TYPE_CHECKING:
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
    """
    reporter, location = Progress(progress), locate(lasting(out))
    if lasting(out) != out:
        reporter.say(f"This job's folder is temporary, so the results go to {location}")
    checked = plan(sweep, Imports.read(location))
    _check_resources(checked, workers, address)
    target = Target.chosen(location, tracking_uri, track_limit) if tracking else None
    from moosweep._execution.jobs import pickled

    for cell in checked.cells:
        pickled(cell)
    with location.lock():
        if len(Imports.read(location).cells) != sum(bool(cell.imported) for cell in checked.cells):
            checked = plan(sweep, Imports.read(location))  # an import came in between
        manifest = manifest_of(checked, read_rebuildable(location, MANIFEST))
        _carry_out(checked, manifest, location, address, workers, target, reporter)
    from moosweep._results import Results

    return Results(location)


def _check_resources(checked: Plan, workers: int | None, address: str | None) -> None:
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    asked = checked.sweep.resources
    if asked.cpus > 1 and asked.cpus % 1:
        raise checked.document.error(("resources", "cpus"), "more than one CPU must be a whole number of them")
    if address or in_submitted_job() or is_running():
        return
    if asked.cpus > (workers or available_cores()):
        raise checked.document.error(
            ("resources", "cpus"),
            f"each run asks for {asked.cpus:g} CPUs, and there are {workers or available_cores()}",
        )
    if asked.memory and asked.memory > (free := available_memory()):
        raise checked.document.error(
            ("resources", "memory"), f"each run asks for {asked.memory / 1e9:.1f} GB, and {free / 1e9:.1f} GB are free"
        )


def _carry_out(
    checked: Plan,
    manifest: Manifest,
    location: Location,
    address: str | None,
    workers: int | None,
    target: Target | None,
    reporter: Progress,
) -> None:
    from moosweep._execution.running import run_missing
    from moosweep._execution.scheduler import Scheduler
    from moosweep._execution.scoring import score_missing
    from moosweep._execution.workspace import Workspace
    from moosweep._store.parquet import Appender, Store

    store = Store(location)
    for name in store.repair():
        reporter.say(
            f"{location}/{name} was damaged; it is now in {location}/damaged, and what it held will be made again"
        )
    write_json(location, MANIFEST, manifest)
    appender = Appender(store)
    with Interrupts() as interrupts, contextlib.ExitStack() as stack:

        def tick() -> None:
            appender.tick()
            interrupts.check()

        feeder = stack.enter_context(Feeder(location, target)) if target else None
        with Scheduler(address, workers, checked.plugins, tick, reporter.say) as scheduler:
            space = Workspace(checked, manifest, appender, scheduler, reporter)
            view = space.view()
            reporter.say(f"{checked.name}: {counted(checked.runs, 'run')}, {len(view.runs):,} already stored")
            for notice in checked.notices:
                reporter.say(f"Note: {notice}")
            if target and (note := target.note(checked.runs)):
                reporter.say(note)
            try:
                run_missing(space, view)
                score_missing(space)
            except (KeyboardInterrupt, InputError):
                scheduler.drain()
                appender.flush()
                raise
            appender.flush()
            for dataset in ("runs", "scores", "failures"):
                store.compact(dataset, at=8)
            if feeder:
                feeder.finish()  # while Ray shuts down
        if feeder and (problem := feeder.wait(interrupts.check, reporter.say)):
            reporter.say(f"Warning: {problem}. The results are whole; `moosweep track {location}` catches up")
