"""Front files as other tools, spreadsheets and people write them."""

import json
import random

import numpy as np
import pandas as pd
import pytest

from moosweep import InputError, read_sets
from support import cli, write

POINTS = [[0.5, 1.25], [1e-10, 2.5], [-3.0, 4.75]]


def read(tmp_path, content, **options):
    path = tmp_path / "front.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return [points.tolist() for points in read_sets(path, **options)]


@pytest.mark.parametrize(
    "content",
    [
        "0.5,1.25\n1e-10,2.5\n-3,4.75\n",
        "0.5 1.25 \n1.0E-10 2.5 \n-3.0 4.75 \n",
        "0.5\t1.25\t\n1E-10\t2.5\t\n-3\t4.75",
        "  0.5    1.25\r  1e-10  +2.5\r  −3   4.75\r",
        "# made by a tool\n# f1 f2\n0.5 1.25\n1e-10 2.5\n-3 4.75\n\n\n",
        ",a,b\n0,0.5,1.25\n1,1e-10,2.5\n2,-3.0,4.75\n",
        ",0,1\n7,0.5,1.25\n3,1e-10,2.5\n9,-3.0,4.75\n",
        '"f1" "f2"\n"1" 0.5 1.25\n"2" 1e-10 2.5\n"3" -3 4.75\n',
        "Results of run 7;;\r\n;;\r\nKosten;Höhe;\r\n0,5;1,25;\r\n;;\r\n1E-10;2,5;\r\n-3;4,75;\r\n;;\r\n".encode(
            "cp1252"
        ),
        "Run 3\r\n\r\nf 1\tf 2\r\n0,5\t1,25\r\n1E-10\t2,5\r\n-3\t4,75\r\n".encode("utf-16"),
        '\ufeffF1,F2\n"0,5","1,25"\n\n1E-10,"2,5"\n-3,"4,75"\n',
        "sep=;\n;f1;f2\n;0.5;1.25\n;1e-10;2.5\n;-3;4.75\n",
        "x1,f2,note,F1\n9,1.25,a b,0.5\n9,2.5,,1e-10\n9,4.75,c,-3\n",
        "a\tb\n0.5\t1.25\n\n1e-10\t2.5\n-3\t4.75\n",
        "0,5 1,25\n1e-10 2,5\n-3 4,75\n",
        "0.5,1.25\r\r\n1e-10,2.5\r\r\n-3,4.75\r\r\n",
        "design,f1,f2\na,0.5,1.25\nb,1e-10,2.5\nc,-3,4.75\n",
        "design;mass;cost\n;kg;EUR\na;0,5;1,25\nb;1e-10;2,5\nc;-3;4,75\n",
        'maker,alloy,shape,mass,cost\nx,"a; b",z,0.5,1.25\nx,c,z,1e-10,2.5\ny,d,z,-3,4.75\n',
        "Population,100\nseed,run,a,b\n7,1,0.5,1.25\n7,1,1e-10,2.5\n7,1,-3,4.75\n",
        "name,2020,2030\na,0.5,1.25\nb,1e-10,2.5\nc,-3,4.75\n",
        "evaluations,x1,obj0,obj1\n10,9,0.5,1.25\n20,9,1e-10,2.5\n30,9,-3,4.75\n",
        "| a | b |\n|---|---|\n| 0.5 | 1.25 |\n| 1e-10 | 2.5 |\n| -3 | 4.75 |\n",
        "% from MATLAB\n0.5D+00 1.25\n1.0D-10 2.5\n-3 4.75\n",
        "a\t\tb\n0\t\t0.5\t\t1.25\n1\t\t1e-10\t2.5\n2\t\t-3\t\t4.75\n",
        "design,a,b\nx,0.5,1.25\ny,1e-10,2.5\nz,-3,4.75\nTotal,-2.5,8.5\n",
        "f1,f2,\n0.5,1.25,0\n1e-10,2.5,1\n-3,4.75,2\n",
        "design,a,b\n#1,0.5,1.25\n#2,1e-10,2.5\n%c,-3,4.75\n",
        "run_id;day;a;b\n7;20.12.2024;0.5;1.25\n8;21.12.2024;1e-10;2.5\n9;22.12.2024;-3;4.75\n",
        "# first run\n0.5 1.25\n1e-10 2.5\n-3 4.75\n",
    ],
)
def test_one_set_in_many_spellings(tmp_path, content):
    assert read(tmp_path, content) == [POINTS]


