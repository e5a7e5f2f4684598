//! Devices: shorthand for splitters, nets and relations.
//!
//! May use: `instance`, and what `problem` may use.

pub(super) mod compound;
pub(super) mod draft;
pub(super) mod expand;
pub(super) mod feeds;
pub(super) mod matching;
pub(super) mod target;

use std::fmt;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use self::compound::{Compound, Kind};
use self::target::{Target, Tolerance};
use crate::mesh::{CouplerName, Pin};

/// A few nets that meet at couplers in the partial state.
/// They are called `NAME.in`, `NAME.out` and so on.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Device {
    /// A Mach–Zehnder interferometer.
    Mzi(Mzi),
    /// A ring resonator.
    Ring(Ring),
    /// Any other type.
    #[serde(untagged)]
    Compound(Compound),
}

impl Device {
    /// What the names of its nets and splitters start with.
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
                Kind::Lattice => SizeKind::ArmDifference,
                Kind::CoupledRings | Kind::RingsInSeries | Kind::RingLoadedMzi => {
                    SizeKind::RoundTrip
                }
                Kind::Sagnac => SizeKind::Loop,
                Kind::Beamformer | Kind::Combiner | Kind::Switch => SizeKind::Step,
            },
        }
    }

    /// Its `match`, if that is given.
    pub(crate) fn matching(&self) -> Option<Tolerance> {
        match self {
            Self::Compound(compound) => compound.matching,
            Self::Mzi(_) | Self::Ring(_) => None,
        }
    }

    /// The pins at which light enters or leaves it.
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
    /// The loop of a mirror, which light passes once.
    Loop,
    /// From one input, output or path to the next.
    Step,
}

impl SizeKind {
    /// Whether such a size sets the free spectral range of a filter.
    #[cfg(feature = "cli")]
    pub(crate) fn sets_spectral_range(self) -> bool {
        matches!(self, Self::ArmDifference | Self::RoundTrip)
    }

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

/// A Mach–Zehnder interferometer: the nets `in`, `arm1`, `arm2` and `out`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mzi {
    /// What the names of its nets start with.
    pub name: String,
    /// Where its light comes from.
    pub input: Pin,
    /// Where its light goes.
    pub output: Pin,
    /// The coupler at which the arms part, or [`CouplerName::ANY`].
    pub splitter: CouplerName,
    /// The coupler at which they meet, or [`CouplerName::ANY`].
    pub combiner: CouplerName,
    /// Their lengths.
    #[serde(flatten)]
    pub arms: Arms,
    /// The share of the power that goes into `arm1`; 0.5 unless set.
    pub ratio: f64,
    /// The share of the power in `arm1` that goes to the output; 0.5 unless set.
    pub combiner_ratio: f64,
    /// Radians added to `arm2`. With 0, the output gets all that it can at the centre frequency.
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
    /// Of `arm1` and `arm2`.
    Lengths(u32, u32),
    /// How much longer `arm2` is; both are as short as the router can.
    Difference(u32),
    /// How much shorter `arm2` is.
    Shorter(u32),
    /// How much longer `arm2` is, in physical units.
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

/// A ring resonator: the nets `in`, `ring` and `out`; with a drop port, `ring1`, `ring2` and `drop`
/// for `ring`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Ring {
    /// What the names of its nets start with.
    pub name: String,
    /// Where the light on its bus comes from.
    pub input: Pin,
    /// Where it goes.
    pub output: Pin,
    /// The coupler between the bus and the ring, or [`CouplerName::ANY`].
    pub coupler: CouplerName,
    /// The length of one round trip.
    pub length: u32,
    /// The share of the power that passes between the bus and the ring; 0.2 unless set.
    pub ratio: f64,
    /// The drop port, which makes it an add-drop ring.
    pub drop: Option<Pin>,
    /// The add port of an add-drop ring, if it is wanted.
    pub add: Option<Pin>,
    /// The coupler between the ring and the drop port; the router picks one unless set.
    pub drop_coupler: Option<CouplerName>,
    /// The share of the power that passes there; `ratio` unless set.
    pub drop_ratio: Option<f64>,
    /// The round trip in physical units, in place of `length`.
    pub target: Option<Target>,
    /// Radians added to a round trip. With 0, it is on resonance at the centre frequency.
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
    /// An interferometer from `input` by way of `splitter` and `combiner` to `output`, with even
    /// splits.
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
    /// An all-pass ring on a bus from `input` by way of `coupler` to `output`.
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
