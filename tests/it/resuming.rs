//! Strategies that are given as functions: which of their rows a resumed study keeps, and which of
//! their figures it trusts.

use std::path::Path;

use lmroute::study::{Row, RunOptions, Study};
use lmroute::{Router, Solution, Status, Strategy};

use crate::support::lmroute;

fn router(gives_up: bool) -> Strategy {
    Strategy::for_problems("mine", move |instance, options| match gives_up {
        true => Ok(Solution::unknown("no time")),
        false => Ok(Router::new(options.clone()).route(instance)),
    })
}

fn rows(strategies: &str, own: Strategy, folder: &Path) -> lmroute::Result<Vec<Row>> {
    let text =
        format!("strategies = [{strategies}]\nbenchmarks = [{{ family = 'ottd', count = 1 }}]");
    let results =
        Study::from_toml(&text, &[own])?.run(folder, &RunOptions::default(), |_, _| {})?;
    Ok(results.rows().into())
}

#[test]
fn a_strategy_that_holds_values_resumes_only_under_a_version() {
    let [plain, versioned] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let run = |own, folder: &tempfile::TempDir| rows("'h-lm', 'mine'", own, folder.path());
    let [first, second] = [false, true].map(|gives_up| run(router(gives_up), &plain).unwrap());
    assert_eq!(first[0], second[0]);
    assert_eq!(
        [first[1].status, second[1].status],
        [Status::Routed, Status::Unknown]
    );

    let [first, second] =
        [false, true].map(|it| run(router(it).with_version("1"), &versioned).unwrap());
    assert_eq!(first, second);
    let refusal = run(router(true).with_version("2"), &versioned).unwrap_err();
    assert!(refusal.to_string().contains("a different study"));
}

#[test]
fn a_function_s_pushes_are_compared_only_if_trusted() {
    let run = |entry| rows(entry, router(false), tempfile::tempdir().unwrap().path());
    for (entry, is_compared) in [
        ("'mine'", false),
        ("{ name = 'mine', trust = 'pushes' }", true),
    ] {
        let row = &run(entry).unwrap()[0];
        assert!(
            row.pushes > 0 && row.pushes_comparable == is_compared,
            "{entry}"
        );
    }
    for entry in [
        "{ name = 'mine', trust = 'time' }",
        "{ name = 'h-lm', trust = 'pushes' }",
    ] {
        assert!(
            run(entry).unwrap_err().to_string().contains("itself"),
            "{entry}"
        );
    }
}

#[test]
fn no_command_makes_a_folder_called_dash() {
    let folder = tempfile::tempdir().unwrap();
    let study = "strategies = ['h-lm']\nbenchmarks = [{ family = 'ottd', count = 1 }]";
    assert_eq!(
        lmroute(folder.path(), "study - --out part --shard 1/1", study).0,
        0
    );
    for command in [
        "study - --out -",
        "merge part --out -",
        "report part --out -",
    ] {
        let (status, _, errors) = lmroute(folder.path(), command, study);
        assert!(
            status == 2 && errors.contains("cannot be -"),
            "{command}: {errors}"
        );
    }
    assert!(!folder.path().join("-").exists());
}
