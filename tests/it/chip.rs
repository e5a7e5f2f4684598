//! What is exported from a routing: settings, netlists and pictures.

use std::collections::{HashMap, HashSet};

use lmroute::{CouplerState, Instance, chip};
use serde_json::Value;

use crate::problems::{generated, suite};
use crate::support::{example, in_repository, instance, route};

/// Follows the power that enters `port` through a SAX netlist, ignoring phases. Returns, for each
/// port that is reached, its power and the number of couplers that the first light passed.
fn light_up(netlist: &str, port: &str) -> HashMap<String, (f64, u32)> {
    let netlist: Value = serde_json::from_str(netlist).unwrap();
    let pairs = |key: &str| {
        netlist[key]
            .as_object()
            .unwrap()
            .iter()
            .map(|(a, b)| (a.clone(), b.as_str().unwrap().to_owned()))
    };
    let joined: HashMap<_, _> = pairs("connections")
        .flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)])
        .collect();
    let ports: HashMap<_, _> = pairs("ports")
        .map(|(name, terminal)| (terminal, name))
        .collect();
    let mut open = std::collections::VecDeque::from([(
        netlist["ports"][port].as_str().unwrap().to_owned(),
        1.0,
        1,
    )]);
    let mut arrived = HashMap::new();
    while let Some((terminal, power, passes)) = open.pop_front() {
        let (coupler, entry) = terminal.split_once(',').unwrap();
        let settings = &netlist["instances"][coupler]["settings"];
        let coupling = settings["coupling"].as_f64().unwrap();
        let left = 10f64.powf(-settings["loss_db"].as_f64().unwrap_or(0.0) / 10.0);
        for arm in ['0', '1'] {
            let exit = format!(
                "{coupler},{}{arm}",
                if entry.starts_with("in") { "out" } else { "in" }
            );
            let power = power
                * left
                * if entry.ends_with(arm) {
                    1.0 - coupling
                } else {
                    coupling
                };
            match (ports.get(&exit), joined.get(&exit)) {
                _ if power < 1e-9 => {}
                (Some(port), _) => arrived.entry(port.clone()).or_insert((0.0, passes)).0 += power,
                (_, Some(next)) => open.push_back((next.clone(), power, passes + 1)),
                _ => {}
            }
        }
    }
    arrived
}

#[test]
fn a_beamformers_settings_give_equal_power_at_the_reported_delays() {
    let instance = example("beamformer");
    let solution = route(&instance, "meander");
    let arrived = light_up(&chip::sax_netlist(&instance, &solution).unwrap(), "P0");
    assert_eq!(
        (
            arrived.len(),
            solution
                .couplers
                .iter()
                .filter(|it| it.state == CouplerState::Partial)
                .count()
        ),
        (6, 5)
    );
    for (sink, arrival) in instance.problem().nets[0]
        .sinks
        .iter()
        .zip(&solution.arrivals)
    {
        let (power, passes) = arrived[&sink.pin.to_string()];
        let length = sink.length.unwrap().least;
        assert!(
            (power / solution.arrivals[0].power - 1.0).abs() < 1e-9
                && (power / arrival.power - 1.0).abs() < 1e-9
        );
        assert_eq!(
            (passes, arrival.passes, arrival.delay_ps),
            (length + 1, passes, Some(11.25 * f64::from(passes)))
        );
        assert!((arrival.loss_db.unwrap() - 0.1 * f64::from(passes)).abs() < 1e-9);
    }
}

#[test]
fn light_reaches_only_the_ports_of_its_own_device() {
    let hand_wired = generated("mzi", "", 1).remove(0);
    let port = |pin| {
        let lmroute::Pin::Arc(arc) = pin else {
            unreachable!()
        };
        format!(
            "P{}",
            hand_wired
                .graph()
                .port_number(hand_wired.graph().arc(arc).unwrap())
                .unwrap()
        )
    };
    let input = port(hand_wired.problem().nets[2].source);
    let output = port(hand_wired.problem().nets[3].sinks[0].pin);
    for (instance, input, outputs) in [
        (example("circuit"), "P1", vec!["P10"]),
        (example("ring"), "P0", vec!["P22", "P8"]),
        (hand_wired.clone(), &input, vec![&output]),
    ] {
        let netlist = chip::sax_netlist(&instance, &route(&instance, "meander")).unwrap();
        let mut reached: Vec<_> = light_up(&netlist, input).into_keys().collect();
        reached.sort();
        assert_eq!(reached, outputs);
    }
}

#[test]
fn names_stay_text_in_pictures_and_csv() {
    let mut problem = example("damaged-chip").problem().clone();
    problem.name = "=SUM(A1),\"x\"".into();
    problem.nets[0].name = "</text><script>@&\u{1}".into();
    let instance = Instance::new(problem).unwrap();
    let solution = route(&instance, "meander");
    let svg = chip::draw_routing(&instance, &solution);
    let picture = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> = picture
        .descendants()
        .filter_map(|node| node.text())
        .collect();
    for wanted in [
        "</text><script>@& : length 46",
        "dead",
        "stuck in bar",
        "stuck in cross",
        "P19",
    ] {
        assert!(texts.contains(&wanted), "{wanted}");
    }
    assert_eq!(
        picture
            .descendants()
            .filter(|node| node.has_tag_name("use"))
            .count(),
        instance.graph().couplers().count() + 6
    );
    let csv = chip::settings_csv([&solution]);
    assert!(
        csv.starts_with("problem,coupler,state,ratio\n\"'=SUM(A1),\"\"x\"\"\",")
            && csv.lines().count() == 1 + solution.couplers.len()
    );
}

