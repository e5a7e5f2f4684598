//! Implements `--keep`, which routes new nets around the routes that are already on the chip.
//!
//! Begin with `solve.rs`, which handles a request in these steps:
//!
//! 1. It looks up each net's earlier route by the net's name. If there are only coupler settings,
//!    `recognise/` works out the routes. `legal.rs` drops the routes that are no longer legal.
//! 2. `task.rs` calls `keeper.rs`, which routes the other nets and, if allowed, moves kept nets.
//!    `attempt.rs` runs each attempt. `moving.rs` and `fewest.rs` choose the nets to move.
//! 3. If the settings can be read in several ways, `sparing.rs` routes again to avoid cutting the
//!    light paths of the other readings. `rivals.rs` describes those paths.
//! 4. `settings.rs` lists the couplers and the shifters that must change.
//!
//! This folder may import from `explain`, `method`, and the folders that `router` imports from.

mod attempt;
mod drive;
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
