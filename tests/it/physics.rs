//! Sends a pulse of light through the whole chip, with the idle couplers set at random.

use std::collections::{BTreeMap, HashMap};

use lmroute::{Instance, Problem, Solution, Status, chip};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::scale::cases;
use crate::support::{below, instance, route};

const PASSES: usize = 260;
const TERMINALS: [&str; 4] = ["in0", "in1", "out0", "out1"];

/// The power that leaves by each port, by the number of couplers that the light has passed.
type Echoes = BTreeMap<String, BTreeMap<i64, f64>>;

/// Sends a pulse into `port`, and returns what leaves the chip. Light that crosses in a coupler
/// gains a quarter turn of phase.
fn echoes(instance: &Instance, solution: &Solution, port: &str, rng: &mut ChaCha8Rng) -> Echoes {
    let graph = instance.graph();
    let chip: Value = serde_json::from_str(&chip::mesh_netlist(graph)).unwrap();
    let mut numbers = HashMap::new();
    let mut crossing = Vec::new();
    for coupler in graph.couplers() {
        let name = format!(
            "c_{}",
            coupler.to_string().replace(',', "_").replace('-', "m")
        );
        numbers.extend(
            TERMINALS
                .iter()
                .zip(4 * crossing.len()..)
                .map(|(end, number)| (format!("{name},{end}"), number)),
        );
        let set = solution
            .couplers
            .iter()
            .find(|setting| setting.coupler == coupler);
        crossing.push(set.map_or(below(rng, 101) as f64 / 100.0, |setting| setting.ratio));
    }
    let mut partners = HashMap::new();
    let mut ports = HashMap::new();
    for (one, other) in chip["connections"].as_object().unwrap() {
        let [one, other] = [numbers[one], numbers[other.as_str().unwrap()]];
        partners.extend([(one, other), (other, one)]);
    }
    ports.extend(
        chip["ports"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, at)| (numbers[at.as_str().unwrap()], name)),
    );
    let mut fields = BTreeMap::from([(numbers[chip["ports"][port].as_str().unwrap()], [1.0, 0.0])]);
    let mut echoes = Echoes::new();
    for pass in 1..=PASSES as i64 {
        let mut leaving = BTreeMap::<usize, [f64; 2]>::new();
        for (at, [real, imaginary]) in std::mem::take(&mut fields) {
            let [bar, cross] = [1.0 - crossing[at / 4], crossing[at / 4]].map(f64::sqrt);
            for (exit, field) in [
                (at ^ 2, [bar * real, bar * imaginary]),
                (at ^ 3, [-cross * imaginary, cross * real]),
            ] {
                leaving
                    .entry(exit)
                    .or_default()
                    .iter_mut()
                    .zip(field)
                    .for_each(|(sum, part)| *sum += part);
            }
        }
        for (exit, field) in leaving
            .into_iter()
            .filter(|(_, field)| field[0].hypot(field[1]) > 1e-12)
        {
            match partners.get(&exit) {
                Some(&next) => _ = fields.insert(next, field),
                None => {
                    _ = echoes
                        .entry(ports[&exit].clone())
                        .or_default()
                        .insert(pass, field[0].hypot(field[1]).powi(2))
                }
            }
        }
    }
    echoes
}

/// A device, with the echoes that its schematic predicts. The light enters by the net `from` and
/// leaves by the net `to`.
struct Case {
    device: Value,
    from: &'static str,
    to: &'static str,
    /// The first echoes. Each has its delay after the earliest echo, and its power if that does not
    /// depend on a phase.
    first: Vec<(i64, Option<f64>)>,
    /// The spacing of the later echoes, if there are any.
    period: Option<i64>,
}

