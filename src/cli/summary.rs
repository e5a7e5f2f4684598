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
    let wire = match solution.wire_length.zip(solution.wire_bound) {
        Some((wire, bound)) if bound < wire => format!(", wire length {wire}, the least is {bound} or more"),
        Some((wire, _)) => format!(", wire length {wire}, the least possible"),
        None => String::new(),
    };
    let (wire, loss) = match (solution.loss_db, solution.loss_bound_db) {
        (Some(loss), Some(bound)) => {
            let least = if bound < loss {
                format!("the least is {} or more", tidy(bound))
            } else {
                "the least possible".into()
            };
            (
                format!(", loss {} dB, {least}", tidy(loss)),
                format!("; wire length {}", solution.wire_length.unwrap_or(0)),
            )
        }
        (loss, _) => (wire, loss.map_or(String::new(), |loss| format!("; loss {} dB", tidy(loss)))),
    };
    writeln!(out, "{name}: {}{wire}{loss} ({} pushes, {})", solution.status, stats.pushes, duration(stats.seconds))?;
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

fn list_changes(changes: &Changes, out: &mut impl Write) -> io::Result<()> {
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
