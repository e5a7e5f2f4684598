//! Finds the least total loss of several connections, by conflict-based search (Sharon, Stern,
//! Felner and Sturtevant).
//!
//! Each connection takes its cheapest path. If two arcs of those paths use the same waveguide, one
//! of the two arcs must be banned. The search tries both bans, and starts with the ban that gives
//! the lower loss. The same rule repairs a single path that uses a waveguide twice.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::cheapest::{Cheapest, PathQuery, Searched, TwoPin};
use crate::mesh::{ArcId, Graph};
use crate::problem::LossTable;
use crate::search::{Answer, Budget};
use crate::support::hash::IntMap;

/// The estimated memory of a branch in the queue, without the contents of its vectors.
const BYTES_PER_BRANCH: usize = 200;

/// A set of connections whose total loss should be lowered. Each connection comes with a legal path
/// as a starting point.
pub(super) struct Bundle<'a> {
    pub(super) graph: &'a Graph,
    pub(super) losses: &'a LossTable,
    pub(super) lines: &'a [TwoPin],
    pub(super) paths: &'a [Vec<ArcId>],
}

/// The result of lowering the loss of a `Bundle`.
pub(super) struct Lowered {
    /// A legal path for each connection, or `None` if the search has no improvement to offer. The
    /// paths' total loss never exceeds the total loss of the bundle's starting paths.
    pub(super) paths: Option<Vec<Vec<ArcId>>>,
    /// A proved lower bound on the total loss of any legal paths.
    pub(super) bound: u64,
}

/// An arc, and a connection that uses the arc. `line` is the connection's index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Usage {
    line: usize,
    arc: ArcId,
}

/// A node of the search: some banned arcs, and the cheapest path of each connection under those
/// bans.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    loss: u64,
    bans: Vec<Usage>,
    paths: Vec<Rc<[ArcId]>>,
}

impl Branch {
    /// The estimated memory use of this branch. Only the path of `line` counts, because the branch
    /// shares all other paths with its parent.
    fn bytes(&self, line: usize) -> u64 {
        (BYTES_PER_BRANCH
            + size_of_val(&*self.paths[line])
            + size_of_val(&self.bans[..])
            + size_of_val(&self.paths[..])) as u64
    }
}

/// The first two uses of one waveguide in `paths`, or `None` if no waveguide is used twice.
fn first_conflict<'a>(paths: impl Iterator<Item = &'a [ArcId]>) -> Option<[Usage; 2]> {
    let mut users = IntMap::default();
    for (line, path) in paths.enumerate() {
        for &arc in path {
            let usage = Usage { line, arc };
            if let Some(earlier) = users.insert(arc.waveguide(), usage) {
                return Some([earlier, usage]);
            }
        }
    }
    None
}

