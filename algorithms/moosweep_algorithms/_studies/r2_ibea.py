"""The study of the R2-IBEA paper."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from moosweep import Exhibit, Study, register_study
from moosweep_algorithms._comparisons import READ_WITH_TABLES
from moosweep_algorithms._r2.r2_ibea import SOURCE
from moosweep_algorithms._studies.exhibits import FOLDER, means_table

if TYPE_CHECKING:
    from moosweep import Results


def reference_point(results: "Results") -> Iterator[Exhibit]:
    pair = ["R2-IBEA fixed", "R2-IBEA"]
    for problem in (label for label in ("zdt4", "dtlz1", "dtlz7") if label in results.problems):
        caption = (
            f"Figure 3, {problem}: the median run with the reference point at the origin, and with the adaptive one."
        )
        yield Exhibit(f"reference-point-{problem}", caption, results.figure("fronts", problem, algorithms=pair))
    yield Exhibit(
        "reference-point",
        "Mean HVR with the fixed and the adaptive reference point",
        table=means_table(results, "HVR", pair, results.problems),
    )


@register_study(
    "r2-ibea",
    display="R2-IBEA",
    source=SOURCE,
    tags=["r2"],
    departures=[READ_WITH_TABLES],
    checked_against=["The paper's tables II to IV, cell by cell."],
)
def study() -> Study:
    """The R2-IBEA paper's tables II to IV.

    It also gives figure 3, with and without the adaptive reference point.
    """
    return Study(FOLDER / "r2-ibea.yaml", FOLDER / "r2-ibea.csv", reference_point)
