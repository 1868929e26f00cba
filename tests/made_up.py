"""A results folder with given scores, for tests of what is made of them."""

import numpy as np

import moosweep
from moosweep._store.documents import MANIFEST, write_json
from moosweep._store.locate import locate
from moosweep._store.parquet import Store
from moosweep._sweep.planner import plan
from moosweep._sweep.record import manifest_of
from support import rows_of


def scored(folder, samples, order=None, objectives=None):
    """A results folder with these IGD values, by problem and algorithm."""
    labels = order or list(next(iter(samples.values())))
    algorithms = [{"name": "nsga2", "label": a, "params": {"crossover_index": 1 + i}} for i, a in enumerate(labels)]
    sizes = [{"variables": 9 + i, "objectives": (objectives or {}).get(p, 2)} for i, p in enumerate(samples)]
    problems = [{"name": "dtlz2", "label": p, "params": own} for p, own in zip(samples, sizes, strict=True)]
    seeds = max(len(values) for own in samples.values() for values in own.values())
    checked = plan(
        {"algorithms": algorithms, "problems": problems, "indicators": ["igd"], "seeds": seeds, "evaluations": 100}
    )
    location, F = locate(folder), np.zeros((1, 2))
    write_json(location, MANIFEST, manifest_of(checked, None).to_json())
    same = {"evaluations": 100, "seconds": 1, "F": F, "X": F, "points": 1, "checkpoint_F": [], "final": True}
    rows = [
        {"run_id": f"{cell.id}{seed}", "cell": cell.id, "seed": seed, "value": value, **same}
        | {"indicator_id": cell.case.measures[0].id, "checkpoint_evaluations": []}
        for cell in checked.cells
        for seed, value in enumerate(samples[cell.case.label][cell.label], 1)
    ]
    for dataset in ("runs", "scores"):
        Store(location).append(dataset, rows_of(dataset, rows))
    return moosweep.load(folder)
