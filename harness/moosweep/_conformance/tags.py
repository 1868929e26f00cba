"""Tags as they are compared: in lower case, with hyphens between their words."""

import re

from moosweep._registry.entry import Entry


def plain_tag(tag: str) -> str:
    return re.sub(r"[\s_]+", "-", tag.strip().lower())


def tags_of(entry: Entry) -> set[str]:
    return set(map(plain_tag, entry.about.tags))
