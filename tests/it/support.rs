//! Helpers that several test files share.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use batsat::{BasicSolver, SolverInterface, lbool};
use lmroute::{
    ArcId, Fault, FaultState, Graph, Instance, Length, Mesh, Net, Netlist, Options, Pin, Problem,
    RoutedNet, Router, Sink, Solution, Status, verify,
};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn example(name: &str) -> Instance {
    lmroute::read_problems(in_repository(&format!("examples/{name}.toml"))).unwrap()[0]
        .instance()
        .unwrap()
}

/// The problem in `tests/data/unequal/NAME.json`.
pub fn unequal(name: &str) -> Instance {
    let path = in_repository(&format!("tests/data/unequal/{name}.json"));
    lmroute::read_problems(path).unwrap()[0].instance().unwrap()
}

pub fn instance(toml: &str) -> Instance {
    Instance::new(Problem::from_toml(toml).unwrap()).unwrap()
}

/// Options for `strategy` with a limit on pushes but none on time, so that a slow machine changes
/// no result.
pub fn options(strategy: &str) -> Options {
    let mut options = Options::new(strategy.parse().unwrap());
    options.limits.time = None;
    options.limits.pushes = 20_000_000;
    options
}

pub fn route(instance: &Instance, strategy: &str) -> Solution {
    Router::new(options(strategy)).route(instance)
}

pub fn without_time(mut solution: Solution) -> Solution {
    solution.stats.seconds = 0.0;
    solution
}

/// Asserts that `solution` has a partial routing, and that it is a legal routing of the problem
/// without the missing nets.
pub fn check_partial(instance: &Instance, solution: &Solution) {
    let partial = solution
        .partial
        .clone()
        .unwrap_or_else(|| panic!("{solution:?}"));
    let mut problem = instance.problem().clone();
    assert_eq!(
        partial.nets.len() + partial.missing.len(),
        problem.nets.len()
    );
    problem.nets.retain(|net| {
        partial
            .missing
            .iter()
            .all(|missing| missing.name != net.name)
    });
    let mut whole = solution.clone();
    whole.status = Status::Routed;
    whole.wire_length = Some(partial.wire_length);
    whole.nets = partial.nets;
    verify(&Instance::new(problem).unwrap(), &whole).unwrap();
    assert!(
        !partial.missing.is_empty() && solution.failure.is_none(),
        "{solution:?}"
    );
}

pub fn is_satisfiable(dimacs: &str) -> bool {
    let mut solver = BasicSolver::default();
    batsat::dimacs::parse(&mut dimacs.as_bytes(), &mut solver, true, false).unwrap();
    solver.solve_limited(&[]) == lbool::TRUE
}

/// A random number from 0 up to, but not including, `bound`.
pub fn below(rng: &mut ChaCha8Rng, bound: usize) -> usize {
    rng.next_u32() as usize % bound
}

/// The number of couplers that `nets` pass twice. `graph` must have no faults.
pub fn shared_couplers(graph: &Graph, nets: &[RoutedNet]) -> u64 {
    let paths = nets.iter().flat_map(|net| &net.paths);
    let paths = paths.map(|path| Vec::from_iter(path.iter().map(|&it| graph.arc(it).unwrap())));
    shared_among(graph, &Vec::from_iter(paths))
}

/// The number of couplers that `paths` pass twice. `graph` must have no faults.
pub fn shared_among(graph: &Graph, paths: &[Vec<ArcId>]) -> u64 {
    let entries: BTreeSet<_> = paths.iter().flat_map(|it| &it[..it.len() - 1]).collect();
    // The two passes through a coupler enter at the same end, and so have the same exits. Or they
    // enter at opposite ends, and each could leave by the way that the other came.
    let meet = |one: ArcId, other: ArcId| {
        let exits = graph.successors(one);
        exits.contains(&other.opposite()) || exits.contains(&graph.successors(other)[0])
    };
    let is_second = |&&&arc: &&&ArcId| entries.range::<&ArcId, _>(..&arc).any(|&&it| meet(it, arc));
    entries.iter().filter(is_second).count() as u64
}

/// A net with one sink.
pub fn line(graph: &Graph, name: &str, source: ArcId, sink: ArcId, length: Option<Length>) -> Net {
    Net::new(
        name,
        Pin::Arc(graph.name(source)),
        vec![Sink::new(Pin::Arc(graph.name(sink)), length)],
    )
}

/// A chip whose couplers are wired at random, some of them to themselves. It has a few ports, and
/// one blind terminal that leads nowhere.
pub fn random_chip(couplers: usize, rng: &mut ChaCha8Rng) -> Mesh {
    let of =
        |coupler| ["in0", "in1", "out0", "out1"].map(|terminal| format!("c{coupler},{terminal}"));
    let mut terminals: Vec<_> = (0..couplers).flat_map(of).collect();
    (1..terminals.len()).for_each(|last| terminals.swap(last, below(rng, last + 1)));
    let (open, joined) =
        terminals.split_at(2 * (2 + below(rng, couplers.div_ceil(2))).min(2 * couplers));
    let names: Vec<_> = (1..open.len()).map(|number| format!("p{number}")).collect();
    let ports = names
        .iter()
        .zip(open)
        .map(|(name, terminal)| (&name[..], &terminal[..]));
    Mesh::netlist(
        Netlist::new(
            joined.chunks(2).map(|pair| (&pair[0][..], &pair[1][..])),
            ports,
        )
        .unwrap(),
    )
}

