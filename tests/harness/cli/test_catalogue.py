"""`moosweep list`, the records behind it, and the manual's catalogue."""

import contextlib
import json
import os
import re
import runpy
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from rich.cells import cell_len
from typer.testing import CliRunner

import moosweep
from moosweep._cli.app import app
from moosweep._cli.catalogue import registered
from moosweep._conformance.checks import outcomes
from moosweep._registry import registry
from support import ROOT, cli, write

SCRIPT = runpy.run_path(str(ROOT / "docs" / "make_catalogue.py"))
RECORDS = SCRIPT["built_in"]()
KINDS = {
    "algorithm": "algorithms",
    "problem": "problems",
    "indicator": "indicators",
    "fitness": "fitness",
    "study": "studies",
}
ODD = "[bold]多目的最適化\n\x1b[31m{0}\te\u0301 " * 9 + "x" * 200


def listed(*arguments, columns=80):
    """The lines that `moosweep list` prints, which must all fit."""
    done = CliRunner().invoke(app, ["list", *arguments], env={"COLUMNS": str(columns)}, catch_exceptions=False)
    lines = done.stdout.splitlines()
    assert done.exit_code == 0 and max(map(cell_len, lines)) <= columns
    return lines


def as_json(*arguments):
    return json.loads(CliRunner().invoke(app, ["list", "--json", *arguments], catch_exceptions=False).stdout)


def names(kind, tag=None):
    return [record.name for record in RECORDS if record.kind == kind and (tag is None or tag in record.tags)]


def square(**options):
    return moosweep.Problem(lambda X: X, [0, 0], [1, 1], 2, **options)


def test_list_shows_parameters_defaults_and_sources():
    records = {(record["kind"], record["name"]): record for record in json.loads(cli("list", "--json").stdout)}
    assert (
        records["algorithm", "r2-ibea"]["parameters"]["kappa"] == 0.005
        and "Phan" in records["algorithm", "r2-ibea"]["source"]
    )
    assert all(
        "reconstruction" in records["algorithm", name]["description"] for name in ("dp-dde", "r2-moga", "r2-mode")
    )
    assert "kappa=0.005" in cli("list", "R2-IBEA").stdout


def on_terminal(rows):
    """The lines that the bare command prints on a terminal of this height."""
    reader, writer = os.openpty()
    with (
        os.fdopen(reader, encoding="utf-8") as screen,
        ThreadPoolExecutor() as threads,
        os.fdopen(writer, "w", encoding="utf-8") as terminal,
        contextlib.redirect_stdout(terminal),
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setenv("COLUMNS", "80")
        patch.setenv("LINES", str(rows))
        shown = threads.submit(lambda: "".join(iter(screen.readline, "the end\n")))
        app(["list"], standalone_mode=False)
        print("the end", flush=True)
        return shown.result().splitlines()


def test_the_bare_command_has_a_line_an_item_in_a_pipe_and_on_a_tall_terminal():
    lines = listed()
    items = [re.split(" {2,}", line)[:2] for line in lines if line and not line.isupper()]
    assert items == [[record.name, record.display] for record in RECORDS]
    assert on_terminal(len(lines) + 1) == lines != on_terminal(len(lines))


def test_the_bare_command_names_everything_on_one_screen():
    lines = on_terminal(24)
    assert len(lines) <= 40 and "moosweep list NAME" in lines[-1]
    words = " ".join(lines).split()
    for stem, first, last in re.findall(r"(\S+?)(\d+)–\1(\d+)", " ".join(lines)):
        words += [f"{stem}{number}" for number in range(int(first), int(last) + 1)]
    named = {word for record in RECORDS for word in (record.name, *record.tags)}
    assert named <= set(words) and {word for word in words if re.fullmatch(r"[a-z]+\d+", word)} <= named


@pytest.mark.slow
def test_130_more_problems_still_fit_and_are_in_the_order_of_their_numbers():
    added = [f"suite{number}" for number in range(1, 131)]
    for name in added:
        moosweep.register_problem(name)(lambda: square())
    assert len(lines := on_terminal(24)) <= 41 and "suite1–suite130" in " ".join(lines)
    assert [line.split()[0] for line in listed("problems") if line.startswith("suite")] == added


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_has_one_whole_line_an_item(kind):
    expected = [[record.name, record.display, record.summary] for record in RECORDS if record.kind == kind]
    assert [re.split(" {2,}", line) for line in listed(KINDS[kind].upper())] == expected


def test_tags_filter_in_any_spelling_and_all_must_hold():
    def shown(*arguments):
        return [line.split()[0] for line in listed(*arguments) if line]

    steered = ["gnsga2", "r-moead-stm", "rdom-nsga2", "rnsga2"]
    assert shown("--tag", "Preference") == [
        "ALGORITHMS",
        *steered,
        "INDICATORS",
        "r-hv",
        "r-igd",
        "STUDIES",
        "r-metric",
    ]
    assert shown("algorithms", "--tag", "preference", "--tag", "DECOMPOSITION") == ["r-moead-stm"]
    assert shown("problems", "--tag", "Many objectives", "--tag", "disconnected", "--tag", "wfg") == ["wfg2"]
    assert [record["name"] for record in as_json("algorithms", "--tag", "preference")] == steered
    assert listed("--tag", "zdt", "--tag", "wfg")[0].startswith("Nothing") and as_json("studies", "--tag", "zdt") == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--tag", "constraint"], "nothing has the tag 'constraint'; did you mean 'constraints'?"),
        (["--tag", "qqq"], "choose from badly-scaled, best-known-front"),
        (["WFG"], "try `moosweep list --tag WFG`"),
        (["nsga22"], "did you mean 'nsga2'?"),
        (["qqq"], "the kinds are algorithms, problems"),
    ],
)
def test_an_unknown_word_gets_a_hint(arguments, message):
    with pytest.raises(moosweep.InputError, match=re.escape(message)):
        listed(*arguments)


