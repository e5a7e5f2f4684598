//! Asking an outside program to route one problem, and verifying what it prints.

use std::ffi::OsString;
use std::process::Command;
use std::time::Duration;

use super::supervise::{EndCause, ProcessEnd, ProcessLimits, supervise};
use crate::problem::{Instance, Limit, Solution, Status, vetted};
use crate::support::error::{Error, Result, failure};
use crate::support::input::quoted;

/// The extra time that a program gets for starting up and printing. A program is killed after
/// `1.1 * time_limit * copies + GRACE`.
const GRACE: Duration = Duration::from_secs(1);
/// The fixed part of the limit on a program's output, in bytes.
const OUTPUT_BYTES: u64 = 256 << 20;
/// The limit on a program's output grows by this many bytes for each waveguide of the chip.
const OUTPUT_BYTES_PER_WAVEGUIDE: u64 = 200;
/// Parts of the messages that C++, Python, Java and Rust programs print when they run out of
/// memory.
const OUT_OF_MEMORY: [&str; 3] = ["bad_alloc", "MemoryError", "memory allocation of"];

/// The limits that a study sets on an outside program.
#[derive(Clone, Copy)]
pub(crate) struct ProgramLimits {
    /// The time limit for routing the problem once.
    pub(crate) time: Option<Duration>,
    /// The memory limit, in bytes.
    pub(crate) memory: u64,
}

/// Runs `command` with the variables in `environment`, and with the extra arguments
/// `- --time-limit SECONDS`. The problem is sent to the command's standard input as one line of
/// JSON, repeated `copies` times.
pub(crate) fn ask(
    command: &[OsString],
    instance: &Instance,
    copies: u32,
    ProgramLimits { time, memory }: ProgramLimits,
    environment: &[(&str, u64)],
) -> Result<ProcessEnd> {
    let seconds = time.map_or(f64::INFINITY, |time| time.as_secs_f64());
    let limits = ProcessLimits {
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
        environment
            .iter()
            .map(|(name, value)| (name, value.to_string())),
    );
    supervise(&mut program, &input, limits).map_err(|cause| {
        let name = quoted(&command[0].to_string_lossy());
        Error::new(format!(
            "cannot run {name} ({}); check the command",
            failure(&cause)
        ))
    })
}

/// The answer from a program that has ended. The answer is a verified routing, a claim that no
/// routing exists, or an explanation of why the program failed.
pub(crate) fn answer(instance: &Instance, ended: &ProcessEnd) -> Solution {
    let ProcessEnd {
        cause,
        output,
        last_words,
        ..
    } = ended;
    let stopped = |limit, reason: &str| {
        let mut solution = Solution::new("", Status::Unknown);
        solution.limit = Some(limit);
        solution.reason = Some(reason.into());
        solution
    };
    let status = match cause {
        EndCause::Exited(status) => status,
        EndCause::Time => return stopped(Limit::Time, "it was stopped after its time limit"),
        EndCause::Memory => return stopped(Limit::Memory, "it was stopped at its memory limit"),
        EndCause::Output => {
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

/// The last valid solution in `output`, which may also contain other text. If there is no valid
/// solution, the error explains what is wrong with the first JSON object that has a `status` key.
/// If there is no such object, the result is `Err(None)`.
fn last_solution(output: &str) -> std::result::Result<Solution, Option<Error>> {
    let mut found = Err(None);
    let mut rest = output;
    while let Some(start) = rest.find('{') {
        rest = &rest[start..];
        let mut values =
            serde_json::Deserializer::from_str(rest).into_iter::<serde::de::IgnoredAny>();
        let end = match values.next() {
            Some(Ok(_)) => values.byte_offset(),
            // The output ends in the middle of a JSON value on its last line. That value cannot
            // contain a solution, and retrying from every `{` inside it would be slow.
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
