//! A problem checked against its mesh, with its graph built and its pins looked up.

use std::collections::HashSet;

use super::pins::{PinChecker, Role};
use super::{Length, MAX_LENGTH, Net, PHYSICAL, Problem, Wiring};
use crate::input::quoted;
use crate::mesh::{ArcId, Graph};
use crate::{Error, Result};

/// A valid problem, ready to be routed any number of times.
#[derive(Debug, Clone)]
pub struct Instance {
    problem: Problem,
    graph: Graph,
    pub(crate) nets: Vec<NetPins>,
    pub(crate) devices: Vec<Wiring>,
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
    pub(crate) fn line(name: &str, source: ArcId, sink: ArcId, length: Option<Length>) -> Self {
        Self { name: name.into(), source, sinks: vec![SinkPin { arc: sink, length }] }
    }

    pub(crate) fn pins(&self) -> impl Iterator<Item = ArcId> + '_ {
        std::iter::once(self.source).chain(self.sinks.iter().map(|sink| sink.arc))
    }
}

impl Instance {
    /// Checks `problem` and builds its graph.
    pub fn new(problem: Problem) -> Result<Self> {
        let graph = Graph::with_faults(&problem.mesh, problem.faults.iter().map(|fault| (fault.coupler, fault.state)))?;
        let (mut names, mut pins) = (HashSet::new(), PinChecker::new(&graph));
        let mut claim_name = |name: &str, field: &str| match names.insert(name.to_owned()) {
            true => Ok(()),
            false => {
                Err(Error::new(format!("two nets are called {}; rename one", quoted(name))).at(format!("{field}.name")))
            }
        };
        let (mut nets, mut devices) = (Vec::new(), Vec::new());
        for (i, net) in problem.nets.iter().enumerate() {
            let field = format!("nets[{i}]");
            claim_name(&net.name, &field)?;
            nets.push(net_pins(net, &mut pins, &field)?);
        }
        for (i, device) in problem.devices.iter().enumerate() {
            let field = format!("devices[{i}]");
            let wiring = Wiring::new(device, &mut pins, &field)?;
            wiring.legs.iter().try_for_each(|leg| claim_name(&leg.name, &field))?;
            devices.push(wiring);
        }
        if problem
            .coupler_pass
            .is_some_and(|pass| [pass.delay_ps, pass.loss_db].iter().flatten().any(|x| !PHYSICAL.contains(x)))
        {
            return Err(Error::new(format!("write a delay and a loss from 0 to {}", PHYSICAL.end())).at("coupler_pass"));
        }
        Ok(Self { problem, graph, nets, devices })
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

fn net_pins(net: &Net, pins: &mut PinChecker<'_>, field: &str) -> Result<NetPins> {
    let is_one_arc = match &net.sinks[..] {
        [] => return Err(Error::new("a net needs a sink; add one").at(format!("{field}.sinks"))),
        [sink] => {
            sink.pin == net.source || pins.look_up(net.source, Role::Source) == pins.look_up(sink.pin, Role::Sink)
        }
        _ => false,
    };
    let source =
        pins.claim(net.source, if is_one_arc { Role::Both } else { Role::Source }, format!("{field}.source"))?;
    let mut sinks = Vec::new();
    for (i, sink) in net.sinks.iter().enumerate() {
        if let Some(Length { least, most }) =
            sink.length.filter(|length| length.least > length.most || length.most > MAX_LENGTH)
        {
            let message =
                format!("[{least}, {most}] is not a range; write the least first, and neither above {MAX_LENGTH}");
            return Err(Error::new(message).at(format!("{field}.sinks[{i}].length")));
        }
        let arc =
            if is_one_arc { source } else { pins.claim(sink.pin, Role::Sink, format!("{field}.sinks[{i}].pin"))? };
        sinks.push(SinkPin { arc, length: sink.length });
    }
    Ok(NetPins { name: net.name.clone(), source, sinks })
}
