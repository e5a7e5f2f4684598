//! One run: solve, verify, then time.

use std::hint::black_box;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use super::plan::{Contender, Task, digest};
use super::row::Row;
use super::statistics::quantile;
use crate::error::{Error, Result, failure};
use crate::input::quoted;
use crate::options::{Limits, Options};
use crate::problem::{Instance, Solution, Status, verify};
use crate::router::Router;
use crate::text::plain;

pub(super) fn measure(run: u64, task: &Task<'_>, instance: &Result<Instance>, contender: &Contender) -> Result<Row> {
    let limits = task.benchmark.limits;
    let mut router = Router::new(Options { limits, seed: task.seed, ..contender.options.clone() });
    let solution = match instance {
        Ok(instance) if contender.command.is_empty() => router.route(instance),
        Ok(instance) => ask_outside(contender, instance, limits)?,
        Err(error) => Solution::invalid("", error),
    };
    let (mut times, mut yardsticks) = (Vec::new(), vec![yardstick()]);
    // The checked run above was the warm-up. One that reached a limit says little about speed, and is not repeated.
    if let Some(instance) = instance.as_ref().ok().filter(|_| contender.command.is_empty() && solution.limit.is_none())
    {
        for _ in 0..task.benchmark.repetitions {
            times.push(router.measure(instance).seconds);
            yardsticks.push(yardstick());
        }
    } else {
        times.push(solution.stats.seconds);
    }
    let (family, parameters) = task.family_and_parameters();
    Ok(Row {
        run,
        benchmark: task.benchmark.name.clone(),
        family: family.into(),
        parameters: parameters.into(),
        seed: task.seed,
        instance: task.instance,
        problem: instance.as_ref().map_or(String::new(), |instance| plain(instance.problem().name.trim())),
        problem_hash: instance
            .as_ref()
            .map_or(String::new(), |instance| digest(instance.problem().to_json().as_bytes())),
        strategy: contender.label.clone(),
        status: solution.status,
        limit: solution.limit,
        pushes: solution.stats.pushes,
        pops: solution.stats.pops,
        peak_arena_bytes: solution.stats.peak_arena_bytes,
        wire_length: solution.wire_length,
        reason: plain(&solution.reason.unwrap_or_default()),
        repetitions: times.len() as u64,
        seconds: quantile(&mut times, 0.5),
        seconds_min: quantile(&mut times, 0.0),
        seconds_q1: quantile(&mut times, 0.25),
        seconds_q3: quantile(&mut times, 0.75),
        seconds_yardstick: quantile(&mut yardsticks, 0.5),
    })
}

/// Times a fixed task of a few microseconds. It runs in the standard library's own compiled code, so it slows down
/// with a busy machine but not with a worse build of lmroute.
fn yardstick() -> f64 {
    let parse =
        || (0..60).for_each(|_| _ = black_box(black_box("2001:db8:85a3::8a2e:370:7334").parse::<std::net::Ipv6Addr>()));
    parse();
    let started = Instant::now();
    parse();
    started.elapsed().as_secs_f64()
}

/// Runs an outside router on one problem. Its route is verified like any other; its proofs are taken on trust.
fn ask_outside(contender: &Contender, instance: &Instance, limits: Limits) -> Result<Solution> {
    let failed = |what: String| Error::new(format!("strategy {}: {what}; check its command", quoted(&contender.label)));
    let mut command = Command::new(&contender.command[0]);
    let seconds = limits.time.map_or(f64::INFINITY, |time| time.as_secs_f64());
    command.args(&contender.command[1..]).args(["-", "--time-limit", &seconds.to_string()]);
    let output = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().and_then(|mut child| {
        // A program that stops reading shows itself by the answer that it does not give.
        let _ = child.stdin.take().map(|mut input| writeln!(input, "{}", instance.problem().to_json()));
        child.wait_with_output()
    });
    let output = output
        .map_err(|cause| failed(format!("cannot run {} ({})", quoted(&contender.command[0]), failure(&cause))))?;
    let solution = Solution::from_json(&String::from_utf8_lossy(&output.stdout));
    let solution = solution.map_err(|_| failed(format!("it printed no solution, and ended with {}", output.status)))?;
    Ok(match verify(instance, &solution) {
        Err(violation) if solution.status == Status::Routed => {
            let mut rejected = Solution::new("", Status::Unknown);
            (rejected.reason, rejected.stats) = (Some(violation.as_reason()), solution.stats);
            rejected
        }
        _ => solution,
    })
}
