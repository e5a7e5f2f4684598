//! Nets and devices that take their light from a device, or give it to one, by name.

use super::draft::{Draft, End};
use super::schematic::PathId;
use crate::error::Result;
use crate::input::quoted;
use crate::mesh::Pin;

/// Joins each pin that names a device, or a net of one, to the terminal behind that net. The named net has no pin of
/// its own, so it goes, and its part in any sum passes to the net that named it.
pub(super) fn join_feeds(draft: &mut Draft) -> Result<()> {
    let mut heirs: Vec<(usize, PathId)> = Vec::new();
    for net in 0..draft.nets.len() {
        for slot in 0..=draft.nets[net].sinks.len() {
            let is_source = slot == 0;
            let end = if is_source { draft.nets[net].source } else { draft.nets[net].sinks[slot - 1].0 };
            let End::Pin(Pin::Part(part), place) = end else { continue };
            let usual = format!("{part}.{}", if is_source { "out" } else { "in" });
            let is_named = |name: &str| name == usual || name == part.as_str();
            let Some(named) = draft.nets.iter().position(|it| it.device.is_some() && is_named(&it.name)) else {
                continue;
            };
            if heirs.iter().any(|&(gone, _)| gone == net) {
                continue;
            }
            let (leg, name) = (&draft.nets[named], quoted(&draft.nets[named].name));
            let (inner, outer) = if is_source { (leg.source, leg.sinks[0].0) } else { (leg.sinks[0].0, leg.source) };
            let own = &draft.nets[net].name;
            let names_back = |pin| matches!(pin, Pin::Part(part) if own.strip_prefix(part.as_str()).is_some_and(|rest| ["", ".in", ".out"].contains(&rest)));
            let is_own_end = leg.device == draft.nets[net].device && leg.name == usual;
            match (inner, outer) {
                _ if is_own_end => return Err(place.error("a device cannot feed itself; name another, or a port")),
                _ if named == net
                    || heirs.iter().any(|&(gone, _)| gone == named)
                    || heirs.iter().any(|it| it.1.0 == named) =>
                {
                    return Err(place.error(format!("{name} is joined to something else already; name another pin")));
                }
                (End::Terminal(_), End::Pin(pin, _)) if pin == Pin::Any || names_back(pin) => {}
                (End::Terminal(_), End::Pin(pin, other)) => {
                    return Err(place.error(format!("{name} already goes to {pin}; drop {other}")));
                }
                _ => {
                    let wanted = if is_source { "an output" } else { "an input" };
                    return Err(
                        place.error(format!("{name} is not {wanted} of a coupler of its device; name one that is"))
                    );
                }
            }
            *if is_source { &mut draft.nets[net].source } else { &mut draft.nets[net].sinks[slot - 1].0 } = inner;
            heirs.push((named, (net, slot.saturating_sub(1))));
        }
    }
    let renumber = |path: &mut PathId| {
        let (net, sink) = heirs.iter().find(|&&(gone, _)| gone == path.0).map_or(*path, |&(_, heir)| heir);
        *path = (net - heirs.iter().filter(|&&(gone, _)| gone < net).count(), sink);
    };
    draft.sizes.iter_mut().flat_map(|size| &mut size.sums).flatten().flatten().for_each(renumber);
    draft.relations.iter_mut().flat_map(|sum| sum.add.iter_mut().chain(&mut sum.subtract)).for_each(renumber);
    let mut numbers = 0..;
    draft.nets.retain(|_| numbers.next().is_some_and(|net| heirs.iter().all(|&(gone, _)| gone != net)));
    Ok(())
}
