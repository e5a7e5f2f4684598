//! Routing a problem again, while keeping the settings of its own solution, changes nothing.

use lmroute::{
    ChipState, CouplerName, Instance, Limit, Router, Solution, Status, read_problems, read_states,
    verify,
};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::keeping;
use super::random::{
    checked, device, empty_problem, impatient, list, net, on_seeds, pick, through_json,
    through_table,
};
use crate::support::{below, in_repository, instance, options, route};

/// Adds up to three splitters. Each is fed by an earlier splitter or from `any` port.
fn add_schematic(problem: &mut Value, name: &str, rng: &mut ChaCha8Rng) {
    let mut ends = Vec::new();
    let mut spare_outputs = Vec::new();
    for number in 0..=below(rng, 3) {
        let splitter = format!("{name}s{number}");
        let ratio = pick(rng, &[0.5, 0.5, 0.3]);
        list(problem, "splitters").push(json!({"name": splitter, "ratio": ratio}));
        for input in 0..pick(rng, &[1, 2, 2]) {
            let source = if spare_outputs.is_empty() || below(rng, 3) == 0 {
                "any".to_owned()
            } else {
                spare_outputs.swap_remove(below(rng, spare_outputs.len()))
            };
            ends.push((source, format!("{splitter}.in{input}")));
        }
        spare_outputs.extend([0, 1].map(|output| format!("{splitter}.out{output}")));
    }
    spare_outputs.retain(|_| below(rng, 3) > 0);
    ends.extend(spare_outputs.into_iter().map(|it| (it, "any".to_owned())));
    for (number, (source, sink)) in ends.iter().enumerate() {
        list(problem, "nets").push(net(rng, &format!("{name}n{number}"), source, sink));
    }
}

/// Draws and routes up to three circuits. They name no port, so their settings can be read in many
/// ways.
fn routed_circuits(rng: &mut ChaCha8Rng) -> (Instance, Solution) {
    loop {
        let mut problem = empty_problem(rng, 2);
        for name in &["a", "b", "c"][..=below(rng, 3)] {
            match below(rng, 4) {
                0 => list(&mut problem, "devices").push(device(rng, name, "any")),
                1 => {
                    let mut line = net(rng, name, "any", "any");
                    line["sinks"][0]["length"] = 3.into();
                    list(&mut problem, "nets").push(line);
                }
                _ => add_schematic(&mut problem, name, rng),
            }
        }
        let instance = checked(&problem).unwrap();
        let solution = Router::new(impatient(rng)).route(&instance);
        if solution.status == Status::Routed {
            return (instance, solution);
        }
    }
}

fn check_unchanged(instance: &Instance, state: &ChipState) -> Result<(), String> {
    let solution = keeping(instance, state, false);
    let changes = solution.changes.as_ref();
    if changes.is_some_and(|it| it.couplers.is_empty() && it.phases.is_empty()) {
        assert_eq!(verify(instance, &solution), Ok(()));
        Ok(())
    } else {
        Err(format!("{} {changes:?}", instance.problem().to_json()))
    }
}

#[test]
fn random_circuits_stay_as_their_solution_and_their_table_set_them() {
    on_seeds(60, |rng| {
        let (instance, solution) = routed_circuits(rng);
        check_unchanged(&instance, &through_json(&solution)).map_err(|it| format!("JSON: {it}"))?;
        check_unchanged(&instance, &through_table(&solution)).map_err(|it| format!("CSV: {it}"))
    });
}

/// The problem `NAME.json` and the settings `NAME.csv` from `tests/data/keeping`.
fn stored(name: &str) -> (Instance, ChipState) {
    let path = |ending| in_repository(&format!("tests/data/keeping/{name}.{ending}"));
    let instance = read_problems(path("json")).unwrap()[0].instance().unwrap();
    (instance, read_states(path("csv")).unwrap().remove(0))
}

#[test]
fn circuits_that_compete_for_the_heaters_of_one_coupler_are_not_retuned() {
    let (instance, state) = stored("shared-heaters");
    assert_eq!(check_unchanged(&instance, &state), Ok(()));
}

#[test]
fn a_tree_with_a_phase_and_sinks_on_any_port_is_not_retuned() {
    let (instance, state) = stored("tree-with-a-phase");
    assert_eq!(check_unchanged(&instance, &state), Ok(()));
}

#[test]
fn a_way_through_a_stuck_coupler_is_not_taken_for_the_net_that_the_settings_carry() {
    let instance = instance(
        "faults = [{ coupler = 'stuck', state = 'bar' }]
         nets = [{ name = 'n', source = 'any', sinks = [{ pin = 'any' }] }]
         [mesh]
         shape = 'netlist'
         connections = {}
         ports = { a = 'stuck,in0', b = 'stuck,out0', c = 'set,in0', d = 'set,out0', e = 'stuck,in1', f = 'stuck,out1' }",
    );
    let state = ChipState::from_ratios([(CouplerName::named("set"), 0.0)]);
    assert_eq!(check_unchanged(&instance, &state), Ok(()));
}

#[test]
fn a_limit_that_ends_the_try_to_spare_other_light_is_reported() {
    let (instance, state) = stored("rival-in-the-way");
    let mut options = options("meander");
    options.may_move = true;
    options.seed = 80;
    options.limits.pushes = 20_000;
    let solution = Router::new(options)
        .route_keeping(&instance, &state)
        .unwrap();
    assert_eq!(
        (solution.status, solution.limit),
        (Status::Routed, Some(Limit::Pushes))
    );
}

#[test]
fn a_splitter_with_two_inputs_on_any_port_is_not_retuned() {
    let instance = instance(
        "mesh = { shape = 'hexagon', radius = 1 }
         splitters = [{ name = 's', ratio = 0.3 }]
         nets = [{ name = 'a', source = 'any', sinks = [{ pin = 's.in0' }] },
                 { name = 'b', source = 'any', sinks = [{ pin = 's.in1' }] },
                 { name = 'c', source = 's.out0', sinks = [{ pin = 'any' }], phase = 1.0 }]",
    );
    for seed in 0..10 {
        let mut options = options("meander");
        options.seed = seed;
        let solution = Router::new(options).route(&instance);
        assert_eq!(
            check_unchanged(&instance, &through_table(&solution)),
            Ok(())
        );
    }
}

fn two_rings(shifters: &str, phase: f64) -> Instance {
    instance(&format!(
        "mesh = {{ shape = 'hexagon', radius = 2 }}\nshifters = '{shifters}'
         devices = [{{ type = 'ring', name = 'a', length = 6, phase = {phase} }},
                    {{ type = 'ring', name = 'b', length = 6, phase = 2.7182818 }}]"
    ))
}

#[test]
fn angles_that_are_rounded_to_four_decimals_stay_and_a_small_retuning_is_listed() {
    let round = |angle: &mut f64| *angle = (*angle * 1e4).round() / 1e4;
    for shifters in ["waveguides", "couplers"] {
        let instance = two_rings(shifters, 1.2345678);
        let mut rounded = route(&instance, "meander");
        let phases = rounded.phases.iter_mut().flatten();
        phases.for_each(|it| round(&mut it.phase));
        let heaters = rounded.couplers.iter_mut().flat_map(|it| &mut it.heaters);
        heaters.flatten().for_each(round);
        let state = through_table(&rounded);
        assert_eq!(check_unchanged(&instance, &state), Ok(()));

        let retuned = keeping(&two_rings(shifters, 1.235), &state, false);
        let changes = retuned.changes.unwrap();
        assert_eq!(changes.couplers.len() + changes.phases.len(), 1);
    }
}
