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
    from moosweep._tracking.target import Target


def catch_up(results: "Results", target: "Target", pictures: bool) -> str:
    """Bring MLflow up to date, and return the experiment's id."""
    from moosweep._tracking.client import connected
    from moosweep._tracking.mirror import Mirror

    with connected(target) as client:
        mirror = Mirror(client, target, results)
        mirror.catch_up()
        if pictures:
            from moosweep._tracking.attachments import attach

            attach(mirror.book, results)
    return mirror.book.experiment


def track(directory: Directory, tracking_uri: TrackingUri = None, track_limit: TrackLimit = CHILD_LIMIT) -> None:
    """Bring MLflow up to date with the results, front plots and report included."""
    from moosweep._tracking.target import Target

    results = moosweep.load(directory)
    target = Target.chosen(results._location, tracking_uri, track_limit)
    if note := target.note(int(results.status()["planned"].sum())):
        say(note)
    catch_up(results, target, pictures=True)
    print(f"MLflow at {target.shown} is up to date.")


def ui(
    directory: Directory,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Default: 5000, or any free port.")] = None,
    tracking_uri: TrackingUri = None,
) -> None:
    """Open the results in MLflow, served on this machine only."""
    from moosweep._tracking.server import free_port, runs_page, serving
    from moosweep._tracking.target import Target

    results = moosweep.load(directory)
    target, port = Target.chosen(results._location, tracking_uri), free_port(port)
    say("Bringing MLflow up to date, with front plots and the report")
    experiment = catch_up(results, target, pictures=True)
    if target.shown.startswith("http"):
        print(f"Open {runs_page(target.shown, experiment)}")
        return
    for name in ("SIGTERM", "SIGHUP"):
        signal.signal(getattr(signal, name, signal.SIGTERM), signal.default_int_handler)
    with serving(target, port) as (address, process):
        print(f"Open {runs_page(address, experiment)}", flush=True)
        say("Press Ctrl-C to stop")
        raise typer.Exit(min(abs(process.wait()), 1))
