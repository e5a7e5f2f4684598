//! What a family of problems consists of.

use rand_chacha::ChaCha8Rng;

use super::parameters::Parameters;
use super::planter::Plant;
use crate::mesh::Graph;
use crate::problem::Problem;

pub(crate) struct Family {
    pub(crate) name: &'static str,
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "only `--help` shows it")
    )]
    pub(crate) about: &'static str,
    /// The parameters that it takes beside the mesh's, and its defaults; an empty one is drawn for
    /// each instance.
    pub(crate) defaults: &'static [(&'static str, &'static str)],
    pub(super) method: Method,
}

/// How a problem is made. Either may give up on one draw.
#[derive(Clone, Copy)]
pub(super) enum Method {
    /// Together with a routing.
    Planted(Plant),
    /// With no regard for whether there is one.
    Drawn(fn(&Graph, &Parameters, &mut ChaCha8Rng, &mut Problem) -> Option<()>),
}
