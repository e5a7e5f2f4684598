//! Random problems: each is a random kind of circuit on a random kind of chip.

use lmroute::RoutedNet;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::chips::{Waveguides, any_scale, chip, wiring};
use super::circuits::{Circuit, WITH_ONE_SIZE, WITH_SEVERAL_SIZES};
use super::gauge::Gauge;
use super::parts::parts;
use crate::claims::Findings;
use crate::claims::draw::{one_in, one_of, unplanted};
use crate::support::below;

/// What a circuit consists of.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Subject {
    LongNet,
    LongNets,
    ManyShortNets,
    Device,
    DeviceAndNets,
    TwoDevices,
    /// One device with several sizes that must match. The chip is small and measured, so the sizes
    /// can seldom be equal.
    SizesToMatch,
    SplitterAndNets,
    /// Nets with random pins and lengths, which need not have a routing.
    Unplanted,
}

const SUBJECTS: &[Subject] = {
    use Subject::*;
    &[
        LongNet,
        LongNet,
        LongNet,
        LongNets,
        LongNets,
        ManyShortNets,
        Device,
        Device,
        DeviceAndNets,
        TwoDevices,
        SizesToMatch,
        SizesToMatch,
        SplitterAndNets,
        Unplanted,
    ]
};

pub struct Drawn {
    pub problem: Value,
    pub gauge: Gauge,
    /// A known routing of the whole problem. It is empty if none is known.
    pub planted: Vec<RoutedNet>,
}

/// Draws a problem. Returns `None` if the library refuses it.
pub fn draw(rng: &mut ChaCha8Rng, findings: &mut Findings) -> Option<Drawn> {
    let subject = one_of(rng, SUBJECTS);
    findings.count("circuits", format!("{subject:?}"));
    let (waveguides, scale) = match subject {
        Subject::Unplanted => {
            let problem = unplanted(wiring(any_scale(rng), rng), rng);
            return Some(Drawn {
                gauge: Gauge::of(&problem)?,
                problem,
                planted: Vec::new(),
            });
        }
        Subject::SizesToMatch => (one_of(rng, &Waveguides::MEASURED), one_of(rng, &[1, 1, 2])),
        _ => (Waveguides::draw(rng), any_scale(rng)),
    };
    findings.count("waveguides", format!("{waveguides:?}"));
    let chip = chip(waveguides, scale, rng);
    let gauge = Gauge::of(&chip).unwrap();
    let (mut problem, planted) = circuit(subject, &chip, &gauge, rng);
    if one_in(rng, 4) {
        problem["objective"] = "leakage".into();
    }
    problem["set_idle"] = one_in(rng, 4).into();
    Some(Drawn {
        problem,
        gauge,
        planted,
    })
}

fn circuit(
    subject: Subject,
    chip: &Value,
    gauge: &Gauge,
    rng: &mut ChaCha8Rng,
) -> (Value, Vec<RoutedNet>) {
    let [is_shaken, has_relation, has_drains] = [one_in(rng, 4), one_in(rng, 4), !one_in(rng, 6)];
    let few = below(rng, 3);
    let devices = [WITH_ONE_SIZE, WITH_SEVERAL_SIZES].concat();
    let mut circuit = Circuit::on(chip, gauge, rng);
    circuit.may_have_inner_pins = true;
    circuit.is_shaken = is_shaken;
    circuit.problem["drains"] = has_drains.into();
    match subject {
        Subject::LongNet => circuit.add_long_nets(1),
        Subject::LongNets => circuit.add_long_nets(2 + few),
        Subject::ManyShortNets => circuit.add_short_nets(4 + 4 * few),
        Subject::Device => circuit.add_device(&devices),
        Subject::DeviceAndNets => {
            circuit.add_short_nets(1 + few);
            circuit.add_device(&devices);
        }
        Subject::TwoDevices => (0..2).for_each(|_| circuit.add_device(&devices)),
        Subject::SizesToMatch => circuit.add_device(WITH_SEVERAL_SIZES),
        Subject::SplitterAndNets => {
            circuit.add_short_nets(few);
            circuit.add_splitter();
        }
        Subject::Unplanted => unreachable!("such a problem brings its own chip"),
    }
    if has_relation {
        circuit.add_relation();
    }
    if is_shaken || circuit.planted.len() < parts(&circuit.problem).count() {
        circuit.planted.clear();
    }
    (circuit.problem, circuit.planted)
}
