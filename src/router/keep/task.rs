//! Runs the `Keeper` once. The solution reports which nets stayed, which nets moved, and which nets
//! blocked other nets.

use super::keeper::{KeepOutcome, Keeper};
use crate::meander::schedule;
use crate::mesh::Graph;
use crate::problem::{Changes, Instance, Paths, Solution, Status};
use crate::router::explain::reasons::listed;
use crate::router::method::Solver;
use crate::search::{Budget, Verdict};
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// A problem to route, with the routes that the chip already has for its nets.
pub(super) struct KeepTask<'a> {
    solver: &'a mut Solver,
    pub(super) instance: &'a Instance,
    /// The earlier paths of each net and drain, legal or not. A new net has no paths.
    pub(super) earlier: Vec<Paths>,
    /// For each net and drain, whether the chip's state lists a route under its name.
    is_named: Vec<bool>,
    /// The nets that the user forbids to move.
    pub(super) staying: IntSet<usize>,
}

impl<'a> KeepTask<'a> {
    /// Creates a task. `named` holds the routes that the chip's state lists under the names of the
    /// problem's nets.
    pub(super) fn new(
        solver: &'a mut Solver,
        instance: &'a Instance,
        named: Vec<Paths>,
        staying: IntSet<usize>,
    ) -> Self {
        Self {
            solver,
            instance,
            is_named: named.iter().map(|paths| !paths.is_empty()).collect(),
            earlier: named,
            staying,
        }
    }

    /// Whether the problem has a net or a drain for which the chip's state lists no route.
    pub(super) fn lacks_a_route(&self) -> bool {
        self.is_named.contains(&false)
    }

    /// Whether the user lets kept nets move.
    pub(super) fn may_move(&self) -> bool {
        self.solver.options.may_move
    }

    /// Routes the problem around the earlier routes. `graph` is the instance's graph, in which some
    /// waveguides may have been blocked.
    pub(super) fn route(&mut self, graph: &Graph, budget: &mut Budget) -> Solution {
        let earlier = self.earlier.clone();
        let mut keeper = Keeper::new(self.solver, self.instance, graph, earlier, &self.staying);
        let is_lost = |net: &usize| keeper.earlier.routing[*net].is_empty();
        if let Some(lost) = self.staying.iter().copied().filter(is_lost).min() {
            return self.cannot_stay(lost, budget);
        }
        let outcome = schedule::keep(
            |budget| keeper.route(budget),
            |outcome| matches!(outcome, KeepOutcome::Routed { .. }),
            budget,
        );
        match outcome {
            KeepOutcome::Routed { best, is_fewest } => {
                let mut changes = changed_nets(&keeper, &best.routing, &self.is_named);
                changes.fewest = is_fewest || changes.moved.is_empty();
                let finding = Verdict::Routed(best).into();
                let mut solution = self.solver.solution(self.instance, finding, budget);
                solution.changes = (solution.status == Status::Routed).then_some(changes);
                solution
            }
            KeepOutcome::Blocked { by, partial } => {
                let finding = Verdict::unknown(partial).into();
                let mut solution = self.solver.solution(self.instance, finding, budget);
                solution.reason = Some(self.blocked_by(&by));
                solution
            }
            KeepOutcome::Other(finding) => self.solver.solution(self.instance, finding, budget),
        }
    }

    /// The reason to give the user when the kept `nets` leave no room for a routing.
    fn blocked_by(&self, nets: &[usize]) -> String {
        let name = |&net: &usize| quoted(&self.instance.schematic.nets[net].name);
        let names = listed(nets.iter().map(name).collect());
        let they_stay = match nets {
            [_] => format!("net {names} stays"),
            _ => format!("nets {names} stay"),
        };
        let cure = if nets.iter().all(|net| self.staying.contains(net)) {
            ", as --stay demands"
        } else {
            "; --may-move lets kept nets move"
        };
        format!("there is no routing while {they_stay} put{cure}")
    }

    /// The answer to give when `net` must stay, but has no legal earlier route.
    fn cannot_stay(&self, net: usize, budget: &mut Budget) -> Solution {
        let name = quoted(&self.instance.schematic.nets[net].name);
        let why = if self.earlier[net].is_empty() {
            "no route of it was found on the chip"
        } else {
            "its route is not legal in this problem"
        };
        let mut refusal = Solution::new(&self.instance.problem().name, Status::Unknown);
        refusal.reason = Some(format!(
            "net {name} cannot stay put: {why}; leave it out of --stay to have it routed"
        ));
        refusal.stages = budget.stages();
        refusal.stats = budget.stats();
        refusal.limit = budget.reached();
        refusal
    }
}

/// Sorts the nets of `routing` into kept nets, moved nets and new nets.
fn changed_nets(keeper: &Keeper<'_>, routing: &[Paths], is_named: &[bool]) -> Changes {
    let schematic = &keeper.instance.schematic;
    let mut changes = Changes::default();
    for (net, paths) in routing[..schematic.net_count()].iter().enumerate() {
        let name = schematic.nets[net].name.clone();
        if keeper.earlier.routing[net] == *paths {
            if !is_named[net] {
                changes.found.push(name.clone());
            }
            changes.kept.push(name);
        } else if keeper.was_legal(net) {
            changes.moved.push(name);
        } else {
            changes.routed.push(name);
        }
    }
    changes
}
