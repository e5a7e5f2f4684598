//! The verifier refuses each kind of illegal routing.

use lmroute::{Instance, Problem, Router, Solution, verify};
use serde_json::{Value, json};

use crate::support::{instance, lmroute, options, route};

/// A net's name, the length of all its sinks, and its paths. The pins are the ends of the paths.
type Planned<'a> = (&'a str, Option<u32>, &'a [&'a str]);

fn judge(
    faults: Value,
    nets: &[Planned<'_>],
    wire_length: u64,
    tamper: impl FnOnce(&mut Value),
) -> Result<(), String> {
    let arcs = |path: &str| path.split(' ').map(String::from).collect::<Vec<_>>();
    let net = |&(name, length, paths): &Planned<'_>| {
        let sinks: Vec<_> = paths
            .iter()
            .map(|path| json!({"pin": arcs(path).pop(), "length": length}))
            .collect();
        json!({"name": name, "source": arcs(paths[0])[0], "sinks": sinks})
    };
    let problem = json!({"mesh": {"shape": "hexagon", "radius": 2}, "faults": faults, "nets": Vec::from_iter(nets.iter().map(net))});
    let routed = nets
        .iter()
        .map(|(name, _, paths)| json!({"name": name, "paths": Vec::from_iter(paths.iter().map(|path| arcs(path)))}));
    let mut solution =
        json!({"status": "routed", "wire_length": wire_length, "nets": Vec::from_iter(routed)});
    tamper(&mut solution);
    let instance = Instance::new(Problem::from_json(&problem.to_string()).unwrap()).unwrap();
    verify(
        &instance,
        &Solution::from_json(&solution.to_string()).unwrap(),
    )
    .map_err(|violation| violation.to_string())
}

const RING: &str = "0,0,0,ccw 0,0,1,ccw 0,0,2,ccw 0,0,3,ccw 0,0,4,ccw 0,0,5,ccw";
/// A path that leaves cell 0,0, goes once round cell 0,1, and then goes on in cell 0,0.
const LOOP: &str =
    "0,0,0,ccw 0,1,3,cw 0,1,2,cw 0,1,1,cw 0,1,0,cw 0,1,5,cw 0,1,4,cw 0,0,1,ccw 0,0,2,ccw";

#[track_caller]
fn refused(verdict: Result<(), String>, words: &str) {
    assert!(
        verdict.as_ref().is_err_and(|why| why.contains(words)),
        "{verdict:?}"
    );
}

#[test]
fn legal_routings_pass() {
    assert_eq!(
        judge(
            json!([{"coupler": "0,0,1", "state": "bar"}]),
            &[("a", Some(6), &[RING])],
            6,
            |_| {}
        ),
        Ok(())
    );
    assert_eq!(
        judge(json!([]), &[("a", Some(9), &[LOOP])], 9, |_| {}),
        Ok(())
    );
    assert_eq!(
        judge(
            json!([]),
            &[("a", None, &[RING, "0,0,0,ccw 0,1,3,cw"])],
            7,
            |_| {}
        ),
        Ok(())
    );
}

#[test]
fn illegal_paths_are_refused() {
    let alone = |paths: &[&str]| judge(json!([]), &[("a", None, paths)], 0, |_| {});
    refused(alone(&["0,0,0,ccw 0,0,2,ccw"]), "no coupler passes");
    refused(alone(&["0,0,0,ccw 0,1,4,ccw"]), "no coupler passes");
    refused(
        alone(&["2,0,0,cw 3,0,3,ccw 3,0,4,ccw 2,0,3,ccw"]),
        "no coupler passes",
    );
    refused(
        alone(&[&format!("{RING} 0,0,0,ccw 0,1,3,cw")]),
        "used twice",
    );
    // This path goes once round cell 0,1, and then returns along a waveguide that it came by.
    let turned_back = "0,0,4,ccw 0,0,5,ccw 0,0,0,ccw 0,1,3,cw 0,1,2,cw 0,1,1,cw 0,1,0,cw 0,1,5,cw 1,0,2,ccw 0,0,5,cw 1,-1,2,ccw";
    refused(
        alone(&[turned_back]),
        "the waveguide of 0,0,5,cw is used twice",
    );
    refused(
        alone(&["0,0,0,ccw 0,0,1,ccw", RING]),
        "runs on past the sink",
    );
    refused(alone(&[RING, &format!("{LOOP} -1,0,5,cw")]), "used twice");
    refused(
        judge(json!([]), &[("a", Some(8), &[RING])], 6, |_| {}),
        "has length 6, not 8",
    );
    for (state, path) in [("dead", RING), ("cross", RING), ("bar", LOOP)] {
        refused(
            judge(
                json!([{"coupler": "0,1,4", "state": state}]),
                &[("a", None, &[path])],
                0,
                |_| {},
            ),
            "no coupler passes",
        );
    }
}

#[test]
fn nets_that_share_a_waveguide_are_refused_in_either_direction() {
    for other in [
        "0,1,4,cw 0,0,1,ccw -1,1,4,cw",
        "-1,1,4,ccw 0,0,1,cw 0,1,4,ccw",
    ] {
        refused(
            judge(
                json!([]),
                &[("a", None, &[RING]), ("b", None, &[other])],
                8,
                |_| {},
            ),
            "used twice",
        );
    }
}

