//! Routing round what is on the chip already, for `--keep`.
//!
//! Begin with `solve.rs`, which takes a request through these steps:
//!
//! 1. It finds the earlier route of each net: by its name, or with `recognise/` in the bare coupler
//!    settings. `legal.rs` drops the routes that the new problem no longer allows.
//! 2. `task.rs` calls `keeper.rs`, which routes the other nets and, if allowed, moves kept nets.
//!    `attempt.rs` makes each try, and `moving.rs` and `fewest.rs` choose the nets to move.
//! 3. If the settings can be read in several ways, `sparing.rs` routes again so as not to cut the
//!    light paths of the other readings, which `rivals.rs` describes.
//! 4. `settings.rs` lists the couplers and the shifters that must change.
//!
//! May use: `explain`, `method`, and what `router` may use.

mod attempt;
mod fewest;
mod keeper;
mod legal;
mod moving;
mod recognise;
mod rivals;
mod settings;
mod solve;
mod sparing;
mod staying;
mod task;

pub(super) use solve::solve;
