//! The tables across strategies, PAR-2, the virtual best, scatter plots, profiles by pushes and a
//! study's own pieces. Every expected value is worked out by hand from `RUNS`.

use std::collections::HashMap;
use std::fs;

use tempfile::TempDir;

use crate::made_up::{Run, paper_results, replace_in, results_of};
use crate::support::{in_repository, lmroute};

/// The pushes of `base` and of `fast` on each problem, or `None` for a run that reached the limit
/// on pushes. A push takes a microsecond.
const RUNS: [[Option<u32>; 2]; 6] = [
    [Some(40), Some(10)],
    [Some(20), Some(20)],
    [Some(100), Some(105)],
    [Some(30), Some(60)],
    [None, Some(50)],
    [None, None],
];
const STUDY: &str = "limits.pushes = 1000\nbenchmarks = [{ name = 'B', family = 'ottd' }]\n";

type Record = HashMap<String, String>;

struct Report(TempDir);

/// A folder with the runs in `RUNS`, and with `study` as its study file. `change` may edit each
/// run.
fn folder(study: &str, change: impl Fn(u32, &mut Run)) -> TempDir {
    let folder = results_of(6, |problem, run| {
        let pushes = RUNS[problem as usize][usize::from(run.strategy == "fast")];
        run.pushes = pushes.unwrap_or(1000);
        run.seconds = 1e-6 * f64::from(run.pushes);
        if pushes.is_none() {
            (run.status, run.limit) = ("unknown", "pushes");
        }
        change(problem, run);
    });
    fs::write(folder.path().join("study.toml"), study).unwrap();
    folder
}

impl Report {
    fn new(study: &str) -> Self {
        Self::of(folder(study, |_, _| {}))
    }

    fn of(folder: TempDir) -> Self {
        let (status, _, errors) = lmroute(folder.path(), "report .", "");
        assert_eq!(status, 0, "{errors}");
        Self(folder)
    }

