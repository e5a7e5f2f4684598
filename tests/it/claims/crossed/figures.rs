//! Recomputes each figure of an answer from the answer's paths, and compares the two.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Add;

use lmroute::{ArcId, Arrival, Partial, RoutedNet, Unit};
use serde_json::Value;

use super::case::{Answer, Case};
use super::gauge::Extent;
use crate::claims::Findings;
use crate::claims::edit::{items, text};
use crate::support::shared_couplers;

/// The light at the end of one path.
struct Light {
    passes: usize,
    extent: Extent,
    loss_db: f64,
}

pub fn check_figures(case: &Case, answer: &Answer, findings: &mut Findings) {
    let solution = &answer.solution;
    let shown = || case.with(&[answer]);
    let wire_length = solution.wire_length.unwrap();
    check_nets(case, answer, &solution.nets, wire_length, findings);

    let mut arrivals = solution.arrivals.iter();
    let mut loss_db = 0.0;
    for net in &solution.nets {
        let lights = lights(case, net);
        // A tree splits its light so that every sink gets the same power.
        let demand: f64 = lights.iter().map(|it| 10_f64.powf(it.loss_db / 10.0)).sum();
        for light in &lights {
            let is_right =
                |it: &Arrival| it.net == net.name && is_arrival_of(light, 1.0 / demand, it);
            findings.check("the arrivals", arrivals.next().is_some_and(is_right), shown);
            loss_db += light.loss_db;
        }
    }
    if let Some(reported) = solution.loss_db {
        findings.check("the loss", is_near(reported, loss_db), shown);
    }
    if let Some(reported) = solution.shared_couplers {
        let is_right = reported == shared_couplers(&case.gauge.graph, &solution.nets);
        findings.check("the shared couplers", is_right, shown);
    }

    let total = |paths: &Value| {
        let extents = items(paths).iter().map(|path| {
            let net = solution.nets.iter().find(|net| path[0] == net.name);
            lights(case, net.unwrap())[path[1].as_u64().unwrap() as usize].extent
        });
        extents.fold(Extent::default(), Add::add)
    };
    for relation in items(&case.problem["relations"]) {
        let sum = total(&relation["add"]) - total(&relation["subtract"]);
        let holds = sum.meets(relation, "length", solution.unit);
        findings.check("a relation holds", holds, shown);
    }
}

pub fn check_partial(case: &Case, answer: &Answer, partial: &Partial, findings: &mut Findings) {
    check_nets(case, answer, &partial.nets, partial.wire_length, findings);
    let is_routed = |name: &str| partial.nets.iter().any(|net| net.name == name);
    let is_missing = |name: &str| partial.missing.iter().any(|net| net.name == name);
    let mut own_nets = items(&case.problem["nets"])
        .iter()
        .map(|net| text(&net["name"]));
    let mut blockers = partial.missing.iter().flat_map(|net| &net.blocked_by);
    let holds = own_nets.all(|name| is_routed(name) != is_missing(name))
        && blockers.all(|name| is_routed(name));
    findings.check("a partial routing lists each net", holds, || {
        case.with(&[answer])
    });
}

/// Checks the answer's lists of kept, moved and routed nets. Each net must be in exactly one list,
/// a kept net must have its old paths, and no net may move without `may_move`.
pub fn check_changes(case: &Case, answer: &Answer, findings: &mut Findings) {
    let (Some(kept), Some(changes)) = (&answer.run.kept, &answer.solution.changes) else {
        return;
    };
    let is_listed_rightly = |net: &RoutedNet| {
        let lists = [&changes.kept, &changes.moved, &changes.routed];
        let is_known_by_name = !kept.is_table && !changes.found.contains(&net.name);
        let has_stayed = kept.solution.nets.iter().any(|it| it.paths == net.paths);
        lists.iter().filter(|list| list.contains(&net.name)).count() == 1
            && (has_stayed || !is_known_by_name || !changes.kept.contains(&net.name))
    };
    let holds = answer.solution.nets.iter().all(is_listed_rightly)
        && (answer.run.options.may_move || changes.moved.is_empty());
    findings.check("the lists of changes", holds, || case.with(&[answer]));
}

