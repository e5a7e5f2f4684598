//! Placing a whole schematic, group by group, which leaves nets whose pins and lengths are all known.

use super::group::Group;
use super::place::{Placed, Placer};
use super::sites::{Attempt, SPARE};
use super::tools::Tools;
use super::tuning::place::*;
use super::workspace::Workspace;
use crate::dice::Dice;
use crate::exact::plain_bound;
use crate::hash::IntSet;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, NetPins, Paths, Schematic, SinkPin, Terminal};
use crate::search::Budget;

/// A schematic's nets with an arc for every pin.
pub(crate) struct Floorplan {
    /// They go on with a net of one arc for each unused terminal that must be kept clear.
    pub(crate) nets: Vec<NetPins>,
    /// For each of those, a route or nothing.
    pub(super) routing: Vec<Paths>,
}

/// The groups of a schematic, and how hard they have been so far.
pub(crate) struct Planner<'a> {
    schematic: &'a Schematic,
    groups: Vec<Group>,
    rounds: u32,
}

impl Floorplan {
    /// Fixes the pins at the `ends` of the paths, and related lengths at their `length`.
    fn new(
        graph: &Graph,
        schematic: &Schematic,
        routing: Vec<Paths>,
        ends: impl Fn(usize, usize) -> [ArcId; 2],
        length: impl Fn(usize, usize) -> u32,
    ) -> Self {
        let fixed = |(index, net): (usize, &NetPins<Anchor>)| {
            let sinks = net
                .sinks
                .iter()
                .enumerate()
                .map(|(sink, spec)| SinkPin { arc: ends(index, sink)[1], length: spec.length });
            NetPins { name: net.name.clone(), source: ends(index, 0)[0], sinks: sinks.collect() }
        };
        let mut plan = Self { nets: schematic.nets.iter().enumerate().map(fixed).collect(), routing };
        for (net, sink) in schematic.relations.iter().flat_map(|sum| sum.paths()) {
            plan.nets[net].sinks[sink].length = Some(Length::exact(length(net, sink)));
        }
        let mut entries = vec![Vec::new(); schematic.splitters.len()];
        for (open, fixed) in schematic.nets.iter().zip(&plan.nets) {
            let arcs = [fixed.source.opposite()].into_iter().chain(fixed.pins().skip(1));
            for (Terminal { splitter, .. }, entry) in
                open.pins().zip(arcs).filter_map(|(pin, arc)| Some((pin.terminal()?, arc)))
            {
                entries[splitter].push(entry);
            }
        }
        // With three terminals in use, no path can pass a coupler anyway.
        let mut pins: IntSet<_> = plan.nets.iter().flat_map(NetPins::pins).map(ArcId::waveguide).collect();
        for exit in entries.iter().filter(|used| used.len() < 3).flat_map(|used| graph.successors(used[0])) {
            if pins.insert(exit.waveguide()) {
                plan.nets.push(NetPins::line("", *exit, *exit, None));
                plan.routing.push(vec![vec![*exit]]);
            }
        }
        plan
    }

    /// The floorplan that a whole routing of `schematic` has.
    pub(super) fn of_routing(graph: &Graph, schematic: &Schematic, routing: Vec<Paths>) -> Self {
        let ends = |net: usize, sink: usize| [routing[net][sink][0], routing[net][sink][routing[net][sink].len() - 1]];
        Self::new(graph, schematic, routing.clone(), ends, |net, sink| graph.path_length(&routing[net][sink]))
    }
}

impl<'a> Planner<'a> {
    pub(crate) fn new(schematic: &'a Schematic) -> Self {
        Self { schematic, groups: Group::all(schematic), rounds: 0 }
    }

