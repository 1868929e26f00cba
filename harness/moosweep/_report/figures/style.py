"""What all figures share: each algorithm's look, grids of panels, and saving."""

import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from moosweep._report.figures.palette import colour_at
from moosweep._system.overrides import replaced

MARKERS, DASHES = "osD^vP<X>", ("-", "--", ":", "-.")
DRAWABLE = 1e100  # larger values are penalties, which would overflow an axis
GREY, PALE, TINT = "#C4C4C4", "#DCDCDC", "#F0E442"
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"dpi": 130},
    "pdf": {"dpi": 300, "metadata": {"CreationDate": None}},
    "svg": {"dpi": 300},
}
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "text.usetex": False,
    "axes.titley": 1.0,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
}


@dataclass(frozen=True)
class Look:
    name: str
    colour: str
    marker: str
    dashes: Any


def looks(names: Mapping[str, str], order: Sequence[str] = ()) -> dict[str, Look]:
    """An algorithm's place in the whole study's `order` decides its look, whichever others are shown."""
    places = {label: i for i, label in enumerate(order or names)}
    return {
        label: Look(names[label], colour_at(i), MARKERS[i % len(MARKERS)], DASHES[i // 6 % len(DASHES)])
        for label, i in places.items()
        if label in names
    }


def text(label: str, width: int = 200) -> str:
    """A label that Matplotlib will not read as mathematics."""
    return textwrap.fill(label, width).replace("$", r"\$")


@contextlib.contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


class Plot(Figure):
    """A notebook shows a Matplotlib figure as a picture only once pyplot has drawn one, and this kind always.

    Attributes:
        explanations: a sentence for each kind of mark that it has, for its caption.
        repeats: each axis that needs no more room than one that is measured in its row and one in its column.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.explanations: list[str] = []
        self.repeats: list[Axis] = []

    def explain(self, sentence: str) -> None:
        if sentence not in self.explanations:
            self.explanations.append(sentence)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        with styled():
            self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()


def panels(count: int, width: float, height: float, most: int = 4, **options: Any) -> tuple[Plot, list[Any]]:
    """A figure with a grid of `count` panels, each about that many inches."""
    rows = math.ceil(count / most)
    columns = math.ceil(count / rows)
    figure = Plot(figsize=(width * columns + 0.4, height * rows + 0.3), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for i, spare in enumerate(axes[count:], count):
        spare.remove()
        axes[i - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def legend(figure: Figure, shown: Sequence[Look]) -> None:
    """Below the panels, which keep their size."""
    width, height = figure.get_size_inches()
    handles = [
        Line2D([], [], color=look.colour, marker=look.marker, linestyle=look.dashes, markersize=4) for look in shown
    ]
    longest = min(max((len(look.name) for look in shown), default=1), 40)
    columns = max(min(len(shown), int(width / (0.65 + 0.07 * longest))), 1)
    figure.legend(handles, [text(look.name, 40) for look in shown], loc="outside lower center", ncols=columns)
    figure.set_size_inches(width, height + 0.19 * math.ceil(len(shown) / columns))


def rendered(figure: Figure, kinds: Sequence[str]) -> list[bytes]:
    """The figure as "png", "pdf" or "svg" files. It is laid out once for all."""
    files = []
    with styled(), _fonts_without_layout():
        _lay_out(figure)
        for kind in kinds:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=kind, **_SAVING[kind])
            files.append(buffer.getvalue())
    return files


def _lay_out(figure: Figure) -> None:
    """Without the trial drawing that `savefig` would make for it."""
    if engine := figure.get_layout_engine():
        repeats = getattr(figure, "repeats", ())
        for axis in repeats:
            axis.set_visible(False)
        figure.set_dpi(_SAVING["png"]["dpi"])
        engine.execute(figure)
        figure.set_layout_engine(None)
        for axis in repeats:
            axis.set_visible(True)


def _fonts_without_layout() -> contextlib.AbstractContextManager[None]:
    """A PDF places each glyph itself, and to cut a font's tables of layout down takes a seventh of a figure's time."""
    from fontTools import subset

    usual = subset.load_font

    def load_font(*arguments: Any, **options: Any) -> Any:
        font = usual(*arguments, **options)
        for table in ("GDEF", "GPOS", "GSUB", "MATH", "kern"):
            if table in font:
                del font[table]
        return font

    return replaced(subset, load_font=load_font)
