//! A tracker of the user's own, run on a scenario's detections.

use std::time::Duration;

use super::rule::CodeResult;
use super::scenario::Scenario;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::Point;
use crate::engine::output::TargetEstimate;
use crate::host::Instant;
use crate::recording::Output;

/// A tracker that is scored and timed like a preset's filters.
pub trait OwnTracker {
    /// Processes the next scan, whose detections have the form of [`Scan::detections`](crate::Scan::detections).
    fn step(&mut self, detections: &[Vec<f64>]) -> CodeResult<Reported>;
}

/// The targets that a tracker of one's own reports in one scan.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reported {
    /// The `[x, y]` of each. On a line, `y` is not used.
    pub positions: Vec<[f64; 2]>,
    /// One for each position. OSPA(2) needs them.
    pub labels: Option<Vec<u32>>,
}

impl Reported {
    /// `had_labels` is `None` until a scan has had positions.
    fn check(&self, had_labels: Option<bool>) -> Result<()> {
        let count = self.positions.len();
        if count > limits::DETECTIONS_PER_SCAN {
            let limit = limits::DETECTIONS_PER_SCAN;
            return Err(Error::input(format!("{count} positions are more than the limit of {limit} a scan")));
        }
        check_positions("positions", &self.positions)?;
        if let Some(labels) = self.labels.as_ref().filter(|labels| labels.len() != count) {
            return Err(Error::input(format!("there are {} labels for {count} positions", labels.len())));
        }
        if count > 0 && had_labels.is_some_and(|had| had != self.labels.is_some()) {
            return Err(Error::input("only some scans have labels. Give labels in every scan, or in none"));
        }
        Ok(())
    }
}

pub fn check_positions(name: &str, positions: &[[f64; 2]]) -> Result<()> {
    let is_sane = |position: &[f64; 2]| position.iter().all(|value| value.abs() <= limits::MAGNITUDE);
    positions.iter().position(|position| !is_sane(position)).map_or(Ok(()), |index| {
        let position = positions[index];
        let limit = limits::MAGNITUDE;
        Err(Error::input(format!("{name}[{index}] is {position:?}. Give finite numbers within ±{limit:e}")))
    })
}

pub struct TimedOutput {
    pub output: Output,
    /// The time that the tracker took for each scan.
    pub elapsed: Vec<Duration>,
}

/// Ends early once `go_on` says no. `place` names the tracker and its run in an error.
pub fn track(
    tracker: &mut dyn OwnTracker,
    scenario: &Scenario,
    place: &str,
    go_on: impl Fn() -> bool,
) -> Result<TimedOutput> {
    let measures = scenario.sensor.measures;
    let mut scans = Vec::new();
    let mut elapsed = Vec::new();
    let mut has_labels = None;
    // As in a file without labels, each estimate then gets one of its own.
    let mut spare_labels = 1..;
    for seen in scenario.scans.iter().map(|scan| &scan.observation).take_while(|_| go_on()) {
        let detections: Vec<_> = seen.detections.iter().map(|&z| measures.to_reading(z)).collect();
        let at_scan = |error: Error| error.at(format!("{place}, scan {}", seen.scan));
        let start = Instant::now();
        let reported = tracker.step(&detections).map_err(|cause| at_scan(Error::input(cause)))?;
        elapsed.push(start.elapsed());
        reported.check(has_labels).map_err(at_scan)?;
        if !reported.positions.is_empty() {
            has_labels = Some(reported.labels.is_some());
        }
        let labels = reported.labels.into_iter().flatten().chain(&mut spare_labels);
        let estimates = reported.positions.into_iter().zip(labels).map(|([x, y], label)| TargetEstimate {
            label,
            position: Point::new(x, if measures == SensorKind::Line { 0.0 } else { y }),
            velocity: Point::zeros(),
            weight: 1.0,
        });
        scans.push(estimates.collect());
    }
    // A run without any estimate has an OSPA(2) too, and must not drop out of a study's mean.
    Ok(TimedOutput { output: Output::of_positions(scans, has_labels.unwrap_or(true)), elapsed })
}
