//! Leakage: the objective, the settings of idle couplers, and the spectrum of couplers that leak.

use std::collections::BTreeMap;

use lmroute::chip::{Spectrum, Sweep, settings_csv, spectrum};
use lmroute::{
    ArcId, ChipState, CouplerState, Graph, Instance, Length, Mesh, Net, Objective, Pin, Problem,
    Router, Sink, Solution, Status, read_problems, read_states, verify,
};

use crate::support::{
    in_repository, instance, line, lmroute, options, route, shared_among, without_time,
};

const DELAY_LINE: &str = r#"
    mesh = { shape = "hexagon", radius = 1 }
    coupler_pass = { delay_ps = 10, loss_db = 0.1 }
    nets = [{ name = "delay", source = "P0", sinks = [{ pin = "any", length = 15 }] }]
"#;
const MZI_ON_A_DAMAGED_CHIP: &str = r#"
    mesh = { shape = "hexagon", radius = 2 }
    faults = [
        { coupler = "0,0,0", state = "bar" },
        { coupler = "0,0,2", state = "cross" },
        { coupler = "0,0,4", state = "dead" },
    ]
    devices = [{ type = "mzi", name = "m", input = "P0", output = "P9", difference = 4 }]
"#;

fn for_leakage(mut problem: Problem) -> Instance {
    problem.objective = Objective::Leakage;
    Instance::new(problem).unwrap()
}

fn on_seven_cells(nets: Vec<Net>) -> Instance {
    for_leakage(Problem::new(Mesh::hexagon(1), nets))
}

/// Calls `visit` for every path of up to 18 waveguides that extends `path` to a port, and avoids
/// the waveguides of `kept`.
fn for_each_path(
    graph: &Graph,
    kept: &[ArcId],
    path: &mut Vec<ArcId>,
    visit: &mut impl FnMut(&[ArcId]),
) {
    for &next in graph.successors(path[path.len() - 1]) {
        let mut taken = path.iter().chain(kept);
        if taken.any(|arc| arc.waveguide() == next.waveguide()) {
            continue;
        }
        path.push(next);
        if graph.is_port(next) {
            visit(path);
        } else if path.len() <= 19 {
            for_each_path(graph, kept, path, visit);
        }
        path.pop();
    }
}

/// For each sink and length, the fewest couplers that `kept` and a path from `source` can share.
fn fewest_shared(graph: &Graph, source: ArcId, kept: &[ArcId]) -> BTreeMap<(ArcId, u32), u64> {
    let mut fewest = BTreeMap::new();
    for_each_path(graph, kept, &mut vec![source], &mut |path| {
        let mut paths = vec![path.to_vec(), kept.to_vec()];
        paths.retain(|path| !path.is_empty());
        let key = (path[path.len() - 1], path.len() as u32 - 2);
        let known = fewest.entry(key).or_insert(u64::MAX);
        *known = shared_among(graph, &paths).min(*known);
    });
    fewest
}

#[test]
fn a_delay_line_shares_the_fewest_couplers_of_all_paths() {
    let graph = Graph::new(&Mesh::hexagon(1)).unwrap();
    let mut most = 0;
    // Every other port is one of these four, on the chip turned round.
    for &source in &graph.ports()[..4] {
        for ((sink, length), fewest) in fewest_shared(&graph, source, &[]) {
            let net = line(&graph, "delay", source, sink, Some(Length::exact(length)));
            let solution = route(&on_seven_cells(vec![net]), "meander");
            let found = [solution.shared_couplers, solution.shared_bound];
            assert_eq!(found, [Some(fewest); 2], "{solution:?}");
            most = most.max(fewest);
        }
    }
    assert!(most > 0, "some lines cannot avoid sharing");
}

#[test]
fn a_kept_route_stays_and_counts() {
    let graph = Graph::new(&Mesh::hexagon(1)).unwrap();
    let ports = graph.ports();
    let old = line(&graph, "old", ports[0], ports[13].opposite(), None);
    let earlier = route(&on_seven_cells(vec![old.clone()]), "meander");
    let kept = earlier.nets[0].paths[0].iter();
    let kept = Vec::from_iter(kept.map(|&name| graph.arc(name).unwrap()));
    for ((sink, length), fewest) in fewest_shared(&graph, ports[6], &kept) {
        let new = line(&graph, "new", ports[6], sink, Some(Length::exact(length)));
        let both = on_seven_cells(vec![old.clone(), new]);
        let mut router = Router::new(options("meander"));
        let solution = router.route_keeping(&both, &(&earlier).into()).unwrap();
        assert_eq!(solution.nets[0], earlier.nets[0]);
        assert_eq!(solution.shared_couplers, Some(fewest), "{solution:?}");
    }
}

