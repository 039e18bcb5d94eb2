//! `experiment` and `merge`.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::ExperimentArguments;
use super::{print, require_filters, tell, warn_all};
use crate::base::error::{Error, Result};
use crate::engine::metric::Quantity;
use crate::experiment::{self, Plan, Shard, StudyResults, imported_note, what_if_note};
use crate::host;
use crate::results::{self, StudyFolder, summary_table};
use crate::run::scenario::Scenario;

pub fn experiment(arguments: ExperimentArguments) -> Result<()> {
    let ExperimentArguments { source, runs, sweep, threads, shard, out } = arguments;
    let mut loaded = super::load(&source)?;
    require_filters(&loaded.preset, &source)?;
    loaded.preset.study.runs = runs.unwrap_or(loaded.preset.study.runs);
    if !sweep.is_empty() {
        loaded.preset.study.sweeps = sweep;
    }
    let mut study = StudyResults::new(Plan::new(loaded.preset.clone(), shard.unwrap_or(Shard::WHOLE))?);
    super::tell_about(&loaded, &Scenario::load(&study.plan.preset)?);
    warn_all(imported_note(&loaded.preset));
    warn_all(
        what_if_note(&study.plan.preset)
            .map(|note| format!("{note}. To leave them out, add --set study.what_if=false")),
    );
    let folder = out.map(|out| host::finish(StudyFolder::open(&out, &mut study, &loaded.inputs()))).transpose()?;

    let (remaining, done) = (study.remaining(), study.results.len());
    if done > 0 {
        tell("note", format!("resuming with {done} of {} runs already finished", done + remaining.len()));
    }
    warn_all(study.edition_note());
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left").map_err(Error::other)?;
    let progress = ProgressBar::new(remaining.len() as u64).with_style(style);
    progress.tick();
    let finished = Mutex::new(&mut study.results);
    let computed = host::finish(experiment::compute(
        &study.plan,
        &remaining,
        threads.map_or(0, usize::from),
        &AtomicBool::new(false),
        async |id, filters| {
            folder.as_ref().map_or(Ok(()), |folder| folder.save_run(id, &filters))?;
            finished.lock().map_err(Error::other)?.insert(id, filters);
            progress.inc(1);
            Ok(())
        },
    ));
    progress.finish_and_clear();
    computed?;
    conclude(&study, folder)
}

pub fn merge(folders: &[PathBuf], out: &Path) -> Result<()> {
    if folders.iter().any(|folder| host::files::same_file(folder, out)) {
        return Err(Error::input(format!("{} is one of the shards. Choose another folder for --out", out.display())));
    }
    let mut study = host::finish(results::merge(folders))?;
    let folder = host::finish(StudyFolder::open(out, &mut study, &[]))?;
    warn_all(what_if_note(&study.plan.preset).into_iter().chain(study.edition_note()));
    conclude(&study, Some(folder))
}

fn conclude(study: &StudyResults, folder: Option<StudyFolder>) -> Result<()> {
    warn_all(study.remarks());
    warn_all(folder.as_ref().and(results::plots::caveat(Quantity::LogLikelihood, &study.plan.preset.filters)));
    folder.map_or(Ok(()), |mut folder| host::finish(folder.finish(study)))?;
    print(|out| summary_table::print(out, study))?;
    if study.has_failures() {
        Err(Error::other(
            "a filter stopped early in some runs. They are left out of its statistics, and of every comparison with it",
        ))
    } else {
        Ok(())
    }
}
