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
        let (step, first) = (cadences[0].scan_step, times(truth).quantile(0.0));
        let is_in_step = estimates.rows.iter().all(|row| (row.when - first) % step as f64 == 0.0);
        let scan_step = if is_in_step || cadences[1].scan_step == step { step } else { 1 };
        let period = cadences.iter().find_map(|own| Some(own.period? * scan_step as f64 / own.scan_step as f64));
        return Spacing { scan_step, period: period.unwrap_or(set.period), ..set };
    }
    let period = cadences.iter().filter_map(|own| own.period).reduce(f64::min).unwrap_or(set.period);
    let has = |rhythm| cadences.iter().any(|own| own.rhythm == rhythm);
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
        let mut treatments = [Treatment::Nearest; 2];

        let (true_times, own_times, period) = (times(&truth), times(&estimates), spacing.period);
        let is_apart = |time: &f64| (true_times[true_times.nearest(*time)] - time).abs() > 1e-5 * period;
        let is_off_the_scans = |time: &f64| {
            let scan = frame.timeline.scan(*time);
            scan.is_none_or(|scan| frame.timeline.lateness(*time, scan).abs() > 1e-5 * period)
        };
        let is_timed = truth.clock == Clock::Seconds && !true_times.is_empty() && !own_times.is_empty();
        let is_slower = cadences[0].period.is_some_and(|own| own > 1.5 * period);
        if is_timed
            && own_times.iter().any(is_apart)
            && (is_slower || true_times.iter().chain(&*own_times).any(is_off_the_scans))
        {
            let is_staggered = cadences[1].rhythm == Rhythm::OwnTimes;
            if truth.has_ids() && (!is_staggered || estimates.has_ids()) {
                let offset = own_times[0] - true_times[0];
                let lag =
                    if offset.abs() < 0.99 * period { offset } else { offset - (offset / period).round() * period };
                frame.timeline = Timeline::at(&meeting_times(&true_times, &own_times, lag, &spacing), period);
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
        if let Some(own) = cadences[1].period.filter(|&own| is_timed && own > 1.5 * period) {
            frame.notes.push(format!(
                "{} has estimates only every {own} s, and the scans between count as misses. To score it at its own \
                 pace, give --set scan_period={own}",
                estimates.name
            ));
        }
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
        let doubt = match () {
            () if truth.account.reports == 0 => Some(truth.warning_of_no_targets()),
            () if estimates.account.reports == 0 => Some(format!(
                "{} has no estimate at all, and is scored as a tracker that found nothing",
                estimates.name
            )),
            () => comparison.misalignment(&frame, [&truth, &estimates], &offset, preset.metric.cutoff).or_else(|| {
                let (own, other, setting) = (&estimates.name, &truth.name, offset.setting(1));
                starts_earlier
                    .then(|| format!("{own} has a scan 0, and {other} has none. If that counts from 1, give {setting}"))
            }),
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
        self.outputs.iter().map(|named| named.output.positions()).find_map(|own| {
            offset.warning(&targets, &own, cutoff).or_else(|| {
                match (truth.has_image_boxes, estimates.has_image_boxes) {
                    (true, false) => corner_warning(&estimates.name, &own, [&targets, &corners_of(truth)?], cutoff),
                    (false, true) => corner_warning(&truth.name, &targets, [&own, &corners_of(estimates)?], cutoff),
                    _ => None,
                }
            })
        })
    }
}
