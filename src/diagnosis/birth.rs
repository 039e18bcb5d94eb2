//! The ways in which a birth model fails to start a target.

use nalgebra::Matrix2;

use super::case::Case;
use super::verdict::Cause;
use crate::engine::config::method::FilterMethod;
use crate::engine::inspect::predicted_measurement::PredictedMeasurement;
use crate::engine::model::birth::{BirthContext, BirthGaussian, BirthShape, BirthTerm, Placement};
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::numeric::ellipsoid::Ellipsoid;
use crate::engine::output::HANDFUL;
use crate::engine::scan::Observation;

/// In deviations. A Gaussian's density has fallen to a hundredth here.
pub const FAR: f64 = 3.0;
/// A birth Gaussian that earns this share of a detection is near enough, however far it is.
const ENOUGH_TO_START: f64 = 0.01;

/// A place with less than this share of the births of an even spread is almost ruled out by the birth model.
const NEXT_TO_NOTHING: f64 = 0.01;

/// The birth Gaussian nearest to a target.
struct Nearest {
    deviations: f64,
    /// Whether the Kalman update takes it for what it is.
    is_linear: bool,
    /// The support that this Gaussian gives to the measurement. It holds only if `is_linear`.
    support: f64,
    gaussian: BirthGaussian,
}

