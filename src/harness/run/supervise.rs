//! Running a program within bounds, so that neither it nor its children outlive the run, or the
//! study.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::processes::{Process, processes};
use crate::support::interrupt::is_interrupted;

/// The processes are looked over this often, unless that would take over a twentieth of a core.
const LOOK_EVERY: Duration = Duration::from_millis(50);
const LAST_WORDS_BYTES: u64 = 2000;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) time: Option<Duration>,
    /// Bytes resident, over the program and its descendants. On Linux, what they share counts once.
    pub(crate) memory: u64,
    /// Bytes printed.
    pub(crate) output: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum Stop {
    Exited(ExitStatus),
    Time,
    Memory,
    Output,
}

pub(crate) struct Ended {
    pub(crate) stop: Stop,
    pub(crate) seconds: f64,
    /// Standard output, if it exited by itself.
    pub(crate) output: String,
    /// The end of standard error.
    pub(crate) last_words: String,
}

/// Input and output go through files, which never fill up as pipes do.
pub(crate) fn supervise(command: &mut Command, input: &str, bounds: Bounds) -> io::Result<Ended> {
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
    let (alive, ended) = channel::<()>();
    let printed = || Ok::<_, io::Error>(stdout.metadata()?.len() + stderr.metadata()?.len());
    let stop = std::thread::scope(|scope| {
        let guard = &mut guard;
        let watch = move || outgrows(root, bounds.memory, guard, &ended);
        let watcher = std::thread::Builder::new().spawn_scoped(scope, watch)?;
        let _alive = alive;
        loop {
            let status = child.try_wait()?;
            let elapsed = started.elapsed();
            let stop = match status {
                _ if printed()? > bounds.output => Stop::Output,
                Some(status) => Stop::Exited(status),
                None if watcher.is_finished() => Stop::Memory,
                None if bounds.time.is_some_and(|time| elapsed > time) || is_interrupted() => {
                    Stop::Time
                }
                // The end is seen within a hundredth of the time.
                None => {
                    std::thread::sleep(
                        (elapsed / 100).clamp(Duration::from_micros(50), Duration::from_millis(10)),
                    );
                    continue;
                }
            };
            break Ok::<_, io::Error>((stop, elapsed.as_secs_f64()));
        }
    });
    drop(guard);
    let _ = child.kill().and_then(|()| child.wait());
    let (stop, seconds) = stop?;
    let output = if matches!(stop, Stop::Exited(_)) {
        tail(&mut stdout, bounds.output)?
    } else {
        String::new()
    };
    Ok(Ended {
        stop,
        seconds,
        output,
        last_words: tail(&mut stderr, LAST_WORDS_BYTES)?,
    })
}

fn tail(file: &mut File, most: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(most)))?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

/// Returns once `root` and its descendants take more than `memory`, or the run has `ended`.
fn outgrows(root: u32, memory: u64, guard: &mut Guard, ended: &Receiver<()>) {
    let mut family = HashSet::from([root]);
    let mut pause = LOOK_EVERY;
    while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        let started = Instant::now();
        let all = processes();
        family = all
            .iter()
            .map(|process| process.id)
            .filter(|id| family.contains(id))
            .collect();
        let is_new_child = |family: &HashSet<_>, process: &Process| {
            !family.contains(&process.id)
                && process
                    .parent
                    .is_some_and(|parent| family.contains(&parent))
        };
        while let Some(child) = all.iter().find(|process| is_new_child(&family, process)) {
            family.insert(child.id);
        }
        guard.cover(&family);
        let members = || all.iter().filter(|process| family.contains(&process.id));
        let exceeds = |bytes: fn(&Process) -> u64| members().map(bytes).sum::<u64>() > memory;
        // Shares are read one after another, and grow when a process ends in between: so twice.
        if exceeds(|it| it.resident_bytes) && (0..2).all(|_| exceeds(Process::proportional_bytes)) {
            return;
        }
        pause = LOOK_EVERY.max(20 * started.elapsed());
    }
}

/// On Unix, a shell that leads the program's process group and kills it when its input closes. That
/// happens even if the study is killed outright, which no supervisor inside the study's process
/// could survive.
struct Guard(Option<Child>);

impl Guard {
    #[cfg(unix)]
    fn over(program: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        const SCRIPT: &str = "trap '' HUP INT TERM; while read -r line; do strays=$line; done; kill -s KILL $strays 0";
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

    /// Names the descendants that are alive, in case one has left the group.
    fn cover(&mut self, family: &HashSet<u32>) {
        let line = family
            .iter()
            .map(|pid| format!("{pid} "))
            .collect::<String>()
            + "\n";
        let _ = self
            .0
            .as_mut()
            .and_then(|shell| shell.stdin.as_mut())
            .map(|input| input.write_all(line.as_bytes()));
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.0.as_mut().map(Child::wait);
    }
}
