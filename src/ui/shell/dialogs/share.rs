//! Copying a link, or the code of an iframe that shows the same.

use egui::{ComboBox, DragValue, Ui};

use super::link::LinkField;
use super::reply::{Reply, buttons};
use crate::lesson::Slider;
use crate::preset::Preset;
use crate::ui::state::embed::Embed;
use crate::ui::widgets::theme;

/// Accepting copies the link, and the alternative is the iframe's code.
pub struct Sharing {
    pub page: LinkField,
    /// In a browser the address is known, and the link has been copied already. This says so.
    pub copied: Option<String>,
    /// `None` for the whole window.
    pub embed: Option<Embed>,
    pub has_lesson: bool,
}

impl Sharing {
    pub fn ui(&mut self, ui: &mut Ui, preset: &Preset) -> Option<Reply> {
        ui.heading("Copy link");
        ui.label("The link holds the preset with your edits, and what is on view.");
        let mut is_entered = false;
        if let Some(news) = &self.copied {
            ui.label(theme::bold(theme::sentence(news)));
            self.page.error.iter().for_each(|error| theme::error(ui, error));
        } else {
            let question = "Where is your course's phdlab page? Without its address, the link opens only by pasting it \
                            into phdlab.";
            theme::note(ui, question);
            is_entered = self.page.field(ui, "Address of the page", "https://example.org/course/phdlab/");
        }
        theme::section(ui, "In an iframe on your course's site");
        if self.has_lesson {
            theme::note(
                ui,
                "It shows the step as the lesson has it. To embed your own changes, close the lesson first.",
            );
        }
        ui.horizontal_wrapped(|ui| {
            ui.radio_value(&mut self.embed, None, "The whole window");
            if self.has_lesson {
                ui.radio_value(&mut self.embed, Some(Embed::Step), "This step alone");
            }
            let is_picture = matches!(self.embed, Some(Embed::Picture(_)));
            if ui.radio(is_picture, "The picture alone").clicked() && !is_picture {
                self.embed = Some(Embed::Picture(None));
            }
        });
        if let Some(Embed::Picture(slider)) = &mut self.embed {
            choose_slider(ui, slider, preset, if self.has_lesson { "The step's own controls" } else { "No slider" });
        }
        buttons(ui, "Copy the link", "Copy the iframe's code", "Close").or(is_entered.then_some(Reply::Accept))
    }
}

fn choose_slider(ui: &mut Ui, slider: &mut Option<Slider>, preset: &Preset, none: &str) {
    let fields = preset.numeric_fields();
    let chosen = fields.iter().position(|field| slider.as_ref().is_some_and(|slider| slider.path == field.path));
    let title = chosen.map_or(none.to_owned(), |index| fields[index].label.to_string());
    let list = ComboBox::from_id_salt("slider").selected_text(title).width(ui.available_width()).truncate();
    let list = list.height(320.0).show_ui(ui, |ui| {
        if ui.selectable_label(chosen.is_none(), none).clicked() {
            *slider = None;
        }
        for (index, field) in fields.iter().enumerate() {
            let Some(value) = field.value else { continue };
            if ui.selectable_label(chosen == Some(index), field.label.to_string()).clicked() {
                *slider = Some(first_range(&field.path, value, preset));
            }
        }
    });
    list.response.accessible_name("Slider");
    if let Some(Slider { from, to, .. }) = slider {
        ui.horizontal(|ui| {
            for (name, end) in [("From", from), ("To", to)] {
                let (label, speed) = (ui.label(name), (0.01 * end.abs()).max(1e-4));
                ui.add(DragValue::new(end).speed(speed).max_decimals(9)).labelled_by(label.id);
            }
        });
    }
}

/// From half the value to twice the value, as far as the preset allows that.
fn first_range(path: &str, value: f64, preset: &Preset) -> Slider {
    let is_allowed = |&end: &f64| {
        let mut changed = preset.clone();
        changed.set_field(path, &end.to_string()).is_ok() && changed.validate().is_ok()
    };
    let ends = [value / 2.0, 2.0 * value, if value.abs() < 1.0 { 1.0 } else { value }].into_iter().filter(is_allowed);
    let ends = Vec::from_iter(ends.filter(|&end| end != value).take(2).chain([value]));
    Slider::over(path, ends.iter().copied().fold(value, f64::min), ends.iter().copied().fold(value, f64::max))
}
