//! A way for a host that handles Ctrl-C itself, as Python does, to stop the work on a thread.

use std::cell::RefCell;
use std::sync::Arc;

use crate::error::{Error, Result};

/// Says whether to stop. It is asked every few thousand pushes, and once it says yes it must go on saying so.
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
    if is_interrupted() { Err(Error::new("interrupted")) } else { Ok(()) }
}
