//! What a family of problems consists of.

use super::parameters::Parameters;
use super::planter::Planter;

pub(crate) struct Family {
    pub(crate) name: &'static str,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `--help` shows it"))]
    pub(crate) about: &'static str,
    /// The parameters that it takes beside the mesh's, and its defaults; an empty one is drawn for each instance.
    pub(crate) defaults: &'static [(&'static str, &'static str)],
    /// Plants the nets, or gives up on this draw.
    pub(super) plant: fn(&mut Planter<'_>, &Parameters) -> Option<()>,
}
