//! The wording of the summary that `lmroute route` prints.

use crate::support::{in_repository, lmroute};

fn summary_of_example(file: &str) -> String {
    lmroute(&in_repository("examples"), &format!("route {file}"), "").1
}

fn summary(problem: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.toml"), problem).unwrap();
    let (_, summary, errors) = lmroute(folder.path(), "route p.toml", "");
    summary + &errors
}

fn summary_of_device(keys: &str) -> String {
    summary(&format!(
        "mesh = {{ shape = 'hexagon', radius = 2 }}
         coupler_pass = {{ delay_ps = 10 }}
         devices = [{{ name = 'd', {keys} }}]"
    ))
}

#[test]
fn each_size_has_its_name_and_only_a_filter_has_a_spectral_range() {
    for (keys, line) in [
        (
            "type = 'ring', length = 10",
            "d, round trip: length 10, delay 100 ps, free spectral range 10.000 GHz",
        ),
        (
            "type = 'mzi', difference = 2",
            "d, arm difference: length 2, delay 20 ps, free spectral range 50.000 GHz",
        ),
        (
            "type = 'mzi', arms = [3, 5]",
            "d, arm 2: length 5, delay 50 ps",
        ),
        (
            "type = 'sagnac', length = 11",
            "d, loop: length 11, delay 110 ps",
        ),
        (
            "type = 'beamformer', step = 2, outputs = ['any', 'any', 'any']",
            "d, each of 2 steps: length 2, delay 20 ps",
        ),
        (
            "type = 'rings-in-series', rings = 2, length = [6, 10]",
            "d, round trip 2: length 10, delay 100 ps, free spectral range 10.000 GHz",
        ),
    ] {
        let summary = summary_of_device(keys);
        assert!(summary.contains(&format!("  {line}\n")), "{summary}");
    }
}

#[test]
fn a_path_runs_between_two_places() {
    let layout = summary_of_example("layout.toml");
    assert!(layout.contains("filter.ring2: coupler "), "{layout}");
    let ring = summary_of_device("type = 'ring', length = 6");
    assert!(ring.contains(" back to itself, length 6"), "{ring}");
    let lone = summary(
        "mesh = { shape = 'hexagon', radius = 1 }
         nets = [{ name = 'n', source = '0,0,0,ccw', sinks = [{ pin = '0,0,0,ccw' }] }]",
    );
    assert!(lone.contains("n: only the waveguide 0,0,0,ccw"), "{lone}");
    for line in [layout, ring, lone].concat().lines() {
        let ends = line
            .split_once(": ")
            .and_then(|(_, rest)| rest.split_once(" to "));
        if let Some((from, to)) = ends {
            assert!(!to.starts_with(&format!("{from},")), "{line}");
        }
    }
}

#[test]
fn a_bound_is_in_the_unit_of_its_figure() {
    let layout = summary_of_example("layout.toml");
    let headline = layout.lines().next().unwrap();
    let (used, bound) = headline
        .split_once(", and no routing has less than ")
        .unwrap();
    assert!(used.contains("wire with a delay of") && used.ends_with(" ps"));
    assert!(bound.contains(" ps ("), "{headline}");
}

#[test]
fn a_refusal_speaks_of_the_size_as_it_was_asked_for() {
    for (keys, words) in [
        (
            "type = 'ring', length = 7",
            "with a round trip of length 7: wrong parity",
        ),
        (
            "type = 'mzi', difference = 3",
            "with an arm difference of length 3: wrong parity",
        ),
        (
            "type = 'ring', fsr_ghz = 14.3",
            "no value between 12.500 and 16.667 GHz",
        ),
    ] {
        let summary = summary_of_device(keys);
        assert!(summary.contains(words), "{summary}");
    }
    let layout = in_repository("examples/layout.json");
    let too_high = summary(&format!(
        "mesh = '{}'
         coupler_pass = {{ delay_ps = 4.6 }}
         devices = [{{ name = 'd', type = 'ring', fsr_ghz = 300 }}]",
        layout.display()
    ));
    assert!(
        too_high.contains("no value above 157.664 GHz"),
        "{too_high}"
    );
}
