"""The tutorial, followed in an empty folder, gives the output that it shows."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread

from support import PATIENCE, ROOT, write


def steps():
    """Each block's language and text. The `sh` block installs moosweep, which the tests already have."""
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    return [block for block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL) if block[0] != "sh"]


def output_of(command, folder):
    """Both streams, in the order in which a terminal would show them."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        shlex.split(command),
        cwd=folder,
        env={**os.environ, "PATH": path, "COLUMNS": "120", "PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def timeless(output):
    """Without the durations, and without the lines that only a slow stage or a slow MLflow prints."""
    output = re.sub(r"^(\w+: \d+ of \d+.*|.*waiting for MLflow to catch up)\n", "", output, flags=re.MULTILINE)
    return re.sub(r" in [\d.]+ s$", "", output, flags=re.MULTILINE).strip()


@pytest.mark.slow
def test_the_tutorial_gives_the_output_that_it_shows(tmp_path):
    for language, text in steps():
        first, _, rest = text.partition("\n")
        if language == "console":
            assert timeless(output_of(first.removeprefix("$ "), tmp_path)) == timeless(rest), first
        else:
            write(tmp_path / first.removeprefix("# "), text)
    assert (tmp_path / "results" / "report" / "index.html").exists()
    # Another Matplotlib may draw other pixels, so only the pictures' sizes are compared.
    drawn, shown = imread(tmp_path / "convergence.png"), imread(ROOT / "docs" / "tutorial.png")
    assert drawn.shape[:2] == pytest.approx(shown.shape[:2], rel=0.05)
