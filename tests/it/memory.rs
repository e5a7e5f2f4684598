//! With little memory, a command answers or refuses. It never aborts.
#![cfg(target_os = "linux")]

use std::fs;

use lmroute::chip::{Sweep, draw_spectrum, spectrum};
use lmroute::{ChipState, Instance, Mesh, Pin, Problem, read_states};
use serde_json::{Value, json};

use crate::heap;
use crate::support::{example, route, shell};

/// Runs `lmroute` with 160 MB of address space, beside a file that holds `text`.
fn starved(args: &str, (file, text): (&str, &str)) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(file), text).unwrap();
    shell(folder.path(), &format!("ulimit -v 160000; lmroute {args}"))
}

fn ring(radius: u32) -> String {
    let sink = json!({"pin": "0,0,5,ccw", "length": 6});
    let net = json!({"name": "ring", "source": "0,0,0,ccw", "sinks": [sink]});
    json!({"mesh": {"shape": "hexagon", "radius": radius}, "nets": [net]}).to_string()
}

#[test]
fn work_that_would_not_fit_is_refused() {
    let array = json!({"component": "tunable_coupler", "array": {"columns": 1700, "rows": 1700}});
    let array = json!({"instances": {"u": array}, "ports": {"a": "u<0.0>,in0"}}).to_string();
    let cells = format!("cells = [{}]", "[0,0],".repeat(200_000));
    let study = "strategies = ['meander']\n[[benchmarks]]\nfamily = 'orr'\ncount = 10000000";
    let (small, large) = (ring(1), ring(240));
    for (args, file, action) in [
        (
            "mesh a.json --ports",
            ("a.json", &array[..]),
            "build the chip",
        ),
        (
            "mesh --radius 576 --ports",
            ("unused", ""),
            "build the chip",
        ),
        (
            "mesh --radius 150 --svg o.svg",
            ("unused", ""),
            "draw or export",
        ),
        (
            "mesh --radius 150 --netlist o.json",
            ("unused", ""),
            "draw or export",
        ),
        (
            "mesh --rows 1 --cols 200000 --ports",
            ("unused", ""),
            "build the chip",
        ),
        ("route a.toml", ("a.toml", &cells), "read it"),
        (
            "spectrum a.json --points 10000000",
            ("a.json", &small),
            "hold the spectrum",
        ),
        (
            "lengths a.json",
            ("a.json", &large),
            "route on so large a chip",
        ),
        (
            "generate tight --radius 200",
            ("unused", ""),
            "build the chip",
        ),
        ("study a.toml", ("a.toml", study), "hold the runs"),
    ] {
        let (status, _, error) = starved(args, file);
        let words = format!("there is too little memory to {action}");
        assert!(
            status == 2 && error.contains(&words),
            "{args}: {status}, {error}"
        );
    }
}

#[test]
fn an_answer_is_given_though_its_exports_would_not_fit() {
    let args = "route a.json --svg o.svg --search-svg s.svg";
    let (status, output, errors) = starved(args, ("a.json", &ring(120)));
    assert!(
        status == 2 && output.contains("a: routed"),
        "{status}, {output}"
    );
    for file in ["o.svg", "s.svg"] {
        assert!(
            errors.contains(&format!("{file}: there is too little memory")),
            "{errors}"
        );
    }
}

#[test]
fn a_circuit_that_is_too_long_to_export_is_refused() {
    let long = ring(80).replace("\"length\":6", "\"length\":50000");
    let (status, output, error) = starved(
        "route a.json --sax o.json --time-limit inf",
        ("a.json", &long),
    );
    assert!(
        status == 2 && output.contains("a: routed"),
        "{status}, {output}"
    );
    assert!(
        error.contains("o.json: there is too little memory"),
        "{error}"
    );
}

#[test]
fn a_search_without_room_for_its_tables_is_unknown() {
    let (status, output, _) = starved(
        "route a.json --json --strategy h-lm",
        ("a.json", &ring(160)),
    );
    let solution: Value = serde_json::from_str(&output).unwrap();
    assert_eq!((status, &solution["limit"]), (1, &json!("memory")));
}

#[test]
fn the_equations_for_the_phase_of_a_long_path_count_towards_its_room() {
    let line = "mesh = { shape = 'hexagon', radius = 150 }
        nets = [{ name = 'a', source = 'P0', sinks = [{ pin = 'P9', length = 340000 }], phase = 1 }]";
    let (status, output, _) = starved("route a.toml --json", ("a.toml", line));
    let solution: Value = serde_json::from_str(&output).unwrap();
    assert_eq!((status, &solution["limit"]), (1, &json!("memory")));
}

#[test]
fn the_limit_on_a_search_is_lowered_to_what_the_system_gives() {
    let net =
        json!({"name": "n", "source": "P0", "sinks": [{"pin": "P120", "length": [300, 3000]}]});
    let problem = json!({"mesh": {"shape": "hexagon", "radius": 20}, "nets": [net]}).to_string();
    let args = "route a.json --dimacs o.cnf --max-memory 100000";
    let (status, _, error) = starved(args, ("a.json", &problem));
    assert!(
        status == 2 && error.contains("too large for the memory limit"),
        "{status}, {error}"
    );
}

#[test]
fn more_jobs_than_there_is_room_for_change_no_answer() {
    let problems = (ring(100) + "\n").repeat(16);
    let (status, output, errors) = starved("route a.jsonl --jobs 16", ("a.jsonl", &problems));
    assert_eq!(
        (status, output.matches(": routed").count()),
        (0, 16),
        "{errors}"
    );
}

fn sweep(points: usize) -> Sweep {
    let mut sweep = Sweep::default();
    sweep.points = points;
    sweep
}

#[test]
fn a_spectrum_from_all_ports_takes_the_memory_of_one() {
    let chip = Instance::new(Problem::new(Mesh::hexagon(2), Vec::new())).unwrap();
    let couplers = chip.graph().couplers();
    let rows: String = couplers.map(|it| format!("\"{it}\",0.5\n")).collect();
    let table = tempfile::NamedTempFile::new().unwrap();
    fs::write(&table, format!("coupler,ratio\n{rows}")).unwrap();
    let state = &read_states(&table).unwrap()[0];
    let ports: Vec<_> = (0..36).map(Pin::Port).collect();
    let peak = |sources: &[Pin]| {
        heap::usage(|| drop(spectrum(&chip, state, sources, sweep(1)).unwrap())).peak_bytes
    };
    let (one, all) = (peak(&ports[..1]), peak(&ports));
    assert!(all < 3 * one, "{all} bytes for all, and {one} for one");
}

#[test]
fn the_chart_of_a_fine_spectrum_keeps_its_extremes_in_few_points() {
    let chip = example("layout");
    let state = ChipState::from(&route(&chip, "meander"));
    let mut fine = spectrum(&chip, &state, &[], sweep(3)).unwrap();
    fine.detuning = (0..100_000).map(f64::from).collect();
    fine.curves.truncate(1);
    fine.curves[0].power = vec![1.0; 100_000];
    fine.curves[0].power[54_321] = 0.01;
    let chart = draw_spectrum(&fine);
    let chart = roxmltree::Document::parse(&chart).unwrap();
    let points = chart.descendants().find_map(|it| it.attribute("points"));
    let points: Vec<_> = points.unwrap().split(' ').collect();
    let heights = points.iter().map(|it| it.split_once(',').unwrap().1);
    assert!(points.len() < 20_000);
    assert_eq!(std::collections::BTreeSet::from_iter(heights).len(), 2);
}
