//! The verifier refuses each kind of illegal routing.

use lmroute::{Instance, Problem, Solution, verify};
use serde_json::{Value, json};

/// A net as its sinks' lengths and its paths; the pins are read off the paths.
type Planned<'a> = (&'a str, Option<u32>, &'a [&'a str]);

fn judge(faults: Value, nets: &[Planned<'_>], wire_length: u64, tamper: impl FnOnce(&mut Value)) -> Result<(), String> {
    let arcs = |path: &str| path.split(' ').map(String::from).collect::<Vec<_>>();
    let net = |&(name, length, paths): &Planned<'_>| {
        let sinks: Vec<_> = paths.iter().map(|path| json!({"pin": arcs(path).pop(), "length": length})).collect();
        json!({"name": name, "source": arcs(paths[0])[0], "sinks": sinks})
    };
    let problem = json!({"mesh": {"shape": "hexagon", "radius": 2}, "faults": faults, "nets": Vec::from_iter(nets.iter().map(net))});
    let routed = nets
        .iter()
        .map(|(name, _, paths)| json!({"name": name, "paths": Vec::from_iter(paths.iter().map(|path| arcs(path)))}));
    let mut solution = json!({"status": "routed", "wire_length": wire_length, "nets": Vec::from_iter(routed)});
    tamper(&mut solution);
    let instance = Instance::new(Problem::from_json(&problem.to_string()).unwrap()).unwrap();
    verify(&instance, &Solution::from_json(&solution.to_string()).unwrap()).map_err(|violation| violation.to_string())
}

const RING: &str = "0,0,0,ccw 0,0,1,ccw 0,0,2,ccw 0,0,3,ccw 0,0,4,ccw 0,0,5,ccw";
/// Into cell 0,1, once round it, and on in the first cell.
const LOOP: &str = "0,0,0,ccw 0,1,3,cw 0,1,2,cw 0,1,1,cw 0,1,0,cw 0,1,5,cw 0,1,4,cw 0,0,1,ccw 0,0,2,ccw";

#[track_caller]
fn refused(verdict: Result<(), String>, words: &str) {
    assert!(verdict.as_ref().is_err_and(|why| why.contains(words)), "{verdict:?}");
}

#[test]
fn legal_routings_pass() {
    assert_eq!(judge(json!([{"coupler": "0,0,1", "state": "bar"}]), &[("a", Some(6), &[RING])], 6, |_| {}), Ok(()));
    assert_eq!(judge(json!([]), &[("a", Some(9), &[LOOP])], 9, |_| {}), Ok(()));
    assert_eq!(judge(json!([]), &[("a", None, &[RING, "0,0,0,ccw 0,1,3,cw"])], 7, |_| {}), Ok(()));
}

#[test]
fn illegal_paths_are_refused() {
    let alone = |paths: &[&str]| judge(json!([]), &[("a", None, paths)], 0, |_| {});
    refused(alone(&["0,0,0,ccw 0,0,2,ccw"]), "no coupler passes");
    refused(alone(&["0,0,0,ccw 0,1,4,ccw"]), "no coupler passes");
    refused(alone(&["2,0,0,cw 3,0,3,ccw 3,0,4,ccw 2,0,3,ccw"]), "no coupler passes");
    refused(alone(&[&format!("{RING} 0,0,0,ccw 0,1,3,cw")]), "used twice");
    // Once round cell 0,1 and back the way it came.
    let turned_back =
        "0,0,4,ccw 0,0,5,ccw 0,0,0,ccw 0,1,3,cw 0,1,2,cw 0,1,1,cw 0,1,0,cw 0,1,5,cw 1,0,2,ccw 0,0,5,cw 1,-1,2,ccw";
    refused(alone(&[turned_back]), "the waveguide of 0,0,5,cw is used twice");
    refused(alone(&["0,0,0,ccw 0,0,1,ccw", RING]), "runs on past the sink");
    refused(alone(&[RING, &format!("{LOOP} -1,0,5,cw")]), "used twice");
    refused(judge(json!([]), &[("a", Some(8), &[RING])], 6, |_| {}), "has length 6, not 8");
    for (state, path) in [("dead", RING), ("cross", RING), ("bar", LOOP)] {
        refused(
            judge(json!([{"coupler": "0,1,4", "state": state}]), &[("a", None, &[path])], 0, |_| {}),
            "no coupler passes",
        );
    }
}

#[test]
fn nets_that_share_a_waveguide_are_refused_in_either_direction() {
    for other in ["0,1,4,cw 0,0,1,ccw -1,1,4,cw", "-1,1,4,ccw 0,0,1,cw 0,1,4,ccw"] {
        refused(judge(json!([]), &[("a", None, &[RING]), ("b", None, &[other])], 8, |_| {}), "used twice");
    }
}

#[test]
fn a_solution_that_misstates_things_is_refused() {
    type Tamper = fn(&mut Value);
    let tampers: [(Tamper, &str); 9] = [
        (|it| it["wire_length"] = json!(5), "wire_length is 5"),
        (|it| it["status"] = json!("unknown"), "no routing"),
        (|it| it["nets"] = json!([]), "is missing"),
        (|it| it["nets"] = json!([it["nets"][0], it["nets"][0]]), "listed twice"),
        (|it| it["nets"] = json!([it["nets"][0], {"name": "b", "paths": []}]), "no net \"b\""),
        (|it| it["nets"][0]["paths"] = json!([]), "0 paths for 1 sinks"),
        (|it| it["nets"][0]["paths"] = json!([[]]), "does not start"),
        (|it| _ = it["nets"][0]["paths"][0].as_array_mut().unwrap().remove(0), "does not start"),
        (|it| _ = it["nets"][0]["paths"][0].as_array_mut().unwrap().pop(), "does not end"),
    ];
    for (tamper, words) in tampers {
        refused(judge(json!([]), &[("a", None, &[RING])], 6, tamper), words);
    }
}
