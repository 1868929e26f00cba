"""The time of a large report, the first and after a few more runs, and how soon a browser shows it."""

import argparse
import shutil
import tempfile
from pathlib import Path

from timing import MOOSWEEP, cost, sweep_file

ALGORITHMS = [
    *("nsga2", "nsga3", "moead", "ibea", "r2-ibea", "mombi2", "r2-emoa", "sms-emoa", "spea2", "rvea", "gde3", "smpso"),
    *({"name": "nsga2", "label": f"nsga2-{size}", "params": {"population": size}} for size in range(20, 100, 10)),
]
SUITES = [
    *(f"zdt{i}" for i in (1, 2, 3, 4, 6)),
    *(f"dtlz{i}" for i in range(1, 8)),
    *(f"wfg{i}" for i in range(1, 10)),
]
PROBLEMS = [
    *SUITES,
    *(
        {"name": name, "label": f"{name}-{objectives}", "params": {"objectives": objectives}}
        for objectives in (2, 3, 4, 5, 6)
        for name in SUITES[5:]
    ),
]
STUDIES = {"usual": (12, 21, 30), "large": (20, 100, 5)}  # algorithms, problems and seeds


def opening(page):
    """The seconds until Chromium has loaded the page and taken its picture, beyond those for an empty page."""
    if (browser := shutil.which("chromium")) is None:
        return float("nan")
    command = [browser, "--headless", "--no-sandbox", f"--screenshot={page.parent.parent / 'page.png'}"]
    full, empty = (min(cost(*command, url).seconds for _ in range(3)) for url in (page.as_uri(), "about:blank"))
    return full - empty


def measure(folder, algorithms, problems, seeds):
    keys = {
        "algorithms": ALGORITHMS[:algorithms],
        "indicators": ["hv" if problems <= len(SUITES) else "epsilon", "igd"],
        "seeds": seeds,
        "evaluations": 2000,
    }
    out, seconds = folder / "results", []
    more = {"name": PROBLEMS[0], "seeds": seeds + 2}
    for first in (PROBLEMS[0], more):
        path = sweep_file(folder / "sweep.yaml", **keys, problems=[first, *PROBLEMS[1:problems]])
        cost(*MOOSWEEP, "run", path, "--out", out, "--no-tracking")
        seconds.append(cost(*MOOSWEEP, "report", out).seconds)
    page = out / "report" / "index.html"
    times = " | ".join(f"{own:.1f}" for own in (*seconds, opening(page)))
    print(f"| {algorithms} × {problems} × {seeds} | {times} | {page.stat().st_size / 1e6:.0f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--study", choices=STUDIES, action="append")
    print("| study | the report, s | again, s | opening, s | the page, MB |\n" + "|---" * 5 + "|")
    for name in parser.parse_args().study or STUDIES:
        with tempfile.TemporaryDirectory() as folder:
            measure(Path(folder), *STUDIES[name])


if __name__ == "__main__":
    main()
