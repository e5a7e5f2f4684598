//! Checks that need no oracle, on chips of up to some 200 couplers and paths of up to 100 waveguides.
//!
//! Each feature of a chip, of a circuit and of a run is drawn apart from the others, so that all of
//! them meet. A failure is printed with its seed, its problem and the flags of its run.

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