def test_a_name_shows_its_whole_record():
    @moosweep.register_indicator(
        "far",
        aliases=["Far2"],
        display="FAR+",
        source="Doe, 2020",
        tags=["Mine"],
        departures=["It is halved."],
        checked_against=["A ruler."],
        revision=2,
        changes={2: "it is halved"},
    )
    def far(F, power, offset=0.5, unit="µm"):
        """How far the set
        reaches.

        For example:

            far = max(F) / 2

        Args:
            offset (float): what is added
                first.
        """

    text = "\n".join(listed("FAR2"))
    for part in (
        "FAR+ (indicator far)\n\nHow far the set reaches.\n\nFor example:\n\n    far = max(F) / 2\n",
        "offset=0.5: what is added first.\n  power(required)  unit=µm\n",
        "Departures:\n  - It is halved.",
        "Checked against:\n  - A ruler.",
        *("Far2", "Mine", "Doe, 2020", "Revision: 2", "In 2, it is halved"),
    ):
        assert part in text
    [record] = as_json("--tag", "mine")
    assert record.pop("description").startswith("How far the set\nreaches.\n\nFor") and record.pop("origin")
    assert record == {
        "kind": "indicator",
        "name": "far",
        "aliases": ["Far2"],
        "parameters": {"offset": 0.5, "unit": "µm"},
        "required": ["power"],
        "source": "Doe, 2020",
        "display": "FAR+",
        "summary": "How far the set reaches.",
        "meanings": {"offset": "what is added first."},
        "tags": ["Mine"],
        "departures": ["It is halved."],
        "checked_against": ["A ruler."],
        "revision": 2,
        "changes": {"2": "it is halved"},
    }


def test_a_name_of_two_kinds_shows_both_and_a_bridged_name_shows_one():
    assert [record["kind"] for record in as_json("bibea")] == ["algorithm", "study"]
    assert [record["kind"] for record in as_json("pymoo:nsga2") + as_json("pymoo:bnh")] == ["algorithm", "problem"]
    assert "  population=100" in listed("pymoo:NSGA-II")


@pytest.mark.parametrize("columns", [40, 80])
def test_odd_text_keeps_within_the_layout(columns):
    def odd(note=ODD):
        return square()

    odd.__doc__ = f"{ODD}\n\n  {ODD}"
    about = {"display": ODD, "source": ODD, "tags": [ODD], "departures": [ODD], "checked_against": [ODD, ""]}
    moosweep.register_problem(ODD, aliases=["odd"], changes={2: ODD}, **about)(odd)
    moosweep.register_problem("多目的", display="[b]{0}")(lambda: square())
    lines = listed("problems", columns=columns)
    assert len(lines) == len(names("problem")) + 2
    [wide], [plain] = ([line for line in lines if line.startswith(name)] for name in ("多目的", "zdt1"))
    assert cell_len(wide[: wide.index("[b]{0}")]) == plain.index("ZDT1") < 20
    for arguments in ([], ["odd"], ["--tag", ODD]):
        text = "".join(listed(*arguments, columns=columns))
        assert "[bold]多目的最適化" in text and text.isprintable()
    assert all(line.isprintable() and cell_len(line) <= 80 for line in on_terminal(24))
    assert as_json("odd")[0]["display"] == ODD


@pytest.mark.slow
def test_a_plug_in_file_is_listed_even_on_a_terminal_without_greek(tmp_path):
    code = 'import moosweep\n@moosweep.register_fitness("mine", display="Δ", tags=["lab"])\ndef mine(F): ...'
    arguments = ["list", "--tag", "LAB", "--plugin", write(tmp_path / "mine.py", code)]
    assert cli(*arguments, env={**os.environ, "PYTHONIOENCODING": "ascii"}).stdout == "FITNESS\nmine  ?\n"


def test_the_catalogue_is_not_stale():
    written = SCRIPT["PAGE"].read_text(encoding="utf-8")
    assert written == SCRIPT["catalogue"](RECORDS), "docs/catalogue.md is stale; run `python docs/make_catalogue.py`"


