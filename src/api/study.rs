//! A Monte Carlo study, as `phdlab experiment` and `phdlab merge` make it.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::code::OwnCode;
use super::outcome::{PublicOutcome, PublicProgress, printed};
use super::preset::PublicPreset;
use crate::base::error::{Error, Result};
use crate::experiment::{self, Plan, Shard, StudyResults, imported_note, what_if_note};
use crate::host::finish;
use crate::results::{self, StudyFolder, summary_table};

/// The runs of a study that are finished.
pub struct PublicStudy {
    results: StudyResults,
    code: OwnCode,
    /// The files that a folder must not overwrite.
    inputs: Vec<PathBuf>,
    /// The notes and warnings about the input. Its summary is empty.
    said: PublicOutcome,
}

impl PublicStudy {
    /// The study that the preset's `study` describes, with no run computed yet. A `shard` is written as in `2/8`.
    pub fn new(preset: &PublicPreset, code: OwnCode, shard: Option<&str>) -> Result<Self> {
        let shard = shard.map_or(Ok(Shard::WHOLE), str::parse).map_err(|error: Error| error.at("shard"))?;
        let loaded = code.join(preset)?;
        let plan = Plan::new(loaded.preset.clone(), shard)?;
        let scenario = code.callbacks.scenario(&plan.preset)?;
        let warnings = scenario.notes.into_iter().chain(imported_note(&loaded.preset)).collect();
        let said = PublicOutcome { summary: String::new(), notes: scenario.accounts, warnings };
        Ok(Self { results: StudyResults::new(plan), code, inputs: loaded.inputs(), said })
    }

    /// The runs that a result folder holds.
    pub fn open(folder: &Path) -> Result<Self> {
        finish(results::read_study(folder)).map(Self::of)
    }

    /// Joins the folders of all shards of one study.
    pub fn merge(folders: &[PathBuf]) -> Result<Self> {
        finish(results::merge(folders)).map(Self::of)
    }

    fn of(results: StudyResults) -> Self {
        Self { results, code: OwnCode::default(), inputs: Vec::new(), said: PublicOutcome::default() }
    }

    /// Computes the runs that are missing, on so many `threads`: 0 is one for each core, and 1 is the caller's own.
    ///
    /// The study resumes from the runs that `out` holds, and saves each new run there. The tables follow once all
    /// runs are finished. After an error, or when `go_on` says no, the finished runs are kept.
    pub fn compute(
        &mut self,
        out: Option<&Path>,
        threads: usize,
        go_on: impl Fn(PublicProgress) -> bool + Sync,
    ) -> Result<()> {
        let folder = out.map(|out| finish(StudyFolder::open(out, &mut self.results, &self.inputs))).transpose()?;
        let remaining = self.results.remaining();
        let PublicProgress { done, total } = self.progress();
        let done = AtomicUsize::new(done);
        let go_on = || go_on(PublicProgress { done: done.load(Ordering::Relaxed), total });
        let finished = Mutex::new(&mut self.results.results);
        let code = &self.code.callbacks;
        finish(experiment::compute_with(&self.results.plan, code, &remaining, threads, go_on, async |id, filters| {
            folder.as_ref().map_or(Ok(()), |folder| folder.save_run(id, &filters))?;
            finished.lock().map_err(Error::other)?.insert(id, filters);
            done.fetch_add(1, Ordering::Relaxed);
            Ok(())
        }))?;
        match folder {
            Some(mut folder) if self.results.remaining().is_empty() => finish(folder.finish(&self.results)),
            _ => Ok(()),
        }
    }

    /// Writes the finished runs to a result folder, with their tables, figures and report.
    pub fn save(&mut self, out: &Path) -> Result<()> {
        let mut folder = finish(StudyFolder::open(out, &mut self.results, &self.inputs))?;
        finish(folder.finish(&self.results))
    }

    /// A run counts once for each combination of the sweeps' values.
    pub fn progress(&self) -> PublicProgress {
        PublicProgress { done: self.results.results.len(), total: self.results.plan.run_ids().count() }
    }

    /// The content of `summary.csv`.
    pub fn summary_csv(&self) -> Result<String> {
        printed(|text| summary_table::write_csv(text, &self.results))
    }

    /// The summary and the warnings of the runs that are finished.
    pub fn outcome(&self) -> Result<PublicOutcome> {
        let results = &self.results;
        let mut outcome = self.said.clone();
        outcome.summary = printed(|text| summary_table::print(text, results))?;
        outcome.warnings.extend(what_if_note(&results.plan.preset));
        outcome.warnings.extend(results.edition_note());
        outcome.warnings.extend(results.remarks());
        Ok(outcome)
    }
}
