//! Routes that stay put: what is kept, what is moved, and which couplers change.

use std::collections::HashMap;
use std::fs;

use lmroute::{
    ArcId, ChipState, Fault, FaultState, Graph, Instance, Length, Mesh, Problem, Router, Solution,
    Status, read_problems, verify,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::problems::suite;
use crate::scale::{cases, sample, threshold};
use crate::support::{below, in_repository, instance, line, lmroute, options, route};

mod chains;
mod own_settings;
mod random;
mod staying;

fn keeping(instance: &Instance, state: &ChipState, may_move: bool) -> Solution {
    let mut options = options("meander");
    options.may_move = may_move;
    options.limits.pushes = 10_000_000;
    let solution = Router::new(options).route_keeping(instance, state).unwrap();
    assert_eq!(
        solution.failure,
        None,
        "{}: {solution:?}",
        instance.problem().to_json()
    );
    solution
}

fn settings_alone(solution: &Solution) -> ChipState {
    ChipState::from_ratios(
        solution
            .couplers
            .iter()
            .map(|setting| (setting.coupler, setting.ratio)),
    )
}

/// Asserts that the kept nets have their old paths, and that the listed changes are exactly the
/// couplers whose settings differ.
fn check_changes(instance: &Instance, old: &Solution, new: &Solution) {
    verify(instance, new).unwrap();
    let changes = new.changes.as_ref().unwrap();
    assert_eq!(
        changes.kept.len() + changes.moved.len() + changes.routed.len(),
        new.nets.len()
    );
    assert!(
        new.nets
            .iter()
            .all(|net| changes.kept.contains(&net.name) == old.nets.contains(net)),
        "{changes:?}"
    );
    let ratios: HashMap<_, _> = old
        .couplers
        .iter()
        .map(|setting| (setting.coupler, setting.ratio))
        .collect();
    let differing = new
        .couplers
        .iter()
        .filter(|it| ratios.get(&it.coupler) != Some(&it.ratio));
    assert_eq!(differing.copied().collect::<Vec<_>>(), changes.couplers);
}

/// Adds to `found` every legal way to extend `path` to `sink` by at most `left` arcs. Each path
/// comes with a bit mask of its waveguides.
fn all_paths(
    graph: &Graph,
    path: &mut Vec<ArcId>,
    sink: ArcId,
    left: u32,
    found: &mut Vec<(u128, Vec<ArcId>)>,
) {
    let last = path[path.len() - 1];
    let bits = path
        .iter()
        .fold(0u128, |bits, arc| bits | 1 << arc.waveguide());
    found.extend((last == sink).then(|| (bits, path.clone())));
    for &next in graph
        .successors(last)
        .iter()
        .filter(|next| left > 0 && bits >> next.waveguide() & 1 == 0)
    {
        path.push(next);
        all_paths(graph, path, sink, left - 1, found);
        path.pop();
    }
}

/// The fewest nets that must move so that all fit beside the `used` waveguides, or `None` if they
/// cannot fit. For each net, `nets` lists its possible paths: a bit mask of waveguides, and whether
/// taking that path is a move.
fn fewest_moves(nets: &[Vec<(u128, bool)>], used: u128) -> Option<usize> {
    let Some((choices, others)) = nets.split_first() else {
        return Some(0);
    };
    let free = choices.iter().filter(|(bits, _)| bits & used == 0);
    free.filter_map(|&(bits, moves)| Some(usize::from(moves) + fewest_moves(others, used | bits)?))
        .min()
}

#[test]
fn the_fewest_lines_move_on_a_chip_of_seven_cells() {
    const LONGEST: u32 = 13;
    let graph = Graph::new(&Mesh::hexagon(1)).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(9);
    let mut tally = [0; 3];
    for _ in 0..cases(500) {
        let mut ports = graph.ports().to_vec();
        let mut port = || ports.swap_remove(below(&mut rng, ports.len()));
        let pins: Vec<_> = (0..4).map(|_| (port(), port().opposite())).collect();
        let net = |(name, &(from, to))| {
            line(
                &graph,
                name,
                from,
                to,
                Some(Length {
                    least: 0,
                    most: LONGEST,
                }),
            )
        };
        let nets: Vec<_> = ["a", "b", "c", "new"]
            .into_iter()
            .zip(&pins)
            .map(net)
            .collect();
        let [before, after] = [3, 4].map(|count| {
            Instance::new(Problem::new(Mesh::hexagon(1), nets[..count].into())).unwrap()
        });
        let old = route(&before, "meander");
        if old.status != Status::Routed {
            continue;
        }
        let choices = |(net, &(from, to)): (usize, &(ArcId, ArcId))| {
            let mut found = Vec::new();
            let was = old.nets.get(net).map(|net| &net.paths[0]);
            all_paths(&graph, &mut vec![from], to, LONGEST + 1, &mut found);
            let moves = |path: Vec<_>| {
                was.is_some_and(|was| {
                    !path
                        .into_iter()
                        .map(|arc| graph.name(arc))
                        .eq(was.iter().copied())
                })
            };
            found
                .into_iter()
                .map(|(bits, path)| (bits, moves(path)))
                .collect()
        };
        let choices = Vec::from_iter(pins.iter().enumerate().map(choices));
        let fewest = fewest_moves(&choices, 0);
        if fewest > Some(0) {
            staying::check_against_all_paths(&after, &old, &choices);
        }
        let [stay, give_way] =
            [false, true].map(|may_move| keeping(&after, &(&old).into(), may_move));
        let found = give_way
            .changes
            .as_ref()
            .filter(|it| it.fewest)
            .map(|it| it.moved.len());
        assert_eq!(
            (found, stay.status == Status::Routed),
            (fewest, fewest == Some(0)),
            "{}",
            after.problem().to_json()
        );
        assert_eq!(give_way.status == Status::Infeasible, fewest.is_none());
        fewest
            .into_iter()
            .for_each(|fewest| tally[fewest.min(2)] += 1);
    }
    assert!(
        tally.iter().all(|&count| count >= threshold(2)),
        "{tally:?}"
    );
}

fn circuits() -> Vec<Instance> {
    let devices = read_problems(in_repository("examples/devices.jsonl"))
        .unwrap()
        .into_iter()
        .map(|it| it.instance().unwrap());
    let suites = ["crowded", "multicast", "netlists", "filters", "banks"]
        .into_iter()
        .flat_map(|name| suite(name).into_iter().step_by(9).take(4));
    devices
        .chain(suites.map(|(instance, _)| instance))
        .collect()
}

#[test]
fn an_unchanged_problem_changes_nothing_by_its_solution_or_by_its_settings() {
    for instance in circuits() {
        let old = route(&instance, "meander");
        for state in [(&old).into(), settings_alone(&old)]
            .iter()
            .filter(|_| old.status == Status::Routed)
        {
            let new = keeping(&instance, state, false);
            let changes = new.changes.unwrap();
            assert!(
                changes.kept.len() == old.nets.len() && changes.couplers.is_empty(),
                "{}: {changes:?}",
                old.name
            );
        }
    }
}

#[test]
fn a_new_fault_moves_only_the_nets_that_it_hits_and_those_in_their_way() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let mut mended = 0;
    for intact in sample(circuits()) {
        let old = route(&intact, "meander");
        let mut problem = intact.problem().clone();
        let Some(hit) = old.couplers.get(below(&mut rng, old.couplers.len().max(1))) else {
            continue;
        };
        problem
            .faults
            .push(Fault::new(hit.coupler, FaultState::Dead));
        let Ok(damaged) = Instance::new(problem) else {
            continue;
        };
        let mut quick = options("meander");
        quick.limits.pushes = 1_000_000;
        if Router::new(quick).route(&damaged).status != Status::Routed {
            continue;
        }
        let new = keeping(&damaged, &(&old).into(), true);
        check_changes(&damaged, &old, &new);
        let changes = new.changes.unwrap();
        assert!(changes.routed.len() <= 4, "{changes:?}");
        if changes.fewest {
            let by_settings = keeping(&damaged, &settings_alone(&old), true)
                .changes
                .unwrap();
            assert_eq!(
                by_settings.routed.len(),
                changes.routed.len(),
                "{}",
                old.name
            );
            assert_eq!(
                keeping(&damaged, &(&old).into(), false).status == Status::Routed,
                changes.moved.is_empty()
            );
        }
        mended += 1;
    }
    assert!(mended > threshold(15), "{mended}");
}

