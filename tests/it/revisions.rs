//! Building revisions: from every kind of clone, of a user's own crate, and with changing settings.
#![cfg(unix)]

use std::fs;
use std::path::Path;

use crate::clones::{Scratch, assert_says};
use crate::support::executable;

const COMPARE: &str = "compare HEAD~1 HEAD";
const TWICE: &str = "time x2.00";

/// Commits a package in `folder` twice. The second commit takes twice as long as the first.
fn slow_down(scratch: &Scratch, folder: &str) {
    scratch.manifest(folder, "mine", "");
    for (name, milliseconds) in [("one", "10"), ("two", "20")] {
        scratch.stand_in(&format!("{folder}/src/main.rs"), milliseconds);
        scratch.commit(name);
    }
}

fn builds(text: &str) -> usize {
    text.matches("Building ").count()
}

#[test]
fn partial_shallow_and_linked_clones_are_built() {
    let scratch = Scratch::new("");
    slow_down(&scratch, "clone");
    scratch.git("clone", "config uploadpack.allowFilter true");
    for (folder, command) in [
        ("blobless", "clone --no-local --filter=blob:none clone"),
        ("treeless", "clone --no-local --filter=tree:0 clone"),
        ("bare", "clone --bare clone"),
    ] {
        scratch.git(".", &format!("{command} {folder}"));
        assert_says(&scratch.lmroute(folder, "compare one two"), &[TWICE]);
    }
    scratch.git("clone", "worktree add ../linked");
    assert_says(&scratch.lmroute("linked/src", COMPARE), &[TWICE]);

    scratch.git(".", "clone --no-local --depth=1 clone shallow");
    for arguments in [COMPARE, "bisect HEAD~1"] {
        let text = scratch.lmroute("shallow", arguments);
        assert_says(&text, &["is shallow", "`git fetch --unshallow`"]);
    }
    assert_says(&scratch.lmroute("shallow", "compare HEAD HEAD"), &["x1.00"]);
    scratch.git("shallow", "fetch --unshallow");
    assert_says(&scratch.lmroute("shallow", COMPARE), &[TWICE]);

    scratch.git(".", "clone --no-local --filter=blob:none clone cut-off");
    scratch.git("cut-off", "remote set-url origin gone");
    let text = scratch.lmroute("cut-off", COMPARE);
    assert_says(&text, &["this partial clone lacks files"]);
}

#[test]
fn a_crate_in_a_subfolder_of_a_sha256_clone_is_found_from_anywhere() {
    let scratch = Scratch::new("--object-format=sha256");
    scratch.write("clone/paper/Cargo.toml", "a template");
    slow_down(&scratch, "clone/code/router");
    for (folder, built) in [("clone/code/router/src", 2), ("clone", 0)] {
        let text = scratch.lmroute(folder, COMPARE);
        assert!(text.contains(TWICE) && builds(&text) == built, "{text}");
    }
}

#[test]
fn each_revision_gets_its_own_commit_of_a_submodule() {
    let scratch = Scratch::new("");
    scratch.git(".", "init part");
    let commit_part = |folder, factor| {
        scratch.library(folder, "part", factor);
        scratch.git(folder, "add --all");
        scratch.git(folder, "commit --message Change");
    };
    commit_part("part", 1);
    scratch.git("clone", "submodule add ../part");
    scratch.manifest("clone", "mine", "[dependencies]\npart.path = 'part'");
    scratch.stand_in("clone/src/main.rs", "10 * part::FACTOR");
    scratch.commit("one");
    commit_part("part", 2);
    scratch.git("clone", "submodule update --remote");
    scratch.commit("two");
    assert_says(&scratch.lmroute("clone", COMPARE), &[TWICE]);

    scratch.git(".", "clone clone second");
    let cure = "submodule update --init --recursive";
    let text = scratch.lmroute("second", COMPARE);
    assert_says(&text, &["the submodule part", cure]);
    scratch.git("second", cure);
    assert_says(&scratch.lmroute("second", COMPARE), &[TWICE]);
}

