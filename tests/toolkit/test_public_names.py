"""The reference page of the toolkit is complete."""

import importlib
import re

import pytest

from support import ROOT


@pytest.mark.parametrize(
    "name", ["moosweep.compiled", "moosweep.geometry", "moosweep_indicators", "moosweep_algorithms"]
)
def test_every_public_name_is_on_the_page(name):
    page = (ROOT / "docs" / "toolkit.md").read_text(encoding="utf-8")
    assert set(importlib.import_module(name).__all__) <= set(re.findall(r"`(\w+)[`(]", page))
