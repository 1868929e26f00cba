"""Options that several commands share, and their values as objects."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from moosweep._core.errors import InputError
from moosweep._system.wording import suggestion

if TYPE_CHECKING:
    from moosweep._analysis.folder import Analysis
    from moosweep._formats.options import Options
    from moosweep._registry.user_code.files import PluginFile

_OUT = "The results folder, or an s3:// address."
Directory = Annotated[str, typer.Argument(metavar="DIR", help="A results folder, or an s3:// address.")]
Out = Annotated[str, typer.Option("--out", metavar="DIR", help=_OUT)]
Workers = Annotated[
    int | None,
    typer.Option(min=1, help="Processes here, by default one a core; on a cluster, the most tasks at a time."),
]
Address = Annotated[str | None, typer.Option(metavar="RAY", help="A Ray cluster to join, such as auto or HOST:6379.")]
TrackingUri = Annotated[
    str | None,
    typer.Option(metavar="URI", help="An MLflow server. Default: MLFLOW_TRACKING_URI, or SQLite in the results."),
]
NoTracking = Annotated[bool, typer.Option("--no-tracking", help="Leave MLflow out.")]
TrackLimit = Annotated[
    int, typer.Option(min=0, metavar="RUNS", help="Past this many runs, MLflow gets only the parents.")
]
Params = Annotated[
    list[str] | None,
    typer.Option("--param", metavar="KEY=VALUE", help="A parameter, with its value in YAML. Repeatable."),
]
Plugins = Annotated[
    list[str] | None, typer.Option("--plugin", metavar="FILE", help="A plug-in file to load. Repeatable.")
]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="The decimal mark, where a file leaves it open.")
]
Index = Annotated[
    bool | None,
    typer.Option("--index/--no-index", help="Whether the first column numbers the rows.", show_default=False),
]
Header = Annotated[
    bool | None,
    typer.Option("--header/--no-header", help="Whether a first row of 0,1,… names the columns.", show_default=False),
]
Columns = Annotated[
    str | None,
    typer.Option(metavar="mass,cost|2,3", help="The objectives' columns, by name or by number from 1."),
]
FrontColumns = Annotated[str | None, typer.Option(metavar="mass,cost|2,3", help="As --columns, for the front.")]
FrontDecimal = Annotated[str | None, typer.Option(metavar="point|comma", help="As --decimal, for the front.")]
FrontIndex = Annotated[
    bool | None, typer.Option("--front-index/--no-front-index", help="As --index, for the front.", show_default=False)
]
FrontHeader = Annotated[
    bool | None,
    typer.Option("--front-header/--no-front-header", help="As --header, for the front.", show_default=False),
]
Blank = Annotated[str | None, typer.Option(metavar="split|skip", help="Whether an empty line ends a set.")]
Maximise = Annotated[
    str | None,
    typer.Option("--maximise", "--maximize", metavar="1,3", help="The maximised objectives, counted from 1."),
]
FrontFile = Annotated[Path | None, typer.Option(metavar="FILE", help="The reference front.")]
ProblemParams = Annotated[
    list[str] | None, typer.Option(metavar="KEY=VALUE", help="A parameter of the problem. Repeatable.")
]
OutUnlessDry = Annotated[str | None, typer.Option("--out", metavar="DIR", help=_OUT)]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Check the sweep and show what would run.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print a JSON list.")]


def reading(columns: str | None, decimal: Any, index: bool | None, header: bool | None, blank: Any = None) -> "Options":
    from moosweep._formats.options import Options

    return Options(None, columns, decimal, index, header, blank)


def names_from(given: Sequence[str] | None) -> list[str]:
    """From an option that may be repeated, and may hold several names with commas between them."""
    return ",".join(given).split(",") if given else []


def labels_from(given: Sequence[str] | None, known: Sequence[str]) -> list[str] | None:
    """As `names_from`, but a comma may belong to a known label, as in nsga2(population=50, tournament=4)."""
    parts, labels = names_from(given), []
    while parts:
        count = next((n for n in range(len(parts), 1, -1) if ",".join(parts[:n]).strip() in known), 1)
        label, parts = ",".join(parts[:count]), parts[count:]
        labels.append(label if label in known else label.strip())
    return [label for label in labels if label] if given else None


def numbers(text: str, option: str) -> list[float]:
    try:
        return [float(part) for part in text.strip("[]() ").replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{option} takes numbers with commas between them, such as 1.1,1.1, not '{text}'") from None


def params_from(pairs: Sequence[str] | None) -> dict[str, Any]:
    from moosweep._sweep.document import parse_value

    params = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"a parameter is given as KEY=VALUE, not as '{pair}'")
        params[key.strip()] = parse_value(f"[{value}]" if "," in value and value[0] not in "[{" else value, key)
    return params


def load_plugins(paths: Sequence[str] | None) -> list["PluginFile"]:
    from moosweep._registry import registry
    from moosweep._registry.user_code.files import PluginFile

    registry.discover()
    plugins = [PluginFile.read(Path(path)) for path in paths or ()]
    for plugin in plugins:
        plugin.load()
    return plugins


def objective_numbers(maximise: str | None) -> list[int]:
    values = numbers(maximise or "", "--maximise")
    if not all(value.is_integer() for value in values):
        raise InputError(f"--maximise takes the numbers of objectives, such as 1,3, not '{maximise}'")
    return sorted(set(map(int, values)))


def indicators_from(names: list[str], params: dict[str, Any]) -> dict[str, Any]:
    """Each gets the parameters that it takes."""
    from moosweep._registry import registry

    entries = {name: registry.active().find("indicator", name) for name in names_from(names)}
    for key in params:
        if not any(entry.parameter_named(key) for entry in entries.values()):
            known = [name for entry in entries.values() for name in entry.parameters]
            raise InputError(f"{' and '.join(entries)} cannot take '{key}'; {suggestion(key, known)}")
    return {
        name: entry.build({key: value for key, value in params.items() if entry.parameter_named(key)}).value
        for name, entry in entries.items()
    }


def opened(directory: str) -> "Analysis":
    from moosweep._analysis.folder import Analysis
    from moosweep._store.locate import locate

    return Analysis(locate(directory))
