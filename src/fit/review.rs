//! Holds the result of a fit against the data, before it is accepted.

use super::likelihood::Likelihood;
use super::widen::Widened;
use crate::base::quantile::to_digits;
use crate::engine::model::SensorModel;
use crate::engine::numeric::elementary::exp;
use crate::engine::scan::Observation;
use crate::preset::schema::short;
use crate::preset::{Fittable, Noise, Preset};
use crate::recording::Files;

/// Tracks need so many scans to form.
const FEWEST_SCANS: usize = 5;
/// With fewer tracked detections than this in a scan, not even one target is followed.
const LEAST_TRACKED: f64 = 0.2;
/// A p_D below this is at the end of its range.
const HARDLY_DETECTED: f64 = 0.15;
/// A detection has a neighbour if another lies within so many standard deviations of the noise.
const NEIGHBOURHOOD: f64 = 4.0;
/// Objects give several points if the share of detections with a neighbour is this far above chance.
const CLUMPED: f64 = 0.4;
/// Targets that are detected in half of the scans give two estimates for each detection. This is far more.
const MOST_ESTIMATES_FOR_A_DETECTION: f64 = 3.0;
/// So few breaks are not worth a warning.
const FEWEST_BREAKS: usize = 8;
/// A gap in which a target should have been detected more often than this is no manoeuvre.
const LONG_GAP: f64 = 3.0;
/// The advice raises the process noise by this factor. A smaller one seldom shows.
const WIDER_BY: f64 = 5.0;

const CHECK_PERIOD: &str = "Check scan_period, which should be the time between two reports of one target";

pub struct FitReview<'a> {
    /// With the fitted values.
    pub preset: &'a Preset,
    pub files: &'a Files,
    pub likelihood: &'a Likelihood<'a>,
    pub fitted: &'a Widened,
}

fn detections_with_a_neighbour(seen: &Observation, sensor: &SensorModel) -> usize {
    let detections = &seen.detections;
    let are_near = |first: usize, second: usize| {
        let residual = sensor.residual(detections[first], detections[second]);
        first != second && sensor.distance_squared(residual) < NEIGHBOURHOOD * NEIGHBOURHOOD
    };
    (0..detections.len()).filter(|&first| (0..detections.len()).any(|second| are_near(first, second))).count()
}

