//! Finds the least total cost of several connections, by conflict-based search (Sharon, Stern,
//! Felner and Sturtevant).
//!
//! Each connection takes its cheapest path. If two arcs of those paths use the same waveguide, one
//! of the two arcs must be banned. The search tries both bans, and starts with the ban that gives
//! the lower cost. The same rule repairs a single path that uses a waveguide twice.
//!
//! If shared couplers have a penalty, two passes through one coupler are a conflict too. Such a
//! conflict has a third way out, which is to pay the penalty.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::cheapest::{Cheapest, PathQuery, Searched, TwoPin};
use super::conflict::{Conflict, Usage, first_clash, first_sharing};
use super::objective::Cost;
use crate::mesh::{ArcId, Graph};
use crate::search::{Answer, Budget};

/// The estimated memory of a branch in the queue, without the contents of its vectors.
const BYTES_PER_BRANCH: usize = 200;

/// A set of connections whose total cost should be lowered. Each connection comes with a legal path
/// as a starting point.
pub(super) struct Bundle<'a> {
    pub(super) graph: &'a Graph,
    pub(super) cost: &'a Cost<'a>,
    pub(super) lines: &'a [TwoPin],
    pub(super) paths: &'a [Vec<ArcId>],
}

/// The result of lowering the cost of a `Bundle`.
pub(super) struct Lowered {
    /// A legal path for each connection, or `None` if the search has no improvement to offer. The
    /// paths' total cost never exceeds the total cost of the bundle's starting paths.
    pub(super) paths: Option<Vec<Vec<ArcId>>>,
    /// A proved lower bound on the total cost of any legal paths.
    pub(super) bound: u64,
}

/// A node of the search: some banned arcs, and the cheapest path of each connection under those
/// bans.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    cost: u64,
    bans: Vec<Usage>,
    paths: Vec<Rc<[ArcId]>>,
    /// The keys of the shared couplers whose penalties the search has added to `cost`.
    paid: Vec<ArcId>,
}

impl Branch {
    /// This branch, with `penalty` paid for sharing `coupler`.
    fn paying(mut self, coupler: ArcId, penalty: u64) -> Self {
        self.cost += penalty;
        self.paid.push(coupler);
        self
    }

    /// The estimated memory use of this branch. Only the path of `line` counts, because the branch
    /// shares all other paths with its parent.
    fn bytes(&self, line: usize) -> u64 {
        (BYTES_PER_BRANCH
            + size_of_val(&*self.paths[line])
            + size_of_val(&self.bans[..])
            + size_of_val(&self.paid[..])
            + size_of_val(&self.paths[..])) as u64
    }
}

