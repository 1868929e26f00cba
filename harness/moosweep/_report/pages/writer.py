"""Writing an offline page, with its tables and figures as files beside it."""

import base64
import functools
import json
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import jinja2
from matplotlib.figure import Figure

from moosweep._report.figures.drawing import Drawing
from moosweep._report.figures.rendering import KINDS, Renderer, Rendering, finished, rendering_of
from moosweep._report.pages.contents import Contents
from moosweep._store.location import Location


@dataclass(frozen=True)
class Picture:
    """A figure as the page shows it. The page is written last, so it can wait for one that is still being drawn."""

    file: str
    words: str
    embedded: bool
    rendering: Future[Rendering]

    @property
    def caption(self) -> str:
        return " ".join([self.words, *self.rendering.result().explanations])

    @property
    def width(self) -> int:
        return int(self.rendering.result().inches * 104)

    @property
    def source(self) -> str:
        if not self.embedded:
            return f"{self.file}.png"
        return f"data:image/png;base64,{base64.b64encode(self.rendering.result().files[0]).decode()}"


@functools.cache
def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["settings"] = lambda params: ", ".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)[:300]}" for key, value in params.items() if value is not None
    )
    return environment.get_template(name)


class Writer:
    """Gathers a page's files, and at `close` puts them in place of those of its earlier version, and of no others."""

    def __init__(self, location: Location, prefix: str, renderer: Renderer) -> None:
        self._renderer = renderer
        self._drawn: dict[str, tuple[str, Future[Rendering]]] = {}  # by file, with the drawing's digest
        self._files: dict[str, bytes] = {}
        self.contents = Contents(location, prefix)

    def write(self, name: str, content: str | bytes) -> None:
        self._files[name] = content.encode() if isinstance(content, str) else content
        self.contents.check(name, self._files[name])

    def picture(self, drawing: Drawing | None, name: str, caption: str, embedded: bool = True) -> Picture | None:
        """It is drawn only if the earlier version has no files of the very same drawing."""
        if drawing is None:
            return None
        file, digest = f"figures/{name}", drawing.digest()
        keep = functools.partial(self._keep, file)
        earlier = self._earlier(file, digest)
        rendering = self._renderer.render(drawing, keep) if earlier is None else finished(keep(earlier))
        self._drawn[file] = digest, rendering
        return Picture(file, caption, embedded, rendering)

    def picture_of(self, figure: Figure, name: str, caption: str) -> Picture:
        file = f"figures/{name}"
        return Picture(file, caption, True, finished(self._keep(file, rendering_of(figure))))

    def _keep(self, file: str, rendering: Rendering) -> Rendering:
        for kind, content in zip(KINDS, rendering.files, strict=True):
            self.write(f"{file}.{kind}", content)
        return rendering

    def _earlier(self, file: str, digest: str) -> Rendering | None:
        drawn = self.contents.notes.get("drawn")
        match drawn.get(file) if isinstance(drawn, dict) else None:
            case [str(noted), float(inches), list(explanations)] if noted == digest:
                files = [own for kind in KINDS if (own := self.contents.intact(f"{file}.{kind}"))]
                return Rendering(files, inches, explanations) if len(files) == len(KINDS) else None
        return None

    def close(self, **notes: Any) -> list[str]:
        """Returns the names of the earlier version's files that were removed."""
        drawn = {
            file: [digest, rendering.result().inches, rendering.result().explanations]
            for file, (digest, rendering) in self._drawn.items()
        }
        return self.contents.replace(self._files, drawn=drawn, **notes)
