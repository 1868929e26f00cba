"""Running a command while watching its time and memory."""

import contextlib
import json
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

MOOSWEEP = [sys.executable, "-P", "-m", "moosweep"]


@dataclass
class Cost:
    seconds: float
    own_cpu: float  # of the command's own process
    own_mb: float
    worker_mb: float  # of the largest Ray worker
    tracker_mb: float  # of the process that feeds MLflow


def peak(process):
    """Linux keeps the highest memory that a process has had. Elsewhere it is sampled."""
    with contextlib.suppress(OSError, TypeError):
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])
    return process.memory_info().rss


def cost(*command, **options):
    """The watching is light, since it shares the cores with what it watches."""
    start, cpu, own, worker, tracker = time.perf_counter(), 0.0, 0, 0, 0
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    watched = psutil.Process(process.pid)
    turn = 0
    while True:
        turn += 1
        with contextlib.suppress(psutil.Error):
            cpu, own = sum(watched.cpu_times()[:2]), max(own, peak(watched))
            for child in watched.children(recursive=True) if turn % 40 == 0 else ():
                if child.name().startswith("ray::"):
                    worker = max(worker, peak(child))
                elif "moosweep._tracking" in " ".join(child.cmdline()):
                    tracker = max(tracker, peak(child))
        with contextlib.suppress(subprocess.TimeoutExpired):
            if process.wait(0.05):
                raise SystemExit(f"{command} ended with {process.returncode}")
            return Cost(time.perf_counter() - start, cpu, own / 1e6, worker / 1e6, tracker / 1e6)


def sweep_file(path, **keys):
    path.write_text(json.dumps(keys))  # JSON is YAML
    return path