/// Returns `mesh` as a netlist in which a waveguide joins each of the `pairs` of ports.
pub fn with_loop_backs(mesh: &Mesh, pairs: &[(u32, u32)]) -> Mesh {
    let mut chip: serde_json::Value =
        serde_json::from_str(&lmroute::chip::mesh_netlist(&Graph::new(mesh).unwrap())).unwrap();
    for &(one, other) in pairs {
        let [one, other] = [one, other].map(|port| {
            chip["ports"]
                .as_object_mut()
                .unwrap()
                .remove(&format!("P{port}"))
                .unwrap()
        });
        chip["connections"][one.as_str().unwrap()] = other;
    }
    Problem::from_json(&serde_json::json!({"mesh": chip, "nets": []}).to_string())
        .unwrap()
        .mesh
}

/// A problem without nets, on `mesh` with `count` random faults.
pub fn damaged(mesh: &Mesh, count: usize, rng: &mut ChaCha8Rng) -> Problem {
    let mut couplers: Vec<_> = Graph::new(mesh).unwrap().couplers().collect();
    let mut problem = Problem::new(mesh.clone(), Vec::new());
    for _ in 0..count {
        let coupler = couplers.swap_remove(below(rng, couplers.len()));
        problem.faults.push(Fault::new(
            coupler,
            [FaultState::Bar, FaultState::Cross, FaultState::Dead][below(rng, 3)],
        ));
    }
    problem
}

/// Counts by brute force the legal paths from `source` to each arc, at each length up to `longest`.
pub fn count_paths(graph: &Graph, source: ArcId, longest: u32) -> BTreeMap<(ArcId, u32), u64> {
    fn visit(
        graph: &Graph,
        arc: ArcId,
        (before, longest): (u32, u32),
        used: &mut [bool],
        counts: &mut [Vec<u64>],
    ) {
        let length = before + graph.length(arc);
        if length <= longest && !std::mem::replace(&mut used[arc.waveguide()], true) {
            counts[arc.index()][length as usize] += 1;
            graph
                .successors(arc)
                .iter()
                .for_each(|&next| visit(graph, next, (length, longest), used, counts));
            used[arc.waveguide()] = false;
        }
    }
    let mut counts = vec![vec![0; longest as usize + 1]; graph.arc_count()];
    visit(
        graph,
        source,
        (0, longest),
        &mut vec![false; graph.arc_count() / 2],
        &mut counts,
    );
    let entries = graph.arcs().zip(counts).flat_map(|(arc, counts)| {
        (0..)
            .zip(counts)
            .map(move |(length, count)| ((arc, length), count))
    });
    entries.filter(|&(_, count)| count > 0).collect()
}

/// Runs the binary in `folder`, and returns its exit status, standard output and standard error.
pub fn lmroute(folder: &Path, args: &str, input: impl Into<Vec<u8>>) -> (i32, String, String) {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_lmroute"));
    let output = command
        .current_dir(folder)
        .args(args.split_whitespace())
        .write_stdin(input)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

/// Runs `script` in a shell in which `lmroute` is the program under test. If a signal ends the
/// program, the exit status is over 128.
#[cfg(target_os = "linux")]
pub fn shell(folder: &Path, script: &str) -> (i32, String, String) {
    let script = format!("lmroute() {{ \"$0\" \"$@\"; }}; {script}; exit $?");
    let output = assert_cmd::Command::new("sh")
        .current_dir(folder)
        .args(["-c", &script, env!("CARGO_BIN_EXE_lmroute")])
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

/// Runs git in `folder`, and returns what it prints.
#[cfg(unix)]
pub fn git(folder: &Path, arguments: &[&str]) -> String {
    let mut git = std::process::Command::new("git");
    for setting in [
        "user.name=a",
        "user.email=a@example.invalid",
        "commit.gpgsign=false",
    ] {
        git.args(["-c", setting]);
    }
    let output = git.args(arguments).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// The `PATH`, with the folder of the running Cargo in front. Each call of `cargo` or `rustc` is
/// then spared the time that rustup takes to find the toolchain.
#[cfg(unix)]
pub fn path_with_toolchain() -> String {
    let toolchain = Path::new(env!("CARGO")).parent().unwrap();
    format!("{}:{}", toolchain.display(), std::env::var("PATH").unwrap())
}

/// Returns `text` in the encodings and with the line ends that editors on other systems use.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{windows}");
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
        text.replace('\n', "\r").into(),
        format!("\n\n{}", text.replace('\n', "\n\n")).into(),
    ]
}

/// Writes an executable script.
///
/// A child process does the writing. If this process did, a child that another test forks could
/// inherit the open file, and the system would then refuse to run the script.
#[cfg(unix)]
pub fn executable(path: &Path, script: &str) {
    let mut shell = assert_cmd::Command::new("sh");
    shell
        .args(["-c", "cat > \"$0\" && chmod +x \"$0\""])
        .arg(path)
        .write_stdin(script)
        .assert()
        .success();
}

/// Runs `lmroute profile`, and returns what it prints. A short profile can miss a function by
/// chance, so the run is repeated for longer and longer until `is_complete` accepts the output.
#[cfg(can_sample)]
pub fn profile_until(
    folder: &Path,
    arguments: &str,
    input: &str,
    is_complete: impl Fn(&str) -> bool,
) -> String {
    let mut printed = String::new();
    for seconds in [0.3, 1.0, 3.0, 10.0] {
        let arguments = format!("profile {arguments} --seconds {seconds}");
        let (status, out, errors) = lmroute(folder, &arguments, input);
        assert_eq!(status, 0, "{arguments}: {errors}");
        if is_complete(&out) {
            return out;
        }
        printed = out;
    }
    panic!("even a long profile of {arguments} lacks what it should show:\n{printed}");
}
