//! Shaping a report: picking, ordering and naming, means, overlays, styles, captions, and the
//! figures that are left out.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::Path;

use lmroute::study::{Average, Results, RunOptions, Study};
use tempfile::TempDir;

use crate::made_up::{Run, results, results_of, sweep};
use crate::support::lmroute;

type Record = HashMap<String, String>;

fn report(folder: &TempDir, flags: &str) {
    let (status, _, errors) = lmroute(folder.path(), &format!("report . {flags}"), "");
    assert_eq!(status, 0, "{errors}");
}

fn read(folder: &TempDir, file: &str) -> String {
    fs::read_to_string(folder.path().join(file)).expect(file)
}

/// The names of the files in `folder`, without their extensions.
fn ids(folder: &Path) -> BTreeSet<String> {
    let files = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    files
        .map(|it| it.file_stem().unwrap().to_str().unwrap().into())
        .collect()
}

fn figures(folder: &TempDir) -> BTreeSet<String> {
    ids(&folder.path().join("figures"))
}

/// The given `columns`, joined by `|`, of the numbers in the table or figure `id` whose quantity
/// begins with `quantity`.
fn data(folder: &TempDir, id: &str, quantity: &str, columns: &[&str]) -> Vec<String> {
    let text = read(folder, &format!("data/{id}.csv"));
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let records = reader.deserialize::<Record>().map(Result::unwrap);
    let line = |record: Record| Vec::from_iter(columns.iter().map(|&it| &record[it][..])).join("|");
    records
        .filter(|it| it["quantity"].starts_with(quantity))
        .map(line)
        .collect()
}

/// A result folder for the study in `text`.
fn studied(text: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let study = Study::from_toml(&format!("repetitions = 1\n{text}"), &[]).unwrap();
    study
        .run(&folder, &RunOptions::default(), |_, _| {})
        .unwrap();
    folder
}

/// The colour, the dashes and the mark of the series `name` in the legend of the figure `id`.
fn style(folder: &TempDir, id: &str, name: &str) -> [String; 3] {
    let svg = read(folder, &format!("figures/{id}.svg"));
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let mut texts = svg.descendants().filter(|node| node.has_tag_name("text"));
    let label = texts.find(|node| node.text() == Some(name)).expect(name);
    let mark = label.prev_sibling_element().unwrap();
    let line = mark.prev_sibling_element().unwrap();
    [(line, "stroke"), (line, "stroke-dasharray"), (mark, "d")]
        .map(|(node, key)| node.attribute(key).unwrap_or("").into())
}

const THREE: &str = r#"
    strategies = ["h-lm", "ds-lm", { name = "meander", label = "ours, quick", effort = 0 }]
    benchmarks = [
        { name = "Lines", family = "ottd", count = 3, length = [10, 12] },
        { name = "Rings", family = "orr", count = 3, length = 10 },
    ]
"#;

#[test]
fn picks_order_and_names_reach_every_piece_and_change_no_file_name() {
    let folder = studied(THREE);
    report(&folder, "");
    let all = ids(&folder.path().join("latex"));
    let options = r#"
        strategies = ["Ours, quick", "h-lm"]
        benchmarks = ["rings", "lines"]
        names = { "ours, quick" = "New", h-lm = "Old", Lines = "Delays" }
        baseline = "h-lm"
    "#;
    fs::write(folder.path().join("shape.toml"), options).unwrap();
    report(&folder, "--options shape.toml");
    assert_eq!(
        data(&folder, "results", "solved", &["benchmark", "series"]),
        ["Rings|New", "Rings|Old", "Delays|New", "Delays|Old"]
    );
    assert_eq!(
        data(&folder, "ratios", "time", &["series", "baseline"]),
        ["New|Old"; 2]
    );
    let picked = ids(&folder.path().join("latex"));
    assert!(
        picked.is_subset(&all) && picked.contains("time-lines"),
        "{picked:?}"
    );
    for id in picked {
        let piece = read(&folder, &format!("latex/{id}.tex"));
        for gone in ["h-lm", "ds-lm", "ours", "Lines"] {
            assert!(!piece.contains(gone), "{id}: {gone}");
        }
    }
}

#[test]
fn flags_override_the_file_which_overrides_the_study() {
    let table =
        "[report]\nbenchmarks = 'Rings'\nbaseline = 'ds-lm'\nquantities = ['time']\ntitles = false";
    let folder = studied(&format!("{THREE}{table}"));
    let baselines = |quantity| data(&folder, "ratios", quantity, &["benchmark", "baseline"]);
    let results = Results::read(&folder).unwrap();
    results.write_report(&folder).unwrap();
    assert_eq!(baselines(""), ["Rings|ds-lm"; 6]);
    assert!(!read(&folder, "latex/solved-rings.tex").contains("Rings"));

    let file = "name = 'a study'\n[report]\nbaseline = 'h-lm'\nquantities = 'pushes'";
    fs::write(folder.path().join("other.toml"), file).unwrap();
    report(&folder, "--options other.toml");
    assert_eq!(baselines("pushes"), ["Rings|h-lm"; 2]);
    assert!(figures(&folder).iter().all(|id| id.contains("pushes")));

    report(
        &folder,
        "--options other.toml --strategies ds-lm,h-lm --benchmarks lines --titles",
    );
    assert_eq!(baselines("pushes"), ["Lines|h-lm"]);
    assert!(read(&folder, "latex/pushes-lines.tex").contains("Lines"));

    let mut options = results.report_options().unwrap();
    options.average = Average::Mean;
    results.write_report_with(&folder, &options).unwrap();
    assert_eq!(data(&folder, "results", "mean time", &["n"]), ["3"; 3]);
}

