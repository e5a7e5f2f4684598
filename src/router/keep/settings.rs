//! Sets the phases for a routing that keeps some nets, and lists the settings that must change on
//! the chip.
//!
//! A later run with `--keep` learns the chip's state only from the solution that is written now.
//! After the changes, the chip must therefore match the solution. Each coupler in the solution must
//! have its listed setting, and each shifter that is not in the solution must be at 0.

use std::collections::HashSet;

use super::drive::drive_around_kept;
use crate::mesh::{ArcId, Graph};
use crate::problem::{
    Changes, ChipState, CouplerSetting, EarlierPhases, Instance, Optics, PhaseSetting, RoutedNet,
    ShifterId, Shifters, Solution, Status, Violation, wrapped,
};
use crate::support::error::Result;
use crate::support::hash::IntSet;

/// Two settings of a shifter count as equal if they differ by less than this many radians.
const PHASE_ERROR: f64 = 1e-6;

/// Copies the phases of the kept nets from `state`. Then records in `solution` which couplers and
/// shifters must change.
pub(super) fn list_changes(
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
    let mut before = Optics::new(instance, &[], &[]);
    if state.lists_phases() {
        before = state.listed_optics(instance)?;
        if !before.heaters.is_empty() && !instance.shifters.has_heaters() {
            return Err(state.mismatch(Shifters::Couplers));
        }
        if let Err(violation) = carry_phases_over(solution, instance, &changes, &before) {
            *solution = Solution::rejected(&violation);
            return Ok(());
        }
    }
    let mut to_change: IntSet<_> = differing.iter().map(|(it, _)| it.coupler).collect();
    if let Some(heat) = &instance.heat {
        // Heat moves many phases that nobody sets, so only the drive is listed.
        changes.drive = drive_around_kept(solution, instance, heat, state, &changes)?;
    } else {
        list_idle_shifters(solution, instance, state);
        changes.phases = changed_shifters(solution, instance, state, &before);
        // On a layout, the settings of plain lines need no heaters, since the ratios say it all.
        let needs_heaters = solution.unset_phases.is_some()
            || !state.heaters.is_empty()
            || instance.problem().shifters == Shifters::Couplers;
        let couplers = solution.couplers.iter();
        let retuned = couplers.filter(|it| needs_heaters && heaters_change(it, &before));
        to_change.extend(retuned.map(|it| it.coupler));
    }
    let couplers = solution.couplers.iter().copied();
    changes.couplers = Vec::from_iter(couplers.filter(|it| to_change.contains(&it.coupler)));
    solution.changes = (solution.status == Status::Routed).then_some(changes);
    Ok(())
}

fn arcs_of<'a>(
    graph: &Graph,
    nets: impl IntoIterator<Item = &'a RoutedNet>,
) -> impl Iterator<Item = ArcId> {
    let paths = nets.into_iter().flat_map(|net| &net.paths);
    paths.flatten().filter_map(|&name| graph.arc(name))
}

/// The keys of the couplers that lie on a moved route or a new route.
fn newly_passed_couplers(graph: &Graph, solution: &Solution) -> IntSet<ArcId> {
    let kept: HashSet<_> = solution.changes.iter().flat_map(|it| &it.kept).collect();
    let others = solution.nets.iter().filter(|it| !kept.contains(&it.name));
    arcs_of(graph, others)
        .filter_map(|arc| graph.coupler_key(arc))
        .collect()
}

/// Sets the phases in `solution`. The shifters of kept nets change only where necessary.
fn carry_phases_over(
    solution: &mut Solution,
    instance: &Instance,
    changes: &Changes,
    before: &Optics<'_>,
) -> std::result::Result<(), Violation> {
    let routing = solution.routing(instance);
    let kept: HashSet<_> = changes.kept.iter().collect();
    let nets = instance.schematic.nets.iter();
    let mut earlier = EarlierPhases {
        optics: before,
        is_kept: Vec::from_iter(nets.map(|net| !net.is_drain() && kept.contains(&net.name))),
        tolerates_rounding: true,
    };
    let tolerant = solution.set_phases(instance, &routing, Some(&earlier));
    // The earlier settings may be rounded. On a long loop, the rounding errors can add up to more
    // than the verifier allows. If they do, set the phases again and tolerate no rounding.
    tolerant.or_else(|_| {
        earlier.tolerates_rounding = false;
        solution.set_phases(instance, &routing, Some(&earlier))
    })
}

/// Adds the idle shifters to `solution`. A shifter is idle if `state` sets it, but it lies on no
/// earlier route and no current route. Light that the problem does not describe may depend on an
/// idle shifter, so the shifter keeps its phase.
fn list_idle_shifters(solution: &mut Solution, instance: &Instance, state: &ChipState) {
    let graph = instance.graph();
    let on_nets = arcs_of(graph, state.nets.iter().chain(&solution.nets));
    let mut settled: IntSet<_> = on_nets.map(ArcId::waveguide).collect();
    for setting in state.shifters().filter(|it| it.phase != 0.0) {
        if let Some(arc) = graph.arc(setting.arc)
            && instance.shifters.has(graph, ShifterId::on(arc))
            && settled.insert(arc.waveguide())
        {
            solution.phases.get_or_insert_default().push(setting);
        }
    }
}

fn differ(one: f64, other: f64) -> bool {
    wrapped(one - other).abs() >= PHASE_ERROR
}

/// Whether `setting` changes the phases of a coupler's heaters from their values in `before`.
fn heaters_change(setting: &CouplerSetting, before: &Optics<'_>) -> bool {
    let Some([one, other]) = setting.heaters else {
        return false;
    };
    let key = before.graph.key_of(setting.coupler).ok();
    let present = key.and_then(|key| before.heaters.get(&key));
    present.is_none_or(|present| differ(one, present[0]) || differ(other, present[1]))
}

/// Returns the waveguide shifters that have a different phase in `solution` than in `state`.
/// `before` is the optical model of the chip in `state`.
fn changed_shifters(
    solution: &Solution,
    instance: &Instance,
    state: &ChipState,
    before: &Optics<'_>,
) -> Vec<PhaseSetting> {
    let graph = before.graph;
    let wanted = solution.phases.as_deref().unwrap_or_default();
    let resets = state.shifters().map(|it| PhaseSetting { phase: 0.0, ..it });
    let mut seen = IntSet::default();
    let mut changed = Vec::new();
    // Only the first setting for each waveguide is used. `wanted` comes before `resets`, so a
    // shifter in `wanted` is not reset.
    for setting in wanted.iter().copied().chain(resets) {
        let Some(arc) = graph.arc(setting.arc) else {
            continue;
        };
        if instance.shifters.has(graph, ShifterId::on(arc))
            && seen.insert(arc.waveguide())
            && differ(setting.phase, before.along(arc))
        {
            changed.push(setting);
        }
    }
    changed
}
