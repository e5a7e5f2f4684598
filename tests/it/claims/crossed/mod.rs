//! Checks that need no brute force, on chips of up to about 200 couplers and paths of up to 100
//! waveguides.
//!
//! The features of the chip, the circuit and the run are drawn independently, so that every
//! combination comes up. A failure is printed with its seed, its problem and the flags of its run.

mod advice;
mod answers;
mod case;
mod chains;
mod chips;
mod circuits;
mod figures;
mod gauge;
mod parts;
mod problems;
mod repeats;
mod runs;
mod simulated;
mod sizes;
mod walks;
