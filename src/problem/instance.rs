//! A problem checked against its mesh, with its graph built and its pins looked up.

use std::collections::HashSet;

use super::{Length, MAX_LENGTH, Net, Problem};
use crate::hash::IntMap;
use crate::input::quoted;
use crate::mesh::{ArcId, Graph, Pin};
use crate::{Error, Result};

/// A valid problem, ready to be routed any number of times.
#[derive(Debug, Clone)]
pub struct Instance {
    problem: Problem,
    graph: Graph,
    pub(crate) nets: Vec<NetPins>,
}

/// A net in terms of a graph.
#[derive(Debug, Clone)]
pub(crate) struct NetPins {
    pub(crate) name: String,
    pub(crate) source: ArcId,
    pub(crate) sinks: Vec<SinkPin>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SinkPin {
    pub(crate) arc: ArcId,
    pub(crate) length: Option<Length>,
}

impl NetPins {
    pub(crate) fn pins(&self) -> impl Iterator<Item = ArcId> + '_ {
        std::iter::once(self.source).chain(self.sinks.iter().map(|sink| sink.arc))
    }
}

impl Instance {
    /// Checks `problem` and builds its graph.
    pub fn new(problem: Problem) -> Result<Self> {
        let graph = Graph::with_faults(&problem.mesh, problem.faults.iter().map(|fault| (fault.coupler, fault.state)))?;
        let mut names = HashSet::new();
        let mut pins = PinChecker { graph: &graph, fields: IntMap::default() };
        let mut nets = Vec::new();
        for (i, net) in problem.nets.iter().enumerate() {
            if !names.insert(&net.name) {
                let message = format!("two nets are called {}; rename one", quoted(&net.name));
                return Err(Error::new(message).at(format!("nets[{i}].name")));
            }
            nets.push(pins.net(net, &format!("nets[{i}]"))?);
        }
        Ok(Self { problem, graph, nets })
    }

    /// The problem as it was given.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The graph of its mesh, with its faults.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Source,
    Sink,
}

struct PinChecker<'a> {
    graph: &'a Graph,
    /// The field that claimed each waveguide.
    fields: IntMap<usize, String>,
}

impl PinChecker<'_> {
    fn net(&mut self, net: &Net, field: &str) -> Result<NetPins> {
        let is_one_arc = match &net.sinks[..] {
            [] => return Err(Error::new("a net needs a sink; add one").at(format!("{field}.sinks"))),
            [sink] => self.look_up(net.source, Role::Source).ok().filter(|&arc| {
                sink.pin == net.source || self.look_up(sink.pin, Role::Sink) == Ok(arc)
            }),
            _ => None,
        };
        let source = self.claim(net.source, Role::Source, is_one_arc.is_some(), format!("{field}.source"))?;
        let mut sinks = Vec::new();
        for (i, sink) in net.sinks.iter().enumerate() {
            if let Some(Length { least, most }) = sink.length.filter(|l| l.least > l.most || l.most > MAX_LENGTH) {
                let cure = format!("write the least first, and neither above {MAX_LENGTH}");
                let message = format!("[{least}, {most}] is not a range of lengths; {cure}");
                return Err(Error::new(message).at(format!("{field}.sinks[{i}].length")));
            }
            let arc = match is_one_arc {
                Some(arc) => arc,
                None => self.claim(sink.pin, Role::Sink, false, format!("{field}.sinks[{i}].pin"))?,
            };
            sinks.push(SinkPin { arc, length: sink.length });
        }
        Ok(NetPins { name: net.name.clone(), source, sinks })
    }

    fn look_up(&self, pin: Pin, role: Role) -> Result<ArcId> {
        let ports = self.graph.ports();
        match pin {
            Pin::Arc(name) => self.graph.arc(name).ok_or_else(|| {
                Error::new(format!("the mesh has no arc {name}; `lmroute mesh` shows its cells and ports"))
            }),
            Pin::Port(number) => match ports.get(number as usize) {
                Some(&inward) => Ok(if role == Role::Source { inward } else { inward.opposite() }),
                None => Err(Error::new(format!("the mesh has no port {pin}; use P0 to P{}", ports.len() - 1))),
            },
        }
    }

    fn claim(&mut self, pin: Pin, role: Role, may_point_anywhere: bool, field: String) -> Result<ArcId> {
        let arc = self.look_up(pin, role).map_err(|error| error.at(&field))?;
        let (name, lattice) = (self.graph.name(arc), self.graph.lattice());
        let (coupler, wrong_way) = match role {
            Role::Source => (lattice.head(name), "out of the chip, so it cannot be a source"),
            Role::Sink => (lattice.tail(name), "into the chip, so it cannot be a sink"),
        };
        if !may_point_anywhere && !self.graph.has_coupler(coupler) {
            return Err(Error::new(format!("port {name} points {wrong_way}; write \"{}\"", name.opposite())).at(field));
        }
        match self.fields.insert(arc.waveguide(), field.clone()) {
            Some(other) => Err(Error::new(format!("{pin} is on the same waveguide as {other}; move one")).at(field)),
            None => Ok(arc),
        }
    }
}