#[test]
fn a_new_size_reroutes_one_arm_and_a_dropped_net_is_named() {
    let mzi = |difference, rest| {
        let device = format!(
            "type = 'mzi', name = 'm', splitter = '-1,0,0', combiner = '1,0,0', difference = {difference}"
        );
        instance(&format!(
            "mesh = {{ shape = 'hexagon', radius = 4 }}\ndevices = [{{ {device} }}]\n{rest}"
        ))
    };
    let old = route(
        &mzi(
            8,
            "nets = [{ name = 'spare', source = 'P0', sinks = [{ pin = 'any' }] }]",
        ),
        "meander",
    );
    let new = keeping(&mzi(14, ""), &(&old).into(), false);
    check_changes(&mzi(14, ""), &old, &new);
    let changes = new.changes.clone().unwrap();
    assert_eq!(
        (changes.routed.len(), changes.kept.len(), changes.dropped),
        (1, 3, vec!["spare".into()])
    );
    assert_eq!(Solution::from_json(&new.to_json()).unwrap(), new);
}

#[test]
fn a_route_is_found_again_under_another_name_order_or_ratio_and_through_leaks() {
    let circuit = |name: &str, sinks: &str, ratio: f64| {
        instance(&format!(
            "mesh = {{ shape = 'hexagon', radius = 3 }}
             nets = [{{ name = 'tree', source = 'P0', sinks = [{sinks}] }}]
             devices = [{{ type = 'mzi', name = '{name}', input = 'P20', output = 'P30', difference = 2, ratio = {ratio} }}]"
        ))
    };
    let sinks = "{ pin = 'P7' }, { pin = 'P9' }";
    let reversed = "{ pin = 'P9' }, { pin = 'P7' }";
    let old = route(&circuit("m", sinks, 0.3), "meander");
    let leaky = ChipState::from_ratios(
        old.couplers
            .iter()
            .map(|it| (it.coupler, it.ratio.clamp(0.002, 0.998))),
    );
    for state in [(&old).into(), settings_alone(&old), leaky] {
        for (name, ratio, changed) in [("m", 0.3, 0), ("m", 0.35, 1), ("other", 0.3, 0)] {
            let changes = keeping(&circuit(name, reversed, ratio), &state, false)
                .changes
                .unwrap();
            assert_eq!(
                (changes.kept.len(), changes.couplers.len()),
                (5, changed),
                "{name}, {ratio}: {changes:?}"
            );
        }
    }
}

