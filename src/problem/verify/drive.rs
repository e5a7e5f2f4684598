//! Checks the drive in a solution, and computes the phases that it gives.

use super::violation::{Violation, require};
use crate::problem::heat::Drive;
use crate::problem::instance::Instance;
use crate::problem::instance::heat_model::{Angles, HeatModel};
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::phases::{HEATER_ERROR, Optics, crossing_share, wrapped};
use crate::problem::solution::Solution;
use crate::problem::solution::settings::settings;
use crate::support::hash::IntSet;

/// The greatest error allowed in a figure that follows from a drive, in radians.
const DRIVE_ERROR: f64 = 1e-4;

/// Checks that `drive` can be applied, and that it gives every coupler its ratio. Any phases that
/// `solution` lists must be those of the drive. Returns the chip as it is under the drive.
pub(super) fn driven_optics<'a>(
    instance: &'a Instance,
    heat: &HeatModel,
    solution: &Solution,
    drive: &[Drive],
) -> Result<Optics<'a>, Violation> {
    let graph = instance.graph();
    let drive = checked_drive(instance, heat, drive)?;
    check_changes(instance, solution, &drive)?;
    let lags = heat.lags(&drive);
    let mut couplers = settings(instance, &solution.nets, &solution.drains);
    couplers.extend(&solution.couplers);
    let phases = solution.phases.as_deref().unwrap_or_default();
    let listed = Optics::new(instance, &couplers, phases);
    let mut driven = Optics::new(instance, &[], &[]);
    driven.ratios.clone_from(&listed.ratios);

    for key in couplers
        .iter()
        .filter_map(|it| graph.key_of(it.coupler).ok())
    {
        for heater in instance.shifters.working_heaters(graph, key) {
            driven.set_phase(heater, heat.phase(heater, &lags));
        }
    }
    let routing = solution.routing(instance);
    let listed_arcs = phases.iter().filter_map(|it| graph.arc(it.arc));
    let arcs = routing
        .iter()
        .flatten()
        .flatten()
        .copied()
        .chain(listed_arcs);
    let mut waveguides = Vec::from_iter(arcs.map(ShifterId::on));
    waveguides.retain(|&it| instance.shifters.has(graph, it));
    for &shifter in &waveguides {
        driven.set_phase(shifter, heat.phase(shifter, &lags));
    }

    check_ratios(&driven)?;
    let mut stated = Vec::from_iter(listed.heaters.keys().copied());
    stated.sort_unstable();
    let heaters = (stated.into_iter()).flat_map(|it| instance.shifters.working_heaters(graph, it));
    for shifter in heaters.chain(waveguides.into_iter().filter(|_| solution.phases.is_some())) {
        let (stated, real) = (listed.phase(shifter), driven.phase(shifter));
        require!(
            wrapped(stated - real).abs() < DRIVE_ERROR,
            "the drive gives {} the phase {real}, not {stated}",
            shifter.name(graph)
        );
    }
    Ok(driven)
}

/// Checks that each entry of `drive` names a working shifter, and keeps to that shifter's limits.
fn checked_drive(
    instance: &Instance,
    heat: &HeatModel,
    drive: &[Drive],
) -> Result<Vec<(ShifterId, f64)>, Violation> {
    let graph = instance.graph();
    let mut seen = IntSet::default();
    let check = |&Drive { shifter, rad, mw }: &Drive| {
        let found = instance.shifters.find(graph, shifter).ok();
        let Some(id) = found.filter(|id| !id.is_broken(graph)) else {
            let rule = format!("it drives {shifter}, which is missing or broken");
            return Err(Violation::new(rule));
        };
        require!(seen.insert(id), "{shifter} has two drives");
        require!(rad >= 0.0, "the drive of {shifter} is below 0");
        let most = heat.most_rad(id);
        require!(
            rad <= most + DRIVE_ERROR,
            "the drive of {shifter} is {rad} rad, above its most of {most}"
        );
        if let Some((mw, price)) = mw.zip(heat.mw_per_rad(id)) {
            require!(
                (mw / price - rad).abs() < DRIVE_ERROR,
                "the drive of {shifter} takes {} mW, not {mw}",
                rad * price
            );
        }
        Ok((id, rad))
    };
    drive.iter().map(check).collect()
}

/// Checks that the solution's `changes` give each shifter the drive that `drive` gives it.
fn check_changes(
    instance: &Instance,
    solution: &Solution,
    drive: &[(ShifterId, f64)],
) -> Result<(), Violation> {
    let wanted = Angles::from_iter(drive.iter().copied());
    for change in solution.changes.iter().flat_map(|it| &it.drive) {
        let id = ShifterId::of(instance.graph(), change.shifter).ok();
        require!(
            id.is_some_and(|id| *wanted.get(&id).unwrap_or(&0.0) == change.rad),
            "changes gives {} another drive than drive does",
            change.shifter
        );
    }
    Ok(())
}

/// Checks that the heaters of each coupler give it the ratio that it should have.
fn check_ratios(driven: &Optics<'_>) -> Result<(), Violation> {
    let shares = (driven.heaters.iter()).map(|(&key, &arms)| (key, crossing_share(arms)));
    let wrong = shares.filter(|(key, share)| (share - driven.ratios[key]).abs() >= HEATER_ERROR);
    match wrong.min_by_key(|&(key, _)| key) {
        None => Ok(()),
        Some((key, share)) => Err(Violation::new(format!(
            "the drive gives coupler {} the ratio {share}, not {}",
            driven
                .graph
                .naming
                .coupler_ahead(key)
                .expect("a key enters its coupler"),
            driven.ratios[&key]
        ))),
    }
}