/// Checks the paths, the wire length and the sinks' lengths of `nets`, which may be a partial
/// routing.
fn check_nets(
    case: &Case,
    answer: &Answer,
    nets: &[RoutedNet],
    wire_length: u64,
    findings: &mut Findings,
) {
    let shown = || case.with(&[answer]);
    let unit = Unit::of(&case.instance);
    findings.check("the paths are legal", are_legal(case, nets), shown);

    let paths = nets.iter().flat_map(|net| &net.paths);
    let used = BTreeSet::from_iter(paths.flat_map(|path| case.gauge.arcs(path)));
    let wire = case.gauge.extent(&Vec::from_iter(used));
    findings.check(
        "the wire length",
        wire.is_reported_as(wire_length as f64, unit),
        shown,
    );

    for net in nets {
        let sinks = spec_of(case, net).map_or(&[][..], |spec| items(&spec["sinks"]));
        for (sink, light) in sinks.iter().zip(lights(case, net)) {
            let holds = light.extent.meets(sink, "length", unit);
            findings.check("a sink has its length", holds, shown);
        }
    }
}

/// Whether light can follow each path. Each waveguide must also belong to one net, carry light one
/// way, and be fed by one arc.
fn are_legal(case: &Case, nets: &[RoutedNet]) -> bool {
    let graph = case.instance.graph();
    let mut uses = BTreeMap::new();
    let mut is_legal = |net: usize, path: Vec<ArcId>| {
        path.iter().enumerate().all(|(place, &arc)| {
            let feed = place.checked_sub(1).map(|before| path[before]);
            let this_use = (net, arc, feed);
            feed.is_none_or(|feed| graph.successors(feed).contains(&arc))
                && *uses.entry(arc.waveguide()).or_insert(this_use) == this_use
        })
    };
    nets.iter().enumerate().all(|(number, net)| {
        let mut paths = net.paths.iter().map(|path| case.gauge.arcs(path));
        paths.all(|path| is_legal(number, path))
    })
}

/// The problem's entry for `net`, or `None` if the net belongs to a device.
fn spec_of<'a>(case: &'a Case, net: &RoutedNet) -> Option<&'a Value> {
    items(&case.problem["nets"])
        .iter()
        .find(|spec| spec["name"] == net.name)
}

fn starts_at_splitter(case: &Case, net: &RoutedNet) -> bool {
    if let Some(spec) = spec_of(case, net) {
        return text(&spec["source"]).contains('.');
    }
    let (_, part) = net.name.split_once('.').unwrap();
    !["in", "add", "beam", "path"].contains(&part.trim_end_matches(char::is_numeric))
}

/// The light at each sink of `net`. The splitter that a net starts at counts as a pass.
fn lights(case: &Case, net: &RoutedNet) -> Vec<Light> {
    let first_after_a_pass = usize::from(!starts_at_splitter(case, net));
    let light = |path: Vec<ArcId>| {
        let passed = &path[first_after_a_pass..];
        Light {
            passes: passed.len(),
            extent: case.gauge.arrival(&path, passed.len()),
            loss_db: case.gauge.loss_db(passed),
        }
    };
    Vec::from_iter(net.paths.iter().map(|path| light(case.gauge.arcs(path))))
}

fn is_arrival_of(light: &Light, power: f64, arrival: &Arrival) -> bool {
    arrival.passes as usize == light.passes
        && is_near(arrival.length_um.unwrap_or(0.0), light.extent.length_um)
        && is_near(arrival.delay_ps.unwrap_or(0.0), light.extent.delay_ps)
        && is_near(arrival.loss_db.unwrap_or(0.0), light.loss_db)
        && is_near(arrival.power / power, 1.0)
}

/// Whether two figures agree, given that solutions round their figures to a millionth.
pub fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() <= 2e-6 * one.abs().max(1.0)
}
