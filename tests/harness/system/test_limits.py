"""How much of a machine a process may use, and addresses in messages."""

import os

import pytest

from moosweep._core.memory import free_memory
from moosweep._system import cgroups as _cgroups
from moosweep._system.cores import available_cores
from moosweep._system.secrets import masked
from support import write

VERSION_1 = "4:memory:/job/step\n3:cpu,cpuacct:/job/step\n1:name=systemd:/\n"


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/\n", {"cpu.max": "350000 100000"}, 3),
        ("0::/\n", {"cpu.max": "max 100000"}, 64),
        ("0::/job/step\n", {"job/cpu.max": "400000 100000", "job/step/cpu.max": "max 100000"}, 4),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),  # in a container
        (VERSION_1, {"cpu/job/cpu.cfs_quota_us": "25000", "cpu/job/cpu.cfs_period_us": "50000"}, 1),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_quota_counts_under_either_version_of_cgroups(tmp_path, monkeypatch, membership, files, cores):
    memory = {"memory.max": "9000", "memory.stat": "anon 1000\nfile 7000"}
    if membership == VERSION_1:
        memory = {"memory/job/memory.limit_in_bytes": "9000", "memory/job/memory.stat": "rss 5\ntotal_rss 1000"}
    for name, text in (files | memory).items():
        write(tmp_path / name, text)
    monkeypatch.setattr(_cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(_cgroups, "MEMBERSHIP", write(tmp_path / "membership", membership))
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    assert (available_cores(), free_memory()) == (cores, 8000)


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("s3://key:hush@bucket/a@b?region=x", "s3://KEY:SECRET@bucket/a@b?region=x"),
        ("--out=s3://key:h/u+s@h@bucket", "--out=s3://KEY:SECRET@bucket"),
        ("s3://key:12/34@bucket/a", "s3://KEY:SECRET@bucket/a"),
        ("s3://bucket/a?secret_key=hush&scheme=http", "s3://bucket/a?secret_key=SECRET&scheme=http"),
        ("s3://bucket/a:b@c?endpoint_override=host:9000", None),
        ("https://token@host:5000/a", "https://KEY:SECRET@host:5000/a"),
        ("postgresql://me:12/ab@host/db", "postgresql://KEY:SECRET@host/db"),
        ("http://host:5000/a@b", None),
        ("results/12:30@home", None),
    ],
)
def test_only_secrets_are_masked(address, shown):
    assert masked(address) == (shown or address)
