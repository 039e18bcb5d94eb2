//! The Experiment view: a study of the open preset, whose curves fill in as its runs finish.

mod controls;
mod results;
mod sweeps;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::{Frame, Panel, Rect, Ui};

use self::results::{Choices, Digest};
use self::sweeps::SweepEditor;
use crate::base::error::Error;
use crate::experiment::{self, FilterRun, Plan, RunId, Study};
use crate::host::{Background, Instant, spawn};
use crate::report::figure::Figure;
use crate::ui::state::workbench::Workbench;

#[derive(Default)]
pub struct ExperimentView {
    sweeps: SweepEditor,
    study: Option<Study>,
    /// Counts the studies, so that a digest of an earlier one is told apart.
    generation: usize,
    running: Option<Running>,
    error: Option<Error>,
    choices: Choices,
    digest: Background<(usize, usize, Choices), Digest>,
    is_on_view: bool,
    pub plot_area: Option<Rect>,
}

enum News {
    Planned(Study),
    Finished(RunId, Arc<[FilterRun]>),
    Failed(Error),
}

struct Running {
    news: Receiver<News>,
    cancelled: Arc<AtomicBool>,
    since: Instant,
    /// The runs that have finished since.
    finished: usize,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl ExperimentView {
    pub fn new(study: Option<Study>) -> Self {
        let mut view = Self::default();
        if let Some(study) = study {
            view.adopt(study);
        }
        view
    }

    fn adopt(&mut self, study: Study) {
        let names =
            |study: &Study| study.plan.preset.filters.iter().map(|filter| filter.name.clone()).collect::<Vec<_>>();
        if self.study.as_ref().is_none_or(|old| names(old) != names(&study) || old.plan.sweeps() != study.plan.sweeps())
        {
            self.choices = Choices::new(&study.plan);
        }
        self.generation += 1;
        self.study = Some(study);
    }

    pub fn study(&self) -> Option<&Study> {
        self.study.as_ref().filter(|study| !study.results.is_empty())
    }

    pub fn figure(&self) -> Option<&Figure> {
        self.digest.latest().map(|digest| &digest.figure)
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn is_settled(&self) -> bool {
        !self.is_running() && (!self.is_on_view || self.digest.is_current())
    }

    /// Keeps the runs that are finished, if the setup is still the one that they came from.
    pub fn start(&mut self, bench: &Workbench) {
        let (preset, earlier, wake) = (bench.preset().clone(), self.study.clone(), bench.wake.clone());

        let (cancelled, (sender, news)) = (Arc::new(AtomicBool::new(false)), channel());
        self.running = Some(Running { news, cancelled: cancelled.clone(), since: Instant::now(), finished: 0 });
        self.error = None;
        spawn(async move || {
            let tell = |news| {
                let sent = sender.send(news).map_err(|_| Error::other("cancelled"));
                wake();
                sent
            };
            let work = async || {
                if preset.filters.is_empty() {
                    return Err(Error::input("there is no filter to study. Add one in Setup"));
                }
                let mut study = Study::new(Plan::new(preset, experiment::Shard::WHOLE)?);
                if let Some(earlier) = earlier.filter(|earlier| earlier.plan.conflict(&study.plan).is_none()) {
                    study.results =
                        earlier.results.into_iter().filter(|(id, _)| id.run <= study.plan.preset.study.runs).collect();
                }
                tell(News::Planned(study.clone()))?;
                experiment::compute(&study.plan, &study.remaining(), 0, &cancelled, |id, filters| {
                    tell(News::Finished(id, filters))
                })
                .await
            };
            work().await.or_else(|error| tell(News::Failed(error))).ok();
            drop(sender);
            wake();
        });
    }

    pub fn cancel(&mut self) {
        self.running.iter().for_each(|running| running.cancelled.store(true, Ordering::Relaxed));
    }

    /// Takes in what the study's threads have finished, whichever view is up.
    pub fn collect(&mut self) {
        self.is_on_view = false;
        while let Some(running) = &mut self.running {
            match running.news.try_recv() {
                Ok(News::Planned(study)) => self.adopt(study),
                Ok(News::Finished(id, filters)) => {
                    running.finished += 1;
                    self.study.iter_mut().for_each(|study| _ = study.results.insert(id, filters.clone()));
                }
                Ok(News::Failed(error)) => self.error = Some(error),
                Err(TryRecvError::Disconnected) => self.running = None,
                Err(TryRecvError::Empty) => break,
            }
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        self.is_on_view = true;
        let frame = Frame::new().inner_margin(10).fill(ui.visuals().panel_fill);
        Panel::left("study").frame(frame).default_size(290.0).size_range(240.0..=460.0).show(ui, |ui| {
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.controls(ui, bench));
        });
        egui::CentralPanel::no_frame().frame(frame).show(ui, |ui| self.results(ui, bench));
    }
}
