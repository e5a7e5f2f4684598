//! What light does on a programmed chip: where it goes, and its spectrum.
//!
//! Begin with `trace.rs`, which describes where light ends up. `tracer.rs` computes a trace by
//! adding powers. `spectrum.rs` adds fields instead, so its results include interference. It uses
//! `network.rs` to compute the fields. `leakage.rs` models a coupler that is not perfect, and
//! `leaky_light.rs` follows the light through a chip of such couplers.
//!
//! This folder may import from `mesh`, `problem`, `support`.

mod beats;
mod leakage;
mod leaky_light;
mod network;
mod spectrum;
mod trace;
mod tracer;

pub(crate) use spectrum::UNCORRECTED;
pub use spectrum::{Curve, Spectrum, Sweep, spectrum};
pub(crate) use trace::percent;
pub use trace::{Coherent, Echo, EndKind, LitArc, Trace, TraceEnd};
pub(crate) use tracer::onward;
#[cfg(feature = "cli")]
pub(crate) use tracer::traces;
pub use tracer::{trace, trace_ports};
