//! Where a splitter could stand next, best first.

use super::group::{Group, Path};
use super::outlets::Outlets;
use super::ranges::Range;
use super::tuning::place::{GUIDE_WEIGHT, STEP_COST};
use super::workspace::Workspace;
use crate::dice::Dice;
use crate::hash::IntSet;
use crate::mesh::{ArcId, Graph};
use crate::problem::Anchor;
use crate::search::{Budget, Ends, least_length};

/// The arcs that enter a splitter's terminals.
pub(super) type Site = [ArcId; 4];

/// What is known of a group's paths.
#[derive(Clone)]
pub(super) struct Outline {
    /// The first and the last arc of each.
    pub(super) ends: Vec<[Option<ArcId>; 2]>,
    pub(super) ranges: Vec<Range>,
}

/// How one attempt goes about it.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// The arcs to try a splitter at.
    pub(super) arcs: usize,
    /// The most that chance adds to a site's cost.
    pub(super) noise: usize,
    /// Related paths are routed as soon as each can be, those to the world longer by this much than they need be.
    /// With `None` they wait for each other, which finds the least lengths, and leaves them less room.
    pub(super) head_start: Option<i64>,
    /// What is added to the least length of each related branch: a tree needs room to fan out.
    pub(super) branch_slack: i64,
}

impl Outline {
    /// Gives an end of a path its arc. Once it has both, its range takes in their distance and parity.
    /// `false` if no length is left.
    pub(super) fn fix(&mut self, graph: &Graph, path: usize, end: usize, arc: ArcId) -> bool {
        self.ends[path][end] = Some(arc);
        let ([Some(from), Some(to)], range) = (self.ends[path], &mut self.ranges[path]) else { return true };
        let (least, period) = (least_length(graph, from, to).into(), graph.lookahead.period.into());
        let Range { least: asked, most, .. } = std::mem::replace(range, Range { least, most: least, period });
        if from != to {
            range.most = least
                + if (Ends { from, to }).steps(graph, None).is_ok() { period * graph.capacity() as i64 } else { -1 };
        }
        range.narrow(asked, most);
        !range.is_empty()
    }

    /// Puts `splitter` on `site`, and narrows the lengths. `false` if they cannot be met.
    pub(super) fn stand(&mut self, graph: &Graph, group: &Group, splitter: usize, site: Site) -> bool {
        let terminals = group.at_terminals[splitter].iter().zip(site);
        let mut ends = terminals.flat_map(|(paths, entry)| paths.iter().map(move |&(path, end)| (path, end, entry)));
        let (mut families, mut settled) = (ends.clone().filter_map(|(path, ..)| group.paths[path].family), None);
        ends.all(|(path, end, entry)| self.fix(graph, path, end, if end == 0 { entry.opposite() } else { entry }))
            && families.all(|it| settled.replace(it) == Some(it) || group.families[it].settle(&mut self.ranges))
    }
}