impl Bundle<'_> {
    /// The whole cost of `paths`.
    fn total(&self, paths: &[Vec<ArcId>]) -> u64 {
        let Self { graph, cost, .. } = *self;
        let apart: u64 = paths.iter().map(|path| cost.along(graph, path)).sum();
        apart + cost.among(graph, paths)
    }

    /// What the search for the connection `line` charges for `path`.
    fn charge(&self, line: usize, path: &[ArcId]) -> u64 {
        self.lines[line].charge(self.graph, self.cost, path)
    }

    /// The first waveguide that `paths` use twice. Failing that, the first coupler that they share
    /// and that `is_settled` does not accept.
    fn first_conflict(
        &self,
        paths: &[impl AsRef<[ArcId]>],
        is_settled: impl Fn(&Conflict) -> bool,
    ) -> Option<Conflict> {
        first_clash(paths).or_else(|| {
            self.cost.penalty()?;
            first_sharing(self.graph, paths, is_settled)
        })
    }

    /// Whether the cost of `branch` includes the penalty for the shared coupler in `conflict`.
    fn is_paid(&self, branch: &Branch, conflict: &Conflict) -> bool {
        let [one, other] = conflict.usages.map(|usage| usage.line);
        one == other && self.lines[one].sees_own_sharing()
            || conflict
                .coupler
                .is_some_and(|key| branch.paid.contains(&key))
    }

    /// Lowers the cost by one search over all connections together. This method suits a bundle with
    /// only a few connections.
    pub(super) fn lower(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> Lowered {
        let ceiling = self.total(self.paths);
        let (root, mut bound) = self.root(cheapest, budget);
        // A branch's cost is a valid lower bound only if every path in the root branch is proved to
        // be the cheapest for its connection.
        let is_sound = bound == root.cost;
        let mut bytes = 0;
        let mut queue = BinaryHeap::from([Reverse(root)]);
        while let Some(Reverse(branch)) = queue.pop()
            && branch.cost < ceiling
        {
            if is_sound {
                bound = branch.cost;
            }
            let is_paid = |conflict: &Conflict| self.is_paid(&branch, conflict);
            let Some(conflict) = self.first_conflict(&branch.paths, is_paid) else {
                return Lowered {
                    paths: Some(branch.paths.iter().map(|path| path.to_vec()).collect()),
                    bound,
                };
            };
            budget.charge(branch.paths.iter().map(|path| path.len() as u64).sum());
            for ban in conflict.usages {
                match self.child(&branch, ban, ceiling, cheapest, budget) {
                    Answer::Found(child) if bytes < budget.max_bytes() / 2 => {
                        bytes += child.bytes(ban.line);
                        queue.push(Reverse(child));
                    }
                    Answer::Refuted(()) => {}
                    Answer::Found(_) | Answer::Open => return Lowered { paths: None, bound },
                }
            }
            if let Some((coupler, penalty)) = conflict.coupler.zip(self.cost.penalty()) {
                queue.push(Reverse(branch.paying(coupler, penalty)));
            }
        }
        Lowered {
            paths: None,
            bound: if is_sound { ceiling } else { bound },
        }
    }

    /// Returns the root branch, in which no arc is banned. Also returns the total cost of those
    /// paths in the branch that are proved to be the cheapest possible.
    fn root(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> (Branch, u64) {
        let Self { graph, cost, .. } = *self;
        let mut root = Branch::default();
        let mut proved = 0;
        for (&line, known) in self.lines.iter().zip(self.paths) {
            let searched = cheapest.find(
                PathQuery {
                    graph,
                    cost,
                    line,
                    banned: &[],
                    ceiling: line.charge(graph, cost, known),
                    salt: None,
                },
                budget,
            );
            let path = searched.path.as_ref().unwrap_or(known);
            let charge = line.charge(graph, cost, path);
            if searched.is_complete {
                proved += charge;
            }
            root.cost += charge;
            root.paths.push(path[..].into());
        }
        (root, proved)
    }

    /// The branch that adds `ban` to `parent`. The answer is `Refuted` if the new branch cannot
    /// have a cost below `ceiling`.
    fn child(
        &self,
        parent: &Branch,
        ban: Usage,
        ceiling: u64,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> Answer<Branch, ()> {
        let Self { graph, cost, .. } = *self;
        let bans = [&parent.bans[..], &[ban]].concat();
        let banned: Vec<_> = bans
            .iter()
            .filter(|other| other.line == ban.line)
            .map(|other| other.arc)
            .collect();
        let of_others = parent.cost - self.charge(ban.line, &parent.paths[ban.line]);
        let query = PathQuery {
            graph,
            cost,
            line: self.lines[ban.line],
            banned: &banned,
            ceiling: ceiling - of_others,
            salt: None,
        };
        let Searched { path, is_complete } = cheapest.find(query, budget);
        if !is_complete {
            return Answer::Open;
        }
        let Some(path) = path else {
            return Answer::Refuted(());
        };
        let mut child = Branch {
            cost: of_others + self.charge(ban.line, &path),
            bans,
            paths: parent.paths.clone(),
            paid: parent.paid.clone(),
        };
        child.paths[ban.line] = path.into();
        Answer::Found(child)
    }

    /// Lowers the cost of many connections, by Standley's independence detection. Each connection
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
                are_all_least &= self.total(&found) == bound;
                bounds[group] = bounds[group].max(bound);
                for (line, path) in members.into_iter().zip(found) {
                    paths[line] = path;
                }
            }
            let bound = bounds.iter().sum();
            let groups = |conflict: &Conflict| conflict.usages.map(|usage| group_of[usage.line]);
            let is_within_a_group = |it: &Conflict| groups(it)[0] == groups(it)[1];
            let Some(conflict) = self.first_conflict(&paths, is_within_a_group) else {
                return Lowered {
                    paths: Some(paths),
                    bound,
                };
            };
            if !are_all_least {
                return Lowered { paths: None, bound };
            }
            let [kept, merged] = groups(&conflict);
            for group in group_of.iter_mut().filter(|group| **group == merged) {
                *group = kept;
            }
            bounds[kept] += std::mem::take(&mut bounds[merged]);
            due = vec![kept];
        }
    }

    /// Searches for paths for the connections in `members`, ignoring all other connections. Returns
    /// the best known paths, and a lower bound on their cost.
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
