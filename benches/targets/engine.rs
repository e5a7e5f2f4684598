//! The targets for the arena engine: the time and the memory of a push, and the cost of a large
//! mesh.

use std::cell::RefCell;

use lmroute::{Instance, Mesh, Solution};

use crate::cloned;
use crate::measure::{Scope, length, mean_seconds, router};
use crate::table::Threshold::{AtLeast, AtMost};
use crate::table::report;

/// A search is timed only if it takes at least this many pushes. In a shorter search, the setup
/// time would hide the cost of the pushes.
const FEWEST_PUSHES: u64 = 10_000;

pub fn run(scope: Scope) {
    let short = scope.suite("paper", |instance| {
        scope == Scope::Full || length(instance) > 12
    });
    let long = scope.suite("long", |instance| (700..=1300).contains(&length(instance)));
    against_cloned_vectors(scope, &short, &long);
    let (long_line, _) = &long[0];
    bytes_of_a_node(long_line);
    let (short_line, _) = &short[0];
    on_a_larger_mesh(scope, short_line);
}

fn against_cloned_vectors(
    scope: Scope,
    short: &[(Instance, Solution)],
    long: &[(Instance, Solution)],
) {
    let compare = |name: &str, range: &str, suite: &[(Instance, Solution)], cap, least| {
        let [ours, theirs] = cost_of_a_push(scope, name, suite, cap)?;
        let what = format!("`{name}`, {range}: pushes a second over cloned vectors");
        let detail = format!("{ours:.1} ns and {theirs:.0} ns a push");
        report(&what, theirs / ours, &detail, AtLeast(least));
        Some(ours)
    };
    let [_, _, on_short] =
        ["greedy", "ds-lm", "h-lm"].map(|name| compare(name, "L up to 26", short, 5_000_000, 5.0));
    let on_long = compare(
        "h-lm",
        "L 700 to 1,300",
        long,
        scope.pick(200_000, 2000),
        20.0,
    );
    let what = "`h-lm`: a push at L near 1,000 over one at L up to 26";
    report(what, on_long.unwrap() / on_short.unwrap(), "", AtMost(2.0));
}

/// The nanoseconds per push of the strategy `name`, first in the engine and then with cloned
/// vectors. Each search stops at `cap` pushes. Returns `None` if no search was long enough to be
/// timed.
fn cost_of_a_push(
    scope: Scope,
    name: &str,
    suite: &[(Instance, Solution)],
    cap: u64,
) -> Option<[f64; 2]> {
    let twin = cloned::strategies()
        .into_iter()
        .find(|twin| twin.name() == name)?;
    let mut engine = router(name.parse().ok()?, cap);
    let mut baseline = router(twin, cap);
    let mut seconds = [0.0; 2];
    let mut pushes = 0;
    for (instance, _) in suite {
        let ours = engine.route(instance);
        let theirs = baseline.route(instance);
        assert_eq!(
            (&ours.nets, ours.stats.pushes),
            (&theirs.nets, theirs.stats.pushes),
            "{name} on {}",
            ours.name
        );
        if ours.stats.pushes >= FEWEST_PUSHES || scope == Scope::SmokeTest {
            let mut in_engine = || engine.measure(instance).seconds;
            let mut with_clones = || baseline.measure(instance).seconds;
            let times = scope.race([&mut in_engine, &mut with_clones]);
            seconds = [seconds[0] + times[0], seconds[1] + times[1]];
            pushes += ours.stats.pushes;
        }
    }
    (pushes > 0).then(|| seconds.map(|seconds| 1e9 * seconds / pushes as f64))
}

fn bytes_of_a_node(instance: &Instance) {
    let stats = router("h-lm".parse().unwrap(), 200_000).measure(instance);
    let bytes = stats.peak_arena_bytes as f64 / stats.pushes as f64;
    report(
        "arena bytes a node, queue included",
        bytes,
        "",
        AtMost(32.0),
    );
}

/// Checks that a short search takes hardly longer when the mesh around it grows.
fn on_a_larger_mesh(scope: Scope, instance: &Instance) {
    let mut larger = instance.problem().clone();
    larger.mesh = Mesh::hexagon(85);
    let larger = Instance::new(larger).unwrap();
    let router = RefCell::new(router("h-lm".parse().unwrap(), u64::MAX));
    let time = |instance: &Instance| mean_seconds(200, || router.borrow_mut().measure(instance));
    let [small, large] = scope.race([&mut || time(instance), &mut || time(&larger)]);
    let what = "a short search on 100 times the cells";
    report(
        what,
        large / small,
        "scratch preparation included",
        AtMost(1.2),
    );
}
