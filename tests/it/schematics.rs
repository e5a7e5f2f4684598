//! Circuits whose splitters the router places: sizes in physical units, devices that feed each
//! other, warnings, and the verifier's checks.

use lmroute::{CouplerState, Instance, Problem, Router, Solution, Status, verify};

use crate::problems::suite;
use crate::scale::sample;
use crate::support::{example, instance, options, route};

fn on_chip(radius: u32, devices: &str) -> String {
    format!(
        "mesh = {{ shape = 'hexagon', radius = {radius} }}\ncoupler_pass = {{ delay_ps = 11.25 }}\ndevices = [{devices}]"
    )
}

#[test]
fn a_size_in_physical_units_becomes_the_nearest_length_that_fits() {
    for (keys, length) in [
        ("type = 'ring', fsr_ghz = 15", 6),
        ("type = 'ring', fsr_ghz = 10.5, tolerance = '25%'", 10),
        ("type = 'mzi', delay_ps = -46", -4),
        (
            "type = 'coupled-rings', rings = 2, drop = 'any', fsr_ghz = 15",
            6,
        ),
    ] {
        let solution = route(
            &instance(&on_chip(2, &format!("{{ name = 'd', {keys} }}"))),
            "meander",
        );
        assert_eq!(
            (solution.achieved[0].length, solution.achieved[0].delay_ps),
            (length, Some(11.25 * length as f64))
        );
    }
}

#[test]
fn a_size_that_does_not_fit_is_explained_in_its_own_unit_with_the_nearest_that_do() {
    let instance = instance(&on_chip(2, "{ name = 'd', type = 'ring', fsr_ghz = 11.1 }"));
    let mut router = Router::new(options("meander"));
    let solution = router.route(&instance);
    assert!(
        solution
            .reason
            .as_ref()
            .unwrap()
            .starts_with("device \"d\" at 11.1 GHz within 5%"),
        "{solution:?}"
    );
    let way = router.ways_out(&instance, &solution).remove(0);
    assert!(
        way.contains("GHz (length 6) or 8.89 GHz (length 10)"),
        "{way}"
    );
    assert_eq!(
        router.device_lengths(&instance, Some(14))[0].routed,
        [6, 10, 12, 14]
    );
}

#[test]
fn a_mirrors_loop_has_an_odd_length_on_hexagons() {
    let mirror = |length| {
        route(
            &instance(&on_chip(
                8,
                &format!("{{ name = 'd', type = 'sagnac', length = {length} }}"),
            )),
            "meander",
        )
    };
    assert!(mirror(40).reason.unwrap().contains("wrong parity"));
    assert_eq!(mirror(41).status, Status::Routed);
}

#[test]
fn the_delays_round_a_ring_add_up_to_its_round_trip() {
    let solution = route(
        &instance(&on_chip(
            2,
            "{ name = 'd', type = 'ring', length = 10, drop = 'any' }",
        )),
        "meander",
    );
    let on_ring = solution
        .arrivals
        .iter()
        .filter(|arrival| arrival.net.starts_with("d.ring"));
    assert_eq!(
        on_ring.filter_map(|arrival| arrival.delay_ps).sum::<f64>(),
        112.5
    );
}

#[test]
fn a_device_feeds_another_by_name() {
    let ring = "{ name = 'a', type = 'ring', length = 6, drop = 'any' }";
    for (input, gone) in [("a", "a.out"), ("a.drop", "a.drop")] {
        let instance = instance(&on_chip(
            3,
            &format!("{ring}, {{ name = 'b', type = 'mzi', input = '{input}', difference = 2 }}"),
        ));
        let solution = route(&instance, "meander");
        assert!(
            solution.status == Status::Routed && solution.nets.iter().all(|net| net.name != gone)
        );
        let link = &solution
            .nets
            .iter()
            .find(|net| net.name == "b.in")
            .unwrap()
            .paths[0];
        assert!(
            link.iter()
                .all(|&arc| !instance.graph().is_port(instance.graph().arc(arc).unwrap()))
        );
        assert_eq!(
            &Problem::from_json(&instance.problem().to_json()).unwrap(),
            instance.problem()
        );
    }
}

