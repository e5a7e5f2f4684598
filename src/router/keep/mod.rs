//! Routing round what is on the chip already.
//!
//! May use: `explain`, `method`, and what `router` may use.

mod attempt;
mod fewest;
mod keeper;
mod legal;
mod moving;
mod recognise;
mod rivals;
mod settings;
mod staying;

use std::collections::{HashMap, HashSet};

use self::keeper::{Keeper, Outcome};
use self::recognise::Recognised;
use self::rivals::{Rival, first_cut, guarded, of_staying};
use self::staying::staying_nets;
use crate::mesh::{ArcName, Graph};
use crate::problem::options::Stage;
use crate::problem::{
    Anchor, Changes, ChipState, Instance, NetPins, Paths, Ratios, Solution, Status,
};
use crate::router::explain::reasons::listed;
use crate::router::method::Solver;
use crate::search::{Budget, Deadline, Verdict, routed_count};
use crate::support::error::Result;
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// A problem, and the routes that the chip has for it.
struct Task<'a> {
    solver: &'a mut Solver,
    instance: &'a Instance,
    earlier: Vec<Paths>,
    /// For each net, whether the chip's state names it.
    is_named: Vec<bool>,
    /// The nets that the user forbids to move.
    staying: IntSet<usize>,
}

pub(crate) fn solve(
    solver: &mut Solver,
    instance: &Instance,
    state: &ChipState,
    deadline: Deadline,
) -> Result<Solution> {
    solver.options.check(true)?;
    state.check_routed()?;
    let staying = staying_nets(instance, &solver.options.stay)?;
    let graph = instance.graph();
    let budget = &mut solver.start(graph, deadline);
    let names: HashSet<_> = instance
        .schematic
        .nets
        .iter()
        .map(|net| &net.name)
        .collect();
    let dropped: Vec<_> = state
        .nets
        .iter()
        .map(|net| &net.name)
        .filter(|it| !names.contains(it))
        .cloned()
        .collect();
    let earlier = by_names(instance, state);
    let mut task = Task {
        solver,
        instance,
        is_named: earlier.iter().map(|it| !it.is_empty()).collect(),
        earlier,
        staying,
    };
    // A net that seems to be dropped may only have another name now.
    let mut solution =
        if state.nets.is_empty() || !dropped.is_empty() && task.is_named.contains(&false) {
            let ratios = state.ratios(graph)?;
            let optics = || state.optics(graph, instance.problem().shifters);
            let phases = state.has_phases().then(optics).transpose()?;
            let recognise = |budget: &mut Budget| {
                recognise::complete(instance, &ratios, phases.as_ref(), task.earlier, budget)
            };
            let has_routes = |found: &Recognised| routed_count(&found.routing) > 0;
            let Recognised { routing, rivals } =
                budget.count_as(Stage::Recognise, recognise, has_routes);
            task.earlier = routing;
            task.route_sparing(&rivals, &ratios, budget)
        } else {
            task.route(graph, budget)
        };
    if let Some(changes) = &mut solution.changes {
        changes.dropped = dropped;
    }
    for flaw in instance.unmatched_sizes(&state.nets) {
        solution
            .warnings
            .push(format!("in the earlier routing, {flaw}"));
    }
    settings::compare(&mut solution, instance, state)?;
    Ok(solution)
}

