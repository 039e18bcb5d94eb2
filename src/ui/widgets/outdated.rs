//! Marks results that stand in for those of an edit which is still being computed.

use std::sync::Arc;

use egui::Ui;

use crate::engine::inspect::snapshot::Trace;

/// In seconds. Most edits are computed sooner, and a mark for those would only flicker while a slider is dragged.
const GRACE: f64 = 0.2;
/// The opacity of outdated results.
pub const OPACITY: f32 = 0.4;

/// Since when an outdated trace has been on view.
#[derive(Clone, Copy)]
struct Wait {
    trace_address: usize,
    since: f64,
}

/// Whether a filter's results are to be marked. `outdated` is its trace on view, if that is from before the last edit.
pub fn is_marked(ui: &Ui, filter: usize, outdated: Option<&Arc<Trace>>) -> bool {
    let id = egui::Id::unique(("outdated", filter));
    let Some(trace) = outdated else {
        ui.data_mut(|data| data.remove::<Wait>(id));
        return false;
    };
    let now = ui.input(|input| input.time);
    let trace_address = Arc::as_ptr(trace).addr();
    let earlier = ui.data(|data| data.get_temp::<Wait>(id)).filter(|wait| wait.trace_address == trace_address);
    let wait = earlier.unwrap_or(Wait { trace_address, since: now });
    ui.data_mut(|data| data.insert_temp(id, wait));
    let left = wait.since + GRACE - now;
    if left > 0.0 {
        ui.ctx().request_repaint_after_secs(left as f32);
    }
    left <= 0.0
}
