//! The user's own frame numbers and times. Results count scans from 1, and keep these beside them.

use std::collections::BTreeMap;

use super::timeline::{Timeline, filled_in};
use crate::base::quantile::to_digits;
use crate::recording::parse::data::{Clock, DataFile, DataRow, RecordedStamp};

/// One stamp for each scan. A simulation has none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RecordedClock(Vec<RecordedStamp>);

/// Without the digits that sums of periods leave. Unix time is exact to microseconds.
fn tidy(seconds: f64) -> f64 {
    if seconds.abs() > 1e6 { (seconds * 1e6).round() / 1e6 } else { to_digits(seconds, 13) }
}

/// The times of a file that has one time in each scan. Rounded stamps of video are not quite on the scans.
fn times_of_frames(file: &DataFile, timeline: &Timeline) -> Option<BTreeMap<usize, f64>> {
    let mut known = BTreeMap::new();
    let mut rows = file.rows.iter().filter_map(|row| Some((timeline.scan(row.when)?, row.when)));
    rows.all(|(scan, time)| *known.entry(scan).or_insert(time) == time).then_some(known)
}

impl RecordedClock {
    /// The `files` are those of the timeline. One that phdlab wrote passes on the clock that it kept.
    pub fn new(files: &[&DataFile], timeline: &Timeline, scans: usize) -> Self {
        let kept = |value: fn(&DataRow) -> Option<f64>| {
            files.iter().map(|file| timeline.earliest(file, value)).find(|known| !known.is_empty())
        };
        let on_grid = |value: &dyn Fn(usize) -> f64| (0..scans).map(|scan| (scan, value(scan))).collect();
        let kept_times = kept(|row| row.recorded.time);
        let has_own_frames = timeline.clock == Clock::Scans && kept_times.is_none();
        let frames = kept(|row| row.recorded.frame)
            .or_else(|| has_own_frames.then(|| on_grid(&|scan| timeline.start + scan as f64 * timeline.step)));
        let times = kept_times.or_else(|| match timeline.clock {
            Clock::Scans => kept(|row| row.time),
            Clock::Seconds => {
                let lead = files.first().filter(|_| timeline.times.is_none());
                let written = lead.and_then(|file| times_of_frames(file, timeline)).filter(|known| !known.is_empty());
                written.or_else(|| Some(on_grid(&|scan| tidy(timeline.start + timeline.time(scan)))))
            }
        });
        let frame_step = frames.as_ref().and_then(|known| {
            let ((first, low), (last, high)) = known.first_key_value().zip(known.last_key_value())?;
            (last > first).then(|| (high - low) / (last - first) as f64)
        });
        let stamp = |scan| RecordedStamp {
            frame: frames.as_ref().map(|known| filled_in(known, scan, frame_step.unwrap_or(1.0)).round()),
            time: times.as_ref().map(|known| {
                known.get(&scan).copied().unwrap_or_else(|| tidy(filled_in(known, scan, timeline.period)))
            }),
        };
        Self((0..scans).map(stamp).collect())
    }

    /// The last columns of a table by scan.
    pub fn columns(&self) -> impl Iterator<Item = &'static str> + use<> {
        let RecordedStamp { frame, time } = self.0.first().copied().unwrap_or_default();
        [frame.map(|_| "recorded_frame"), time.map(|_| "recorded_time")].into_iter().flatten()
    }

    /// For a scan from 1.
    pub fn values(&self, scan: usize) -> impl Iterator<Item = f64> + use<> {
        let RecordedStamp { frame, time } = self.0.get(scan - 1).copied().unwrap_or_default();
        frame.into_iter().chain(time)
    }

    /// Numbers the rows of a result file by the scans that have their stamps, from 1. A row outside them gets a number
    /// past the last. Returns whether the two have a kind of stamp in common.
    pub fn renumber(&self, file: &mut DataFile, period: f64) -> bool {
        let Some(first) = self.0.first() else { return false };
        let kept = file.kept_stamp();
        let (value, reach): (fn(&RecordedStamp) -> Option<f64>, f64) = match (first, kept) {
            (RecordedStamp { frame: Some(_), .. }, RecordedStamp { frame: Some(_), .. }) => (|stamp| stamp.frame, 0.5),
            (RecordedStamp { time: Some(_), .. }, RecordedStamp { time: Some(_), .. }) => {
                (|stamp| stamp.time, period / 2.0)
            }
            _ => return false,
        };
        let stamps: Vec<f64> = self.0.iter().filter_map(value).collect();
        for row in &mut file.rows {
            let wanted = value(&row.recorded).unwrap_or_default();
            let after = stamps.partition_point(|&stamp| stamp < wanted);
            let distance = |scan: &usize| (stamps[*scan] - wanted).abs();
            let near = (after.saturating_sub(1)..stamps.len().min(after + 1)).filter(|scan| distance(scan) <= reach);
            row.when = (near.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(stamps.len()) + 1) as f64;
        }
        file.account.remarks.push(GOES_BY_RECORDING.to_owned());
        true
    }
}

const GOES_BY_RECORDING: &str = "It goes by the frames or times of its recording, and not by its column scan";

impl DataFile {
    /// The first row's, but only of the kinds that every row has.
    fn kept_stamp(&self) -> RecordedStamp {
        let of_all = |value: fn(&RecordedStamp) -> Option<f64>| {
            let is_kept = self.clock == Clock::Scans && self.rows.iter().all(|row| value(&row.recorded).is_some());
            self.rows.first().and_then(|row| value(&row.recorded)).filter(|_| is_kept)
        };
        RecordedStamp { frame: of_all(|stamp| stamp.frame), time: of_all(|stamp| stamp.time) }
    }

    pub(crate) fn keeps_recorded_clock(&self) -> bool {
        self.kept_stamp() != RecordedStamp::default()
    }

    fn go_by_recorded_clock(&mut self) {
        let kept = self.kept_stamp();
        if kept == RecordedStamp::default() {
            return;
        }
        self.has_scan_column = false;
        self.clock = if kept.frame.is_some() { Clock::Scans } else { Clock::Seconds };
        for row in &mut self.rows {
            let RecordedStamp { frame, time } = std::mem::take(&mut row.recorded);
            let frame = kept.frame.and(frame);
            let time = kept.time.and(time);
            row.when = frame.or(time).unwrap_or(row.when);
            row.time = frame.and(time);
        }
        self.account.remarks.push(GOES_BY_RECORDING.to_owned());
    }

    /// Puts estimates that phdlab wrote back on their recording's clock, if the truth has such a clock.
    pub(crate) fn meet_on_recorded_clock(&mut self, truth: &mut Self) {
        let of_estimates = self.kept_stamp();
        let of_truth = truth.kept_stamp();
        let (has_frames, has_times) = match truth.keeps_recorded_clock() {
            true => (of_truth.frame.is_some(), of_truth.time.is_some()),
            false => (truth.clock == Clock::Scans, truth.clock == Clock::Seconds || truth.has_times_beside_scans()),
        };
        if of_estimates.frame.is_some() && has_frames || of_estimates.time.is_some() && has_times {
            self.go_by_recorded_clock();
            truth.go_by_recorded_clock();
        } else if self.keeps_recorded_clock() {
            self.account.remarks.push("It goes by its column scan, since the truth has another kind of clock".into());
        }
    }
}
