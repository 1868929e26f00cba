"""How long a store that fails is given to recover, and what is said when it does not."""

import errno
import re
import time
from collections.abc import Callable
from typing import TypeVar

from moosweep._core.errors import StorageError

_T = TypeVar("_T")
PAUSES = (0.05, 0.2, 0.5, 1.0, 2.0, 4.0, 8.0)  # seconds before each further try
_PATIENCE = 60.0  # seconds in all, since S3's client makes tries of its own within each
_LASTING = {
    *(errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES, errno.EPERM),
    *(errno.EISDIR, errno.ENOTDIR, errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL),
}
_LASTING_IN_S3 = re.compile(r"AWS Error (ACCESS_DENIED|NO_SUCH_BUCKET|INVALID_ACCESS_KEY_ID|SIGNATURE_DOES_NOT_MATCH)")


def retried(what: str, step: Callable[[], _T], unchanged: type[OSError] = StorageError) -> _T:
    """Do a step that is safe to repeat. `what` completes "could not", such as "read results/moosweep.json".

    An error that lasts becomes a StorageError, unless it is of the kind that is to be raised `unchanged`.
    """
    pauses, deadline = iter(PAUSES), time.monotonic() + _PATIENCE
    while True:
        try:
            return step()
        except (StorageError, unchanged):
            raise
        except OSError as error:
            lasting = error.errno in _LASTING or _LASTING_IN_S3.search(str(error))
            if lasting or time.monotonic() > deadline or (pause := next(pauses, None)) is None:
                raise failure(what, error.strerror or str(error)) from error
            time.sleep(pause)


def failure(what: str, cause: str) -> StorageError:
    return StorageError(
        f"could not {what}: {cause.strip().rstrip('.')}. What was stored before is safe; "
        "once that is put right, run the same command to go on"
    )