impl Task<'_> {
    /// Routes on `graph`, which is the instance's but for waveguides that it holds.
    fn route(&mut self, graph: &Graph, budget: &mut Budget) -> Solution {
        let schematic = &self.instance.schematic;
        let name = |net: usize| schematic.nets[net].name.clone();
        let earlier = self.earlier.clone();
        let mut keeper = Keeper::new(self.solver, self.instance, graph, earlier, &self.staying);
        let is_lost = |net: &usize| keeper.earlier.routing[*net].is_empty();
        if let Some(lost) = self.staying.iter().copied().filter(is_lost).min() {
            return self.cannot_stay(lost, budget);
        }
        let mut changes = Changes::default();
        let mut reason = None;
        let finding = match budget.count_as(
            Stage::Keep,
            |budget| keeper.route(budget),
            |it| matches!(it, Outcome::Routed { .. }),
        ) {
            Outcome::Routed { best, is_fewest } => {
                for (net, paths) in best.routing[..schematic.net_count()].iter().enumerate() {
                    if keeper.earlier.routing[net] == *paths {
                        changes.kept.push(name(net));
                        changes
                            .found
                            .extend((!self.is_named[net]).then(|| name(net)));
                    } else if keeper.was_legal(net) {
                        changes.moved.push(name(net));
                    } else {
                        changes.routed.push(name(net));
                    }
                }
                changes.fewest = is_fewest || changes.moved.is_empty();
                Verdict::Routed(best).into()
            }
            Outcome::Blocked { by, partial } => {
                reason = Some(self.blocked_by(&by));
                Verdict::unknown(partial).into()
            }
            Outcome::Other(finding) => finding,
        };
        let mut solution = self.solver.solution(self.instance, finding, budget);
        solution.reason = reason.or(solution.reason);
        solution.changes = (solution.status == Status::Routed).then_some(changes);
        solution
    }

    /// Why there is no routing, if the kept `nets` leave none.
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

    /// The answer if `net` must stay, and has no legal route to stay on.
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

    /// Routes so that `rivals` stay too. If that fails, only `may_move` lets one be cut, and never one
    /// of a net that must stay.
    fn route_sparing(
        &mut self,
        rivals: &[Rival],
        ratios: &Ratios,
        budget: &mut Budget,
    ) -> Solution {
        let instance = self.instance;
        let graph = instance.graph();
        let mut heedless = self.route(graph, budget);
        let Some(changes) = heedless.changes.clone().filter(|_| !rivals.is_empty()) else {
            return heedless;
        };
        let Some(cut) = first_cut(graph, rivals, ratios, &heedless) else {
            heedless
                .warnings
                .push(format!("{}; that stays too", rivals[0].wording(instance)));
            return heedless;
        };
        let protected = of_staying(&instance.schematic, rivals, &self.staying);
        let forbidden_cut = first_cut(graph, &protected, ratios, &heedless);
        let mut careful = self.route(&guarded(graph, rivals), budget);
        if careful.failure.is_some() {
            return careful;
        }
        let spares_all = first_cut(graph, rivals, ratios, &careful).is_none();
        let moves_no_more = |own: &Changes| own.moved.len() <= changes.moved.len();
        if let Some(own) = careful
            .changes
            .as_mut()
            .filter(|it| spares_all && (moves_no_more(it) || forbidden_cut.is_some()))
        {
            // What is proved with the rivals held says nothing of the problem itself.
            own.fewest = changes.fewest && moves_no_more(own);
            careful
                .warnings
                .push(format!("{}; that stays too", cut.wording(instance)));
            return careful;
        }
        if self.solver.options.may_move && forbidden_cut.is_none() {
            heedless.changes = Some(Changes {
                fewest: false,
                ..changes
            });
            heedless.stats = careful.stats;
            heedless.stages = careful.stages;
            heedless.limit = careful.limit;
            heedless
                .warnings
                .push(format!("{}, and that is cut", cut.wording(instance)));
            return heedless;
        }
        let mut refusal = Solution::new(&instance.problem().name, Status::Unknown);
        let (cut, other_cure) = match forbidden_cut {
            Some(cut) => (cut, "leave its circuit out of --stay"),
            None => (cut, "give --may-move"),
        };
        let cure = format!("name the port that it uses in place of any, or {other_cure}");
        refusal.reason = Some(format!(
            "{}, which the new routes would cut; {cure}",
            cut.wording(instance)
        ));
        refusal.stats = careful.stats;
        refusal.stages = careful.stages;
        refusal.limit = careful.limit;
        refusal
    }
}

/// The earlier paths of each net and drain; none if it is new, or they leave the mesh.
fn by_names(instance: &Instance, state: &ChipState) -> Vec<Paths> {
    let nets = state
        .nets
        .iter()
        .map(|net| ((&net.name, false), &net.paths[..]));
    let drains = state
        .drains
        .iter()
        .map(|drain| ((&drain.from, true), std::slice::from_ref(&drain.path)));
    let known: HashMap<_, &[Vec<ArcName>]> = nets.chain(drains).collect();
    let on_mesh = |paths: &&[Vec<ArcName>]| {
        paths
            .iter()
            .map(|path| instance.graph().path(path))
            .collect::<Option<_>>()
    };
    let of_net = |net: &NetPins<Anchor>| {
        let mut paths: Paths = known
            .get(&(&net.name, net.is_drain()))
            .and_then(on_mesh)
            .unwrap_or_default();
        // The sinks may be listed in another order now.
        for (place, sink) in net.sinks.iter().enumerate().take(paths.len()) {
            let own = paths.iter().position(|path| {
                sink.arc.arc().is_some() && path.last().copied() == sink.arc.arc()
            });
            paths.swap(place, own.unwrap_or(place));
        }
        paths
    };
    instance.schematic.nets.iter().map(of_net).collect()
}
