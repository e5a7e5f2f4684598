//! The nets as fractional flows in their corridors, with room for one unit on each waveguide.
//!
//! Give each waveguide a price. A routing uses none twice, so its nets pay no more than all prices
//! together, and each pays at least for its cheapest walk. Prices at which the cheapest walks cost
//! more are a refutation, and show the bottleneck. Where there are none, a search splits the
//! problem until there are, or until the cheapest walks are apart and so a routing.
//!
//! May use: `sat`, and what `prove` may use.

mod prices;
mod search;
mod walks;

use self::search::{Case, NODES_PER_PUSH, Search};
use self::walks::Walks;
use super::sat::{ALL_LENGTHS, Corridors, PathRules};
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{Length, NetPins, Paths};
use crate::search::{Answer, Bottleneck, Budget, Measure, Refutation, least_length};
use crate::support::hash::{IntMap, IntSet};
use crate::support::random::Random;

/// The lengths of a net with more waveguides to spare than this are ignored.
const MOST_SLACK: Waveguides = Waveguides(64);
/// Beyond so many waveguides a net has too many walks to add up their weights.
const MOST_LENGTH: Waveguides = Waveguides(500);
const MOST_NODES: u64 = 1 << 18;
/// Memory is kept for this many bytes of each node, which is a stack of some 80 cases.
const BYTES_PER_NODE: u64 = 1000;
/// Laying out this many nodes of a corridor takes as long as a push.
const LAID_PER_PUSH: usize = 2;
/// How often the prices are adjusted before any search.
const FIRST_ROUNDS: u32 = 30;
/// Where the walks cost this much of all prices, a search mostly ends before negotiation would.
const NEAR_PERCENT: u64 = 92;

type Outcome = Answer<Vec<Paths>, Refutation>;

#[derive(Default)]
pub(crate) struct Flow {
    search: Search,
    /// The search numbers the waveguides of its corridors from 0. This has an arc of each.
    arcs: Vec<ArcId>,
    numbers: IntMap<usize, u32>,
    /// The nets that it has taken on.
    taken: Vec<usize>,
    has_all: bool,
    /// What is yet to be searched.
    cases: Vec<Case>,
}

