//! A solution in a few lines, for people.

use std::io::{self, Write};

use crate::mesh::{ArcName, Graph, Pin};
use crate::problem::{Achieved, CouplerState, Instance, Solution};
use crate::router::Router;
use crate::text::{duration, plain, rounded, tidy};

pub(super) fn summarise(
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
    writeln!(out, "{name}: {}{wire} ({} pushes, {})", solution.status, stats.pushes, duration(stats.seconds))?;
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
    Ok(())
}

pub(super) fn pin_name(graph: &Graph, name: ArcName) -> Pin {
    graph.arc(name).map_or(Pin::Arc(name), |arc| graph.pin(arc))
}
