//! Each device as splitters, nets, sums of lengths and phases.
//!
//! May use: what `devices` may use.

mod compound;
mod lattice_phases;

use std::f64::consts::PI;

use super::compound::Size;
use super::draft::{Draft, DraftNet, DraftSize, DraftSplitter, End, Place, Terms};
use super::{Arms, Device, Mzi, Ring};
use crate::mesh::{CouplerName, Pin};
use crate::problem::instance::schematic::{PathId, Terminal};
use crate::problem::shifters::{PHASE_CURE, PHASES};
use crate::problem::types::{Length, MAX_LENGTH};
use crate::support::error::{Error, Result};
use crate::support::text::thousands;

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
            Size::Target(target) if !target.is_valid() => Err(place.error(
                "write a finite value, above 0 for a range, and a tolerance below all of it",
            )),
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
}
