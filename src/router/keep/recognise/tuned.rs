//! Chooses between readings that differ only in their phases. For example, one reading may swap an
//! MZI's output with its drain, or swap two rings of the same size.
//!
//! A part is *in tune* if it already has the required phases, so that no shifter needs to change.

use std::cell::Cell;
use std::ops::Add;

use super::part::{Part, ReadPart, nets_of};
use super::reader::{Misfit, RouteReader};
use super::steps::SEARCH_PUSHES;
use crate::problem::{Optics, Paths, mistuning};
use crate::search::Budget;
use crate::support::hash::IntMap;

/// Gives each of `parts` the reading that best suits the phases in `optics`. A new reading must not
/// have a greater misfit than the part's present reading.
pub(super) fn adopt_best_tuned(
    reader: &mut RouteReader<'_>,
    parts: &[ReadPart],
    optics: &Optics<'_>,
    budget: &mut Budget,
) {
    let reread_each = |reader: &mut RouteReader<'_>, budget: &mut Budget| {
        for read in parts {
            reread_alone(reader, &read.part, read.misfit, optics, budget);
        }
    };
    reread_each(reader, budget);
    if parts.len() < 2 {
        return;
    }
    for first in 0..parts.len() {
        if reread_together(reader, parts, first, optics, budget) {
            reread_each(reader, budget);
        }
    }
    if optics.shifters.has_heaters() {
        reread_for_shared_heaters(reader, parts, optics, budget);
    }
}

/// The number of pushes that it costs to compute the mistuning of `nets`. The mistuning measures
/// how far the nets' phases are from the required phases.
fn pushes_to_judge(nets: &[usize], routing: &[Paths]) -> u64 {
    let paths = nets.iter().flat_map(|&net| &routing[net]);
    (routing.len() + paths.map(Vec::len).sum::<usize>()) as u64
}

/// Gives `part` the reading whose phases are closest to the required phases. The paths of all other
/// parts do not change. The reading's misfit must not exceed `misfit`.
fn reread_alone(
    reader: &mut RouteReader<'_>,
    part: &Part,
    misfit: Misfit,
    optics: &Optics<'_>,
    budget: &mut Budget,
) {
    if !budget.has_time() {
        return;
    }
    let instance = reader.instance;
    let judge = |routing: &[Paths], budget: &mut Budget| {
        budget.charge(pushes_to_judge(&part.nets, routing));
        mistuning(instance, &part.nets, routing, optics)
    };
    let least = Cell::new(judge(reader.routing(), budget));
    if least.get().is_none() {
        return;
    }
    let is_promising = |taken: usize, routing: &[Paths], budget: &mut Budget| {
        if taken < part.steps.len() {
            return true;
        }
        let own = judge(routing, budget);
        let is_better = own < least.get();
        least.set(own.min(least.get()));
        is_better
    };
    let mut best = reader.lift(&part.nets);
    let ceiling = misfit + Misfit::SLIGHTEST;
    budget.within(SEARCH_PUSHES.at(part.steps.len()), |budget| {
        reader.search_where(&part.steps, ceiling, budget, is_promising, |reading, _| {
            best = reading;
            if least.get().is_none() {
                Misfit::NONE
            } else {
                ceiling
            }
        });
    });
    reader.adopt(best);
}

/// If `parts[first]` has the wrong phases, looks for a new reading of all `parts` together, because
/// another part may have taken its light paths. The new reading must give `parts[first]` the right
/// phases, and must not spoil the phases of any other part. Returns whether a new reading was
/// adopted.
fn reread_together(
    reader: &mut RouteReader<'_>,
    parts: &[ReadPart],
    first: usize,
    optics: &Optics<'_>,
    budget: &mut Budget,
) -> bool {
    let instance = reader.instance;
    let is_in_tune = |part: &Part, routing: &[Paths], budget: &mut Budget| {
        budget.charge(pushes_to_judge(&part.nets, routing));
        !mistuning(instance, &part.nets, routing, optics).needs_turning
    };
    if !budget.has_time() || is_in_tune(&parts[first].part, reader.routing(), budget) {
        return false;
    }
    // Start with the part that is out of tune. If no reading gives that part the right phases, the
    // search then ends before it tries any other part.
    let mut steps = Vec::new();
    let mut to_check = IntMap::default();
    for index in (first..parts.len()).chain(0..first) {
        let part = &parts[index].part;
        steps.extend(&part.steps);
        if index == first || is_in_tune(part, reader.routing(), budget) {
            to_check.insert(steps.len(), part);
        }
    }
    let is_promising = |taken: usize, routing: &[Paths], budget: &mut Budget| {
        let completed = to_check.get(&taken);
        completed.is_none_or(|part| is_in_tune(part, routing, budget))
    };
    let misfits = parts.iter().map(|read| read.misfit);
    let ceiling = misfits.fold(Misfit::SLIGHTEST, Misfit::add);
    let before = reader.lift(&nets_of(parts));
    let mut found = None;
    budget.within(SEARCH_PUSHES.at(steps.len()), |budget| {
        reader.search_where(&steps, ceiling, budget, is_promising, |reading, _| {
            found = Some(reading);
            Misfit::NONE
        });
    });
    let is_found = found.is_some();
    reader.adopt(found.unwrap_or(before));
    is_found
}

/// For each part that is out of tune, looks for a new reading under which no heater of any part
/// needs to change. If two parts pass through the same coupler, they share its heaters. A part may
/// therefore seem out of tune only because of another part's required phases.
fn reread_for_shared_heaters(
    reader: &mut RouteReader<'_>,
    parts: &[ReadPart],
    optics: &Optics<'_>,
    budget: &mut Budget,
) {
    let instance = reader.instance;
    let needs_turning = |nets: &[usize], routing: &[Paths], budget: &mut Budget| {
        budget.charge(pushes_to_judge(nets, routing));
        mistuning(instance, nets, routing, optics).needs_turning
    };
    let all_nets = nets_of(parts);
    for ReadPart { part, misfit } in parts {
        let is_suspect = budget.has_time()
            && needs_turning(&part.nets, reader.routing(), budget)
            && needs_turning(&all_nets, reader.routing(), budget);
        if !is_suspect {
            continue;
        }
        let is_promising = |taken: usize, routing: &[Paths], budget: &mut Budget| {
            taken < part.steps.len() || !needs_turning(&all_nets, routing, budget)
        };
        let mut best = reader.lift(&part.nets);
        let ceiling = *misfit + Misfit::SLIGHTEST;
        budget.within(SEARCH_PUSHES.at(part.steps.len()), |budget| {
            reader.search_where(&part.steps, ceiling, budget, is_promising, |reading, _| {
                best = reading;
                Misfit::NONE
            });
        });
        reader.adopt(best);
    }
}
