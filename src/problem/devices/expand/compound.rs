//! The devices of many couplers.

use std::f64::consts::FRAC_PI_2;

use super::lattice_phases::lattice_phases;
use super::{Builder, Splitter};
use crate::mesh::{CouplerName, Pin};
use crate::problem::devices::compound::{Compound, Kind};
use crate::problem::devices::draft::{End, Terms};
use crate::support::error::Result;

const RING_RATIO: f64 = 0.2;

impl Builder<'_> {
    pub(super) fn compound(&mut self, device: &Compound) -> Result<()> {
        let kind = device.kind;
        let place = self.place;
        let pins = |pins: &[Pin], key: &'static str| {
            let place_of = |item| {
                if key.ends_with('s') {
                    place.key(key).item(item)
                } else {
                    place.key(key)
                }
            };
            pins.iter()
                .enumerate()
                .map(|(item, &pin)| End::Pin(pin, place_of(item)))
                .collect::<Vec<_>>()
        };
        let inputs = pins(&device.inputs, kind.input_key());
        let outputs = pins(&device.outputs, kind.output_key());
        let splitter = |number: usize| {
            let usual = match kind {
                Kind::CoupledRings | Kind::RingsInSeries => RING_RATIO,
                Kind::RingLoadedMzi if number == 1 => RING_RATIO,
                // The new input joins all before it, and each is to count alike.
                Kind::Combiner => 1.0 / (number + 2) as f64,
                _ => 0.5,
            };
            let at = device.couplers.get(number).copied();
            let ratio = device.ratio(number);
            let name = format!("coupler{}", number + 1);
            self.splitter(
                &name,
                at.unwrap_or(CouplerName::ANY),
                place.key("couplers").item(number),
                ratio.unwrap_or(usual),
                1,
            )
        };
        let all: Vec<_> = (0..device.splitter_count()).map(splitter).collect();
        if !matches!(kind, Kind::Beamformer | Kind::Combiner | Kind::Switch) {
            self.net("in", inputs[0], all[0].inputs[0]);
        }
        let (sums, last_exit) = match kind {
            Kind::Lattice => (self.stages(&all), Some(all[all.len() - 1].outputs[0])),
            Kind::CoupledRings => (self.coupled_rings(&all, device), Some(all[0].outputs[0])),
            Kind::RingsInSeries => (
                self.rings_in_series(&all),
                Some(all[all.len() - 1].outputs[0]),
            ),
            Kind::RingLoadedMzi => (self.ring_loaded(&all, device), Some(all[2].outputs[0])),
            Kind::Sagnac => (
                vec![[
                    vec![self.net("loop", all[0].outputs[0], all[0].outputs[1])],
                    vec![],
                ]],
                Some(all[0].inputs[1]),
            ),
            Kind::Combiner => (
                self.combiner(&all, &inputs),
                Some(all[all.len() - 1].outputs[0]),
            ),
            Kind::Beamformer => {
                let (net, _) = self.tree(
                    "beam",
                    inputs[0],
                    outputs.iter().map(|&output| (output, None)).collect(),
                );
                (
                    (1..outputs.len())
                        .map(|sink| [vec![(net, sink)], vec![(net, sink - 1)]])
                        .collect(),
                    None,
                )
            }
            Kind::Switch => {
                let path =
                    |(number, (&input, &output))| self.net(&format!("path{number}"), input, output);
                let paths: Vec<_> = (1..).zip(inputs.iter().zip(&outputs)).map(path).collect();
                (
                    paths
                        .windows(2)
                        .map(|pair| [vec![pair[1]], vec![pair[0]]])
                        .collect(),
                    None,
                )
            }
        };
        self.tune_compound(device, &sums)?;
        last_exit
            .zip(outputs.first())
            .into_iter()
            .for_each(|(exit, &output)| _ = self.net("out", exit, output));
        match device.sizes[..] {
            [size] => self.size(size, kind.size_key(), sums),
            _ => device
                .sizes
                .iter()
                .zip(sums)
                .try_for_each(|(&size, sum)| self.size(size, kind.size_key(), vec![sum])),
        }
    }

    /// The first path that each of the device's `sums` adds is the one to tune.
    fn tune_compound(&mut self, device: &Compound, sums: &[Terms]) -> Result<()> {
        let is_stepped = matches!(device.kind, Kind::Beamformer | Kind::Combiner);
        if is_stepped {
            self.tune(sums[0][1][0], 0.0, 0.0)?;
        }
        let mut of_stages = Vec::new();
        if device.kind == Kind::Lattice {
            let splitters = &self.draft.splitters[self.draft.splitters.len() - sums.len() - 1..];
            of_stages = lattice_phases(&Vec::from_iter(splitters.iter().map(|it| it.shares[1])));
        }
        for (index, [added, _]) in sums.iter().enumerate() {
            let offset = device.phase(index);
            // Each input or output is a step further on than the one before.
            let earlier_steps = if is_stepped {
                index as f64 * offset
            } else {
                0.0
            };
            let usual = match device.kind {
                Kind::Sagnac | Kind::Switch => continue,
                Kind::Lattice => of_stages[index],
                // It crosses the coupler that the others pass in bar.
                Kind::Combiner => -FRAC_PI_2,
                _ => 0.0,
            };
            self.tune(added[0], usual + earlier_steps, offset)?;
        }
        Ok(())
    }

    fn stages(&mut self, splitters: &[Splitter]) -> Vec<Terms> {
        let stage = |(number, pair): (usize, &[Splitter])| {
            let arm = |side| {
                vec![self.net(
                    &format!("stage{number}.arm{}", side + 1),
                    pair[0].outputs[side],
                    pair[1].inputs[side],
                )]
            };
            let [first, second] = [0, 1].map(arm);
            [second, first]
        };
        (1..).zip(splitters.windows(2)).map(stage).collect()
    }

    /// Each ring lies on side 1 of the coupler before it, and on side 0 of the one after.
    fn coupled_rings(&mut self, splitters: &[Splitter], device: &Compound) -> Vec<Terms> {
        let ring = |index: usize| {
            let near = splitters[index];
            let name = format!("ring{}", index + 1);
            let Some(far) = splitters.get(index + 1) else {
                return [
                    vec![self.net(&name, near.outputs[1], near.inputs[1])],
                    vec![],
                ];
            };
            let there = self.net(&format!("{name}a"), near.outputs[1], far.inputs[0]);
            [
                vec![
                    there,
                    self.net(&format!("{name}b"), far.outputs[0], near.inputs[1]),
                ],
                vec![],
            ]
        };
        let rings = (0..device.count).map(ring).collect();
        self.drop_and_add(splitters[splitters.len() - 1], 1, device.drop, device.add);
        rings
    }

    fn rings_in_series(&mut self, splitters: &[Splitter]) -> Vec<Terms> {
        let ring = |(index, at): (usize, &Splitter)| {
            if let Some(next) = splitters.get(index + 1) {
                self.net(&format!("bus{}", index + 1), at.outputs[0], next.inputs[0]);
            }
            [
                vec![self.net(&format!("ring{}", index + 1), at.outputs[1], at.inputs[1])],
                vec![],
            ]
        };
        splitters.iter().enumerate().map(ring).collect()
    }

    /// The ring lies on the first arm. On resonance it adds π there, so the second arm needs none.
    fn ring_loaded(&mut self, splitters: &[Splitter], device: &Compound) -> Vec<Terms> {
        let &[split, ring, join] = splitters else {
            return Vec::new();
        };
        let first = vec![
            self.net("arm1a", split.outputs[0], ring.inputs[0]),
            self.net("arm1b", ring.outputs[0], join.inputs[0]),
        ];
        let second = vec![self.net("arm2", split.outputs[1], join.inputs[1])];
        self.draft.phases.push((second[0], device.arm_phase));
        self.draft
            .differences
            .push((self.index, [second, first], device.difference));
        vec![[
            vec![self.net("ring", ring.outputs[1], ring.inputs[1])],
            vec![],
        ]]
    }

    /// A bus that each input joins in turn.
    /// A step compares two inputs up to the coupler where they meet.
    fn combiner(&mut self, splitters: &[Splitter], inputs: &[End]) -> Vec<Terms> {
        let mut earlier = vec![self.net("in1", inputs[0], splitters[0].inputs[0])];
        let join = |(index, at): (usize, &Splitter)| {
            let own = self.net(&format!("in{}", index + 2), inputs[index + 1], at.inputs[1]);
            let bus = splitters
                .get(index + 1)
                .map(|next| self.net(&format!("bus{}", index + 1), at.outputs[0], next.inputs[0]));
            [
                vec![own],
                std::mem::replace(&mut earlier, [own].into_iter().chain(bus).collect()),
            ]
        };
        splitters.iter().enumerate().map(join).collect()
    }
}
