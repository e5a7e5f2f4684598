//! Runs work without the GIL, in such a way that Ctrl-C still stops it.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::problem::options::Options;
use crate::router::Router;
use crate::support::error::Result;
use crate::support::interrupt::{Interrupt, STACK_BYTES, abandonable, current, install};

/// How often Python is asked to run its signal handlers. Python does not run them by itself during
/// a native call.
const ASK_EVERY: Duration = Duration::from_millis(40);
/// Work on at least this many arcs or values gets a thread of its own. Smaller work is over within
/// milliseconds.
const LARGE: usize = 5000;

/// Whether some thread is between two calls to the router. Such a thread is likely to release the
/// GIL again within microseconds.
static IS_BETWEEN_CALLS: AtomicBool = AtomicBool::new(false);
/// The longest that a thread spins while it waits for another thread to release the GIL.
const LONGEST_SPIN: Duration = Duration::from_micros(50);

/// Spins briefly until the GIL is likely to be free. A thread that finds the GIL taken goes to
/// sleep, and waking it takes longer than routing a small problem.
fn wait_for_a_turn() {
    let mut since = None;
    while IS_BETWEEN_CALLS.swap(true, Ordering::Relaxed)
        && since.get_or_insert_with(Instant::now).elapsed() < LONGEST_SPIN
    {
        std::hint::spin_loop();
    }
}

thread_local! {
    /// This thread's router. It is kept from call to call, so that its tables are reused.
    static ROUTER: Cell<Option<Box<Router>>> = const { Cell::new(None) };
}

/// The state of the watch for Python's signals during one call.
enum Signals {
    /// The time at which to ask Python for signals next.
    AskAt(Instant),
    /// Python is not asked again, because this is not the main thread or because the call is over.
    Never,
    /// A signal handler has raised this exception.
    Raised(PyErr),
}

/// Watches for Python's signals during one call.
struct Watch(Mutex<Signals>);

impl Watch {
    fn signals(&self) -> MutexGuard<'_, Signals> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether a signal handler has raised an exception. It runs the handlers first if that is due.
    fn has_raised(&self) -> bool {
        let is_due = matches!(*self.signals(), Signals::AskAt(due) if Instant::now() >= due);
        if is_due {
            // A signal handler may call this package again. That call needs its own watch, so this
            // one is uninstalled meanwhile, and its lock is not held.
            let own = install(None);
            let signals = Python::try_attach(|py| ask(py).unwrap_or_else(Signals::Raised));
            install(own);
            *self.signals() = signals.unwrap_or(Signals::Never);
        }
        matches!(*self.signals(), Signals::Raised(_))
    }
}

/// Runs Python's signal handlers, and says when to do so next. Only the main thread gets signals.
fn ask(py: Python<'_>) -> PyResult<Signals> {
    py.check_signals()?;
    let threading = py.import("threading")?;
    let is_main = threading
        .call_method0("current_thread")?
        .is(threading.call_method0("main_thread")?);
    Ok(if is_main {
        Signals::AskAt(Instant::now() + ASK_EVERY)
    } else {
        Signals::Never
    })
}

/// A guard that reinstalls the thread's earlier interrupt when it is dropped, even after a panic.
struct Restore(Option<Interrupt>);

impl Drop for Restore {
    fn drop(&mut self) {
        install(self.0.take());
    }
}

/// Runs `work` on this thread without the GIL. Whenever `work` checks for an interrupt, Python's
/// signal handlers get a chance to run.
pub(super) fn watched<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    let watch = Arc::new(Watch(Mutex::new(Signals::AskAt(
        Instant::now() + ASK_EVERY,
    ))));
    let own = watch.clone();
    let result = py.detach(|| {
        // In a study, this thread already has an interrupt installed, and keeps that interrupt.
        let _outer = Restore(install(
            current().or_else(|| Some(Arc::new(move || own.has_raised()))),
        ));
        work()
    });
    let signals = std::mem::replace(&mut *watch.signals(), Signals::Never);
    match signals {
        Signals::Raised(error) => Err(error),
        Signals::AskAt(_) | Signals::Never => Ok(result?),
    }
}

/// Runs `work` with this thread's router, set to `options`. The GIL is released, and Ctrl-C
/// interrupts the work.
pub(super) fn with_router<T: Send>(
    py: Python<'_>,
    options: Options,
    work: impl FnOnce(&mut Router) -> Result<T> + Send,
) -> PyResult<T> {
    watched(py, || {
        IS_BETWEEN_CALLS.store(false, Ordering::Relaxed);
        let mut router = ROUTER
            .take()
            .unwrap_or_else(|| Router::new(Options::default()).into());
        router.set_options(options);
        let result = work(&mut router);
        ROUTER.set(Some(router));
        wait_for_a_turn();
        result
    })
}

/// The size to give for work that may take any time, such as reading a file.
pub(super) const UNKNOWN_SIZE: usize = usize::MAX;

/// Runs `work`, which never checks for an interrupt. `size` is the number of arcs or values that
/// the work handles. Large work runs on another thread, and is abandoned after an interrupt. Call
/// this function with the GIL released.
pub(super) fn by_size<T: Send + 'static>(
    size: usize,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    if size < LARGE {
        work()
    } else {
        abandonable(work)
    }
}

/// Runs `work`, which never checks for an interrupt. `size` is the number of arcs or values that
/// the work handles. Large work runs on another thread without the GIL, and is abandoned after
/// Ctrl-C.
pub(super) fn stoppable<T: Send + 'static>(
    py: Python<'_>,
    size: usize,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    if size < LARGE {
        Ok(work()?)
    } else {
        watched(py, || abandonable(work))
    }
}

/// Runs `work` on a new thread, while this thread watches for signals. After Ctrl-C, this thread
/// waits for `work` to stop, so `work` may start threads of its own and clean up.
pub(super) fn on_own_thread<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    let stop = Arc::new(AtomicBool::new(false));
    let is_stopped = stop.clone();
    py.detach(|| {
        std::thread::scope(|scope| {
            let (sender, result) = channel();
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || {
                    install(Some(Arc::new(move || is_stopped.load(Ordering::Relaxed))));
                    _ = sender.send(work());
                })?;
            loop {
                match result.recv_timeout(ASK_EVERY) {
                    Ok(result) => return Ok(result?),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals())
                            .inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
                    }
                    // The thread has panicked. The scope passes that panic on when it ends.
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(crate::support::error::Error::new("it crashed").into());
                    }
                }
            }
        })
    })
}
