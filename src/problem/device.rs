//! Devices: interferometers and rings described by their couplers, with the arcs left to the router.

use serde::Serialize;

use crate::mesh::{CouplerName, Pin};

/// A few nets that meet at couplers in the partial state. They are called `NAME.in`, `NAME.out` and so on.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Device {
    /// A Mach–Zehnder interferometer.
    Mzi(Mzi),
    /// A ring resonator.
    Ring(Ring),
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
    /// The coupler at which the arms part.
    pub splitter: CouplerName,
    /// The coupler at which they meet.
    pub combiner: CouplerName,
    /// Their lengths.
    #[serde(flatten)]
    pub arms: Arms,
    /// The share of the power that goes into `arm1`; 0.5 unless set.
    pub ratio: f64,
    /// The share of the power in `arm1` that goes to the output; 0.5 unless set.
    pub combiner_ratio: f64,
}

/// The lengths of an interferometer's arms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Arms {
    /// Of `arm1` and `arm2`.
    #[serde(rename = "arms")]
    Lengths(u32, u32),
    /// How much longer `arm2` is; both are as short as the router can.
    #[serde(rename = "difference")]
    Difference(u32),
}

/// A ring resonator: the nets `in`, `ring` and `out`; with a drop port, `ring1`, `ring2` and `drop` for `ring`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ring {
    /// What the names of its nets start with.
    pub name: String,
    /// Where the light on its bus comes from.
    pub input: Pin,
    /// Where it goes.
    pub output: Pin,
    /// The coupler between the bus and the ring.
    pub coupler: CouplerName,
    /// The length of one round trip.
    pub length: u32,
    /// The share of the power that passes between the bus and the ring; 0.2 unless set.
    pub ratio: f64,
    /// The drop port, which makes it an add-drop ring.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop: Option<Pin>,
    /// The add port of an add-drop ring, if it is wanted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub add: Option<Pin>,
    /// The coupler between the ring and the drop port; the router picks one unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop_coupler: Option<CouplerName>,
    /// The share of the power that passes there; `ratio` unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop_ratio: Option<f64>,
}

impl Mzi {
    /// An interferometer from `input` by way of `splitter` and `combiner` to `output`, with even splits.
    pub fn new(
        name: impl Into<String>,
        input: Pin,
        splitter: CouplerName,
        combiner: CouplerName,
        output: Pin,
        arms: Arms,
    ) -> Self {
        Self { name: name.into(), input, output, splitter, combiner, arms, ratio: 0.5, combiner_ratio: 0.5 }
    }
}

impl Ring {
    /// An all-pass ring on a bus from `input` by way of `coupler` to `output`.
    pub fn new(name: impl Into<String>, input: Pin, coupler: CouplerName, output: Pin, length: u32) -> Self {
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
        }
    }
}
