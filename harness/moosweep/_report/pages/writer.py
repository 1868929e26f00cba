"""Writing an offline page, with its tables and figures as files beside it."""

import base64
import functools
import json
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import jinja2
from matplotlib.figure import Figure

from moosweep._report.figures.rendering import KINDS, Renderer
from moosweep._report.pages.contents import Contents
from moosweep._store.location import Location


@dataclass(frozen=True)
class Picture:
    file: str
    caption: str
    width: int
    inlined: Future[str]

    @property
    def source(self) -> str:
        return self.inlined.result()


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
        self._pictures: list[Picture] = []
        self._files: dict[str, bytes] = {}
        self.contents = Contents(location, prefix)

    def write(self, name: str, content: str | bytes) -> None:
        self._files[name] = content.encode() if isinstance(content, str) else content
        self.contents.check(name, self._files[name])

    def picture(self, figure: Figure | None, name: str, caption: str) -> Picture | None:
        if figure is None:
            return None

        caption = " ".join([caption, *getattr(figure, "explanations", ())])

        def keep(files: list[bytes]) -> str:
            for kind, content in zip(KINDS, files, strict=True):
                self.write(f"figures/{name}.{kind}", content)
            return f"data:image/png;base64,{base64.b64encode(files[0]).decode()}"

        width = int(figure.get_figwidth() * 104)
        self._pictures.append(Picture(f"figures/{name}", caption, width, self._renderer.render(figure, keep)))
        return self._pictures[-1]

    def close(self, **notes: Any) -> list[str]:
        """Returns the names of the earlier version's files that were removed."""
        for picture in self._pictures:
            picture.inlined.result()
        return self.contents.replace(self._files, **notes)
