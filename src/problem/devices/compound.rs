//! The devices beyond one interferometer and one ring. They share one set of keys.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::target::{Target, Tolerance};
use crate::mesh::{CouplerName, Pin};
use crate::support::input::keywords;

/// A filter, a mirror, a beamformer, a combiner or a switch. Read one with
/// [`Device::from_json`](crate::Device::from_json).
#[derive(Debug, Clone, PartialEq)]
pub struct Compound {
    pub(crate) kind: Kind,
    pub(crate) name: String,
    pub(crate) inputs: Vec<Pin>,
    pub(crate) outputs: Vec<Pin>,
    pub(crate) drop: Option<Pin>,
    pub(crate) add: Option<Pin>,
    /// The number of stages or rings.
    pub(crate) count: usize,
    /// One for each of those, or one for all, or none.
    pub(crate) sizes: Vec<Size>,
    /// Its `match`, if that is given: how far apart the sizes may be that share one target.
    pub(crate) matching: Option<Tolerance>,
    /// What a ring-loaded interferometer's second arm has more.
    pub(crate) difference: i32,
    /// What is added to the usual phase: one for each stage or ring, or one for all, or none.
    pub(crate) phases: Vec<f64>,
    /// The same for a ring-loaded interferometer's second arm.
    pub(crate) arm_phase: f64,
    /// One for each splitter, or one if all are the same, or none.
    pub(crate) ratios: Vec<f64>,
    /// One for each splitter, or none.
    pub(crate) couplers: Vec<CouplerName>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Lattice,
    CoupledRings,
    RingsInSeries,
    RingLoadedMzi,
    Sagnac,
    Beamformer,
    Combiner,
    Switch,
}

/// A length, or a difference of lengths.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Size {
    Length(i64),
    Target(Target),
}

impl Kind {
    /// What a size is called when it is given as a length.
    pub(crate) fn size_key(self) -> &'static str {
        match self {
            Self::Lattice => "difference",
            Self::Beamformer | Self::Combiner | Self::Switch => "step",
            _ => "length",
        }
    }

    /// Whether one target can stand for several rings, stages or steps of it.
    pub(crate) fn has_several_sizes(self) -> bool {
        !matches!(self, Self::RingLoadedMzi | Self::Sagnac)
    }

    /// What `count` is called, if it has one.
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

impl Compound {
    /// The ratio of the splitter of that `number`, if it is given.
    pub(crate) fn ratio(&self, number: usize) -> Option<f64> {
        self.ratios.get(number).or(self.ratios.first()).copied()
    }

    /// What is added to the phase of the stage or the ring of that `index`.
    pub(crate) fn phase(&self, index: usize) -> f64 {
        let phase = self.phases.get(index).or(self.phases.first());
        phase.copied().unwrap_or(0.0)
    }

    pub(crate) fn splitter_count(&self) -> usize {
        match self.kind {
            Kind::Lattice => self.count + 1,
            Kind::CoupledRings => self.count + usize::from(self.drop.is_some()),
            Kind::RingsInSeries => self.count,
            Kind::RingLoadedMzi => 3,
            Kind::Sagnac => 1,
            Kind::Combiner => self.inputs.len() - 1,
            Kind::Beamformer | Kind::Switch => 0,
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
                [pin] if !key.ends_with('s') => map.serialize_entry(key, pin)?,
                _ => map.serialize_entry(key, pins)?,
            }
        }
        kind.count_key()
            .iter()
            .try_for_each(|key| map.serialize_entry(key, &self.count))?;
        let values = self.sizes.iter().map(|size| match *size {
            Size::Length(length) => serde_json::Value::from(length),
            Size::Target(target) => target.value.into(),
        });
        match self.sizes.first() {
            None => {}
            Some(Size::Length(_)) => {
                map.serialize_entry(kind.size_key(), &Vec::from_iter(values))?
            }
            Some(Size::Target(target)) => {
                map.serialize_entry(target.quantity.key(), &Vec::from_iter(values))?;
                target.write_tolerance(&mut map)?;
                if let Some(matching) = self.matching {
                    matching.write("match", target.quantity, &mut map)?;
                }
            }
        }
        if kind == Kind::RingLoadedMzi {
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
        (!ratios.is_empty())
            .then(|| map.serialize_entry("ratios", &ratios))
            .transpose()?;
        (!self.couplers.is_empty())
            .then(|| map.serialize_entry("couplers", &self.couplers))
            .transpose()?;
        map.end()
    }
}

pub(crate) const KINDS: [(&str, Kind); 8] = [
    ("lattice-filter", Kind::Lattice),
    ("coupled-rings", Kind::CoupledRings),
    ("rings-in-series", Kind::RingsInSeries),
    ("ring-loaded-mzi", Kind::RingLoadedMzi),
    ("sagnac", Kind::Sagnac),
    ("beamformer", Kind::Beamformer),
    ("combiner", Kind::Combiner),
    ("switch", Kind::Switch),
];

keywords!(Kind, "device type", KINDS);
