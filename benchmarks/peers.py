"""One run of each algorithm beside other libraries': the same settings, warm, on one thread.

Times are the median CPU time of several seeds. HV is hv, on objectives scaled by the true front. The rows of a library
that is not installed are left out; the extra `bench` has all but evomo, which needs PyTorch.
"""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"))

import argparse
import importlib.util
import logging
import sys
import time
import warnings

import libraries
import numpy as np

import moosweep

EVALUATIONS, WARM_UP = 30_000, 1000
SBX_PM = {"crossover_rate": 0.9, "variable_rate": 0.5, "crossover_index": 20, "mutation_index": 20}


def size(algorithm, problem):
    """Those with one member for each reference vector get a lattice's size."""
    return 91 if algorithm in ("nsga3", "rvea", "lmocso", "ctaea") and problem == "dtlz2" else 100


def settings(algorithm, library, theirs):
    if algorithm == "moead":  # genoxide's evaluates a generation's children together
        return {"variation": "de"} if theirs == "moead-de" else {"offspring": 100}
    if algorithm == "spea2" and library == "genoxide":
        return {"normalise": True}  # as its SPEA2 always does
    return SBX_PM if algorithm in ("nsga3", "mombi2", "r2-ibea", "r2-emoa", "ibea", "bibea", "sms-emoa") else {}


def ours(algorithm, problem, population, evaluations, seed, **params):
    if algorithm == "training":
        [work] = moosweep.algorithm("bibea", training={"seed": seed}).resolve(None).prepare(None).values()
        work.combine([work.work(shard) for shard in range(work.shards())])
        return None
    made = moosweep.algorithm(algorithm, population=population, **params)
    return moosweep.solve(made, libraries.problem_named(problem), evaluations=evaluations, seed=seed).F


def measured(tool, algorithm, problem, evaluations, seed, **params):
    start = time.process_time()
    F = tool(algorithm, problem, size(algorithm, problem), evaluations, seed, **params)
    seconds = time.process_time() - start
    return seconds, np.nan if F is None else moosweep.indicator("hv")(F, libraries.problem_named(problem))


def in_turns(algorithm, problem, library, theirs, seeds):
    """Our median seconds and HV, and the peer's. Taking turns lets a change in the machine's speed touch both."""
    peer, params, turns = getattr(libraries, f"with_{library}"), settings(algorithm, library, theirs), []
    measured(ours, algorithm, problem, EVALUATIONS, 1, **params)
    measured(peer, theirs, problem, WARM_UP, 1)
    for seed in range(2, seeds + 2):
        own = measured(ours, algorithm, problem, EVALUATIONS, seed, **params)
        turns.append([own, measured(peer, theirs, problem, EVALUATIONS, seed)])
        if np.array(turns)[:, :, 0].sum() > 4:  # slow pairs get fewer seeds
            break
    return np.median(turns, axis=0)


# Ours, the problem, the peer, its algorithm, and how many times as fast ours should be.
ROWS = [
    ("nsga2", "zdt1", "genoxide", "nsga2", 3.5),
    ("nsga2", "dtlz2", "genoxide", "nsga2", 2.5),
    ("nsga3", "dtlz2", "genoxide", "nsga3", 2),
    ("moead", "zdt1", "genoxide", "moead-de", 1.2),
    ("nsga2", "numpy-zdt1", "genoxide", "nsga2", 2),
    ("moead", "numpy-zdt1", "genoxide", "moead", 1),
    ("nsga2", "zdt1", "pygmo", "nsga2", 4),
    ("nsga2", "dtlz2", "pygmo", "nsga2", 4),
    ("moead", "zdt1", "pygmo", "moead-de", 1.5),
    ("ibea", "zdt1", "vamos", "ibea", 10),
    ("nsga3", "dtlz2", "vamos", "nsga3", 10),
    ("sms-emoa", "zdt1", "vamos", "sms-emoa", 50),
    ("r2-ibea", "zdt1", "pygmo", "nsga2", 1),
    ("mombi2", "zdt1", "pygmo", "nsga2", 1),
    ("r2-emoa", "zdt1", "pygmo", "nsga2", 1),
    ("bibea", "zdt1", "pygmo", "nsga2", 0.5),
    ("training", "zdt1", "pygmo", "nsga2", 0.05),
    ("nsga2", "zdt1", "pymoo", "nsga2", None),
    ("nsga3", "dtlz2", "pymoo", "nsga3", None),
    ("spea2", "zdt1", "genoxide", "spea2", 5),
    ("spea2", "dtlz2", "genoxide", "spea2", 5),
    ("spea2", "dtlz2", "vamos", "spea2", 5),
    ("spea2", "dtlz2", "pymoo", "spea2", 5),
    ("rvea", "zdt1", "vamos", "rvea", 5),
    ("rvea", "dtlz2", "vamos", "rvea", 5),
    ("rvea", "dtlz2", "pymoo", "rvea", 5),
    ("agemoea2", "zdt1", "pymoo", "agemoea2", 5),
    ("agemoea2", "dtlz2", "pymoo", "agemoea2", 5),
    ("agemoea2", "dtlz2", "vamos", "agemoea", None),  # the first AGE-MOEA, which has no geodesics
    ("gde3", "zdt1", "pymoo", "gde3", 5),
    ("gde3", "dtlz2", "pymoo", "gde3", 5),
    ("gde3", "zdt1", "jmetalpy", "gde3", 5),
    ("smpso", "zdt1", "vamos", "smpso", 5),
    ("smpso", "dtlz2", "vamos", "smpso", 5),
    ("smpso", "zdt1", "jmetalpy", "smpso", 5),
    ("lmocso", "zdt1", "evomo", "lmocso", 5),
    ("lmocso", "dtlz2", "evomo", "lmocso", 5),
    ("ctaea", "dtlz2", "pymoo", "ctaea", 5),
]


def row(algorithm, problem, library, theirs, target, seeds):
    (own, own_hv), (other, other_hv) = in_turns(algorithm, problem, library, theirs, seeds)
    verdict = "" if target is None else f"{target}{'' if other / own >= target else ' MISSED'}"
    cells = [algorithm, problem, f"{own * 1e3:,.0f}", f"{own_hv:.4f}".replace("nan", ""), f"{library} {theirs}"]
    return " | ".join([*cells, f"{other * 1e3:,.0f}", f"{other_hv:.4f}", f"{other / own:.3g}", verdict])


def main():
    known = list(dict.fromkeys(algorithm for algorithm, *_ in ROWS))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithms", nargs="*", help=f"some of {', '.join(known)}; all by default")
    parser.add_argument("--peer", choices=sorted({row[2] for row in ROWS}), help="only the rows of this library")
    parser.add_argument("--seeds", type=int, default=15)
    options = parser.parse_args()
    if unknown := [name for name in options.algorithms if name not in known]:
        parser.error(f"no peer is listed for {', '.join(unknown)}; choose from {', '.join(known)}")
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", moosweep.Notice)  # that a warm-up has no hypervolume
    print("| ours | problem | ms | HV | peer | ms | HV | times as fast | target |\n" + "|---" * 9 + "|")
    for algorithm, problem, library, theirs, target in ROWS:
        if algorithm not in (options.algorithms or known) or options.peer not in (None, library):
            continue
        if importlib.util.find_spec("jmetal" if library == "jmetalpy" else library):
            print("|", row(algorithm, problem, library, theirs, target, options.seeds), "|", flush=True)
        else:
            print(f"{algorithm} on {problem} is left out, since {library} is not installed", file=sys.stderr)


if __name__ == "__main__":
    main()
