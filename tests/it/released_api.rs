//! A program written against the first release. Add to it with each release, but change nothing
//! that is already here.

use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use lmroute::generators::Generator;
use lmroute::study::{Comparison, Results, Row, RunOptions, Shard, Study, merge};
use lmroute::{
    ArcId, ArcName, Arms, Arrival, Connection, CouplerName, CouplerPass, CouplerSetting,
    CouplerState, Device, Entry, Error, Estimator, Fault, FaultState, Graph, Instance, Lattice,
    Length, Lengths, Limit, Limits, Mesh, MissingNet, Mzi, Net, Options, Outcome, Partial, Pin,
    Problem, Ring, RoutedNet, Router, Search, Shape, Sink, Solution, Start, Stats, Status,
    Strategy, TieBreak, Turn, Violation, chip, read_problems, read_solutions, route, verify,
};

/// A depth-first search that tries bar before cross.
struct Plain;

impl Search for Plain {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        fn extend(connection: &mut Connection<'_>, path: &mut Vec<ArcId>, length: u32) -> bool {
            let graph: &Graph = connection.graph();
            let last = path[path.len() - 1];
            if last == connection.sink() {
                return connection.length().contains(length);
            }
            connection.pop();
            connection.successors(last).any(|arc| {
                let length = length + graph.length(arc);
                let fits = connection
                    .estimate(arc)
                    .is_some_and(|rest| length + rest <= connection.length().most);
                let is_new = path.iter().all(|used| used.waveguide() != arc.waveguide());
                path.push(arc);
                fits && is_new
                    && connection.push()
                    && connection.hold(8)
                    && extend(connection, path, length)
                    || path.pop().is_none()
            })
        }
        let Start { arc, length, .. } = connection.starts()[0];
        let _seed = connection.options().seed;
        let mut path = vec![arc];
        if extend(connection, &mut path, length) {
            Outcome::Found(path)
        } else {
            Outcome::GaveUp
        }
    }
}

#[test]
fn the_types_keep_their_traits() {
    fn copy<
        T: Copy + PartialEq + std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe + 'static,
    >() {
    }
    fn key<T: Copy + Eq + std::hash::Hash>() {}
    fn name<T: Ord + std::fmt::Display + serde::Serialize + std::str::FromStr<Err = Error>>() {}
    fn shared<T: Clone + std::fmt::Debug + Send + Sync>() {}
    fn total<T: Eq + serde::Serialize + std::panic::UnwindSafe>() {}
    fn sent<T: Send + Sync>() {}
    let _ = (
        copy::<(
            ArcName,
            CouplerName,
            Pin,
            Sink,
            Fault,
            Length,
            Arms,
            CouplerSetting,
            CouplerPass,
        )>,
        sent::<Study>,
    );
    let _ = (
        copy::<(
            Limits,
            Stats,
            Start,
            Shard,
            CouplerState,
            TieBreak,
            Estimator,
        )>,
        name::<ArcName>,
        name::<CouplerName>,
    );
    let _ = (
        key::<(
            ArcId,
            ArcName,
            CouplerName,
            Pin,
            Turn,
            Length,
            Lattice,
            FaultState,
            Status,
            Limit,
        )>,
        total::<Mesh>,
    );
    let _ = (
        shared::<(
            Problem,
            Instance,
            Entry,
            Solution,
            Graph,
            Options,
            Error,
            Violation,
        )>,
        total::<(Partial, Lengths)>,
    );
    fn moved<T: Send>(_: T) {}
    moved(Router::new(Options::default()));
    let [first, second]: [ArcName; 2] = ["0,0,5,ccw", "0,1,0,cw"].map(|name| name.parse().unwrap());
    assert_eq!(
        (
            second.cell(),
            second.corner(),
            second.turn(),
            second.opposite().turn()
        ),
        ((0, 1), 0, Turn::Cw, Turn::Ccw)
    );
    assert!(
        BTreeSet::from([second, first])
            .into_iter()
            .eq([first, second])
            && HashSet::from([first]).contains(&first)
    );
    assert!(
        "east".parse::<Pin>().is_err()
            && "c0,in0".parse::<ArcName>().is_err()
            && "c0".parse::<CouplerName>().is_err()
    );
}

