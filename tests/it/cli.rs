//! The commands, as a user runs them.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{count_paths, in_repository, lmroute};

fn ring(length: u32) -> String {
    format!(
        r#"{{"mesh":{{"shape":"hexagon","radius":1}},"nets":[{{"name":"n","source":"0,0,0,ccw","sinks":[{{"pin":"0,0,5,ccw","length":{length}}}]}}]}}"#
    )
}

#[test]
fn route_prints_a_line_for_each_problem_and_exits_by_the_worst() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str, lines: &[&str]| {
        let (status, out, error) = lmroute(
            folder.path(),
            &format!("route - --json {args}"),
            lines.join("\n"),
        );
        let statuses = out.lines().map(|line| {
            serde_json::from_str::<Value>(line).unwrap()["status"]
                .as_str()
                .unwrap()
                .to_owned()
        });
        (status, statuses.collect::<Vec<_>>().join(" "), error)
    };
    assert_eq!(run("", &[&ring(10)]), (0, "routed".into(), String::new()));
    assert_eq!(
        run("--strategy H-LM", &[&ring(8), &ring(10)]),
        (1, "infeasible routed".into(), String::new())
    );
    assert_eq!(
        run("--max-pushes 2", &[&ring(10)]),
        (1, "unknown".into(), String::new())
    );
    let (status, statuses, error) = run("", &["{", &ring(10)]);
    assert!(
        (status, statuses.as_str()) == (2, "invalid routed") && error.contains("standard input:1:"),
        "{error}"
    );
    for args in [
        "--strategy hlm",
        "--time-limit=-1",
        "--time-limit nan",
        "--loss-db inf",
    ] {
        assert_eq!(run(args, &[&ring(10)]).0, 2, "{args}");
    }
}

#[test]
fn the_summary_and_lengths_help_with_an_impossible_length() {
    let folder = tempfile::tempdir().unwrap();
    let (_, summary, _) = lmroute(folder.path(), "route -", ring(8));
    assert!(
        summary
            .contains("no such path after a full search\n  nearest lengths that route: 6 and 10\n"),
        "{summary}"
    );
    let (status, lengths, _) = lmroute(folder.path(), "lengths -", ring(8));
    let expected = "problem, net n: 0,0,0,ccw to 0,0,5,ccw\n  routes: 6; 10, 12, … 32; 36; 42\n  \
                    impossible: 0, 2, 4; 8; 34; 38, 40; 43 and above; every odd length\n  open: none\n";
    assert_eq!((status, lengths.as_str()), (0, expected));
    let graph = lmroute::Graph::new(&lmroute::Mesh::hexagon(1)).unwrap();
    let [source, sink] =
        ["0,0,0,ccw", "0,0,5,ccw"].map(|name| graph.arc(name.parse().unwrap()).unwrap());
    let by_brute_force = count_paths(&graph, source, 48)
        .into_keys()
        .filter(|&(arc, _)| arc == sink)
        .map(|(_, length)| length);
    assert!(by_brute_force.eq([6].into_iter().chain((10..=32).step_by(2)).chain([36, 42])));
}

#[test]
fn generated_problems_route_and_verify() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str, input: &str| lmroute(folder.path(), args, input);
    let (_, problems, _) = run("generate mzi --count 3 --seed 4 --radius 5", "");
    assert!(
        problems.lines().count() == 3
            && problems.starts_with(&run("generate mzi --count 2 --seed 4 --radius 5", "").1)
    );
    fs::write(folder.path().join("p.jsonl"), problems).unwrap();
    let (_, solutions, _) = run("route p.jsonl --json", "");
    assert_eq!(run("verify p.jsonl -", &solutions).0, 0);
    for (from, to) in [("ccw", "cw"), ("\"bar\"", "\"cross\"")] {
        let (status, verdicts, _) = run("verify p.jsonl -", &solutions.replacen(from, to, 1));
        assert_eq!(
            (status, verdicts.matches("not a legal routing").count()),
            (1, 1),
            "{verdicts}"
        );
    }
    assert_eq!(
        run("verify p.jsonl -", solutions.lines().next().unwrap()).0,
        2
    );
    assert_eq!(
        run("route -", &run("generate ottd --impossible", "").1).0,
        1
    );
}

#[test]
fn output_files_are_written_whole_and_never_over_the_input() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str| lmroute(folder.path(), args, "");
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    fs::copy(
        in_repository("examples/mzi.toml"),
        folder.path().join("mzi.toml"),
    )
    .unwrap();
    let (status, summary, _) =
        run("route mzi.toml --svg a.svg --csv a.csv --sax a.json --delay-ps 2");
    assert!(
        status == 0
            && summary
                .contains("mzi.in: P30 to coupler -1,0,0, length 5, delay 10 ps, loss 0.5 dB"),
        "{summary}"
    );
    assert!(
        read("a.svg").starts_with("<svg")
            && read("a.csv").contains(",partial,0.5")
            && read("a.json").contains("tunable_coupler")
    );
    let before = read("mzi.toml");
    for args in [
        "route mzi.toml --svg ./mzi.toml",
        "mesh mzi.toml --svg mzi.toml",
        "route mzi.toml --svg missing/a.svg",
        "route nothing.toml",
    ] {
        assert_eq!(run(args).0, 2, "{args}");
    }
    assert_eq!(
        (
            read("mzi.toml"),
            fs::read_dir(folder.path()).unwrap().count()
        ),
        (before, 4)
    );
    assert_eq!(
        lmroute(
            folder.path(),
            "route - --svg b.svg",
            [ring(6), ring(8)].join("\n")
        )
        .0,
        1
    );
    assert!(read("b-1.svg").contains("wire length 6") && read("b-2.svg").contains("infeasible"));
    assert!(
        run("mesh --rows 1 --cols 1 --lattice square --ports")
            .1
            .lines()
            .count()
            == 8
            && run("mesh mzi.toml").1.contains(">P35<")
    );
}

