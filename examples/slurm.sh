#!/usr/bin/env bash
# Runs a study as a Slurm array, with one task for each shard, and then merges the shards and writes the report.
#
#     examples/slurm.sh STUDY OUT_DIR SHARDS [SBATCH_OPTIONS...]
#
# Every node must see this folder, OUT_DIR and the same lmroute binary ($LMROUTE, or the one on the PATH).
# If tasks are killed, run the same command again: each shard resumes.
#
# The options go to both the shards and the merge, except that --array and --dependency go only to the shards.
# With --wait, the script returns once the merge has ended.
set -euo pipefail
if (($# < 3)); then
    echo "usage: $0 STUDY OUT_DIR SHARDS [SBATCH_OPTIONS...]" >&2
    exit 2
fi
lmroute=$(command -v "${LMROUTE:-lmroute}") || { echo "lmroute not found; install it or set LMROUTE" >&2; exit 2; }
study=$1 out=$2 shards=$3
shift 3
mkdir -p "$out/shards"

for_shards=(--job-name=lmroute --array="1-$shards" --output="$out/shards/%a.log")
for_merge=(--job-name=lmroute-merge --output="$out/shards/merge.log")
# sbatch accepts joined short options, such as -Wa1-4, and shortened long options, such as --dep.
shard_option='^(-[ad]|--ar(r|ra|ray)?|--dep[a-z]*)'
while (($#)); do
    option=$1
    shift
    if [[ $option == -[HOQsvW]?* ]]; then
        set -- "${option:0:2}" "-${option:2}" "$@"
    elif [[ $option =~ $shard_option$ ]]; then
        (($#)) || { echo "$option needs a value" >&2; exit 2; }
        for_shards+=("$option" "$1")
        shift
    elif [[ $option =~ $shard_option= || $option == -[ad]* ]]; then
        for_shards+=("$option")
    elif [[ $option =~ ^(-W|--wait|-Q|--qui(e|et)?)$ ]]; then
        # To submit the merge, the script needs sbatch to print the shards' job ID and return at once.
        for_merge+=("$option")
    else
        for_shards+=("$option")
        for_merge+=("$option")
    fi
done

# Some sites pass no variables on to a job, so each script spells out what it needs.
job() {
    printf '#!%s\ncd %q || exit 2\n' "$BASH" "$PWD"
    printf 'export PATH=%q; lmroute=%q study=%q out=%q shards=%q\n' "$PATH" "$lmroute" "$study" "$out" "$shards"
    cat
}

array=$(job <<'TASK' | env -u SBATCH_WAIT sbatch "${for_shards[@]}" --parsable
exec "$lmroute" study "$study" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out/shards/$SLURM_ARRAY_TASK_ID"
TASK
)
# sbatch prints "ID" or "ID;CLUSTER". A job can wait only for jobs on its own cluster.
if [[ ! ${array##*$'\n'} =~ ^([0-9]+)(\;(.+))?$ ]]; then
    echo "sbatch printed no job ID for the shards, so the merge was not submitted" >&2
    exit 2
fi
for_merge+=(--dependency="afterany:${BASH_REMATCH[1]}" ${BASH_REMATCH[3]:+"--clusters=${BASH_REMATCH[3]}"})

# The merge names any shard that is missing or unfinished. It exits with 1 if a run gave a wrong
# answer. The report is still written then, and shows those runs.
job <<'TASK' | env -u SBATCH_ARRAY_INX sbatch "${for_merge[@]}"
"$lmroute" merge "$out"/shards/*/ --out "$out"
status=$?
((status > 1)) || "$lmroute" report "$out" || exit
exit $status
TASK
