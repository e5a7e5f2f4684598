//! One try at placing a group. The splitters are placed one at a time, each with the paths that it
//! completes. Where a splitter finds no site, the search backtracks.

use super::group::{Group, PathEnd};
use super::outline::Outline;
use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph, PerWaveguide, Site};
use crate::search::Budget;

/// What each waveguide of wire adds to the cost of a site or a port.
pub(super) const WIRE_COST: PerWaveguide = PerWaveguide(4);
/// The most sites that are tried for one splitter.
const SITES_TRIED: u32 = 12;
/// The search goes on to the next splitter from at most this many sites of one splitter. A higher
/// limit wastes work on a poor start, where a fresh attempt would do better.
const SITES_FOLLOWED: u32 = 3;

/// Why the placer has taken a waveguide. On the board, each of these uses counts as one net.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Route,
    /// A port or a terminal at which a path starts or ends.
    Pin,
    /// A splitter's terminal that has no net. Paths must keep out of it, but two splitters may share it.
    Spare,
}

impl Use {
    pub(super) const COUNT: usize = 3;
}

/// The settings of one try.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// The number of arcs at which a splitter is tried.
    pub(super) arcs: usize,
    /// The most that chance adds to a site's cost.
    pub(super) noise: usize,
    /// With `Some`, each related path is routed as soon as it has its ends, and an outer path is
    /// made this much longer than necessary. With `None`, related paths wait for each other. Waiting
    /// finds the least lengths, but leaves the paths less room.
    pub(super) head_start: Option<i64>,
    /// The length that is added to each related branch, because a tree needs room to fan out.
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
    /// The paths that have been routed, in the order of routing.
    pub(super) done: Vec<usize>,
}

/// A state of the placer that it can backtrack to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    held: usize,
    done: usize,
}

/// The choice of a site for one splitter.
struct Level {
    /// The sites that are left to try, with the cheapest at the end.
    untried: Vec<Site>,
    /// The outline as it was before the splitter was placed.
    outline: Outline,
    mark: Mark,
    tried: u32,
    followed: u32,
}

impl Level {
    fn next_site(&mut self) -> Option<Site> {
        self.tried += 1;
        self.untried
            .pop()
            .filter(|_| self.tried <= SITES_TRIED && self.followed < SITES_FOLLOWED)
    }
}

impl Placed {
    /// The placement's wire length. Each branch of a tree counts with the least length that it can have.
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

    /// Searches the sites depth first, and says whether every splitter found one. The search keeps an
    /// explicit stack, since a filter may have thousands of splitters.
    fn place(&mut self, budget: &mut Budget) -> bool {
        let mut levels: Vec<Level> = Vec::new();
        while let Some(&splitter) = self.group.order.get(levels.len()) {
            levels.push(Level {
                untried: self.sites(splitter, budget),
                outline: self.placed.outline.clone(),
                mark: self.mark(),
                tried: 0,
                followed: 0,
            });
            loop {
                let standing = levels.len();
                let Some(level) = levels.last_mut() else {
                    return false;
                };
                if self.stand_on_next_site(level, standing, budget) {
                    break;
                }
                levels.pop();
            }
        }
        true
    }

    /// Moves the splitter of `level` to the next site at which every path with known ends can be
    /// routed. Returns `false` if no such site is left. `standing` counts the placed splitters,
    /// including this splitter.
    fn stand_on_next_site(
        &mut self,
        level: &mut Level,
        standing: usize,
        budget: &mut Budget,
    ) -> bool {
        let splitter = self.group.order[standing - 1];
        while let Some(site) = level.next_site().filter(|_| !budget.is_spent()) {
            self.placed.outline.copy(&level.outline);
            self.return_to(level.mark);
            if self.stand(splitter, site, budget) && self.route_what_is_ready(standing, budget) {
                level.followed += 1;
                return true;
            }
        }
        false
    }

    /// Puts `splitter` on `site`, and says whether it fits. A terminal in use may share its waveguide
    /// only with the other end of its own path.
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
