//! The targets for a user's own rules: what the public interface costs, and what other keys cost.

#[path = "../../src/published/ds_lm.rs"]
mod ds_lm;
#[path = "../../src/published/greedy.rs"]
mod greedy;
#[path = "../../src/published/h_lm.rs"]
mod h_lm;
#[path = "../../src/published/lemar.rs"]
mod lemar;

use lmroute::{Connection, Instance, Outcome, Search, Status, Strategy};

use crate::measure::{Scope, router};
use crate::negotiation::Negotiation;
use crate::table::Threshold::{AtLeast, AtMost};
use crate::table::report;

/// The limit on pushes for one connection.
const MOST_PUSHES: u64 = 200_000;

/// A search that is given as a function.
struct SearchFn(fn(&Connection<'_>) -> Outcome);

impl Search for SearchFn {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        self.0(connection)
    }
}

pub fn run(scope: Scope) {
    let suite = scope.suite("paper", |_| true);
    let suite = Vec::from_iter(suite.into_iter().map(|(instance, _)| instance));
    copies(scope, &suite);
    scaled_keys(scope, &suite);
    free_neighbours(scope, &suite);
    negotiation(scope);
}

/// The library's own files of the published searches, compiled as part of this bench.
fn copies(scope: Scope, suite: &[Instance]) {
    for copy in [
        Strategy::new("lemar", lemar::Lemar),
        Strategy::new("greedy", greedy::Greedy),
        Strategy::new("h-lm", h_lm::HLm),
        Strategy::new("ds-lm", ds_lm::DsLm),
    ] {
        let name = copy.name().to_owned();
        let [theirs, ours] = totals(scope, [name.parse().unwrap(), copy], suite);
        assert_eq!(ours.pushes, theirs.pushes, "{name}");
        let what = format!("`{name}` in another crate: time over the built-in one's");
        report(&what, ours.seconds / theirs.seconds, "", AtMost(1.1));
    }
}

/// Keys that order the paths as `h-lm` does, but have no bucket in the queue.
fn scaled_keys(scope: Scope, suite: &[Instance]) {
    let large = SearchFn(|it| it.best_first_by(|path| 10_000 * path.slack()));
    let real = SearchFn(|it| it.best_first_by(|path| f64::from(path.slack())));
    let pair = SearchFn(|it| it.best_first_by(|path| (path.slack() / 4, path.slack() % 4)));
    for (how, search) in [
        ("times 10,000", large),
        ("as a float", real),
        ("as a pair", pair),
    ] {
        let [h_lm, own] = against_h_lm(scope, search, suite);
        assert_eq!(own.pushes, h_lm.pushes, "{how}");
        let what = format!("the key of `h-lm` {how}: time over `h-lm`'s");
        report(&what, own.seconds / h_lm.seconds, "", AtMost(3.0));
    }
}

fn free_neighbours(scope: Scope, suite: &[Instance]) {
    let search =
        SearchFn(|it| it.best_first_by(|path| 4 * path.slack() + path.exits().count() as u32));
    let [h_lm, own] =
        against_h_lm(scope, search, suite).map(|it| 1e9 * it.seconds / it.pushes as f64);
    let what = "a key that counts free neighbours: time for a push over `h-lm`'s";
    let detail = format!("{own:.1} and {h_lm:.1} ns");
    report(what, own / h_lm, &detail, AtMost(2.0));
}

/// How many problems of the suite `crowded` the example with negotiation decides.
fn negotiation(scope: Scope) {
    let suite = scope.suite("crowded", |_| true);
    let example = Strategy::for_circuits("negotiation", Negotiation { rip_up_price: 4 });
    let [h_lm, negotiation] = ["h-lm".parse().unwrap(), example].map(|strategy| {
        let mut router = router(strategy, scope.pick(5_000_000, 50_000));
        let solutions = suite.iter().map(|(instance, _)| router.route(instance));
        solutions.filter(|it| it.status == Status::Routed).count()
    });
    let what = "`crowded`: problems that negotiation decides over those that `h-lm` decides";
    let detail = format!("{negotiation} and {h_lm} of {}", suite.len());
    report(
        what,
        negotiation as f64 / h_lm as f64,
        &detail,
        AtLeast(3.0),
    );
}

/// The work of one strategy on a whole suite.
#[derive(Clone, Copy, Default)]
struct Total {
    seconds: f64,
    pushes: u64,
}

fn against_h_lm(scope: Scope, search: SearchFn, suite: &[Instance]) -> [Total; 2] {
    let strategies = ["h-lm".parse().unwrap(), Strategy::new("own", search)];
    totals(scope, strategies, suite)
}

/// Times two `strategies` in turn on each problem of `suite`.
fn totals(scope: Scope, strategies: [Strategy; 2], suite: &[Instance]) -> [Total; 2] {
    let [mut first, mut second] = strategies.map(|it| router(it, MOST_PUSHES));
    let mut totals = [Total::default(); 2];
    for instance in suite {
        let pushes = [&mut first, &mut second].map(|it| it.measure(instance).pushes);
        let seconds = scope.race([&mut || first.measure(instance).seconds, &mut || {
            second.measure(instance).seconds
        }]);
        for (side, total) in totals.iter_mut().enumerate() {
            total.seconds += seconds[side];
            total.pushes += pushes[side];
        }
    }
    totals
}
