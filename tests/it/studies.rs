//! Running, resuming, sharding and comparing studies.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use lmroute::Status;
use lmroute::study::{Comparison, Results, Row, RunOptions, Study, merge};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::input::mutated;
use crate::scale::cases;
use crate::support::{encodings, in_repository, lmroute};

const SMALL: &str = r#"
name = "small"
seeds = [1, 2]
repetitions = 1
limits = { pushes = 20000 }
strategies = ["greedy", { name = "h-lm", tie_break = "last" }, "meander"]
[[benchmarks]]
family = "ottd"
radius = 5
count = 3
length = [12, 40]
"#;

pub fn run(
    text: &str,
    folder: &Path,
    set: impl FnOnce(&mut RunOptions),
) -> lmroute::Result<Results> {
    let mut options = RunOptions::default();
    set(&mut options);
    Study::from_toml(text, &[])?.run(folder, &options, |_, _| {})
}

pub fn counts(results: &Results) -> Vec<Row> {
    let untimed = |mut row: Row| {
        row.seconds = 0.0;
        row.seconds_min = 0.0;
        row.seconds_q1 = 0.0;
        row.seconds_q3 = 0.0;
        row.seconds_yardstick = 0.0;
        row.seconds_cpu = None;
        row.cpu.clear();
        row.build.clear();
        row.started.clear();
        row
    };
    results.rows().iter().cloned().map(untimed).collect()
}

#[test]
fn threads_and_shards_change_no_count() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = |name: &str| temporary.path().join(name);
    let alone = run(SMALL, &folder("alone"), |_| {}).unwrap();
    assert_eq!(
        (
            alone.rows().len(),
            alone.missing(),
            alone.rows()[1].strategy.as_str()
        ),
        (36, 0, "h-lm tie_break=last")
    );
    assert_eq!(
        counts(&run(SMALL, &folder("threads"), |options| options.jobs = 3).unwrap()),
        counts(&alone)
    );
    for shard in ["1", "2", "3"] {
        assert_eq!(
            run(SMALL, &folder(shard), |options| options.shard =
                format!("{shard}/3").parse().ok())
            .unwrap()
            .missing(),
            24
        );
    }
    run(&SMALL.replace("40", "42"), &folder("other"), |options| {
        options.shard = "3/3".parse().ok()
    })
    .unwrap();
    let merged = |shards: &[&str]| {
        merge(
            &Vec::from_iter(shards.iter().map(|name| folder(name))),
            folder("merged"),
            false,
        )
    };
    for (shards, words) in [
        (&["1", "2"][..], "shard 3/3 is missing"),
        (&["1", "2", "2"], "overlaps"),
        (&["1", "2", "other"], "different study"),
        (&["alone"], "not a shard"),
    ] {
        assert!(
            merged(shards).unwrap_err().to_string().contains(words),
            "{words}"
        );
    }
    assert_eq!(counts(&merged(&["3", "1", "2"]).unwrap()), counts(&alone));
    merged(&["1", "2", "3"]).unwrap();

    let rerun = run(SMALL, &folder("2"), |options| {
        (options.shard, options.overwrite) = ("2/3".parse().ok(), true)
    });
    assert!(
        merged(&["1", "2", "3"])
            .unwrap_err()
            .to_string()
            .contains("other runs than these shards")
    );
    let replaced = merge(&["1", "2", "3"].map(folder), folder("merged"), true).unwrap();
    assert!(
        rerun
            .unwrap()
            .rows()
            .iter()
            .all(|row| replaced.rows().contains(row))
    );
}

#[test]
fn a_study_cut_off_at_any_byte_resumes_with_no_row_lost_or_doubled() {
    let folder = tempfile::tempdir().unwrap();
    let whole = run(SMALL, folder.path(), |_| {}).unwrap();
    let text = fs::read_to_string(folder.path().join("runs.csv")).unwrap();
    let third_end = text.match_indices('\n').nth(3).unwrap().0;
    for cut in [
        text.find('\n').unwrap() + 1,
        third_end - 3,
        third_end,
        third_end + 1,
        third_end + 30,
        text.len() - 1,
        text.len(),
    ] {
        fs::write(folder.path().join("runs.csv"), &text[..cut]).unwrap();
        fs::remove_file(folder.path().join("summary.csv")).unwrap();
        Results::read(folder.path())
            .unwrap()
            .write_report(folder.path())
            .unwrap();
        let resumed = run(SMALL, folder.path(), |_| {}).unwrap();
        let kept = text[..cut].matches('\n').count() - 1;
        assert_eq!(
            (counts(&resumed), &resumed.rows()[..kept]),
            (counts(&whole), &whole.rows()[..kept]),
            "{cut}"
        );
        assert!(
            !folder.path().join("report.html").exists()
                && !folder.path().join("latex/results.tex").exists()
        );
    }
}

