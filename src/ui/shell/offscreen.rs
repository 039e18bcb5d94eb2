//! The window without a screen, for its benchmark.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use egui::{Context, RawInput, Rect, vec2};

use super::app::App;
use super::frame::frame;
use super::start::Start;
use crate::host::Instant;
use crate::load::PresetSource;
use crate::stepper::Stepper;

/// The whole app, drawn at 1920 × 1080 but not shown.
pub struct Offscreen {
    ctx: Context,
    app: App,
    /// A message for each result of a worker.
    wakes: Receiver<()>,
}

impl Offscreen {
    /// Opens a built-in preset with some `PATH=VALUE` changes.
    pub fn new(preset: &str, settings: &[&str]) -> Result<Self, crate::Error> {
        let mut source = PresetSource::new(preset.as_ref());
        source.options.set = settings.iter().map(ToString::to_string).collect();
        let (ctx, (sender, wakes)) = (Context::default(), channel());
        let mut app = App::new(&ctx, Start::new(source.load_and_fit()?.0), None, None);
        app.bench.wake = Arc::new(move || _ = sender.send(()));
        app.bench.stepper = Stepper::new(app.bench.wake.clone());
        Ok(Self { app, ctx, wakes })
    }

    /// Lays out and tessellates one frame.
    pub fn frame(&mut self) -> Duration {
        let start = Instant::now();
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Default::default(), vec2(1920.0, 1080.0))),
            ..Default::default()
        };
        let mut output = self.ctx.run_ui(input, |ui| frame(&mut self.app, ui));
        output.textures_delta.clear();
        std::hint::black_box(self.ctx.tessellate(output.shapes, output.pixels_per_point));
        start.elapsed()
    }

    /// Goes to a scan, and draws frames until it is on view with its heat maps and all scans are computed.
    pub fn seek(&mut self, scan: usize) -> Duration {
        let start = Instant::now();
        self.app.bench.scan = scan;
        self.frame();
        while !self.app.is_settled() {
            // A real window sleeps until a worker wakes it, and leaves the cores to them.
            self.wakes.recv_timeout(Duration::from_millis(100)).ok();
            self.wakes.try_iter().for_each(drop);
            self.app.bench.update();
            if self.app.bench.stepper.is_ready() {
                self.frame();
            }
        }
        start.elapsed()
    }

    /// The particles of each filter on view.
    pub fn particles(&self) -> Vec<usize> {
        self.app.bench.stepper.slots.iter().filter_map(|slot| Some(slot.newest_trace()?.result.size)).collect()
    }
}
