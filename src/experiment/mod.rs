//! Monte Carlo studies and sweeps.

mod average;
mod edition;
mod plan;
mod remarks;
mod statistics;
mod summary;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use average::{Average, GOSPA_AND_PARTS, root_mean_square};
pub use edition::Edition;
pub use plan::{Plan, RunId, Shard, changes_runs, imported_note, what_if_note};
pub use statistics::{Interval, Spread};
pub use summary::Summary;

use crate::base::error::Result;
use crate::engine::metric::{Quantity, Scores};
use crate::host::in_parallel;
use crate::preset::Preset;
use crate::recording::{Files, Recorded};
use crate::run::FilterOutcome;
use crate::run::own_code::Callbacks;
use crate::run::scenario::Scenario;

/// What a study keeps of one filter in one run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FilterRun {
    pub scans: Vec<Scores>,
    /// Over the scans.
    pub means: Scores,
    pub ms_per_scan: f64,
    /// Each one once, however many scans had it.
    pub warnings: BTreeSet<String>,
    /// A run that was cut short counts in no statistic.
    pub failure: Option<String>,
    pub edition: Edition,
}

impl FilterRun {
    pub fn new(scans: Vec<Scores>) -> Self {
        let mut means = Scores::default();
        Quantity::ALL.iter().for_each(|&quantity| means.set(quantity, Scores::mean(&scans, quantity)));
        Self { scans, means, ..Self::default() }
    }
}

impl From<&FilterOutcome> for FilterRun {
    fn from(outcome: &FilterOutcome) -> Self {
        Self {
            ms_per_scan: outcome.ms_per_scan(),
            warnings: outcome.records.iter().flat_map(|record| &record.warnings).map(ToString::to_string).collect(),
            failure: outcome.stopped.map(|stopped| stopped.to_string()),
            ..Self::new(outcome.scores().copied().collect())
        }
    }
}

/// One filter at one point of the sweeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilterAt {
    pub filter: usize,
    pub point: usize,
}

/// A plan and the runs that are finished, each with one entry for each filter.
#[derive(Clone)]
pub struct StudyResults {
    pub plan: Arc<Plan>,
    pub results: BTreeMap<RunId, Arc<[FilterRun]>>,
}

impl StudyResults {
    pub fn new(plan: Plan) -> Self {
        Self { plan: Arc::new(plan), results: BTreeMap::new() }
    }

    /// A single run, so that it is summarised as a study is.
    pub fn of_one_run(preset: &Preset, outcomes: &[FilterOutcome]) -> Self {
        let mut preset = preset.clone();
        preset.study.sweeps.clear();
        let id = RunId { run: preset.run, point: 0 };
        let mut study = Self::new(Plan { preset, points: vec![Vec::new()], shard: Shard::WHOLE });
        study.results.insert(id, outcomes.iter().map(FilterRun::from).collect());
        study
    }

    pub fn remaining(&self) -> Vec<RunId> {
        self.plan.run_ids().filter(|id| !self.results.contains_key(id)).collect()
    }

    /// In the order of their numbers, whichever finished first.
    pub fn runs_at(&self, point: usize) -> impl Iterator<Item = (RunId, &[FilterRun])> + Clone {
        self.results.iter().filter(move |(id, _)| id.point == point).map(|(id, filters)| (*id, &**filters))
    }

    pub fn summaries(&self, point: usize, reference: usize) -> Vec<Summary> {
        let runs: Vec<&[FilterRun]> = self.runs_at(point).map(|(_, filters)| filters).collect();
        (0..self.plan.preset.filters.len()).map(|filter| Summary::new(&runs, filter, reference)).collect()
    }

    /// The runs that were not cut short.
    pub fn complete_runs(&self, of: FilterAt) -> impl Iterator<Item = (RunId, &FilterRun)> + Clone {
        self.runs_at(of.point)
            .map(move |(id, filters)| (id, &filters[of.filter]))
            .filter(|(_, run)| run.failure.is_none())
    }

    /// The runs that both completed. Runs of the same number have the same seeds, so in a difference much of their luck
    /// cancels.
    pub fn paired_runs(&self, own: FilterAt, base: FilterAt) -> Vec<[&FilterRun; 2]> {
        let pairs = self.complete_runs(own).filter_map(|(id, run)| {
            let other = &self.results.get(&RunId { point: base.point, ..id })?[base.filter];
            other.failure.is_none().then_some([run, other])
        });
        pairs.collect()
    }

