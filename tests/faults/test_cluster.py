"""A Ray cluster of several nodes on loopback."""

import contextlib
import itertools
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
import stalling
from support import (
    COMMAND,
    PATIENCE,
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
# As ray.cluster_utils adds a node. `ray start --address` refuses to join a cluster that is confined to loopback.
WORKER = """
import sys, time
from ray._private.node import Node
from ray._private.parameter import RayParams

ports = {"min_worker_port": 0, "max_worker_port": 0, "dashboard_agent_listen_port": 0}
own = {"num_cpus": int(sys.argv[2]), "num_gpus": int(sys.argv[3]), "include_log_monitor": False}
settings = RayParams(gcs_address=sys.argv[1], object_store_memory=100_000_000, no_monitor=True, **ports, **own)
node = Node(settings, head=False)
print("joined", flush=True)
time.sleep(3600)
"""


class Cluster(contextlib.ExitStack):
    def __init__(self, home):
        super().__init__()
        self.home, self.port, self.dashboard = home, free_port(), free_port()
        self._starts = itertools.count(1)
        self.address = f"127.0.0.1:{self.port}"
        (home / "ray_bootstrap_config.yaml").write_text("{}")  # or the dashboard probes for a cloud
        self.environment = {
            **os.environ,
            "HOME": str(home),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(16),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
            "RAY_health_check_initial_delay_ms": "0",
            "RAY_health_check_period_ms": "1000",
            "RAY_health_check_failure_threshold": "3",  # a node that is only slow has ten seconds for each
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
            "runtime-env-agent-port": free_port(),  # or the client server asks for it, and a slow start ends the head
        }
        command = [
            *RAY,
            "start",
            "--head",
            "--block",
            "--num-cpus=0",
            "--include-log-monitor=false",
            "--object-store-memory=100000000",
            f"--temp-dir={self.temporary}",
            *options,
        ]
        command += [f"--{name}={port}" for name, port in ports.items()]
        agent = ports["dashboard-agent-listen-port"]
        self._head = self.enter_context(
            self._node(command, environment, lambda said: "block forever" in said and listening(agent))
        )

    def worker(self, cpus=1, gpus=0, **environment):
        def has_joined(said):
            assert self._head.poll() is None, "the head has ended"  # or the node would try for twelve minutes
            return "joined\n" in said

        return self._node([sys.executable, "-c", WORKER, self.address, cpus, gpus], environment, has_joined)

    @contextlib.contextmanager
    def _node(self, command, environment, is_up):
        """Ray gives a node's parts a fixed time to start, which a busy machine can miss. It is then started again."""
        for _ in range(3):
            log = self.home / f"node-{next(self._starts)}.log"
            options = {"env": {**self.environment, **environment}, "stderr": subprocess.STDOUT}
            with log.open("w") as output, started(command, stdout=output, **options) as node:
                wait_until(lambda: is_up(log.read_text()) or node.poll() is not None)  # noqa: B023
                if node.poll() is None:
                    yield node
                    return
        pytest.fail(f"the node did not start:\n{log.read_text()}")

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


def seeds_started(control):
    return [int(line.split()[0]) for line in (control / "starts").read_text().splitlines()]


def test_nodes_join_and_vanish_in_mid_sweep(cluster, steered, control, tmp_path):
    out = tmp_path / "out"
    (control / "hold").write_text("4")
    with cluster.driver(steered[0], out) as driver, contextlib.ExitStack() as doomed:
        doomed.enter_context(cluster.worker(CONTROL=str(control)))
        wait_until(lambda: (out / "runs").exists() and max(seeds_started(control)) > 4)
        with cluster.worker():  # which alone can make the runs that are held, one of them after it was lost
            doomed.close()
            assert driver.wait(PATIENCE) == 0, driver.stderr.read()
    assert moosweep.load(out).runs()["node"].nunique() == 2
    assert_same_results(out, steered[1])
    assert_mlflow_agrees(out)


def test_a_lost_node_repeats_only_what_the_journal_lacks(cluster, control, tmp_path):
    sweep, out = stalling.sweep_file(tmp_path, control), tmp_path / "out"
    with cluster.driver(sweep, out, "--no-tracking") as driver:
        with cluster.worker(CONTROL=str(control)):
            stalling.wait_for_the_journal(out)
        (control / "stall").unlink()
        with cluster.worker(CONTROL=str(control)):
            assert driver.wait(PATIENCE) == 0, driver.stderr.read()
    stalling.assert_resumed(out, control)


@pytest.mark.exhaustive
def test_a_node_whose_moosweep_has_other_modules_is_refused(cluster, steered, tmp_path):
    write(tmp_path / "older" / "moosweep" / "__init__.py", "")
    with (
        cluster.worker(PYTHONPATH=str(tmp_path / "older")),
        cluster.driver(steered[0], tmp_path / "out", "--no-tracking") as driver,
    ):
        assert driver.wait(PATIENCE) == 2, driver.stderr.read()
        assert "has other code than the driver in moosweep," in driver.stderr.read()
    assert moosweep.load(tmp_path / "out").failures().empty


def test_training_a_job_and_a_node_with_other_code(cluster, steered, tmp_path):
    other = shutil.copytree(
        Path(moosweep_problems.__file__).parent,
        tmp_path / "other" / "moosweep_problems",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    with (other / "__init__.py").open("a") as file:
        file.write("# changed\n")
    job = shutil.copytree(steered[0].parent, tmp_path / "job", ignore=shutil.ignore_patterns("undisturbed"))
    # Only the node with other code has room for two CPUs, so the runs go there, whatever Ray prefers.
    text = steered[0].read_text().replace("[steered]", "[steered, bibea]") + "resources: {cpus: 2, memory: 50 MB}\n"
    write(job / "sweep.yaml", text)
    submit = [*RAY, "job", "submit", f"--address=http://127.0.0.1:{cluster.dashboard}", f"--working-dir={job}", "--"]
    with cluster.worker(cpus=2, PYTHONPATH=str(other.parent)):
        with cluster.driver(job / "sweep.yaml", tmp_path / "refused", "--no-tracking") as driver:
            assert driver.wait(PATIENCE) == 2, driver.stderr.read()
            assert "has other code than the driver in moosweep_problems" in driver.stderr.read()
        command = [*submit, *COMMAND, "run", "sweep.yaml", "--out", "out", "--no-tracking"]
        with cluster.worker(), started(command, env=cluster.environment, stdout=subprocess.PIPE) as submitted:
            assert any("so it gets no work" in line for line in submitted.stdout)
            with cluster.worker(cpus=2):
                assert submitted.wait(PATIENCE) == 0, submitted.stdout.read()
    out = cluster.home / "moosweep-results" / "out"
    assert moosweep.load(out).runs()["node"].nunique() == 1
    cli(
        "run",
        write(job / "sweep.yaml", text.replace("cpus: 2", "cpus: 1")),
        "--out",
        tmp_path / "laptop",
        "--no-tracking",
    )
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
            assert driver.wait(PATIENCE) == 0, driver.stderr.read()
    assert_same_results(tmp_path / "out", steered[1])


def test_a_cluster_that_is_not_there(steered, tmp_path):
    assert (
        "could not join"
        in cli(
            "run", steered[0], "--out", tmp_path, "--address", f"127.0.0.1:{free_port()}", "--no-tracking", status=2
        ).stderr
    )


@pytest.mark.exhaustive
def test_what_no_node_can_hold_is_said_and_then_runs_on_one_that_can(cluster, steered, tmp_path):
    text = steered[0].read_text().replace("40", "2") + "resources: {cpus: 3, gpus: 1}\n"
    sweep, out = write(steered[0].with_name("large.yaml"), text), tmp_path / "out"
    with cluster.worker(), cluster.driver(sweep, out, "--no-tracking") as driver:
        awaited = "Each run asks for 3 CPUs, and the most that a node has is 1 CPU; waiting for a node"
        assert any(awaited in line for line in driver.stderr)
        with cluster.worker(cpus=3, gpus=1):
            assert driver.wait(PATIENCE) == 0
    assert moosweep.load(out).scores().equals(moosweep.load(steered[1]).scores()[:2])


def test_local_and_joined_sweeps_in_one_process(cluster, steered, tmp_path):
    """The cluster's token is known only while it is joined, so that the local sweeps have another."""
    steps = f"""
        import os, moosweep
        token = {{name: os.environ.pop(name) for name in ("RAY_AUTH_TOKEN", "RAY_AUTH_MODE")}}
        for out in ("local", "joined", "local again"):
            os.environ.update(token if out == "joined" else {{}})
            address = {cluster.address!r} if out == "joined" else None
            moosweep.run({str(steered[0])!r}, out, address=address, tracking=False)
            for name in token:
                os.environ.pop(name, None)
    """
    with cluster.worker():
        command = [sys.executable, write(tmp_path / "script.py", steps)]
        subprocess.run(command, cwd=tmp_path, env=cluster.environment, check=True, timeout=PATIENCE)
    for out in ("local", "joined", "local again"):
        assert_same_results(tmp_path / out, steered[1])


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
        assert driver.wait(PATIENCE) == 2 and "has other code than the driver in pymoo" in driver.stderr.read()
    (out / "moosweep.json").unlink()
    with started(command, **options) as driver:
        wait_until((out / "moosweep.json").exists)  # it has planned
        shutil.rmtree(study)
        with cluster.worker():
            assert driver.wait(PATIENCE) == 0, driver.stderr.read()
    assert moosweep.load(out).fronts("pymoo:nsga2", "line")[1].sum(axis=1) == pytest.approx(7)
