"""From what the user gives as a results folder to the store that holds it."""

from pathlib import Path

from moosweep._core.errors import InputError
from moosweep._store.folder import Folder
from moosweep._store.location import Location
from moosweep._system.secrets import masked


def locate(out: str | Path) -> Location:
    text = str(out)
    if text.lower().startswith("s3://"):
        from moosweep._store.bucket import Bucket

        return Bucket(text)
    if "://" in text or text.lower().startswith("s3:/"):
        raise InputError(f"results go to a path or an s3:// address given as text, not to {masked(text)}")
    return Folder(Path(out))