#[test]
fn every_kind_of_circuit_shares_fewer_couplers_than_for_wire() {
    for suite in ["crowded", "multicast", "filters", "uneven", "switches"] {
        let file = in_repository(&format!("tests/data/suites/{suite}.jsonl"));
        let mut options = options("meander");
        options.limits.pushes = 100_000;
        let mut router = Router::new(options);
        let mut saved = 0;
        for entry in read_problems(file).unwrap().into_iter().step_by(5).take(8) {
            let problem = entry.problem.unwrap();
            let for_wire = router.route(&Instance::new(problem.clone()).unwrap());
            if for_wire.status != Status::Routed {
                continue;
            }
            assert_eq!(for_wire.shared_couplers, None);
            let instance = for_leakage(problem);
            let counted = Solution::routed(&instance, &for_wire.nets, &for_wire.drains).unwrap();
            let solution = without_time(router.route(&instance));
            let cost = |it: &Solution| (it.shared_couplers.unwrap(), it.wire_length);
            assert!(cost(&solution) <= cost(&counted), "{}", solution.name);
            assert!(solution.wire_bound <= for_wire.wire_length);
            assert_eq!(solution, without_time(router.route(&instance)));
            saved += cost(&counted).0 - cost(&solution).0;
        }
        assert!(saved > 0, "{suite}");
    }
}

#[test]
fn another_strategy_counts_the_shared_couplers_and_warns() {
    let graph = Graph::new(&Mesh::hexagon(1)).unwrap();
    let [source, sink] = [graph.ports()[0], graph.ports()[13].opposite()];
    let instance = on_seven_cells(vec![line(&graph, "a", source, sink, None)]);
    let solution = route(&instance, "h-lm");
    assert!(solution.shared_couplers.is_some() && solution.shared_bound.is_none());
    assert_eq!(
        solution.warnings,
        ["h-lm does not lower the leakage; meander does"]
    );
}

#[test]
fn the_verifier_checks_the_count_and_its_bound() {
    let instance = for_leakage(Problem::from_toml(DELAY_LINE).unwrap());
    let solution = route(&instance, "meander");
    let read = Solution::from_json(&solution.to_json()).unwrap();
    assert_eq!([read.shared_couplers, read.shared_bound], [Some(0); 2]);
    let complaint = |spoil: fn(&mut Solution)| {
        let mut spoilt = solution.clone();
        spoil(&mut spoilt);
        verify(&instance, &spoilt).unwrap_err().to_string()
    };
    assert!(complaint(|it| it.shared_couplers = Some(1)).contains("the paths share 0"));
    assert!(complaint(|it| it.shared_bound = Some(1)).contains("shared_bound is above"));
}

#[test]
fn set_idle_adds_every_healthy_idle_coupler_in_cross() {
    for shifters in ["waveguides", "couplers"] {
        let problem = format!("shifters = '{shifters}'\n{MZI_ON_A_DAMAGED_CHIP}");
        let plain = route(&instance(&problem), "meander");
        let chip = instance(&format!("set_idle = true\n{problem}"));
        let solution = route(&chip, "meander");
        let (idle, in_use): (Vec<_>, Vec<_>) =
            solution.couplers.iter().copied().partition(|it| it.is_idle);
        assert_eq!(in_use, plain.couplers);
        for coupler in chip.graph().couplers() {
            let mut faults = chip.problem().faults.iter();
            let is_broken = faults.any(|it| chip.graph().coupler_name(it.coupler) == coupler);
            let is_in_use = in_use.iter().any(|it| it.coupler == coupler);
            let state = idle
                .iter()
                .find(|it| it.coupler == coupler)
                .map(|it| it.state);
            let wanted = (!is_broken && !is_in_use).then_some(CouplerState::Cross);
            assert_eq!(state, wanted, "{coupler}");
        }

        let read = Solution::from_json(&solution.to_json()).unwrap();
        assert_eq!(read.couplers, solution.couplers);
        verify(&chip, &read).unwrap();
        let again = Router::new(options("meander")).route_keeping(&chip, &(&read).into());
        assert_eq!(again.unwrap().changes.unwrap().couplers, []);
    }
}

#[test]
fn the_idle_couplers_of_a_table_are_not_read_as_a_net() {
    let chip = instance(&format!("set_idle = true\n{DELAY_LINE}"));
    let solution = route(&chip, "meander");
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("settings.csv");
    std::fs::write(&table, settings_csv([&solution])).unwrap();
    let state = read_states(&table).unwrap().remove(0);

    let mut problem = chip.problem().clone();
    let any = Sink::new(Pin::Any, None);
    problem.nets.push(Net::new("new", Pin::Port(12), vec![any]));
    let mut router = Router::new(options("meander"));
    let added = router.route_keeping(&Instance::new(problem).unwrap(), &state);
    let changes = added.unwrap().changes.unwrap();
    assert_eq!([changes.kept, changes.routed], [["delay"], ["new"]]);
}

