"""The files for Ray's cluster launcher, and their steps on two "machines": two SSH servers with a home each."""

import contextlib
import getpass
import json
import os
import platform
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from fnmatch import fnmatch
from pathlib import Path

import psutil
import pytest
import yaml

import moosweep
from support import ROOT, assert_mlflow_agrees, assert_same_results, free_port, running, started, wait_until, write

EXAMPLES = ROOT / "examples" / "clusters"
FILES = {"aws": ROOT / "cluster.yaml", "lab": EXAMPLES / "lab.yaml"}
AWS, LAB = (yaml.safe_load(path.read_text()) for path in FILES.values())
START = ("head_start_ray_commands", "worker_start_ray_commands")
SHARED = ("file_mounts", "rsync_exclude", "rsync_filter", *START)
SHARED += ("setup_commands", "head_setup_commands", "worker_setup_commands")
WHEELS = ROOT / "build" / "wheels"
SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
HEAD, WORKER = "127.0.0.1", "127.0.0.2"


@pytest.mark.parametrize("written", [AWS, LAB], ids=FILES)
def test_cluster_yaml_is_valid_and_closed(written):
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = prepare_config(written)
    validate_config(config)
    commands = " ".join(command for key, listed in config.items() if key.endswith("_commands") for command in listed)
    assert "0.0.0.0" not in commands and "ray-wheels" not in commands and "security_group" not in config["provider"]
    assert all("RAY_AUTH_MODE=token" in config[key][-1] for key in START)


def test_both_files_set_up_their_nodes_alike():
    assert {key: LAB[key] for key in SHARED} == {key: AWS[key] for key in SHARED}


def test_ray_asks_ec2_for_the_image_that_the_policy_allows(tmp_path, monkeypatch):
    import moto
    from ray.autoscaler._private.aws import config as aws_config
    from ray.autoscaler._private.aws.node_provider import AWSNodeProvider
    from ray.autoscaler._private.util import prepare_config

    monkeypatch.setenv("HOME", str(tmp_path))  # for the key that Ray makes
    monkeypatch.setattr(aws_config.time, "sleep", lambda seconds: None)  # it gives IAM half a minute
    asked = []
    with moto.mock_aws(config={"iam": {"load_aws_managed_policies": True}}):
        config = AWSNodeProvider.bootstrap_config(prepare_config(AWS))
        provider = AWSNodeProvider(config["provider"], config["cluster_name"])
        provider.ec2_fail_fast.meta.client.meta.events.register(
            "provide-client-params.ec2.RunInstances", lambda params, **_: asked.append(params["ImageId"])
        )
        for kind in config["available_node_types"].values():
            provider.create_node(kind["node_config"], {}, 1)
        assert len(provider.non_terminated_nodes({})) == 2
    [image] = set(asked)
    [allowed] = json.loads((EXAMPLES / "aws-image-policy.json").read_text())["Statement"]
    assert image.startswith("resolve:ssm:/aws/service/canonical/ubuntu/")
    assert fnmatch(f"arn:aws:ssm:us-west-2::parameter{image.removeprefix('resolve:ssm:')}", allowed["Resource"])
    assert f"--role-name {aws_config.DEFAULT_RAY_IAM_ROLE} " in (ROOT / "docs" / "cluster.md").read_text()
    assert config["available_node_types"]["spot"]["min_workers"] == 0


def is_free(port):
    with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
        return True
    return False


