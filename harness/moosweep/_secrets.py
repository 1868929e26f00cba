"""Addresses in messages, without the keys and passwords that they may hold."""

import re

# A secret that its user has not escaped may hold any sign, so it ends at the first @ that a host follows.
_CREDENTIALS = re.compile(r"(?<=:/)(/?)[^/:@?\s]*:(?!\d+/).*?@(?=[^/@?]*(?:[/?]|$))")
_SECRET_OPTIONS = re.compile(r"([?&][\w.-]*(?:secret|token|password|access_key)[\w.-]*=)[^&]*", re.IGNORECASE)


def masked(address: str, instead: str = "KEY:SECRET@") -> str:
    """An address with `instead` for its credentials."""
    return _SECRET_OPTIONS.sub(r"\1SECRET", _CREDENTIALS.sub(rf"\1{instead}", address, count=1))
