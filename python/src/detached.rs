//! Work without the GIL, which Ctrl-C still stops.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::error::Result;
use crate::interrupt::{current, install};
use crate::options::Options;
use crate::router::Router;

/// Python runs its signal handlers only when it is asked to.
const ASK_EVERY: Duration = Duration::from_millis(100);
const STACK_BYTES: usize = 8 << 20;

/// Whether a thread is between two calls, and so is likely to give the GIL up again within microseconds.
static IS_BETWEEN_CALLS: AtomicBool = AtomicBool::new(false);
const LONGEST_SPIN: Duration = Duration::from_micros(50);

/// A thread that finds the GIL taken goes to sleep, and waking it takes longer than a small problem does.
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

/// What a signal handler raised, or else when to ask next; never again on a thread that gets no signals.
type Watch = PyResult<Option<Instant>>;

fn ask(py: Python<'_>) -> Watch {
    py.check_signals()?;
    let threading = py.import("threading")?;
    let is_main = threading.call_method0("current_thread")?.is(threading.call_method0("main_thread")?);
    Ok(is_main.then(|| Instant::now() + ASK_EVERY))
}

/// Runs `work` on this thread, which asks Python for signals now and then.
pub(super) fn with_router<T: Send>(
    py: Python<'_>,
    options: Options,
    work: impl FnOnce(&mut Router) -> Result<T> + Send,
) -> PyResult<T> {
    let watch: Arc<Mutex<Watch>> = Arc::new(Mutex::new(Ok(Some(Instant::now() + ASK_EVERY))));
    let own = watch.clone();
    let interrupt = move || {
        let mut watch = own.lock().unwrap_or_else(PoisonError::into_inner);
        if watch.as_ref().is_ok_and(|due| due.is_some_and(|due| Instant::now() >= due)) {
            *watch = Python::try_attach(ask).unwrap_or(Ok(None));
        }
        watch.is_err()
    };
    let result = py.detach(|| {
        IS_BETWEEN_CALLS.store(false, Ordering::Relaxed);
        let mut router = ROUTER.take().unwrap_or_else(|| Router::new(Options::default()).into());
        // In a study, this thread has an interrupt already.
        let outer = install(current().or_else(|| Some(Arc::new(interrupt))));
        router.set_options(options);
        let result = work(&mut router);
        install(outer);
        ROUTER.set(Some(router));
        wait_for_a_turn();
        result
    });
    std::mem::replace(&mut *watch.lock().unwrap_or_else(PoisonError::into_inner), Ok(None))?;
    Ok(result?)
}

/// Runs `work`, which may start threads and wait for them, on a thread of its own while this one looks for signals.
pub(super) fn aside<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    let stop = Arc::new(AtomicBool::new(false));
    let is_stopped = stop.clone();
    py.detach(|| {
        std::thread::scope(|scope| {
            let (sender, result) = channel();
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                install(Some(Arc::new(move || is_stopped.load(Ordering::Relaxed))));
                _ = sender.send(work());
            })?;
            loop {
                match result.recv_timeout(ASK_EVERY) {
                    Ok(result) => return Ok(result?),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
                    }
                    // The scope passes the panic on.
                    Err(RecvTimeoutError::Disconnected) => return Err(crate::error::Error::new("it crashed").into()),
                }
            }
        })
    })
}
