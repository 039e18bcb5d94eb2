//! The values that a fit to a recording chooses, and which of them the user has set.

use super::path::segments;
use super::schema::choice;
use super::{Birth, Measures, Motion, Noise, Preset, source_map};
use crate::base::quantile::to_digits;

choice! {
    Fittable {
        ScanPeriod, "Scan period T", "scan_period";
        Timing, "Times", "recording.timing, scan_step and one_report_each";
        Region, "Region", "The sensor's region";
        Noise, "Noise σ", "The noise of a position or a range";
        BearingNoise, "Bearing noise σ", "The noise of a bearing";
        ProcessNoise, "Process noise", "The size of the motion's noise, whatever its form";
        Clutter, "Clutter λ", "sensor.clutter_per_scan";
        DetectionProbability, "Detection probability p_D", "sensor.detection_probability";
        SurvivalProbability, "Survival probability p_S", "survival_probability";
        Births, "Births ν_b", "In every filter whose births are not fixed Gaussians";
        NewbornSpeed, "Newborn velocity σ", "In every filter whose births are not fixed Gaussians";
        Cutoff, "Cutoff c", "metric.cutoff";
        MaxTargets, "Most targets n_max", "In every CPHD filter";
    }
}

impl Copy for Fittable {}

impl Fittable {
    pub const ALL: [Self; 13] = {
        use Fittable::*;
        [
            ScanPeriod,
            Timing,
            Region,
            Noise,
            BearingNoise,
            ProcessNoise,
            Clutter,
            DetectionProbability,
            SurvivalProbability,
            Births,
            NewbornSpeed,
            Cutoff,
            MaxTargets,
        ]
    };

    /// Its fields, under any sensor.
    fn paths(self) -> &'static [&'static str] {
        match self {
            Self::ScanPeriod => &["scan_period"],
            Self::Timing => &["recording.timing", "recording.scan_step", "recording.one_report_each"],
            Self::Region => {
                &["sensor.measures.x", "sensor.measures.y", "sensor.measures.range", "sensor.measures.bearing_deg"]
            }
            Self::Noise => &["sensor.measures.std", "sensor.measures.range_std"],
            Self::BearingNoise => &["sensor.measures.bearing_std_deg"],
            Self::ProcessNoise => &[
                "motion.noise.std",
                "motion.noise.intensity",
                "motion.noise.position_std",
                "motion.noise.velocity_std",
            ],
            Self::Clutter => &["sensor.clutter_per_scan"],
            Self::DetectionProbability => &["sensor.detection_probability"],
            Self::SurvivalProbability => &["survival_probability"],
            Self::Births => &["filters.*.birth.births_per_scan"],
            Self::NewbornSpeed => &["filters.*.birth.velocity_std"],
            Self::Cutoff => &["metric.cutoff"],
            Self::MaxTargets => &["filters.*.method.max_targets"],
        }
    }

    /// Whether RON text spells it out. `outer` is the path of the field that the text gives.
    fn is_spelled_in(self, text: &str, outer: &[&str]) -> bool {
        let is_alike = |(wanted, given): (&&str, &&str)| wanted == given || *wanted == "*";
        let spelled = source_map::paths(text);
        self.paths().iter().map(|path| segments(path)).any(|wanted| {
            let is_it = |given: Vec<&str>| given.len() >= wanted.len() && wanted.iter().zip(&given).all(is_alike);
            is_it(outer.to_vec()) || spelled.iter().any(|inner| is_it([outer, &segments(inner)].concat()))
        })
    }
}

impl Motion {
    pub fn noise_mut(&mut self) -> &mut Noise {
        match self {
            Self::ConstantVelocity(motion) => &mut motion.noise,
            Self::CoordinatedTurn(motion) => &mut motion.noise,
        }
    }
}

impl Noise {
    /// The acceleration that changes a velocity by as much in one period.
    fn as_acceleration(&self, period: f64) -> f64 {
        match self {
            Self::Acceleration(noise) => noise.std,
            Self::Diffusion(noise) => (noise.intensity / period).sqrt(),
            Self::PerAxis(noise) => noise.velocity_std / period,
        }
    }

    pub fn set_acceleration(&mut self, std: f64, period: f64) {
        let tidy = |value: f64| to_digits(value, 6).min(crate::base::limits::MAGNITUDE);
        match self {
            Self::Acceleration(noise) => noise.std = std,
            Self::Diffusion(noise) => noise.intensity = tidy(std * std * period),
            Self::PerAxis(noise) => {
                (noise.position_std, noise.velocity_std) = (tidy(std * period * period / 2.0), tidy(std * period))
            }
        }
    }
}

