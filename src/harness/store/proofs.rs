//! Catching false proofs: a claim that no routing exists is void if some run has routed the
//! problem.

use std::collections::{HashMap, HashSet};

use crate::harness::row::Row;
use crate::problem::{Failure, Status};
use crate::support::input::quoted;

/// Marks the proof in `row` as false, because a routing exists. `witness` tells the user who found
/// the routing, for example "meander found".
pub(crate) fn contradict(row: &mut Row, witness: &str) {
    row.void(format!(
        "it claimed that no routing exists, but {witness} a verified one"
    ));
    row.failure = Some(Failure::FalseProof);
}

/// Voids a proof of impossibility if another run has routed the same problem. If a strategy gave
/// one false proof, all of that strategy's unconfirmed proofs are voided too.
pub(super) fn cross_check(rows: &mut [Row]) {
    // In the map, later entries overwrite earlier ones. So the rows are reversed, to keep the first
    // strategy that routed each problem.
    let routed = rows.iter().rev().filter(|row| row.status == Status::Routed);
    let routers: HashMap<_, _> = routed.map(|row| (row.content(), &row.strategy)).collect();
    let mut contradictions = Vec::new();
    for (place, row) in rows.iter().enumerate() {
        if row.status == Status::Infeasible
            && let Some(router) = routers.get(&row.content())
        {
            contradictions.push((place, format!("{} found", quoted(router))));
        }
    }
    for (place, witness) in contradictions {
        contradict(&mut rows[place], &witness);
    }
    let caught: HashSet<_> = rows
        .iter()
        .filter(|row| row.failure == Some(Failure::FalseProof))
        .map(|row| row.strategy.clone())
        .collect();
    for row in rows {
        if row.unconfirmed && caught.contains(&row.strategy) {
            row.void(
                "its proof could not be confirmed, and others of its proofs were false".into(),
            );
        }
    }
}
