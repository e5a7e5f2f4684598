//! Each device as splitters, nets, sums of lengths and phases.

use std::f64::consts::{FRAC_PI_2, PI};

use super::compound::{Compound, Kind, Size};
use super::draft::{Draft, DraftNet, DraftSize, DraftSplitter, End, Place, Terms};
use super::lattice_phases::lattice_phases;
use super::{Arms, Device, Mzi, Ring};
use crate::error::{Error, Result};
use crate::mesh::{CouplerName, Pin};
use crate::problem::instance::schematic::{PathId, Terminal};
use crate::problem::shifters::{PHASE_CURE, PHASES};
use crate::problem::types::{Length, MAX_LENGTH};
use crate::text::thousands;

const RING_RATIO: f64 = 0.2;
/// Over all the devices of a problem.
const MAX_DEVICE_COUPLERS: usize = 20_000;
/// Every net and splitter of a device repeats its name.
const MAX_DEVICE_NAME: usize = 250;

/// Refuses devices that would spell out to too much.
pub(crate) fn check_size(devices: &[Device]) -> Result<()> {
    if let Some(index) = devices
        .iter()
        .position(|device| device.name().chars().count() > MAX_DEVICE_NAME)
    {
        let message = format!("it is over the limit of {MAX_DEVICE_NAME} characters; shorten it");
        return Err(Place::new("devices", index).key("name").error(message));
    }
    let couplers = |device: &Device| match device {
        Device::Mzi(_) => 2,
        Device::Ring(ring) => 1 + usize::from(ring.drop.is_some()),
        Device::Compound(compound) => compound.splitter_count(),
    };
    let total = devices.iter().map(couplers).fold(0, usize::saturating_add);
    if total > MAX_DEVICE_COUPLERS {
        let [total, limit] = [total, MAX_DEVICE_COUPLERS].map(|count| thousands(count as u64));
        let message = format!("they spell out to {total} couplers, over the limit of {limit}");
        return Err(
            Error::new(format!("{message}; use fewer devices, stages or rings")).at("devices"),
        );
    }
    Ok(())
}

/// Adds device number `index` to `draft`.
pub(crate) fn expand(device: &Device, index: usize, draft: &mut Draft) -> Result<()> {
    let mut builder = Builder {
        draft,
        name: device.name(),
        index,
        place: Place::new("devices", index),
    };
    match device {
        Device::Mzi(mzi) => builder.mzi(mzi),
        Device::Ring(ring) => builder.ring(ring),
        Device::Compound(compound) => builder.compound(compound),
    }
}

struct Builder<'a> {
    draft: &'a mut Draft,
    name: &'a str,
    index: usize,
    place: Place,
}

/// A splitter's terminals.
#[derive(Clone, Copy)]
struct Splitter {
    inputs: [End; 2],
    outputs: [End; 2],
}

