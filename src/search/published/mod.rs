//! The strategies of Wang and Stroobandt (arXiv:2509.23463), each a rule for the best-first loop.

mod ds_lm;
mod greedy;
mod h_lm;
mod lemar;

pub(crate) use ds_lm::DsLm;
pub(crate) use greedy::Greedy;
pub(crate) use h_lm::HLm;
pub(crate) use lemar::Lemar;
