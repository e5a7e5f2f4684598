//! `meander` for nets whose pins are known: negotiation first, and between its rounds ever longer looks for a proof.

use std::cell::OnceCell;

use super::connect::Connected;
use super::direct;
use super::negotiate::Negotiation;
use super::polish::polish;
use super::tools::Tools;
use super::tuning::circuit::*;
use super::workspace::Workspace;
use crate::exact::{Backjump, Decision, Prover, Provers};
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths, Schematic, SinkPin, wire_length};
use crate::search::{Best, Budget, Effort, Ends, Verdict, inner, least_length, least_wire_length, plain_proof};

pub(super) struct Circuit<'a, 'w> {
    pub(super) space: &'a mut Workspace<'w>,
    pub(super) tools: &'a mut Tools,
    pub(super) provers: &'a mut Provers,
    pub(super) nets: &'a [NetPins],
}

/// Routes one connection between reserved pins into `path`, and leaves the board as it was.
pub(super) fn connect_alone(
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    from: ArcId,
    sink: SinkPin,
    path: &mut Vec<ArcId>,
    budget: &mut Budget,
) -> Connected<u32> {
    let least = tools.connector.connect(space, 0, Ends { from, to: sink.arc }, sink.length, path, budget)?;
    space.board.release(inner(path), 0);
    Ok(least)
}

/// Pushes for the first negotiation of `nets`, which need `wire`.
pub(super) fn first_round(graph: &Graph, nets: &[NetPins], wire: u64) -> u64 {
    let connections: usize = nets.iter().map(|net| net.sinks.len()).sum();
    FIRST_ROUND.at(wire.min(graph.capacity() as u64) + CONNECTION_SIZE * connections as u64)
}

impl Circuit<'_, '_> {
    pub(super) fn route(&mut self, effort: Effort, budget: &mut Budget) -> Verdict {
        let (graph, nets, mut partial) = (self.space.graph, self.nets, vec![Paths::new(); self.nets.len()]);
        if let [net] = nets
            && let [sink] = net.sinks[..]
        {
            let (ends, mut path) = (Ends { from: net.source, to: sink.arc }, Vec::new());
            self.reserve_pins();
            return match self.tools.connector.connect(self.space, 0, ends, sink.length, &mut path, budget) {
                Ok(least) => {
                    partial[0] = vec![path];
                    Verdict::Routed(Best { routing: partial, bound: least.into() })
                }
                Err(Some(proof)) => Verdict::Impossible { net: 0, sink: 0, proof },
                Err(None) => Verdict::Unknown { partial, stuck: None },
            };
        }
        // The connections not yet known to be possible on their own.
        let sinks_of = |(net, pins): (usize, &NetPins)| (0..pins.sinks.len()).map(move |sink| (net, sink));
        let mut doubtful: Vec<_> = nets.iter().enumerate().flat_map(sinks_of).collect();
        let needed: u64 = nets.iter().map(|net| least_wire_length(graph, net)).sum();
        let mut work = first_round(graph, nets, needed);
        for &(net, sink) in &doubtful {
            if let Some(proof) = plain_proof(graph, nets[net].source, nets[net].sinks[sink]) {
                // A search can often say more, such as how long the shortest path is.
                let searched = self.refute_one_alone(&mut vec![(net, sink)], work, budget);
                return searched.unwrap_or(Verdict::Impossible { net, sink, proof });
            }
        }
        if needed > graph.capacity() as u64 {
            return self
                .refute_one_alone(&mut doubtful, work / AFTERMATH_SHARE, budget)
                .unwrap_or(Verdict::Overfull { needed });
        }
        if effort == Effort::Trial {
            let look = budget.within(TRIAL_LOOK.at(nets.len() as u64), |budget| {
                self.provers.backjump.decide_some(graph, nets, 0..nets.len(), budget)
            });
            match look {
                Decision::Routed(routing) => return Verdict::Routed(Best { routing, bound: needed }),
                Decision::Refuted(nets) => return Verdict::Refuted(nets),
                Decision::Open => {}
            }
        }
        if let Some(routing) = direct::route(self.space, &mut self.tools.connector, nets, needed, budget) {
            let Effort::Shorten(effort @ 1..) = effort else { return Verdict::Routed(Best { routing, bound: needed }) };
            let mut negotiation = Negotiation::new(self.space.reborrow(), self.tools, nets);
            negotiation.adopt(nets, routing);
            polish(&mut negotiation, effort, budget);
            let routing = negotiation.all_paths();
            return Verdict::Routed(Best { bound: self.bound(&routing, budget), routing });
        }
        let (whole, mut prover) = (OnceCell::new(), None);
        let is_roomy = |net: &NetPins| {
            net.sinks.iter().any(|sink| {
                sink.length.is_some_and(|length| length.least > ROOMY + least_length(graph, net.source, sink.arc))
            })
        };
        let mut looks =
            &LOOKS[if nets.iter().any(is_roomy) { LOOKS.len() } else { usize::from(effort == Effort::Trial) }..];
        while budget.has_time() {
            let mut negotiation = Negotiation::new(self.space.reborrow(), self.tools, nets);
            let mut decision = negotiate(
                &mut negotiation,
                nets,
                std::mem::take(&mut looks),
                &mut self.provers.backjump,
                &mut partial,
                work,
                budget,
            );
            let contested = negotiation.most_contested();
            if matches!(decision, Decision::Open)
                && budget.within(work / AFTERMATH_SHARE, |budget| negotiation.fill_in(&mut partial, budget))
            {
                decision = Decision::Routed(Vec::new());
            }
            if matches!(decision, Decision::Open) {
                if let Some(verdict) = self.refute_one_alone(&mut doubtful, work / AFTERMATH_SHARE + 1, budget) {
                    return verdict;
                }
                let prover =
                    prover.get_or_insert_with(|| Prover::new(graph, whole.get_or_init(|| Schematic::of_fixed(nets))));
                decision =
                    budget.within(work.saturating_mul(PROOF_SHARE), |budget| self.prove(prover, &contested, budget));
                negotiation = Negotiation::new(self.space.reborrow(), self.tools, nets);
            }
            match decision {
                Decision::Open => work = (2 * work).min(u64::MAX / 64),
                Decision::Refuted(nets) => return Verdict::Refuted(nets),
                Decision::Routed(routing) => {
                    negotiation.adopt(nets, routing);
                    let Effort::Shorten(effort) = effort else {
                        return Verdict::Routed(Best { routing: negotiation.all_paths(), bound: needed });
                    };
                    polish(&mut negotiation, effort, budget);
                    let routing = negotiation.all_paths();
                    return Verdict::Routed(Best {
                        bound: if effort > 0 { self.bound(&routing, budget) } else { needed },
                        routing,
                    });
                }
            }
        }
        Verdict::Unknown { partial, stuck: None }
    }

