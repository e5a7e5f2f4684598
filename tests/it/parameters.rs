//! The parameters that a user's strategy declares, and the switches that `set` and `sweep` reach.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;

use lmroute::generators::Generator;
use lmroute::study::{Results, Row, RunOptions, Study};
use lmroute::{
    Circuit, CircuitRouter, Connection, Error, HLm, Instance, Options, Outcome, Router, Search,
    Solution, Strategy,
};

use crate::support::{in_repository, lmroute};

const LINES: &str = "repetitions = 1\nbenchmarks = [{ family = 'ottd', count = 3, length = 16 }]";

struct Nearest {
    weight: u32,
}

impl Search for Nearest {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.best_first(|path| {
            let slack = path.target.saturating_sub(path.length + path.estimate);
            self.weight * slack + path.estimate
        })
    }
}

fn nearest(default: &str) -> Strategy {
    let strategy = Strategy::with_parameters(&[("weight", default, "")], |values| {
        let weight = values.within("weight", 0..=100)?;
        Ok(Strategy::new("nearest", Nearest { weight }))
    });
    strategy.unwrap()
}

/// A strategy that gives up at once, and states the values of its parameters as the reason.
fn echo() -> Strategy {
    let parameters = [
        ("low", "1", ""),
        ("high", "2", ""),
        ("share", "0.5", ""),
        ("is-on", "false", ""),
        ("side", "left", ""),
        ("radius", "Far", ""),
    ];
    let strategy = Strategy::with_parameters(&parameters, |values| {
        let (low, high) = (values.get::<u32>("low")?, values.get::<u32>("high")?);
        if low > high {
            return Err(Error::new("low is above high"));
        }
        assert_ne!(high, 13, "unlucky");
        let share = values.get::<f64>("share")?;
        let is_on = values.get::<bool>("is-on")?;
        let side = values.one_of("side", &[("left", '<'), ("right", '>')])?;
        let radius = values.get::<String>("radius")?;
        let reason = format!("{low} {high} {share} {is_on} {side} {radius}");
        let route = move |_: &_, _: &_| Ok(Solution::unknown(reason.clone()));
        Ok(Strategy::for_problems("echo", route))
    });
    strategy.unwrap()
}

fn study(entries: &str, own: &[Strategy]) -> lmroute::Result<Study> {
    Study::from_toml(&format!("strategies = [{entries}]\n{LINES}"), own)
}

fn run(study: &Study, folder: &Path) -> lmroute::Result<Results> {
    study.run(folder, &RunOptions::default(), |_, _| {})
}

fn rows(entries: &str, own: &[Strategy]) -> Vec<Row> {
    let folder = tempfile::tempdir().unwrap();
    let results = run(&study(entries, own).unwrap(), folder.path());
    results.unwrap().rows().to_vec()
}

fn pushes(rows: &[Row], label: &str) -> Vec<u64> {
    let of_label = rows.iter().filter(|row| row.strategy == label);
    let pushes = Vec::from_iter(of_label.map(|row| row.pushes));
    assert_eq!(pushes.len(), 3, "{label}");
    pushes
}

fn line() -> Instance {
    Instance::new(Generator::new("ottd").unwrap().instance(0, 0).unwrap()).unwrap()
}

#[test]
fn a_sweep_gives_the_counts_of_strategies_with_those_values_built_in() {
    let own = [
        nearest("2"),
        Strategy::new("one", Nearest { weight: 1 }),
        Strategy::new("two", Nearest { weight: 2 }),
    ];
    let entries = "'one', 'two', 'nearest', { name = 'nearest', sweep = { Weight = [1, 2.0] } }";
    let rows = rows(entries, &own);
    assert_ne!(pushes(&rows, "one"), pushes(&rows, "two"));
    assert_eq!(pushes(&rows, "nearest weight=1"), pushes(&rows, "one"));
    assert_eq!(pushes(&rows, "nearest weight=2"), pushes(&rows, "two"));
    assert_eq!(pushes(&rows, "nearest"), pushes(&rows, "two"));
    let columns = rows[..5].iter().map(|row| row.settings.get("weight"));
    let columns = Vec::from_iter(columns.map(|value| value.map_or("", String::as_str)));
    assert_eq!(columns, ["", "", "2", "1", "2"]);
}

#[test]
fn values_of_every_kind_arrive_in_any_order_and_keep_their_own_columns() {
    let set =
        "low = 5, high = '1e3', share = -0.25, is_on = 'TRUE', side = 'Right', radius = 'Near'";
    let entry = format!("{{ name = 'echo', label = 'e', set = {{ {set} }} }}");
    let row = &rows(&entry, &[echo()])[0];
    assert_eq!(row.reason, "5 1000 -0.25 true > Near");
    assert_eq!(row.settings["strategy_radius"], "Near");
    assert_eq!(
        row.settings["radius"],
        rows("'h-lm'", &[])[0].settings["radius"]
    );
}