#[test]
fn a_problem_is_built_routed_checked_and_exported() -> Result<(), Box<dyn std::error::Error>> {
    let sink = Sink::new(
        Pin::Arc("0,0,5,ccw".parse()?),
        Some(Length {
            least: 10,
            most: 10,
        }),
    );
    let mut problem = Problem::new(
        Mesh::new(Lattice::Hexagonal, Shape::Hexagon { radius: 4 }),
        vec![Net::new("n", "0,0,0,ccw".parse()?, vec![sink])],
    );
    let mzi = Mzi::new(
        "m",
        Pin::Port(0),
        "0,-3,0".parse()?,
        "2,-3,0".parse()?,
        "P13".parse()?,
        Arms::Difference(2),
    );
    let splitter: CouplerName = mzi.splitter;
    let ring = Ring::new("r", Pin::Port(30), "-2,3,0".parse()?, Pin::Port(39), 6);
    problem.devices = vec![Device::Mzi(mzi), Device::Ring(ring)];
    problem
        .faults
        .push(Fault::new("-3,0,0".parse()?, FaultState::Dead));
    problem.coupler_pass.get_or_insert_default().delay_ps = Some(2.0);
    let instance = Instance::new(Problem::from_json(&problem.to_json())?)?;
    for strategy in [
        Strategy::default(),
        "h-lm".parse()?,
        Strategy::new("plain", Plain),
    ] {
        let mut options = Options::new(strategy);
        options.limits.time = Some(Duration::from_secs(600));
        options.seed = 1;
        options.effort = 2;
        let solution = route(&problem, &options)?;
        verify(&instance, &Solution::from_json(&solution.to_json())?)?;
        let RoutedNet { name, paths, .. } = &solution.nets[0];
        let Arrival {
            passes, delay_ps, ..
        } = &solution.arrivals[0];
        assert_eq!(
            (name.as_str(), paths[0].len(), *passes, *delay_ps),
            ("n", 10, 9, Some(18.0))
        );
        let graph = instance.graph();
        assert!(
            solution
                .couplers
                .iter()
                .any(|it| it.coupler == graph.coupler_name(splitter)
                    && it.state == CouplerState::Partial)
        );
        assert!(
            chip::sax_netlist(&instance, &solution)?.contains("tunable_coupler")
                && chip::settings_csv([&solution]).contains("partial")
        );
        assert!(
            chip::draw_routing(&instance, &solution).contains("<svg")
                && chip::draw_mesh(graph).contains("P59")
        );
        assert_eq!(
            Router::new(options).measure(&instance).pushes,
            solution.stats.pushes
        );
    }
    problem.devices.clear();
    problem.nets[0].sinks[0].length = Some(Length::exact(8));
    let instance = Instance::new(problem)?;
    let mut router = Router::new(Options::default());
    let solution = router.route(&instance);
    let missing: Option<&MissingNet> = solution
        .partial
        .as_ref()
        .and_then(|partial| partial.missing.first());
    assert_eq!(
        (solution.status, missing, solution.limit),
        (Status::Infeasible, None, None)
    );
    assert_eq!(
        router.nearest_lengths(&instance, &solution),
        (Some(6), Some(10))
    );
    assert_eq!(router.lengths(&instance, Some(12))[0].routed, [6, 10, 12]);
    assert_eq!(
        Solution::invalid("x", &Error::new("bad").in_file("f"))
            .reason
            .as_deref(),
        Some("f: bad")
    );
    Ok(())
}

#[test]
fn a_graph_is_walked() -> lmroute::Result<()> {
    let graph = Graph::new(&Mesh::with_radius(Lattice::Square, 1))?;
    let port = graph.ports()[3];
    assert_eq!(
        (
            graph.port_number(port),
            graph.is_port(port),
            graph.arc(graph.name(port))
        ),
        (Some(3), true, Some(port))
    );
    assert!(
        graph
            .predecessors(graph.successors(port)[1])
            .any(|arc| arc.index() == port.index())
    );
    assert_eq!(
        (
            graph.arcs().count(),
            graph.cells().len(),
            graph.couplers().count()
        ),
        (graph.arc_count(), 9, 24)
    );
    assert_eq!(
        graph.capacity() + graph.ports().len(),
        graph.arc_count() / 2
    );
    Ok(())
}

#[test]
fn problems_are_generated_stored_and_studied() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let mut generator = Generator::new("orr")?;
    generator.set("length", "14")?;
    assert!(Generator::families().any(|family| family == generator.family()));
    std::fs::write(path("p.jsonl"), generator.instance(3, 0)?.to_json())?;
    let entry: Entry = read_problems(path("p.jsonl"))?.remove(0);
    assert_eq!(
        (entry.line, &entry.problem.clone()?.name),
        (Some(1), &entry.name)
    );
    std::fs::write(
        path("s.json"),
        Router::new(Options::default())
            .route(&entry.instance()?)
            .to_json(),
    )?;
    assert_eq!(
        read_solutions(path("s.json"))?.remove(0)?.status,
        Status::Routed
    );

    let text = "strategies = ['plain', 'meander']\nbenchmarks = [{ family = 'orr', count = 2, length = 12 }]";
    let study = Study::from_toml(text, &[Strategy::new("plain", Plain)])?;
    for shard in ["1/2", "2/2"] {
        let mut options = RunOptions::default();
        options.shard = Some(shard.parse()?);
        options.jobs = 1;
        options.overwrite = false;
        study.run(path(&shard[..1]), &options, |_: u64, _: u64| {})?;
    }
    let results: Results = merge(&[path("1"), path("2")], path("all"), false)?;
    results.write_report(path("all"))?;
    let row: &Row = &results.rows()[3];
    assert_eq!(
        (
            row.strategy.as_str(),
            row.status,
            row.is_solved(),
            results.missing()
        ),
        ("meander", Status::Routed, true, 0)
    );
    assert!(
        results.table().contains("plain")
            && !Comparison::new(&results, &Results::read(path("all"))?)?.has_regression()
    );
    Ok(())
}
