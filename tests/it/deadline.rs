//! One time limit covers all the work on a problem. These tests have margins that are wide enough
//! for a busy machine. The benchmarks measure how closely the limit is kept.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use lmroute::{ChipState, Instance, Limit, Options, Router, Solution, Status, Strategy};

use crate::problems::generated;
use crate::support::{in_repository, instance, lmroute, options, unequal};

const LIMIT: Duration = Duration::from_millis(50);
/// The time after which a test fails. Work that ignored the limit would take far longer still.
const FAR_TOO_LATE: Duration = Duration::from_secs(10);

/// Options in which the time is the only limit that a search can reach.
fn timed(strategy: &str, time: Duration) -> Options {
    let mut options = options(strategy);
    options.limits.pushes = u64::MAX;
    options.limits.time = Some(time);
    options
}

fn in_time<T>(work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    assert!(started.elapsed() < FAR_TOO_LATE, "{:?}", started.elapsed());
    result
}

fn assert_stopped(solution: &Solution) {
    assert_eq!(solution.limit, Some(Limit::Time), "{solution:?}");
    assert!(solution.stats.seconds > LIMIT.as_secs_f64() / 2.0);
}

#[test]
fn a_running_search_stops_at_the_limit() {
    // No path has an odd length, and only a search of all paths would show it.
    let odd = instance(
        "mesh = { shape = 'hexagon', radius = 20 }
         nets = [{ name = 'n', source = '0,0,0,ccw', sinks = [{ pin = '0,0,5,ccw', length = 801 }] }]",
    );
    for strategy in Strategy::builtin() {
        let mut options = timed(strategy.name(), LIMIT);
        // Without `revisit`, `lemar` would run out of paths before the time is up.
        options.revisit = true;
        if strategy.name() != "meander" {
            assert_stopped(&in_time(|| Router::new(options).route(&odd)));
        }
    }
    let full = &generated("filters", "radius=4 devices=16", 1)[0];
    let mut router = Router::new(timed("meander", LIMIT));
    assert_stopped(&in_time(|| router.route(full)));
    let empty_chip = ChipState::from_ratios([]);
    assert_stopped(&in_time(|| router.route_keeping(full, &empty_chip)).unwrap());
}

#[test]
fn improving_stops_at_the_limit() {
    let tree = &generated("multicast", "radius=8 fanout=12", 1)[0];
    let mut options = timed("meander", LIMIT);
    options.optimal = true;
    options.effort = u32::MAX;
    assert_stopped(&in_time(|| Router::new(options).route(tree)));
}

#[test]
fn very_many_or_very_large_devices_keep_the_limit() {
    let mzi = |number| format!("{{ type = 'mzi', name = 'd{number}', difference = 2 }}");
    let bank = Vec::from_iter((0..5000).map(mzi)).join(",");
    let chain = "{ type = 'lattice-filter', name = 'f', stages = 9999, difference = 2 }";
    let outputs = ["'any'"; 200].join(",");
    let fan = format!("{{ type = 'beamformer', name = 'b', outputs = [{outputs}], step = 2 }}");
    let ring = |number| {
        format!("{{ type = 'ring', name = 'r{number}', fsr_ghz = 10, tolerance = '50%' }}")
    };
    let rings = Vec::from_iter((0..2000).map(ring)).join(",");
    for (radius, devices) in [
        (20, &bank[..]),
        (70, &bank),
        (70, chain),
        (25, &fan),
        (40, &rings),
    ] {
        let mesh = format!("{{ shape = 'hexagon', radius = {radius} }}");
        let instance = instance(&format!(
            "mesh = {mesh}\ncoupler_pass.delay_ps = 11.25\ndevices = [{devices}]"
        ));
        // This limit is longer than usual, so that the later stages get to start.
        let mut router = Router::new(timed("meander", 10 * LIMIT));
        assert_ne!(in_time(|| router.route(&instance)).status, Status::Routed);
    }
}

#[test]
fn no_advice_is_worked_out_once_the_time_is_up() {
    let detour = instance(
        "mesh = { shape = 'hexagon', radius = 2 }
         nets = [{ name = 'n', source = '0,0,0,ccw', sinks = [{ pin = '0,0,5,ccw', length = 8 }] }]",
    );
    let advice = |instance: &Instance, time| {
        let solution = Router::new(options("meander")).route(instance);
        assert_eq!(solution.status, Status::Infeasible);
        let mut router = Router::new(timed("meander", time));
        let routed = router.lengths(instance, Some(12)).remove(0).routed;
        let nearest = router.nearest_lengths(instance, &solution);
        (routed, nearest, router.ways_out(instance, &solution).len())
    };
    assert_eq!(
        advice(&detour, FAR_TOO_LATE),
        (vec![6, 10, 12], (Some(6), Some(10)), 1)
    );
    assert_eq!(advice(&detour, Duration::ZERO), (vec![], (None, None), 0));
}

#[test]
fn the_command_keeps_the_limit_with_a_partial_routing_and_with_advice() {
    let folder = in_repository("tests/data/unequal");
    for arguments in [
        "route one-hard-net.json",
        "route too-long.json",
        "lengths one-hard-net.json",
    ] {
        let arguments = format!("{arguments} --time-limit 0.05");
        let (status, _, errors) = in_time(|| lmroute(&folder, &arguments, ""));
        assert!(status <= 1, "{arguments}: {errors}");
    }
}

#[test]
fn the_partial_routing_is_given_pushes_by_waveguides_and_not_by_nanometres() {
    let mut options = options("meander");
    options.limits.pushes = 5000;
    let solution = in_time(|| Router::new(options).route(&unequal("one-hard-net")));
    assert_eq!(solution.partial.unwrap().missing[0].name, "delay");
}

#[test]
fn the_answer_is_printed_before_the_advice_is_worked_out() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lmroute"))
        .arg("route")
        .arg(in_repository("tests/data/unequal/too-long.json"))
        .args(["--time-limit", "inf"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut output = BufReader::new(command.stdout.take().unwrap());
    let answer = String::from_utf8_lossy(output.fill_buf().unwrap()).into_owned();
    command.kill().unwrap();
    command.wait().unwrap();
    assert!(answer.starts_with("two: infeasible"), "{answer}");
    assert!(!answer.contains("route without"), "{answer}");
}
