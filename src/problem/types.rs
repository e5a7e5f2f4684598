//! What is to be routed.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Serialize, Serializer};
use serde_json::json;

use super::devices::{Arms, Device};
use super::losses::{CouplerLoss, Objective};
pub(crate) use crate::mesh::MAX_LENGTH;
use crate::mesh::{CouplerName, FaultState, Mesh, Pin};

/// The newest version of the problem and solution formats.
pub(crate) const FORMAT_VERSION: u32 = 1;
/// The delays and losses that a coupler pass may have.
pub(crate) const PHYSICAL: std::ops::RangeInclusive<f64> = 0.0..=1e6;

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
    /// Measured losses, which take the place of that of `coupler_pass`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub losses: Vec<CouplerLoss>,
    /// What the router keeps low.
    #[serde(skip_serializing_if = "is_wire")]
    pub objective: Objective,
    /// Your own notes on it. The router ignores them; a study gives each a column, and can sweep by
    /// one.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tags: BTreeMap<String, String>,
}

fn is_wire(objective: &Objective) -> bool {
    *objective == Objective::Wire
}

/// What one pass through a coupler, with the waveguide after it, does to the light.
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

/// The lengths that a path may have, in waveguides between couplers, both ends included.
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
        }
    }
}

impl Sink {
    /// A sink at `pin`.
    pub fn new(pin: Pin, length: Option<Length>) -> Self {
        Self { pin, length }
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
        let length = if self.least == self.most {
            json!(self.least)
        } else {
            json!([self.least, self.most])
        };
        serializer.collect_map([
            ("add", json!(self.add)),
            ("subtract", json!(self.subtract)),
            ("length", length),
        ])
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
