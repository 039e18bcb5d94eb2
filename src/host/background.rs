//! Work that an immediate-mode caller asks for on every frame, and that never makes it wait.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

use super::{Wake, spawn};

/// The newest result of a function of `Key`. At most one job runs, and keys that come and go meanwhile cost nothing.
pub struct Background<Key, Output> {
    running: Option<(Key, Receiver<Output>)>,
    /// The key of the last job that ended, with or without a result.
    attempted: Option<Key>,
    latest: Option<Output>,
    current: bool,
}

impl<Key, Output> Default for Background<Key, Output> {
    fn default() -> Self {
        Self { running: None, attempted: None, latest: None, current: true }
    }
}

impl<Key: Clone + PartialEq, Output: Send + 'static> Background<Key, Output> {
    /// Collects a finished job, and starts the one that `prepare` makes if the result is not for this key.
    /// Returns whether a new result came. A browser cannot interrupt the job, so it must be short.
    pub fn update<Job>(&mut self, key: &Key, wake: &Wake, prepare: impl FnOnce(Option<&Output>) -> Job) -> bool
    where
        Job: FnOnce() -> Output + Send + 'static,
    {
        self.update_in_slices(key, wake, |latest| {
            let job = prepare(latest);
            async move || job()
        })
    }

    /// The same for a long job, which awaits [`pause`](super::pause) between its steps.
    pub fn update_in_slices<Job>(
        &mut self,
        key: &Key,
        wake: &Wake,
        prepare: impl FnOnce(Option<&Output>) -> Job,
    ) -> bool
    where
        Job: AsyncFnOnce() -> Output + Send + 'static,
    {
        let mut arrived = false;
        match self.running.as_ref().map(|(_, receiver)| receiver.try_recv()) {
            None | Some(Err(TryRecvError::Empty)) => {}
            Some(result) => {
                (self.latest, arrived) = (result.ok(), true);
                self.attempted = self.running.take().map(|(key, _)| key);
            }
        }
        self.current = self.running.is_none() && self.attempted.as_ref() == Some(key);
        if !self.current && self.running.is_none() {
            let (job, wake, (sender, receiver)) = (prepare(self.latest.as_ref()), wake.clone(), channel());
            spawn(async move || {
                if sender.send(job().await).is_ok() {
                    wake();
                }
            });
            self.running = Some((key.clone(), receiver));
        }
        arrived
    }

    /// It may be for an earlier key.
    pub fn latest(&self) -> Option<&Output> {
        self.latest.as_ref()
    }

    pub fn is_current(&self) -> bool {
        self.current
    }
}
