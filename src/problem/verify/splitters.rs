//! Checks that the terminals of each splitter lie on one coupler, with the inputs and the outputs
//! at opposite ends.

use super::violation::{Violation, require};
use crate::mesh::{ArcId, CouplerName, Graph, Pass, TERMINALS};
use crate::problem::instance::Instance;
use crate::problem::instance::schematic::SplitterSpec;
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// For each terminal of a splitter, the arc that enters the splitter there, if a net uses the
/// terminal.
pub(super) type TerminalEntries = [Option<ArcId>; 4];

/// A splitter and its position on the chip, as implied by a solution's paths.
pub(super) struct SplitterSite<'a> {
    pub(super) spec: &'a SplitterSpec,
    pub(super) coupler: CouplerName,
    pub(super) entries: TerminalEntries,
}

/// Checks that each splitter lies on a healthy coupler of its own, and returns the splitters with
/// their couplers.
pub(super) fn splitter_sites<'a>(
    instance: &'a Instance,
    entries: &[TerminalEntries],
) -> Result<Vec<SplitterSite<'a>>, Violation> {
    let graph = instance.graph();
    let mut sites = Vec::new();
    let mut taken = IntSet::default();
    for (spec, &entries) in instance.schematic.splitters.iter().zip(entries) {
        let name = quoted(&spec.name);
        let coupler = coupler_of(graph, spec, entries)?;
        require!(
            graph.fault(coupler).is_none(),
            "splitter {name}: coupler {coupler} is faulty and cannot split light"
        );
        require!(
            taken.insert(coupler),
            "splitter {name}: coupler {coupler} holds another splitter"
        );
        sites.push(SplitterSite {
            spec,
            coupler,
            entries,
        });
    }
    Ok(sites)
}

/// Finds the coupler of `splitter` from the arcs in `entries`. All these arcs must enter the same
/// coupler, with the inputs at one end and the outputs at the other end.
fn coupler_of(
    graph: &Graph,
    splitter: &SplitterSpec,
    entries: TerminalEntries,
) -> Result<CouplerName, Violation> {
    let name = quoted(&splitter.name);
    let wired = || (0..4).filter_map(|number| Some((number, entries[number]?)));
    let coupler = wired().find_map(|(_, entry)| graph.naming.coupler_ahead(entry));
    let Some(coupler) = coupler else {
        return Err(Violation::new(format!("splitter {name} is on no coupler")));
    };
    let wanted = splitter
        .at
        .map_or(Some(coupler), |at| graph.naming.coupler_ahead(at[0]));
    require!(
        wanted == Some(coupler),
        "splitter {name} is on the wrong coupler, {coupler}"
    );
    for (one, entry) in wired() {
        for (other, other_entry) in wired() {
            let are_at_opposite_ends = one / 2 != other / 2;
            let fits = graph.naming.coupler_ahead(other_entry) == Some(coupler)
                && pass_to(graph, entry, other_entry.opposite()).is_some() == are_at_opposite_ends
                && (entry == other_entry) == (one == other);
            require!(
                fits,
                "splitter {name}: no coupler passes light as its {} and {} need",
                TERMINALS[one],
                TERMINALS[other]
            );
        }
    }
    Ok(coupler)
}

/// The pass that takes light from `entry` through the coupler ahead to `exit`, if there is one.
pub(super) fn pass_to(graph: &Graph, entry: ArcId, exit: ArcId) -> Option<Pass> {
    let [bar, cross] = graph.naming.exits(graph.name(entry))?;
    match graph.name(exit) {
        name if name == bar => Some(Pass::Bar),
        name if name == cross => Some(Pass::Cross),
        _ => None,
    }
}
