//! From a problem to its schematic: the devices are spelt out, and the names looked up.

use std::collections::HashMap;

use super::nets::{NetPins, SinkPin};
use super::pins::{PinChecker, Role};
use super::schematic::{Anchor, Schematic, Sum};
use crate::mesh::{CouplerName, Graph};
use crate::problem::devices::draft::{Draft, DraftNet, DraftSplitter, End, Place};
use crate::problem::devices::expand::{check_size, expand};
use crate::problem::devices::feeds::join_feeds;
use crate::problem::shifters::{PHASE_CURE, PHASES};
use crate::problem::types::{Length, MAX_LENGTH, PathName, Problem, Relation};
use crate::support::error::Result;
use crate::support::input::quoted;
use crate::support::memory::CHECKING;

/// About what a pin takes in the draft, the schematic and the tables that check them.
const PIN_BYTES: usize = 500;

pub(super) fn draft(problem: &Problem) -> Result<Draft> {
    check_size(&problem.devices)?;
    let net_pins: usize = problem.nets.iter().map(|net| 1 + net.sinks.len()).sum();
    CHECKING.ensure(PIN_BYTES * (net_pins + 4 * problem.splitters.len()))?;
    let mut draft = Draft::default();
    for (index, splitter) in problem.splitters.iter().enumerate() {
        let place = Place::new("splitters", index).key("at");
        let at = splitter.at.unwrap_or(CouplerName::ANY);
        draft.splitters.push(DraftSplitter {
            name: splitter.name.clone(),
            place,
            at,
            shares: [1.0 - splitter.ratio, splitter.ratio],
        });
    }
    for (index, net) in problem.nets.iter().enumerate() {
        let place = Place::new("nets", index);
        let sinks = net.sinks.iter().enumerate().map(|(item, sink)| {
            (
                End::Pin(sink.pin, place.key("sinks.pin").item(item)),
                sink.length,
            )
        });
        if let Some(phase) = net.phase {
            if !PHASES.contains(&phase) {
                return Err(place.key("phase").error(PHASE_CURE));
            }
            draft
                .phases
                .extend((0..net.sinks.len()).map(|sink| ((index, sink), phase)));
        }
        let name = net.name.clone();
        let source = End::Pin(net.source, place.key("source"));
        draft.nets.push(DraftNet {
            name,
            place,
            source,
            sinks: sinks.collect(),
            device: None,
        });
    }
    problem
        .devices
        .iter()
        .enumerate()
        .try_for_each(|(index, device)| expand(device, index, &mut draft))?;
    if !problem.devices.is_empty() {
        join_feeds(&mut draft)?;
    }
    Ok(draft)
}

/// Its relations are the problem's own, and no target is in it yet.
pub(super) fn schematic(graph: &Graph, problem: &Problem, draft: &Draft) -> Result<Schematic> {
    let mut numbers = HashMap::new();
    if let Some((_, net)) = draft
        .nets
        .iter()
        .enumerate()
        .find(|&(number, net)| numbers.insert(net.name.as_str(), number).is_some())
    {
        return Err(net.place.key("name").error(format!(
            "two nets are called {}; rename one",
            quoted(&net.name)
        )));
    }
    let mut pins = PinChecker::new(graph);
    let splitters = draft
        .splitters
        .iter()
        .map(|splitter| pins.claim_splitter(splitter))
        .collect::<Result<_>>()?;
    let nets = draft
        .nets
        .iter()
        .map(|net| net_pins(net, &mut pins))
        .collect::<Result<_>>()?;
    let mut is_used = vec![false; draft.splitters.len()];
    pins.terminals
        .keys()
        .for_each(|terminal| is_used[terminal.splitter] = true);
    if let Some((splitter, _)) = draft
        .splitters
        .iter()
        .zip(is_used)
        .find(|(_, is_used)| !is_used)
    {
        let cure = format!(
            "join one to a pin such as {}, or drop it",
            quoted(&format!("{}.in0", splitter.name))
        );
        return Err(splitter
            .place
            .key("")
            .error(format!("no net starts or ends at this splitter; {cure}")));
    }
    let mut schematic = Schematic {
        nets,
        splitters,
        relations: Vec::new(),
        needs_drains: problem.drains,
    };
    for (index, relation) in problem.relations.iter().enumerate() {
        let sum = sum_of(relation, Place::new("relations", index), draft, &numbers)?;
        schematic.relations.push(sum);
    }
    schematic.add_drains();
    Ok(schematic)
}

