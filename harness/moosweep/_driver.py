"""Carrying out a checked plan, from the repair of the store to MLflow's last word."""

import contextlib
import dataclasses
import shlex
from collections.abc import Callable, Sequence

from moosweep._analysis.tuning import choice_in_words
from moosweep._core.errors import InputError
from moosweep._core.memory import free_memory
from moosweep._registry.ids.ledger import Ledger
from moosweep._scheduling.interrupts import Interrupts
from moosweep._scheduling.jobs import pickled
from moosweep._scheduling.ray.cluster import is_running
from moosweep._scheduling.ray.embedded import OBJECT_STORE
from moosweep._scheduling.ray.submitted import in_submitted_job
from moosweep._scheduling.scheduler import Scheduler
from moosweep._stages.running import run_missing
from moosweep._stages.scoring import score_missing
from moosweep._stages.state import SweepState
from moosweep._stages.tuning import tune_missing
from moosweep._store.location import Location
from moosweep._store.parquet import Appender, Store
from moosweep._store.rows import APPENDED
from moosweep._sweep.plan import Plan
from moosweep._sweep.planner import plan_for
from moosweep._sweep.succession import Succession, store_ledger
from moosweep._system.cores import available_cores
from moosweep._system.progress import Progress
from moosweep._system.wording import counted, listed
from moosweep._tracking.backend.target import Target
from moosweep._tracking.feeder import Feeder

_LEAST_SHARE = 0.0001


def check_sendable(checked: Plan, workers: int | None, address: str | None) -> None:
    """Raises InputError if the runs cannot reach a worker, or no worker could hold one."""
    for cell in [*checked.cells, *(cell for tuning in checked.tunings for cell in tuning.cells)]:
        pickled(cell)
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    asked = checked.sweep.resources
    for key, amount, unit in (("cpus", asked.cpus, "CPU"), ("gpus", asked.gpus, "GPU")):
        if amount > 1 and amount % 1:
            raise checked.document.error(("resources", key), f"more than one {unit} must be a whole number of them")
        if 0 < amount < _LEAST_SHARE:
            raise checked.document.error(("resources", key), f"Ray shares out no less than {_LEAST_SHARE} of a {unit}")
    if address or in_submitted_job() or is_running():
        return
    if asked.cpus > (workers or available_cores()):
        raise checked.document.error(
            ("resources", "cpus"),
            f"each run asks for {asked.cpus:g} CPUs, and there are {workers or available_cores()}",
        )
    if asked.memory and asked.memory > (free := free_memory() - OBJECT_STORE):
        raise checked.document.error(
            ("resources", "memory"), f"each run asks for {asked.memory / 1e9:.1f} GB, and {free / 1e9:.1f} GB are free"
        )


def carry_out(
    checked: Plan,
    location: Location,
    address: str | None,
    workers: int | None,
    target: Target | None,
    reporter: Progress,
) -> None:
    """The caller holds the location's lock."""
    store = Store(location)
    for name in store.repair():
        reporter.say(
            f"{location}/{name} was damaged; it is now in {location}/damaged, and what it held will be made again"
        )
    succession = Succession(checked, location)
    succession.store()
    appender = Appender(store)

    def remember() -> None:
        store_ledger(checked.ledger, location)

    with Interrupts() as interrupts, contextlib.ExitStack() as stack:

        def tick() -> None:
            appender.tick()
            interrupts.check()

        feeder = stack.enter_context(Feeder(location, target)) if target else None
        plugins, gpus = checked.plugins, checked.sweep.resources.gpus > 0
        with Scheduler(address, workers, plugins, tick, reporter.say, checked.ledger, remember, gpus) as scheduler:
            state = SweepState(checked, succession.manifest, appender, scheduler, reporter)
            view = state.view()
            reporter.say(f"{checked.name}: {counted(checked.runs, 'run')}, {len(view.runs):,} already stored")
            for line in succession.lines:
                reporter.say(line)
            if target and (note := target.note(checked.runs)):
                reporter.say(note)
            try:
                if any(cell.awaits_tuning for cell in checked.cells):
                    tune_missing(state)
                    _report_changed_files(checked.ledger, remember, reporter)
                    state = _with_tuned_settings(state, succession.lines)
                    checked, view = state.plan, state.view()
                    scheduler.renew(checked.plugins, checked.ledger)
                run_missing(state, view)
                del view  # a large store is not held twice
                score_missing(state)
            except (KeyboardInterrupt, InputError):
                scheduler.drain()
                appender.flush()
                raise
            finally:
                _report_changed_files(checked.ledger, remember, reporter)
                if (workers != 1 and checked.runs > 1) or checked.sweep.resources.cpus > 1:
                    _report_contested_files(checked.ledger, reporter)
            appender.flush()
            for dataset in APPENDED:
                store.compact(dataset, at=8)
            if feeder:
                feeder.finish()  # while Ray shuts down
        if feeder and (problem := feeder.wait(interrupts.check, reporter.say)):
            command = f"moosweep track {shlex.quote(location.argument())}"
            reporter.say(f"Warning: {problem}. The results are whole; `{command}` catches up")


def _with_tuned_settings(state: SweepState, said: Sequence[str]) -> SweepState:
    """The sweep is planned again, now that the outcomes of its tunings are stored."""
    location, before = state.store.location, state.plan
    checked = plan_for(before.document, location)
    if {tuning.key for tuning in checked.tunings} != {tuning.key for tuning in before.tunings}:
        raise InputError("the code or the data behind the tuning has changed while it ran; run the sweep again")
    succession = Succession(checked, location)
    succession.store()
    chosen = [f"Tuned {tuning.label}: {choice_in_words(tuning.tuned)}" for tuning in checked.tunings if tuning.tuned]
    for line in [*chosen, *(line for line in succession.lines if line not in said)]:
        state.progress.say(line)
    return dataclasses.replace(state, plan=checked, manifest=succession.manifest)


def _report_changed_files(ledger: Ledger, remember: Callable[[], None], reporter: Progress) -> None:
    if edited := sorted(map(str, ledger.spoil_edited())):
        remember()
        reporter.say(
            f"Warning: {listed(edited)} changed while the runs were made, so they may have seen either version. "
            "Run the sweep again to replace them"
        )
    if outputs := sorted(map(str, ledger.presumed_outputs)):
        reporter.say(
            f"Note: {listed(outputs)} changed while the runs' programs were at work, and so counts as their output. "
            "An edit to it reruns nothing; --rerun does"
        )


def _report_contested_files(ledger: Ledger, reporter: Progress) -> None:
    if files := sorted(map(str, ledger.contested)):
        reporter.say(
            f"Warning: the runs write {listed(files)} and start a program. If that program reads such a file, runs "
            "at the same time may have got each other's results. Give evaluate the argument scratch, and work there"
        )
