//! Checks the drive in a solution, and computes the phases that it gives.

use super::violation::{Violation, require};
use crate::mesh::ArcId;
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
    let drive = checked_drive(instance, heat, drive)?;
    check_changes(instance, solution, &drive)?;
    // A solution may leave out some couplers. They need the ratios that its paths give them.
    let mut couplers = settings(instance, &solution.nets, &solution.drains);
    couplers.extend(&solution.couplers);
    let phases = solution.phases.as_deref().unwrap_or_default();
    let listed = Optics::new(instance, &couplers, phases);

    let lags = heat.lags(&drive);
    let mut driven = Optics::new(instance, &[], &[]);
    driven.ratios.clone_from(&listed.ratios);
    let shifters = shifters_in_use(instance, solution, &listed);
    for &shifter in &shifters {
        driven.set_phase(shifter, heat.phase(shifter, &lags));
    }
    check_ratios(&driven)?;

    let is_stated = |shifter: &ShifterId| match shifter.coupler() {
        Some(coupler) => listed.heaters.contains_key(&coupler),
        None => solution.phases.is_some(),
    };
    for shifter in shifters.into_iter().filter(is_stated) {
        let (stated, real) = (listed.phase(shifter), driven.phase(shifter));
        require!(
            wrapped(stated - real).abs() < DRIVE_ERROR,
            "the drive gives {} the phase {real}, not {stated}",
            shifter.name(instance.graph())
        );
    }
    Ok(driven)
}

/// The working shifters that lie on the paths of `solution`, or that have a setting in `listed`.
fn shifters_in_use(
    instance: &Instance,
    solution: &Solution,
    listed: &Optics<'_>,
) -> Vec<ShifterId> {
    let Optics {
        graph, shifters, ..
    } = *listed;
    let heaters = (listed.ratios.keys()).flat_map(|&it| shifters.working_heaters(graph, it));
    let on_paths = solution.routing(instance).into_iter().flatten().flatten();
    let with_phases = listed.phases.keys().map(|&it| ArcId::of_waveguide(it));
    let waveguides = on_paths.chain(with_phases).map(ShifterId::on);
    let mut all = Vec::from_iter(heaters.chain(waveguides.filter(|&it| shifters.has(graph, it))));
    all.sort_unstable();
    all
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
    let Some((key, share)) = wrong.min_by_key(|&(key, _)| key) else {
        return Ok(());
    };
    let coupler = driven.graph.naming.coupler_ahead(key);
    let coupler = coupler.expect("a key enters its coupler");
    let wanted = driven.ratios[&key];
    let rule = format!("the drive gives coupler {coupler} the ratio {share}, not {wanted}");
    Err(Violation::new(rule))
}