#[test]
fn other_results_are_neither_mixed_in_nor_overwritten_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    fs::write(path.join("runs.csv"), "someone else's").unwrap();
    assert!(
        run(SMALL, path, |_| {})
            .unwrap_err()
            .to_string()
            .contains("--overwrite")
    );
    run(SMALL, path, |options| options.overwrite = true)
        .unwrap()
        .write_report(path)
        .unwrap();
    let rows = read("runs.csv");
    run(&format!("# Only a comment differs.\n{SMALL}"), path, |_| {}).unwrap();
    assert!(
        run(&SMALL.replace("20000", "30000"), path, |_| {})
            .unwrap_err()
            .to_string()
            .contains("a different study")
    );
    fs::write(
        path.join("origin.json"),
        read("origin.json").replace("\"build_hash\": \"h", "\"build_hash\": \"x"),
    )
    .unwrap();
    assert!(
        run(SMALL, path, |_| {})
            .unwrap_err()
            .to_string()
            .contains("a different build")
    );
    assert_eq!(read("runs.csv"), rows);
    let lock = fs::File::open(path.join(".lock")).unwrap();
    lock.lock().unwrap();
    assert!(
        run(SMALL, path, |options| options.overwrite = true)
            .unwrap_err()
            .to_string()
            .contains("another lmroute")
    );
    lock.unlock().unwrap();
    run(&SMALL.replace("20000", "30000"), path, |options| {
        options.overwrite = true
    })
    .unwrap();
    assert!(
        !path.join("report.html").exists()
            && fs::read_dir(path.join("figures")).unwrap().count() == 0
    );
}

#[test]
fn results_read_the_same_after_a_spreadsheet_saved_them() {
    let folder = tempfile::tempdir().unwrap();
    let results = run(
        &SMALL.replace("family", "name = '=1+1; \"x\"'\nfamily"),
        folder.path(),
        |_| {},
    )
    .unwrap();
    let path = folder.path().join("runs.csv");
    let original = fs::read_to_string(&path).unwrap();
    assert!(original.contains("'=1+1") && results.rows()[0].benchmark == "=1+1; \"x\"");
    let mut writer = csv::WriterBuilder::new()
        .delimiter(b';')
        .from_writer(Vec::new());
    for record in csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(original.as_bytes())
        .records()
    {
        let german = |cell: &str| {
            if cell.starts_with("0.") {
                cell.replace('.', ",")
            } else {
                cell.replace("routed", "Routed")
            }
        };
        writer
            .write_record(
                record
                    .unwrap()
                    .iter()
                    .rev()
                    .map(german)
                    .chain(["note".into()]),
            )
            .unwrap();
    }
    let resaved = format!(
        "sep=;\n{};;;\n",
        String::from_utf8(writer.into_inner().unwrap()).unwrap()
    );
    for bytes in encodings(&resaved)
        .into_iter()
        .chain([original.trim_end().into()])
    {
        fs::write(&path, bytes).unwrap();
        assert_eq!(Results::read(folder.path()).unwrap().rows(), results.rows());
    }
    fs::write(&path, original.replace(",20000,", ",20.000,")).unwrap();
    assert!(
        Results::read(folder.path())
            .unwrap_err()
            .to_string()
            .contains("pushes: found \"20.000\"")
    );

    let mut rng = ChaCha8Rng::seed_from_u64(6);
    for _ in 0..cases(300) {
        fs::write(&path, mutated(&original, &mut rng)).unwrap();
        if let Ok(other) = Results::read(folder.path()) {
            assert!(!other.table().is_empty() && Comparison::new(&results, &other).is_ok());
        }
        let _ = Study::from_toml(&mutated(SMALL, &mut rng), &[])
            .inspect_err(|error| assert!(error.to_string().contains(';'), "{error}"));
    }
}

#[test]
fn a_bad_study_file_is_explained() {
    for (from, to, words) in [
        (
            "length",
            "lenght",
            "benchmarks[0]: unknown key \"lenght\"; did you mean \"length\"?",
        ),
        (
            "length",
            "fanout",
            "benchmarks[0].fanout: unknown ottd parameter",
        ),
        (
            "\"greedy\"",
            "\"gredy\"",
            "strategies[0]: unknown strategy \"gredy\"; did you mean \"greedy\"?",
        ),
        ("\"greedy\"", "\"meander\"", "\"meander\" stands twice"),
        ("[12, 40]", "[12, 12.0]", "\"12\" stands twice"),
        ("count = 3", "count = 9000000", "split the study"),
        ("pushes", "push", "limits: unknown key"),
    ] {
        let error = Study::from_toml(&SMALL.replace(from, to), &[])
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains(words), "{error}");
    }
    for built_in in [
        "paper", "radii", "scaling", "requests", "tight", "placed", "heat",
    ]
    .map(Into::into)
    .into_iter()
    .chain(
        [
            "studies/cpsat.toml",
            "examples/study.toml",
            "examples/files-study.toml",
        ]
        .map(in_repository),
    ) {
        assert!(Study::load(built_in, &[]).is_ok());
    }
    let folder = tempfile::tempdir().unwrap();
    let example = in_repository("examples/files-study.toml");
    let results = Study::load(example, &[])
        .unwrap()
        .run(&folder, &Default::default(), |_, _| {})
        .unwrap();
    assert!(
        results.rows().len() > 12
            && results
                .rows()
                .iter()
                .all(|row| row.status != lmroute::Status::Invalid)
    );
}

