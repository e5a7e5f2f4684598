//! Comparing and bisecting git revisions.
//!
//! Each revision builds a small stand-in for lmroute. The stand-in routes with the real program,
//! but reports the time and the pushes that are written in its source.
#![cfg(unix)]

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::support::{git, path_with_toolchain};

/// The source of the stand-in. A comparison asks the same question hundreds of times, so each
/// answer of the real program is saved in a file and reused. The stand-in times no parts, which
/// halves the number of turns.
pub const STAND_IN: &str = r#"
    use std::hash::{DefaultHasher, Hash, Hasher};
    use std::{env, fs, io, path::Path, process::Command};

    fn set(answer: &str, key: &str, value: &str) -> String {
        let Some((before, rest)) = answer.split_once(key) else { return answer.into() };
        [before, key, value, &rest[rest.find([',', '}']).unwrap()..]].concat()
    }

    fn main() {
        let arguments: Vec<_> = env::args().skip(1).collect();
        if arguments.contains(&"--parts".into()) { return }
        let problems = io::read_to_string(io::stdin()).unwrap();
        let mut hasher = DefaultHasher::new();
        (&arguments, &problems).hash(&mut hasher);
        let saved = Path::new(ANSWERS).join(hasher.finish().to_string());
        if !saved.exists() {
            let input = saved.with_extension("input");
            fs::write(&input, problems).unwrap();
            let output = Command::new(REAL).args(arguments).stdin(fs::File::open(input).unwrap()).output();
            fs::write(&saved, output.unwrap().stdout).unwrap();
        }
        for answer in fs::read_to_string(saved).unwrap().lines() {
            let answer = set(answer, "\"seconds\":", &f64::to_string(&SECONDS));
            println!("{}", set(&answer, "\"pushes\":", "PUSHES"));
        }
    }"#;

/// Makes a repository with a commit for each pair of seconds and pushes. The tags are c0, c1, …
fn history(commits: &[(&str, u32)]) -> TempDir {
    history_of(commits, |_| STAND_IN.into())
}

/// Makes a repository like `history`. `stand_in` gives the source for each commit's number.
fn history_of(commits: &[(&str, u32)], stand_in: impl Fn(usize) -> String) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let clone = folder.path().join("clone");
    fs::create_dir_all(clone.join("src")).unwrap();
    fs::write(
        clone.join("Cargo.toml"),
        "[package]\nname = 'lmroute'\nedition = '2021'\n",
    )
    .unwrap();
    let study = "strategies = ['h-lm']\nbenchmarks = [{ family = 'ottd', radius = 3, count = 2, length = 12 }]";
    fs::write(clone.join("my study.toml"), study).unwrap();
    git(&clone, &["init", "--quiet"]);
    for (number, (seconds, pushes)) in commits.iter().enumerate() {
        let source = stand_in(number)
            .replace("SECONDS", seconds)
            .replace("PUSHES", &pushes.to_string())
            .replace("ANSWERS", &format!("{:?}", folder.path()))
            .replace("REAL", &format!("{:?}", env!("CARGO_BIN_EXE_lmroute")));
        fs::write(clone.join("src/main.rs"), source).unwrap();
        fs::write(clone.join("README.md"), number.to_string()).unwrap();
        git(&clone, &["add", "."]);
        git(
            &clone,
            &[
                "commit",
                "--quiet",
                "--message",
                &format!("Change {number}"),
            ],
        );
        git(&clone, &["tag", &format!("c{number}")]);
    }
    folder
}

/// Runs lmroute in the repository. Returns its exit status, its output, and the number of revisions
/// that it built.
fn lmroute(folder: &TempDir, arguments: &str) -> (i32, String, usize) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lmroute"));
    command
        .args(arguments.split(' '))
        .args(["--study", "my study.toml"]);
    command.env("LMROUTE_CACHE", folder.path().join("cache"));
    command.env("PATH", path_with_toolchain());
    // A git hook sets this variable, which must not lead the builds into the user's repository.
    command.env("GIT_DIR", folder.path().join("clone/.git"));
    let output = command
        .current_dir(folder.path().join("clone"))
        .output()
        .unwrap();
    let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    let built = text.matches("Building ").count();
    (output.status.code().unwrap(), text, built)
}

#[test]
fn revisions_are_built_once_and_the_clone_is_left_alone() {
    let folder = history(&[("0.010", 5), ("0.010", 5), ("0.013", 5), ("broken", 5)]);
    let source = folder.path().join("clone/src/main.rs");
    fs::write(&source, "work in progress").unwrap();
    let clone = folder.path().join("clone");
    let state = || {
        let status = git(&clone, &["status", "--porcelain", "--ignored", "--branch"]);
        (
            status,
            git(&clone, &["reflog"]),
            git(&clone, &["worktree", "list"]),
        )
    };
    let before = state();
    for (arguments, status, words, built) in [
        ("compare c0 c1", 0, "0 regressions", 1),
        ("compare c0 HEAD~1", 1, "time x1.30", 1),
        (
            "compare c1 c2",
            1,
            " profile 'my study.toml' --run 0,1 --builds ",
            0,
        ),
        (
            "compare c0 HEAD",
            2,
            "Change 3 does not build (error[E0425]",
            1,
        ),
        ("compare c3 c9", 2, "\"c9\"", 0),
        ("bisect c2 c0", 2, "does not come before", 0),
        ("bisect c0 c1", 1, "nothing to look for", 0),
    ] {
        let ended = lmroute(&folder, arguments);
        assert!(
            (ended.0, ended.2) == (status, built) && ended.1.contains(words),
            "{arguments}: {ended:?}"
        );
    }
    assert!(state() == before && fs::read_to_string(source).unwrap() == "work in progress");
}

#[test]
fn bisect_follows_the_part_that_slowed_down_most() {
    // Commit 1 slows the search a little, and commit 2 triples the time of the check.
    let commits = [("0.010", 5), ("0.011", 5), ("0.011", 5), ("0.011", 5)];
    let folder = history_of(&commits, |number| {
        let seconds = if number < 2 { "1e-5" } else { "3e-5" };
        let answer = format!(r#"set(&set(answer, "\"check\":", "{seconds}"), "#);
        let with_parts = STAND_IN.replace("{ return }", "{}");
        with_parts.replace("set(answer, ", &answer)
    });
    let (status, text, _) = lmroute(&folder, "bisect c0");
    assert!(
        status == 0 && text.contains(" --part check\n") && text.ends_with(" Change 2\n"),
        "{text}"
    );
}

#[test]
fn bisect_finds_the_commit_past_those_that_do_not_build() {
    let folder = history(&[
        ("0.010", 5),
        ("0.0105", 5),
        ("0.010", 6),
        ("broken", 6),
        ("0.010", 6),
        ("0.013", 6),
        ("broken", 6),
        ("0.013", 9),
    ]);
    let end = |arguments| {
        let (status, text, _) = lmroute(&folder, arguments);
        let verdict = text.split("The first bad commit ").nth(1).expect(&text);
        let subjects = verdict
            .lines()
            .filter_map(|line| Some(line.split_once(" Change ")?.1));
        (status, Vec::from_iter(subjects).join(" "))
    };
    assert_eq!(end("bisect c0"), (0, "5".into()));
    assert_eq!(end("bisect c0 c4"), (0, "2".into()));
    assert_eq!(end("bisect c5 --pushes-tolerance 10"), (1, "6 7".into()));
}