#[test]
fn a_bad_value_is_refused_when_the_study_is_read() {
    for (name, values, words) in [
        (
            "nearest",
            "weight = [1, 101]",
            "weight cannot be \"101\"; write a whole number from 0",
        ),
        (
            "nearest",
            "wieght = 1",
            "sweep.wieght: unknown nearest parameter \"wieght\"; did you",
        ),
        (
            "nearest",
            "sat-share = 2",
            "only meander has the parameter sat-share",
        ),
        (
            "echo",
            "low = -1",
            "low cannot be \"-1\"; write a whole number from 0 up",
        ),
        ("echo", "low = 0.5", "low cannot be \"0.5\""),
        ("echo", "share = nan", "write a number"),
        ("echo", "is-on = 1", "write true or false"),
        ("echo", "side = 'rigth'", "did you mean \"right\"?"),
        ("echo", "low = 3", "strategies[0]: low is above high"),
        ("echo", "high = 13", "panicked"),
        (
            "h-lm",
            "tie-break = 'lats'",
            "sweep.tie-break: unknown tie-break",
        ),
        ("h-lm", "estimater = 'exact'", "did you mean \"estimator\"?"),
    ] {
        let entry = format!("{{ name = '{name}', sweep = {{ {values} }} }}");
        let error = study(&entry, &[nearest("2"), echo()]).err().unwrap();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_bad_declaration_is_refused() {
    for (parameters, words) in [
        (&[("a", "x", "")][..], "a cannot be \"x\""),
        (&[("b", "1", "")], "unknown parameter \"a\""),
        (&[("a", "1", ""), ("A", "1", "")], "declared twice"),
        (&[("a=b", "1", "")], "has a bad name"),
        (&[("tie-break", "1", "")], "one of lmroute's switches"),
    ] {
        let strategy = Strategy::with_parameters(parameters, |values| {
            let weight = values.get("a")?;
            Ok(Strategy::new("mine", Nearest { weight }))
        });
        let error = strategy.unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn rust_sets_a_parameter_and_a_refused_value_changes_nothing() {
    struct Limited(u64);
    impl CircuitRouter for Limited {
        fn route(&self, circuit: &mut Circuit<'_>) {
            circuit.connect(0, &HLm, self.0);
        }
    }
    let mut limited = Strategy::with_parameters(&[("pushes", "1", "")], |values| {
        let router = Limited(values.get("pushes")?);
        Ok(Strategy::for_circuits("limited", router))
    })
    .unwrap();
    let routes = |strategy: &Strategy| {
        let solution = Router::new(Options::new(strategy.clone())).route(&line());
        solution.wire_length.is_some()
    };
    assert!(!routes(&limited));
    limited.set("pushes", "100000").unwrap();
    assert!(routes(&limited));
    let before = format!("{limited:?}");
    assert!(limited.set("pushes", "few").is_err());
    assert_eq!(format!("{limited:?}"), before);
    assert!(Strategy::default().set("pushes", "1").is_err());
}

#[test]
fn a_study_resumes_a_function_of_parameters_but_not_one_that_captures() {
    let weight = 2;
    let capturing = Strategy::with_parameters(&[], move |_| {
        Ok(Strategy::new("nearest", Nearest { weight }))
    });
    for (strategy, kept_rows) in [(nearest("2"), 3), (capturing.unwrap(), 0)] {
        let folder = tempfile::tempdir().unwrap();
        let study = study("'nearest'", &[strategy]).unwrap();
        run(&study, folder.path()).unwrap();
        let kept = OnceLock::new();
        let progress = |done, _| _ = kept.set(done);
        study
            .run(folder.path(), &RunOptions::default(), progress)
            .unwrap();
        assert_eq!(kept.get(), Some(&kept_rows));
    }
}

fn fingerprint(study: &Study) -> String {
    let folder = tempfile::tempdir().unwrap();
    run(study, folder.path()).unwrap();
    let origin = fs::read(folder.path().join("origin.json")).unwrap();
    let origin: serde_json::Value = serde_json::from_slice(&origin).unwrap();
    origin["study_hash"].as_str().unwrap().into()
}

#[test]
fn the_fingerprint_covers_values_that_the_label_does_not_show() {
    let of = |default| fingerprint(&study("'nearest'", &[nearest(default)]).unwrap());
    assert_eq!(of("2"), of("2"));
    assert_ne!(of("2"), of("3"));
}

#[test]
fn switches_are_swept_in_either_spelling_and_equal_their_keys() {
    let entries = "{ name = 'h-lm', sweep = { tie-break = ['first', 'last'], estimator = ['formula', 'exact'] } }, \
        { name = 'h-lm', label = 'by key', tie_break = 'last', estimator = 'exact' }";
    let rows = rows(entries, &[]);
    assert_eq!(rows.len(), 15);
    let swept = pushes(&rows, "h-lm estimator=exact tie_break=last");
    assert_eq!(swept, pushes(&rows, "by key"));
    assert_ne!(swept, pushes(&rows, "h-lm estimator=exact tie_break=first"));
    let settings = &rows[3].settings;
    assert_eq!(
        [&settings["estimator"], &settings["tie_break"]],
        ["exact", "last"]
    );
}

#[test]
fn set_on_the_command_line_equals_the_flag_of_each_switch() {
    let pushes = |flags: &str| {
        let command = format!("route beamformer.toml --json --max-pushes 200000 {flags}");
        let (_, out, errors) = lmroute(&in_repository("examples"), &command, "");
        Solution::from_json(&out).expect(&errors).stats.pushes
    };
    for (strategy, set, flag) in [
        ("h-lm", "tie_break=last", "--tie-break=last"),
        ("h-lm", "tie-break=last", "--tie-break=last"),
        ("h-lm", "estimator=exact", "--estimator=exact"),
        ("lemar", "revisit=true", "--revisit"),
        ("meander", "effort=0", "--effort=0"),
        ("meander", "optimal=true", "--optimal"),
        ("meander", "anneal-moves=1e1", "--set=anneal-moves=10"),
    ] {
        let with = |flags: &str| pushes(&format!("--strategy={strategy} {flags}"));
        let by_name = with(&format!("--set {set}"));
        assert_eq!(by_name, with(flag), "{set}");
        assert_ne!(by_name, with(""), "{set}");
    }
}
