"""Random tables in every accepted spelling read back exactly, and damaged files give an answer or a clear error."""

import bz2
import gzip
import io
import json
import lzma
import random
import warnings
import zipfile

import numpy as np
import pytest

from moosweep import InputError, read_sets
from samples import COCO, IOH, MOEA_4, MOEA_5, OPTUNA, PLATYPUS, matlab, npz, workbook, zipped

WORDS = ["steel", "cast iron", "a;b", "c,d", "Höhe", 'the "best"', "x|y", "two\nlines", "1to2"]


def random_sets(rng, most=3):
    width = rng.randint(2, 5)
    kinds = [
        lambda: rng.gauss(0, 1) * 10 ** rng.randint(-12, 12),
        lambda: float(rng.randint(2, 9999)),
        lambda: round(rng.uniform(2, 50), rng.choice([1, 2, 4])),
    ]
    draws = [rng.choice(kinds) for _ in range(width)]
    sets = [[[draw() for draw in draws] for _ in range(rng.randint(1, 5))] for _ in range(rng.randint(1, most))]
    return sets, width


def headed_table(rng, sets, width):
    """Rows of values under a header, with the objectives among other columns, and the sets told apart by a column."""
    names = rng.choice(
        [
            [f"f{i + 1}" for i in range(width)],
            [f"F{i}" for i in range(width)],
            [f"obj_{i + 1}" for i in range(width)],
            ["mass", "total cost", "Höhe (m)", "time", "drag; wet"][:width],
        ]
    )
    others = {
        "design": lambda run, row: rng.choice(WORDS),
        "material": lambda run, row: rng.choice(WORDS),
        "date": lambda run, row: f"2024-05-{row + 10}",
        "generation": lambda run, row: 100,
        "x1": lambda run, row: rng.random(),
        "algorithm": lambda run, row: "MOEA/D",
    }
    extra = {name: others[name] for name in rng.sample(list(others), rng.randint(0, 4))}
    if len(sets) > 1 or rng.random() < 0.3:
        extra[rng.choice(["seed", "Run", "set"])] = lambda run, row: 10 * run + 5
    header = list(names)
    for name in extra:
        header.insert(rng.randint(0, len(header)), name)
    rows = [
        [extra[name](run, row) if name in extra else point[names.index(name)] for name in header]
        for run, members in enumerate(sets)
        for row, point in enumerate(members)
    ]
    units = [["[kg]" if name in names else "" for name in header]] * (rng.random() < 0.3)
    if rng.random() < 0.3:
        return [[rng.choice(["", "index"]), *header], *[["", *own] for own in units]], [
            [i, *row] for i, row in enumerate(rows)
        ]
    return [header, *units], rows


def speller(rng, separator):
    mark, always = rng.choice(".,"), rng.random() < 0.2
    bare = rng.random() < 0.5

    def cell(value):
        if isinstance(value, str):
            quoted = always or any(sign in value for sign in f'"\n{separator.strip() or separator[0]}')
            return '"' + value.replace('"', '""') + '"' if quoted or (not value and not separator.strip(" ")) else value
        text = (repr(value).removesuffix(".0") if bare else repr(value)).replace(".", mark)
        return f'"{text}"' if always or ("," in text and "," in separator) else text

    return lambda row: separator.join(map(cell, row))


def encoded(rng, lines):
    text = "\n".join(lines + rng.choice([[], [""], ["", ""]])).replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]))
    return rng.choice([bytes, bytes, gzip.compress, bz2.compress, zipped])(data)


def read(tmp_path, data, **options):
    (tmp_path / "front").write_bytes(data)
    return [points.tolist() for points in read_sets(tmp_path / "front", **options)]


def test_tables_with_a_header(tmp_path):
    for seed in range(600):
        rng = random.Random(seed)
        sets, width = random_sets(rng)
        above, rows = headed_table(rng, sets, width)
        title = rng.choice([[], ["Ergebnisse für 2024", ""], ["# made on 1 May"], ["Run 3"]])
        lines = title + list(map(speller(rng, rng.choice([",", ", ", ";", "\t", " ", "|"])), above + rows))
        assert read(tmp_path, encoded(rng, lines), objectives=rng.choice([None, width])) == sets, (seed, lines)


def test_tables_without_one(tmp_path):
    for seed in range(400):
        rng = random.Random(seed)
        sets, _ = random_sets(rng)
        separator = rng.choice([",", ", ", ";", "\t", " ", "   ", "|"])
        spell, tail = speller(rng, separator), rng.choice(["", separator])
        gaps = [["# next"], ["#", ""]] + [[""], ["", "", ""]] * (not separator.strip())
        gap = rng.choice(gaps)
        lines = [line for members in sets for line in [*(spell(point) + tail for point in members), *gap]]
        assert read(tmp_path, encoded(rng, lines)) == sets, (seed, lines)


