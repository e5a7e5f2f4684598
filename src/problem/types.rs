//! A problem as a user states it: the chip, the nets, and the nets' required lengths.

use std::collections::BTreeMap;
use std::fmt;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::devices::target::Target;
use super::devices::{Arms, Device};
use super::heat::Heat;
use super::losses::{CouplerLoss, Objective};
use super::shifters::Shifters;
pub(crate) use crate::mesh::MAX_LENGTH;
use crate::mesh::{Concern, CouplerName, FaultState, Mesh, Pin, ShifterPlaces};

/// The newest version of the problem and solution formats.
pub(crate) const FORMAT_VERSION: u32 = 1;
/// The valid range for the delay (in picoseconds) and the loss (in decibels) of one pass through a
/// coupler.
pub(crate) const PHYSICAL: std::ops::RangeInclusive<f64> = 0.0..=1e6;
/// The valid range of a group index.
pub(crate) const GROUP_INDICES: std::ops::RangeInclusive<f64> = 1.0..=1000.0;
pub(crate) const RATIO_CURE: &str = "a ratio is a share of the power; write a number from 0 to 1";

/// A mesh, its faults, and the nets that must be routed. To check that a problem is valid, call
/// [`Instance::new`](crate::Instance::new).
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    version: u32,
    /// The problem's name, which is copied into its solution.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The chip.
    pub mesh: Mesh,
    /// The chip's broken couplers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub faults: Vec<Fault>,
    /// The nets to route. Their names must differ.
    pub nets: Vec<Net>,
    /// Couplers that split or join light. Nets can start and end at their terminals.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub splitters: Vec<Splitter>,
    /// Bounds on sums of lengths.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<Relation>,
    /// Whether a splitter's spare light must be led off the chip. The default is `true`.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub drains: bool,
    /// Devices such as interferometers and rings. Each device adds its own splitters, nets and
    /// relations to the problem.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub devices: Vec<Device>,
    /// The delay and the loss of one pass through a coupler. If they are given, the solution
    /// reports each sink's delay and loss.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coupler_pass: Option<CouplerPass>,
    /// The group index of a layout's waveguides, which sets their delays. The default is 4.2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group_index: Option<f64>,
    /// Where the chip has its phase shifters. A layout that draws its heaters overrides this.
    #[serde(skip_serializing_if = "is_usual")]
    pub shifters: Shifters,
    /// The chip's phase shifters, part by part. They override those of a layout. If they are given,
    /// `shifters` must keep its default.
    #[serde(rename = "shifters", skip_serializing_if = "Option::is_none")]
    pub shifter_places: Option<ShifterPlaces>,
    /// How the shifters respond to drive. If it is given, the solution lists each shifter's drive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heat: Option<Heat>,
    /// Whether the solution also sets the idle couplers, so that stray light is kept out of the
    /// circuit.
    #[serde(skip_serializing_if = "is_usual")]
    pub set_idle: bool,
    /// The measured losses of single couplers. They override the loss in `coupler_pass`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub losses: Vec<CouplerLoss>,
    /// What the router minimises.
    #[serde(skip_serializing_if = "is_usual")]
    pub objective: Objective,
    /// Your own labels for the problem. The router ignores them. A study's results have one column
    /// for each tag, and a study can use a tag as its sweep parameter.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tags: BTreeMap<String, String>,
}

fn is_usual<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The delay and the loss of one pass through a coupler and the waveguide after it. On a layout,
/// the delay covers only the coupler, and each waveguide adds a delay of its own.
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
    /// The coupler that is broken.
    pub coupler: CouplerName,
    /// How the coupler is broken: stuck in bar, stuck in cross, or dead.
    pub state: FaultState,
}

/// One source and the sinks that its light must reach.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Net {
    /// The net's name, which must be unique within a problem.
    pub name: String,
    /// The pin at which all the net's paths start.
    pub source: Pin,
    /// The ends of the net's paths. There must be at least one.
    pub sinks: Vec<Sink>,
    /// The phase in radians that each path of the net must have at the centre frequency. For a net
    /// between two splitters, the default is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<f64>,
}

