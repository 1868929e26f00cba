"""One run of each algorithm beside pygmo, VAMOS and pymoo: the same settings, warm, on one thread.

Times are the median CPU time of several seeds. HV is hv, on objectives scaled by the true front.
"""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"))

import argparse
import logging
import time

import numpy as np
import pygmo
import vamos
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from vamos import algorithms as configs

import moosweep
from moosweep.geometry import lattice

EVALUATIONS = 30_000
PROBLEMS = {name: moosweep.problem(name) for name in ("zdt1", "dtlz2")}
SBX_PM = {"crossover_rate": 0.9, "variable_rate": 0.5, "crossover_index": 20, "mutation_index": 20}


def size(algorithm):
    return 91 if algorithm == "nsga3" else 100


def ours(algorithm, problem, seed):
    if algorithm == "training":
        [work] = moosweep.algorithm("bibea", training={"seed": seed}).resolve(None).prepare(None).values()
        work.combine([work.work(shard) for shard in range(work.shards())])
        return None
    params = {"variation": "de"} if algorithm == "moead" else SBX_PM  # pygmo's MOEA/D has DE only
    made = moosweep.algorithm(algorithm, population=size(algorithm), **params)
    return moosweep.solve(made, PROBLEMS[problem], evaluations=EVALUATIONS, seed=seed).F


def with_pygmo(algorithm, problem, seed):
    variables, generations = PROBLEMS[problem].variables, EVALUATIONS // 100 - 1
    if algorithm == "moead":
        made = pygmo.moead(gen=generations, neighbours=20, CR=1, F=0.5, eta_m=20, realb=0.9, limit=2, seed=seed)
    else:
        made = pygmo.nsga2(gen=generations, cr=0.9, eta_c=20, m=1 / variables, eta_m=20, seed=seed)
    task = pygmo.zdt(1, variables) if problem == "zdt1" else pygmo.dtlz(2, variables, 3)
    return pygmo.algorithm(made).evolve(pygmo.population(task, 100, seed=seed)).get_f()


def with_vamos(algorithm, problem, seed):
    name, kind = {
        "ibea": ("ibea", configs.IBEAConfig),
        "nsga3": ("nsgaiii", configs.NSGAIIIConfig),
        "sms-emoa": ("smsemoa", configs.SMSEMOAConfig),
    }[algorithm]
    builder = (
        kind.builder()
        .pop_size(size(algorithm))
        .crossover("sbx", prob=0.9, eta=20.0)
        .mutation("pm", prob="1/n", eta=20.0)
    )
    if algorithm == "ibea":
        builder = builder.selection("tournament").indicator("eps").kappa(0.05)
    else:
        builder = builder.selection("random")
    if algorithm == "nsga3":
        builder = builder.reference_directions(divisions=12)
    options = {
        "engine": "numba",
        "seed": seed,
        "n_var": PROBLEMS[problem].variables,
        "n_obj": PROBLEMS[problem].objectives,
    }
    return vamos.optimize(
        problem, algorithm=name, algorithm_config=builder.build(), max_evaluations=EVALUATIONS, **options
    ).F


def with_pymoo(algorithm, problem, seed):
    variables = PROBLEMS[problem].variables
    operators = {"crossover": SBX(prob=0.9, eta=20), "mutation": PM(prob=1, prob_var=1 / variables, eta=20)}
    made = NSGA3(lattice(3, 12), **operators) if algorithm == "nsga3" else NSGA2(100, **operators)
    return minimize(get_problem(problem, n_var=variables), made, ("n_eval", EVALUATIONS), seed=seed).F


def measured(tool, algorithm, problem, seed):
    start = time.process_time()
    F = tool(algorithm, problem, seed)
    return time.process_time() - start, np.nan if F is None else moosweep.indicator("hv")(F, PROBLEMS[problem])


def in_turns(algorithm, problem, peer, theirs, seeds):
    """Our median seconds and HV, and the peer's. Taking turns lets a change in the machine's speed touch both."""
    turns = []
    for seed in range(1, seeds + 2):
        turns.append([measured(ours, algorithm, problem, seed), measured(peer, theirs, problem, seed)])
        if np.array(turns)[1:, :, 0].sum() > 10:  # slow pairs get fewer seeds
            break
    return np.median(turns[1:], axis=0)  # the first turn warms up


# Ours, the problem, the peer, its algorithm, and how many times as fast ours should be.
ROWS = [
    ("nsga2", "zdt1", with_pygmo, "nsga2", 4),
    ("nsga2", "dtlz2", with_pygmo, "nsga2", 4),
    ("moead", "zdt1", with_pygmo, "moead", 1.5),
    ("ibea", "zdt1", with_vamos, "ibea", 10),
    ("nsga3", "dtlz2", with_vamos, "nsga3", 10),
    ("sms-emoa", "zdt1", with_vamos, "sms-emoa", 50),
    ("r2-ibea", "zdt1", with_pygmo, "nsga2", 1),
    ("mombi2", "zdt1", with_pygmo, "nsga2", 1),
    ("r2-emoa", "zdt1", with_pygmo, "nsga2", 1),
    ("bibea", "zdt1", with_pygmo, "nsga2", 0.5),
    ("training", "zdt1", with_pygmo, "nsga2", 0.05),
    ("nsga2", "zdt1", with_pymoo, "nsga2", None),
    ("nsga3", "dtlz2", with_pymoo, "nsga3", None),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=15)
    seeds = parser.parse_args().seeds
    logging.disable(logging.WARNING)
    print("| ours | problem | ms | HV | peer | ms | HV | times as fast | target |\n" + "|---" * 9 + "|")
    for algorithm, problem, peer, theirs, target in ROWS:
        (own, own_hv), (other, other_hv) = in_turns(algorithm, problem, peer, theirs, seeds)
        verdict = "" if target is None else f"{target}{'' if other / own >= target else ' MISSED'}"
        cells = [
            algorithm,
            problem,
            f"{own * 1e3:,.0f}",
            f"{own_hv:.4f}".replace("nan", ""),
            f"{peer.__name__[5:]} {theirs}",
        ]
        print(
            "|",
            " | ".join([*cells, f"{other * 1e3:,.0f}", f"{other_hv:.4f}", f"{other / own:.3g}", verdict]),
            "|",
            flush=True,
        )


if __name__ == "__main__":
    main()
