"""The parts of the studies' tables and figures. Each figure leaves out the problems that were not run."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import Series

    from moosweep import Results

FOLDER = Path(__file__).parent
GREY = "#C4C4C4"


def panels(rows: int, columns: int, width: float = 2.6, height: float = 2.3, **options: Any) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width * columns + 0.5, height * rows + 0.5), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def means_table(results: "Results", indicator: str, algorithms: list[str], problems: list[str]) -> Any:
    scores = results.scores()
    table = scores[scores["indicator"] == indicator].pivot_table("value", "problem", "algorithm")
    return table.reindex(index=problems, columns=algorithms).rename_axis(columns=None).reset_index()


def scores_by_seed(results: "Results", indicator: str, algorithm: str, problem: str) -> "Series[float]":
    """The final scores of the runs that have one."""
    scores = results.scores()
    own = scores[
        (scores["indicator"] == indicator) & (scores["algorithm"] == algorithm) & (scores["problem"] == problem)
    ]
    return own.set_index("seed")["value"].dropna()
