# A Ray cluster on a few Linux machines that you reach by SSH. Each needs python3 with pip, and rsync; the head, tmux.
# Fill in the addresses, the user and the key, then follow docs/cluster.md from the top folder of the checkout.
# `ray up` and `ray down` end every other Ray that this user has on these machines.
cluster_name: moosweep-lab

provider:
  type: local
  head_ip: HEAD_ADDRESS
  worker_ips: [FIRST_WORKER_ADDRESS, SECOND_WORKER_ADDRESS]

auth:
  ssh_user: USER
  # Ray copies this key to the head, which sets up the workers with it. Make one for the purpose, with no passphrase.
  ssh_private_key: ~/.ssh/moosweep-lab

initialization_commands: []

# The entries from here on are the same in cluster.yaml.
file_mounts:
  # Only what an install needs: Ray reads every mounted file for a checksum, even one that is excluded.
  ~/.moosweep/source/pyproject.toml: pyproject.toml
  ~/.moosweep/source/constraints.txt: constraints.txt
  ~/.moosweep/source/README.md: README.md
  ~/.moosweep/source/harness: harness
  ~/.moosweep/source/problems: problems
  ~/.moosweep/source/indicators: indicators
  ~/.moosweep/source/algorithms: algorithms
  # Make it first with `ray get-auth-token --generate`.
  ~/.ray/auth_token: ~/.ray/auth_token
# Both lists apply to `ray rsync-down` too, which skips what they match and reports success. Never add results.
rsync_exclude: [__pycache__]
rsync_filter: []

# These replace Ray's defaults, which install a nightly build. Every node gets the same Python to the patch level.
setup_commands:
  - chmod 600 ~/.ray/auth_token
  - test -x ~/.moosweep/uv/bin/uv || python3 -m pip install --target ~/.moosweep/uv uv
  - test -x ~/.moosweep/venv/bin/python || ~/.moosweep/uv/bin/uv venv --python 3.11.7 ~/.moosweep/venv
  - cd ~/.moosweep/source && ~/.moosweep/uv/bin/uv pip install --python ~/.moosweep/venv --reinstall-package moosweep -c constraints.txt ".[cluster]"
  - grep -qsF .moosweep/venv/bin ~/.bashrc || printf '\n%s\n' 'export PATH=~/.moosweep/venv/bin:$PATH RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0' >> ~/.bashrc
head_setup_commands: []
worker_setup_commands: []

# With the local provider, the second version of Ray's autoscaler starts no workers. Both files use the first.
head_start_ray_commands:
  - ray stop
  - ulimit -n 65536; RAY_AUTH_MODE=token RAY_enable_autoscaler_v2=0 ray start --head --port=6379 --dashboard-host=127.0.0.1 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; RAY_AUTH_MODE=token ray start --address=$RAY_HEAD_IP:6379
