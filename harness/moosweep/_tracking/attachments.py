"""Pictures and the report as MLflow artifacts. They are slow to make, so `ui` and `track` add them, not `run`."""

import contextlib
import tempfile
from collections.abc import Callable
from pathlib import Path

from moosweep._analysis.folder import Analysis
from moosweep._analysis.statistics import Settings
from moosweep._core.errors import InputError, StorageError
from moosweep._report.figures.gallery import Gallery
from moosweep._report.figures.style import rendered
from moosweep._report.pages.contents import Contents
from moosweep._report.pages.report import state_of, write_report
from moosweep._tracking.backend.experiment import Experiment
from moosweep._tracking.mirror import REPORT
from moosweep._tracking.records import parent_key

_ATTACHED = "moosweep.attached"


def attach(experiment: Experiment, analysis: Analysis) -> None:
    """Give each parent its median front, and the report's run its page."""
    state, location, gallery = state_of(analysis), analysis.location, Gallery(analysis, Settings())
    with tempfile.TemporaryDirectory() as folder:

        def upload(key: str, name: str, content: Callable[[], bytes]) -> None:
            run = experiment.runs.get(key)
            if run and run.tags.get(_ATTACHED) != state and (data := content()):
                Path(folder, name).write_bytes(data)
                experiment.client.log_artifact(run.id, str(Path(folder, name)))
                experiment.client.set_tag(run.id, _ATTACHED, state, synchronous=True)

        def page() -> bytes:
            # The folder may be read-only, or its report may hold files that are not to be replaced.
            with contextlib.suppress(InputError, StorageError, FileNotFoundError):
                if Contents(location, "report/").notes.get("state") != state:
                    write_report(gallery)
                return location.read("report/index.html")
            return Path(write_report(gallery, Path(folder, "report"))).read_bytes()

        upload(REPORT.key, "report.html", page)
        for (algorithm, problem), cell in analysis.view.cells.items():

            def picture(algorithm: str = algorithm, problem: str = problem) -> bytes:
                drawing = gallery.fronts(problem, only=algorithm)
                return rendered(drawing.figure(), ["png"])[0] if drawing else b""

            upload(parent_key(cell), "front.png", picture)
