//! A solution in a few lines, for people.

use std::io::{self, Write};

use crate::mesh::{ArcName, Graph, Pin};
use crate::problem::{CouplerState, Instance, Solution};
use crate::router::Router;
use crate::text::{duration, plain, rounded};

pub(super) fn summarise(
    instance: &Instance,
    solution: &Solution,
    router: &mut Router,
    out: &mut impl Write,
) -> io::Result<()> {
    let (name, stats) = (plain(&solution.name), solution.stats);
    let wire = solution.wire_length.map_or(String::new(), |wire| format!(", wire length {wire}"));
    writeln!(out, "{name}: {}{wire} ({} pushes, {})", solution.status, stats.pushes, duration(stats.seconds))?;
    if let Some(reason) = &solution.reason {
        writeln!(out, "  {reason}")?;
    }
    match router.nearest_lengths(instance, solution) {
        (Some(below), Some(above)) => writeln!(out, "  nearest lengths that route: {below} and {above}")?,
        (Some(only), None) | (None, Some(only)) => writeln!(out, "  nearest length that routes: {only}")?,
        (None, None) => {}
    }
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
    if !solution.couplers.is_empty() {
        let count = |state| solution.couplers.iter().filter(|setting| setting.state == state).count();
        let [bar, cross, partial] = [CouplerState::Bar, CouplerState::Cross, CouplerState::Partial].map(count);
        writeln!(out, "  couplers: {bar} bar, {cross} cross, {partial} partial")?;
    }
    Ok(())
}

/// Without the stray digits that multiplying leaves.
fn tidy(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

pub(super) fn pin_name(graph: &Graph, name: ArcName) -> Pin {
    graph.arc(name).map_or(Pin::Arc(name), |arc| graph.pin(arc))
}
