"""What the driver costs as a sweep of tiny runs grows, and what a start costs, cold and warm."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import MOOSWEEP, cost, sweep_file


def many_runs(folder):
    print("| runs | seconds | driver CPU, s | driver MB | resume, s | status, s |\n" + "|---" * 6 + "|")
    costs = {}
    for runs in (10, 10_000, 100_000):
        keys = {
            "algorithms": [{"name": "nsga2", "params": {"population": 10}}],
            "problems": [{"name": "zdt1", "params": {"variables": 3}, "front": 50}],
        }
        out = folder / f"runs-{runs}"
        command = [
            *MOOSWEEP,
            "run",
            sweep_file(folder / "tiny.yaml", **keys, indicators=["igd"], evaluations=50, seeds=runs),
            "--out",
            out,
            "--track-limit",
            0,
        ]
        first = costs[runs] = cost(*command)
        resume, status = cost(*command), cost(*MOOSWEEP, "status", out)
        print(
            (
                f"| {runs:,} | {first.seconds:.1f} | {first.own_cpu:.1f} | {first.own_mb:.0f} | {resume.seconds:.1f} "
                f"| {status.seconds:.1f} |"
            ),
            flush=True,
        )
    print(
        f"Driver CPU for one more tiny run: {(costs[100_000].own_cpu - costs[10_000].own_cpu) / 90:.3f} ms (target 0.5)"
    )


def full_runs(folder):
    """Runs of a usual size bring more data, and travel in smaller batches."""
    cpu = {}
    for runs in (100, 2100):
        path = sweep_file(
            folder / "full.yaml",
            algorithms=["nsga2"],
            problems=["zdt1"],
            indicators=["hv", "igd", "gd"],
            evaluations=30_000,
            seeds=runs,
        )
        cpu[runs] = cost(*MOOSWEEP, "run", path, "--out", folder / f"full-{runs}", "--no-tracking").own_cpu
    print(f"Driver CPU for one more run of nsga2 on zdt1: {(cpu[2100] - cpu[100]) / 2:.2f} ms")


def starts(folder):
    def best(*command):
        times = []
        for _ in range(5):
            start = time.perf_counter()
            subprocess.run(list(map(str, command)), capture_output=True)
            times.append(time.perf_counter() - start)
        return min(times)

    path = sweep_file(folder / "one.yaml", algorithms=["nsga2"], problems=["zdt1"], seeds=1, evaluations=30_000)
    wrong = sweep_file(folder / "wrong.yaml", algorithms=["nsga2"], problems=["zdt5"], evaluations=30_000)
    imports = "import numpy; from pydantic import BaseModel, TypeAdapter; TypeAdapter(int)"
    print(f"Importing NumPy and pydantic: {best(sys.executable, '-c', imports):.2f} s")
    print(
        f"--help: {best(*MOOSWEEP, '--help'):.2f} s; an error in a sweep file: "
        f"{best(*MOOSWEEP, 'run', wrong, '--out', folder):.2f} s"
    )
    solve = "import moosweep as m; m.solve(m.algorithm('nsga2'), m.problem('zdt1'), evaluations=30000)"
    for name, command in {
        "solve": lambda state: [sys.executable, "-c", solve],
        "run": lambda state: [*MOOSWEEP, "run", path, "--out", folder / state, "--no-tracking"],
    }.items():
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / f"cache-{name}")}
        cold, warm = (cost(*command(state), env=environment).seconds for state in ("cold", "warm"))
        print(f"A first result from {name}, start to exit: {cold:.1f} s cold, {warm:.1f} s warm", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[1:] or ("starts", "many_runs", "full_runs"):
            globals()[part](Path(name))