#[test]
fn the_command_keeps_a_solution_or_a_table_and_lists_what_must_change() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str, input: &str| lmroute(folder.path(), args, input);
    let one = "mesh = { shape = 'hexagon', radius = 2 }\n[[nets]]\nname = 'a'\nsource = 'P30'\nsinks = [{ pin = 'P13', length = 21 }]\n";
    let two = format!(
        "{one}[[nets]]\nname = 'b'\nsource = 'P0'\nsinks = [{{ pin = 'any', length = 7 }}]\n"
    );
    fs::write(
        folder.path().join("old.json"),
        run("route - --json --csv old.csv --seed 4", one).1,
    )
    .unwrap();
    for file in ["old.json", "old.csv"] {
        let (status, out, _) = run(&format!("route - --keep {file}"), &two);
        assert!(
            status == 0
                && out.contains("kept: 1 of 2 nets\n  routed anew: b\n  couplers to change: "),
            "{out}"
        );
        assert!(
            run(&format!("route - --keep {file} --csv {file}"), &two)
                .2
                .contains("already reads or writes it")
        );
        let (status, _, error) = run(
            &format!("route - --keep {file}"),
            &one.replace("radius = 2", "radius = 0")
                .replace("P30", "P0")
                .replace("P13", "P3"),
        );
        assert!(
            status == 2 && error.contains(file) && error.contains("the mesh has no coupler"),
            "{error}"
        );
    }
    assert!(
        run("route - --keep old.csv --strategy h-lm", &two)
            .2
            .contains("only meander can keep routes")
    );
}
