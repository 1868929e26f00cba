"""Commands on MLflow: track and ui."""

import signal
from typing import TYPE_CHECKING, Annotated

import typer

import moosweep
from moosweep._cli.options import Directory, TrackingUri, TrackLimit
from moosweep._cli.printing import say
from moosweep._tracking import CHILD_LIMIT

if TYPE_CHECKING:
    from moosweep._results import Results
    from moosweep._tracking.backend.target import Target


def catch_up(results: "Results", target: "Target", pictures: bool) -> tuple[str, str]:
    """Bring MLflow up to date. Returns the experiment's name, and the address of its parents from the `#` on."""
    from moosweep._tracking.backend.client import connected
    from moosweep._tracking.mirror import REPORT, Mirror

    with connected(target) as client:
        mirror = Mirror(client, target, results)
        if pictures:
            mirror.experiment.put(REPORT)  # first, so that descriptions can link to it
        mirror.catch_up()
        if pictures:
            from moosweep._tracking.attachments import attach

            attach(mirror.experiment, results)
    return mirror.experiment.name, mirror.views.table


def _opened(directory: str, tracking_uri: str | None, track_limit: int) -> tuple["Results", "Target"]:
    from moosweep._store.view import seeds_of
    from moosweep._tracking.backend.target import Target

    results = moosweep.load(directory)
    target = Target.chosen(results._location, tracking_uri, track_limit)
    if note := target.note(sum(len(seeds_of(cell)) for cell in results._view.cells.values())):
        say(note)
    return results, target


def track(directory: Directory, tracking_uri: TrackingUri = None, track_limit: TrackLimit = CHILD_LIMIT) -> None:
    """Bring MLflow up to date with the results, front plots and report included."""
    results, target = _opened(directory, tracking_uri, track_limit)
    catch_up(results, target, pictures=True)
    print(f"MLflow at {target.shown} is up to date.")


def ui(
    directory: Directory,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Default: 5000, or any free port.")] = None,
    tracking_uri: TrackingUri = None,
    track_limit: TrackLimit = CHILD_LIMIT,
) -> None:
    """Open the results in MLflow, served on this machine only."""
    from moosweep._tracking.backend.addresses import is_database
    from moosweep._tracking.server import free_port, serving
    from moosweep._tracking.watching import Watcher

    results, target = _opened(directory, tracking_uri, track_limit)
    served = is_database(target.uri)
    if served:
        free_port(port)  # a port that is in use is refused before the slow part
    watcher = Watcher(results._location, target)
    say("Bringing MLflow up to date, with front plots and the report")
    name, page = catch_up(results, target, pictures=True)
    del results
    if not served:
        web = target.shown.lower().startswith(("http:", "https:"))
        print(f"Open {target.shown.rstrip('/')}/{page}" if web else f"Open the experiment {name} at {target.shown}")
        return
    for number in ("SIGTERM", "SIGHUP"):
        signal.signal(getattr(signal, number, signal.SIGTERM), signal.default_int_handler)
    with serving(target, free_port(port)) as (address, process):
        print(f"Open {address}/{page}", flush=True)
        say("The links above the table compare the algorithms on each problem. Press Ctrl-C to stop")
        raise typer.Exit(min(abs(watcher.watch(process, say)), 1))
