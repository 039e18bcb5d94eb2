//! Truth and a tracker's estimates, brought to the same scans so that they can be scored.

use std::sync::Arc;

use super::align::cadence::{Cadence, Rhythm};
use super::align::frame::{Frame, Treatment, warning_of_repeats};
use super::align::recorded_clock::RecordedClock;
use super::align::timeline::{Spacing, Timeline};
use super::misalignment::{Offset, corner_warning, positions, warning_of_heights};
use super::output::Output;
use super::parse::data::{Clock, DataFile};
use crate::base::error::{Error, Result};
use crate::base::quantile::{Sorted, median};
use crate::engine::scan::{TrueBox, Truth};
use crate::preset::{Preset, Timing};

/// Times that differ by less than this share of a period are the same.
const SAME_TIME: f64 = 1e-5;
/// A file is slower than the scans if its period is this many times theirs.
const SLOWER_BY: f64 = 1.5;
/// A tracker may start nearly a period late. A longer lag is whole scans and a rest.
const LONGEST_LAG: f64 = 0.99;

pub struct Comparison {
    pub truth: Vec<Vec<Truth>>,
    /// Empty unless the truth has distractors.
    pub boxes: Vec<Vec<TrueBox>>,
    pub outputs: Vec<NamedOutput>,
    pub clock: RecordedClock,
    pub scans: usize,
    /// How each file was taken.
    pub accounts: [String; 2],
    pub notes: Vec<String>,
}

pub struct NamedOutput {
    pub filter: Option<Arc<str>>,
    pub output: Output,
}

/// Where the spacing of the scans comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Scans {
    AsSet,
    FromData,
}

fn times(file: &DataFile) -> Sorted {
    file.rows.iter().map(|row| row.when).collect::<Sorted>().distinct()
}

/// As fine as the finer of the two files, so that no row of either is lost.
fn spacing_of([truth, estimates]: [&DataFile; 2], cadences: [Cadence; 2], set: Spacing) -> Spacing {
    if truth.clock == Clock::Scans {
        // A tracker may have too few rows to show its own step.
        let step = cadences[0].scan_step;
        let first = times(truth).quantile(0.0);
        let is_in_step = estimates.rows.iter().all(|row| (row.when - first) % step as f64 == 0.0);
        let scan_step = if is_in_step || cadences[1].scan_step == step { step } else { 1 };
        let period =
            cadences.iter().find_map(|cadence| Some(cadence.period? * scan_step as f64 / cadence.scan_step as f64));
        return Spacing { scan_step, period: period.unwrap_or(set.period), ..set };
    }
    let period = cadences.iter().filter_map(|cadence| cadence.period).reduce(f64::min).unwrap_or(set.period);
    let has = |rhythm| cadences.iter().any(|cadence| cadence.rhythm == rhythm);
    let timing = if has(Rhythm::Jittered) && !has(Rhythm::OwnTimes) { Timing::EachTime } else { Timing::Binned };
    Spacing { period, timing, ..set }
}

/// The times at which the tracker reported, and between them those at which only the truth did.
fn meeting_times(truth: &Sorted, estimates: &Sorted, lag: f64, spacing: &Spacing) -> Sorted {
    let period = spacing.period;
    if spacing.timing == Timing::EachTime {
        let is_alone = |time: &f64| (estimates[estimates.nearest(*time)] - time).abs() > period / 2.0;
        return estimates.iter().copied().chain(truth.iter().map(|time| time + lag).filter(is_alone)).collect();
    }
    let steps = |time: f64| ((time - estimates[0]) / period).round() as i64;
    let first = steps(truth.quantile(0.0) + lag).min(0);
    let last = steps((truth.quantile(1.0) + lag).max(estimates.quantile(1.0)));
    let time = |step: i64| {
        let [from, to] = [step, step + 1].map(|step| estimates.partition_point(|&time| steps(time) < step));
        median(estimates[from..to].iter().copied()).unwrap_or(estimates[0] + step as f64 * period)
    };
    (first..=last).map(time).collect()
}

/// If the two files have different times, moves the scans to those of the estimates. Returns how each file gets there.
fn meet_in_time(
    frame: &mut Frame,
    [truth, estimates]: [&DataFile; 2],
    [true_cadence, cadence]: [Cadence; 2],
    spacing: &Spacing,
) -> [Treatment; 2] {
    let mut treatments = [Treatment::Nearest; 2];
    let true_times = times(truth);
    let estimated_times = times(estimates);
    if truth.clock != Clock::Seconds || true_times.is_empty() || estimated_times.is_empty() {
        return treatments;
    }
    let period = spacing.period;
    let is_slower = |file_period: &f64| *file_period > SLOWER_BY * period;
    let is_apart = |time: &f64| (true_times[true_times.nearest(*time)] - time).abs() > SAME_TIME * period;
    let is_off_the_scans = |time: &f64| {
        let scan = frame.timeline.scan(*time);
        scan.is_none_or(|scan| frame.timeline.lateness(*time, scan).abs() > SAME_TIME * period)
    };
    let scans_do_not_suffice = true_cadence.period.filter(is_slower).is_some()
        || true_times.iter().chain(&*estimated_times).any(is_off_the_scans);
    if scans_do_not_suffice && estimated_times.iter().any(is_apart) {
        let is_staggered = cadence.rhythm == Rhythm::OwnTimes;
        if truth.has_ids() && (!is_staggered || estimates.has_ids()) {
            let offset = estimated_times[0] - true_times[0];
            let whole_scans = if offset.abs() < LONGEST_LAG * period { 0.0 } else { (offset / period).round() };
            let lag = offset - whole_scans * period;
            frame.timeline = Timeline::at(&meeting_times(&true_times, &estimated_times, lag, spacing), period);
            treatments[0] = Treatment::Followed { lag };
            treatments[1] = if is_staggered { Treatment::Followed { lag: 0.0 } } else { Treatment::Nearest };
        } else {
            frame.notes.push(
                "the two files have different times, and without ids neither can be interpolated. Rows are compared \
                 as they are, in the nearest scan"
                    .to_owned(),
            );
        }
    }
    if let Some(pace) = cadence.period.filter(is_slower) {
        frame.notes.push(format!(
            "{} has estimates only every {pace} s, and the scans between count as misses. To score it at its own \
             pace, give --set scan_period={pace}",
            estimates.name
        ));
    }
    treatments
}

