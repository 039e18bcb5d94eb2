//! A figure on its way to a file. It waits for its numbers, a frame at a time, and is then drawn and written.

use std::path::{Path, PathBuf};

use super::sheet::Sheet;
use super::task::{FileTask, WrittenContent};
use crate::base::error::{Error, Result};
use crate::figure::birth_drawing::BirthFigure;
use crate::figure::drawing::Drawing;
use crate::figure::page::Page;
use crate::figure::plot::Figure;
use crate::host::Wake;
use crate::host::files::write_atomically;
use crate::ui::panes::experiment::ExperimentView;
use crate::ui::panes::inspector::section;
use crate::ui::panes::plots;
use crate::ui::state::birth_map::FinishedMaps;
use crate::ui::state::subject::Subject;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::print::{print, warning};

/// In square points: see [`Page::layout_size`].
const SCENE_AREA: f32 = 960.0 * 540.0;
/// The legend and the axes take about as much as one more.
const LEAST_PANEL_AREA: f32 = 60_000.0;
const PLOT_AREA: f32 = 600.0 * 340.0;

/// What a preview and a file are both drawn from.
pub struct FigureDraft {
    pub subject: Subject,
    pub page: Page,
    /// Which run of a study is drawn, if the workbench itself does not know.
    pub run_title: Option<String>,
    sheet: Option<Box<Sheet>>,
}

pub struct Export {
    pub draft: FigureDraft,
    pub path: PathBuf,
}

/// On a page that is too small for so many panels, everything shrinks rather than the panels alone.
fn scene_size(page: Page, panels: usize) -> [f32; 2] {
    let [width, height] = page.layout_size(SCENE_AREA);
    let least = LEAST_PANEL_AREA * (panels + 1) as f32;
    [width, height].map(|side| side * (least / (width * height)).sqrt().max(1.0))
}

pub fn draw_chart(figure: Figure, page: Page) -> Drawing {
    let figure = if page.has_titles { figure } else { figure.without_titles() };
    figure.draw(page.layout_size(PLOT_AREA), page.paper)
}

/// Returns a warning, if the file cannot show everything.
pub async fn write(drawing: &Drawing, page: Page, path: &Path) -> Result<Option<String>> {
    write_atomically(path, &print(drawing, page.format, page.size_for(drawing.size)).await?)?;
    Ok(warning(drawing, page.format))
}

impl FigureDraft {
    pub fn new(subject: Subject, page: Page) -> Self {
        Self { subject, page, run_title: None, sheet: None }
    }

    /// `None` while there is something to wait for.
    pub fn draw(&mut self, bench: &mut Workbench, study: &mut ExperimentView) -> Option<Result<Drawing>> {
        let page = self.page;
        let run_title = self.run_title.clone().or_else(|| Some(bench.visit()?.title.clone()));
        let chart = |mut figure: Figure| {
            figure.notes.extend(run_title.clone());
            draw_chart(figure, page)
        };
        let nothing = |why: &str| Error::input(format!("there is no figure to export. {why}"));
        match self.subject {
            Subject::Study => {
                study.update(bench);
                let figure = study.is_settled().then(|| study.figure().filter(|figure| !figure.series.is_empty()))?;
                let drawing = figure.map(|figure| draw_chart(figure.clone(), page));
                Some(drawing.ok_or_else(|| nothing("The study's plot is empty")))
            }
            Subject::BirthMap => {
                let results = bench.birth_maps.results(bench.document.own());
                let drawing = results.map(|FinishedMaps { survey, maps }| {
                    BirthFigure { survey: &survey, maps: &maps }.draw(page.layout_size(SCENE_AREA), page)
                });
                Some(drawing.ok_or_else(|| nothing("Wait until every run of the birth map is done")))
            }
            _ if !bench.stepper.is_ready() => None,
            _ if let Some(Err(error)) = bench.stepper.basis().map(|basis| &basis.scenario) => Some(Err(error.clone())),
            Subject::Plot(pane) if pane.plot().is_some() && !bench.held && !bench.is_finished() => None,
            Subject::Plot(pane) => {
                let figure = plots::figure(bench, pane);
                Some(figure.map(chart).ok_or_else(|| nothing(plots::why_empty(bench, pane).sentence())))
            }
            Subject::Section => {
                let figure = section::of_all_filters(bench);
                Some(
                    figure
                        .map(chart)
                        .ok_or_else(|| nothing("It needs a line, and a filter that has an intensity at this scan")),
                )
            }
            // The marks of what-if edits need the scans without them.
            Subject::Scene if bench.unedited.as_ref().is_some_and(|unedited| !unedited.is_current()) => None,
            Subject::Scene => {
                let new = || Box::new(Sheet::new(scene_size(page, bench.shown.len()), page));
                let sheet = self.sheet.get_or_insert_with(new);
                sheet.heading = run_title.filter(|_| page.has_titles);
                sheet.draw(bench).map(Ok)
            }
        }
    }
}

impl Export {
    pub fn save(self, drawing: Drawing, wake: Wake) -> FileTask {
        let page = self.draft.page;
        FileTask::writing(self.path, None, wake, async move |path| {
            Ok(WrittenContent::Export { warning: write(&drawing, page, path).await? })
        })
    }
}
