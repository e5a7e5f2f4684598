//! The verdicts of `compare`, tested on times that are made up.

use std::fs;

use lmroute::study::{Comparison, Results};
use tempfile::TempDir;

use crate::made_up::{Run, replace_in, results, sweep};
use crate::scale::is_full_run;
use crate::support::lmroute;

fn compare(old: &TempDir, new: &TempDir) -> Comparison {
    Comparison::new(&Results::read(old).unwrap(), &Results::read(new).unwrap()).unwrap()
}

type Change = fn(u32, &mut Run);

fn check(changes: &[(Change, bool, &str)]) {
    let old = results(sweep);
    for (change, is_regression, words) in changes {
        let new = results(|problem, run| {
            sweep(problem, run);
            change(problem, run);
        });
        let comparison = compare(&old, &new);
        let has_words = words
            .split('|')
            .all(|words| comparison.to_string().contains(words));
        assert!(
            comparison.has_regression() == *is_regression && has_words,
            "{words}: {comparison}"
        );
    }
}

#[test]
fn counts_are_compared_exactly() {
    check(&[
        (
            |problem, run| run.pushes += u32::from(problem == 7),
            true,
            "B, length=20, p7, fast: pushes 17 -> 18",
        ),
        (
            |problem, run| run.pushes -= u32::from(problem == 7),
            false,
            "better      B, length=20, p7, fast: pushes",
        ),
        (
            |problem, run| run.wire_length += 2 * u32::from(problem == 0),
            true,
            "wire length 20 -> 22",
        ),
        (
            |problem, run| run.status = if problem == 1 { "unknown" } else { "routed" },
            true,
            "(solved -> gave up)",
        ),
        (
            |problem, run| run.status = if problem == 1 { "infeasible" } else { "routed" },
            true,
            "routed -> infeasible",
        ),
        (
            |_, run| (run.limit, run.pushes) = ("time", 999),
            false,
            "0 regressions",
        ),
        (
            |_, run| (run.status, run.limit, run.seconds) = ("unknown", "time", 1.2 * run.seconds),
            false,
            "84 cannot tell",
        ),
        (
            |_, run| (run.status, run.limit, run.seconds) = ("unknown", "time", 1.0),
            true,
            "(solved -> time-out)",
        ),
    ]);
    let old = results(|_, _| {});
    let shortened = results(|_, _| {});
    let status = |new: &TempDir| {
        lmroute(
            old.path(),
            &format!("compare . {}", new.path().display()),
            "",
        )
        .0
    };
    let rows = fs::read_to_string(shortened.path().join("runs.csv")).unwrap();
    fs::write(shortened.path().join("runs.csv"), &rows[..rows.len() - 20]).unwrap();
    assert_eq!(
        [
            status(&shortened),
            status(&results(|_, run| run.benchmark = "other".into()))
        ],
        [1, 2]
    );
}

#[test]
fn a_gate_has_tolerances_and_says_what_it_compared() {
    let old = results(|_, run| run.benchmark = "<b>[x](y) @z".into());
    let new = results(|problem, run| {
        run.benchmark = "<b>[x](y) @z".into();
        if problem == 0 && run.strategy == "fast" {
            (run.pushes, run.wire_length) = (11, 21);
        }
    });
    replace_in(&new, "origin.json", "\"commit\":\"", "\"commit\":\"new-");
    let gate = |flags: &str| {
        let arguments = format!(
            "compare . {} --markdown gate.md {flags}",
            new.path().display()
        );
        lmroute(old.path(), &arguments, "")
    };
    for (flags, status) in [
        ("--pushes-tolerance 10 --wire-tolerance 5%", 0),
        ("--pushes-tolerance inf --wire-tolerance 4.9", 1),
        ("--pushes-tolerance=-1", 2),
        ("--pushes-tolerance 9.9 --wire-tolerance 5", 1),
    ] {
        assert_eq!(gate(flags).0, status, "{flags}");
    }
    assert_eq!(
        lmroute(old.path(), "compare . . --markdown runs.csv", "").0,
        2
    );
    let page = fs::read_to_string(old.path().join("gate.md")).unwrap();
    let wanted = "- \\<b\\>\\[x\\](y) @\u{2060}z, p0, fast: pushes 10 → 11\n";
    assert!(
        page.contains(wanted) && page.contains(" --run 1 --svg "),
        "{page}"
    );

    replace_in(
        &new,
        "runs.csv",
        "routed,,11,0,0,21,",
        "unknown,,11,0,0,,the strategy crashed: no luck",
    );
    let (_, out, _) = gate("");
    let commits = Vec::from_iter(out.lines().take(2).map(|line| line.contains("commit new-")));
    assert!(
        commits == [false, true]
            && out.contains("(solved -> crashed); the strategy crashed: no luck"),
        "{out}"
    );
}

