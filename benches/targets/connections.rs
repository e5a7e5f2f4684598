//! The targets for `meander` on single connections.

use lmroute::Mesh;

use crate::measure::{Scope, length, meander, median, peak_bytes, router};
use crate::problems;
use crate::table::Threshold::AtMost;
use crate::table::{compare_times, report};

/// The median search time on the long lines of one mesh, both in sweeps and in nanoseconds per unit
/// of length.
struct LineTimes {
    sweeps: f64,
    nanoseconds_per_unit_of_length: f64,
}

pub fn against_h_lm(scope: Scope) {
    let mut ours = meander();
    let mut theirs = router("h-lm".parse().unwrap(), u64::MAX);
    let mut times = Vec::new();
    for (instance, _) in &scope.suite("paper", |_| true) {
        let mut by_meander = || ours.measure(instance).seconds;
        let mut by_h_lm = || theirs.measure(instance).seconds;
        times.push(scope.race([&mut by_meander, &mut by_h_lm]));
    }
    compare_times(
        "`paper`, `h-lm` over `meander`",
        &times,
        [Some(1.0), Some(10.0)],
    );
}

pub fn long_lines(scope: Scope) {
    let [small, large] = [10, 40].map(|radius| line_times(scope, radius));
    report(
        "`long`, radius 40: sweeps, median",
        large.sweeps,
        "",
        AtMost(10.0),
    );
    let near = small.nanoseconds_per_unit_of_length;
    let far = large.nanoseconds_per_unit_of_length;
    let what = "`long`: time a unit of length, radius 40 over 10";
    report(
        what,
        far / near,
        &format!("{far:.1} ns and {near:.1} ns"),
        AtMost(2.0),
    );

    let parameters = scope.pick("radius=200 length=250000", "radius=10 length=500");
    report(
        "length 250,000 at radius 200: MB of heap",
        peak_bytes(&problems::generated("long-line", parameters, 1)[0]) / 1e6,
        "graph, check and solution included",
        AtMost(256.0),
    );
}

fn line_times(scope: Scope, radius: u32) -> LineTimes {
    let suite = scope.suite("long", |it| it.problem().mesh == Mesh::hexagon(radius));
    let mut in_sweeps = Vec::new();
    let mut per_unit = Vec::new();
    for ((instance, _), [search, sweep]) in suite.iter().zip(scope.with_sweeps(&suite)) {
        in_sweeps.push(search / sweep);
        per_unit.push(1e9 * search / f64::from(length(instance)));
    }
    LineTimes {
        sweeps: median(in_sweeps),
        nanoseconds_per_unit_of_length: median(per_unit),
    }
}
