//! A user's own program, and the checks of its command line.
//!
//! These checks need a second program with a `main` of its own, so they are not in `tests/it`. Each
//! check starts this program again with `AS_PROGRAM` set, which makes it run `CommandLine`.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use lmroute::generators::{Draw, Generator};
use lmroute::study::{Figure, Results};
use lmroute::{
    CommandLine, Connection, Length, Mesh, Net, Outcome, Problem, Search, Sink, Solution, Strategy,
};

const AS_PROGRAM: &str = "LMROUTE_TEST_AS_PROGRAM";
const STUDY: &str = r#"
    repetitions = 1
    strategies = ["h-lm", { name = "nearest", sweep = { weight = [1, 4] } }]
    benchmarks = [{ family = "loop", count = 1, round_trip = 18 }]
"#;

struct Nearest {
    weight: u32,
    waste: u32,
}

fn waste_time(turns: u32) {
    (0..turns).for_each(|turn| _ = black_box(turn));
}

impl Search for Nearest {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.best_first(|path| {
            waste_time(self.waste);
            let slack = path.target.saturating_sub(path.length + path.estimate);
            self.weight * slack + path.estimate
        })
    }
}

fn ring(draw: &Draw<'_>) -> lmroute::Result<Problem> {
    let length = Length::exact(draw.get("round_trip")?);
    let sink = Sink::new("0,0,5,ccw".parse()?, Some(length));
    let net = Net::new("ring", "0,0,0,ccw".parse()?, vec![sink]);
    Ok(Problem::new(Mesh::hexagon(draw.get("radius")?), vec![net]))
}

fn program() -> lmroute::Result<ExitCode> {
    let parameters = [("weight", "2", "How much slack counts"), ("waste", "0", "")];
    let nearest = Strategy::with_parameters(&parameters, |values| {
        let (weight, waste) = (values.get("weight")?, values.get("waste")?);
        Ok(Strategy::new("nearest", Nearest { weight, waste }))
    })?;
    let family = Generator::custom("loop", &[("radius", "3"), ("round_trip", "10")], ring);
    let half = Figure::new("half", |_, it| it.wire_length.unwrap_or(0) as f64 / 2.0);
    let command_line = CommandLine::new().strategy(nearest).family(family);
    Ok(command_line.figure(half).run())
}

fn this_program() -> PathBuf {
    env::current_exe().unwrap()
}

/// Runs `program` in `folder`, and checks its exit status. Returns the standard output, followed by
/// the standard error. The argument `SELF` stands for this program.
fn run(program: &Path, folder: &Path, arguments: &str, status: i32) -> String {
    let argument = |word| match word {
        "SELF" => this_program(),
        _ => word.into(),
    };
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace().map(argument));
    let ended = command
        .current_dir(folder)
        .env(AS_PROGRAM, "1")
        .output()
        .unwrap();
    let printed = String::from_utf8([ended.stdout, ended.stderr].concat()).unwrap();
    assert_eq!(ended.status.code(), Some(status), "{arguments}: {printed}");
    printed
}

fn own(folder: &Path, arguments: &str) -> String {
    run(&this_program(), folder, arguments, 0)
}

#[track_caller]
fn assert_has(printed: &str, words: &str) {
    assert!(printed.contains(words), "no {words:?} in: {printed}");
}

