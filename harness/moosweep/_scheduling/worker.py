"""What runs in a Ray worker."""

import contextlib
import signal
import socket
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from moosweep._registry.user_code import uses
from moosweep._scheduling.batches import Batch, Outcome, attempts, gathered
from moosweep._scheduling.context import Context
from moosweep._scheduling.isolation import isolated
from moosweep._scheduling.ray.cancellation import SweepStoppedError, cancellable

_loaded: dict[str, Context] = {}


def perform(context_key: str, context: list[Any], batch: Batch, careful: bool, on_callers_ray: bool) -> Outcome:
    """The one Ray task. `context` holds a reference, which each worker fetches once."""
    with (
        _ending_on_sigterm(),
        contextlib.suppress(SweepStoppedError),
        cancellable(context_key) if on_callers_ray else contextlib.nullcontext(),
    ):
        return _perform(context_key, context, batch, careful)
    return Outcome()  # which nobody waits for


class _TerminatedError(KeyboardInterrupt):
    pass


@contextlib.contextmanager
def _ending_on_sigterm() -> Iterator[None]:
    """A node that is being shut down is no run's fault. Ray's handler raises SystemExit, as a run that exits does."""

    def interrupt(number: int, frame: object) -> None:
        raise _TerminatedError

    rays = signal.signal(signal.SIGTERM, interrupt) or signal.SIG_DFL
    try:
        yield
    except _TerminatedError:
        signal.signal(signal.SIGTERM, rays)
        signal.raise_signal(signal.SIGTERM)
        raise
    finally:
        signal.signal(signal.SIGTERM, rays)


def _perform(context_key: str, context: list[Any], batch: Batch, careful: bool) -> Outcome:
    import ray

    node_id = ray.get_runtime_context().get_node_id()
    node = f"{socket.gethostname()}/{node_id[:8]}"
    if context_key not in _loaded:
        fetched: Context = ray.get(context[0])
        if other := fetched.differences():
            refusal = f"the node {node} has other code than the driver in {', '.join(other)}"
            return Outcome(node=node, node_id=node_id, refusal=refusal)
        fetched.enter()
        _loaded.clear()
        _loaded[context_key] = fetched
    with uses.recording() as used:
        if careful or batch.timeout:
            outcome = gathered(isolated(_loaded[context_key], batch._replace(node=node), used), batch.gather)
        else:
            work = batch.loaded()
            with batch.surroundings():
                outcome = gathered(attempts(work, batch.items, node, batch.seconds), batch.gather)
    outcome.node, outcome.node_id = node, node_id
    outcome.used = [use for use in used if use.how == "start" or Path(use.file).is_file()]
    return outcome
