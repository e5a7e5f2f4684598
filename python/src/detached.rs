//! Work without the GIL, which Ctrl-C still stops.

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

/// Python runs its signal handlers only when it is asked to.
const ASK_EVERY: Duration = Duration::from_millis(40);
/// Work on fewer arcs or values than this is over within milliseconds, and not worth a thread.
const LARGE: usize = 5000;

/// Whether a thread is between two calls, and so is likely to give the GIL up again within
/// microseconds.
static IS_BETWEEN_CALLS: AtomicBool = AtomicBool::new(false);
const LONGEST_SPIN: Duration = Duration::from_micros(50);

/// A thread that finds the GIL taken goes to sleep, and waking it takes longer than a small problem
/// does.
fn wait_for_a_turn() {
    let mut since = None;
    while IS_BETWEEN_CALLS.swap(true, Ordering::Relaxed)
        && since.get_or_insert_with(Instant::now).elapsed() < LONGEST_SPIN
    {
        std::hint::spin_loop();
    }
}

thread_local! {
    /// Its tables are kept from call to call.
    static ROUTER: Cell<Option<Box<Router>>> = const { Cell::new(None) };
}

enum Signals {
    AskAt(Instant),
    /// The thread gets none, or the call is over.
    Never,
    Raised(PyErr),
}

/// Looks out for signals during one call.
struct Watch(Mutex<Signals>);

impl Watch {
    fn signals(&self) -> MutexGuard<'_, Signals> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn has_raised(&self) -> bool {
        let is_due = matches!(*self.signals(), Signals::AskAt(due) if Instant::now() >= due);
        if is_due {
            // A handler may call this package again. That call needs a watch of its own, and no
            // lock in its way.
            let own = install(None);
            let signals = Python::try_attach(|py| ask(py).unwrap_or_else(Signals::Raised));
            install(own);
            *self.signals() = signals.unwrap_or(Signals::Never);
        }
        matches!(*self.signals(), Signals::Raised(_))
    }
}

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

/// Puts the thread's earlier interrupt back, also after a panic.
struct Restore(Option<Interrupt>);

impl Drop for Restore {
    fn drop(&mut self) {
        install(self.0.take());
    }
}

/// Runs `work` on this thread, which asks Python for signals whenever `work` looks for an
/// interrupt.
pub(super) fn watched<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    let watch = Arc::new(Watch(Mutex::new(Signals::AskAt(
        Instant::now() + ASK_EVERY,
    ))));
    let own = watch.clone();
    let result = py.detach(|| {
        // In a study, this thread has an interrupt already.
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

/// The same with this thread's router.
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

/// The size of work that may be any, such as reading a file.
pub(super) const UNKNOWN_SIZE: usize = usize::MAX;

/// For work that looks for no interrupt, on `size` arcs or values. If that is large, an interrupt
/// leaves it behind.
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

/// [`by_size`] as a whole call.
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

/// Runs `work`, which may start threads and must tidy up, on a thread of its own while this one
/// looks for signals.
pub(super) fn aside<T: Send>(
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
                    // The scope passes the panic on.
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(crate::support::error::Error::new("it crashed").into());
                    }
                }
            }
        })
    })
}
