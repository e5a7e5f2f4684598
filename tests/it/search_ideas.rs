//! Ideas that a researcher would try on the best-first engine, and the slips that come with them.

use lmroute::{
    ArcId, Circuit, Connection, Graph, HLm, Instance, Limit, Mesh, Options, Outcome, PartialPath,
    Problem, Router, Rule, Status, Strategy, Visit,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::prices::{self, RouterFn};
use crate::problems::{as_netlist, in_a_fine_unit};
use crate::rules::{own, ring, route_with};
use crate::support::{damaged, instance, line, route};

/// Drops a path if a flood from the path's end cannot reach the sink.
struct Flood<'a>(&'a Connection<'a>);

impl Flood<'_> {
    fn reaches_sink(&self, path: &PartialPath<'_>) -> bool {
        let connection = self.0;
        let mut flooded = connection.visited();
        flooded.insert(path.arc);
        let mut front = vec![path.arc];
        while let Some(arc) = front.pop() {
            let open = connection.successors(arc).filter(|&next| !path.uses(next));
            front.extend(open.filter(|&next| flooded.insert(next)));
        }
        flooded.contains(connection.sink())
    }
}

impl Rule for Flood<'_> {
    type Key = u32;
    const PRUNES_SAFELY: bool = true;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        assert!(!self.0.is_spent());
        let is_alive = self.reaches_sink(path);
        self.0.add_to_figure("pruned", f64::from(!is_alive));
        is_alive.then_some(path.slack())
    }
}

#[test]
fn a_rule_prunes_by_a_flood_and_reports_how_often() {
    let flood = own(|connection| {
        connection.add_to_figure("searches", 1.0);
        connection.search(&mut Flood(connection))
    });
    let small_ring = |length| {
        instance(&format!(
            "mesh = {{ shape = 'hexagon', radius = 1 }}
             [[nets]]
             name = 'n'
             source = '0,0,0,ccw'
             sinks = [{{ pin = '0,0,5,ccw', length = {length} }}]"
        ))
    };
    for ring in (6..=18).map(small_ring) {
        let ours = route_with(flood.clone(), &ring);
        assert_eq!(ours.status, route(&ring, "h-lm").status);
        assert_eq!(ours.figures["searches"], 1.0);
    }
    let odd = small_ring(21);
    let [ours, theirs] = [route_with(flood, &odd), route(&odd, "h-lm")];
    assert!(ours.figures["pruned"] > 0.0);
    assert!(ours.stats.pushes < theirs.stats.pushes);
}

/// H-LM, which gives up after a number of visits.
struct Impatient(u32);

impl Rule for Impatient {
    type Key = u32;
    const PRUNES_SAFELY: bool = true;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        Some(path.slack())
    }

    fn visit(&mut self, _arc: ArcId, _length: u32) -> Visit {
        if self.0 == 0 {
            return Visit::GiveUp;
        }
        self.0 -= 1;
        Visit::Extend
    }
}

/// Restarts the search until it is decided. Each try gets `GROWTH` times the visits of the last.
fn restarts<const GROWTH: u32>(connection: &mut Connection<'_>) -> Outcome {
    let mut visits = 2;
    loop {
        let outcome = connection.search(&mut Impatient(visits));
        if outcome != Outcome::GaveUp || connection.is_spent() {
            return outcome;
        }
        visits *= GROWTH;
    }
}

#[test]
fn restarts_end_with_an_answer_or_at_the_limit() {
    let growing = [8, 18].map(|length| route_with(own(restarts::<2>), &ring(length)).status);
    assert_eq!(growing, [Status::Infeasible, Status::Routed]);
    let stuck = route_with(own(restarts::<1>), &ring(18));
    assert_eq!(stuck.status, Status::Unknown);
    assert_eq!(stuck.limit, Some(Limit::Pushes));
}

/// Drops the paths that have no exit. Unless it `spares_sink`, it drops the finished paths too.
struct NoDeadEnds {
    spares_sink: bool,
}

impl Rule for NoDeadEnds {
    type Key = u32;
    const PRUNES_SAFELY: bool = true;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        let is_spared = self.spares_sink && path.is_at_sink();
        (is_spared || path.exits().count() > 0).then_some(path.slack())
    }
}

