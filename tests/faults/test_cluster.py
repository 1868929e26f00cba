"""A Ray cluster of several nodes on loopback."""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import yaml

import moosweep
import moosweep_problems
from support import (
    COMMAND,
    ROOT,
    assert_mlflow_agrees,
    assert_same_results,
    cli,
    free_port,
    listening,
    started,
    wait_until,
    write,
)

RAY = [sys.executable, "-m", "ray.scripts.scripts"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
# As ray.cluster_utils adds a node. `ray start --address` refuses to join a cluster that is confined to loopback.
WORKER = """
import sys, time
from ray._private.node import Node
from ray._private.parameter import RayParams

ports = {"min_worker_port": 0, "max_worker_port": 0, "dashboard_agent_listen_port": 0}
settings = RayParams(gcs_address=sys.argv[1], num_cpus=1, object_store_memory=100_000_000, no_monitor=True, **ports)
node = Node(settings, head=False)
print("joined", flush=True)
time.sleep(3600)
"""


class Cluster(contextlib.ExitStack):
    def __init__(self, home):
        super().__init__()
        self.home, self.port, self.dashboard = home, free_port(), free_port()
        self.address = f"127.0.0.1:{self.port}"
        (home / "ray_bootstrap_config.yaml").write_text("{}")  # or the dashboard probes for a cloud
        self.environment = {
            **os.environ,
            "HOME": str(home),
            "RAY_AUTH_TOKEN": secrets.token_hex(16),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
            "RAY_health_check_initial_delay_ms": "0",
            "RAY_health_check_period_ms": "1000",
            "RAY_health_check_failure_threshold": "3",
        }
        self.temporary = self.enter_context(
            tempfile.TemporaryDirectory(prefix="ray", dir="/tmp", ignore_cleanup_errors=True)
        )

    def head(self, *options, **environment):
        ports = {
            "port": self.port,
            "dashboard-port": self.dashboard,
            "dashboard-agent-listen-port": free_port(),
            "ray-client-server-port": free_port(),
        }
        command = [
            *RAY,
            "start",
            "--head",
            "--block",
            "--num-cpus=0",
            "--object-store-memory=100000000",
            f"--temp-dir={self.temporary}",
            *options,
        ]
        command += [f"--{name}={port}" for name, port in ports.items()]
        self.enter_context(started(command, env={**self.environment, **environment}, **QUIET))
        wait_until(lambda: listening(ports["dashboard-agent-listen-port"]))

    @contextlib.contextmanager
    def worker(self, **environment):
        command = [sys.executable, "-c", WORKER, self.address]
        with started(command, env={**self.environment, **environment}, stdout=subprocess.PIPE) as node:
            assert "joined\n" in node.stdout
            yield

    def driver(self, sweep, out, *options):
        return started(
            [*COMMAND, "run", sweep, "--out", out, "--address", self.address, *options],
            env=self.environment,
            stderr=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
        )


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("home")) as made:
        made.head()
        yield made


def workers_seen(control):
    return {line.split()[1] for line in (control / "starts").read_text().splitlines()}


def test_nodes_join_and_vanish_in_mid_sweep(cluster, steered, control, tmp_path):
    out = tmp_path / "out"
    (control / "hold").write_text("4")
    with cluster.driver(steered[0], out) as driver, contextlib.ExitStack() as doomed:
        doomed.enter_context(cluster.worker(CONTROL=str(control)))
        wait_until(lambda: (out / "runs").exists())
        with cluster.worker(CONTROL=str(control)):
            wait_until(lambda: len(workers_seen(control)) == 2)
            doomed.close()
            (control / "hold").unlink()
            assert driver.wait(100) == 0, driver.stderr.read()
    assert moosweep.load(out).runs()["node"].nunique() == 2
    assert_same_results(out, steered[1])
    assert_mlflow_agrees(out)


