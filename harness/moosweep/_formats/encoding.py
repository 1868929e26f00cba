"""Bytes to text, in the encodings and line ends that people's editors and spreadsheets write."""

import codecs
from pathlib import Path

from moosweep._core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NotTextError(InputError):
    """The bytes are of some binary format."""


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(-1 if limit is None else limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror.lower() if error.strerror else error}") from None
    if limit is not None and len(data) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit:,} bytes")
    return data


def read_text(path: Path, *, limit: int | None = None, fallback: str | None = None) -> str:
    """A file's text, with \\n for every line end.

    Bytes that are not Unicode are read in the `fallback` code page, or else refused with their line.
    """
    return decoded(read_bytes(path, limit), path, fallback)


def decoded(data: bytes, path: Path, fallback: str | None = None) -> str:
    """As `read_text`, from bytes that are already in hand."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback is None or encoding != "utf-8":
            line = data[: error.start].count(b"\n") + 1
            raise InputError(
                f"{path}:{line}: the byte 0x{data[error.start]:02X} is not {encoding.upper()}; save the file as "
                "UTF-8, or name its code page in a first line such as '# encoding: cp1252'"
            ) from None
        text = data.decode(fallback, errors="replace")
    if "\0" in text:
        raise NotTextError(f"{path}: this is not a text file")
    # Python's csv module ends its lines with \r\r\n in a file that Windows opened as text.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _unmarked(data: bytes) -> str:
    """UTF-16 shows by its zero bytes, and a code page may be named in a comment on the first line."""
    head = data[:200]
    if len(head) >= 2 and head.count(0) * 3 > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    first = head.splitlines()[0].decode("ascii", "replace").lower() if head else ""
    if first.startswith("#") and "coding:" in first:
        try:
            name = first.partition("coding:")[2].split()[0]
            b"\xe4".decode(name, "replace")
        except (LookupError, IndexError, ValueError):
            return "utf-8"
        return name
    return "utf-8"
