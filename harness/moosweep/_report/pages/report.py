"""The report: one page that needs nothing else, with its tables and figures as files beside it."""

import warnings
from typing import TYPE_CHECKING, Any

import moosweep
from moosweep._analysis.statistics import Settings, Table
from moosweep._core.errors import Notice
from moosweep._registry.ids.identity import digest
from moosweep._report.figures.gallery import PER_PROBLEM, Gallery
from moosweep._report.figures.rendering import Press
from moosweep._report.pages.writer import Picture, Writer, file_names, template
from moosweep._report.tables import findings, grid
from moosweep._report.tables.latex import PREAMBLE, document
from moosweep._store.earlier import kept
from moosweep._store.location import Location
from moosweep._system.cores import available_cores
from moosweep._system.progress import Progress
from moosweep._system.wording import counted, listed

if TYPE_CHECKING:
    from moosweep._results import Results

_EDITION = 2  # raised when the same results get other findings, so that a stored page is not shown again
_MOST_CHILDREN = 6  # as many as one process can make figures for
_CAPTIONS = {
    "boxes": "Final scores: the median, the quartiles, and whiskers to the last run within 1.5 IQR.",
    "convergence": "The median score at each checkpoint, with a band between the quartiles.",
    "fronts": "The median run by the first indicator, over the reference front in grey. A star is a preference point, "
    "and yellow its region of interest. Beyond three objectives, each axis is scaled by the reference front's range.",
    "attainment": (
        "Attainment surfaces of up to 50 runs: the line is reached by half, and the band runs from any to all."
    ),
    "differences": (
        "Differences in attainment: colour shows whose runs reach a point more often, and depth by how much."
    ),
    "targets": (
        "The share of pairs of a run and a target that are reached. Each problem has 13 targets, whose distance "
        "from the best final score shrinks from that of the median first checkpoint to a thousandth of it."
    ),
    "ranks": "Mean Friedman ranks. A bar joins algorithms that Friedman's and Nemenyi's tests do not tell apart.",
    "times": "Seconds a run, without compilation, preparation or scoring.",
    "weights": "The boosted ensemble. A round whose error is over 0.5 gets no vote.",
}


def state_of(results: "Results") -> str:
    """Changes whenever the report would."""
    view = results._view
    return digest(
        [
            _EDITION,
            view.manifest,
            len(view.runs),
            len(view.final_scores),
            len(view.failures),
            [bool(view.reference(p)) for p in results.problems],
        ]
    )


def _write_table(writer: Writer, table: Table, name: str) -> None:
    writer.write(f"tables/{name}.tex", table.to_latex())
    writer.write(f"tables/{name}.md", table.to_markdown())
    writer.write(f"tables/{name}.csv", table.to_csv())
    writer.write(f"tables/{name}.tests.csv", table._csv(table.comparisons))
    writer.write(f"tables/{name}.ranks.csv", table._csv(table.ranks))


def _matrices(results: "Results", problem: str) -> list[grid.Grid]:
    """For each indicator that scores pairs, the mean of each row's algorithm against each column's."""
    scores = results._view.final_scores
    grids = []
    for indicator, rows in scores[(scores["problem"] == problem) & scores["rival"].notna()].groupby("indicator"):
        labels = list(rows["algorithm"].unique())
        means = rows.pivot_table("value", "algorithm", "rival", dropna=False).reindex(index=labels, columns=labels)
        lines = [(label, [grid.Entry(grid.number(value, 3)) for value in means.loc[label]]) for label in labels]
        grids.append(
            grid.Grid(
                str(indicator),
                labels,
                lines,
                notes=[f"Mean {indicator} of each column's algorithm by each row's, seed by seed."],
                caveats=results._caveats.notices(str(indicator), problem),
            )
        )
    return grids


def write_report(results: "Results", location: Location, prefix: str, settings: Settings, progress: Progress) -> None:
    # A child takes a second or two to start, which a short report would not earn back.
    children = min(available_cores(), len(results.problems) - 1, _MOST_CHILDREN)
    with Press(children if children > 1 else 0) as press:
        writer = Writer(location, prefix, press)
        if f"{location.address}/{prefix}".rstrip("/") == f"{results._location.address}/report":
            writer.contents.adopt_unfinished("tables/all.tex", PREAMBLE)
        writer.contents.check("index.html")
        _write(results, Gallery(results, settings), writer, progress)
        removed = writer.close(state=state_of(results), study=results.name)
    if notice := _replaced(results, writer.contents.notes.get("study", results.name), removed):
        warnings.warn(notice, Notice, stacklevel=3)


def _replaced(results: "Results", study: str, removed: list[str]) -> str | None:
    """What has gone with the report that was in the folder, if that is more than an older copy of this one."""
    if study == results.name and not removed:
        return None
    words = "this report replaces " + ("an earlier one" if study == results.name else f"that of the study '{study}'")
    if removed:
        words += f", and removes {counted(len(removed), 'file')} of it: {listed(removed, 3)}"
    if places := [results._location.argument(place) for place, _ in kept(results._location)]:
        words += f". `moosweep report` also draws the earlier studies of this folder: {listed(places[::-1])}"
    return words


def _write(results: "Results", gallery: Gallery, writer: Writer, progress: Progress) -> None:
    tables = {label: gallery.table(label) for label in results.indicators}
    table_names = file_names(results.indicators)
    problem_names = file_names(results.problems)

    def picture(kind: str, suffix: str = "", **scope: Any) -> Picture | None:
        return writer.picture(gallery.optional(kind, **scope), f"{kind}-{suffix}" if suffix else kind, _CAPTIONS[kind])

    for label, table in tables.items():
        _write_table(writer, table, table_names[label])
    writer.write("tables/all.tex", document(table_names.values()))
    problems = []
    with progress.stage("Drawing", len(results.problems), "problem"):
        for label in results.problems:
            problems.append(
                {
                    "label": label,
                    "entry": results._view.problems[label],
                    "matrices": _matrices(results, label),
                    "verdicts": [findings.verdict(table, label) for table in tables.values()],
                    "pictures": [picture(kind, problem_names[label], problem=label) for kind in PER_PROBLEM],
                    "methods": {indicator: results.method(indicator, label) for indicator in results.indicators},
                }
            )
            progress.advance(1)
    failures = (
        results.failures()
        .fillna({"indicator": ""})
        .groupby(["algorithm", "problem", "indicator"], sort=False)
        .agg(count=("seed", "size"), cause=("cause", "first"))
    )
    page = template("report.html.jinja").render(
        results=results,
        manifest=results._view.manifest,
        version=moosweep.__version__,
        looks=gallery.looks,
        problems=problems,
        totals=results.status().drop(columns=["algorithm", "problem"]).sum().to_dict(),
        headlines=[findings.findings(table) for table in tables.values()],
        caveats=(caveats := results._caveats.notices()),
        indicators=[
            {"table": table, "file": table_names[label], "ranks": picture("ranks", table_names[label], indicator=label)}
            for label, table in tables.items()
        ],
        overall={kind: picture(kind) for kind in ("targets", "weights", "times")},
        notices=[
            *(notice for notice in results.notices() if notice not in caveats),
            *(f"{name} is damaged, and its rows are left out" for name in sorted(results._view.store.damaged)),
        ],
        failures=failures.reset_index().to_dict("records"),
    )
    writer.write("index.html", page)
