//! Connects a device to another device or to a net, wherever a pin refers to the device by name.
//!
//! For example, a device with `input = "first"` takes its light from the device named `first`. The
//! net `first.out` and the receiving device's `in` net are merged into one net.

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
    /// The net has absorbed one of a device's nets.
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

/// Resolves each pin that refers to a device or to one of a device's nets.
///
/// For example, suppose that net `a` has the source `first`, which is a device. Then `a` absorbs
/// the net `first.out`: `a` now starts at the splitter terminal where `first.out` started, and
/// `first.out` is removed. Any phase or sum that referred to `first.out` now refers to `a`.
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
            // If a pin names only a device, it refers to the device's `out` net (for a source) or
            // `in` net (for a sink).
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

/// Maps the name of each net that belongs to a device to the net's index. If several nets have the
/// same name, the first is used.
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

/// Returns the splitter terminal at one end of `leg`, which is a device's net. The net named `heir`
/// will absorb `leg`, and `slot` says which end of `heir` moves to the terminal. Fails if the other
/// end of `leg` is already connected to a different pin.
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
