//! Processes items on several threads, and delivers the results in the order of the items.

use std::collections::{BTreeMap, VecDeque};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, PoisonError};

use crate::support::memory::Threads;

/// A message from a worker thread about one item.
enum News<R> {
    Result(R),
    /// The item has no more results.
    Done,
}

/// Processes `items` in parallel, and passes the results to `take` in the order of the items.
/// `jobs` is the maximum number of threads.
///
/// Each thread creates its own worker with `new_worker`. A worker may produce any number of results
/// for one item. If `take` fails, the workers finish their current items and then stop.
pub(super) fn map_in_order<T: Send, R: Send, E, W: FnMut(usize, T, &mut dyn FnMut(R))>(
    items: Vec<T>,
    jobs: usize,
    new_worker: impl Fn() -> W + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let sharing = Threads::up_to(jobs.min(items.len()));
    // A single job needs no extra thread.
    let threads = match sharing.count() {
        1 => 0,
        several => several,
    };
    let items = Mutex::new(items.into_iter().enumerate());
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = |sender: Sender<(usize, News<R>)>| {
        let mut worker = new_worker();
        while let Some((index, item)) = next() {
            worker(index, item, &mut |result| {
                _ = sender.send((index, News::Result(result)));
            });
            if sender.send((index, News::Done)).is_err() {
                break;
            }
        }
    };
    std::thread::scope(|scope| {
        let (sender, all_news) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, threads) {
            let spawned = std::thread::Builder::new().spawn_scoped(scope, || work(sender));
            if spawned.is_err() {
                break;
            }
        }
        take_in_order(all_news, &mut take)
    })?;
    // If no thread was started, this thread works through the items itself.
    let mut worker = new_worker();
    while let Some((index, item)) = next() {
        let mut taken = Ok(());
        worker(index, item, &mut |result| {
            if taken.is_ok() {
                taken = take(result);
            }
        });
        taken?;
    }
    Ok(())
}

/// Passes the results in `all_news` to `take`, in the order of their items. A result that comes
/// early waits until all earlier items are done.
fn take_in_order<R, E>(
    all_news: Receiver<(usize, News<R>)>,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let mut waiting = BTreeMap::<_, VecDeque<_>>::new();
    let mut due = 0;
    for (index, news) in all_news {
        waiting.entry(index).or_default().push_back(news);
        while let Some(news) = waiting.get_mut(&due).and_then(VecDeque::pop_front) {
            match news {
                News::Result(result) => take(result)?,
                News::Done => {
                    waiting.remove(&due);
                    due += 1;
                }
            }
        }
    }
    Ok(())
}
