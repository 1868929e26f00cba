"""Addresses in messages, without the keys and passwords that they may hold."""

import re

# A secret that its user has not escaped may hold any sign, so it ends at the first @ that a host follows.
_CREDENTIALS = re.compile(r"(?<=:/)(/?)[^/:@?\s]*:.*?@(?=[^/@?]*(?:[/?]|$))")
_WEB_LOGIN = re.compile(r"(?:(?<=http:/)|(?<=https:/))(/)[^/\s]*@")  # where a lone name may be a token
_SECRET_OPTIONS = re.compile(r"([?&][\w.-]*(?:secret|token|password|access_key)[\w.-]*=)[^&]*", re.IGNORECASE)


def masked(address: str, instead: str = "KEY:SECRET@") -> str:
    """An address with `instead` for its credentials."""
    on_the_web = _WEB_LOGIN.search(address) or re.search(r"https?://[^/:]*:\d+/", address)  # a port is no password
    login = _WEB_LOGIN if on_the_web else _CREDENTIALS
    return _SECRET_OPTIONS.sub(r"\1SECRET", login.sub(rf"\1{instead}", address, count=1))
