//! A user's own rules for the best-first engine: what they can read, and what their choices do.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use lmroute::{
    ArcId, ArcState, Connection, Instance, Limit, Options, Outcome, PartialPath, Router, Rule,
    Search, Solution, Status, Strategy, TieBreak, Visit,
};

use crate::beam::Beam;
use crate::problems::{as_netlist, generated, in_a_fine_unit, suite};
use crate::support::instance;

/// A search that is given as a function.
struct SearchFn(fn(&mut Connection<'_>) -> Outcome);

impl Search for SearchFn {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        self.0(connection)
    }
}

pub fn own(search: fn(&mut Connection<'_>) -> Outcome) -> Strategy {
    Strategy::new("own", SearchFn(search))
}

pub fn route_with(strategy: Strategy, instance: &Instance) -> Solution {
    let mut options = Options::new(strategy);
    options.limits.pushes = 20_000;
    Router::new(options).route(instance)
}

/// A ring of the given length. No ring has the length 8, and many have the length 18.
pub fn ring(length: u32) -> Instance {
    instance(&format!(
        "mesh = {{ shape = 'hexagon', radius = 4 }}
         [[nets]]
         name = 'n'
         source = '0,0,0,ccw'
         sinks = [{{ pin = '0,0,5,ccw', length = {length} }}]"
    ))
}

/// Problems with trees, with several nets, with faults, and with waveguides of unequal lengths.
fn varied_problems() -> Vec<Instance> {
    let mut problems = generated("multicast", "", 2);
    problems.extend(generated("crowded", "faults=0.03", 2));
    problems.extend(generated("ottd", "lattice=square", 2));
    problems.push(in_a_fine_unit(&as_netlist(&problems[0])));
    problems.extend(suite("uneven").into_iter().step_by(6).map(|it| it.0));
    problems
}

/// Extends only a few paths in each phase, and reverses its key between phases.
struct Restless {
    extended: u32,
    phase: u32,
}

impl Rule for Restless {
    type Key = f32;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<f32> {
        let sign = if self.phase.is_multiple_of(2) {
            1.0
        } else {
            -1.0
        };
        Some(sign * path.slack() as f32 / 3.0)
    }

    fn visit(&mut self, arc: ArcId, _length: u32) -> Visit {
        self.extended += 1;
        if self.extended > 3 << self.phase.min(20) {
            Visit::EndPhase
        } else if arc.index() % 5 > self.phase as usize {
            Visit::SetAside
        } else {
            Visit::Extend
        }
    }

    fn next_phase(&mut self) {
        self.extended = 0;
        self.phase += 1;
    }
}

/// Strategies that must decide every connection. The brute-force tests check that they do.
pub fn complete_strategies() -> [Strategy; 2] {
    let restless = SearchFn(|connection| {
        connection.search(&mut Restless {
            extended: 0,
            phase: 0,
        })
    });
    [
        Strategy::new("restless", restless),
        Strategy::new("beam", Beam { width: u32::MAX }),
    ]
}

#[test]
fn keys_of_the_same_order_give_the_same_search() {
    let mut problems = varied_problems();
    // The keys of these long lines are spread over the buckets, the sorted array and the heap.
    problems.extend(generated("long-line", "radius=24 length=1400", 2));
    fn slack(path: &PartialPath<'_>) -> u32 {
        path.in_grains(path.slack())
    }
    let twins = [
        own(|it| it.best_first_by(|path| 100 * slack(path))),
        own(|it| it.best_first_by(|path| u64::from(slack(path)) * 10_000_000_000)),
        own(|it| it.best_first_by(|path| f64::from(slack(path)).sqrt() - 3.0)),
        own(|it| it.best_first_by(|path| Reverse(-i64::from(slack(path))))),
        own(|it| it.best_first_by(|path| (slack(path) / 4, slack(path) % 4))),
    ];
    for tie_break in [TieBreak::First, TieBreak::Last] {
        let searches = |strategy: &Strategy| {
            let mut options = Options::new(strategy.clone());
            options.tie_break = tie_break;
            options.limits.pushes = 10_000;
            let mut router = Router::new(options);
            let solutions = problems.iter().map(|it| router.route(it));
            Vec::from_iter(solutions.map(|it| (it.status, it.nets, it.stats.pushes, it.stats.pops)))
        };
        let expected = searches(&"h-lm".parse().unwrap());
        for (number, twin) in twins.iter().enumerate() {
            assert!(searches(twin) == expected, "key {number}, {tie_break}");
        }
    }
}

#[test]
fn a_closure_may_read_the_connection_keep_state_and_return_large_keys() {
    let reading = own(|it| it.best_first(|path| it.successors(path.arc).count() as u32));
    assert_eq!(route_with(reading, &ring(14)).status, Status::Routed);

    let counting = own(|it| {
        let mut visits = vec![0; it.graph().arc_count()];
        it.best_first(|path| {
            visits[path.arc.index()] += 1;
            visits[path.arc.index()]
        })
    });
    assert_eq!(route_with(counting, &ring(14)).status, Status::Routed);

    let large = own(|it| it.best_first(|path| u32::MAX - path.length - path.estimate));
    let [ours, theirs] = [large, "h-lm".parse().unwrap()].map(|it| route_with(it, &ring(18)));
    assert_eq!(ours.stats.pushes, theirs.stats.pushes);
}

/// Checks everything that a rule can read against the list of the path's arcs.
struct Inspector<'a> {
    connection: &'a Connection<'a>,
    visits: u32,
}

impl Rule for Inspector<'_> {
    type Key = u32;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        let connection = self.connection;
        let graph = connection.graph();
        let arcs: Vec<_> = path.arcs().collect();
        let (&first, later) = arcs.split_last().unwrap();
        let start = connection.starts().iter().find(|it| it.arc == first);
        let later_length: u32 = later.iter().map(|&arc| graph.length(arc)).sum();
        assert_eq!(arcs[0], path.arc);
        assert_eq!(path.length, start.unwrap().length + later_length);
        assert_eq!(Some(path.estimate), connection.estimate(path.arc));
        assert_eq!(connection.state(first), ArcState::Activated);
        assert_eq!(connection.state(first.opposite()), ArcState::Forbidden);
        assert_eq!(connection.state(connection.sink()), ArcState::Forbidden);

        let is_used = |arc: ArcId| arcs.iter().any(|it| it.waveguide() == arc.waveguide());
        let beside = arcs.iter().flat_map(|&arc| graph.successors(arc));
        for &arc in beside {
            assert_eq!(path.uses(arc.opposite()), is_used(arc));
        }
        let is_open = |arc| connection.state(arc) == ArcState::Free && !graph.is_port(arc);
        let mut exits = graph.successors(path.arc).to_vec();
        exits.retain(|&arc| (arc == connection.sink() || is_open(arc)) && !is_used(arc));
        exits.retain(|_| path.arc != connection.sink());
        assert_eq!(Vec::from_iter(path.exits()), exits);
        Some(path.in_grains(path.slack()))
    }

    fn visit(&mut self, _arc: ArcId, _length: u32) -> Visit {
        self.visits += 1;
        if self.visits % 50 == 10 {
            Visit::EndPhase
        } else {
            Visit::Extend
        }
    }
}

