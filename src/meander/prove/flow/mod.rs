//! The nets as fractional flows through their corridors, with room for one unit on each waveguide.
//!
//! Give each waveguide a price. A routing uses no waveguide twice, so its nets pay at most the sum
//! of all prices. Each net pays at least for its cheapest walk. If the cheapest walks cost more
//! than the sum of all prices, there is no routing, and the priced waveguides are the bottleneck.
//!
//! If no prices refute the problem, a search splits it into cases. It ends when every case is
//! refuted, or when the cheapest walks share no waveguide.
//!
//! Begin with `Flow::price`. `walks` holds one net's corridor, `prices` adjusts the prices, and
//! `search` branches.
//!
//! This folder may import from `sat`, and the folders that `prove` imports from.

mod prices;
mod search;
mod walks;

use self::search::{FlowCase, NODES_PER_PUSH, PriceSearch};
use self::walks::Walks;
use super::sat::{ALL_LENGTHS, Corridors, PathRules};
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{Length, NetPins, Paths};
use crate::search::{Answer, Bottleneck, Budget, Measure, Refutation, least_length};
use crate::support::hash::{IntMap, IntSet};
use crate::support::random::Random;

/// A net's length is tracked only if its slack is at most this many waveguides. A net with more
/// slack would have too large a corridor.
const MOST_SLACK: Waveguides = Waveguides(64);
/// A net's length is tracked only up to this number of waveguides. A longer net has so many walks
/// that the sum of their weights could overflow.
const MOST_LENGTH: Waveguides = Waveguides(500);
/// The maximum total number of nodes in all corridors. A net is left out if its corridor would
/// exceed this limit.
const MOST_NODES: u64 = 1 << 18;
/// The memory that is reserved for each node of a corridor. This amount lets the search keep about
/// 80 cases on its stack.
const BYTES_PER_NODE: u64 = 1000;
/// Building this many nodes of a corridor takes as long as one push.
const LAID_PER_PUSH: usize = 2;
/// How many times the prices are adjusted before the search branches.
const FIRST_ROUNDS: u32 = 10;

type FlowAnswer = Answer<Vec<Paths>, Refutation>;

/// An attempt to decide one problem by putting prices on waveguides. An unfinished search is kept,
/// so that the next call can resume it.
#[derive(Default)]
pub(crate) struct Flow {
    search: PriceSearch,
    arcs: LocalArcs,
    /// The nets that take part in the search, in the search's order.
    taken: Vec<usize>,
    /// Whether the corridors of all nets fitted into the budget.
    has_all: bool,
    /// The stack of cases that are still to be searched.
    cases: Vec<FlowCase>,
}

/// Numbers the waveguides of the corridors from 0, so that the search's tables stay small. The
/// waveguide with the number `n` has the arcs `2n` and `2n + 1`.
#[derive(Default)]
struct LocalArcs {
    /// For each local waveguide `n`, the chip's arc that has the local number `2n`.
    even_arcs: Vec<ArcId>,
    /// Maps a waveguide's index on the chip to its local number.
    waveguides: IntMap<usize, u32>,
}

impl LocalArcs {
    /// The local number of `arc`. If the arc's waveguide is not numbered yet, its two arcs get the
    /// next two unused numbers.
    fn number(&mut self, arc: ArcId) -> u32 {
        let waveguide = *self.waveguides.entry(arc.waveguide()).or_insert_with(|| {
            self.even_arcs.push(arc);
            self.even_arcs.len() as u32 - 1
        });
        2 * waveguide + u32::from(arc != self.even_arcs[waveguide as usize])
    }

    /// The chip's arc that has the local `number`.
    fn arc(&self, number: u32) -> ArcId {
        let even = self.even_arcs[number as usize / 2];
        if number.is_multiple_of(2) {
            even
        } else {
            even.opposite()
        }
    }
}

/// Returns the `length` and `slack` of the `PathRules` for the first path of `net`. The slack is
/// `ALL_LENGTHS` or `None`. It is `None` if the path requires no length, or if tracking lengths
/// would make the corridor too large.
fn length_and_slack(graph: &Graph, net: &NetPins) -> (Length, Option<u32>) {
    let sink = net.sinks[0];
    let Some(length) = sink.length else {
        let most = graph.capacity() as u32;
        return (Length { least: 0, most }, None);
    };
    let with_slack =
        least_length(graph, net.source, sink.arc) + graph.steps.for_waveguides(MOST_SLACK);
    let most_tracked = with_slack.min(graph.steps.for_waveguides(MOST_LENGTH));
    (length, (length.most <= most_tracked).then_some(ALL_LENGTHS))
}

impl Flow {
    /// Builds the nets' corridors, and looks for prices that refute the nets. Does nothing if a
    /// search that includes all nets has already started.
    ///
    /// `sweeps` is the number of sweeps over all nodes that the budget must allow. Nets are added
    /// in the given `order`, until the next net would add too many nodes. For a tree, only the
    /// first path is included. The caller must have checked the nets with `plain_proof`.
    pub(crate) fn price(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        order: &[usize],
        sweeps: u64,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> FlowAnswer {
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

    /// Whether the latest call to `price` had room for the corridors of all nets.
    pub(crate) fn has_all_nets(&self) -> bool {
        self.has_all
    }

    /// Runs the branch-and-bound search on the undecided cases. The search resumes where `price` or
    /// the previous search stopped.
    pub(crate) fn search(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        rng: &mut impl Random,
        budget: &mut Budget,
    ) -> FlowAnswer {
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

    /// Builds corridors for as many nets as the limits allow, and returns the search's first case.
    /// If a net has no walk at all, returns that net's index as the error.
    fn lay_out(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        order: &[usize],
        sweeps: u64,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> Result<FlowCase, usize> {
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
            let (length, slack) = length_and_slack(graph, &nets[net]);
            let rules = PathRules {
                starts: &[source],
                ends: &[sink.arc],
                pin: Some(sink.arc),
                length,
                slack,
                grain: graph.steps.grain(),
            };
            let Some(corridor) = corridors.of(graph, &rules, is_open, room, budget) else {
                budget.charge((room / LAID_PER_PUSH) as u64);
                self.has_all = false;
                break;
            };
            budget.charge((corridor.len() / LAID_PER_PUSH) as u64);
            room = room.saturating_sub(corridor.len());
            let mut walks = Walks::new(&corridor, |node| self.arcs.number(node.arc));
            if !walks.prune(|_, _| false, &mut self.search.tables) {
                return Err(net);
            }
            self.taken.push(net);
            all.push(walks);
        }
        Ok(FlowCase::new(all, self.arcs.even_arcs.len()))
    }

    /// Turns the cheapest walks into a routing. Returns `None` if the walks leave out a net or a
    /// sink, or if a walk has the wrong length.
    fn routing(&self, graph: &Graph, nets: &[NetPins], case: &FlowCase) -> Option<Vec<Paths>> {
        let mut paths: Vec<_> = nets.iter().map(|net| vec![net.source]).collect();
        for ((&net, walks), cheapest) in
            self.taken.iter().zip(&case.nets).zip(&self.search.cheapest)
        {
            let arc = |&node: &u32| self.arcs.arc(walks.node(node).arc);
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

    /// Builds a refutation from the prices of `case`. The refutation names each net whose cheapest
    /// walk costs more than 0, and each waveguide whose price is above 0.
    fn bottleneck(&self, case: &FlowCase) -> Refutation {
        let costs = &self.search.costs;
        let paying = self.taken.iter().zip(costs).filter(|&(_, &cost)| cost > 0);
        let priced = self
            .arcs
            .even_arcs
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