impl Comparison {
    pub fn new(
        mut truth: DataFile,
        mut estimates: DataFile,
        preset: &Preset,
        scans: Scans,
        filter: Option<&str>,
    ) -> Result<Self> {
        let recording = preset.recording.clone().unwrap_or_default();
        if truth.account.reports + estimates.account.reports == 0 {
            let fault = format!(
                "{} has no target and {} no estimate, so there is nothing to score. Check both files",
                truth.name, estimates.name
            );
            return Err(Error::input(fault));
        }
        let is_own_result = estimates.keeps_recorded_clock();
        estimates.meet_on_recorded_clock(&mut truth);
        truth.share_clock(&mut estimates);
        truth.shift(recording.truth_format.offset)?;
        estimates.shift(recording.detections_format.offset)?;
        let cadences = [&truth, &estimates].map(Cadence::of);
        let spacing = match scans {
            Scans::AsSet => Spacing::of(preset),
            Scans::FromData => spacing_of([&truth, &estimates], cadences, Spacing::of(preset)),
        };
        let mut frame = Frame::new(&[&truth, &estimates], &spacing, recording.origin)?;
        let treatments = meet_in_time(&mut frame, [&truth, &estimates], cadences, &spacing);
        let output =
            |filter| Ok(NamedOutput { output: Output::new(&frame, &estimates, treatments[1], &filter)?, filter });
        let mut accounts = [frame.account(&truth, treatments[0]), frame.account(&estimates, treatments[1])];
        let mut comparison = Self {
            truth: frame.targets(&truth, treatments[0])?,
            boxes: frame.boxes(&truth, &recording.truth_format, &mut accounts[0]),
            outputs: estimates.filters(filter)?.into_iter().map(output).collect::<Result<_>>()?,
            clock: RecordedClock::new(
                &[&truth, &estimates],
                &frame.timeline,
                preset.scans.unwrap_or(frame.timeline.scans),
            ),
            scans: frame.timeline.scans,
            accounts,
            notes: frame.notes.clone(),
        };
        let offset = Offset {
            file: &estimates.name,
            format: "recording.detections_format",
            present: recording.detections_format.offset,
            step: frame.timeline.step,
        };
        let starts_earlier = estimates.has_scan_zero() && !truth.has_scan_zero() && !is_own_result;
        let doubt = if truth.account.reports == 0 {
            Some(truth.warning_of_no_targets())
        } else if estimates.account.reports == 0 {
            Some(format!("{} has no estimate at all, and is scored as a tracker that found nothing", estimates.name))
        } else {
            let earlier_start = starts_earlier.then(|| {
                let fact = format!("{} has a scan 0, and {} has none", estimates.name, truth.name);
                format!("{fact}. If that counts from 1, give {}", offset.setting(1))
            });
            comparison.misalignment(&frame, [&truth, &estimates], &offset, preset.metric.cutoff).or(earlier_start)
        };
        comparison.notes.extend(doubt);
        comparison.notes.extend(warning_of_heights(&truth, &estimates));
        comparison.notes.extend(warning_of_repeats(&truth, &positions(&comparison.truth, |target| target.position)));
        // A filter reports a component of weight 2 twice.
        let unweighted = comparison.outputs.iter().filter(|named| !named.output.given.weights);
        let repeats = unweighted.filter_map(|named| warning_of_repeats(&estimates, &named.output.positions())).next();
        comparison.notes.extend(repeats);
        Ok(comparison)
    }

    fn misalignment(
        &self,
        frame: &Frame,
        [truth, estimates]: [&DataFile; 2],
        offset: &Offset<'_>,
        cutoff: f64,
    ) -> Option<String> {
        let targets = positions(&self.truth, |target| target.position);
        let corners_of = |file: &DataFile| {
            let scans = frame.reports(file, Treatment::Nearest, |_| true).ok()?;
            Some(positions(&scans, |report| report.object.position - report.row.size.unwrap_or_default() / 2.0))
        };
        self.outputs.iter().map(|named| named.output.positions()).find_map(|estimated| {
            offset.warning(&targets, &estimated, cutoff).or_else(|| {
                match (truth.has_image_boxes, estimates.has_image_boxes) {
                    (true, false) => {
                        corner_warning(&estimates.name, &estimated, [&targets, &corners_of(truth)?], cutoff)
                    }
                    (false, true) => {
                        corner_warning(&truth.name, &targets, [&estimated, &corners_of(estimates)?], cutoff)
                    }
                    _ => None,
                }
            })
        })
    }
}
