//! Joining the whole result folders of different studies or builds.

use std::fs;

use lmroute::study::{Results, merge};

use crate::growing::{FIRST, answers, notes, read};
use crate::studies::run;
use crate::support::{in_repository, lmroute};

#[test]
fn folders_with_different_strategies_join_into_one_study() {
    let root = tempfile::tempdir().unwrap();
    let [one, other, whole, out] = ["one", "other", "whole", "out"].map(|it| root.path().join(it));
    let first = run(FIRST, &one, |_| {}).unwrap();
    run(
        &FIRST.replace("'h-lm', 'meander'", "'greedy'"),
        &other,
        |_| {},
    )
    .unwrap();
    let all = FIRST.replace("'meander'", "'meander', 'greedy'");
    let joined = merge(&[&one, &other, &one], &out, false).unwrap();
    assert_eq!(
        answers(&joined),
        answers(&run(&all, &whole, |_| {}).unwrap())
    );
    assert!(first.rows().iter().all(|row| joined.rows().contains(row)));
    assert_eq!(
        merge(&[&one, &other], &out, false).unwrap().rows(),
        joined.rows()
    );
    assert_eq!(run(&all, &out, |_| {}).unwrap().rows(), joined.rows());
}

#[test]
fn a_name_that_stands_for_two_things_is_refused() {
    let root = tempfile::tempdir().unwrap();
    let [one, other, out] = ["one", "other", "out"].map(|it| root.path().join(it));
    run(FIRST, &one, |_| {}).unwrap();
    let greedy = FIRST.replace("'h-lm', 'meander'", "'greedy'");
    for (text, words) in [
        (
            FIRST.into(),
            "also ran ottd, radius=4 length=14, ottd-2-0, h-lm; to keep both",
        ),
        (
            FIRST.replace("'h-lm'", "{ name = 'lemar', label = 'h-lm' }"),
            "lemar in place of h-lm",
        ),
        (
            format!("limits.pushes = 9\n{greedy}"),
            "\"ottd\" has pushes=9 in place of",
        ),
        (
            greedy.replace("family = 'ottd'", "name = 'ottd', family = 'orr'"),
            "other problems",
        ),
    ] {
        run(&text, &other, |options| options.overwrite = true).unwrap();
        let refusal = merge(&[&one, &other], &out, false).unwrap_err().to_string();
        assert!(refusal.contains(words) && !out.exists(), "{refusal}");
    }
}

#[test]
fn an_old_and_a_new_build_stand_side_by_side_under_their_names() {
    let root = tempfile::tempdir().unwrap();
    let root = root.path();
    fs::create_dir(root.join("before")).unwrap();
    for file in ["runs.csv", "summary.csv", "origin.json", "study.toml"] {
        let stored = in_repository("tests/data/v1/study").join(file);
        fs::copy(stored, root.join("before").join(file)).unwrap();
    }
    let study = read(root, "before/study.toml").replace("\"last\"", "\"first\"");
    run(
        &study.replace("\"meander\"", "\"greedy\""),
        &root.join("after"),
        |_| {},
    )
    .unwrap();
    let merge = |names: &str| lmroute(root, &format!("merge before after --out both {names}"), "");
    for names in ["", "--as old", "--as old,old"] {
        let (status, _, errors) = merge(names);
        assert!(status == 2 && errors.contains("--as old,new"), "{errors}");
    }
    assert_eq!(merge("--as old,new").0, 0);
    let both = Results::read(root.join("both")).unwrap();
    let labels = Vec::from_iter(both.rows()[..4].iter().map(|row| &row.strategy));
    assert_eq!(labels, ["old h-lm", "meander", "new h-lm", "greedy"]);
    assert!(notes(&both).contains("h65fd69d91bc86648 ran old h-lm, meander."));
    for (place, is_last) in [(0, true), (2, false)] {
        let command = format!("extract both --run {}", both.rows()[place].run);
        let (_, printed, errors) = lmroute(root, &command, "");
        assert_eq!(printed.contains("last"), is_last, "{printed}{errors}");
        assert!(printed.contains("h-lm"), "{printed}{errors}");
    }
    both.write_report(root).unwrap();
    assert!(read(root, "report.html").contains("against old h-lm"));
}
