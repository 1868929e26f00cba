# An autoscaling Ray cluster on AWS: one small head, and spot workers that scale to zero.
# Run `ray up cluster.yaml` from this folder. See docs/cluster.md.
cluster_name: moosweep
max_workers: 20
upscaling_speed: 4.0
idle_timeout_minutes: 3

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false
  # Ray's own security group opens SSH to the outside, and all other ports only between the nodes.

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 0}  # it drives the sweep and keeps the results; runs go to the workers
    node_config:
      InstanceType: m6i.xlarge
      BlockDeviceMappings:
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 200, VolumeType: gp3}
  spot:
    min_workers: 0
    max_workers: 20
    resources: {CPU: 16}
    node_config:
      InstanceType: c7a.4xlarge
      InstanceMarketOptions: {MarketType: spot}

file_mounts:
  ~/moosweep: .
  # Make it first with `ray get-auth-token --generate`. Every node, and your own machine, needs the same one.
  ~/.ray/auth_token: ~/.ray/auth_token
rsync_exclude: [.git, .venv, results, "**/__pycache__"]
rsync_filter: [.gitignore]

initialization_commands: []
# These replace Ray's defaults, which install a nightly build. Every node gets the same Python to the patch level.
setup_commands:
  - chmod 600 ~/.ray/auth_token
  - test -x ~/bootstrap/bin/uv || python3 -m pip install --target ~/bootstrap uv
  - test -d ~/venv || ~/bootstrap/bin/uv venv --python 3.11.7 ~/venv
  - cd ~/moosweep && ~/bootstrap/bin/uv pip install --python ~/venv --compile-bytecode --reinstall-package moosweep -c constraints.txt ".[cluster]"
  - grep -q moosweep ~/.bashrc || echo 'export PATH=~/venv/bin:$PATH RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0  # moosweep' >> ~/.bashrc
head_setup_commands: []
worker_setup_commands: []

head_start_ray_commands:
  - ray stop
  - ulimit -n 65536; RAY_AUTH_MODE=token ray start --head --port=6379 --object-manager-port=8076 --dashboard-host=127.0.0.1 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; RAY_AUTH_MODE=token ray start --address=$RAY_HEAD_IP:6379 --object-manager-port=8076