    fn has(&self, id: &str) -> bool {
        self.0.path().join(format!("latex/{id}.tex")).exists()
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    fn records(&self, id: &str) -> Vec<Record> {
        let text = self.read(&format!("data/{id}.csv"));
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// The values in the piece `id`, in order. A blank value is -1.
    fn values(&self, id: &str) -> Vec<f64> {
        let records = self.records(id);
        records.iter().map(|it| number(it, "value")).collect()
    }

    /// The points of `series` in the chart `id`.
    fn curve(&self, id: &str, series: &str) -> Vec<[f64; 2]> {
        let mut records = self.records(id);
        records.retain(|it| it["series"] == series && !it["at"].is_empty());
        let point = |it: &Record| [number(it, "at"), number(it, "value")];
        records.iter().map(point).collect()
    }
}

fn number(record: &Record, column: &str) -> f64 {
    record[column].parse().unwrap_or(-1.0)
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| a == b || (a / b - 1.0).abs() < 1e-9;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn strategies_stand_side_by_side_with_the_best_marked() {
    let report = Report::new(STUDY);
    // The virtual best takes 10, 20, 30, 50 and 100 pushes, and leaves one problem unsolved.
    assert_near(&report.values("by-strategy-solved"), &[4.0, 5.0, 5.0]);
    assert_near(&report.values("by-strategy-pushes"), &[70.0, 55.0, 40.0]);
    assert_near(&report.values("by-strategy-time"), &[70e-6, 55e-6, 40e-6]);
    let page = report.read("report.html");
    for row in [
        "<th>Benchmark</th><th>base</th><th>fast</th><th>virtual best</th>",
        "<td>B</td><td>70</td><td><strong>55</strong></td><td>40</td>",
        "<td>B</td><td>4/6</td><td><strong>5/6</strong></td><td>5/6</td>",
    ] {
        assert!(page.contains(row), "{row}");
    }
    let table = report.read("latex/by-strategy-pushes.tex");
    assert!(table.contains(r"B & 70 & {\bfseries\boldmath 55} & 40 \\"));
}

#[test]
fn par_2_counts_twice_the_limit_that_the_study_has() {
    let by_pushes = Report::new(STUDY);
    let pushes = [4190.0 / 6.0, 2245.0 / 6.0, 2210.0 / 6.0];
    assert_near(&by_pushes.values("par2-pushes"), &pushes);
    assert!(by_pushes.read("report.html").contains("is 2,000 pushes"));
    assert!(!by_pushes.has("par2-time"));

    let timed = "limits.seconds = 9\nbenchmarks = [
        { family = 'orr' }, { name = 'B', family = 'ottd', limits.seconds = 0.5 }]";
    let by_time = Report::of(folder(timed, |_, run| {
        run.limit = if run.limit.is_empty() { "" } else { "time" };
    }));
    let seconds = [2.000_190 / 6.0, 1.000_245 / 6.0, 1.000_210 / 6.0];
    assert_near(&by_time.values("par2-time"), &seconds);
    assert!(!by_time.has("par2-pushes"));

    let without_limits = Report::new("");
    assert!(!without_limits.has("par2-time") && !without_limits.has("par2-pushes"));
}

#[test]
fn a_scatter_plot_counts_wins_ties_and_losses() {
    let report = Report::new(STUDY);
    // 105 against 100 is a loss in pushes, but a tie in time.
    let [by_pushes, by_time] = ["scatter-pushes-fast", "scatter-time-fast"];
    assert_near(&report.values(by_pushes)[..4], &[2.0, 1.0, 2.0, 1.0]);
    assert_near(&report.values(by_time)[..4], &[2.0, 2.0, 1.0, 1.0]);
    let runs = RUNS.map(|pair| pair.map(|it| it.map_or(f64::INFINITY, f64::from)));
    assert_eq!(report.curve(by_pushes, "fast"), runs);
    for file in ["figures/{}.svg", "latex/{}.tex"] {
        let figure = report.read(&file.replace("{}", by_time));
        assert!(figure.contains("2 wins, 2 ties, 1 loss, 1 both unsolved"));
    }
}

#[test]
fn unsolved_runs_lie_on_the_border_of_a_scatter_plot() {
    let svg = Report::new(STUDY).read("figures/scatter-pushes-fast.svg");
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let frame = svg.root_element().last_element_child().unwrap();
    let size = |name| frame.attribute(name).unwrap().parse::<f64>().unwrap();
    let moves = svg.descendants().filter_map(|it| it.attribute("transform"));
    let on_right = format!("translate({:.1} ", size("x") + size("width"));
    let on_top = format!(" {:.1})", size("y"));
    let marks = moves.filter(|it| it.starts_with("translate")).take(6);
    let borders = marks.map(|it| [it.starts_with(&on_right), it.contains(&on_top)]);
    let unsolved = RUNS.map(|pair| pair.map(|pushes| pushes.is_none()));
    assert_eq!(Vec::from_iter(borders), unsolved);
}

#[test]
fn profiles_by_pushes_count_the_runs_within_each_bound() {
    let report = Report::new(STUDY);
    let check = |id: &str, series: &str, steps: &[(f64, f64)]| {
        let expected = steps.iter().flat_map(|&(x, runs)| [x, runs / 0.06]);
        assert_near(
            &report.curve(id, series).concat(),
            &Vec::from_iter(expected),
        );
    };
    let [solved, profile] = ["solved-by-pushes-b", "profile-by-pushes-b"];
    let base = [(20.0, 1.0), (30.0, 2.0), (40.0, 3.0), (100.0, 4.0)];
    check(solved, "base", &base);
    let best = [10.0, 20.0, 30.0, 50.0, 100.0].into_iter();
    let best = Vec::from_iter(best.zip([1.0, 2.0, 3.0, 4.0, 5.0]));
    check(solved, "virtual best", &best);
    check(profile, "base", &[(1.0, 3.0), (4.0, 4.0)]);
    check(profile, "fast", &[(1.0, 3.0), (1.05, 4.0), (2.0, 5.0)]);
}

#[test]
fn a_strategy_without_a_curve_is_explained() {
    let report = Report::of(folder(STUDY, |_, run| {
        if run.strategy == "base" {
            run.status = "unknown";
        }
    }));
    let figure = report.read("latex/solved-b.tex");
    assert!(figure.contains("base solved nothing") && !figure.contains("fast solved nothing"));
}

#[test]
fn pushes_that_cannot_be_compared_are_not_compared() {
    let study = format!("{STUDY}strategies = ['base', {{ label = 'fast', command = ['x'] }}]");
    let report = Report::new(&study);
    for id in [
        "by-strategy-pushes",
        "scatter-pushes-fast",
        "profile-by-pushes-b",
    ] {
        assert!(!report.has(id), "{id}");
    }
    assert!(report.curve("solved-by-pushes-b", "fast").is_empty());
    assert_near(&report.values("par2-pushes"), &[4190.0 / 6.0, -1.0, -1.0]);
    assert!(!report.read("latex/par2-pushes.tex").contains("boldmath"));
    assert!(
        report
            .read("figures/scatter-time-fast.svg")
            .contains("fast‡")
    );
}

#[test]
fn a_study_asks_for_pieces_of_each_kind() {
    let pieces = "pieces = [
        { name = 'T', kind = 'table', show = ['total pushes', 'mean time'], virtual_best = true },
        { name = 'C', kind = 'curves', show = 'mean pushes', strategies = ['FAST', 'base'] },
        { name = 'R', kind = 'columns', show = ['total pushes', 'solved'] },
        { name = 'S', kind = 'scatter', show = 'pushes', strategies = ['fast', 'base'] },
    ]";
    let report = Report::of(folder(&format!("{STUDY}{pieces}"), |problem, run| {
        run.parameters = format!("length={}", 10 + 10 * (problem % 2));
    }));
    // Both strategies routed the first four problems.
    let table = [190.0, 47.5e-6, 195.0, 48.75e-6, 160.0, 40e-6];
    assert_near(&report.values("piece-t"), &table);
    assert_near(&report.values("piece-c"), &[57.5, 40.0, 70.0, 25.0]);
    assert_near(&report.values("piece-r"), &[1.0, 1.0, 195.0 / 190.0, 1.25]);
    assert_eq!(report.curve("piece-s", "base")[0], [10.0, 40.0]);
    assert!(report.read("latex/piece-t.tex").contains("n is 4 of 6"));
}

/// A folder as from `folder`, with CPU times and an own figure `skew`. A push takes half a
/// microsecond of CPU time. The skew is the number of pushes less 30, so it can be 0 or negative.
fn folder_with_figures(study: &str) -> TempDir {
    let folder = folder(study, |problem, run| {
        run.parameters = format!("length={}", 10 + 10 * (problem % 2));
    });
    let path = folder.path().join("runs.csv");
    let pushes = RUNS.as_flattened().iter().map(|it| it.unwrap_or(1000));
    let cells = pushes.map(f64::from);
    let cells = cells.map(|pushes| format!("{},{}", 0.5e-6 * pushes, pushes - 30.0));
    let added = ["seconds_cpu,figure_skew".into()].into_iter().chain(cells);
    let runs = fs::read_to_string(&path).unwrap();
    let lines = runs.lines().zip(added);
    let lines = lines.map(|(line, added)| format!("{line},{added}\n"));
    fs::write(path, String::from_iter(lines)).unwrap();
    folder
}

#[test]
fn own_figures_and_cpu_times_are_compared_like_other_quantities() {
    let study = format!("{STUDY}report.quantities = ['cpu', 'skew']");
    let report = Report::of(folder_with_figures(&study));
    assert_near(&report.values("by-strategy-cpu"), &[35e-6, 27.5e-6, 20e-6]);
    assert_near(
        &report.values("scatter-cpu-fast")[..4],
        &[2.0, 2.0, 1.0, 1.0],
    );
    assert!(report.has("solved-by-cpu-b") && report.has("profile-by-cpu-b"));

    // An own figure has no better direction, so it has no best value and no wins.
    assert_near(&report.values("by-strategy-own-skew"), &[5.0, 10.0]);
    let table = report.read("latex/by-strategy-own-skew.tex");
    assert!(!table.contains("boldmath") && !table.contains("virtual"));
    let pairs = [[10.0, -20.0], [-10.0, -10.0], [70.0, 75.0], [0.0, 30.0]];
    let mut drawn = report.curve("scatter-own-skew-fast", "fast");
    drawn.sort_by_key(|point| pairs.iter().position(|pair| pair == point));
    assert_eq!(drawn, pairs);
    let figure = report.read("figures/scatter-own-skew-fast.svg");
    assert!(figure.contains("1 lower, 1 equal, 2 higher") && !figure.contains("NaN"));
}

#[test]
fn pieces_show_own_figures_and_cpu_times() {
    let pieces = "report.names = { skew = 'Skew (ps)' }\npieces = [
        { name = 'T', kind = 'table', show = ['total skew', 'total cpu'] },
        { name = 'C', kind = 'curves', show = 'mean skew' },
        { name = 'R', kind = 'columns', show = 'total own skew' },
        { name = 'S', kind = 'scatter', show = 'cpu' },
    ]";
    let report = Report::of(folder_with_figures(&format!("{STUDY}{pieces}")));
    assert_near(&report.values("piece-t"), &[70.0, 95e-6, 75.0, 97.5e-6]);
    assert!(report.read("report.html").contains("Total Skew (ps)"));
    assert_near(&report.values("piece-c"), &[40.0, -5.0, 27.5, 10.0]);
    assert_near(&report.values("piece-r"), &[1.0, 75.0 / 70.0]);
    assert_near(&report.values("piece-s")[..4], &[2.0, 2.0, 1.0, 1.0]);
    assert!(!report.read("report.html").contains("negative,"));

