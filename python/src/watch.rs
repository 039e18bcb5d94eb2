//! Long work that shows its progress and listens for Ctrl-C. Python can do both only on the caller's thread.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use phdlab::Progress;
use pyo3::prelude::*;

use crate::errors::Raised;

/// The time between two polls. It is short enough for a person, and long enough to cost nothing.
const INTERVAL: Duration = Duration::from_millis(50);

pub type GoOn<'a> = &'a (dyn Fn(Progress) -> bool + Sync);

/// Where the work runs.
#[derive(Clone, Copy)]
pub enum Place {
    /// For work with code in Python, which should meet the caller's debugger and warning filters. It has one thread.
    Caller,
    Background,
}

struct Watch {
    /// Takes how much is done, and the total.
    report: Py<PyAny>,
    done: AtomicUsize,
    total: AtomicUsize,
    interruption: OnceLock<PyErr>,
}

impl Watch {
    fn note(&self, progress: Progress) -> bool {
        self.done.store(progress.done, Relaxed);
        self.total.store(progress.total, Relaxed);
        self.interruption.get().is_none()
    }

    fn poll(&self) {
        let polled = Python::attach(|py| {
            py.check_signals()?;
            self.report.call1(py, (self.done.load(Relaxed), self.total.load(Relaxed))).map(drop)
        });
        if let Err(exception) = polled {
            self.interruption.get_or_init(|| exception);
        }
    }

    fn on_caller<T>(&self, work: impl FnOnce(GoOn<'_>) -> T) -> T {
        let last_poll = Mutex::new(Instant::now());
        work(&|progress| {
            let goes_on = self.note(progress);
            let mut last_poll = last_poll.lock().unwrap_or_else(PoisonError::into_inner);
            if last_poll.elapsed() >= INTERVAL {
                self.poll();
                *last_poll = Instant::now();
            }
            goes_on
        })
    }

    fn in_background<T: Send>(&self, work: impl FnOnce(GoOn<'_>) -> T + Send) -> T {
        let (at_work, ended) = channel::<()>();
        std::thread::scope(|scope| {
            let worker = scope.spawn(move || {
                // The sender is dropped even if the work panics, which ends the loop below.
                let _at_work = at_work;
                work(&|progress| self.note(progress))
            });
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                self.poll();
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

pub fn watched<T: Send>(
    py: Python<'_>,
    place: Place,
    report: Py<PyAny>,
    raised: &Raised,
    work: impl FnOnce(GoOn<'_>) -> Result<T, phdlab::Error> + Send,
) -> PyResult<T> {
    let watch = Watch { report, done: 0.into(), total: 0.into(), interruption: OnceLock::new() };
    let result = py.detach(|| match place {
        Place::Caller => watch.on_caller(work),
        Place::Background => watch.in_background(work),
    });
    let result = result.map_err(|error| raised.raise(py, error));
    watch.interruption.into_inner().map_or(result, Err)
}
