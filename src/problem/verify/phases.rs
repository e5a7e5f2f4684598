//! Checks the phases and the heaters in a solution. These checks run after the solution's paths and
//! coupler states have been verified.

use std::collections::HashSet;

use super::drive::driven_optics;
use super::sizes::Age;
use super::violation::{Violation, require};
use crate::problem::instance::Instance;
use crate::problem::instance::shifter_map::{ShifterId, ShifterMap};
use crate::problem::phases::{Equations, HEATER_ERROR, Need, Optics, PhaseNeed, crossing_share};
use crate::problem::shifters::PhaseSetting;
use crate::problem::solution::{CouplerSetting, Solution};
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// The greatest error allowed in the total phase around a loop, in radians.
const PHASE_ERROR: f64 = 1e-4;

/// Checks that the solution's phases or heaters give the chip the same spectrum as the schematic.
/// If the chip has `heat`, the phases are those that the solution's drive gives. If the solution
/// lists no phases, heaters or drive, the check succeeds.
///
/// If the solution has the field `unset_phases`, the check is stricter. Every net that the field
/// does not list must have the right phase, even a net that enters or leaves a circuit.
pub(crate) fn verify_phases(
    instance: &Instance,
    solution: &Solution,
    age: Age,
) -> Result<(), Violation> {
    if let Some(unset) = solution.unset_phases.as_ref().filter(|it| !it.is_empty()) {
        let nets: HashSet<_> = solution.nets.iter().map(|net| &net.name).collect();
        for name in unset {
            require!(
                nets.contains(name),
                "unset_phases lists {}, which is no net",
                quoted(name)
            );
        }
    }
    if let Some((heat, drive)) = instance.heat.as_ref().zip(solution.drive.as_ref()) {
        check_listed(instance, solution, Age::New)?;
        return check_paths(
            instance,
            solution,
            &driven_optics(instance, heat, solution, drive)?,
        );
    }
    let states_heaters = solution.couplers.iter().any(|it| it.heaters.is_some());
    if solution.phases.is_none() && !states_heaters {
        return Ok(());
    }
    let optics = check_listed(instance, solution, age)?;
    for setting in &solution.couplers {
        check_heaters(&optics, setting)?;
    }
    check_paths(instance, solution, &optics)
}

/// Checks that each heater and each phase that `solution` lists is on a shifter that exists, and
/// returns the chip with those settings.
///
/// A solution from an earlier release ignores the heaters that a layout draws. It is accepted if it
/// suits the problem's `shifters`.
fn check_listed<'a>(
    instance: &'a Instance,
    solution: &Solution,
    age: Age,
) -> Result<Optics<'a>, Violation> {
    let graph = instance.graph();
    let phases = solution.phases.as_deref().unwrap_or_default();
    let mut optics = Optics::new(instance, &solution.couplers, phases);
    if age == Age::Unknown {
        optics = optics.read_as_intended(instance);
        if optics.shifters != ShifterMap::uniform(instance.problem().shifters) {
            optics.shifters = &instance.shifters;
        }
    }
    let shifters = optics.shifters;
    require!(
        phases.is_empty() || shifters.has_waveguide_shifters(),
        "it lists phases of waveguides, but the chip has its shifters in the couplers"
    );
    require!(
        optics.heaters.is_empty() || shifters.has_heaters(),
        "it lists heaters, but the chip has its shifters on the waveguides"
    );
    let mut shifted = IntSet::default();
    for &PhaseSetting { arc: name, .. } in phases {
        let is_shifter = |&arc: &_| !graph.is_port(arc) || shifters.has(graph, ShifterId::on(arc));
        let Some(arc) = graph.arc(name).filter(is_shifter) else {
            let rule = format!("{name} has a phase, and is no waveguide between couplers");
            return Err(Violation::new(rule));
        };
        require!(
            shifted.insert(arc.waveguide()),
            "the waveguide of {name} has two phases"
        );
    }
    match optics.missing_in(shifters).map(|it| it.name(graph)) {
        Some(missing) => Err(Violation::new(format!(
            "it sets {missing}, which the chip lacks"
        ))),
        None => Ok(optics),
    }
}

/// Checks that a healthy coupler's heaters produce the ratio that `setting` states.
fn check_heaters(optics: &Optics<'_>, setting: &CouplerSetting) -> Result<(), Violation> {
    let CouplerSetting { coupler, ratio, .. } = *setting;
    let is_heated = |key| optics.shifters.is_heated(optics.graph, key);
    let rule = match setting.heaters.map(crossing_share) {
        Some(share) if (share - ratio).abs() < HEATER_ERROR => return Ok(()),
        _ if !optics.graph.key_of(coupler).is_ok_and(is_heated) => return Ok(()),
        Some(share) => {
            format!("the heaters of coupler {coupler} give it the ratio {share}, not {ratio}")
        }
        None => format!("coupler {coupler} has no heaters"),
    };
    Err(Violation::new(rule))
}

/// Checks the phase of each path for which the solution claims a correct phase.
fn check_paths(instance: &Instance, solution: &Solution, optics: &Optics) -> Result<(), Violation> {
    let nets = &instance.schematic.nets;
    let routing = solution.routing(instance);
    let equations = Equations::new(instance, &routing, optics);
    let unset: HashSet<_> = solution.unset_phases.iter().flatten().collect();
    let mut claimed = equations.needs();
    claimed.retain(
        |&PhaseNeed {
             reason,
             path: (net, _),
             ..
         }| {
            (reason == Need::Inner || solution.unset_phases.is_some())
                && !unset.contains(&nets[net].name)
        },
    );
    match equations
        .first_miss(&claimed, PHASE_ERROR)
        .map(|need| need.path)
    {
        None => Ok(()),
        Some((net, _)) => Err(Violation::new(format!(
            "the phases are not the schematic's: that of net {}, or of one that it interferes with, is off",
            quoted(&nets[net].name)
        ))),
    }
}
