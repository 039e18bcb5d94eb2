//! Editing the sweeps of the preset.

use egui::{ComboBox, TextEdit, Ui};

use crate::base::error::Result;
use crate::experiment::changes_runs;
use crate::preset::label::NumericField;
use crate::preset::schema::short;
use crate::preset::{Preset, Sweep};
use crate::ui::widgets::theme;

#[derive(Default)]
pub struct SweepEditor {
    search: String,
    /// The text of one sweep's values, while it has the focus or is not yet a list of numbers.
    typed: Option<Typed>,
}

struct Typed {
    path: String,
    text: String,
    /// The sweep has these values again while the text has a fault, and not a part of the text.
    earlier_values: Vec<f64>,
}

impl Typed {
    fn sweep(&self) -> Result<Sweep> {
        format!("{}={}", self.path, self.text.trim().trim_end_matches(',')).parse()
    }
}

/// Values about the present one.
fn around(field: &NumericField) -> Sweep {
    let (value, range) = (field.value.filter(|&value| value != 0.0).unwrap_or(1.0), field.spec.range);
    let factors = if range.max <= 1.0 && value > 0.1 { [0.7, 0.85, 1.0] } else { [0.5, 1.0, 2.0] };
    let tidy =
        |value: f64| if range.min == 1.0 { value.round() } else { format!("{value:.1e}").parse().unwrap_or(value) };
    let mut values = factors.map(|factor| tidy(value * factor).clamp(range.min, range.max)).to_vec();
    values.dedup();
    Sweep { path: field.path.clone(), values }
}

impl SweepEditor {
    /// Fails while the text of a sweep's values is no list of numbers.
    pub fn check(&self, preset: &Preset) -> Result<()> {
        let is_swept = |typed: &&Typed| preset.study.sweeps.iter().any(|sweep| sweep.path == typed.path);
        let Some(typed) = self.typed.as_ref().filter(is_swept) else { return Ok(()) };
        typed.sweep().map(drop).map_err(|error| error.at(format!("the sweep of {}", preset.label_of(&typed.path))))
    }

    pub fn ui(&mut self, ui: &mut Ui, preset: &mut Preset) {
        let (mut sweeps, mut index) = (preset.study.sweeps.clone(), 0);
        sweeps.retain_mut(|sweep| {
            index += 1;
            ui.push_id(index, |ui| self.row(ui, sweep, preset)).inner
        });
        if ui
            .button("Add a sweep")
            .on_hover_text("Repeat the study for several values of any number in the preset")
            .clicked()
        {
            let is_free = |field: &&NumericField| sweeps.iter().all(|sweep| sweep.path != field.path);
            let is_usual =
                |field: &&NumericField| field.path.starts_with("sensor") && !field.path.starts_with("sensor.measures");
            let new = preset.numeric_fields().iter().filter(is_usual).find(is_free).map(around);
            sweeps.extend(new);
        }
        self.typed.take_if(|typed| sweeps.iter().all(|sweep| sweep.path != typed.path));
        preset.study.sweeps = sweeps;
    }

    /// Returns whether the sweep stays.
    fn row(&mut self, ui: &mut Ui, sweep: &mut Sweep, preset: &Preset) -> bool {
        self.picker(ui, sweep, preset);
        let listed = || sweep.values.iter().copied().map(short).collect::<Vec<_>>().join(", ");
        let earlier = self.typed.take_if(|typed| typed.path == sweep.path);
        let mut typed = earlier.unwrap_or_else(|| Typed {
            path: sweep.path.clone(),
            text: listed(),
            earlier_values: sweep.values.clone(),
        });
        let (field, stays) = ui
            .horizontal(|ui| {
                let field = TextEdit::singleline(&mut typed.text)
                    .hint_text("5, 10, 20")
                    .desired_width(ui.available_width() - 36.0);
                (
                    ui.add(field).accessible_name("Swept values"),
                    !theme::icon_button(ui, "✕", "Remove this sweep").clicked(),
                )
            })
            .inner;
        let parsed = typed.sweep();
        match &parsed {
            Ok(parsed) if field.changed() => sweep.values.clone_from(&parsed.values),
            Ok(_) => {}
            Err(error) => {
                if field.changed() {
                    sweep.values.clone_from(&typed.earlier_values);
                }
                theme::error(ui, error);
            }
        }
        if field.has_focus() || parsed.is_err() {
            self.typed = Some(typed);
        }
        stays
    }

    fn picker(&mut self, ui: &mut Ui, sweep: &mut Sweep, preset: &Preset) {
        let label = preset.label_of(&sweep.path).with_unit();
        let list =
            ComboBox::from_id_salt("field").width(ui.available_width()).height(380.0).wrap().selected_text(label);
        let list = list.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.spacing_mut().item_spacing.y = 1.0;
            ui.add(TextEdit::singleline(&mut self.search).hint_text("Search the fields"))
                .accessible_name("Search the fields");
            let (search, mut heading) = (self.search.to_lowercase(), String::new());
            let mut fields = Vec::from_iter(preset.birth_rate_field().into_iter().chain(preset.numeric_fields()));
            // What is swept most comes first.
            fields
                .sort_by_key(|field| ["sensor", "filters", ""].iter().position(|start| field.path.starts_with(start)));
            for field in fields.iter().filter(|field| changes_runs(&field.path)) {
                let (owner, name) = field.label.split();
                if !format!("{owner} {name} {}", field.path).to_lowercase().contains(&search) {
                    continue;
                }
                if owner != heading {
                    heading = owner.to_owned();
                    theme::section(ui, owner);
                }
                let name = if field.spec.unit.is_empty() { name } else { format!("{name} ({})", field.spec.unit) };
                if ui
                    .selectable_label(field.path == sweep.path, name)
                    .on_hover_text(format!("{}.", field.spec.help))
                    .clicked()
                {
                    *sweep = around(field);
                    self.search.clear();
                    ui.close();
                }
            }
        });
        list.response.accessible_name("Swept field");
    }
}
