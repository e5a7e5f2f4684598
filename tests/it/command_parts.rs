//! `compare` and `profile` on the parts of the command, and `compare` on runs that have no answer.

use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{in_repository, lmroute};

const STUDY: &str = "strategies = ['h-lm', 'lemar']
    benchmarks = [{ family = 'ottd', radius = 3, count = 2, length = 12 }]";

/// The names of the parts that `route --parts --json` times for `problem`.
fn timed_parts(problem: &str) -> Vec<String> {
    let (_, out, errors) = lmroute(&env::temp_dir(), "route - --parts --json", problem);
    let line: Value = serde_json::from_str(&out).expect(&errors);
    let parts = line["parts"].as_object().unwrap();
    let times = Vec::from_iter(parts.values().map(|it| it.as_f64().unwrap()));
    let rest = line["seconds"].as_f64().unwrap() - times.iter().sum::<f64>();
    assert!(
        times.iter().all(|&it| it > 0.0) && rest.abs() < 1e-9,
        "{out}"
    );
    parts.keys().cloned().collect()
}

#[test]
fn route_times_the_parts_that_have_work() {
    let generated = |arguments| lmroute(&env::temp_dir(), arguments, "").1;
    let routable = generated("generate ottd --radius 3");
    assert_eq!(
        timed_parts(&routable).join(" "),
        "check graph reading search settings setup writing"
    );
    assert_eq!(
        timed_parts(&generated("generate ottd --radius 3 --impossible")).join(" "),
        "graph reading search setup writing"
    );
    let (status, table, _) = lmroute(&in_repository("examples"), "route ring.toml --parts", "");
    let names = Vec::from_iter(table.lines().flat_map(|line| line.split(' ').next()));
    assert_eq!(
        (status, names.join(" ").as_str()),
        (0, "part reading graph setup search settings check writing")
    );
}

/// Makes a folder with the study `s.toml`, and a stand-in for a build for each of `builds`.
///
/// A stand-in first runs its own line of shell, which may change a time or exit. It then states
/// those times, and takes its answers from the real program. Each answer is saved for reuse.
#[cfg(unix)]
fn stand_ins(builds: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("s.toml"), STUDY).unwrap();
    let real = env!("CARGO_BIN_EXE_lmroute");
    for (name, line) in builds {
        let script = format!(
            r#"#!/bin/sh
            read -r problem
            graph=1e-4 check=2e-6 writing=1e-7
            {line}
            case "$*" in *--parts*)
                parts="\"graph\":$graph,\"check\":$check,\"writing\":$writing,\"novel\":1"
                echo "{{\"seconds\":1,\"parts\":{{$parts}}}}"
                exit;;
            esac
            saved=${{0%/*}}/$(echo "$* $problem" | cksum)
            [ -e "$saved" ] || echo "$problem" | '{real}' "$@" |
                sed 's/"seconds":[^}}]*/"seconds":0.01/' > "$saved"
            cat "$saved""#
        );
        crate::support::executable(&folder.path().join(name), &script);
    }
    folder
}

/// Compares two `builds`, and checks the exit status and that the output has all of `phrases`.
#[cfg(unix)]
fn check(folder: &TempDir, builds: &str, status: i32, phrases: &[&str]) {
    let arguments = format!("compare {builds} --study s.toml");
    let (ended, out, errors) = lmroute(folder.path(), &arguments, "");
    let text = out + &errors;
    assert!(
        ended == status && phrases.iter().all(|phrase| text.contains(phrase)),
        "{builds}: {text}"
    );
}

#[cfg(unix)]
#[test]
fn a_slower_part_is_named_once_for_all_strategies() {
    // The change in `writing` is threefold too, but too short to count.
    let folder = stand_ins(&[("old", ""), ("new", "check=6e-6 graph=5e-5 writing=3e-7")]);
    let phrases = [
        "REGRESSION  ottd, radius=3 length=12: time to check the routing x3.00",
        "--run 0,2 --builds old new --svg regression-1.svg --part check\n",
        "better      ottd, radius=3 length=12: time to build the graph x0.50",
        "outside the search: graph x0.50, check x3.00, writing x3.00\n",
        "4 runs compared: 1 regressions, 1 improvements",
    ];
    check(&folder, "old new", 1, &phrases);
}