#[test]
fn several_jobs_print_the_same_in_the_same_order() {
    let folder = tempfile::tempdir().unwrap();
    let crowded = fs::read_to_string(in_repository("tests/data/suites/crowded.jsonl")).unwrap();
    let problems = [crowded, "{oops".into(), ring(8), ring(10)].join("\n");
    let run = |jobs: u32| {
        let (status, out, error) = lmroute(
            folder.path(),
            &format!("route - --json --csv a.csv --jobs {jobs}"),
            &*problems,
        );
        let timeless: Vec<_> = out
            .lines()
            .map(|line| line.split("\"seconds\"").next().unwrap().to_owned())
            .collect();
        (
            status,
            timeless,
            error,
            fs::read_to_string(folder.path().join("a.csv")).unwrap(),
        )
    };
    let alone = run(1);
    assert!(alone.0 == 2 && alone.1.len() == 63);
    assert_eq!(run(5), alone);
}

#[test]
fn a_numbered_output_never_replaces_an_input_or_another_output() {
    let folder = tempfile::tempdir().unwrap();
    let problems = [ring(6), ring(10)].join("\n");
    fs::write(folder.path().join("p-1.json"), &problems).unwrap();
    for args in ["--sax p.json", "--svg a.svg --csv a-2.svg", "--svg -"] {
        assert_eq!(
            lmroute(folder.path(), &format!("route p-1.json {args}"), "").0,
            2,
            "{args}"
        );
    }
    assert_eq!(lmroute(folder.path(), "mesh --svg -", "").0, 2);
    assert_eq!(
        fs::read_to_string(folder.path().join("p-1.json")).unwrap(),
        problems
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lmroute"));
    let mut child = command
        .args(["generate", "orr", "--count", "100000000"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_closed_pipe_never_turns_failure_into_success() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("bad.jsonl"),
        (ring(8) + "\n").repeat(3000),
    )
    .unwrap();
    fs::write(folder.path().join("good.json"), ring(6)).unwrap();
    fs::write(
        folder.path().join("answers.jsonl"),
        lmroute(folder.path(), "route bad.jsonl --json", "").1,
    )
    .unwrap();
    for (args, status) in [
        ("route bad.jsonl", 1),
        ("verify bad.jsonl answers.jsonl", 1),
        ("route good.json", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_lmroute"));
        let ended = command
            .current_dir(&folder)
            .args(args.split(' '))
            .stdout(writer)
            .status()
            .unwrap();
        assert_eq!(ended.code(), Some(status), "{args}");
    }
}

#[cfg(unix)]
#[test]
fn a_read_only_output_is_refused_and_a_dangling_link_is_followed() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("kept.svg"), "mine").unwrap();
    fs::set_permissions(path("kept.svg"), fs::Permissions::from_mode(0o444)).unwrap();
    symlink("target.svg", path("link.svg")).unwrap();
    assert_eq!(lmroute(folder.path(), "mesh --svg kept.svg", "").0, 2);
    assert_eq!(fs::read_to_string(path("kept.svg")).unwrap(), "mine");
    assert_eq!(
        lmroute(
            folder.path(),
            "mesh --svg link.svg --netlist target.svg",
            ""
        )
        .0,
        2
    );
    assert_eq!(lmroute(folder.path(), "mesh --svg link.svg", "").0, 0);
    assert!(path("link.svg").is_symlink() && path("target.svg").is_file());
}

#[test]
fn dotted_keys_in_nested_tables_are_bad_input() {
    let deep = format!(
        "x={}1{}",
        format!("{{{}a=", "a.".repeat(78)).repeat(78),
        "}".repeat(78)
    );
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("deep.toml"), deep).unwrap();
    let (status, _, error) = lmroute(folder.path(), "route deep.toml", "");
    assert!(
        status == 2 && error.contains("nested far deeper"),
        "{error}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_search_that_the_system_has_no_memory_for_is_unknown() {
    let hard = r#"{"mesh": {"shape": "hexagon", "radius": 12}, "nets": [{"name": "n", "source": "P0", "sinks": [{"pin": "P70", "length": 901}]}]}"#;
    let script = "ulimit -v 102400; exec \"$0\" route - --json --strategy greedy --time-limit inf";
    let mut shell = assert_cmd::Command::new("sh");
    let output = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_lmroute")])
        .write_stdin(hard)
        .output()
        .unwrap();
    assert_eq!(
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["limit"],
        "memory"
    );
}
