//! The scripts that go with the program: `build.rs`, and the script for Slurm.
#![cfg(unix)]

use std::fs;
use std::process::Command;

use crate::support::{executable, in_repository};

#[test]
fn a_package_made_from_a_dirty_tree_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("build");
    let mut compile = Command::new(std::env::var("RUSTC").unwrap_or("rustc".into()));
    assert!(
        compile
            .args(["--edition", "2024", "-o"])
            .arg(&script)
            .arg(in_repository("build.rs"))
            .status()
            .unwrap()
            .success()
    );
    for (more, commit) in [
        ("", "abc"),
        (",\n \"dirty\": true", "abc-modified"),
        (", \"dirty\": false", "abc"),
    ] {
        let info = format!("{{\"git\": {{\"sha1\": \"abc\"{more}}}, \"path_in_vcs\": \"true\"}}");
        fs::write(folder.path().join(".cargo_vcs_info.json"), info).unwrap();
        let printed = Command::new(&script)
            .current_dir(&folder)
            .output()
            .unwrap()
            .stdout;
        assert!(
            String::from_utf8(printed)
                .unwrap()
                .contains(&format!("LMROUTE_COMMIT={commit}\n")),
            "{commit}"
        );
    }
}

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
