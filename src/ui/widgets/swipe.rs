//! Tells a finger that scrolls past a slider from a finger that moves it.

use egui::style::ScrollAnimation;
use egui::{Id, InputState, Response, Ui, vec2};

/// In points. A finger that has moved less may still be tapping.
const DECIDING_DISTANCE: f32 = 8.0;

/// The direction in which a finger set out. It is kept until the finger is lifted.
#[derive(Clone, Copy, PartialEq)]
enum FingerCourse {
    Undecided,
    Sideways,
    UpOrDown,
}

fn follow(earlier: Option<FingerCourse>, input: &InputState) -> Option<FingerCourse> {
    if input.pointer.any_released() {
        return earlier;
    }
    if !input.any_touches() {
        return None;
    }
    let moved = input.pointer.total_drag_delta().unwrap_or_default();
    Some(match earlier.filter(|_| !input.pointer.any_pressed()) {
        Some(decided @ (FingerCourse::Sideways | FingerCourse::UpOrDown)) => decided,
        _ if moved.length() < DECIDING_DISTANCE => FingerCourse::Undecided,
        _ if moved.x.abs() > moved.y.abs() => FingerCourse::Sideways,
        _ => FingerCourse::UpOrDown,
    })
}

/// What the pointer means for a slider in this frame.
pub struct SliderTouch {
    /// The slider must not follow the pointer.
    pub holds_still: bool,
    is_scrolling: bool,
}

impl SliderTouch {
    pub fn of(ui: &Ui) -> Self {
        let id = Id::unique("finger course");
        let earlier = ui.data(|data| data.get_temp(id)).flatten();
        let course = ui.input(|input| follow(earlier, input));
        ui.data_mut(|data| data.insert_temp(id, course));
        // A browser reports a press one frame before it says that a finger made it.
        let is_unknown = course == Some(FingerCourse::Undecided) || ui.input(|input| input.pointer.any_pressed());
        let is_released = ui.input(|input| input.pointer.any_released());
        let is_scrolling = course == Some(FingerCourse::UpOrDown);
        Self { holds_still: is_scrolling || (is_unknown && !is_released), is_scrolling }
    }

    /// The slider has taken the drag, so it must pass a swipe on to the text around it.
    pub fn scroll_past(&self, ui: &Ui, slider: &Response) {
        if self.is_scrolling && slider.dragged() {
            ui.scroll_with_delta_animation(vec2(0.0, slider.drag_delta().y), ScrollAnimation::none());
        }
    }
}