def test_the_catalogue_holds_every_record_and_its_links_lead_somewhere():
    page = SCRIPT["catalogue"](RECORDS)
    text = " ".join(page.replace(r"\|", "|").split())
    for record in RECORDS:
        parts = [record.display, record.source, *record.paragraphs, *record.departures, *record.checked_against]
        for part in (f"`{record.name}`", *parts, *record.settings.values(), *record.aliases, *record.changes.values()):
            assert " ".join(part.split()) in text, record.name
    anchors = [heading.lower().replace(" ", "-") for heading in re.findall("^#+ (.*)", page, re.MULTILINE)]
    assert len(set(anchors)) == len(anchors) and set(re.findall(r"\]\(#(.*?)\)", page)) <= set(anchors)


def test_every_built_in_has_its_record():
    for entry in registered():
        about = entry.about
        assert about.display and about.tags and about.checked_against, entry.name
        assert about.source or entry.name == "random", entry.name
        assert all(text.endswith(".") for text in (*about.departures, *about.checked_against)), entry.name
        assert sorted(entry.changes) == list(range(2, entry.revision + 1)), entry.name
    assert len({(record.kind, record.display) for record in RECORDS}) == len(RECORDS)
    assert {tag for record in RECORDS for tag in record.tags} == set(SCRIPT["TAGS"])


def test_problems_and_indicators_explain_every_parameter():
    for record in RECORDS:
        if record.kind != "algorithm":
            assert all(name in record.meanings or f"`{name}`" in record.description for name in record.settings), (
                record.name
            )


def test_no_built_in_lacks_a_tag_that_it_has_earned():
    """The contract suite checks the other way: that an item with such a tag lives up to it."""

    def affordable(indicator):
        try:
            indicator.check(15, 200, 1000)
        except moosweep.InputError:
            return False
        return True

    for entry in registered(["algorithm", "indicator"]):
        assert ("preference" in entry.about.tags) == ("preference" in entry.parameters), entry.name
    assert names("algorithm", "constraints") == names("algorithm")
    for entry in registered(["problem"]):
        problem = entry.build({}).value
        assert ("constraints" in entry.about.tags) == problem.constrained, entry.name
        assert ("many-objectives" in entry.about.tags) == ("objectives" in entry.parameters or problem.objectives > 3)
    for entry in registered(["indicator"]):
        indicator = entry.build({"preference": [0.5] * 15} if "preference" in entry.parameters else {}).value
        assert ("many-objectives" in entry.about.tags) == affordable(indicator), entry.name
        assert f"{'Larger' if indicator.larger_is_better else 'Smaller'} is better" in " ".join(
            entry.description.split()
        )


@pytest.mark.parametrize("name", names("algorithm", "many-objectives"))
@pytest.mark.slow
def test_an_algorithm_for_many_objectives_nears_the_front_of_six(name):
    F = moosweep.solve(moosweep.algorithm(name), moosweep.problem("dtlz2", objectives=6), generations=100).F
    # A random solution lies 10/12 from the front on average, and fewer than one in a thousand within 0.2.
    assert np.percentile(np.linalg.norm(F, axis=1) - 1, 10) < 0.2


class Deaf(moosweep.Algorithm):
    def __init__(self, preference=None):
        pass

    def search(self, run):
        X = run.sample(run.remaining)
        yield X, run.evaluate(X)


class Choosy(Deaf):
    def __init__(self):
        pass

    def resolve(self, problem):
        if problem.constrained or problem.objectives > 3:
            raise ValueError("too hard")
        return self


@pytest.mark.parametrize(
    ("kind", "definition", "tag", "state", "words"),
    [
        ("algorithm", Deaf, "constraints", "ok", ""),
        ("algorithm", Choosy, "Constraints", "failed", "it refuses such a problem: too hard"),
        ("algorithm", Choosy, "many objectives", "failed", "it refuses such a problem: too hard"),
        ("algorithm", Choosy, "preference", "failed", "no parameter named preference"),
        ("algorithm", Deaf, "preference", "failed", "does not move toward the preference"),
        ("problem", lambda: square(constraints=lambda X: X - 0.5), "constraints", "ok", ""),
        ("problem", lambda: square(), "constraints", "failed", "it has no constraints"),
        ("problem", lambda: square(), "many-objectives", "failed", "it has only 2 objectives"),
        ("problem", lambda m=2: square(), "many-objectives", "skipped", "no parameter named objectives"),
        ("indicator", lambda F, preference: F[:, 0].min(), "preference", "failed", "scores no better"),
        ("indicator", lambda F: 1 if F.shape[1] < 4 else np.nan, "many-objectives", "failed", "nan for six objectives"),
    ],
)
def test_check_holds_a_plug_in_to_its_tags_and_to_no_others(kind, definition, tag, state, words):
    found = {}
    for name, tags in (("tagged", [tag, "mine"]), ("plain", [])):
        getattr(moosweep, f"register_{kind}")(name, tags=tags)(definition)
        found[name] = list(outcomes(registry.active().find(kind, name)))
    *usual, (check, outcome, why) = found["tagged"]
    assert usual == found["plain"] and check.startswith("lives up to its tag")
    assert outcome == state and words in why