impl Case<'_> {
    /// `None` if the birth model does for this target what it does for any.
    pub fn birth_cause(&self) -> Option<Cause> {
        let (birth, breakdown) = (&self.trace.birth, &self.breakdown);
        if birth.per_scan() == 0.0 && self.trace.result.balance.births == 0.0 {
            return Some(Cause::NoBirths);
        }
        // The velocity is mostly checked last, since it matters only for a newborn that was started properly.
        match birth.placement() {
            Placement::Gaussians => {
                let Nearest { deviations, is_linear, support, .. } =
                    self.nearest_birth(self.z, self.truth.position, &self.scan.observation)?;
                if deviations <= FAR && self.is_mixture() && !is_linear {
                    return Some(Cause::Linearisation { deviations });
                }
                if deviations > FAR && breakdown.share(breakdown.newborn.support) < ENOUGH_TO_START {
                    return self.too_fast().or(Some(Cause::FarFromBirth { deviations }));
                }
                let due = if is_linear { support } else { f64::INFINITY };
                self.blended().or_else(|| self.sampled_badly(due)).or_else(|| self.too_fast())
            }
            Placement::Region if !self.sensor().in_region(self.z) => {
                self.too_fast().or(Some(Cause::OutsideBirthRegion))
            }
            Placement::Region => {
                let due = self.sensor().detection_probability * birth.per_scan() / self.sensor().volume();
                self.sampled_badly(due).or_else(|| self.too_fast())
            }
            Placement::PreviousDetections if self.history.detection(self.trace.scan - 1).is_none() => {
                Some(Cause::BirthComesLate)
            }
            Placement::PreviousDetections | Placement::Density | Placement::CurrentDetections => {
                self.little_birth().or_else(|| self.too_fast())
            }
        }
    }

    /// A few birth particles may also give a detection more than the support that it is `due`.
    fn sampled_badly(&self, due: f64) -> Option<Cause> {
        let newborn = &self.breakdown.newborn;
        let is_short = newborn.effective() < HANDFUL && newborn.support < due / 2.0;
        (self.is_sampled() && is_short).then_some(Cause::NoBirthParticle)
    }

    fn little_birth(&self) -> Option<Cause> {
        let ratio = match self.trace.birth.placement() {
            Placement::Density => self.density_ratio(self.z),
            Placement::PreviousDetections => self.ratio_at_last_detection()?,
            Placement::Gaussians | Placement::Region | Placement::CurrentDetections => return None,
        };
        (ratio < NEXT_TO_NOTHING).then_some(Cause::LittleBirth { ratio })
    }

    /// B(z), over the density of births that are spread evenly.
    fn density_ratio(&self, z: Measurement) -> f64 {
        let scan = BirthContext { sensor: self.sensor(), observation: &self.scan.observation };
        self.trace.birth.density(z, scan) * self.sensor().volume() / self.trace.birth.per_scan()
    }

    /// The births at its detection of the last scan, over those of an even spread. `None` if it had no detection.
    fn ratio_at_last_detection(&self) -> Option<f64> {
        let (before, _) = self.history.at(self.trace.scan - 1)?;
        let detections = &before.observation.detections;
        let last_z = detections[self.history.detection(self.trace.scan - 1)?];
        let birth = &self.trace.birth;
        match birth.placement() {
            Placement::Density => Some(self.density_ratio(last_z)),
            Placement::PreviousDetections => {
                let terms = birth.terms(BirthContext { sensor: self.sensor(), observation: &self.scan.observation });
                let is_at_last_z =
                    |term: &&BirthTerm| matches!(term.shape, BirthShape::EarlierDetection { z, .. } if z == last_z);
                let even = birth.per_scan() / detections.len() as f64;
                Some(terms.iter().find(is_at_last_z).map_or(0.0, |term| term.weight / even))
            }
            Placement::Gaussians | Placement::Region | Placement::CurrentDetections => Some(1.0),
        }
    }

    fn blended(&self) -> Option<Cause> {
        let birth = &self.predictions[self.breakdown.newborn.best?.index];
        let is_near = |z: &&Measurement| birth.distance_squared(**z, self.sensor()).sqrt() <= FAR;
        let detections = self.scan.observation.detections.iter().filter(is_near).count();
        (matches!(self.config.method, FilterMethod::Mop(..)) && detections > 2).then_some(Cause::Blended { detections })
    }

    fn nearest_birth(&self, z: Measurement, place: Point, seen: &Observation) -> Option<Nearest> {
        let (sensor, mut nearest) = (self.sensor(), None::<Nearest>);
        let terms = self.trace.birth.terms(BirthContext { sensor, observation: seen });
        for term in terms.iter().filter(|term| term.weight > 0.0) {
            let Some(gaussian) = term.gaussian() else { continue };
            let spread = gaussian.spread;
            let prediction =
                PredictedMeasurement::of_point(term.weight, gaussian.position, sensor, seen.sensor_position);
            let widened =
                PredictedMeasurement { in_view: 1.0, ..prediction.widened(&spread, sensor, seen.sensor_position) };
            let linearised = widened.distance_squared(z, sensor);
            let in_the_plane = Ellipsoid::new(&spread).distance_squared(&(place - prediction.position));
            let is_linear = sensor.is_nearly_linear(prediction.position, &spread, seen.sensor_position);
            let distance = match sensor.measures.has_bearing() {
                false => linearised,
                true if is_linear => linearised.min(in_the_plane),
                true => in_the_plane,
            };
            // A Gaussian that is nearly linear in its middle can still be far from it in its tails.
            let is_linear = is_linear && linearised.sqrt() < distance.sqrt() + FAR;
            if nearest.as_ref().is_none_or(|nearest| distance.sqrt() < nearest.deviations) {
                let support = widened.support(linearised);
                nearest = Some(Nearest { deviations: distance.sqrt(), is_linear, support, gaussian });
            }
        }
        nearest
    }

    /// The mean and deviation of the velocity that the birth model gave it, if it gave it any mass.
    fn newborn_velocity(&self) -> Option<(Point, f64)> {
        if let Some(prior) = self.trace.birth.prior().filter(|_| self.trace.birth.placement() != Placement::Gaussians) {
            self.ratio_at_last_detection().filter(|&ratio| ratio >= NEXT_TO_NOTHING)?;
            return Some((Point::zeros(), prior.velocity_std));
        }
        // A fixed Gaussian has its say only where the target first appears, and only until it has a settled track.
        let (scan, target) = self.history.at(self.history.life().next()?)?;
        let (place, seen) = (scan.targets()[target].position, &scan.observation);
        let nearest = self.nearest_birth(self.sensor().measure(place, seen.sensor_position), place, seen)?;
        (nearest.deviations <= FAR && self.history.loss(self.trace.scan).is_none_or(|loss| loss.scan <= seen.scan + 2))
            .then_some((nearest.gaussian.velocity, nearest.gaussian.velocity_std))
    }

    /// What a newborn of weight 1, started at its place in the last scan, expects of this scan.
    fn last_newborn(&self) -> Option<PredictedMeasurement> {
        let (before, target) = self.history.at(self.trace.scan - 1)?;
        let (mean, std) = self.newborn_velocity()?;
        let sensor = self.sensor();
        let motion = &self.config.model.motion;
        let origin = self.scan.observation.sensor_position;
        let place = before.targets()[target].position + mean * motion.period;
        let start = PredictedMeasurement::of_point(1.0, place, sensor, origin);
        let variance = (std * motion.period) * (std * motion.period) + motion.axis_noise()[(0, 0)];
        // Both detections are noisy.
        let noisy = PredictedMeasurement { covariance: 2.0 * start.covariance, ..start };
        Some(noisy.widened(&(Matrix2::identity() * variance), sensor, origin))
    }

    /// Roughly the support that the last scan's newborn would give now, if it had plenty of particles.
    pub fn due_from_last_newborn(&self) -> Option<f64> {
        // These births come a scan late, so the last detection started nothing unless one came before it.
        if self.trace.birth.placement() == Placement::PreviousDetections {
            self.history.detection(self.trace.scan.checked_sub(2)?)?;
        }
        let breakdown = &self.breakdown;
        let weight = breakdown.share(breakdown.newborn.support + breakdown.birth_density);
        let newborn = self.last_newborn()?;
        Some(weight * newborn.support(newborn.distance_squared(self.z, self.sensor())))
    }

    /// The velocity is to blame only if it also takes the target further from a newborn than the noise would.
    fn too_fast(&self) -> Option<Cause> {
        let (before, target) = self.history.at(self.trace.scan - 1)?;
        let last_step = self.truth.position - before.targets()[target].position;
        let velocity = self.truth.velocity.unwrap_or(last_step / self.config.model.motion.period);
        let (mean, std) = self.newborn_velocity()?;
        let deviations = (velocity - mean).norm() / std;
        let z = self.sensor().measure(self.truth.position, self.scan.observation.sensor_position);
        let step_deviations = self.last_newborn()?.distance_squared(z, self.sensor()).sqrt();
        (deviations > FAR && step_deviations > FAR).then_some(Cause::TooFast { deviations })
    }
}
