"""The limits that a container or a batch system has put on this process, under either version of cgroups."""

import contextlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

ROOT, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's groups and of those above them. In a container only the topmost may exist."""
    try:
        lines = MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = PurePosixPath(path.lstrip("/"))
            yield from (ROOT / (controllers and controller) / group for group in (own, *own.parents))


def _words(group: Path, *names: str) -> list[str]:
    return [word for name in names if (group / name).exists() for word in (group / name).read_text().split()]


def cpu_quotas() -> Iterator[float]:
    """In cores."""
    for group in _groups("cpu"):
        with contextlib.suppress(OSError, ValueError):
            quota, period = map(int, _words(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"))
            if quota > 0:
                yield quota / period


def memory_limits() -> Iterator[tuple[int, int]]:
    """The bytes allowed, and those in use apart from cached files."""
    for group in _groups("memory"):
        with contextlib.suppress(OSError, ValueError):
            [limit] = map(int, _words(group, "memory.max", "memory.limit_in_bytes"))
            words = _words(group, "memory.stat")
            counts = dict(zip(words[::2], words[1::2], strict=True))
            yield limit, int(counts.get("anon") or counts.get("total_rss") or 0)
