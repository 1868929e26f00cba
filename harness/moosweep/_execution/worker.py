"""What runs in a Ray worker."""

import pickle
import socket
from pathlib import Path
from typing import Any

from moosweep._execution.attempts import Outcome, attempts, gathered
from moosweep._execution.context import Context
from moosweep._execution.quarantine import quarantined
from moosweep._execution.work import Work
from moosweep._plugins import uses

_BATCH_SECONDS = 1.5  # a batch returns after this long, done or not, so that a crash loses little
_loaded: dict[str, Context] = {}
_works: dict[str, Work] = {}


def perform(
    context_key: str,
    context: list[Any],
    work_key: str,
    work: bytes,
    items: list[Any],
    timeout: float | None,
    careful: bool,
) -> Outcome:
    """The one Ray task. `context` holds a reference, which each worker fetches once."""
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
        if careful:
            results = quarantined(_loaded[context_key], work, items, timeout, node)
        else:
            if work_key not in _works:
                _works.clear()
                _works[work_key] = pickle.loads(work)
            results = attempts(_works[work_key], items, timeout, node, _BATCH_SECONDS)
        outcome = gathered(results)
    outcome.node, outcome.node_id = node, node_id
    outcome.used = [use for use in used if use.how == "start" or Path(use.file).is_file()]
    return outcome
