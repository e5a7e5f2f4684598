//! A solution in a few lines, for people.

use std::io::{self, Write};

use crate::mesh::{ArcName, Graph, Pin};
use crate::problem::{Achieved, Changes, CouplerState, Instance, Solution};
use crate::router::Router;
use crate::text::{duration, plain, rounded, tidy};

pub(crate) fn summarise(
    instance: &Instance,
    solution: &Solution,
    router: &mut Router,
    out: &mut impl Write,
) -> io::Result<()> {
    let (name, stats) = (plain(&solution.name), solution.stats);
    let cost = cost(solution);
    writeln!(out, "{name}: {}{cost} ({} pushes, {})", solution.status, stats.pushes, duration(stats.seconds))?;
    if let Some(reason) = &solution.reason {
        writeln!(out, "  {reason}")?;
    }
    router.ways_out(instance, solution).iter().try_for_each(|way| writeln!(out, "  {way}"))?;
    if let Some(partial) = solution.partial.as_ref().filter(|partial| !partial.nets.is_empty()) {
        writeln!(
            out,
            "  at best {} of {} nets were routed",
            partial.nets.len(),
            partial.nets.len() + partial.missing.len()
        )?;
        for missing in &partial.missing {
            let blockers = if missing.blocked_by.is_empty() {
                String::new()
            } else {
                format!(", in its way: {}", missing.blocked_by.join(", "))
            };
            writeln!(out, "  {}", plain(&format!("missing: {}{blockers}", missing.name)))?;
        }
    }
    let graph = instance.graph();
    for Achieved { device, length, delay_ps, fsr_ghz } in &solution.achieved {
        write!(out, "  {}: achieved length {length}", plain(device))?;
        delay_ps.iter().try_for_each(|&delay| write!(out, ", {} ps", tidy(delay)))?;
        fsr_ghz.iter().try_for_each(|range| write!(out, ", free spectral range {range:.3} GHz"))?;
        writeln!(out)?;
    }
    for splitter in &solution.splitters {
        writeln!(out, "  {}", plain(&format!("{}: coupler {}", splitter.name, splitter.coupler)))?;
    }
    let mut arrivals = solution.arrivals.iter();
    for net in &solution.nets {
        for path in &net.paths {
            let length = graph.path_length(&graph.path(path).unwrap_or_default());
            let (source, sink) = (pin_name(graph, path[0]), pin_name(graph, path[path.len() - 1]));
            write!(out, "  {}, length {length}", plain(&format!("{}: {source} to {sink}", net.name)))?;
            if let Some(arrival) = arrivals.next() {
                arrival.delay_ps.iter().try_for_each(|&delay| write!(out, ", delay {} ps", tidy(delay)))?;
                arrival.loss_db.iter().try_for_each(|&loss| write!(out, ", loss {} dB", tidy(loss)))?;
                if net.paths.len() > 1 {
                    write!(out, ", {}% of the power", rounded(100.0 * arrival.power))?;
                }
            }
            writeln!(out)?;
        }
    }
    for (drain, &last) in solution.drains.iter().filter_map(|drain| Some((drain, drain.path.last()?))) {
        let outlet = match graph.arc(last).filter(|&arc| graph.is_port(arc)) {
            Some(arc) if graph.is_blind(arc) => "a blind port".into(),
            Some(arc) => graph.pin(arc).to_string(),
            None => "a dead coupler".into(),
        };
        writeln!(out, "  {}", plain(&format!("{}: drained to {outlet}", drain.from)))?;
    }
    solution.warnings.iter().try_for_each(|warning| writeln!(out, "  warning: {}", plain(warning)))?;
    if !solution.couplers.is_empty() {
        let count = |state| solution.couplers.iter().filter(|setting| setting.state == state).count();
        let [bar, cross, partial] = [CouplerState::Bar, CouplerState::Cross, CouplerState::Partial].map(count);
        writeln!(out, "  couplers: {bar} bar, {cross} cross, {partial} partial")?;
    }
    solution.changes.iter().try_for_each(|changes| list_changes(changes, out))
}

/// The wire length and the loss. What the router kept low comes first, with what is proved of it.
fn cost(solution: &Solution) -> String {
    let Some(wire) = solution.wire_length else { return String::new() };
    let proved = |is_least: bool, bound: String| match (is_least, solution.least_for_sizes) {
        (true, _) => "the least possible".into(),
        (false, true) => format!("the least for the sizes achieved; other sizes need {bound} or more"),
        (false, false) => format!("the least is {bound} or more"),
    };
    if let Some((loss, bound)) = solution.loss_db.zip(solution.loss_bound_db) {
        return format!(
            ", loss {} dB, {}; wire length {wire}",
            tidy(loss),
            proved(bound >= loss, tidy(bound).to_string())
        );
    }
    let bound = solution.wire_bound.map(|bound| format!(", {}", proved(bound >= wire, bound.to_string())));
    let loss = solution.loss_db.map(|loss| format!("; loss {} dB", tidy(loss)));
    format!(", wire length {wire}{}{}", bound.unwrap_or_default(), loss.unwrap_or_default())
}

fn list_changes(changes: &Changes, out: &mut impl Write) -> io::Result<()> {
    if !changes.found.is_empty() {
        writeln!(out, "  found in the settings: {}", plain(&changes.found.join(", ")))?;
    }
    writeln!(
        out,
        "  kept: {} of {} nets",
        changes.kept.len(),
        changes.kept.len() + changes.moved.len() + changes.routed.len()
    )?;
    let moved = if changes.fewest { "moved, the fewest possible" } else { "moved" };
    for (what, nets) in [(moved, &changes.moved), ("routed anew", &changes.routed), ("dropped", &changes.dropped)] {
        nets.first().iter().try_for_each(|_| writeln!(out, "  {what}: {}", plain(&nets.join(", "))))?;
    }
    writeln!(out, "  couplers to change: {}", changes.couplers.len())?;
    changes.couplers.iter().try_for_each(|it| {
        let ratio = if it.state == CouplerState::Partial { format!(" {}", tidy(it.ratio)) } else { String::new() };
        writeln!(out, "    {} to {}{ratio}", plain(&it.coupler.to_string()), it.state)
    })
}

pub(super) fn pin_name(graph: &Graph, name: ArcName) -> Pin {
    graph.arc(name).map_or(Pin::Arc(name), |arc| graph.pin(arc))
}