class Lab(contextlib.ExitStack):
    """A laptop, a head and a worker. Each has a home under `folder`, and works in it."""

    def __init__(self, folder, quiet):
        super().__init__()
        self.quiet = quiet
        self.folder, self.laptop, self.head = folder, folder / "laptop", folder / HEAD
        self.file, self.key, self.ports = folder / "lab.yaml", folder / "key", {HEAD: free_port(), WORKER: free_port()}

    def variables(self, home):
        (home / "tmp").mkdir(parents=True)
        return {**self.quiet, "HOME": str(home), "TMPDIR": str(home / "tmp"), "RAY_TMPDIR": str(home / "tmp")}

    def prepare(self):
        self.callback(self.end_processes)
        for key in (self.key, self.folder / "host-key"):
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
        # Ray has no setting for SSH's port, and ssh takes ~ for the real home.
        hosts = "".join(f"Host {address}\n  Port {port}\n" for address, port in self.ports.items())
        settings = write(self.folder / "ssh_config", hosts + "Host *\n  IdentityFile ${HOME}/ray_bootstrap_key.pem\n")
        client = f'#!/bin/sh\nexec {shutil.which("ssh")} -F {settings} -o ControlPath=none "$@"\n'
        write(self.folder / "bin" / "ssh", client).chmod(0o755)
        path = os.pathsep.join([str(self.folder / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
        self.environment = {"PATH": path, "RAY_AUTH_MODE": "token", **self.variables(self.laptop)}
        for address in self.ports:
            self.serve(address)
        self.file.write_text(yaml.safe_dump(self.config()))
        for source in AWS["file_mounts"].values():
            if not source.startswith("~"):
                (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, self.laptop / source)

    def serve(self, address):
        home = self.folder / address
        variables = {
            **self.variables(home),
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": WHEELS,
            "UV_CONFIG_FILE": write(self.folder / "uv.toml", f"no-index = true\nfind-links = ['{WHEELS}']\n"),
            "UV_OFFLINE": "1",
            "UV_CACHE_DIR": self.folder / "uv-cache",
        }
        # This Python stands in for the one that uv would download.
        python = Path(sys.base_prefix, "bin")
        write(home / ".bashrc", f"export PATH={self.folder / 'bin'}:$PATH:{python}")
        settings = f"""
            ListenAddress {address}:{self.ports[address]}
            HostKey {self.folder / "host-key"}
            AuthorizedKeysFile {self.key}.pub
            AuthenticationMethods publickey
            StrictModes no
            PermitUserRC no
            PidFile none
            SetEnv {" ".join(f'"{name}={value}"' for name, value in variables.items())}
            ForceCommand cd && eval "$SSH_ORIGINAL_COMMAND"
        """
        log = home / "sshd.log"
        self.enter_context(started([SSHD, "-D", "-f", write(home / "sshd_config", settings), "-E", log]))
        wait_until(lambda: log.exists() and log.read_text())
        assert "Server listening" in log.read_text()

    def config(self):
        """The lab's file with the entries of the AWS file, changed only as sharing this machine demands."""
        config = {
            **LAB,
            **{key: AWS[key] for key in SHARED},
            "provider": {**LAB["provider"], "head_ip": HEAD, "worker_ips": [WORKER]},
            "auth": {"ssh_user": getpass.getuser(), "ssh_private_key": str(self.key)},
        }
        config["setup_commands"] = [
            re.sub(r"--python 3[\d.]+", f"--python {platform.python_version()}", command)
            for command in config["setup_commands"]
        ]
        # Ray binds them minutes from now, so they lie below the ports that the system hands out in the meantime.
        free = (port for port in range(12000 + os.getpid() % 7000, 20000) if is_free(port))
        port = next(free)
        small = "--object-store-memory=100000000 --min-worker-port=0 --max-worker-port=0 --include-log-monitor=false"
        agents = ("dashboard-agent-listen", "dashboard-agent-grpc", "metrics-export", "runtime-env-agent")
        ports = f"--dashboard-port={next(free)} --ray-client-server-port={next(free)}"
        # As on AWS, runs can only go to the worker. The autoscaler knows it by its address.
        own = (f"--num-cpus=0 {ports}", f"--num-cpus=1 --node-ip-address={WORKER}")
        for key, options in zip(START, own, strict=True):
            [command] = [command for command in config[key] if command != "ray stop"]  # that would end every Ray here
            options += "".join(f" --{name}-port={next(free)}" for name in agents)
            config[key] = [f"{command.replace('6379', str(port))} {small} {options}"]
        assert "ray stop" not in str(config)
        return config

    def run(self, *command, status=0):
        options = {"cwd": self.laptop, "env": self.environment, "stdin": subprocess.DEVNULL}
        with started(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options) as process:
            said = process.communicate(timeout=600)[0]
        logs = "".join(path.read_text()[-3000:] for path in self.head.glob("tmp/ray/session_latest/logs/monitor.*"))
        assert process.returncode == status, said + logs
        return said

    def fetch(self, name, status=0):
        return self.run(EXAMPLES / "fetch.sh", self.file, name, status=status)

    def end_processes(self):
        """Ray's daemons outlive the SSH sessions that started them. They are known by the folder they work in."""

        def ours():
            processes = psutil.process_iter(["cwd"])
            return running(each for each in processes if Path(each.info["cwd"] or "/").is_relative_to(self.folder))

        while found := ours():
            for process in found:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()


@pytest.fixture(scope="module")
def lab(study, on_loopback):
    """A cluster that `ray up` has made, with a finished sweep on its head."""
    if not (SSHD and shutil.which("rsync") and WHEELS.exists() and sys.platform == "linux"):
        pytest.skip("needs Linux, sshd, rsync and `make wheels`")
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)  # sshd wants it of root
    # Not pytest's folder, which is too long for Ray's sockets.
    with tempfile.TemporaryDirectory(prefix="", dir="/tmp") as folder, Lab(Path(folder), on_loopback) as lab:
        lab.prepare()
        lab.run("ray", "get-auth-token", "--generate")
        lab.run("ray", "up", "--yes", lab.file)
        lab.run("ray", "rsync-up", lab.file, f"{study}/", "~/study/")
        sweep = ["moosweep", "run", "study/sweep.yaml", "--out", "moosweep-results/results", "--address", "auto"]
        lab.run("ray", "exec", lab.file, shlex.join(sweep))
        yield lab


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_file_of_a_sweep_arrives_and_is_checked(lab, undisturbed):
    assert "is whole: 1 checked" in lab.fetch("fetched")
    assert contents(lab.laptop / "fetched") == contents(lab.head / "moosweep-results")
    out = lab.laptop / "fetched" / "results"
    assert len(moosweep.load(out).runs()) == 24
    assert_same_results(out, undisturbed)
    assert_mlflow_agrees(out)


def test_a_sweep_with_runs_missing_keeps_the_cluster(lab):
    partial = shutil.copytree(lab.head / "moosweep-results" / "results", lab.head / "moosweep-results" / "a" / "b c")
    try:
        next(partial.glob("runs/*.parquet")).unlink()
        assert "b c is not whole. Keep the cluster" in lab.fetch("partial", status=1)
    finally:
        shutil.rmtree(partial.parent)


def test_no_results_keep_the_cluster(lab):
    results = lab.head / "moosweep-results"
    aside = results.rename(lab.head / "elsewhere")
    try:
        assert "The copy failed" in lab.fetch("absent", status=1)
        results.mkdir()
        assert "No results arrived" in lab.fetch("empty", status=1)
    finally:
        aside.replace(results)


def test_an_older_copy_is_neither_trusted_nor_overwritten(lab, undisturbed):
    older = shutil.copytree(undisturbed, lab.laptop / "older" / "results")
    assert "exists already" in lab.fetch("older", status=1)
    assert contents(older) == contents(undisturbed)
