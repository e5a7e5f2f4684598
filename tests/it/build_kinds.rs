//! Times from a quick or a debug build are marked wherever they are shown or compared.

use std::fs;
use std::path::Path;

use lmroute::study::{Comparison, Results};
use serde_json::Value;
use tempfile::TempDir;

use crate::made_up::results;
use crate::studies::run;
use crate::support::lmroute;

const STUDY: &str =
    "strategies = ['h-lm']\nbenchmarks = [{ family = 'ottd', radius = 3, count = 1 }]";

fn origin(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("origin.json")).unwrap()).unwrap()
}

fn set_in_origin(folder: &Path, key: &str, value: &str) {
    let mut origin = origin(folder);
    origin[key] = value.into();
    fs::write(folder.join("origin.json"), origin.to_string()).unwrap();
}

/// Made-up results from a build of `kind`, whose times are multiplied by `factor`.
fn results_from(kind: &str, factor: f64) -> TempDir {
    let folder = results(|_, run| run.seconds *= factor);
    set_in_origin(folder.path(), "build_kind", kind);
    folder
}

#[test]
fn the_table_and_the_report_warn_unless_the_build_is_a_release() {
    // These two folders have no `build_kind`, like those of earlier releases.
    let [old_release, old_debug] = [(); 2].map(|()| results(|_, _| {}));
    set_in_origin(old_release.path(), "compiler", "rustc, opt-level 3");
    set_in_origin(old_debug.path(), "compiler", "rustc, opt-level 1");
    for (folder, warning) in [
        (results_from("release", 1.0), None),
        (results_from("quick", 1.0), Some("a quick build")),
        (results_from("debug", 1.0), Some("a debug build")),
        (old_release, None),
        (old_debug, Some("a debug build")),
    ] {
        let results = Results::read(&folder).unwrap();
        results.write_report(&folder).unwrap();
        let read = |file| fs::read_to_string(folder.path().join(file)).unwrap();
        for text in [results.table(), read("report.html"), read("report.tex")] {
            let after = text.split_once("These times come from ");
            let named = after.and_then(|(_, rest)| rest.split(',').next());
            assert_eq!(named, warning, "{text}");
        }
    }
    let error = Results::read(results_from("fast", 1.0)).unwrap_err();
    assert!(error.to_string().contains("build_kind"), "{error}");
}

#[test]
fn stored_times_are_compared_only_between_builds_of_one_kind() {
    let compare = |old_kind| {
        let sides = [results_from(old_kind, 1.0), results_from("quick", 1.5)];
        let [old, new] = sides.map(|folder| Results::read(folder).unwrap());
        Comparison::new(&old, &new).unwrap()
    };
    assert!(compare("quick").has_regression());
    let mixed = compare("release");
    let words = "not compared: the old side is a release build, and the new side a quick build";
    assert!(
        !mixed.has_regression() && mixed.to_string().contains(words),
        "{mixed}"
    );
}

#[test]
fn a_study_records_its_kind_of_build_and_does_not_resume_another() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    run(STUDY, folder, |_| {}).unwrap();
    let origin = origin(folder);
    let kind = origin["build_kind"].as_str().unwrap();
    assert_eq!(kind == "debug", cfg!(debug_assertions));
    let (_, version, _) = lmroute(folder, "--version", "");
    assert_eq!(
        version.contains(&format!("({kind} build)")),
        kind != "release"
    );

    let other = if kind == "quick" { "debug" } else { "quick" };
    set_in_origin(folder, "build_kind", other);
    set_in_origin(folder, "build_hash", "another");
    let error = run(STUDY, folder, |_| {}).unwrap_err().to_string();
    let words = format!("a {other} build and not a {kind} build");
    assert!(error.contains(&words), "{error}");
}

/// Each program is a script that states a version of its own, and otherwise runs the real program.
#[cfg(unix)]
#[test]
fn programs_of_different_kinds_are_compared_with_a_note() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // No run is solved within this limit, so none has to be timed.
    let study = format!("limits.pushes = 1\n{STUDY}");
    fs::write(folder.join("s.toml"), study).unwrap();
    let real = env!("CARGO_BIN_EXE_lmroute");
    for (name, version) in [("full", "0.1.0"), ("quick", "0.1.0 (quick build)")] {
        let script = format!(
            "#!/bin/sh\n[ \"$1\" = --version ] && echo 'lmroute {version}' || exec '{real}' \"$@\"\n"
        );
        crate::support::executable(&folder.join(name), &script);
    }
    let words = "the old side is a release build, and the new side a quick build";
    for (programs, has_note) in [("full quick", true), ("quick quick", false)] {
        let (_, out, errors) = lmroute(folder, &format!("compare {programs} --study s.toml"), "");
        assert_eq!(out.contains(words), has_note, "{out}{errors}");
    }
}
