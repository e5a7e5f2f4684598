//! The round trips, differences and steps of devices, worked out from their paths.

use std::ops::Add;

use lmroute::{Solution, Unit};
use serde_json::{Value, json};

use super::case::{Answer, Case};
use super::circuits::size_key;
use super::figures::is_near;
use super::gauge::{Extent, Gauge, target_of};
use crate::claims::Findings;
use crate::claims::edit::{items, text};

/// How far the sizes of one device may differ, as a share of the device's target. The key `match`
/// overrides this share.
const MATCH: f64 = 0.02;

pub fn check_sizes(case: &Case, answer: &Answer, findings: &mut Findings) {
    let solution = &answer.solution;
    let shown = || case.with(&[answer]);
    for device in items(&case.problem["devices"]) {
        let sizes = sizes_of(device, solution, case.gauge);
        let plain_key = size_key(text(&device["type"]));
        let are_met = sizes
            .iter()
            .all(|size| size.meets(device, plain_key, solution.unit));
        findings.check("each size is within the tolerance", are_met, shown);

        let reported = reported_sizes(device, solution);
        let agree = |size: &Extent, report: &Value| is_report_of(*size, report, solution.unit);
        let is_true = |report| sizes.iter().any(|size| agree(size, report));
        findings.check(
            "each reported size is true",
            reported.iter().all(is_true),
            shown,
        );
        let is_reported = |size| reported.iter().any(|report| agree(size, report));
        findings.check(
            "each size is reported",
            sizes.iter().all(is_reported),
            shown,
        );

        if let Some((key, target)) = target_of(device).filter(|_| sizes.len() > 1) {
            let leeway = device["match"].as_f64().unwrap_or(MATCH) * target.abs();
            let is_match = |one: &Extent, other: &Extent| {
                let rounding =
                    one.rounding(key, solution.unit) + other.rounding(key, solution.unit);
                (one.under(key) - other.under(key)).abs() <= leeway + rounding
            };
            let holds = sizes
                .iter()
                .all(|one| sizes.iter().all(|other| is_match(one, other)));
            findings.check("the sizes of one target match", holds, shown);
        }
    }
}

/// The sizes that the solution reports for `device`, as JSON: its main entry, and each of that
/// entry's `sizes`.
fn reported_sizes(device: &Value, solution: &Solution) -> Vec<Value> {
    let achieved = solution.achieved.iter();
    let entries = achieved.filter(|it| device["name"] == it.device);
    let with_sizes = |entry: Value| [items(&entry["sizes"]).to_vec(), vec![entry]].concat();
    entries.flat_map(|it| with_sizes(json!(it))).collect()
}

fn is_report_of(size: Extent, report: &Value, unit: Option<Unit>) -> bool {
    let figure = |key: &str| report[key].as_f64();
    size.is_reported_as(figure("length").unwrap(), unit)
        && is_near(figure("length_um").unwrap_or(0.0), size.length_um)
        && is_near(figure("delay_ps").unwrap_or(0.0), size.delay_ps)
        && figure("fsr_ghz").is_none_or(|it| is_near(it, size.under("fsr_ghz")))
}

/// Measures each round trip, difference or step of `device` that the device's size applies to.
pub fn sizes_of(device: &Value, solution: &Solution, gauge: &Gauge) -> Vec<Extent> {
    let paths = |net: &str| {
        let name = format!("{}.{net}", text(&device["name"]));
        let nets = solution.nets.iter().filter(move |it| it.name == name);
        nets.flat_map(|net| &net.paths)
            .map(|path| gauge.extent(&gauge.arcs(path)))
    };
    // A net that this device lacks counts 0.
    let net = |name: &str| paths(name).fold(Extent::default(), Add::add);
    let numbered =
        |stem: &str, number: usize, suffix: &str| net(&format!("{stem}{number}{suffix}"));
    let up_to = |key: &str| 1..=device[key].as_u64().unwrap() as usize;
    let inputs = items(&device["inputs"]).len();
    match text(&device["type"]) {
        "mzi" => vec![net("arm2") - net("arm1")],
        "ring" | "ring-loaded-mzi" => vec![net("ring") + net("ring1") + net("ring2")],
        "sagnac" => vec![net("loop")],
        "lattice-filter" => up_to("stages")
            .map(|stage| numbered("stage", stage, ".arm2") - numbered("stage", stage, ".arm1"))
            .collect(),
        "coupled-rings" | "rings-in-series" => up_to("rings")
            .map(|ring| {
                numbered("ring", ring, "")
                    + numbered("ring", ring, "a")
                    + numbered("ring", ring, "b")
            })
            .collect(),
        "beamformer" => steps(paths("beam")),
        "switch" => steps((1..=inputs).map(|path| numbered("path", path, ""))),
        "combiner" => steps((1..=inputs).map(|input| {
            // Input 2 joins the bus at the first coupler, input 3 at the second, and so on.
            let buses = (input.max(2) - 1..inputs).map(|bus| numbered("bus", bus, ""));
            buses.fold(numbered("in", input, ""), Add::add)
        })),
        kind => panic!("the sizes of a {kind} are not known"),
    }
}

/// How much longer each path is than the one before.
fn steps(paths: impl Iterator<Item = Extent>) -> Vec<Extent> {
    let paths = Vec::from_iter(paths);
    paths.windows(2).map(|pair| pair[1] - pair[0]).collect()
}