#[test]
fn the_program_named_like_the_running_one_is_built() {
    let scratch = Scratch::new("");
    scratch.write("clone/Cargo.toml", "[workspace]\nmembers = ['a', 'b']");
    scratch.manifest("clone/a", "a", "");
    scratch.manifest("clone/b", "b", "");
    scratch.write("clone/a/src/main.rs", "fn main() {}");
    scratch.write("clone/b/src/bin/plot.rs", "fn main() {}");
    for (name, milliseconds) in [("one", "10"), ("two", "20")] {
        scratch.stand_in("clone/b/src/bin/beam.rs", milliseconds);
        scratch.commit(name);
    }
    let text = scratch.lmroute("clone/b", COMPARE);
    assert_says(&text, &["several programs: beam, plot"]);

    // A hard link needs a folder on the program's file system.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let beam = folder.path().join("beam");
    fs::hard_link(env!("CARGO_BIN_EXE_lmroute"), &beam).unwrap();
    let text = scratch.run(&beam, "clone", COMPARE, &[]);
    assert_says(&text, &["Building beam at ", TWICE]);
}

#[test]
fn a_path_dependency_outside_the_repository_is_built_once_and_never_stale() {
    let scratch = Scratch::new("");
    scratch.library("lmroute", "lmroute", 1);
    // A source that is generated during each build must not count as a change.
    let write = r#"std::fs::write(std::env::var("OUT_DIR").unwrap() + "/ten", "10").unwrap()"#;
    scratch.write("clone/build.rs", &format!("fn main() {{ {write} }}"));
    let ten = r#"include!(concat!(env!("OUT_DIR"), "/ten"))"#;
    let absolute = format!("{:?}", scratch.path("lmroute"));
    for (name, path, milliseconds) in [
        ("one", "'../lmroute'", ten),
        ("two", &absolute, "10 * lmroute::FACTOR"),
    ] {
        let dependency = format!("[dependencies]\nlmroute.path = {path}");
        scratch.manifest("clone", "mine", &dependency);
        scratch.stand_in("clone/src/main.rs", milliseconds);
        scratch.commit(name);
    }
    let library_dates = || {
        let files = fs::read_dir(scratch.path("cache/lmroute/target/release/deps")).unwrap();
        let paths = files.map(|file| file.unwrap().path());
        let libraries = paths.filter(|path| path.extension().is_some_and(|it| it == "rlib"));
        Vec::from_iter(libraries.map(|path| path.metadata().unwrap().modified().unwrap()))
    };
    let check = |arguments, ratio, built| {
        let text = scratch.lmroute("clone", arguments);
        let is_right = text.contains(ratio) && !text.contains("also differ");
        assert!(is_right && builds(&text) == built, "{text}");
    };
    check("compare one one", "x1.00", 1);
    let dates = library_dates();
    check(COMPARE, "x1.00", 1);
    assert!(dates.len() == 1 && library_dates() == dates);

    scratch.library("backup", "lmroute", 3);
    scratch.library("lmroute", "lmroute", 2);
    check(COMPARE, TWICE, 2);
    check(COMPARE, TWICE, 0);
    // The moved file is older than the last build, so Cargo alone would not notice the change.
    let [backup, source] = ["backup", "lmroute"].map(|it| scratch.path(it).join("src/lib.rs"));
    fs::rename(backup, source).unwrap();
    check(COMPARE, "x3.00", 2);
}