def test_numpy_and_pandas(tmp_path):
    np.savetxt(tmp_path / "a.txt", POINTS, header="x y")
    np.save(tmp_path / "b.npy", POINTS)
    pd.DataFrame(POINTS, columns=["x", "y"]).to_csv(tmp_path / "c.csv")
    for name in ("a.txt", "b.npy", "c.csv"):
        assert read_sets(tmp_path / name)[0].tolist() == POINTS


@pytest.mark.parametrize(
    "content", ["1 2\n3 4\n\n5 6\n", "# one\n1 2\n3 4\n# two\n\n5 6", "f1,f2,set\n1,2,1\n3,4,1\n5,6,2\n"]
)
def test_several_sets(tmp_path, content):
    assert read(tmp_path, content) == [[[1, 2], [3, 4]], [[5, 6]]]


def test_named_objectives_order_the_columns(tmp_path):
    assert read(tmp_path, "Cost;Gain\n1;2\n", objectives=["gain", "cost"]) == [[[2, 1]]]
    assert read(tmp_path, "a,y1,y2\n1,2,3\n", objectives=["y2", "y1"]) == [[[3, 2]]]


@pytest.mark.parametrize("names", ["f0,f1,f2", "f1,f2,f4", "obj1,obj2,obj3", "X1,X2,X3"])
def test_no_numbered_objective_is_dropped(tmp_path, names):
    assert read(tmp_path, f"{names}\n1,2,3\n") == [[[1, 2, 3]]]
    with pytest.raises(InputError, match="3 columns for 2 objectives"):
        read(tmp_path, f"{names}\n1,2,3\n", objectives=["f1", "f2"])


def test_columns_are_picked_by_name_or_number(tmp_path):
    for columns in ("COST,mass", ["cost", 2], "4, 2", [np.int64(4), 2]):
        assert read(tmp_path, "note,mass,time,cost\na,1,,3\n", columns=columns) == [[[3, 1]]]
    assert read(tmp_path, "a,1,2,3\n", columns="2-4") == [[[1, 2, 3]]]
    for columns, message in (("mas,cost", "did you mean 'mass'"), ("0,1", "no column 0"), ("1,mass", "different")):
        with pytest.raises(InputError, match=message):
            read(tmp_path, "mass,cost\n1,2\n", columns=columns)


def test_columns_that_tell_runs_apart(tmp_path):
    text = "algorithm,f1,f2,run\nB,1,2,2.0\nA,3,4,1.0\nB,5,6,1.0\nB,7,8,2.0\n"
    assert read(tmp_path, text) == [[[5, 6]], [[1, 2], [7, 8]], [[3, 4]]]
    assert read(tmp_path, "seed,run,f1,f2\n1,1,1,2\n1,2,3,4\n") == [[[1, 2]], [[3, 4]]]
    assert read(tmp_path, "run_id,a,b\n1,1,2\n1,2,1\n2,3,4\n") == [[[1, 2], [2, 1]], [[3, 4]]]
    assert read(tmp_path, f"seed,a,b\n{2**60},1,2\n{2**60 + 1},3,4\n") == [[[1, 2]], [[3, 4]]]


@pytest.mark.parametrize("index", [False, True])
def test_files_joined_end_to_end_keep_their_sets(tmp_path, index):
    frames = [pd.DataFrame([[0.5, 2.5], [1.5, 0.5]]), pd.DataFrame([[3.5, 4.5]])]
    text = "".join(frame.to_csv(index=index) for frame in frames)
    assert read(tmp_path, text, header=True) == [frame.to_numpy().tolist() for frame in frames]


@pytest.mark.parametrize(
    "rows", [[[10, 0.5], [20, 0.3], [40, 0.1]], [[10, 5], [20, 3], [40, 1]], [[0.5, 3], [2, 0.5], [3, 0]]]
)
@pytest.mark.parametrize("style", [{}, {"sep": "\t"}, {"sep": ";", "decimal": ","}, {"float_format": "%g"}])
def test_a_header_of_column_numbers_is_never_taken_for_a_point(tmp_path, rows, style):
    text = pd.DataFrame(rows).to_csv(index=False, **style)
    with pytest.raises(InputError, match=":1: this row may be a point"):
        read(tmp_path, text)
    assert read(tmp_path, text, header=True) == [rows]