#[test]
fn a_rule_reads_the_true_path_and_states_in_every_phase() {
    let inspector = own(|connection| {
        connection.search(&mut Inspector {
            connection,
            visits: 0,
        })
    });
    let mut options = Options::new(inspector);
    options.limits.pushes = 1500;
    let mut router = Router::new(options);
    let solutions = Vec::from_iter(varied_problems().iter().map(|it| router.route(it)));
    assert!(solutions.iter().all(|it| it.failure.is_none()));
    assert!(solutions.iter().any(|it| it.status == Status::Routed));
}

/// The ways in which a rule can lose a path.
#[derive(Clone, Copy, PartialEq)]
enum Loses {
    Nothing,
    InKey,
    InVisit,
    ByWidth,
}

struct Pruner<const IS_SAFE: bool>(Loses);

impl<const IS_SAFE: bool> Rule for Pruner<IS_SAFE> {
    type Key = u32;
    const PRUNES_SAFELY: bool = IS_SAFE;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        (self.0 != Loses::InKey || path.length < 4).then_some(path.slack())
    }

    fn visit(&mut self, _arc: ArcId, length: u32) -> Visit {
        if self.0 == Loses::InVisit && length >= 4 {
            Visit::Drop
        } else {
            Visit::Extend
        }
    }

    fn width(&self) -> Option<u32> {
        (self.0 == Loses::ByWidth).then_some(1)
    }
}

