//! Work on several threads whose results come out in order.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError, mpsc};

/// Hands each item to a worker that `new_worker` made for its thread, and each result to `take`, in the items' order.
/// An error from `take` ends it once the items under way are done.
pub(super) fn map_in_order<T: Send, R: Send, E, W: FnMut(usize, T) -> R>(
    items: Vec<T>,
    jobs: usize,
    new_worker: impl Fn() -> W + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let threads = if jobs.min(items.len()) > 1 { jobs.min(items.len()) } else { 0 };
    let items = Mutex::new(items.into_iter().enumerate());
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    std::thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, threads) {
            let (next, new_worker) = (&next, &new_worker);
            let work = move || {
                let mut worker = new_worker();
                std::iter::from_fn(next).try_for_each(|(index, item)| sender.send((index, worker(index, item))).ok())
            };
            if std::thread::Builder::new().spawn_scoped(scope, work).is_err() {
                break;
            }
        }
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&due) {
                take(result)?;
                due += 1;
            }
        }
        // With one job, or if the system has no thread to give, all is still to do.
        let mut worker = new_worker();
        std::iter::from_fn(next).try_for_each(|(index, item)| take(worker(index, item)))
    })
}
