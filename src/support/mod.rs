//! What every other folder needs: errors, hashing, text, random numbers, interrupts, memory checks,
//! and reading and writing files.
//!
//! May use: no other folder.

pub(crate) mod error;
pub(crate) mod hash;
pub(crate) mod input;
pub(crate) mod interrupt;
pub(crate) mod memory;
pub(crate) mod output;
pub(crate) mod random;
pub(crate) mod text;
