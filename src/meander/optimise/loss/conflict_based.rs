//! The least loss of several connections, by conflict-based search (Sharon, Stern, Felner and
//! Sturtevant).
//!
//! Each takes its cheapest path. Where two arcs of those lie on one waveguide, one of the two must
//! go, and both cases are searched, cheapest first. That also mends a single path that turns round
//! and comes back on itself.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::cheapest::{Cheapest, Request, Searched, TwoPin};
use crate::mesh::{ArcId, Graph};
use crate::problem::LossTable;
use crate::search::{Answer, Budget};
use crate::support::hash::IntMap;

/// Some lines, and a legal path for each: what is to be bettered.
pub(super) struct Bundle<'a> {
    pub(super) graph: &'a Graph,
    pub(super) losses: &'a LossTable,
    pub(super) lines: &'a [TwoPin],
    pub(super) paths: &'a [Vec<ArcId>],
}

pub(super) struct Lowered {
    /// Legal paths that lose less, if any were found.
    pub(super) paths: Option<Vec<Vec<ArcId>>>,
    /// Proved: no legal paths lose less.
    pub(super) bound: u64,
}

/// A line on an arc.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Usage {
    line: usize,
    arc: ArcId,
}

/// The cheapest path of each line under some bans.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    loss: u64,
    bans: Vec<Usage>,
    paths: Vec<Rc<[ArcId]>>,
}

impl Branch {
    /// About what it takes beside its parent, with which it shares all paths but that of `line`.
    fn bytes(&self, line: usize) -> u64 {
        (200 + size_of_val(&*self.paths[line])
            + size_of_val(&self.bans[..])
            + size_of_val(&self.paths[..])) as u64
    }
}

/// Two uses of one waveguide.
fn first_conflict<'a>(paths: impl Iterator<Item = &'a [ArcId]>) -> Option<[Usage; 2]> {
    let mut earlier = IntMap::default();
    let mut all = paths
        .enumerate()
        .flat_map(|(line, path)| path.iter().map(move |&arc| Usage { line, arc }));
    all.find_map(|usage| Some([earlier.insert(usage.arc.waveguide(), usage)?, usage]))
}

impl Bundle<'_> {
    fn loss(&self, paths: &[Vec<ArcId>]) -> u64 {
        paths.iter().map(|path| self.losses.along(path)).sum()
    }

    /// One search over all lines, which suits a few.
    pub(super) fn lower(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> Lowered {
        let ceiling = self.loss(self.paths);
        let (root, mut bound) = self.root(cheapest, budget);
        // A branch bounds all routings only if each of its paths is proved cheapest.
        let is_sound = bound == root.loss;
        let mut bytes = 0;
        let mut queue = BinaryHeap::from([Reverse(root)]);
        while let Some(Reverse(branch)) =
            queue.pop().filter(|Reverse(branch)| branch.loss < ceiling)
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

    /// The branch without bans, and the loss of those of its paths that are proved cheapest.
    fn root(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> (Branch, u64) {
        let Self { graph, losses, .. } = *self;
        let mut root = Branch::default();
        let mut proved = 0;
        for (&line, known) in self.lines.iter().zip(self.paths) {
            let searched = cheapest.find(
                Request {
                    graph,
                    losses,
                    line,
                    banned: &[],
                    ceiling: losses.along(known),
                },
                budget,
            );
            let path = searched.path.as_ref().unwrap_or(known);
            proved += if searched.is_complete {
                losses.along(path)
            } else {
                0
            };
            root.loss += losses.along(path);
            root.paths.push(path[..].into());
        }
        (root, proved)
    }

    /// `parent` with one more ban, unless that cannot stay under `ceiling`.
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
        let request = Request {
            graph,
            losses,
            line: self.lines[ban.line],
            banned: &banned,
            ceiling: ceiling - of_others,
        };
        match cheapest.find(request, budget) {
            Searched {
                is_complete: false, ..
            } => Answer::Open,
            Searched { path: None, .. } => Answer::Refuted(()),
            Searched {
                path: Some(path), ..
            } => {
                let mut child = Branch {
                    loss: of_others + losses.along(&path),
                    bans,
                    paths: parent.paths.clone(),
                };
                child.paths[ban.line] = path.into();
                Answer::Found(child)
            }
        }
    }

    /// The same for many: lines are searched together only once their paths have met (Standley).
    pub(super) fn lower_in_groups(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> Lowered {
        let count = self.lines.len();
        let mut paths = self.paths.to_vec();
        // Each group is known by one of its lines.
        let mut groups: Vec<_> = (0..count).collect();
        let mut bounds = vec![0; count];
        let mut due = groups.clone();
        loop {
            let mut is_solved = true;
            for (done, &group) in due.iter().enumerate() {
                let members: Vec<_> = (0..count).filter(|&line| groups[line] == group).collect();
                let (lines, known): (Vec<_>, Vec<_>) = members
                    .iter()
                    .map(|&it| (self.lines[it], self.paths[it].clone()))
                    .unzip();
                let bundle = Bundle {
                    lines: &lines,
                    paths: &known,
                    ..*self
                };
                let share = budget.allotment() / (due.len() - done) as u64;
                let lowered = budget.within(share, |budget| bundle.lower(cheapest, budget));
                let found = lowered.paths.unwrap_or(known);
                is_solved &= self.loss(&found) == lowered.bound;
                bounds[group] = lowered.bound.max(bounds[group]);
                members
                    .into_iter()
                    .zip(found)
                    .for_each(|(line, path)| paths[line] = path);
            }
            let conflict = first_conflict(paths.iter().map(Vec::as_slice));
            let Some([one, other]) = conflict
                .filter(|_| is_solved)
                .map(|usages| usages.map(|it| groups[it.line]))
            else {
                return Lowered {
                    paths: conflict.is_none().then_some(paths),
                    bound: bounds.iter().sum(),
                };
            };
            groups
                .iter_mut()
                .filter(|group| **group == other)
                .for_each(|group| *group = one);
            bounds[one] += std::mem::take(&mut bounds[other]);
            due = vec![one];
        }
    }
}