impl Flow {
    /// Takes on as many of `nets`, in `order`, as the budget can sweep `sweeps` times, and prices
    /// their waveguides. Of a tree it takes one path. No net may be impossible by a plain proof. A
    /// search of all nets that has begun is left as it is.
    pub(crate) fn price(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        order: &[usize],
        sweeps: u64,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> Outcome {
        if self.has_all && !self.cases.is_empty() {
            return Answer::Open;
        }
        *self = Self::default();
        let mut root = match self.lay_out(graph, nets, order, sweeps, corridors, budget) {
            Ok(root) => root,
            Err(net) => return Answer::Refuted(Refutation::Nets(vec![net])),
        };
        match self.search.price(&mut root, FIRST_ROUNDS, budget) {
            Answer::Refuted(()) => Answer::Refuted(self.bottleneck(&root)),
            Answer::Found(()) => self.routing(graph, nets, &root).into(),
            Answer::Open => {
                self.cases.push(root);
                Answer::Open
            }
        }
    }

    /// Whether the prices have come near to refuting all nets.
    pub(crate) fn nearly_refutes(&self) -> bool {
        let paid: u64 = self.search.costs.iter().sum();
        let is_near = |root: &Case| 100 * paid >= NEAR_PERCENT * root.prices.total();
        self.has_all && self.cases.first().is_some_and(is_near)
    }

    /// Goes on from where `price` or the last search stopped.
    pub(crate) fn search(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        rng: &mut impl Random,
        budget: &mut Budget,
    ) -> Outcome {
        if self.cases.is_empty() {
            return Answer::Open;
        }
        match self.search.decide(&mut self.cases, rng, budget) {
            Answer::Found(case) => {
                self.cases.clear();
                self.routing(graph, nets, &case).into()
            }
            Answer::Refuted(()) => Answer::Refuted(Refutation::Nets(self.taken.clone())),
            Answer::Open => Answer::Open,
        }
    }

    /// Fails with a net that has no walk at all.
    fn lay_out(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        order: &[usize],
        sweeps: u64,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> Result<Case, usize> {
        let pins = nets.iter().flat_map(NetPins::pins);
        let inner_pins: IntSet<_> = pins
            .filter(|&pin| !graph.is_port(pin))
            .map(ArcId::waveguide)
            .collect();
        let is_open = |arc: ArcId| !graph.is_held(arc) && !inner_pins.contains(&arc.waveguide());
        let by_pushes = (budget.allotment() / sweeps).saturating_mul(NODES_PER_PUSH as u64);
        let by_memory = budget.max_bytes() / BYTES_PER_NODE;
        let mut room = MOST_NODES.min(by_pushes).min(by_memory) as usize;
        let mut all = Vec::new();
        self.has_all = true;
        for &net in order {
            let source = nets[net].source;
            let sink = nets[net].sinks[0];
            if source == sink.arc {
                continue;
            }
            let length = sink.length.unwrap_or(Length {
                least: 0,
                most: graph.capacity() as u32,
            });
            let with_slack =
                least_length(graph, source, sink.arc) + graph.steps.for_waveguides(MOST_SLACK);
            let most = with_slack.min(graph.steps.for_waveguides(MOST_LENGTH));
            let rules = PathRules {
                starts: &[source],
                ends: &[sink.arc],
                pin: Some(sink.arc),
                length,
                slack: sink
                    .length
                    .filter(|it| it.most <= most)
                    .map(|_| ALL_LENGTHS),
                grain: graph.steps.grain(),
            };
            let Some(corridor) = corridors.of(graph, &rules, is_open, room, budget) else {
                budget.charge((room / LAID_PER_PUSH) as u64);
                self.has_all = false;
                break;
            };
            budget.charge((corridor.len() / LAID_PER_PUSH) as u64);
            room = room.saturating_sub(corridor.len());
            let mut walks = Walks::new(&corridor, |node| self.number(node.arc));
            if !walks.prune(|_, _| false, &mut self.search.labels) {
                return Err(net);
            }
            self.taken.push(net);
            all.push(walks);
        }
        Ok(Case::new(all, self.arcs.len()))
    }

    fn number(&mut self, arc: ArcId) -> u32 {
        let number = *self.numbers.entry(arc.waveguide()).or_insert_with(|| {
            self.arcs.push(arc);
            self.arcs.len() as u32 - 1
        });
        2 * number + u32::from(arc != self.arcs[number as usize])
    }

    /// The cheapest walks, if they are all that `nets` ask for.
    fn routing(&self, graph: &Graph, nets: &[NetPins], case: &Case) -> Option<Vec<Paths>> {
        let mut paths: Vec<_> = nets.iter().map(|net| vec![net.source]).collect();
        for ((&net, walks), cheapest) in
            self.taken.iter().zip(&case.nets).zip(&self.search.cheapest)
        {
            let arc = |&node: &u32| {
                let node = walks.node(node);
                let arc = self.arcs[node.waveguide()];
                if node.arc.is_multiple_of(2) {
                    arc
                } else {
                    arc.opposite()
                }
            };
            paths[net] = cheapest
                .iter()
                .map(arc)
                .chain([nets[net].sinks[0].arc])
                .collect();
        }
        let is_whole = |(net, path): (&NetPins, &Vec<ArcId>)| {
            matches!(net.sinks[..], [sink] if path.last() == Some(&sink.arc)
                && sink.length.is_none_or(|length| length.contains(graph.path_length(path))))
        };
        let is_done = nets.iter().zip(&paths).all(is_whole);
        is_done.then(|| paths.into_iter().map(|path| vec![path]).collect())
    }

    /// A net that pays nothing has no part in it.
    fn bottleneck(&self, case: &Case) -> Refutation {
        let costs = &self.search.costs;
        let paying = self.taken.iter().zip(costs).filter(|&(_, &cost)| cost > 0);
        let priced = self
            .arcs
            .iter()
            .zip(&case.prices.values)
            .filter(|&(_, &price)| price > 0);
        let mut nets: Vec<_> = paying.map(|(&net, _)| net).collect();
        nets.sort_unstable();
        Refutation::Bottleneck(Box::new(Bottleneck {
            nets,
            waveguides: priced.map(|(&arc, _)| arc).collect(),
            needed: costs.iter().sum(),
            room: case.prices.total(),
            measure: Measure::Prices,
        }))
    }
}
