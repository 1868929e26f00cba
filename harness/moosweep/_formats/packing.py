"""Compressed files and archives, unpacked up to a limit, and the binary formats that are known but not read."""

import bz2
import contextlib
import gzip
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from moosweep._core.errors import InputError
from moosweep._formats.options import NoPointsError
from moosweep._formats.table import printable

MOST_BYTES = 256 * 2**20
_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_MOST_LAYERS = 3
_COMPRESSIONS: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9][1\x17]": ("bzip2", bz2.open),
    rb"\xfd7zXZ\0": ("xz", lzma.open),
}
_AS_CSV = "save the objectives as CSV"
_REFUSED = {
    rb"\x80[\x02-\x05]": f"a Python pickle, which is never opened since it can run code; {_AS_CSV} or with numpy.save",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password; save it as .xlsx or CSV",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file; save it as .xlsx or CSV",
    rb"\x89HDF": f"an HDF5 file; {_AS_CSV}",
    rb"PAR1\x15": f"a Parquet file; {_AS_CSV}",
    rb"ARROW1\0": f"an Arrow or Feather file; {_AS_CSV}",
    rb"SQLite format 3\0": f"an SQLite database; {_AS_CSV}, from Optuna with study.trials_dataframe().to_csv(…)",
    rb"RD[XA]\d\n|X\n\0\0\0": f"a file of R objects; {_AS_CSV} with write.csv",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "compressed in another way than gzip, bzip2, xz or zip; unpack it first",
    rb".{257}ustar(\0|  \0)": "a tar archive; unpack it first",
    rb"%PDF-": f"a PDF document; {_AS_CSV}",
}


@contextlib.contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Around a library's reader, which meets a damaged file with nearly any exception or warning."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = printable(" ".join(str(error).split()), 100) or type(error).__name__
        raise InputError(f"{path}: this {kind} file is damaged or cut short ({cause})") from None


def unpacked(data: bytes, path: Path) -> bytes | zipfile.ZipFile:
    """The bytes inside any compression, or else an archive of NumPy's or Excel's whose size is within the limit."""
    for _ in range(_MOST_LAYERS + 1):
        for start, words in _REFUSED.items():
            if re.match(start, data, re.DOTALL):
                raise NoPointsError(f"{path}: this is {words}")
        if data.startswith((b"PK\3\4", b"PK\5\6")):
            archive = _archive(data, path)
            members = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
            if "[Content_Types].xml" in members or (members and all(name.endswith(".npy") for name in members)):
                return archive
            if len(members) != 1:
                raise NoPointsError(f"{path}: this is a zip archive of {len(members):,} files; unpack it first")
            with parsing(path, "zip"):
                data = archive.read(members[0])
        elif found := [way for start, way in _COMPRESSIONS.items() if re.match(start, data)]:
            [(kind, opened)] = found
            with parsing(path, kind), opened(io.BytesIO(data)) as stream:
                data = stream.read(MOST_BYTES + 1)
            check_size(len(data), path)
        else:
            return data
    raise InputError(f"{path}: this is compressed more than {_MOST_LAYERS} times over; unpack it first")


def check_size(size: int, path: Path) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{path}: this unpacks to more than the limit of {MOST_BYTES // 2**20} MiB; "
            "a file of plain text or a .npy file has no limit"
        )


def _archive(data: bytes, path: Path) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:
        raise InputError(f"{path}: this is not a text file, and as a workbook or zip archive it is damaged") from None
    check_size(sum(member.file_size for member in archive.infolist()), path)
    with parsing(path, "zip"):
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
                raise InputError(f"{path}: this zip archive has a password or an unusual compression; unpack it first")
            # A member may understate its size. Read in pieces, it then fails its checksum before it fills the memory.
            with archive.open(member) as stream:
                while stream.read(2**20):
                    pass
    return archive


def plain_name(path: Path) -> Path:
    """The path without the suffix of its compression."""
    return path.with_suffix("") if path.suffix.lower() in _SUFFIXES else path
