//! How far the whole command runs past a short time limit, on problems of all kinds.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use lmroute::{Instance, Problem, Status, read_problems};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::measure::{Scope, router, seconds_of};
use crate::problems;
use crate::table::Threshold::AtMost;
use crate::table::report;

/// The `--time-limit` of every command, in seconds.
const LIMIT: &str = "0.1";
/// The target: the most seconds that a command may take, apart from reading its problem.
const MOST_SECONDS: f64 = 0.15;
const PROBLEMS_OF_EACH_KIND: u64 = 20;
/// The mean length of a waveguide on a measured chip.
const MEAN_LENGTH: u64 = 30_000;
/// The greatest difference between a waveguide's length and `MEAN_LENGTH` on a measured chip.
const MOST_DEVIATION: u64 = 900;

/// How a generated problem is changed before it is run.
#[derive(Clone, Copy)]
enum Variant {
    AsGenerated,
    /// The waveguides are nearly equal, and lengths must be met exactly.
    Measured,
    /// The devices are replaced by two filters that are sized in GHz, on nearly equal waveguides.
    InGigahertz,
    /// The first half of the nets or devices is on the chip already.
    HalfKept,
}

use Variant::*;

/// The kinds of problem to run. Each has a family, that family's parameters, a variant and a
/// command.
#[rustfmt::skip]
const KINDS: [(&str, &str, Variant, &str); 25] = [
    ("chip", "radius=6 faults=0.1", AsGenerated, "route"),
    ("long-line", "radius=60 fill=0.8", AsGenerated, "route"),
    ("long-ring", "radius=8 fill=0.7", AsGenerated, "route --strategy h-lm"),
    ("crowded", "radius=12 nets=40 fill=0.85", AsGenerated, "route"),
    ("crowded", "radius=6 nets=12 fill=0.6", AsGenerated, "route --strategy staged"),
    ("requests", "radius=4 nets=14", AsGenerated, "route"),
    ("requests", "radius=25 nets=80", AsGenerated, "route"),
    ("requests", "radius=5 nets=12", AsGenerated, "route --strategy lemar --effort 1000"),
    ("tight", "radius=4 nets=8 demand=1.01", AsGenerated, "route"),
    ("permutation", "radius=6 nets=24", AsGenerated, "route --optimal"),
    ("multicast", "radius=12 fanout=24", AsGenerated, "route --optimal"),
    ("mixed", "radius=10 devices=8", AsGenerated, "route --objective loss --loss-db 0.3 --optimal"),
    ("filters", "radius=2 devices=6 stages=3", AsGenerated, "route"),
    ("filters", "radius=15 devices=60", AsGenerated, "route --optimal"),
    ("filters", "radius=4 devices=3", AsGenerated, "route --objective loss --loss-db 0.3 --optimal"),
    ("ottd", "radius=4 distance=6", Measured, "route"),
    ("long-line", "radius=5 fill=0.5", Measured, "route"),
    ("crowded", "radius=4 nets=5 fill=0.4", Measured, "route"),
    ("multicast", "radius=5 fanout=4", Measured, "route"),
    ("filters", "radius=3 devices=2", InGigahertz, "route"),
    ("crowded", "radius=8 nets=25 fill=0.75", HalfKept, "route --keep kept.json --may-move --optimal"),
    ("filters", "radius=3 devices=8", HalfKept, "route --keep kept.json"),
    ("crowded", "radius=8 nets=10 faults=0.05", AsGenerated, "lengths"),
    ("filters", "radius=3 devices=4", AsGenerated, "lengths"),
    ("ottd", "radius=4 distance=6", Measured, "lengths"),
];

pub fn run(scope: Scope) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let count = scope.pick(PROBLEMS_OF_EACH_KIND, 1);
    let mut times = Vec::new();
    for (family, parameters, variant, command) in KINDS {
        if scope == Scope::SmokeTest && parameters.contains("radius=60") {
            continue;
        }
        for instance in problems::generated(family, parameters, count) {
            write_files(folder, &instance, variant);
            let kind = format!("{family} {parameters}: {command}");
            times.push((seconds_of_work(folder, command), kind));
        }
    }
    times.sort_by(|(one, _), (other, _)| other.total_cmp(one));
    if std::env::var("SHOW").is_ok() {
        for slow in times.iter().take(40) {
            eprintln!("{slow:?}");
        }
    }
    let at_the_limit = times.iter().filter(|(seconds, _)| *seconds > 0.09).count();
    let (longest, kind) = &times[0];
    report(
        &format!("the whole command with `--time-limit {LIMIT}`: the most seconds"),
        *longest,
        &format!(
            "{} problems, of which {at_the_limit} ran to the limit; the longest was `{kind}`",
            times.len()
        ),
        AtMost(MOST_SECONDS),
    );
}

