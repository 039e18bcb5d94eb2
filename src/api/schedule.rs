//! When a tracker's steps take place, and where its sensor is then.

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::model::MotionModel;
use crate::engine::numeric::algebra::position;
use crate::engine::scan::{Observation, ScanTime};
use crate::engine::simulate::Trajectory;
use crate::preset::schema::short;
use crate::preset::{Preset, Timing};
use crate::recording::{Recorded, Timeline};

pub struct Schedule {
    /// The preset's own times.
    timeline: Timeline,
    motion: MotionModel,
}

/// The time of one step.
#[derive(Clone, Copy)]
pub struct StepTime {
    scan: usize,
    /// On the caller's clock.
    pub time: f64,
    /// The time of the first step.
    origin: f64,
    /// `None` while every step has been at the preset's own time.
    own_interval: Option<f64>,
    is_given: bool,
}

impl Schedule {
    pub fn of(preset: &Preset) -> Result<Self> {
        let is_uneven = preset.recording.as_ref().is_some_and(|recording| recording.timing == Timing::EachTime);
        let recorded = if is_uneven { Recorded::read(preset)? } else { None };
        Ok(Self { timeline: Timeline::of(preset, recorded.as_ref()), motion: preset.motion_model() })
    }

    /// Without a given time, the step comes after the preset's own interval.
    pub fn next(&self, last: Option<StepTime>, given: Option<f64>) -> Result<StepTime> {
        if let Some(time) = given.filter(|time| !(..=limits::MAGNITUDE).contains(&time.abs())) {
            let time = short(time);
            let limit = short(limits::MAGNITUDE);
            return Err(Error::input(format!("the time is {time}. Give a finite number of seconds within ±{limit}")));
        }
        let is_given = given.is_some();
        let Some(last) = last else {
            let time = given.unwrap_or(0.0);
            return Ok(StepTime { scan: 1, time, origin: time, own_interval: None, is_given });
        };
        let next = StepTime { scan: last.scan + 1, is_given, ..last };
        let due = last.origin + self.timeline.time(last.scan);
        if last.own_interval.is_none() && given.is_none_or(|time| time == due) {
            return Ok(StepTime { time: due, ..next });
        }
        let usual = self.usual_interval(next.scan);
        let time = given.unwrap_or(last.time + usual);
        if time < last.time {
            let before = last.time;
            return Err(Error::input(format!(
                "the time {time} is before {before}, that of the last step. Sort the scans by time"
            )));
        }
        Ok(StepTime { time, own_interval: Some(if is_given { time - last.time } else { usual }), ..next })
    }

    fn usual_interval(&self, scan: usize) -> f64 {
        self.timeline.moment(scan - 1).map_or(self.motion.period, |moment| moment.interval)
    }

    /// The step, before it has detections.
    pub fn empty_scan(&self, step: StepTime, platform: &Trajectory) -> Observation {
        let time = step.time - step.origin;
        let Some(interval) = step.own_interval else {
            let planned = self.timeline.empty_scan(step.scan, platform, &self.motion);
            // A birth model that learns compares the times of scans, so all steps must be on one clock.
            let given = step.is_given.then_some(ScanTime { time, interval: self.motion.period });
            return Observation { moment: planned.moment.or(given), ..planned };
        };
        // The course is given by scans that are one period apart, and is straight between them.
        let periods = time / self.motion.period;
        let place = |ahead: usize| position(&platform.at((periods as usize).saturating_add(ahead), &self.motion));
        let from = place(1);
        let to = place(2);
        Observation {
            scan: step.scan,
            moment: Some(ScanTime { time, interval }),
            sensor_position: from + (to - from) * periods.fract(),
            detections: Vec::new(),
        }
    }
}
