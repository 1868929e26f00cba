"""The text of a cell as a number, with either decimal mark."""

import re
from collections.abc import Iterable

from moosweep._formats.options import Decimal

_PLAIN = r"(\d+\.?\d*|\d*[.,]\d+)(e[+-]?\d+)?|\d*\.\d+d[+-]\d+|nan|inf|infinity"
_GROUPED = {
    "point": r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?",
    "comma": r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?",
}
_SPACED = r"[1-9]\d{0,2}([ '’]\d{3})+([.,]\d+)?"
_FLAGS = re.IGNORECASE | re.ASCII
_NUMBER = re.compile(rf"[+-]?({'|'.join([_PLAIN, *_GROUPED.values(), _SPACED])})", _FLAGS)
_MISSING = re.compile(r"n/?a|<na>|null|none|missing|#.*[!?A]", _FLAGS)
_QUANTITY = re.compile(r"(?!\d\d?\.\d\d?\.\d\d)[^\w#]{0,3}\d[\d., ]*(e[+-]?\d+)?\D*", re.IGNORECASE)
_LONGEST = 400
_DECIMALS_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST and _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """A program's word for a number that it does not have."""
    return _MISSING.fullmatch(cell) is not None


def is_quantity(cell: str) -> bool:
    """A number, even with a unit or a currency, as in `12 kg`."""
    return is_number(cell) or (len(cell) < _LONGEST and _QUANTITY.fullmatch(cell) is not None)


def may_be_thousands(cell: str) -> bool:
    return _DECIMALS_OR_THOUSANDS.fullmatch(cell) is not None


def shown_decimal(cells: Iterable[str]) -> Decimal | None:
    """The decimal mark that the first telling cell with a comma shows."""
    for cell in cells:
        if "," in cell and is_number(cell) and not may_be_thousands(cell):
            return "point" if re.fullmatch(rf"[+-]?{_GROUPED['point']}", cell) else "comma"
    return None


def number(cell: str, decimal: Decimal) -> float | None:
    if not is_number(cell):
        return None
    group = "," if decimal == "point" else "."
    if group in cell and not re.fullmatch(rf"[+-]?{_GROUPED[decimal]}", cell):
        return None
    return float(cell.lower().translate(str.maketrans(",d", ".e", " '’") | {ord(group): None}))
