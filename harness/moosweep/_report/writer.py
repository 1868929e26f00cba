"""Writing an offline page, with its tables and figures as files beside it."""

import base64
import functools
import json
import re
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import jinja2
from matplotlib.figure import Figure

from moosweep._plugins.identity import digest
from moosweep._report.press import KINDS, Press
from moosweep._store.location import Location
from moosweep._store.manifest import read_rebuildable, write_json


@dataclass(frozen=True)
class Picture:
    file: str
    caption: str
    width: int
    inlined: Future[str]

    @property
    def source(self) -> str:
        return self.inlined.result()


def file_names(labels: Sequence[str]) -> dict[str, str]:
    """Labels as file names that are safe everywhere, and differ even where case does not count."""
    names: dict[str, str] = {}
    for label in labels:
        name = re.sub(r"[^a-z0-9]+", "-", label.lower().replace("+", "-plus")).strip("-")[:60]
        reserved = not name or name == "all" or re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", name)
        names[label] = f"{name}-{digest(label)[:6]}".lstrip("-") if reserved or name in names.values() else name
    return names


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
    """Writes a page's files, and removes those of an earlier version of it that are no longer made."""

    def __init__(self, location: Location, prefix: str, press: Press) -> None:
        self._press = press
        self._pictures: list[Picture] = []
        self.location, self.prefix, self.written = location, prefix, list[str]()

    def write(self, name: str, content: str | bytes) -> None:
        self.location.write(self.prefix + name, content.encode() if isinstance(content, str) else content)
        self.written.append(name)

    def picture(self, figure: Figure | None, name: str, caption: str) -> Picture | None:
        if figure is None:
            return None

        def keep(files: list[bytes]) -> str:
            for kind, content in zip(KINDS, files, strict=True):
                self.write(f"figures/{name}.{kind}", content)
            return f"data:image/png;base64,{base64.b64encode(files[0]).decode()}"

        width = int(figure.get_figwidth() * 104)
        self._pictures.append(Picture(f"figures/{name}", caption, width, self._press.render(figure, keep)))
        return self._pictures[-1]

    def close(self, **notes: Any) -> None:
        for picture in self._pictures:
            picture.inlined.result()
        earlier = (read_rebuildable(self.location, f"{self.prefix}contents.json") or {}).get("files", [])
        for name in set(earlier) - set(self.written):
            if re.fullmatch(r"(figures|tables)/[\w.-]+", name):
                self.location.delete(self.prefix + name)
        write_json(self.location, f"{self.prefix}contents.json", {"files": sorted(self.written), **notes})
