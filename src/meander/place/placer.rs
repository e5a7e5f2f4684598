//! One try at a group: a splitter at a time, each with the paths that it completes, and back a step
//! where that fails.

use super::group::{Group, PathEnd};
use super::outline::Outline;
use crate::meander::connect::{Connector, Outlets, Workspace};
use crate::meander::nets::Tools;
use crate::mesh::{ArcId, Graph, PerWaveguide, Site};
use crate::search::Budget;

/// The cost of a site or a port for each waveguide that it is known to need.
pub(super) const WIRE_COST: PerWaveguide = PerWaveguide(4);
/// Of a splitter's sites, how many are tried, and from how many the next splitter is. More dig
/// deeper under a poor start, where a fresh attempt would do better.
const SITES_TRIED: u32 = 12;
const SITES_FOLLOWED: u32 = 3;

/// What the placer puts a waveguide on the board for. The board knows each as a net.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Route,
    /// A port or a terminal at which a path starts or ends.
    Pin,
    /// A terminal without a net. Paths must keep out of it, and two splitters may share it.
    Spare,
}

impl Use {
    pub(super) const COUNT: usize = 3;
}

/// How one try goes about it.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// The arcs to try a splitter at.
    pub(super) arcs: usize,
    /// The most that chance adds to a site's cost.
    pub(super) noise: usize,
    /// Related paths are routed as soon as each can be, those to the world longer by this much than
    /// they need be. With `None` they wait for each other, which finds the least lengths, and
    /// leaves them less room.
    pub(super) head_start: Option<i64>,
    /// What is added to the least length of each related branch: a tree needs room to fan out.
    pub(super) branch_slack: i64,
}

/// A group with all its ends chosen.
#[derive(Clone)]
pub(super) struct Placed {
    pub(super) outline: Outline,
    /// For each path; empty for the branches of trees.
    pub(super) routes: Vec<Vec<ArcId>>,
    pub(super) held: Vec<(ArcId, Use)>,
}

pub(super) struct Placer<'a, 'w> {
    pub(super) space: &'a mut Workspace<'w>,
    pub(super) connector: &'a mut Connector,
    pub(super) outlets: &'a mut Outlets,
    pub(super) group: &'a Group,
    pub(super) attempt: Attempt,
    pub(super) placed: Placed,
    /// The paths that are routed, in that order.
    pub(super) done: Vec<usize>,
}

/// A point to return to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    held: usize,
    done: usize,
}

/// The choice of a site for one splitter.
struct Level {
    /// The cheapest last.
    untried: Vec<Site>,
    /// How things were before the splitter stood.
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
    /// Its wire length, with each tree at the least that it can have.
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

/// It leaves the board as it was.
pub(super) fn try_once(
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    group: &Group,
    attempt: Attempt,
    budget: &mut Budget,
) -> Option<Placed> {
    let outline = Outline::new(space.graph, group);
    let placed = Placed {
        outline,
        routes: vec![Vec::new(); group.paths.len()],
        held: Vec::new(),
    };
    let Tools {
        connector, outlets, ..
    } = tools;
    let mut placer = Placer {
        space,
        connector,
        outlets,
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

impl Placer<'_, '_> {
    fn fix_the_pins(&mut self) -> bool {
        let mut pins = self
            .group
            .ends()
            .filter_map(|at| Some((at, self.group.anchor(at).arc()?)));
        pins.all(|(at, pin)| self.placed.outline.fix(self.space.graph, at, pin))
    }

    /// A depth-first search over the sites. Its stack is its own, since a filter may have thousands
    /// of splitters.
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

    /// Finds the next site of `level` on which all that is ready routes.
    /// Then so many splitters are `standing`.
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

    /// Puts a splitter on the board. A terminal shares its waveguide only with the other end of its
    /// own path.
    fn stand(&mut self, splitter: usize, site: Site, budget: &mut Budget) -> bool {
        let group = self.group;
        if !self
            .placed
            .outline
            .stand(self.space.graph, group, splitter, site, budget)
        {
            return false;
        }
        for (ends, entry) in group.at_terminals[splitter].iter().zip(site.entries()) {
            if self.space.board.is_free(entry) {
                self.hold(
                    entry,
                    if ends.is_empty() {
                        Use::Spare
                    } else {
                        Use::Pin
                    },
                );
                continue;
            }
            let is_one_arc = |&at: &PathEnd| {
                self.placed.outline.arc(at) == self.placed.outline.arc(at.far())
                    && !group.paths[at.path].is_branch
            };
            let may_share = if ends.is_empty() {
                self.holds_as(entry, Use::Spare)
            } else {
                ends.iter().all(is_one_arc)
            };
            if !may_share {
                return false;
            }
        }
        true
    }

    pub(super) fn hold(&mut self, arc: ArcId, purpose: Use) {
        self.space.board.take(&[arc], purpose as u32);
        self.placed.held.push((arc, purpose));
    }

    pub(super) fn holds_as(&self, arc: ArcId, purpose: Use) -> bool {
        self.space.board.net_on(arc) == Some(purpose as u32)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            held: self.placed.held.len(),
            done: self.done.len(),
        }
    }

    pub(super) fn return_to(&mut self, mark: Mark) {
        for (arc, purpose) in self.placed.held.drain(mark.held..) {
            self.space.board.release(&[arc], purpose as u32);
        }
        for path in self.done.drain(mark.done..) {
            self.placed.routes[path].clear();
        }
    }
}
