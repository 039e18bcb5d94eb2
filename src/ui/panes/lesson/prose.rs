//! A step's paragraphs, with their numbers filled in and their controls standing in the sentence.

use std::collections::BTreeMap;

use egui::text::{CCursor, LayoutJob};
use egui::{Align, FontId, Layout, Rect, TextFormat, Ui, UiBuilder, vec2};

use crate::base::words::rounded;
use crate::lesson::{Control, Values, placeholders};
use crate::preset::Preset;
use crate::ui::state::document::Document;
use crate::ui::widgets::{glossary, theme};

const TEXT_SIZE: f32 = 14.5;
const LINE_HEIGHT: f32 = 1.32 * TEXT_SIZE;
const RAIL_WIDTH: f32 = 84.0;
const VALUE_WIDTH: f32 = 48.0;
/// A line does not break at it, so a run of them keeps a control's place free.
const BLANK: char = '\u{a0}';

pub struct Prose<'a> {
    pub values: &'a Values,
    pub controls: &'a BTreeMap<String, Control>,
    pub document: &'a mut Document,
}

impl Prose<'_> {
    pub fn fill(&self, text: &str) -> String {
        self.values.fill(&text.split_whitespace().collect::<Vec<_>>().join(" "), rounded)
    }

    /// With a control's name standing for its value alone.
    pub fn plain(&mut self, ui: &mut Ui, text: &str) {
        Prose { controls: &BTreeMap::new(), values: self.values, document: self.document }.body(ui, text);
    }

    pub fn body(&mut self, ui: &mut Ui, text: &str) {
        self.paragraphs(ui, text, FontId::proportional(TEXT_SIZE));
    }

    pub fn bold(&mut self, ui: &mut Ui, text: &str) {
        self.paragraphs(ui, text, FontId::new(theme::BODY, theme::bold_family()));
    }

    /// A blank line starts a paragraph; other line breaks are only the file's.
    fn paragraphs(&mut self, ui: &mut Ui, text: &str, font: FontId) {
        let format =
            TextFormat { line_height: Some(LINE_HEIGHT), ..TextFormat::simple(font, ui.visuals().text_color()) };
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        for paragraph in lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()) {
            self.paragraph(ui, &paragraph.join(" "), &format);
        }
    }

    fn paragraph(&mut self, ui: &mut Ui, template: &str, format: &TextFormat) {
        let width_of =
            |text: &str| ui.painter().layout_job(LayoutJob::single_section(text.into(), format.clone())).size().x;
        let (mut text, mut places) = (String::new(), Vec::new());
        for (before, name) in placeholders(template) {
            text += before;
            let Some(control) = self.controls.get(name) else {
                text += &self.values.text(name, rounded);
                continue;
            };
            let width = match control {
                Control::Slider(_) => RAIL_WIDTH + VALUE_WIDTH,
                Control::Switch(switch) => width_of(&switch.label) + 22.0,
            };
            places.push((name, control, text.chars().count(), width));
            let blank_width = width_of(&format!("i{BLANK}i")) - width_of("ii");
            text.extend(std::iter::repeat_n(BLANK, (width / blank_width.max(1.0)).ceil() as usize));
        }
        let mut job = LayoutJob::single_section(text.clone(), format.clone());
        job.wrap.max_width = ui.available_width();
        let galley = ui.painter().layout_job(job);
        let origin = glossary::styled(ui, &text, format.clone()).rect.min;
        for (name, control, index, width) in places {
            let start = galley.pos_from_cursor(CCursor { prefer_next_row: true, ..CCursor::new(index) }).min;
            let place = Rect::from_min_size(origin + start.to_vec2() - vec2(0.0, 1.0), vec2(width, LINE_HEIGHT));
            self.control(ui, name, control, place);
        }
    }

    fn control(&mut self, ui: &mut Ui, name: &str, control: &Control, place: Rect) {
        // The numbers before it change their width as it is dragged, and it must not run from the pointer.
        let id = ui.scope_id().with(name);
        let held: Option<Rect> = ui.data(|data| data.get_temp(id)).flatten();
        let builder = UiBuilder::new().id_salt(name).max_rect(held.unwrap_or(place));
        let ui = &mut ui.new_child(builder.layout(Layout::left_to_right(Align::Center)));
        (ui.spacing_mut().interact_size.y, ui.spacing_mut().slider_width) = (16.0, RAIL_WIDTH);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let preset: &Preset = self.document.preset();
        let moved_to = match control {
            Control::Slider(slider) => {
                let Some((label, set)) = slider.read(preset) else { return drop(ui.weak("–")) };
                let mut value = set;
                let rail = egui::Slider::new(&mut value, slider.from..=slider.to).logarithmic(slider.log);
                let rail = ui.add(rail.show_value(false).clamping(egui::SliderClamping::Edits)).accessible_name(label);
                ui.data_mut(|data| data.insert_temp(id, rail.dragged().then(|| held.unwrap_or(place))));
                // The number in the sentence is then exactly the one in the preset.
                let exact = rounded(value).parse().unwrap_or(value).clamp(slider.from, slider.to);
                // Beside its unit, which follows in the sentence.
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label(theme::bold(rounded(set))));
                rail.changed().then_some(exact)
            }
            Control::Switch(switch) => {
                let mut is_on = control.value(preset) == Some(1.0);
                let label = egui::RichText::new(&switch.label).size(TEXT_SIZE);
                ui.checkbox(&mut is_on, label).changed().then_some(f64::from(is_on))
            }
        };
        if let Some(changed) = moved_to.and_then(|value| control.at(preset, value).ok()) {
            self.document.try_out(changed);
        }
    }
}
