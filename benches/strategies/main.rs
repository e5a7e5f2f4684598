//! The Criterion benches. They time every strategy on every family, the baseline with cloned
//! vectors, and the building of graphs. They end with a table of every strategy against `lemar`.
//!
//! Start reading at `groups`, which lists the benches. `invocation` says which benches the command
//! line selects, and `runner` has Criterion time them. `table` and `pages` present the times.

mod bench;
mod canvas;
#[path = "../support/cloned.rs"]
mod cloned;
#[path = "../support/closing_table.rs"]
#[allow(dead_code, reason = "only the targets repeat the table")]
mod closing_table;
mod graphs;
mod groups;
mod invocation;
mod lines;
#[path = "../support/outside.rs"]
mod outside;
mod pages;
#[path = "../support/problems.rs"]
mod problems;
#[cfg(can_sample)]
#[path = "../support/profiler.rs"]
mod profiler;
mod routing;
mod runner;
#[path = "../support/sweep.rs"]
mod sweep;
mod table;
mod timing;
mod violin;

use std::fs;
use std::path::Path;

use invocation::{Invocation, Mode};
use timing::{GroupKind, Timing};

fn main() {
    // Criterion reads the arguments first, so that it answers `--help` and reports mistakes.
    drop(runner::criterion(GroupKind::Family));
    let invocation = Invocation::read();
    let mut groups = groups::all(invocation.mode == Mode::SmokeTest);
    invocation.select(&mut groups);

    let mut timings = Vec::new();
    for group in &groups {
        timings.extend(runner::run(group, &invocation));
    }
    runner::criterion(GroupKind::Family).final_summary();

    timings.retain(|timing| timing.kind.compares_strategies());
    if !timings.is_empty() {
        compare(&timings, &invocation.folder);
    } else if matches!(invocation.mode, Mode::Discard | Mode::Load) && !groups.is_empty() {
        println!("There is no table against lemar, because this run stored no new times.");
    }
}

/// Prints the table of the `timings`, and writes it as CSV into Criterion's `folder`.
fn compare(timings: &[Timing], folder: &Path) {
    let path = folder.join("against-lemar.csv");
    fs::write(&path, table::csv(timings))
        .unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    let mut text = table::text(timings);
    if cfg!(debug_assertions) {
        text += "These times come from a debug build. Use `cargo bench` for real times.\n";
    }
    closing_table::print(&format!("{text}Wrote {}\n", path.display()));
}
