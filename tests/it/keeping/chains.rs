//! A chip that is sent only the `changes` of each solution must pass the light that the latest
//! solution promises.

use lmroute::chip::{Curve, Sweep, spectrum};
use lmroute::{ChipState, Instance, PhaseSetting, Pin, Router, Solution, Status, verify};
use num_complex::Complex64;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::keeping;
use super::random::{
    checked, device, empty_problem, impatient, list, net, on_seeds, phase, pick, through_json,
    through_table,
};
use crate::support::{below, instance, route};

/// A simulated chip. Each coupler and shifter keeps its setting until it is given another.
struct Chip {
    /// The chip's present settings. Only the fields `couplers` and `phases` are used.
    settings: Solution,
}

impl Chip {
    fn apply_changes(&mut self, instance: &Instance, solution: &Solution) {
        let changes = solution.changes.as_ref().unwrap();
        let couplers = &mut self.settings.couplers;
        for change in &changes.couplers {
            couplers.retain(|it| it.coupler != change.coupler);
            couplers.push(*change);
        }
        let waveguide = |it: &PhaseSetting| instance.graph().arc(it.arc).unwrap().waveguide();
        for change in &changes.phases {
            let phases = self.settings.phases.get_or_insert_default();
            phases.retain(|it| waveguide(it) != waveguide(change));
            phases.push(*change);
        }
    }

    /// Checks the chip's light against that of `solution`, from each input to each end, at five
    /// frequencies.
    fn check_light(&self, instance: &Instance, solution: &Solution) -> Result<(), String> {
        let graph = instance.graph();
        let sources = solution.nets.iter().map(|net| net.paths[0][0]);
        let inputs = sources.filter(|&arc| graph.is_port(graph.arc(arc).unwrap()));
        let mut sweep = Sweep::default();
        sweep.span = Some(0.23);
        sweep.points = 5;
        for input in inputs {
            let curves = |settings: &Solution| {
                let light = spectrum(instance, &settings.into(), &[Pin::Arc(input)], sweep);
                light.unwrap().curves
            };
            let on_chip = curves(&self.settings);
            for promised in curves(solution) {
                let is_kept = |curve: &Curve| curve.to == promised.to && agree(curve, &promised);
                if !on_chip.iter().any(is_kept) {
                    return Err(format!("other light from {input} to {}", promised.to));
                }
            }
        }
        Ok(())
    }
}

fn agree(one: &Curve, other: &Curve) -> bool {
    let field =
        |curve: &Curve, at: usize| Complex64::from_polar(curve.power[at].sqrt(), curve.phase[at]);
    (0..one.power.len()).all(|at| (field(one, at) - field(other, at)).norm() < 1e-5)
}

/// A random port out of only a few, so that a new route often takes the waveguides of a dropped
/// route.
fn port(rng: &mut ChaCha8Rng) -> String {
    format!("P{}", below(rng, 14))
}

fn add_something(problem: &mut Value, rng: &mut ChaCha8Rng) {
    let name = format!("x{}", below(rng, 1000));
    let [input, output, other_output] = [(); 3].map(|()| port(rng));
    match below(rng, 4) {
        0 => list(problem, "nets").push(net(rng, &name, &input, &output)),
        1 => {
            let mut tree = net(rng, &name, &input, &output);
            list(&mut tree, "sinks").push(json!({"pin": other_output}));
            list(problem, "nets").push(tree);
        }
        _ => list(problem, "devices").push(device(rng, &name, &input)),
    }
}

/// Picks nets or devices at random, and drops, moves or retunes one of them. Does nothing if the
/// problem has none of that kind.
fn edit_something(problem: &mut Value, rng: &mut ChaCha8Rng) {
    let (key, input) = pick(rng, &[("nets", "source"), ("devices", "input")]);
    let items = list(problem, key);
    if items.is_empty() {
        return;
    }
    let index = below(rng, items.len());
    match below(rng, 5) {
        0 => items[index][input] = port(rng).into(),
        1 => items[index]["phase"] = phase(rng).into(),
        2 if key == "devices" => items[index]["ratio"] = pick(rng, &[0.2, 0.35]).into(),
        _ => drop(items.remove(index)),
    }
}

/// Breaks a coupler that `last` uses, or repairs all that are broken.
fn edit_faults(problem: &mut Value, last: &Solution, rng: &mut ChaCha8Rng) {
    let faults = list(problem, "faults");
    if last.couplers.is_empty() || !faults.is_empty() && below(rng, 2) == 0 {
        faults.clear();
    } else {
        let coupler = pick(rng, &last.couplers).coupler;
        faults.push(json!({"coupler": coupler, "state": pick(rng, &["bar", "cross", "dead"])}));
    }
}

fn first_step(rng: &mut ChaCha8Rng) -> (Value, Solution) {
    loop {
        let radius = pick(rng, &[1, 1, 2]);
        let mut problem = empty_problem(rng, radius);
        add_something(&mut problem, rng);
        add_something(&mut problem, rng);
        let solution = checked(&problem).map(|it| Router::new(impatient(rng)).route(&it));
        if let Some(solution) = solution.filter(|it| it.status == Status::Routed) {
            return (problem, solution);
        }
    }
}

