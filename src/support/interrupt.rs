//! A way for a host that handles Ctrl-C itself, as Python does, to stop the work on a thread.

use std::cell::RefCell;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::support::error::{Error, Result};

const LOOK_EVERY: Duration = Duration::from_millis(10);
/// As much as a main thread has.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// Says whether to stop. It is asked every few thousand pushes, and once it says yes it must go on
/// saying so.
pub(crate) type Interrupt = Arc<dyn Fn() -> bool + Send + Sync>;

thread_local! {
    static INTERRUPT: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// This thread's, for a thread that it starts.
pub(crate) fn current() -> Option<Interrupt> {
    INTERRUPT.with_borrow(Clone::clone)
}

/// Gives this thread `interrupt`, and returns the one that it had.
pub(crate) fn install(interrupt: Option<Interrupt>) -> Option<Interrupt> {
    INTERRUPT.replace(interrupt)
}

pub(crate) fn is_interrupted() -> bool {
    current().is_some_and(|interrupt| interrupt())
}

/// For work whose result must not be kept if it was cut short.
pub(crate) fn unless_interrupted() -> Result<()> {
    if is_interrupted() {
        Err(Error::new("interrupted"))
    } else {
        Ok(())
    }
}

/// For long work that seldom or never looks for an interrupt. If this thread has one, `work` runs
/// on another, and an interrupt leaves it to end there by itself. So it must be work that does no
/// harm when nobody waits for it.
pub(crate) fn abandonable<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    if current().is_none() {
        return work();
    }
    let abandoned = Arc::new(AtomicBool::new(false));
    let is_abandoned = abandoned.clone();
    // Nothing is sent: the channel closes when the work ends, by a panic too.
    let (alive, ended) = channel::<()>();
    let worker = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || {
            let _alive = alive;
            install(Some(Arc::new(move || is_abandoned.load(Ordering::Relaxed))));
            work()
        });
    let worker = worker.map_err(|cause| {
        Error::new(format!(
            "cannot start a thread ({cause}); run fewer at once"
        ))
    })?;
    while ended.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
        if let Err(interrupted) = unless_interrupted() {
            abandoned.store(true, Ordering::Relaxed);
            return Err(interrupted);
        }
    }
    worker.join().unwrap_or_else(|panic| resume_unwind(panic))
}
