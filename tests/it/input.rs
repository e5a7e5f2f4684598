//! Reading problem files: the variations that are accepted, and the errors for bad files.

use std::fs;

use lmroute::{Instance, Problem, Router, Solution, read_problems};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::heap;
use crate::scale::{cases, threshold};
use crate::support::{below, encodings, in_repository, instance, options, route};

const PLAIN: &str = r#"{"name": "é", "mesh": {"shape": "hexagon", "radius": 2},
 "faults": [{"coupler": "1,-1,0", "state": "dead"}],
 "nets": [{"name": "ring", "source": "0,0,0,ccw", "sinks": [{"pin": "0,0,5,ccw", "length": 14}]}]}"#;

fn read(name: &str, bytes: &[u8]) -> Vec<Result<Problem, String>> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    let entries = read_problems(folder.path().join(name)).unwrap();
    entries
        .iter()
        .map(|entry| {
            entry
                .instance()
                .map(|it| it.problem().clone())
                .map_err(|error| error.to_string())
        })
        .collect()
}

#[test]
fn encodings_line_ends_case_and_spacing_change_nothing() {
    let expected = Ok(Problem::from_json(PLAIN).unwrap());
    let casual = PLAIN
        .replace("0,0,0,ccw", " 0, 0 ,+0 , CCW ")
        .replace("14", "14.0")
        .replace("hexagon", "Hexagon")
        .replace("dead", "DEAD")
        .replace("radius", "Radius");
    let toml = "name = 'é'\nmesh = { shape = 'hexagon', radius = 2.0 }\nfaults = [{ coupler = '1, -1, 0', state = 'Dead' }]\n\
                [[nets]]\nname = 'ring'\nsource = '0,0,0,ccw'\nsinks = [{ pin = '0,0,5,ccw', length = [14, 14] }]\n";
    let lines = format!("{0}\n{0}\n", casual.replace('\n', ""));
    for (names, text, count) in [
        (["a.json", "a.txt"], &*casual, 1),
        (["a.TOML", "a"], toml, 1),
        (["a.jsonl", "a.json"], &lines, 2),
    ] {
        for (name, bytes) in names
            .into_iter()
            .flat_map(|name| encodings(text).into_iter().map(move |bytes| (name, bytes)))
        {
            assert_eq!(read(name, &bytes), vec![expected.clone(); count], "{name}");
        }
    }
}

#[test]
fn an_error_names_the_file_the_place_and_the_cure() {
    for (from, to, words) in [
        (
            "length",
            "lenght",
            "nets[0].sinks[0]: unknown key \"lenght\"; did you mean \"length\"?",
        ),
        (
            "\"length\": 14",
            "\"length\": 14, \"LENGTH\": 16",
            "the key \"length\" stands twice",
        ),
        (
            "14",
            "14.5",
            "nets[0].sinks[0].length: found 14.5; write a whole number",
        ),
        ("14", "\"1.000\"", "found \"1.000\""),
        ("14", "-2", "found -2"),
        ("14", "[16, 14]", "write the least first"),
        ("14", "[1, 2, 3]", "a range has two ends"),
        ("14}", "14,}", "a.json:3: not valid JSON at column"),
        (
            "\"radius\": 2",
            "\"radius\": 2, \"rows\": 2",
            "mesh: unknown key \"rows\"",
        ),
        (
            "\"hexagon\"",
            "\"hexagon\", \"lattice\": \"square\"",
            "use the shape \"rectangle\"",
        ),
        (
            "dead",
            "ded",
            "faults[0].state: unknown fault state \"ded\"; did you mean \"dead\"?",
        ),
        (
            "1,-1,0",
            "7,7,0",
            "faults[0].coupler: the mesh has no coupler 7,7,0",
        ),
        (
            "\"dead\"}",
            "\"dead\"}, {\"coupler\": \"2,-1,3\", \"state\": \"bar\"}",
            "both as dead and as bar",
        ),
        (
            "0,0,0,ccw",
            "0,0,6,ccw",
            "nets[0].source: \"0,0,6,ccw\" is not an arc",
        ),
        ("0,0,0,ccw", "9,9,0,ccw", "the mesh has no arc 9,9,0,ccw"),
        ("0,0,0,ccw", "P36", "use P0 to P35"),
        (
            "0,0,0,ccw",
            "3,0,3,ccw",
            "points out of the chip, so it cannot be a source; write \"3,0,3,cw\"",
        ),
        ("0,0,5,ccw", "3,0,3,cw", "points into the chip"),
        (
            "0,0,5,ccw",
            "0,0,0,cw",
            "on the same waveguide as nets[0].source",
        ),
        (
            "{\"name\": \"é\"",
            "{\"version\": 2, \"colour\": 1",
            "version 2 is newer than 1; upgrade lmroute",
        ),
    ] {
        let error = read("a.json", PLAIN.replace(from, to).as_bytes())
            .remove(0)
            .unwrap_err();
        assert!(error.contains("a.json") && error.contains(words), "{error}");
    }
}