#[test]
fn a_regression_names_the_stages_that_moved() {
    let study = |without| {
        let strategy = format!("{{ name = 'meander', label = 'm', without = {without} }}");
        let text = format!(
            "strategies = [{strategy}]\nbenchmarks = [{{ family = 'multicast', count = 1 }}]"
        );
        let folder = tempfile::tempdir().unwrap();
        crate::studies::run(&text, folder.path(), |_| {}).unwrap();
        folder
    };
    let comparison = compare(&study("'anneal'"), &study("[]")).to_string();
    assert!(
        comparison.contains("\n  stages    anneal 0 -> "),
        "{comparison}"
    );
}

#[test]
fn stored_times_get_a_verdict_only_beyond_what_a_machine_does() {
    fn slow(problem: u32, run: &mut Run, factors: [f64; 3], yardstick: f64) {
        run.seconds *= factors[problem as usize % 3];
        run.yardstick *= yardstick;
    }
    let none = "0 regressions, 0 improvements";
    check(&[
        (
            |at, run| slow(at, run, [1.3; 3], 1.0),
            true,
            "REGRESSION  fast: time x1.30",
        ),
        (
            |at, run| slow(at, run, [0.7; 3], 1.0),
            false,
            "better      fast: time x0.70",
        ),
        (|at, run| slow(at, run, [2.2; 3], 2.0), false, none),
        // The yardstick may jump on its own, for a whole study or for a part of one.
        (|at, run| slow(at, run, [1.05; 3], 0.6), false, none),
        (|at, run| slow(at, run, [1.0; 3], 1.65), false, none),
        (
            |at, run| slow(at, run, [1.1; 3], if at % 3 == 0 { 0.6 } else { 1.0 }),
            false,
            none,
        ),
        (
            |at, run| slow(at, run, [1.0, 1.4, 1.0], 1.0),
            false,
            "cannot tell B, length=20, fast: time x1.40",
        ),
        (
            |at, run| slow(at, run, [1.0, 100.0, 1.0], 1.0),
            true,
            "REGRESSION  B, length=20, fast|2 regressions",
        ),
        (
            |at, run| slow(at, run, [1.0, 3.0, 1.0], 1.65),
            true,
            "REGRESSION  B, length=20, fast|2 regressions",
        ),
        (
            |at, run| slow(at, run, [0.5, 1.5, 0.5], 0.5),
            true,
            "REGRESSION  B, length=20, fast|2 regressions",
        ),
        (
            |at, run| slow(at, run, [1.3, 2.0, 20.0], 1.0),
            true,
            "cannot tell B, length=10, fast|REGRESSION  B, length=20, fast|REGRESSION  B, length=30, fast",
        ),
        (
            |at, run| run.seconds *= if at == 4 { 50.0 } else { 1.0 },
            true,
            "REGRESSION  B, length=20, p4, fast: time x50",
        ),
    ]);
}

#[test]
fn times_are_compared_only_like_with_like() {
    for [old_cpu, new_cpu] in [
        ["One", "Two"],
        ["One; Two", "One; Two"],
        ["One; Two", "Two; One"],
        ["aarch64"; 2],
    ] {
        let old = results(|_, _| {});
        let new = results(|_, run| run.seconds *= 9.0);
        replace_in(&old, "origin.json", "One", old_cpu);
        replace_in(&new, "origin.json", "One", new_cpu);
        let comparison = compare(&old, &new);
        assert!(
            !comparison.has_regression()
                && comparison
                    .to_string()
                    .contains("cannot tell the times of 84 runs")
        );
    }
}