#[test]
fn a_solution_that_misstates_things_is_refused() {
    type Tamper = fn(&mut Value);
    let tampers: [(Tamper, &str); 9] = [
        (|it| it["wire_length"] = json!(5), "wire_length is 5"),
        (|it| it["status"] = json!("unknown"), "no routing"),
        (|it| it["nets"] = json!([]), "is missing"),
        (
            |it| it["nets"] = json!([it["nets"][0], it["nets"][0]]),
            "listed twice",
        ),
        (
            |it| it["nets"] = json!([it["nets"][0], {"name": "b", "paths": []}]),
            "no net \"b\"",
        ),
        (
            |it| it["nets"][0]["paths"] = json!([]),
            "0 paths for 1 sinks",
        ),
        (|it| it["nets"][0]["paths"] = json!([[]]), "does not start"),
        (
            |it| _ = it["nets"][0]["paths"][0].as_array_mut().unwrap().remove(0),
            "does not start",
        ),
        (
            |it| _ = it["nets"][0]["paths"][0].as_array_mut().unwrap().pop(),
            "does not end",
        ),
    ];
    for (tamper, words) in tampers {
        refused(judge(json!([]), &[("a", None, &[RING])], 6, tamper), words);
    }
}

#[test]
fn every_figure_that_a_solution_states_is_checked() {
    let circuit = instance(
        "mesh = { shape = 'hexagon', radius = 2 }\nobjective = 'loss'\ncoupler_pass = { delay_ps = 10, loss_db = 0.2 }
         losses = { '0,0,0' = 0.7 }
         nets = [{ name = 'tree', source = 'P20', sinks = [{ pin = 'P23' }, { pin = 'any' }] }]
         devices = [{ type = 'mzi', name = 'm', input = 'P0', difference = 2 }]",
    );
    let right = route(&circuit, "meander");
    let right = Router::new(options("meander"))
        .route_keeping(&circuit, &(&right).into())
        .unwrap();
    assert_eq!(verify(&circuit, &right), Ok(()));
    type Tamper = fn(&mut Solution);
    let tampers: [(Tamper, &str); 15] = [
        (|it| *it.loss_db.as_mut().unwrap() += 0.001, "loss_db is"),
        (
            |it| it.loss_bound_db = Some(1000.0),
            "loss_bound_db is above",
        ),
        (|it| it.wire_bound = Some(1000), "wire_bound is above"),
        (|it| it.arrivals[0].passes += 1, "passes is"),
        (|it| it.arrivals[2].delay_ps = Some(1.5), "delay_ps is 1.5"),
        (|it| it.arrivals[2].loss_db = Some(99.0), "loss_db is 99"),
        (|it| it.arrivals[1].power *= 0.9, "power is"),
        (
            |it| it.arrivals[0].net = "m.in".into(),
            "where no path of its net ends",
        ),
        (|it| it.achieved[0].length = 4, "has achieved the length 2"),
        (|it| it.achieved[0].fsr_ghz = Some(5.0), "fsr_ghz is 5"),
        (
            |it| it.ports[0].port = "P20".into(),
            "does not use the port listed",
        ),
        (
            |it| it.drains[0].from = "m.splitter.in1".into(),
            "a listed drain",
        ),
        (
            |it| _ = it.changes.as_mut().unwrap().kept.pop(),
            "each net once",
        ),
        (
            |it| {
                it.couplers
                    .iter_mut()
                    .find(|it| it.ratio == 0.0)
                    .unwrap()
                    .ratio = 0.2
            },
            "in bar has the ratio 0.2",
        ),
        (
            |it| {
                it.couplers
                    .iter_mut()
                    .filter(|it| it.ratio.fract() > 0.0 && it.ratio != 0.5)
                    .for_each(|it| it.ratio = 0.9)
            },
            "power is",
        ),
    ];
    for (tamper, words) in tampers {
        let mut wrong = right.clone();
        tamper(&mut wrong);
        refused(
            verify(&circuit, &wrong).map_err(|violation| violation.to_string()),
            words,
        );
    }
}

#[test]
fn the_library_checks_the_states_of_plain_nets_as_the_command_does() {
    let ring = |couplers: Value| {
        judge(json!([]), &[("a", None, &[RING])], 6, |it| {
            it["couplers"] = couplers
        })
    };
    let set = |coupler: &str, state: &str| json!({"coupler": coupler, "state": state, "ratio": u8::from(state == "cross")});
    let needed = Vec::from_iter((1..6).map(|side| set(&format!("0,0,{side}"), "bar")));
    let with = |more: Value| {
        Value::from_iter(
            needed[1..]
                .iter()
                .cloned()
                .chain(more.as_array().unwrap().clone()),
        )
    };
    assert_eq!(
        ring(with(json!([needed[0], set("1,1,0", "cross")]))),
        Ok(())
    );
    refused(ring(with(json!([]))), "must be in bar");
    refused(ring(with(json!([set("0,0,1", "cross")]))), "must be in bar");
    refused(
        ring(with(json!([needed[0], set("9,9,0", "bar")]))),
        "the mesh has no coupler 9,9,0",
    );
}

#[test]
fn the_command_checks_losses_by_the_flags_that_routed_them() {
    let folder = tempfile::tempdir().unwrap();
    let problem = "mesh = { shape = 'hexagon', radius = 1 }\nnets = [{ name = 'n', source = 'P2', sinks = [{ pin = 'P9' }] }]";
    std::fs::write(folder.path().join("p.toml"), problem).unwrap();
    let solution = lmroute(folder.path(), "route p.toml --json --loss-db 0.5", "").1;
    let verified = |flags: &str| {
        lmroute(
            folder.path(),
            &format!("verify p.toml - {flags}"),
            solution.as_str(),
        )
    };
    assert!(matches!(verified("--loss-db 0.5"), (0, _, notes) if notes.is_empty()));
    assert!(matches!(verified(""), (0, _, notes) if notes.contains("its losses were not checked")));
    assert!(matches!(verified("--loss-db 0.4"), (1, verdict, _) if verdict.contains("loss_db is")));
}