const TWO_COUPLERS: &str =
    "mesh: {connections: {'a,out0': 'b,in0'}, ports: {w: 'a,in0', e: 'b,out0'}}
nets: [{name: n, source: w, sinks: [{pin: e}]}]\n";

#[test]
fn a_decimal_comma_is_named_in_every_format() {
    for (name, text, place) in [
        (
            "a.yml",
            format!("{TWO_COUPLERS}losses: {{a: 0,45, b: 1,5}}"),
            "a.yml:3: within { }, the comma in \"0,45\"",
        ),
        (
            "a.yml",
            format!("{TWO_COUPLERS}coupler_pass: {{loss_db: 0,05}}"),
            "a.yml:3:",
        ),
        (
            "a.yml",
            format!("{TWO_COUPLERS}tags: {{gain: -1,5}}"),
            "a.yml:3:",
        ),
        (
            "a.yml",
            format!("{TWO_COUPLERS}losses:\n  a: 0,45"),
            "losses.a: found \"0,45\"",
        ),
        ("a.toml", "losses = { a = 0,45 }".into(), "a.toml:1:"),
        ("a.toml", "[losses]\na = 0,45".into(), "a.toml:2:"),
        ("a.json", "{\"losses\": {\"a\": 0,45}}".into(), "a.json:1:"),
    ] {
        let error = read(name, text.as_bytes()).remove(0).unwrap_err();
        assert!(
            error.contains(place) && error.contains("decimal comma"),
            "{error}"
        );
    }
}

#[test]
fn a_listed_loss_that_is_null_or_nan_is_not_measured() {
    for losses in [
        "{a: 1, 5: null}",
        "{a: 1, b: .nan}",
        "[{coupler: a, loss_db: 1}, {coupler: b, loss_db: .nan}]",
    ] {
        let text = format!("{TWO_COUPLERS}coupler_pass: {{loss_db: 2}}\nlosses: {losses}");
        let problem = read("a.yml", text.as_bytes()).remove(0).unwrap();
        assert_eq!(
            Vec::from_iter(problem.losses.iter().map(|it| it.loss_db)),
            [1.0]
        );
    }
}

