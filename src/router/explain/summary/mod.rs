//! A solution in a few lines, for people.

mod figures;

use self::figures::{paths, sizes};
use crate::mesh::{ArcName, Graph, Pin};
use crate::problem::{Changes, CouplerState, Drain, Instance, Partial, Solution, StageStats};
use crate::support::text::{Align, columns, duration, plain, thousands, tidy};

pub(crate) fn summary(instance: &Instance, solution: &Solution) -> String {
    let graph = instance.graph();
    let mut lines = Vec::from_iter(solution.reason.clone());
    lines.extend(solution.partial.iter().flat_map(partial));
    lines.extend(sizes(instance, solution));
    lines.extend(
        solution
            .splitters
            .iter()
            .map(|splitter| format!("{}: coupler {}", splitter.name, splitter.coupler)),
    );
    lines.extend(paths(instance, solution));
    lines.extend(solution.drains.iter().filter_map(|it| drain(graph, it)));
    lines.extend(
        solution
            .warnings
            .iter()
            .map(|warning| format!("warning: {warning}")),
    );
    if !solution.couplers.is_empty() {
        let count = |state| {
            solution
                .couplers
                .iter()
                .filter(|setting| setting.state == state)
                .count()
        };
        let [bar, cross, partial] = [
            CouplerState::Bar,
            CouplerState::Cross,
            CouplerState::Partial,
        ]
        .map(count);
        lines.push(format!(
            "couplers: {bar} bar, {cross} cross, {partial} partial"
        ));
    }
    lines.extend(phases(solution));
    lines.extend(solution.changes.iter().flat_map(changes));
    if !solution.stages.is_empty() {
        lines.extend(stages(&solution.stages).lines().map(String::from));
    }
    let Solution {
        name,
        status,
        stats,
        ..
    } = solution;
    let headline = format!(
        "{}: {status}{} ({} {}, {})\n",
        plain(name),
        cost(instance, solution),
        stats.pushes,
        if stats.pushes == 1 { "push" } else { "pushes" },
        duration(stats.seconds)
    );
    headline + &indented(&lines)
}

/// Lines as they stand below the first line of a summary.
pub(crate) fn indented(lines: &[String]) -> String {
    lines
        .iter()
        .map(|line| format!("  {}\n", plain(line)))
        .collect()
}

/// The wire length and the loss. What the router kept low comes first, with what is proved of it.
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
    let mut words = format!(", {used}");
    // A bound of 0 tells nothing.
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

fn phases(solution: &Solution) -> Option<String> {
    let has_heaters = solution.couplers.iter().any(|it| it.heaters.is_some());
    let shifters = solution.phases.as_ref().map(|all| match all.len() {
        0 => "phases: all 0".into(),
        1 => "phases: set on 1 waveguide".into(),
        count => format!("phases: set on {count} waveguides"),
    });
    shifters.or(has_heaters.then(|| "phases: set by the heaters".into()))
}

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
    lines.extend(list(
        if changes.fewest {
            "moved, the fewest possible"
        } else {
            "moved"
        },
        &changes.moved,
    ));
    lines.extend(list("routed anew", &changes.routed));
    lines.extend(list("dropped", &changes.dropped));
    lines.push(format!("couplers to change: {}", changes.couplers.len()));
    for setting in &changes.couplers {
        let mut line = format!("  {} to {}", setting.coupler, setting.state);
        line.extend(
            (setting.state == CouplerState::Partial).then(|| format!(" {}", tidy(setting.ratio))),
        );
        let heaters = setting.heaters.map(|both| both.map(tidy));
        line.extend(heaters.map(|[one, other]| format!(", heaters {one} and {other} rad")));
        lines.push(line);
    }
    if !changes.phases.is_empty() {
        lines.push(format!("phases to change: {}", changes.phases.len()));
    }
    let phases = changes.phases.iter();
    lines.extend(phases.map(|it| format!("  {} to {} rad", it.arc, tidy(it.phase))));
    lines
}

/// The stage that took the most time comes first.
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
    let mut header = [
        "stage",
        "calls",
        "answers",
        "pushes",
        "time",
        "with those it called",
    ]
    .map(|name| (name, Align::Right));
    header[0].1 = Align::Left;
    columns(header, stages.into_iter().map(row))
}

pub(crate) fn pin_name(graph: &Graph, name: ArcName) -> Pin {
    graph.arc(name).map_or(Pin::Arc(name), |arc| graph.pin(arc))
}
