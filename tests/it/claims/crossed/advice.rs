//! Checks the router's advice against other runs: its lists of possible lengths, and its ways out
//! of an infeasible problem.

use lmroute::{Router, Solution, Unit};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::case::{Answer, Case};
use super::parts::with_parts;
use super::runs::Run;
use super::sizes::sizes_of;
use crate::claims::Findings;
use crate::claims::edit::items;

/// No length that a connection has in the `known` routing may be listed as impossible.
pub fn check_lengths(case: &Case, known: &Solution, rng: &mut ChaCha8Rng, findings: &mut Findings) {
    let run = Run::meander(rng);
    let graph = case.instance.graph();
    let length_of = |path: &Vec<_>| -> u32 {
        let arcs = case.gauge.arcs(path);
        arcs.into_iter().map(|arc| graph.length(arc)).sum()
    };
    let paths = || known.nets.iter().flat_map(|net| &net.paths);
    let greatest = paths().map(length_of).max();
    let shown = || {
        format!(
            "{}\nlengths up to {greatest:?}: {run}\n{}",
            case.problem,
            known.to_json()
        )
    };
    let list = || Router::new(run.options.clone()).lengths(&case.instance, greatest);
    for lengths in findings.unless_it_panics(list, shown).unwrap_or_default() {
        let path = paths().find(|path| path.last() == Some(&lengths.sink));
        let listed = listed_as(length_of(path.unwrap()), lengths.resolution);
        let is_denied = lengths.impossible.contains(&listed)
            || lengths.impossible_from.is_some_and(|least| least <= listed);
        findings.check("no length that routes is impossible", !is_denied, || {
            format!("{}\n{lengths:?}", shown())
        });
    }
}

/// No size that a device has in the `known` routing may be listed as impossible.
pub fn check_device_lengths(
    case: &Case,
    known: &Solution,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) {
    let run = Run::meander(rng);
    let greatest = known
        .achieved
        .iter()
        .map(|it| it.length.unsigned_abs() as u32)
        .max();
    let shown = || {
        format!(
            "{}\nlengths up to {greatest:?}: {run}\n{}",
            case.problem,
            known.to_json()
        )
    };
    let list = || Router::new(run.options.clone()).device_lengths(&case.instance, greatest);
    for lengths in findings.unless_it_panics(list, shown).unwrap_or_default() {
        let achieved = known.achieved.iter().find(|it| it.device == lengths.device);
        let length = achieved.unwrap().length;
        let device = items(&case.problem["devices"])
            .iter()
            .find(|it| it["name"] == lengths.device);
        let sizes = sizes_of(device.unwrap(), known, case.gauge);
        // A listed size applies to all of a device's rings or steps, so they must be equal.
        if length >= 0
            && sizes
                .iter()
                .all(|size| size.is_reported_as(length as f64, known.unit))
        {
            let listed = listed_as(length as u32, lengths.resolution);
            let is_denied = lengths.impossible.contains(&listed);
            findings.check("no size that routes is impossible", !is_denied, || {
                format!("{}\n{lengths:?}", shown())
            });
        }
    }
}

fn listed_as(length: u32, resolution: u32) -> u32 {
    (length + resolution / 2) / resolution * resolution
}

/// Follows each piece of advice that drops nets or gives a single connection another length. The
/// changed problem must not be refuted.
pub fn check_ways_out(
    case: &Case,
    refuted: &Answer,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) {
    let advise = || {
        let mut router = Router::new(refuted.run.options.clone());
        let nearest = router.nearest_lengths(&case.instance, &refuted.solution);
        (router.ways_out(&case.instance, &refuted.solution), nearest)
    };
    let shown = || case.with(&[refuted]);
    let Some((lines, (below, above))) = findings.unless_it_panics(advise, shown) else {
        return;
    };
    let mut ways_out = Vec::new();
    for (_, names) in lines
        .iter()
        .filter_map(|line| line.split_once("route without"))
    {
        ways_out.push(with_parts(&case.problem, |part| {
            !names.contains(&format!("\"{part}\""))
        }));
    }
    if let [net] = items(&case.problem["nets"])
        && let [sink] = items(&net["sinks"])
        && Unit::of(&case.instance).is_none()
    {
        for length in below.into_iter().chain(above) {
            let mut alone = with_parts(&case.problem, |part| net["name"] == part);
            alone["relations"] = json!([]);
            alone["nets"][0]["sinks"][0] = json!({"pin": sink["pin"], "length": length});
            ways_out.push(alone);
        }
    }
    for way_out in ways_out
        .into_iter()
        .filter_map(|it| Case::new(it, case.gauge))
    {
        if let Some(answer) = way_out.route(Run::meander(rng), findings) {
            findings.check("no way out is refuted", !answer.is_refuted(), || {
                format!("{}\n{lines:?}\n{}", shown(), way_out.with(&[&answer]))
            });
        }
    }
}
