//! Builds the schematic of a problem, by expanding the devices and looking up the names.

use std::collections::HashMap;

use super::nets::{NetPins, SinkPin};
use super::pins::{PinChecker, PinRole};
use super::schematic::{Anchor, Schematic, Sum};
use crate::mesh::{CouplerName, Graph};
use crate::problem::devices::draft::{DraftEnd, DraftNet, DraftSplitter, KeyPath, SchematicDraft};
use crate::problem::devices::expand::{check_size, expand};
use crate::problem::devices::feeds::join_feeds;
use crate::problem::ids::PathId;
use crate::problem::shifters::{PHASE_CURE, PHASES};
use crate::problem::types::{Length, MAX_LENGTH, PathName, Problem, Relation};
use crate::support::error::Result;
use crate::support::input::quoted;
use crate::support::memory::CHECKING;

/// The approximate memory that one pin needs, in bytes. It covers the draft, the schematic, and the
/// tables that check the pins.
const PIN_BYTES: usize = 500;

/// Gathers the problem's own splitters and nets, and expands its devices.
pub(super) fn draft(problem: &Problem) -> Result<SchematicDraft> {
    check_size(&problem.devices)?;
    let net_pins: usize = problem.nets.iter().map(|net| 1 + net.sinks.len()).sum();
    CHECKING.ensure(PIN_BYTES * (net_pins + 4 * problem.splitters.len()))?;
    let mut draft = SchematicDraft::default();
    for (index, splitter) in problem.splitters.iter().enumerate() {
        let place = KeyPath::new("splitters", index).key("at");
        let at = splitter.at.unwrap_or(CouplerName::ANY);
        draft.splitters.push(DraftSplitter {
            name: splitter.name.clone(),
            place,
            at,
            shares: [1.0 - splitter.ratio, splitter.ratio],
        });
    }
    for (index, net) in problem.nets.iter().enumerate() {
        let place = KeyPath::new("nets", index);
        let mut sinks = Vec::with_capacity(net.sinks.len());
        for (item, sink) in net.sinks.iter().enumerate() {
            let end = DraftEnd::Pin(sink.pin, place.key("sinks.pin").item(item));
            sinks.push((end, sink.length));
        }
        if let Some(phase) = net.phase {
            if !PHASES.contains(&phase) {
                return Err(place.key("phase").error(PHASE_CURE));
            }
            draft
                .phases
                .extend((0..net.sinks.len()).map(|sink| ((index, sink), phase)));
        }
        draft.nets.push(DraftNet {
            name: net.name.clone(),
            place,
            source: DraftEnd::Pin(net.source, place.key("source")),
            sinks,
            device: None,
        });
    }
    for (index, device) in problem.devices.iter().enumerate() {
        expand(device, index, &mut draft)?;
    }
    if !problem.devices.is_empty() {
        join_feeds(&mut draft)?;
    }
    Ok(draft)
}

/// Builds a schematic from `draft`, by looking up and checking its pins and couplers. The result
/// has only the relations that the problem states directly. `Sizer` adds the device sizes and the
/// targets later.
pub(super) fn schematic(
    graph: &Graph,
    problem: &Problem,
    draft: &SchematicDraft,
) -> Result<Schematic> {
    let numbers = net_numbers(draft)?;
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
    check_splitters_are_used(draft, &pins)?;
    let mut schematic = Schematic {
        nets,
        splitters,
        relations: Vec::new(),
        needs_drains: problem.drains,
    };
    for (index, relation) in problem.relations.iter().enumerate() {
        let sum = sum_of(relation, KeyPath::new("relations", index), draft, &numbers)?;
        schematic.relations.push(sum);
    }
    schematic.add_drains();
    Ok(schematic)
}

/// Returns the index of each net, by name. Fails if two nets have the same name.
fn net_numbers(draft: &SchematicDraft) -> Result<HashMap<&str, usize>> {
    let mut numbers = HashMap::new();
    for (number, net) in draft.nets.iter().enumerate() {
        if numbers.insert(net.name.as_str(), number).is_some() {
            let message = format!("two nets are called {}; rename one", quoted(&net.name));
            return Err(net.place.key("name").error(message));
        }
    }
    Ok(numbers)
}

