//! Checks the phases and the heaters in a solution. These checks run after the solution's paths and
//! coupler states have been verified.

use std::collections::HashSet;

use super::violation::{Violation, require};
use crate::mesh::Graph;
use crate::problem::instance::Instance;
use crate::problem::phases::{Equations, HEATER_ERROR, Need, Optics, PhaseNeed, crossing_share};
use crate::problem::shifters::{PhaseSetting, Shifters};
use crate::problem::solution::{CouplerSetting, Solution};
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// The greatest error allowed in the total phase around a loop, in radians.
const PHASE_ERROR: f64 = 1e-4;

/// Checks that the solution's phases or heaters give the chip the same spectrum as the schematic.
/// If the solution lists neither phases nor heaters, the check succeeds.
///
/// If the solution has the field `unset_phases`, the check is stricter. Every net that the field
/// does not list must have the right phase, even a net that enters or leaves a circuit.
pub(crate) fn verify_phases(instance: &Instance, solution: &Solution) -> Result<(), Violation> {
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
    let states_heaters = solution.couplers.iter().any(|it| it.heaters.is_some());
    if solution.phases.is_none() && !states_heaters {
        return Ok(());
    }
    let has_heaters = instance.problem().shifters == Shifters::Couplers;
    let phases = solution.phases.as_deref().unwrap_or_default();
    if has_heaters {
        require!(
            phases.is_empty(),
            "it lists phases of waveguides, but the chip has its shifters in the couplers"
        );
        for setting in &solution.couplers {
            check_heaters(instance, setting)?;
        }
    } else {
        require!(
            !states_heaters,
            "it lists heaters, but the chip has its shifters on the waveguides"
        );
    }
    check_shifters(instance.graph(), phases)?;
    let optics = Optics::new(instance.graph(), has_heaters, &solution.couplers, phases);
    check_paths(instance, solution, &optics)
}

/// Checks that no two entries of `phases` name the same waveguide, and that each named waveguide
/// has a shifter.
fn check_shifters(graph: &Graph, phases: &[PhaseSetting]) -> Result<(), Violation> {
    let mut shifted = IntSet::default();
    for setting in phases {
        let name = setting.arc;
        let Some(arc) = graph.arc(name).filter(|&arc| !graph.is_port(arc)) else {
            let rule = format!("{name} has a phase, and is no waveguide between couplers");
            return Err(Violation::new(rule));
        };
        require!(
            shifted.insert(arc.waveguide()),
            "the waveguide of {name} has two phases"
        );
    }
    Ok(())
}

/// Checks that a healthy coupler's heaters produce the ratio that `setting` states.
fn check_heaters(instance: &Instance, setting: &CouplerSetting) -> Result<(), Violation> {
    let CouplerSetting { coupler, ratio, .. } = *setting;
    if instance.graph().fault(coupler).is_some() {
        return Ok(());
    }
    let Some(share) = setting.heaters.map(crossing_share) else {
        return Err(Violation::new(format!("coupler {coupler} has no heaters")));
    };
    let is_right = (share - ratio).abs() < HEATER_ERROR;
    require!(
        is_right,
        "the heaters of coupler {coupler} give it the ratio {share}, not {ratio}"
    );
    Ok(())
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