#[test]
fn shards_from_two_cpus_are_compared_each_with_its_own() {
    let [old, new] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let study = "strategies = ['h-lm']\nbenchmarks = [{ family = 'ottd', count = 6 }]";
    for (folder, others) in [(&old, 2), (&new, 3)] {
        crate::studies::run(study, folder.path(), |_| {}).unwrap();
        let mut reader = csv::Reader::from_path(folder.path().join("runs.csv")).unwrap();
        let header = reader.headers().unwrap().clone();
        let mut lines = vec![Vec::from_iter(&header).join(",")];
        for (number, record) in reader.records().enumerate() {
            let cpu = if number < others { "Two" } else { "One" };
            let record = record.unwrap();
            let cell = |(name, cell): (&str, &str)| match name {
                "cpu" => cpu.to_owned(),
                _ if name.starts_with("seconds") => "0.5".into(),
                _ => cell.into(),
            };
            lines.push(Vec::from_iter(header.iter().zip(&record).map(cell)).join(","));
        }
        fs::write(folder.path().join("runs.csv"), lines.join("\n")).unwrap();
    }
    let comparison = compare(&old, &new).to_string();
    assert!(
        comparison.contains("the times of 1 runs are not compared")
            && comparison.contains("over 5 runs")
    );
}

/// Each build is a script that routes with the real program, and then replaces the time in the
/// answer by a fixed one.
#[cfg(unix)]
#[test]
fn builds_in_turn_show_a_tenth_and_one_slow_problem() {
    let folder = tempfile::tempdir().unwrap();
    let study = "strategies = ['h-lm']\nbenchmarks = [{ family = 'ottd', radius = 3, count = 3, length = [10, 12] }]";
    fs::write(folder.path().join("s.toml"), study).unwrap();
    let real = env!("CARGO_BIN_EXE_lmroute");
    for (name, slower) in [
        ("old", ""),
        ("tenth", "/\"wire_length\":12/s/0.010}/0.011}/"),
        ("one", "/ottd-0-1.*\"wire_length\":10/s/0.010}/0.5}/"),
        ("costly", "/ottd-0-1.*\"wire_length\":10/s/0.010}/0.013}/"),
        ("broken", "s/\"wire_length\":12/\"wire_length\":11/"),
    ] {
        let script = format!(
            "#!/bin/sh\n'{real}' \"$@\" | sed 's/\"seconds\":[^}}]*/\"seconds\":0.010/;{slower}'\n"
        );
        crate::support::executable(&folder.path().join(name), &script);
    }
    // These cases time hundreds of turns, and resemble other cases.
    let only_in_full_run = ["old old", "tenth old", "old costly"];
    for (builds, status, words) in [
        (
            "old old",
            0,
            "6 runs compared: 0 regressions, 0 improvements\n",
        ),
        (
            "old tenth",
            1,
            "REGRESSION  ottd, radius=3 length=12, h-lm: time x1.10 (x1.10 to x1.10)",
        ),
        ("tenth old", 0, "0 regressions, 1 improvements"),
        (
            "old one",
            1,
            "REGRESSION  ottd, radius=3 length=10, ottd-0-1, h-lm: time x50.00",
        ),
        ("old costly", 1, "ottd-0-1, h-lm: time x1.30"),
        ("old broken", 1, "(solved -> wrong)"),
        ("old missing", 2, "cannot run \"missing\""),
        ("old .", 2, "it is a folder"),
    ] {
        if only_in_full_run.contains(&builds) && !is_full_run() {
            continue;
        }
        let (ended, out, errors) = lmroute(
            folder.path(),
            &format!("compare {builds} --in-turn s.toml"),
            "",
        );
        assert!(
            ended == status && (out.clone() + &errors).contains(words),
            "{builds}: {out}{errors}"
        );
    }
}
