//! Tests of devices. The router picks their arcs, and the verifier checks that choice.

use lmroute::{Arms, CouplerState, Device, Instance, Problem, Solution, Status, Strategy, verify};

use crate::scale::{cases, threshold};
use crate::support::{example, instance, route};

fn length(instance: &Instance, solution: &Solution, net: &str) -> u32 {
    let graph = instance.graph();
    let net = solution
        .nets
        .iter()
        .find(|routed| routed.name == net)
        .unwrap();
    net.paths[0]
        .iter()
        .map(|&arc| graph.length(graph.arc(arc).unwrap()))
        .sum()
}

fn mzi(keys: &str) -> String {
    format!(
        "mesh = {{ shape = 'hexagon', radius = 2 }}\n[[devices]]\ntype = 'MZI'\nname = 'm'\ninput = 'P30'\noutput = 'P13'\nsplitter = '-1,0,0'\n{keys}"
    )
}

#[test]
fn every_example_routes_and_survives_being_written_as_json() {
    for name in [
        "mzi",
        "ring",
        "delay-line",
        "beamformer",
        "damaged-chip",
        "circuit",
        "own-chip",
        "filter",
        "schematic",
    ] {
        let instance = example(name);
        let solution = route(&instance, "meander");
        assert_eq!(verify(&instance, &solution), Ok(()), "{name}");
        assert_eq!(
            &Problem::from_json(&instance.problem().to_json()).unwrap(),
            instance.problem()
        );
        assert_eq!(Solution::from_json(&solution.to_json()).unwrap(), solution);
        assert_eq!(
            solution.to_json(),
            serde_json::to_string(&solution).unwrap()
        );
    }
}

#[test]
fn an_mzi_on_named_couplers_gets_its_best_arcs() {
    assert_eq!(route(&example("mzi"), "meander").wire_length, Some(24));
}

#[test]
fn every_strategy_routes_an_mzi_and_a_ring() {
    let mzi = example("mzi");
    let ring = example("ring");
    for strategy in Strategy::builtin() {
        let solution = route(&mzi, strategy.name());
        assert_eq!(
            length(&mzi, &solution, "mzi.arm1") + 6,
            length(&mzi, &solution, "mzi.arm2"),
            "{strategy:?}"
        );
        let solution = route(&ring, strategy.name());
        assert_eq!(
            length(&ring, &solution, "filter.ring1") + length(&ring, &solution, "filter.ring2"),
            14,
            "{strategy:?}"
        );
    }
}

#[test]
fn devices_route_on_the_other_lattices() {
    for (mesh, coupler, length) in [
        (
            "'rectangle', rows = 5, cols = 5, lattice = 'square'",
            "2,2,0",
            12,
        ),
        ("'hexagon', radius = 2, lattice = 'triangular'", "0,0,0", 9),
    ] {
        let ring = |output| {
            let device = format!(
                "{{ type = 'ring', name = 'r', input = 'P0', output = '{output}', coupler = '{coupler}', length = {length} }}"
            );
            route(
                &instance(&format!(
                    "mesh = {{ shape = {mesh} }}\ndevices = [{device}]"
                )),
                "meander",
            )
            .status
        };
        // On these lattices light never changes its direction of rotation, so it reaches only half
        // of the ports.
        let statuses = ["P16", "P17", "P18", "P19"].map(ring);
        let count = |wanted| statuses.iter().filter(|&&status| status == wanted).count();
        assert_eq!(
            [count(Status::Routed), count(Status::Infeasible)],
            [2, 2],
            "{mesh}"
        );
    }
}

#[test]
fn a_difference_is_met_between_couplers_far_apart_on_squares() {
    for column in 20..24 {
        let mzi = |output| {
            let couplers = format!("splitter = '1,2,1', combiner = '{column},3,0'");
            let device = format!(
                "{{ type = 'mzi', name = 'm', input = 'P0', output = '{output}', {couplers}, difference = 4 }}"
            );
            let mesh = "{ shape = 'rectangle', rows = 6, cols = 26, lattice = 'square' }";
            route(
                &instance(&format!("mesh = {mesh}\ndevices = [{device}]")),
                "meander",
            )
            .status
        };
        assert_eq!(
            ["P56", "P57", "P58", "P59"]
                .map(mzi)
                .iter()
                .filter(|&&status| status == Status::Routed)
                .count(),
            2
        );
    }
}

