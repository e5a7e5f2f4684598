//! Problems with devices: find placements that route on their own, then try them together.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::engine::Engine;
use super::placements::{Placement, Placements};
use crate::dice::Dice;
use crate::hash::IntSet;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Instance, NetPins, Paths};
use crate::search::{Budget, Effort, Proof, Verdict, least_wire_length};

/// Pushes for each unit of a placement's size in the first round. They rise by a quarter with each further one.
const FIRST_WORK: u64 = 200;
/// All devices together get this many times as much.
const WORK_TOGETHER: u64 = 5;
/// What a net adds to that size, beside its length.
const NET_SIZE: u64 = 50;
/// Pushes for a proof that holds whatever the placements. More prove more, and delay the next round.
const PROOF_PUSHES: u64 = 1_000_000;
/// The same for each easier form of one device, and for each unit of its length.
const RELAXED_PUSHES: [u64; 2] = [100_000, 100];
/// What a round costs beside its searches, so that a limit on pushes ends even rounds that search nothing.
const ROUND_PUSHES: u64 = 100;
/// Placements of a device tried in each round, once one is known to route.
const TRIALS: usize = 24;

/// What is known about one device.
struct Candidates {
    placements: Placements,
    /// The placements that route on an empty chip, by the wire length that they took.
    routable: Vec<(u64, Vec<NetPins>)>,
    /// Those for which the work allowed so far was not enough.
    undecided: Vec<Placement>,
}

pub(super) fn route(engine: &mut Engine, instance: &Instance, budget: &mut Budget) -> (Vec<NetPins>, Verdict) {
    let graph = instance.graph();
    let ports =
        instance.devices.iter().flat_map(|device| &device.legs).flat_map(|leg| [leg.source, leg.sink]).flatten();
    let taken: IntSet<_> = instance.nets.iter().flat_map(NetPins::pins).chain(ports).map(ArcId::waveguide).collect();
    let mut devices = Vec::new();
    for device in instance.devices.iter().take_while(|_| budget.has_time()) {
        let placements = Placements::of(graph, device, &taken);
        devices.push(Candidates { placements, routable: Vec::new(), undecided: Vec::new() });
    }
    let mut dice = ChaCha8Rng::seed_from_u64(engine.options.seed);
    let mut best = (instance.nets.clone(), vec![Paths::new(); instance.nets.len()]);
    let mut work = FIRST_WORK;
    for round in 0u64.. {
        for (device, candidates) in devices.iter_mut().enumerate() {
            try_placements(engine, graph, candidates, work, round == 0, budget);
            if candidates.is_exhausted() && !budget.is_spent() {
                return (Vec::new(), give_up_on(engine, graph, device, &mut candidates.placements, budget));
            }
        }
        if !(budget.push() && budget.has_time()) {
            break;
        }
        let nets = combine(&instance.nets, &devices, (round > 0).then_some(&mut dice));
        let size: u64 = nets.iter().flatten().map(|net| NET_SIZE + least_wire_length(graph, net)).sum();
        let effort = Effort { to_find: size.saturating_mul(WORK_TOGETHER * work), to_shorten: engine.options.effort };
        if let Some(nets) = nets {
            match engine.route_nets(graph, &nets, effort, budget) {
                Verdict::Routed(paths) => return (nets, Verdict::Routed(paths)),
                Verdict::Unknown { partial, .. } if count_routed(&partial) >= count_routed(&best.1) => {
                    best = (nets, partial)
                }
                _ => {}
            }
        }
        // With devices in place a proof may hang on their arcs; without them it holds for every placement.
        if round == 0 && !instance.nets.is_empty() {
            let effort = Effort { to_find: effort.to_find.max(PROOF_PUSHES), to_shorten: 0 };
            if let proved @ (Verdict::Impossible { .. } | Verdict::Overfull { .. }) =
                engine.route_nets(graph, &instance.nets, effort, budget)
            {
                return (instance.nets.clone(), proved);
            }
        }
        budget.charge(size + ROUND_PUSHES);
        work = (work + work / 4).min(1 << 32);
    }
    (best.0, Verdict::Unknown { partial: best.1, stuck: None })
}