#[test]
fn a_rule_that_drops_a_finished_path_proves_nothing() {
    let careless = own(|it| it.search(&mut NoDeadEnds { spares_sink: false }));
    let careful = own(|it| it.search(&mut NoDeadEnds { spares_sink: true }));
    assert_eq!(route_with(careful, &ring(14)).status, Status::Routed);
    let statuses = [8, 14].map(|length| route_with(careless.clone(), &ring(length)).status);
    assert_eq!(statuses, [Status::Infeasible, Status::Unknown]);
}

/// H-LM, with an estimate that is far too high at one arc.
struct Overestimate(ArcId);

impl Rule for Overestimate {
    type Key = u32;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        Some(path.slack())
    }

    fn estimate(&mut self, connection: &Connection<'_>, arc: ArcId) -> Option<u32> {
        Some(connection.estimate(arc)? + 1000 * u32::from(arc == self.0))
    }
}

#[test]
fn an_estimate_that_is_too_high_at_any_arc_proves_nothing() {
    let at_each_arc = own(|connection| {
        let mut lost = 0;
        for arc in connection.graph().arcs() {
            let outcome = connection.search(&mut Overestimate(arc));
            assert_ne!(outcome, Outcome::Impossible);
            lost += u32::from(outcome == Outcome::GaveUp);
        }
        assert!(lost > 2 && !connection.is_spent());
        connection.search(&mut HLm)
    });
    let coarse = ring(6);
    for instance in [in_a_fine_unit(&as_netlist(&coarse)), coarse] {
        let solution = route_with(at_each_arc.clone(), &instance);
        assert_eq!(solution.status, Status::Routed);
    }
    // The engine never asks for the sink's estimate, so this rule keeps its proof.
    let harmless = own(|it| it.search(&mut Overestimate(it.sink())));
    assert_eq!(route_with(harmless, &ring(8)).status, Status::Infeasible);
}

/// Claims to need all the memory there is.
struct Glutton;

impl Rule for Glutton {
    type Key = f64;

    fn key(&mut self, _path: &PartialPath<'_>) -> Option<f64> {
        Some(f64::NAN)
    }

    fn bytes(&self) -> u64 {
        u64::MAX
    }
}

/// Searches breadth first with one key. From its second phase on, it gives each path a new key.
struct Scatter {
    visits: u32,
    keys: u64,
}

impl Rule for Scatter {
    type Key = (u128, u128, u128);

    fn key(&mut self, _path: &PartialPath<'_>) -> Option<Self::Key> {
        self.keys += u64::from(self.visits == 0);
        Some((self.keys.into(), 0, 0))
    }

    fn visit(&mut self, _arc: ArcId, _length: u32) -> Visit {
        self.visits = self.visits.saturating_sub(1);
        if self.visits == 0 {
            Visit::EndPhase
        } else {
            Visit::Extend
        }
    }
}

#[test]
fn a_rules_tables_and_new_keys_keep_to_the_memory_limit() {
    let glutton = route_with(own(|it| it.search(&mut Glutton)), &ring(14));
    assert_eq!(glutton.limit, Some(Limit::Memory));

    let mut options = Options::new(own(|it| {
        it.search(&mut Scatter {
            visits: 20_000,
            keys: 0,
        })
    }));
    options.limits.memory = 1 << 20;
    let solution = Router::new(options).route(&ring(61));
    assert_eq!(solution.limit, Some(Limit::Memory));
    let peak = solution.stats.peak_arena_bytes;
    assert!(peak < 2 << 20, "{peak}");
}

#[test]
fn keys_that_are_not_numbers_keep_a_search_complete() {
    let no_numbers = own(|it| it.best_first_by(|path| 0.0 / f64::from(path.slack() % 3)));
    for length in 6..=14 {
        let ours = route_with(no_numbers.clone(), &ring(length));
        assert_eq!(ours.status, route(&ring(length), "h-lm").status);
    }
}

/// Gives the same answer for every path that is at least 4 long.
struct Stubborn(Visit);

impl Rule for Stubborn {
    type Key = u32;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        Some(path.slack())
    }

    fn visit(&mut self, _arc: ArcId, length: u32) -> Visit {
        if length < 4 { Visit::Extend } else { self.0 }
    }
}