impl FitReview<'_> {
    /// The first fault that is found. A fault often brings the later ones with it.
    pub fn warning(&self) -> Option<String> {
        self.no_targets()
            .or_else(|| self.several_points())
            .or_else(|| self.too_many_estimates())
            .or_else(|| self.breaks())
    }

    fn detections(&self) -> usize {
        self.likelihood.sample.detections().count()
    }

    fn no_targets(&self) -> Option<String> {
        let Self { preset, files, likelihood, .. } = self;
        let pass = &self.fitted.top.pass;
        let scans = likelihood.sample.scans();
        if !likelihood.is_like_clutter(pass) && pass.tracked >= LEAST_TRACKED * self.detections().min(scans) as f64 {
            return None;
        }
        let mend = if scans < FEWEST_SCANS && files.have_times() {
            "There are too few scans to tell: check scan_period and the unit of the times"
        } else if scans < FEWEST_SCANS {
            "There are too few scans to tell: check which column holds the scan"
        } else if files.detections.is_none() {
            "The simulated sensor may hide them: lower sensor.clutter_per_scan, or the noise in sensor.measures"
        } else if preset.holds(Fittable::ScanPeriod) {
            CHECK_PERIOD
        } else if preset.holds(Fittable::Noise) || preset.holds(Fittable::BearingNoise) {
            "The sensor's noise is held, and may be too small"
        } else if preset.holds(Fittable::NewbornSpeed) {
            "The newborn's velocity_std is held, and may be too small"
        } else if preset.sensor_model().measures.has_bearing() {
            "Check bearing_unit, and the sensor's path in sensor.velocity or waypoints"
        } else if files.have_times() {
            CHECK_PERIOD
        } else {
            "Check that recording.detections_format.columns names the scan and the position"
        };
        Some(format!("the best fit explains nearly nothing as targets. {mend}"))
    }

    /// Whether far more detections have a close neighbour in their scan than an even spread would give.
    fn several_points(&self) -> Option<String> {
        self.files.detections.as_ref()?;
        let sample = &self.likelihood.sample;
        let sensor = self.likelihood.sensor(&self.fitted.top.values);
        let scans = || sample.stretches.iter().flatten();
        let radii = sensor.measures.axes().iter().map(|&axis| NEIGHBOURHOOD * sensor.variance()[axis].sqrt());
        let unit_ball = if radii.len() == 2 { std::f64::consts::PI } else { 2.0 };
        let near_share = unit_ball * radii.product::<f64>() / sensor.volume();
        let by_chance = |seen: &Observation| {
            let count = seen.detections.len() as f64;
            count * (1.0 - exp(-(count - 1.0) * near_share))
        };
        let found: usize = scans().map(|seen| detections_with_a_neighbour(seen, &sensor)).sum();
        let detections = self.detections() as f64;
        (found as f64 - scans().map(by_chance).sum::<f64>() > CLUMPED * detections).then(|| {
            format!(
                "each object seems to give several points: {:.0} % of the detections have another one close by. The \
                 filters allow one detection for each target, and so report each object several times. Join the points \
                 of each object into one, such as their mean",
                100.0 * found as f64 / detections
            )
        })
    }

    fn too_many_estimates(&self) -> Option<String> {
        let estimates = self.fitted.estimates;
        let detections = self.detections();
        let detection_probability = self.fitted.top.values[Fittable::DetectionProbability];
        let is_held = self.preset.holds(Fittable::DetectionProbability);
        let is_hardly_detected = detection_probability < HARDLY_DETECTED && !is_held;
        if !is_hardly_detected && estimates as f64 <= MOST_ESTIMATES_FOR_A_DETECTION * detections as f64 {
            return None;
        }
        let sample = &self.likelihood.sample;
        let empty = sample.stretches.iter().flatten().filter(|seen| seen.detections.is_empty()).count();
        let mend = if is_held {
            "p_D is held, and may be too low"
        } else if self.files.have_times() {
            CHECK_PERIOD
        } else if 2 * empty > sample.scans() {
            "Most scans are empty: check recording.scan_step"
        } else {
            "If one object is reported at several fixed places in turn, set a noise that covers them in sensor.measures"
        };
        Some(format!(
            "the best fit has targets that are seldom detected, with a p_D of {}. The PMB gives {estimates} estimates \
             for {detections} detections. {mend}",
            short(to_digits(detection_probability, 2))
        ))
    }

    /// The count misses many breaks, so the true excess is far larger.
    fn breaks(&self) -> Option<String> {
        let breaks = Some(self.fitted.breaks).filter(|breaks| breaks.are_frequent(FEWEST_BREAKS))?;
        let values = &self.fitted.top.values;
        let detection_probability = values[Fittable::DetectionProbability];
        let setting = |path: &str, number: f64| format!("{path}={}", short(to_digits(number, 1)));
        let advice = if breaks.gap * detection_probability > LONG_GAP {
            let lower = setting("sensor.detection_probability", detection_probability / 2.0);
            format!(
                "vanish for about {:.0} scans. For the PMB, try {lower}. A PHD or CPHD filter gets worse with it",
                breaks.gap
            )
        } else {
            let mut motion = self.preset.motion.clone();
            motion.noise_mut().set_acceleration(WIDER_BY * values[Fittable::ProcessNoise], self.preset.scan_period);
            let wider = match motion.noise_mut() {
                Noise::Acceleration(noise) => setting("motion.noise.std", noise.std),
                Noise::Diffusion(noise) => setting("motion.noise.intensity", noise.intensity),
                Noise::PerAxis(noise) => setting("motion.noise.velocity_std", noise.velocity_std),
            };
            format!("manoeuvre more than the model allows. Try {wider}")
        };
        Some(format!(
            "tracks break often: {} of the PMB's {} begin close to where another has just ended. The targets seem to {advice}",
            breaks.count,
            breaks.count + breaks.appearances
        ))
    }
}