/// The sites for `splitter` with their costs, cheapest last.
pub(super) fn sites(
    space: &mut Workspace<'_>,
    outlets: &Outlets,
    group: &Group,
    outline: &Outline,
    splitter: usize,
    attempt: Attempt,
    budget: &mut Budget,
) -> Vec<(i64, Site)> {
    let graph = space.graph;
    let ends = || {
        group.at_terminals[splitter]
            .iter()
            .enumerate()
            .flat_map(|(terminal, ends)| ends.iter().map(move |&end| (terminal, end)))
    };
    // It is looked for along a net from a splitter that stands, or else from a pin, or else from any port.
    let known = ends().filter_map(|(terminal, (path, end))| {
        let far = outline.ends[path][1 - end]?;
        Some((group.paths[path].is_inner(), terminal, if end == 1 { far } else { far.opposite() }))
    });
    let (terminal, entries) = match (group.schematic.splitters[splitter].at, known.rev().max_by_key(|it| it.0)) {
        (Some(entries), _) => (0, entries.to_vec()),
        (None, Some((_, terminal, from))) => (terminal, arcs_beyond(space, from, attempt.arcs)),
        (None, None) => {
            let from = space.dice.pick(graph.ports());
            let from = from
                .filter(|&port| space.board.is_free(port))
                .unwrap_or_else(|| ArcId(space.dice.below(graph.arc_count()) as u32));
            (0, arcs_beyond(space, from, attempt.arcs))
        }
    };
    budget.charge(entries.len() as u64);
    let (mut trial, mut found) = (outline.clone(), Vec::new());
    let own: IntSet<_> =
        ends().filter_map(|(_, (path, end))| outline.ends[path][1 - end]).map(ArcId::waveguide).collect();
    // The pins that later splitters must reach pull this one their way.
    let is_pending = |(path, ends): (&Path, &[Option<ArcId>; 2])| {
        let pin = (0..2).find(|&end| path.anchors[end].arc().is_some() && ends[1 - end].is_none())?;
        (path.anchors[1 - pin].terminal()?.splitter != splitter)
            .then(|| graph.lookahead.spot(ends[pin].unwrap_or_default()))
    };
    let guides: Vec<_> = group.paths.iter().zip(&outline.ends).filter_map(is_pending).collect();
    for entry in entries.into_iter().filter(|&entry| graph.can_split(entry)) {
        let (&[bar, cross], Some(twin)) = (graph.successors(entry), graph.twin(entry)) else { continue };
        for far in [[bar, cross], [cross, bar]] {
            let site: Site =
                std::array::from_fn(|it| [entry, twin, far[0].opposite(), far[1].opposite()][it ^ terminal]);
            if !site
                .iter()
                .all(|&arc| space.board.is_free(arc) || own.contains(&arc.waveguide()) || is_spare(space, arc))
                || !budget.push()
            {
                continue;
            }
            trial.ends.clone_from(&outline.ends);
            trial.ranges.clone_from(&outline.ranges);
            budget.charge(group.paths.len() as u64 / 4);
            for (terminal, (path, _)) in
                ends().filter(|&(_, (path, _))| group.paths[path].anchors.contains(&Anchor::AnyPort))
            {
                let steps = outlets.steps_from(site[terminal].opposite()).map_or(i64::from(u32::MAX), i64::from);
                trial.ranges[path].narrow(steps, i64::MAX);
            }
            if trial.ranges.iter().any(|range| range.is_empty()) || !trial.stand(graph, group, splitter, site) {
                continue;
            }
            let wire: i64 = trial.ranges.iter().map(|range| range.least).sum();
            let pull =
                guides.iter().map(|guide| i64::from(guide.spacing(graph.lookahead.spot(entry)))).min().unwrap_or(0);
            found.push((STEP_COST * wire + GUIDE_WEIGHT * pull + space.dice.below(attempt.noise + 1) as i64, site));
        }
    }
    found.sort_unstable_by(|a, b| b.cmp(a));
    found
}

/// Whether `arc` is held only to keep paths out of a splitter's unused terminal.
pub(super) fn is_spare(space: &Workspace<'_>, arc: ArcId) -> bool {
    space.board.net_on(arc) == Some(SPARE)
}

/// What the placer puts on the board: the waveguides of paths, those of terminals with a net, and those of the others.
pub(super) const ROUTE: u32 = 0;
pub(super) const TERMINAL: u32 = 1;
pub(super) const SPARE: u32 = 2;

/// `from` and the nearest arcs that light gets to from it through the free space, `count` in all.
fn arcs_beyond(Workspace { graph, board, .. }: &Workspace<'_>, from: ArcId, count: usize) -> Vec<ArcId> {
    let (mut arcs, mut seen, mut next) = (vec![from], IntSet::default(), 0);
    while let Some(&arc) = arcs.get(next).filter(|_| arcs.len() < count) {
        arcs.extend(graph.successors(arc).iter().filter(|&&arc| board.is_free(arc) && seen.insert(arc)));
        next += 1;
    }
    arcs
}
