"""The example package's steady-state algorithm, which uses public names only, beside its built-in twin."""

import importlib
import sys
import time
from pathlib import Path

import numpy as np

import moosweep

PACKAGE = Path(__file__).parents[1] / "examples" / "plugin-package"
SETTINGS = {"population": 100, "normalise": True}
EVALUATIONS, ROUNDS = 30_000, 9


def timed(algorithm, problem, seed):
    start = time.process_time()
    F = moosweep.solve(algorithm, problem, evaluations=EVALUATIONS, seed=seed).F
    return time.process_time() - start, F


def main():
    sys.path.append(str(PACKAGE))
    importlib.import_module("moosweep_example")
    pair = [moosweep.algorithm(name, **SETTINGS) for name in ("sms-emoa", "example-sms-emoa")]
    print(f"Median CPU time of {ROUNDS} warm runs of {EVALUATIONS:,} evaluations, in turns.\n")
    print("| problem | objectives | built-in | plug-in | ratio | same fronts |\n" + "|---" * 6 + "|")
    for name in ("zdt1", "dtlz2"):
        problem = moosweep.problem(name)
        rounds = [[timed(algorithm, problem, seed) for algorithm in pair] for seed in range(ROUNDS + 1)]
        twin, plugin = np.median([[seconds for seconds, _ in turns] for turns in rounds[1:]], axis=0)  # one compiles
        same = all(np.array_equal(first, second) for (_, first), (_, second) in rounds)
        print(
            f"| {name} | {problem.objectives} | {twin * 1e3:.0f} ms | {plugin * 1e3:.0f} ms | {plugin / twin:.2f} "
            f"| {'yes' if same else 'no'} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