impl Preset {
    /// The fields that hold one plain number of it. There are none under a sensor or filters that lack it.
    fn numbers_of(&mut self, value: Fittable) -> Vec<&mut f64> {
        let births = self.filters.iter_mut().filter(|filter| filter.is_computed()).map(|filter| &mut filter.birth);
        match (value, &mut self.sensor.measures) {
            (Fittable::ScanPeriod, _) => vec![&mut self.scan_period],
            (Fittable::Noise, Measures::Position(sensor)) => vec![&mut sensor.std],
            (Fittable::Noise, Measures::Line(sensor)) => vec![&mut sensor.std],
            (Fittable::Noise, Measures::RangeBearing(sensor)) => vec![&mut sensor.range_std],
            (Fittable::BearingNoise, Measures::RangeBearing(sensor)) => vec![&mut sensor.bearing_std_deg],
            (Fittable::BearingNoise, Measures::Bearing(sensor)) => vec![&mut sensor.bearing_std_deg],
            (Fittable::Clutter, _) => vec![&mut self.sensor.clutter_per_scan],
            (Fittable::DetectionProbability, _) => vec![&mut self.sensor.detection_probability],
            (Fittable::SurvivalProbability, _) => vec![&mut self.survival_probability],
            (Fittable::Births, _) => births.filter_map(Birth::births_per_scan).collect(),
            (Fittable::NewbornSpeed, _) => births.filter_map(Birth::velocity_std).collect(),
            (Fittable::Cutoff, _) => vec![&mut self.metric.cutoff],
            _ => Vec::new(),
        }
    }

    /// Of several filters, the first one's. Process noise of any form is given as an acceleration.
    pub(crate) fn number(&self, value: Fittable) -> Option<f64> {
        let mut preset = self.clone();
        match value {
            Fittable::ProcessNoise => Some(preset.motion.noise_mut().as_acceleration(self.scan_period)),
            Fittable::MaxTargets => {
                preset.filters.iter_mut().find_map(|filter| Some(filter.method.cardinalised()?.max_targets as f64))
            }
            _ => preset.numbers_of(value).first().map(|number| **number),
        }
    }

    /// Does nothing to a value that is held.
    pub(crate) fn propose(&mut self, value: Fittable, number: f64) {
        match value {
            _ if self.holds(value) => {}
            Fittable::ProcessNoise => self.motion.noise_mut().set_acceleration(number, self.scan_period),
            Fittable::MaxTargets => {
                let counts = self.filters.iter_mut().filter_map(|filter| filter.method.cardinalised());
                counts.for_each(|count| count.max_targets = number as usize)
            }
            _ => self.numbers_of(value).into_iter().for_each(|field| *field = number),
        }
    }

    pub(crate) fn holds(&self, value: Fittable) -> bool {
        self.recording.as_ref().is_some_and(|recording| recording.hold.contains(&value))
    }

    pub(crate) fn set_held(&mut self, value: Fittable, is_held: bool) {
        let held = Fittable::ALL.into_iter().filter(|&other| if other == value { is_held } else { self.holds(other) });
        let held = held.collect();
        if let Some(recording) = &mut self.recording {
            recording.hold = held;
        }
    }

    fn hold_all(&mut self, is_set: impl Fn(&Self, Fittable) -> bool) {
        for value in Fittable::ALL {
            self.set_held(value, self.holds(value) || is_set(self, value));
        }
    }

    fn differs(&self, other: &Self, value: Fittable) -> bool {
        let timing = |preset: &Self| {
            let own = preset.recording.clone().unwrap_or_default();
            (own.timing, own.scan_step, own.one_report_each)
        };
        let (own, others) = (self.sensor_model(), other.sensor_model());
        match value {
            Fittable::Timing => timing(self) != timing(other),
            Fittable::Region => own.measures == others.measures && own.region != others.region,
            Fittable::ProcessNoise => self.motion.clone().noise_mut() != other.motion.clone().noise_mut(),
            _ => self.number(value).zip(other.number(value)).is_some_and(|(own, others)| own != others),
        }
    }

    /// Holds what an edit of the preset `before` has changed.
    pub(crate) fn hold_changes(&mut self, before: &Self) {
        if self.has_data() {
            self.hold_differences(before);
        }
    }

    /// Holds each value that differs from `before`, even if the preset has no data files yet.
    pub(crate) fn hold_differences(&mut self, before: &Self) {
        self.hold_all(|preset, value| preset.differs(before, value));
    }

    /// Holds what a `PATH=VALUE` sets. A setting for one filter of several says nothing about the data.
    pub(crate) fn hold_setting(&mut self, path: &str, text: &str) {
        let path = segments(path);
        if !matches!(path[..], ["filters", one, ..] if one != "*" && self.filters.len() > 1) {
            self.hold_all(|_, value| value.is_spelled_in(text, &path));
        }
    }

    /// Holds what the preset's own text gives. One that phdlab saved has every number, `run` among them, and there
    /// only those count that are not at their defaults.
    pub(super) fn hold_spelled(&mut self, text: &str) {
        if source_map::paths(text).iter().all(|path| path != "run") {
            return self.hold_all(|_, value| value.is_spelled_in(text, &[]));
        }
        let mut plain = Self { filters: vec![Default::default(); 2], ..Self::default() };
        plain.filters[1].method = super::Method::GmCphd(Default::default());
        plain.sensor.measures = self.sensor.measures.of_same_kind();
        self.hold_all(|preset, value| preset.differs(&plain, value));
    }
}

impl Measures {
    /// With the default noise and region.
    fn of_same_kind(&self) -> Self {
        match self {
            Self::Position(_) => Self::Position(Default::default()),
            Self::RangeBearing(_) => Self::RangeBearing(Default::default()),
            Self::Bearing(_) => Self::Bearing(Default::default()),
            Self::Line(_) => Self::Line(Default::default()),
        }
    }
}
