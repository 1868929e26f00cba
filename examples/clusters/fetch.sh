#!/usr/bin/env bash
# Usage: fetch.sh CLUSTER_FILE NEW_FOLDER
# Copies ~/moosweep-results from a cluster's head, and succeeds only if every sweep in the copy is finished and whole.
set -euo pipefail
[ $# = 2 ] || { echo "Usage: $0 CLUSTER_FILE NEW_FOLDER" >&2; exit 2; }
cluster=$1 copy=$2

refuse() {
  echo "$1 Keep the cluster." >&2
  exit 1
}

# Older files could pass the check in place of ones that did not arrive, and could be overwritten.
[ ! -e "$copy" ] || refuse "$copy exists already: name a new folder."
mkdir -p "$copy"
ray rsync-down "$cluster" '~/moosweep-results/' "$copy/" || refuse "The copy failed."

sweeps=0
while IFS= read -r -d '' manifest; do
  folder=${manifest%/*}
  # A sweep keeps the studies that it replaced in earlier/N, and those need not have finished.
  [[ $folder =~ ^(.*)/earlier/[0-9]+$ && -f ${BASH_REMATCH[1]}/moosweep.json ]] && continue
  moosweep status "$folder" --check </dev/null || refuse "$folder is not whole."
  sweeps=$((sweeps + 1))
done < <(find "$copy/" -name moosweep.json -print0)
[ "$sweeps" -gt 0 ] || refuse "No results arrived from ~/moosweep-results."
echo "Every sweep in $copy is whole: $sweeps checked."
