//! Running a program within limits on time, memory and output. On Unix, neither the program nor its
//! children outlive the run, even if the study is killed.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::cpu_time;
use super::processes::{Process, processes};
use crate::support::interrupt::is_interrupted;

/// How often a program's memory use is measured. The interval is lengthened if measuring would use
/// more than 5% of a core.
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// The number of bytes to keep from the end of a program's standard error. They help to explain a
/// crash.
const LAST_WORDS_BYTES: u64 = 2000;
/// The shortest sleep between two checks of whether a process has ended.
const SHORTEST_NAP: Duration = Duration::from_micros(50);

/// The limits at which a program is killed.
#[derive(Clone, Copy)]
pub(crate) struct ProcessLimits {
    pub(crate) time: Option<Duration>,
    /// The limit on the combined resident memory of the program and its descendants, in bytes. On
    /// Linux, shared memory counts only once.
    pub(crate) memory: u64,
    /// The limit on the combined size of standard output and standard error, in bytes.
    pub(crate) output: u64,
}

/// Why a program ended: it exited, or it was killed at one of its limits.
#[derive(Clone, Copy)]
pub(crate) enum EndCause {
    Exited(ExitStatus),
    Time,
    Memory,
    Output,
}

/// How a program ended, and what it printed.
pub(crate) struct ProcessEnd {
    pub(crate) cause: EndCause,
    /// The wall time from the program's start to its end.
    pub(crate) seconds: f64,
    /// The CPU time of the program and of the descendants that it waited for. `None` if the program
    /// was killed, because the time of its descendants is then lost.
    pub(crate) cpu_seconds: Option<f64>,
    /// The program's standard output. Empty if the program was killed.
    pub(crate) output: String,
    /// The end of the program's standard error.
    pub(crate) last_words: String,
}

/// Runs `command` on `input` until the program exits or reaches one of `limits`. Input and output
/// go through temporary files, because a full pipe would block the program.
pub(crate) fn supervise(
    command: &mut Command,
    input: &str,
    limits: ProcessLimits,
) -> io::Result<ProcessEnd> {
    let mut stdin = tempfile::tempfile()?;
    let mut stdout = tempfile::tempfile()?;
    let mut stderr = tempfile::tempfile()?;
    stdin.write_all(input.as_bytes())?;
    stdin.rewind()?;
    let mut guard = Guard::over(command)?;
    command
        .stdin(stdin)
        .stdout(stdout.try_clone()?)
        .stderr(stderr.try_clone()?);
    let started = Instant::now();
    let mut child = command.spawn()?;
    let root = child.id();
    let printed = || Ok(stdout.metadata()?.len() + stderr.metadata()?.len());
    let waited = thread::scope(|scope| {
        // `_running` is dropped at the end of this closure, which tells the watcher to stop.
        let (_running, ended) = channel::<()>();
        let guard = &mut guard;
        let watch = move || watch_memory(root, limits.memory, guard, &ended);
        let watcher = thread::Builder::new().spawn_scoped(scope, watch)?;
        wait(&mut child, started, limits, printed, || {
            watcher.is_finished()
        })
    });
    drop(guard);
    if child.kill().is_ok() {
        reap(&mut child);
    }
    let (cause, elapsed, cpu_seconds) = waited?;
    let output = match cause {
        EndCause::Exited(_) => tail(&mut stdout, limits.output)?,
        _ => String::new(),
    };
    Ok(ProcessEnd {
        cause,
        seconds: elapsed.as_secs_f64(),
        cpu_seconds,
        output,
        last_words: tail(&mut stderr, LAST_WORDS_BYTES)?,
    })
}

