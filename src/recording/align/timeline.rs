//! Which scan a row belongs to, and when each scan is.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::quantile::Sorted;
use crate::base::words::{plural, rounded};
use crate::engine::model::MotionModel;
use crate::engine::numeric::algebra::position;
use crate::engine::scan::{Observation, ScanTime};
use crate::engine::simulate::Trajectory;
use crate::preset::{Preset, Timing};
use crate::recording::parse::data::{Clock, DataFile, DataRow};

/// The settings that cut a recording into scans.
#[derive(Clone, Debug, PartialEq)]
pub struct Spacing {
    pub period: f64,
    pub timing: Timing,
    pub scan_step: usize,
    /// How many scans there are, if the preset says so.
    pub scans: Option<usize>,
}

impl Spacing {
    pub fn of(preset: &Preset) -> Self {
        let recording = preset.recording.clone().unwrap_or_default();
        Self {
            period: preset.scan_period,
            timing: recording.timing,
            scan_step: recording.scan_step,
            scans: preset.scans,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Timeline {
    pub clock: Clock,
    /// Of the first scan, and from each to the next, by the clock.
    pub start: f64,
    pub step: f64,
    /// In seconds.
    pub period: f64,
    /// Each scan's seconds since the first, where they are not one period apart.
    pub times: Option<Sorted>,
    pub scans: usize,
}

/// Unix time has too many digits to be exact beyond microseconds.
fn since(start: f64, time: f64) -> f64 {
    if start.abs() > 1e6 { ((time - start) * 1e6).round() / 1e6 } else { time - start }
}

/// A scan without a known value lies evenly between its neighbours, or whole `step`s beyond the nearest.
pub fn filled_in(known: &BTreeMap<usize, f64>, scan: usize, step: f64) -> f64 {
    match (known.range(..=scan).next_back(), known.range(scan + 1..).next()) {
        (Some((&from, &early)), Some((&to, &late))) => {
            early + (late - early) * (scan - from) as f64 / (to - from) as f64
        }
        (Some((&near, &value)), _) | (_, Some((&near, &value))) => value + (scan as f64 - near as f64) * step,
        (None, None) => 0.0,
    }
}

/// The frame that is scan 1. Empty scans score 0, so a long run of them at the start would dilute every mean.
fn first_frame(files: &[&DataFile], frames: RangeInclusive<f64>, scans: Option<usize>) -> f64 {
    /// A video may well begin with a few empty frames.
    const FEW_FRAMES: f64 = 5.0;
    /// The empty frames at the start may also be up to this share of the other frames.
    const SMALL_SHARE: f64 = 0.1;
    let empty = frames.start() - 1.0;
    let length = frames.end() - empty;
    // In a simulation's own files, the first target may be born late.
    let share = if files.iter().any(|file| file.has_scan_column) { 1.0 } else { SMALL_SHARE };
    let is_late = empty > FEW_FRAMES.max(share * length);
    let counts_from_one = scans.is_some_and(|scans| scans as f64 >= *frames.end());
    if is_late && !counts_from_one { *frames.start() } else { frames.start().min(1.0) }
}

impl Timeline {
    pub fn even(clock: Clock, start: f64, period: f64, scans: usize) -> Self {
        Self { clock, start, step: if clock == Clock::Seconds { period } else { 1.0 }, period, times: None, scans }
    }

    /// A scan at each of these times.
    pub fn at(times: &Sorted, period: f64) -> Self {
        let start = times.quantile(0.0);
        let times = times.iter().map(|&time| since(start, time)).collect::<Sorted>().distinct();
        Self { scans: times.len(), times: Some(times), ..Self::even(Clock::Seconds, start, period, 0) }
    }

    /// The files must have one clock. The first sets the times of uneven scans.
    pub fn new(files: &[&DataFile], Spacing { period, timing, scan_step, scans }: &Spacing) -> Result<Self> {
        let clock = files.first().map_or(Clock::Scans, |file| file.clock);
        let period = *period;
        let rows = files.iter().flat_map(|file| file.rows.iter().map(move |row| (file, row)));
        let first = rows.clone().min_by(|a, b| a.1.when.total_cmp(&b.1.when));
        let Some(((early_file, early), (file, last))) = first.zip(rows.max_by(|a, b| a.1.when.total_cmp(&b.1.when)))
        else {
            return Ok(Self::even(clock, 1.0, period, 0));
        };
        if (clock, timing) == (Clock::Seconds, &Timing::EachTime) {
            let lead = files.iter().find(|file| !file.rows.is_empty()).unwrap_or(file);
            let timeline = Self::at(&lead.rows.iter().map(|row| row.when).collect(), period);
            let too_many =
                format!("it has more distinct times than the limit of {} scans. Set timing to Binned", limits::SCANS);
            return if timeline.scans > limits::SCANS {
                Err(Error::input(too_many).at(&lead.name))
            } else {
                Ok(timeline)
            };
        }
        let mut timeline = match clock {
            Clock::Scans if *scan_step == 1 => {
                Self::even(clock, first_frame(files, early.when..=last.when, *scans), period, 0)
            }
            Clock::Scans => Self { step: *scan_step as f64, ..Self::even(clock, early.when, period, 0) },
            Clock::Seconds => Self::even(clock, early.when, period, 0),
        };
        timeline.scans = (timeline.steps_to(last.when) as usize).saturating_add(1);
        if timeline.scans > limits::SCANS {
            return Err(Error::input(format!(
                "{}:{}: this is {} s after {}:{}, which at a scan period of {period} s passes the limit of {} scans. \
                 Check both times and their unit, or raise scan_period",
                file.name,
                last.line,
                last.when - timeline.start,
                early_file.name,
                early.line,
                limits::SCANS
            )));
        }
        if scans.is_none() {
            timeline.refuse_stray(files)?;
        }
        if let Some(timed) = files.iter().find(|file| *timing == Timing::EachTime && file.has_times_beside_scans()) {
            timeline.times = Some(timeline.times_in(timed)?);
        }
        Ok(timeline)
    }

    /// One mistyped number would make a run of a million empty scans.
    fn refuse_stray(&self, files: &[&DataFile]) -> Result<()> {
        /// So many empty scans take no time.
        const HARMLESS_GAP: f64 = 1000.0;
        /// One scan in this many, at each end, may be stray.
        const SCANS_FOR_EACH_STRAY: usize = 50;
        /// A pause in a recording is seldom this many times as long as all the rest.
        const LONGEST_PAUSE: f64 = 20.0;
        let rows = || files.iter().flat_map(|file| file.rows.iter().map(move |row| (file, row)));
        let used = rows().map(|(_, row)| self.steps_to(row.when)).collect::<Sorted>().distinct();
        let few = used.len().div_ceil(SCANS_FOR_EACH_STRAY);
        let Some([low, .., high]) = used.get(few..used.len().saturating_sub(few)) else { return Ok(()) };
        let reach = HARMLESS_GAP.max(LONGEST_PAUSE * (high - low));
        let distance = |row: &DataRow| (low - self.steps_to(row.when)).max(self.steps_to(row.when) - high);
        let Some((file, row)) = rows().find(|(_, row)| distance(row) > reach) else { return Ok(()) };
        let what = if self.clock == Clock::Scans { format!("scan {}", row.when) } else { "this time".to_owned() };
        Err(Error::input(format!(
            "{}:{}: {what} is more than {reach} scans away from nearly all other rows. Correct or remove the row. To keep \
             it, with all the empty scans between, set scans to {}",
            file.name, row.line, self.scans
        )))
    }

    /// The least `value` among each scan's rows.
    pub fn earliest(&self, file: &DataFile, value: fn(&DataRow) -> Option<f64>) -> BTreeMap<usize, f64> {
        let mut known: BTreeMap<usize, f64> = BTreeMap::new();
        for (value, scan) in file.rows.iter().filter_map(|row| Some((value(row)?, self.scan(row.when)?))) {
            known.entry(scan).and_modify(|earliest| *earliest = earliest.min(value)).or_insert(value);
        }
        known
    }

    /// Of numbered scans.
    fn times_in(&self, file: &DataFile) -> Result<Sorted> {
        let known = self.earliest(file, |row| row.time);
        let time = |scan: usize| filled_in(&known, scan, self.period);
        if let Some(scan) = (1..self.scans).find(|&scan| time(scan) < time(scan - 1)) {
            let fault =
                format!("scan {} has an earlier time than the one before. Mend it, or set timing to Binned", scan + 1);
            return Err(Error::input(fault).at(&file.name));
        }
        Ok((0..self.scans).map(|scan| since(time(0), time(scan))).collect())
    }

    fn steps_to(&self, when: f64) -> f64 {
        ((when - self.start) / self.step).round()
    }

    /// The nearest, from 0. `None` for what is more than half a period before the first or after the last.
    pub fn scan(&self, when: f64) -> Option<usize> {
        match &self.times {
            Some(times) if self.clock == Clock::Seconds => {
                let time = since(self.start, when);
                let reach = self.period / 2.0;
                let is_inside = self.scans > 0 && (-reach..=self.time(self.scans - 1) + reach).contains(&time);
                is_inside.then(|| times.nearest(time).min(self.scans - 1))
            }
            _ => Some(self.steps_to(when))
                .filter(|steps| (0.0..self.scans as f64).contains(steps))
                .map(|steps| steps as usize),
        }
    }

    /// Seconds since the first scan, for a scan from 0. Beyond the last, scans go on one period apart.
    pub fn time(&self, scan: usize) -> f64 {
        let Some(times) = &self.times else { return scan as f64 * self.period };
        let known = scan.min(times.len().saturating_sub(1));
        times.get(known).unwrap_or(&0.0) + (scan - known) as f64 * self.period
    }

    /// For a scan from 0. The first is taken to come one period after the start of things.
    pub fn moment(&self, scan: usize) -> Option<ScanTime> {
        let interval = scan.checked_sub(1).map_or(self.period, |before| self.time(scan) - self.time(before));
        self.times.as_ref().map(|_| ScanTime { time: self.time(scan), interval })
    }

    /// A scan from 1, before it has detections. The sensor's waypoints are given by such numbers too.
    pub fn empty_scan(&self, scan: usize, sensor: &Trajectory, motion: &MotionModel) -> Observation {
        let sensor_position = position(&match self.times {
            None => sensor.at(scan, motion),
            Some(_) => sensor.timed(scan, motion, |from, to| (self.time(to - 1) - self.time(from - 1)).max(1e-12)),
        });
        Observation { scan, moment: self.moment(scan - 1), sensor_position, detections: Vec::new() }
    }

    /// How far a row is from the time of a scan, by the clock.
    pub fn lateness(&self, when: f64, scan: usize) -> f64 {
        match self.clock {
            Clock::Seconds => since(self.start, when) - self.time(scan),
            Clock::Scans => when - self.start - scan as f64 * self.step,
        }
    }

    /// How the file's clock became scans, unless nothing was done.
    pub fn account(&self, file: &DataFile) -> Option<String> {
        let scans = plural(self.scans, "scan");
        let uneven = self.times.as_ref().map(Sorted::gaps).map(|gaps| {
            let [least, most] = [0.0, 1.0].map(|end| rounded(gaps.quantile(end)));
            let apart = if least == most { least } else { format!("{least} to {most}") };
            format!("Each of the {scans} is at its own time, {apart} s after the last")
        });
        let numbering = match self.clock {
            Clock::Seconds if uneven.is_some() => None,
            Clock::Seconds => Some(format!("Each time goes to the nearest of {scans}, {} s apart", self.period)),
            Clock::Scans if self.step > 1.0 => {
                Some(format!("There is a scan every {} frames, from frame {}", self.step, self.start))
            }
            Clock::Scans if self.start > 1.0 => Some(format!(
                "The frames start late, so frame {} is scan 1 here. To count from frame 1, set scans to {}",
                self.start,
                self.start as usize + self.scans - 1
            )),
            Clock::Scans if file.has_scan_zero() => Some("It counts scans from 0, so its 0 is scan 1 here".to_owned()),
            Clock::Scans if self.start == 0.0 => {
                Some("It is taken to count scans from 0, as the other file does".to_owned())
            }
            Clock::Scans => None,
        };
        numbering.into_iter().chain(uneven).reduce(|first, second| format!("{first}. {second}"))
    }
}
