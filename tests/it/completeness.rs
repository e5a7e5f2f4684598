//! Checks verdicts, conflicts, bounds and SAT formulas for whole circuits, on the reference suites
//! and on generated requests.

use lmroute::{Instance, Limit, Router, Status};

use crate::problems::{generated, in_a_fine_unit, suite};
use crate::scale::{cases, sample, threshold};
use crate::support::{check_partial, instance, is_satisfiable, options, route};

fn optimiser() -> Router {
    let mut options = options("meander");
    options.optimal = true;
    options.limits.pushes = 2_000_000_000;
    Router::new(options)
}

#[test]
fn the_suites_of_whole_circuits_are_decided_as_they_are_known_to_be() {
    let mut options = options("meander");
    options.limits.pushes = 2_000_000_000;
    let mut router = Router::new(options);
    for name in [
        "requests", "tight", "netlists", "mzis", "filters", "banks", "uneven",
    ] {
        let [mut wire, mut reference] = [0; 2];
        for (instance, known) in sample(suite(name)) {
            let solution = router.route(&instance);
            let is_as_known = solution.status == known.status || known.status == Status::Unknown;
            assert!(
                is_as_known && solution.status != Status::Unknown,
                "{}: {:?}",
                known.name,
                solution.reason
            );
            if let Some(known_wire) = known.wire_length {
                assert!(solution.wire_bound <= Some(known_wire), "{}", known.name);
                wire += solution.wire_length.unwrap();
                reference += known_wire;
            }
        }
        assert!(
            name != "filters" || wire <= reference,
            "{wire} and {reference}"
        );
    }
}

#[test]
fn the_switches_are_proved_least() {
    for (instance, known) in sample(suite("switches")) {
        let solution = optimiser().route(&instance);
        assert_eq!(
            (solution.wire_length, solution.wire_bound),
            (known.wire_length, known.wire_length),
            "{}",
            known.name
        );
    }
}

#[test]
fn a_finer_unit_changes_no_answer_and_little_of_the_work() {
    let mut pushes = [0; 2];
    for (instance, known) in suite("uneven") {
        let [coarse, fine] = [&instance, &in_a_fine_unit(&instance)].map(|it| route(it, "meander"));
        assert_eq!(coarse.status, fine.status, "{}", known.name);
        pushes = [
            pushes[0] + coarse.stats.pushes,
            pushes[1] + fine.stats.pushes,
        ];
    }
    assert!(pushes[1] <= 5 * pushes[0], "{pushes:?}");
}

#[test]
fn the_formula_agrees_with_the_known_answers_on_lattices() {
    let router = Router::new(options("meander"));
    for (instance, known) in ["requests", "mzis"]
        .into_iter()
        .flat_map(|name| sample(suite(name).into_iter().take(25)))
    {
        assert_eq!(
            is_satisfiable(&router.dimacs(&instance).unwrap()),
            known.status == Status::Routed,
            "{}",
            known.name
        );
    }
}

#[test]
fn a_conflict_on_a_lattice_fails_alone_and_routes_without_any_one_net() {
    let mut options = options("meander");
    options.effort = 100;
    let mut thorough = Router::new(options);
    let mut conflicts = 0;
    for instance in generated("requests", "radius=2 nets=6", cases(40) as u64) {
        let Some(conflict) = thorough.route(&instance).conflict else {
            continue;
        };
        let status_without = |dropped: &str| {
            let mut problem = instance.problem().clone();
            problem
                .nets
                .retain(|net| conflict.nets.contains(&net.name) && net.name != dropped);
            route(&Instance::new(problem).unwrap(), "meander").status
        };
        assert!(conflict.minimal && status_without("") == Status::Infeasible);
        assert!(
            conflict
                .nets
                .iter()
                .all(|net| status_without(net) == Status::Routed),
            "{conflict:?}"
        );
        conflicts += 1;
    }
    assert!(conflicts > threshold(10), "{conflicts}");
}

#[test]
fn the_nets_said_to_fit_do_fit() {
    let mut router = Router::new(options("meander"));
    let mut offers = 0;
    for instance in generated("requests", "radius=1 nets=4", 30) {
        let solution = router.route(&instance);
        for way in router.ways_out(&instance, &solution) {
            let Some((_, dropped)) = way.split_once(" route without ") else {
                continue;
            };
            let mut problem = instance.problem().clone();
            problem
                .nets
                .retain(|net| !dropped.contains(&format!("\"{}\"", net.name)));
            assert!(
                way.starts_with(&format!("{} of the 4", problem.nets.len())),
                "{way}"
            );
            assert_eq!(
                route(&Instance::new(problem).unwrap(), "meander").status,
                Status::Routed,
                "{way}"
            );
            offers += 1;
        }
    }
    assert!(offers > 10, "{offers}");
}

#[test]
fn a_circuit_that_is_too_hard_stays_within_the_memory_limit_and_keeps_its_best_part() {
    let instance = generated("crowded", "radius=12 nets=60 fill=0.7", 1).remove(0);
    let mut problem = instance.problem().clone();
    let lengths = problem
        .nets
        .iter_mut()
        .filter_map(|net| net.sinks[0].length.as_mut());
    lengths.for_each(|length| *length = lmroute::Length::exact(length.least + 12));
    let instance = Instance::new(problem).unwrap();
    let mut options = options("meander");
    options.limits.memory = 8 << 20;
    options.limits.pushes = cases(30_000_000) as u64;
    let mut solution = None;
    let usage =
        crate::heap::usage(|| solution = Some(Router::new(options.clone()).route(&instance)));
    let solution = solution.unwrap();
    assert!(
        matches!(solution.limit, Some(Limit::Pushes | Limit::Memory)),
        "{:?}",
        solution.reason
    );
    assert!(usage.peak_bytes < 10 << 20, "{}", usage.peak_bytes);
    assert!(solution.partial.as_ref().unwrap().nets.len() > 30);
    check_partial(&instance, &solution);
}

#[test]
fn a_way_out_names_every_net_that_it_leaves_out() {
    // Only the last ring has a length of the right parity.
    let ring = |number: i32| {
        let (cell, length) = (2 * number - 9, if number == 9 { 6 } else { 7 });
        let sink = format!("{{ pin = '{cell},0,5,ccw', length = {length} }}");
        format!("{{ name = 'n{number}', source = '{cell},0,0,ccw', sinks = [{sink}] }}")
    };
    let nets = Vec::from_iter((0..10).map(ring)).join(",");
    let rings = instance(&format!(
        "mesh = {{ shape = 'hexagon', radius = 11 }}\nnets = [{nets}]"
    ));
    let mut router = Router::new(options("meander"));
    let solution = router.route(&rings);
    let way_out = router.ways_out(&rings, &solution).pop().unwrap();
    assert!(
        (0..9).all(|number| way_out.contains(&format!("\"n{number}\""))),
        "{way_out}"
    );
}
