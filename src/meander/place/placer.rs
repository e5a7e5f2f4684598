//! One attempt to place a group. The splitters are placed one at a time. After each splitter, the
//! attempt routes the paths whose ends are now known. If no site works for a splitter, the search
//! backtracks.

use super::group::{Group, PathEnd};
use super::outline::Outline;
use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph, PerWaveguide, Site};
use crate::problem::{Anchor, NetPins, Schematic};
use crate::search::Budget;

/// The cost per waveguide of wire, which is used to rank sites and ports.
pub(super) const WIRE_COST: PerWaveguide = PerWaveguide(4);
/// The most sites that are tried for one splitter.
const SITES_TRIED: u32 = 12;
/// The maximum number of sites of one splitter from which the search goes on to the next splitter.
/// A higher limit wastes work on a poor start, when a new attempt would do better.
const SITES_FOLLOWED: u32 = 3;

/// The purpose for which the placer has taken a waveguide. The board treats each purpose as a
/// separate net.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Route,
    /// A port or a terminal at which a path starts or ends.
    Pin,
    /// A splitter's terminal that no net uses. Paths must avoid its waveguide, but a spare terminal
    /// of another splitter may share the waveguide.
    Spare,
    /// The tree that is being routed, which must tell its own waveguides from all others.
    Tree,
}

impl Use {
    const COUNT: usize = 4;
}

/// The settings of one attempt to place a group.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// The number of nearby arcs that are searched for a splitter's site.
    pub(super) arcs: usize,
    /// The greatest random amount that is added to a site's cost.
    pub(super) noise: usize,
    /// With `Some(extra)`, each path in a relation is routed as soon as both its ends are placed,
    /// and an outer path is made longer than necessary by `extra`. With `None`, routing waits until
    /// all the related paths have both ends. Waiting gives the shortest lengths, but leaves less
    /// room for the paths.
    pub(super) head_start: Option<i64>,
    /// The extra length that is given to each branch in a relation, because a tree needs room to
    /// spread out.
    pub(super) branch_slack: i64,
}

/// A group's placement: the ends of its paths, their routes, and the waveguides that it takes.
#[derive(Clone)]
pub(super) struct Placed {
    pub(super) outline: Outline,
    /// The route of each path. It is empty for a branch of a tree.
    pub(super) routes: Vec<Vec<ArcId>>,
    pub(super) held: Vec<(ArcId, Use)>,
}

pub(super) struct Placer<'a> {
    pub(super) context: &'a mut Context,
    pub(super) graph: &'a Graph,
    pub(super) group: &'a Group,
    pub(super) attempt: Attempt,
    pub(super) placed: Placed,
    /// The paths that have been routed, in the order of routing. A branch of a tree is listed once
    /// its length is chosen.
    pub(super) done: Vec<usize>,
}

/// A state of the placer that it can backtrack to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    held: usize,
    done: usize,
}

/// The choice of a site for one splitter.
struct SiteChoice {
    /// The sites that are left to try, with the cheapest at the end.
    untried: Vec<Site>,
    /// The outline as it was before the splitter was placed.
    outline: Outline,
    mark: Mark,
    tried: u32,
    followed: u32,
}

impl SiteChoice {
    fn next_site(&mut self) -> Option<Site> {
        self.tried += 1;
        self.untried
            .pop()
            .filter(|_| self.tried <= SITES_TRIED && self.followed < SITES_FOLLOWED)
    }
}

impl Placed {
    /// The placement's wire length. Each branch of a tree is counted at its shortest possible
    /// length.
    pub(super) fn cost(&self, graph: &Graph, group: &Group) -> u64 {
        let length = |path: usize| {
            (self.outline.ranges[path].least as u64)
                .max(graph.path_length(&self.routes[path]).into())
        };
        (0..group.paths.len())
            .filter(|&path| !group.paths[path].is_drain())
            .map(length)
            .sum()
    }
}

/// Measures the distances to the chip's edge, if `schematic` has a path that may end anywhere
/// there.
pub(super) fn measure_outlets(context: &mut Context, graph: &Graph, schematic: &Schematic) {
    let mut pins = schematic.nets.iter().flat_map(NetPins::pins);
    if pins.any(|pin| matches!(pin, Anchor::AnyPort | Anchor::Outlet)) {
        context.outlets.measure(graph);
    }
}

/// Frees every waveguide of the board, except the pins of `schematic`.
pub(super) fn clear_board(context: &mut Context, graph: &Graph, schematic: &Schematic) {
    let pins = schematic.nets.iter().flat_map(NetPins::pins);
    (context.board).clear(graph, Use::COUNT, pins.filter_map(Anchor::arc));
}

