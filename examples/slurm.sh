#!/usr/bin/env bash
# Runs a study as a Slurm array, with one task for each shard, and then merges the shards and writes the report.
#
#     examples/slurm.sh STUDY OUT_DIR SHARDS [SBATCH_OPTIONS...]
#
# Every node must see this folder, OUT_DIR and the same lmroute binary ($LMROUTE, or the one on the PATH).
# If tasks are killed, run the same command again: each shard resumes.
set -euo pipefail
if (($# < 3)); then
    echo "usage: $0 STUDY OUT_DIR SHARDS [SBATCH_OPTIONS...]" >&2
    exit 2
fi
lmroute=$(command -v "${LMROUTE:-lmroute}") || { echo "lmroute not found; install it or set LMROUTE" >&2; exit 2; }
study=$1 out=$2 shards=$3
shift 3
mkdir -p "$out/shards"

# Some sites pass no variables on to a job, so each script spells out what it needs.
job() {
    printf '#!%s\ncd %q || exit 2\n' "$BASH" "$PWD"
    printf 'export PATH=%q; lmroute=%q study=%q out=%q shards=%q\n' "$PATH" "$lmroute" "$study" "$out" "$shards"
    cat
}

array=$(job <<'TASK' | sbatch --parsable --job-name=lmroute --array="1-$shards" --output="$out/shards/%a.log" "$@"
exec "$lmroute" study "$study" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out/shards/$SLURM_ARRAY_TASK_ID"
TASK
)

# The merge names any shard that is missing or unfinished. It exits with 1 if a run gave a wrong
# answer. The report is still written then, and shows those runs.
job <<'TASK' | sbatch --job-name=lmroute-merge --dependency="afterany:${array%%;*}" --output="$out/shards/merge.log" "$@"
"$lmroute" merge "$out"/shards/*/ --out "$out"
status=$?
((status > 1)) || "$lmroute" report "$out" || exit
exit $status
TASK
