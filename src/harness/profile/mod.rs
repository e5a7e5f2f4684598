//! Profiling: sampling the process with pprof to find which functions take the time.
//!
//! Begin with `stacks`, which defines a profile. `sampler` records a profile, and `parts` divides
//! it into the parts of the command. `flamegraph`, `tables` and `protobuf` write a profile out. The
//! benches use this module too, but it is not part of the library's interface.
//!
//! This folder may import from the folders that `harness` imports from.

mod flamegraph;
mod parts;
mod protobuf;
#[cfg(can_sample)]
mod sampler;
mod stacks;
mod tables;

#[cfg(can_sample)]
pub use sampler::Sampler;
pub use stacks::Profile;

/// The number of samples per second. The number is prime, so that sampling does not synchronise
/// with periodic work.
pub const FREQUENCY: u16 = 997;

/// A stand-in for the sampler, on systems where pprof cannot run.
#[cfg(not(can_sample))]
pub enum Sampler {}

#[cfg(not(can_sample))]
impl Sampler {
    /// Always fails, because pprof cannot run on this system.
    pub fn start(_frequency: u16) -> crate::support::error::Result<Self> {
        Err(crate::support::error::Error::new(
            "pprof samples only on Linux and macOS, on x86-64 and ARM64; use `route --stages` here",
        ))
    }

    /// Can never be called, because no sampler can be started on this system.
    pub fn finish(self, _passes: u64) -> crate::support::error::Result<Profile> {
        match self {}
    }
}
