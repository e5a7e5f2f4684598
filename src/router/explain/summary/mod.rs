//! The summary of a solution that `lmroute route` prints. Begin with `summary`.
//!
//! This folder may import from the folders that `explain` imports from.

mod figures;
mod shifters;

use self::figures::{paths, sizes};
use self::shifters::{drive, phases, settings_to_change};
use crate::mesh::Graph;
use crate::problem::{Changes, CouplerState, Drain, Instance, Partial, Solution, StageStats};
use crate::support::text::{Align, columns, duration, plain, thousands, tidy};

/// The summary of `solution`: a headline, and indented lines with the details.
pub(crate) fn summary(instance: &Instance, solution: &Solution) -> String {
    let mut lines = Vec::from_iter(solution.reason.clone());
    lines.extend(solution.partial.iter().flat_map(partial));
    lines.extend(sizes(instance, solution));
    for splitter in &solution.splitters {
        lines.push(format!("{}: coupler {}", splitter.name, splitter.coupler));
    }
    lines.extend(paths(instance, solution));
    for path in &solution.drains {
        lines.extend(drain(instance.graph(), path));
    }
    for warning in &solution.warnings {
        lines.push(format!("warning: {warning}"));
    }
    lines.extend(coupler_counts(solution));
    lines.extend(drive(solution).or_else(|| phases(solution)));
    lines.extend(solution.changes.iter().flat_map(changes));
    if !solution.stages.is_empty() {
        lines.extend(stages(&solution.stages).lines().map(String::from));
    }
    headline(instance, solution) + &indented(&lines)
}

/// The first line of a summary: the status, the cost of the routing, and the work of the search.
fn headline(instance: &Instance, solution: &Solution) -> String {
    let name = plain(&solution.name);
    let status = solution.status;
    let cost = cost(instance, solution);
    let pushes = solution.stats.pushes;
    let unit = if pushes == 1 { "push" } else { "pushes" };
    let time = duration(solution.stats.seconds);
    format!("{name}: {status}{cost} ({pushes} {unit}, {time})\n")
}

/// The line that counts the couplers in each state, or `None` if the solution sets no coupler.
fn coupler_counts(solution: &Solution) -> Option<String> {
    let couplers = &solution.couplers;
    let in_use = || couplers.iter().filter(|it| !it.is_idle);
    let count = |state| in_use().filter(|it| it.state == state).count();
    let bar = count(CouplerState::Bar);
    let cross = count(CouplerState::Cross);
    let partial = count(CouplerState::Partial);
    let mut line = format!("couplers: {bar} bar, {cross} cross, {partial} partial");
    if let idle @ 1.. = couplers.len() - in_use().count() {
        line += &format!(", and {idle} idle");
    }
    (!couplers.is_empty()).then_some(line)
}

/// Indents `lines` so that they can stand below the headline of a summary.
pub(crate) fn indented(lines: &[String]) -> String {
    lines
        .iter()
        .map(|line| format!("  {}\n", plain(line)))
        .collect()
}

/// Describes the wire length, the loss and the shared couplers. Whichever was minimised comes
/// first. A figure is followed by what has been proved about it.
fn cost(instance: &Instance, solution: &Solution) -> String {
    let Some(wire) = solution.wire_length else {
        return String::new();
    };
    let proved = |is_least: bool, bound: String| match (is_least, solution.least_for_sizes) {
        (true, _) => "the least possible".into(),
        (false, true) => {
            format!("the least for the sizes achieved; other sizes need {bound} or more")
        }
        (false, false) => format!("and no routing has less than {bound}"),
    };
    let used = instance.written_wire(wire);
    if let Some((loss, bound)) = solution.loss_db.zip(solution.loss_bound_db) {
        let proved = proved(bound >= loss, format!("{} dB", tidy(bound)));
        return format!(", loss {} dB, {proved}; {used}", tidy(loss));
    }
    let mut words = match solution.shared_couplers {
        Some(shared) => format!(", {}; {used}", sharing(shared, solution.shared_bound)),
        None => format!(", {used}"),
    };
    // A lower bound of 0 is usually not worth printing.
    let is_telling = |&bound: &u64| bound > 0 || wire == 0 || solution.least_for_sizes;
    if let Some(bound) = solution.wire_bound.filter(is_telling) {
        let least = instance.ruler.written(bound as i64, 0);
        words += &format!(", {}", proved(bound >= wire, least));
    }
    if let Some(loss) = solution.loss_db {
        words += &format!("; loss {} dB", tidy(loss));
    }
    words
}