fn help_and_errors_know_the_additions(folder: &Path) {
    for (arguments, status, words) in [
        ("route --help", 0, "One of nearest, lemar"),
        ("generate --help", 0, "--radius 3, --round_trip 10"),
        ("stages", 0, "How much slack counts"),
        ("stages --json", 0, r#""default":"2","name":"weight""#),
        ("route p --strategy neerest", 2, "did you mean \"nearest\"?"),
        ("generate lop", 2, "did you mean \"loop\"?"),
        ("generate orr --round_trip 6", 2, "unknown orr parameter"),
        ("route p --set weight=2", 2, "unknown meander parameter"),
        (
            "route p --set weight=x --strategy nearest",
            2,
            "weight cannot be \"x\"",
        ),
    ] {
        assert_has(&run(&this_program(), folder, arguments, status), words);
    }
    assert!(!run(&this_program(), folder, "report .", 2).contains("`lmroute "));
}

fn an_extracted_run_repeats_with_its_values(folder: &Path) {
    let table = own(folder, "study s.toml --out results");
    assert_has(&table, " report results`");
    assert!(!table.contains("`lmroute "), "{table}");
    let results = Results::read(folder.join("results")).unwrap();
    let rows = results.rows();
    assert_ne!(rows[1].pushes, rows[2].pushes);
    for (source, row) in [("results", &rows[1]), ("s.toml", &rows[2])] {
        let printed = own(
            folder,
            &format!("extract {source} --run {} --out p.json", row.run),
        );
        let (_, flags) = printed
            .lines()
            .next()
            .unwrap()
            .rsplit_once(" route ")
            .unwrap();
        let solution = own(folder, &format!("route {flags} --json"));
        assert_eq!(
            Solution::from_json(&solution).unwrap().stats.pushes,
            row.pushes
        );
    }
    let extracted = fs::read_to_string(folder.join("p.json")).unwrap();
    assert_eq!(own(folder, "generate loop --round_trip 18"), extracted);
}

fn a_study_stores_the_added_figure_and_keeps_the_solutions(folder: &Path) {
    assert_has(&own(folder, "study s.toml --out results"), "half");
    let results = Results::read(folder.join("results")).unwrap();
    let halves = results.rows().iter().map(|row| row.figures["half"]);
    assert_eq!(Vec::from_iter(halves), [9.0; 3]);
    // `lmroute` itself lacks the family, so it can extract only what the folder has kept.
    let lmroute = Path::new(env!("CARGO_BIN_EXE_lmroute"));
    run(lmroute, folder, "extract results --run 2", 0);
    let verdict = run(lmroute, folder, "verify run-2.json run-2.solution.json", 0);
    assert_has(&verdict, "legal, wire length 18");
}

fn lmroute_itself_extracts_the_problem_of_a_strategy_that_it_lacks(folder: &Path) {
    let study = STUDY.replace("loop", "orr").replace("round_trip", "length");
    fs::write(folder.join("s.toml"), study).unwrap();
    own(folder, "study s.toml --out results");
    let lmroute = Path::new(env!("CARGO_BIN_EXE_lmroute"));
    let printed = run(lmroute, folder, "extract results --run 2", 0);
    assert_has(&printed, "nearest weight=4");
    assert_has(&printed, "--strategy=meander");
}

fn compare_fails_if_the_new_build_lacks_the_own_strategy(folder: &Path) {
    let lmroute = Path::new(env!("CARGO_BIN_EXE_lmroute"));
    let study = STUDY.replace("\"h-lm\", ", "");
    fs::write(folder.join("s.toml"), study).unwrap();
    // `lmroute` itself lacks the strategy, so the comparison fails without timing anything.
    let mut compare = Command::new(this_program());
    compare.arg("compare").args([&this_program(), lmroute]);
    compare.args(["--study", "s.toml"]).env(AS_PROGRAM, "1");
    let ended = compare.current_dir(folder).output().unwrap();
    let printed = String::from_utf8([ended.stdout, ended.stderr].concat()).unwrap();
    assert!(
        !ended.status.success() && !printed.contains("left out"),
        "{printed}"
    );
    assert_has(&printed, "nearest");
}

fn a_profile_names_the_functions_of_the_user(folder: &Path) {
    if !cfg!(can_sample) {
        return;
    }
    let study = STUDY.replace("sweep =", "set = { waste = 20000 }, sweep =");
    fs::write(folder.join("s.toml"), study).unwrap();
    own(folder, "study s.toml --out results");
    for builds in ["", "--builds SELF SELF"] {
        own(
            folder,
            &format!("profile results --run 2 --seconds 0.3 --folded f {builds}"),
        );
        let stacks = fs::read_to_string(folder.join("f")).unwrap();
        assert_has(&stacks, ";own_program::");
        assert!(!stacks.contains("own_program::main"), "{stacks}");
    }
    let printed = own(folder, "profile results --run 2 --seconds 0.3");
    let (_, yours) = printed.split_once("your function\n").expect(&printed);
    let mut rows = yours.lines().take_while(|row| row.contains('%'));
    assert!(rows.all(|row| row.contains(" own_program::")), "{printed}");
}

/// Pairs each check with its name.
macro_rules! named {
    ($($check:ident),* $(,)?) => { [$((stringify!($check), $check as fn(&Path))),*] };
}

fn main() -> lmroute::Result<ExitCode> {
    if env::var_os(AS_PROGRAM).is_some() {
        return program();
    }
    let filters = Vec::from_iter(env::args().skip(1).filter(|it| !it.starts_with('-')));
    for (name, check) in named![
        help_and_errors_know_the_additions,
        an_extracted_run_repeats_with_its_values,
        a_study_stores_the_added_figure_and_keeps_the_solutions,
        lmroute_itself_extracts_the_problem_of_a_strategy_that_it_lacks,
        compare_fails_if_the_new_build_lacks_the_own_strategy,
        a_profile_names_the_functions_of_the_user,
    ] {
        if filters.is_empty() || filters.iter().any(|filter| name.contains(filter)) {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join("s.toml"), STUDY).unwrap();
            check(folder.path());
            println!("test {name} ... ok");
        }
    }
    Ok(ExitCode::SUCCESS)
}
