//! Work on several threads whose results come out in order.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, PoisonError, mpsc};

use crate::support::memory::Threads;

/// What a thread says of an item.
enum News<R> {
    Result(R),
    Done,
}

/// Hands each item to a worker that `new_worker` made for its thread. A worker gives any number of
/// results, each as soon as it has it, and `take` gets them in the items' order. An error from
/// `take` ends it once the items under way are done.
pub(super) fn map_in_order<T: Send, R: Send, E, W: FnMut(usize, T, &mut dyn FnMut(R))>(
    items: Vec<T>,
    jobs: usize,
    new_worker: impl Fn() -> W + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let sharing = Threads::up_to(jobs.min(items.len()));
    let threads = match sharing.count() {
        1 => 0,
        several => several,
    };
    let items = Mutex::new(items.into_iter().enumerate());
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    std::thread::scope(|scope| {
        let (sender, all_news) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, threads) {
            let next = &next;
            let new_worker = &new_worker;
            let work = move || {
                let mut worker = new_worker();
                std::iter::from_fn(next).try_for_each(|(index, item)| {
                    worker(index, item, &mut |result| {
                        _ = sender.send((index, News::Result(result)))
                    });
                    sender.send((index, News::Done)).ok()
                })
            };
            if std::thread::Builder::new()
                .spawn_scoped(scope, work)
                .is_err()
            {
                break;
            }
        }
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
        // With one job, or if the system has no thread to give, all is still to do.
        let mut worker = new_worker();
        std::iter::from_fn(next).try_for_each(|(index, item)| {
            let mut taken = Ok(());
            worker(index, item, &mut |result| {
                if taken.is_ok() {
                    taken = take(result);
                }
            });
            taken
        })
    })
}