    let piece = "pieces = [{ name = 'R', kind = 'columns', show = ['solved', 'total skew'] }]";
    let negative = folder_with_figures(piece);
    replace_in(&negative, "runs.csv", ",-20\n", ",-200\n");
    let report = Report::of(negative);
    assert_near(&report.values("piece-r"), &[1.0, 1.25]);
    assert!(report.read("report.html").contains("negative,"));

    let misspelt = folder_with_figures(&pieces.replace("mean skew", "mean skwe"));
    let (status, _, error) = lmroute(misspelt.path(), "report .", "");
    assert!(status == 2 && error.contains("pieces[1]"), "{error}");
    assert!(error.contains("did you mean \"skew\""), "{error}");
}

#[test]
fn a_joined_folder_keeps_the_limits_and_the_pieces_of_its_studies() {
    let root = tempfile::tempdir().unwrap();
    for (name, benchmark, limit) in [("one", "A", 3), ("other", "B", 4), ("again", "A", 3)] {
        let study = format!(
            "strategies = ['h-lm']\nlimits.pushes = {limit}\nreport.names = {{ h-lm = 'H' }}
            benchmarks = [{{ name = '{benchmark}', family = 'ottd', radius = 4, length = 14 }}]
            pieces = [{{ name = 'P', kind = 'table', show = 'solved', strategies = ['h-lm'] }}]"
        );
        let (status, _, errors) = lmroute(root.path(), &format!("study - --out {name}"), study);
        assert_eq!(status, 0, "{errors}");
    }
    let joined = |arguments: &str| {
        let out = tempfile::tempdir().unwrap();
        let command = format!("merge {arguments} --out {}", out.path().display());
        let (status, _, errors) = lmroute(root.path(), &command, "");
        assert_eq!(status, 0, "{errors}");
        Report::of(out)
    };
    // No run is solved within so few pushes, so PAR-2 is twice the limit.
    assert_near(&joined("one other").values("par2-pushes"), &[6.0, 8.0]);

    let report = joined("one again --as old,new");
    assert_near(&report.values("par2-pushes"), &[6.0; 3]);
    let records = report.records("piece-p");
    let series = Vec::from_iter(records.iter().map(|it| &it["series"]));
    assert_eq!(series, ["old H", "new H"]);
}

