//! Where the time goes, by function: sampling with pprof, and what is made of the samples.
//!
//! The benches use this too. It is no part of the library's interface.
//!
//! May use: what `harness` may use.

mod flamegraph;
mod protobuf;
#[cfg(can_sample)]
mod sampler;
mod stacks;
mod tables;

#[cfg(can_sample)]
pub use sampler::Sampler;
pub use stacks::Profile;

/// Samples a second. It is prime, so that no rhythm of the work falls in with it.
pub const FREQUENCY: u16 = 997;

/// Stands in where pprof cannot run.
#[cfg(not(can_sample))]
pub enum Sampler {}

#[cfg(not(can_sample))]
impl Sampler {
    /// Always fails.
    pub fn start(_frequency: u16) -> crate::support::error::Result<Self> {
        Err(crate::support::error::Error::new(
            "pprof samples only on Linux and macOS, on x86-64 and ARM64; use `route --stages` here",
        ))
    }

    /// No sampler exists to call this on.
    pub fn finish(self, _passes: u64) -> crate::support::error::Result<Profile> {
        match self {}
    }
}