#[test]
fn yaml_merges_keys_as_pyyaml_does() {
    let problem = |rest: &str| read("a.yml", format!("{TWO_COUPLERS}{rest}").as_bytes()).remove(0);
    let tags = problem("tags: {own: 1, <<: [&first {own: 2, x: 2}, {<<: *first, x: 3, y: 3}]}")
        .unwrap()
        .tags;
    assert_eq!(
        serde_json::to_string(&tags).unwrap(),
        r#"{"own":"1","x":"2","y":"3"}"#
    );
    let instances = "{instances: {a: &usual {component: coupler}, b: {<<: *usual, settings: {coupling: 0.1}}}, conn";
    assert_eq!(
        read("a.yml", TWO_COUPLERS.replace("{conn", instances).as_bytes()),
        [problem("")]
    );
    for (rest, words) in [
        ("tags: {<<: 1}", "merges only tables"),
        ("tags: {<<: {a: 1}, <<: {b: 1}}", "<< stands twice"),
        ("tags: {a: 1, a: 2}", "tags: the key \"a\" stands twice"),
        (
            "tags: {a: &x 1, b: &x 2, c: &y 3, d: *x}",
            "a.yml:3: the anchor \"x\" is set twice",
        ),
    ] {
        let error = problem(rest).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_date_is_text() {
    let text = "mesh = { shape = 'hexagon', radius = 0 }\nnets = []\nname = 2026-01-02
        tags = { measured = 2026-01-02T10:30:00Z, at = 10:30:00 }";
    let problem = Problem::from_toml(text).unwrap();
    assert_eq!(problem.name, "2026-01-02");
    assert_eq!(
        Vec::from_iter(problem.tags.into_values()),
        ["10:30:00", "2026-01-02T10:30:00Z"]
    );
}

#[test]
fn a_syntax_error_names_its_usual_causes() {
    for (name, text, cause) in [
        ("a.toml", "```toml\nnets = []\n```", "Markdown fence"),
        ("a.json", "// mine\n{}", "JSON has no comments"),
        ("a.json", "{\"losses\": {\"a\": NaN}}", "JSON has no NaN"),
        ("a.yml", "mesh:\n\tradius: 1", "not tabs"),
    ] {
        let error = read(name, text.as_bytes()).remove(0).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_bad_line_costs_only_itself() {
    let good = PLAIN.replace('\n', "");
    let entries = read(
        "a.jsonl",
        &[
            good.as_bytes(),
            b"\n{oops\n\n{\"name\": \"caf\xe9\"}\n",
            good.as_bytes(),
        ]
        .concat(),
    );
    assert!(entries.len() == 4 && entries[0].is_ok() && entries[3].is_ok());
    assert!(
        entries[1]
            .as_ref()
            .unwrap_err()
            .contains("a.jsonl:2: not valid JSON")
    );
    assert!(
        entries[2]
            .as_ref()
            .unwrap_err()
            .contains("a.jsonl:4: byte 0xE9 is not UTF-8")
    );
}

#[test]
fn what_is_past_the_limits_is_refused_before_it_takes_memory() {
    let rectangle = "\"rectangle\", \"rows\": 1000000, \"cols\": 1000000";
    let texts = [
        (
            "a.json",
            PLAIN.replace("\"radius\": 2", "\"radius\": 1000000000"),
        ),
        (
            "a.json",
            PLAIN.replace("\"radius\": 2", "\"radius\": 1000000"),
        ),
        (
            "a.json",
            PLAIN.replace("\"hexagon\", \"radius\": 2", rectangle),
        ),
        ("a.json", PLAIN.replace("14", "1000000000")),
        ("a.json", PLAIN.replace("14", "1e400")),
        (
            "a.json",
            PLAIN.replace("0,0,0,ccw", "2147483647,2147483647,0,ccw"),
        ),
        ("a.json", "[".repeat(1_000_000)),
        ("a.toml", format!("nets = {}", "[".repeat(3_000_000))),
        ("a.toml", format!("nets = {}", "{a=".repeat(100_000))),
        ("a.toml", format!("{}a = 1", "a.".repeat(100_000))),
        ("a.toml", format!("[{}a]", "a.".repeat(100_000))),
    ];
    for (name, text) in texts {
        let usage = heap::usage(|| {
            assert!(
                read(name, text.as_bytes())[0]
                    .as_ref()
                    .is_err_and(|error| error.len() < 400),
                "{}",
                &text[..40]
            )
        });
        assert!(
            usage.peak_bytes < 50_000_000,
            "{}: {}",
            &text[..40],
            usage.peak_bytes
        );
    }
}

/// Damages `text` at random. It swaps two words, deletes a stretch, or replaces a word or a number
/// by an awkward value.
pub fn mutated(text: &str, rng: &mut ChaCha8Rng) -> String {
    const AWKWARD: [&str; 20] = [
        "0",
        "1",
        "2",
        "3",
        "5",
        "-1",
        "0.5",
        "4294967295",
        "20000000",
        "-20000000",
        "10000000",
        "1e308",
        "nan",
        "inf",
        "",
        "é",
        "P0",
        "cw",
        "square",
        "triangular",
    ];
    let mut pieces: Vec<_> = text
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
        .collect();
    let words: Vec<_> = (0..pieces.len())
        .filter(|&piece| pieces[piece][0].is_ascii_alphanumeric())
        .collect();
    let numbers: Vec<_> = words
        .iter()
        .copied()
        .filter(|&piece| pieces[piece][0].is_ascii_digit())
        .collect();
    let [word, other, number] =
        [&words, &words, &numbers].map(|places| places[below(rng, places.len())]);
    match below(rng, 5) {
        0 => pieces.swap(word, other),
        1 => _ = pieces.drain(word..pieces.len().min(word + below(rng, 12))),
        2 => pieces[word] = AWKWARD[below(rng, AWKWARD.len())].as_bytes(),
        _ => pieces[number] = AWKWARD[below(rng, 14)].as_bytes(),
    }
    String::from_utf8_lossy(&pieces.concat()).into_owned()
}

const NETLIST: &str = r#"
faults = [{ coupler = "c3", state = "cross" }]
nets = [{ name = "n", source = "p2", sinks = [{ pin = "p3", length = [1, 3] }] }]
devices = [{ type = "ring", name = "r", input = "p0", output = "p1", coupler = "c0", length = 1 }]
[mesh]
instances = { c0 = "coupler", c1 = "mzi", c2 = { component = "mzi" }, c3 = "mzi" }
connections = { "c0,out1" = "c0,in1", "c1,o3" = "c2,in0", "c2,out0" = "c3,in1" }
nets = [{ p1 = "c1,o4", p2 = "c2,in1" }]
ports = { p0 = "c0,in0", p1 = "c0,out0", p2 = "c1,o1", p3 = "c3,out0" }
placements = { c0 = { x = 0, y = 3 }, c1 = { x = 1, y = 0, rotation = 5 }, c2 = { x = 2, y = 0 }, c3 = { x = 3, y = 1 } }"#;
const FEED_FORWARD: &str = r#"
mesh = { shape = "feed-forward", modes = 5, form = "rectangular" }
nets = [{ name = "n", source = "in1", sinks = [{ pin = "out2", length = 4 }, { pin = "out3" }] }]"#;

#[test]
fn mutated_problems_and_solutions_never_panic() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let mut routed = 0;
    let mut options = options("meander");
    options.limits.pushes = 3000;
    let mut router = Router::new(options);
    let read = |name| fs::read_to_string(in_repository(&format!("examples/{name}.toml"))).unwrap();
    let examples = [
        "mzi",
        "ring",
        "beamformer",
        "damaged-chip",
        "circuit",
        "filter",
        "schematic",
    ]
    .map(read);
    let devices = fs::read_to_string(in_repository("examples/devices.jsonl")).unwrap();
    let as_toml =
        |line| toml::to_string(&serde_json::from_str::<toml::Table>(line).unwrap()).unwrap();
    for text in examples
        .into_iter()
        .chain([NETLIST.into(), FEED_FORWARD.into()])
        .chain(devices.lines().map(as_toml))
    {
        let original = instance(&text);
        let answer = route(&original, "meander").to_json();
        for _ in 0..cases(300) {
            if let Ok(instance) =
                Problem::from_toml(&mutated(&text, &mut rng)).and_then(Instance::new)
            {
                let solution = router.route(&instance);
                assert_eq!(solution.failure, None, "{solution:?}");
                routed += usize::from(solution.wire_length.is_some());
                assert!(!lmroute::chip::draw_routing(&instance, &solution).contains("NaN"));
            }
            if let Ok(solution) = Solution::from_json(&mutated(&answer, &mut rng)) {
                assert_eq!(
                    lmroute::chip::sax_netlist(&original, &solution).is_ok(),
                    lmroute::verify(&original, &solution).is_ok()
                );
                assert!(lmroute::chip::draw_routing(&original, &solution).ends_with("</svg>\n"));
            }
        }
    }
    assert!(routed > threshold(100), "{routed}");
}
