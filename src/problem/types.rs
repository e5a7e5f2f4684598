//! What is to be routed.

use std::collections::BTreeMap;
use std::fmt;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::devices::target::Target;
use super::devices::{Arms, Device};
use super::losses::{CouplerLoss, Objective};
use super::shifters::Shifters;
pub(crate) use crate::mesh::MAX_LENGTH;
use crate::mesh::{Concern, CouplerName, FaultState, Mesh, Pin};

/// The newest version of the problem and solution formats.
pub(crate) const FORMAT_VERSION: u32 = 1;
/// The delays and losses that a coupler pass may have.
pub(crate) const PHYSICAL: std::ops::RangeInclusive<f64> = 0.0..=1e6;
pub(crate) const GROUP_INDICES: std::ops::RangeInclusive<f64> = 1.0..=1000.0;

/// A mesh, its faults and the nets to route on it.
/// [`Instance::new`](crate::Instance::new) checks it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    version: u32,
    /// The name that its solution repeats.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The chip.
    pub mesh: Mesh,
    /// Its broken couplers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub faults: Vec<Fault>,
    /// The nets, with distinct names.
    pub nets: Vec<Net>,
    /// Couplers in the partial state, whose terminals can be pins.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub splitters: Vec<Splitter>,
    /// Bounds on sums of lengths.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<Relation>,
    /// Whether the light that leaves a splitter on no net must be led off the chip; it must unless
    /// this is unset.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub drains: bool,
    /// Interferometers, rings and the like, which add splitters, nets and relations of their own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub devices: Vec<Device>,
    /// If given, the solution reports each sink's delay and loss.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coupler_pass: Option<CouplerPass>,
    /// That of a layout's waveguides, for their delays; 4.2 unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group_index: Option<f64>,
    /// Where the chip has its phase shifters.
    #[serde(skip_serializing_if = "is_usual")]
    pub shifters: Shifters,
    /// Measured losses, which take the place of that of `coupler_pass`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub losses: Vec<CouplerLoss>,
    /// What the router keeps low.
    #[serde(skip_serializing_if = "is_usual")]
    pub objective: Objective,
    /// Your own notes on it. The router ignores them; a study gives each a column, and can sweep by
    /// one.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tags: BTreeMap<String, String>,
}

fn is_usual<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What one pass through a coupler, with the waveguide after it, does to the light. On a
/// layout, the waveguides have delays of their own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CouplerPass {
    /// The group delay in picoseconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The loss in decibels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_db: Option<f64>,
}

/// A broken coupler.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// Which one.
    pub coupler: CouplerName,
    /// What it still does.
    pub state: FaultState,
}

/// One source and the sinks that its light must reach.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Net {
    /// Unique within a problem.
    pub name: String,
    /// The first arc of every path.
    pub source: Pin,
    /// One or more.
    pub sinks: Vec<Sink>,
    /// What each of its paths does to the field at the centre frequency, in radians. Between
    /// splitters, it is 0 unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<f64>,
}

/// The end of one path.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sink {
    /// The last arc of the path.
    pub pin: Pin,
    /// The path's length; `None` asks for as short as the router can.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<Length>,
    /// Its delay, or its length in micrometres, in place of `length`.
    #[serde(flatten)]
    pub target: Option<Target>,
}

/// A coupler in the partial state. Its terminals are the pins `NAME.in0`, `NAME.in1`, `NAME.out0`
/// and `NAME.out1`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Splitter {
    /// Unique within a problem.
    pub name: String,
    /// The share of the power that goes from `in0` to `out1`.
    pub ratio: f64,
    /// Its coupler; the router picks one unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<CouplerName>,
}

/// The lengths of the paths in `add`, less those in `subtract`, lie between `least` and `most`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Relation {
    /// The paths that count up.
    pub add: Vec<PathName>,
    /// The paths that count down.
    pub subtract: Vec<PathName>,
    /// The lower end.
    pub least: i32,
    /// The upper end.
    pub most: i32,
    /// The sum of their delays, or of their lengths in micrometres, in place of those ends.
    pub target: Option<Target>,
}

/// A path of a net. Build one from the net's name, or from that and the number of a sink.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathName {
    /// The net's name.
    pub net: String,
    /// Which of several sinks, from 0.
    pub sink: Option<u32>,
}

/// The lengths that a path may have, both ends included. Each waveguide between couplers counts 1,
/// unless a netlist gives it another length.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Length {
    /// The lower end.
    pub least: u32,
    /// The upper end.
    pub most: u32,
}

impl Problem {
    /// A problem without a name or faults.
    pub fn new(mesh: Mesh, nets: Vec<Net>) -> Self {
        Self {
            version: FORMAT_VERSION,
            name: String::new(),
            mesh,
            faults: Vec::new(),
            nets,
            splitters: Vec::new(),
            relations: Vec::new(),
            drains: true,
            devices: Vec::new(),
            coupler_pass: None,
            group_index: None,
            shifters: Shifters::default(),
            losses: Vec::new(),
            objective: Objective::Wire,
            tags: BTreeMap::new(),
        }
    }

