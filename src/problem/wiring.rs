//! Every kind of device in one form: legs that meet at junctions.

use super::device::{Arms, Device, Mzi, Ring};
use super::pins::{PinChecker, Role};
use super::types::MAX_LENGTH;
use crate::error::{Error, Result};
use crate::mesh::{ArcId, CouplerName, Pin};

#[derive(Debug, Clone)]
pub(crate) struct Wiring {
    pub(crate) name: String,
    /// The input, then the one or two legs between junctions, then the other legs to and from pins.
    pub(crate) legs: Vec<Leg>,
    pub(crate) junctions: Vec<Junction>,
    pub(crate) lengths: InnerLengths,
}

/// One net of a device. An end without a pin lies at a junction.
#[derive(Debug, Clone)]
pub(crate) struct Leg {
    pub(crate) name: String,
    pub(crate) source: Option<ArcId>,
    pub(crate) sink: Option<ArcId>,
}

/// A coupler in the partial state, with the legs that end and begin there.
#[derive(Debug, Clone)]
pub(crate) struct Junction {
    /// `None` leaves the choice to the router.
    pub(crate) coupler: Option<CouplerName>,
    pub(crate) inputs: Vec<usize>,
    pub(crate) outputs: Vec<usize>,
    /// The share of the power that goes from the first input to the first output.
    pub(crate) ratio: f64,
}

/// What is asked of the lengths of legs 1 and 2.
#[derive(Debug, Clone, Copy)]
pub(crate) enum InnerLengths {
    One(u32),
    Two(u32, u32),
    Difference(u32),
    Sum(u32),
}

impl InnerLengths {
    pub(crate) fn allow(self, first: u32, second: u32) -> bool {
        match self {
            Self::One(length) => first == length,
            Self::Two(a, b) => (first, second) == (a, b),
            Self::Difference(difference) => first + difference == second,
            Self::Sum(sum) => first + second == sum,
        }
    }
}

/// Checks one device's fields.
struct Checker<'a, 'g> {
    pins: &'a mut PinChecker<'g>,
    name: &'a str,
    field: &'a str,
}

impl Wiring {
    pub(super) fn new(device: &Device, pins: &mut PinChecker<'_>, field: &str) -> Result<Self> {
        match device {
            Device::Mzi(mzi) => Checker { pins, name: &mzi.name, field }.mzi(mzi),
            Device::Ring(ring) => Checker { pins, name: &ring.name, field }.ring(ring),
        }
    }
}

impl Checker<'_, '_> {
    fn mzi(&mut self, mzi: &Mzi) -> Result<Wiring> {
        let legs = vec![
            self.input("in", "input", mzi.input)?,
            self.inner("arm1"),
            self.inner("arm2"),
            self.output("out", "output", mzi.output)?,
        ];
        let junctions = vec![
            self.junction(("splitter", Some(mzi.splitter)), vec![0], vec![1, 2], ("ratio", mzi.ratio))?,
            self.junction(
                ("combiner", Some(mzi.combiner)),
                vec![1, 2],
                vec![3],
                ("combiner_ratio", mzi.combiner_ratio),
            )?,
        ];
        let lengths = match mzi.arms {
            Arms::Lengths(first, second) => {
                InnerLengths::Two(self.length("arms", first)?, self.length("arms", second)?)
            }
            Arms::Difference(difference) => InnerLengths::Difference(self.length("difference", difference)?),
        };
        Ok(Wiring { name: mzi.name.clone(), legs, junctions, lengths })
    }

    fn ring(&mut self, ring: &Ring) -> Result<Wiring> {
        let (input, output) = (self.input("in", "input", ring.input)?, self.output("out", "output", ring.output)?);
        let (name, length) = (ring.name.clone(), self.length("length", ring.length)?);
        let (coupler, ratio) = (("coupler", Some(ring.coupler)), ("ratio", ring.ratio));
        let Some(drop) = ring.drop else {
            if ring.add.is_some() || ring.drop_coupler.is_some() || ring.drop_ratio.is_some() {
                return Err(
                    self.error("drop", "add, drop_coupler and drop_ratio need a drop port; add the key \"drop\"")
                );
            }
            let junctions = vec![self.junction(coupler, vec![0, 1], vec![1, 2], ratio)?];
            return Ok(Wiring {
                name,
                legs: vec![input, self.inner("ring"), output],
                junctions,
                lengths: InnerLengths::One(length),
            });
        };
        let mut legs =
            vec![input, self.inner("ring1"), self.inner("ring2"), output, self.output("drop", "drop", drop)?];
        let mut drop_inputs = vec![1];
        if let Some(add) = ring.add {
            drop_inputs.push(legs.len());
            legs.push(self.input("add", "add", add)?);
        }
        let drop_ratio = ("drop_ratio", ring.drop_ratio.unwrap_or(ring.ratio));
        let junctions = vec![
            self.junction(coupler, vec![0, 2], vec![1, 3], ratio)?,
            self.junction(("drop_coupler", ring.drop_coupler), drop_inputs, vec![4, 2], drop_ratio)?,
        ];
        Ok(Wiring { name, legs, junctions, lengths: InnerLengths::Sum(length) })
    }

    fn inner(&self, leg: &str) -> Leg {
        Leg { name: format!("{}.{leg}", self.name), source: None, sink: None }
    }

    fn input(&mut self, leg: &str, key: &str, pin: Pin) -> Result<Leg> {
        Ok(Leg { source: Some(self.pins.claim(pin, Role::Source, self.place(key))?), ..self.inner(leg) })
    }

    fn output(&mut self, leg: &str, key: &str, pin: Pin) -> Result<Leg> {
        Ok(Leg { sink: Some(self.pins.claim(pin, Role::Sink, self.place(key))?), ..self.inner(leg) })
    }

    fn junction(
        &mut self,
        (coupler_key, coupler): (&str, Option<CouplerName>),
        inputs: Vec<usize>,
        outputs: Vec<usize>,
        (ratio_key, ratio): (&str, f64),
    ) -> Result<Junction> {
        if !(0.0..=1.0).contains(&ratio) {
            return Err(self.error(ratio_key, "a ratio is a share of the power; write a number from 0 to 1"));
        }
        let coupler = coupler.map(|coupler| self.pins.claim_coupler(coupler, self.place(coupler_key))).transpose()?;
        Ok(Junction { coupler, inputs, outputs, ratio })
    }

    fn length(&self, key: &str, length: u32) -> Result<u32> {
        if length > MAX_LENGTH {
            Err(self.error(key, &format!("keep lengths within {MAX_LENGTH}")))
        } else {
            Ok(length)
        }
    }

    fn place(&self, key: &str) -> String {
        format!("{}.{key}", self.field)
    }

    fn error(&self, key: &str, message: &str) -> Error {
        Error::new(message).at(self.place(key))
    }
}
