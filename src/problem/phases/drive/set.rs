//! Adds the drive to a solution whose ideal phases are set.

use super::crosstalk::Corrector;
use super::plan::{Plan, Setback};
use super::tariff::Tariff;
use crate::mesh::Graph;
use crate::problem::heat::{Drive, Shifter};
use crate::problem::instance::Instance;
use crate::problem::instance::heat_model::{Angles, HeatModel};
use crate::problem::instance::nets::Paths;
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::phases::equations::Equations;
use crate::problem::phases::optics::{NOTHING, Optics};
use crate::problem::phases::set::list_heaters;
use crate::problem::phases::shifter_equations::ShifterEquations;
use crate::problem::shifters::PhaseSetting;
use crate::problem::solution::Solution;
use crate::support::hash::IntSet;
use crate::support::text::rounded;

/// The greatest number of rounds that look for the cheapest drive.
const LOWERING_ROUNDS: usize = 4;
/// The greatest number of further rounds, which only try to bring the drive within its limits.
const REPAIR_ROUNDS: usize = 30;
/// The repair ends after this many rounds whose moves leave a shifter above its limit.
const MOST_FAILURES: usize = 3;

/// The drive that a running chip has already.
#[derive(Default)]
pub(crate) struct EarlierDrive {
    pub(crate) present: Angles,
    /// The shifters on the kept routes, whose drive should change as little as it can.
    pub(crate) kept: IntSet<ShifterId>,
    /// The driven shifters that lie on no route. They keep their drive, and warm their neighbours.
    pub(crate) bystanders: Vec<(ShifterId, f64)>,
}

/// Sets the drive in `solution`, and replaces its phases by those that the drive gives. If no drive
/// is found, the solution is unchanged, and the error says which shifter is to blame.
pub(crate) fn set_drive(
    solution: &mut Solution,
    instance: &Instance,
    heat: &HeatModel,
    routing: &[Paths],
    earlier: &EarlierDrive,
) -> Result<(), String> {
    let phases = solution.phases.as_deref().unwrap_or_default();
    let ideal = Optics::new(instance, &solution.couplers, phases);
    let equations = Equations::new(instance, routing, &ideal);
    let equations = ShifterEquations::new(&equations, &equations.needs());
    let shifters = equations.shifters.clone();

    let present = |shifter| earlier.present.get(shifter).copied().unwrap_or(0.0);
    let present = Vec::from_iter(shifters.iter().map(present));
    let on_chip = |drive: &[f64]| {
        let planned = shifters.iter().copied().zip(drive.iter().copied());
        let all = planned.chain(earlier.bystanders.iter().copied());
        Vec::from_iter(all.filter(|&(_, rad)| rad > NOTHING))
    };
    // Start with the drive that gives each shifter its ideal phase, amid the present heat.
    let lags = heat.lags(&on_chip(&present));
    let to_ideal = |(&it, present)| present + heat.phase(it, &lags) - ideal.phase(it);
    let start = shifters.iter().zip(&present).map(to_ideal).collect();
    let tariff =
        |(&it, &present)| Tariff::new(heat, it, earlier.kept.contains(&it).then_some(present));
    let plan = Plan::new(
        equations,
        shifters.iter().zip(&present).map(tariff).collect(),
        start,
    );

    let found = cheapest_drive(plan, Corrector::new(heat, &shifters, present));
    let drive = on_chip(&found.map_err(|it| reason(it, instance.graph(), heat, &shifters))?);
    record(solution, ideal, heat, routing, &drive);
    Ok(())
}

/// Lowers `plan` and corrects it in turn, and returns the cheapest drive that can be applied.
fn cheapest_drive(mut plan: Plan, mut corrector: Corrector) -> Result<Vec<f64>, Setback> {
    // If a coupler cannot even reach its ratio, that is the setback to report.
    let by_ratio = plan.lower_without_loops();
    let mut best: Option<(f64, Vec<f64>)> = None;
    for _ in 0..LOWERING_ROUNDS {
        plan.lower();
        let Ok(was_changed) = corrector.correct(&mut plan) else {
            break;
        };
        if plan.setback().is_none() && best.as_ref().is_none_or(|it| plan.cost() < it.0) {
            best = Some((plan.cost(), plan.drive.clone()));
        }
        if !was_changed {
            break;
        }
    }
    match best {
        Some((_, drive)) => Ok(drive),
        None => repaired_drive(plan, corrector).map_err(|last| by_ratio.unwrap_or(last)),
    }
}