#[cfg(unix)]
#[test]
fn a_build_without_parts_is_compared_by_its_whole_time() {
    let refusal = r#"case "$*" in *--parts*) exit 2;; esac"#;
    let slow_work = r#"case "$*" in *--help*) ;; *) sleep 0.2;; esac"#;
    let folder = stand_ins(&[("old", refusal), ("new", slow_work), ("late", "sleep 0.1")]);
    let study = "strategies = ['h-lm']\nbenchmarks = [{ family = 'ottd', radius = 3, count = 1 }]";
    fs::write(folder.path().join("s.toml"), study).unwrap();
    let phrases = [
        "note        the old build cannot time the parts outside the search",
        "REGRESSION  ottd, radius=3, ottd-0-0: time of the whole command x",
        "--svg regression-1.svg\n",
    ];
    check(&folder, "old new", 1, &phrases);
    // A program that is only slow to start has no regression.
    check(&folder, "old late", 0, &["starting the program takes"]);
}

#[cfg(unix)]
#[test]
fn a_refusal_is_quoted_and_is_no_improvement() {
    let real = env!("CARGO_BIN_EXE_lmroute");
    let lacking = format!(r#"case "$*" in *=lemar*) exec '{real}' route - --strategy=x;; esac"#);
    let flagless = format!("exec '{real}' route - --novel");
    let choosy = format!("echo '{{\"novel\": 1}}' | '{real}' \"$@\"; exit");
    let folder = stand_ins(&[
        ("full", ""),
        ("lacking", &lacking),
        ("flagless", &flagless),
        ("choosy", &choosy),
    ]);
    let phrases = [
        "cannot tell the old build lacks the strategy lemar, so 2 runs are not compared",
        "unknown strategy \"x\"",
        "2 runs compared: 0 regressions, 0 improvements",
    ];
    check(&folder, "lacking full", 0, &phrases);
    let phrases = ["REGRESSION  the new build refuses 4 runs", "'--novel'"];
    check(&folder, "full flagless", 1, &phrases);
    let phrases = ["no run can be compared: the old build refuses", "novel"];
    check(&folder, "choosy full", 2, &phrases);
    check(
        &folder,
        "choosy flagless",
        2,
        &["both builds refuse 4 runs"],
    );
}

#[cfg(unix)]
#[test]
fn a_strategy_of_the_user_s_own_is_passed_to_both_builds() {
    use lmroute::study::{Comparison, Study};
    use lmroute::{Solution, Strategy};

    let answer = r#"case "$*" in *--strategy=mine*)
        echo "{\"status\":\"unknown\",\"stats\":{\"pushes\":PUSHES}}"; exit;; esac"#;
    let [old, new] = ["5", "7"].map(|pushes| answer.replace("PUSHES", pushes));
    let folder = stand_ins(&[("old", &old), ("new", &new)]);
    let own = Strategy::for_problems("mine", |_, _| Ok(Solution::unknown("no luck")));
    let study = Study::from_toml(&STUDY.replace("'h-lm', 'lemar'", "'mine'"), &[own]).unwrap();
    let [old, new] = ["old", "new"].map(|name| folder.path().join(name));
    let comparison = Comparison::in_turn(&study, old, new, |_, _| {}).unwrap();
    let text = comparison.to_string();
    assert!(text.contains("mine: pushes 5 -> 7"), "{text}");
}

#[test]
fn a_comparison_in_which_nothing_was_solved_fails() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("s.toml"), format!("limits.pushes = 1\n{STUDY}")).unwrap();
    assert_eq!(lmroute(folder, "study s.toml --out out", "").0, 0);
    let real = env!("CARGO_BIN_EXE_lmroute");
    for sides in ["out out".into(), format!("{real} {real} --study s.toml")] {
        let (status, out, _) = lmroute(folder, &format!("compare {sides} --markdown s.md"), "");
        let page = fs::read_to_string(folder.join("s.md")).unwrap();
        assert!(
            status == 1 && out.contains("FAILED      nothing was solved"),
            "{out}"
        );
        assert!(page.starts_with("## lmroute: nothing was solved"), "{page}");
    }
}

