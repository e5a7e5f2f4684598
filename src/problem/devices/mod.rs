//! Devices: shorthand for splitters, nets and relations.
//!
//! Begin with `Device`, in this file. `compound` has the types other than `Mzi` and `Ring`.
//! `target` and `matching` handle sizes in physical units. `expand` adds each device's splitters
//! and nets to a `draft`. `feeds` then connects the devices that pass light to each other.
//!
//! This folder may import from the folders that `problem` imports from.

pub(super) mod compound;
pub(super) mod draft;
pub(super) mod expand;
pub(super) mod feeds;
pub(super) mod matching;
pub(super) mod target;

use std::fmt;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use self::compound::{Compound, CompoundKind};
use self::target::{Target, Tolerance};
use crate::mesh::{CouplerName, Pin};

/// A circuit that a problem specifies by its type and size. A device stands for a few splitters and
/// nets. The nets are called `NAME.in`, `NAME.out` and so on.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Device {
    /// A Mach–Zehnder interferometer.
    Mzi(Mzi),
    /// A ring resonator.
    Ring(Ring),
    /// A filter, a mirror, a beamformer, a combiner or a switch.
    #[serde(untagged)]
    Compound(Compound),
}

impl Device {
    /// The device's name, which is the prefix of the names of its nets and splitters.
    pub fn name(&self) -> &str {
        match self {
            Self::Mzi(Mzi { name, .. })
            | Self::Ring(Ring { name, .. })
            | Self::Compound(Compound { name, .. }) => name,
        }
    }

    pub(crate) fn size_kind(&self) -> SizeKind {
        match self {
            Self::Mzi(mzi) if matches!(mzi.arms, Arms::Lengths(..)) => SizeKind::Arm,
            Self::Mzi(_) => SizeKind::ArmDifference,
            Self::Ring(_) => SizeKind::RoundTrip,
            Self::Compound(compound) => match compound.kind {
                CompoundKind::Lattice => SizeKind::ArmDifference,
                CompoundKind::CoupledRings
                | CompoundKind::RingsInSeries
                | CompoundKind::RingLoadedMzi => SizeKind::RoundTrip,
                CompoundKind::Sagnac => SizeKind::Loop,
                CompoundKind::Beamformer | CompoundKind::Combiner | CompoundKind::Switch => {
                    SizeKind::Step
                }
            },
        }
    }

    /// The device's `match`, if the problem gives one.
    pub(crate) fn matching(&self) -> Option<Tolerance> {
        match self {
            Self::Compound(compound) => compound.matching,
            Self::Mzi(_) | Self::Ring(_) => None,
        }
    }

    /// The pins at which light enters or leaves the device.
    pub(crate) fn pins_mut(&mut self) -> Vec<&mut Pin> {
        match self {
            Self::Mzi(Mzi { input, output, .. }) => vec![input, output],
            Self::Ring(Ring {
                input,
                output,
                drop,
                add,
                ..
            }) => [input, output].into_iter().chain(drop).chain(add).collect(),
            Self::Compound(Compound {
                inputs,
                outputs,
                drop,
                add,
                ..
            }) => inputs
                .iter_mut()
                .chain(outputs)
                .chain(drop)
                .chain(add)
                .collect(),
        }
    }
}

/// What the size of a device measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SizeKind {
    Arm,
    ArmDifference,
    RoundTrip,
    /// The loop of a mirror. Light travels around it once.
    Loop,
    /// The difference in length from one input, output or path to the next.
    Step,
}

impl SizeKind {
    /// Whether a size of this kind sets the free spectral range of a filter.
    #[cfg(feature = "cli")]
    pub(crate) fn sets_spectral_range(self) -> bool {
        matches!(self, Self::ArmDifference | Self::RoundTrip)
    }

    /// The indefinite article that goes before this kind's name in a message.
    pub(crate) fn article(self) -> &'static str {
        match self {
            Self::Arm | Self::ArmDifference => "an",
            Self::RoundTrip | Self::Loop | Self::Step => "a",
        }
    }
}

impl fmt::Display for SizeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Arm => "arm",
            Self::ArmDifference => "arm difference",
            Self::RoundTrip => "round trip",
            Self::Loop => "loop",
            Self::Step => "step",
        })
    }
}

/// A Mach–Zehnder interferometer. Its nets are named `in`, `arm1`, `arm2` and `out`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mzi {
    /// The device's name, which is the prefix of the names of its nets.
    pub name: String,
    /// The pin at which light enters the device.
    pub input: Pin,
    /// The pin at which light leaves the device.
    pub output: Pin,
    /// The coupler that splits the light into the two arms, or [`CouplerName::ANY`].
    pub splitter: CouplerName,
    /// The coupler at which the arms meet, or [`CouplerName::ANY`].
    pub combiner: CouplerName,
    /// The lengths of the arms.
    #[serde(flatten)]
    pub arms: Arms,
    /// The share of the power that goes into `arm1`. The default is 0.5.
    pub ratio: f64,
    /// The share of the power in `arm1` that goes to the output. The default is 0.5.
    pub combiner_ratio: f64,
    /// An extra phase on `arm2`, in radians. With 0, the output gets the most power at the centre
    /// frequency.
    #[serde(skip_serializing_if = "is_zero")]
    pub phase: f64,
}