    /// Places every group, each as well as `effort` allows. Where one finds no place, it returns that group's nets, and
    /// the routes that the others have.
    pub(super) fn plan(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        effort: u32,
        budget: &mut Budget,
    ) -> Result<Floorplan, (Vec<usize>, Vec<Paths>)> {
        let (graph, schematic) = (space.graph, self.schematic);
        let has_ways_out =
            || schematic.nets.iter().flat_map(NetPins::pins).any(|pin| matches!(pin, Anchor::AnyPort | Anchor::Outlet));
        if self.rounds == 0 && has_ways_out() {
            tools.outlets.survey(graph);
        }
        space.board.clear(
            space.graph,
            SPARE as usize + 1,
            schematic.nets.iter().flat_map(NetPins::pins).filter_map(Anchor::arc),
        );
        let known = |net: &NetPins<Anchor>| {
            let arc = |anchor: Anchor| anchor.arc().unwrap_or_default();
            net.sinks.iter().map(|sink| ([arc(net.source), arc(sink.arc)], 0)).collect::<Vec<_>>()
        };
        let mut paths: Vec<_> = schematic.nets.iter().map(known).collect();
        let (mut routing, mut failed) = (vec![Paths::new(); schematic.nets.len()], Vec::new());
        for (number, group) in self.groups.iter().enumerate() {
            let Some(placed) = best_place(space, tools, group, self.rounds, effort, budget) else {
                failed.push(number);
                continue;
            };
            placed.held.iter().for_each(|&(arc, holder)| space.board.take(&[arc], holder));
            for (((net, sink), route), (ends, range)) in
                group.schematic.paths().zip(placed.routes).zip(placed.outline.ends.iter().zip(&placed.outline.ranges))
            {
                let net = group.nets[net];
                let ends = [route.first().or(ends[0].as_ref()), route.last().or(ends[1].as_ref())];
                paths[net][sink] = (ends.map(|arc| arc.copied().unwrap_or_default()), range.least as u32);
                routing[net].extend((!route.is_empty()).then_some(route));
            }
        }
        self.rounds += 1;
        let Some(&first) = failed.first() else {
            return Ok(Floorplan::new(
                graph,
                schematic,
                routing,
                |net, sink| paths[net][sink].0,
                |net, sink| paths[net][sink].1,
            ));
        };
        // The group that found no room chooses first next time.
        self.groups[..=first].rotate_right(1);
        Err((self.groups[0].nets.clone(), routing))
    }
}

/// The shortest of a few placements of `group`. Each failure makes the next attempt look further and trust the costs less.
fn best_place(
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    group: &Group,
    round: u32,
    effort: u32,
    budget: &mut Budget,
) -> Option<Placed> {
    let (mut best, mut failures, mut bettering) = (None::<(i64, Placed)>, 0, 0);
    let branch_slack = i64::from(space.graph.lookahead.period.min(space.graph.lookahead.ring) * (BRANCH_SLACK + round));
    let most_failures = FIRST_ATTEMPTS << round.min(MOST_DOUBLINGS);
    let bound = plain_bound(space.graph, &group.schematic);
    let is_named = group.schematic.splitters.iter().all(|splitter| splitter.at.is_some()) && !group.order.is_empty();
    let most_bettering = |cost: i64| match cost as u64 {
        cost if cost <= bound && !group.paths.iter().any(|path| path.is_branch) => 0,
        _ if is_named => effort.saturating_mul(BETTERING_IF_NAMED),
        cost if cost > POOR.at(bound) => effort.saturating_mul(BETTERING_IF_POOR),
        _ => effort.saturating_mul(BETTERING_ATTEMPTS),
    };
    while !budget.is_spent() && best.as_ref().map_or(failures < most_failures, |it| bettering < most_bettering(it.0)) {
        let width = (failures + bettering + round) as usize % WIDTHS;
        let head_start =
            (!space.dice.one_in(WAITING_ONE_IN)).then(|| space.dice.below(HEAD_START.at(width as u64) as usize) as i64);
        let attempt = Attempt {
            arcs: SITE_ARCS.at(width as u64) as usize,
            noise: NOISE.at(width as u64) as usize,
            head_start,
            branch_slack,
        };
        let pushes = ATTEMPT_PUSHES
            .at(group.paths.len() as u64 + group.ranges(space.graph).iter().map(|it| it.least as u64).sum::<u64>() / 8);
        let placed = budget.within(pushes << (round.min(MOST_DOUBLINGS) / 2), |budget| {
            budget
                .push()
                .then(|| Placer::try_once(space, &mut tools.connector, &mut tools.outlets, group, attempt, budget))?
        });
        (failures, bettering) =
            if best.is_some() { (failures, bettering + 1) } else { (failures + u32::from(placed.is_none()), 0) };
        let placed = placed.map(|placed| (placed.cost(group, space), placed));
        best = [best, placed].into_iter().flatten().min_by_key(|(cost, _)| *cost);
    }
    best.map(|(_, placed)| placed)
}
