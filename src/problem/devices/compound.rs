//! The device types other than `Mzi` and `Ring`. These types share most of their keys, so a single
//! struct represents all of them.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::target::{Target, Tolerance};
use crate::mesh::{CouplerName, Pin};
use crate::support::input::keywords;

/// A filter, a mirror, a beamformer, a combiner or a switch. To create a `Compound`, use
/// [`Device::from_json`](crate::Device::from_json).
#[derive(Debug, Clone, PartialEq)]
pub struct Compound {
    pub(crate) kind: CompoundKind,
    pub(crate) name: String,
    pub(crate) inputs: Vec<Pin>,
    pub(crate) outputs: Vec<Pin>,
    pub(crate) drop: Option<Pin>,
    pub(crate) add: Option<Pin>,
    /// The number of stages or rings.
    pub(crate) count: usize,
    /// The sizes: one for each stage or ring, or a single size for all of them. The list may be
    /// empty.
    pub(crate) sizes: Vec<GivenSize>,
    /// The device's `match`, if given: the greatest difference allowed between sizes that share one
    /// target.
    pub(crate) matching: Option<Tolerance>,
    /// In a ring-loaded interferometer, the length of the second arm minus the length of the first.
    pub(crate) difference: i32,
    /// The extra phases in radians: one for each stage or ring, or a single phase for all of them.
    /// The list may be empty.
    pub(crate) phases: Vec<f64>,
    /// The extra phase on the second arm of a ring-loaded interferometer, in radians.
    pub(crate) arm_phase: f64,
    /// The ratio of each splitter, or a single ratio for all splitters. An empty list selects the
    /// defaults.
    pub(crate) ratios: Vec<f64>,
    /// The coupler of each splitter. The list is empty if the router picks them all.
    pub(crate) couplers: Vec<CouplerName>,
}

/// The type of a compound device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CompoundKind {
    Lattice,
    CoupledRings,
    RingsInSeries,
    RingLoadedMzi,
    Sagnac,
    Beamformer,
    Combiner,
    Switch,
}

/// A length or a difference of lengths, as the problem gives it: either as a plain number or in
/// physical units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum GivenSize {
    Length(i64),
    Target(Target),
}

impl CompoundKind {
    /// The key under which a file gives the size as a plain length.
    pub(crate) fn size_key(self) -> &'static str {
        match self {
            Self::Lattice => "difference",
            Self::Beamformer | Self::Combiner | Self::Switch => "step",
            _ => "length",
        }
    }

    /// Returns whether a device of this kind can have several sizes that share one target, such as
    /// the lengths of several rings.
    pub(crate) fn has_several_sizes(self) -> bool {
        !matches!(self, Self::RingLoadedMzi | Self::Sagnac)
    }

    /// The key for the number of stages or rings, if this kind of device has one.
    pub(crate) fn count_key(self) -> Option<&'static str> {
        match self {
            Self::Lattice => Some("stages"),
            Self::CoupledRings | Self::RingsInSeries => Some("rings"),
            _ => None,
        }
    }

    pub(crate) fn input_key(self) -> &'static str {
        if matches!(self, Self::Combiner | Self::Switch) {
            "inputs"
        } else {
            "input"
        }
    }

    pub(crate) fn output_key(self) -> &'static str {
        if matches!(self, Self::Beamformer | Self::Switch) {
            "outputs"
        } else {
            "output"
        }
    }
}

/// Returns whether `key` takes a list of pins, like `inputs`, instead of a single pin.
pub(crate) fn holds_list(key: &str) -> bool {
    key.ends_with('s')
}

impl Compound {
    /// The ratio of splitter `number`, if the problem gives one.
    pub(crate) fn ratio(&self, number: usize) -> Option<f64> {
        self.ratios.get(number).or(self.ratios.first()).copied()
    }

    /// The extra phase of stage or ring `index`, in radians.
    pub(crate) fn phase(&self, index: usize) -> f64 {
        let phase = self.phases.get(index).or(self.phases.first());
        phase.copied().unwrap_or(0.0)
    }

    pub(crate) fn splitter_count(&self) -> usize {
        match self.kind {
            CompoundKind::Lattice => self.count + 1,
            CompoundKind::CoupledRings => self.count + usize::from(self.drop.is_some()),
            CompoundKind::RingsInSeries => self.count,
            CompoundKind::RingLoadedMzi => 3,
            CompoundKind::Sagnac => 1,
            CompoundKind::Combiner => self.inputs.len() - 1,
            CompoundKind::Beamformer | CompoundKind::Switch => 0,
        }
    }
}

impl Serialize for Compound {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let kind = self.kind;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("type", &kind.to_string())?;
        map.serialize_entry("name", &self.name)?;
        for (key, pins) in [
            (kind.input_key(), &self.inputs[..]),
            (kind.output_key(), &self.outputs),
            ("drop", self.drop.as_slice()),
            ("add", self.add.as_slice()),
        ] {
            match pins {
                [] => {}
                [pin] if !holds_list(key) => map.serialize_entry(key, pin)?,
                _ => map.serialize_entry(key, pins)?,
            }
        }
        if let Some(key) = kind.count_key() {
            map.serialize_entry(key, &self.count)?;
        }
        let values = self.sizes.iter().map(|size| match *size {
            GivenSize::Length(length) => serde_json::Value::from(length),
            GivenSize::Target(target) => target.value.into(),
        });
        match self.sizes.first() {
            None => {}
            Some(GivenSize::Length(_)) => {
                map.serialize_entry(kind.size_key(), &Vec::from_iter(values))?
            }
            Some(GivenSize::Target(target)) => {
                map.serialize_entry(target.quantity.key(), &Vec::from_iter(values))?;
                target.write_tolerance(&mut map)?;
                if let Some(matching) = self.matching {
                    matching.write("match", target.quantity, &mut map)?;
                }
            }
        }
        if kind == CompoundKind::RingLoadedMzi {
            map.serialize_entry("difference", &self.difference)?;
        }
        if !self.phases.is_empty() {
            map.serialize_entry("phase", &self.phases)?;
        }
        if self.arm_phase != 0.0 {
            map.serialize_entry("arm_phase", &self.arm_phase)?;
        }
        let ratios: Vec<_> = (0..self.splitter_count())
            .map_while(|number| self.ratio(number))
            .collect();
        if !ratios.is_empty() {
            map.serialize_entry("ratios", &ratios)?;
        }
        if !self.couplers.is_empty() {
            map.serialize_entry("couplers", &self.couplers)?;
        }
        map.end()
    }
}

pub(crate) const KINDS: [(&str, CompoundKind); 8] = [
    ("lattice-filter", CompoundKind::Lattice),
    ("coupled-rings", CompoundKind::CoupledRings),
    ("rings-in-series", CompoundKind::RingsInSeries),
    ("ring-loaded-mzi", CompoundKind::RingLoadedMzi),
    ("sagnac", CompoundKind::Sagnac),
    ("beamformer", CompoundKind::Beamformer),
    ("combiner", CompoundKind::Combiner),
    ("switch", CompoundKind::Switch),
];

keywords!(CompoundKind, "device type", KINDS);
