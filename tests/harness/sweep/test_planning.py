"""Sweep files as people write them, and what is said when they are wrong."""

import random
import subprocess
import sys

import pytest
import yaml

import moosweep
from moosweep import InputError
from moosweep._sweep.document import read_document
from moosweep._sweep.planner import plan
from support import cli, write

GOOD = "algorithms: [nsga2]\nproblems: [zdt1]\nevaluations: 300\n"


def planned(tmp_path, text):
    return plan(write(tmp_path / "sweep.yaml", text))


def ids(checked):
    return [(cell.id, cell.label, cell.case.label, list(cell.seeds)) for cell in checked.cells]


def test_labels_grids_and_parameters_by_problem(tmp_path):
    checked = planned(
        tmp_path,
        """
        algorithms:
          - NSGA-II
          - {name: r2-ibea, label: no, params: {kappa: 1e-3}}
          - {name: ibea, grid: {tournament: [2, 5]}}
          - {name: rnsga2, label: 007}
        problems:
          - {name: zdt1, algorithm_params: {preference: [0.3, 0.4]}, skip: [ibea]}
          - name: dtlz2
            generations: 10
            seeds: [7, 3]
            algorithm_params: {population: 30, preference: [[1, 1, 1], [0, 0, 1]], NSGA-II: {population: 50}}
        evaluations: 3e4
        seeds: 1_0
    """,
    )
    assert [(cell.label, cell.budget, len(cell.seeds)) for cell in checked.cells] == [
        ("NSGA-II", 30_000, 10),
        ("no", 30_000, 10),
        ("007", 30_000, 10),
        ("NSGA-II", 500, 2),
        ("no", 300, 2),
        ("ibea(tournament=2)", 300, 2),
        ("ibea(tournament=5)", 300, 2),
        ("007", 300, 2),
    ]
    assert checked.cells[1].algorithm.kappa == 0.001


def test_an_id_holds_what_decides_the_result_and_nothing_else():
    def cell(algorithm="mombi2", problem="dtlz2", **keys):
        return plan({"algorithms": [algorithm], "problems": [problem], "evaluations": 920, **keys}).cells[0].id

    same = [
        cell(),
        cell("MOMBI-II"),
        cell({"name": "mombi2", "label": "mine", "params": {"population": 92, "crossover_index": 30}}),
        cell(indicators=["gd"], seeds=2),
        cell(evaluations=None, generations=10),
        cell(moosweep.algorithm("mombi2"), moosweep.problem("dtlz2")),
    ]
    different = [
        cell(),
        cell("mombi"),
        cell(problem="dtlz3"),
        cell(evaluations=921),
        cell({"name": "mombi2", "params": {"alpha": 0.4}}),
        cell(stop={"indicator": "igd"}),
    ]
    assert len(set(same)) == 1 and len(set(different)) == len(different)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (GOOD + "indicators:\n  - igd\n  - hv-rato\n", 6, "no indicator is named 'hv-rato'; did you mean 'hv-ratio'?"),
        (GOOD + "seed: 3\n", 4, "unknown key 'seed'; did you mean 'seeds'?"),
        (GOOD + "evaluations: 5\n", 4, "'evaluations' is repeated; it first stands on line 3"),
        (GOOD + "generations: 5\n", 4, "either evaluations or generations"),
        (GOOD + "seeds: 0\n", 4, "a count of seeds from 1"),
        (GOOD + "seeds: [1, 1]\n", 4, "none twice"),
        (GOOD + "seeds: 1e12\n", 4, "past the limit"),
        (GOOD + "timeout: soon\n", 4, "such as 90 (seconds), 30m or 2h, not 'soon'"),
        (GOOD + "time_limit: 2 weeks\n", 4, "time_limit is not usable"),
        (GOOD + "time_limit: 1h\ntimeout: 60m\n", 5, "make it the longer one"),
        (GOOD + "resources: {memory: 4}\n", 4, "with its unit"),
        (GOOD + "plugins: [nowhere.py]\n", 4, "there is no plug-in file"),
        (GOOD + "name: !!python/object/apply:os.getcwd []\n", 4, "is not allowed"),
        (GOOD + "name: [\n", 4, "not valid YAML"),
        (GOOD.replace("300", "30.000"), 3, "write it as 30000"),
        (GOOD.replace("300", "true"), 3, "must be a number"),
        (GOOD.replace("evaluations: 300\n", ""), 2, "zdt1 has no budget"),
        (GOOD.replace("nsga2", "nsga2, nsga2"), 1, "two algorithms are labelled 'nsga2'"),
        (GOOD.replace("nsga2", "r-nsga-ii"), 1, "could be 'rnsga2' (R-NSGA-II) or 'rdom-nsga2' (r-NSGA-II)"),
        (GOOD.replace("nsga2", "rnsga2"), 1, "needs the parameter 'preference'"),
        (
            GOOD.replace("nsga2", "{name: gnsga2, params: {preference: [1, 2, 3]}}"),
            1,
            "preference has 3 values for 2 objectives",
        ),
        (GOOD.replace("nsga2", "{name: moead, params: {population: 2}}"), 1, "greater than or equal to 3"),
        (GOOD.replace("nsga2", "{name: moead, params: {variation: sxb}}"), 1, "did you mean 'sbx'?"),
        (GOOD.replace("nsga2", "{name: ibea, params: {fitness: eps3}}"), 1, "no fitness is named 'eps3'"),
        (GOOD.replace("nsga2", "{name: r2-ibea, params: {kappa: 0,005}}"), 1, "splits a number"),
        (GOOD.replace("nsga2", "{name: bibea, params: {training: {round: 3}}}"), 1, "has no key 'round'"),
        (GOOD.replace("nsga2", "{name: nsga3, params: {weights: [[1, 0, 0]]}}"), 1, "3 entries for 2 objectives"),
        (GOOD.replace("zdt1", "{name: zdt1, algorithm_params: {populaton: 5}}"), 2, "did you mean 'population'?"),
        (
            GOOD.replace("zdt1", "{name: dtlz2, params: {objectives: 10}}") + "indicators: [hv]\n",
            4,
            "would take hours; use hv-approx",
        ),
        (
            "problems: [zdt1]\nevaluations: 9\nalgorithms:\n  - name: nsga2\n    params:\n      populaton: 5\n",
            6,
            "did you mean 'population'?",
        ),
        ("problems: [zdt1]\n", 1, "the key 'algorithms' is missing"),
        ("", 1, "a sweep needs keys"),
    ],
)
def test_errors_name_the_line_and_the_cause(tmp_path, text, line, message):
    with pytest.raises(InputError) as error:
        planned(tmp_path, text)
    assert str(error.value).startswith(f"{tmp_path / 'sweep.yaml'}:{line}: ") and message in str(error.value)


