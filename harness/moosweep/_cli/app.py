"""The commands, and the one place where errors become messages and exit statuses.

Each command imports what it needs when it is called, so that `--help` loads next to nothing.
"""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from moosweep._cli import catalogue, check, exchange, optimal, prune, reproduce, results, run, score, tracking, train
from moosweep._cli.printing import say
from moosweep._core.errors import InputError, Notice, StorageError
from moosweep._system.version import VERSION

app = typer.Typer(
    help="Benchmark multi-objective optimisers: one sweep file in; scores, tests, tables and plots out.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.run,
    "status": results.status,
    "report": results.report,
    "ui": tracking.ui,
    "track": tracking.track,
    "replay": results.replay,
    "train": train.train,
    "reproduce": reproduce.reproduce,
    "score": score.score,
    "import": exchange.import_,
    "export": exchange.export,
    "prune": prune.prune,
    "optimal": optimal.optimal,
    "list": catalogue.list_,
    "check": check.check,
}
for name, command in _COMMANDS.items():
    app.command(name)(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"moosweep {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit status: 0 done; 1 finished with failures; 2 bad input, with nothing run; 130 interrupted."""
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # nor is any worth looking for on the way out
    usual = warnings.showwarning

    def show(message: Any, category: type[Warning], *place: Any, **options: Any) -> None:
        if category is Notice:
            say(f"Warning: {message}")
        else:
            usual(message, category, *place, **options)

    warnings.showwarning = show
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="moosweep")
    except (InputError, StorageError, PermissionError) as error:
        say(f"Error: {error}")
        sys.exit(1 if isinstance(error, StorageError) else 2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
