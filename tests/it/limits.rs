//! A small input file cannot expand into something huge.

use std::fs;

use lmroute::study::Study;
use lmroute::{Device, Instance, Mesh, Problem, read_problems};
use serde_json::{Value, json};

use crate::heap;

/// Writes the `files`, and returns the error from reading the first file. Asserts that reading
/// takes less than `most_megabytes` of memory.
fn refusal(files: &[(&str, String)], most_megabytes: isize) -> String {
    let folder = tempfile::tempdir().unwrap();
    files
        .iter()
        .for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let path = folder.path().join(files[0].0);
    let mut error = None;
    let usage = heap::usage(|| {
        error = match files[0].0 {
            "study.toml" => Study::load(&path, &[]).err(),
            _ => read_problems(&path)
                .and_then(|entries| entries[0].instance())
                .err(),
        }
    });
    assert!(
        usage.peak_bytes < most_megabytes * 1_000_000,
        "{}: {error:?}",
        usage.peak_bytes
    );
    error.unwrap().to_string()
}

fn list(item: &str, count: usize) -> String {
    format!("[{}]", vec![item; count].join(","))
}

fn with_devices(devices: impl Iterator<Item = Value>) -> String {
    json!({"mesh": {"shape": "hexagon", "radius": 1}, "devices": Vec::from_iter(devices)})
        .to_string()
}

fn filter(number: usize) -> Value {
    json!({"type": "lattice-filter", "name": format!("d{number}"), "stages": 9999, "difference": 2, "ratios": 0.5})
}

#[test]
fn yaml_aliases_and_merges_are_bounded() {
    let doubled: String = (1..60)
        .map(|level| format!("k{level}: &k{level} {{<<: [*k{0}, *k{0}]}}\n", level - 1))
        .collect();
    for text in [
        format!(
            "a: &a {}\nb: &b {}\nc: {}",
            list("1", 1000),
            list("*a", 300),
            list("*b", 300)
        ),
        format!("a: &a {}\nb: {}", "x".repeat(100_000), list("*a", 20_000)),
        format!(
            "a: &a {{? {} : 1}}\nb: {}",
            "x".repeat(100_000),
            list("{<<: *a}", 20_000)
        ),
        format!("k0: &k0 {{a: 1}}\n{doubled}"),
    ] {
        let error = refusal(&[("a.yml", text)], 150);
        assert!(
            error.contains(
                "a.yml: its aliases spell out to more than the limit of 1,000,000 values"
            ),
            "{error}"
        );
    }
}

#[test]
fn the_devices_of_a_problem_are_bounded_together() {
    let error = refusal(&[("a.json", with_devices((0..100).map(filter)))], 1);
    assert!(
        error.contains("devices: they spell out to 1,000,000 couplers, over the limit of 20,000"),
        "{error}"
    );

    let mut long_name = filter(0);
    long_name["name"] = "x".repeat(100_000).into();
    let error = refusal(&[("a.json", with_devices([long_name].into_iter()))], 2);
    assert!(
        error.contains("devices[0].name: it is over the limit of 250 characters"),
        "{error}"
    );

    let mut built = Problem::new(Mesh::hexagon(1), Vec::new());
    built
        .devices
        .extend((0..3).map(|number| Device::from_json(&filter(number).to_string()).unwrap()));
    assert!(
        Instance::new(built.clone())
            .unwrap_err()
            .to_string()
            .contains("over the limit")
    );
    built.devices.pop();
    assert_eq!(Problem::from_json(&built.to_json()).unwrap(), built);
    Instance::new(built).unwrap();
}

#[test]
fn the_longest_chain_of_devices_is_spelt_out() {
    let ring = |number: usize| {
        let input = number
            .checked_sub(1)
            .map_or("any".into(), |before| format!("d{before}"));
        json!({"type": "ring", "name": format!("d{number}"), "length": 6, "input": input})
    };
    Instance::new(Problem::from_json(&with_devices((0..20_000).map(ring))).unwrap()).unwrap();
}

#[test]
fn the_lines_of_a_file_are_bounded_together() {
    let error = refusal(&[("a.jsonl", "x\n".repeat(1_000_001))], 10);
    assert!(
        error.contains("a.jsonl: it has more than the limit of 1,000,000 lines"),
        "{error}"
    );

    // The first line's error is reported without expanding the devices of the later lines.
    let line = with_devices((0..2).map(filter)) + "\n";
    assert!(refusal(&[("a.jsonl", format!("x\n{}", line.repeat(1000)))], 5).contains("a.jsonl:1:"));

    let line = json!({"mesh": {"shape": "hexagon", "radius": 1}, "nets": [], "losses": "c.csv"})
        .to_string()
        + "\n";
    let calibration = format!("coupler,loss_db\n{}", "c,0.5\n".repeat(20_000));
    let error = refusal(
        &[("a.jsonl", line.repeat(5000)), ("c.csv", calibration)],
        500,
    );
    assert!(
        error.contains("more than the limit of 10,000,000 losses; give one for all with --losses"),
        "{error}"
    );
}

#[test]
fn a_study_is_bounded_over_all_its_benchmarks() {
    let values = |count: u32| format!("{:?}", Vec::from_iter(1..=count));
    let family = |rest: &str| format!("[[benchmarks]]\nfamily = 'ottd'\n{rest}\n");
    let swept = |count| {
        format!(
            "[[benchmarks]]\nfile = 'p.jsonl'\nsweep = {{ 'mesh.radius' = {} }}",
            values(count)
        )
    };
    let problem = |name: &str| {
        format!(
            "{}\n",
            json!({"name": name, "mesh": {"shape": "hexagon", "radius": 1}, "nets": []})
        )
    };
    let wide = family(&format!(
        "radius = {}\nlength = {}",
        values(100),
        values(1000)
    ));
    for (study, problems, words) in [
        (family("") + &wide, String::new(), "over 100,000 points"),
        (
            format!(
                "seeds = {}\n{}",
                values(5000),
                family("count = 100").repeat(2000)
            ),
            String::new(),
            "runs",
        ),
        (
            swept(1000),
            problem("p").repeat(1000),
            "over 200,000 swept problems",
        ),
        (
            swept(1000),
            problem(&"p".repeat(200_000)),
            "over 100,000,000 bytes of swept problems",
        ),
    ] {
        let error = refusal(&[("study.toml", study), ("p.jsonl", problems)], 30);
        assert!(error.contains(words), "{error}");
    }
}
