//! One run, and the birth map, as the commands make them.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::code::OwnCode;
use super::outcome::{PublicOutcome, PublicProgress, printed};
use super::preset::PublicPreset;
use crate::base::error::{Error, Result};
use crate::birth_map::{Survey, measure_with};
use crate::experiment::{StudyResults, imported_note};
use crate::host::finish;
use crate::results::{BirthMapFolder, RunFolder, mismatches, print_birth_summary, summary_table};
use crate::run::FilterOutcome;

fn cancelled() -> Error {
    Error::other("the work was stopped, and nothing was written")
}

impl PublicPreset {
    /// As `phdlab run --out`. The folder also keeps what the `code` gave, so it runs again without it.
    ///
    /// A filter that stops is an error, which comes after the folder has been written.
    pub fn run(&self, code: &OwnCode, out: &Path, go_on: impl Fn(PublicProgress) -> bool) -> Result<PublicOutcome> {
        let loaded = code.join(self)?;
        let preset = &loaded.preset;
        let mut scenario = code.callbacks.scenario(preset)?;
        let folder = RunFolder::open(out, preset, &loaded.inputs())?;
        let mut outcomes = Vec::new();
        for done in 0..preset.filters.len() {
            let go_on = || go_on(PublicProgress { done, total: preset.filters.len() });
            let outcome = finish(code.callbacks.compute(preset, done, &mut scenario, go_on))?;
            if outcome.stopped.is_none() && outcome.records.len() < scenario.scans.len() {
                return Err(cancelled());
            }
            outcomes.push(outcome);
        }
        let findings = finish(mismatches::findings(preset, &scenario, &outcomes));
        folder.write(preset, &scenario, &outcomes, &findings)?;

        let stopped: Vec<String> =
            outcomes.iter().filter_map(|outcome| Some(format!("{} {}", outcome.name, outcome.stopped?))).collect();
        if !stopped.is_empty() {
            return Err(Error::other(stopped.join("\n")));
        }
        let summary = printed(|text| {
            summary_table::print(text, &StudyResults::of_one_run(preset, &outcomes))?;
            mismatches::print(text, &findings, &scenario)
        })?;
        let warnings = scenario.notes.into_iter().chain(outcomes.iter().flat_map(FilterOutcome::warnings)).collect();
        Ok(PublicOutcome { summary, notes: scenario.accounts, warnings })
    }

    /// As `phdlab birth-map --out`, on so many `threads`: 0 is one for each core, and 1 is the caller's own.
    pub fn birth_map(
        &self,
        code: &OwnCode,
        out: &Path,
        threads: usize,
        go_on: impl Fn(PublicProgress) -> bool + Sync,
    ) -> Result<PublicOutcome> {
        let mut loaded = code.join(self)?;
        let inputs = loaded.inputs();
        let preset = &mut loaded.preset;
        if !code.callbacks.trackers.is_empty() || !preset.filters.iter().any(|filter| filter.is_computed()) {
            return Err(Error::input("a birth map goes on from a filter's checkpoints, so it takes no other tracker"));
        }
        let mut warnings = Vec::from_iter(imported_note(preset));
        preset.drop_imported();
        let survey = Survey::new(preset)?;
        let folder = BirthMapFolder::open(out, &inputs)?;

        let total = survey.grid.cells().count() * survey.runs() * survey.preset.filters.len();
        let done = AtomicUsize::new(0);
        let go_on = || go_on(PublicProgress { done: done.load(Ordering::Relaxed), total });
        let count = || _ = done.fetch_add(1, Ordering::Relaxed);
        let maps = finish(measure_with(&survey, &code.callbacks, threads, go_on, count))?;
        if maps.iter().any(|map| !map.remaining().is_empty()) {
            return Err(cancelled());
        }

        let maps: Vec<_> = maps.into_iter().enumerate().collect();
        folder.write(&survey, &maps)?;
        warnings.extend(survey.notes.iter().cloned());
        for (filter, map) in &maps {
            warnings.extend(map.warning().map(|warning| format!("{}: {warning}", survey.preset.filters[*filter].name)));
        }
        let summary = printed(|text| print_birth_summary(text, &survey, &maps))?;
        Ok(PublicOutcome { summary, notes: Vec::new(), warnings })
    }
}
