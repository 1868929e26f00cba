"""Several files and a front read together, by `score` and by a sweep."""

import json

import pytest

import moosweep
from moosweep import InputError
from moosweep._sweep.planner import plan
from samples import MOEA_5, command
from support import write


def scores(*arguments):
    done = command("score", *arguments, "--json")
    return [row["value"] for row in json.loads(done.stdout)], done.stderr


def test_an_option_settles_a_doubt_only_in_the_files_that_have_it(tmp_path):
    texts = {
        "named": "f1,f2\n1,2\n2,1\n",
        "bare": "1,2\n2,1\n",
        "pandas": "0,1\n1.0,2.0\n2.0,1.0\n",
        "ends": "0,1\n1,0\n",
        "sheet": "1;2,000\n\n2;1\n",
        "moocore": "1.000 2.000\n\n2.000 1.000\n",
        "wide": "7,1,2\n3,2,1\n",
    }
    files = [write(tmp_path / name, text) for name, text in texts.items()]
    options = ["--header", "--index", "--blank", "skip", "--decimal", "comma"]
    values, said = scores(*files, "--indicator", "hv", "--reference", "3,3", *options)
    assert values == [3, 3, 3, 8, 3, 2, 2, 3]
    assert "wide: 1 set, 2 points; the objectives are columns 2 and 3; left out: column 1" in said
    assert scores(files[5], files[5], "--indicator", "hv", "--reference", "3,3", "--blank", "skip")[0] == [3, 3]


def test_the_front_has_options_of_its_own(tmp_path):
    run = write(tmp_path / "run.csv", "0,1\n0.5,0.5\n1.0,0.0\n")
    front = write(tmp_path / "front.csv", "0,1\n0.5,0.5\n1.0,0.0\n")
    scoring = [run, "--indicator", "igd", "--header", "--front", front]
    with pytest.raises(InputError, match=r"front.csv:1: .*; give --front-header or --no-front-header$"):
        scores(*scoring)
    assert scores(*scoring, "--no-front-header")[0] == [pytest.approx(0.5**0.5 / 3)]
    assert scores(*scoring, "--front-header")[0] == [0]
    write(front, "0,1\n0.0,1.0\n0.5,0.5\n1.0,0.0\n")  # where no point can be lost, one option serves both
    assert scores(*scoring)[0] == [pytest.approx(0.5**0.5 / 3)]


def test_the_runs_decimal_mark_serves_the_front_too(tmp_path):
    run, front = write(tmp_path / "run.csv", "1.003;2.004\n"), write(tmp_path / "front.csv", "1.000;2.000\n")
    assert scores(run, "--indicator", "igd", "--front", front, "--decimal", "comma")[0] == [5]


def test_named_columns_are_matched_between_files(tmp_path):
    one, other = write(tmp_path / "a", "mass,cost\n1,8\n"), write(tmp_path / "b", "cost,mass\n8,1\n")
    assert scores(one, other, "--indicator", "hv", "--reference", "2,10")[0] == [2, 2]
    assert scores(one, "--indicator", "igd", "--front", other)[0] == [0]
    wide = write(tmp_path / "c", "time,cost,mass\n5,8,1\n")
    assert scores(wide, "--indicator", "igd", "--front", wide, "--columns", "mass,cost")[0] == [0]
    with pytest.raises(InputError, match="its objectives are cost and weight, and those expected are mass and cost"):
        scores(one, write(other, "cost,weight\n8,1\n"), "--indicator", "hv", "--reference", "2,10")


def test_algorithms_in_one_file_are_compared_run_by_run(tmp_path):
    runs = write(tmp_path / "runs.csv", "algorithm,run,f1,f2\nA,1,1,1\nA,2,3,3\nB,1,2,2\nB,2,2,2\n")
    rows = json.loads(command("score", runs, "--indicator", "coverage", "--json").stdout)
    assert [(row["algorithm"], row["run"], row["value"]) for row in rows] == [
        ("A", "1", 1),
        ("A", "2", 0),
        ("B", "1", 0),
        ("B", "2", 1),
    ]