#[test]
fn a_rule_that_postpones_its_paths_for_ever_stops_at_the_limit_on_pushes() {
    for strategy in [
        own(|it| it.search(&mut Stubborn(Visit::SetAside))),
        own(|it| it.search(&mut Stubborn(Visit::EndPhase))),
    ] {
        let solution = route_with(strategy, &ring(14));
        assert_eq!(solution.status, Status::Unknown);
        assert_eq!(solution.limit, Some(Limit::Pushes));
        assert!(solution.stats.peak_arena_bytes < 10_000);
    }
}

#[test]
fn a_cross_is_known_at_a_stuck_coupler_too() {
    let mesh = Mesh::hexagon(2);
    let healthy = Graph::new(&mesh).unwrap();
    let problem = damaged(&mesh, 20, &mut ChaCha8Rng::seed_from_u64(1));
    let chip = Instance::new(problem).unwrap();
    let graph = chip.graph();
    let mut lone_crosses = 0;
    for arc in graph.arcs() {
        for &next in graph.successors(arc) {
            // On a hexagonal mesh, light changes its cell only by crossing a coupler.
            let changes_cell = healthy.name(arc).cell() != healthy.name(next).cell();
            assert_eq!(graph.is_cross(arc, next), changes_cell);
            lone_crosses += u32::from(changes_cell && graph.successors(arc).len() == 1);
        }
    }
    assert!(lone_crosses > 0);
}

/// Routes the first net, with one `PRICE` for all waveguides.
fn at_one_price<const PRICE: u32>(circuit: &mut Circuit<'_>) {
    circuit.connect_at_a_price(0, &HLm, 100_000, |_, _| PRICE);
}

#[test]
fn a_tree_at_a_price_takes_the_shortest_branch() {
    let graph = Graph::new(&Mesh::hexagon(3)).unwrap();
    let checker = RouterFn(|circuit| {
        at_one_price::<0>(circuit);
        let paths = circuit.paths(0).to_vec();
        let branch = paths[1].iter().filter(|arc| !paths[0].contains(arc));
        // This is the fewest arcs of any walk from the first path to the second sink.
        let mut front = paths[0].clone();
        let mut fewest = 0;
        while !front.contains(paths[1].last().unwrap()) {
            let next = front.iter().flat_map(|&it| circuit.graph().successors(it));
            front = next
                .copied()
                .filter(|it| !paths[0].contains(&it.opposite()))
                .collect();
            fewest += 1;
        }
        assert_eq!(branch.count(), fewest);
    });
    for port in (4..graph.ports().len()).step_by(5) {
        let tree = instance(&format!(
            "mesh = {{ shape = 'hexagon', radius = 3 }}
             nets = [{{ name = 'n', source = 'P0', sinks = [{{ pin = 'P25' }}, {{ pin = 'P{port}' }}] }}]"
        ));
        assert_eq!(prices::route_with(checker, &tree).status, Status::Routed);
    }
}

#[test]
fn a_line_at_a_price_is_routed_whenever_a_path_exists() {
    let mesh = Mesh::hexagon(1);
    let mut router = Router::new(Options::new(Strategy::for_circuits(
        "own",
        RouterFn(at_one_price::<1>),
    )));
    let mut shortest = Router::new(crate::support::options("h-lm"));
    let graph = Graph::new(&mesh).unwrap();
    let inner = Vec::from_iter(graph.arcs().filter(|&arc| !graph.is_port(arc)));
    for seed in 0..20 {
        let chip = damaged(&mesh, 4, &mut ChaCha8Rng::seed_from_u64(seed));
        let source = inner[seed as usize % inner.len()];
        for &sink in inner
            .iter()
            .filter(|it| it.waveguide() != source.waveguide())
        {
            let mut problem: Problem = chip.clone();
            problem.nets = vec![line(&graph, "n", source, sink, None)];
            let instance = Instance::new(problem).unwrap();
            let [ours, theirs] = [&mut router, &mut shortest].map(|it| it.route(&instance).status);
            assert_eq!(ours == Status::Routed, theirs == Status::Routed, "{seed}");
        }
    }
}
