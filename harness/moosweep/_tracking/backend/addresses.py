"""Tracking URIs: which are SQLite files, how to spell one for SQLAlchemy, and what may be shown of them."""

import functools
import re
from pathlib import Path
from urllib.parse import quote, unquote

from moosweep._system.origins import version_of
from moosweep._system.secrets import masked

_LOGIN = re.compile(r"(?<=://)[^/\s]*@")
_DATABASES = ("sqlite", "postgresql", "mysql", "mssql")


def without_secrets(uri: str) -> str:
    """Without a login of any kind, since a lone name may be a token."""
    return _LOGIN.sub("", masked(uri, ""))


def scrubbed(text: str, uri: str) -> str:
    """A library's message, with nothing secret of the address that it may quote whole or in parts."""
    shown = without_secrets(uri)
    secrets = set(re.split("[:/?#@&=]", uri)) - set(re.split("[:/?#@&=]", shown)) - {""}
    forms = {form for secret in secrets for form in (secret, unquote(secret), quote(secret, safe=""))}
    text = _LOGIN.sub("", text.replace(uri, shown))
    for form in sorted(forms, key=len, reverse=True):
        text = re.sub(rf"(?<![^\W_]){re.escape(form)}(?![^\W_])", "***", text)
    return text


def is_database(uri: str) -> bool:
    return re.split("[+:]", uri, maxsplit=1)[0] in _DATABASES


@functools.cache
def _paths_are_escaped() -> bool:
    """SQLAlchemy reads %20 in a database's name as a space from 2.1 on, and before that as it stands."""
    return tuple(map(int, re.findall(r"\d+", version_of("sqlalchemy"))[:2])) >= (2, 1)


def sqlite_file(uri: str) -> Path | None:
    """The file that a plain SQLite address means here. One with options is left to SQLAlchemy."""
    found = re.fullmatch(r"sqlite:///(?!:memory:)([^?]+)", uri)
    return Path(unquote(found[1]) if _paths_are_escaped() else found[1]).absolute() if found else None


def sqlite_options(locks: bool) -> str:
    """Where files cannot be locked, SQLite can use a folder beside the database as its lock."""
    return "" if locks else "vfs=unix-dotfile"


def sqlite_uri(path: Path, locks: bool = True) -> str:
    name = path.as_posix()
    if locks and not re.search("[%?]", name):
        return f"sqlite:///{name}"
    # SQLite's own form of address. Its slashes are escaped too, or MLflow would make a folder named "file:".
    name = quote(name, safe="")
    options = "&".join(filter(None, ["uri=true", sqlite_options(locks)]))
    return f"sqlite:///file:{quote(name) if _paths_are_escaped() else name}?{options}"
