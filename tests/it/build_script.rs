//! What `build.rs` records about a build, and when Cargo must run it again.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;

use crate::support::{git, in_repository};

#[path = "../../src/harness/store/sources.rs"]
#[allow(dead_code, reason = "the rest of the file is tested through build.rs")]
mod sources;

/// `build.rs`, compiled once for all tests.
static SCRIPT: LazyLock<PathBuf> = LazyLock::new(|| {
    let script = Path::new(env!("CARGO_TARGET_TMPDIR")).join("build-script");
    let mut rustc = Command::new(std::env::var("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition", "2024", "-o"]).arg(&script);
    let output = rustc.arg(in_repository("build.rs")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    script
});

/// What the script printed for Cargo.
struct Printed(String);

impl Printed {
    fn in_folder(folder: &Path, variables: &[(&str, &str)]) -> Self {
        let mut script = Command::new(&*SCRIPT);
        // In a git hook, variables would point git at the user's own repository.
        script
            .env_clear()
            .env("PATH", std::env::var("PATH").unwrap());
        script.current_dir(folder).envs(variables.iter().copied());
        Self(String::from_utf8(script.output().unwrap().stdout).unwrap())
    }

    fn after(&self, prefix: &str) -> Vec<&str> {
        let lines = self.0.lines();
        lines.filter_map(|line| line.strip_prefix(prefix)).collect()
    }

    fn recorded(&self, name: &str) -> &str {
        self.after(&format!("cargo::rustc-env=LMROUTE_{name}="))[0]
    }
}

/// A git repository with the layout of lmroute's.
struct Checkout(TempDir);

impl Checkout {
    fn new() -> Self {
        let checkout = Self(tempfile::tempdir().unwrap());
        git(checkout.0.path(), &["init", "--quiet"]);
        for file in ["src/lib.rs", "src/größe 2.rs", "studies/paper.toml"] {
            checkout.write(file, "first");
        }
        checkout
    }

    fn write(&self, file: &str, text: &str) {
        let path = self.0.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Commits all files, and returns the commit's id.
    fn commit(&self) -> String {
        let folder = self.0.path();
        git(folder, &["add", "."]);
        git(folder, &["commit", "--quiet", "--message", "Change"]);
        git(folder, &["rev-parse", "HEAD"]).trim().into()
    }

    fn build(&self) -> Printed {
        Printed::in_folder(self.0.path(), &[])
    }

    /// The commit that a study would find in the checkout now, if it were run from `build`.
    fn commit_of(&self, build: &Printed) -> Option<String> {
        let checkout = Path::new(build.recorded("CHECKOUT"));
        sources::head_with_sources(checkout, build.recorded("SOURCES"))
    }
}

#[test]
fn a_build_names_a_later_commit_only_if_that_has_its_sources() {
    let checkout = Checkout::new();
    let first = checkout.commit();
    let clean = checkout.build();
    assert_eq!(clean.recorded("COMMIT"), first);

    let changes: [fn(&Checkout); 4] = [
        |it| it.write("src/lib.rs", "second"),
        |it| it.write("src/new.rs", "first"),
        |it| fs::remove_file(it.0.path().join("src/größe 2.rs")).unwrap(),
        |it| it.write("studies/paper.toml", "second"),
    ];
    let mut head = first;
    for change in changes {
        change(&checkout);
        let edited = checkout.build();
        assert_eq!(edited.recorded("COMMIT"), format!("{head}-modified"));
        assert_eq!(checkout.commit_of(&edited), None);
        head = checkout.commit();
        assert_eq!(checkout.commit_of(&edited).as_ref(), Some(&head));
        assert_eq!(checkout.commit_of(&clean), None);
    }

    // This edit is committed without having been built.
    let stale = checkout.build();
    checkout.write("src/lib.rs", "third");
    checkout.commit();
    assert_eq!(checkout.commit_of(&stale), None);
}

#[test]
fn neither_a_commit_nor_a_study_of_ones_own_causes_a_rebuild() {
    let checkout = Checkout::new();
    let first = checkout.commit();
    checkout.write("studies/mine.toml", "first");
    checkout.write("python/src/mod.rs", "first");
    let build = checkout.build();
    assert_eq!(build.recorded("COMMIT"), first);
    assert_eq!(
        build.after("cargo::rerun-if-changed="),
        ["src", "studies/paper.toml"]
    );
    let second = checkout.commit();
    assert_eq!(checkout.commit_of(&build), Some(second));
}

#[test]
fn every_built_in_study_counts_as_a_source() {
    for entry in fs::read_dir(in_repository("studies")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let name = file.trim_end_matches(".toml");
        assert_eq!(
            sources::SOURCES.contains(&format!("studies/{file}").as_str()),
            lmroute::study::Study::load(name, &[]).is_ok(),
            "{file}"
        );
    }
}

#[test]
fn a_copy_inside_another_repository_names_no_commit() {
    let checkout = Checkout::new();
    checkout.write("vendor/src/lib.rs", "first");
    checkout.commit();
    let build = Printed::in_folder(&checkout.0.path().join("vendor"), &[]);
    assert_eq!(build.recorded("COMMIT"), "unknown");
}

#[test]
fn a_package_made_from_a_dirty_tree_says_so() {
    let folder = tempfile::tempdir().unwrap();
    for (more, commit) in [
        ("", "abc"),
        (",\n \"dirty\": true", "abc-modified"),
        (", \"dirty\": false", "abc"),
    ] {
        let info = format!("{{\"git\": {{\"sha1\": \"abc\"{more}}}, \"path_in_vcs\": \"true\"}}");
        fs::write(folder.path().join(".cargo_vcs_info.json"), info).unwrap();
        let build = Printed::in_folder(folder.path(), &[]);
        assert_eq!(build.recorded("COMMIT"), commit);
    }
}

#[test]
fn the_kind_of_a_build_follows_from_its_profile() {
    let folder = tempfile::tempdir().unwrap();
    for (profile_folder, profile, opt_level, kind) in [
        ("target/release", "release", "3", "release"),
        ("quick/build/target/release", "release", "3", "release"),
        ("target/quick", "release", "3", "quick"),
        ("target/aarch64-apple-darwin/quick", "release", "3", "quick"),
        ("target/release", "release", "0", "debug"),
        ("target/debug", "debug", "2", "debug"),
    ] {
        let out = format!("/{profile_folder}/build/lmroute-0123/out");
        let variables = [
            ("OUT_DIR", out.as_str()),
            ("PROFILE", profile),
            ("OPT_LEVEL", opt_level),
        ];
        let build = Printed::in_folder(folder.path(), &variables);
        assert_eq!(build.recorded("BUILD_KIND"), kind, "{out}");
    }
}