/// Brings `plan` within its limits by small moves. A large move changes the heat so much that the
/// next correction can undo the move's gain.
fn repaired_drive(mut plan: Plan, mut corrector: Corrector) -> Result<Vec<f64>, Setback> {
    let mut failures = 0;
    for _ in 0..REPAIR_ROUNDS {
        plan.hold();
        plan.lower();
        failures += usize::from(plan.setback().is_some());
        let was_changed = corrector.correct(&mut plan).map_err(Setback::Unsettled)?;
        if !was_changed || failures == MOST_FAILURES || plan.setback().is_none() {
            break;
        }
    }
    plan.setback().map_or(Ok(plan.drive), Err)
}

/// Explains `setback` to the user. `shifters` lists the shifters of the plan.
fn reason(setback: Setback, graph: &Graph, heat: &HeatModel, shifters: &[ShifterId]) -> String {
    match setback {
        Setback::Unsettled(number) => format!(
            "the crosstalk at {} is too strong to be corrected; check that each share is a \
             fraction, such as 0.02 for 2%",
            shifters[number].name(graph)
        ),
        Setback::Overdriven(number, needed) => {
            let shifter = shifters[number];
            let written = |rad: f64| match heat.mw_per_rad(shifter) {
                Some(price) => format!("{} rad ({} mW)", rounded(rad), rounded(rad * price)),
                None => format!("{} rad", rounded(rad)),
            };
            format!(
                "{} would need {}, and its most is {}; raise the most, or try another seed",
                shifter.name(graph),
                written(needed),
                written(heat.most_rad(shifter))
            )
        }
    }
}

/// Writes `drive` into `solution`, with the phases that it gives on the routes. `optics` must have
/// the solution's ratios.
fn record(
    solution: &mut Solution,
    mut optics: Optics<'_>,
    heat: &HeatModel,
    routing: &[Paths],
    drive: &[(ShifterId, f64)],
) {
    let (graph, shifters) = (optics.graph, optics.shifters);
    let lags = heat.lags(drive);
    let rads = Angles::from_iter(drive.iter().copied());
    let mut listed = Vec::new();
    let mut list = |id: ShifterId, shifter: Shifter| {
        listed.extend(rads.get(&id).map(|&rad| Drive {
            shifter,
            rad,
            mw: heat.mw_per_rad(id).map(|price| rad * price),
        }));
    };

    let set = (solution.couplers.iter()).filter_map(|it| graph.key_of(it.coupler).ok());
    let heaters = set.flat_map(|coupler| shifters.working_heaters(graph, coupler));
    let driven = || drive.iter().map(|&(shifter, _)| shifter);
    let mut seen = IntSet::default();
    for heater in heaters.chain(driven().filter(|it| it.coupler().is_some())) {
        if seen.insert(heater) {
            optics.set_phase(heater, heat.phase(heater, &lags));
            list(heater, heater.name(graph));
        }
    }

    let driven_arcs = driven().filter_map(|shifter| match shifter {
        ShifterId::Waveguide(arc) => Some(arc),
        ShifterId::Heater { .. } => None,
    });
    let mut phases = Vec::new();
    for arc in routing
        .iter()
        .flatten()
        .flatten()
        .copied()
        .chain(driven_arcs)
    {
        let shifter = ShifterId::on(arc);
        if shifters.has(graph, shifter) && seen.insert(shifter) {
            optics.set_phase(shifter, heat.phase(shifter, &lags));
            let (arc, phase) = (graph.name(arc), optics.phase(shifter));
            list(shifter, Shifter::Waveguide { arc });
            if phase != 0.0 || rads.contains_key(&shifter) {
                phases.push(PhaseSetting { arc, phase });
            }
        }
    }

    list_heaters(&mut solution.couplers, &optics);
    solution.phases = shifters.has_waveguide_shifters().then_some(phases);
    solution.drive = Some(listed);
}
