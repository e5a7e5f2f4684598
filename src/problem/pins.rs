//! Looking up pins and couplers, and making sure that no two claim the same place.

use crate::hash::IntMap;
use crate::mesh::{ArcId, CouplerName, Graph, Pin};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Source,
    Sink,
    /// A source that is its own sink, and so may point any way.
    Both,
}

pub(super) struct PinChecker<'a> {
    graph: &'a Graph,
    /// The field that claimed each waveguide and each coupler.
    waveguides: IntMap<usize, String>,
    couplers: IntMap<CouplerName, String>,
}

impl<'a> PinChecker<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        Self { graph, waveguides: IntMap::default(), couplers: IntMap::default() }
    }

    pub(super) fn look_up(&self, pin: Pin, role: Role) -> Result<ArcId> {
        let ports = self.graph.ports();
        match pin {
            Pin::Arc(name) => self.graph.arc(name).ok_or_else(|| {
                Error::new(format!("the mesh has no arc {name}; `lmroute mesh` shows its cells and ports"))
            }),
            Pin::Port(number) => match ports.get(number as usize) {
                Some(&inward) => Ok(if role == Role::Sink { inward.opposite() } else { inward }),
                None => Err(Error::new(format!("the mesh has no port {pin}; use P0 to P{}", ports.len() - 1))),
            },
        }
    }

    pub(super) fn claim(&mut self, pin: Pin, role: Role, field: String) -> Result<ArcId> {
        let arc = self.look_up(pin, role).map_err(|error| error.at(&field))?;
        let (name, lattice) = (self.graph.name(arc), self.graph.lattice());
        let wrong_way = match role {
            Role::Source if !self.graph.has_coupler(lattice.head(name)) => {
                Some("out of the chip, so it cannot be a source")
            }
            Role::Sink if !self.graph.has_coupler(lattice.tail(name)) => Some("into the chip, so it cannot be a sink"),
            _ => None,
        };
        if let Some(wrong_way) = wrong_way {
            return Err(Error::new(format!("port {name} points {wrong_way}; write \"{}\"", name.opposite())).at(field));
        }
        match self.waveguides.insert(arc.waveguide(), field.clone()) {
            Some(other) => Err(Error::new(format!("{pin} is on the same waveguide as {other}; move one")).at(field)),
            None => Ok(arc),
        }
    }

    /// Claims a coupler for a device, and returns its usual name.
    pub(super) fn claim_coupler(&mut self, coupler: CouplerName, field: String) -> Result<CouplerName> {
        let name = self.graph.coupler_name(coupler);
        let message = if !self.graph.has_coupler(coupler) {
            format!("the mesh has no coupler {coupler}; `lmroute mesh` shows their names")
        } else if let Some(fault) = self.graph.fault(coupler) {
            format!("coupler {coupler} is faulty ({fault}) and cannot split light; choose another")
        } else if let Some(other) = self.couplers.insert(name, field.clone()) {
            format!("{coupler} is the same coupler as {other}; move one")
        } else {
            return Ok(name);
        };
        Err(Error::new(message).at(field))
    }
}