/// Describes the number of `shared` couplers, and what its lower `bound` proves.
fn sharing(shared: u64, bound: Option<u64>) -> String {
    let count = match shared {
        0 => return "no shared coupler".into(),
        1 => "1 shared coupler".into(),
        _ => format!("{shared} shared couplers"),
    };
    match bound {
        None | Some(0) => count,
        Some(bound) if bound >= shared => format!("{count}, the fewest possible"),
        Some(bound) => format!("{count}, and no routing has fewer than {bound}"),
    }
}

/// The summary lines for a partial routing. They give the number of routed nets, and the nets that
/// block each missing net.
fn partial(Partial { nets, missing, .. }: &Partial) -> Vec<String> {
    if nets.is_empty() {
        return Vec::new();
    }
    let mut lines = vec![format!(
        "the best try routed {} of the {} nets",
        nets.len(),
        nets.len() + missing.len()
    )];
    lines.extend(missing.iter().map(|net| match net.blocked_by[..] {
        [] => format!("not routed: {}", net.name),
        _ => format!(
            "not routed: {}, which is blocked by {}",
            net.name,
            net.blocked_by.join(", ")
        ),
    }));
    lines
}

/// The summary line that shows where the light in `drain` goes.
fn drain(graph: &Graph, drain: &Drain) -> Option<String> {
    let outlet = match graph
        .arc(*drain.path.last()?)
        .filter(|&arc| graph.is_port(arc))
    {
        Some(arc) if graph.is_blind(arc) => "a blind port".into(),
        Some(arc) => graph.pin(arc).to_string(),
        None => "a dead coupler".into(),
    };
    Some(format!("{}: drained to {outlet}", drain.from))
}

/// The lines that say which nets stayed or moved, and which settings must change.
fn changes(changes: &Changes) -> Vec<String> {
    let list = |what: &str, nets: &[String]| {
        (!nets.is_empty()).then(|| format!("{what}: {}", nets.join(", ")))
    };
    let mut lines = Vec::from_iter(list("found in the settings", &changes.found));
    let kept = changes.kept.len();
    lines.push(format!(
        "kept: {kept} of {} nets",
        kept + changes.moved.len() + changes.routed.len()
    ));
    let moved = if changes.fewest {
        "moved, the fewest possible"
    } else {
        "moved"
    };
    lines.extend(list(moved, &changes.moved));
    lines.extend(list("routed anew", &changes.routed));
    lines.extend(list("dropped", &changes.dropped));
    lines.extend(settings_to_change(changes));
    lines
}

/// A table of the work of each stage. The stage that took the most time comes first.
pub(crate) fn stages(stages: &[StageStats]) -> String {
    let mut stages = Vec::from_iter(stages);
    stages.sort_by(|one, other| other.seconds.total_cmp(&one.seconds));
    let row = |stage: &StageStats| {
        let [calls, answers, pushes] = [stage.calls, stage.answers, stage.pushes].map(thousands);
        [
            stage.name.clone(),
            calls,
            answers,
            pushes,
            duration(stage.seconds),
            duration(stage.total_seconds),
        ]
    };
    let header = [
        ("stage", Align::Left),
        ("calls", Align::Right),
        ("answers", Align::Right),
        ("pushes", Align::Right),
        ("time", Align::Right),
        ("with those it called", Align::Right),
    ];
    columns(header, stages.into_iter().map(row))
}
