"""Evaluations to fixed targets, for the runs that kept an archive."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from moosweep._core.archive.gap import targets_for
from moosweep._store.view import View
from moosweep.compiled import Floats, Integers


class Runtimes(NamedTuple):
    """Of one algorithm on one problem. `hits` has a row a run and a column a target, with infinity for a miss."""

    problem: str
    algorithm: str
    targets: Floats
    seeds: Integers
    spent: Floats
    hits: Floats

    @property
    def successes(self) -> Integers:
        return np.asarray(np.isfinite(self.hits).sum(axis=0))

    @property
    def expected(self) -> Floats:
        """All evaluations that were spent on each target, by the runs that missed it too, over the successes."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.minimum(self.hits, self.spent[:, None]).sum(axis=0) / self.successes)


def runtimes_in(view: View) -> Iterator[Runtimes]:
    if not any(cell.archive for cell in view.cells.values()):
        return
    rows = view.scores(False, ["problem", "algorithm", "seed", "evaluations", "value"], gaps=True)
    groups = rows.groupby(["algorithm", "problem"]).indices
    seed, when, gap = (rows[name].to_numpy() for name in ("seed", "evaluations", "value"))
    for (algorithm, problem), cell in view.cells.items():
        if cell.archive and (own := groups.get((algorithm, problem))) is not None:
            targets = targets_for(len(view.problems[problem].objectives))
            seeds, run = np.unique(seed[own], return_inverse=True)
            spent, hits = np.zeros(len(seeds)), np.full((len(seeds), len(targets)), np.inf)
            np.maximum.at(spent, run, when[own])
            np.minimum.at(hits, run, np.where(gap[own, None] <= targets, when[own, None], np.inf))
            yield Runtimes(problem, algorithm, targets, seeds, spent, hits)


def runtime_frame(found: list[Runtimes], per_run: bool) -> pd.DataFrame:
    frames = []
    for own in found:
        columns = {"problem": own.problem, "algorithm": own.algorithm}
        if per_run:
            grid = {"seed": own.seeds.repeat(len(own.targets)), "target": np.tile(own.targets, len(own.seeds))}
            frames.append(pd.DataFrame({**columns, **grid, "evaluations": own.hits.ravel()}))
        else:
            counts = {"runs": len(own.seeds), "successes": own.successes, "expected_runtime": own.expected}
            frames.append(pd.DataFrame({**columns, "target": own.targets, **counts}))
    return pd.concat(frames, ignore_index=True)


def distributions(found: list[Runtimes]) -> dict[str, tuple[Floats, Floats]]:
    """By algorithm: evaluations, and the share of its pairs of a run and a target that were reached by then.

    Each problem weighs the same. Only those count that every algorithm has.
    """
    labels = list(dict.fromkeys(own.algorithm for own in found))
    cells = {(own.algorithm, own.problem): own for own in found}
    problems = [p for p in dict.fromkeys(own.problem for own in found) if all((a, p) in cells for a in labels)]
    curves = {}
    for label in labels if problems else ():
        parts = [cells[label, problem] for problem in problems]
        hits = np.concatenate([[max(own.spent.max() for own in parts)], *(own.hits.ravel() for own in parts)])
        weights = np.concatenate([[0], *(np.full(own.hits.size, 1 / own.hits.size / len(parts)) for own in parts)])
        steps, place = np.unique(hits[np.isfinite(hits)], return_inverse=True)
        curves[label] = steps, np.bincount(place, weights[np.isfinite(hits)]).cumsum()
    return curves
