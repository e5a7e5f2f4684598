//! The phases of a routing that keeps some nets, and what must change on the chip for it.

use std::collections::HashSet;

use crate::error::Result;
use crate::hash::IntSet;
use crate::mesh::ArcId;
use crate::problem::{
    ChipState, CouplerSetting, Earlier, Instance, Optics, Paths, PhaseSetting, Shifters, Solution,
    wrapped,
};

/// A shifter that is off by less, in radians, need not change. Tables round.
const PHASE_ERROR: f64 = 1e-6;

/// Carries the phases of the kept nets over from `state`, and lists the settings to change.
pub(super) fn compare(
    solution: &mut Solution,
    instance: &Instance,
    state: &ChipState,
) -> Result<()> {
    let graph = instance.graph();
    let differing = state.differing(graph, &solution.couplers)?;
    let was_set = differing.iter().filter(|(_, was_set)| *was_set).count();
    if state.nets.is_empty() && was_set > 0 {
        let why = "light that is on no net of the problem may have depended on them";
        solution.warnings.push(format!(
            "the settings had other states for {was_set} of the couplers to change; {why}"
        ));
    }
    let Some(mut changes) = solution.changes.take() else {
        return Ok(());
    };
    let mut before = Optics::new(graph, false, &[], &[]);
    let mut routing = Vec::new();
    if state.has_phases() || solution.phases.is_some() {
        routing = solution.routing(instance);
    }
    if state.has_phases() {
        before = state.optics(graph, instance.problem().shifters)?;
        if before.has_heaters && instance.problem().shifters != Shifters::Couplers {
            return Err(state.mismatch(Shifters::Couplers));
        }
        let kept: HashSet<_> = changes.kept.iter().collect();
        let nets = instance.schematic.nets.iter();
        let earlier = Earlier {
            optics: &before,
            is_kept: nets.map(|net| kept.contains(&net.name)).collect(),
        };
        if let Err(violation) = solution.set_phases(instance, &routing, Some(&earlier)) {
            *solution = Solution::rejected(&violation);
            return Ok(());
        }
    }
    let switched: IntSet<_> = differing.iter().map(|(it, _)| it.coupler).collect();
    let must_change =
        |it: &&CouplerSetting| switched.contains(&it.coupler) || is_reheated(it, &before);
    changes.couplers = solution
        .couplers
        .iter()
        .filter(must_change)
        .copied()
        .collect();
    changes.phases = shifted(solution, &routing, &before);
    solution.changes = Some(changes);
    Ok(())
}

fn differ(one: f64, other: f64) -> bool {
    wrapped(one - other).abs() >= PHASE_ERROR
}

fn is_reheated(setting: &CouplerSetting, before: &Optics<'_>) -> bool {
    let graph = before.graph;
    let Some([one, other]) = setting
        .heaters
        .filter(|_| graph.fault(setting.coupler).is_none())
    else {
        return false;
    };
    let key = graph.key_of(setting.coupler).ok();
    let present = key.and_then(|key| before.heaters.get(&key));
    present.is_none_or(|present| differ(one, present[0]) || differ(other, present[1]))
}

/// The shifters on the waveguides of `routing` that `solution` sets otherwise than `before`.
fn shifted(solution: &Solution, routing: &[Paths], before: &Optics<'_>) -> Vec<PhaseSetting> {
    let graph = before.graph;
    let now = Optics::new(
        graph,
        false,
        &[],
        solution.phases.as_deref().unwrap_or_default(),
    );
    let mut seen = IntSet::default();
    let has_changed = |&arc: &ArcId| differ(now.along(arc), before.along(arc)) && seen.insert(arc);
    let setting = |arc| PhaseSetting {
        arc: graph.name(arc),
        phase: now.along(arc),
    };
    routing
        .iter()
        .flatten()
        .flatten()
        .copied()
        .filter(has_changed)
        .map(setting)
        .collect()
}
