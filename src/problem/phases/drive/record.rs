//! Writes a drive into a solution, with the phases that the drive gives.

use indexmap::IndexMap;

use crate::problem::heat::{Drive, Shifter};
use crate::problem::instance::heat_model::{Angles, HeatModel};
use crate::problem::instance::nets::Paths;
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::phases::optics::Optics;
use crate::problem::phases::set::list_heaters;
use crate::problem::shifters::PhaseSetting;
use crate::problem::solution::Solution;

/// Lists `drive` in `solution`, and replaces the solution's phases by those that the drive gives.
/// `optics` must have the solution's ratios.
pub(super) fn record(
    solution: &mut Solution,
    mut optics: Optics<'_>,
    heat: &HeatModel,
    routing: &[Paths],
    drive: &[(ShifterId, f64)],
) {
    let lags = heat.lags(drive);
    let rads = Angles::from_iter(drive.iter().copied());
    let mut drives = Vec::new();
    let mut phases = Vec::new();
    for (id, shifter) in shifters_in_use(solution, &optics, routing, drive) {
        optics.set_phase(id, heat.phase(id, &lags));
        // A rounding error must not take a drive past its limit.
        let rad = rads.get(&id).map(|rad| rad.min(heat.most_rad(id)));
        drives.extend(rad.map(|rad| Drive {
            shifter,
            rad,
            mw: heat.milliwatts(id, rad),
        }));
        let phase = optics.phase(id);
        if let Shifter::Waveguide { arc } = shifter
            && (phase != 0.0 || rad.is_some())
        {
            phases.push(PhaseSetting { arc, phase });
        }
    }
    list_heaters(&mut solution.couplers, &optics);
    solution.phases = optics.shifters.has_waveguide_shifters().then_some(phases);
    solution.drive = Some(drives);
}

/// The shifters to list, each with its name: the heaters of the solution's couplers, the shifters
/// along the paths, and any others that are driven. A waveguide on a path is named by the path's
/// arc.
fn shifters_in_use(
    solution: &Solution,
    optics: &Optics<'_>,
    routing: &[Paths],
    drive: &[(ShifterId, f64)],
) -> IndexMap<ShifterId, Shifter> {
    let (graph, shifters) = (optics.graph, optics.shifters);
    let mut named = IndexMap::new();
    let keys = (solution.couplers.iter()).filter_map(|it| graph.key_of(it.coupler).ok());
    for heater in keys.flat_map(|coupler| shifters.working_heaters(graph, coupler)) {
        named.insert(heater, heater.name(graph));
    }
    for &arc in routing.iter().flatten().flatten() {
        if shifters.has(graph, ShifterId::on(arc)) {
            let name = Shifter::Waveguide {
                arc: graph.name(arc),
            };
            named.insert(ShifterId::on(arc), name);
        }
    }
    for &(driven, _) in drive {
        named.entry(driven).or_insert_with(|| driven.name(graph));
    }
    named
}
