"""Options that several commands share."""

import shlex
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from moosweep._errors import InputError

Directory = Annotated[str, typer.Argument(metavar="DIR", help="A results folder, or an s3:// address.")]
Out = Annotated[str, typer.Option("--out", metavar="DIR", help="The results folder, or an s3:// address.")]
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


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def quoted(path: object) -> str:
    return shlex.quote(str(path))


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


def load_plugins(paths: Sequence[str] | None) -> list[Any]:
    from pathlib import Path

    from moosweep._plugins import registry
    from moosweep._plugins.files import PluginFile

    registry.discover()
    plugins = [PluginFile.read(Path(path)) for path in paths or ()]
    for plugin in plugins:
        plugin.load()
    return plugins