fn is_zero(phase: &f64) -> bool {
    *phase == 0.0
}

/// The lengths of an interferometer's arms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arms {
    /// The lengths of `arm1` and of `arm2`.
    Lengths(u32, u32),
    /// The length of `arm2` minus the length of `arm1`. The router makes both arms as short as it
    /// can.
    Difference(u32),
    /// How much shorter `arm2` is than `arm1`.
    Shorter(u32),
    /// How much longer `arm2` is than `arm1`, in physical units.
    Target(Target),
}

impl Serialize for Arms {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Lengths(first, second) => serializer.collect_map([("arms", [first, second])]),
            Self::Difference(more) => serializer.collect_map([("difference", more)]),
            Self::Shorter(less) => serializer.collect_map([("difference", -i64::from(less))]),
            Self::Target(target) => target.serialize(serializer),
        }
    }
}

/// A ring resonator. Its nets are named `in`, `ring` and `out`. If it has a drop port, its nets are
/// named `in`, `ring1`, `ring2`, `out` and `drop`. An add port gets a net named `add`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Ring {
    /// The device's name, which is the prefix of the names of its nets.
    pub name: String,
    /// The pin at which light enters the bus.
    pub input: Pin,
    /// The pin at which light leaves the bus.
    pub output: Pin,
    /// The coupler between the bus and the ring, or [`CouplerName::ANY`].
    pub coupler: CouplerName,
    /// The length of one round trip.
    pub length: u32,
    /// The share of the power that passes between the bus and the ring. The default is 0.2.
    pub ratio: f64,
    /// The drop port. A ring that has one is an add-drop ring.
    pub drop: Option<Pin>,
    /// The add port of an add-drop ring. It is optional.
    pub add: Option<Pin>,
    /// The coupler between the ring and the drop port. With `None`, the router picks one.
    pub drop_coupler: Option<CouplerName>,
    /// The share of the power that passes between the ring and the drop port. The default is
    /// `ratio`.
    pub drop_ratio: Option<f64>,
    /// The ring's round trip in physical units. If it is set, it overrides `length`.
    pub target: Option<Target>,
    /// An extra phase on the round trip, in radians. With 0, the ring is on resonance at the centre
    /// frequency.
    pub phase: f64,
}

impl Serialize for Ring {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn entry<M: SerializeMap>(
            map: &mut M,
            key: &str,
            value: Option<impl Serialize>,
        ) -> Result<(), M::Error> {
            value.map_or(Ok(()), |value| map.serialize_entry(key, &value))
        }
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        map.serialize_entry("input", &self.input)?;
        map.serialize_entry("output", &self.output)?;
        map.serialize_entry("coupler", &self.coupler)?;
        match self.target {
            Some(target) => target.write(&mut map)?,
            None => map.serialize_entry("length", &self.length)?,
        }
        map.serialize_entry("ratio", &self.ratio)?;
        entry(&mut map, "drop", self.drop)?;
        entry(&mut map, "add", self.add)?;
        entry(&mut map, "drop_coupler", self.drop_coupler)?;
        entry(&mut map, "drop_ratio", self.drop_ratio)?;
        entry(
            &mut map,
            "phase",
            Some(self.phase).filter(|it| !is_zero(it)),
        )?;
        map.end()
    }
}

impl Mzi {
    /// Creates an MZI whose two couplers both split 50:50. Light enters at `input`, passes through
    /// `splitter` and then `combiner`, and leaves at `output`.
    pub fn new(
        name: impl Into<String>,
        input: Pin,
        splitter: CouplerName,
        combiner: CouplerName,
        output: Pin,
        arms: Arms,
    ) -> Self {
        Self {
            name: name.into(),
            input,
            output,
            splitter,
            combiner,
            arms,
            ratio: 0.5,
            combiner_ratio: 0.5,
            phase: 0.0,
        }
    }
}

impl Ring {
    /// Creates an all-pass ring, whose bus runs from `input` through `coupler` to `output`.
    pub fn new(
        name: impl Into<String>,
        input: Pin,
        coupler: CouplerName,
        output: Pin,
        length: u32,
    ) -> Self {
        let name = name.into();
        Self {
            name,
            input,
            output,
            coupler,
            length,
            ratio: 0.2,
            drop: None,
            add: None,
            drop_coupler: None,
            drop_ratio: None,
            target: None,
            phase: 0.0,
        }
    }
}
