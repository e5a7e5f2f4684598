//! Utilities shared by all other folders: errors, hashing, text, random numbers, interrupts, memory
//! checks, and file input and output.
//!
//! Nothing here knows about meshes or routing. Begin with `error.rs`, which defines the error type
//! of all fallible code. The other modules can be read in any order.
//!
//! This folder imports from no other folder.

pub(crate) mod error;
pub(crate) mod hash;
pub(crate) mod input;
pub(crate) mod interrupt;
pub(crate) mod memory;
pub(crate) mod output;
pub(crate) mod random;
pub(crate) mod text;