impl Bundle<'_> {
    fn loss(&self, paths: &[Vec<ArcId>]) -> u64 {
        paths.iter().map(|path| self.losses.along(path)).sum()
    }

    /// Lowers the loss by one search over all connections together. This method suits a bundle with
    /// only a few connections.
    pub(super) fn lower(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> Lowered {
        let ceiling = self.loss(self.paths);
        let (root, mut bound) = self.root(cheapest, budget);
        // A branch's loss is a valid lower bound only if every path in the root branch is proved to
        // be the cheapest for its connection.
        let is_sound = bound == root.loss;
        let mut bytes = 0;
        let mut queue = BinaryHeap::from([Reverse(root)]);
        while let Some(Reverse(branch)) = queue.pop()
            && branch.loss < ceiling
        {
            if is_sound {
                bound = branch.loss;
            }
            let Some(conflict) = first_conflict(branch.paths.iter().map(|path| &path[..])) else {
                return Lowered {
                    paths: Some(branch.paths.iter().map(|path| path.to_vec()).collect()),
                    bound,
                };
            };
            budget.charge(branch.paths.iter().map(|path| path.len() as u64).sum());
            for ban in conflict {
                match self.child(&branch, ban, ceiling, cheapest, budget) {
                    Answer::Found(child) if bytes < budget.max_bytes() / 2 => {
                        bytes += child.bytes(ban.line);
                        queue.push(Reverse(child));
                    }
                    Answer::Refuted(()) => {}
                    Answer::Found(_) | Answer::Open => return Lowered { paths: None, bound },
                }
            }
        }
        Lowered {
            paths: None,
            bound: if is_sound { ceiling } else { bound },
        }
    }

    /// Returns the root branch, in which no arc is banned. Also returns the total loss of those
    /// paths in the branch that are proved to be the cheapest possible.
    fn root(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> (Branch, u64) {
        let Self { graph, losses, .. } = *self;
        let mut root = Branch::default();
        let mut proved = 0;
        for (&line, known) in self.lines.iter().zip(self.paths) {
            let searched = cheapest.find(
                PathQuery {
                    graph,
                    losses,
                    line,
                    banned: &[],
                    ceiling: losses.along(known),
                },
                budget,
            );
            let path = searched.path.as_ref().unwrap_or(known);
            if searched.is_complete {
                proved += losses.along(path);
            }
            root.loss += losses.along(path);
            root.paths.push(path[..].into());
        }
        (root, proved)
    }

    /// The branch that adds `ban` to `parent`. The answer is `Refuted` if the new branch cannot
    /// have a loss below `ceiling`.
    fn child(
        &self,
        parent: &Branch,
        ban: Usage,
        ceiling: u64,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> Answer<Branch, ()> {
        let Self { graph, losses, .. } = *self;
        let bans = [&parent.bans[..], &[ban]].concat();
        let banned: Vec<_> = bans
            .iter()
            .filter(|other| other.line == ban.line)
            .map(|other| other.arc)
            .collect();
        let of_others = parent.loss - losses.along(&parent.paths[ban.line]);
        let query = PathQuery {
            graph,
            losses,
            line: self.lines[ban.line],
            banned: &banned,
            ceiling: ceiling - of_others,
        };
        let Searched { path, is_complete } = cheapest.find(query, budget);
        if !is_complete {
            return Answer::Open;
        }
        let Some(path) = path else {
            return Answer::Refuted(());
        };
        let mut child = Branch {
            loss: of_others + losses.along(&path),
            bans,
            paths: parent.paths.clone(),
        };
        child.paths[ban.line] = path.into();
        Answer::Found(child)
    }

    /// Lowers the loss of many connections, by Standley's independence detection. Each connection
    /// starts in a group of its own. Two groups are merged, and searched again, only when their
    /// paths conflict.
    pub(super) fn lower_in_groups(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> Lowered {
        let count = self.lines.len();
        let mut paths = self.paths.to_vec();
        // The group of each connection. A group is identified by the index of one of its
        // connections.
        let mut group_of: Vec<_> = (0..count).collect();
        let mut bounds = vec![0; count];
        let mut due = group_of.clone();
        loop {
            let mut are_all_least = true;
            for (done, &group) in due.iter().enumerate() {
                let members: Vec<_> = (0..count).filter(|&line| group_of[line] == group).collect();
                let share = budget.allotment() / (due.len() - done) as u64;
                let (found, bound) =
                    budget.within(share, |budget| self.lower_some(&members, cheapest, budget));
                are_all_least &= self.loss(&found) == bound;
                bounds[group] = bounds[group].max(bound);
                for (line, path) in members.into_iter().zip(found) {
                    paths[line] = path;
                }
            }
            let bound = bounds.iter().sum();
            let Some(conflict) = first_conflict(paths.iter().map(Vec::as_slice)) else {
                return Lowered {
                    paths: Some(paths),
                    bound,
                };
            };
            if !are_all_least {
                return Lowered { paths: None, bound };
            }
            let [kept, merged] = conflict.map(|usage| group_of[usage.line]);
            for group in group_of.iter_mut().filter(|group| **group == merged) {
                *group = kept;
            }
            bounds[kept] += std::mem::take(&mut bounds[merged]);
            due = vec![kept];
        }
    }

    /// Searches for paths for the connections in `members`, ignoring all other connections. Returns
    /// the best known paths, and a lower bound on their loss.
    fn lower_some(
        &self,
        members: &[usize],
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> (Vec<Vec<ArcId>>, u64) {
        let (lines, known): (Vec<_>, Vec<_>) = members
            .iter()
            .map(|&line| (self.lines[line], self.paths[line].clone()))
            .unzip();
        let bundle = Bundle {
            lines: &lines,
            paths: &known,
            ..*self
        };
        let lowered = bundle.lower(cheapest, budget);
        (lowered.paths.unwrap_or(known), lowered.bound)
    }
}
