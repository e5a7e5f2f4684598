//! The phases of a routing that keeps some nets, and what must change on the chip for it.
//!
//! A solution is all that the next step knows of the chip. So once the changes are made, each
//! coupler that the solution lists must have that setting, and each shifter that it omits must be
//! at 0.

use std::collections::HashSet;

use crate::mesh::{ArcId, Graph};
use crate::problem::{
    Changes, ChipState, CouplerSetting, Earlier, Instance, Optics, PhaseSetting, RoutedNet,
    Shifters, Solution, Violation, wrapped,
};
use crate::support::error::Result;
use crate::support::hash::IntSet;

/// Two settings of a shifter that differ by less, in radians, are the same.
const PHASE_ERROR: f64 = 1e-6;

/// Carries the phases of the kept nets over from `state`, and lists the settings to change.
pub(super) fn compare(
    solution: &mut Solution,
    instance: &Instance,
    state: &ChipState,
) -> Result<()> {
    let graph = instance.graph();
    solution.warnings.extend(state.doubt.clone());
    let newly_passed = newly_passed_couplers(graph, solution);
    let differing = state.differing(graph, &solution.couplers, &newly_passed)?;
    let is_overridden =
        |(it, was_set): &&(CouplerSetting, bool)| *was_set && graph.fault(it.coupler).is_none();
    let overridden = differing.iter().filter(is_overridden).count();
    if state.nets.is_empty() && overridden > 0 {
        let why = "light that is on no net of the problem may have depended on them";
        solution.warnings.push(format!(
            "the settings had other states for {overridden} of the couplers to change; {why}"
        ));
    }
    let Some(mut changes) = solution.changes.take() else {
        return Ok(());
    };
    let mut before = Optics::new(graph, false, &[], &[]);
    if state.has_phases() {
        before = state.optics(graph, instance.problem().shifters)?;
        if before.has_heaters && instance.problem().shifters != Shifters::Couplers {
            return Err(state.mismatch(Shifters::Couplers));
        }
        if let Err(violation) = carry_phases_over(solution, instance, &changes, &before) {
            *solution = Solution::rejected(&violation);
            return Ok(());
        }
        list_idle_shifters(solution, graph, state);
    }
    let switched: IntSet<_> = differing.iter().map(|(it, _)| it.coupler).collect();
    let must_change =
        |it: &CouplerSetting| switched.contains(&it.coupler) || is_reheated(it, &before);
    let couplers = solution.couplers.iter().copied();
    changes.couplers = couplers.filter(must_change).collect();
    changes.phases = shifted(solution, state, &before);
    solution.changes = Some(changes);
    Ok(())
}

fn arcs_of<'a>(
    graph: &Graph,
    nets: impl IntoIterator<Item = &'a RoutedNet>,
) -> impl Iterator<Item = ArcId> {
    let paths = nets.into_iter().flat_map(|net| &net.paths);
    paths.flatten().filter_map(|&name| graph.arc(name))
}

/// The keys of the couplers that a moved or a new route passes.
fn newly_passed_couplers(graph: &Graph, solution: &Solution) -> IntSet<ArcId> {
    let kept: HashSet<_> = solution.changes.iter().flat_map(|it| &it.kept).collect();
    let others = solution.nets.iter().filter(|it| !kept.contains(&it.name));
    arcs_of(graph, others)
        .filter_map(|arc| graph.coupler_key(arc))
        .collect()
}

/// Sets the phases so that the shifters of the kept nets turn only if they must.
fn carry_phases_over(
    solution: &mut Solution,
    instance: &Instance,
    changes: &Changes,
    before: &Optics<'_>,
) -> std::result::Result<(), Violation> {
    let routing = solution.routing(instance);
    let kept: HashSet<_> = changes.kept.iter().collect();
    let nets = instance.schematic.nets.iter();
    let mut earlier = Earlier {
        optics: before,
        is_kept: Vec::from_iter(nets.map(|net| !net.is_drain() && kept.contains(&net.name))),
        tolerates_rounding: true,
    };
    let tolerant = solution.set_phases(instance, &routing, Some(&earlier));
    // Round a long loop, the rounding of many shifters can add up to more than the verifier allows.
    tolerant.or_else(|_| {
        earlier.tolerates_rounding = false;
        solution.set_phases(instance, &routing, Some(&earlier))
    })
}

/// A shifter that is set and lies on no net, earlier or present, may serve light that the problem
/// does not know. It stays as it is, so `solution` must list it.
fn list_idle_shifters(solution: &mut Solution, graph: &Graph, state: &ChipState) {
    let on_nets = arcs_of(graph, state.nets.iter().chain(&solution.nets));
    let mut settled: IntSet<_> = on_nets.map(ArcId::waveguide).collect();
    for setting in state.shifters().filter(|it| it.phase != 0.0) {
        let arc = graph.arc(setting.arc);
        if arc.is_some_and(|arc| settled.insert(arc.waveguide())) {
            solution.phases.get_or_insert_default().push(setting);
        }
    }
}

fn differ(one: f64, other: f64) -> bool {
    wrapped(one - other).abs() >= PHASE_ERROR
}

fn is_reheated(setting: &CouplerSetting, before: &Optics<'_>) -> bool {
    let Some([one, other]) = setting.heaters else {
        return false;
    };
    let key = before.graph.key_of(setting.coupler).ok();
    let present = key.and_then(|key| before.heaters.get(&key));
    present.is_none_or(|present| differ(one, present[0]) || differ(other, present[1]))
}

/// The shifters on waveguides that `solution` sets otherwise than `state`, whose optics are `before`.
fn shifted(solution: &Solution, state: &ChipState, before: &Optics<'_>) -> Vec<PhaseSetting> {
    let graph = before.graph;
    let wanted = solution.phases.as_deref().unwrap_or_default();
    let resets = state.shifters().map(|it| PhaseSetting { phase: 0.0, ..it });
    let mut seen = IntSet::default();
    let is_a_change = |setting: &PhaseSetting| {
        graph.arc(setting.arc).is_some_and(|arc| {
            seen.insert(arc.waveguide()) && differ(setting.phase, before.along(arc))
        })
    };
    // The first setting of a waveguide counts, so only those that `wanted` omits are reset.
    let settings = wanted.iter().copied().chain(resets);
    settings.filter(is_a_change).collect()
}
