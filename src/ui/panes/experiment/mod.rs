//! The Experiment view: a study of the open preset, whose curves fill in as its runs finish.

mod controls;
mod results;
mod sweeps;

use egui::{ScrollArea, Ui, vec2};

use self::results::{Digest, LEAST_WIDTH_OF_TABLES};
use self::sweeps::SweepEditor;
use crate::figure::plot::Figure;
use crate::host::Background;
use crate::ui::state::result_choices::ResultChoices;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::side::{SidePart, settings_and_view};
use crate::ui::widgets::theme;

/// For the choices, the plot and both tables, one under another. A lower window scrolls.
const LEAST_STACKED_HEIGHT: f32 = 760.0;

#[derive(Default)]
pub struct ExperimentView {
    pub sweeps: SweepEditor,
    pub choices: ResultChoices,
    /// The study was started by a link, whose sender had other results on view.
    pub differs_from_link: bool,
    digest: Background<(usize, usize, ResultChoices), Digest>,
    chosen: Option<ChosenTab>,
}

/// The tab of a narrow window, and the generation of the study that had results when it was chosen.
#[derive(Clone, Copy)]
struct ChosenTab {
    part: SidePart,
    study: Option<usize>,
}

impl ExperimentView {
    pub fn figure(&self) -> Option<&Figure> {
        self.digest.latest().map(|digest| &digest.figure)
    }

    pub fn is_settled(&self) -> bool {
        self.digest.is_current()
    }

    /// The results alone. Until there are some, the study must be set up and run.
    pub fn present(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        if bench.study.results().is_some() { self.results_with_warning(ui, bench) } else { self.ui(ui, bench) }
    }

    pub fn ui(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        // A narrow window turns to the results when a study gives its first.
        let study = bench.study.results().map(|_| bench.study.generation());
        let first = if study.is_some() { SidePart::View } else { SidePart::Settings };
        let mut chosen = self.chosen.filter(|tab| tab.study == study).map_or(first, |tab| tab.part);
        settings_and_view(ui, ["Settings", "Results"], &mut chosen, |ui, part| match part {
            SidePart::Settings => self.controls(ui, bench),
            SidePart::View => self.results_with_warning(ui, bench),
        });
        self.chosen = Some(ChosenTab { part: chosen, study });
        self.update(bench);
    }

    fn results_with_warning(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        if self.differs_from_link {
            theme::warning(
                ui,
                "the sender of this link saw other numbers. Their study was unfinished, or came from another setup or \
                 version. This is the whole study of the link's setup",
            );
        }
        if ui.available_width() >= LEAST_WIDTH_OF_TABLES || bench.study.results().is_none() {
            return self.results(ui, bench);
        }
        let height = ui.available_height().max(LEAST_STACKED_HEIGHT);
        ScrollArea::vertical().id_salt("results").auto_shrink(false).show(ui, |ui| {
            ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
                ui.set_min_height(height);
                self.results(ui, bench);
            });
        });
    }
}
