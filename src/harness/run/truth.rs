//! Checking an outside router's claim that a problem has no routing.

use crate::harness::row::Row;
use crate::harness::store::proofs::contradict;
use crate::problem::options::{Limits, Options};
use crate::problem::{Instance, Status};
use crate::router::Router;

/// The pushes that `meander` may spend on checking one problem. This many pushes take about a
/// second.
const CHECK_PUSHES: u64 = 20_000_000;

/// Whether a problem can be routed, as far as lmroute can tell quickly.
#[derive(Clone, Copy)]
pub(super) enum Truth {
    /// A routing exists. `witness` is a phrase that tells the user where the routing came from.
    Routable {
        witness: &'static str,
    },
    Impossible,
    Open,
}

impl Truth {
    /// Finds out whether `instance` can be routed. If `is_planted` is set, the generator has
    /// already verified a routing. Otherwise `meander` tries to route the problem.
    pub(super) fn of(instance: &Instance, is_planted: bool) -> Self {
        if is_planted {
            return Self::Routable {
                witness: "its generator planted",
            };
        }
        let limits = Limits {
            time: None,
            pushes: CHECK_PUSHES,
            ..Limits::default()
        };
        let options = Options {
            limits,
            effort: 0,
            ..Options::default()
        };
        match Router::new(options).route(instance).status {
            Status::Routed => Self::Routable {
                witness: "meander found",
            },
            Status::Infeasible => Self::Impossible,
            _ => Self::Open,
        }
    }

    /// Checks an outside router's claim, recorded in `row`, that no routing exists. A false claim
    /// is voided. A claim that cannot be checked is marked as unconfirmed.
    pub(super) fn judge(self, row: &mut Row) {
        match self {
            Self::Routable { witness } => contradict(row, witness),
            Self::Impossible => {}
            Self::Open => row.unconfirmed = true,
        }
    }
}
