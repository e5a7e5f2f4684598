//! `examples/slurm.sh`, which runs a study on a cluster.
#![cfg(unix)]

use std::fs;
use std::process::Command;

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
