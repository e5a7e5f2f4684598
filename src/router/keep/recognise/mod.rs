//! Finding a schematic's routes in bare coupler settings.
//!
//! A reading says where each splitter stands and which light path each net is. Each part of the
//! schematic takes the reading that fits it best, and the parts that fit well choose before those
//! that fit badly.
//!
//! May use: what `keep` may use.

mod light;
mod reader;
mod steps;
mod tuned;

use self::reader::{Misfit, Reader, Reading};
use self::steps::{Step, steps};
use super::rivals::Rival;
use crate::problem::{Anchor, Instance, LEAK, Optics, Paths, Ratios, Schematic};
use crate::search::Budget;
use crate::support::hash::IntSet;

/// Pushes for each search of a part, and for each of its steps.
const PUSHES: [u64; 2] = [1_000_000, 10_000];

/// What a reading must stay below, round by round. One wrong length has a round of its own, since
/// in a long filter that is quickly found, and the best of all readings is not.
const CEILINGS: [Misfit; 5] = [
    Misfit::SLIGHTEST,
    Misfit {
        broken_rules: 1,
        ..Misfit::NONE
    },
    Misfit {
        broken_rules: 2,
        ..Misfit::NONE
    },
    Misfit {
        missing_nets: 1,
        ..Misfit::NONE
    },
    Misfit {
        missing_nets: usize::MAX,
        ..Misfit::NONE
    },
];

pub(super) struct Recognised {
    pub(super) routing: Vec<Paths>,
    pub(super) rivals: Vec<Rival>,
}

/// Nets and drains that hang together by splitters or relations.
struct Part {
    nets: Vec<usize>,
    steps: Vec<Step>,
    has_named_pin: bool,
    /// Whether its named pins leave any doubt as to which light paths it is.
    is_open: bool,
    /// How many nets a reading may lack. One net alone that meets a splitter may well be chance.
    most_missing: usize,
}

impl Part {
    fn new(schematic: &Schematic, nets: Vec<usize>) -> Self {
        let pins = || nets.iter().flat_map(|&net| schematic.nets[net].pins());
        let has_named_pin = pins().any(|pin| pin.arc().is_some());
        let count = nets.partition_point(|&net| net < schematic.net_count());
        let least_found = if pins().any(|pin| pin.terminal().is_some()) {
            2
        } else {
            1
        };
        // A splitter that hardly splits looks like any coupler on the way.
        let is_faint = |pin: Anchor| {
            pin.terminal().is_some_and(|it| {
                schematic.splitters[it.splitter]
                    .shares
                    .iter()
                    .any(|&share| share <= LEAK)
            })
        };
        Self {
            steps: steps(schematic, &nets),
            has_named_pin,
            is_open: !has_named_pin || pins().any(|pin| pin == Anchor::AnyPort || is_faint(pin)),
            most_missing: count.saturating_sub(least_found),
            nets,
        }
    }
}

/// Adds the routes that `ratios` carry to `routing`, for each part of which that has nothing.
/// `phases` are those of the same settings, if they have any.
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
    // A part without a pin would take any route that fits it, so it chooses last.
    unread.sort_by_key(|part| !part.has_named_pin);
    let mut reader = Reader::new(instance, ratios, routing);
    let mut rivals = Vec::new();
    for ceiling in CEILINGS {
        let mut open = Vec::new();
        for part in std::mem::take(&mut unread) {
            let ceiling = ceiling.min(Misfit {
                missing_nets: part.most_missing + 1,
                ..Misfit::NONE
            });
            let misfit = adopt_best(&mut reader, &part.steps, ceiling, budget).or_else(|| {
                (ceiling == Misfit::SLIGHTEST)
                    .then(|| make_room(&mut reader, &part, &open, budget))?
            });
            match misfit {
                Some(misfit) if part.is_open => open.push((part, misfit)),
                Some(_) => {}
                None => unread.push(part),
            }
        }
        if let Some(optics) = phases {
            tuned::adopt_best_tuned(&mut reader, &open, optics, budget);
        }
        for (part, misfit) in open {
            rivals.extend(rivals_of(&mut reader, &part, misfit, budget));
        }
    }
    Recognised {
        routing: reader.into_routing(),
        rivals,
    }
}

fn pushes(steps: &[Step]) -> u64 {
    PUSHES[0] + PUSHES[1] * steps.len() as u64
}

/// Gives the nets of `steps` their best reading below `ceiling`, if they have one.
fn adopt_best(
    reader: &mut Reader<'_>,
    steps: &[Step],
    ceiling: Misfit,
    budget: &mut Budget,
) -> Option<Misfit> {
    let mut best = None;
    budget.within(pushes(steps), |budget| {
        reader.search(steps, ceiling, budget, |reading, misfit| {
            best = Some((reading, misfit));
            misfit
        });
    });
    let (reading, misfit) = best?;
    reader.adopt(reading);
    Some(misfit)
}

/// One of the `open` parts may have taken the route of `part` for its own, so all are read again
/// together.
fn make_room(
    reader: &mut Reader<'_>,
    part: &Part,
    open: &[(Part, Misfit)],
    budget: &mut Budget,
) -> Option<Misfit> {
    if open.is_empty() || budget.is_spent() {
        return None;
    }
    let before: Reading = open
        .iter()
        .flat_map(|(other, _)| reader.lift(&other.nets))
        .collect();
    let others = open.iter().flat_map(|(other, _)| &other.steps);
    let steps: Vec<_> = part.steps.iter().chain(others).copied().collect();
    let misfit = adopt_best(reader, &steps, Misfit::SLIGHTEST, budget);
    if misfit.is_none() {
        reader.adopt(before);
    }
    misfit
}

/// The light paths that the nets of `part` are in its other readings. Ratios may have been changed
/// in the problem since, so they rule none out.
fn rivals_of(
    reader: &mut Reader<'_>,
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
            let arcs: Vec<_> = path
                .iter()
                .copied()
                .filter(|arc| known.insert(arc.waveguide()))
                .collect();
            rivals.extend(Rival::new(graph, net, arcs));
        }
    };
    let ceiling = Misfit {
        ratio_error: u64::MAX,
        ..misfit
    };
    let has_seen_all = budget.within(pushes(&part.steps), |budget| {
        reader.search(&part.steps, ceiling, budget, |reading, _| {
            reading
                .iter()
                .filter(|(net, _)| *net < net_count)
                .for_each(|(net, paths)| note(*net, paths));
            ceiling
        });
        !budget.is_spent()
    });
    if !has_seen_all {
        chosen.iter().for_each(|(net, paths)| note(*net, paths));
    }
    reader.adopt(chosen);
    rivals
}