impl Builder<'_> {
    /// `share` of the power goes from `in0` to the output of the number `towards`.
    fn splitter(
        &mut self,
        name: &str,
        at: CouplerName,
        place: Place,
        share: f64,
        towards: usize,
    ) -> Splitter {
        let splitter = self.draft.splitters.len();
        let mut shares = [1.0 - share; 2];
        shares[towards] = share;
        self.draft.splitters.push(DraftSplitter {
            name: format!("{}.{name}", self.name),
            place,
            at,
            shares,
        });
        let [in0, in1, out0, out1] =
            [0, 1, 2, 3].map(|number| End::Terminal(Terminal { splitter, number }));
        Splitter {
            inputs: [in0, in1],
            outputs: [out0, out1],
        }
    }

    fn tree(&mut self, name: &str, source: End, sinks: Vec<(End, Option<Length>)>) -> PathId {
        let name = format!("{}.{name}", self.name);
        self.draft.nets.push(DraftNet {
            name,
            place: self.place,
            source,
            sinks,
            device: Some(self.index),
        });
        (self.draft.nets.len() - 1, 0)
    }

    fn net(&mut self, name: &str, source: End, sink: End) -> PathId {
        self.tree(name, source, vec![(sink, None)])
    }

    /// Gives `path` the phase that makes the device work, and the `offset` that tunes it.
    fn tune(&mut self, path: PathId, usual: f64, offset: f64) -> Result<()> {
        if !PHASES.contains(&offset) {
            return Err(self.place.key("phase").error(PHASE_CURE));
        }
        self.draft.phases.push((path, usual + offset));
        Ok(())
    }

    fn pin(&self, pin: Pin, key: &'static str) -> End {
        End::Pin(pin, self.place.key(key))
    }

    fn size(&mut self, size: Size, key: &'static str, sums: Vec<Terms>) -> Result<()> {
        let place = self.place.key(if let Size::Target(target) = size {
            target.quantity.key()
        } else {
            key
        });
        match size {
            Size::Length(length) if length.abs() > MAX_LENGTH.into() => {
                Err(place.error(format!("keep lengths within {MAX_LENGTH}")))
            }
            Size::Target(target) if !target.is_valid() => {
                Err(place
                    .error("write a finite value, above 0 for a range, and a tolerance below 1"))
            }
            _ => {
                self.draft.sizes.push(DraftSize {
                    device: self.index,
                    place,
                    size,
                    sums,
                });
                Ok(())
            }
        }
    }

    fn share(&self, ratio: f64, key: &'static str) -> Result<f64> {
        let message = "a ratio is a share of the power; write a number from 0 to 1";
        (0.0..=1.0)
            .contains(&ratio)
            .then_some(ratio)
            .ok_or_else(|| self.place.key(key).error(message))
    }

    fn mzi(&mut self, mzi: &Mzi) -> Result<()> {
        let split = self.splitter(
            "splitter",
            mzi.splitter,
            self.place.key("splitter"),
            self.share(mzi.ratio, "ratio")?,
            0,
        );
        let share = self.share(mzi.combiner_ratio, "combiner_ratio")?;
        let join = self.splitter(
            "combiner",
            mzi.combiner,
            self.place.key("combiner"),
            share,
            0,
        );
        self.net("in", self.pin(mzi.input, "input"), split.inputs[0]);
        let [first, second] =
            [0, 1].map(|arm| self.net(["arm1", "arm2"][arm], split.outputs[arm], join.inputs[arm]));
        self.net("out", join.outputs[0], self.pin(mzi.output, "output"));
        self.tune(second, PI, mzi.phase)?;
        let difference = match mzi.arms {
            Arms::Lengths(a, b) => {
                self.size(Size::Length(a.into()), "arms", vec![[vec![first], vec![]]])?;
                return self.size(Size::Length(b.into()), "arms", vec![[vec![second], vec![]]]);
            }
            Arms::Difference(more) => Size::Length(more.into()),
            Arms::Shorter(less) => Size::Length(-i64::from(less)),
            Arms::Target(target) => Size::Target(target),
        };
        self.size(difference, "difference", vec![[vec![second], vec![first]]])
    }

    fn ring(&mut self, ring: &Ring) -> Result<()> {
        let bus = self.splitter(
            "coupler",
            ring.coupler,
            self.place.key("coupler"),
            self.share(ring.ratio, "ratio")?,
            1,
        );
        self.net("in", self.pin(ring.input, "input"), bus.inputs[0]);
        let mut round_trip = Vec::new();
        let mut drop_coupler = None;
        if ring.drop.is_some() {
            let at = ring.drop_coupler.unwrap_or(CouplerName::ANY);
            let share = ring.drop_ratio.unwrap_or(ring.ratio);
            let far = *drop_coupler.insert(self.splitter(
                "drop_coupler",
                at,
                self.place.key("drop_coupler"),
                self.share(share, "drop_ratio")?,
                1,
            ));
            round_trip.push(self.net("ring1", bus.outputs[1], far.inputs[1]));
            round_trip.push(self.net("ring2", far.outputs[1], bus.inputs[1]));
        } else if ring.add.is_some() || ring.drop_coupler.is_some() || ring.drop_ratio.is_some() {
            return Err(self
                .place
                .key("drop")
                .error("add, drop_coupler and drop_ratio need a drop port; add the key \"drop\""));
        } else {
            round_trip.push(self.net("ring", bus.outputs[1], bus.inputs[1]));
        }
        self.tune(round_trip[0], 0.0, ring.phase)?;
        self.net("out", bus.outputs[0], self.pin(ring.output, "output"));
        if let Some(far) = drop_coupler {
            self.drop_and_add(far, 0, ring.drop, ring.add);
        }
        self.size(
            ring.target
                .map_or(Size::Length(ring.length.into()), Size::Target),
            "length",
            vec![[round_trip, vec![]]],
        )
    }

    fn drop_and_add(&mut self, at: Splitter, side: usize, drop: Option<Pin>, add: Option<Pin>) {
        drop.into_iter()
            .for_each(|drop| _ = self.net("drop", at.outputs[side], self.pin(drop, "drop")));
        add.into_iter()
            .for_each(|add| _ = self.net("add", self.pin(add, "add"), at.inputs[side]));
    }

    fn compound(&mut self, device: &Compound) -> Result<()> {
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