#[test]
fn the_users_ratio_is_the_share_that_goes_into_the_first_arm() {
    let instance = instance(&mzi("combiner = '1,0,0'\narms = [5, 11]\nratio = 0.25"));
    let solution = route(&instance, "meander");
    let crosses =
        solution.nets[0].paths[0].last().unwrap().cell() != solution.nets[1].paths[0][0].cell();
    let partial: Vec<_> = solution
        .couplers
        .iter()
        .filter(|it| it.state == CouplerState::Partial)
        .map(|it| (it.coupler.to_string(), it.ratio))
        .collect();
    assert_eq!(
        partial,
        [
            ("-1,0,0".into(), if crosses { 0.25 } else { 0.75 }),
            ("1,0,0".into(), 0.5)
        ]
    );
}

#[test]
fn a_device_that_fits_no_way_is_infeasible() {
    for (keys, words) in [
        ("difference = 3", "wrong parity"),
        ("arms = [1, 3]", "shorter than the shortest"),
        ("arms = [90, 90]", "more than fits"),
    ] {
        let solution = route(
            &instance(&mzi(&format!("combiner = '1,0,0'\n{keys}"))),
            "meander",
        );
        assert!(
            solution.status == Status::Infeasible
                && solution.reason.as_ref().unwrap().contains(words),
            "{keys}: {solution:?}"
        );
    }
}

#[test]
fn the_proof_for_a_device_blames_the_right_net() {
    let ring =
        std::fs::read_to_string(crate::support::in_repository("examples/ring.toml")).unwrap();
    let ring = |length: &str| ring.replace("length = 14", &format!("length = {length}"));
    let triangles = "mesh = { shape = 'rectangle', rows = 5, cols = 10, lattice = 'triangular' }\n\
        devices = [{ name = 'd', type = 'ring', input = 'P10', output = 'P36', coupler = '8,1,1', length = 9 }]";
    for (text, words) in [
        (
            mzi("combiner = '1,0,0'\narms = [5, 1]"),
            "with arm 2 of length 1: shorter than the shortest",
        ),
        (
            mzi("combiner = '1,0,0'\ndifference = 200"),
            "more than fits",
        ),
        (ring("0"), "shorter than the shortest"),
        (ring("7"), "wrong parity: it is even in every routing"),
        (ring("8"), "no such path after a full search"),
        (ring("10000000"), "more than fits"),
        (
            triangles.into(),
            "nets \"d.in\" and \"d.out\" cannot go together",
        ),
    ] {
        let solution = route(&instance(&text), "meander");
        assert!(
            solution.status == Status::Infeasible
                && solution.reason.as_ref().unwrap().contains(words),
            "{words}: {:?}",
            solution.reason
        );
    }
}

