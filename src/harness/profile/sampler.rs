//! Sampling this process with pprof, and looking up the names of the sampled functions.

use std::collections::HashMap;
use std::time::Instant;

use pprof::{ProfilerGuard, ProfilerGuardBuilder};

use super::stacks::Profile;
use crate::support::error::{Error, Result};

/// The start of the path of each of lmroute's functions.
const LMROUTE: &str = "lmroute::";
/// The crates of the standard library.
const STANDARD: [&str; 6] = [
    "std",
    "core",
    "alloc",
    "compiler_builtins",
    "std_detect",
    "__rustc",
];
/// The crates that lmroute depends on, separated by spaces.
const DEPENDENCIES: &str = env!("LMROUTE_DEPENDENCIES");
/// The only dependency whose functions appear in a profile.
const SAT_SOLVER: &str = "batsat";
/// The modules that merely wrap the router. Their functions are omitted from a profile.
const CALLERS: [&str; 4] = ["cli::", "harness::profile::", "python::", "main"];
/// The type that repeats the parts of a command. All that it calls is work to profile, even in a
/// module of `CALLERS`.
const REPEATER: &str = "lmroute::cli::parts::RoutedFile::";
/// No samples are taken inside these libraries, because unwinding the stack there can deadlock or
/// crash.
const UNSAFE_TO_UNWIND: [&str; 2] = ["libgcc", "vdso"];

/// Returns `address` unchanged, which is what the crate `backtrace` does on macOS.
///
/// pprof calls `_Unwind_FindEnclosingFunction` to merge all samples that fall in the same compiled
/// function. That function may contain many inlined functions, and merging would charge all the
/// time to just one of them.
///
/// The linker prefers this definition to the one in the shared library libgcc, in every program
/// that links lmroute. Unwinding a panic does not use the function. A static program must keep the
/// original function, because two definitions would clash.
#[cfg(all(target_env = "gnu", not(target_feature = "crt-static")))]
#[expect(unsafe_code, reason = "the linker needs this name")]
#[unsafe(export_name = "_Unwind_FindEnclosingFunction")]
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
            let mut paths = Vec::new();
            for frame in trace.frames.iter().rev() {
                let functions = names.entry(frame.ip()).or_insert_with(|| functions(frame));
                paths.extend_from_slice(functions);
            }
            let mut stack = shown_names(&paths);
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

    /// Whether the user's code that called lmroute was compiled without debug information.
    pub(crate) fn caller_lacks_debug_info() -> bool {
        any_caller(|path, symbol| {
            is_shown(path) && !path.starts_with(LMROUTE) && symbol.filename().is_none()
        })
    }
}

fn failed(cause: pprof::Error) -> Error {
    Error::new(format!(
        "pprof cannot run ({cause}); check that the folder for temporary files is writable"
    ))
}

/// Whether this program still has the names of its functions, which `strip` removes.
fn has_names() -> bool {
    any_caller(|path, _| path.starts_with(LMROUTE))
}

/// Whether a function on the current stack passes `test`, which receives the function's path.
fn any_caller(test: impl Fn(&str, &backtrace::Symbol) -> bool) -> bool {
    let mut is_found = false;
    backtrace::trace(|frame| {
        backtrace::resolve_frame(frame, |symbol| {
            let path = symbol.name().map(|name| path_of(&format!("{name:#}")));
            is_found |= path.is_some_and(|path| test(&path, symbol));
        });
        !is_found
    });
    is_found
}

/// The paths of the functions at `frame`, including inlined ones, the outermost first. Functions
/// that a profile never shows are left out.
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
    let paths = known.map(|symbol| path_of(symbol));
    paths.filter(|path| is_shown(path)).collect()
}

/// Whether the function at `path` belongs to lmroute, to its SAT solver or to the user. Time in any
/// other code, such as the allocator, is charged to the calling function.
fn is_shown(path: &str) -> bool {
    // A function in C has no crate.
    let Some((name, _)) = path.split_once("::") else {
        return false;
    };
    let mut libraries = DEPENDENCIES.split(' ').chain(STANDARD);
    path.starts_with(LMROUTE) || name == SAT_SOLVER || !libraries.any(|it| it == name)
}

/// The names under which a stack of `paths` appears in a profile. The stack starts where lmroute
/// was called, and lmroute's own functions lose the crate's name.
fn shown_names(paths: &[String]) -> Vec<String> {
    if let Some(repeater) = paths.iter().rposition(|path| path.starts_with(REPEATER)) {
        let name = |path: &String| path.strip_prefix(LMROUTE).unwrap_or(path).to_owned();
        return paths[repeater + 1..].iter().map(name).collect();
    }
    // The stack of a thread that the user's strategy started may hold no function of lmroute.
    let start = paths.iter().position(|path| path.starts_with(LMROUTE));
    let name = |path: &String| match path.strip_prefix(LMROUTE) {
        Some(name) if CALLERS.iter().any(|it| name.starts_with(it)) => None,
        name => Some(name.unwrap_or(path).to_owned()),
    };
    paths[start.unwrap_or(0)..]
        .iter()
        .filter_map(name)
        .collect()
}

/// The path of the function `symbol`, without generic arguments and closures. For example,
/// `<lmroute::a::B<T> as lmroute::C>::run::{{closure}}` becomes `lmroute::a::B::run`.
fn path_of(symbol: &str) -> String {
    let symbol = without_plain_type(symbol).replace("->", "");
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
    Vec::from_iter(parts).join("::")
}

/// Turns `<Type as Trait>::name` into `Trait>::name` if `Type` does not start with a crate's name.
/// Examples of such types are `u32`, `[T]` and `&T`.
fn without_plain_type(symbol: &str) -> &str {
    let Some(inner) = symbol.strip_prefix('<') else {
        return symbol;
    };
    let after_word = inner.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    if after_word.starts_with("::") {
        return symbol;
    }
    inner
        .split_once(" as ")
        .map_or("", |(_, of_trait)| of_trait)
}

#[cfg(test)]
mod tests {
    use super::{is_shown, path_of, shown_names};

    fn names(symbols: &[&str]) -> Vec<String> {
        let paths = symbols.iter().map(|symbol| path_of(symbol));
        shown_names(&Vec::from_iter(paths.filter(|path| is_shown(path))))
    }

    #[cfg(not(target_feature = "crt-static"))]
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
            ("bumpalo::Bump::alloc", None),
            ("rand_chacha::guts::refill", None),
            ("<u32 as core::cmp::Ord>::max", None),
            ("<&mut mine::A as core::ops::FnMut>::call_mut", None),
            ("<[T]>::sort", None),
            ("<mine::A as lmroute::C>::run", Some("mine::A::run")),
            ("<u32 as mine::Cost>::of", Some("mine::Cost::of")),
        ] {
            assert_eq!(names(&[symbol]), name.as_slice(), "{symbol}");
        }
    }

    #[test]
    fn a_stack_starts_in_lmroute_and_keeps_the_functions_of_the_user() {
        let stack = [
            "mine::main",
            "lmroute::cli::run",
            "lmroute::a::run",
            "mine::cli::key",
            "other::cost",
        ];
        assert_eq!(names(&stack), ["a::run", "mine::cli::key", "other::cost"]);
    }

    #[test]
    fn the_work_of_a_part_is_shown_even_in_the_command_line_module() {
        let stack = [
            "lmroute::cli::run",
            "lmroute::cli::parts::RoutedFile::repeat",
            "lmroute::cli::parts::as_line",
        ];
        assert_eq!(names(&stack), ["cli::parts::as_line"]);
    }
}