#[test]
fn the_command_runs_files_and_outside_routers_and_can_be_repeated() {
    let folder = tempfile::tempdir().unwrap();
    let problem = crate::support::example("delay-line").problem().to_json();
    fs::write(
        folder.path().join("p.jsonl"),
        format!("{problem}\nbroken\n"),
    )
    .unwrap();
    let peer = format!(
        "{{ label = 'peer', command = ['{}', 'route', '--json'] }}",
        env!("CARGO_BIN_EXE_lmroute")
    );
    fs::write(
        folder.path().join("s.toml"),
        &encodings(&format!(
            "strategies = ['meander', {peer}]\n[[benchmarks]]\nFile = 'p.jsonl'\n"
        ))[0],
    )
    .unwrap();
    let first = lmroute(folder.path(), "study s.toml", "");
    assert!(first.0 == 2 && first.2.contains("p.jsonl:2:"), "{first:?}");
    let again = lmroute(folder.path(), "study s.toml --jobs 2", "");
    assert!(
        (again.0, &again.1) == (first.0, &first.1) && again.2.contains("Kept 4 of 4 rows"),
        "{again:?}"
    );
    let results = Results::read(folder.path().join("out/s")).unwrap();
    assert_eq!(
        Vec::from_iter(results.rows().iter().map(|row| row.status)),
        [
            Status::Routed,
            Status::Routed,
            Status::Invalid,
            Status::Invalid
        ]
    );
    assert_eq!(
        [
            lmroute(folder.path(), "report out/s", "").0,
            lmroute(folder.path(), "compare out/s out/s", "").0
        ],
        [0, 0]
    );
    assert_eq!(lmroute(folder.path(), "report out", "").0, 2);
}

#[test]
fn each_parameter_and_each_size_has_a_column() {
    let folder = tempfile::tempdir().unwrap();
    run(
        &format!("{SMALL}[[benchmarks]]\nfamily = 'multicast'\nfanout = 3\ncount = 1"),
        folder.path(),
        |_| {},
    )
    .unwrap();
    let last_of = |file: &str, columns: &str, skipped| {
        let mut reader = csv::Reader::from_path(folder.path().join(file)).unwrap();
        let row: HashMap<String, String> = reader.deserialize().nth(skipped).unwrap().unwrap();
        Vec::from_iter(columns.split(' ').map(|column| &row[column][..])).join(" ")
    };
    let columns =
        "outcome param_length param_radius param_distance param_fanout couplers nets sinks length";
    assert_eq!(last_of("runs.csv", columns, 2), "solved 12 5 8  306 1 1 12");
    assert_eq!(
        last_of("runs.csv", "param_length param_fanout nets sinks", 41),
        " 3 1 3"
    );
    assert_eq!(
        last_of("summary.csv", "strategy param_length solved wrong", 5),
        "meander 40 6 0"
    );
}

#[test]
fn the_first_table_fits_a_screen_and_meander_takes_no_more_wire_at_once() {
    let paper = fs::read_to_string(in_repository("studies/paper.toml")).unwrap();
    let text = paper
        .replace("count = 100", &format!("count = {}", cases(30)))
        .replace("1_000_000", "200_000")
        .replace("repetitions = 5", "repetitions = 1");
    let text = text.split("# Ten instances").next().unwrap();
    let results = run(text, tempfile::tempdir().unwrap().path(), |_| {}).unwrap();
    let table = results.table();
    // A release build prints no warning about its times.
    let in_release = table.split("These times come from").next().unwrap();
    assert!(
        in_release.lines().count() <= 26 && table.lines().all(|line| line.chars().count() <= 80),
        "{table}"
    );
    assert!(!table.contains("last in") && results.full_table().contains("last in"));
    let wire = |strategy: &str| {
        let lines = table
            .lines()
            .filter(|line| line.starts_with(&format!("{strategy}  ")));
        let words = lines
            .flat_map(|line| line.split_whitespace())
            .collect::<Vec<_>>();
        Vec::from_iter(
            words
                .windows(5)
                .filter(|it| it[0].contains('/'))
                .map(|it| it[4].parse::<f64>().unwrap()),
        )
    };
    let ours = wire("meander, effort 0");
    let theirs = wire("h-lm");
    assert!(
        ours.len() == 4
            && ours
                .iter()
                .zip(theirs)
                .all(|(&ours, theirs)| ours <= theirs),
        "{table}"
    );
}
