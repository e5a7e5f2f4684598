//! `examples/slurm.sh`, which runs a study on a cluster.
#![cfg(unix)]

use std::fs;
use std::process::{Command, Output};

use crate::support::{executable, in_repository};

/// The test's fake `sbatch` runs each task at once, in another folder. A task's only environment
/// variable is its number.
#[test]
fn the_slurm_script_needs_nothing_exported() {
    let folder = tempfile::Builder::new()
        .prefix("it's here")
        .tempdir()
        .unwrap();
    let sbatch = r#"#!/bin/sh
        cat > job && chmod +x job && job=$PWD/job && cd / || exit
        case $* in *--array=1-2*) tasks='1 2' ;; *) tasks=0 ;; esac
        for task in $tasks; do env -i SLURM_ARRAY_TASK_ID=$task "$job" >&2 || exit; done
        echo 7"#;
    executable(&folder.path().join("sbatch"), sbatch);
    fs::write(
        folder.path().join("my study.toml"),
        "strategies = ['h-lm']\nbenchmarks = [{ family = 'orr' }]",
    )
    .unwrap();
    let path = format!(
        "{}:{}",
        folder.path().display(),
        std::env::var("PATH").unwrap()
    );
    let mut script = Command::new("bash");
    script
        .arg(in_repository("examples/slurm.sh"))
        .args(["my study.toml", "my out", "2"])
        .current_dir(&folder);
    let output = script
        .env("PATH", path)
        .env("LMROUTE", env!("CARGO_BIN_EXE_lmroute"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    assert!(
        fs::read_to_string(folder.path().join("my out/report.html"))
            .unwrap()
            .contains("10 runs")
    );
}

/// Runs the script with a fake `sbatch` that prints `reply` and runs nothing. Returns the script's
/// output and one line for each call of `sbatch`. The line holds the `SBATCH_` variables, and the
/// options other than the job's name and its log file.
fn submit(options: &str, variables: &[(&str, &str)], reply: &str) -> (Output, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let sbatch = r#"#!/bin/sh
        cat > /dev/null
        options=$(printf '%s\n' "$@" | grep -v -e ^--job-name=lmroute -e ^--output=out/)
        echo $(env | grep ^SBATCH_ | sort) $options >> calls
        echo "$REPLY""#;
    executable(&folder.path().join("sbatch"), sbatch);
    let path = std::env::var("PATH").unwrap();
    let output = Command::new("bash")
        .arg(in_repository("examples/slurm.sh"))
        .args(["paper", "out", "4"])
        .args(options.split_whitespace())
        .current_dir(&folder)
        .env_clear()
        .env("PATH", format!("{}:{path}", folder.path().display()))
        .env("LMROUTE", env!("CARGO_BIN_EXE_lmroute"))
        .env("REPLY", reply)
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let calls = fs::read_to_string(folder.path().join("calls")).unwrap_or_default();
    (output, calls.lines().map(String::from).collect())
}

#[test]
fn an_array_or_a_dependency_reaches_only_the_shards() {
    for options in [
        "--dependency=afterok:3",
        "--dependency afterok:3",
        "--depend=singleton",
        "-d afterok:3",
        "-dafterok:3",
        "--array=1-4%2",
        "--array 2,3",
        "--arr 2",
        "-a 2 -d afterok:3",
        "-a2",
    ] {
        let (_, calls) = submit(&format!("-p short {options} --account=a"), &[], "7");
        let shards = format!("--array=1-4 -p short {options} --account=a --parsable");
        let merge = "-p short --account=a --dependency=afterany:7";
        assert_eq!(calls, [&shards, merge]);
    }
}

#[test]
fn only_the_merge_is_waited_for() {
    for (options, shards, merge) in [
        ("--wait", "", "--wait"),
        ("-W --quiet", "", "-W --quiet"),
        ("-HWa 2", "-H -a 2 ", "-H -W"),
        (
            "--wait-all-nodes=1",
            "--wait-all-nodes=1 ",
            "--wait-all-nodes=1",
        ),
    ] {
        let shards = format!("--array=1-4 {shards}--parsable");
        let merge = format!("{merge} --dependency=afterany:7");
        assert_eq!(submit(options, &[], "7").1, [shards, merge]);
    }
}

#[test]
fn variables_neither_repeat_the_merge_nor_hold_it_up() {
    let variables = [("SBATCH_ARRAY_INX", "1-9"), ("SBATCH_WAIT", "1")];
    assert_eq!(
        submit("", &variables, "7").1,
        [
            "SBATCH_ARRAY_INX=1-9 --array=1-4 --parsable",
            "SBATCH_WAIT=1 --dependency=afterany:7"
        ]
    );
}

#[test]
fn the_merge_goes_to_the_cluster_of_the_shards() {
    let (_, calls) = submit("-M east,west", &[], "Welcome\n7;west");
    assert_eq!(
        calls[1],
        "-M east,west --dependency=afterany:7 --clusters=west"
    );
}

#[test]
fn no_merge_is_submitted_without_a_job_to_wait_for() {
    for (options, submitted, words) in [("--test-only", 1, "no job ID"), ("-d", 0, "needs a value")]
    {
        let (output, calls) = submit(options, &[], "");
        assert_eq!((output.status.code(), calls.len()), (Some(2), submitted));
        assert!(String::from_utf8_lossy(&output.stderr).contains(words));
    }
}