#[test]
fn mistakes_get_a_cure_and_leave_the_old_report() {
    let folder = results(sweep);
    report(&folder, "");
    fs::write(folder.path().join("o.toml"), "strategies = ['fats']").unwrap();
    for (flags, message) in [
        (
            "--options o.toml",
            r#"o.toml: strategies: unknown strategy label "fats"; did you mean "fast"?"#,
        ),
        ("--strategies base,fats", r#""fats"; did you mean "fast"?"#),
        ("--benchmarks BB", r#"did you mean "B"?"#),
        ("--quantities pushs", r#"did you mean "pushes"?"#),
        ("--quantities cpu", "no CPU times"),
        ("--overlay lenght", r#"did you mean "length"?"#),
        ("--average maen", r#"did you mean "mean"?"#),
        ("--name bsae x", r#"did you mean "base"?"#),
        (
            "--name base fast",
            r#"two strategies would be called "fast""#,
        ),
        ("--strategies fast --baseline base", "not one of the picked"),
    ] {
        let (status, _, errors) = lmroute(folder.path(), &format!("report . {flags}"), "");
        assert!(status == 2 && errors.contains(message), "{flags}: {errors}");
    }
    assert!(figures(&folder).contains("time-b"));
    let study = Study::from_toml(&format!("{THREE}report.benchmarks = ['ring']"), &[]);
    let refusal = study.err().unwrap().to_string();
    assert!(
        refusal.contains(r#"report: unknown benchmark "ring"; did you mean "Rings"?"#),
        "{refusal}"
    );
}

#[test]
fn an_unfinished_study_may_name_what_has_not_run() {
    let folder = studied(&format!(
        "{THREE}report.names = {{ Rings = 'R', Lines = 'L' }}"
    ));
    let runs = read(&folder, "runs.csv");
    let lines = runs
        .split_inclusive('\n')
        .filter(|line| !line.contains("Rings"));
    fs::write(folder.path().join("runs.csv"), String::from_iter(lines)).unwrap();
    report(&folder, "");
    assert_eq!(data(&folder, "results", "solved", &["benchmark"]), ["L"; 3]);
}

/// Makes `fast` give up at once on the first 12 problems.
fn giving_up(problem: u32, run: &mut Run) {
    if run.strategy == "fast" && problem < 12 {
        run.status = "unknown";
        run.pushes = 1;
    }
}

#[test]
fn a_mean_covers_the_problems_that_the_picked_strategies_all_solved() {
    let folder = results(giving_up);
    let means = || data(&folder, "results", "mean pushes", &["value", "n"]);
    // `fast` takes 22 to 51 pushes on the problems that it solves.
    report(&folder, "--average mean");
    assert_eq!(means(), ["146|30", "36.5|30"]);
    let across = data(&folder, "by-strategy-pushes", "mean", &["value", "n"]);
    assert_eq!(across[..2], means());
    assert!(read(&folder, "report.html").contains("146 (n = 30)"));
    report(&folder, "--average mean --strategies base");
    assert_eq!(means(), ["122|42"]);
    assert_eq!(
        data(&folder, "results", "routed by all", &["value"]),
        ["42"]
    );

    let half_unsolved = results_of(24, giving_up);
    report(&half_unsolved, "--average mean");
    assert_eq!(
        data(&half_unsolved, "results", "mean pushes", &["value"]),
        ["86", ""]
    );
}

#[test]
fn an_overlay_joins_the_charts_of_a_parameter_and_keeps_their_numbers() {
    let folder = results(|problem, run| {
        run.parameters = format!("radius={} length={}", 4 + problem % 2, 10 + problem % 3);
        run.wire_length += run.pushes;
        giving_up(problem, run);
    });
    for average in ["median", "mean"] {
        for id in ["pushes", "wire"] {
            let points = |id: &str| data(&folder, id, "", &["at", "value", "low", "high", "n"]);
            report(&folder, &format!("--average {average}"));
            let apart = [4, 5].map(|radius| points(&format!("{id}-b-radius-{radius}")));
            report(&folder, &format!("--average {average} --overlay radius"));
            let joined = [
                &apart[0][..3],
                &apart[1][..3],
                &apart[0][3..],
                &apart[1][3..],
            ];
            assert_eq!(points(&format!("{id}-b")), joined.concat());
        }
    }
    assert!(figures(&folder).iter().all(|id| !id.contains("radius")));
    let [small, large] = [4, 5].map(|it| style(&folder, "time-b", &format!("fast, radius {it}")));
    assert!(small[0] == large[0] && small[1] != large[1]);
}

#[test]
fn a_strategy_keeps_its_style_in_other_studies_and_under_other_names() {
    let one = studied(THREE);
    let other = studied(
        r#"
        strategies = ["greedy", { name = "meander", sweep.effort = [0, 1] }, { name = "h-lm", label = "H" }]
        benchmarks = [{ name = "Lines", family = "ottd", count = 2, length = [10, 12] }]
        "#,
    );
    report(&one, "");
    report(&other, "--strategies h meander --name meander M");
    let style = |folder, name| style(folder, "time-lines", name);
    assert_eq!(style(&one, "h-lm"), style(&other, "H"));
    assert_eq!(style(&one, "ours, quick"), style(&other, "M effort=0"));
    assert_ne!(
        style(&other, "M effort=0")[0],
        style(&other, "M effort=1")[0]
    );
}

#[test]
fn sixty_strategies_differ_in_greyscale() {
    let folder = results_of(60, |problem, run| {
        run.strategy += &(problem / 2).to_string();
        run.problem = problem % 2;
        sweep(run.problem, run);
    });
    report(&folder, "--quantities time");
    let names = (0..30).flat_map(|number| ["base", "fast"].map(|it| format!("{it}{number}")));
    let patterns = names.map(|name| style(&folder, "time-b", &name)[1..].to_vec());
    assert_eq!(BTreeSet::from_iter(patterns).len(), 60);
}

#[test]
fn notes_move_to_captions() {
    let folder = results(|problem, run| {
        sweep(problem, run);
        giving_up(problem, run);
        run.benchmark = "B_1".into();
    });
    report(&folder, "--no-notes --no-titles");
    let captions = folder.path().join("captions");
    assert_eq!(ids(&captions), ids(&folder.path().join("latex")));
    for (id, note) in [
        ("time-b-1", "the median of n = 14"),
        ("results", "12 gave up"),
    ] {
        let caption = read(&folder, &format!("captions/{id}.tex"));
        assert!(
            caption.contains(note) && caption.contains(r"B\_1"),
            "{caption}"
        );
        assert!(!read(&folder, &format!("latex/{id}.tex")).contains(note));
        assert!(read(&folder, "report.html").contains(note));
    }
    assert!(!read(&folder, "figures/time-b-1.svg").contains("Marks"));
    report(&folder, "");
    assert!(ids(&captions).is_empty());
}

#[test]
fn figures_that_say_nothing_are_left_out() {
    let drawn = |folder: TempDir| {
        report(&folder, "");
        figures(&folder)
    };
    let only_at = |length: &'static str, strategy: &'static str| {
        drawn(results(|problem, run| {
            sweep(problem, run);
            if !(run.parameters.ends_with(length) && run.strategy.starts_with(strategy)) {
                run.status = "unknown";
            }
        }))
    };
    for (figures, shown, left_out) in [
        (drawn(results(sweep)), "time-b", "wire-b"),
        (drawn(results(|_, _| {})), "ratio-time-b", "ratio-wire-b"),
        (
            drawn(results(|_, run| run.pushes = 5)),
            "scatter-time-fast",
            "scatter-pushes-fast",
        ),
        (
            drawn(results(|_, run| run.pushes = 5)),
            "profile-b",
            "profile-by-pushes-b",
        ),
        (drawn(results_of(1, |_, _| {})), "ratio-time-b", "solved-b"),
        (only_at("10", ""), "success-b", "time-b"),
        (only_at("", "fast"), "solved-b", "profile-b"),
    ] {
        assert!(
            figures.contains(shown) && !figures.contains(left_out),
            "{left_out}: {figures:?}"
        );
    }
    assert_eq!(only_at("none", ""), BTreeSet::new());
}

#[test]
fn a_swept_stage_is_compared_with_its_own_unswept_strategy() {
    let folder = studied(
        r#"
        strategies = [
            "h-lm",
            { name = "meander", without = "tighten", sweep.without = [[], "anneal"] },
            { name = "meander", without = "sat", label = "no sat" },
        ]
        benchmarks = [{ family = "multicast", count = 2, radius = 3, fanout = 3 }]
        "#,
    );
    report(&folder, "--name meander M --name multicast trees");
    let results = Results::read(&folder).unwrap();
    let wire = |label: &str| {
        let rows = results.rows().iter().filter(|row| row.strategy == label);
        rows.map(|row| row.wire_length.unwrap() as f64).sum::<f64>()
    };
    let ratio = wire("meander without=tighten without=anneal") / wire("meander without=tighten");
    assert_eq!(
        data(
            &folder,
            "ablation",
            "wire",
            &["benchmark", "series", "baseline", "value"]
        ),
        [format!(
            "trees|without anneal|without tighten|{}",
            100.0 * (ratio - 1.0)
        )]
    );
    assert!(results.table().contains("anneal (tighten already off)"));
}