#[test]
fn pictures_name_splitters_drains_branches_and_conflicts() {
    let texts = |instance: &Instance| {
        let svg = chip::draw_routing(instance, &route(instance, "meander"));
        let picture = roxmltree::Document::parse(&svg).unwrap();
        picture
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .filter_map(|node| node.text())
            .collect::<Vec<_>>()
            .join("|")
    };
    let far_out = instance(
        "mesh = { shape = 'hexagon', radius = 20 }\ndevices = [{ type = 'ring', name = 'r', length = 6 }]",
    );
    for (instance, wanted) in [
        (
            example("schematic"),
            &["|S2 50%|", "|join at 1,0,0|", "|drain of spare light|"][..],
        ),
        (
            example("beamformer"),
            &["|1.6|", "|beam to P24: length 26|"],
        ),
        (
            suite("requests").remove(0).0,
            &["|n2: length 14|", "|P20|", "cannot go together|"],
        ),
        (far_out, &[" (detail)|"]),
    ] {
        let texts = texts(&instance);
        assert!(
            wanted.iter().all(|wanted| texts.contains(wanted)),
            "{texts}"
        );
    }
}

#[test]
fn a_mesh_picture_labels_every_cell_coupler_and_port() {
    for lattice in ["hexagonal", "square", "triangular"] {
        let graph =
            lmroute::Graph::new(&lmroute::Mesh::with_radius(lattice.parse().unwrap(), 1)).unwrap();
        let svg = chip::draw_mesh(&graph);
        let picture = roxmltree::Document::parse(&svg).unwrap();
        let texts: Vec<_> = picture
            .descendants()
            .filter_map(|node| node.text())
            .collect();
        let cells = graph.cells().iter().map(|(q, r)| format!("{q},{r}"));
        let ports = (0..graph.ports().len()).map(|number| format!("P{number}"));
        assert!(
            cells
                .chain(ports)
                .chain(graph.couplers().map(|it| it.to_string()))
                .all(|label| texts.contains(&label.as_str()))
        );
    }
}

#[test]
fn a_large_netlist_without_positions_is_spread_out() {
    let mut netlist: Value = serde_json::from_str(&chip::mesh_netlist(
        &lmroute::Graph::new(&lmroute::Mesh::hexagon(25)).unwrap(),
    ))
    .unwrap();
    netlist.as_object_mut().unwrap().remove("placements");
    let problem =
        lmroute::Problem::from_json(&serde_json::json!({"mesh": netlist, "nets": []}).to_string())
            .unwrap();
    let graph = lmroute::Graph::new(&problem.mesh).unwrap();
    let svg = chip::draw_mesh(&graph);
    let square = |after: &str| {
        let numbers = after.split([' ', ',', ')']).take(2);
        Vec::from_iter(numbers.map(|number| (number.parse::<f64>().unwrap() / 10.0).floor() as i64))
    };
    let squares: HashSet<_> = svg
        .split("\"#idle\" transform=\"translate(")
        .skip(1)
        .map(square)
        .collect();
    assert!(
        squares.len() * 10 > graph.couplers().count() * 9,
        "{}",
        squares.len()
    );
}

/// The output file is a named pipe, so the command blocks on it until the test reads it.
#[cfg(unix)]
#[test]
fn the_answer_is_printed_before_any_file_is_written() {
    use std::io::Read;
    use std::process::{Command, Stdio};

    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert_cmd::Command::new("mkfifo")
        .arg(&pipe)
        .assert()
        .success();
    std::fs::copy(
        in_repository("examples/detour.toml"),
        folder.path().join("p.toml"),
    )
    .unwrap();
    std::fs::write(folder.path().join("s.json"), "{}").unwrap();
    for arguments in [
        "route p.toml --svg",
        "route p.toml --json --search-svg",
        "route p.toml --sax",
        "route p.toml --dimacs",
        "mesh --svg",
        "mesh --ports --netlist",
        "trace p.toml s.json --idle bar --svg",
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lmroute"));
        command
            .current_dir(&folder)
            .args(arguments.split(' '))
            .arg(&pipe)
            .stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdout = child.stdout.take().unwrap();
        let (sender, first_byte) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            _ = sender.send(stdout.read_exact(&mut [0]).is_ok());
            std::io::copy(&mut stdout, &mut std::io::sink())
        });
        let printed = first_byte.recv_timeout(std::time::Duration::from_secs(60));
        assert_eq!(
            printed.map_err(|_| child.kill().is_ok()),
            Ok(true),
            "{arguments}"
        );
        assert!(
            !std::fs::read(&pipe).unwrap().is_empty() && child.wait().unwrap().success(),
            "{arguments}"
        );
    }
}
