"""Write racing.json: tables of costs, and who falls to SciPy's Friedman test and scikit-posthocs's Conover test."""

import json
from pathlib import Path

import numpy as np
import scikit_posthocs
import scipy
from scipy import stats

rng, cases = np.random.default_rng(0), []
for _ in range(60):
    blocks, count = rng.integers(5, 14), rng.integers(3, 10)
    costs = np.rint(rng.choice([2, 20]) * (rng.normal(size=(blocks, count)) + rng.uniform(0, 3) * rng.random(count)))
    best = stats.rankdata(costs, axis=1).sum(axis=0).argmin()
    apart = scikit_posthocs.posthoc_conover_friedman(costs).to_numpy()[best] < 0.05
    dropped = np.flatnonzero(apart & (stats.friedmanchisquare(*costs.T).pvalue < 0.05))
    cases.append(json.dumps([costs.astype(int).tolist(), dropped.tolist()], separators=(",", ":")))
origin = f"scipy {scipy.__version__} and scikit-posthocs {scikit_posthocs.__version__}"
Path(__file__).with_name("racing.json").write_text(f'{{"origin":"{origin}","cases":[\n' + ",\n".join(cases) + "\n]}\n")
