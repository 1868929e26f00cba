"""A report draws only what has changed, and ends up as if it had drawn all."""

import re

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from moosweep._report.figures import front_plots, score_plots, style
from moosweep._report.figures.drawing import Drawing
from moosweep._report.pages import report
from support import sweep

pytestmark = pytest.mark.usefixtures("ray_here")


def study(folder, seeds):
    problems = ["zdt1", {"name": "dtlz2", "params": {"objectives": 4}, "seeds": seeds}]
    return sweep(folder, algorithms=["random"], problems=problems, indicators=["igd"], seeds=2, evaluations=200)


def files_in(folder):
    return {str(path.relative_to(folder)): path for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_more_runs_redraw_their_own_figures(tmp_path, monkeypatch):
    out, drawn, figure = tmp_path / "page", [], Drawing.figure
    study(tmp_path, 2).report(out=out)
    before = {name: path.stat().st_ino for name, path in files_in(out).items() if "zdt1" in name}
    del before["figures/fronts-zdt1.png"], before["figures/fronts-zdt1.pdf"]
    (out / "figures" / "fronts-zdt1.pdf").unlink()
    results = study(tmp_path, 4)
    monkeypatch.setattr(Drawing, "figure", lambda self: drawn.append(self._plot.__name__) or figure(self))
    results.report(out=out)
    assert drawn.count("boxes") == drawn.count("convergence") == 1 and "fronts" in drawn and "attainment" not in drawn
    assert before == {name: (out / name).stat().st_ino for name in before}
    results.report(out=tmp_path / "fresh")
    for name, path in files_in(tmp_path / "fresh").items():
        assert name == "contents.json" or (out / name).read_bytes() == path.read_bytes(), name


@pytest.mark.slow
def test_a_large_report_links_the_figures_of_its_problems(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "_MOST_EMBEDDED", 1)
    study(tmp_path, 2).report(out=tmp_path / "page")
    page = (tmp_path / "page" / "index.html").read_text()
    linked = re.findall(r'src="(figures/[^"]+)" loading="lazy"', page)
    assert "figures/fronts-dtlz2.png" in linked and all((tmp_path / "page" / name).exists() for name in linked)
    assert "figures/times.png" not in linked and 'src="data:image/png' in page


def test_whatever_a_figure_shows_is_in_its_digest():
    def digest(plot=score_plots.times, seconds=1.0, label="a", name="A", array=((1.0, 2.0),)):
        runs = pd.DataFrame({"algorithm": [label], "seconds": [seconds]})
        return Drawing(plot, runs, style.looks({"a": name}), {"a": [np.array(array)]}).digest()

    changes = [{"plot": score_plots.boxes}, {"seconds": 1 + 1e-15}, {"label": "b"}, {"name": "B"}]
    digests = [digest(), digest(array=[[1.0], [2.0]]), *(digest(**change) for change in changes)]
    with mpl.rc_context({"font.family": "serif"}):
        digests.append(digest())
    assert len(set(digests)) == len(digests) and digest() == digests[0]


@pytest.mark.parametrize("objectives, count", [(2, 7), (3, 5)])
def test_the_axes_that_are_not_measured_change_no_layout(objectives, count):
    F, none = np.random.default_rng(1).random((9, objectives)) * 1e3, np.empty((0, objectives))
    space = front_plots.Space(["cost", "mass", "lift"][:objectives], [False] * objectives, none, none, none)
    names, places = {str(i): str(i) for i in range(count)}, []
    for spared in (True, False):
        figure = Drawing(front_plots.fronts, dict.fromkeys(names, F), space, style.looks(names)).figure()
        assert figure.repeats
        figure.repeats = figure.repeats if spared else []
        style.rendered(figure, [])
        places.append([axes.get_position().bounds for axes in figure.axes])
    np.testing.assert_allclose(*places, atol=1e-9)
