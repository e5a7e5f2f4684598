//! The stages for circuits that nearly fill a chip: `room`, `flow` and `exchange`.

use std::collections::{BTreeMap, BTreeSet};

use lmroute::chip::draw_routing;
use lmroute::{ArcId, Graph, Instance, Options, Router, Solution, Status, Tuning};

use crate::problems::{generated, suite};
use crate::scale::{cases, is_full_run, threshold};
use crate::support::{instance, options};

/// Options under which only `stage` can decide a circuit of several nets.
fn only(stage: &str) -> Options {
    let deciding = [
        "direct",
        "negotiate",
        "exchange",
        "room",
        "flow",
        "backjump",
        "alone",
        "suspects",
        "sat",
    ];
    let mut options = options("meander");
    options.count_stages = true;
    options.effort = 0;
    options.limits.pushes = 50_000;
    // The stage `exchange` runs only on nets that fill their room, so it needs the stage `room`.
    let is_needed = |other| other == stage || (stage, other) == ("exchange", "room");
    for other in deciding.into_iter().filter(|&other| !is_needed(other)) {
        options.tuning.without(other).unwrap();
    }
    options
}

fn answers_of(stage: &str, solution: &Solution) -> u64 {
    let counts = solution.stages.iter().find(|it| it.name == stage);
    counts.map_or(0, |it| it.answers)
}

#[derive(Clone, Copy)]
struct Line {
    source: ArcId,
    sink: ArcId,
    length: Option<u32>,
}

/// The nets of `instance` that `wanted` accepts. Each must run from one port to another.
fn lines(instance: &Instance, wanted: impl Fn(&str) -> bool) -> Vec<Line> {
    let graph = instance.graph();
    let port = |pin: &lmroute::Pin| graph.ports()[pin.to_string()[1..].parse::<usize>().unwrap()];
    let nets = instance.problem().nets.iter();
    nets.filter(|net| wanted(&net.name))
        .map(|net| Line {
            source: port(&net.source),
            sink: port(&net.sinks[0].pin).opposite(),
            length: net.sinks[0].length.map(|length| length.least),
        })
        .collect()
}

/// Whether all `lines` can be routed without the `used` waveguides. This tries every path.
fn fit(graph: &Graph, lines: &[Line], used: u128) -> bool {
    lines
        .first()
        .is_none_or(|line| fit_from(graph, lines, line.source, 0, used))
}

/// Whether all `lines` fit, given that the first line has reached `arc` after a length of `before`.
fn fit_from(graph: &Graph, lines: &[Line], arc: ArcId, before: u32, used: u128) -> bool {
    let line = lines[0];
    let length = before + graph.length(arc);
    if used >> arc.waveguide() & 1 == 1 || line.length.is_some_and(|wanted| length > wanted) {
        return false;
    }
    let used = used | 1 << arc.waveguide();
    if arc == line.sink {
        return line.length.is_none_or(|wanted| length == wanted) && fit(graph, &lines[1..], used);
    }
    let mut onward = graph.successors(arc).iter();
    onward.any(|&next| fit_from(graph, lines, next, length, used))
}

#[test]
fn each_stage_alone_agrees_with_brute_force_on_chips_of_seven_cells() {
    let kinds = [
        ("tight", "nets=2 demand=1.05"),
        ("tight", "nets=3 demand=1.05 faults=0.07"),
        ("tight", "nets=3 demand=0.95"),
        ("tight", "nets=4 demand=0.9"),
        ("tight", "nets=2 demand=0.9 faults=0.1"),
        ("tight", "nets=2 demand=0.85"),
        ("requests", "nets=2"),
        ("requests", "nets=4"),
        ("requests", "nets=3 faults=0.1"),
    ];
    let mut tally = BTreeMap::new();
    for (family, parameters) in kinds {
        for instance in generated(family, &format!("radius=1 {parameters}"), cases(40) as u64) {
            let routes = fit(instance.graph(), &lines(&instance, |_| true), 0);
            for stage in ["room", "flow", "exchange"] {
                let solution = Router::new(only(stage)).route(&instance);
                let case = || format!("{stage}: {}", instance.problem().to_json());
                match (solution.status, &solution.conflict) {
                    (Status::Routed, _) => assert!(routes, "{}", case()),
                    (Status::Infeasible, Some(conflict)) => {
                        let named =
                            lines(&instance, |net| conflict.nets.iter().any(|it| it == net));
                        assert!(!fit(instance.graph(), &named, 0), "{}", case());
                    }
                    _ => assert_eq!(solution.failure, None, "{}", case()),
                }
                *tally.entry((stage, routes)).or_insert(0) += answers_of(stage, &solution);
            }
        }
    }
    for outcome in [
        ("room", false),
        ("flow", false),
        ("flow", true),
        ("exchange", true),
    ] {
        assert!(tally[&outcome] >= threshold(20).max(1) as u64, "{tally:?}");
    }
}

