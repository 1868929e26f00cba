"""Saying what a sweep waits for, when its batches do not come back."""

import time
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from moosweep._core.errors import InputError
from moosweep._system.wording import listed

_NAMES = {"num_cpus": "CPU", "num_gpus": "GPU", "memory": "memory"}  # a task's options, and a node's resources
_LOOK_EVERY, _LONG_SILENCE = 2.0, 60.0


class Capacity:
    """A cluster that is `elastic` may yet gain a node that fits. `refused` holds the ids of nodes that get no work."""

    def __init__(self, elastic: bool, refused: Collection[str], say: Callable[[str], None]) -> None:
        self._elastic, self._refused, self._say = elastic, refused, say
        self._looked, self._heard = 0.0, time.monotonic()
        self._said = ""

    def watch(self, answered: bool, waiting: Iterable[Mapping[str, Any]]) -> None:
        """Called often, with whether a batch has just come back, and the options of those that have not."""
        now = time.monotonic()
        if answered:
            self._heard = now
        elif now - self._looked > _LOOK_EVERY:
            self._looked = now
            if (awaited := self._awaited(waiting, now - self._heard)) and awaited != self._said:
                self._said = awaited
                self._say(awaited)

    def _nodes(self) -> list[Mapping[str, float]]:
        import ray

        return [node["Resources"] for node in ray.nodes() if node["Alive"] and node["NodeID"] not in self._refused]

    def unfit(self, tasks: Mapping[Any, Mapping[str, Any]]) -> list[Any]:
        """Those whose options no node can meet."""
        nodes = self._nodes()
        return [task for task, options in tasks.items() if _shortage(options, nodes)]

    def _awaited(self, waiting: Iterable[Mapping[str, Any]], silence: float) -> str | None:
        nodes = self._nodes()
        if not any(node.get("CPU") for node in nodes):
            return "The cluster has no CPUs yet; waiting for nodes to join"
        for options in waiting:
            if shortage := _shortage(options, nodes):
                if not self._elastic:
                    raise InputError(f"each run asks for {shortage}; lower resources, or give a cluster's address")
                return f"Each run asks for {shortage}; waiting for a node that fits to join"
        if self._elastic and silence > _LONG_SILENCE:
            return "No run has ended for a minute: they are long, or they wait behind other work on the cluster"
        return None


def _shortage(options: Mapping[str, Any], nodes: Collection[Mapping[str, float]]) -> str | None:
    asked = {"CPU": 1} | {name: options[key] for key, name in _NAMES.items() if key in options}
    if any(all(node.get(name, 0) >= amount for name, amount in asked.items()) for node in nodes):
        return None
    for name, amount in asked.items():
        if (most := max((node.get(name, 0) for node in nodes), default=0)) < amount:
            return f"{_amount(name, amount)}, and the most that a node has is {_amount(name, most)}"
    return f"{listed(_amount(*item) for item in asked.items())}, and no node has them together"


def _amount(name: str, amount: float) -> str:
    return f"{amount / 1e9:.3g} GB of memory" if name == "memory" else f"{amount:g} {name}{'' if amount == 1 else 's'}"
