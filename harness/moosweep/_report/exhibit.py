"""What a rerun study shows beside its scorecard."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True)
class Exhibit:
    """A part of a study that its paper shows as a figure: the picture, the numbers behind it, or both.

    `name` names its files, and `caption` stands under it on the page.
    """

    name: str
    caption: str
    figure: "Figure | None" = None
    table: "DataFrame | None" = None