/// `numbers` has the number of each net, by its name.
fn sum_of(
    relation: &Relation,
    place: Place,
    draft: &Draft,
    numbers: &HashMap<&str, usize>,
) -> Result<Sum> {
    let Relation { least, most, .. } = *relation;
    let paths = |key, names: &[PathName]| {
        let path = |(item, PathName { net: name, sink }): (usize, &PathName)| {
            let error = |message| place.key(key).item(item).error(message);
            let known = numbers.get(name.as_str());
            let name = quoted(name);
            let &net =
                known.ok_or_else(|| error(format!("there is no net {name}; check its name")))?;
            match (*sink, draft.nets[net].sinks.len()) {
                (None, 1) => Ok((net, 0)),
                (Some(sink), count) if (sink as usize) < count => Ok((net, sink as usize)),
                (_, count) => Err(error(format!(
                    "net {name} has {count} sinks; write [{name}, i] with i from 0 to {}",
                    count - 1
                ))),
            }
        };
        names
            .iter()
            .enumerate()
            .map(path)
            .collect::<Result<Vec<_>>>()
    };
    if least > most || least.unsigned_abs().max(most.unsigned_abs()) > MAX_LENGTH {
        return Err(place.key("length").error(format!(
            "[{least}, {most}] is not a range; write the least first, and both within ±{MAX_LENGTH}"
        )));
    } else if relation.add.is_empty() && relation.subtract.is_empty() {
        return Err(place
            .key("add")
            .error("a relation needs a path; name a net"));
    }
    Ok(Sum {
        add: paths("add", &relation.add)?,
        subtract: paths("subtract", &relation.subtract)?,
        least: least.into(),
        most: most.into(),
    })
}

fn net_pins(net: &DraftNet, pins: &mut PinChecker<'_>) -> Result<NetPins<Anchor>> {
    // The only sink's arc, if it lies on the source's waveguide: the same arc, or both ways of one
    // port.
    let shared = match (net.source, &net.sinks[..]) {
        (_, []) => return Err(net.place.key("sinks").error("a net needs a sink; add one")),
        (End::Pin(source, place), &[(End::Pin(sink, _), _)]) => {
            match (
                pins.look_up(source, Role::Source, place),
                pins.look_up(sink, Role::Sink, place),
            ) {
                (Ok(Anchor::Arc(from)), Ok(Anchor::Arc(to))) if from == to || source == sink => {
                    Some(Anchor::Arc(to))
                }
                _ => None,
            }
        }
        _ => None,
    };
    let source = pins.claim(
        net.source,
        if shared.is_some() {
            Role::Both
        } else {
            Role::Source
        },
        net.place,
    )?;
    let sink = |(item, &(end, length)): (usize, &(End, Option<Length>))| match length {
        Some(Length { least, most }) if least > most || most > MAX_LENGTH => {
            let message = format!(
                "[{least}, {most}] is not a range; write the least first, and neither above {MAX_LENGTH}"
            );
            Err(net.place.key("sinks.length").item(item).error(message))
        }
        _ => Ok(SinkPin {
            arc: shared.map_or_else(|| pins.claim(end, Role::Sink, net.place), Ok)?,
            length,
        }),
    };
    Ok(NetPins {
        name: net.name.clone(),
        source,
        sinks: net
            .sinks
            .iter()
            .enumerate()
            .map(sink)
            .collect::<Result<_>>()?,
    })
}
