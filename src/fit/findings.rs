//! What a fit chose, how surely, and what it took for granted.

use std::fmt;

use crate::base::quantile::to_digits;
use crate::base::words::rounded;
use crate::preset::schema::{Choice, short};
use crate::preset::{Fittable, Measures, Noise, Preset, Timing};

/// An interval says nothing of a probability if it is this wide, and nothing of another value if its ends are this
/// factor apart.
const VAGUE_PROBABILITY: f64 = 0.4;
const VAGUE_FACTOR: f64 = 10.0;
/// If the likelihood falls within this factor above a floor, it still rises towards the floor.
const PRESSED: f64 = 1.3;
/// A longer reading, such as the region, would push all comments off a terminal's line.
const WIDEST_READING: usize = 24;

/// About 95 %. An end is `None` where the data allow all that was tried on that side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FitInterval {
    pub low: Option<f64>,
    pub high: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ground {
    Held,
    /// The data cannot tell, and the preset's value or a first guess stands.
    Assumed,
    /// From the files' times or extent, or from the other values.
    Derived,
    Measured(FitInterval),
    Fitted(FitInterval),
    /// Moved away from the likeliest value, so that the filters keep targets that move or manoeuvre.
    Widened {
        likeliest: f64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct FittedValue {
    pub value: Fittable,
    pub ground: Ground,
    pub label: &'static str,
    /// With its unit.
    pub reading: String,
    /// The ground in words.
    pub comment: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FitReport {
    /// What was fitted to what.
    pub headline: String,
    pub values: Vec<FittedValue>,
    /// What was assumed or left out, in whole sentences.
    pub remarks: Vec<String>,
    /// If the fit is of no use or its tracks break, with the likely mend.
    pub warning: Option<String>,
}

/// Three digits of the number, or of what a probability lacks of 1.
pub fn tidy(value: Fittable, number: f64) -> f64 {
    match value {
        Fittable::DetectionProbability | Fittable::SurvivalProbability if number > 0.9 => {
            to_digits(1.0 - to_digits(1.0 - number, 2), 6)
        }
        _ => to_digits(number, 3),
    }
}

fn region(measures: &Measures, unit: &str) -> String {
    let span =
        |name: &str, (low, high): (f64, f64), unit: &str| format!("{name} {} to {}{unit}", short(low), short(high));
    let unit = &format!(" {unit}");
    match measures {
        Measures::Position(sensor) => format!("{}, {}", span("x", sensor.x, ""), span("y", sensor.y, unit)),
        Measures::Line(sensor) => span("x", sensor.x, unit),
        Measures::RangeBearing(sensor) => {
            format!("{}, {}", span("range", sensor.range, unit), span("bearing", sensor.bearing_deg, "°"))
        }
        Measures::Bearing(sensor) => span("bearing", sensor.bearing_deg, "°"),
    }
}

fn timing(preset: &Preset) -> String {
    let recording = preset.recording.clone().unwrap_or_default();
    let scans = match recording.timing {
        Timing::EachTime => "a scan at each time".to_owned(),
        Timing::Binned if recording.scan_step > 1 => format!("a scan every {} frames", recording.scan_step),
        Timing::Binned => "even scans".to_owned(),
    };
    scans + if recording.one_report_each { ", one report of each id" } else { "" }
}

impl FitInterval {
    /// Whether it leaves even the size of the value open.
    fn is_vague(self, value: Fittable) -> bool {
        let is_probability = matches!(value, Fittable::DetectionProbability | Fittable::SurvivalProbability);
        match (self.low, self.high) {
            (None, None) => true,
            (Some(low), Some(high)) => {
                if is_probability {
                    high - low > VAGUE_PROBABILITY
                } else {
                    high > VAGUE_FACTOR * low
                }
            }
            _ => false,
        }
    }
}

impl FittedValue {
    /// `unit` is that of lengths. `None` if the preset has no such field.
    pub fn new(value: Fittable, ground: Ground, preset: &Preset, unit: &str) -> Option<Self> {
        let mut label = value.variants()[value.index()].label;
        let period = preset.scan_period;
        let form = preset.motion.clone().noise_mut().clone();
        // Process noise is searched for as an acceleration, and shown in the preset's own form.
        let in_preset_form = |number: f64| match (value, &form) {
            (Fittable::ProcessNoise, Noise::Diffusion(_)) => number * number * period,
            (Fittable::ProcessNoise, Noise::PerAxis(_)) => number * period,
            _ => number,
        };
        let unit = match (value, &form) {
            (Fittable::ProcessNoise, Noise::Acceleration(_)) => {
                label = "Acceleration σ";
                format!(" {unit}/s²")
            }
            (Fittable::ProcessNoise, Noise::Diffusion(_)) => {
                label = "Diffusion intensity q";
                format!(" {unit}²/s³")
            }
            (Fittable::ProcessNoise, Noise::PerAxis(_)) => {
                label = "Velocity step σ";
                format!(" {unit}/s")
            }
            (Fittable::Noise, _) if matches!(preset.sensor.measures, Measures::RangeBearing(_)) => {
                label = "Range noise σ";
                format!(" {unit}")
            }
            (Fittable::Noise | Fittable::Cutoff, _) => format!(" {unit}"),
            (Fittable::NewbornSpeed, _) => format!(" {unit}/s"),
            (Fittable::ScanPeriod, _) => " s".to_owned(),
            (Fittable::BearingNoise, _) => "°".to_owned(),
            (Fittable::Clutter | Fittable::Births, _) => " a scan".to_owned(),
            (Fittable::Region, _) => unit.to_owned(),
            _ => String::new(),
        };
        let reading = match value {
            Fittable::Region => region(&preset.sensor.measures, &unit),
            Fittable::Timing => timing(preset),
            _ => format!("{}{unit}", short(to_digits(in_preset_form(preset.number(value)?), 6))),
        };
        let end = |number: f64| match value {
            Fittable::DetectionProbability | Fittable::SurvivalProbability => short(tidy(value, number)),
            _ => rounded(to_digits(in_preset_form(number), 3)),
        };
        // Such a noise would go lower if it could, and the interval is only that of the floor.
        let is_pressed = matches!(value, Fittable::Noise | Fittable::BearingNoise | Fittable::ProcessNoise)
            && matches!(ground, Ground::Fitted(FitInterval { high: Some(high), .. }) if Some(high / PRESSED) < preset.number(value));
        let span = |interval: FitInterval| match (interval.low.map(end), interval.high.map(end)) {
            (Some(low), Some(high)) if interval.is_vague(value) => format!("not determined: {low} to {high}"),
            (Some(low), Some(high)) => format!("{low} to {high}"),
            (None, Some(_)) if is_pressed => "at its floor".to_owned(),
            (None, Some(high)) => format!("only bounded: at most {high}"),
            (Some(low), None) => format!("only bounded: at least {low}"),
            (None, None) => "not determined".to_owned(),
        };
        let comment = match ground {
            Ground::Held => "held as set".to_owned(),
            Ground::Assumed => "assumed".to_owned(),
            Ground::Derived if value == Fittable::Cutoff => "from the noise and the speed".to_owned(),
            Ground::Derived => "from the files".to_owned(),
            Ground::Measured(interval) => format!("{}, from the truth", span(interval)),
            Ground::Fitted(interval) => span(interval),
            Ground::Widened { likeliest } => format!("to keep tracks; the likeliest is {}", end(likeliest)),
        };
        Some(Self { value, ground, label, reading, comment })
    }
}

/// Without the warning.
impl fmt::Display for FitReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.headline)?;
        let width = |text: &str| text.chars().count();
        let labels = self.values.iter().map(|finding| width(finding.label)).max().unwrap_or(0);
        let readings = self
            .values
            .iter()
            .map(|finding| width(&finding.reading))
            .filter(|&width| width < WIDEST_READING)
            .max()
            .unwrap_or(0);
        for FittedValue { label, reading, comment, .. } in &self.values {
            write!(out, "\n  {label:labels$}  {reading:readings$}  ({comment})")?;
        }
        self.remarks.iter().try_for_each(|remark| write!(out, "\n  {remark}"))
    }
}
