//! Tests of `meander` on one connection: the reference suites, the wording of its proofs, and very
//! long paths.

use lmroute::{Router, Status};

use crate::heap;
use crate::problems::{generated, suite};
use crate::support::{instance, options, route};

#[test]
fn it_decides_every_single_connection_suite_with_the_least_wire() {
    for (instance, known) in ["odd", "paper", "chip", "long"].into_iter().flat_map(suite) {
        let solution = route(&instance, "meander");
        assert_eq!(
            (solution.status, solution.wire_length),
            (known.status, known.wire_length),
            "{}",
            known.name
        );
    }
}

#[test]
fn a_proof_says_why_and_the_nearest_lengths_route() {
    let dead = r#"faults = [{ coupler = "0,0,1", state = "dead" }]"#;
    for (faults, length, words, nearest) in [
        (
            "",
            11,
            "wrong parity: every path between these pins has an even length",
            (Some(10), Some(12)),
        ),
        (
            "",
            4,
            "shorter than the shortest path, which is 6",
            (None, Some(6)),
        ),
        (
            "",
            0,
            "shorter than the shortest path, which is 6",
            (None, Some(6)),
        ),
        (
            "",
            8,
            "no such path after a full search",
            (Some(6), Some(10)),
        ),
        ("", 46, "more than fits (at most 42)", (Some(42), None)),
        (
            "",
            9_000_000,
            "more than fits (at most 42)",
            (Some(42), None),
        ),
        (dead, 10, "cut off by faults", (None, None)),
    ] {
        let instance = instance(&format!(
            "mesh = {{ shape = 'hexagon', radius = 1 }}\n{faults}\n\
             nets = [{{ name = 'n', source = '0,0,0,ccw', sinks = [{{ pin = '0,0,5,ccw', length = {length} }}] }}]"
        ));
        let mut router = Router::new(options("meander"));
        let solution = router.route(&instance);
        assert!(
            solution.status == Status::Infeasible
                && solution.reason.as_ref().unwrap().contains(words),
            "{solution:?}"
        );
        assert_eq!(
            router.nearest_lengths(&instance, &solution),
            nearest,
            "{length}"
        );
    }
}

#[test]
fn light_cannot_leave_by_the_port_that_it_came_in_by() {
    let hexagon = "{ shape = 'hexagon', radius = 2 }";
    for (mesh, pin, status) in [
        (hexagon, "P3", Status::Infeasible),
        (
            "{ shape = 'feed-forward', modes = 3 }",
            "in0",
            Status::Infeasible,
        ),
        (hexagon, "0,0,0,ccw", Status::Routed),
        (hexagon, "3,0,3,ccw", Status::Routed),
    ] {
        let instance = instance(&format!(
            "mesh = {mesh}\nnets = [{{ name = 'n', source = '{pin}', sinks = [{{ pin = '{pin}' }}] }}]"
        ));
        assert_eq!(
            ["meander", "h-lm"].map(|strategy| route(&instance, strategy).status),
            [status; 2],
            "{pin}"
        );
    }
}

#[test]
fn lengths_left_open_are_not_called_impossible() {
    let instance = generated("long-line", "radius=6", 1).remove(0);
    let mut limited = options("meander");
    limited.limits.pushes = 3000;
    let some = Router::new(limited).lengths(&instance, None).remove(0);
    let all = Router::new(options("meander"))
        .lengths(&instance, Some(300))
        .remove(0);
    assert!(
        !some.open.is_empty()
            && !some.routed.is_empty()
            && all.open.is_empty()
            && all.impossible_from.is_none()
    );
    assert!(
        all.routed
            .iter()
            .all(|length| some.routed.contains(length) != some.open.contains(length))
    );
    assert_eq!(all.routed.len() + all.impossible.len(), 301);
}

#[test]
fn a_quarter_of_a_million_waveguides_route_on_a_small_stack_in_256_mb() {
    let problem = lmroute::Problem::from_toml(
        "mesh = { shape = 'hexagon', radius = 200 }\nnets = [{ name = 'n', source = '0,0,0,ccw', sinks = [{ pin = '0,0,5,ccw', length = 250000 }] }]",
    );
    let work = move || {
        heap::usage(|| {
            assert_eq!(
                lmroute::route(&problem.unwrap(), &options("meander"))
                    .unwrap()
                    .wire_length,
                Some(250_000)
            )
        })
    };
    let usage = std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
    assert!(usage.peak_bytes < 200_000_000, "{}", usage.peak_bytes);
}
