//! File work that is too slow for a frame.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};

use super::pending::Pending;
use crate::base::error::Result;
use crate::host::Wake;

pub enum Finished {
    Saved(PathBuf),
    Read(Pending),
}

pub struct Task {
    pub label: String,
    pub result: Receiver<Result<Finished>>,
}

impl Task {
    pub fn start(label: String, wake: Wake, work: impl FnOnce() -> Result<Finished> + Send + 'static) -> Self {
        let (sender, result) = channel();
        std::thread::spawn(move || {
            sender.send(work()).ok();
            wake();
        });
        Self { label, result }
    }

    pub fn saving(path: PathBuf, wake: Wake, work: impl FnOnce(&Path) -> Result<()> + Send + 'static) -> Self {
        Self::start(format!("Writing {}…", path.display()), wake, move || work(&path).map(|()| Finished::Saved(path)))
    }

    pub fn wait(self) {
        self.result.recv().ok();
    }
}