    fn reserve_pins(&mut self) {
        self.space.board.clear(self.space.graph, 1, self.nets.iter().flat_map(NetPins::pins));
    }

    /// The SAT solver on all nets. Of many, it first takes the few that are most `contested`: conflicts are small.
    fn prove(&mut self, whole: &mut Prover<'_>, contested: &[usize], budget: &mut Budget) -> Decision {
        let (graph, surveyor) = (self.space.graph, &mut self.provers.surveyor);
        let counts = std::iter::successors(Some(FEWEST_SUSPECTS), |count| Some(2 * count));
        for count in counts.take_while(|count| SUSPECTS_ONE_IN * count <= contested.len()) {
            let suspects =
                Schematic::of_fixed(&contested[..count].iter().map(|&net| self.nets[net].clone()).collect::<Vec<_>>());
            match budget
                .within(budget.pushes_left() / 2, |budget| Prover::new(graph, &suspects).decide(surveyor, budget))
            {
                Decision::Refuted(core) => {
                    return Decision::Refuted(core.into_iter().map(|net| contested[net]).collect());
                }
                Decision::Routed(_) => {}
                Decision::Open => break,
            }
        }
        whole.decide(surveyor, budget)
    }

    /// Tries each doubtful connection on a mesh that holds nothing but pins.
    fn refute_one_alone(
        &mut self,
        doubtful: &mut Vec<(usize, usize)>,
        work: u64,
        budget: &mut Budget,
    ) -> Option<Verdict> {
        self.reserve_pins();
        let (share, mut path) = (work / doubtful.len().max(1) as u64, Vec::new());
        for (net, sink) in std::mem::take(doubtful) {
            let (source, pin) = (self.nets[net].source, self.nets[net].sinks[sink]);
            match budget.within(share, |budget| connect_alone(self.space, self.tools, source, pin, &mut path, budget)) {
                Ok(_) => {}
                Err(Some(proof)) => return Some(Verdict::Impossible { net, sink, proof }),
                Err(None) => doubtful.push((net, sink)),
            }
        }
        None
    }

    /// The wire that the nets need each on its own. Only a line that is longer than the lookahead demands is searched.
    fn bound(&mut self, routing: &[Paths], budget: &mut Budget) -> u64 {
        let (graph, mut path) = (self.space.graph, Vec::new());
        self.reserve_pins();
        let of_net = |(net, paths): (&NetPins, &Paths)| match (least_wire_length(graph, net), &net.sinks[..]) {
            (least, &[sink]) if least < wire_length(graph, paths) => {
                let pushes = TRIAL.at(paths[0].len() as u64);
                let alone = budget.within(pushes, |budget| {
                    connect_alone(self.space, self.tools, net.source, sink, &mut path, budget)
                });
                least.max(alone.map_or(0, u64::from))
            }
            (least, _) => least,
        };
        self.nets.iter().zip(routing).map(of_net).sum()
    }
}

/// Negotiates for `work` pushes, and pauses for each of `looks` to let backjumping try the most contested nets.
/// An empty routing means the one that is on the board.
fn negotiate(
    negotiation: &mut Negotiation<'_>,
    nets: &[NetPins],
    looks: &[Look],
    backjump: &mut Backjump,
    partial: &mut [Paths],
    work: u64,
    budget: &mut Budget,
) -> Decision {
    let end = budget.pushes().saturating_add(work);
    for look in looks.iter().map(Some).chain([None]) {
        let most_repairs = look.map_or(u32::MAX, |look| look.after_repairs);
        if budget
            .within(end.saturating_sub(budget.pushes()), |budget| negotiation.negotiate(partial, most_repairs, budget))
        {
            return Decision::Routed(Vec::new());
        }
        let Some(look) = look else { break };
        let (graph, suspects) = (negotiation.space.graph, negotiation.most_contested().into_iter());
        match budget.within(look.pushes, |budget| backjump.decide_some(graph, nets, suspects, budget)) {
            Decision::Refuted(nets) => return Decision::Refuted(nets),
            Decision::Routed(routing) if look.after_repairs > 0 => return Decision::Routed(routing),
            _ => {}
        }
    }
    Decision::Open
}
