//! Nets and devices that `--stay` names never move.

use std::fs;

use lmroute::{ChipState, Instance, Options, Router, Solution, Status, verify};

use super::{fewest_moves, settings_alone};
use crate::support::{in_repository, instance, lmroute, options, route};

/// Options that let every net move, except the `staying` nets.
fn options_with(staying: &[&str]) -> Options {
    let mut options = options("meander");
    options.may_move = true;
    options.stay = staying.iter().map(|&name| name.into()).collect();
    options
}

fn moving_all_but(staying: &[&str], instance: &Instance, state: &ChipState) -> Solution {
    let solution = Router::new(options_with(staying)).route_keeping(instance, state);
    solution.unwrap()
}

/// Makes each net of `old` stay in turn, and checks the answer by brute force. `choices` lists each
/// net's possible paths, in the form that `fewest_moves` takes.
pub(super) fn check_against_all_paths(
    instance: &Instance,
    old: &Solution,
    choices: &[Vec<(u128, bool)>],
) {
    for (place, net) in old.nets.iter().enumerate() {
        let mut allowed = choices.to_vec();
        allowed[place].retain(|&(_, moves)| !moves);
        let fewest = fewest_moves(&allowed, 0);

        let solution = moving_all_but(&[&net.name], instance, &old.into());
        let case = format!("{} in {}", net.name, instance.problem().to_json());
        let proved = solution.changes.as_ref().filter(|it| it.fewest);
        assert_eq!(proved.map(|it| it.moved.len()), fewest, "{case}");
        if fewest.is_some() {
            assert!(solution.nets.contains(net), "{case}");
        } else {
            assert_eq!(solution.status, Status::Unknown, "{case}");
            assert!(solution.reason.unwrap().contains("--stay"), "{case}");
        }
    }
}

#[test]
fn either_a_running_ring_or_a_line_makes_room_as_the_user_chooses() {
    let stored = fs::read_to_string(in_repository("tests/data/keeping/ring-and-line.json"));
    let old = Solution::from_json(&stored.unwrap()).unwrap();
    let with_a_new_net = instance(
        "mesh = { shape = 'hexagon', radius = 2 }
         devices = [{ type = 'ring', name = 'ring', input = 'P17', length = 6 }]
         nets = [{ name = 'line', source = 'P18', sinks = [{ pin = 'P33' }] },
                 { name = 'new', source = 'P21', sinks = [{ pin = 'P29', length = 10 }] }]",
    );
    let answer = |staying: &[&str]| moving_all_but(staying, &with_a_new_net, &(&old).into());
    for (staying, moved) in [("ring", "line"), ("ring.in", "line"), ("line", "ring.in")] {
        let solution = answer(&[staying]);
        assert_eq!(verify(&with_a_new_net, &solution), Ok(()));
        let mut others = old.nets.iter().filter(|net| net.name != moved);
        assert!(others.all(|net| solution.nets.contains(net)), "{staying}");
        let changes = solution.changes.unwrap();
        assert!(changes.fewest && changes.moved == [moved], "{changes:?}");
    }
    let refused = answer(&["ring", "line"]);
    assert_eq!(refused.status, Status::Unknown);
    assert!(refused.reason.unwrap().ends_with("as --stay demands"));
}

fn mzi(difference: u32) -> Instance {
    instance(&format!(
        "mesh = {{ shape = 'hexagon', radius = 4 }}
         [[devices]]\ntype = 'mzi'\nname = 'm'\nsplitter = '-1,0,0'\ncombiner = '1,0,0'
         difference = {difference}"
    ))
}

#[test]
fn a_new_size_spares_the_arm_that_stays() {
    let old = ChipState::from(&route(&mzi(8), "meander"));
    let resized = |staying: &[&str]| {
        let mut options = options_with(staying);
        options.may_move = false;
        Router::new(options).route_keeping(&mzi(14), &old).unwrap()
    };
    assert_eq!(resized(&["m.arm1"]).changes.unwrap().routed, ["m.arm2"]);
    let refused = resized(&["m"]);
    assert_eq!(refused.status, Status::Unknown);
    assert_eq!(
        refused.reason.unwrap(),
        r#"there is no routing while nets "m.arm1" and "m.arm2" stay put, as --stay demands"#
    );
}

fn line(length: u32) -> String {
    format!(
        "mesh = {{ shape = 'hexagon', radius = 1 }}
         nets = [{{ name = 'probe', source = 'P0', sinks = [{{ pin = 'P9', length = {length} }}] }}]"
    )
}

#[test]
fn a_net_that_has_no_route_to_stay_on_is_not_routed_anew() {
    let old = route(&instance(&line(16)), "meander");
    for (state, why) in [
        ((&old).into(), "its route is not legal"),
        (ChipState::default(), "no route of it was found"),
    ] {
        let solution = moving_all_but(&["probe"], &instance(&line(18)), &state);
        assert_eq!(solution.status, Status::Unknown);
        assert!(solution.reason.unwrap().contains(why));
    }
}

#[test]
fn no_light_is_cut_that_may_be_the_output_of_a_device_that_stays() {
    let mzi = "mesh = { shape = 'hexagon', radius = 2 }
               devices = [{ type = 'mzi', name = 'm', input = 'P0', difference = 4 }]";
    let old = route(&instance(mzi), "meander");
    let drain = old.drains[0].path.last().unwrap();
    let more = instance(&format!(
        "{mzi}\nnets = [{{ name = 'n', source = 'P20', sinks = [{{ pin = '{drain}' }}] }}]"
    ));
    let status = |staying| moving_all_but(staying, &more, &settings_alone(&old)).status;
    assert_eq!(status(&[]), Status::Routed);
    assert_eq!(status(&["m"]), Status::Unknown);
}

#[test]
fn the_command_takes_names_and_refuses_an_unknown_one() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str, length| lmroute(folder.path(), args, line(length));
    fs::write(folder.path().join("old.json"), run("route - --json", 16).1).unwrap();
    let staying = "route - --keep old.json --may-move --stay";
    assert_eq!(run(&format!("{staying} probe"), 16).0, 0);
    assert_eq!(run(&format!("{staying} probe"), 18).0, 1);
    let (status, _, error) = run(&format!("{staying} probe --stay porbe"), 16);
    let words = r#"no net or device "porbe"; the nearest name is "probe""#;
    assert!(status == 2 && error.contains(words), "{error}");
    assert!(run("route - --stay probe", 16).2.contains("--keep"));
}