def test_dominated_points_are_noted_once(tmp_path):
    runs = write(tmp_path / "runs.dat", "0 1\n0.5 0.5\n1 0\n\n" * 2)
    front = write(tmp_path / "front.dat", "0 1\n0.5 0.5\n1 0\n9 9\n")
    values, said = scores(runs, "--indicator", "igd", "--front", front)
    assert values == [0, 0] and said.count("is dominated") == 1 and "maximise" not in said
    rising = [write(runs, "1 1\n2 2\n3 3\n\n" * 3), "--indicator", "hv", "--reference", "4,0"]
    assert scores(*rising)[1].count("--maximise") == 1
    values, said = scores(*rising, "--maximise", "2")
    assert values == [6, 6, 6] and "maximise" not in said


def test_columns_that_are_left_out_and_may_matter_are_pointed_out(tmp_path):
    file = write(tmp_path / "a.csv", "method,cost,co2,cv\n,EUR,kg CO2,\nA,1,2,0\nB,2,1,0.5\n")
    values, said = scores(file, "--indicator", "hv", "--reference", "3,3")
    assert values == [3] and "columns cost and co2; rows that differ in method are taken together" in said
    assert "infeasible rows count too; left out: columns method and cv; line 2 above the rows" in said


def test_a_file_can_say_what_is_maximised(tmp_path):
    values, said = scores(write(tmp_path / "a.res", MOEA_5), "--indicator", "hv", "--reference", "3,0")
    assert values == [1.5 * 4, 2.5 * 6] and "says to maximise f2" in said


def planned(tmp_path, text, problem="zdt1", **keys):
    front = {"file": write(tmp_path / "front.csv", text), **keys}
    return plan({"algorithms": ["nsga2"], "problems": [{"name": problem, "front": front}], "evaluations": 200})


def test_the_front_file_of_a_sweep(tmp_path):
    text = "0,1\n0.25,0.5\n1.0,0.0\n"
    sweep = planned(tmp_path, text)
    assert sweep.cases[0].front.points.tolist() == [[0, 1], [0.25, 0.5], [1, 0]]
    assert any("zdt1: the front is 3 points from front.csv" in notice for notice in sweep.notices)
    with pytest.raises(InputError, match=r"header: true.*header: false") as caught:
        planned(tmp_path, text, "zdt2")
    assert "--" not in str(caught.value).replace(str(tmp_path), "")
    assert len(planned(tmp_path, text, "zdt2", header=True).cases[0].front.points) == 2
    assert planned(tmp_path, "a,b,c\n1,2,3\n", columns=["c", 1]).cases[0].front.points.tolist() == [[3, 1]]


def test_a_front_is_known_by_the_points_that_are_kept(tmp_path):
    clean, spoiled = (planned(tmp_path, text) for text in ("0 1\n1 0\n", "0 1\n9 9\n1 0\n"))
    assert clean.cases[0].front.id == spoiled.cases[0].front.id
    assert [sum("dominated" in notice for notice in sweep.notices) for sweep in (clean, spoiled)] == [0, 1]
    own = moosweep.Problem(lambda X: X, [0, 0], [1, 1], 2, front=[[1, 1], [2, 2], [3, 3]])
    notices = plan({"algorithms": ["nsga2"], "problems": [own], "evaluations": 200}).notices
    assert any("2 of the 3 points" in notice and "maximise" in notice for notice in notices)


def test_a_doubt_about_weights_names_their_key(tmp_path):
    file = write(tmp_path / "weights.csv", "0,1\n0.5,0.5\n1.0,0.0\n")
    with pytest.raises(InputError, match=r"give \{file: …, header: true\} or"):
        moosweep.indicator("r2", weights=file)
    assert moosweep.indicator("r2", weights={"file": file, "header": True, "columns": [2, 1]}).weights == (
        (0.5, 0.5),
        (0, 1),
    )
