//! The integration tests, as one program so that they link once.
//!
//! `scale.rs` explains how many cases the seeded and the exhaustive tests try.

mod bench_results;
mod brute_force;
mod build_kinds;
mod build_script;
mod chip;
mod circuits;
mod claims;
mod cli;
mod clones;
mod command_parts;
mod comparisons;
mod completeness;
mod counting;
mod cpu_time;
mod crossed_studies;
mod deadline;
mod detours;
mod devices;
mod engine;
mod fuzz;
mod generators;
mod growing;
mod heat;
mod heat_studies;
mod history;
mod input;
mod joining;
mod keeping;
mod kept_solutions;
mod layers;
mod layouts;
mod leakage;
mod limits;
mod losses;
mod made_up;
mod matching;
mod memory;
mod merges;
mod mesh;
mod names;
mod nearly_equal;
mod netlists;
mod open_ends;
mod outcomes;
mod own_figures;
mod packing;
mod parameters;
mod phases;
mod physics;
mod prices;
mod profiling;
mod proofs;
mod released_api;
mod report_data;
mod report_options;
mod report_scores;
mod reports;
mod resuming;
mod revisions;
mod rules;
mod run_columns;
mod scale;
mod schematics;
mod search_ideas;
mod simulation;
mod slurm;
mod stage_studies;
mod stages;
mod stored;
mod streams;
mod studies;
mod summaries;
mod support;
mod tables;
mod tracing;
mod typesetting;
mod unequal;
mod verifier;

#[path = "../../benches/support/cloned.rs"]
mod cloned;
#[path = "../../benches/support/heap.rs"]
mod heap;
#[path = "../../benches/support/outside.rs"]
mod outside;
#[path = "../../benches/support/problems.rs"]
mod problems;

#[path = "../../examples/beam.rs"]
#[allow(dead_code, reason = "the tests do not call the example's `main`")]
mod beam;
#[path = "../../examples/negotiation.rs"]
#[allow(dead_code, reason = "the tests do not call the example's `main`")]
mod negotiation;
