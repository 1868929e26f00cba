# An autoscaling Ray cluster on AWS: one small head, and spot workers that scale to zero.
# Follow the steps in docs/cluster.md, from this folder. `ray down` deletes the head's disk, and the results on it.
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
      # EC2 looks up Canonical's current Ubuntu 24.04 for the region. Whoever launches a node needs ssm:GetParameters
      # for that, and the head launches the workers: give its role examples/clusters/aws-image-policy.json.
      ImageId: &image resolve:ssm:/aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
      BlockDeviceMappings:
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 200, VolumeType: gp3}
  spot:
    min_workers: 0
    max_workers: 20
    resources: {CPU: 16}
    node_config:
      InstanceType: c7a.4xlarge
      ImageId: *image
      InstanceMarketOptions: {MarketType: spot}
      BlockDeviceMappings:
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 30, VolumeType: gp3}

# The image has no pip, and SSH answers while its first boot is still setting up apt.
initialization_commands:
  - cloud-init status --wait || true
  - for try in 1 2 3 4 5; do sudo apt-get update && sudo DEBIAN_FRONTEND=noninteractive NEEDRESTART_MODE=l apt-get install -y --no-install-recommends python3-pip tmux && exit; sleep 20; done; exit 1

# The entries from here on are the same in examples/clusters/lab.yaml.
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
