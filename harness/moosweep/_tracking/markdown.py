"""Descriptions in MLflow, which are Markdown and which users may edit too."""

import re

DESCRIPTION = "mlflow.note.content"
_UNMARKED = re.compile(r"\[Open the report\]\(#/experiments/\w+/runs/\w+/artifacts/report\.html\)")  # of version 0.1


def text(words: str, most: int = 100) -> str:
    """One line that is shown as it is: no emphasis, link, emoji or HTML."""
    line = " ".join(words.split())
    line = line if len(line) <= most else f"{line[: most - 1]}…"
    return re.sub(r"[^\w ,']|_", lambda sign: f"&#{ord(sign[0])};", line)


def link(words: str, address: str) -> str:
    return f"[{text(words)}]({address})"


def merged(description: str, owner: str, section: str) -> str:
    """A description with this owner's section replaced, and with all else kept."""
    start, end = f"<!-- moosweep {owner[:8]} -->", f"<!-- /moosweep {owner[:8]} -->"
    own = f"{start}\n\n{section}\n\n{end}"
    before, _, rest = description.partition(start)
    if end in rest:
        return before + own + rest.partition(end)[2]
    return f"{own}\n\n{_UNMARKED.sub('', description)}".strip()