/// Tries once to place `group`, and leaves the board as it was.
pub(super) fn try_once(
    context: &mut Context,
    graph: &Graph,
    group: &Group,
    attempt: Attempt,
    budget: &mut Budget,
) -> Option<Placed> {
    let outline = Outline::new(graph, group);
    let placed = Placed {
        outline,
        routes: vec![Vec::new(); group.paths.len()],
        held: Vec::new(),
    };
    let mut placer = Placer {
        context,
        graph,
        group,
        attempt,
        placed,
        done: Vec::new(),
    };
    let is_placed =
        placer.fix_the_pins() && placer.route_what_is_ready(0, budget) && placer.place(budget);
    let placed = is_placed.then(|| placer.placed.clone());
    placer.return_to(Mark::default());
    placed
}

impl Placer<'_> {
    fn fix_the_pins(&mut self) -> bool {
        let mut pins = self
            .group
            .ends()
            .filter_map(|at| Some((at, self.group.anchor(at).arc()?)));
        pins.all(|(at, pin)| self.placed.outline.fix(self.graph, at, pin))
    }

    /// Runs a depth-first search over the sites, and returns whether every splitter was placed. The
    /// search uses an explicit stack instead of recursion, because a filter may have thousands of
    /// splitters.
    fn place(&mut self, budget: &mut Budget) -> bool {
        let mut choices: Vec<SiteChoice> = Vec::new();
        while let Some(&splitter) = self.group.order.get(choices.len()) {
            choices.push(SiteChoice {
                untried: self.sites(splitter, budget),
                outline: self.placed.outline.clone(),
                mark: self.mark(),
                tried: 0,
                followed: 0,
            });
            loop {
                let standing = choices.len();
                let Some(choice) = choices.last_mut() else {
                    return false;
                };
                if self.stand_on_next_site(choice, standing, budget) {
                    break;
                }
                choices.pop();
            }
        }
        true
    }

    /// Moves the splitter of `choice` to the next site that works, and returns `false` if there is
    /// none. A site works if every path with known ends can be routed. `standing` is the number of
    /// placed splitters, including this splitter.
    fn stand_on_next_site(
        &mut self,
        choice: &mut SiteChoice,
        standing: usize,
        budget: &mut Budget,
    ) -> bool {
        let splitter = self.group.order[standing - 1];
        while let Some(site) = choice.next_site().filter(|_| !budget.is_spent()) {
            self.placed.outline.copy(&choice.outline);
            self.return_to(choice.mark);
            if self.stand(splitter, site, budget) && self.route_what_is_ready(standing, budget) {
                choice.followed += 1;
                return true;
            }
        }
        false
    }

    /// Puts `splitter` on `site`, and returns whether it fits. The waveguide of each terminal must
    /// be free, with two exceptions. Two spare terminals may share a waveguide, and so may the two
    /// ends of a path that is a single arc.
    fn stand(&mut self, splitter: usize, site: Site, budget: &mut Budget) -> bool {
        let group = self.group;
        if !self
            .placed
            .outline
            .stand(self.graph, group, splitter, site, budget)
        {
            return false;
        }
        for (ends, entry) in group.at_terminals[splitter].iter().zip(site.entries()) {
            if self.context.board.is_free(entry) {
                let purpose = if ends.is_empty() {
                    Use::Spare
                } else {
                    Use::Pin
                };
                self.occupy(entry, purpose);
                continue;
            }
            let is_one_arc = |&at: &PathEnd| {
                self.placed.outline.arc(at) == self.placed.outline.arc(at.far())
                    && !group.paths[at.path].is_branch
            };
            let may_share = if ends.is_empty() {
                self.is_occupied_as(entry, Use::Spare)
            } else {
                ends.iter().all(is_one_arc)
            };
            if !may_share {
                return false;
            }
        }
        true
    }

    pub(super) fn occupy(&mut self, arc: ArcId, purpose: Use) {
        self.context.board.take(&[arc], purpose as u32);
        self.placed.held.push((arc, purpose));
    }

    pub(super) fn is_occupied_as(&self, arc: ArcId, purpose: Use) -> bool {
        self.context.board.net_on(arc) == Some(purpose as u32)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            held: self.placed.held.len(),
            done: self.done.len(),
        }
    }

    pub(super) fn return_to(&mut self, mark: Mark) {
        for (arc, purpose) in self.placed.held.drain(mark.held..) {
            self.context.board.release(&[arc], purpose as u32);
        }
        for path in self.done.drain(mark.done..) {
            self.placed.routes[path].clear();
        }
    }
}
