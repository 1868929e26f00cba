"""What the driver costs as a sweep of tiny runs grows, and what a start costs, cold and warm."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import MOOSWEEP, cost, sweep_file

from moosweep._system.cores import available_cores

IDLE = """
import time
from moosweep._scheduling.ray.cluster import connected

with connected(None, None, False):
    time.sleep(3)
    start = time.process_time()
    time.sleep(20)
    print((time.process_time() - start) / 20)
"""
TINY = {
    "algorithms": [{"name": "nsga2", "params": {"population": 10}}],
    "problems": [{"name": "zdt1", "params": {"variables": 3}, "front": 50}],
    "indicators": ["igd"],
    "evaluations": 50,
}


def tiny_sweep(folder, runs, **keys):
    """What a sweep costs, then a resume with nothing to do, then status."""
    path, out = sweep_file(folder / "tiny.yaml", **TINY | keys, seeds=runs), folder / f"runs-{runs}"
    first, resume = (cost(*MOOSWEEP, "run", path, "--out", out, "--track-limit", 0) for _ in range(2))
    return first, resume, cost(*MOOSWEEP, "status", out)


def million(folder):
    """With the two default indicators. It takes about ten minutes, so it runs only when it is named."""
    first, resume, status = tiny_sweep(folder, 1_000_000, indicators=["hv", "igd"])
    more = sweep_file(folder / "tiny.yaml", **TINY | {"indicators": ["hv", "igd"]}, seeds=1_001_000)
    grown = cost(*MOOSWEEP, "run", more, "--out", folder / "runs-1000000", "--no-tracking")
    print("| a million runs | seconds | peak MB (target 1,000) | MLflow's feeder, MB |\n" + "|---" * 4 + "|")
    steps = {"the sweep": first, "a resume": resume, "`status`": status, "1,000 more seeds, untracked": grown}
    for name, own in steps.items():
        print(
            f"| {name} | {own.seconds:.0f} | {own.own_mb:.0f} | {f'{own.tracker_mb:.0f}' if own.tracker_mb else ''} |"
        )


def many_runs(folder):
    print("| runs | seconds | driver CPU, s | driver MB | resume, s | status, s |\n" + "|---" * 6 + "|")
    cpu = {}
    for runs in (10, 10_000, 100_000):
        first, resume, status = tiny_sweep(folder, runs)
        cpu[runs] = first.own_cpu
        own = f"{first.seconds:.1f} | {first.own_cpu:.1f} | {first.own_mb:.0f}"
        print(f"| {runs:,} | {own} | {resume.seconds:.1f} | {status.seconds:.1f} |", flush=True)
    print(f"Driver CPU for one more tiny run: {(cpu[100_000] - cpu[10_000]) / 90:.3f} ms (target 0.5)")


def full_runs(folder):
    """Runs of a usual size bring more data. Ray's own threads take CPU by the second, however many runs end in it."""
    keys = {"algorithms": ["nsga2"], "problems": ["zdt1"], "indicators": ["hv", "igd", "gd"], "evaluations": 30_000}
    few, many = (
        cost(*MOOSWEEP, "run", sweep_file(folder / "full.yaml", **keys, seeds=runs), "--out", out, "--no-tracking")
        for runs, out in ((500, folder / "few"), (4500, folder / "many"))
    )
    idle = float(subprocess.run([sys.executable, "-c", IDLE], capture_output=True, check=True, text=True).stdout)
    cpu, seconds = many.own_cpu - few.own_cpu, many.seconds - few.seconds
    print(f"Driver CPU for one more run of nsga2 on zdt1: {cpu / 4:.2f} ms (target 0.25)")
    print(f"Without the {idle * 1e3:.1f} ms a second that an idle Ray takes: {(cpu - idle * seconds) / 4:.2f} ms")
    print(f"One such run takes a worker {seconds * available_cores() / 4:.0f} ms")


def starts(folder):
    path = sweep_file(folder / "one.yaml", algorithms=["nsga2"], problems=["zdt1"], seeds=1, evaluations=30_000)
    wrong = sweep_file(folder / "wrong.yaml", algorithms=["nsga2"], problems=["zdt7"], evaluations=30_000)
    quick = {
        "Importing NumPy and pydantic": [sys.executable, "-c", "import numpy, pydantic; pydantic.TypeAdapter(int)"],
        "--help": [*MOOSWEEP, "--help"],
        "An error in a sweep file": [*MOOSWEEP, "run", wrong, "--out", folder],
    }
    times = {name: [] for name in quick}
    for _ in range(15):
        for name, command in quick.items():
            start = time.perf_counter()
            subprocess.run(command, capture_output=True)
            times[name].append(time.perf_counter() - start)
    for name, own in times.items():
        print(f"{name}: {statistics.median(own):.2f} s")
    solve = "import moosweep as m; m.solve(m.algorithm('nsga2'), m.problem('zdt1'), evaluations=30000)"
    for name, command in {
        "solve": lambda out: [sys.executable, "-c", solve],
        "run": lambda out: [*MOOSWEEP, "run", path, "--out", folder / out, "--no-tracking"],
    }.items():
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / f"cache-{name}")}
        cold, *warm = (cost(*command(f"turn-{turn}"), env=environment).seconds for turn in range(6))
        print(
            f"A first result from {name}, start to exit: {cold:.1f} s cold, {statistics.median(warm):.1f} s warm",
            flush=True,
        )


def demo(folder):
    """What compiling adds to the demo, as the median of three turns."""
    path, turns = Path(__file__).parents[1] / "examples" / "demo.yaml", []
    for turn in range(3):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / f"cache-{turn}")}
        outs = (folder / f"demo-{turn}-{start}" for start in ("cold", "warm"))
        turns.append([cost(*MOOSWEEP, "run", path, "--out", out, env=environment).seconds for out in outs])
    cold, warm = map(statistics.median, zip(*turns, strict=True))
    print(f"The demo, start to exit: {cold:.1f} s cold, {warm:.1f} s warm")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[1:] or ("starts", "demo", "many_runs", "full_runs"):
            globals()[part](Path(name))