#[test]
fn an_open_choice_is_never_infeasible_where_a_fixed_one_routes() {
    let mut routed = 0;
    for lattice in ["hexagonal", "square", "triangular"] {
        let mesh = lmroute::Mesh::with_radius(lattice.parse().unwrap(), 1);
        let couplers: Vec<_> = lmroute::Graph::new(&mesh).unwrap().couplers().collect();
        let status = |device: Device| {
            let mut problem = Problem::new(mesh.clone(), Vec::new());
            problem.devices.push(device);
            let mut options = crate::support::options("meander");
            options.limits.pushes = 20_000;
            lmroute::route(&problem, &options).map_or(Status::Invalid, |solution| solution.status)
        };
        for trial in 0..cases(24) {
            let [input, output, drop] =
                [0, 7, 13].map(|port| lmroute::Pin::Port((port + trial * trial / 3) as u32 % 24));
            let [first, second] =
                [7 * trial, 11 * trial + 3].map(|index| couplers[index % couplers.len()]);
            let mzi =
                |arms| Device::Mzi(lmroute::Mzi::new("m", input, first, second, output, arms));
            let ring = |drop_coupler| {
                let mut ring = lmroute::Ring::new("r", input, first, output, [6, 12, 8][trial % 3]);
                ring.drop = Some(drop);
                ring.drop_coupler = drop_coupler;
                Device::Ring(ring)
            };
            let difference = trial as u32 % 7;
            let arms: Vec<_> = (1..14)
                .map(|short| mzi(Arms::Lengths(short, short + difference)))
                .collect();
            for (open, fixed) in [
                (mzi(Arms::Difference(difference)), arms),
                (
                    ring(None),
                    couplers.iter().map(|&it| ring(Some(it))).collect(),
                ),
            ] {
                match status(open.clone()) {
                    Status::Infeasible => {
                        assert!(
                            fixed
                                .into_iter()
                                .all(|fixed| status(fixed) != Status::Routed),
                            "{open:?}"
                        )
                    }
                    other => routed += usize::from(other == Status::Routed),
                }
            }
        }
    }
    assert!(routed > threshold(10), "{routed}");
}

#[test]
fn the_verifier_holds_a_routing_to_the_device() {
    let instance = example("mzi");
    let solution = route(&instance, "meander");
    type Change = fn(&mut lmroute::Mzi);
    let changes: [(Change, &str); 4] = [
        (|mzi| mzi.arms = Arms::Difference(4), "wrong length"),
        (
            |mzi| mzi.combiner = "0,0,0".parse().unwrap(),
            "wrong coupler",
        ),
        (|mzi| mzi.output = "P12".parse().unwrap(), "does not end"),
        (|mzi| mzi.name = "other".into(), "is missing"),
    ];
    for (change, words) in changes {
        let mut problem = instance.problem().clone();
        let Device::Mzi(mzi) = &mut problem.devices[0] else {
            unreachable!()
        };
        change(mzi);
        assert!(
            verify(&Instance::new(problem).unwrap(), &solution)
                .unwrap_err()
                .to_string()
                .contains(words),
            "{words}"
        );
    }
    let mut shortened = solution;
    shortened.nets[3].paths[0].remove(0);
    assert!(
        verify(&instance, &shortened)
            .unwrap_err()
            .to_string()
            .contains("no coupler passes")
    );
}

#[test]
fn devices_whose_arcs_always_clash_are_a_conflict() {
    let ring = |name, ports: [u32; 2], coupler| {
        format!(
            "{{ type = 'ring', name = '{name}', input = 'P{}', output = 'P{}', coupler = '{coupler}', length = 6 }}",
            ports[0], ports[1]
        )
    };
    let devices = [ring("a", [0, 9], "0,0,0"), ring("b", [18, 27], "0,0,1")].join(", ");
    let options = crate::support::options("meander");
    let problem = Problem::from_toml(&format!(
        "mesh = {{ shape = 'hexagon', radius = 2 }}\ndevices = [{devices}]"
    ));
    let solution = lmroute::route(&problem.unwrap(), &options).unwrap();
    let conflict = solution.conflict.unwrap().nets;
    assert!(
        ["a.", "b."]
            .iter()
            .all(|device| conflict.iter().any(|net| net.starts_with(device))),
        "{conflict:?}"
    );
}

#[test]
fn bad_devices_are_named() {
    for (keys, words) in [
        (
            "combiner = '0,0,3'\ndifference = 2",
            "devices[0].combiner: 0,0,3 is the same coupler as devices[0].splitter",
        ),
        ("combiner = '9,9,0'\ndifference = 2", "no coupler 9,9,0"),
        ("combiner = '1,0,0'", "give either"),
        (
            "combiner = '1,0,0'\ndifference = 2\nratio = 50",
            "devices[0].ratio: found 50",
        ),
        (
            "combiner = '1,0,0'\ndifference = 2\nlength = 6",
            "unknown key \"length\"",
        ),
    ] {
        let error = Problem::from_toml(&mzi(keys))
            .and_then(Instance::new)
            .unwrap_err()
            .to_string();
        assert!(error.contains(words), "{error}");
    }
}
