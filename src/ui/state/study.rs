//! The study of the document: its finished runs, which of them are saved, and the work on the rest.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::Duration;

use super::study_writer::{Destinations, Location, Receipt, StoredStudy, StudyWriter};
use crate::base::error::Error;
use crate::experiment::{self, FilterRun, Plan, RunId, Shard, StudyResults};
use crate::host::{Instant, Wake, spawn};
use crate::preset::Preset;
use crate::run::own_code::Callbacks;

#[derive(Default)]
pub struct StudyState {
    study: Option<StudyResults>,
    /// The runs that some folder of the user's holds.
    saved: BTreeSet<RunId>,
    /// Where further runs are written.
    location: Option<Location>,
    /// Counts the plans, so that what was worked out from an earlier one is told apart.
    generation: usize,
    running: Option<Running>,
    pub error: Option<Error>,
    /// Why runs could not be written. The study goes on without.
    pub write_error: Option<Error>,
}

enum StudyEvent {
    Planned(StudyResults, Receipt),
    Finished(RunId, Arc<[FilterRun]>, Receipt),
    Saved(StoredStudy),
    NotSaved(Error),
    Failed(Error),
}

struct Running {
    news: Receiver<StudyEvent>,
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
    pub fn opened(StoredStudy { study, mut location }: StoredStudy) -> Self {
        let mut saved = BTreeSet::new();
        if !matches!(location, Some(Location::Recovery(_))) {
            saved.extend(study.results.keys());
            // A shard, and the results of another version, stay as they are unless the user saves over them.
            location.take_if(|_| study.plan.shard != Shard::WHOLE || study.edition_note().is_some());
        }
        Self { saved, location, study: Some(study), ..Self::default() }
    }

    /// The user's folder to which further runs go.
    pub fn folder(&self) -> Option<&Path> {
        if let Some(Location::Saved(path)) = &self.location { Some(path) } else { None }
    }

    /// Where the next start would find the study, if this window ended now with it running or unsaved.
    pub fn to_recover(&self) -> Option<&Location> {
        let is_at_risk = self.results().is_some() && (self.is_running() || self.unsaved().next().is_some());
        self.location.as_ref().filter(|_| is_at_risk)
    }

    pub fn plan(&self) -> Option<&Plan> {
        self.study.as_ref().map(|study| &*study.plan)
    }

    /// `None` until a run has finished.
    pub fn results(&self) -> Option<&StudyResults> {
        self.study.as_ref().filter(|study| !study.results.is_empty())
    }

    /// Whether there are results, and a whole study of this preset would give other numbers.
    pub fn differs_from_study_of(&self, preset: &Preset) -> bool {
        self.results().is_some_and(|study| {
            let is_whole = study.results.len() == study.plan.points.len() * preset.study.runs;
            !is_whole || study.plan.is_outdated_by(preset) || study.edition_note().is_some()
        })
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
    pub fn mark_saved(&mut self, StoredStudy { study: written, location }: StoredStudy) {
        let Some(study) = &self.study else { return };
        let is_ours =
            |(id, run): &(&RunId, &Arc<[FilterRun]>)| study.results.get(id).is_some_and(|own| Arc::ptr_eq(own, run));
        self.saved.extend(written.results.iter().filter(is_ours).map(|(id, _)| *id));
        if Arc::ptr_eq(&study.plan, &written.plan) {
            (self.location, self.write_error) = (location, None);
        }
    }

    /// Keeps the runs that are finished, if the setup is still the one that they came from. Runs that have no folder
    /// of the user's are written to `recovery`.
    pub fn start(
        &mut self,
        preset: Preset,
        writer: StudyWriter,
        recovery: Option<PathBuf>,
        inputs: Vec<PathBuf>,
        wake: Wake,
    ) {
        let (earlier, location) = (self.study.clone(), self.location.clone());
        let (cancelled, (sender, news)) = (Arc::new(AtomicBool::new(false)), channel());
        self.running = Some(Running { news, cancelled: cancelled.clone(), since: Instant::now(), finished: 0 });
        (self.error, self.write_error) = (None, None);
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
                let mut study = StudyResults::new(Plan::new(preset, Shard::WHOLE)?);
                Callbacks::default().require_all(&study.plan.preset)?;
                let mut destinations = Destinations { current: None, recovery, inputs };
                if let Some(earlier) = earlier.filter(|earlier| earlier.plan.conflict(&study.plan).is_none()) {
                    let count = earlier.results.len();
                    study.results =
                        earlier.results.into_iter().filter(|(id, _)| id.run <= study.plan.preset.study.runs).collect();
                    // A smaller study must not replace the tables of a larger one.
                    destinations.current = location.filter(|_| study.results.len() == count);
                }
                let receipt = writer.begin(&mut study, destinations, &cancelled).await;
                tell(StudyEvent::Planned(study.clone(), receipt)).ok();
                // A run is written before it is shown, so that a kill loses none that the user has seen.
                let computed =
                    experiment::compute(&study.plan, &study.remaining(), 0, &cancelled, async |id, filters| {
                        let receipt = writer.add(&study.plan, id, &filters).await?;
                        tell(StudyEvent::Finished(id, filters, receipt))
                    })
                    .await;
                if let Some(ended) = writer.end(&study.plan).await.transpose() {
                    tell(ended.map_or_else(StudyEvent::NotSaved, StudyEvent::Saved))?;
                }
                computed
            };
            work().await.or_else(|error| tell(StudyEvent::Failed(error))).ok();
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
                Ok(StudyEvent::Planned(study, receipt)) => {
                    self.saved.retain(|id| study.results.contains_key(id));
                    (self.location, self.write_error) = (receipt.location, receipt.error);
                    if self.folder().is_some() {
                        self.saved.extend(study.results.keys());
                    }
                    self.generation += 1;
                    self.study = Some(study);
                }
                Ok(StudyEvent::Finished(id, filters, receipt)) => {
                    running.finished += 1;
                    self.study.iter_mut().for_each(|study| _ = study.results.insert(id, filters.clone()));
                    self.location = receipt.location;
                    match receipt.error {
                        Some(error) => self.write_error = Some(error),
                        None if self.folder().is_some() => _ = self.saved.insert(id),
                        None => {}
                    }
                }
                Ok(StudyEvent::Saved(stored)) => self.mark_saved(stored),
                Ok(StudyEvent::NotSaved(error)) => self.write_error = Some(error),
                Ok(StudyEvent::Failed(error)) => self.error = Some(error),
                Err(TryRecvError::Disconnected) => self.running = None,
                Err(TryRecvError::Empty) => break,
            }
        }
    }
}
