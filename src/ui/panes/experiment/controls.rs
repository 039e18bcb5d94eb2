//! Setting up a study, and its progress.

use std::time::Duration;

use egui::{ComboBox, ProgressBar, TextEdit, Ui};

use super::ExperimentView;
use crate::base::error::{Error, Result};
use crate::experiment::{Plan, Sweep};
use crate::preset::Preset;
use crate::preset::label::NumericField;
use crate::preset::schema::short;
use crate::ui::state::action::Action;
use crate::ui::state::purpose::Purpose;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{form, theme};

/// A sweep as it is being typed.
pub struct SweepRow {
    path: String,
    values: String,
    search: String,
}

impl From<&Sweep> for SweepRow {
    fn from(sweep: &Sweep) -> Self {
        Self {
            path: sweep.path.clone(),
            values: sweep.values.iter().copied().map(short).collect::<Vec<_>>().join(", "),
            search: String::new(),
        }
    }
}

impl SweepRow {
    /// Starts with values about the present one.
    fn around(field: &NumericField) -> Self {
        let (value, range) = (field.value.filter(|&value| value != 0.0).unwrap_or(1.0), field.spec.range);
        let factors = if range.max <= 1.0 && value > 0.1 { [0.7, 0.85, 1.0] } else { [0.5, 1.0, 2.0] };
        let tidy =
            |value: f64| if range.min == 1.0 { value.round() } else { format!("{value:.1e}").parse().unwrap_or(value) };
        let mut values = factors.map(|factor| tidy(value * factor).clamp(range.min, range.max)).to_vec();
        values.dedup();
        Self::from(&Sweep { path: field.path.clone(), values })
    }

    pub fn sweep(&self) -> Result<Sweep> {
        format!("{}={}", self.path, self.values).parse().map_err(|error: Error| error.at(&self.path))
    }

    fn ui(&mut self, ui: &mut Ui, preset: &Preset) {
        let list = ComboBox::from_id_salt("field")
            .width(ui.available_width())
            .height(380.0)
            .truncate()
            .selected_text(preset.label_of(&self.path).with_unit());
        let list = list.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.add(TextEdit::singleline(&mut self.search).hint_text("Search the fields"))
                .accessible_name("Search the fields");
            let search = self.search.to_lowercase();
            let changes_runs = |field: &NumericField| {
                !["run", "study", "view"].contains(&field.path.split('.').next().unwrap_or_default())
            };
            let mut heading = String::new();
            for field in preset.numeric_fields().into_iter().filter(changes_runs) {
                let (owner, name) = field.label.split();
                if !format!("{owner} {name} {}", field.path).to_lowercase().contains(&search) {
                    continue;
                }
                if owner != heading {
                    heading = owner.to_owned();
                    theme::section(ui, owner);
                }
                let unit = field.label.unit();
                let name = if unit.is_empty() { name } else { format!("{name} ({unit})") };
                if ui
                    .selectable_label(field.path == self.path, name)
                    .on_hover_text(format!("{}.", field.spec.help))
                    .clicked()
                {
                    *self = Self::around(&field);
                    ui.close();
                }
            }
        });
        list.response.accessible_name("Swept field");
    }
}

impl ExperimentView {
    pub(super) fn controls(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        ui.heading("Study");
        theme::note(ui, "Runs the scenario many times. Within a run, every filter sees the same detections.");
        ui.add_enabled_ui(!self.is_running(), |ui| {
            bench.document.edit(|preset| {
                form::fields(ui, &mut preset.study, |name| ["runs", "truth"].contains(&name));
                form::fields(ui, preset, |name| name == "seed");
            });
            theme::section(ui, "Sweep");
            self.sweep_rows(ui, bench.preset());
        });
        ui.add_space(10.0);

        let is_outdated = self.study.as_ref().is_some_and(|study| {
            let sweeps = self.sweeps.iter().filter_map(|row| row.sweep().ok()).collect();
            let now = Plan { preset: Preset { run: 1, ..bench.preset().clone() }, sweeps, ..Plan::clone(&study.plan) };
            study.plan.setup_conflict(&now).is_some()
        });
        let done = self.study.as_ref().map_or(0, |study| study.results.len());
        let total = self.study.as_ref().map_or(0, |study| {
            study.plan.points.len() * if self.is_running() { &study.plan.preset } else { bench.preset() }.study.runs
        });
        if let Some(running) = &self.running {
            let left = (running.finished > 0).then(|| {
                Duration::from_secs_f64(
                    running.since.elapsed().as_secs_f64() * total.saturating_sub(done) as f64 / running.finished as f64,
                )
            });
            ui.add(ProgressBar::new(done as f32 / total.max(1) as f32).desired_height(8.0))
                .accessible_name("Progress of the study");
            ui.label(format!(
                "{done} of {total} runs{}",
                left.map(|left| format!(", {} left", indicatif::HumanDuration(left))).unwrap_or_default()
            ));
            bench.requests.extend(
                ui.button("Cancel")
                    .on_hover_text("The finished runs are kept")
                    .clicked()
                    .then_some(Action::CancelStudy),
            );
        } else if is_outdated || done == 0 || done != total {
            let label = if is_outdated || done == 0 || done > total {
                Action::RunStudy.label()
            } else {
                format!("Resume at {done} of {total} runs")
            };
            bench.requests.extend(theme::primary_button(ui, &label).clicked().then_some(Action::RunStudy));
        } else {
            ui.label(format!("All {total} runs are done."));
        }
        self.error.iter().for_each(|error| theme::error(ui, error));

        if let Some(study) = self.study() {
            if is_outdated {
                theme::warning(ui, "the results are from before the setup was changed");
            }
            study.edition_note().into_iter().chain(study.remarks()).for_each(|remark| theme::warning(ui, remark));
            theme::section(ui, "Export");
            for purpose in [Purpose::Study, Purpose::StudyFigure, Purpose::StudyImage] {
                bench
                    .requests
                    .extend(Some(Action::AskPath(purpose)).filter(|action| ui.button(action.label()).clicked()));
            }
        }
    }

    fn sweep_rows(&mut self, ui: &mut Ui, preset: &Preset) {
        let mut index = 0;
        self.sweeps.retain_mut(|row| {
            index += 1;
            let kept = ui.push_id(index, |ui| {
                row.ui(ui, preset);
                ui.horizontal(|ui| {
                    ui.add(
                        TextEdit::singleline(&mut row.values)
                            .hint_text("5, 10, 20")
                            .desired_width(ui.available_width() - 36.0),
                    )
                    .accessible_name("Swept values");
                    !theme::icon_button(ui, "✕", "Remove this sweep").clicked()
                })
            });
            kept.inner.inner
        });
        if ui
            .button("Add a sweep")
            .on_hover_text("Repeat the study for several values of any number in the preset")
            .clicked()
        {
            let mut unused = preset.numeric_fields().into_iter().filter(|field| {
                field.path.starts_with("sensor") && self.sweeps.iter().all(|row| row.path != field.path)
            });
            self.sweeps
                .extend(unused.find(|field| !field.path.starts_with("sensor.measures")).as_ref().map(SweepRow::around));
        }
    }
}
