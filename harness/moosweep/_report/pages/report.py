"""The report: one page that needs no network, with its tables and figures as files beside it."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from moosweep._analysis.folder import Analysis
from moosweep._analysis.names import Names
from moosweep._analysis.statistics import Statistics
from moosweep._analysis.tuning import tunings_in, value_in_words
from moosweep._core.durations import in_words
from moosweep._core.errors import Notice, StorageError
from moosweep._formats.spreadsheet import csv_text
from moosweep._report.figures.gallery import PER_PROBLEM, Gallery
from moosweep._report.figures.rendering import Renderer
from moosweep._report.file_names import file_names
from moosweep._report.method import Method
from moosweep._report.pages import designs
from moosweep._report.pages.writer import Picture, Writer, template
from moosweep._report.tables import findings, grid
from moosweep._report.tables.latex import OPENING, document, latex
from moosweep._report.tables.layout import grid_of, printed
from moosweep._report.tables.runtimes import runtime_grid
from moosweep._report.tables.table import csv_with_notices
from moosweep._store.earlier import kept
from moosweep._store.folder import Folder
from moosweep._store.locate import locate
from moosweep._system.cores import available_cores
from moosweep._system.digest import digest
from moosweep._system.progress import Progress
from moosweep._system.version import VERSION
from moosweep._system.wording import counted, listed

_EDITION = 4  # raised when the same results get other findings, so that a stored page is not shown again
_MOST_CHILDREN = 8  # as many as one process can gather the data for
_AHEAD = 6  # problems whose figures are on order, with their data
_MOST_EMBEDDED = 30  # problems; with all figures of more in it, the page would be slow to open
_CAPTIONS = {
    "boxes": "Final scores: the median, the quartiles, and whiskers to the last run within 1.5 IQR.",
    "convergence": "The median score at each checkpoint, with a band between the quartiles.",
    "fronts": "The median run by the first indicator.",
    "attainment": "Attainment surfaces: the line is reached by half of the runs, and the band runs from any to all.",
    "runtimes": (
        "Runtimes: the share of all pairs of a run and a target that were reached within so many evaluations. "
        "A marker ends the budget."
    ),
    "differences": (
        "Differences in attainment: colour shows whose runs reach a point more often, and depth by how much."
    ),
    "targets": (
        "The share of pairs of a run and a target that are reached. Each problem has 13 targets, whose distance "
        "from the best final score shrinks from that of the median first checkpoint to a thousandth of it."
    ),
    "ranks": "Mean Friedman ranks.",
    "times": "Seconds a run, without compilation, preparation or scoring.",
    "weights": "The boosted ensemble.",
}


def state_of(analysis: Analysis) -> str:
    """Changes whenever the report would."""
    view = analysis.view
    return digest(
        [
            _EDITION,
            view.manifest.to_json(),
            len(view.runs),
            len(view.final_scores),
            len(view.failures),
            [bool(view.reference(p)) for p in analysis.problems],
        ]
    )


def _write_table(writer: Writer, table: Statistics, name: str) -> grid.Grid:
    cells = grid_of(table)
    writer.write(f"tables/{name}.tex", latex(printed(table, cells), f"tab:{name}"))
    writer.write(f"tables/{name}.md", grid.markdown(cells))
    ranks = table.ranks.join(table.rank_intervals[["low", "high", "first"]])
    frames = {"": table.summary, ".tests": table.comparisons, ".ranks": ranks, ".signed-rank": table.signed_rank}
    for suffix, frame in frames.items():
        writer.write(f"tables/{name}{suffix}.csv", csv_with_notices(table, frame))
    return cells


def _write_runtimes(writer: Writer, analysis: Analysis, names: Names, files: Mapping[str, str]) -> dict[str, grid.Grid]:
    """Returns the table of each problem that has one."""
    grids = {}
    for label in dict.fromkeys(own.problem for own in analysis.runtimes):
        grids[label] = runtime_grid([own for own in analysis.runtimes if own.problem == label], names)
        writer.write(f"tables/runtimes.{files[label]}.tex", latex(grids[label], f"tab:runtimes-{files[label]}"))
    if grids:
        writer.write("tables/runtimes.all.csv", csv_text(analysis.runtime_table(None, per_run=False)))
    return grids


def _matrices(analysis: Analysis, problem: str, names: Names) -> list[grid.Grid]:
    """For each indicator that scores pairs, the mean of each row's algorithm against each column's."""
    scores = analysis.view.final_scores
    grids = []
    for indicator, rows in scores[(scores["problem"] == problem) & scores["rival"].notna()].groupby("indicator"):
        labels = list(rows["algorithm"].unique())
        means = rows.pivot_table("value", "algorithm", "rival", dropna=False).reindex(index=labels, columns=labels)
        title, shown = names.indicators[str(indicator)], [names.algorithms[label] for label in labels]
        entries = ([grid.Entry(grid.number(value, 3)) for value in row] for row in means.to_numpy())
        notes = [f"Mean {title} of each column's algorithm by each row's, seed by seed."]
        caveats = analysis.caveats.notices(str(indicator), problem, names)
        grids.append(grid.Grid(title, shown, list(zip(shown, entries, strict=True)), notes=notes, caveats=caveats))
    return grids


def write_report(gallery: Gallery, out: str | Path | None = None, progress: bool = True) -> str:
    """Returns where the page is."""
    analysis = gallery.analysis
    if out is None and isinstance(analysis.location, Folder):
        out = Path(analysis.location.shown, "report")
        if not os.access(out if out.exists() else out.parent, os.W_OK):
            raise StorageError(f"cannot write to {out}; give another folder for the report with --out")
    location, prefix = (analysis.location, "report/") if out is None else (locate(out), "")
    # A child takes a second or two to start, which a short report would not earn back.
    children = min(available_cores(), len(analysis.problems) - 1, _MOST_CHILDREN)
    with Renderer(children if children > 1 else 0) as renderer:
        writer = Writer(location, prefix, renderer)
        if f"{location.address}/{prefix}".rstrip("/") == f"{analysis.location.address}/report":
            writer.contents.adopt_unfinished("tables/all.tex", OPENING)
        writer.contents.check("index.html")
        _write(analysis, gallery, writer, Progress(progress))
        removed = writer.close(state=state_of(analysis), study=analysis.name)
    if notice := _replaced(analysis, writer.contents.notes.get("study", analysis.name), removed):
        warnings.warn(notice, Notice, stacklevel=3)
    return f"{location}/{prefix}index.html"


def _replaced(analysis: Analysis, study: str, removed: list[str]) -> str | None:
    """What has gone with the report that was in the folder, if that is more than an older copy of this one."""
    if study == analysis.name and not removed:
        return None
    words = "this report replaces " + ("an earlier one" if study == analysis.name else f"that of the study '{study}'")
    if removed:
        words += f", and removes {counted(len(removed), 'file')} of it: {listed(removed, 3)}"
    if places := [analysis.location.argument(place) for place, _ in kept(analysis.location)]:
        words += f". `moosweep report` also draws the earlier studies of this folder: {listed(places[::-1])}"
    return words


def _write(analysis: Analysis, gallery: Gallery, writer: Writer, progress: Progress) -> None:
    tables = {label: gallery.table(label) for label in analysis.indicators}
    table_names = file_names(analysis.indicators)
    problem_names = file_names(analysis.problems)
    linked = len(analysis.problems) > _MOST_EMBEDDED

    def picture(kind: str, suffix: str = "", **scope: Any) -> Picture | None:
        caption = _CAPTIONS[kind]
        if kind == "fronts" and not analysis.indicators:
            caption = "One run of each algorithm."
        name = f"{kind}-{suffix}" if suffix else kind
        return writer.picture(gallery.drawing(kind, **scope), name, caption, not (linked and "problem" in scope))

    # The slowest figure is ordered first, and the tables are made while it is drawn.
    overall = {kind: picture(kind) for kind in ("targets", "weights", "times")}
    ranks = {label: picture("ranks", table_names[label], indicator=label) for label in tables}
    grids = {label: _write_table(writer, table, table_names[label]) for label, table in tables.items()}
    kinds, pictures = (*PER_PROBLEM, "runtimes"), dict[str, list[Picture | None]]()
    with progress.stage("Drawing", len(analysis.problems), "problem"):
        for place, label in enumerate(analysis.problems):
            for coming in analysis.problems[place : place + _AHEAD]:
                if coming not in pictures:
                    pictures[coming] = [picture(kind, problem_names[coming], problem=coming) for kind in kinds]
            for ordered in filter(None, pictures[label]):
                ordered.rendering.result()
            progress.advance(1)
    runtimes = _write_runtimes(writer, analysis, gallery.names, problem_names)
    files = [*table_names.values(), *(f"runtimes.{problem_names[label]}" for label in runtimes)]
    writer.write("tables/all.tex", document(files))
    method = Method(analysis, gallery.settings)
    writer.write("tables/method.paragraph.txt", method.text)
    writer.write("tables/method.paragraph.tex", method.latex)
    problems = [
        {
            "label": label,
            "entry": analysis.view.problems[label],
            "matrices": _matrices(analysis, label, gallery.names),
            "verdicts": [findings.verdict(table, label) for table in tables.values()],
            "pictures": pictures[label],
            "runtimes": runtimes.get(label),
            "file": problem_names[label],
            "methods": {indicator: analysis.view.method(indicator, label) for indicator in analysis.indicators},
        }
        for label in analysis.problems
    ]
    failures = (
        analysis.failures()
        .fillna({"indicator": ""})
        .groupby(["algorithm", "problem", "indicator"], sort=False)
        .agg(count=("seed", "size"), cause=("cause", "first"))
    )
    caveats = analysis.caveats.notices()
    page = template("report.html.jinja").render(
        results=analysis,
        names=gallery.names,
        manifest=analysis.view.manifest,
        version=VERSION,
        in_words=in_words,
        colours={look.name: look.colour for look in gallery.looks.values()},
        problems=problems,
        linked=linked,
        designs=[
            designs.section(analysis, gallery, writer, label, problem_names[label])
            for label, entry in analysis.view.problems.items()
            if entry.space
        ],
        totals=analysis.status().drop(columns=["algorithm", "problem"]).sum().to_dict(),
        headlines=[findings.findings(table) for table in tables.values()],
        caveats=analysis.caveats.notices(names=gallery.names),
        indicators=[
            {"grid": cells, "file": table_names[label], "ranks": ranks[label]} for label, cells in grids.items()
        ],
        overall=overall,
        runtimes=picture("runtimes") if len(runtimes) > 1 else None,
        tunings=tunings_in(analysis.view),
        value_in_words=value_in_words,
        paragraph=method,
        notices=[
            *(notice for notice in analysis.notices() if notice not in caveats),
            *(f"{name} is damaged, and its rows are left out" for name in sorted(analysis.view.store.damaged)),
        ],
        failures=failures.reset_index().to_dict("records"),
    )
    writer.write("index.html", page)
