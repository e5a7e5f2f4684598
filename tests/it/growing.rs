//! A study that grows in its result folder: which rows it keeps, and which it refuses to reuse.

use std::collections::BTreeSet;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use lmroute::study::{Comparison, Results, Row, RunOptions, Study, merge};
use lmroute::{Router, Solution, Status, Strategy};

use crate::studies::{counts, run};
use crate::support::{example, in_repository, lmroute};

pub const FIRST: &str = "repetitions = 1
seeds = [2]
strategies = ['h-lm', 'meander']
benchmarks = [{ family = 'ottd', radius = 4, count = 2, length = [14] }]";

/// `FIRST` with something new at the front of each list, and the old strategies swapped.
const GROWN: &str = "repetitions = 1
seeds = [1, 2]
strategies = ['greedy', 'meander', 'h-lm']
benchmarks = [
    { name = 'new', family = 'ottd', radius = 4, count = 1, length = 12 },
    { family = 'ottd', radius = 4, count = 3, length = [12, 14] },
]";

pub fn read(folder: &Path, file: &str) -> String {
    fs::read_to_string(folder.join(file)).unwrap()
}

fn fresh(text: &str) -> Results {
    run(text, tempfile::tempdir().unwrap().path(), |_| {}).unwrap()
}

/// The rows without their times and their numbers.
pub fn answers(results: &Results) -> Vec<Row> {
    let mut rows = counts(results);
    for row in &mut rows {
        row.run = 0;
    }
    rows
}

fn keeps(later: &Results, earlier: &Results) -> bool {
    earlier.rows().iter().all(|row| later.rows().contains(row))
}

/// The table as one line.
pub fn notes(results: &Results) -> String {
    results.table().replace('\n', " ")
}

#[test]
fn a_grown_study_keeps_its_lines_and_equals_a_fresh_study() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let first = run(FIRST, folder, |_| {}).unwrap();
    let before = ["runs.csv", "stages.csv"].map(|file| (file, read(folder, file)));
    let grown = run(GROWN, folder, |options| options.jobs = 3).unwrap();
    for (file, lines) in before {
        assert!(read(folder, file).starts_with(&lines), "{file}");
    }
    assert_eq!(answers(&grown), answers(&fresh(GROWN)));
    assert!(
        BTreeSet::from_iter(grown.rows().iter().map(|row| row.run))
            .into_iter()
            .eq(0..42)
    );
    assert_eq!(read(folder, "study.toml"), GROWN);
    let caution = "timed at different times, so";
    assert!(notes(&grown).contains(caution) && !notes(&first).contains("timed"));

    let lines = read(folder, "runs.csv");
    let renamed =
        format!("name = 'other'\nbaseline = 'h-lm'\nheadline.benchmarks = ['new']\n{GROWN}");
    let renamed = run(&renamed, folder, |_| {}).unwrap();
    assert_eq!(read(folder, "runs.csv"), lines);
    assert!(!renamed.table().contains("ottd"));
    renamed.write_report(folder).unwrap();
    assert!(read(folder, "report.html").contains("against h-lm"));
}

#[test]
fn a_growing_study_that_is_stopped_after_any_run_ends_with_the_same_numbers() {
    let grow = |stop_at: u64| {
        let folder = tempfile::tempdir().unwrap();
        let first = run(FIRST, folder.path(), |_| {}).unwrap();
        let study = Study::from_toml(GROWN, &[]).unwrap();
        let stop = |done, _| {
            if done == stop_at {
                std::panic::resume_unwind(Box::new(()));
            }
        };
        let attempt = || study.run(&folder, &RunOptions::default(), stop);
        assert_eq!(
            catch_unwind(AssertUnwindSafe(attempt)).is_err(),
            stop_at > 0
        );
        let stopped = Results::read(&folder).unwrap();
        let resumed = run(GROWN, folder.path(), |_| {}).unwrap();
        assert!(keeps(&stopped, &first) && keeps(&resumed, &stopped));
        counts(&resumed)
    };
    let whole = grow(0);
    for stop_at in [4, 5, 20, 42] {
        assert_eq!(grow(stop_at), whole, "{stop_at}");
    }
}

