//! The study of the document: its finished runs, which of them are saved, and the work on the rest.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::Duration;

use crate::base::error::Error;
use crate::experiment::{self, FilterRun, Plan, RunId, Shard, Study};
use crate::host::{Instant, Wake, spawn};
use crate::preset::Preset;

#[derive(Default)]
pub struct StudyState {
    study: Option<Study>,
    /// The runs that some folder holds.
    saved: BTreeSet<RunId>,
    /// Counts the plans, so that what was worked out from an earlier one is told apart.
    generation: usize,
    running: Option<Running>,
    pub error: Option<Error>,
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
    finished: u32,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl StudyState {
    /// As it was read from its folder.
    pub fn opened(study: Study) -> Self {
        Self { saved: study.results.keys().copied().collect(), study: Some(study), ..Self::default() }
    }

    pub fn plan(&self) -> Option<&Plan> {
        self.study.as_ref().map(|study| &*study.plan)
    }

    /// `None` until a run has finished.
    pub fn results(&self) -> Option<&Study> {
        self.study.as_ref().filter(|study| !study.results.is_empty())
    }

    pub fn generation(&self) -> usize {
        self.generation
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// At the pace so far.
    pub fn time_left(&self) -> Option<Duration> {
        let (running, study) = self.running.as_ref().filter(|running| running.finished > 0).zip(self.study.as_ref())?;
        let left = study.plan.run_ids().count().saturating_sub(study.results.len());
        Some((running.since.elapsed() / running.finished).mul_f64(left as f64))
    }

    fn unsaved(&self) -> impl Iterator<Item = &RunId> {
        self.study.iter().flat_map(|study| study.results.keys()).filter(|id| !self.saved.contains(id))
    }

    pub fn unsaved_runs(&self) -> usize {
        self.unsaved().count()
    }

    /// The unsaved runs that a study of this preset would not keep.
    pub fn runs_dropped_by(&self, preset: &Preset) -> usize {
        let is_outdated = self.plan().is_some_and(|plan| plan.is_outdated_by(preset));
        self.unsaved().filter(|id| is_outdated || id.run > preset.study.runs).count()
    }

    /// `written` is the study as it went to a folder. This one may have gone on since, or be another.
    pub fn mark_saved(&mut self, written: &Study) {
        let Some(study) = &self.study else { return };
        let is_ours =
            |(id, run): &(&RunId, &Arc<[FilterRun]>)| study.results.get(id).is_some_and(|own| Arc::ptr_eq(own, run));
        self.saved.extend(written.results.iter().filter(is_ours).map(|(id, _)| *id));
    }

    /// Keeps the runs that are finished, if the setup is still the one that they came from.
    pub fn start(&mut self, preset: Preset, wake: Wake) {
        let earlier = self.study.clone();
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
                let mut study = Study::new(Plan::new(preset, Shard::WHOLE)?);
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

    /// The runs that have finished are kept.
    pub fn cancel(&mut self) {
        self.collect();
        self.running = None;
    }

    /// Takes in what has been finished since the last frame.
    pub fn collect(&mut self) {
        while let Some(running) = &mut self.running {
            match running.news.try_recv() {
                Ok(News::Planned(study)) => {
                    self.saved.retain(|id| study.results.contains_key(id));
                    self.generation += 1;
                    self.study = Some(study);
                }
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
}