/// Waits until `child` exits or reaches one of the `limits`. Returns the reason why the wait ended,
/// the time elapsed since `started`, and the CPU time of a child that exited.
fn wait(
    child: &mut Child,
    started: Instant,
    limits: ProcessLimits,
    printed_bytes: impl Fn() -> io::Result<u64>,
    is_out_of_memory: impl Fn() -> bool,
) -> io::Result<(EndCause, Duration, Option<f64>)> {
    loop {
        let (status, cpu_seconds) = cpu_time::try_wait(child)?.unzip();
        let elapsed = started.elapsed();
        let cause = if printed_bytes()? > limits.output {
            EndCause::Output
        } else if let Some(status) = status {
            EndCause::Exited(status)
        } else if is_out_of_memory() {
            EndCause::Memory
        } else if limits.time.is_some_and(|time| elapsed > time) || is_interrupted() {
            EndCause::Time
        } else {
            // Each sleep lasts 1% of the elapsed time, so the measured time is accurate to about
            // 1%.
            let nap = (elapsed / 100).clamp(SHORTEST_NAP, Duration::from_millis(10));
            thread::sleep(nap);
            continue;
        };
        return Ok((cause, elapsed, cpu_seconds.flatten()));
    }
}

/// Waits for `child`, which is about to end. With `Child::wait`, the child's CPU time could be
/// credited to a program that another thread supervises.
fn reap(child: &mut Child) {
    while let Ok(None) = cpu_time::try_wait(child) {
        thread::sleep(SHORTEST_NAP);
    }
}

/// The last `most` bytes of `file`, as text.
fn tail(file: &mut File, most: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(most)))?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

/// Blocks until the process `root` and its descendants exceed `memory`, a limit in bytes. Also
/// returns if the channel `ended` is closed. While waiting, keeps `guard` updated with the ids of
/// the descendants.
fn watch_memory(root: u32, memory: u64, guard: &mut Guard, ended: &Receiver<()>) {
    let mut family = HashSet::from([root]);
    let mut interval = LOOK_EVERY;
    while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
        let started = Instant::now();
        let all = processes();
        family = living_family(&family, &all);
        guard.cover(&family);
        let members = || all.iter().filter(|process| family.contains(&process.id));
        let exceeds = |bytes: fn(&Process) -> u64| members().map(bytes).sum::<u64>() > memory;
        // The memory use must exceed the limit in two readings, because a single reading can be too
        // high. Processes that share a page each count a fraction of it. If one process ends during
        // a reading, the other processes inherit its fraction, which may then be counted twice.
        if exceeds(|it| it.resident_bytes) && (0..2).all(|_| exceeds(Process::proportional_bytes)) {
            return;
        }
        interval = LOOK_EVERY.max(20 * started.elapsed());
    }
}

/// The ids of the processes in `known` that are still running, and the ids of all their
/// descendants. `all` lists the running processes.
fn living_family(known: &HashSet<u32>, all: &[Process]) -> HashSet<u32> {
    let ids = all.iter().map(|process| process.id);
    let mut family: HashSet<_> = ids.filter(|id| known.contains(id)).collect();
    while let Some(child) = all.iter().find(|process| {
        !family.contains(&process.id) && process.parent.is_some_and(|it| family.contains(&it))
    }) {
        family.insert(child.id);
    }
    family
}

/// Kills the program when this guard is dropped or the study dies. On Unix, the guard is a shell,
/// which is the leader of the program's process group. When the shell's input closes, the shell
/// kills the group. The input closes even if the study is killed with no chance to clean up. On
/// other systems, the guard does nothing.
struct Guard(Option<Child>);

impl Guard {
    #[cfg(unix)]
    fn over(program: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        const SCRIPT: &str = "trap '' HUP INT TERM; \
            while read -r line; do strays=$line; done; \
            kill -s KILL $strays 0";
        let mut shell = Command::new("/bin/sh");
        shell
            .args(["-c", SCRIPT])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let shell = shell.process_group(0).spawn()?;
        program.process_group(shell.id() as i32);
        Ok(Self(Some(shell)))
    }

    #[cfg(not(unix))]
    fn over(_: &mut Command) -> io::Result<Self> {
        Ok(Self(None))
    }

    /// Sends the guard's shell the ids of the program's running descendants. With these ids, the
    /// shell can also kill descendants that have left the process group.
    fn cover(&mut self, family: &HashSet<u32>) {
        if let Some(Child {
            stdin: Some(input), ..
        }) = &mut self.0
        {
            let ids: String = family.iter().map(|id| format!("{id} ")).collect();
            let _ = input.write_all((ids + "\n").as_bytes());
        }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if let Some(shell) = &mut self.0 {
            // Closing the shell's input makes the shell kill the program.
            shell.stdin = None;
            reap(shell);
        }
    }
}
