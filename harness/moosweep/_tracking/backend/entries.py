"""What an MLflow run should hold, within MLflow's limits on names and values."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from moosweep._system.digest import digest

COUNT = "="  # starts the mark of a count


class Metric(NamedTuple):
    key: str
    value: float
    timestamp: int
    step: int


@dataclass
class Record:
    """`key` tells a run from the others of its results folder. A tag whose value is empty is not set."""

    key: str
    name: str
    tags: dict[str, str]
    params: dict[str, str] = field(default_factory=dict)
    series: Mapping[str, Sequence[tuple[int, float]]] = field(default_factory=dict)  # steps and values
    counts: Mapping[str, int] = field(default_factory=dict)  # metrics that may change: MLflow shows the latest
    status: str = "FINISHED"
    seconds: float | None = None
    description: str = ""

    def __post_init__(self) -> None:
        self.name = run_name(self.name)
        self.params = {key: self.params[label][:6000] for label, key in keys_for(self.params).items()}
        self.tags = {key: value[:4000] for key, value in self.tags.items()}

    @property
    def marks(self) -> dict[str, str]:
        """One for each metric. They are logged last, as a tag, and tell later what is still to log."""
        digests = {
            key: digest([(int(step), float(value)) for step, value in points])[:8]
            for key, points in self.series.items()
        }
        return digests | {key: f"{COUNT}{count}" for key, count in self.counts.items()}

    @property
    def milliseconds(self) -> int:
        return 0 if self.seconds is None else max(round(self.seconds * 1000), 1)

    def end(self, start: int) -> int | None:
        """None while it runs, or if its duration is unknown."""
        return None if self.seconds is None or self.status == "RUNNING" else start + self.milliseconds

    def metrics(self, keys: Iterable[str], created: int, now: int) -> list[Metric]:
        """A curve's fixed timestamp makes MLflow drop the points that it is sent twice."""
        points = []
        for key in keys:
            if key in self.counts:
                points.append(Metric(key, float(self.counts[key]), now, 0))
            else:
                points += [Metric(key, float(value), created, int(step)) for step, value in self.series[key]]
        return points


def run_name(text: str) -> str:
    return text if len(text) <= 250 else f"{text[:150]}…{text[-99:]}"


def keys_for(labels: Iterable[str], suffixes: Sequence[str] = ()) -> dict[str, str]:
    """A distinct name that MLflow accepts for each label, which stays distinct with any of the suffixes."""
    keys: dict[str, str] = {}
    taken: set[str] = set()
    for label in labels:
        key = re.sub(r"[^\w\- .]+|\.{2,}|^\.", "_", label.replace("+", "-plus").replace("/", "."))
        key = key.strip("_ ")[:200] or "value"
        while taken & (forms := {key + suffix for suffix in ("", *suffixes)}):
            key += "_"
        keys[label] = key
        taken |= forms
    return keys
