//! Makes `--profile-time` write a flamegraph. `pprof`'s own hook is tied to an older Criterion.

use std::fs;
use std::path::Path;

use criterion::profiler::Profiler;
use lmroute::profile::{FREQUENCY, Sampler};

#[derive(Default)]
pub struct Flamegraph(Option<Sampler>);

impl Profiler for Flamegraph {
    fn start_profiling(&mut self, _: &str, _: &Path) {
        self.0 = Some(Sampler::start(FREQUENCY).expect("the profiler starts"));
    }

    fn stop_profiling(&mut self, benchmark: &str, folder: &Path) {
        let sampler = self.0.take().expect("profiling was started");
        let svg = sampler
            .finish(1)
            .and_then(|profile| profile.flamegraph(benchmark));
        let path = folder.join("flamegraph.svg");
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(&path, svg.expect("there are samples")))
            .expect("Criterion's folder is writable");
        println!("flamegraph: {}", path.display());
    }
}
