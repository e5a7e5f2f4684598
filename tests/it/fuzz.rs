//! Damaged files are read or refused, and never crash a reader.

use std::path::Path;
use std::{fs, panic};

use lmroute::study::Study;
use lmroute::{
    Error, Netlist, Pin, Problem, read_losses, read_problems, read_solutions, read_states,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::scale::seed_count;
use crate::support::{below, instance, route};

/// Pieces of text that mean something in one of the file formats, separated by `|`.
const TOKENS: &str = "\"|'|,|;|\t|\n|\r|\n\n| |:|: |=|.|-|- |[|]|{|}|[[|#|&a |*a|&b |*b|<<: |!!str |!x |? |---\n|>\n|%|±|é|\
    \u{feff}|\u{a0}|\u{2028}|\0|\\|\\u|0|1|-1|0,5|1e999|99999999999999999999|NaN|.nan|null|true|2026-01-02|any|loss|\
    coupler|dB|d.in|d.out|\"\"";

const TOML: &str = r#"name = "p"
mesh = { shape = "hexagon", radius = 1 }
faults = [{ coupler = "1,-1,0", state = "dead" }]
coupler_pass = { delay_ps = 11.25, loss_db = 0.5 }
losses = { "0,0,0" = 0.4 }
tags = { measured = 2026-01-02 }
devices = [{ type = "lattice-filter", name = "d", stages = 2, difference = [2, 4], ratios = 0.5 },
           { type = "ring", name = "r", input = "d", fsr_ghz = 14.8, tolerance = "2%" }]
[[nets]]
name = "n"
source = "r.out"
sinks = [{ pin = "P3", length = [1, 9] }]
"#;
const YAML: &str = "mesh:
  instances:
    a: &a {component: coupler, settings: {coupling: 0.5}}
    b: {<<: *a, settings: &b {coupling: 0.1}}
  connections: {'a,out0': 'b,in0'}
  ports:
    w: a,in0
    e: b,out0
losses: {a: 0.45, b: 1}
tags: {<<: [*b], run: 3}
nets:
  - {name: n, source: w, sinks: [{pin: e}]}
";
const CHIP: &str = r#"{"instances": {"a": "mzi", "b": {"component": "mzi"}}, "nets": [{"p1": "a,o4", "p2": "b,o1"}],
 "ports": {"w": "a,o1", "e": "b,o4"}, "placements": {"a": {"x": 0, "y": 1.5}, "b": {"x": 1, "mirror": true}}}"#;
const STUDY: &str = "seeds = [0, 1]\nstrategies = ['h-lm', { name = 'meander', effort = 0 }]\nlimits = { pushes = 100 }
[[benchmarks]]\nfamily = 'ottd'\ncount = 2\nlength = [8, 10]";
const TWO_COUPLERS: &str = "nets = []\nmesh = { connections = { 'a,out0' = 'b,in0' }, ports = { w = 'a,in0', e = 'b,out0' } }";

/// The number of damaged files that each test tries.
fn cases() -> usize {
    seed_count(1500)
}

fn damaged(text: &str, rng: &mut ChaCha8Rng) -> Vec<u8> {
    let tokens: Vec<_> = TOKENS.split('|').collect();
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..=below(rng, 3) {
        let start = below(rng, bytes.len() + 1);
        let end = bytes.len().min(start + 1 + below(rng, 8));
        let token = tokens[below(rng, tokens.len())].bytes();
        match below(rng, 12) {
            0 => bytes.truncate(start),
            1 => bytes.insert(start, below(rng, 256) as u8),
            2 | 3 => _ = bytes.drain(start..end),
            4 | 5 => {
                let copy = bytes[start..bytes.len().min(start + below(rng, 60))].to_vec();
                let place = below(rng, bytes.len() + 1);
                bytes.splice(place..place, copy);
            }
            6 | 7 => _ = bytes.splice(start..end, token),
            _ => _ = bytes.splice(start..start, token),
        }
    }
    bytes
}

/// Gives `read` damaged copies of the `samples`, which are pairs of a file's name and its text.
/// Each error must be short and name the file, and some copies must still be accepted.
fn fuzz(samples: &[(&str, &str)], read: impl Fn(&Path) -> Result<(), Error>) {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(16);
    let mut accepted = 0;
    for (name, text) in samples {
        fs::write(folder.path().join(name), text).unwrap();
        read(&folder.path().join(name)).unwrap();
    }
    for (name, text) in samples.iter().cycle().take(cases()) {
        let path = folder.path().join(name);
        let bytes = damaged(text, &mut rng);
        fs::write(&path, &bytes).unwrap();
        match panic::catch_unwind(panic::AssertUnwindSafe(|| read(&path))) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) => {
                let message = error.to_string();
                let is_clear = message.contains(name) && message.len() < 700;
                assert!(is_clear, "{message}\nfor {}", bytes.escape_ascii());
            }
            Err(_) => panic!("{name}: {}", bytes.escape_ascii()),
        }
    }
    assert!(accepted >= cases() / 100, "{accepted}");
}