fn case(kind: usize, rng: &mut ChaCha8Rng) -> Case {
    let step = 2 + 2 * below(rng, 4) as i64;
    let ring = [6, 10, 12, 14][below(rng, 4)];
    let [a, b, c] = [(); 3].map(|()| (1 + below(rng, 4)) as f64 / 10.0 + 0.03);
    let two_arms = |sign: i64| {
        let mut powers = [a * b, (1.0 - a) * (1.0 - b)];
        powers.rotate_left(usize::from(sign < 0));
        vec![(0, Some(powers[0])), (step, Some(powers[1]))]
    };
    let all_pass = vec![
        (0, Some(1.0 - a)),
        (ring, Some(a * a)),
        (2 * ring, Some(a * a * (1.0 - a))),
    ];
    let (device, to, first, period) = match kind {
        0 | 1 => {
            let sign = [1, -1][kind];
            (
                json!({"type": "mzi", "difference": sign * step, "ratio": a, "combiner_ratio": b}),
                "out",
                two_arms(sign),
                None,
            )
        }
        2 => (
            json!({"type": "ring", "length": ring, "ratio": a}),
            "out",
            all_pass,
            Some(ring),
        ),
        3 => {
            let first = vec![
                (0, Some(a * b)),
                (ring, Some(a * b * (1.0 - a) * (1.0 - b))),
            ];
            (
                json!({"type": "ring", "length": ring, "ratio": a, "drop": "any", "drop_ratio": b}),
                "drop",
                first,
                Some(ring),
            )
        }
        4 => {
            let first = vec![
                (0, Some((1.0 - a) * (1.0 - b) * (1.0 - c))),
                (step, None),
                (2 * step, Some(a * (1.0 - b) * c)),
            ];
            (
                json!({"type": "lattice-filter", "stages": 2, "difference": step, "ratios": [a, b, c]}),
                "out",
                first,
                None,
            )
        }
        5 => {
            let device = json!({"type": "coupled-rings", "rings": 2, "length": ring, "drop": "any", "ratios": [a, b, c]});
            (device, "drop", vec![(0, Some(a * b * c))], Some(ring))
        }
        6 => {
            let device =
                json!({"type": "rings-in-series", "rings": 2, "length": ring, "ratios": [a, b]});
            (
                device,
                "out",
                vec![(0, Some((1.0 - a) * (1.0 - b)))],
                Some(ring),
            )
        }
        7 => {
            let device = json!({"type": "ring-loaded-mzi", "length": ring, "difference": 4, "ratios": [a, b, c]});
            let bus = (1.0 - a) * (1.0 - c);
            (
                device,
                "out",
                vec![
                    (0, Some(bus * (1.0 - b))),
                    (4, Some(a * c)),
                    (ring, Some(bus * b * b)),
                ],
                Some(ring),
            )
        }
        _ => {
            let mirror = json!({"type": "sagnac", "length": ring + 1, "ratios": a});
            (mirror, "in", vec![(0, Some(4.0 * a * (1.0 - a)))], None)
        }
    };
    Case {
        device,
        from: "in",
        to,
        first,
        period,
    }
}

fn routed(mut device: Value, radius: usize) -> (Instance, Solution) {
    device["name"] = "d".into();
    let problem = json!({"mesh": {"shape": "hexagon", "radius": radius}, "devices": [device]});
    let instance = Instance::new(Problem::from_json(&problem.to_string()).unwrap()).unwrap();
    let solution = route(&instance, "meander");
    assert_eq!(solution.status, Status::Routed, "{problem}");
    (instance, solution)
}

/// The port at which a path of the device's `net` begins or ends.
fn port(
    instance: &Instance,
    solution: &Solution,
    net: &str,
    sink: usize,
    is_start: bool,
) -> String {
    let path = &solution
        .nets
        .iter()
        .find(|it| it.name == format!("d.{net}"))
        .unwrap()
        .paths[sink];
    let graph = instance.graph();
    format!(
        "P{}",
        graph
            .port_number(
                graph
                    .arc(path[if is_start { 0 } else { path.len() - 1 }])
                    .unwrap()
            )
            .unwrap()
    )
}

/// Returns the echoes of a pulse into `port`. Asserts that two random settings of the idle couplers
/// give the same echoes.
fn steady_echoes(
    instance: &Instance,
    solution: &Solution,
    port: &str,
    rng: &mut ChaCha8Rng,
) -> Echoes {
    let [one, other] = [(); 2].map(|()| echoes(instance, solution, port, rng));
    assert_eq!(one, other, "{}", instance.problem().to_json());
    one
}

