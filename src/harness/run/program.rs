//! A router that is a program of its own: asked about one problem, and believed no further than the
//! study says.

use std::ffi::OsString;
use std::process::Command;
use std::time::Duration;

use super::supervise::{Bounds, Ended, Stop, supervise};
use crate::problem::{Instance, Limit, Solution, Status, vetted};
use crate::support::error::{Error, Result, failure};
use crate::support::input::quoted;

/// A program is stopped this long after its time limit, and a tenth of that limit: it has to start
/// and to print.
const GRACE: Duration = Duration::from_secs(1);
/// It may print this much, and more on a large chip.
const OUTPUT_BYTES: u64 = 256 << 20;
const OUTPUT_BYTES_PER_WAVEGUIDE: u64 = 200;
/// What the runtimes of C++, Python, Java and Rust say as they die for lack of memory.
const OUT_OF_MEMORY: [&str; 3] = ["bad_alloc", "MemoryError", "memory allocation of"];

#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) command: Vec<OsString>,
    /// The command as written, and a hash of the files that make the program what it is.
    pub(crate) identity: String,
}

/// Runs `command` on `copies` lines of the problem, with `settings` in its environment.
pub(crate) fn ask(
    command: &[OsString],
    instance: &Instance,
    copies: u32,
    (time, memory): (Option<Duration>, u64),
    settings: &[(&str, u64)],
) -> Result<Ended> {
    let seconds = time.map_or(f64::INFINITY, |time| time.as_secs_f64());
    let bounds = Bounds {
        time: time.and_then(|time| {
            time.checked_add(time / 10)?
                .checked_mul(copies)?
                .checked_add(GRACE)
        }),
        memory,
        output: OUTPUT_BYTES
            + OUTPUT_BYTES_PER_WAVEGUIDE * instance.graph().waveguide_count() as u64,
    };
    let input = (instance.problem().to_json() + "\n").repeat(copies as usize);
    let mut program = Command::new(&command[0]);
    program
        .args(&command[1..])
        .args(["-", "--time-limit", &seconds.to_string()]);
    program.envs(
        settings
            .iter()
            .map(|(name, value)| (name, value.to_string())),
    );
    supervise(&mut program, &input, bounds).map_err(|cause| {
        let name = quoted(&command[0].to_string_lossy());
        Error::new(format!(
            "cannot run {name} ({}); check the command",
            failure(&cause)
        ))
    })
}

/// What a program's run comes to: a verified route, a claim, or the reason why there is neither.
pub(crate) fn answer(
    instance: &Instance,
    Ended {
        stop,
        output,
        last_words,
        ..
    }: &Ended,
) -> Solution {
    let stopped = |limit, reason: &str| {
        let mut solution = Solution::new("", Status::Unknown);
        solution.limit = Some(limit);
        solution.reason = Some(reason.into());
        solution
    };
    let status = match stop {
        Stop::Exited(status) => status,
        Stop::Time => return stopped(Limit::Time, "it was stopped after its time limit"),
        Stop::Memory => return stopped(Limit::Memory, "it was stopped at its memory limit"),
        Stop::Output => {
            return Solution::crashed(&"it was stopped for printing far more than any solution");
        }
    };
    let last_line = last_words
        .lines()
        .rfind(|line| !line.trim().is_empty())
        .map(|line| quoted(line.trim()));
    let said = last_line.map_or(String::new(), |line| format!(", saying {line}"));
    match last_solution(output) {
        Ok(given) => vetted(instance, given),
        Err(_) if OUT_OF_MEMORY.iter().any(|words| last_words.contains(words)) => {
            stopped(Limit::Memory, &format!("it ended with {status}{said}"))
        }
        Err(flaw) => {
            let flaw = flaw.map_or(String::new(), |flaw| format!(" ({flaw})"));
            Solution::crashed(&format!(
                "it printed no solution{flaw}, and ended with {status}{said}"
            ))
        }
    }
}

/// The last solution among whatever else was printed. Failing that, what is wrong with the first
/// thing like one.
fn last_solution(output: &str) -> std::result::Result<Solution, Option<Error>> {
    let mut found = Err(None);
    let mut rest = output;
    while let Some(start) = rest.find('{') {
        rest = &rest[start..];
        let mut values =
            serde_json::Deserializer::from_str(rest).into_iter::<serde::de::IgnoredAny>();
        let end = match values.next() {
            Some(Ok(_)) => values.byte_offset(),
            // No solution can begin in what a torn one has swallowed, and reading that again would
            // take long.
            Some(Err(cause)) if cause.is_eof() && !rest.trim_end().contains('\n') => break,
            _ => 1,
        };
        if rest[..end].to_ascii_lowercase().contains("\"status\"") {
            found = match (Solution::from_json(&rest[..end]), found) {
                (Ok(solution), _) | (_, Ok(solution)) => Ok(solution),
                (Err(flaw), Err(first)) => Err(first.or(Some(flaw))),
            };
        }
        rest = &rest[end..];
    }
    found
}