    /// Whether the first release could route it. That release set no drains.
    pub(crate) fn is_of_first_release(&self) -> bool {
        let is_old = |device: &Device| match device {
            Device::Mzi(mzi) => {
                matches!(mzi.arms, Arms::Lengths(..) | Arms::Difference(_))
                    && ![mzi.splitter, mzi.combiner].contains(&CouplerName::ANY)
            }
            Device::Ring(ring) => ring.coupler != CouplerName::ANY && ring.target.is_none(),
            Device::Compound(_) => false,
        };
        self.splitters.is_empty() && self.devices.iter().all(is_old)
    }

    /// Puts the figures that are given in place of those of `coupler_pass`.
    #[cfg(feature = "cli")]
    pub(crate) fn set_pass(&mut self, delay_ps: Option<f64>, loss_db: Option<f64>) {
        if delay_ps.or(loss_db).is_some() {
            let pass = self.coupler_pass.get_or_insert_default();
            pass.delay_ps = delay_ps.or(pass.delay_ps);
            pass.loss_db = loss_db.or(pass.loss_db);
        }
    }

    /// What was assumed in reading its calibration: a column without the standard heading, or
    /// flipped signs.
    pub fn notes(&self) -> &[String] {
        self.losses.first().map_or(&[], |loss| loss.origin.notes())
    }

    /// Where its layout differs from the chip that this problem takes it for.
    pub(crate) fn layout_warnings(&self) -> impl Iterator<Item = &String> {
        let warnings = self.mesh.warnings().iter();
        warnings
            .filter(|warning| self.depends_on(warning.concern))
            .map(|warning| &warning.text)
    }

    fn depends_on(&self, concern: Concern) -> bool {
        match concern {
            Concern::Wiring => true,
            Concern::Delays => self
                .coupler_pass
                .is_some_and(|pass| pass.delay_ps.is_some()),
            Concern::Heaters => self.shifters == Shifters::Couplers,
        }
    }

    /// The problem as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a problem has only text keys")
    }
}

impl Fault {
    /// A coupler in a fault state.
    pub fn new(coupler: CouplerName, state: FaultState) -> Self {
        Self { coupler, state }
    }
}

impl Net {
    /// A net from `source` to `sinks`.
    pub fn new(name: impl Into<String>, source: Pin, sinks: Vec<Sink>) -> Self {
        Self {
            name: name.into(),
            source,
            sinks,
            phase: None,
        }
    }
}

impl Sink {
    /// A sink at `pin`.
    pub fn new(pin: Pin, length: Option<Length>) -> Self {
        Self {
            pin,
            length,
            target: None,
        }
    }
}

impl Splitter {
    /// A splitter of the router's choice that sends the share `ratio` from `in0` to `out1`.
    pub fn new(name: impl Into<String>, ratio: f64) -> Self {
        Self {
            name: name.into(),
            ratio,
            at: None,
        }
    }
}

impl Relation {
    /// The paths in `add` are together just `length` longer than those in `subtract`.
    pub fn new(add: Vec<PathName>, subtract: Vec<PathName>, length: i32) -> Self {
        Self {
            add,
            subtract,
            least: length,
            most: length,
            target: None,
        }
    }
}

impl From<&str> for PathName {
    fn from(net: &str) -> Self {
        Self {
            net: net.into(),
            sink: None,
        }
    }
}

impl From<(&str, u32)> for PathName {
    fn from((net, sink): (&str, u32)) -> Self {
        Self {
            net: net.into(),
            sink: Some(sink),
        }
    }
}

impl Serialize for PathName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.sink {
            Some(sink) => (&self.net, sink).serialize(serializer),
            None => self.net.serialize(serializer),
        }
    }
}

impl Serialize for Relation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("add", &self.add)?;
        map.serialize_entry("subtract", &self.subtract)?;
        match self.target {
            Some(target) => target.write(&mut map)?,
            None if self.least == self.most => map.serialize_entry("length", &self.least)?,
            None => map.serialize_entry("length", &[self.least, self.most])?,
        }
        map.end()
    }
}

impl Length {
    /// This length and no other.
    pub fn exact(length: u32) -> Self {
        Self {
            least: length,
            most: length,
        }
    }

    /// Whether `length` is allowed.
    #[inline]
    pub fn contains(self, length: u32) -> bool {
        (self.least..=self.most).contains(&length)
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.least == self.most {
            self.least.fmt(f)
        } else {
            write!(f, "{} to {}", self.least, self.most)
        }
    }
}

impl Serialize for Length {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.least == self.most {
            self.least.serialize(serializer)
        } else {
            [self.least, self.most].serialize(serializer)
        }
    }
}
