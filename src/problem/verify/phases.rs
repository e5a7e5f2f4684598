//! The verifier's part for the phases and heaters that a solution states. Its paths and its
//! couplers are known to be right by now.

use std::collections::HashSet;

use super::paths::{Violation, require};
use crate::problem::instance::Instance;
use crate::problem::phases::{Equations, HEATER_ERROR, Need, Optics, crossing_share};
use crate::problem::shifters::Shifters;
use crate::problem::solution::{CouplerSetting, Solution};
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// In radians, round a loop.
const PHASE_ERROR: f64 = 1e-4;

/// A solution that states neither is not wrong. One that does must give the chip the spectrum of
/// the schematic. If it lists its `unset_phases`, all others must be right, outer ones too.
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
        solution
            .couplers
            .iter()
            .try_for_each(|it| check_heaters(instance, it))?;
    } else {
        require!(
            !states_heaters,
            "it lists heaters, but the chip has its shifters on the waveguides"
        );
    }
    let graph = instance.graph();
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
    check_paths(
        instance,
        solution,
        &Optics::new(graph, has_heaters, &solution.couplers, phases),
    )
}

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

fn check_paths(instance: &Instance, solution: &Solution, optics: &Optics) -> Result<(), Violation> {
    let nets = &instance.schematic.nets;
    let routing = solution.routing(instance);
    let equations = Equations::new(instance, &routing, optics);
    let unset: HashSet<_> = solution.unset_phases.iter().flatten().collect();
    let is_claimed = |&(need, (net, _), _): &(Need, (usize, usize), f64)| {
        (need == Need::Inner || solution.unset_phases.is_some()) && !unset.contains(&nets[net].name)
    };
    let claimed = equations.needs().into_iter().filter(is_claimed);
    let claimed: Vec<_> = claimed.map(|(_, path, phase)| (path, phase)).collect();
    match equations.first_miss(&claimed, PHASE_ERROR) {
        None => Ok(()),
        Some((net, _)) => Err(Violation::new(format!(
            "the phases are not the schematic's: that of net {}, or of one that it interferes with, is off",
            quoted(&nets[net].name)
        ))),
    }
}
