//! Regression tests: a small problem for each kind of false claim that has been found.

use lmroute::{ChipState, Instance, Router, Solution, Status, verify};

use super::meander;
use crate::support::{instance, lmroute, route};

const SEVEN_CELLS: &str = "mesh = { shape = 'hexagon', radius = 1 }\n";

fn on_netlist(connections: &str, ports: &str, circuit: &str) -> Instance {
    instance(&format!(
        "{circuit}\n[mesh]\nshape = 'netlist'\nconnections = {{ {connections} }}\nports = {{ {ports} }}"
    ))
}

/// Routes `instance` while keeping an earlier route of `net`, which consists of the single `arc`.
fn keeping(instance: &Instance, net: &str, arc: &str, may_move: bool) -> Solution {
    let old =
        format!(r#"{{"status": "routed", "nets": [{{"name": "{net}", "paths": [["{arc}"]]}}]}}"#);
    let mut options = meander(0, 100_000_000);
    options.may_move = may_move;
    let state = ChipState::from(&Solution::from_json(&old).unwrap());
    Router::new(options)
        .route_keeping(instance, &state)
        .unwrap()
}

fn optimal(instance: &Instance, seed: u64) -> Solution {
    let mut options = meander(seed, 500_000_000);
    options.optimal = true;
    Router::new(options).route(instance)
}

#[test]
fn a_port_alone_has_length_0_in_relations_and_bounds() {
    let circuit = |stub_length: &str, relations: &str| {
        instance(&format!(
            "{SEVEN_CELLS}relations = [{relations}]
             nets = [{{ name = 'line', source = 'P2', sinks = [{{ pin = 'P3' }}] }},
                     {{ name = 'stub', source = '0,-2,1,cw', sinks = [{{ pin = '0,-2,1,cw'{stub_length} }}] }}]"
        ))
    };
    for instance in [
        circuit("", "{ add = ['line'], subtract = ['stub'], length = 1 }"),
        circuit(", length = [0, 5]", ""),
    ] {
        let solution = route(&instance, "meander");
        assert_eq!(
            (solution.wire_length, solution.wire_bound),
            (Some(1), Some(1)),
            "{solution:?}"
        );
    }
}

#[test]
fn a_kept_splitter_may_leave_a_related_net_a_port_alone() {
    let instance = on_netlist(
        "'c,out0' = 'c,out1'",
        "a = 'c,in0', b = 'c,in1'",
        "splitters = [{ name = 's' }]
         relations = [{ add = ['feed', 'loop'], length = 1 }]
         nets = [{ name = 'feed', source = 'a', sinks = [{ pin = 's.in0' }] },
                 { name = 'echo', source = 's.in1', sinks = [{ pin = 'b' }] },
                 { name = 'loop', source = 's.out0', sinks = [{ pin = 's.out1' }] }]",
    );
    assert_eq!(
        keeping(&instance, "echo", "b", false).changes.unwrap().kept,
        ["echo"]
    );
}

#[test]
fn a_splitter_may_stand_between_two_pins_for_the_least_loss() {
    let instance = instance(&format!(
        "{SEVEN_CELLS}objective = 'loss'
         coupler_pass.loss_db = 0.1
         losses = {{ '-1,1,2' = 1, '-1,1,3' = 1, '-1,0,4' = 1, '0,-1,1' = 1 }}
         devices = [{{ type = 'ring', name = 'r', length = 10, input = 'P0', output = 'P1', drop = 'any' }}]"
    ));
    for solution in [0, 1].map(|seed| optimal(&instance, seed)) {
        assert_eq!(
            (solution.loss_db, solution.loss_bound_db),
            (Some(1.2), Some(1.2))
        );
    }
}

#[test]
fn a_new_splitter_may_stand_beside_a_kept_one() {
    let instance = on_netlist(
        "'a,out1' = 'b,in0', 'b,out0' = 'b,in1', 'b,out1' = 'a,in0'",
        "west = 'a,in1', east = 'a,out0'",
        "splitters = [{ name = 'old' }, { name = 'new' }]
         drains = false
         nets = [{ name = 'feed', source = 'any', sinks = [{ pin = 'old.in0' }] },
                 { name = 'back', source = 'any', sinks = [{ pin = 'old.out1' }] },
                 { name = 'link', source = 'old.out0', sinks = [{ pin = 'new.out1' }] }]",
    );
    for may_move in [false, true] {
        assert_eq!(
            keeping(&instance, "back", "a,out0", may_move)
                .changes
                .unwrap()
                .kept,
            ["back"]
        );
    }
}

#[test]
fn no_new_path_runs_through_a_kept_splitter() {
    let instance = on_netlist(
        "'a,out1' = 'b,in1', 'b,out0' = 'b,in0'",
        "east = 'b,out1'",
        "splitters = [{ name = 's' }]
         faults = [{ coupler = 'a', state = 'dead' }]
         nets = [{ name = 'old', source = 's.in0', sinks = [{ pin = 'east' }] },
                 { name = 'new', source = 's.out1', sinks = [{ pin = 'a,out1' }] }]",
    );
    for may_move in [false, true] {
        assert_eq!(
            verify(&instance, &keeping(&instance, "old", "east", may_move)),
            Ok(())
        );
    }
}

#[test]
fn a_path_keeps_its_length_when_a_relation_adds_and_subtracts_it() {
    // This chip has rings of lengths 6 and 10, and none in between.
    let instance = instance(&format!(
        "{SEVEN_CELLS}splitters = [{{ name = 's' }}]
         drains = false
         relations = [{{ add = ['n'], subtract = ['n'], length = 0 }}]
         nets = [{{ name = 'n', source = 's.out0', sinks = [{{ pin = 's.in0', length = [0, 8] }}] }}]"
    ));
    for seed in 0..200 {
        let mut options = meander(seed, 1_000_000);
        options.effort = 0;
        assert_eq!(
            Router::new(options).route(&instance).wire_length,
            Some(6),
            "seed {seed}"
        );
    }
}

#[test]
fn a_tree_from_any_port_takes_one_that_has_the_parity_of_each_length() {
    let instance = on_netlist(
        "'a,in1' = 'd,out1', 'a,out0' = 'b,out1', 'b,in0' = 'c,out0', 'b,out0' = 'c,in0', 'd,in1' = 'e,in0'",
        "p0 = 'a,out1', p1 = 'd,in0', p2 = 'e,out1', p3 = 'b,in1', p4 = 'e,in1', p5 = 'c,in1', p6 = 'c,out1', p7 = 'e,out0', p8 = 'd,out0', p9 = 'a,in0'",
        "nets = [{ name = 'n', source = 'any', sinks = [{ pin = 'p7', length = [0, 5] }, { pin = 'p2', length = 4 }] }]",
    );
    for seed in 0..50 {
        assert_eq!(
            Router::new(meander(seed, 10_000_000))
                .route(&instance)
                .wire_length,
            Some(4),
            "seed {seed}"
        );
    }
}

#[test]
fn a_conflict_is_minimal_only_if_deleting_a_net_helps() {
    let feed = "{ name = 'feed', source = 'west', sinks = [{ pin = 's.in0' }] }";
    let looped = on_netlist(
        "'c,out1' = 'c,in1'",
        "west = 'c,in0', east = 'c,out0'",
        &format!(
            "splitters = [{{ name = 's' }}]\nnets = [{feed}, {{ name = 'exit', source = 's.out0', sinks = [{{ pin = 'east' }}] }}]"
        ),
    );
    let solution = route(&looped, "meander");
    let conflict = solution.conflict.unwrap();
    assert_eq!(
        (conflict.nets, conflict.minimal),
        (vec!["feed".to_owned()], true)
    );
    assert!(
        solution
            .reason
            .unwrap()
            .ends_with("with a drain for each spare terminal")
    );
}

#[test]
fn a_bound_holds_for_every_size_within_the_tolerance() {
    let ring = |size: &str| {
        format!(
            "{SEVEN_CELLS}coupler_pass.delay_ps = 10\ndevices = [{{ type = 'ring', name = 'r', {size} }}]"
        )
    };
    let loose = ring("delay_ps = 115, tolerance = '15%'");
    let nearest = route(&instance(&loose), "meander");
    assert_eq!(
        (
            nearest.wire_length,
            nearest.wire_bound,
            nearest.least_for_sizes
        ),
        (Some(12), Some(10), true)
    );
    assert_eq!(
        verify(
            &instance(&loose),
            &route(&instance(&ring("length = 10")), "meander")
        ),
        Ok(())
    );
    assert_eq!(Solution::from_json(&nearest.to_json()).unwrap(), nearest);
    let summary = lmroute(&std::env::temp_dir(), "route -", loose).1;
    assert!(
        summary.contains(
            "wire length 12, the least for the sizes achieved; other sizes need 10 or more"
        ),
        "{summary}"
    );
    // The tolerance also allows the lengths 11 and 13, but no ring has an odd length.
    let only = route(
        &instance(&ring("delay_ps = 120, tolerance = '10%'")),
        "meander",
    );
    assert_eq!(
        (only.status, only.wire_bound, only.least_for_sizes),
        (Status::Routed, Some(12), false)
    );
}

#[test]
fn a_tree_takes_no_port_whose_lengths_leave_a_gap_at_its_target() {
    let instance = instance(
        "nets = [{ name = 'n0', source = 'c2,out0', sinks = [{ pin = 'p0' }] },
                 { name = 'n1', source = 'any', sinks = [{ pin = 'p10' }, { pin = 'any' }, { pin = 'any', length_um = 1.7, tolerance = '1.7 um' }] }]
         [mesh]
         connections = { 'c0,in1' = 'c4,in1', 'c3,out1' = 'c5,out0', 'c4,in0' = 'c1,in0', 'c5,in0' = 'c4,out1', 'c5,in1' = 'c2,out1', 'c5,out1' = 'c0,out1' }
         ports = { p0 = 'c2,in1', p1 = 'c1,out1', p2 = 'c3,in1', p3 = 'c3,out0', p4 = 'c1,in1', p5 = 'c3,in0', p6 = 'c2,out0', p7 = 'c0,in0', p8 = 'c2,in0', p9 = 'c1,out0', p10 = 'c0,out0', p11 = 'c4,out0' }
         lengths_um = { 'c0,in0' = 0.001, 'c0,in1' = 1.137, 'c0,out0' = 0.071, 'c1,in1' = 0.028, 'c1,out0' = 0.058, 'c1,out1' = 0.001, 'c2,in0' = 0.561, 'c2,in1' = 0.001, 'c2,out0' = 0.001, 'c3,in0' = 0.317, 'c3,in1' = 0.068, 'c3,out0' = 0.025, 'c3,out1' = 2.001, 'c4,in0' = 2.001, 'c4,out0' = 0.478, 'c5,in0' = 2.001, 'c5,in1' = 1.137, 'c5,out1' = 1.5 }",
    );
    for seed in 0..10 {
        let solution = Router::new(meander(seed, 10_000_000)).route(&instance);
        assert_eq!(verify(&instance, &solution), Ok(()), "seed {seed}");
    }
}
