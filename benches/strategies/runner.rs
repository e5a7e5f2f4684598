//! Has Criterion run a group of benches, and collects the times.

use std::fs;
use std::path::Path;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{
    AxisScale, Bencher, BenchmarkGroup, BenchmarkId, Criterion, PlotConfiguration, SamplingMode,
    Throughput,
};
use serde::Deserialize;

use crate::bench::{Bench, Group};
use crate::invocation::{Invocation, Mode};
use crate::pages;
use crate::timing::{Answers, BenchName, GroupKind, Timing};

/// Criterion, configured for a group of this `kind`. The command line overrides these settings.
pub fn criterion(kind: GroupKind) -> Criterion {
    // A line plot has many points, and its logarithmic axis needs little precision.
    let (warm_up_ms, measurement_ms, resamples) = match kind {
        GroupKind::Lengths => (50, 200, 2_000),
        _ => (300, 1200, 10_000),
    };
    let criterion = Criterion::default()
        .sample_size(10)
        .nresamples(resamples)
        .noise_threshold(0.05)
        .warm_up_time(Duration::from_millis(warm_up_ms))
        .measurement_time(Duration::from_millis(measurement_ms));
    #[cfg(can_sample)]
    let criterion = criterion.with_profiler(crate::profiler::Flamegraph::default());
    criterion.configure_from_args()
}

/// Runs the benches of `group`. Returns their times, if Criterion measures and stores any.
pub fn run(group: &Group, invocation: &Invocation) -> Vec<Timing> {
    let mut criterion = criterion(group.kind);
    if invocation.mode == Mode::Measure {
        return measure(&mut criterion, group, invocation);
    }
    // Criterion draws a group's page from the stored samples, which would be old or missing. Each
    // bench therefore runs in a group of its own, which gets no page.
    for bench in &group.benches {
        let mut alone = criterion.benchmark_group(&bench.name.group);
        if matches!(invocation.mode, Mode::List | Mode::Load) {
            register(&mut alone, &bench.name, |_| {});
        } else {
            time(&mut alone, bench);
        }
    }
    Vec::new()
}

/// Times the benches of `group`, draws the group's pages, and returns the times.
fn measure(criterion: &mut Criterion, group: &Group, invocation: &Invocation) -> Vec<Timing> {
    let mut together = criterion.benchmark_group(&group.benches[0].name.group);
    if group.kind == GroupKind::Graphs {
        // This group keeps Criterion's own plots against the number of arcs.
        together.plot_config(PlotConfiguration::default().summary_scale(AxisScale::Logarithmic));
    }
    let mut timings = Vec::new();
    for bench in &group.benches {
        let folder = invocation.folder.join(bench.name.folder());
        let file = folder.join("new/sample.json");
        let last_change = || fs::metadata(&file).and_then(|it| it.modified()).ok();
        let before = last_change();
        let answers = time(&mut together, bench);
        // Criterion only logs a failure to store its samples, and leaves the old samples in place.
        assert!(
            last_change() != before,
            "Criterion did not write {}",
            file.display()
        );
        timings.push(Timing {
            name: bench.name.clone(),
            kind: group.kind,
            answers,
            samples: read_samples(&file),
        });
    }
    together.finish();
    if invocation.draws_plots() {
        pages::redraw(&timings, &invocation.folder);
    }
    timings
}

/// Prepares `bench`, and has Criterion run it.
fn time(group: &mut BenchmarkGroup<'_, WallTime>, bench: &Bench) -> Answers {
    let routine = (bench.prepare)();
    let answers = routine.answers;
    if !answers.are_complete() {
        println!(
            "{}: only {} of {} solved ({}), so the time below is only a lower bound",
            bench.name,
            answers.solved,
            answers.problems(),
            answers.shortfall()
        );
    }
    // If a bench has a throughput, Criterion plots against the throughput instead of the length.
    if bench.name.length.is_none() {
        group.throughput(Throughput::Elements(routine.elements));
    }
    register(group, &bench.name, routine.run);
    answers
}

fn register(
    group: &mut BenchmarkGroup<'_, WallTime>,
    name: &BenchName,
    run: impl FnMut(&mut Bencher<'_>),
) {
    group.sampling_mode(SamplingMode::Flat);
    match name.length {
        Some(length) => group.bench_function(BenchmarkId::new(&name.function, length), run),
        None => group.bench_function(&name.function, run),
    };
}

/// The contents of Criterion's file `sample.json`.
#[derive(Deserialize)]
struct StoredSamples {
    /// The number of iterations in each sample.
    iters: Vec<f64>,
    /// The nanoseconds that each sample took.
    times: Vec<f64>,
}

/// The seconds per iteration in each sample of `file`.
fn read_samples(file: &Path) -> Vec<f64> {
    let text = fs::read_to_string(file)
        .unwrap_or_else(|error| panic!("cannot read {}: {error}", file.display()));
    let stored: StoredSamples = serde_json::from_str(&text).expect("Criterion's format is known");
    let samples = stored.times.iter().zip(&stored.iters);
    samples.map(|(time, iters)| 1e-9 * time / iters).collect()
}
