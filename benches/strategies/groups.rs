//! The list of all benches, by group.

use lmroute::generators::Generator;
use lmroute::{Instance, Options, Router, Status, Strategy};

use crate::bench::Group;
use crate::routing::Batch;
use crate::timing::GroupKind;
use crate::{cloned, graphs, outside, problems};

/// The number of generated problems in a batch.
const PROBLEMS: u64 = 5;
/// The limit on pushes for a generated problem. It keeps the slow strategies' benches short.
const MAX_PUSHES: u64 = 500_000;
/// The limit for the family `packed`, which no slow strategy attempts.
const PACKED_PUSHES: u64 = 20_000_000;
/// The limit on pushes when the smoke test runs the many benches of a line plot.
const SMOKE_TEST_PUSHES: u64 = 5_000;
/// The paper's families, each with the lengths of its line plot.
const PAPER_FAMILIES: [(&str, [u32; 5]); 4] = [
    ("mzi", [10, 14, 18, 22, 26]),
    ("orr", [10, 14, 18, 22, 26]),
    ("ottd", [10, 14, 18, 22, 26]),
    ("multicast", [20, 24, 28, 32, 36]),
];
const SUITES: [&str; 8] = [
    "odd", "paper", "chip", "long", "crowded", "mzis", "filters", "packed",
];

/// All groups, in the order in which they run.
pub fn all(is_smoke_test: bool) -> Vec<Group> {
    let mut groups = Vec::from_iter(Generator::families().flat_map(of_family));
    let max_pushes = if is_smoke_test {
        SMOKE_TEST_PUSHES
    } else {
        MAX_PUSHES
    };
    groups.extend(PAPER_FAMILIES.map(|(family, lengths)| by_length(family, &lengths, max_pushes)));
    groups.extend(SUITES.map(of_suite));
    groups.push(graphs::group());
    groups
}

/// The group that compares the strategies on `family`. A family from the paper gets a second group,
/// for the baseline with cloned vectors.
fn of_family(family: &'static str) -> Vec<Group> {
    let max_pushes = match family {
        "packed" => PACKED_PUSHES,
        _ => MAX_PUSHES,
    };
    let batch = generated(family, String::new(), max_pushes);
    let group = |kind, name: &str, strategies: Vec<Strategy>| Group {
        kind,
        benches: Vec::from_iter(strategies.into_iter().map(|it| batch.bench(name, it, None))),
    };
    let mut strategies = Strategy::builtin();
    if PAPER_FAMILIES.iter().all(|&(name, _)| name != family) {
        return vec![group(GroupKind::Family, family, strategies)];
    }
    strategies.push(outside::strategy());
    let cloned_name = format!("cloned-{family}");
    vec![
        group(GroupKind::Family, family, strategies),
        group(GroupKind::Cloned, &cloned_name, cloned::strategies()),
    ]
}

fn by_length(family: &'static str, lengths: &[u32], max_pushes: u64) -> Group {
    let name = format!("length-{family}");
    let mut benches = Vec::new();
    for &length in lengths {
        let batch = generated(family, format!("length={length}"), max_pushes);
        for strategy in Strategy::builtin() {
            benches.push(batch.bench(&name, strategy, Some(length)));
        }
    }
    Group {
        kind: GroupKind::Lengths,
        benches,
    }
}

fn of_suite(name: &'static str) -> Group {
    let batch = Batch::new(u64::MAX, move || {
        problems::suite(name)
            .into_iter()
            .map(|(instance, known)| (instance, known.status))
            .filter(|&(_, status)| status != Status::Unknown)
            .collect()
    });
    Group {
        kind: GroupKind::Suite,
        benches: vec![batch.bench(&format!("suite-{name}"), Strategy::default(), None)],
    }
}

fn generated(family: &'static str, parameters: String, max_pushes: u64) -> Batch {
    Batch::new(max_pushes, move || {
        problems::generated(family, &parameters, PROBLEMS)
            .into_iter()
            .map(|instance| with_known_status(family, instance))
            .collect()
    })
}

/// Pairs `instance` with its status. If `family` is not planted, `meander` decides the status.
fn with_known_status(family: &str, instance: Instance) -> (Instance, Status) {
    let status = if Generator::new(family).unwrap().is_planted() {
        Status::Routed
    } else {
        Router::new(Options::default()).route(&instance).status
    };
    (instance, status)
}
