"""The report and MLflow in headless Chromium, and the tables in LaTeX. Screenshots go to build/screenshots."""

import re
import shutil
import subprocess

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

import moosweep
from support import COMMAND, ROOT, cli, running, started, wait_until, write

pytestmark = pytest.mark.browser
expect.set_options(timeout=60_000)
SWEEP = r"""
name: browser
algorithms:
  - {name: bibea, params: {training: {populations: 250}}}
  - {name: gnsga2, label: '<img src=x onerror=alert(1)>'}
  - {name: random, label: '[Δ_ε & 100% {\é}^~#$ 中]'}
problems:
  - {name: zdt1, algorithm_params: &aim {preference: [0.3, 0.4]}, indicator_params: *aim}
  - name: dtlz2
    label: '*d* ''2'' "%" :+1: [a](b)'
    algorithm_params: &aim3 {preference: [0.2, 0.5, 0.6]}
    indicator_params: *aim3
indicators: [IGD+, r-hv, coverage]
seeds: 6
evaluations: 5000
"""
IS_CUT = """cell => {
    const text = document.createRange();
    text.selectNodeContents(cell.querySelector('a') ?? cell);
    const edge = cell.getBoundingClientRect().right - parseFloat(getComputedStyle(cell).paddingRight);
    return text.getBoundingClientRect().right > edge;
}"""


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """Results with their report and MLflow artifacts, moved since they were made."""
    folder = tmp_path_factory.mktemp("browser")
    cli("run", write(folder / "sweep.yaml", SWEEP), "--out", folder / "first")
    cli("track", folder / "first")
    return shutil.move(folder / "first", folder / "other place")


@pytest.fixture
def page():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        opened = browser.new_page(viewport={"width": 1500, "height": 950})
        opened.set_default_timeout(60_000)
        opened.route(re.compile(r"https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        yield opened
        shot(opened, "last")
        browser.close()


def shot(page, name, **options):
    page.screenshot(path=ROOT / "build" / "screenshots" / f"{name}.png", **options)


def test_the_report_opens_on_the_answer(moved, page):
    events = []
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or events.append(request.url))
    page.on("dialog", lambda dialog: (events.append("dialog"), dialog.dismiss()))
    page.goto((moved / "report" / "index.html").as_uri())
    expect(page.locator(".lead")).to_be_in_viewport()
    expect(page.locator(".lead")).to_contain_text("By IGD+, bibea leads")
    expect(page.locator("thead").nth(1)).to_contain_text("<img src=x onerror=alert(1)>")
    assert (
        page.evaluate("[...document.images].filter(image => image.naturalWidth > 100).length")
        == page.locator("img").count()
        > 10
    )
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth") and not events
    shot(page, "report", full_page=True)


def test_the_latex_compiles(moved):
    tables = moved / "report" / "tables"
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"],
        cwd=tables,
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0 and "Overfull \\hbox" not in done.stdout, done.stdout[-3000:]


def test_from_the_link_to_curves_a_front_and_the_report(moved, page):
    with started([*COMMAND, "ui", moved], stdout=subprocess.PIPE) as server:
        link = server.stdout.readline().split()[-1]
        page.goto(link)
        parent = page.get_by_role("link", name="bibea on zdt1", exact=True)
        expect(parent).to_be_visible()
        page.get_by_role("button", name="Close", exact=True).last.click()  # MLflow's assistant
        results = moosweep.load(moved)
        pairs = [(algorithm, problem) for problem in results.problems for algorithm in results.algorithms]
        expect(page.get_by_text("6 matching runs")).to_be_visible()
        expect(page.get_by_text("36 of 36 runs done")).to_be_visible()
        for row, (algorithm, problem) in enumerate(pairs):
            cells = {"attributes.`Run Name`": f"{algorithm} on {problem}"}
            for column, words in (cells | {"params.`algorithm`": algorithm, "params.`problem`": problem}).items():
                cell = page.locator(f'[row-index="{row}"] [col-id="{column}"]')
                expect(cell).to_contain_text(words)
                assert not cell.evaluate(IS_CUT), words
        shot(page, "mlflow-runs")

        def search(query):
            page.get_by_test_id("search-box").fill(query)
            page.keyboard.press("Enter")

        names = page.get_by_role("link", name=re.compile(" on "))
        medians = results.table("IGD+").summary.query("problem == 'zdt1'").sort_values("median")
        cut = medians["median"][1:].mean()
        search(f"params.problem = 'zdt1' and tags.`moosweep.kind` = 'parent' and metrics.`IGD-plus` < {cut}")
        expect(names).to_have_count(2)
        for label, ascending in zip(medians["algorithm"][1::-1], ("false", "true"), strict=True):
            page.get_by_role("columnheader", name="IGD-plus", exact=True).last.click()
            page.wait_for_url(re.compile(f"orderByKey=metrics.*orderByAsc={ascending}"))
            expect(page.locator('[row-index="0"]').get_by_role("link").first).to_have_text(f"{label} on zdt1")
        shot(page, "mlflow-sorted")

        search("params.algorithm = 'bibea' and params.problem = 'zdt1' and tags.`moosweep.kind` = 'run'")
        page.locator('label:has(input[value="CHART"])').click()
        expect(page.locator(".js-plotly-plot .scatterlayer .trace").nth(5)).to_be_attached()
        shot(page, "mlflow-curves")

        comparison = page.get_by_role("link", name=results.problems[1], exact=True).get_attribute("href")
        page.goto("about:blank")
        page.goto(link.partition("#")[0] + comparison)
        expect(page.get_by_text("3 matching runs")).to_be_visible()
        expect(page.get_by_text(re.compile("^R-HV")).first).to_be_attached()  # the display name, over the metric r-hv
        first = page.get_by_test_id("experiment-view-compare-runs-card").first
        expect(first.get_by_role("heading")).to_have_text("IGD-plus")
        curves = first.locator(".js-plotly-plot")
        checkpoints = results.scores(checkpoints=True).query("indicator == 'IGD+' and problem == @results.problems[1]")
        expected = checkpoints.groupby(["algorithm", "evaluations"])["value"].median()
        points = "plot => [...new Set(plot.data.flatMap(trace => trace.y ?? []))]"  # MLflow draws each curve twice
        wait_until(lambda: len(curves.evaluate(points)) >= expected.nunique())
        assert sorted(curves.evaluate(points)) == pytest.approx(sorted(set(expected)))
        shot(page, "mlflow-comparison")

        page.goto("about:blank")
        page.goto(link)
        parent.click()
        page.get_by_role("tab", name="Artifacts").click()
        page.get_by_text("front.png").first.click()
        page.wait_for_function(
            "[...document.images].some(image => image.naturalWidth > 500 && image.checkVisibility())"
        )
        shot(page, "mlflow-front")
        page.get_by_role("tab", name="Overview").click()
        page.goto(link.partition("#")[0] + page.get_by_role("link", name="Open the report").get_attribute("href"))
        expect(page.frame_locator("iframe").locator(".lead")).to_contain_text("bibea leads")
        shot(page, "mlflow-report")

        family = psutil.Process(server.pid).children(recursive=True)
        server.terminate()
        wait_until(lambda: not running(family))
