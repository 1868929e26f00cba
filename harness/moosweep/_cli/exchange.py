"""Commands that exchange runs with other tools: import and export."""

from pathlib import Path
from typing import Annotated

import typer

from moosweep._cli import options
from moosweep._cli.printing import print_comparison, print_failures, quoted, say
from moosweep._cli.tracking import catch_up
from moosweep._core.errors import InputError, StorageError
from moosweep._system.wording import counted, suggestion


def import_(
    sources: Annotated[
        list[str], typer.Argument(metavar="SOURCE...", help="Front files, folders of them, or results folders.")
    ],
    out: options.Out,
    algorithm: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Default: from the file, or its or its folder's name.")
    ] = None,
    problem: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Default: from the file, or jMetal's folder.")
    ] = None,
    indicator: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Score by this too. Repeatable.")] = None,
    front: options.FrontFile = None,
    evaluations: Annotated[int | None, typer.Option(min=1, help="What each run spent.")] = None,
    maximise: options.Maximise = None,
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    index: options.Index = None,
    header: options.Header = None,
    blank: options.Blank = None,
    front_columns: options.FrontColumns = None,
    front_decimal: options.FrontDecimal = None,
    front_index: options.FrontIndex = None,
    front_header: options.FrontHeader = None,
    tracking_uri: options.TrackingUri = None,
    no_tracking: options.NoTracking = False,
) -> None:
    """Bring another tool's runs, or those of another results folder, into this one, and score them like its own."""
    from moosweep._exchange.import_rows import Request
    from moosweep._exchange.importer import import_runs
    from moosweep._exchange.merge import merge
    from moosweep._store.documents import MANIFEST
    from moosweep._store.locate import locate
    from moosweep._system.progress import Progress
    from moosweep._system.secrets import masked
    from moosweep._tracking.backend.target import Target

    location = locate(out)
    folders = [source for source in sources if source.startswith("s3://") or Path(source, MANIFEST).is_file()]
    request = Request(
        [Path(source) for source in sources if source not in folders],
        algorithm,
        problem,
        options.names_from(indicator),
        front,
        options.objective_numbers(maximise),
        evaluations,
        options.reading(columns, decimal, index, header, blank),
        options.reading(front_columns, front_decimal, front_index, front_header),
    )
    target = None if no_tracking else Target.chosen(location, tracking_uri)
    if folders and request != Request([], indicators=request.indicators, maximise=[]):
        raise InputError(
            f"{masked(folders[0])} is a results folder, which is merged with its own labels and settings; "
            "import it without other files, and with no options but --out, --indicator and those of tracking"
        )
    for folder in list(map(locate, folders)):
        merge(folder, location, request.indicators, Progress())
    if not folders:
        import_runs(request, location, Progress())
    analysis = options.opened(out)
    if target:
        try:
            catch_up(analysis, target, pictures=False)
        except StorageError as error:
            say(f"{error}. The results are whole; `moosweep track {quoted(location.argument())}` catches up")
    if analysis.indicators:
        print_comparison(analysis)
    raise typer.Exit(print_failures(analysis))


def export(
    directory: options.Directory,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    layout: Annotated[
        str,
        typer.Option("--format", metavar="csv|jmetal|moocore", help="Tidy CSV, or fronts in another tool's layout."),
    ] = "csv",
) -> None:
    """Write the results as tidy CSV, or their fronts for jMetal or moocore."""
    from moosweep._exchange.export import LAYOUTS
    from moosweep._exchange.export import export as write

    if layout.lower() not in LAYOUTS:
        raise InputError(f"there is no format '{layout}'; {suggestion(layout, LAYOUTS)}")
    analysis = options.opened(directory)
    print(f"Wrote {counted(write(analysis, out, layout.lower()), 'run')} to {out}")
    if layout.lower() == "csv":  # which alone has scores
        for notice in analysis.caveats.on_best_known():
            say(f"Note: {notice}")
