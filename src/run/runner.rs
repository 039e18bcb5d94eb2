//! One filter over one scenario. The window, `run` and `experiment` all go through here, so they show the same numbers.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::scenario::Scenario;
use crate::engine::cardinality::Cardinality;
use crate::engine::config::FilterConfig;
use crate::engine::filters::AnyFilter;
use crate::engine::metric::{Assessment, MetricSettings, Quantity, Scorer, Scores, on_distractors};
use crate::engine::output::{Failure, TargetEstimate, Warning, WidenedTrack};
use crate::engine::scan::ScanData;
use crate::host::{Instant, finish, pause};
use crate::preset::Preset;
use crate::recording::Output;

/// What is kept of one filter's scan.
#[derive(Clone, Debug)]
pub struct Record {
    pub assessment: Assessment,
    pub estimates: Vec<TargetEstimate>,
    pub predicted_cardinality: Cardinality,
    pub cardinality: Cardinality,
    pub warnings: Vec<Warning>,
    pub few_particles: Vec<FewParticles>,
    pub widened_tracks: Vec<WidenedTrack>,
    /// The filter's own time, without the metrics.
    pub elapsed: Duration,
}

/// A detection that was taken for a target on the strength of a handful of particles.
#[derive(Clone, Copy, Debug)]
pub struct FewParticles {
    pub detection: usize,
    pub effective: f64,
}

impl Record {
    pub fn get(&self, quantity: Quantity) -> Option<f64> {
        self.assessment.scores.get(quantity)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("stopped at scan {scan}: {failure}")]
pub struct Stopped {
    pub scan: usize,
    pub failure: Failure,
}

pub struct Runner {
    pub filter: AnyFilter,
    scorer: Scorer,
    period: f64,
}

impl Runner {
    pub fn new(config: Arc<FilterConfig>, metric: MetricSettings, scenario: &Scenario) -> Self {
        let scorer = Scorer::new(metric, scenario.scans.iter().map(ScanData::targets));
        Self { filter: AnyFilter::new(config), scorer, period: scenario.period }
    }

    pub fn step(&mut self, scan: &ScanData) -> Result<Record, Stopped> {
        let start = Instant::now();
        self.filter.step(&scan.observation).map_err(|failure| Stopped { scan: scan.observation.scan, failure })?;
        let elapsed = start.elapsed();
        let result = self.filter.result();
        Ok(Record {
            assessment: self.scorer.assess_filter(&self.filter, scan, self.period),
            estimates: result.estimates.clone(),
            predicted_cardinality: result.predicted_cardinality.clone(),
            cardinality: result.cardinality.clone(),
            warnings: result.warnings.clone(),
            few_particles: (result.detection_updates.iter().enumerate())
                .filter_map(|(detection, one)| Some(FewParticles { detection, effective: one.few_particles()? }))
                .collect(),
            widened_tracks: result.widened_tracks.clone(),
            elapsed,
        })
    }
}

/// The records of another tracker's output. They have only what follows from estimates, and took no time.
pub fn replay(output: &Output, metric: MetricSettings, scenario: &Scenario) -> impl Iterator<Item = Record> {
    let mut scorer = Scorer::new(metric, scenario.scans.iter().map(ScanData::targets));
    scenario.scans.iter().zip(&output.scans).map(move |(scan, estimates)| {
        let number = scan.observation.scan;
        let ignored = on_distractors(&scan.boxes, estimates, output.box_sizes(number));
        let mut assessment = scan
            .truth
            .as_ref()
            .map(|truth| scorer.assess_except(number, truth, estimates, ignored))
            .unwrap_or_default();
        let time = scan.observation.moment.map_or((number - 1) as f64 * scenario.period, |moment| moment.time);
        assessment.scores.set(Quantity::Time, time);
        assessment.scores.set(Quantity::EstimatedCount, (estimates.len() - assessment.ignored.len()) as f64);
        if !output.given.labels {
            assessment.scores.unset(Quantity::Ospa2);
        }
        Record {
            assessment,
            estimates: estimates.clone(),
            predicted_cardinality: Cardinality::Table(Vec::new()),
            cardinality: Cardinality::Table(Vec::new()),
            warnings: Vec::new(),
            few_particles: Vec::new(),
            widened_tracks: Vec::new(),
            elapsed: Duration::ZERO,
        }
    })
}

/// A filter's whole run, or as much as it managed.
pub struct FilterOutcome {
    pub name: String,
    pub records: Vec<Record>,
    pub stopped: Option<Stopped>,
}

impl FilterOutcome {
    /// Ends early, without saying so, once `go_on` says no.
    pub async fn compute(preset: &Preset, filter: usize, scenario: &Scenario, go_on: impl Fn() -> bool) -> Self {
        let mut outcome = Self {
            name: preset.filters[filter].name.clone(),
            records: Vec::with_capacity(scenario.scans.len()),
            stopped: None,
        };
        if !preset.filters[filter].is_computed() {
            for record in scenario
                .output(filter)
                .into_iter()
                .flat_map(|output| replay(output, preset.metric_settings(), scenario))
            {
                pause().await;
                outcome.records.push(record);
            }
            return outcome;
        }
        let mut runner = Runner::new(Arc::new(scenario.config(preset, filter)), preset.metric_settings(), scenario);
        for scan in scenario.scans.iter().take_while(|_| go_on()) {
            pause().await;
            match runner.step(scan) {
                Ok(record) => outcome.records.push(record),
                Err(stopped) => return Self { stopped: Some(stopped), ..outcome },
            }
        }
        outcome
    }

    pub async fn compute_all(preset: &Preset, scenario: &Scenario) -> Vec<Self> {
        let mut outcomes = Vec::new();
        for filter in 0..preset.filters.len() {
            outcomes.push(Self::compute(preset, filter, scenario, || true).await);
        }
        outcomes
    }

    /// For a caller that can wait.
    pub fn of_all_filters(preset: &Preset, scenario: &Scenario) -> Vec<Self> {
        finish(Self::compute_all(preset, scenario))
    }

    pub fn scores(&self) -> impl Iterator<Item = &Scores> {
        self.records.iter().map(|record| &record.assessment.scores)
    }

    pub fn ms_per_scan(&self) -> f64 {
        1e3 * self.records.iter().map(|record| record.elapsed).sum::<Duration>().as_secs_f64()
            / self.records.len().max(1) as f64
    }

    /// Each kind of warning once, with how often it came.
    pub fn warnings(&self) -> Vec<String> {
        let mut scans = BTreeMap::<Warning, Vec<usize>>::new();
        for (record, scan) in self.records.iter().zip(1..) {
            record.warnings.iter().for_each(|warning| scans.entry(*warning).or_default().push(scan));
        }
        scans
            .iter()
            .map(|(warning, scans)| {
                format!("{}, in {} scan(s) from scan {}: {warning}", self.name, scans.len(), scans[0])
            })
            .collect()
    }
}