#[test]
fn committed_files_are_used_even_in_docs_or_by_an_absolute_path() {
    let scratch = Scratch::new("");
    let absolute = format!(
        "[dependencies]\npart.path = {:?}",
        scratch.path("clone/part")
    );
    scratch.manifest("clone", "mine", &absolute);
    let milliseconds = "part::FACTOR * include!(\"../docs/time\")";
    scratch.stand_in("clone/src/main.rs", milliseconds);
    for (name, factor, time) in [("one", 1, "10"), ("two", 2, "10"), ("three", 2, "30")] {
        scratch.library("clone/part", "part", factor);
        scratch.write("clone/docs/time", time);
        scratch.commit(name);
    }
    assert_says(&scratch.lmroute("clone", "compare one two"), &[TWICE]);
    assert_says(&scratch.lmroute("clone", "compare two three"), &["x3.00"]);
}

/// A repository whose second commit takes twice as long as the first, but only under `--cfg slow`.
fn sensitive_to_flags() -> Scratch {
    let scratch = Scratch::new("");
    scratch.manifest("clone", "lmroute", "");
    for (name, milliseconds) in [("one", "10"), ("two", "10 + 10 * cfg!(slow) as u32")] {
        scratch.stand_in("clone/src/main.rs", milliseconds);
        scratch.commit(name);
    }
    scratch
}

const SLOW_CONFIG: &str = "build.rustflags = ['--cfg', 'slow']";

#[test]
fn the_cache_follows_cargos_configuration() {
    let scratch = sensitive_to_flags();
    assert_says(&scratch.lmroute("clone", COMPARE), &["x1.00"]);
    for file in [
        "home/config.toml",
        "clone/.cargo/config.toml",
        ".cargo/config",
    ] {
        scratch.write(file, SLOW_CONFIG);
        assert_says(&scratch.lmroute("clone", COMPARE), &[TWICE]);
        fs::remove_file(scratch.path(file)).unwrap();
    }
    let text = scratch.lmroute("clone", COMPARE);
    assert!(text.contains("x1.00") && builds(&text) == 0, "{text}");

    scratch.write("clone/.cargo/config.toml", SLOW_CONFIG);
    scratch.commit("three");
    let note = "the builds also differ in .cargo/config.toml\n";
    assert_says(&scratch.lmroute("clone", COMPARE), &[TWICE, note]);
}

#[test]
fn the_cache_follows_the_compiler_and_its_wrappers() {
    let scratch = sensitive_to_flags();
    let program = Path::new(env!("CARGO_BIN_EXE_lmroute"));
    let script = scratch.path("script");
    for (variable, body, ratio) in [
        ("RUSTC_WRAPPER", "\"$@\"", "x1.00"),
        ("RUSTC_WRAPPER", "\"$@\" --cfg slow", TWICE),
        ("RUSTC", "rustc \"$@\"", "x1.00"),
        ("RUSTC", "rustc \"$@\" --cfg slow", TWICE),
    ] {
        executable(&script, &format!("#!/bin/sh\nexec {body}\n"));
        let variables = [(variable, script.to_str().unwrap())];
        // The second commit is built last and then first, so its files do not change in between.
        let text = scratch.run(program, "clone", "compare two two", &variables);
        assert_eq!(builds(&text), 1, "{text}");
        let text = scratch.run(program, "clone", COMPARE, &variables);
        assert_says(&text, &[ratio]);
    }
}

#[test]
fn programs_that_name_different_flags_are_compared_with_a_note() {
    let scratch = Scratch::new("");
    let real = env!("CARGO_BIN_EXE_lmroute");
    let script = format!("#!/bin/sh\n'{real}' \"$@\" | sed 's/^built by .*/&, flags -Zodd/'\n");
    executable(&scratch.path("odd"), &script);
    let steady = "sed 's/\"seconds\":[^,}]*/\"seconds\":0.01/'";
    for (name, program) in [("old", real), ("new", "./odd")] {
        let script = format!("#!/bin/sh\n'{program}' \"$@\" | {steady}\n");
        executable(&scratch.path(name), &script);
    }
    let text = scratch.lmroute(".", "compare old new");
    assert_says(&text, &["the old side was built by rustc", "-Zodd\n"]);
}
