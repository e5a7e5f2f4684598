//! Chips that are full of filters: the stages `pack` and `slide`, crossed with the other features.
//! The router verifies each routing, so a test needs to check only that no routing was rejected.

use lmroute::{
    ChipState, Device, Instance, Net, Pin, Problem, RoutedNet, Router, Sink, Solution, Status,
};

use crate::problems::{generated, suite};
use crate::scale::{cases, sample};
use crate::support::options;

/// A router with a limit of `pushes`, which counts its stages' work and lacks the stages `without`.
fn router(pushes: u64, without: &[&str]) -> Router {
    let mut options = options("meander");
    options.limits.pushes = pushes;
    options.count_stages = true;
    for stage in without {
        options.tuning.without(stage).unwrap();
    }
    Router::new(options)
}

fn was_packed(solution: &Solution) -> bool {
    let mut stages = solution.stages.iter();
    solution.status == Status::Routed && stages.any(|it| it.name == "pack" && it.answers > 0)
}

/// Routes `instances`, which must not be refuted. Returns how many of them `pack` routed.
fn count_packed(instances: impl IntoIterator<Item = Instance>) -> usize {
    let mut router = router(3_000_000, &["sat", "suspects"]);
    let is_packed = |instance: &Instance| {
        let solution = router.route(instance);
        assert!(solution.failure.is_none(), "{:?}", solution.reason);
        assert_ne!(solution.status, Status::Infeasible, "{}", solution.name);
        was_packed(&solution)
    };
    instances.into_iter().filter(is_packed).count()
}

fn changed(instance: &Instance, change: impl FnOnce(&mut Problem)) -> Instance {
    let mut problem = instance.problem().clone();
    change(&mut problem);
    Instance::new(problem).unwrap()
}

#[test]
fn the_suite_is_routed_with_no_more_wire_than_its_witnesses() {
    let mut router = router(200_000_000, &[]);
    let [mut wire, mut reference] = [0; 2];
    for (instance, known) in sample(suite("packed")) {
        let solution = router.route(&instance);
        assert_eq!(solution.status, Status::Routed, "{}", known.name);
        assert!(solution.wire_bound <= known.wire_length, "{}", known.name);
        wire += solution.wire_length.unwrap();
        reference += known.wire_length.unwrap();
    }
    assert!(wire <= reference, "{wire} and {reference}");
}

#[test]
fn full_chips_are_packed_on_every_lattice_with_and_without_faults() {
    for lattice in ["hexagonal", "square", "triangular"] {
        for faults in [0.0, 0.08] {
            let parameters = format!("lattice={lattice} faults={faults}");
            let packed = count_packed(generated("packed", &parameters, 4));
            assert!(packed > 0, "{parameters}");
        }
    }
}

#[test]
fn devices_are_packed_on_measured_chips_with_and_without_counting() {
    let instances = || generated("measured", "devices=5 spread=3", 8);
    assert!(count_packed(instances()) > 0);
    for instance in instances() {
        let solution = router(500_000, &["count", "sat"]).route(&instance);
        assert!(solution.failure.is_none(), "{:?}", solution.reason);
    }
}

#[test]
fn lines_between_given_pins_are_packed_with_the_filters() {
    let mut router = router(3_000_000, &[]);
    let with_lines = |instance: Instance| {
        let routed = router.route(&instance).nets;
        // One filter in three gives way to lines that have the same pins as its routed nets.
        let is_replaced = |name: &str| name[1..].starts_with(['0', '3', '6']);
        let line = |net: &RoutedNet| {
            let (first, last) = (net.paths[0][0], net.paths[0][net.paths[0].len() - 1]);
            Net::new(
                &net.name,
                Pin::Arc(first),
                vec![Sink::new(Pin::Arc(last), None)],
            )
        };
        changed(&instance, |problem| {
            problem.nets.retain(|net| !is_replaced(&net.name));
            problem.splitters.retain(|it| !is_replaced(&it.name));
            problem.relations.retain(|it| !is_replaced(&it.add[0].net));
            let replaced = routed.iter().filter(|net| is_replaced(&net.name));
            problem.nets.extend(replaced.map(line));
        })
    };
    let instances = generated("packed", "ports=1", 6)
        .into_iter()
        .map(with_lines);
    assert!(count_packed(instances) >= 3);
}

#[test]
fn a_beamformer_is_packed_with_the_filters() {
    let beamformer = r#"{"type": "beamformer", "name": "b", "input": "any",
        "outputs": ["any", "any", "any"], "step": 2}"#;
    let add = |it: &mut Problem| it.devices.push(Device::from_json(beamformer).unwrap());
    let filters = generated("packed", "radius=3 density=0.7 ports=0", 6);
    assert!(count_packed(filters.iter().map(|it| changed(it, add))) >= 3);
}

#[test]
fn filters_are_packed_round_a_kept_filter() {
    let mut packed = 0;
    for whole in generated("packed", "ports=1", 6) {
        let is_first = |name: &str| name.starts_with("f0");
        let first = changed(&whole, |problem| {
            problem.nets.retain(|net| is_first(&net.name));
            problem.splitters.retain(|it| is_first(&it.name));
            problem.relations.retain(|it| is_first(&it.add[0].net));
        });
        let mut router = router(2_000_000, &["sat", "suspects"]);
        let state = ChipState::from(&router.route(&first));
        let solution = router.route_keeping(&whole, &state).unwrap();
        assert!(solution.failure.is_none(), "{:?}", solution.reason);
        if was_packed(&solution) {
            let kept = solution.changes.unwrap().kept;
            assert_eq!(kept.len(), first.problem().nets.len());
            packed += 1;
        }
    }
    assert!(packed > 0);
}

#[test]
fn packing_can_stop_at_any_push_and_gives_the_same_answer_twice() {
    let instance = generated("packed", "radius=3 ports=1", 1).remove(0);
    for step in 0..cases(60) as u64 {
        let pushes = 20_000 + 7_919 * step;
        let [first, second] = [(); 2].map(|()| router(pushes, &[]).route(&instance));
        assert!(first.failure.is_none(), "{:?}", first.reason);
        if first.status == Status::Unknown {
            let partial = first.partial.as_ref().unwrap();
            assert!(!partial.nets.is_empty() && !partial.missing.is_empty());
        }
        assert_eq!(first.nets, second.nets);
    }
}

#[test]
fn a_packed_chip_has_the_share_of_filters_that_its_density_asks_for() {
    let filters = |density: f64| -> f64 {
        let instance = generated("packed", &format!("columns=12 density={density}"), 1).remove(0);
        instance.problem().tags["filters"].parse().unwrap()
    };
    assert_eq!(filters(0.5), (filters(1.0) / 2.0).round());
}
