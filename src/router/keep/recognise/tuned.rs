//! Choosing between readings that only their phases tell apart, such as two that swap the output of
//! an MZI and its drain, or two rings of one size.

use std::cell::Cell;
use std::ops::Add;

use super::reader::{Misfit, Reader, Reading};
use super::{Part, pushes};
use crate::problem::{Optics, Paths, mistuning};
use crate::search::Budget;
use crate::support::hash::IntMap;

/// Each of `parts` has a reading with the misfit beside it. It gets the one that suits `optics` best
/// among those that fit no worse.
pub(super) fn adopt_best_tuned(
    reader: &mut Reader<'_>,
    parts: &[(Part, Misfit)],
    optics: &Optics<'_>,
    budget: &mut Budget,
) {
    for (part, misfit) in parts {
        reread_alone(reader, part, *misfit, optics, budget);
    }
    for first in (0..parts.len()).filter(|_| parts.len() > 1) {
        if reread_together(reader, parts, first, optics, budget) {
            for (part, misfit) in parts {
                reread_alone(reader, part, *misfit, optics, budget);
            }
        }
    }
    if optics.has_heaters && parts.len() > 1 {
        reread_for_shared_heaters(reader, parts, optics, budget);
    }
}

/// The pushes that take about as long as working out the mistuning of `nets`.
fn pushes_to_judge(nets: &[usize], routing: &[Paths]) -> u64 {
    let paths = nets.iter().flat_map(|&net| &routing[net]);
    (routing.len() + paths.map(Vec::len).sum::<usize>()) as u64
}

/// Gives `part` its least mistuned reading on what the other parts leave.
fn reread_alone(
    reader: &mut Reader<'_>,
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
    budget.within(pushes(&part.steps), |budget| {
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

/// If the part at `first` would be retuned, another part may have taken its light paths. So this
/// looks for a reading of all `parts` that retunes neither it nor any part that is in tune, and says
/// whether it has adopted one.
fn reread_together(
    reader: &mut Reader<'_>,
    parts: &[(Part, Misfit)],
    first: usize,
    optics: &Optics<'_>,
    budget: &mut Budget,
) -> bool {
    let instance = reader.instance;
    let is_in_tune = |part: &Part, routing: &[Paths], budget: &mut Budget| {
        budget.charge(pushes_to_judge(&part.nets, routing));
        !mistuning(instance, &part.nets, routing, optics).needs_turning
    };
    if !budget.has_time() || is_in_tune(&parts[first].0, reader.routing(), budget) {
        return false;
    }
    // The part is read first, so that the search ends at once if its phases have really changed.
    let mut steps = Vec::new();
    let mut to_check = IntMap::default();
    for index in (first..parts.len()).chain(0..first) {
        let part = &parts[index].0;
        steps.extend(&part.steps);
        if index == first || is_in_tune(part, reader.routing(), budget) {
            to_check.insert(steps.len(), part);
        }
    }
    let is_promising = |taken: usize, routing: &[Paths], budget: &mut Budget| {
        let completed = to_check.get(&taken);
        completed.is_none_or(|part| is_in_tune(part, routing, budget))
    };
    let misfits = parts.iter().map(|&(_, misfit)| misfit);
    let ceiling = misfits.fold(Misfit::SLIGHTEST, Misfit::add);
    let lift = |(part, _): &(Part, Misfit)| reader.lift(&part.nets);
    let before: Reading = parts.iter().flat_map(lift).collect();
    let mut found = None;
    budget.within(pushes(&steps), |budget| {
        reader.search_where(&steps, ceiling, budget, is_promising, |reading, _| {
            found = Some(reading);
            Misfit::NONE
        });
    });
    let is_found = found.is_some();
    reader.adopt(found.unwrap_or(before));
    is_found
}

/// Two parts that pass one coupler share its heaters. So a part may seem mistuned only because another
/// needs those as they are. This looks for a reading of one such part with which no heater must turn.
fn reread_for_shared_heaters(
    reader: &mut Reader<'_>,
    parts: &[(Part, Misfit)],
    optics: &Optics<'_>,
    budget: &mut Budget,
) {
    let instance = reader.instance;
    let needs_turning = |nets: &[usize], routing: &[Paths], budget: &mut Budget| {
        budget.charge(pushes_to_judge(nets, routing));
        mistuning(instance, nets, routing, optics).needs_turning
    };
    let all_nets = Vec::from_iter(parts.iter().flat_map(|(part, _)| &part.nets).copied());
    for (part, misfit) in parts {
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
        budget.within(pushes(&part.steps), |budget| {
            reader.search_where(&part.steps, ceiling, budget, is_promising, |reading, _| {
                best = reading;
                Misfit::NONE
            });
        });
        reader.adopt(best);
    }
}
