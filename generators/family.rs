//! What a family of problems consists of.

use rand_chacha::ChaCha8Rng;

use super::parameters::Parameters;
use super::planter::Plant;
use crate::mesh::Graph;
use crate::problem::Problem;
use crate::support::error::Result;

/// A built-in family of problems.
pub(crate) struct Family {
    pub(crate) name: &'static str,
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "only `--help` shows it")
    )]
    /// The line that describes the family in `--help`.
    pub(crate) about: &'static str,
    /// The family's parameters, each with its default. An empty default leaves the parameter unset,
    /// and the family then makes its own choice for each problem. Every family also takes `lattice`
    /// and `faults`.
    pub(crate) defaults: &'static [(&'static str, &'static str)],
    pub(super) recipe: Recipe,
}

/// The function with which a family makes a problem. A function that returns `None` has made random
/// choices that lead to no usable problem, and is called again.
#[derive(Clone, Copy)]
pub(super) enum Recipe {
    /// The problem is built together with a routing.
    Planted(Plant),
    /// The problem has splitters to place, and is built together with a placement and a routing.
    /// The error says why there is no such problem.
    Placed(fn(&Graph, &Parameters, &mut ChaCha8Rng, &mut Problem) -> Result<()>),
    /// The problem is generated at random, and may have no routing.
    Drawn(fn(&Graph, &Parameters, &mut ChaCha8Rng, &mut Problem) -> Option<()>),
}
