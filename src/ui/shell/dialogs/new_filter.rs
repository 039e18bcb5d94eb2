//! Asking which filter to add.

use egui::Ui;

use super::reply::{Reply, buttons};
use crate::preset::schema::Choice;
use crate::preset::{Birth, Filter, Method, Preset};
use crate::ui::state::edit::{mismatch_of, new_filter};
use crate::ui::widgets::{refusal, theme};

#[derive(Default)]
pub struct NewFilter {
    method: Method,
    birth: Birth,
}

/// Each variant with its default settings.
fn all<T: Choice + Default>() -> impl Iterator<Item = T> {
    (0..T::default().variants().len()).map(|index| {
        let mut choice = T::default();
        choice.select(index);
        choice
    })
}

impl NewFilter {
    pub fn filter(&self, preset: &Preset) -> Filter {
        new_filter(preset, &self.method, &self.birth)
    }

    pub fn ui(&mut self, ui: &mut Ui, preset: &Preset) -> Option<Reply> {
        ui.heading("Add a filter");
        let refused = |method: &Method, birth: &Birth| mismatch_of(preset, &new_filter(preset, method, birth));
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing = egui::vec2(24.0, 2.0);
            ui.vertical(|ui| {
                ui.label(theme::bold("Method"));
                for method in all::<Method>() {
                    if refusal::entry(ui, method.variants()[method.index()], method == self.method, None).clicked() {
                        self.method = method;
                    }
                }
            });
            if refused(&self.method, &self.birth).is_some() {
                let is_bernoulli = self.method.description().has_bernoulli_births();
                let usual = is_bernoulli.then(|| Birth::PreviousDetections(Default::default()));
                let mut births = usual.into_iter().chain(all());
                self.birth = births.find(|birth| refused(&self.method, birth).is_none()).unwrap_or_default();
            }
            ui.vertical(|ui| {
                ui.label(theme::bold("Birth model"));
                for birth in all::<Birth>() {
                    let variant = birth.variants()[birth.index()];
                    if refusal::entry(ui, variant, birth == self.birth, refused(&self.method, &birth)).clicked() {
                        self.birth = birth;
                    }
                }
            });
        });
        ui.separator();
        let filter = self.filter(preset);
        ui.label(theme::bold(&filter.name));
        let [method, birth] =
            [&self.method as &dyn Choice, &self.birth].map(|choice| choice.variants()[choice.index()].help);
        theme::note(ui, format!("{method}.\n{birth}."));
        if let Birth::PreviousDetections(newborn) = &filter.birth
            && newborn.has_reuters_rule()
        {
            theme::note(ui, "The weights follow Reuter's rule: births go to the detections that no track explains.");
        }
        if filter.assume.spawns_per_target.is_some() {
            theme::warning(
                ui,
                "this method cannot model the scenario's spawning, so the filter will assume that there is none",
            );
        }
        buttons(ui, "Add", "", "Cancel")
    }
}
