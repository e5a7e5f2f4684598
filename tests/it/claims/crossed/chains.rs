//! Chains of changes to a running chip. Each step is routed while keeping the solution of the step
//! before.

use std::collections::BTreeSet;

use lmroute::Solution;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::case::{Answer, Case};
use super::chips::{Waveguides, any_scale, chip, fault};
use super::circuits::{Circuit, WITH_ONE_SIZE, WITH_SEVERAL_SIZES, phase};
use super::gauge::Gauge;
use super::parts::{part_of, parts, with_parts};
use super::repeats::repeated;
use super::runs::Run;
use super::simulated::SimulatedChip;
use crate::claims::draw::{one_in, one_of};
use crate::claims::edit::{items, push};
use crate::claims::{Findings, on_random_cases};
use crate::support::below;

/// The number of steps in a chain, after its first routing.
const STEPS: usize = 5;
/// The most steps that one chain tries. A step that does not route leaves the chip as it was.
const ATTEMPTS: usize = 20;

#[test]
fn a_chip_follows_a_chain_of_changes() {
    let claims = [
        "the chip passes what the solution says",
        "the lists of changes",
    ];
    on_random_cases(80, &claims, |rng, findings| {
        let chip = chip(Waveguides::draw(rng), any_scale(rng), rng);
        let gauge = Gauge::of(&chip).unwrap();
        let mut stock = stock_of_parts(&chip, &gauge, rng);
        let mut chain = Chain::default();
        for _ in 0..ATTEMPTS {
            retune(&mut stock, rng);
            if one_in(rng, 8) {
                break_a_coupler(&mut stock, &gauge, rng);
            }
            let (running, idle): (Vec<_>, Vec<_>) = parts(&stock).partition(|it| chain.has(it));
            let newcomer = chain.newcomer(&idle, rng);
            let staying = running.into_iter().filter(|_| !one_in(rng, 3));
            let wanted = Vec::from_iter(staying.chain(newcomer));
            let case = Case::new(with_parts(&stock, |it| wanted.contains(&it)), &gauge);
            if case.and_then(|it| chain.step(&it, rng, findings)).is_none() {
                // The new part most likely caused the failure, and would usually fail again.
                stock = with_parts(&stock, |part| Some(part) != newcomer);
            }
            if chain.steps == STEPS {
                break;
            }
        }
        findings.count("steps that routed", chain.steps);
    });
}

/// A problem with all the nets and devices that one chain adds and removes. Their pins are ports
/// and their spare light is drained, so no light reaches a coupler that a solution leaves unset.
fn stock_of_parts(chip: &Value, gauge: &Gauge, rng: &mut ChaCha8Rng) -> Value {
    let [nets, splitters] = [2 + below(rng, 3), below(rng, 3)];
    let has_relation = one_in(rng, 6);
    let mut circuit = Circuit::on(chip, gauge, rng);
    circuit.add_short_nets(nets);
    for kinds in [WITH_ONE_SIZE, WITH_ONE_SIZE, WITH_SEVERAL_SIZES] {
        circuit.add_device(kinds);
    }
    (0..splitters).for_each(|_| circuit.add_splitter());
    if has_relation {
        circuit.add_relation();
    }
    circuit.problem
}

/// Changes about half of the phases that nets and devices ask for. The new phase is often 0.
fn retune(problem: &mut Value, rng: &mut ChaCha8Rng) {
    for key in ["nets", "devices"] {
        let specs = problem[key].as_array_mut().unwrap().iter_mut();
        for spec in specs.filter(|spec| spec.get("phase").is_some()) {
            if one_in(rng, 2) {
                spec["phase"] = if one_in(rng, 2) { 0.0 } else { phase(rng) }.into();
            }
        }
    }
}

fn break_a_coupler(problem: &mut Value, gauge: &Gauge, rng: &mut ChaCha8Rng) {
    let coupler = one_of(rng, &Vec::from_iter(gauge.graph.couplers())).to_string();
    let is_faulty = items(&problem["faults"])
        .iter()
        .any(|it| it["coupler"] == coupler);
    if !is_faulty {
        push(&mut problem["faults"], fault(&coupler, rng));
    }
}

#[derive(Default)]
struct Chain {
    chip: SimulatedChip,
    last: Option<Solution>,
    /// The parts that have been on the chip at any time.
    former_parts: BTreeSet<String>,
    steps: usize,
    /// Every problem so far, with its flags and its solution.
    history: String,
}

impl Chain {
    fn has(&self, part: &str) -> bool {
        let mut nets = self.last.iter().flat_map(|solution| &solution.nets);
        nets.any(|net| part_of(&net.name) == part)
    }

    /// Picks an idle part to add, and prefers a part that was on the chip before. Such a part tends
    /// to take its old route, and so meets the settings that it left behind.
    fn newcomer<'a>(&self, idle: &[&'a str], rng: &mut ChaCha8Rng) -> Option<&'a str> {
        let is_back = |part: &&str| self.former_parts.contains(*part);
        let returning = Vec::from_iter(idle.iter().copied().filter(is_back));
        let choices = if returning.is_empty() || one_in(rng, 2) {
            idle
        } else {
            &returning
        };
        (!choices.is_empty()).then(|| one_of(rng, choices))
    }

    /// Routes `case`, and applies the changes to the simulated chip. Returns `None` if the case
    /// does not route.
    fn step(&mut self, case: &Case, rng: &mut ChaCha8Rng, findings: &mut Findings) -> Option<()> {
        let mut run = Run::varied(rng);
        if let Some(last) = &self.last {
            run = run.keeping(last, rng);
        }
        let answer = case.route(run, findings)?;
        cross_check(case, &answer, rng, findings);
        if !answer.is_routed() {
            return None;
        }
        self.history += &(case.with(&[&answer]) + "\n");
        self.chip.follow(&answer.solution, &case.gauge.graph);
        if self.last.is_some() {
            self.steps += 1;
            let difference = self.chip.difference(case, &answer.solution);
            findings.check(
                "the chip passes what the solution says",
                difference.is_none(),
                || self.history.clone() + &difference.unwrap_or_default(),
            );
        }
        self.former_parts
            .extend(parts(&case.problem).map(String::from));
        self.last = Some(answer.solution);
        Some(())
    }
}

/// Sometimes checks `answer` against another run: either a run with one option changed, or a run
/// that keeps nothing.
fn cross_check(case: &Case, answer: &Answer, rng: &mut ChaCha8Rng, findings: &mut Findings) {
    let other = if answer.is_refuted() || one_in(rng, 8) {
        case.route(Run::meander(rng), findings)
    } else if one_in(rng, 4) {
        repeated(case, answer, rng, findings)
    } else {
        None
    };
    if let Some(other) = other.filter(Answer::is_routed) {
        case.check_against(answer, &other.solution, findings);
    }
}