#[test]
fn the_coupler_that_closes_a_ring_is_not_idle() {
    let ring = instance(
        r#"mesh = { shape = "hexagon", radius = 1 }
           set_idle = true
           nets = [{ name = "ring", source = "0,0,0,ccw", sinks = [{ pin = "0,0,5,ccw" }] }]"#,
    );
    let closing = ring.graph().coupler_name("0,0,0".parse().unwrap());
    let couplers = route(&ring, "meander").couplers;
    assert_eq!(couplers.len(), ring.graph().couplers().count() - 1);
    assert!(couplers.iter().all(|it| it.coupler != closing));
}

fn swept(chip: &Instance, solution: &Solution, leakage_db: Option<f64>) -> Spectrum {
    let mut sweep = Sweep::default();
    sweep.span = Some(100.0);
    sweep.points = 101;
    sweep.leakage_db = leakage_db;
    let source = ["P0".parse().unwrap()];
    spectrum(chip, &ChipState::from(solution), &source, sweep).unwrap()
}

#[test]
fn a_leak_acts_like_a_ratio_that_is_a_little_off() {
    let share: f64 = 0.01;
    for shifters in ["waveguides", "couplers"] {
        let chip = instance(&format!(
            "shifters = '{shifters}'\nset_idle = true\n{DELAY_LINE}"
        ));
        let solution = route(&chip, "meander");
        let mut mistuned = solution.clone();
        for setting in &mut mistuned.couplers {
            let towards_bar = 2.0 * setting.ratio - 1.0;
            setting.ratio -= towards_bar * share;
            let turn = towards_bar * share.sqrt().asin();
            setting.heaters = setting.heaters.map(|[a, b]| [a + turn, b - turn]);
        }
        let leaky = swept(&chip, &solution, Some(-20.0));
        assert_eq!(leaky, swept(&chip, &solution, Some(20.0)));
        assert_eq!((leaky.curves.len(), &leaky.warning), (1, &None));
        let all = swept(&chip, &mistuned, None).curves;
        let wanted = all.iter().find(|it| it.to == leaky.curves[0].to).unwrap();
        for (power, wanted) in leaky.curves[0].power.iter().zip(&wanted.power) {
            assert!((power - wanted).abs() < 1e-9, "{shifters}");
        }
    }
}

#[test]
fn leakage_adds_no_curves_to_a_filter() {
    let chip = instance(&format!("set_idle = true\n{MZI_ON_A_DAMAGED_CHIP}"));
    let solution = route(&chip, "meander");
    let ends = |leakage_db| {
        let curves = swept(&chip, &solution, leakage_db).curves;
        Vec::from_iter(curves.into_iter().map(|it| it.to))
    };
    assert_eq!(ends(Some(-25.0)), ends(None));
}

#[test]
fn the_objective_lowers_the_ripple() {
    let ripple_db = |objective: &str| {
        let chip = instance(&format!(
            "objective = '{objective}'\nset_idle = true\n{DELAY_LINE}"
        ));
        let spectrum = swept(&chip, &route(&chip, "meander"), Some(-25.0));
        let powers = || spectrum.curves[0].power.iter().copied();
        10.0 * (powers().fold(0.0, f64::max) / powers().fold(1.0, f64::min)).log10()
    };
    assert!(ripple_db("leakage") < ripple_db("wire") / 2.0);
}

#[test]
fn the_commands_take_the_flags_and_name_the_cures() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("line.toml"), DELAY_LINE).unwrap();
    let run = |args: &str| lmroute(folder.path(), args, "");

    let (_, summary, _) = run("route line.toml --objective leakage --set-idle");
    assert!(summary.contains("routed, no shared coupler; wire length 15"));
    assert!(summary.contains("0 partial, and 14 idle"), "{summary}");

    let (status, _, notes) = run("spectrum line.toml --points 3 --leakage-db -25");
    assert!(status == 0 && notes.contains("set_idle"), "{notes}");
    let (status, table, notes) = run("spectrum line.toml --points 3 --leakage-db 25 --idle cross");
    assert_eq!((status, table.lines().count(), &notes[..]), (0, 4, ""));
    for bad in ["0", "-1", "nan", "inf"] {
        let (status, _, error) = run(&format!("spectrum line.toml --leakage-db {bad}"));
        assert!(status == 2 && error.contains("such as 25"), "{error}");
    }
}
