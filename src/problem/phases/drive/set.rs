//! Adds the drive to a solution whose ideal phases are set.

use super::crosstalk::Corrector;
use super::plan::{Plan, Setback};
use super::record::record;
use super::tariff::Tariff;
use crate::mesh::Graph;
use crate::problem::heat::Shifter;
use crate::problem::instance::Instance;
use crate::problem::instance::heat_model::{Angles, HeatModel};
use crate::problem::instance::nets::Paths;
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::phases::equations::Equations;
use crate::problem::phases::optics::{NOTHING, Optics};
use crate::problem::phases::shifter_equations::ShifterEquations;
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

impl EarlierDrive {
    fn rad(&self, shifter: ShifterId) -> f64 {
        self.present.get(&shifter).copied().unwrap_or(0.0)
    }

    /// The drive that `shifter` should stay near, if it lies on a kept route.
    fn held(&self, shifter: ShifterId) -> Option<f64> {
        self.kept.contains(&shifter).then(|| self.rad(shifter))
    }

    /// Every driven shifter of the chip, if `shifters` get `drive` beside the bystanders.
    fn beside(&self, shifters: &[ShifterId], drive: &[f64]) -> Vec<(ShifterId, f64)> {
        let planned = shifters.iter().copied().zip(drive.iter().copied());
        let all = planned.chain(self.bystanders.iter().copied());
        all.filter(|&(_, rad)| rad > NOTHING).collect()
    }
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
    let graph = instance.graph();
    let mut bystanders = earlier.bystanders.iter();
    if let Some(&(shifter, rad)) = bystanders.find(|&&(it, rad)| rad > heat.most_rad(it)) {
        return Err(too_much_drive(graph, heat, shifter, rad));
    }
    let phases = solution.phases.as_deref().unwrap_or_default();
    let ideal = Optics::new(instance, &solution.couplers, phases);
    let equations = Equations::new(instance, routing, &ideal);
    let equations = ShifterEquations::new(&equations, &equations.needs());
    let shifters = equations.shifters.clone();

    let present = Vec::from_iter(shifters.iter().map(|&it| earlier.rad(it)));
    let lags = heat.lags(&earlier.beside(&shifters, &present));
    // Start with the drive that gives each shifter its ideal phase, amid the present heat.
    let start = |&it| earlier.rad(it) + heat.phase(it, &lags) - ideal.phase(it);
    let starts = shifters.iter().map(start).collect();
    let tariffs = (shifters.iter()).map(|&it| Tariff::new(heat, it, earlier.held(it)));
    let plan = Plan::new(equations, tariffs.collect(), starts);

    let corrector = Corrector::new(heat, &shifters, present);
    let drive = cheapest_drive(plan, corrector).map_err(|setback| match setback {
        Setback::Overdriven(number, rad) => too_much_drive(graph, heat, shifters[number], rad),
        Setback::Unsettled(number) => too_much_crosstalk(shifters[number].name(graph)),
    })?;
    record(
        solution,
        ideal,
        heat,
        routing,
        &earlier.beside(&shifters, &drive),
    );
    solution.warnings.extend(heat.doubts(&shifters));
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
    // A drive that swings between too much and too little is blamed on its limit.
    let mut last_excess = None;
    for _ in 0..REPAIR_ROUNDS {
        plan.hold();
        plan.lower();
        failures += usize::from(plan.setback().is_some());
        let was_changed = corrector.correct(&mut plan).map_err(Setback::Unsettled)?;
        match plan.setback() {
            None => return Ok(plan.drive),
            Some(excess @ Setback::Overdriven(..)) => last_excess = Some(excess),
            Some(Setback::Unsettled(_)) => {}
        }
        if !was_changed || failures == MOST_FAILURES {
            break;
        }
    }
    last_excess.or(plan.setback()).map_or(Ok(plan.drive), Err)
}

fn too_much_crosstalk(shifter: Shifter) -> String {
    let cure = "check that each share is a fraction, such as 0.02 for 2%";
    format!("the crosstalk at {shifter} is too strong to be corrected; {cure}")
}

/// Says that `shifter` would need the drive `needed`, which is above its limit.
fn too_much_drive(graph: &Graph, heat: &HeatModel, shifter: ShifterId, needed: f64) -> String {
    let [needed, most] =
        [needed, heat.most_rad(shifter)].map(|rad| match heat.mw_per_rad(shifter) {
            Some(price) => format!("{} rad ({} mW)", rounded(rad), rounded(rad * price)),
            None => format!("{} rad", rounded(rad)),
        });
    let name = shifter.name(graph);
    format!(
        "{name} would need {needed}, and its most is {most}; raise the most, or try another seed"
    )
}