#[test]
fn rows_that_no_longer_fit_are_named_and_only_they_are_pruned() {
    let labelled = "{ name = 'h-lm', label = 'h-lm', tie_break = 'last' }";
    for (from, to, reason, kept) in [
        (
            "'h-lm', ",
            "",
            "2 rows: the study has no strategy \"h-lm\"",
            2,
        ),
        (
            "'h-lm'",
            labelled,
            "2 rows: strategy \"h-lm\" has gained --tie-break=last",
            2,
        ),
        (
            "count = 2",
            "count = 1",
            "2 rows: benchmark \"ottd\" has lost problems",
            2,
        ),
        ("[2]", "[3]", "4 rows: benchmark \"ottd\" has no seed 2", 0),
        (
            "[14]",
            "[16]",
            "has no sweep point \"radius=4 length=14\"",
            0,
        ),
        (
            "count",
            "name = 'x', count",
            "no benchmark named \"ottd\"",
            0,
        ),
        (
            "count",
            "limits.pushes = 9, count",
            "pushes=9 in place of pushes=5000000",
            0,
        ),
        (
            "count",
            "limits.seconds = 9, count",
            "has gained seconds=9",
            0,
        ),
        (
            "count",
            "random_losses = [1, 2], count",
            "random_losses=[1,2]",
            0,
        ),
        (
            "family = 'ottd'",
            "name = 'ottd', family = 'orr'",
            "has other problems",
            0,
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        let first = run(FIRST, folder, |_| {}).unwrap();
        let files = || ["runs.csv", "origin.json", "study.toml"].map(|file| read(folder, file));
        let before = files();
        let changed = FIRST.replace(from, to);
        let refusal = run(&changed, folder, |_| {}).unwrap_err().to_string();
        assert!(
            refusal.contains(reason) && refusal.contains("--prune"),
            "{refusal}"
        );
        assert_eq!(files(), before);
        let pruned = run(&changed, folder, |options| options.prune = true).unwrap();
        assert_eq!(answers(&pruned), answers(&fresh(&changed)), "{to}");
        let old_rows = pruned
            .rows()
            .iter()
            .filter(|row| first.rows().contains(row));
        assert_eq!(old_rows.count(), kept, "{to}");
    }
}

#[test]
fn redo_repeats_one_strategy_under_its_old_numbers() {
    let folder = tempfile::tempdir().unwrap();
    run(FIRST, folder.path(), |_| {}).unwrap();
    let grown = run(GROWN, folder.path(), |_| {}).unwrap();
    let redo = |name: &str| run(GROWN, folder.path(), |it| it.redo = vec![name.into()]);
    let redone = redo("Meander").unwrap();
    assert_eq!(counts(&redone), counts(&grown));
    for (new, old) in redone.rows().iter().zip(grown.rows()) {
        assert_eq!(new == old, new.strategy != "meander");
    }
    let refusal = redo("meandre").unwrap_err().to_string();
    assert!(refusal.contains("did you mean \"meander\""), "{refusal}");
}

#[test]
fn problem_files_may_be_added_anywhere_and_a_changed_one_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let write = |file: &str, name: &str| {
        let mut problem = example("delay-line").problem().clone();
        problem.name = name.into();
        fs::write(folder.join(file), problem.to_json()).unwrap();
    };
    let study = |strategies: &str, flags: &str| {
        let benchmarks = "benchmarks = [{ name = 'mine', file = '*.json' }]";
        fs::write(
            folder.join("s.toml"),
            format!("strategies = [{strategies}]\n{benchmarks}"),
        )
        .unwrap();
        lmroute(folder, &format!("study s.toml {flags}"), "")
    };
    let results = |name: &str| Results::read(folder.join(name)).unwrap();
    write("b.json", "b");
    write("c.json", "twin");
    write("d.json", "twin");
    study("'h-lm'", "--out out");
    let first = results("out");
    write("a.json", "a");
    study("'h-lm', 'meander'", "--out out");
    let grown = results("out");
    assert!(keeps(&grown, &first));
    let problems = grown
        .rows()
        .iter()
        .map(|row| format!("{}{}", row.instance, row.problem));
    assert_eq!(
        Vec::from_iter(problems).join(" "),
        "0b 0b 1twin 1twin 2twin 2twin 4a 4a"
    );
    for row in grown.rows() {
        let command = format!("extract out --run {} --out problem", row.run);
        let (_, _, said) = lmroute(folder, &command, "");
        assert!(
            said.contains(&format!("mine, {}, {}", row.problem, row.strategy)),
            "{said}"
        );
    }
    study("'h-lm', 'meander'", "--out fresh");
    let comparison = Comparison::new(&results("fresh"), &grown)
        .unwrap()
        .to_string();
    assert!(comparison.contains("8 runs compared"), "{comparison}");

    write("b.json", "edited");
    let (status, _, errors) = study("'h-lm', 'meander'", "--out out");
    assert!(
        status == 2 && errors.contains("2 rows: benchmark \"mine\" has"),
        "{errors}"
    );
    let (_, _, errors) = study("'h-lm', 'meander'", "--out out --prune");
    assert!(errors.contains("Kept 6 of 8 rows"), "{errors}");
}

#[test]
fn shards_grow_without_repeating_a_run_and_merge_again() {
    let root = tempfile::tempdir().unwrap();
    let shards = ["1", "2", "3"].map(|name| root.path().join(name));
    let run_all = |text| {
        for (index, folder) in (1..).zip(&shards) {
            run(text, folder, |it| {
                it.shard = format!("{index}/3").parse().ok()
            })
            .unwrap();
        }
        merge(&shards, root.path().join("all"), false).unwrap()
    };
    let first = run_all(FIRST);
    let grown = run_all(GROWN);
    assert!(keeps(&grown, &first));
    let in_shards = shards
        .iter()
        .map(|it| Results::read(it).unwrap().rows().len());
    assert_eq!(in_shards.sum::<usize>(), 42);

    let rerun = || run(GROWN, &shards[1], |it| it.shard = "2/3".parse().ok()).unwrap();
    let merge_again = || merge(&shards, root.path().join("all"), true);
    fs::remove_dir_all(&shards[1]).unwrap();
    rerun();
    assert!(
        merge_again()
            .unwrap_err()
            .to_string()
            .contains("copy the file .numbers")
    );
    fs::remove_dir_all(&shards[1]).unwrap();
    fs::create_dir(&shards[1]).unwrap();
    fs::copy(shards[0].join(".numbers"), shards[1].join(".numbers")).unwrap();
    rerun();
    assert_eq!(counts(&merge_again().unwrap()), counts(&grown));

    let whole = root.path().join("whole");
    run(FIRST, &whole, |_| {}).unwrap();
    assert_eq!(counts(&grown), counts(&run(GROWN, &whole, |_| {}).unwrap()));
}

