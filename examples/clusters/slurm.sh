#!/usr/bin/env bash
# Usage: sbatch [SLURM OPTIONS] slurm.sh SWEEP --out DIR [OPTIONS OF moosweep run]
# Runs a sweep on a Ray of its own across the allocation, and requeues itself shortly before its time limit.
# Submit it with moosweep's environment active. Every node must see that environment. See docs/cluster.md.
#SBATCH --job-name=moosweep
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
restarts=${SLURM_RESTART_COUNT:-0} most_restarts=${MOOSWEEP_MAX_RESTARTS:-20}
job=$SLURM_JOB_ID  # in an array's last task this would mean every task
[ -z "${SLURM_ARRAY_JOB_ID:-}" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

say() { echo "slurm.sh: $*" >&2; }
alive() { kill -0 "$1" 2>/dev/null; }

for program in python3 ray moosweep; do
  command -v $program >/dev/null || { say "$program is not on the PATH: activate its environment first"; exit 2; }
done
for program in setsid pgrep; do
  command -v $program >/dev/null || { say "$program is not on the PATH: the nodes need util-linux and procps"; exit 2; }
done
if [[ $restarts -gt 0 && " $* " == *" --rerun"[\ =]* ]]; then
  say "a restart with --rerun would set aside the runs just made again: submit the job without it to go on"
  exit 2
fi

# The job shares no token, folder or port with another. The folder is in /tmp since a socket's path must be short.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
RAY_TMPDIR=$(mktemp -d /tmp/moosweep.XXXXXX) || exit 2
export RAY_AUTH_TOKEN RAY_TMPDIR RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S=0
unset RAY_ADDRESS
node=(--block --min-worker-port=0 --max-worker-port=0 --object-store-memory=500000000)

# Some of Ray's processes outlive the `ray start` that made them, so each gets a session, whose id is kept in the file $1.
start_session() {
  setsid ray start "${@:2}" >/dev/null &
  echo $! >"$1"
}

# Ray holds nothing worth saving.
end_session() {
  local leader members
  read -r leader <"$1" || return 0
  kill -KILL "$leader"
  wait "$leader"
  for _ in {1..50}; do
    members=$(pgrep -s "$leader") || break
    kill -KILL $members
    sleep 0.2
  done
  rm -f "$1"
} 2>/dev/null

head='' workers='' driver='' warned='' ended='' head_session=$RAY_TMPDIR/$HOSTNAME.head.session
end_ray() {
  if [ -z "$ended" ] && alive "$workers"; then
    scancel --quiet --signal=USR2 "$job"  # reaches this job's steps, but not this script
  fi
  end_session "$head_session"
  for _ in {1..50}; do alive "$workers" || break; sleep 0.2; done
  for left in "$RAY_TMPDIR/$HOSTNAME".*.session; do end_session "$left"; done  # Slurm may have killed the step first
  head='' workers=''
  rm -rf "$RAY_TMPDIR"
}
trap end_ray EXIT
trap 'warned=yes' USR1                # the time limit is near
trap 'ended=${ended:-$SECONDS}' TERM  # Slurm is cancelling, preempting or requeueing the job

# Prints an option with a free port for each of Ray's services, from below the ports that the system hands out.
ports() {
  python3 - dashboard-agent-listen dashboard-agent-grpc metrics-export runtime-env-agent "$@" <<'PYTHON'
import random, socket, sys
names = sys.argv[1:]
for port in random.sample(range(20000, 32000), 1000):
    with socket.socket() as probe:
        try:
            probe.bind(("", port))
        except OSError:
            continue
    print("--{}-port={}".format(names.pop(), port))
    if not names:
        break
PYTHON
}

start_head() {
  [ -z "$warned$ended" ] || return 1
  end_session "$head_session"
  # It makes no runs, so it can have a home of its own, where this file keeps Ray from probing for a cloud.
  echo '{}' >"$RAY_TMPDIR/ray_bootstrap_config.yaml"
  PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local} PYENV_ROOT=${PYENV_ROOT:-$HOME/.pyenv} HOME=$RAY_TMPDIR \
    start_session "$head_session" --head --port=0 --num-cpus=0 --num-gpus=0 --include-dashboard=false \
    $(ports ray-client-server) --disable-usage-stats ${MOOSWEEP_HEAD_IP:+"--node-ip-address=$MOOSWEEP_HEAD_IP"} "${node[@]}"
  head=$!
  until address=$(cat "$RAY_TMPDIR/ray/ray_current_cluster" 2>/dev/null) && [ -n "$address" ]; do
    alive "$head" && [ -z "$warned$ended" ] || return 1
    sleep 0.2
  done
}

# One on each node. Where it has to make the job's folder, it also removes it.
worker() {
  mkdir -m 700 "$RAY_TMPDIR" 2>/dev/null && trap 'rm -rf "$RAY_TMPDIR"' EXIT
  session=$RAY_TMPDIR/$HOSTNAME.worker$SLURM_NODEID.session
  trap 'end_session "$session"; exit 0' USR2 TERM
  for _ in 1 2 3; do
    start_session "$session" $(ports) "$@"
    wait $!
    end_session "$session"
  done
}

start_workers() {
  local cpus=${SLURM_CPUS_PER_TASK:-1} memory=()
  local megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cpus))}
  [ "$megabytes" = 0 ] || memory=("--memory=$((megabytes * 1024 * 1024))")  # or Ray counts on the whole node's
  srun --nodes="$SLURM_JOB_NUM_NODES" --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 --cpus-per-task="$cpus" \
    --export=ALL --kill-on-bad-exit=0 --wait=0 \
    bash -c "$(declare -f ports start_session end_session worker); worker \"\$@\"" worker \
    --address="$address" --num-cpus="$cpus" ${memory[@]+"${memory[@]}"} "${node[@]}" &
  workers=$!
}

status=1
# Every node has three tries: Ray gives up on one whose agents take 15 seconds to load, as they can from a cold disk,
# and another job may take a port between the probe and its use.
if start_head || start_head || start_head; then
  say "job $job, start $((restarts + 1)), has its Ray at $address"
  start_workers
  moosweep run "$@" --address "$address" &
  driver=$!
  while alive "$driver" && alive "$head" && alive "$workers" && [ -z "$warned$ended" ]; do sleep 0.5; done
  if alive "$driver"; then
    [ -n "$warned$ended" ] || say "Ray has ended, so the sweep stops: submit the job again to go on"
    kill "$driver"  # it saves what has finished
    while alive "$driver"; do
      # A driver can hang once Slurm has ended its Ray, and Slurm gives this script 30 seconds to clean up.
      [[ -n $ended && $((SECONDS - ended)) -ge 15 ]] && kill -KILL "$driver"
      sleep 0.2
    done
  fi
  wait "$driver"
  status=$?
elif [ -z "$warned$ended" ]; then
  say "Ray did not start"
fi
end_ray

if [[ $status != 0 && -n $warned && -z $ended ]]; then
  if [ "$restarts" -ge "$most_restarts" ]; then
    say "the sweep is unfinished after $restarts restarts: submit the job again to go on"
  else
    say "the time limit is near, so the job goes back into the queue"
    scontrol requeue "$job" || say "Slurm refused: submit the job again to go on"
  fi
fi
exit "$status"
