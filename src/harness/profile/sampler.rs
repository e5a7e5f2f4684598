//! Sampling this process with pprof, and looking up the names of the sampled functions.

use std::collections::HashMap;
use std::time::Instant;

use pprof::{ProfilerGuard, ProfilerGuardBuilder};

use super::stacks::Profile;
use crate::support::error::{Error, Result};

/// The crates whose functions appear in a profile. Time in any other code, such as the allocator,
/// is charged to the calling function.
const CRATES: [&str; 2] = ["lmroute::", "batsat::"];
/// The modules that merely wrap the router. Their functions are omitted from a profile.
const CALLERS: [&str; 4] = ["cli::", "harness::profile::", "python::", "main"];
/// No samples are taken inside these libraries, because unwinding the stack there can deadlock or
/// crash.
const UNSAFE_TO_UNWIND: [&str; 2] = ["libgcc", "vdso"];

/// Returns `address` unchanged. The build script tells the linker to use this function in place of
/// `_Unwind_FindEnclosingFunction`.
///
/// pprof calls `_Unwind_FindEnclosingFunction` to merge all samples that fall in the same compiled
/// function. That function may contain many inlined functions, and merging would charge all the
/// time to just one of them.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "the linker needs this name")]
#[unsafe(export_name = "__wrap__Unwind_FindEnclosingFunction")]
extern "C" fn same_address(address: *mut std::ffi::c_void) -> *mut std::ffi::c_void {
    address
}

/// Samples the whole process, from `start` until `finish`.
pub struct Sampler {
    guard: ProfilerGuard<'static>,
    started: Instant,
}

impl Sampler {
    /// Starts sampling. `frequency` is the number of samples per second, although the system's
    /// clock may allow fewer.
    pub fn start(frequency: u16) -> Result<Self> {
        let guard = ProfilerGuardBuilder::default()
            .frequency(frequency.into())
            .blocklist(&UNSAFE_TO_UNWIND)
            .build();
        Ok(Self {
            guard: guard.map_err(failed)?,
            started: Instant::now(),
        })
    }

    /// Stops sampling, and returns the profile. `passes` is the number of times that the work was
    /// done during sampling. All times in the profile are divided by this number.
    pub fn finish(self, passes: u64) -> Result<Profile> {
        let seconds = self.started.elapsed().as_secs_f64() / passes as f64;
        let report = self.guard.report().build_unresolved().map_err(failed)?;
        drop(self.guard);
        let mut names = HashMap::new();
        let mut samples = Vec::new();
        for (trace, &count) in &report.data {
            let mut stack = Vec::new();
            for frame in trace.frames.iter().rev() {
                let functions = names.entry(frame.ip()).or_insert_with(|| functions(frame));
                stack.extend_from_slice(functions);
            }
            // A closure has the name of its enclosing function, so the two count as one call.
            stack.dedup();
            if !stack.is_empty() {
                samples.push((stack, count.unsigned_abs() as u64));
            }
        }
        if samples.is_empty() && !report.data.is_empty() && !has_names() {
            return Err(Error::new(
                "this program was stripped of its functions' names; build it without `strip`",
            ));
        }
        Ok(Profile::of_samples(samples, seconds))
    }
}

fn failed(cause: pprof::Error) -> Error {
    Error::new(format!(
        "pprof cannot run ({cause}); check that the folder for temporary files is writable"
    ))
}

/// Whether this program still has the names of its functions, which `strip` removes.
fn has_names() -> bool {
    let mut has_names = false;
    backtrace::trace(|frame| {
        backtrace::resolve_frame(frame, |symbol| {
            has_names |= symbol
                .name()
                .is_some_and(|it| it.to_string().contains(CRATES[0]));
        });
        !has_names
    });
    has_names
}

/// The names of the functions at `frame`, including inlined ones, the outermost first.
fn functions(frame: &backtrace::Frame) -> Vec<String> {
    let mut symbols = Vec::new();
    backtrace::resolve_frame(frame, |symbol| {
        symbols.extend(symbol.name().map(|name| format!("{name:#}")));
    });
    // pprof may merge samples from different addresses in one compiled function. Such samples do
    // not show which inlined function was running, so only the outermost function is named.
    let is_exact = frame.symbol_address() == frame.ip();
    let known = symbols
        .iter()
        .rev()
        .take(if is_exact { usize::MAX } else { 1 });
    known.filter_map(|symbol| short_name(symbol)).collect()
}

/// The name under which `symbol` appears in a profile, or `None` if it does not appear. For
/// example, `<lmroute::a::B<T> as lmroute::C>::run::{{closure}}` becomes `a::B::run`.
fn short_name(symbol: &str) -> Option<String> {
    let symbol = symbol.replace("->", "");
    let mut path = String::new();
    let mut depth = 0;
    // In `<Type as Trait>::name`, the trait is dropped and the type is kept.
    let mut is_in_trait = false;
    for c in symbol.strip_prefix('<').unwrap_or(&symbol).chars() {
        match c {
            '<' => depth += 1,
            '>' if depth > 0 => depth -= 1,
            '>' => is_in_trait = false,
            ' ' if depth == 0 => is_in_trait = true,
            _ if depth == 0 && !is_in_trait => path.push(c),
            _ => {}
        }
    }
    let parts = path
        .split("::")
        .filter(|part| !part.is_empty() && !part.starts_with('{'));
    let path = Vec::from_iter(parts).join("::");
    let name = path.strip_prefix(CRATES[0]).unwrap_or(&path);
    let is_shown = CRATES.iter().any(|it| path.starts_with(it))
        && !CALLERS.iter().any(|it| name.starts_with(it));
    is_shown.then(|| name.to_owned())
}

#[cfg(test)]
mod tests {
    use super::short_name;

    #[test]
    fn samples_in_one_compiled_function_stay_apart() {
        backtrace::trace(|frame| {
            assert_eq!(frame.symbol_address(), frame.ip());
            false
        });
    }

    #[test]
    fn names_are_paths_within_the_crate() {
        for (symbol, name) in [
            ("lmroute::a::run", Some("a::run")),
            ("lmroute::a::B<T>::run::{{closure}}", Some("a::B::run")),
            ("lmroute::a::<impl lmroute::b::C<u8>>::run", Some("a::run")),
            (
                "<lmroute::a::B<T> as lmroute::C<U>>::run",
                Some("a::B::run"),
            ),
            (
                "<lmroute::a::B>::run::<fn() -> u8>::{closure#0}",
                Some("a::B::run"),
            ),
            (
                "batsat::core::Solver<Cb>::search",
                Some("batsat::core::Solver::search"),
            ),
            (
                "<alloc::vec::Vec<lmroute::A> as core::clone::Clone>::clone",
                None,
            ),
            ("core::ptr::drop_in_place<lmroute::A>", None),
            ("lmroute::cli::run", None),
            (concat!(module_path!(), "::run"), None),
            ("malloc", None),
        ] {
            assert_eq!(short_name(symbol).as_deref(), name, "{symbol}");
        }
    }
}
