//! Handles a request to keep routes. It takes the chip's state, and returns a solution with a list
//! of changes.

use std::collections::{HashMap, HashSet};

use super::recognise::{self, Recognised};
use super::settings::list_changes;
use super::sparing::route_sparing;
use super::staying::staying_nets;
use super::task::KeepTask;
use crate::meander::schedule;
use crate::mesh::ArcName;
use crate::problem::{Anchor, ChipState, Instance, NetPins, Paths, Solution};
use crate::router::method::Solver;
use crate::search::{Budget, Deadline, routed_count};
use crate::support::error::Result;

/// Routes `instance` on a chip that is in `state`, and keeps the routes that are still legal.
pub(crate) fn solve(
    solver: &mut Solver,
    instance: &Instance,
    state: &ChipState,
    deadline: Deadline,
) -> Result<Solution> {
    solver.ensure_room(instance)?;
    solver.options.check(true)?;
    state.check_routed()?;
    let state = &*state.as_meant(instance)?;
    let staying = staying_nets(instance, &solver.options.stay)?;
    let budget = &mut solver.start(instance.graph(), deadline);
    let mut task = KeepTask::new(solver, instance, routes_by_name(instance, state), staying);
    let dropped = dropped_nets(instance, state);

    // A net that seems to have been dropped might still be in the problem under a new name.
    let may_be_renamed = !dropped.is_empty() && task.lacks_a_route();
    let mut solution = if state.nets.is_empty() || may_be_renamed {
        recognise_and_route(&mut task, state, budget)?
    } else {
        task.route(instance.graph(), budget)
    };

    if let Some(changes) = &mut solution.changes {
        changes.dropped = dropped;
    }
    for flaw in instance.unmatched_sizes(&state.nets) {
        let warning = format!("in the earlier routing, {flaw}");
        solution.warnings.push(warning);
    }
    list_changes(&mut solution, instance, state)?;
    Ok(solution)
}

/// Looks in the coupler settings of `state` for the earlier routes that `task` does not know yet.
/// Then routes the remaining nets.
fn recognise_and_route(
    task: &mut KeepTask<'_>,
    state: &ChipState,
    budget: &mut Budget,
) -> Result<Solution> {
    let instance = task.instance;
    let ratios = state.ratios_in_use(instance.graph())?;
    let phases = if state.has_phases() {
        Some(state.listed_optics(instance)?)
    } else {
        None
    };
    let named = std::mem::take(&mut task.earlier);
    let Recognised { routing, rivals } = schedule::recognise(
        |budget| recognise::complete(instance, &ratios, phases.as_ref(), named, budget),
        |found| routed_count(&found.routing) > 0,
        budget,
    );
    task.earlier = routing;
    Ok(route_sparing(task, &rivals, &ratios, budget))
}

/// The names of the nets that `state` has and `instance` lacks.
fn dropped_nets(instance: &Instance, state: &ChipState) -> Vec<String> {
    let nets = &instance.schematic.nets;
    let present: HashSet<_> = nets.iter().map(|net| &net.name).collect();
    let earlier = state.nets.iter().map(|net| &net.name);
    earlier
        .filter(|name| !present.contains(name))
        .cloned()
        .collect()
}

/// For each net and drain of `instance`, the paths that `state` lists under its name. A net gets
/// no paths if it is new, or if its earlier paths use arcs that the mesh lacks.
fn routes_by_name(instance: &Instance, state: &ChipState) -> Vec<Paths> {
    let mut of_nets: HashMap<_, &[Vec<ArcName>]> = HashMap::new();
    for net in &state.nets {
        of_nets.insert(&net.name, &net.paths);
    }
    let mut of_drains = HashMap::new();
    for drain in &state.drains {
        of_drains.insert(&drain.from, std::slice::from_ref(&drain.path));
    }
    let route_of = |net: &NetPins<Anchor>| {
        let known = if net.is_drain() { &of_drains } else { &of_nets };
        let named = known.get(&net.name)?.iter();
        let on_mesh = named.map(|path| instance.graph().path(path));
        let mut paths: Paths = on_mesh.collect::<Option<_>>()?;
        order_by_sinks(net, &mut paths);
        Some(paths)
    };
    let nets = instance.schematic.nets.iter();
    nets.map(|net| route_of(net).unwrap_or_default()).collect()
}

/// Sorts `paths` to match the order of the sinks in `net`, because the user may have reordered the
/// sinks.
fn order_by_sinks(net: &NetPins<Anchor>, paths: &mut Paths) {
    for (place, sink) in net.sinks.iter().enumerate().take(paths.len()) {
        if let Some(pin) = sink.arc.arc()
            && let Some(found) = paths.iter().position(|path| path.last() == Some(&pin))
        {
            paths.swap(place, found);
        }
    }
}