def test_a_first_row_that_belongs_to_the_front_is_a_point(tmp_path):
    even = "".join(f"{i / 100:g},{1 - (i / 100) ** 0.5:g}\n" for i in range(85))
    for text in ("0,1\n0.5,0.5\n1,0\n", "0,1\n1,1\n", "0 1\n0.5 0.5\n\n2 2\n", even):
        assert read(tmp_path, text)[0][0] == [0, 1]


@pytest.mark.parametrize(
    "text", ["1 250,5;2", "1\u202f250,5\t2", "1 250,5\t2", "1.250,5;2", '"1,250.5",2', "1'250.5 2"]
)
def test_thousands_in_groups(tmp_path, text):
    assert read(tmp_path, text) == [[[1250.5, 2]]]


def test_a_space_between_columns_marks_no_thousands(tmp_path):
    assert read(tmp_path, "1 250,5\n2 125,25\n") == [[[1, 250.5], [2, 125.25]]]


def test_repeated_rows_are_kept(tmp_path):
    assert read(tmp_path, "1 2\n1 2\n") == [[[1, 2], [1, 2]]]


@pytest.mark.parametrize(
    ("content", "option", "settled", "expected"),
    [
        ("1,234;5\n2,500;6\n", "--decimal", {"decimal": "comma"}, [[[1.234, 5], [2.5, 6]]]),
        ("1,234;5\n2,500;6\n", "--decimal", {"decimal": "point"}, [[[1234, 5], [2500, 6]]]),
        ("0,.5,1\n1,.4,2\n2,.3,3\n", "--index", {"index": True}, [[[0.5, 1], [0.4, 2], [0.3, 3]]]),
        ("0,.5,1\n1,.4,2\n2,.3,3\n", "--index", {"objectives": 3}, [[[0, 0.5, 1], [1, 0.4, 2], [2, 0.3, 3]]]),
        ("1,2\n3,4\n\n5,6\n", "--blank", {"blank": "skip"}, [[[1, 2], [3, 4], [5, 6]]]),
        ("1,2\n\n2,1\n\n3,0\n", "--blank", {"blank": "split"}, [[[1, 2]], [[2, 1]], [[3, 0]]]),
        ("1 2\n% next\n2 1\n", "--blank", {"blank": "split"}, [[[1, 2]], [[2, 1]]]),
        ("evaluations,error\n10,.5\n", "--columns", {"columns": [1, 2]}, [[[10, 0.5]]]),
        ("obj1,obj2,cost\n1,2,3\n", "--columns", {"objectives": 3}, [[[1, 2, 3]]]),
        ("1,2,,3,4\n", "--columns", {"columns": [4, 5]}, [[[3, 4]]]),
        ("A,1,2\nB,2,1\n", "--columns", {"columns": [2, 3]}, [[[1, 2], [2, 1]]]),
        ("0,1\n0.5,0.5\n1.0,0.0\n", "--header", {"header": True}, [[[0.5, 0.5], [1, 0]]]),
        ("0,1\n0.5,0.5\n1.0,0.0\n", "--header", {"header": False}, [[[0, 1], [0.5, 0.5], [1, 0]]]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(tmp_path, content, option, settled, expected):
    with pytest.raises(InputError, match=rf"front.txt:\d: .*{option}"):
        read(tmp_path, content)
    assert read(tmp_path, content, **settled) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n3 4 5\n", ":2: 3 values, where line 1 has 2"),
        ("a,b\n1,2\n3,oops\n", ":3: 'oops' is not a number"),
        ("0.5,oops\n3,4\n", ":1: 'oops' is not a number"),
        ("a,b,c\nx,y,2\n1,2,3\n", ":2: 'x' is not a number"),
        ("a b\nNA NA\n1 2\n", ":2: 'NA' is not a number"),
        ("a,b,c\n,2,3\n,5,6\n", ":2: a cell is empty"),
        ("a,b\n0,5,1,25\n", ":2: commas seem to mark both"),
        ("1,2\nNaN,4\n", ":2: 'NaN' is not a finite number"),
        ("nan nan\n1 2\n", ":1: 'nan' is not a finite number"),
        ("1;2\n#N/A;4\n", ":2: '#N/A' is not a number"),
        ("1,2,3\n4,,6\n", ":2: a cell is empty"),
        ("0,5;1\n0.25;2\n", ":2: '0.25' is not a number"),
        ("design,a,b\nx,,\ny,1,2\nz,2,1\n", ":2: a cell is empty"),
        ("a,b,c\n1,2,3 kg\n", ":2: '3 kg' is not a number"),
        ("design a b\ncast iron 1 2\nsteel 2 1\nbrass 3 0\n", ":2: 4 values under 3 names"),
        ("seed,f1,f2\n1,1,2\n,2,1\n", ":3: a cell is empty"),
        ("1\n2\n", ":1: 1 column for two or more objectives"),
        ("f1,f2\n", "no row of numbers"),
        (b"PK\3\4\0\0" + bytes(range(200)), "not a text file"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize("seed", range(150))
def test_any_mix_of_habits_reads_back_exactly(tmp_path, seed):
    rng = random.Random(seed)
    width = rng.randint(2, 5)
    points = [[rng.gauss(0, 1) * 10 ** rng.randint(-12, 12) for _ in range(width)] for _ in range(rng.randint(1, 6))]
    separator = rng.choice([",", ", ", ";", "\t", " ", "   ", "|"])
    indexed = rng.random() < 0.3
    mark = rng.choice(".,") if "," not in separator else "."
    quote, tail = rng.choice(["", "", '"']), rng.choice(["", separator])
    lines = [
        separator.join([str(i)] * indexed + [quote + repr(value).replace(".", mark) + quote for value in row]) + tail
        for i, row in enumerate(points)
    ]
    if indexed or rng.random() < 0.5:
        lines.insert(0, separator.join(["Index"] * indexed + [f"Ziel{i}" for i in range(width)]))
    text = rng.choice(["\n", "\r\n", "\r"]).join(
        rng.choice([[], ["Ergebnisse für 2024", ""]]) + lines + rng.choice([[], ["", ""]])
    )
    assert read(tmp_path, text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))) == [points]


@pytest.mark.slow
def test_score(tmp_path):
    runs = write(tmp_path / "runs.dat", "1 2\n2 1\n4 0\n\n4 4\n")
    front = write(tmp_path / "front.csv", "0;1\n1;0\n")
    done = cli(
        "score", runs, "--indicator", "hv", "--indicator", "epsilon", "--front", front, "--reference", "3,3", "--json"
    )
    assert json.loads(done.stdout) == [
        {"file": str(runs), "set": number, "indicator": name, "value": value}
        for name, number, value in (("hv", 1, 3), ("hv", 2, 0), ("epsilon", 1, 1), ("epsilon", 2, 4))
    ]
    assert "set 2: no point is inside the reference box" in done.stderr
    assert (
        "runs.dat:1: 2 columns for 3 objectives"
        in cli("score", runs, "--indicator", "igd", "--problem", "dtlz2", status=2).stderr
    )
    assert (
        "such as 1,3"
        in cli("score", runs, "--indicator", "igd", "--front", front, "--maximise", "1.2", status=2).stderr
    )
    assert "give --front or --problem" in cli("score", runs, "--indicator", "igd", status=2).stderr


@pytest.mark.slow
def test_optimal_plots(tmp_path):
    done = cli("optimal", "dtlz1", "--points", "3", "--indicator", "hv", "--out", tmp_path / "best.png")
    # Scaled, the points are (0.2, 0.8), (0.5, 0.5) and (0.8, 0.2): at the reference 1.1, 0.3·(0.3 + 0.6 + 0.9).
    assert "hv = 0.54\n" in done.stdout and (tmp_path / "best.png").read_bytes().startswith(b"\x89PNG")


def test_an_empty_line_under_a_header_splits_only_when_asked_and_the_read_says_so(tmp_path):
    path = tmp_path / "front.txt"
    path.write_text("f1 f2\n1 2\n\n2 1\n")
    assert [len(read_sets(path, blank=blank)) for blank in (None, "skip", "split")] == [1, 1, 2]
    said = cli("score", path, "--indicator", "hv", "--reference", "3,3").stderr
    assert "1 gap between rows did not end a set (see --blank)" in said
