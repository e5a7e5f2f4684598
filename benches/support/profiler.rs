//! Makes `--profile-time` write a flamegraph. `pprof`'s own hook is tied to an older Criterion.

use std::fs::{self, File};
use std::path::Path;

use criterion::profiler::Profiler;
use pprof::flamegraph::Options;
use pprof::{Frames, ProfilerGuard, ProfilerGuardBuilder};

#[derive(Default)]
pub struct Flamegraph(Option<ProfilerGuard<'static>>);

impl Profiler for Flamegraph {
    fn start_profiling(&mut self, _: &str, _: &Path) {
        // Unwinding from inside these libraries can deadlock.
        let builder = ProfilerGuardBuilder::default()
            .frequency(997)
            .blocklist(&["libc", "libgcc", "pthread", "vdso"]);
        self.0 = Some(builder.build().expect("the profiler starts"));
    }

    fn stop_profiling(&mut self, benchmark: &str, folder: &Path) {
        let guard = self.0.take().expect("profiling was started");
        let report = guard
            .report()
            .frames_post_processor(keep_own_frames)
            .build()
            .expect("the samples resolve");
        let path = folder.join("flamegraph.svg");
        let file = fs::create_dir_all(folder)
            .and_then(|()| File::create(&path))
            .expect("Criterion's folder is writable");
        let mut options = Options::default();
        options.title = benchmark.into();
        report
            .flamegraph_with_options(file, &mut options)
            .expect("the flamegraph is written");
        println!("flamegraph: {}", path.display());
    }
}

/// Drops the frames of Criterion and of the standard library, whose time then shows in their
/// callers.
fn keep_own_frames(stack: &mut Frames) {
    let root = env!("CARGO_MANIFEST_DIR");
    for frame in &mut stack.frames {
        frame.retain(|symbol| {
            symbol.filename().starts_with(root) && !symbol.filename().ends_with("strategies.rs")
        });
        for symbol in frame {
            // Inlined frames carry bare names, so every frame is named after its file instead of
            // its module.
            let file = symbol.filename().into_owned();
            let name = symbol.name();
            let file = Path::new(file.trim_end_matches("mod.rs"))
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy();
            symbol.name = Some(format!("{file}: {}", function_name(&name)).into_bytes());
        }
    }
    stack.frames.retain(|frame| !frame.is_empty());
    stack.thread_name = "bench".into();
    stack.thread_id = 0;
}

/// `a::B<T>::run<U>::{{closure}}` becomes `run`.
fn function_name(name: &str) -> String {
    let mut depth = 0;
    let outside_generics = |&c: &char| {
        depth += i32::from(c == '<') - i32::from(c == '>');
        depth <= 0 && c != '>'
    };
    let plain: String = name.chars().filter(outside_generics).collect();
    plain
        .rsplit("::")
        .find(|part| !part.is_empty() && !part.starts_with('{'))
        .unwrap_or("closure")
        .into()
}
