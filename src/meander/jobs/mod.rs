//! The jobs that run the stages on one connection, on nets and on a schematic.
//!
//! May use: `connect`, `nets`, `place`, `prove`, and what `meander` may use.

pub(super) mod lone;
pub(super) mod nets;
pub(super) mod schematic;