/// The end of one path.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sink {
    /// The pin at which the path ends.
    pub pin: Pin,
    /// The lengths that the path may have. With `None`, the router makes it as short as it can.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<Length>,
    /// The path's required delay, or its required length in micrometres. A target overrides
    /// `length`.
    #[serde(flatten)]
    pub target: Option<Target>,
}

/// A coupler in the partial state. Its terminals are the pins `NAME.in0`, `NAME.in1`, `NAME.out0`
/// and `NAME.out1`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Splitter {
    /// The splitter's name, which must be unique within a problem.
    pub name: String,
    /// The share of the power that goes from `in0` to `out1`.
    pub ratio: f64,
    /// The coupler that the splitter must use. With `None`, the router picks one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<CouplerName>,
}

/// A bound on a sum of path lengths. The total length of the paths in `add`, minus the total length
/// of the paths in `subtract`, must lie between `least` and `most`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Relation {
    /// The paths whose lengths are added.
    pub add: Vec<PathName>,
    /// The paths whose lengths are subtracted.
    pub subtract: Vec<PathName>,
    /// The least value that the sum may have.
    pub least: i32,
    /// The greatest value that the sum may have.
    pub most: i32,
    /// The required value of the sum, as a delay or in micrometres. A target overrides `least` and
    /// `most`.
    pub target: Option<Target>,
}

/// The name of one path of a net. Build it from `"net"`, or from `("net", sink)` if the net has
/// several sinks.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathName {
    /// The net's name.
    pub net: String,
    /// The index of the path's sink, from 0. It may be `None` if the net has only one sink.
    pub sink: Option<u32>,
}

/// The range of lengths that a path may have, including both limits. Each waveguide between
/// couplers has length 1, unless a netlist gives it another length.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Length {
    /// The shortest length that is allowed.
    pub least: u32,
    /// The longest length that is allowed.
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
            shifter_places: None,
            heat: None,
            set_idle: false,
            losses: Vec::new(),
            objective: Objective::Wire,
            tags: BTreeMap::new(),
        }
    }

    /// Whether all the problem's splitters and devices are of kinds that lmroute's first release
    /// supported. This matters because solutions from that release have no drains.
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

    /// Overrides the delay and the loss in `coupler_pass`. A `None` leaves that figure unchanged.
    #[cfg(feature = "cli")]
    pub(crate) fn set_pass(&mut self, delay_ps: Option<f64>, loss_db: Option<f64>) {
        if delay_ps.or(loss_db).is_some() {
            let pass = self.coupler_pass.get_or_insert_default();
            pass.delay_ps = delay_ps.or(pass.delay_ps);
            pass.loss_db = loss_db.or(pass.loss_db);
        }
    }

    /// Notes on the assumptions that were made in reading the problem's calibration. For example, a
    /// note may say which column was used for the losses, or that the signs of the losses were
    /// flipped.
    pub fn notes(&self) -> &[String] {
        self.losses.first().map_or(&[], |loss| loss.origin.notes())
    }

    /// The warnings about the chip's layout that matter for this problem.
    pub(crate) fn layout_warnings(&self) -> impl Iterator<Item = &String> {
        let warnings = self.mesh.warnings().iter();
        warnings
            .filter(|warning| self.depends_on(warning.concern))
            .map(|warning| &warning.text)
    }

    /// Whether `concern`, an aspect of the layout, affects the answer to this problem.
    fn depends_on(&self, concern: Concern) -> bool {
        match concern {
            Concern::Wiring => true,
            Concern::Delays => self
                .coupler_pass
                .is_some_and(|pass| pass.delay_ps.is_some()),
            Concern::Heaters => {
                let mut stated = self.mesh.shifters().into_iter().chain(&self.shifter_places);
                self.shifters == Shifters::Couplers || stated.any(ShifterPlaces::has_heaters)
            }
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
    /// Creates a splitter, whose coupler the router will choose. `ratio` is the share of the power
    /// that goes from `in0` to `out1`.
    pub fn new(name: impl Into<String>, ratio: f64) -> Self {
        Self {
            name: name.into(),
            ratio,
            at: None,
        }
    }
}

impl Relation {
    /// Creates a relation: the total length of the paths in `add`, minus the total length of the
    /// paths in `subtract`, must equal `length`.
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
    /// The range that allows only `length`.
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