#[test]
fn problems_in_every_format() {
    let json = Problem::from_toml(TOML).unwrap().to_json();
    let lines = format!("{json}\n{json}\n");
    fuzz(
        &[
            ("p.toml", TOML),
            ("p.yml", YAML),
            ("p.json", &json),
            ("p.jsonl", &lines),
        ],
        |path| {
            for entry in read_problems(path)? {
                // A damaged radius may be valid, and large.
                if entry.problem.as_ref().is_ok_and(|it| {
                    matches!(it.mesh.shape, lmroute::Shape::Hexagon { radius: 20.. })
                }) {
                    continue;
                }
                let problem = entry.instance()?.problem().clone();
                assert_eq!(
                    Problem::from_json(&problem.to_json()).unwrap().to_json(),
                    problem.to_json()
                );
            }
            Ok(())
        },
    );
}

#[test]
fn chips_solutions_and_studies() {
    let problem = TWO_COUPLERS.replace(
        "[]",
        "[{ name = 'n', source = 'w', sinks = [{ pin = 'e' }] }]",
    );
    let solution = route(&instance(&problem), "meander").to_json();
    let samples = [
        ("chip.json", CHIP),
        ("chip.yml", CHIP),
        ("solution.json", &solution),
        ("study.toml", STUDY),
    ];
    fuzz(&samples, |path| {
        match path.file_stem().unwrap().to_str().unwrap() {
            "chip" => Netlist::read(path).map(drop),
            "study" => Study::load(path, &[]).map(drop),
            _ => read_solutions(path)?
                .into_iter()
                .try_for_each(|solution| solution.map(drop)),
        }
    });
}

#[test]
fn tables_of_losses() {
    let samples = [
        (
            "plain.csv",
            "coupler,loss_db,note\na,0.4,\"two\nlines\"\nb,1.5,7\nc,NaN,\n",
        ),
        (
            "sheet.csv",
            "Chip 7\r\n;;\r\nTBU;\"Mean loss\n(dB)\";± loss\r\n0,0,1;0,45 dB;0,1\r\n-1,0,3;1,5;0,1\r\n",
        ),
        ("index.csv", ",transmission_db\na,-0.25\nb,-0.5\n"),
    ];
    fuzz(&samples, |path| {
        let losses = read_losses(path)?;
        assert!(
            !losses.is_empty()
                && losses
                    .iter()
                    .all(|it| it.loss_db.is_finite() && it.loss_db >= 0.0)
        );
        Ok(())
    });
}

#[test]
fn settings_in_every_format() {
    let chip = instance(TWO_COUPLERS);
    let samples = [
        (
            "full.csv",
            "problem,coupler,state,ratio\np,a,partial,0.2\np,b,bar,0\nq,a,cross,1\n",
        ),
        ("sheet.csv", "Settings\nPUC;Ratio (%)\na;20,5\nb;100\n"),
        ("series.csv", ",0\na,0.2\nb,cross\n"),
        (
            "list.json",
            r#"[{"coupler": "a", "ratio": 0.2}, {"coupler": "b", "state": "bar"}]"#,
        ),
        ("table.yml", "{a: [partial, 0.2], b: bar}"),
    ];
    fuzz(&samples, |path| {
        read_states(path)?
            .iter()
            .try_for_each(|state| lmroute::chip::trace(&chip, state, Pin::named("w")).map(drop))
    });
}

/// A column of notes may hold stray quotes and commas. The table must then be read correctly or
/// refused, and never give a coupler a wrong loss.
#[test]
fn notes_never_change_a_loss() {
    const NOTES: [&str; 10] = [
        "",
        "fine",
        "\"",
        "\"open",
        "shut\"",
        "5\" wafer",
        "\"both\"",
        "7",
        "\"a, b\"",
        "\"\"",
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.csv");
    let mut rng = ChaCha8Rng::seed_from_u64(17);
    for _ in 0..cases() {
        let separator = [",", ";", "\t"][below(&mut rng, 3)];
        let point = [".", ","][below(&mut rng, 2)];
        let order = [[0, 1, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0]][below(&mut rng, 4)];
        let row = |cells: [&str; 3]| order.map(|place| cells[place]).join(separator) + "\n";
        let mut table = row(["coupler", "loss_db", "note"]);
        for (coupler, loss) in [("a", "0.25"), ("b", "1.5"), ("c", "0.75")] {
            table += &row([
                coupler,
                &loss.replace('.', point),
                NOTES[below(&mut rng, NOTES.len())],
            ]);
        }
        fs::write(&path, &table).unwrap();
        if let Ok(losses) = read_losses(&path) {
            let read = Vec::from_iter(
                losses
                    .iter()
                    .map(|it| format!("{} {}", it.coupler, it.loss_db)),
            );
            assert_eq!(read, ["a 0.25", "b 1.5", "c 0.75"], "{table}");
        }
    }
}