/// The test program and the command `lmroute` are two builds.
#[test]
fn another_build_joins_on_request_and_is_named_beside_the_times() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    lmroute(folder, "study - --out .", FIRST);
    let first = Results::read(folder).unwrap();
    let own = Strategy::for_problems("mine", |instance, options| {
        Ok(Router::new(options.clone()).route(instance))
    });
    let text = FIRST.replace("'meander'", "'meander', 'mine'");
    let study = Study::from_toml(&text, &[own]).unwrap();
    let mut options = RunOptions::default();
    let refusal = study.run(folder, &options, |_, _| {}).unwrap_err();
    assert!(refusal.to_string().contains("add --join"), "{refusal}");
    options.join = true;
    let joined = study.run(folder, &options, |_, _| {}).unwrap();
    assert!(keeps(&joined, &first));

    let [old, new] = [0, 2].map(|place| &joined.rows()[place].build);
    let details = [
        format!("{old} ran h-lm, meander."),
        format!("{new} ran mine."),
    ];
    joined.write_report(folder).unwrap();
    let comparison = Comparison::new(&first, &joined).unwrap().to_string();
    let caution = "timed by different builds and at different times";
    for text in [notes(&joined), read(folder, "report.html"), comparison] {
        assert!(
            text.contains(caution) && details.iter().all(|it| text.contains(it)),
            "{text}"
        );
    }
    let figure = |id: &str| read(folder, &format!("latex/ratio-{id}-ottd.tex"));
    assert!(figure("time").contains(caution) && !figure("pushes").contains(caution));
}

#[test]
fn the_refusal_of_a_new_build_says_how_to_redo_an_own_strategy() {
    let folder = tempfile::tempdir().unwrap();
    let text = FIRST.replace("'meander'", "'mine'");
    let run_with = |own, options: &RunOptions| {
        let study = Study::from_toml(&text, &[own]).unwrap();
        study.run(&folder, options, |_, _| {})
    };
    let lazy = Strategy::for_problems("mine", |_, _| Ok(Solution::unknown("later")));
    let edited = Strategy::for_problems("mine", |instance, options| {
        Ok(Router::new(options.clone()).route(instance))
    });
    let mut options = RunOptions::default();
    let build = run_with(lazy, &options).unwrap().rows()[0].build.clone();
    for file in ["runs.csv", "origin.json"] {
        let older = read(folder.path(), file).replace(&build, "holder");
        fs::write(folder.path().join(file), older).unwrap();
    }
    let refusal = run_with(edited.clone(), &options).unwrap_err().to_string();
    assert!(refusal.contains("add --join --redo \"mine\""), "{refusal}");
    (options.join, options.redo) = (true, vec!["mine".into()]);
    let results = run_with(edited, &options).unwrap();
    let rows = results
        .rows()
        .iter()
        .map(|row| (row.run, &row.build[..], row.status));
    let expected = (0..4).map(|run| (run, ["holder", &build][run as usize % 2], Status::Routed));
    assert_eq!(Vec::from_iter(rows), Vec::from_iter(expected));
}

#[cfg(unix)]
#[test]
fn folders_of_every_format_grow_on_request() {
    for version in ["v1", "v2", "v3"] {
        let stored = in_repository(&format!("tests/data/{version}/study"));
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        for file in ["runs.csv", "summary.csv", "origin.json", "study.toml"] {
            fs::copy(stored.join(file), folder.join(file)).unwrap();
        }
        let old = Results::read(folder).unwrap();
        let text = read(folder, "study.toml").replace("strategies = [", "strategies = ['ds-lm', ");
        let refusal = run(&text, folder, |_| {}).unwrap_err().to_string();
        assert!(
            refusal.contains("--join") && !refusal.contains("--prune"),
            "{refusal}"
        );
        let tighter = text.replace("count", "limits.pushes = 7, count");
        let refusal = run(&tighter, folder, |it| it.join = true).unwrap_err();
        assert!(
            refusal.to_string().contains("pushes=7 in place of"),
            "{refusal}"
        );

        let grown = run(&text, folder, |options| options.join = true).unwrap();
        assert!(keeps(&grown, &old) && grown.missing() == 0, "{version}");
        assert_eq!(grown.rows()[0].strategy, "ds-lm");
        assert_eq!(grown.rows()[0].run, old.rows().len() as u64);
        assert!(read(folder, "origin.json").contains("\"version\": 3"));
    }
}