def test_training_a_job_and_a_node_with_other_code(cluster, steered, control, tmp_path):
    other = shutil.copytree(
        Path(moosweep_problems.__file__).parent,
        tmp_path / "other" / "moosweep_problems",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    with (other / "_zdt.py").open("a") as file:
        file.write("# changed\n")
    job = shutil.copytree(steered[0].parent, tmp_path / "job", ignore=shutil.ignore_patterns("undisturbed"))
    write(
        job / "sweep.yaml",
        steered[0].read_text().replace("[steered]", "[steered, bibea]") + "resources: {cpus: 1, memory: 50 MB}\n",
    )
    with cluster.worker(PYTHONPATH=str(other.parent)):
        with cluster.driver(job / "sweep.yaml", tmp_path / "refused", "--no-tracking") as driver:
            assert driver.wait(100) == 2, driver.stderr.read()
            assert "has other code than the driver in moosweep_problems" in driver.stderr.read()
        (control / "hold").write_text("0")
        with cluster.worker(CONTROL=str(control)), cluster.worker(CONTROL=str(control)):
            with cluster.driver(steered[0], tmp_path / "warm-up", "--no-tracking") as driver:
                wait_until(lambda: len(workers_seen(control)) == 2)
                (control / "hold").unlink()
                assert driver.wait(100) == 0
            submit = [
                *RAY,
                "job",
                "submit",
                f"--address=http://127.0.0.1:{cluster.dashboard}",
                f"--working-dir={job}",
                "--",
            ]
            done = subprocess.run(
                [*submit, *COMMAND, "run", "sweep.yaml", "--out", "out", "--no-tracking"],
                env=cluster.environment,
                capture_output=True,
                text=True,
                timeout=200,
            )
    assert done.returncode == 0 and "so it gets no work" in done.stdout, done.stdout + done.stderr
    out = cluster.home / "moosweep-results" / "out"
    [prepared] = (out / "prepared").iterdir()
    assert len(json.loads(prepared.read_text())["nodes"]) == moosweep.load(out).runs()["node"].nunique() == 2
    cli("run", job / "sweep.yaml", "--out", tmp_path / "laptop", "--no-tracking")
    assert_same_results(out, tmp_path / "laptop")
    assert moosweep.load(out).prepared("bibea") == moosweep.load(tmp_path / "laptop").prepared("bibea")


def test_pending_work_grows_a_cluster_from_nothing(steered, tmp_path):
    kinds = {"ray.head.default": {"CPU": 0}, "worker": {"CPU": 1, "object_store_memory": 100_000_000}}
    config = {
        "cluster_name": "fake",
        "max_workers": 2,
        "upscaling_speed": 4,
        "idle_timeout_minutes": 5,
        "auth": {},
        "docker": {},
        "head_node_type": "ray.head.default",
        "provider": {
            "type": "fake_multinode",
            "use_node_id_as_ip": True,
            "disable_node_updaters": True,
            "disable_launch_config_check": True,
        },
        "available_node_types": {
            name: {"resources": own, "node_config": {}, "min_workers": 0, "max_workers": 2 * own["CPU"]}
            for name, own in kinds.items()
        },
        "file_mounts": {},
        "cluster_synced_files": [],
        "file_mounts_sync_continuously": False,
        "rsync_exclude": [],
        "rsync_filter": [],
        **{
            f"{name}_commands": []
            for name in ("initialization", "setup", "head_setup", "worker_setup", "head_start_ray", "worker_start_ray")
        },
    }
    with Cluster(tmp_path) as cluster:
        config["provider"]["gcs_address"] = cluster.address
        cluster.head(
            f"--autoscaling-config={write(tmp_path / 'fake.yaml', yaml.safe_dump(config))}",
            RAY_FAKE_CLUSTER="1",
            AUTOSCALER_UPDATE_INTERVAL_S="1",
        )
        with cluster.driver(steered[0], tmp_path / "out", "--no-tracking") as driver:
            assert driver.wait(100) == 0, driver.stderr.read()
    assert_same_results(tmp_path / "out", steered[1])


def test_a_cluster_that_is_not_there(steered, tmp_path):
    assert (
        "could not join"
        in cli(
            "run", steered[0], "--out", tmp_path, "--address", f"127.0.0.1:{free_port()}", "--no-tracking", status=2
        ).stderr
    )


def test_cluster_yaml_is_valid_and_closed():
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = prepare_config(yaml.safe_load((ROOT / "cluster.yaml").read_text()))
    validate_config(config)
    commands = " ".join(command for key, listed in config.items() if key.endswith("_commands") for command in listed)
    assert "0.0.0.0" not in commands and "ray-wheels" not in commands and "security_group" not in config["provider"]
    assert all("RAY_AUTH_MODE=token" in config[f"{role}_start_ray_commands"][-1] for role in ("head", "worker"))
    assert (
        set(config["available_node_types"]) == {"head", "spot"}
        and config["available_node_types"]["spot"]["min_workers"] == 0
    )


def test_the_users_files_reach_a_node_without_them_and_another_pymoo_is_refused(cluster, tmp_path):
    study, out = tmp_path / "study", tmp_path / "out"
    write(study / "lib" / "far.py", "def line(X, total): return X * [1, -1] + [0, total]\n")
    write(study / "path" / "space" / "totals.py", "FILE = 'total.txt'\n")
    write(study / "own" / "data" / "total.txt", "7")
    plugin = """
        import importlib, sys
        from pathlib import Path
        import moosweep
        HERE = Path(__file__).parent
        sys.path.append(str(HERE.parent / "lib"))
        from space.totals import FILE
        TOTAL = float((HERE / "data" / FILE).read_text())

        @moosweep.register_problem("line")
        def line():
            return moosweep.Problem(lambda X: importlib.import_module("far").line(X, TOTAL), [0], [1], 2)
    """
    write(study / "own" / "mine.py", plugin)
    text = "{plugins: [own/mine.py], algorithms: ['pymoo:nsga2'], problems: [line], seeds: 1, evaluations: 9}"
    sweep = write(study / "sweep.yaml", text)
    write(tmp_path / "older" / "pymoo-0.1.dist-info" / "METADATA", "Name: pymoo\nVersion: 0.1\n")
    command = [*COMMAND, "run", sweep, "--out", out, "--address", cluster.address, "--no-tracking"]
    options = {"env": {**cluster.environment, "PYTHONPATH": str(study / "path")}, "stderr": subprocess.PIPE}
    with cluster.worker(PYTHONPATH=str(tmp_path / "older")), started(command, **options) as driver:
        assert driver.wait(100) == 2 and "has other code than the driver in pymoo" in driver.stderr.read()
    (out / "moosweep.json").unlink()
    with started(command, **options) as driver:
        wait_until((out / "moosweep.json").exists)  # it has planned
        shutil.rmtree(study)
        with cluster.worker():
            assert driver.wait(100) == 0, driver.stderr.read()
    assert moosweep.load(out).fronts("pymoo:nsga2", "line")[1].sum(axis=1) == pytest.approx(7)
