"""Descriptions in MLflow, which are Markdown and which users may edit too."""

import re

DESCRIPTION = "mlflow.note.content"
_LONGEST = 5000  # on older servers
_SECTION = re.compile(r"\s*<!-- moosweep (\w+) -->.*?<!-- /moosweep \1 -->", re.DOTALL)
_UNMARKED = re.compile(r"\[Open the report\]\(#/experiments/\w+/runs/\w+/artifacts/report\.html\)")  # of version 0.1


def text(words: str, most: int = 100) -> str:
    """One line that is shown as it is: no emphasis, link, emoji or HTML."""
    line = " ".join(words.split())
    line = line if len(line) <= most else f"{line[: most - 1]}…"
    return re.sub(r"[^\w ,']|_", lambda sign: f"&#{ord(sign[0])};", line)


def link(words: str, address: str) -> str:
    return f"[{text(words)}]({address})"


def merged(description: str, owner: str, section: str) -> str:
    """A description with this owner's section replaced. The user's text stays, and other owners' while it fits."""
    start, end = f"<!-- moosweep {owner[:8]} -->", f"<!-- /moosweep {owner[:8]} -->"
    own = f"{start}\n\n{section}\n\n{end}"
    before, _, rest = description.partition(start)
    if end in rest:
        whole = before + own + rest.partition(end)[2]
    else:
        whole = f"{own}\n\n{_UNMARKED.sub('', description)}".strip()
    others = [found[0] for found in _SECTION.finditer(whole) if found[1] != owner[:8]]
    while others and len(whole) > _LONGEST:
        whole = whole.replace(others.pop(), "")
    return whole
