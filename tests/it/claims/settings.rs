//! Adding to a chip that is known only by its settings must cut no light that may be in use.

use std::fs;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use lmroute::{Instance, Router, Solution, Status};
use serde_json::{Value, json};

use super::{checked, meander, on_random_cases, settings_alone};
use crate::support::{below, instance, lmroute, route};

fn keeping_settings(instance: &Instance, old: &Solution, may_move: bool) -> Solution {
    let mut options = meander(0, 20_000_000);
    options.may_move = may_move;
    Router::new(options)
        .route_keeping(instance, &settings_alone(old))
        .unwrap()
}

/// Whether the MZI of `old` still delivers the same light once the changes of `new` are applied,
/// and the new `net` uses none of the MZI's waveguides.
fn is_undisturbed(instance: &Instance, old: &Solution, new: &Solution, net: &str) -> bool {
    let graph = instance.graph();
    let waveguides = |solution: &Solution, is_wanted: &dyn Fn(&str) -> bool| -> Vec<_> {
        let nets = solution.nets.iter().filter(|it| is_wanted(&it.name));
        nets.flat_map(|it| it.paths.concat())
            .map(|arc| graph.arc(arc).unwrap().waveguide())
            .collect()
    };
    let in_use = waveguides(old, &|_| true);
    let mut settings: Vec<_> = old
        .couplers
        .iter()
        .map(|it| (it.coupler, it.ratio))
        .collect();
    for change in &new.changes.as_ref().unwrap().couplers {
        settings.retain(|(coupler, _)| *coupler != change.coupler);
        settings.push((change.coupler, change.ratio));
    }
    let input = lmroute::Pin::Arc(old.nets[0].paths[0][0]);
    let light = |state| lmroute::chip::trace(instance, &state, input).unwrap().ends;
    let output = old.ports.iter().find(|port| port.net == "m.out").unwrap();
    let at_output =
        |ends: Vec<lmroute::chip::TraceEnd>| ends.into_iter().find(|end| end.at == output.port);
    let before = at_output(light(settings_alone(old)));
    before.is_some()
        && before == at_output(light(lmroute::ChipState::from_ratios(settings)))
        && !waveguides(new, &|name| name == net)
            .iter()
            .any(|waveguide| in_use.contains(waveguide))
}

#[test]
fn an_addition_never_cuts_a_running_mzi() {
    let routed = AtomicU32::new(0);
    let tried = AtomicU32::new(0);
    on_random_cases(300, &["nothing in use is cut"], |rng, findings| {
        let radius = 1 + below(rng, 2);
        let mut port = || Value::from(format!("P{}", below(rng, 12 * (1 + radius))));
        let mzi = json!({"type": "mzi", "name": "m", "input": port()});
        let net = json!({"name": "n", "source": port(), "sinks": [{"pin": port()}]});
        let mut problem = json!({"mesh": {"shape": "hexagon", "radius": radius}, "devices": [mzi]});
        problem["devices"][0]["difference"] = (2 * below(rng, 4)).into();
        let old = findings.route(
            &checked(&problem).unwrap(),
            meander(below(rng, 100) as u64, 20_000_000),
        );
        problem["nets"] = json!([net]);
        let Some(instance) = checked(&problem).filter(|_| old.status == Status::Routed) else {
            return;
        };
        let new = keeping_settings(&instance, &old, false);
        findings.check_legal(&instance, &new);
        tried.fetch_add(1, Relaxed);
        if let Some(changes) = &new.changes {
            let holds = changes.moved.is_empty() && is_undisturbed(&instance, &old, &new, "n");
            findings.check("nothing in use is cut", holds, || {
                format!("{problem} {} {}", old.to_json(), new.to_json())
            });
            routed.fetch_add(1, Relaxed);
        }
    });
    let [routed, tried] = [routed, tried].map(AtomicU32::into_inner);
    println!("{routed} of {tried} routed");
    assert!(5 * routed > 2 * tried);
}

const MZI: &str = "mesh = { shape = 'hexagon', radius = 2 }
                   [[devices]]\ntype = 'mzi'\nname = 'm'\ninput = 'P0'\ndifference = 4\n";