fn check_splitters_are_used(draft: &SchematicDraft, pins: &PinChecker<'_>) -> Result<()> {
    let mut is_used = vec![false; draft.splitters.len()];
    for terminal in pins.terminals.keys() {
        is_used[terminal.splitter] = true;
    }
    let Some(unused) = is_used.iter().position(|&is_used| !is_used) else {
        return Ok(());
    };
    let DraftSplitter { name, place, .. } = &draft.splitters[unused];
    let example = quoted(&format!("{name}.in0"));
    let cure = format!("join one to a pin such as {example}, or drop it");
    let message = format!("no net starts or ends at this splitter; {cure}");
    Err(place.key("").error(message))
}

/// Checks `relation` and looks up its paths. `numbers` maps each net's name to its index.
fn sum_of(
    relation: &Relation,
    place: KeyPath,
    draft: &SchematicDraft,
    numbers: &HashMap<&str, usize>,
) -> Result<Sum> {
    let Relation { least, most, .. } = *relation;
    let paths = |key, names: &[PathName]| -> Result<Vec<PathId>> {
        let path = |(item, name)| path_id(name, place.key(key).item(item), draft, numbers);
        names.iter().enumerate().map(path).collect()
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

/// Looks up a path that a relation names. `place` is the location of that name in the problem.
fn path_id(
    path: &PathName,
    place: KeyPath,
    draft: &SchematicDraft,
    numbers: &HashMap<&str, usize>,
) -> Result<PathId> {
    let name = quoted(&path.net);
    let Some(&net) = numbers.get(path.net.as_str()) else {
        return Err(place.error(format!("there is no net {name}; check its name")));
    };
    match (path.sink, draft.nets[net].sinks.len()) {
        (None, 1) => Ok((net, 0)),
        (Some(sink), count) if (sink as usize) < count => Ok((net, sink as usize)),
        (_, count) => Err(place.error(format!(
            "net {name} has {count} sinks; write [{name}, i] with i from 0 to {}",
            count - 1
        ))),
    }
}

/// Looks up and claims the pins of `net`, and checks its lengths.
fn net_pins(net: &DraftNet, pins: &mut PinChecker<'_>) -> Result<NetPins<Anchor>> {
    if net.sinks.is_empty() {
        return Err(net.place.key("sinks").error("a net needs a sink; add one"));
    }
    let shared = sink_on_source(net, pins);
    let role = match shared {
        Some(_) => PinRole::Both,
        None => PinRole::Source,
    };
    let source = pins.claim(net.source, role, net.place)?;
    let mut sinks = Vec::with_capacity(net.sinks.len());
    for (item, &(end, length)) in net.sinks.iter().enumerate() {
        if let Some(Length { least, most }) = length
            && (least > most || most > MAX_LENGTH)
        {
            let cure = format!("write the least first, and neither above {MAX_LENGTH}");
            let message = format!("[{least}, {most}] is not a range; {cure}");
            return Err(net.place.key("sinks.length").item(item).error(message));
        }
        let arc = match shared {
            Some(anchor) => anchor,
            None => pins.claim(end, PinRole::Sink, net.place)?,
        };
        sinks.push(SinkPin { arc, length });
    }
    Ok(NetPins {
        name: net.name.clone(),
        source,
        sinks,
    })
}

/// If `net` has only one sink, and that sink is on the same waveguide as the source, returns the
/// sink. This happens when both pins are the same arc, or when both name the same port.
fn sink_on_source(net: &DraftNet, pins: &PinChecker<'_>) -> Option<Anchor> {
    let (DraftEnd::Pin(source, place), &[(DraftEnd::Pin(sink, _), _)]) =
        (net.source, &net.sinks[..])
    else {
        return None;
    };
    let from = pins.look_up(source, PinRole::Source, place).ok()?.arc()?;
    let to = pins.look_up(sink, PinRole::Sink, place).ok()?.arc()?;
    (from == to || source == sink).then_some(Anchor::Arc(to))
}