impl<const IS_SAFE: bool> Search for Pruner<IS_SAFE> {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.search(&mut Self(self.0))
    }
}

#[test]
fn a_search_that_lost_a_path_proves_nothing() {
    use Status::{Infeasible, Unknown};
    for (loses, expected) in [
        (Loses::Nothing, [Infeasible, Infeasible]),
        (Loses::InKey, [Unknown, Infeasible]),
        (Loses::InVisit, [Unknown, Infeasible]),
        (Loses::ByWidth, [Unknown, Unknown]),
    ] {
        let strategies = [
            Strategy::new("unsafe", Pruner::<false>(loses)),
            Strategy::new("safe", Pruner::<true>(loses)),
        ];
        assert_eq!(
            strategies.map(|it| route_with(it, &ring(8)).status),
            expected
        );
    }
}

/// Counts the children that are queued for each number of arcs.
struct Narrow(BTreeMap<usize, u32>);

impl Rule for Narrow {
    type Key = u32;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        *self.0.entry(path.arcs().count()).or_default() += 1;
        Some(path.length)
    }

    fn width(&self) -> Option<u32> {
        Some(3)
    }
}

#[test]
fn the_width_limits_the_paths_of_each_size_on_any_chip() {
    let narrow = own(|connection| {
        let mut rule = Narrow(BTreeMap::new());
        let outcome = connection.search(&mut rule);
        assert_eq!(rule.0.into_values().max(), Some(2 * 3));
        outcome
    });
    for instance in [ring(31), in_a_fine_unit(&as_netlist(&ring(31)))] {
        let solution = route_with(narrow.clone(), &instance);
        assert_eq!((solution.status, solution.limit), (Status::Unknown, None));
    }
}

/// Claims that the sink is out of reach from every arc but the source.
struct Hopeless;

impl Rule for Hopeless {
    type Key = u32;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        assert_eq!(path.estimate, 3);
        Some(0)
    }

    fn estimate(&mut self, connection: &Connection<'_>, arc: ArcId) -> Option<u32> {
        match arc.index() % 2 {
            _ if arc == connection.starts()[0].arc => Some(3),
            0 => Some(u32::MAX),
            _ => None,
        }
    }
}

#[test]
fn a_rule_brings_its_own_estimate() {
    let solution = route_with(own(|it| it.search(&mut Hopeless)), &ring(8));
    assert_eq!(solution.stats.pushes, 1);
}

#[test]
fn keys_that_all_differ_keep_to_the_memory_limit() {
    let mut options = Options::new(own(|connection| {
        let mut count = 0.0;
        connection.best_first_by(|_| {
            count += 1.0;
            count
        })
    }));
    options.limits.memory = 1 << 20;
    let mut router = Router::new(options);
    let instance = ring(61);
    let usage = crate::heap::usage(|| {
        assert_eq!(router.route(&instance).limit, Some(Limit::Memory));
    });
    assert!(usage.peak_bytes < 3 << 20, "{}", usage.peak_bytes);
}

#[test]
fn each_set_of_visits_begins_empty() {
    let checker = own(|connection| {
        let sink = connection.sink();
        for _ in 0..2 {
            for mut visited in [connection.visited(), connection.visited()] {
                assert!(visited.insert(sink) && !visited.insert(sink));
                assert!(visited.insert_pair(sink, 7) && !visited.insert_pair(sink, 7));
                assert!(visited.insert_pair(sink, 8));
            }
        }
        connection.best_first_by(|path| path.slack())
    });
    assert_eq!(route_with(checker, &ring(14)).status, Status::Routed);
}

#[test]
fn the_beam_refutes_a_missing_length_sooner_than_h_lm() {
    let beam = Strategy::new("beam", Beam { width: 8 });
    let [ours, theirs] = [beam.clone(), "h-lm".parse().unwrap()].map(|it| route_with(it, &ring(8)));
    assert_eq!([ours.status, theirs.status], [Status::Infeasible; 2]);
    assert!(ours.stats.pushes < theirs.stats.pushes);
    assert_eq!(route_with(beam, &ring(30)).status, Status::Routed);
}