/// The seconds that the whole command takes, minus the seconds needed to read the problem and build
/// its graph.
fn seconds_of_work(folder: &Path, command: &str) -> f64 {
    let path = folder.join("problem.json");
    let reading = seconds_of(|| _ = read_problems(&path).unwrap()[0].instance().unwrap());
    let mut program = Command::new(env!("CARGO_BIN_EXE_lmroute"));
    program
        .current_dir(folder)
        .args(command.split(' '))
        .args(["problem.json", "--time-limit", LIMIT])
        .stdout(Stdio::null());
    let whole = seconds_of(|| {
        let output = program.output().unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
    });
    whole - reading
}

/// Writes `problem.json` into `folder`, and also `kept.json` if the variant keeps routes.
fn write_files(folder: &Path, instance: &Instance, variant: Variant) {
    let problem = match variant {
        AsGenerated => instance.problem().to_json(),
        Measured => measured(instance).to_string(),
        InGigahertz => in_gigahertz(instance).to_string(),
        HalfKept => {
            let mut half = instance.problem().clone();
            half.nets.truncate(half.nets.len() / 2);
            half.devices.truncate(half.devices.len() / 2);
            fs::write(folder.join("kept.json"), routing_of(half)).unwrap();
            instance.problem().to_json()
        }
    };
    fs::write(folder.join("problem.json"), problem).unwrap();
}

/// Routes `problem`, and returns the solution as JSON. After each failed attempt, the last device
/// and the last net are dropped.
fn routing_of(mut problem: Problem) -> String {
    loop {
        let mut router = router(Default::default(), 1_000_000);
        let solution = router.route(&Instance::new(problem.clone()).unwrap());
        if solution.status == Status::Routed {
            return solution.to_json();
        }
        problem.devices.pop();
        problem.nets.pop();
    }
}

/// The problem as JSON, with its lattice written as a netlist. Also returns a random length near
/// the mean for each waveguide.
fn with_deviations(instance: &Instance) -> (Value, Vec<(String, u64)>) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let problem = problems::as_netlist(instance).problem().to_json();
    let problem: Value = serde_json::from_str(&problem).unwrap();
    let connections = problem["mesh"]["connections"].as_object().unwrap();
    let mut length = || MEAN_LENGTH - MOST_DEVIATION + rng.next_u64() % (2 * MOST_DEVIATION);
    let lengths = connections.keys().map(|end| (end.clone(), length()));
    let lengths = lengths.collect();
    (problem, lengths)
}

fn measured(instance: &Instance) -> Value {
    let (mut problem, lengths) = with_deviations(instance);
    problem["mesh"]["lengths"] = lengths.into_iter().collect();
    for net in problem["nets"].as_array_mut().unwrap() {
        for sink in net["sinks"].as_array_mut().unwrap() {
            if let Some(waveguides) = sink["length"].as_u64() {
                sink["length"] = json!(MEAN_LENGTH * waveguides);
            }
        }
    }
    problem
}

fn in_gigahertz(instance: &Instance) -> Value {
    let (mut problem, lengths) = with_deviations(instance);
    let in_micrometres = |(end, length): (String, u64)| (end, length as f64 / 100.0);
    problem["mesh"]["lengths_um"] = lengths.into_iter().map(in_micrometres).collect();
    problem["coupler_pass"] = json!({"delay_ps": 4.5});
    problem["devices"] = json!([
        {"type": "lattice-filter", "name": "filter", "stages": 3, "fsr_ghz": 57.3, "tolerance": "0.1%"},
        {"type": "rings-in-series", "name": "rings", "rings": 2, "fsr_ghz": 11.4},
    ]);
    problem
}
