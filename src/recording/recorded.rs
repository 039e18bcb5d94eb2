//! A recording, cut into the scans of a preset.

use super::Files;
use super::align::frame::{Frame, Treatment, warning_of_repeats};
use super::align::recorded_clock::RecordedClock;
use super::align::timeline::Timeline;
use super::misalignment::{positions, warning_of_heights};
use super::parse::data::{Clock, Coordinates, DataFile};
use crate::base::error::{Error, Result};
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::Measurement;
use crate::engine::scan::{TrueBox, Truth};
use crate::preset::Preset;

/// A recording, scan by scan.
#[derive(Clone, Debug, PartialEq)]
pub struct Recorded {
    pub frame: Frame,
    pub detections: Option<Vec<Vec<Measurement>>>,
    pub truth: Option<Vec<Vec<Truth>>>,
    /// Empty unless the truth has distractors.
    pub boxes: Vec<Vec<TrueBox>>,
    pub clock: RecordedClock,
    pub scans: usize,
    pub y_down: bool,
    /// How each file was taken.
    pub accounts: Vec<String>,
    pub notes: Vec<String>,
}

impl Coordinates {
    pub(super) fn measures(self) -> SensorKind {
        match self {
            Self::Plane | Self::Geographic => SensorKind::Position,
            Self::RangeBearing => SensorKind::RangeBearing,
            Self::Bearing => SensorKind::Bearing,
            Self::Line => SensorKind::Line,
        }
    }
}

fn describe(measures: SensorKind) -> &'static str {
    match measures {
        SensorKind::Line => "x alone",
        SensorKind::Position => "x and y",
        SensorKind::RangeBearing => "range and bearing",
        SensorKind::Bearing => "bearing alone",
    }
}

impl Recorded {
    pub fn read(preset: &Preset) -> Result<Option<Self>> {
        preset.recording.as_ref().map(|recording| Self::new(&Files::read(recording)?, preset)).transpose()
    }

    pub fn new(files: &Files, preset: &Preset) -> Result<Self> {
        let recording = preset.recording.clone().unwrap_or_default();
        let measures = preset.sensor_model().measures;
        let unfit_detections = files.detections.as_ref().filter(|file| file.coordinates.measures() != measures);
        let unfit_truth =
            files.truth.as_ref().filter(|file| file.coordinates == Coordinates::Line && measures != SensorKind::Line);
        if let Some(file) = unfit_detections.or(unfit_truth) {
            return Err(Error::input(format!(
                "{} has {}, but the preset's sensor measures {}. Check the header, change sensor.measures, or fit the preset to the data with --fit",
                file.name,
                describe(file.coordinates.measures()),
                describe(measures)
            )));
        }
        let mut frame = files.frame(preset)?;
        let scans = preset.scans.unwrap_or(frame.timeline.scans);
        if scans == 0 {
            return Err(Error::input(format!(
                "{}: there are no rows of data. For a run of empty scans, set scans",
                files.names()
            )));
        }
        if scans < frame.timeline.scans {
            frame.notes.push(format!(
                "the recording has {} scans, and only the first {scans} are used. Raise scans or leave it out",
                frame.timeline.scans
            ));
        }
        preset.validate_size(scans, files.detections.is_none()).map_err(Error::input)?;
        let thinning = if recording.one_report_each { Treatment::Nearest } else { Treatment::Every };
        let is_between_scans = |file: &DataFile| file.clock == Clock::Seconds && frame.timeline.times.is_some();
        let following = match &files.truth {
            Some(file) if is_between_scans(file) && file.has_ids() => Treatment::Followed { lag: 0.0 },
            _ => Treatment::Nearest,
        };
        let detections = files.detections.as_ref().map(|file| frame.detections(file, thinning)).transpose()?;
        let mut truth = files.truth.as_ref().map(|file| frame.targets(file, following)).transpose()?;
        let mut accounts = Vec::from_iter(files.detections.as_ref().map(|file| frame.account(file, thinning)));
        let mut boxes = Vec::new();
        if let Some(file) = &files.truth {
            boxes = frame.boxes(file, &recording.truth_format, accounts.push_mut(frame.account(file, following)));
        }
        let true_positions = truth.as_ref().map(|scans| positions(scans, |target| target.position));
        let filled = files.detections.iter().zip(&detections).chain(files.truth.iter().zip(&true_positions));
        frame.notes.extend(filled.filter_map(|(file, scans)| warning_of_repeats(file, scans)));
        let both = files.truth.as_ref().zip(files.detections.as_ref());
        frame.notes.extend(both.and_then(|(truth, detections)| warning_of_heights(truth, detections)));
        if measures == SensorKind::Line {
            truth.iter_mut().flatten().flatten().for_each(|target| target.position.y = 0.0);
        }
        if let Some(file) = files.truth.as_ref().filter(|file| file.account.reports == 0) {
            frame.notes.push(file.warning_of_no_targets());
        } else if let (Some(detections), Some(truth)) = (&detections, &truth)
            && detections.iter().zip(truth).all(|(seen, there)| seen.is_empty() || there.is_empty())
        {
            frame
                .notes
                .push("no scan has both detections and truth. Check that the two files use the same clock".to_owned());
        }
        Ok(Self {
            detections,
            truth,
            boxes,
            clock: RecordedClock::new(&Vec::from_iter(files.both()), &frame.timeline, scans),
            scans,
            y_down: recording.y_down || files.both().any(|file| file.has_image_boxes),
            accounts,
            notes: std::mem::take(&mut frame.notes),
            frame,
        })
    }
}

impl Timeline {
    /// That of the recording, or else of a simulation.
    pub fn of(preset: &Preset, recorded: Option<&Recorded>) -> Self {
        let simulated = || Self::even(Clock::Scans, 1.0, preset.scan_period, preset.simulated_scans());
        recorded.map_or_else(simulated, |recorded| recorded.frame.timeline.clone())
    }
}