#[test]
fn a_net_that_needs_the_way_of_a_drain_or_an_output_asks_for_the_port() {
    let old = route(&instance(MZI), "meander");
    let drain = old.drains[0].path.last().unwrap();
    let net = format!("[[nets]]\nname = 'n'\nsource = 'P20'\nsinks = [{{ pin = '{drain}' }}]");
    let output = format!("output = '{}'\n", old.ports[0].port);
    let named = keeping_settings(&instance(&format!("{MZI}{output}{net}")), &old, false);
    assert!(
        named
            .warnings
            .iter()
            .all(|warning| !warning.contains("read in more ways")),
        "{named:?}"
    );
    assert!(
        named
            .reason
            .is_none_or(|reason| !reason.contains("read in more ways"))
    );
    let open = instance(&format!("{MZI}{net}"));
    let refused = keeping_settings(&open, &old, false);
    assert_eq!(refused.status, Status::Unknown);
    assert!(refused.reason.unwrap().contains("--may-move"));
    assert_eq!(keeping_settings(&open, &old, true).status, Status::Routed);
}

#[test]
fn a_tree_from_any_port_is_found_by_its_ratios() {
    let beam = instance(
        "mesh = { shape = 'hexagon', radius = 0 }\ncoupler_pass.loss_db = 0.5
         nets = [{ name = 'beam', source = 'any', sinks = [{ pin = 'P0' }, { pin = 'P4' }] }]",
    );
    let old = route(&beam, "meander");
    let new = keeping_settings(&beam, &old, false);
    assert_eq!(
        (new.nets, new.changes.unwrap().couplers),
        (old.nets, Vec::new())
    );
}

#[test]
fn a_terminal_is_not_read_as_the_pin_of_another_sink() {
    let terminal = json!({ "pin": "s.in1" });
    let named = json!({ "pin": "b,in1" });
    for sinks in [[&terminal, &named], [&named, &terminal]] {
        let tree = checked(&json!({
            "mesh": {
                "shape": "netlist",
                "instances": { "a": "tunable_coupler", "b": "tunable_coupler" },
                "connections": { "a,in0": "b,in1", "a,in1": "b,out1" },
                "ports": { "p0": "a,out0", "p1": "a,out1" },
            },
            "nets": [{ "name": "tree", "source": "a,out0", "sinks": sinks }],
            "splitters": [{ "name": "s", "ratio": 0.7 }],
            "drains": false,
        }))
        .unwrap();
        let old = route(&tree, "meander");
        let changes = keeping_settings(&tree, &old, false).changes.unwrap();
        assert_eq!(changes.kept, ["tree"]);
    }
}

#[test]
fn a_device_is_found_although_it_has_gained_a_net() {
    let old = route(&instance(&format!("{MZI}output = 'P9'")), "meander");
    let tap = "[[nets]]\nname = 'tap'\nsource = 'm.splitter.in1'\nsinks = [{ pin = 'any' }]";
    let tied = "[[nets]]\nname = 'twin'\nsource = 'P20'\nsinks = [{ pin = 'any' }]
                [[relations]]\nadd = ['twin']\nsubtract = ['m.arm2']\nlength = [0, 9]";
    for more in [tap, tied] {
        let new = keeping_settings(
            &instance(&format!("{MZI}output = 'P9'\n{more}")),
            &old,
            false,
        );
        assert!(old.nets.iter().all(|net| new.nets.contains(net)), "{new:?}");
    }
}

#[test]
fn a_new_net_whose_way_is_open_is_said_to_be_found() {
    let folder = tempfile::tempdir().unwrap();
    let line = |name: &str| {
        format!(
            "mesh = {{ shape = 'hexagon', radius = 1 }}\n[[nets]]\nname = '{name}'\nsource = 'P2'\nsinks = [{{ pin = 'P9' }}]"
        )
    };
    fs::write(
        folder.path().join("old.json"),
        lmroute(folder.path(), "route - --json --csv old.csv", line("a")).1,
    )
    .unwrap();
    let summary = |file: &str, name: &str| {
        lmroute(folder.path(), &format!("route - --keep {file}"), line(name)).1
    };
    assert!(summary("old.csv", "b").contains("  found in the settings: b\n  kept: 1 of 1 nets\n"));
    assert!(!summary("old.json", "a").contains("found in the settings"));
}