/// Tries random changes to `problem` until one can be routed while keeping the solution `last`.
fn next_step(problem: &mut Value, last: &Solution, rng: &mut ChaCha8Rng) -> (Instance, Solution) {
    loop {
        let mut changed = problem.clone();
        match below(rng, 6) {
            0 | 1 => add_something(&mut changed, rng),
            2 => edit_faults(&mut changed, last, rng),
            _ => edit_something(&mut changed, rng),
        }
        let Some(instance) = checked(&changed).filter(|_| changed != *problem) else {
            continue;
        };
        let state = pick(rng, &[through_json, through_table])(last);
        let mut options = impatient(rng);
        options.may_move = true;
        let solution = Router::new(options).route_keeping(&instance, &state);
        let solution = solution.unwrap();
        let Some(reason) = &solution.reason else {
            *problem = changed;
            return (instance, solution);
        };
        assert_eq!(solution.failure, None, "{changed}: {reason}");
    }
}

#[test]
fn after_each_of_five_random_steps_the_chip_passes_what_the_solution_says() {
    on_seeds(20, |rng| {
        let (mut problem, mut last) = first_step(rng);
        let mut chip = Chip {
            settings: last.clone(),
        };
        for step in 1..=5 {
            let (instance, solution) = next_step(&mut problem, &last, rng);
            assert_eq!(verify(&instance, &solution), Ok(()), "{problem}");
            chip.apply_changes(&instance, &solution);
            let light = chip.check_light(&instance, &solution);
            light.map_err(|fault| format!("step {step}: {fault} in {problem}"))?;
            last = solution;
        }
        Ok(())
    });
}

/// Routes `problems` one after another, each keeping the one before, and checks the chip's light.
fn follow(problems: &[String], saved: fn(&Solution) -> ChipState) -> Vec<Solution> {
    let mut solutions = vec![route(&instance(&problems[0]), "meander")];
    let mut chip = Chip {
        settings: solutions[0].clone(),
    };
    for problem in &problems[1..] {
        let instance = instance(problem);
        let solution = keeping(&instance, &saved(solutions.last().unwrap()), false);
        chip.apply_changes(&instance, &solution);
        assert_eq!(chip.check_light(&instance, &solution), Ok(()), "{problem}");
        solutions.push(solution);
    }
    solutions
}

const LINE: &str = "mesh = { shape = 'hexagon', radius = 1 }
                    nets = [{ name = 'line', source = 'P12', sinks = [{ pin = 'P15' }] }]\n";

fn ring_dropped_and_added_again() -> [String; 3] {
    let ring = "[[devices]]\ntype = 'ring'\nname = 'r'\ninput = 'P0'\ndrop = 'any'\nlength = 6";
    [
        format!("{LINE}{ring}\nphase = 1.5"),
        LINE.into(),
        format!("{LINE}{ring}"),
    ]
}

#[test]
fn the_shifter_of_a_dropped_ring_goes_back_to_0() {
    let solutions = follow(&ring_dropped_and_added_again(), through_json);
    let mut reset = solutions[0].phases.clone().unwrap();
    assert_eq!(reset.len(), 1);
    reset[0].phase = 0.0;
    assert_eq!(solutions[1].changes.as_ref().unwrap().phases, reset);
    assert_eq!(solutions[1].phases, None);
}

#[test]
fn a_shifter_that_a_table_sets_for_unknown_light_stays_and_is_remembered() {
    let solutions = follow(&ring_dropped_and_added_again(), through_table);
    assert_eq!(solutions[1].changes.as_ref().unwrap().phases, []);
    assert_eq!(solutions[1].phases, solutions[0].phases);
}

#[test]
fn a_coupler_that_was_stuck_has_its_setting_once_it_is_repaired() {
    for shifters in ["waveguides", "couplers"] {
        let intact = format!(
            "mesh = {{ shape = 'hexagon', radius = 1 }}\nshifters = '{shifters}'
             nets = [{{ name = 'line', source = 'P0', sinks = [{{ pin = 'P9' }}] }}]\n"
        );
        let coupler = "0,-1,5";
        let ratio_in = |solution: &Solution| {
            let mut settings = solution.couplers.iter();
            settings
                .find(|it| it.coupler.to_string() == coupler)
                .map(|it| it.ratio)
        };
        let stuck = format!("{intact}faults = [{{ coupler = '{coupler}', state = 'cross' }}]");
        let solutions = follow(&[intact.clone(), stuck, intact], through_json);
        let ratios = Vec::from_iter(solutions.iter().map(ratio_in));
        assert_eq!(ratios, [Some(0.0), Some(1.0), Some(1.0)]);
    }
}

#[test]
fn a_new_net_does_not_inherit_the_leak_of_a_faint_splitter() {
    let line = instance(LINE);
    let mut earlier = route(&line, "meander").couplers;
    earlier.truncate(1);
    let faint = (earlier[0].coupler, earlier[0].ratio.clamp(0.005, 0.995));
    let solution = keeping(&line, &ChipState::from_ratios([faint]), false);
    assert_eq!(solution.changes.unwrap().couplers, solution.couplers);
}
