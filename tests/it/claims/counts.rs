//! Checks the claims that rest on counting waveguides, on tiny chips whose waveguides are nearly
//! equal.

use lmroute::Status;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::brute_force::{any_options, check_tuned};
use super::draw::{FINE, often_routable, one_in, one_of, tiny};
use super::edit::{items, measured, text};
use super::oracle::Oracle;
use super::{checked, on_random_cases};
use crate::support::below;

/// A tiny problem whose waveguides differ by up to `spread` thousandths.
fn nearly_equal(spread: usize, rng: &mut ChaCha8Rng) -> Value {
    loop {
        let mut problem = tiny(rng);
        let lengths = problem["mesh"]
            .get_mut("lengths")
            .and_then(Value::as_object_mut);
        let Some(lengths) =
            lengths.filter(|it| it.values().all(|it| it.as_u64() >= Some(FINE as u64)))
        else {
            continue;
        };
        for length in lengths.values_mut() {
            *length = (FINE + below(rng, spread + 1)).into();
        }
        return problem;
    }
}

fn with_leads(problem: &Value, rng: &mut ChaCha8Rng) -> Value {
    let spread = one_of(rng, &[1, 20, FINE]);
    let least = one_of(rng, &[0, FINE]);
    measured(problem, || least + below(rng, spread))
}

#[test]
fn claims_hold_on_nearly_equal_waveguides() {
    let claims = [
        "the verdict",
        "the wire bound",
        "the loss bound",
        "the fewest move",
    ];
    on_random_cases(2000, &claims, |rng, findings| {
        let draw = |rng: &mut ChaCha8Rng| {
            let problem = nearly_equal(one_of(rng, &[0, 3, 30, 300]), rng);
            if one_in(rng, 2) {
                with_leads(&problem, rng)
            } else {
                problem
            }
        };
        let (problem, instance) =
            often_routable(rng, 4, draw, |problem, _| Oracle::new(problem).routes());
        let mut options = any_options(rng);
        options.optimal = one_in(rng, 2);
        check_tuned(&problem, &instance, options, rng, findings);
    });
}

/// One path gets a number of waveguides, while other lengths are in micrometres.
#[test]
fn a_length_in_waveguides_means_the_same_beside_micrometres() {
    on_random_cases(2000, &["the verdict", "the count"], |rng, findings| {
        let mut free = with_leads(&nearly_equal(one_of(rng, &[0, 3, 100]), rng), rng);
        let Some(pin) = free["nets"][0]["sinks"][0].get("pin").cloned() else {
            return;
        };
        free["nets"][0]["sinks"][0] = json!({"pin": pin});
        let least = below(rng, 4) as u64;
        let counts = least..=least + below(rng, 2) as u64;
        let mut mixed = free.clone();
        mixed["nets"][0]["sinks"][0]["length"] = json!([counts.start(), counts.end()]);
        let has_micrometres = mixed.to_string().contains("\"length_um\"");
        let Some(instance) = checked(&mixed).filter(|_| has_micrometres) else {
            return;
        };
        let ports = free["mesh"]["ports"].as_object().unwrap();
        let is_inner = |arc: &&Value| {
            let mut all = ports.iter();
            !all.any(|(name, terminal)| text(arc) == name || *arc == terminal)
        };
        let has_count = |nets: &Value| {
            let count = items(&nets[0]["paths"][0]).iter().filter(is_inner).count();
            counts.contains(&(count as u64))
        };
        let routes = Oracle::new(&free).any(|routing| has_count(&routing.nets()));
        let solution = findings.route(&instance, any_options(rng));
        let case = || format!("{mixed} {}", solution.to_json());
        let status = if routes {
            Status::Routed
        } else {
            Status::Infeasible
        };
        findings.check("the verdict", solution.status == status, case);
        if solution.status == Status::Routed {
            findings.check("the count", has_count(&json!(solution.nets)), case);
        }
    });
}