def test_workbooks_and_arrays(tmp_path):
    for seed in range(25):
        rng = random.Random(seed)
        sets, width = random_sets(rng)
        sets = [[[float(f"{value:.15g}") for value in point] for point in members] for members in sets]  # as Excel does
        above, rows = headed_table(rng, sets, width)
        assert read(tmp_path, workbook(results=above + rows)) == sets, seed
        doubled = [members * 2 for members in sets]
        for save in (npz, matlab):
            assert read(tmp_path, save(**{f"run{i}": own for i, own in enumerate(doubled)})) == doubled, seed
        assert read(tmp_path, json.dumps(sets).encode()) == sets, seed


def npy(values):
    file = io.BytesIO()
    np.save(file, values)
    return file.getvalue()


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        words = [b",", b";", b"\n", b"\t", b" ", b'"', b"#", b"%", b"//", b"0,1\n", b"nan", b"1e999", b"-", b"\xff"]
        match rng.randrange(6):
            case 0:
                data[at : at + 1] = rng.randbytes(1)
            case 1:
                data[at : at + 1] = bytes([rng.randrange(20)])
            case 2:
                data[at:at] = rng.choice(words)
            case 3:
                del data[at : at + rng.choice([1, 1, 8, 40])]
            case 4:
                data[at:at] = data[other : other + rng.randint(1, 30)]
            case _:
                del data[max(at, other) :]
    return bytes(data)


def with_a_member_mutated(rng, data):
    """An archive whose checksums are right, so that the damage reaches the reader of its contents."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice([name for name in members if "theme" not in name and "docProps" not in name])
    return zipped(members={**members, name: mutated(rng, members[name])})


POINTS = np.array([[1.5, 4], [2, 3], [3, 1]])
SAMPLES = {
    "csv": lambda: b'Title\nalgorithm,seed,design,f1,f2\n,,,kg,m\nA,1,"a,b",1.5,4\n\nB,2,c,2,3\n',
    "pandas": lambda: b"0,1\n0.5,0.5\n1,0\n0,1\n2,3\n",
    "commas": lambda: ";a;b\n0;1,5;1.234,5\n1;2,25;3\n2;3;4\n".encode("utf-16"),
    "moocore": lambda: b"# f1 f2\n1 2\n2 1\n\n3 4\n# next\n5 6\n",
    "coco": COCO.encode,
    "ioh": IOH.encode,
    "moea 4": MOEA_4.encode,
    "moea 5": MOEA_5.encode,
    "optuna": OPTUNA.encode,
    "platypus": lambda: json.dumps(PLATYPUS).encode(),
    "json": lambda: b'{"a": [[[1, 2], [3, 4]], [[5, 6], [7, 8]]], "f1": [1, 2]}',
    "gzip": lambda: gzip.compress(IOH.encode(), mtime=0),
    "xz": lambda: lzma.compress(IOH.encode(), preset=0),
    "npy": lambda: npy(POINTS),
    "npz": lambda: npz(F=POINTS, X=POINTS),
    "matlab": lambda: matlab(F=POINTS, note="text", cell=np.array([[1], [2, 3]], object)),
    "matlab 7": lambda: matlab(do_compression=True, F=POINTS),
    "matlab 4": lambda: matlab(format="4", F=POINTS),
    "xlsx": lambda: workbook(a=[["mass", "cost"], *POINTS.tolist()]),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file_gives_an_answer_or_a_clear_error(tmp_path, kind, rounds=120):
    sample, path, refused = SAMPLES[kind](), tmp_path / "front.mat", 0
    for seed in range(rounds):
        rng = random.Random(seed)
        inside = sample.startswith(b"PK") and seed % 2
        path.write_bytes((with_a_member_mutated if inside else mutated)(rng, sample))
        options = rng.choice([{}, {}, {"objectives": 2}, {"columns": [1, 2]}, {"header": True, "index": True}])
        try:
            with warnings.catch_warnings(action="error"):
                sets = read_sets(path, **options)
        except InputError as error:
            assert str(path) in str(error) and str(error).isprintable(), seed
            refused += 1
        else:
            assert len({points.shape[1] for points in sets}) == 1 and sets[0].shape[1] > 1, seed
            assert all(points.dtype == np.float64 and np.isfinite(points).all() for points in sets), seed
    assert refused
