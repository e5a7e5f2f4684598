//! Bisecting histories with merges.
#![cfg(unix)]

use crate::clones::{Scratch, assert_says};

/// Makes a history from `steps`, and returns what `bisect good` prints.
///
/// The stand-in reports `a * b + c` milliseconds, which starts as `4 * 10 + 0`. Semicolons separate
/// the steps. A step is a git command, or else the name of a commit and its changes, such as
/// `faster a=1`.
fn bisect(steps: &str) -> String {
    let scratch = Scratch::new("");
    scratch.manifest("clone", "lmroute", "");
    let milliseconds = r#"include!("a") * include!("b") + include!("c")"#;
    scratch.stand_in("clone/src/main.rs", milliseconds);
    for step in format!("start a=4 b=10 c=0; {steps}").split(';') {
        if let Some(arguments) = step.trim().strip_prefix("git ") {
            scratch.git("clone", arguments);
            continue;
        }
        let mut words = step.split_whitespace();
        let name = words.next().unwrap();
        for (file, number) in words.filter_map(|word| word.split_once('=')) {
            scratch.write(&format!("clone/src/{file}"), number);
        }
        scratch.commit(name);
    }
    scratch.lmroute("clone", "bisect good")
}

#[track_caller]
fn assert_blames(culprit: &str, steps: &str) {
    let text = bisect(steps);
    let verdict = text.split_once("The first bad commit is ");
    let subject = verdict.and_then(|(_, commit)| commit.split_whitespace().nth(1));
    assert_eq!(subject, Some(culprit), "{text}");
}

#[test]
fn a_branch_that_only_lacks_a_speed_up_is_not_blamed() {
    let start = "git switch -c side; docs1; docs2; docs3; git switch main; good a=1; slow b=20";
    assert_blames("slow", &format!("{start}; git merge side"));
    // Here the good commit is reached only through the merge's second parent.
    assert_blames("slow", &format!("{start}; git switch side; git merge main"));
}

#[test]
fn a_slowdown_is_found_in_a_branch_that_lacks_a_speed_up() {
    // Adding 10 ms doubles the time on the trunk, but adds only a quarter on the branch.
    for change in ["b=20", "c=10"] {
        let side = format!("git switch -c side; docs1; slow {change}; docs2");
        let steps = format!("{side}; git switch main; good a=1; git merge side; docs3");
        assert_blames("slow", &steps);
    }
}

#[test]
fn a_slowdown_is_found_through_nested_and_octopus_merges() {
    assert_blames(
        "slow",
        "git switch -c inner; slow b=20; git switch -c outer start; docs1; git merge inner; \
         git switch -c other start; docs2; git switch main; good a=1; git merge other outer",
    );
    // The branch takes in the trunk's speed-up after its own slowdown.
    assert_blames(
        "slow",
        "git switch -c side; slow b=20; git switch main; good a=1; git switch side; \
         git merge main; docs; git switch main; git merge --no-ff side",
    );
}

#[test]
fn a_merge_is_blamed_for_its_own_slowdown() {
    // The merge undoes the speed-up. The branch's own slowdown is too small to explain that.
    assert_blames(
        "merge",
        "git switch -c side; slight b=11; git switch main; good a=1; \
         git merge --no-commit side; merge a=4",
    );
}

#[test]
fn a_slowdown_that_its_branch_repaired_is_not_blamed() {
    assert_blames(
        "slow",
        "good; git switch -c side; docs1; passing b=30; docs2; docs3; repair b=10; \
         git switch main; git merge --no-ff side; slow c=40",
    );
}

#[test]
fn a_branch_that_does_not_build_leaves_the_merge_to_blame() {
    let text = bisect(
        "git switch -c side; broken b=x; git switch main; good a=1; \
         git merge --no-commit side; merge b=20",
    );
    assert_says(&text, &["broken (it does not build"]);
    assert!(text.ends_with(" merge\n"), "{text}");
}
