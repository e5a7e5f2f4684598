//! The jobs that run the stages on one connection, on nets and on a schematic.

pub(super) mod lone;
pub(super) mod nets;
pub(super) mod schematic;