#[test]
fn the_room_bound_gives_its_figures() {
    let (instance, _) = suite("tight").remove(0);
    let solution = Router::new(only("room")).route(&instance);
    let reason = solution.reason.unwrap();
    assert!(
        reason.starts_with("more than fits: these nets need 93 waveguides, and at most 90 can be"),
        "{reason}"
    );
}

#[test]
fn a_bottleneck_is_named_stored_and_drawn() {
    // Two nets must pass from `a` to `b`, but only one waveguide leads there. The loops at `c` add
    // waveguides that no net can reach.
    let instance = instance(
        "nets = [{ name = 'one', source = 'w0', sinks = [{ pin = 'e0' }] },
                 { name = 'two', source = 'w1', sinks = [{ pin = 'e1' }] }]
         [mesh]
         shape = 'netlist'
         connections = { 'a,out0' = 'b,in0', 'c,out0' = 'c,in0', 'c,out1' = 'c,in1' }
         ports = { w0 = 'a,in0', w1 = 'a,in1', e0 = 'b,out0', e1 = 'b,out1' }",
    );
    let solution = Router::new(only("flow")).route(&instance);
    let reason = solution.reason.as_deref().unwrap();
    assert!(
        reason.starts_with("bottleneck of 1 waveguide: these nets need at least 100% more"),
        "{reason}"
    );
    let names = Vec::from_iter(solution.bottleneck.iter().map(ToString::to_string));
    assert_eq!(names, ["b,in0"]);
    assert_eq!(Solution::from_json(&solution.to_json()).unwrap(), solution);
    assert!(draw_routing(&instance, &solution).contains(">bottleneck<"));
}

#[test]
fn the_demand_of_a_tight_circuit_is_a_share_of_its_room() {
    let statuses = |demand| {
        let instances = generated("tight", &format!("demand={demand}"), 10);
        let mut router = Router::new(options("meander"));
        BTreeSet::from_iter(
            instances
                .iter()
                .map(|it| router.route(it).status.to_string()),
        )
    };
    assert_eq!(statuses(1.1), ["infeasible".to_owned()].into());
    assert!(statuses(0.9).contains("routed"));
}

#[test]
fn shrinking_a_conflict_costs_a_share_of_its_proof_unless_effort_asks_for_more() {
    let default = |name| {
        let mut parameters = Tuning::parameters().iter();
        parameters.find(|it| it.name == name).unwrap().default
    };
    let route = |instance: &Instance, effort| {
        let mut options = options("meander");
        options.effort = effort;
        Router::new(options).route(instance)
    };
    let mut cut_short = 0;
    for (instance, known) in suite("requests") {
        if known.status != Status::Infeasible {
            continue;
        }
        let [proof, usual] = [0, 1].map(|effort| route(&instance, effort));
        let shrinking = usual.stats.pushes - proof.stats.pushes;
        let allowed =
            proof.stats.pushes * default("shrink-percent") / 100 + default("shrink-pushes");
        // The factor 2 allows for a stage that finishes its current step after its pushes are
        // spent.
        assert!(shrinking <= 2 * allowed, "{}: {shrinking}", known.name);
        if !usual.conflict.unwrap().minimal {
            assert!(
                route(&instance, 1000).conflict.unwrap().minimal,
                "{}",
                known.name
            );
            cut_short += 1;
            if !is_full_run() {
                break;
            }
        }
    }
    assert!(cut_short > 0);
}
