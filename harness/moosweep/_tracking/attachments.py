"""Pictures and the report as MLflow artifacts. They are slow to make, so `ui` and `track` add them, not `run`."""

import contextlib
import tempfile
from pathlib import Path
from typing import Any

from moosweep._errors import InputError, StorageError
from moosweep._report.contents import Contents
from moosweep._report.gallery import Gallery
from moosweep._report.page import state_of
from moosweep._report.statistics import Settings
from moosweep._report.style import rendered
from moosweep._results import Results
from moosweep._tracking.book import Book, Record
from moosweep._tracking.records import parent_key

_ATTACHED = "moosweep.attached"


def attach(book: Book, results: Results) -> None:
    """Give each parent its median front, and the experiment one run that holds the report."""
    state, location = state_of(results), results._location
    with tempfile.TemporaryDirectory() as folder:

        def upload(key: str, name: str, content: Any, **tags: str) -> None:
            if key in book.runs and book.runs[key].tags.get(_ATTACHED) != state and (data := content()):
                Path(folder, name).write_bytes(data)
                book.client.log_artifact(book.runs[key].id, str(Path(folder, name)))
                for tag, value in {**tags, _ATTACHED: state}.items():
                    book.client.set_tag(book.runs[key].id, tag, value)

        def page() -> bytes:
            # The folder may be read-only, or its report may hold files that are not to be replaced.
            with contextlib.suppress(InputError, StorageError, FileNotFoundError):
                if Contents(location, "report/").notes.get("state") != state:
                    results.report()
                return location.read("report/index.html")
            return Path(results.report(Path(folder, "report"))).read_bytes()

        report = book.put(Record("report", "report", {"moosweep.kind": "report"}))
        upload("report", "report.html", page)
        link = {
            "mlflow.note.content": (
                f"[Open the report](#/experiments/{book.experiment}/runs/{report}/artifacts/report.html)"
            )
        }
        gallery = Gallery(results, Settings())
        for (algorithm, problem), cell in results._view.cells.items():

            def picture(algorithm: str = algorithm, problem: str = problem) -> bytes:
                figure = gallery.fronts(problem, only=algorithm)
                return rendered(figure, ["png"])[0] if figure else b""

            upload(parent_key(cell), "front.png", picture, **link)