#[test]
fn multi_pin_benchmarks_have_their_own_table_of_results() {
    let report = Report::of(paper_results());
    for (id, is_multi_pin) in [("results", false), ("results-multi-pin", true)] {
        let records = report.records(id);
        let is_right = |it: &Record| it["benchmark"].starts_with("B4") == is_multi_pin;
        assert!(!records.is_empty() && records.iter().all(is_right), "{id}");
    }
}

#[test]
fn a_mistake_in_a_piece_is_named_before_any_run() {
    let study =
        "strategies = ['h-lm']\nbenchmarks = [{ family = 'orr' }]\n[[pieces]]\nname = 'P'\n";
    for (keys, words) in [
        ("kind = 'tabel'\nshow = 'solved'", "did you mean \"table\""),
        ("kind = 'table'\nshow = 'mean psuhes'", "mean \"pushes\""),
        ("kind = 'table'\nshow = 'time'", "such as \"median time\""),
        ("kind = 'table'\nshow = 'par-2 wire'", "needs a limit"),
        ("kind = 'curves'\nshow = []", "the list is empty"),
        (
            "kind = 'scatter'\nshow = 'time'\nstrategies = ['hlm']",
            "did you mean \"h-lm\"",
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let input = format!("{study}{keys}");
        let (status, _, error) = lmroute(folder.path(), "study - --out out", input);
        assert!(status == 2 && error.contains(words), "{error}");
        assert!(error.contains("pieces[0]") && !folder.path().join("out").exists());
    }
}

#[test]
fn only_an_unfinished_folder_may_lack_what_a_piece_names() {
    let piece = "{ name = 'P', kind = 'table', show = 'solved', strategies = ['base', 'fats'] }";
    let folder = folder(&format!("pieces = [{piece}]"), |_, _| {});
    let (status, _, error) = lmroute(folder.path(), "report .", "");
    assert!(status == 2 && error.contains("study.toml") && error.contains("\"fast\"?"));

    let path = folder.path().join("runs.csv");
    let runs = fs::read_to_string(&path).unwrap();
    fs::write(path, String::from_iter(runs.split_inclusive('\n').take(2))).unwrap();
    assert_near(&Report::of(folder).values("piece-p"), &[1.0]);
}

#[test]
fn the_report_of_the_paper_opens_with_its_two_tables_and_two_plots() {
    let report = Report::of(paper_results());
    let page = report.read("report.html");
    let ids = page.split("<figure id=\"").skip(1).take(4);
    let ids = Vec::from_iter(ids.map(|rest| rest.split('"').next().unwrap()));
    let counts = Vec::from_iter(ids.iter().map(|id| report.values(id).len()));
    assert_eq!(counts, [3 * 4 * 2, 2 * 3, 4 * 10, 2 * 3 * 3], "{ids:?}");

    // The four strategies routed every ring, so their totals cover all their runs.
    let mut runs = csv::Reader::from_path(in_repository("results/paper/runs.csv")).unwrap();
    let runs: Vec<Record> = runs.deserialize().map(Result::unwrap).collect();
    let total = |strategy: &str| {
        let is_counted = |it: &&Record| it["benchmark"] == "B2 ring" && it["strategy"] == strategy;
        let counted = runs.iter().filter(is_counted);
        counted.map(|it| number(it, "pushes")).sum::<f64>()
    };
    let pushes_on_rings = |id: &str| {
        let mut records = report.records(id);
        records.retain(|it| it["benchmark"] == "B2 ring" && it["quantity"] == "total pushes");
        Vec::from_iter(records.iter().map(|it| number(it, "value")))
    };
    let totals = ["lemar", "greedy", "h-lm", "ds-lm"].map(total);
    assert_near(&pushes_on_rings(ids[0]), &totals);
    assert_near(
        &pushes_on_rings(ids[3]),
        &totals.map(|it| it / totals[1])[1..],
    );
}
