"""Write coco.npz: five runs' objectives as COCO's observer saw them, and what cocopp makes of its log.

cocopp looks for its data archives when it is imported, and does without them where there is no network.
"""

import contextlib
import re
import tempfile
from pathlib import Path

import cocoex
import cocopp
import numpy as np

import moosweep

TARGETS = np.concatenate([10.0 ** np.linspace(0, -5, 51), [0], -(10.0 ** np.linspace(-5, -4, 6))])
BUDGETS = (1500, 1500, 700, 300, 40)
path, seen = Path(__file__).with_name("coco.npz").absolute(), []
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    observer = cocoex.Observer("bbob-biobj", "result_folder: log algorithm_name: nsga2")
    for seed, budget in enumerate(BUDGETS):
        suite = cocoex.Suite("bbob-biobj", "instances: 1", "dimensions: 3 function_indices: 2")
        source = suite.next_problem(observer)

        def evaluate(x, source=source):
            seen.append(source(x))
            return seen[-1]

        problem = moosweep.Problem(evaluate, [-20] * 3, [20] * 3, 2, vectorised=False)
        moosweep.solve(moosweep.algorithm("nsga2", population=10), problem, evaluations=budget, seed=seed)
        source.free()
    volume = float(re.search(r"reference value = (\S+?),?\s", next(Path().rglob("*_hyp.dat")).read_text())[1])
    [data] = cocopp.load(observer.result_folder)
    asked = TARGETS + np.abs(TARGETS) * 1e-12  # cocopp keeps its own targets, whose last digit may be larger
    np.savez_compressed(
        path,
        origin=f"cocoex {cocoex.__version__}, bbob-biobj f2 in 3 dimensions; cocopp {cocopp.__version__}",
        budgets=BUDGETS,
        F=seen,
        volume=volume,
        targets=TARGETS,
        evaluations=np.transpose(data.detEvals(asked)),
        expected=data.detERT(asked),
    )
