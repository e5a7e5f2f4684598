//! Nets and devices that take their light from a device, or give it to one, by name.

use std::collections::HashMap;

use super::draft::{Draft, DraftNet, End, Place};
use crate::mesh::Pin;
use crate::problem::instance::schematic::PathId;
use crate::support::error::Result;
use crate::support::input::quoted;

/// What has become of a net.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Untouched,
    /// It has taken the place of another.
    Heir,
    /// This path has taken its place.
    Gone(PathId),
}

/// Which end of a net.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Source,
    Sink(usize),
}

/// Joins each pin that names a device, or a net of one, to the terminal behind that net. The named
/// net has no pin of its own, so it goes, and its phase and its part in any sum pass to the net that named it.
pub(crate) fn join_feeds(draft: &mut Draft) -> Result<()> {
    let mut numbers = HashMap::new();
    let mut fates = vec![Fate::Untouched; draft.nets.len()];
    for net in 0..draft.nets.len() {
        for slot in [Slot::Source]
            .into_iter()
            .chain((0..draft.nets[net].sinks.len()).map(Slot::Sink))
        {
            let End::Pin(Pin::Part(part), place) = *end_at(&mut draft.nets[net], slot) else {
                continue;
            };
            if numbers.is_empty() {
                numbers = device_nets(draft);
            }
            let usual = format!("{part}.{}", if slot == Slot::Source { "out" } else { "in" });
            let named = [&usual, part.as_str()]
                .into_iter()
                .filter_map(|name| numbers.get(name))
                .min();
            let Some(&named) = named.filter(|_| !matches!(fates[net], Fate::Gone(_))) else {
                continue;
            };
            let leg = &draft.nets[named];
            if leg.device == draft.nets[net].device && leg.name == usual {
                return Err(place.error("a device cannot feed itself; name another, or a port"));
            } else if named == net || fates[named] != Fate::Untouched {
                let name = quoted(&leg.name);
                return Err(place.error(format!(
                    "{name} is joined to something else already; name another pin"
                )));
            }
            let terminal = terminal_behind(leg, slot, &draft.nets[net].name, place)?;
            *end_at(&mut draft.nets[net], slot) = terminal;
            fates[net] = Fate::Heir;
            fates[named] = Fate::Gone((net, if let Slot::Sink(sink) = slot { sink } else { 0 }));
        }
    }
    drop_gone(draft, &fates);
    Ok(())
}

/// The first net of each name among those of devices.
fn device_nets(draft: &Draft) -> HashMap<String, usize> {
    let nets = draft
        .nets
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, net)| net.device.is_some());
    nets.map(|(number, net)| (net.name.clone(), number))
        .collect()
}

fn end_at(net: &mut DraftNet, slot: Slot) -> &mut End {
    match slot {
        Slot::Source => &mut net.source,
        Slot::Sink(sink) => &mut net.sinks[sink].0,
    }
}

/// The terminal of `leg` that the net called `heir` takes over, by its pin at `slot`.
fn terminal_behind(leg: &DraftNet, slot: Slot, heir: &str, place: Place) -> Result<End> {
    let (inner, outer, wanted) = match slot {
        Slot::Source => (leg.source, leg.sinks[0].0, "an output"),
        Slot::Sink(_) => (leg.sinks[0].0, leg.source, "an input"),
    };
    let is_heir = |part: &str| {
        heir.strip_prefix(part)
            .is_some_and(|rest| ["", ".in", ".out"].contains(&rest))
    };
    let name = quoted(&leg.name);
    match (inner, outer) {
        (End::Terminal(_), End::Pin(Pin::Any, _)) => Ok(inner),
        (End::Terminal(_), End::Pin(Pin::Part(part), _)) if is_heir(part.as_str()) => Ok(inner),
        (End::Terminal(_), End::Pin(pin, other)) => {
            Err(place.error(format!("{name} already goes to {pin}; drop {other}")))
        }
        _ => Err(place.error(format!(
            "{name} is not {wanted} of a coupler of its device; name one that is"
        ))),
    }
}

/// Removes the nets that are gone, and renumbers the paths of all sums and phases.
fn drop_gone(draft: &mut Draft, fates: &[Fate]) {
    let stays = |fate: &Fate| !matches!(fate, Fate::Gone(_));
    let mut numbers = Vec::with_capacity(fates.len());
    let mut next = 0;
    for fate in fates {
        numbers.push(next);
        next += usize::from(stays(fate));
    }
    let renumber = |path: &mut PathId| {
        let (net, sink) = if let Fate::Gone(heir) = fates[path.0] {
            heir
        } else {
            *path
        };
        *path = (numbers[net], sink);
    };
    draft
        .sizes
        .iter_mut()
        .flat_map(|size| &mut size.sums)
        .flatten()
        .flatten()
        .for_each(renumber);
    draft
        .differences
        .iter_mut()
        .flat_map(|(_, terms, _)| terms)
        .flatten()
        .for_each(renumber);
    draft.phases.iter_mut().for_each(|(path, _)| renumber(path));
    let mut fates = fates.iter();
    draft.nets.retain(|_| fates.next().is_some_and(stays));
}
