//! Measuring the CPU time of a search in this process, and of an outside program. Unlike wall time,
//! CPU time does not grow while other programs have the processor.

use std::io;
use std::process::{Child, ExitStatus};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

/// The thread's CPU clock is used only if it can show a step shorter than this, in seconds.
const COARSEST_STEP: f64 = 10e-6;

/// The number of `Worker`s in this process.
static WORKERS: AtomicUsize = AtomicUsize::new(0);

/// Stands for a thread that does runs. While there are several workers, the CPU time of the whole
/// process cannot be credited to one search.
pub(super) struct Worker(());

impl Worker {
    pub(super) fn enter() -> Self {
        WORKERS.fetch_add(1, Ordering::Relaxed);
        Self(())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        WORKERS.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Measures the CPU time of searches on the current thread. Reading a CPU clock takes about as long
/// as the shortest searches, so one stopwatch should cover a whole batch of searches.
pub(super) struct CpuStopwatch {
    thread: Option<f64>,
    /// `None` if the strategy is known to use only the current thread.
    process: Option<ProcessReading>,
}

/// What is needed to tell whether a search handed work to other threads, and how much.
struct ProcessReading {
    /// The CPU time of this process and of its finished children.
    seconds: Option<f64>,
    /// How often the current thread has waited for something, if the system counts the waits.
    waits: Option<u64>,
    is_only_worker: bool,
}

impl ProcessReading {
    fn now() -> Self {
        let parts = system::process_seconds().zip(system::children_seconds());
        Self {
            seconds: parts.map(|(own, children)| own + children),
            waits: system::thread_waits(),
            is_only_worker: WORKERS.load(Ordering::Relaxed) <= 1,
        }
    }
}

impl CpuStopwatch {
    /// Starts measuring. `may_use_threads` says whether the strategy may hand work to other threads
    /// or to child processes.
    pub(super) fn start(may_use_threads: bool) -> Self {
        Self {
            process: may_use_threads.then(ProcessReading::now),
            thread: thread_seconds(),
        }
    }

    /// The CPU time of the searches since the start, whose wall time was `wall_seconds`. Returns
    /// `None` if the CPU time cannot be known.
    pub(super) fn stop(self, wall_seconds: f64) -> Option<f64> {
        let thread = thread_seconds()? - self.thread?;
        // The thread's time includes reading the clock, and preparing and verifying the searches.
        // The wall time leaves that work out, so it is an upper bound on the thread's share.
        let searching = thread.min(wall_seconds);
        let Some(before) = self.process else {
            return Some(searching);
        };
        let after = ProcessReading::now();
        // A search that hands work to other threads must wait for their results.
        if before.waits.is_some() && before.waits == after.waits {
            return Some(searching);
        }
        let others = (after.seconds? - before.seconds? - thread).max(0.0);
        (before.is_only_worker && after.is_only_worker).then_some(searching + others)
    }
}

/// The CPU time of the current thread. Returns `None` if the clock is too coarse for a search, as
/// in sandboxes that count only whole ticks of the scheduler.
fn thread_seconds() -> Option<f64> {
    static IS_FINE: LazyLock<bool> = LazyLock::new(|| {
        let step = || {
            let before = system::thread_seconds()?;
            Some(system::thread_seconds()? - before)
        };
        let mut steps = (0..1000).map_while(|_| step());
        steps.any(|step| step > 0.0 && step < COARSEST_STEP)
    });
    IS_FINE.then(system::thread_seconds).flatten()
}

/// Like `Child::try_wait`, but also returns the CPU time of a child that has ended. That time
/// includes the descendants that the child waited for.
pub(super) fn try_wait(child: &mut Child) -> io::Result<Option<(ExitStatus, Option<f64>)>> {
    // The system keeps only one total for all children, and adds a child's time when the child is
    // waited for. So the threads of a study must take turns.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let before = system::children_seconds();
    let Some(status) = child.try_wait()? else {
        return Ok(None);
    };
    let totals = before.zip(system::children_seconds());
    Ok(Some((status, totals.map(|(before, after)| after - before))))
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
mod system {
    use std::time::Duration;

    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;
    use nix::time::ClockId;

    fn read(clock: ClockId) -> Option<f64> {
        Some(Duration::from(clock.now().ok()?).as_secs_f64())
    }

    pub(super) fn thread_seconds() -> Option<f64> {
        read(ClockId::CLOCK_THREAD_CPUTIME_ID)
    }

    pub(super) fn process_seconds() -> Option<f64> {
        read(ClockId::CLOCK_PROCESS_CPUTIME_ID)
    }

    pub(super) fn children_seconds() -> Option<f64> {
        let usage = getrusage(UsageWho::RUSAGE_CHILDREN).ok()?;
        Some((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
    }

    #[cfg(target_os = "linux")]
    pub(super) fn thread_waits() -> Option<u64> {
        let usage = getrusage(UsageWho::RUSAGE_THREAD).ok()?;
        usage.voluntary_context_switches().try_into().ok()
    }

    #[cfg(target_os = "macos")]
    pub(super) fn thread_waits() -> Option<u64> {
        None
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
mod system {
    pub(super) use self::{
        unknown as children_seconds, unknown as process_seconds, unknown as thread_seconds,
        unknown as thread_waits,
    };

    pub(super) fn unknown<T>() -> Option<T> {
        None
    }
}
