"""Commands on MLflow: track and ui."""

import signal
from typing import TYPE_CHECKING, Annotated

import typer

from moosweep._cli.options import Directory, TrackingUri, TrackLimit, opened
from moosweep._cli.printing import say
from moosweep._tracking import CHILD_LIMIT

if TYPE_CHECKING:
    from moosweep._analysis.folder import Analysis
    from moosweep._tracking.backend.target import Target

_DisplayNames = Annotated[
    bool | None, typer.Option(help="From now on, call a parent NSGA-II on ZDT1, not nsga2 on zdt1.", show_default=False)
]


def catch_up(
    analysis: "Analysis", target: "Target", pictures: bool, display_names: bool | None = None
) -> tuple[str, str]:
    """Bring MLflow up to date. Returns the experiment's name, and the address of its parents from the `#` on."""
    from moosweep._tracking.backend.client import connected
    from moosweep._tracking.mirror import REPORT, Mirror

    with connected(target) as client:
        mirror = Mirror(client, target, analysis, display_names)
        if pictures:
            mirror.experiment.put(REPORT)  # first, so that descriptions can link to it
        mirror.catch_up()
        if pictures:
            from moosweep._tracking.attachments import attach

            attach(mirror.experiment, analysis)
    return mirror.experiment.name, mirror.views.table


def _opened_with_target(directory: str, tracking_uri: str | None, track_limit: int) -> tuple["Analysis", "Target"]:
    from moosweep._tracking.backend.target import Target

    analysis = opened(directory)
    target = Target.chosen(analysis.location, tracking_uri, track_limit)
    if note := target.note(analysis.view.planned_runs):
        say(note)
    return analysis, target


def track(
    directory: Directory,
    tracking_uri: TrackingUri = None,
    track_limit: TrackLimit = CHILD_LIMIT,
    display_names: _DisplayNames = None,
) -> None:
    """Bring MLflow up to date with the results, front plots and report included."""
    analysis, target = _opened_with_target(directory, tracking_uri, track_limit)
    catch_up(analysis, target, pictures=True, display_names=display_names)
    print(f"MLflow at {target.shown} is up to date.")


def ui(
    directory: Directory,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Default: 5000, or any free port.")] = None,
    tracking_uri: TrackingUri = None,
    track_limit: TrackLimit = CHILD_LIMIT,
    display_names: _DisplayNames = None,
) -> None:
    """Open the results in MLflow, served on this machine only."""
    from moosweep._tracking.backend.addresses import is_database
    from moosweep._tracking.server import free_port, serving
    from moosweep._tracking.watching import Watcher

    analysis, target = _opened_with_target(directory, tracking_uri, track_limit)
    served = is_database(target.uri)
    if served:
        free_port(port)  # a port that is in use is refused before the slow part
    watcher = Watcher(analysis.location, target)
    say("Bringing MLflow up to date, with front plots and the report")
    name, page = catch_up(analysis, target, pictures=True, display_names=display_names)
    del analysis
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
