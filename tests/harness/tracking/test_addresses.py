"""Tracking URIs, and the folders that MLflow's file goes to."""

import sqlite3
from pathlib import Path
from types import SimpleNamespace

import pytest

from moosweep._core.errors import InputError
from moosweep._store.folder import Folder
from moosweep._system.digest import digest
from moosweep._tracking.backend.addresses import scrubbed, sqlite_uri, without_secrets
from moosweep._tracking.backend.home import home_of
from moosweep._tracking.backend.target import Target


@pytest.mark.parametrize("name", ["résultats (1)", "100%25 sure?", "a#b & c@d:e"])
@pytest.mark.parametrize("locks", [True, False])
def test_sqlalchemy_opens_the_very_file(tmp_path, name, locks):
    import sqlalchemy

    (tmp_path / name).mkdir()
    uri = sqlite_uri(tmp_path / name / "mlflow.db", locks)
    with sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool).begin() as connection:
        connection.exec_driver_sql("CREATE TABLE mine (x)")
    assert [path.relative_to(tmp_path) for path in tmp_path.rglob("*")] == [Path(name), Path(name, "mlflow.db")]
    assert sqlite3.connect(tmp_path / name / "mlflow.db").execute("SELECT * FROM mine").fetchall() == []
    assert Path(sqlalchemy.make_url(uri).database).parent in (Path(), tmp_path / name)  # which MLflow makes


def test_a_relative_file_is_in_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert Target.chosen(Folder(tmp_path / "out"), "sqlite:///mlflow.db").uri == f"sqlite:///{tmp_path}/mlflow.db"


@pytest.mark.parametrize(
    "uri", ["arn:aws:sagemaker:eu-west-1:123:mlflow-tracking-server/x", "azureml://a/b", "databricks", "databricks://p"]
)
def test_mlflow_judges_other_schemes(tmp_path, uri):
    assert Target.chosen(Folder(tmp_path), uri).uri == uri


@pytest.mark.parametrize("uri", ["localhost:5000", "me:hunter2@localhost:5000", "mlruns", "/mlruns", "file:///mlruns"])
def test_slips_are_refused_before_anything_runs(tmp_path, uri):
    with pytest.raises(InputError, match="neither a server") as refusal:
        Target.chosen(Folder(tmp_path), uri)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("uri", "shown"),
    [
        ("https://me:hunter2@host:5000/base", "https://host:5000/base"),
        ("https://hunter2@host", "https://host"),
        ("postgresql+psycopg://me:hunter2/@#x@host/db", "postgresql+psycopg://host/db"),
        ("postgresql://host/db?user=me&password=hunter2&a=b", "postgresql://host/db?user=me&password=SECRET&a=b"),
        ("s3://key:a+b/hunter2@bucket/runs?region=x", "s3://bucket/runs?region=x"),
        ("sqlite:////home/me@lab/mlflow.db", "sqlite:////home/me@lab/mlflow.db"),
    ],
)
def test_secrets_are_not_shown(uri, shown):
    assert without_secrets(uri) == shown
    assert scrubbed(f"cannot open {uri}", uri) == f"cannot open {shown}"
    assert ("hunter2" in scrubbed("invalid port 'hunter2'", uri)) == ("hunter2" not in uri)


def test_a_bucket_has_one_cache_and_finds_that_of_the_first_release(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    old = tmp_path / "moosweep" / digest("s3://key:secret@bucket/runs")
    old.mkdir(parents=True)
    (old / "mlflow.db").touch()
    addresses = ["s3://key:secret@bucket/runs/?region=x", "s3://new:other@bucket/runs", "s3://bucket/runs?scheme=http"]
    [home] = {home_of(SimpleNamespace(address=address)) for address in addresses}
    assert home.name == digest("s3://bucket/runs") and (home / "mlflow.db").exists()