    /// Over scans and runs, as [`Plan::average`] has it.
    pub fn average(&self, of: FilterAt, quantity: Quantity) -> Option<Interval> {
        self.plan.average(quantity).over_runs(self.complete_runs(of).map(|(_, run)| run), quantity)
    }

    /// For each scan, the values of the runs.
    pub fn values_by_scan(&self, of: FilterAt, quantity: Quantity) -> impl Iterator<Item = Vec<f64>> {
        let runs: Vec<&FilterRun> = self.complete_runs(of).map(|(_, run)| run).collect();
        let scans = runs.iter().map(|run| run.scans.len()).max().unwrap_or(0);
        (0..scans).map(move |scan| runs.iter().filter_map(|run| run.scans.get(scan)?.get(quantity)).collect())
    }

    /// `None` for a run that is not finished.
    pub fn edition_of(&self, id: RunId) -> Option<Edition> {
        Some(self.results.get(&id)?.first()?.edition)
    }

    /// The title of a run that is computed again to be looked at.
    pub fn describe_run(&self, id: RunId) -> String {
        let mut title = format!("Run {} of the study", id.run);
        if !self.plan.sweeps().is_empty() {
            title += &format!(", at {}", self.plan.describe_point(id.point));
        }
        if let Some(other) = self.edition_of(id).filter(|&edition| edition != Edition::CURRENT) {
            title += &format!(", computed again: the study's numbers are from {other}");
        }
        title
    }

    /// Says so if any run has the numbers of another version. The runs still to come count as this version's.
    pub fn edition_note(&self) -> Option<String> {
        let mut counts = BTreeMap::<Edition, usize>::new();
        self.plan.run_ids().for_each(|id| *counts.entry(self.edition_of(id).unwrap_or_default()).or_default() += 1);
        let (all, is_mixed) = (counts.values().sum::<usize>(), counts.len() > 1);
        counts.remove(&Edition::CURRENT);
        let shares: Vec<String> = counts
            .iter()
            .map(|(edition, count)| format!("{count} of the {all} runs were computed by {edition}"))
            .collect();
        let lead = if is_mixed { "this study mixes versions: " } else { "" };
        (!shares.is_empty()).then(|| {
            format!(
                "{lead}{}, whose numbers differ from this version's: in the last digits, and by more where a \
                 filter draws at random or has been corrected. To get all numbers from one version, run the \
                 study again",
                shares.join(", and ")
            )
        })
    }

    pub fn has_failures(&self) -> bool {
        self.results.values().flat_map(|filters| filters.iter()).any(|run| run.failure.is_some())
    }
}

/// Computes runs on `threads` threads (0: one for each core), and hands each to `finished`.
/// A run depends on its number alone, so neither the threads nor the order change it.
pub async fn compute(
    plan: &Plan,
    runs: &[RunId],
    threads: usize,
    cancelled: &AtomicBool,
    finished: impl AsyncFn(RunId, Arc<[FilterRun]>) -> Result<()> + Sync,
) -> Result<()> {
    compute_with(plan, &Callbacks::default(), runs, threads, || !cancelled.load(Ordering::Relaxed), finished).await
}

/// The same with the user's birth rules and trackers. Once `go_on` has said no, it must keep saying so.
pub async fn compute_with(
    plan: &Plan,
    code: &Callbacks,
    runs: &[RunId],
    threads: usize,
    go_on: impl Fn() -> bool + Sync,
    finished: impl AsyncFn(RunId, Arc<[FilterRun]>) -> Result<()> + Sync,
) -> Result<()> {
    code.require_all(&plan.preset)?;
    let files = plan.preset.recording.as_ref().map(Files::read).transpose()?;
    in_parallel(runs.iter().copied().take_while(|_| go_on()), threads, async |id| {
        let preset = plan.preset_of(id)?;
        let recorded = files.as_ref().map(|files| Recorded::new(files, &preset)).transpose()?;
        let mut scenario = Scenario::new(&preset, recorded.as_ref())?;
        let mut filters = Vec::new();
        for filter in 0..preset.filters.len() {
            filters.push(FilterRun::from(&code.compute(&preset, filter, &mut scenario, &go_on).await?));
        }
        if go_on() { finished(id, filters.into()).await } else { Ok(()) }
    })
    .await
}
