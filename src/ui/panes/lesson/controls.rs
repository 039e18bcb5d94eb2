//! A step's controls. Each returns the value that it was moved to.

use egui::{Align, Key, Layout, Rect, RichText, SliderClamping, Ui, UiBuilder};

use super::typeset::{TEXT_SIZE, Typeset, format};
use crate::base::words::rounded;
use crate::lesson::{Control, Slider, Values};
use crate::preset::Preset;
use crate::ui::state::document::Document;
use crate::ui::widgets::swipe::SliderTouch;
use crate::ui::widgets::theme;

/// Enough for a finger.
const RAIL_HEIGHT: f32 = 24.0;

/// It stands in the sentence.
pub fn switch(ui: &mut Ui, name: &str, label: &str, mut is_on: bool, place: Rect) -> Option<f64> {
    let builder = UiBuilder::new().id_salt(name).max_rect(place);
    let ui = &mut ui.new_child(builder.layout(Layout::left_to_right(Align::Center)));
    ui.spacing_mut().interact_size.y = 16.0;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.checkbox(&mut is_on, RichText::new(label).size(TEXT_SIZE)).changed().then_some(f64::from(is_on))
}

/// A slider or a choice, as wide as the paragraph above it.
pub fn below(ui: &mut Ui, name: &str, control: &Control, preset: &Preset) -> Option<f64> {
    let shown = ui.push_id(name, |ui| match control {
        Control::Switch(_) => None,
        Control::Slider(spec) => slider(ui, spec, preset),
        Control::Choice { options } => {
            let (chosen, mut picked) = (control.value(preset), None);
            for (option, number) in options.iter().zip(control.ends()) {
                let button = ui.radio(chosen == Some(number), RichText::new(&option.label).size(TEXT_SIZE));
                picked = picked.or(button.clicked().then_some(number));
            }
            picked
        }
    });
    shown.inner
}

/// For a picture that has no text for them to stand in.
pub fn row(ui: &mut Ui, controls: &[Control], document: &mut Document) {
    let preset = document.preset().clone();
    ui.columns(controls.len(), |columns| {
        for (index, (ui, control)) in columns.iter_mut().zip(controls).enumerate() {
            let mut is_on = control.value(&preset) == Some(1.0);
            let moved = match control {
                Control::Switch(switch) => ui.checkbox(&mut is_on, &switch.label).changed().then_some(f64::from(is_on)),
                _ => below(ui, &index.to_string(), control, &preset),
            };
            moved.and_then(|value| control.at(&preset, value).ok()).into_iter().for_each(|new| document.try_out(new));
        }
    });
}

fn slider(ui: &mut Ui, slider: &Slider, preset: &Preset) -> Option<f64> {
    let mut reading = slider.read(preset)?;
    let scope = if slider.this_scan { format!(", in scan {} only", preset.view.scan) } else { String::new() };
    let caption =
        format!("{}{scope}: {}", reading.label, format!("{} {}", rounded(reading.value), reading.unit).trim_end());
    let style = format(egui::FontId::proportional(theme::BODY), ui.visuals().weak_text_color());
    Typeset::plain(ui, &caption, &Values::default(), style, ui.available_width()).show(ui);
    (ui.spacing_mut().interact_size.y, ui.spacing_mut().slider_width) = (RAIL_HEIGHT, ui.available_width());
    let before = reading.value;
    let touch = SliderTouch::of(ui);
    let rail = egui::Slider::from_get_set(slider.from..=slider.to, |moved_to| {
        reading.value = moved_to.filter(|_| !touch.holds_still).unwrap_or(reading.value);
        reading.value
    });
    let rail = rail.logarithmic(slider.log);
    let rail = ui.add(rail.show_value(false).trailing_fill(true).clamping(SliderClamping::Edits));
    touch.scroll_past(ui, &rail);
    // egui's own step is one pixel.
    let arrow = [Key::ArrowRight, Key::ArrowLeft].into_iter().find(|&key| ui.input(|input| input.key_pressed(key)));
    if let Some(arrow) = arrow.filter(|_| rail.has_focus()) {
        reading.value = slider.next_to(before, arrow == Key::ArrowRight);
    }
    rail.accessible_name(&reading.label).changed().then(|| slider.round(reading.value))
}
