"""A results folder in S3."""

import contextlib
from typing import Any

from pyarrow import ArrowException, fs

from moosweep._core.errors import InputError
from moosweep._store.location import Location, Say
from moosweep._system.secrets import masked


class Bucket(Location):
    """S3, where one object is written atomically and listings are consistent, but nothing can be locked."""

    def __init__(self, uri: str) -> None:
        super().__init__(masked(uri, "").partition("?")[0].rstrip("/"), uri)
        try:
            self.files, root = fs.FileSystem.from_uri(uri)
        except (ArrowException, OSError) as error:
            cause = str(error).replace(uri, masked(uri))
            if masked(uri) != uri and "parse URI" in cause:  # it would quote a part of the secret
                cause = "it is no valid address. In a secret, write / as %2F, + as %2B and @ as %40"
            raise InputError(f"cannot open {self}: {cause}") from None
        self.root = root.rstrip("/")

    def argument(self, place: str = "") -> str:
        path, mark, query = masked(self.address).partition("?")
        return "/".join(filter(None, [path.rstrip("/"), place])) + mark + query

    def entries(self, folder: str) -> dict[str, int | None]:
        infos = self.files.get_file_info(fs.FileSelector(f"{self.root}/{folder}", allow_not_found=True))
        return {info.base_name: info.size if info.is_file else None for info in infos if info.base_name[0] not in "._"}

    def seems_there(self, name: str) -> bool:
        return bool(self.files.get_file_info(f"{self.root}/{name}").is_file)

    def open(self, name: str) -> Any:
        return self.files.open_input_file(f"{self.root}/{name}")

    def _remove(self, name: str) -> None:
        self.files.delete_file(f"{self.root}/{name}")

    def _put(self, name: str, data: bytes) -> None:
        with self.files.open_output_stream(f"{self.root}/{name}", compression=None) as file:
            file.write(data)

    def lock(self, say: Say = lambda line: None) -> contextlib.AbstractContextManager[None]:
        return self._leased("locks", say)
