//! Background work in slices, between which the browser takes input and draws.
//!
//! Threads with shared memory need headers that course sites do not send.

use std::cell::Cell;
use std::time::Duration;

use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_time::Instant;

use super::page;
use crate::base::error::Result;

/// Short beside a frame, and long beside the cost of a turn.
const SLICE: Duration = Duration::from_millis(6);

thread_local! {
    static SLICE_START: Cell<Instant> = Cell::new(Instant::now());
    static IS_FINISHING: Cell<bool> = const { Cell::new(false) };
}

async fn next_turn() {
    JsFuture::from(page::next_turn()).await.ok();
    SLICE_START.set(Instant::now());
}

pub fn spawn(work: impl AsyncFnOnce() + Send + 'static) {
    spawn_local(async move {
        // The frame that asks for the work is shown first.
        next_turn().await;
        work().await;
    });
}

pub async fn pause() {
    if !IS_FINISHING.get() && SLICE_START.get().elapsed() > SLICE {
        next_turn().await;
    }
}

pub fn finish<T>(work: impl Future<Output = T>) -> T {
    let was_finishing = IS_FINISHING.replace(true);
    let result = pollster::block_on(work);
    IS_FINISHING.set(was_finishing);
    result
}

pub async fn in_parallel<Item: Send>(
    items: impl Iterator<Item = Item> + Send,
    _threads: usize,
    work: impl AsyncFn(Item) -> Result<()> + Sync,
) -> Result<()> {
    for item in items {
        pause().await;
        work(item).await?;
    }
    Ok(())
}

pub fn cores() -> usize {
    1
}