@pytest.mark.parametrize(
    ("front", "message"),
    [(lambda points: 1 / 0, "ZeroDivisionError"), (lambda points: [[0, 1, 2]], "3 columns for 2 objectives")],
)
def test_a_front_that_cannot_be_made_is_refused_at_planning(front, message):
    problem = moosweep.Problem(lambda X: X, [0, 0], [1, 1], 2, front=front)
    with pytest.raises(InputError, match=rf"problems\[0\].front: .*{message}"):
        plan({"algorithms": ["nsga2"], "problems": [problem], "evaluations": 9})


def test_the_two_r_nsga_spellings_match_exactly():
    assert [
        moosweep.describe(moosweep.algorithm(name, preference=[0, 0]))[0] for name in ("R-NSGA-II", "r-NSGA-II")
    ] == ["rnsga2", "rdom-nsga2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 25)),
            "counting each alias",
        ),
        ("a: " + "[" * 100_000, "nested deeper|nesting depth"),
        ("a0: &a0 [x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}]\n" for i in range(1, 99)), "nested deeper"),
        ("a: &a [*a]\n", "no finished anchor"),
        ("#" * 1_000_001, "larger than the limit"),
        (
            GOOD.replace("nsga2", "{name: nsga2, grid: {" + ", ".join(f"p{i}: [1, 2, 3]" for i in range(40)) + "}}"),
            "past the limit",
        ),
    ],
    ids=["aliases", "depth", "depth by alias", "cycle", "size", "grid"],
)
def test_limits(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        planned(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_line_ends_and_letter_case(tmp_path, encoding, newline):
    typed = (
        "Algorithms:\n\n  - {Name: MOEAD, Label: Größe, Params: {Variation: DE}}\nPROBLEMS: zdt1\nEvaluations: 300\n"
    )
    (tmp_path / "typed.yaml").write_bytes(typed.replace("\n", newline).encode(encoding))
    clean = GOOD.replace("nsga2", "{name: moead, label: Größe, params: {variation: de}}")
    assert ids(plan(tmp_path / "typed.yaml")) == ids(planned(tmp_path, clean))


def test_a_code_page_must_be_named(tmp_path):
    path, text = tmp_path / "sweep.yaml", GOOD + "name: Größe\n"
    path.write_bytes(text.encode("cp1252"))
    with pytest.raises(InputError, match=r"sweep.yaml:4: .*# encoding: cp1252"):
        plan(path)
    path.write_bytes(f"# encoding: cp1252\n{text}".encode("cp1252"))
    assert plan(path).name == "Größe"


@pytest.mark.parametrize("seed", range(20))
def test_what_yaml_writes_is_read_back(tmp_path, seed):
    rng = random.Random(seed)

    def value(depth):
        kind = rng.randrange(6 if depth < 4 else 4)
        if kind < 4:
            return [
                rng.randint(-(10**9), 10**9),
                rng.gauss(0, 1) * 10 ** rng.randint(-20, 20),
                rng.choice([True, False, None]),
                rng.choice(["a: b", "no", "007", "ε", "#", ""]),
            ][kind]
        return (
            [value(depth + 1) for _ in range(rng.randrange(4))]
            if kind == 4
            else {f"k{i}": value(depth + 1) for i in range(rng.randrange(4))}
        )

    data = {f"key{i}": value(0) for i in range(8)}
    text = yaml.safe_dump(data, default_flow_style=rng.choice([True, False, None]), allow_unicode=True)
    assert read_document(write(tmp_path / "any.yaml", text)).data == data


@pytest.mark.parametrize("seed", range(10))
def test_a_mangled_sweep_is_planned_or_refused_with_its_line(tmp_path, seed):
    rng = random.Random(seed)
    lines = [
        "name: s",
        "algorithms:",
        "- {name: moead, params: {weights: angles, population: 12}}",
        "- {name: bibea, params: {ensemble: published}, grid: {tournament: [2, 3]}}",
        "problems:",
        "- {name: dtlz2, params: {objectives: 2}, front: 50, indicator_params: {delta: 0.3}}",
        "indicators: [hv, {name: r-hv, params: {preference: [1, 1]}}]",
        "stop: {indicator: igd}",
        "seeds: [1, 2]",
        "evaluations: 100",
    ]
    words = " ~ ".join(lines).split()
    junk = ["null,", "[],", "{},", "-1,", "1e400,", "true,", "x,", "[[1]],", "{a: 1},", "''", "*a", "0,"]
    for _ in range(60):
        mangled = list(words)
        place = rng.randrange(len(words))
        closing = words[place][len(words[place].rstrip("}],")) :]
        mangled[place] = rng.choice(junk).rstrip(",") + closing
        try:
            assert planned(tmp_path, " ".join(mangled).replace(" ~ ", "\n")).cells
        except InputError as error:
            assert "sweep.yaml:" in str(error)


@pytest.mark.slow
def test_bad_input_exits_with_2_and_writes_nothing(tmp_path):
    path = write(tmp_path / "sweep.yaml", GOOD.replace("nsga2", "nsag2"))
    assert (
        "sweep.yaml:1: no algorithm is named 'nsag2'; did you mean 'nsga2'?"
        in cli("run", path, "--out", tmp_path / "out", status=2).stderr
    )
    assert "10 to run" in cli("run", write(path, GOOD), "--out", tmp_path / "out", "--dry-run").stdout
    assert "no moosweep results" in cli("status", tmp_path / "out", status=2).stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["run", "sweep.yaml", "--out", "out"]])
def test_help_and_errors_load_nothing_heavy(tmp_path, arguments):
    write(tmp_path / "sweep.yaml", GOOD.replace("zdt1", "zdt1, zdt7"))
    log = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "moosweep", *arguments], cwd=tmp_path, capture_output=True, text=True
    ).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded and not loaded & {
        "ray",
        "mlflow",
        "pandas",
        "numba",
        "pyarrow",
        "scipy",
        "matplotlib",
        "rich",
    }


@pytest.mark.parametrize(("algorithms", "expected"), [(["r2-emoa", "moead"], [5, 1]), (["nsga2", "moead"], [None, 5])])
def test_a_plain_offspring_reaches_moead_only_if_it_meant_nothing_else(algorithms, expected):
    problem = {"name": "zdt1", "algorithm_params": {"offspring": 5}}
    cells = plan({"algorithms": algorithms, "problems": [problem], "evaluations": 300}).cells
    assert [getattr(cell.algorithm, "offspring", None) for cell in cells] == expected
