//! The Criterion benches. They time every strategy on every family, the baseline with cloned
//! vectors, and the building of graphs.
//!
//! One iteration routes a fixed batch of problems. A bench's name never depends on its results, so
//! that the name always matches a baseline saved by Criterion. If some problems stay unsolved, the
//! bench prints a line about them before its timing.

#[path = "support/cloned.rs"]
mod cloned;
#[path = "support/outside.rs"]
mod outside;
#[path = "support/problems.rs"]
mod problems;
#[cfg(can_sample)]
#[path = "support/profiler.rs"]
mod profiler;
#[path = "support/sweep.rs"]
mod sweep;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use lmroute::generators::Generator;
use lmroute::{Graph, Instance, Mesh, Options, Router, Status, Strategy};

/// The number of generated problems in a family's batch.
const PROBLEMS: u64 = 5;
/// The limit on pushes for a generated problem. It keeps the slow strategies' benches short.
const MAX_PUSHES: u64 = 500_000;

/// Times `strategy` on a `batch` of problems, after checking each result against its known status.
fn bench_batch(
    criterion: &mut Criterion,
    group: &str,
    name: &str,
    strategy: Strategy,
    batch: &[(&Instance, Status)],
    max_pushes: u64,
) {
    let mut options = Options::new(strategy);
    options.limits.time = None;
    options.limits.pushes = max_pushes;
    let mut router = Router::new(options);
    let mut at_limit = 0;
    let mut gave_up = 0;
    let mut pushes = 0;
    for &(instance, known) in batch {
        let solution = router.route(instance);
        let reason = solution.reason.unwrap_or_default();
        assert!(
            [known, Status::Unknown].contains(&solution.status) && solution.failure.is_none(),
            "{group}/{name}: {reason}"
        );
        match (solution.status, solution.limit) {
            (_, Some(_)) => at_limit += 1,
            (Status::Unknown, None) => gave_up += 1,
            _ => {}
        }
        pushes += solution.stats.pushes;
    }
    let mut warning = (at_limit + gave_up > 0).then(|| {
        format!(
            "{group}/{name}: of {}, {at_limit} reach the limit and {gave_up} give up; this is no time of a solution",
            batch.len()
        )
    });
    let mut group = criterion.benchmark_group(group);
    group
        .sampling_mode(SamplingMode::Flat)
        .throughput(Throughput::Elements(pushes));
    group.bench_function(name, |bencher| {
        if let Some(warning) = warning.take() {
            println!("\n{warning}");
        }
        bencher.iter(|| {
            batch
                .iter()
                .map(|(instance, _)| router.measure(black_box(instance)).pushes)
                .sum::<u64>()
        });
    });
}

fn families(criterion: &mut Criterion) {
    for family in Generator::families() {
        let instances = problems::generated(family, "", PROBLEMS);
        let is_planted = Generator::new(family).unwrap().is_planted();
        let known = |instance| {
            if is_planted {
                Status::Routed
            } else {
                Router::new(Options::default()).route(instance).status
            }
        };
        let batch: Vec<_> = instances
            .iter()
            .map(|instance| (instance, known(instance)))
            .collect();
        for strategy in Strategy::builtin() {
            bench_batch(
                criterion,
                family,
                strategy.name(),
                strategy.clone(),
                &batch,
                MAX_PUSHES,
            );
        }
        if ["mzi", "orr", "ottd", "multicast"].contains(&family) {
            let outside = outside::strategy();
            bench_batch(
                criterion,
                family,
                outside.name(),
                outside.clone(),
                &batch,
                MAX_PUSHES,
            );
            for strategy in cloned::strategies() {
                bench_batch(
                    criterion,
                    &format!("cloned-{family}"),
                    strategy.name(),
                    strategy.clone(),
                    &batch,
                    MAX_PUSHES,
                );
            }
        }
    }
}

fn suites(criterion: &mut Criterion) {
    for name in ["odd", "paper", "chip", "long", "crowded", "mzis", "filters"] {
        let suite = problems::suite(name);
        let batch: Vec<_> = suite
            .iter()
            .filter(|(_, known)| known.status != Status::Unknown)
            .map(|(instance, known)| (instance, known.status))
            .collect();
        bench_batch(
            criterion,
            &format!("suite-{name}"),
            "meander",
            Strategy::default(),
            &batch,
            u64::MAX,
        );
    }
}

fn graphs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("graph");
    group.sampling_mode(SamplingMode::Flat);
    for radius in [2, 8, 40] {
        let mesh = Mesh::hexagon(radius);
        let mut sweep = sweep::Sweep::default();
        let graph = Graph::new(&mesh).unwrap();
        assert_eq!(graph.cells().len() as u32, 3 * radius * (radius + 1) + 1);
        assert_eq!(sweep.run(&graph), graph.arc_count());
        group.throughput(Throughput::Elements(graph.arc_count() as u64));
        group.bench_function(format!("build-radius-{radius}"), |bencher| {
            bencher.iter(|| Graph::new(black_box(&mesh)))
        });
        group.bench_function(format!("sweep-radius-{radius}"), |bencher| {
            bencher.iter(|| sweep.run(black_box(&graph)))
        });
    }
}

fn configuration() -> Criterion {
    let criterion = Criterion::default()
        .sample_size(10)
        .nresamples(10_000)
        .noise_threshold(0.05);
    #[cfg(can_sample)]
    let criterion = criterion.with_profiler(profiler::Flamegraph::default());
    criterion
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_millis(1200))
}

mod groups {
    #![allow(missing_docs, reason = "Criterion's macro writes a public function")]
    use super::*;

    criterion_group!(name = all; config = configuration(); targets = families, suites, graphs);
}

criterion_main!(groups::all);
