//! Expands each device into splitters, nets, sums of lengths, and phases.
//!
//! Begin with `expand`, in this file, which also wires interferometers and rings. `compound` wires
//! the other types, and `lattice_phases` computes the phases of a lattice filter.
//!
//! This folder may import from the folders that `devices` imports from.

mod compound;
mod lattice_phases;

use std::f64::consts::PI;

use super::compound::GivenSize;
use super::draft::{DraftEnd, DraftNet, DraftSize, DraftSplitter, KeyPath, SchematicDraft, Terms};
use super::{Arms, Device, Mzi, Ring};
use crate::mesh::{CouplerName, Pin};
use crate::problem::ids::{PathId, Terminal};
use crate::problem::shifters::{PHASE_CURE, PHASES};
use crate::problem::types::{Length, MAX_LENGTH, RATIO_CURE};
use crate::support::error::{Error, Result};
use crate::support::text::thousands;

/// The maximum number of couplers in all of a problem's devices together. This limit stops a short
/// file from demanding a huge amount of memory.
const MAX_DEVICE_COUPLERS: usize = 20_000;
/// The maximum number of characters in a device's name. The name is limited because it is copied
/// into every net and splitter of the device.
const MAX_DEVICE_NAME: usize = 250;

/// Fails if a device's name is too long, or if the devices together have too many couplers.
pub(crate) fn check_size(devices: &[Device]) -> Result<()> {
    if let Some(index) = devices
        .iter()
        .position(|device| device.name().chars().count() > MAX_DEVICE_NAME)
    {
        let message = format!("it is over the limit of {MAX_DEVICE_NAME} characters; shorten it");
        return Err(KeyPath::new("devices", index).key("name").error(message));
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
pub(crate) fn expand(device: &Device, index: usize, draft: &mut SchematicDraft) -> Result<()> {
    let mut builder = Expander {
        draft,
        name: device.name(),
        index,
        place: KeyPath::new("devices", index),
    };
    match device {
        Device::Mzi(mzi) => builder.mzi(mzi),
        Device::Ring(ring) => builder.ring(ring),
        Device::Compound(compound) => builder.compound(compound),
    }
}

/// Adds the parts of one device to a draft.
struct Expander<'a> {
    draft: &'a mut SchematicDraft,
    /// The device's name, which is the prefix of the names of its parts.
    name: &'a str,
    /// The device's index in the problem.
    index: usize,
    place: KeyPath,
}

/// A splitter's terminals.
#[derive(Clone, Copy)]
struct SplitterEnds {
    inputs: [DraftEnd; 2],
    outputs: [DraftEnd; 2],
}

impl Expander<'_> {
    /// Adds a splitter. Output number `towards` gets the given `share` of the power that enters
    /// `in0`.
    fn splitter(
        &mut self,
        name: &str,
        at: CouplerName,
        place: KeyPath,
        share: f64,
        towards: usize,
    ) -> SplitterEnds {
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
            [0, 1, 2, 3].map(|number| DraftEnd::Terminal(Terminal { splitter, number }));
        SplitterEnds {
            inputs: [in0, in1],
            outputs: [out0, out1],
        }
    }

    /// Adds a splitter on the coupler `at`. `key` is the device's key that specifies this coupler,
    /// and is also used to name the splitter.
    fn keyed_splitter(
        &mut self,
        key: &'static str,
        at: CouplerName,
        share: f64,
        towards: usize,
    ) -> SplitterEnds {
        self.splitter(key, at, self.place.key(key), share, towards)
    }

    /// Adds a net with any number of sinks, and returns its first path.
    fn tree(
        &mut self,
        name: &str,
        source: DraftEnd,
        sinks: Vec<(DraftEnd, Option<Length>)>,
    ) -> PathId {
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

    /// Adds a net with one sink, and returns its path.
    fn net(&mut self, name: &str, source: DraftEnd, sink: DraftEnd) -> PathId {
        self.tree(name, source, vec![(sink, None)])
    }

    /// Requests a phase of `usual + offset` on `path`. `usual` is the phase that the device needs
    /// in order to work, and `offset` is the extra phase that the user asked for.
    fn tune(&mut self, path: PathId, usual: f64, offset: f64) -> Result<()> {
        if !PHASES.contains(&offset) {
            return Err(self.place.key("phase").error(PHASE_CURE));
        }
        self.draft.phases.push((path, usual + offset));
        Ok(())
    }

    fn pin(&self, pin: Pin, key: &'static str) -> DraftEnd {
        DraftEnd::Pin(pin, self.place.key(key))
    }

    /// Requires each of the `sums` to equal `size`. `key` is the name of the problem-file key that
    /// gives this size as a plain length.
    fn size(&mut self, size: GivenSize, key: &'static str, sums: Vec<Terms>) -> Result<()> {
        let place = self.place.key(match size {
            GivenSize::Length(_) => key,
            GivenSize::Target(target) => target.quantity.key(),
        });
        match size {
            GivenSize::Length(length) if length.abs() > MAX_LENGTH.into() => {
                Err(place.error(format!("keep lengths within {MAX_LENGTH}")))
            }
            GivenSize::Target(target) if !target.is_valid() => Err(place.error(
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

    /// Checks that the `ratio` under `key` lies between 0 and 1, and returns it.
    fn share(&self, ratio: f64, key: &'static str) -> Result<f64> {
        if !(0.0..=1.0).contains(&ratio) {
            return Err(self.place.key(key).error(RATIO_CURE));
        }
        Ok(ratio)
    }

    fn mzi(&mut self, mzi: &Mzi) -> Result<()> {
        let share = self.share(mzi.ratio, "ratio")?;
        let split = self.keyed_splitter("splitter", mzi.splitter, share, 0);
        let share = self.share(mzi.combiner_ratio, "combiner_ratio")?;
        let join = self.keyed_splitter("combiner", mzi.combiner, share, 0);
        self.net("in", self.pin(mzi.input, "input"), split.inputs[0]);
        let first = self.net("arm1", split.outputs[0], join.inputs[0]);
        let second = self.net("arm2", split.outputs[1], join.inputs[1]);
        self.net("out", join.outputs[0], self.pin(mzi.output, "output"));
        self.tune(second, PI, mzi.phase)?;
        let difference = match mzi.arms {
            Arms::Lengths(first_length, second_length) => {
                for (arm, length) in [(first, first_length), (second, second_length)] {
                    let size = GivenSize::Length(length.into());
                    self.size(size, "arms", vec![Terms::total(vec![arm])])?;
                }
                return Ok(());
            }
            Arms::Difference(more) => GivenSize::Length(more.into()),
            Arms::Shorter(less) => GivenSize::Length(-i64::from(less)),
            Arms::Target(target) => GivenSize::Target(target),
        };
        self.size(
            difference,
            "difference",
            vec![Terms::difference(second, first)],
        )
    }

    fn ring(&mut self, ring: &Ring) -> Result<()> {
        let share = self.share(ring.ratio, "ratio")?;
        let bus = self.keyed_splitter("coupler", ring.coupler, share, 1);
        self.net("in", self.pin(ring.input, "input"), bus.inputs[0]);
        let drop_coupler = self.drop_coupler(ring)?;
        let round_trip = match drop_coupler {
            Some(far) => vec![
                self.net("ring1", bus.outputs[1], far.inputs[1]),
                self.net("ring2", far.outputs[1], bus.inputs[1]),
            ],
            None => vec![self.net("ring", bus.outputs[1], bus.inputs[1])],
        };
        self.tune(round_trip[0], 0.0, ring.phase)?;
        self.net("out", bus.outputs[0], self.pin(ring.output, "output"));
        if let Some(far) = drop_coupler {
            self.drop_and_add(far, 0, ring.drop, ring.add);
        }
        let size = match ring.target {
            Some(target) => GivenSize::Target(target),
            None => GivenSize::Length(ring.length.into()),
        };
        self.size(size, "length", vec![Terms::total(round_trip)])
    }

    /// Adds the second splitter of an add-drop ring. Returns `None` if `ring` has no drop port.
    fn drop_coupler(&mut self, ring: &Ring) -> Result<Option<SplitterEnds>> {
        if ring.drop.is_some() {
            let at = ring.drop_coupler.unwrap_or(CouplerName::ANY);
            let share = self.share(ring.drop_ratio.unwrap_or(ring.ratio), "drop_ratio")?;
            Ok(Some(self.keyed_splitter("drop_coupler", at, share, 1)))
        } else if ring.add.is_some() || ring.drop_coupler.is_some() || ring.drop_ratio.is_some() {
            let message = "add, drop_coupler and drop_ratio need a drop port; add the key \"drop\"";
            Err(self.place.key("drop").error(message))
        } else {
            Ok(None)
        }
    }

    /// Adds the `drop` and `add` nets, each only if its pin is given. Both nets attach to the
    /// splitter `at`. `side` is the index of the output for `drop`, and of the input for `add`.
    fn drop_and_add(&mut self, at: SplitterEnds, side: usize, drop: Option<Pin>, add: Option<Pin>) {
        if let Some(drop) = drop {
            self.net("drop", at.outputs[side], self.pin(drop, "drop"));
        }
        if let Some(add) = add {
            self.net("add", self.pin(add, "add"), at.inputs[side]);
        }
    }
}
