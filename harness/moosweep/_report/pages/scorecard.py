"""A rerun study beside the figures that its paper published."""

import decimal
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from moosweep._analysis.folder import Analysis
from moosweep._formats.spreadsheet import csv_text
from moosweep._report.exhibit import Exhibit
from moosweep._report.figures.rendering import Renderer
from moosweep._report.pages.writer import Writer, template
from moosweep._report.tables import grid
from moosweep._system.wording import counted

VERDICTS = ("matches", "better", "worse", "not run")


def tolerance(printed: str, sd: float, statistic: str) -> float:
    """For a mean: the largest of its deviation, 1% and one unit of its last digit. For a median: 3%."""
    value = abs(float(printed))
    if statistic == "median":  # published deviations of medians are inflated by failed runs
        return 0.03 * value
    last_digit = 10.0 ** int(decimal.Decimal(printed).as_tuple().exponent)
    # A bare 0 was printed to five decimals like its neighbours; a unit of 1 would let anything match.
    return max(0.0 if math.isnan(sd) else sd, 0.01 * value, last_digit if value else 1e-5)


def can_hardly_fail(cells: pd.DataFrame) -> "pd.Series[bool]":
    """A published 0, which any failure matches, or a mean whose tolerance reaches from 0 to twice its value.

    A median's deviation is no part of its tolerance, so it does not count here.
    """
    value = cells["published"].astype(float).abs()
    return (value == 0) | ((cells["statistic"] != "median") & (cells["sd"] >= value))


def scorecard(analysis: Analysis, published: Path, extra: pd.DataFrame | None) -> pd.DataFrame:
    """Each published cell, with ours from the first `runs` seeds. Cells with no score at all are worse."""
    cells = pd.read_csv(published, dtype={"value": str, "table": str})
    scores = analysis.scores()
    directions = {label: measure.larger_is_better for label, measure in analysis.view.measures.items()}
    if extra is not None:
        directions |= dict(zip(extra["indicator"], extra["larger_is_better"], strict=True))
        scores = pd.concat([scores, extra])
    samples = {key: group.to_numpy() for key, group in scores.groupby(["problem", "algorithm", "indicator"])["value"]}
    rows = []
    for cell in cells.to_dict("records"):
        values = pd.Series(
            samples.get((cell["problem"], cell["algorithm"], cell["indicator"]), [])[: cell["runs"]], dtype=float
        )
        ours = values.dropna().agg(cell["statistic"]) if values.notna().any() else math.nan
        allowed = tolerance(cell["value"], cell["sd"], cell["statistic"])
        gap = ours - float(cell["value"])
        verdict = "not run"
        if len(values):
            lead = gap if directions[cell["indicator"]] else -gap
            verdict = "matches" if abs(gap) <= allowed * (1 + 1e-9) else "better" if lead > 0 else "worse"
        rows.append((ours, values.std(), int(values.notna().sum()), allowed, verdict))
    ours_frame = pd.DataFrame(rows, columns=["ours", "our_sd", "our_runs", "tolerance", "verdict"])
    card = pd.concat([cells.rename(columns={"value": "published"}), ours_frame], axis=1)
    return card.assign(can_hardly_fail=can_hardly_fail(card))


def _share(verdicts: "pd.Series[str]", wanted: tuple[str, ...] = ("matches",)) -> str:
    """Of the cells that were run."""
    ran = verdicts[verdicts != "not run"]
    return f"{ran.isin(wanted).mean():.1%}" if len(ran) else "–"


def tally(card: pd.DataFrame) -> pd.DataFrame:
    """Verdicts by table, and in all."""
    rows = {}
    for name, cells in [*card.groupby("table", sort=False), ("all", card)]:
        verdicts, easy = cells["verdict"], cells["can_hardly_fail"]
        rows[name] = {
            "match": _share(verdicts),
            **{verdict: int((verdicts == verdict).sum()) for verdict in VERDICTS},
            "can hardly fail": int((easy & (verdicts != "not run")).sum()),
            "match without those": _share(verdicts[~easy]),
            "match or better": _share(verdicts, ("matches", "better")),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("table")


def headline(card: pd.DataFrame) -> list[str]:
    """The scorecard in sentences, of which the first gives the share of cells that match."""
    ran = card[card["verdict"] != "not run"]
    if ran.empty:
        return ["None of the published cells was run."]
    verdicts, easy = ran["verdict"], ran["can_hardly_fail"]
    matches = verdicts == "matches"
    scope = "" if len(ran) == len(card) else " that were run"
    lines = [
        f"{_share(verdicts)} of the published cells{scope} match: {matches.sum():,} of {len(ran):,}. "
        f"The rest disagree, {(verdicts == 'better').sum():,} for the better and "
        f"{(verdicts == 'worse').sum():,} for the worse."
    ]
    if easy.any():
        lines.append(
            "Cells that can hardly fail have a published 0, or a deviation as large as their mean. "
            f"Of those, {matches[easy].sum():,} of {easy.sum():,} match; "
            f"of the others, {matches[~easy].sum():,} of {(~easy).sum():,} ({_share(verdicts[~easy])})."
        )
    if short := int((ran["our_runs"] < ran["runs"]).sum()):
        lines.append(f"Ours has fewer scored runs than the paper in {counted(short, 'cell')}.")
    return lines


def write_reproduction(analysis: Analysis, card: pd.DataFrame | None, made: Iterable[Exhibit], source: str) -> None:
    """Write the folder `reproduction`. A paper without tables has no `card`."""
    writer, exhibits = Writer(analysis.location, "reproduction/", Renderer(0)), []
    if card is not None:
        writer.write("scorecard.csv", csv_text(card.astype({"published": float})))
    for exhibit in made:
        if exhibit.table is not None:
            writer.write(f"tables/{exhibit.name}.csv", csv_text(exhibit.table))
        picture = None if exhibit.figure is None else writer.picture_of(exhibit.figure, exhibit.name, exhibit.caption)
        exhibits.append((exhibit, picture))
    ran: Any = [] if card is None else card[card["verdict"] != "not run"].groupby("table", sort=False)
    page = template("reproduction.html.jinja").render(
        results=analysis,
        source=source,
        exhibits=exhibits,
        number=grid.number,
        headline=[] if card is None else headline(card),
        tally=None if card is None else tally(card),
        tables={name: rows.to_dict("records") for name, rows in ran},
    )
    writer.write("index.html", page)
    writer.close()
