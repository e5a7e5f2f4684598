//! Checks the answer of an external router, before the answer is passed on.

use super::routing::verify_routing;
use super::sizes::Age;
use super::verify_of_age;
use crate::problem::instance::Instance;
use crate::problem::phases::EarlierDrive;
use crate::problem::solution::{Solution, Status};

/// Returns the part of another router's answer that can be trusted. A routing is kept if it passes
/// the verifier. If the answer is not a routing, only its status, reason, limit, failure,
/// statistics and figures are kept.
pub(crate) fn vetted(instance: &Instance, mut given: Solution) -> Solution {
    given.wire_length = given
        .wire_length
        .or_else(|| verify_routing(instance, &given).ok());
    let name = instance.problem().name.clone();
    let Solution {
        status,
        limit,
        stats,
        ..
    } = given;
    let failure = given.failure.take();
    let figures = std::mem::take(&mut given.figures);
    let mut solution = match status {
        Status::Routed => match verify_of_age(instance, &given, Age::New) {
            Ok(()) => with_drive(instance, given),
            Err(violation) => Solution::rejected(&violation),
        },
        // The other router called the problem invalid, but lmroute has already found it valid. So
        // the status becomes `unknown`.
        Status::Invalid => verdict_only(Status::Unknown, given.reason),
        status => verdict_only(status, given.reason),
    };
    if status == Status::Unknown {
        solution.failure = failure;
    }
    solution.name = name;
    solution.limit = limit;
    solution.stats = stats;
    solution.figures = figures;
    solution
}

/// Adds the drive to the legal routing `given`, if the chip needs a drive and the router gave none.
fn with_drive(instance: &Instance, mut given: Solution) -> Solution {
    if instance.heat.is_none() || given.drive.is_some() {
        return given;
    }
    given.fill_in(instance);
    let routing = given.routing(instance);
    if let Err(violation) = given.set_phases(instance, &routing, None) {
        return Solution::rejected(&violation);
    }
    given.add_drive(instance, &EarlierDrive::default());
    given
}

fn verdict_only(status: Status, reason: Option<String>) -> Solution {
    let mut solution = Solution::new("", status);
    solution.reason = reason.or(Some("the strategy gave no reason".into()));
    solution
}
