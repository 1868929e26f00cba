"""Messages fitted to a terminal, which would otherwise break them in mid-word."""

import os
import re
import textwrap
from typing import TextIO

_COMMAND = "  moosweep "  # a line that starts so is a command to copy
_SHELL_WORD = re.compile(r"""(?:'[^']*'|"[^"]*"|\S)+""")


def fitted(message: str, stream: TextIO) -> str:
    """In a file or a pipe, each message stays on its line."""
    try:
        width = os.get_terminal_size(stream.fileno()).columns
    except (OSError, ValueError, AttributeError):
        return message
    return "\n".join(_broken(line, width or 80) for line in message.split("\n"))


def _broken(line: str, width: int) -> str:
    if len(line) <= width:
        return line
    if not line.startswith(_COMMAND):
        return textwrap.fill(line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    lines = [" "]
    for word in _SHELL_WORD.findall(line):
        if lines[-1].strip() and len(f"{lines[-1]} {word} \\") > width:
            lines.append("   ")
        lines[-1] += f" {word}"
    return " \\\n".join(lines)
