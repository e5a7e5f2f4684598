//! The project's speed targets. Most are a ratio of two measurements, taken in turn in the same
//! run.
//!
//! `cargo bench --bench targets` prints them as a Markdown table. The rows that compare with other
//! solvers need a `python3` with `ortools` and `python-sat`.
//!
//! `PARTS` lists the groups of targets. `measure` has the tools for timing, and `table` prints the
//! rows.

mod against_peers;
mod circuits;
#[path = "../support/cloned.rs"]
mod cloned;
#[path = "../support/closing_table.rs"]
#[allow(dead_code, reason = "only the Criterion benches leave a table")]
mod closing_table;
mod connections;
mod deadline;
mod engine;
#[path = "../support/heap.rs"]
#[allow(dead_code, reason = "only the tests read the count of allocations")]
mod heap;
mod heat;
mod least_wire;
mod measure;
#[path = "../../examples/negotiation.rs"]
#[allow(dead_code, reason = "the bench does not call the example's `main`")]
mod negotiation;
mod own_rules;
mod peer;
#[path = "../support/problems.rs"]
mod problems;
mod real_chips;
#[path = "../support/sweep.rs"]
mod sweep;
mod table;

// `own_rules` includes the library's files of the published searches, which import these names from
// the root of their crate.
use lmroute::{ArcId, Connection, Outcome, PartialPath, Rule, Search, Visit, Visited};
use measure::Scope;

/// A group of targets. It measures them and prints their rows.
type Part = fn(Scope);

/// Each group of targets, with the name that selects it on the command line.
const PARTS: [(&str, Part); 13] = [
    ("targets/engine", engine::run),
    ("targets/rules", own_rules::run),
    ("targets/paper", connections::against_h_lm),
    ("targets/cpsat", against_peers::cp_sat),
    ("targets/minisat", against_peers::minisat),
    ("targets/tight", against_peers::tight),
    ("targets/netlists", real_chips::netlists),
    ("targets/optimal", least_wire::run),
    ("targets/long", connections::long_lines),
    ("targets/circuits", circuits::run),
    ("targets/real", real_chips::run),
    ("targets/heat", heat::run),
    ("targets/deadline", deadline::run),
];

fn main() {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let has = |wanted: &str| args.iter().any(|arg| arg == wanted);
    let scope = if has("--bench") && !has("--test") {
        Scope::Full
    } else {
        Scope::SmokeTest
    };
    // A part runs only if its name starts with every argument other than `--bench` and `--test`. So
    // no part runs if an option for Criterion is given.
    let is_wanted = |name: &str| {
        args.iter()
            .all(|arg| ["--bench", "--test"].contains(&arg.as_str()) || name.starts_with(arg))
    };
    let wanted: Vec<_> = PARTS
        .into_iter()
        .filter(|(name, _)| is_wanted(name))
        .collect();
    if wanted.is_empty() {
        return;
    }
    table::header();
    for (_, part) in wanted {
        part(scope);
    }
    closing_table::repeat();
}
