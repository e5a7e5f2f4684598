//! Extracting a single run from a study, and profiling that run.

use std::fs;
use std::path::Path;

use lmroute::study::{Results, RunOptions, Study};
use lmroute::{Solution, Strategy};

use crate::support::{in_repository, lmroute};

const STUDY: &str = r#"
    repetitions = 1
    seeds = [3]
    limits.pushes = 20000
    strategies = [
        { name = "meander", effort = 2, without = "direct", set = { sat-share = 3 } },
        { name = "h-lm", tie_break = "last", ordering = false },
    ]
    [[benchmarks]]
    family = "multicast"
    count = 1
    fanout = [3, 4]
    [[benchmarks]]
    family = "permutation"
    count = 1
    nets = 4
    random_losses = [0.3, 0.7]
    [[benchmarks]]
    family = "crowded"
    count = 2
    added = 2
    strategies = ["meander effort=2 without=direct sat-share=3"]
    [[benchmarks]]
    file = "ring.toml"
    sweep = { "mesh.radius" = [2, 3] }
"#;

/// Runs `STUDY` in a temporary folder. Its files are in `project/studies/`, and its results in
/// `project/out/`.
fn project() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let inner = folder.path().join("project/studies");
    fs::create_dir_all(&inner).unwrap();
    fs::write(inner.join("s.toml"), STUDY).unwrap();
    fs::copy(in_repository("examples/ring.toml"), inner.join("ring.toml")).unwrap();
    let (status, _, errors) = lmroute(
        folder.path(),
        "study project/studies/s.toml --out project/out",
        "",
    );
    assert_eq!(status, 0, "{errors}");
    folder
}

fn refusal(folder: &Path, arguments: &str) -> String {
    let (status, _, errors) = lmroute(folder, arguments, "");
    assert_eq!(status, 2, "{arguments}: {errors}");
    errors
}

#[test]
fn the_printed_command_repeats_each_run() {
    let folder = project();
    let folder = folder.path();
    fs::rename(folder.join("project"), folder.join("moved")).unwrap();
    for row in Results::read(folder.join("moved/out")).unwrap().rows() {
        let source = ["moved/out", "moved/studies/s.toml"][(row.run / 2 + row.run) as usize % 2];
        let (_, command, errors) =
            lmroute(folder, &format!("extract {source} --run {}", row.run), "");
        let (_, arguments) = command.split_once(" route ").expect(&errors);
        let again =
            Solution::from_json(&lmroute(folder, &format!("route {arguments} --json"), "").1)
                .unwrap();
        assert_eq!(
            (
                again.status,
                again.stats.pushes,
                again.wire_length,
                again.loss_db
            ),
            (row.status, row.pushes, row.wire_length, row.loss_db),
            "{command}"
        );
    }
    assert!(refusal(folder, "extract moved/out --run 12").contains("no run 12"));
    assert!(
        refusal(
            folder,
            "extract moved/out --run 0 --out moved/out/origin.json"
        )
        .contains("already reads")
    );
    let ring = folder.join("moved/studies/ring.toml");
    fs::write(
        &ring,
        fs::read_to_string(in_repository("examples/mzi.toml")).unwrap(),
    )
    .unwrap();
    assert!(refusal(folder, "extract moved/out --run 11").contains("has changed since"));
    fs::remove_file(ring).unwrap();
    assert!(refusal(folder, "extract moved/out --run 11").contains("ring.toml"));
    assert_eq!(lmroute(folder, "extract moved/out --run 0", "").0, 0);
}

