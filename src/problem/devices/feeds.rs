//! Joins devices to each other and to nets, where a pin names a device.
//!
//! With `input = "first"`, a device takes its light from the device `first`. Its own net `in` and
//! the net `first.out` then become one net.

use std::collections::HashMap;

use super::draft::{DraftEnd, DraftNet, KeyPath, SchematicDraft};
use crate::mesh::Pin;
use crate::problem::ids::PathId;
use crate::support::error::Result;
use crate::support::input::quoted;

/// What has happened to a net while devices were joined to each other.
#[derive(Clone, Copy, PartialEq)]
enum NetFate {
    Untouched,
    /// The net has absorbed a net of a device.
    Heir,
    /// The net was absorbed, and this path has replaced it.
    Gone(PathId),
}

/// One end of a net: its source, or the sink with this index.
#[derive(Clone, Copy, PartialEq)]
enum NetEnd {
    Source,
    Sink(usize),
}

/// Resolves each pin that names a device, or a net of a device.
///
/// The pin becomes the terminal at which the named net starts or ends. The named net is removed,
/// and its phase and its place in any sum pass to the net that named it.
pub(crate) fn join_feeds(draft: &mut SchematicDraft) -> Result<()> {
    // Built on first use, since most problems have no pin that names a device.
    let mut numbers = None;
    let mut fates = vec![NetFate::Untouched; draft.nets.len()];
    for net in 0..draft.nets.len() {
        let sinks = (0..draft.nets[net].sinks.len()).map(NetEnd::Sink);
        for slot in std::iter::once(NetEnd::Source).chain(sinks) {
            let DraftEnd::Pin(Pin::Part(part), place) = *end_at(&mut draft.nets[net], slot) else {
                continue;
            };
            if matches!(fates[net], NetFate::Gone(_)) {
                continue;
            }
            let numbers = numbers.get_or_insert_with(|| device_nets(draft));
            // A bare device name stands for the device's net `out` or `in`.
            let (usual, sink) = match slot {
                NetEnd::Source => (format!("{part}.out"), 0),
                NetEnd::Sink(sink) => (format!("{part}.in"), sink),
            };
            let names = [&usual, part.as_str()];
            let Some(&named) = names.into_iter().filter_map(|name| numbers.get(name)).min() else {
                continue;
            };
            let leg = &draft.nets[named];
            if leg.device == draft.nets[net].device && leg.name == usual {
                return Err(place.error("a device cannot feed itself; name another, or a port"));
            } else if named == net || fates[named] != NetFate::Untouched {
                let name = quoted(&leg.name);
                return Err(place.error(format!(
                    "{name} is joined to something else already; name another pin"
                )));
            }
            let terminal = terminal_behind(leg, slot, &draft.nets[net].name, place)?;
            *end_at(&mut draft.nets[net], slot) = terminal;
            fates[net] = NetFate::Heir;
            fates[named] = NetFate::Gone((net, sink));
        }
    }
    drop_gone(draft, &fates);
    Ok(())
}

/// Maps the name of each device net to its index. If several nets have the same name, the first net
/// is used.
fn device_nets(draft: &SchematicDraft) -> HashMap<String, usize> {
    let nets = draft
        .nets
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, net)| net.device.is_some());
    nets.map(|(number, net)| (net.name.clone(), number))
        .collect()
}

fn end_at(net: &mut DraftNet, slot: NetEnd) -> &mut DraftEnd {
    match slot {
        NetEnd::Source => &mut net.source,
        NetEnd::Sink(sink) => &mut net.sinks[sink].0,
    }
}

/// The terminal that the net called `heir` takes over from `leg`, a net of a device. `slot` says
/// which end of `heir` moves to the terminal. Returns an error if the other end of `leg` is already
/// tied to a pin.
fn terminal_behind(leg: &DraftNet, slot: NetEnd, heir: &str, place: KeyPath) -> Result<DraftEnd> {
    let (inner, outer, wanted) = match slot {
        NetEnd::Source => (leg.source, leg.sinks[0].0, "an output"),
        NetEnd::Sink(_) => (leg.sinks[0].0, leg.source, "an input"),
    };
    let is_heir = |part: &str| {
        heir.strip_prefix(part)
            .is_some_and(|rest| ["", ".in", ".out"].contains(&rest))
    };
    let name = quoted(&leg.name);
    match (inner, outer) {
        (DraftEnd::Terminal(_), DraftEnd::Pin(Pin::Any, _)) => Ok(inner),
        (DraftEnd::Terminal(_), DraftEnd::Pin(Pin::Part(part), _)) if is_heir(part.as_str()) => {
            Ok(inner)
        }
        (DraftEnd::Terminal(_), DraftEnd::Pin(pin, other)) => {
            Err(place.error(format!("{name} already goes to {pin}; drop {other}")))
        }
        _ => Err(place.error(format!(
            "{name} is not {wanted} of a coupler of its device; name one that is"
        ))),
    }
}

/// Removes the absorbed nets, and renumbers the paths in all sums and phases.
fn drop_gone(draft: &mut SchematicDraft, fates: &[NetFate]) {
    let stays = |fate: &NetFate| !matches!(fate, NetFate::Gone(_));
    let mut numbers = Vec::with_capacity(fates.len());
    let mut next = 0;
    for fate in fates {
        numbers.push(next);
        next += usize::from(stays(fate));
    }
    let size_sums = draft.sizes.iter_mut().flat_map(|size| &mut size.sums);
    let differences = draft.differences.iter_mut().map(|it| &mut it.terms);
    let in_sums = size_sums
        .chain(differences)
        .flat_map(|terms| terms.paths_mut());
    for path in in_sums.chain(draft.phases.iter_mut().map(|(path, _)| path)) {
        let (net, sink) = match fates[path.0] {
            NetFate::Gone(heir) => heir,
            _ => *path,
        };
        *path = (numbers[net], sink);
    }
    let mut fates = fates.iter();
    draft.nets.retain(|_| fates.next().is_some_and(stays));
}
