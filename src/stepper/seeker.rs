//! The stepper without a window, for its benchmark.

use std::sync::Arc;
use std::time::Duration;

use async_channel::Receiver;

use super::{Orders, Stepper};
use crate::base::error::Result;
use crate::host::{Instant, finish};
use crate::preset::Preset;

/// Every filter of a built-in preset, served as the window is.
pub struct Seeker {
    stepper: Stepper,
    preset: Arc<Preset>,
    history_bytes: usize,
    woken: Receiver<()>,
}

impl Seeker {
    /// `history_mb` is as in `--history-mb`.
    pub fn new(preset: &str, history_mb: usize) -> Result<Self> {
        let (wake, woken) = async_channel::bounded(1);
        let stepper = Stepper::new(Arc::new(move || _ = wake.try_send(())));
        Ok(Self { stepper, preset: Arc::new(Preset::built_in(preset)?), history_bytes: history_mb << 20, woken })
    }

    /// Waits until every filter has traced this scan and computed all scans.
    pub fn seek(&mut self, scan: usize) -> Duration {
        let (start, shown) = (Instant::now(), Vec::from_iter(0..self.preset.filters.len()));
        let orders = Orders { scan: Some(scan), history_bytes: self.history_bytes, held: false };
        loop {
            self.stepper.update(&self.preset, &shown, orders);
            if self.stepper.is_ready() && self.stepper.progress().is_none() {
                return start.elapsed();
            }
            _ = finish(self.woken.recv());
        }
    }
}
