//! Holding the claims that no routing exists against the routings that do.

use std::collections::{HashMap, HashSet};

use crate::harness::row::Row;
use crate::problem::options::{Limits, Options};
use crate::problem::{Failure, Instance, Status};
use crate::router::Router;
use crate::support::input::quoted;

/// What `meander` may spend on checking one problem: about a second.
const CHECK_PUSHES: u64 = 20_000_000;

/// What lmroute itself can quickly tell of a problem.
#[derive(Clone, Copy)]
pub(crate) enum Truth {
    /// With who has the routing.
    Routable(&'static str),
    Impossible,
    Open,
}

impl Truth {
    pub(crate) fn of(instance: &Instance, is_planted: bool) -> Self {
        if is_planted {
            return Self::Routable("its generator planted");
        }
        let limits = Limits {
            time: None,
            pushes: CHECK_PUSHES,
            ..Limits::default()
        };
        match Router::new(Options {
            limits,
            effort: 0,
            ..Options::default()
        })
        .route(instance)
        .status
        {
            Status::Routed => Self::Routable("meander found"),
            Status::Infeasible => Self::Impossible,
            _ => Self::Open,
        }
    }

    /// Judges `row`, which is a stranger's proof.
    pub(crate) fn judge(self, row: &mut Row) {
        match self {
            Self::Routable(who) => contradict(row, who),
            Self::Impossible => {}
            Self::Open => row.unconfirmed = true,
        }
    }
}

fn contradict(row: &mut Row, who: &str) {
    row.void(format!(
        "it claimed that no routing exists, but {who} a verified one"
    ));
    row.failure = Some(Failure::FalseProof);
}

/// Voids each proof for whose problem another row has a route, and the unconfirmed proofs of a
/// strategy so caught.
pub(crate) fn cross_check(rows: &mut [Row]) {
    let routed = rows.iter().rev().filter(|row| row.status == Status::Routed);
    let routers: HashMap<_, _> = routed.map(|row| (row.content(), &row.strategy)).collect();
    let router = |row: &Row| {
        routers
            .get(&row.content())
            .filter(|_| row.status == Status::Infeasible)
            .map(|it| quoted(it))
    };
    let contradictions: Vec<_> = rows.iter().map(router).collect();
    for (row, router) in rows.iter_mut().zip(contradictions) {
        router
            .into_iter()
            .for_each(|router| contradict(row, &format!("{router} found")));
    }
    let caught: HashSet<_> = rows
        .iter()
        .filter(|row| row.failure == Some(Failure::FalseProof))
        .map(|row| row.strategy.clone())
        .collect();
    for row in rows
        .iter_mut()
        .filter(|row| row.unconfirmed && caught.contains(&row.strategy))
    {
        row.void("its proof could not be confirmed, and others of its proofs were false".into());
    }
}
