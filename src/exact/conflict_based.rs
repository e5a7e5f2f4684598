//! The least loss of several connections, by conflict-based search (Sharon, Stern, Felner and Sturtevant).
//!
//! Each takes its cheapest path. Where two arcs of those lie on one waveguide, one of the two must go, and both cases are
//! searched, cheapest first. That also mends a single path that turns round and comes back on itself.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::cheapest::{Cheapest, Leg, Request};
use crate::hash::IntMap;
use crate::mesh::{ArcId, Graph};
use crate::problem::Tolls;
use crate::search::Budget;

/// Some legs, and a legal path for each: what is to be bettered.
pub(crate) struct Bundle<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) tolls: &'a Tolls,
    pub(crate) legs: &'a [Leg],
    pub(crate) paths: &'a [Vec<ArcId>],
}

pub(crate) struct Lowered {
    /// Legal paths that lose less, if any were found.
    pub(crate) paths: Option<Vec<Vec<ArcId>>>,
    /// Proved: no legal paths lose less.
    pub(crate) bound: u64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    toll: u64,
    /// The arcs that each leg may not use.
    bans: Vec<(usize, ArcId)>,
    paths: Vec<Rc<[ArcId]>>,
}

/// Two uses of one waveguide, each by its path and its arc.
fn first_conflict<'a>(paths: impl Iterator<Item = &'a [ArcId]>) -> Option<[(usize, ArcId); 2]> {
    let mut users = IntMap::default();
    let mut uses = paths.enumerate().flat_map(|(leg, path)| path.iter().map(move |&arc| (leg, arc)));
    uses.find_map(|(leg, arc)| Some([users.insert(arc.waveguide(), (leg, arc))?, (leg, arc)]))
}

impl Bundle<'_> {
    /// One search over all legs, which suits a few.
    pub(crate) fn lower(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> Lowered {
        let (graph, tolls) = (self.graph, self.tolls);
        let ceiling: u64 = self.paths.iter().map(|path| tolls.along(path)).sum();
        let (mut root, mut bound) = (Branch { toll: 0, bans: Vec::new(), paths: Vec::new() }, 0);
        for (&leg, known) in self.legs.iter().zip(self.paths) {
            let (path, is_least) =
                cheapest.find(Request { graph, tolls, leg, banned: &[], ceiling: tolls.along(known) }, budget);
            let path = path.as_ref().unwrap_or(known);
            bound += if is_least { tolls.along(path) } else { 0 };
            root.toll += tolls.along(path);
            root.paths.push(path[..].into());
        }
        let (is_sound, mut bytes, mut queue) = (bound == root.toll, 0, BinaryHeap::from([Reverse(root)]));
        while let Some(Reverse(branch)) = queue.pop().filter(|it| it.0.toll < ceiling) {
            bound = if is_sound { branch.toll } else { bound };
            let Some(conflict) = first_conflict(branch.paths.iter().map(|path| &path[..])) else {
                return Lowered { paths: Some(branch.paths.iter().map(|path| path.to_vec()).collect()), bound };
            };
            budget.charge(branch.paths.iter().map(|path| path.len() as u64).sum());
            for ban @ (leg, _) in conflict {
                let (bans, others) =
                    ([&branch.bans[..], &[ban]].concat(), branch.toll - tolls.along(&branch.paths[leg]));
                let banned: Vec<_> = bans.iter().filter(|ban| ban.0 == leg).map(|ban| ban.1).collect();
                let request = Request { graph, tolls, leg: self.legs[leg], banned: &banned, ceiling: ceiling - others };
                match cheapest.find(request, budget) {
                    (Some(path), true) if bytes < budget.max_bytes() / 2 => {
                        bytes += (200 + 4 * path.len() + 16 * (bans.len() + self.legs.len())) as u64;
                        let (toll, mut paths) = (others + tolls.along(&path), branch.paths.clone());
                        paths[leg] = path.into();
                        queue.push(Reverse(Branch { toll, bans, paths }));
                    }
                    (None, true) => {}
                    _ => return Lowered { paths: None, bound },
                }
            }
        }
        Lowered { paths: None, bound: if is_sound { ceiling } else { bound } }
    }

    /// The same for many: legs are searched together only once their paths have met (Standley).
    pub(crate) fn lower_in_groups(&self, cheapest: &mut Cheapest, budget: &mut Budget) -> Lowered {
        let (count, mut paths) = (self.legs.len(), self.paths.to_vec());
        let (mut groups, mut bounds, mut due): (Vec<_>, _, Vec<_>) =
            ((0..count).collect(), vec![0; count], (0..count).collect());
        loop {
            let mut is_solved = true;
            for (done, &group) in due.iter().enumerate() {
                let members: Vec<_> = (0..count).filter(|&leg| groups[leg] == group).collect();
                let (legs, known): (Vec<_>, Vec<_>) =
                    members.iter().map(|&it| (self.legs[it], self.paths[it].clone())).unzip();
                let bundle = Bundle { legs: &legs, paths: &known, ..*self };
                let lowered =
                    budget.within(budget.pushes_left() / (due.len() - done) as u64, |it| bundle.lower(cheapest, it));
                let found = lowered.paths.unwrap_or(known);
                is_solved &= found.iter().map(|path| self.tolls.along(path)).sum::<u64>() == lowered.bound;
                bounds[group] = lowered.bound.max(bounds[group]);
                members.into_iter().zip(found).for_each(|(leg, path)| paths[leg] = path);
            }
            let conflict = first_conflict(paths.iter().map(Vec::as_slice)).map(|uses| uses.map(|(leg, _)| groups[leg]));
            let Some([one, other]) = conflict.filter(|_| is_solved) else {
                return Lowered { paths: conflict.is_none().then_some(paths), bound: bounds.iter().sum() };
            };
            groups.iter_mut().filter(|group| **group == other).for_each(|group| *group = one);
            bounds[one] += std::mem::take(&mut bounds[other]);
            due = vec![one];
        }
    }
}
