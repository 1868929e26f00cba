"""Runs written to SQLite in bulk, against MLflow's own client."""

import contextlib
import math
import shutil
import sqlite3

import pytest

from moosweep._tracking import book
from moosweep._tracking.book import Book, Record
from moosweep._tracking.client import connected
from moosweep._tracking.target import Target

CURVES = {"igd": [(10, 0.5), (30, 0.125), (20, 0.25), (30, 0.125)], "hv": [(10, math.inf)]}
RECORDS = [
    Record("a", "it's a run", {"kind": "'); DROP TABLE runs"}, {"p+q": "x" * 7000, "seed": "1"}, CURVES, seconds=2.5),
    Record("b", "failed", {}, status="FAILED"),
    Record("c", "parent", {}, series={"runs": [(30, 1)]}, status="RUNNING", revisable=True),
]


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    home = tmp_path_factory.mktemp("empty")
    with connected(Target(None, home)):
        return home


def contents(target):
    """Every row of every table that has a run's id, with the run's name in place of that id and no folder."""
    with contextlib.closing(sqlite3.connect(target.database)) as database:
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        rows = [f"{table} {row}" for table in tables for row in database.execute(f'SELECT * FROM "{table}"')]
        names = dict(database.execute("SELECT run_uuid, name FROM runs"))
    return sorted(
        row.replace(run, name).replace(str(target.home), "")
        for row in rows
        for run, name in names.items()
        if run in row
    )


def logged(empty, home, how):
    target = Target(None, shutil.copytree(empty, home))
    with connected(target) as client:
        how(Book(client, target, "study", "owner"), target)
    return contents(target)


def one_by_one(runs, target):
    for record in RECORDS:
        runs.put(record)


def test_bulk_rows_are_those_of_the_client(empty, tmp_path, monkeypatch):
    def in_bulk(runs, target):
        client, runs.client = runs.client, None  # so that nothing can fall back on it
        runs.put_all(RECORDS)
        Book(client, target, "study", "owner").put_all(RECORDS)

    monkeypatch.setattr(book, "_now", lambda: 1_000_000)
    expected = logged(empty, tmp_path / "client", one_by_one)
    assert len(expected) > 20 and logged(empty, tmp_path / "bulk", in_bulk) == expected


def test_tables_that_refuse_the_rows_are_left_to_the_client(empty, tmp_path, monkeypatch):
    def refused(runs, target):
        with contextlib.closing(sqlite3.connect(target.database)) as database:
            database.execute(
                "CREATE TRIGGER fussy BEFORE INSERT ON latest_metrics WHEN (SELECT count(*) FROM runs) = 3 "
                "AND NEW.key = 'igd' BEGIN SELECT RAISE(ABORT, 'no'); END"
            )
        runs.put_all(RECORDS)

    monkeypatch.setattr(book, "_now", lambda: 1_000_000)
    assert logged(empty, tmp_path / "refused", refused) == logged(empty, tmp_path / "client", one_by_one)
