//! The wiring of the compound devices: filters, mirrors, beamformers, combiners and switches.

use std::f64::consts::FRAC_PI_2;

use super::lattice_phases::lattice_phases;
use super::{Expander, SplitterEnds};
use crate::mesh::{CouplerName, Pin};
use crate::problem::devices::compound::{Compound, CompoundKind, holds_list};
use crate::problem::devices::draft::{DraftDifference, DraftEnd, Terms};
use crate::support::error::Result;

/// The default share of the power that passes between a bus and a ring.
const RING_RATIO: f64 = 0.2;

impl Expander<'_> {
    pub(super) fn compound(&mut self, device: &Compound) -> Result<()> {
        let kind = device.kind;
        let inputs = self.pins(&device.inputs, kind.input_key());
        let outputs = self.pins(&device.outputs, kind.output_key());
        let splitters = self.compound_splitters(device);
        if !matches!(
            kind,
            CompoundKind::Beamformer | CompoundKind::Combiner | CompoundKind::Switch
        ) {
            self.net("in", inputs[0], splitters[0].inputs[0]);
        }
        let sums = match kind {
            CompoundKind::Lattice => self.lattice(&splitters),
            CompoundKind::CoupledRings => self.coupled_rings(&splitters, device),
            CompoundKind::RingsInSeries => self.rings_in_series(&splitters),
            CompoundKind::RingLoadedMzi => self.ring_loaded(&splitters, device),
            CompoundKind::Sagnac => self.sagnac(splitters[0]),
            CompoundKind::Combiner => self.combiner(&splitters, &inputs),
            CompoundKind::Beamformer => self.beamformer(inputs[0], &outputs),
            CompoundKind::Switch => self.switch(&inputs, &outputs),
        };
        self.tune_compound(device, &sums)?;
        if let (Some(exit), Some(&output)) = (exit(kind, &splitters), outputs.first()) {
            self.net("out", exit, output);
        }
        if let [size] = device.sizes[..] {
            return self.size(size, kind.size_key(), sums);
        }
        for (&size, sum) in device.sizes.iter().zip(sums) {
            self.size(size, kind.size_key(), vec![sum])?;
        }
        Ok(())
    }

    /// The `pins` that the device lists under `key`, as ends of nets.
    fn pins(&self, pins: &[Pin], key: &'static str) -> Vec<DraftEnd> {
        let place = self.place.key(key);
        let end = |(item, &pin)| {
            let place = if holds_list(key) {
                place.item(item)
            } else {
                place
            };
            DraftEnd::Pin(pin, place)
        };
        pins.iter().enumerate().map(end).collect()
    }

    /// Adds all splitters of `device`, in the order in which light meets them.
    fn compound_splitters(&mut self, device: &Compound) -> Vec<SplitterEnds> {
        let mut splitters = Vec::new();
        for number in 0..device.splitter_count() {
            let name = format!("coupler{}", number + 1);
            let at = device.couplers.get(number).unwrap_or(&CouplerName::ANY);
            let place = self.place.key("couplers").item(number);
            let ratio = device
                .ratio(number)
                .unwrap_or(usual_ratio(device.kind, number));
            splitters.push(self.splitter(&name, *at, place, ratio, 1));
        }
        splitters
    }

    /// Sets the required phase of each stage, ring or step of `device`. Each of those has one entry
    /// in `sums`, and its phase applies to the first path in that entry's `add` list.
    fn tune_compound(&mut self, device: &Compound, sums: &[Terms]) -> Result<()> {
        let is_stepped = matches!(
            device.kind,
            CompoundKind::Beamformer | CompoundKind::Combiner
        );
        if is_stepped {
            // The phases of all other inputs or outputs are relative to the first one.
            self.tune(sums[0].subtract[0], 0.0, 0.0)?;
        }
        let mut stage_phases = Vec::new();
        if device.kind == CompoundKind::Lattice {
            let first = self.draft.splitters.len() - device.splitter_count();
            let ratios = self.draft.splitters[first..].iter().map(|it| it.shares[1]);
            stage_phases = lattice_phases(&Vec::from_iter(ratios));
        }
        for (index, sum) in sums.iter().enumerate() {
            let offset = device.phase(index);
            // The phase rises by `offset` from each input or output to the next.
            let earlier_steps = if is_stepped {
                index as f64 * offset
            } else {
                0.0
            };
            let usual = match device.kind {
                CompoundKind::Sagnac | CompoundKind::Switch => continue,
                CompoundKind::Lattice => stage_phases[index],
                // The light from a new input crosses the coupler, and so gains π/2 relative to the
                // light that stays on the bus. This phase cancels that gain.
                CompoundKind::Combiner => -FRAC_PI_2,
                _ => 0.0,
            };
            self.tune(sum.add[0], usual + earlier_steps, offset)?;
        }
        Ok(())
    }

    /// Joins each splitter to the next with two arms. For each stage, returns the difference in
    /// length between its arms.
    fn lattice(&mut self, splitters: &[SplitterEnds]) -> Vec<Terms> {
        let mut differences = Vec::new();
        for (number, pair) in (1..).zip(splitters.windows(2)) {
            let [first, second] = [0, 1].map(|side| {
                let name = format!("stage{number}.arm{}", side + 1);
                self.net(&name, pair[0].outputs[side], pair[1].inputs[side])
            });
            differences.push(Terms::difference(second, first));
        }
        differences
    }

    /// Wires a chain of rings, and returns the length of each ring. Each ring lies between two
    /// splitters. It uses `in1` and `out1` of the first, and `in0` and `out0` of the second.
    fn coupled_rings(&mut self, splitters: &[SplitterEnds], device: &Compound) -> Vec<Terms> {
        let mut round_trips = Vec::new();
        for (index, near) in splitters[..device.count].iter().enumerate() {
            let name = format!("ring{}", index + 1);
            let paths = match splitters.get(index + 1) {
                Some(far) => vec![
                    self.net(&format!("{name}a"), near.outputs[1], far.inputs[0]),
                    self.net(&format!("{name}b"), far.outputs[0], near.inputs[1]),
                ],
                None => vec![self.net(&name, near.outputs[1], near.inputs[1])],
            };
            round_trips.push(Terms::total(paths));
        }
        self.drop_and_add(splitters[splitters.len() - 1], 1, device.drop, device.add);
        round_trips
    }

    /// Wires a single bus that has a ring at each splitter. Returns the length of each ring.
    fn rings_in_series(&mut self, splitters: &[SplitterEnds]) -> Vec<Terms> {
        let mut round_trips = Vec::new();
        for (index, at) in splitters.iter().enumerate() {
            if let Some(next) = splitters.get(index + 1) {
                self.net(&format!("bus{}", index + 1), at.outputs[0], next.inputs[0]);
            }
            let ring = self.net(&format!("ring{}", index + 1), at.outputs[1], at.inputs[1]);
            round_trips.push(Terms::total(vec![ring]));
        }
        round_trips
    }

    /// Wires an interferometer with a ring on its first arm, and returns the ring's length. The
    /// second arm of a plain MZI needs a phase of π. That phase is not needed here, because the
    /// ring adds π when it is on resonance.
    fn ring_loaded(&mut self, splitters: &[SplitterEnds], device: &Compound) -> Vec<Terms> {
        let [split, ring, join] = [splitters[0], splitters[1], splitters[2]];
        let first = vec![
            self.net("arm1a", split.outputs[0], ring.inputs[0]),
            self.net("arm1b", ring.outputs[0], join.inputs[0]),
        ];
        let second = self.net("arm2", split.outputs[1], join.inputs[1]);
        self.draft.phases.push((second, device.arm_phase));
        self.draft.differences.push(DraftDifference {
            device: self.index,
            terms: Terms {
                add: vec![second],
                subtract: first,
            },
            length: device.difference,
        });
        let round_trip = self.net("ring", ring.outputs[1], ring.inputs[1]);
        vec![Terms::total(vec![round_trip])]
    }

    /// Joins the two outputs of `splitter` into a mirror's loop, and returns the loop's length.
    fn sagnac(&mut self, splitter: SplitterEnds) -> Vec<Terms> {
        let path = self.net("loop", splitter.outputs[0], splitter.outputs[1]);
        vec![Terms::total(vec![path])]
    }

    /// Wires a bus into which the inputs merge one after another. For each pair of neighbouring
    /// inputs, returns the difference in length between their paths. Both paths are measured up to
    /// the splitter where they meet.
    fn combiner(&mut self, splitters: &[SplitterEnds], inputs: &[DraftEnd]) -> Vec<Terms> {
        let mut steps = Vec::new();
        // The paths from the previous input to the current splitter.
        let mut previous = vec![self.net("in1", inputs[0], splitters[0].inputs[0])];
        for (index, at) in splitters.iter().enumerate() {
            let input = self.net(&format!("in{}", index + 2), inputs[index + 1], at.inputs[1]);
            steps.push(Terms {
                add: vec![input],
                subtract: previous,
            });
            previous = vec![input];
            if let Some(next) = splitters.get(index + 1) {
                let name = format!("bus{}", index + 1);
                previous.push(self.net(&name, at.outputs[0], next.inputs[0]));
            }
        }
        steps
    }

    /// Wires one net from `input` to all the `outputs`. Returns the difference in length between
    /// each path and the next.
    fn beamformer(&mut self, input: DraftEnd, outputs: &[DraftEnd]) -> Vec<Terms> {
        let sinks = outputs.iter().map(|&output| (output, None)).collect();
        let (net, _) = self.tree("beam", input, sinks);
        let step = |sink| Terms::difference((net, sink), (net, sink - 1));
        (1..outputs.len()).map(step).collect()
    }

    /// Wires each input to its output. Returns the difference in length between each path and the
    /// next.
    fn switch(&mut self, inputs: &[DraftEnd], outputs: &[DraftEnd]) -> Vec<Terms> {
        let mut paths = Vec::new();
        for (number, (&input, &output)) in (1..).zip(inputs.iter().zip(outputs)) {
            paths.push(self.net(&format!("path{number}"), input, output));
        }
        paths
            .windows(2)
            .map(|pair| Terms::difference(pair[1], pair[0]))
            .collect()
    }
}

/// The default ratio of splitter `number` in a device of this `kind`.
fn usual_ratio(kind: CompoundKind, number: usize) -> f64 {
    match kind {
        CompoundKind::CoupledRings | CompoundKind::RingsInSeries => RING_RATIO,
        CompoundKind::RingLoadedMzi if number == 1 => RING_RATIO,
        // The bus already carries the light of `number + 1` inputs. With this ratio, the new input
        // and each earlier input contribute equally.
        CompoundKind::Combiner => 1.0 / (number + 2) as f64,
        _ => 0.5,
    }
}

/// The terminal at which the net `out` starts, if a device of this `kind` has such a net.
fn exit(kind: CompoundKind, splitters: &[SplitterEnds]) -> Option<DraftEnd> {
    match kind {
        CompoundKind::Beamformer | CompoundKind::Switch => None,
        CompoundKind::Sagnac => Some(splitters[0].inputs[1]),
        CompoundKind::CoupledRings => Some(splitters[0].outputs[0]),
        _ => Some(splitters.last()?.outputs[0]),
    }
}
