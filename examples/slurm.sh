#!/usr/bin/env bash
# Runs a study as a Slurm array, one shard a task, and then merges the shards and writes the report.
#
#     examples/slurm.sh STUDY OUT_DIR SHARDS [SBATCH_OPTIONS...]
#
# Every node must see OUT_DIR and the same lmroute binary ($LMROUTE, or the one on the PATH).
# If tasks are killed, run the same command again: each shard resumes.
set -euo pipefail
if (($# < 3)); then
    echo "usage: $0 STUDY OUT_DIR SHARDS [SBATCH_OPTIONS...]" >&2
    exit 2
fi
LMROUTE=$(command -v "${LMROUTE:-lmroute}") || { echo "lmroute not found; install it or set LMROUTE" >&2; exit 2; }
export LMROUTE STUDY=$1 OUT=$2 SHARDS=$3
shift 3
mkdir -p "$OUT/shards"

array=$(sbatch --parsable --job-name=lmroute --array="1-$SHARDS" --output="$OUT/shards/%a.log" "$@" <<'TASK'
#!/usr/bin/env bash
exec "$LMROUTE" study "$STUDY" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" --out "$OUT/shards/$SLURM_ARRAY_TASK_ID"
TASK
)

# The merge itself names any shard that is missing or unfinished.
sbatch --job-name=lmroute-merge --dependency="afterany:${array%%;*}" --output="$OUT/shards/merge.log" "$@" <<'TASK'
#!/usr/bin/env bash
"$LMROUTE" merge "$OUT"/shards/*/ --out "$OUT" && "$LMROUTE" report "$OUT"
TASK
