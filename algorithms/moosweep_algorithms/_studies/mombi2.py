"""The study of the MOMBI-II paper."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from moosweep import Exhibit, Study, register_study
from moosweep_algorithms._mombi import SOURCE
from moosweep_algorithms._studies.shared import FOLDER, means_table, panels

if TYPE_CHECKING:
    from moosweep import Results


def scalarising_functions(results: "Results") -> Iterator[Exhibit]:
    problems = [label for label in results.problems if label.startswith("scaling-")]
    if not problems:
        return
    labels = [label for label in results.algorithms if label.startswith("MOEA/D")]
    table = means_table(results, "HV", labels, problems)
    objectives = np.array([int(label.rpartition("m")[2]) for label in problems])
    table[labels] = table[labels].div(1.1**objectives, axis=0)
    figure, [[axes]] = panels(1, 1, 4.5, 3)
    for label, marker in zip(labels, "os^", strict=True):
        axes.plot(objectives, table[label], marker=marker, color=results.colour(label), label=label)
    axes.set(xlabel="objectives", ylabel="mean share of the box up to 1.1", xticks=objectives, ylim=(0, 1))
    axes.legend()
    yield Exhibit(
        "scalarising", "Figure 2: MOEA/D's hypervolume on DTLZ3 with each scalarising function.", figure, table
    )


@register_study("mombi2", aliases=["MOMBI-II"], source=SOURCE)
def study() -> Study:
    """Tables 2 and 3, and figure 2: MOEA/D's three scalarising functions from 2 to 8 objectives."""
    return Study(FOLDER / "mombi2.yaml", FOLDER / "mombi2.csv", scalarising_functions)
