//! Asking for a path in the system's own dialog.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

use super::platform::dialog;
pub use super::types::{PathRequest, Picked, Wanted};
use super::{Wake, spawn};

#[derive(Clone, Debug)]
pub enum Picker {
    System,
    /// Gives this answer to every request, and opens nothing on the desktop of whoever runs the tests.
    #[cfg(any(test, feature = "window-bench"))]
    Scripted(Picked),
}

/// A dialog that is open. Waiting for it in the frame would freeze the window.
pub struct Picking(Receiver<Picked>);

impl Picker {
    pub fn ask(&self, request: PathRequest, wake: Wake) -> Picking {
        let (sender, receiver) = channel();
        match self {
            Self::System => spawn(async move || {
                sender.send(dialog::ask(request).await).ok();
                wake();
            }),
            #[cfg(any(test, feature = "window-bench"))]
            Self::Scripted(answer) => drop(sender.send(answer.clone())),
        }
        Picking(receiver)
    }
}

impl Picking {
    pub fn answer(&self) -> Option<Picked> {
        match self.0.try_recv() {
            Ok(picked) => Some(picked),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Picked::NoDialog),
        }
    }
}
