//! Background work on threads.
//!
//! The work is written as `async` only so that a browser, which has one thread, can run it in slices.

use rayon::prelude::*;

use crate::base::error::{Error, Result};

/// Starts work that goes on beside the window.
pub fn spawn(work: impl AsyncFnOnce() + Send + 'static) {
    std::thread::spawn(move || finish(work()));
}

/// Long work awaits this between its steps. Where it shares a thread with the window, the window gets a turn.
pub async fn pause() {}

/// How many pieces of work can go on at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Does the work now, for a caller that can wait.
pub fn finish<T>(work: impl Future<Output = T>) -> T {
    pollster::block_on(work)
}

/// Starts the items in their order, on `threads` threads (0: one for each core). The first error ends the work.
/// One thread is the caller's own.
pub async fn in_parallel<Item: Send>(
    items: impl Iterator<Item = Item> + Send,
    threads: usize,
    work: impl AsyncFn(Item) -> Result<()> + Sync,
) -> Result<()> {
    if threads == 1 {
        return { items }.try_for_each(|item| finish(work(item)));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(Error::other)?;
    pool.install(|| items.par_bridge().try_for_each(|item| finish(work(item))))
}
