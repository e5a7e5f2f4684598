//! Shrinks a set of nets that cannot be routed together, until every net in it is needed for the
//! conflict.

use crate::meander::{Context, schedule};
use crate::mesh::Graph;
use crate::problem::{Anchor, NetPins, Schematic};
use crate::search::{Answer, Budget, Effort, Refutation, Shrinker};

/// The first round of shrinking gives each subset of the conflict `1 / FIRST_PART` of the allotted
/// pushes. Each later round gives a subset four times as many pushes as the round before. This way,
/// the easy subsets are decided first. The order matters because routing a subset that barely fits
/// can be far harder than refuting the whole conflict.
const FIRST_PART: u64 = 3;
/// If a conflict has more nets than this, the first step in shrinking it is to try dropping half of
/// its nets at once. This often works, because usually only a few nets cause the conflict.
const FEW: usize = 8;

/// A set of nets that cannot be routed together, even on an otherwise empty chip.
pub(crate) struct Core {
    pub(crate) nets: Vec<usize>,
    pub(crate) minimality: Minimality,
}

/// What is known about whether a core could be smaller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Minimality {
    /// The core is minimal: if any one of its nets is deleted, the remaining nets can be routed.
    Proved,
    /// Minimality is not proved, usually because the pushes for shrinking ran out.
    Open,
    /// The net with this index is part of the conflict, but deleting it does not help. Without the
    /// net, a splitter needs a drain, and there is no room for that drain.
    NoRoomForDrain(usize),
}

/// The state for shrinking a conflict: the problem, and the router that tries subsets of its nets.
struct Shrinking<'a> {
    meander: &'a mut Context,
    graph: &'a Graph,
    schematic: &'a Schematic,
}

/// Finds the set of nets on which `refutation` depends, and shrinks that set as far as `effort`
/// allows.
pub(crate) fn of(
    meander: &mut Context,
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
    let count = core.nets.len();
    let needs_placing = || schematic.fixed_nets().is_none();
    let drop_nets = |budget: &mut Budget| {
        let mut shrinking = Shrinking {
            meander,
            graph,
            schematic,
        };
        shrinking.shrink(&mut core, budget);
        core.minimality != Minimality::Open
    };
    schedule::shrink(count, needs_placing, effort, drop_nets, budget);
    core
}

impl Shrinking<'_> {
    /// Drops nets from `core` in rounds, until it is minimal or the budget is spent.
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

    /// Routes only `nets`, on an otherwise empty chip. A refutation lists the nets that it depends
    /// on.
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

    /// Checks that the other nets can be routed if a user deletes any one of `nets` from the
    /// problem file. Shrinking alone does not prove that the conflict is minimal. Deleting a net
    /// can leave a splitter in need of a new drain, and shrinking does not add such drains.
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

/// The nets on which `refutation` depends. These include any net with a pin that might block the
/// path of another net, because the proof may assume that the pin is occupied.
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