#[test]
fn filters_answer_a_pulse_as_their_schematics_say_whatever_the_idle_couplers_do() {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    for round in 0..cases(207) {
        let Case {
            mut device,
            from,
            to,
            first,
            period,
        } = case(round % 9, &mut rng);
        if round % 2 == 0 {
            device["input"] = format!("P{}", below(&mut rng, 48)).into();
        }
        let (instance, solution) = routed(device.clone(), 3 + round % 2);
        let input = port(&instance, &solution, from, 0, true);
        let output = port(&instance, &solution, to, 0, to == from);
        let arrived = &steady_echoes(&instance, &solution, &input, &mut rng)[&output];
        let start = *arrived.keys().next().unwrap();
        for &(delay, power) in &first {
            let seen = arrived.get(&(start + delay));
            assert!(
                power.is_none_or(|power| (seen.unwrap() - power).abs() < 1e-9),
                "{device}: {delay}, {arrived:?}"
            );
        }
        let is_due = |delay: i64| {
            first.iter().any(|it| it.0 == delay) || period.is_some_and(|it| delay % it == 0)
        };
        assert!(
            arrived.keys().all(|time| is_due(time - start)),
            "{device}: {arrived:?}"
        );
        assert_eq!(arrived.len() > 3, period.is_some(), "{device}: {arrived:?}");
    }
}

#[test]
fn beamformers_combiners_and_switches_keep_their_step_and_their_shares() {
    let mut rng = ChaCha8Rng::seed_from_u64(12);
    let any = ["any"; 3];
    for step in [-2, 0, 2, 4] {
        for (device, ways, share) in [
            (
                json!({"type": "beamformer", "outputs": any, "step": step}),
                [0, 1, 2].map(|sink| ("beam", "beam", sink)),
                3.0,
            ),
            (
                json!({"type": "combiner", "inputs": any, "step": step}),
                ["in1", "in2", "in3"].map(|it| (it, "out", 0)),
                3.0,
            ),
            (
                json!({"type": "switch", "inputs": ["P0", "P9", "P30"], "outputs": any, "step": step}),
                ["path1", "path2", "path3"].map(|it| (it, it, 0)),
                1.0,
            ),
        ] {
            let (instance, solution) = routed(device.clone(), 3);
            let times = ways.map(|(from, to, sink)| {
                let input = port(&instance, &solution, from, 0, true);
                let output = port(&instance, &solution, to, sink, false);
                let arrived = Vec::from_iter(
                    steady_echoes(&instance, &solution, &input, &mut rng)
                        .remove(&output)
                        .unwrap(),
                );
                assert!(
                    arrived.len() == 1 && (arrived[0].1 * share - 1.0).abs() < 1e-9,
                    "{device}: {arrived:?}"
                );
                arrived[0].0
            });
            assert_eq!(
                [times[1] - times[0], times[2] - times[1]],
                [step; 2],
                "{device}"
            );
        }
    }
}

#[test]
fn an_mzi_on_neighbouring_couplers_does_not_feed_itself() {
    let mzi = |difference| {
        instance(&format!(
            "mesh = {{ shape = 'hexagon', radius = 2 }}\n[[devices]]\ntype = 'mzi'\nname = 'd'\ninput = 'P21'\n\
             output = 'P35'\nsplitter = '-2,2,4'\ncombiner = '-2,2,5'\ndifference = {difference}"
        ))
    };
    // Every routing with a difference of 6 leads the MZI's spare light back into the MZI.
    assert_eq!(route(&mzi(6), "meander").status, Status::Infeasible);
    let arrived = steady_echoes(
        &mzi(8),
        &route(&mzi(8), "meander"),
        "P21",
        &mut ChaCha8Rng::seed_from_u64(1),
    );
    let times: Vec<_> = arrived["P35"].keys().collect();
    assert!(
        arrived.len() == 2 && times.len() == 2 && times[1] - times[0] == 8,
        "{arrived:?}"
    );
}
