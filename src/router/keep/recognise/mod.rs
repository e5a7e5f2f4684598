//! Finds the routes of a schematic's nets, given only the settings of the couplers.
//!
//! A *reading* gives the position of each splitter and the light path of each net. The reading's
//! *misfit* measures how badly it fits the problem. Each part of the schematic takes the reading
//! with the least misfit, and parts with a small misfit choose first. The entry point is
//! `complete`, and the search is in `reader/`.
//!
//! This folder may import from the folders that `keep` imports from.

mod light;
mod part;
mod reader;
mod steps;
mod tuned;

use self::part::{Part, ReadPart, nets_of};
use self::reader::{Misfit, RouteReader};
use self::steps::{ReadingStep, SEARCH_PUSHES};
use super::rivals::Rival;
use crate::problem::{Instance, Optics, Paths, Ratios};
use crate::search::Budget;
use crate::support::hash::IntSet;

/// The ceiling for each round of the search. A round accepts only readings whose misfit is below
/// its ceiling. The third round allows one broken rule. That round exists because a search without
/// a ceiling is very slow on a long filter.
const CEILINGS: [Misfit; 5] = [
    Misfit::SLIGHTEST,
    Misfit::of_rules(1),
    Misfit::of_rules(2),
    Misfit::of_missing_nets(1),
    Misfit::of_missing_nets(usize::MAX),
];

/// The routes that were found in the settings, and the rivals that other readings would give.
pub(super) struct Recognised {
    pub(super) routing: Vec<Paths>,
    pub(super) rivals: Vec<Rival>,
}

/// Adds to `routing` the routes that light takes through couplers set to `ratios`. It searches only
/// for the parts of the schematic that have no paths in `routing` yet. If `phases` are given, they
/// break ties between readings that fit equally well.
pub(super) fn complete(
    instance: &Instance,
    ratios: &Ratios,
    phases: Option<&Optics<'_>>,
    routing: Vec<Paths>,
    budget: &mut Budget,
) -> Recognised {
    let schematic = &instance.schematic;
    let unknown = schematic
        .parts()
        .into_iter()
        .filter(|nets| nets.iter().all(|&net| routing[net].is_empty()));
    let mut unread: Vec<_> = unknown.map(|nets| Part::new(schematic, nets)).collect();
    // A part without a named pin would take any route that fits it, so such parts are read last.
    unread.sort_by_key(|part| !part.has_named_pin);
    let mut reader = RouteReader::new(instance, ratios, routing);
    let mut rivals = Vec::new();
    for ceiling in CEILINGS {
        let mut ambiguous = Vec::new();
        for part in std::mem::take(&mut unread) {
            let ceiling = ceiling.min(Misfit::of_missing_nets(part.most_missing + 1));
            let mut misfit = adopt_best(&mut reader, &part.steps, ceiling, budget);
            if misfit.is_none() && ceiling == Misfit::SLIGHTEST {
                misfit = make_room(&mut reader, &part, &ambiguous, budget);
            }
            match misfit {
                Some(misfit) if part.is_ambiguous => ambiguous.push(ReadPart { part, misfit }),
                Some(_) => {}
                None => unread.push(part),
            }
        }
        if let Some(optics) = phases {
            tuned::adopt_best_tuned(&mut reader, &ambiguous, optics, budget);
        }
        for ReadPart { part, misfit } in ambiguous {
            rivals.extend(rivals_of(&mut reader, &part, misfit, budget));
        }
    }
    Recognised {
        routing: reader.into_routing(),
        rivals,
    }
}

/// Finds the best reading for the nets in `steps`, and adopts it. Returns the reading's misfit, or
/// `None` if no reading was found with a misfit below `ceiling`.
fn adopt_best(
    reader: &mut RouteReader<'_>,
    steps: &[ReadingStep],
    ceiling: Misfit,
    budget: &mut Budget,
) -> Option<Misfit> {
    let mut best = None;
    budget.within(SEARCH_PUSHES.at(steps.len()), |budget| {
        reader.search(steps, ceiling, budget, |reading, misfit| {
            best = Some((reading, misfit));
            misfit
        });
    });
    let (reading, misfit) = best?;
    reader.adopt(reading);
    Some(misfit)
}

/// Looks for a perfect reading of `part` and the `ambiguous` parts together. This helps if an
/// ambiguous part has taken a route that belongs to `part`. If no perfect reading is found, nothing
/// changes.
fn make_room(
    reader: &mut RouteReader<'_>,
    part: &Part,
    ambiguous: &[ReadPart],
    budget: &mut Budget,
) -> Option<Misfit> {
    if ambiguous.is_empty() || budget.is_spent() {
        return None;
    }
    let before = reader.lift(&nets_of(ambiguous));
    let others = ambiguous.iter().flat_map(|other| &other.part.steps);
    let steps: Vec<_> = part.steps.iter().chain(others).copied().collect();
    let misfit = adopt_best(reader, &steps, Misfit::SLIGHTEST, budget);
    if misfit.is_none() {
        reader.adopt(before);
    }
    misfit
}

/// Returns the light paths that the nets of `part` would have in other, equally good readings.
/// Ratio errors are ignored, because the user may have changed the ratios in the problem.
fn rivals_of(
    reader: &mut RouteReader<'_>,
    part: &Part,
    misfit: Misfit,
    budget: &mut Budget,
) -> Vec<Rival> {
    let graph = reader.graph;
    let net_count = reader.schematic.net_count();
    let chosen = reader.lift(&part.nets);
    let nets = chosen.iter().filter(|(net, _)| *net < net_count);
    let mut known: IntSet<_> = nets
        .flat_map(|(_, paths)| paths)
        .flatten()
        .map(|arc| arc.waveguide())
        .collect();
    let mut rivals = Vec::new();
    let mut note = |net: usize, paths: &Paths| {
        for path in paths {
            let mut arcs = Vec::new();
            for &arc in path {
                if known.insert(arc.waveguide()) {
                    arcs.push(arc);
                }
            }
            rivals.extend(Rival::new(graph, net, arcs));
        }
    };
    let ceiling = Misfit {
        ratio_error: u64::MAX,
        ..misfit
    };
    let has_seen_all = budget.within(SEARCH_PUSHES.at(part.steps.len()), |budget| {
        reader.search(&part.steps, ceiling, budget, |reading, _| {
            for (net, paths) in reading.iter().filter(|(net, _)| *net < net_count) {
                note(*net, paths);
            }
            ceiling
        });
        !budget.is_spent()
    });
    if !has_seen_all {
        // The search did not see every reading. In an unseen reading, any drain of the chosen
        // reading could be a real net.
        for (net, paths) in &chosen {
            note(*net, paths);
        }
    }
    reader.adopt(chosen);
    rivals
}
