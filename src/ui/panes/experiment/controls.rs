//! Setting up a study, and its progress.

use std::path::Path;

use egui::{ProgressBar, Ui};

use super::ExperimentView;
use crate::base::words::plural;
use crate::experiment::{imported_note, what_if_note};
use crate::preset::Preset;
use crate::ui::state::action::Action;
use crate::ui::state::purpose::Purpose;
use crate::ui::state::subject::Subject;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{form, theme};

impl ExperimentView {
    pub(super) fn controls(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        ui.heading("Study");
        theme::note(ui, "Runs the scenario many times. Within a run, every filter sees the same detections.");
        ui.add_enabled_ui(!bench.study.is_running(), |ui| {
            bench.document.edit(|preset| {
                form::fields(ui, &mut preset.study, |name| ["runs", "truth"].contains(&name));
                form::fields(ui, preset, |name| name == "seed");
                what_if(ui, preset);
            });
            theme::section(ui, "Sweep");
            bench.document.edit(|preset| self.sweeps.ui(ui, preset));
        });
        ui.add_space(10.0);

        let state = &bench.study;
        let is_outdated = state.plan().is_some_and(|plan| plan.is_outdated_by(bench.preset()));
        let done = state.results().map_or(0, |study| study.results.len());
        let total = state.plan().map_or(0, |plan| {
            plan.points.len() * if state.is_running() { &plan.preset } else { bench.preset() }.study.runs
        });
        if state.is_running() {
            let left = state.time_left();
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
            bench.requests.extend(
                ui.add_enabled_ui(self.sweeps.check(bench.document.own()).is_ok(), |ui| {
                    theme::primary_button(ui, &label)
                })
                .inner
                .clicked()
                .then_some(Action::RunStudy),
            );
        } else {
            ui.label(format!("All {total} runs are done."));
        }
        imported_note(bench.document.own()).into_iter().for_each(|note| _ = theme::note(ui, theme::sentence(note)));
        state.error.iter().for_each(|error| theme::error(ui, error));
        if let Some(error) = &state.write_error {
            theme::warning(ui, format!("the study's folder is not up to date, so save the study again: {error}"));
        }

        if let Some(study) = state.results() {
            if is_outdated {
                theme::warning(ui, "the results are from before the setup was changed");
            }
            study.edition_note().into_iter().chain(study.remarks()).for_each(|remark| theme::warning(ui, remark));
            theme::section(ui, "Export");
            let unsaved = state.unsaved_runs();
            theme::note(
                ui,
                if unsaved > 0 {
                    format!("Not saved: {}.", plural(unsaved, "run"))
                } else if let Some(name) = state.folder().and_then(Path::file_name) {
                    format!("All finished runs are saved in {}. Further runs go there too.", name.display())
                } else {
                    "All finished runs are saved.".to_owned()
                },
            );
            for purpose in [Purpose::Study, Purpose::Figure(Subject::Study)] {
                bench
                    .requests
                    .extend(Some(Action::AskPath(purpose)).filter(|action| ui.button(action.label()).clicked()));
            }
        }
    }
}

/// Shown only while the preset has what-if edits.
fn what_if(ui: &mut Ui, preset: &mut Preset) {
    if preset.what_if.is_empty() {
        return;
    }
    what_if_note(preset).into_iter().for_each(|note| theme::warning(ui, note));
    let mut left_out = !preset.study.what_if;
    ui.checkbox(&mut left_out, "Leave the what-if edits out");
    preset.study.what_if = !left_out;
}
