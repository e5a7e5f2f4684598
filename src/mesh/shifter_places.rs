//! Which couplers of a chip have heaters, and which of its waveguides have a phase shifter.

use std::collections::BTreeMap;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::names::{ArcName, CouplerName};
use crate::support::error::Result;
use crate::support::input::{Field, Value};

/// The phase shifters that a chip has, part by part, as a user declares them or as a layout draws
/// them. A field that is `None` says nothing about its parts.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShifterPlaces {
    /// The heaters of every coupler that `couplers` does not list.
    pub heaters: Option<Heaters>,
    /// The couplers whose heaters differ from the rest.
    pub couplers: Vec<(CouplerName, Heaters)>,
    /// The waveguides between couplers that have a shifter.
    pub waveguides: Option<Selection>,
    /// The leads that have a shifter. A lead is the waveguide between a port and its coupler.
    pub leads: Option<Selection>,
}

/// The heaters of one coupler. A coupler with a heater is a balanced interferometer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Heaters {
    /// The coupler is tuned by other means, and has no phase of its own.
    None,
    /// Only arm 0 has a heater.
    Arm0,
    /// Only arm 1 has a heater.
    Arm1,
    /// Each arm has a heater.
    Both,
}

/// A choice among the waveguides of a chip.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Every waveguide is chosen.
    All,
    /// Only these waveguides are chosen. Each is named by one of its arcs, or by its port.
    Only(Vec<ArcName>),
}

impl Heaters {
    /// The heaters of a coupler, given whether arm 0 and arm 1 each have one.
    pub(crate) fn on_arms(is_heated: [bool; 2]) -> Self {
        match is_heated {
            [false, false] => Self::None,
            [true, false] => Self::Arm0,
            [false, true] => Self::Arm1,
            [true, true] => Self::Both,
        }
    }

    /// The arms that have a heater.
    pub(crate) fn arms(self) -> &'static [u8] {
        match self {
            Self::None => &[],
            Self::Arm0 => &[0],
            Self::Arm1 => &[1],
            Self::Both => &[0, 1],
        }
    }

    /// The same heaters, after the two arms have changed places.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::Arm0 => Self::Arm1,
            Self::Arm1 => Self::Arm0,
            Self::None | Self::Both => self,
        }
    }

    /// Reads the list of the arms that have a heater, such as `[0, 1]`.
    pub(crate) fn read(field: Field<'_>) -> Result<Self> {
        let cure = "list the arms that have a heater: [0, 1], [0], [1] or []";
        let arms = field.each(|arm| arm.integer(0..=1u8));
        let arms = arms.map_err(|_| field.error(cure))?;
        Ok(Self::on_arms([0, 1].map(|arm| arms.contains(&arm))))
    }
}

impl Selection {
    /// Reads `true`, `false`, or a list of names.
    fn read(field: Field<'_>) -> Result<Self> {
        if let Value::List(_) = field.value {
            let name = |field: Field<'_>| Ok(ArcName::of_any_chip(&field.name()?));
            return field.each(name).map(Self::Only);
        }
        match field.switch() {
            Ok(true) => Ok(Self::All),
            Ok(false) => Ok(Self::Only(Vec::new())),
            Err(_) => Err(field.error("write true, false, or a list of those that have a shifter")),
        }
    }
}

impl ShifterPlaces {
    /// Whether any coupler is said to have a heater.
    pub(crate) fn has_heaters(&self) -> bool {
        let listed = self.couplers.iter().map(|&(_, heaters)| heaters);
        listed.chain(self.heaters).any(|it| it != Heaters::None)
    }

    /// Reads the table under the key `shifters`.
    pub(crate) fn read(field: Field<'_>) -> Result<Self> {
        let table = field.table(&["heaters", "couplers", "waveguides", "leads"])?;
        let listed = |(name, field)| Ok((CouplerName::of_any_chip(name), Heaters::read(field)?));
        let couplers = table.entries("couplers")?.map(listed);
        Ok(Self {
            heaters: table.optional("heaters", Heaters::read)?,
            couplers: couplers.collect::<Result<_>>()?,
            waveguides: table.optional("waveguides", Selection::read)?,
            leads: table.optional("leads", Selection::read)?,
        })
    }
}

impl Serialize for Heaters {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.arms().serialize(serializer)
    }
}

impl Serialize for Selection {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::All => true.serialize(serializer),
            Self::Only(arcs) => arcs.serialize(serializer),
        }
    }
}

impl Serialize for ShifterPlaces {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        if let Some(heaters) = self.heaters {
            map.serialize_entry("heaters", &heaters)?;
        }
        if !self.couplers.is_empty() {
            let named = self
                .couplers
                .iter()
                .map(|(name, it)| (name.to_string(), it));
            let by_name = BTreeMap::from_iter(named);
            map.serialize_entry("couplers", &by_name)?;
        }
        for (key, selection) in [("waveguides", &self.waveguides), ("leads", &self.leads)] {
            if let Some(selection) = selection {
                map.serialize_entry(key, selection)?;
            }
        }
        map.end()
    }
}
