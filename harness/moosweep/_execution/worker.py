"""What runs in a Ray worker."""

import socket
from pathlib import Path
from typing import Any

from moosweep._execution.attempts import Batch, Outcome, attempts, gathered
from moosweep._execution.context import Context
from moosweep._execution.isolation import isolated
from moosweep._plugins import uses

_loaded: dict[str, Context] = {}


def perform(context_key: str, context: list[Any], batch: Batch, careful: bool) -> Outcome:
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
        if careful or batch.timeout:
            outcome = gathered(isolated(_loaded[context_key], batch._replace(node=node), used))
        else:
            work = batch.loaded()
            with batch.surroundings():
                outcome = gathered(attempts(work, batch.items, node, batch.seconds))
    outcome.node, outcome.node_id = node, node_id
    outcome.used = [use for use in used if use.how == "start" or Path(use.file).is_file()]
    return outcome
