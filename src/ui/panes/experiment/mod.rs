//! The Experiment view: a study of the open preset, whose curves fill in as its runs finish.

mod controls;
mod results;
mod sweeps;

use egui::{Frame, Panel, Ui};

use self::results::Digest;
use self::sweeps::SweepEditor;
use crate::figure::plot::Figure;
use crate::host::Background;
use crate::ui::state::result_choices::ResultChoices;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::theme;

#[derive(Default)]
pub struct ExperimentView {
    pub sweeps: SweepEditor,
    pub choices: ResultChoices,
    /// The study was started by a link, whose sender had other results on view.
    pub differs_from_link: bool,
    digest: Background<(usize, usize, ResultChoices), Digest>,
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
        let frame = Frame::new().inner_margin(10).fill(ui.visuals().panel_fill);
        Panel::left("study").frame(frame).default_size(290.0).size_range(240.0..=460.0).show(ui, |ui| {
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.controls(ui, bench));
        });
        egui::CentralPanel::no_frame().frame(frame).show(ui, |ui| self.results_with_warning(ui, bench));
    }

    fn results_with_warning(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        if self.differs_from_link {
            theme::warning(
                ui,
                "the sender of this link saw other numbers. Their study was unfinished, or came from another setup or \
                 version. This is the whole study of the link's setup",
            );
        }
        self.results(ui, bench);
    }
}
