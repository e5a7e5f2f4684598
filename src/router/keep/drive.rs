//! Sets the drive for a routing that keeps some nets, and lists the drives that must change.

use std::collections::HashSet;

use crate::mesh::{ArcId, Graph};
use crate::problem::{
    Angles, Changes, ChipState, Drive, EarlierDrive, HeatModel, Instance, ShifterId, Solution,
};
use crate::support::error::Result;
use crate::support::hash::{IntMap, IntSet};

/// Two drives count as equal if they differ by less than this many radians.
const DRIVE_ERROR: f64 = 1e-6;

/// Adds the drive to `solution`, whose phases must be set, and returns the drives that differ from
/// those of `state`. The shifters of the kept nets change only as far as the heat of their new
/// neighbours requires.
pub(super) fn drive_around_kept(
    solution: &mut Solution,
    instance: &Instance,
    heat: &HeatModel,
    state: &ChipState,
    changes: &Changes,
) -> Result<Vec<Drive>> {
    let present = state.drive_on(instance)?;
    let earlier = match state.drive {
        Some(_) => earlier_drive(solution, instance.graph(), state, &changes.kept, &present),
        None => EarlierDrive::default(),
    };
    solution.add_drive(instance, &earlier);
    Ok(changed_drives(
        solution,
        instance.graph(),
        heat,
        state,
        &present,
    ))
}

/// Sorts the `present` drive of the chip into that of the kept nets and that of the bystanders. The
/// rest is free to change.
fn earlier_drive(
    solution: &Solution,
    graph: &Graph,
    state: &ChipState,
    kept_names: &[String],
    present: &[(ShifterId, f64)],
) -> EarlierDrive {
    let names = HashSet::<_>::from_iter(kept_names);
    let kept_nets = solution.nets.iter().filter(|net| names.contains(&net.name));
    let kept_arcs = kept_nets.flat_map(|net| net.paths.iter().flatten());
    let kept = kept_arcs.filter_map(|&arc| graph.arc(arc));

    let nets = state.nets.iter().chain(&solution.nets);
    let drains = state.drains.iter().chain(&solution.drains);
    let paths = (nets.flat_map(|net| &net.paths)).chain(drains.map(|drain| &drain.path));
    let arcs = paths.flatten().filter_map(|&arc| graph.arc(arc));
    let mut in_use: IntSet<_> = arcs.flat_map(|arc| shifters_along(graph, arc)).collect();
    let set = (solution.couplers.iter()).filter_map(|it| graph.key_of(it.coupler).ok());
    in_use.extend(set.flat_map(both_heaters));
    let bystanders =
        (present.iter()).filter(|(it, _)| !in_use.contains(it) && !it.is_broken(graph));
    EarlierDrive {
        present: present.iter().copied().collect(),
        kept: kept.flat_map(|arc| shifters_along(graph, arc)).collect(),
        bystanders: bystanders.copied().collect(),
    }
}

/// The places for a shifter on the waveguide of `arc`, and in the couplers at its ends.
fn shifters_along(graph: &Graph, arc: ArcId) -> impl Iterator<Item = ShifterId> + use<> {
    let couplers = [arc, arc.opposite()].map(|it| graph.coupler_key(it));
    let heaters = couplers.into_iter().flatten().flat_map(both_heaters);
    heaters.chain([ShifterId::on(arc)])
}

fn both_heaters(coupler: ArcId) -> [ShifterId; 2] {
    [0, 1].map(|arm| ShifterId::Heater { coupler, arm })
}

/// The drives in which `solution` differs from the `present` drive of `state`. A shifter that is no
/// longer driven is listed with 0, even if it is broken, so that it is right once it is repaired.
fn changed_drives(
    solution: &Solution,
    graph: &Graph,
    heat: &HeatModel,
    state: &ChipState,
    present: &[(ShifterId, f64)],
) -> Vec<Drive> {
    let id = |shifter| ShifterId::of(graph, shifter).ok();
    let listed = state.drive.iter().flatten();
    let powers: IntMap<_, _> = listed.filter_map(|it| id(it.shifter).zip(it.mw)).collect();
    let rads = Angles::from_iter(present.iter().copied());
    // After a new calibration, the same radians may take another power.
    let is_changed = |shifter: ShifterId, rad: f64| {
        let power = powers.get(&shifter).zip(heat.mw_per_rad(shifter));
        let by_power = power.map(|(mw, price)| mw / price);
        let mut before = by_power
            .into_iter()
            .chain([*rads.get(&shifter).unwrap_or(&0.0)]);
        before.any(|before| (before - rad).abs() >= DRIVE_ERROR)
    };
    let switched_off = present.iter().map(|&(shifter, _)| Drive {
        shifter: shifter.name(graph),
        rad: 0.0,
        mw: heat.mw_per_rad(shifter).map(|_| 0.0),
    });
    let wanted = solution.drive.iter().flatten().copied();
    // Only the first entry of each shifter counts, so a wanted shifter is not switched off.
    let mut seen = IntSet::default();
    let must_change = |it: &Drive| {
        id(it.shifter).is_some_and(|shifter| seen.insert(shifter) && is_changed(shifter, it.rad))
    };
    wanted.chain(switched_off).filter(must_change).collect()
}