#[test]
fn beamformers_given_by_differences_take_less_wire_than_at_fixed_lengths() {
    let [mut fixed, mut free] = [0; 2];
    for (instance, _) in sample(suite("multicast").into_iter().step_by(5)) {
        let mut problem: serde_json::Value =
            serde_json::from_str(&instance.problem().to_json()).unwrap();
        let sinks = problem["nets"][0]["sinks"].as_array_mut().unwrap();
        let lengths: Vec<_> = sinks
            .iter_mut()
            .filter_map(|it| it.as_object_mut()?.remove("length")?.as_i64())
            .collect();
        let net = problem["nets"][0]["name"].clone();
        let step = |sink: usize| serde_json::json!({"add": [[net, sink]], "subtract": [[net, 0]], "length": lengths[sink] - lengths[0]});
        problem["relations"] = (1..lengths.len()).map(step).collect();
        let differences = Instance::new(Problem::from_json(&problem.to_string()).unwrap()).unwrap();
        fixed += route(&instance, "meander").wire_length.unwrap();
        free += route(&differences, "meander").wire_length.unwrap();
    }
    assert!(free < fixed, "{free} and {fixed}");
}

#[test]
fn the_published_strategies_refuse_what_they_cannot_place() {
    let solution = route(&example("filter"), "h-lm");
    assert!(solution.status == Status::Unknown && solution.reason.unwrap().contains("use meander"));
}

#[test]
fn the_verifier_checks_ratios_settings_drains_and_places() {
    let instance = instance(&on_chip(
        3,
        "{ name = 'd', type = 'mzi', difference = 4, ratio = 0.3, splitter = '0,0,0', combiner = '0,0,3' }",
    ));
    let solution = route(&instance, "meander");
    assert_eq!(verify(&instance, &solution), Ok(()));
    type Change = fn(&mut Solution);
    let changes: [(Change, &str); 6] = [
        (
            |it| {
                it.couplers
                    .iter_mut()
                    .filter(|it| it.state == CouplerState::Partial)
                    .for_each(|it| it.ratio = 1.0 - it.ratio)
            },
            "the ratio",
        ),
        (
            |it| it.couplers.retain(|it| it.state != CouplerState::Cross),
            "not set",
        ),
        (|it| _ = it.drains[0].path.pop(), "drain"),
        (
            |it| it.splitters[0].coupler = it.splitters[1].coupler,
            "not where",
        ),
        (
            |it| it.ports[0].port = it.ports[1].port.clone(),
            "port listed",
        ),
        (|it| it.couplers.push(it.couplers[0]), "twice"),
    ];
    for (change, words) in changes {
        let mut changed = solution.clone();
        change(&mut changed);
        let violation = verify(&instance, &changed).unwrap_err().to_string();
        assert!(violation.contains(words), "{words}: {violation}");
    }
}

#[test]
fn only_a_hand_wired_device_whose_spare_light_returns_gets_a_warning() {
    let mut warned = 0;
    let mut quiet = 0;
    for instance in crate::problems::generated("mzi", "radius=3", 60) {
        let solution = route(&instance, "meander");
        assert!(
            solution
                .warnings
                .iter()
                .all(|warning| warning.contains("light")),
            "{:?}",
            solution.warnings
        );
        *if solution.warnings.is_empty() {
            &mut quiet
        } else {
            &mut warned
        } += 1;
    }
    assert!(warned > 0 && quiet > 0, "{warned} and {quiet}");
    assert!(route(&example("circuit"), "meander").warnings.is_empty());
}

#[test]
fn bad_schematics_are_named() {
    let nets = "splitters = [{ name = 's' }]\nnets = [{ name = 'a', source = 'any', sinks = [{ pin = 's.in0' }] }";
    let general = |rest: &str| format!("mesh = {{ shape = 'hexagon', radius = 1 }}\n{nets}{rest}");
    for (text, words) in [
        (
            general(", { name = 'b', source = 's.in0', sinks = [{ pin = 'any' }] }]"),
            "nets[1].source",
        ),
        (
            general(", { name = 'b', source = 't.out0', sinks = [{ pin = 'any' }] }]"),
            "nets[1].source",
        ),
        (
            general("]\nrelations = [{ add = ['c'], length = 2 }]"),
            "relations[0]",
        ),
        (
            general("]\nrelations = [{ add = [['a', 1]], length = 2 }]"),
            "relations[0]",
        ),
        (
            on_chip(
                2,
                "{ name = 'd', type = 'lattice-filter', stages = 3, difference = [2, 4] }",
            ),
            "needs 3",
        ),
        (
            on_chip(2, "{ name = 'd', type = 'sagnac', ratios = [0.1, 0.2] }"),
            "devices[0].ratios",
        ),
        (
            on_chip(2, "{ name = 'd', type = 'ring', length = 6, input = 'd' }"),
            "devices[0].input",
        ),
        (
            on_chip(2, "{ name = 'd', type = 'ring', fsr_ghz = 15 }").replace("coupler_pass", "#"),
            "delay_ps",
        ),
    ] {
        let error = Problem::from_toml(&text)
            .and_then(Instance::new)
            .unwrap_err()
            .to_string();
        assert!(error.contains(words), "{words}: {error}");
    }
}
