//! A figure without a window, for `phdlab figure`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::channel;

use super::export::{FigureDraft, draw_chart, write};
use crate::base::error::{Error, Result};
use crate::base::words::listed;
use crate::engine::inspect::section::Section;
use crate::engine::metric::Quantity;
use crate::engine::output::Phase;
use crate::figure::page::Page;
use crate::figure::plot::Figure;
use crate::host::finish;
use crate::preset::Loaded;
use crate::ui::panes::experiment::ExperimentView;
use crate::ui::state::pane::Pane;
use crate::ui::state::selection::Selection;
use crate::ui::state::subject::Subject;
use crate::ui::state::workbench::{MOST_SHOWN, Workbench};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plotted {
    ByScan(Quantity),
    Cardinality,
    /// Along this line, or where targets move on a line, along that.
    Intensity(Option<Section>),
}

/// What `phdlab figure` asks for. Whatever is left out is as the window would open.
pub struct FigureRequest {
    pub loaded: Loaded,
    /// Instead of those of the opening view.
    pub shows_all_filters: bool,
    pub scan: Option<usize>,
    pub phase: Option<Phase>,
    /// `None` for the scene.
    pub plotted: Option<Plotted>,
    /// Which run of a study this is.
    pub run_title: Option<String>,
    pub page: Page,
    pub path: PathBuf,
}

/// Returns a warning, if the file cannot show everything.
pub fn write_chart(figure: Figure, page: Page, path: &Path) -> Result<Option<String>> {
    finish(write(&draw_chart(figure, page), page, path))
}

impl FigureRequest {
    /// Returns what went wrong with any of the filters.
    pub fn carry_out(self, tell: impl Fn(&str, String)) -> Result<Vec<String>> {
        let (waker, woken) = channel();
        let mut bench = Workbench::new(self.loaded, None, 512 << 20, Arc::new(move || _ = waker.send(())));
        let filters = bench.preset().filters.len();
        if self.shows_all_filters {
            bench.shown = (0..filters).collect();
        }
        bench.scan = self.scan.unwrap_or(bench.scan);
        bench.phase = self.phase.unwrap_or(bench.phase);
        let subject = match self.plotted {
            None if bench.shown.len() > MOST_SHOWN => {
                return Err(Error::input(format!("the scene has room for {MOST_SHOWN} filters, not {filters}")));
            }
            None => Subject::Scene,
            Some(Plotted::Cardinality) => Subject::Plot(Pane::Cardinality),
            Some(Plotted::Intensity(line)) => {
                bench.selection = line.map(Selection::Section);
                Subject::Section
            }
            Some(Plotted::ByScan(quantity)) => {
                (bench.plotted[0], bench.scan) = (quantity, self.scan.unwrap_or(usize::MAX));
                Subject::Plot(Pane::FirstPlot)
            }
        };
        // A picture of one scan needs none of the later ones.
        bench.held = subject != Subject::Plot(Pane::FirstPlot);
        let (mut draft, mut no_study) = (FigureDraft::new(subject, self.page), ExperimentView::default());
        draft.run_title = self.run_title;
        let drawing = loop {
            bench.update();
            match draft.draw(&mut bench, &mut no_study) {
                Some(drawing) => break drawing?,
                // A worker that has panicked wakes nobody.
                None => _ = woken.recv_timeout(std::time::Duration::from_millis(200)),
            }
        };
        let hidden = (0..filters).filter(|filter| !bench.shown.contains(filter));
        let hidden = listed(hidden.map(|filter| &bench.preset().filters[filter].name));
        if !hidden.is_empty() {
            tell("note", format!("the figure leaves out {hidden}. Choose the filters with --filter"));
        }
        finish(write(&drawing, self.page, &self.path))?.into_iter().for_each(|warning| tell("warning", warning));
        let reached = if bench.held { bench.scan } else { bench.scans() };
        Ok(bench.stepper.slots.iter().filter_map(|slot| slot.problem(reached)).collect())
    }
}
