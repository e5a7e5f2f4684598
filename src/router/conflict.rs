//! From a set of nets that cannot go together to one from which none can be dropped.

use crate::meander::Meander;
use crate::mesh::Graph;
use crate::problem::{Anchor, NetPins, Schematic};
use crate::search::{Budget, Effort, Verdict};

/// Pushes for each smaller set in the first round. Those left open get four times as many in the next.
const FIRST_PUSHES: u64 = 400_000;
/// Pushes for all of the shrinking, for each unit of effort: this many, and as many again as the proof took times
/// `PROOF_SHARE`. A set that only just fits can be far harder to route than the whole was to refute.
const MOST_PUSHES: u64 = 30_000_000;
const PROOF_SHARE: u64 = 10;

/// Nets that cannot go together on a chip that holds nothing else.
pub(super) struct Core {
    pub(super) nets: Vec<usize>,
    pub(super) minimality: Minimality,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Minimality {
    /// With any one net deleted, the rest route.
    Proved,
    /// The work allowed for finding out ran out.
    Open,
    /// This net takes part, and yet deleting it does not help: the drain in its place does not fit either.
    NoRoomForDrain(usize),
}

/// The conflict behind a verdict, or `None` if that is no refutation.
pub(super) fn of(
    meander: &mut Meander,
    graph: &Graph,
    schematic: &Schematic,
    verdict: &Verdict,
    effort: u32,
    budget: &mut Budget,
) -> Option<Core> {
    if schematic.nets.len() == 1 && matches!(verdict, Verdict::Impossible { .. }) {
        return Some(Core { nets: vec![0], minimality: Minimality::Proved });
    }
    let mut nets = blamed(graph, schematic, verdict)?;
    let pushes =
        u64::from(effort).saturating_mul(budget.pushes().saturating_mul(PROOF_SHARE).saturating_add(MOST_PUSHES));
    if nets.len() == 1 || effort == 0 {
        return Some(Core { minimality: if nets.len() == 1 { Minimality::Proved } else { Minimality::Open }, nets });
    }
    let end = budget.pushes().saturating_add(pushes);
    let test = |some: &[usize], budget: &mut Budget| {
        let part = schematic.restricted(graph, some);
        match meander.route(graph, &part, Effort::Trial, budget) {
            Verdict::Routed(_) => Trial::Routes,
            verdict => blamed(graph, &part, &verdict)
                .map_or(Trial::Open, |nets| Trial::Conflict(nets.into_iter().map(|net| some[net]).collect())),
        }
    };
    let minimality = if budget.within(pushes, |budget| shrink(&mut nets, test, budget)) {
        budget.within(end - budget.pushes(), |budget| try_deletions(meander, graph, schematic, &nets, budget))
    } else {
        Minimality::Open
    };
    Some(Core { nets, minimality })
}

/// Shrinking shows that each of `nets` is needed. A user who deletes one may need more drains than it allowed for.
fn try_deletions(
    meander: &mut Meander,
    graph: &Graph,
    schematic: &Schematic,
    nets: &[usize],
    budget: &mut Budget,
) -> Minimality {
    for &deleted in nets.iter().filter(|_| !schematic.splitters.is_empty()) {
        let rest: Vec<_> = nets.iter().copied().filter(|&net| net != deleted).collect();
        let alone = schematic.alone(&rest);
        if alone.nets.len() > schematic.restricted(graph, &rest).nets.len() {
            match meander.route(graph, &alone, Effort::Trial, budget) {
                Verdict::Routed(_) => {}
                Verdict::Unknown { .. } => return Minimality::Open,
                _ => return Minimality::NoRoomForDrain(deleted),
            }
        }
    }
    Minimality::Proved
}

/// The nets that a refutation rests on. It may have counted on any pin that a path could otherwise have used.
pub(super) fn blamed(graph: &Graph, schematic: &Schematic, verdict: &Verdict) -> Option<Vec<usize>> {
    let mut nets = match *verdict {
        Verdict::Routed(_) | Verdict::Unknown { .. } | Verdict::Unsuited | Verdict::Given(_) => return None,
        Verdict::Overfull { .. } => (0..schematic.net_count()).collect(),
        Verdict::Unmet { relation, .. } => {
            return Some(
                schematic.without_drains(&Vec::from_iter(schematic.relations[relation].paths().map(|it| it.0))),
            );
        }
        Verdict::Impossible { net, .. } => vec![net],
        Verdict::Refuted(ref nets) => nets.clone(),
    };
    let may_choose_ports = nets.iter().flat_map(|&net| schematic.nets[net].pins()).any(|pin| pin.arc().is_none());
    let is_in_the_way =
        |net: &NetPins<_>| net.pins().filter_map(Anchor::arc).any(|pin| may_choose_ports || !graph.is_port(pin));
    nets.extend((0..schematic.net_count()).filter(|&net| is_in_the_way(&schematic.nets[net])));
    Some(schematic.without_drains(&nets))
}

/// What is known of a set of nets on a chip that holds nothing else.
enum Trial {
    Routes,
    /// These of them cannot go together.
    Conflict(Vec<usize>),
    Open,
}

/// Drops nets from `nets`, which conflict, for as long as the rest still do. Says whether every net left is needed.
fn shrink(nets: &mut Vec<usize>, mut test: impl FnMut(&[usize], &mut Budget) -> Trial, budget: &mut Budget) -> bool {
    // A net that is needed stays so: if the others route, so do fewer of them.
    let (mut needed, mut pushes) = (Vec::new(), FIRST_PUSHES);
    // Of many nets few are to blame as a rule, so they are dropped by the half at first.
    let mut batch = if nets.len() > 8 { nets.len() / 2 } else { 1 };
    while nets.len() > 1 && !budget.is_spent() {
        let doubtful: Vec<_> = nets.iter().copied().filter(|net| !needed.contains(net)).collect();
        if doubtful.is_empty() {
            return true;
        }
        for dropped in doubtful.chunks(batch) {
            let rest: Vec<_> = nets.iter().copied().filter(|net| !dropped.contains(net)).collect();
            if rest.is_empty() || rest.len() == nets.len() || !budget.push() {
                continue;
            }
            match budget.within(pushes, |budget| test(&rest, budget)) {
                Trial::Conflict(fewer) => *nets = fewer,
                Trial::Routes if rest.len() + 1 == nets.len() => needed.extend(dropped),
                Trial::Routes | Trial::Open => {}
            }
        }
        (batch, pushes) =
            if batch > 1 { (batch.min(nets.len()).div_ceil(2), pushes) } else { (1, pushes.saturating_mul(4)) };
    }
    nets.len() == 1 || nets.iter().all(|net| needed.contains(net))
}