#[test]
fn runs_of_older_folders_and_of_strangers_can_be_taken_out() {
    let folder = tempfile::tempdir().unwrap();
    let own = Strategy::for_problems("mine", |_, _| Ok(Solution::unknown("no luck")));
    let study = Study::from_toml("benchmarks = [{ family = 'orr', count = 2 }]", &[own]).unwrap();
    let results = study
        .run(folder.path(), &RunOptions::default(), |_, _| {})
        .unwrap();
    let (_, _, notes) = lmroute(folder.path(), "extract . --run 7", "");
    let written = fs::read_to_string(folder.path().join("run-7.json")).unwrap();
    assert!(
        notes.contains("orr-0-1, mine") && notes.contains("no part of lmroute"),
        "{notes}"
    );
    assert_eq!(
        written.trim(),
        study.problem(&results.rows()[7]).unwrap().to_json()
    );
    for format in ["v1", "v2"] {
        let stored = in_repository(&format!("tests/data/{format}/study"));
        let (status, _, errors) = lmroute(
            folder.path(),
            &format!("extract {} --run 1", stored.display()),
            "",
        );
        assert_eq!(status, 0, "{errors}");
    }
}

#[cfg(feature = "profile")]
#[test]
fn two_profiles_show_what_grew() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(
        folder.join("old"),
        "a;b 600\na;x::y::c;<d> 100\na;<d> 100\na;gone 200\n",
    )
    .unwrap();
    fs::write(
        folder.join("new"),
        "a;b 600\r\na;x::y::c;<d> 500\r\na;<d> 110\r\na;new 90\r\n",
    )
    .unwrap();
    let (_, out, errors) = lmroute(
        folder,
        "profile --diff old new --svg diff.svg --pprof new.pb",
        "",
    );
    let rows = out
        .lines()
        .skip(3)
        .map(|line| Vec::from_iter(line.split_whitespace()));
    let rows = Vec::from_iter(rows.map(|cells| [cells[0], cells[5], cells[6]].join(" ")));
    assert_eq!(
        rows,
        ["+41.0% <d> y::c", "+9.0% new a", "-20.0% gone a"],
        "{out}{errors}"
    );
    let svg = fs::read_to_string(folder.join("diff.svg")).unwrap();
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let svg = roxmltree::Document::parse_with_options(&svg, options).unwrap();
    assert!(svg.descendants().any(|it| {
        it.text()
            .is_some_and(|it| it.starts_with("<d> (500 ps") && it.contains("+30.77%"))
    }));

    fs::write(folder.join("torn"), "a 1\na;b\n").unwrap();
    assert!(refusal(folder, "profile --diff old torn").contains("torn:2: "));
    assert!(refusal(folder, "profile --diff old new.pb").contains("--folded"));
    assert!(refusal(folder, "profile --diff old new --svg old").contains("already reads"));
}

#[cfg(can_sample)]
#[test]
fn a_profile_names_the_engine_s_functions_and_stages() {
    use crate::support::profile_until;

    let folder = project();
    let folder = folder.path();
    let has_function = |file: &str| {
        let stacks = fs::read_to_string(folder.join(file)).unwrap();
        stacks.contains("meander::nets::forest::Forest::")
    };
    let arguments = "project/out --run 6,0,2 --svg a.svg --folded a.folded";
    let out = profile_until(folder, arguments, "", |_| {
        has_function("a.svg") && has_function("a.folded")
    });
    assert!(
        out.contains("3 routed") && out.contains("\nanneal "),
        "{out}"
    );
    fs::write(
        folder.join("line.json"),
        lmroute(folder, "generate ottd --length 20", "").1,
    )
    .unwrap();
    let out = profile_until(folder, "line.json --strategy greedy", "", |out| {
        out.contains("engine::best_first::")
    });
    assert!(!out.contains("calls  answers"), "{out}");
    let program = env!("CARGO_BIN_EXE_lmroute");
    let arguments = format!("project/out --run 0,6 --builds {program} {program}");
    profile_until(folder, &arguments, "", |out| out.contains(", and took "));
    assert!(
        refusal(folder, "profile project/out --run 0 --effort 3").contains("cannot be used with")
    );
    assert!(refusal(folder, "profile project/out").contains("--run"));
}
