//! Lets the host program stop the work on a thread. This is for hosts such as Python, which handle
//! Ctrl-C themselves.

use std::cell::RefCell;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::support::error::{Error, Result};

/// How often a thread checks for an interrupt while it waits in `abandonable`.
const LOOK_EVERY: Duration = Duration::from_millis(10);
/// The stack size of worker threads, in bytes. It equals the usual stack of a main thread.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// A callback that says whether the work should stop. It is called about once per thousand pushes.
/// Once it has returned true, it must always return true.
pub(crate) type Interrupt = Arc<dyn Fn() -> bool + Send + Sync>;

thread_local! {
    static INTERRUPT: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// Returns the current thread's interrupt callback. When you spawn a thread, pass the callback to
/// `install` in the new thread.
pub(crate) fn current() -> Option<Interrupt> {
    INTERRUPT.with_borrow(Clone::clone)
}

/// Makes `interrupt` the callback of this thread, and returns the previous callback.
pub(crate) fn install(interrupt: Option<Interrupt>) -> Option<Interrupt> {
    INTERRUPT.replace(interrupt)
}

pub(crate) fn is_interrupted() -> bool {
    current().is_some_and(|interrupt| interrupt())
}

/// Fails if this thread has been interrupted. Call it before keeping a result that an interrupt may
/// have cut short.
pub(crate) fn unless_interrupted() -> Result<()> {
    if is_interrupted() {
        Err(Error::new("interrupted"))
    } else {
        Ok(())
    }
}

/// Runs slow `work` that rarely or never checks for an interrupt.
///
/// If the current thread can be interrupted, `work` runs on a second thread. After an interrupt,
/// this function returns at once, and the second thread continues in the background. `work` must
/// therefore be safe to leave running.
pub(crate) fn abandonable<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    if current().is_none() {
        return work();
    }
    let abandoned = Arc::new(AtomicBool::new(false));
    let is_abandoned = abandoned.clone();
    // Nothing is sent on this channel. It closes when the work ends, even by a panic.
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