/// The verdict on a device whose listed placements are all impossible.
fn give_up_on(
    engine: &mut Engine,
    graph: &Graph,
    device: usize,
    placements: &mut Placements,
    budget: &mut Budget,
) -> Verdict {
    if let Some(relaxed) = placements.relaxed.take() {
        placements.refutation.take_if(|_| !relaxed.is_empty());
        for placement in relaxed {
            let effort =
                Effort { to_find: RELAXED_PUSHES[0] + RELAXED_PUSHES[1] * placement.least_wire, to_shorten: 0 };
            if !is_refuted(graph, &engine.route_nets(graph, &placement.nets, effort, budget), &placement, placements) {
                return Verdict::Unplaced { device };
            }
        }
    }
    Verdict::Unplaceable { device, why: placements.refutation.take().map(|it| (it.net, it.proof)) }
}

/// Routes the next placements of one device on an empty chip, with `work` pushes for each unit of their size.
fn try_placements(
    engine: &mut Engine,
    graph: &Graph,
    candidates: &mut Candidates,
    work: u64,
    only_better: bool,
    budget: &mut Budget,
) {
    let Candidates { placements, routable, undecided } = candidates;
    if placements.untried.is_empty() {
        placements.untried.extend(undecided.drain(..).rev());
    }
    for _ in 0..TRIALS {
        let may_be_better =
            |placement: &mut Placement| !only_better || routable.iter().all(|&(wire, _)| placement.least_wire < wire);
        let Some(placement) = placements.untried.pop_if(may_be_better).filter(|_| budget.has_time()) else { break };
        let effort = Effort { to_find: work * (NET_SIZE + placement.least_wire), to_shorten: 1 };
        match engine.route_nets(graph, &placement.nets, effort, budget) {
            Verdict::Routed(paths) => routable
                .push((paths.iter().flatten().map(|path| u64::from(graph.path_length(path))).sum(), placement.nets)),
            verdict if is_refuted(graph, &verdict, &placement, placements) => {}
            _ => undecided.push(placement),
        }
    }
    routable.sort_by_key(|&(wire, _)| wire);
}

/// Whether `verdict` proves `placement` impossible; if so, the proof is noted.
fn is_refuted(graph: &Graph, verdict: &Verdict, placement: &Placement, placements: &mut Placements) -> bool {
    let (net, proof) = match *verdict {
        Verdict::Impossible { net, proof, .. } => (net, proof),
        Verdict::Overfull { .. } => (1, Proof::Overfull { capacity: graph.capacity() as u32 }),
        _ => return false,
    };
    placements.refute((0, placement.least_wire), &placement.nets[net].name, proof);
    true
}

impl Candidates {
    fn is_exhausted(&self) -> bool {
        self.routable.is_empty() && self.undecided.is_empty() && self.placements.untried.is_empty()
    }
}

/// The nets with a placement for every device: the shortest that fits, or with `dice` one from further on.
fn combine(nets: &[NetPins], devices: &[Candidates], mut dice: Option<&mut ChaCha8Rng>) -> Option<Vec<NetPins>> {
    let mut nets = nets.to_vec();
    let mut taken = IntSet::default();
    for Candidates { routable, .. } in devices {
        let first = dice.as_mut().map_or(0, |dice| dice.below(routable.len()).min(dice.below(routable.len())));
        let waveguides =
            |legs: &[NetPins]| legs.iter().flat_map(NetPins::pins).map(ArcId::waveguide).collect::<IntSet<_>>();
        let (_, legs) = routable[first..]
            .iter()
            .chain(&routable[..first])
            .find(|(_, legs)| waveguides(legs).is_disjoint(&taken))?;
        taken.extend(waveguides(legs));
        nets.extend_from_slice(legs);
    }
    Some(nets)
}

fn count_routed(partial: &[Paths]) -> usize {
    partial.iter().filter(|paths| !paths.is_empty()).count()
}
