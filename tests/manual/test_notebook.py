"""The example notebook, in a fresh kernel."""

import nbformat
import pytest
from nbclient import NotebookClient

from support import PATIENCE, ROOT


@pytest.mark.slow
def test_tables_figures_and_progress_show_as_such(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "fair_comparison.ipynb", 4)
    NotebookClient(notebook, timeout=PATIENCE, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    html = [output["data"].get("text/html", "") for output in outputs if "data" in output]
    assert sum("<progress" in own for own in html) == 2 and any("mean rank</th>" in own for own in html)
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 2
    assert not [output for output in outputs if output.get("name") == "stderr"]
