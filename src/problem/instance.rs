//! A problem checked against its mesh, with its graph built and its pins looked up.

use std::collections::HashSet;
use std::sync::Arc;

use super::nets::{NetPins, SinkPin};
use super::pins::{PinChecker, Role};
use super::types::{Length, MAX_LENGTH, Net, PHYSICAL, Problem};
use super::wiring::Wiring;
use crate::error::{Error, Result};
use crate::input::quoted;
use crate::mesh::Graph;

/// A valid problem, ready to be routed any number of times.
#[derive(Debug, Clone)]
pub struct Instance {
    problem: Problem,
    graph: Arc<Graph>,
    pub(crate) nets: Vec<NetPins>,
    pub(crate) devices: Vec<Wiring>,
}

impl Instance {
    /// Checks `problem` and builds its graph.
    pub fn new(problem: Problem) -> Result<Self> {
        Self::on(Graph::new(&problem.mesh)?.into(), problem)
    }

    /// Checks `problem`, whose mesh has the graph `intact`.
    pub(super) fn on(intact: Arc<Graph>, problem: Problem) -> Result<Self> {
        let faults = problem.faults.iter().map(|fault| (fault.coupler, fault.state));
        let graph = if problem.faults.is_empty() { intact } else { intact.with_faults(faults)?.into() };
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
    let source_field = format!("{field}.source");
    // The only sink's arc, if it lies on the source's waveguide: the same arc, or both ways of one port.
    let shared = match &net.sinks[..] {
        [] => return Err(Error::new("a net needs a sink; add one").at(format!("{field}.sinks"))),
        [sink] => match (pins.look_up(net.source, Role::Source), pins.look_up(sink.pin, Role::Sink)) {
            (Ok(source), Ok(arc)) if source == arc || sink.pin == net.source => Some(arc),
            _ => None,
        },
        _ => None,
    };
    let source = pins.claim(net.source, if shared.is_some() { Role::Both } else { Role::Source }, source_field)?;
    let mut sinks = Vec::new();
    for (i, sink) in net.sinks.iter().enumerate() {
        if let Some(Length { least, most }) =
            sink.length.filter(|length| length.least > length.most || length.most > MAX_LENGTH)
        {
            let message =
                format!("[{least}, {most}] is not a range; write the least first, and neither above {MAX_LENGTH}");
            return Err(Error::new(message).at(format!("{field}.sinks[{i}].length")));
        }
        let arc = shared.map_or_else(|| pins.claim(sink.pin, Role::Sink, format!("{field}.sinks[{i}].pin")), Ok)?;
        sinks.push(SinkPin { arc, length: sink.length });
    }
    Ok(NetPins { name: net.name.clone(), source, sinks })
}