#[test]
fn a_grown_folder_says_which_runs_were_not_done_again() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("s.toml"), STUDY).unwrap();
    fs::write(folder.join("more.toml"), STUDY.replace("= 2", "= 3")).unwrap();
    let study = |arguments| {
        let (status, _, errors) = lmroute(folder, arguments, "");
        assert_eq!(status, 0, "{errors}");
    };
    study("study s.toml --out before");
    study("study s.toml --out again");
    fs::create_dir(folder.join("grown")).unwrap();
    for file in fs::read_dir(folder.join("before")).unwrap().flatten() {
        fs::copy(file.path(), folder.join("grown").join(file.file_name())).unwrap();
    }
    study("study more.toml --out grown");
    let compare = |new| lmroute(folder, &format!("compare before {new}"), "").1;
    assert!(compare("grown").contains("4 runs were done only once"));
    assert!(!compare("again").contains("done only once"));
}

#[test]
fn the_parts_are_timed_with_losses_that_can_be_read_only_once() {
    let examples = in_repository("examples");
    let arguments = "route ring.toml --parts --loss-db 0.5 --losses -";
    let (status, _, errors) = lmroute(&examples, arguments, "coupler,loss_db\n\"-2,1,0\",0.25\n");
    assert_eq!(status, 0, "{errors}");
}

#[cfg(feature = "profile")]
#[test]
fn two_profiles_are_compared_on_the_parts_that_both_have() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (name, stacks) in [
        ("undivided", "a;b 2000000"),
        ("old", "graph;g 1000000\nsearch;a;b 2000000"),
        ("new", "graph;g 3000000\nsearch;a;b 3000000"),
        ("check", "check;v 1000000"),
    ] {
        fs::write(folder.join(name), stacks).unwrap();
    }
    let diff = |names| lmroute(folder, &format!("profile --diff {names}"), "");
    let (_, out, _) = diff("old new");
    let graph = out.lines().find(|line| line.starts_with("graph"));
    assert!(graph.is_some_and(|line| line.ends_with("x3.00")), "{out}");
    let (_, out, notes) = diff("undivided new");
    assert!(
        out.contains(": x1.50\n") && notes.contains("left out: graph."),
        "{out}{notes}"
    );
    assert!(diff("check new").2.contains("no part in common"));
}

#[cfg(can_sample)]
#[test]
fn each_part_of_a_profile_holds_its_own_functions() {
    use crate::support::profile_until;

    let folder = tempfile::tempdir().unwrap();
    let problem = lmroute(folder.path(), "generate long-line --radius 6", "").1;
    let stacks = || fs::read_to_string(folder.path().join("stacks")).unwrap();
    let out = profile_until(folder.path(), "-", &problem, |out| {
        out.contains("function in the search\n")
    });
    for part in "reading graph setup search settings check writing".split(' ') {
        assert!(out.contains(&format!("\n{part} ")), "{out}");
    }
    let (_, functions) = out.split_once("function in the search\n").expect(&out);
    let (of_search, _) = functions.split_once("\n\n").expect(&out);
    assert!(!of_search.contains("problem::read::"), "{out}");
    for (part, module, other) in [
        ("reading", ";cli::flags::TaskFlags::read;", ";meander::"),
        ("writing", ";problem::solution::write::", ";meander::"),
        ("graph", "::Entry::instance;mesh::", ";meander::"),
        (
            "check",
            ";problem::verify::",
            ";problem::solution::settings",
        ),
    ] {
        let arguments = format!("- --folded stacks --part {part}");
        profile_until(folder.path(), &arguments, &problem, |_| {
            stacks().contains(module)
        });
        let stacks = stacks();
        let is_only_part = stacks.lines().all(|line| line.starts_with(part));
        assert!(is_only_part && !stacks.contains(other), "{stacks}");
    }
}
