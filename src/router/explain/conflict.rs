//! From a set of nets that cannot go together to one from which none can be dropped.

use crate::meander::Meander;
use crate::mesh::Graph;
use crate::problem::options::Stage;
use crate::problem::{Anchor, NetPins, Schematic};
use crate::search::{Answer, Budget, Effort, Refutation, Shrinker};

/// At first, each smaller set gets this part of the work. A set that only just fits can be far
/// harder to route than the whole was to refute, so the easy ones go first. Each round gives four
/// times as much.
const FIRST_PART: u64 = 3;
/// Of more nets than this, few are to blame as a rule, so they are dropped by the half at first.
const FEW: usize = 8;

/// Nets that cannot go together on a chip that holds nothing else.
pub(crate) struct Core {
    pub(crate) nets: Vec<usize>,
    pub(crate) minimality: Minimality,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Minimality {
    /// With any one net deleted, the rest route.
    Proved,
    /// The work allowed for finding out ran out.
    Open,
    /// This net takes part, and yet deleting it does not help: the drain in its place does not fit
    /// either.
    NoRoomForDrain(usize),
}

struct Shrinking<'a> {
    meander: &'a mut Meander,
    graph: &'a Graph,
    schematic: &'a Schematic,
}

/// The conflict behind a refutation, as small as `effort` makes it.
pub(crate) fn of(
    meander: &mut Meander,
    graph: &Graph,
    schematic: &Schematic,
    refutation: &Refutation,
    effort: u32,
    budget: &mut Budget,
) -> Core {
    let nets = if schematic.nets.len() == 1 {
        vec![0]
    } else {
        blamed(graph, schematic, refutation)
    };
    let mut core = Core {
        minimality: if nets.len() == 1 {
            Minimality::Proved
        } else {
            Minimality::Open
        },
        nets,
    };
    if core.minimality == Minimality::Open && effort > 0 {
        // Each smaller set of a schematic with splitters or rings has to be placed anew.
        let percent = match schematic.fixed_nets() {
            Some(_) => budget.tuning.shrink_percent,
            None => budget.tuning.shrink_placed_percent,
        };
        let for_each_unit = (budget.pushes().saturating_mul(percent) / 100)
            .saturating_add(budget.tuning.shrink_pushes);
        let mut shrinking = Shrinking {
            meander,
            graph,
            schematic,
        };
        budget.attempt(Stage::Shrink, |budget| {
            budget.within(for_each_unit.saturating_mul(effort.into()), |budget| {
                shrinking.shrink(&mut core, budget)
            });
            core.minimality != Minimality::Open
        });
    }
    core
}

impl Shrinking<'_> {
    fn shrink(&mut self, core: &mut Core, budget: &mut Budget) {
        let mut batch = if core.nets.len() > FEW {
            core.nets.len() / 2
        } else {
            1
        };
        let mut pushes = (budget.allotment() / FIRST_PART).max(1);
        let mut shrinker = Shrinker::new(std::mem::take(&mut core.nets));
        let is_minimal =
            |shrinker: &Shrinker<usize>| shrinker.set.len() == 1 || shrinker.is_minimal();
        while !is_minimal(&shrinker) && budget.push() {
            shrinker.shrink(batch, budget, |nets, budget| {
                budget.within(pushes, |budget| self.try_together(nets, budget))
            });
            batch = 1;
            pushes = pushes.saturating_mul(4);
        }
        if is_minimal(&shrinker) {
            core.minimality = self.try_deletions(&shrinker.set, budget);
        }
        core.nets = shrinker.set;
    }

    /// Routes `nets` on a chip that holds nothing else.
    /// A refutation names those of them that it rests on.
    fn try_together(&mut self, nets: &[usize], budget: &mut Budget) -> Answer<(), Vec<usize>> {
        if nets.is_empty() || !budget.push() {
            return Answer::Open;
        }
        let part = self.schematic.restricted(self.graph, nets);
        let answer = self
            .meander
            .route(self.graph, &part, Effort::Trial, budget)
            .into_answer();
        answer.map(drop).map_why(|why| {
            blamed(self.graph, &part, &why)
                .into_iter()
                .map(|net| nets[net])
                .collect()
        })
    }

    /// Shrinking shows that each of `nets` is needed. A user who deletes one may need more drains
    /// than it allowed for.
    fn try_deletions(&mut self, nets: &[usize], budget: &mut Budget) -> Minimality {
        let Self {
            graph, schematic, ..
        } = *self;
        if schematic.splitters.is_empty() {
            return Minimality::Proved;
        }
        for &deleted in nets {
            let rest: Vec<_> = nets.iter().copied().filter(|&net| net != deleted).collect();
            let alone = schematic.alone(&rest);
            if alone.nets.len() > schematic.restricted(graph, &rest).nets.len() {
                match self
                    .meander
                    .route(graph, &alone, Effort::Trial, budget)
                    .into_answer()
                {
                    Answer::Found(_) => {}
                    Answer::Refuted(_) => return Minimality::NoRoomForDrain(deleted),
                    Answer::Open => return Minimality::Open,
                }
            }
        }
        Minimality::Proved
    }
}

/// The nets that a refutation rests on.
/// It may have counted on any pin that a path could otherwise have used.
pub(crate) fn blamed(graph: &Graph, schematic: &Schematic, refutation: &Refutation) -> Vec<usize> {
    let mut nets = match refutation {
        Refutation::Relation { relation, .. } => {
            let nets: Vec<_> = schematic.relations[*relation]
                .paths()
                .map(|(net, _)| net)
                .collect();
            return schematic.without_drains(&nets);
        }
        Refutation::Overfull { .. } => (0..schematic.net_count()).collect(),
        Refutation::Connection { net, .. } => vec![*net],
        Refutation::Bottleneck(bottleneck) => bottleneck.nets.clone(),
        Refutation::Nets(nets) => nets.clone(),
    };
    let may_choose_ports = nets
        .iter()
        .flat_map(|&net| schematic.nets[net].pins())
        .any(|pin| pin.arc().is_none());
    let is_in_the_way = |net: &NetPins<_>| {
        net.pins()
            .filter_map(Anchor::arc)
            .any(|pin| may_choose_ports || !graph.is_port(pin))
    };
    nets.extend((0..schematic.net_count()).filter(|&net| is_in_the_way(&schematic.nets[net])));
    schematic.without_drains(&nets)
}
