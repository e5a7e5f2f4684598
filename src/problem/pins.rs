//! Looking up pins and couplers, and making sure that no two claim the same place.

use crate::error::{Error, Result};
use crate::hash::IntMap;
use crate::mesh::{ArcId, ArcName, CouplerName, Graph, Layout, Pin};
use crate::text::plain;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Source,
    Sink,
    /// A source that is its own sink too, and so may point any way.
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
        let (graph, ports) = (self.graph, self.graph.ports());
        let directed = |inward: ArcId| if role == Role::Sink { inward.opposite() } else { inward };
        match (pin, &graph.layout) {
            (Pin::Arc(name), Layout::Lattice(_)) => graph.arc(name).ok_or_else(|| {
                Error::new(plain(&format!("the mesh has no arc {name}; `lmroute mesh` shows its cells and ports")))
            }),
            (Pin::Port(number), Layout::Lattice(_)) => ports
                .get(number as usize)
                .map(|&inward| directed(inward))
                .ok_or_else(|| Error::new(format!("the mesh has no port {pin}; use P0 to P{}", ports.len() - 1))),
            (Pin::Port(_), Layout::Netlist(_)) => self.look_up(Pin::Arc(ArcName::named(&pin.to_string())), role),
            (Pin::Arc(name), Layout::Netlist(_)) => match graph.arc(name) {
                Some(arc) if graph.is_blind(arc) => Err(Error::new(plain(&format!(
                    "{name} is a blind port; list it under \"ports\", or choose another pin"
                )))),
                Some(outward) if graph.exits(outward).is_none() => Ok(directed(outward.opposite())),
                Some(arc) => Ok(arc),
                None => Err(Error::new(plain(&format!(
                    "the chip has no port or terminal {name}; `lmroute mesh FILE --ports` lists its ports"
                )))),
            },
        }
    }

    pub(super) fn claim(&mut self, pin: Pin, role: Role, field: String) -> Result<ArcId> {
        let (graph, arc) = (self.graph, self.look_up(pin, role).map_err(|error| error.at(&field))?);
        let wrong_way = match role {
            Role::Source if graph.exits(arc).is_none() => Some("out of the chip, so it cannot be a source"),
            Role::Sink if graph.exits(arc.opposite()).is_none() => Some("into the chip, so it cannot be a sink"),
            _ => None,
        };
        let message = if let Some(wrong_way) = wrong_way {
            format!("port {} points {wrong_way}; write \"{}\"", graph.name(arc), graph.name(arc.opposite()))
        } else if let Some(other) = self.waveguides.insert(arc.waveguide(), field.clone()) {
            format!("{pin} is on the same waveguide as {other}; move one")
        } else {
            return Ok(arc);
        };
        Err(Error::new(plain(&message)).at(field))
    }

    /// Claims a coupler for a device, and returns its usual name.
    pub(super) fn claim_coupler(&mut self, coupler: CouplerName, field: String) -> Result<CouplerName> {
        let [entry, ..] = self.graph.entries(coupler).map_err(|error| error.at(&field))?;
        let name = self.graph.coupler_name(coupler);
        let message = if let Some(fault) = self.graph.fault_ahead(entry) {
            format!("coupler {coupler} is faulty ({fault}) and cannot split light; choose another")
        } else if let Some(other) = self.couplers.insert(name, field.clone()) {
            format!("{coupler} is the same coupler as {other}; move one")
        } else {
            return Ok(name);
        };
        Err(Error::new(plain(&message)).at(field))
    }
}
