//! The targets for `meander` on whole circuits: many nets, trees and devices.

use std::time::Duration;

use lmroute::{Instance, Status};

use crate::measure::{Scope, meander, median, peak_bytes, total_seconds, tuned};
use crate::problems;
use crate::table::Threshold::{AtLeast, AtMost};
use crate::table::report;

pub fn run(scope: Scope) {
    crowded(scope);
    multicast(scope);
    let count = scope.pick(10, 1);
    let nets = ["radius=10 nets=20", "radius=33 nets=200"]
        .map(|size| problems::generated("crowded", &format!("{size} fill=0.3 distance=8"), count));
    scaling(
        scope,
        "200 nets on 3,367 cells over 20 on 331, at 30% fill",
        &nets,
    );
    let devices = ["radius=10 devices=5", "radius=33 devices=50"]
        .map(|size| problems::generated("filters", &format!("{size} ports=0"), count));
    scaling(scope, "50 devices on 3,367 cells over 5 on 331", &devices);
    beamformers(scope);
    packed(scope);
    let filters = [6, scope.pick(84, 12)]
        .map(|it| problems::generated("packed", &format!("columns={it} density=0.8"), count));
    scaling(
        scope,
        "ten times the packed filters, on 420 cells and on 30",
        &filters,
    );
    measured(scope);
}

fn packed(scope: Scope) {
    let suite = scope.suite("packed", |_| true);
    let mut router = tuned(|options| options.limits.time = Some(Duration::from_secs(1)));
    let [mut routed, mut wire, mut witness] = [0.0; 3];
    for (instance, known) in &suite {
        if let Some((own, known)) = router.route(instance).wire_length.zip(known.wire_length) {
            routed += 1.0;
            wire += own as f64;
            witness += known as f64;
        }
    }
    let among = format!("of {}", suite.len());
    report("`packed`: routed in 1 s", routed, &among, AtLeast(55.0));
    let what = "the same: wire length over the witnesses'";
    report(what, wire / witness, "", AtMost(1.0));
}

/// Compares devices on waveguides that differ by up to 1% with the same devices on equal ones.
fn measured(scope: Scope) {
    let [ideal, real] = ["spread=0", "spread=3"]
        .map(|spread| problems::generated("measured", spread, scope.pick(200, 2)));
    let [equal, unequal] =
        scope.race([&mut || total_seconds(&ideal), &mut || total_seconds(&real)]);
    let what = "devices on a measured chip over the same on an ideal chip: time";
    report(what, unequal / equal, "", AtMost(3.0));
}

fn crowded(scope: Scope) {
    let suite = scope.suite("crowded", |_| true);
    let mut sweeps = Vec::new();
    for ((instance, _), [search, sweep]) in suite.iter().zip(scope.with_sweeps(&suite)) {
        sweeps.push(search / sweep / instance.problem().nets.len() as f64);
    }
    report(
        "`crowded`: sweeps a net, median",
        median(sweeps),
        "",
        AtMost(50.0),
    );
}

fn multicast(scope: Scope) {
    let suite = scope.suite("multicast", |_| true);
    let solutions: Vec<_> = suite
        .iter()
        .map(|(instance, _)| meander().route(instance))
        .collect();
    let wire: u64 = solutions.iter().filter_map(|it| it.wire_length).sum();
    let reference: u64 = suite.iter().filter_map(|(_, it)| it.wire_length).sum();
    let what = "`multicast`: wire length over the reference";
    report(what, wire as f64 / reference as f64, "", AtMost(0.9));
    let time = median(solutions.iter().map(|it| 1e3 * it.stats.seconds).collect());
    report("`multicast`: milliseconds, median", time, "", AtMost(100.0));
}

/// Reports how time and memory grow from a batch of small problems to a batch ten times as large.
fn scaling(scope: Scope, what: &str, [small, large]: &[Vec<Instance>; 2]) {
    let [few, many] = scope.race([&mut || total_seconds(small), &mut || total_seconds(large)]);
    report(&format!("{what}: time"), many / few, "", AtMost(20.0));
    let bytes = |batch: &[Instance]| median(batch.iter().map(peak_bytes).collect());
    report(
        "the same: peak heap",
        bytes(large) / bytes(small),
        "graph, check and solution included",
        AtMost(12.0),
    );
}

fn beamformers(scope: Scope) {
    let parameters = scope.pick("radius=50 fanout=64 step=2", "fanout=4 step=2");
    let instances = problems::generated("multicast", parameters, scope.pick(5, 1));
    let solutions: Vec<_> = instances.iter().map(|it| meander().route(it)).collect();
    let routed = solutions.iter().filter(|it| it.status == Status::Routed);
    let seconds = median(solutions.iter().map(|it| it.stats.seconds).collect());
    report(
        "1×64 beamformers at radius 50: share routed",
        routed.count() as f64 / solutions.len() as f64,
        &format!("median {seconds:.2} s"),
        AtLeast(1.0),
    );
}
