//! Why a target's detection earns little, or would have.

use super::birth::FAR;
use super::case::{Case, gate};
use super::verdict::{Cause, WeightFate};
use crate::engine::config::description::{Representation, UpdateRule};
use crate::engine::config::method::FilterMethod;
use crate::engine::output::{HANDFUL, Phase};

/// With this share of a detection a track is under way, and the birth model has done its part.
const UNDER_WAY: f64 = 0.05;
/// In deviations. Nineteen detections in twenty lie nearer to their track's prediction.
const UNUSUAL: f64 = 2.5;
/// In deviations. A measurement error of this size does much to put a detection there.
const NOISY: f64 = 2.0;
/// In deviations. A detection this near to what another's Gaussian or particle expects competes for it.
const RIVAL: f64 = 5.0;

impl Case<'_> {
    /// `None` if the detection earned enough, or if it is missing and having it would have been enough.
    pub fn cause(&self) -> Option<Cause> {
        let Some(share) = self.share() else {
            let (now, misses) = (self.trace.scan, self.history.miss(self.trace.scan)?.scans);
            let was_coasting = self.history.loss(now).is_some_and(|loss| loss.scan + misses > now);
            return (!was_coasting && self.breakdown.alone() <= self.config.report_above).then(|| self.lack_of_mass());
        };
        if share > self.config.report_above {
            return None;
        }
        let cause = self
            .ruled_out()
            .or_else(|| self.gated())
            .or_else(|| self.birth_taken())
            .or_else(|| self.hypothesis_dropped())
            .or_else(|| self.widened())
            .or_else(|| self.withheld(share));
        Some(cause.or_else(|| self.left_its_track()).unwrap_or_else(|| self.lack_of_mass()))
    }

    fn ruled_out(&self) -> Option<Cause> {
        let (model, origin) = (&self.config.model, self.scan.observation.sensor_position);
        let before = self.history.at(self.trace.scan - 1).map(|(scan, target)| scan.targets()[target].position);
        let believed = self.last_estimate().map(|last| last.position).or(before);
        let here = model.sensor.detection_probability_at(self.truth.position, origin);
        if believed.is_some_and(|place| model.survival.at(place) == 0.0) {
            return Some(Cause::ThoughtDead);
        }
        (self.track().map_or(here, |track| track.in_view * track.detection_probability) == 0.0)
            .then_some(Cause::ThoughtUnseen)
    }

    /// A wide track gives its own detection a low likelihood, and shares its weight with the clutter around it.
    fn widened(&self) -> Option<Cause> {
        let widened = self.history.widened_before(self.trace.scan)?;
        let deviations = self.track()?.distance_squared(self.z, self.sensor()).sqrt();
        (deviations <= UNUSUAL).then_some(Cause::Widened(widened))
    }

    /// The gate is to blame if opening it earns an estimate, or if it cuts off an ordinary detection of a faint track.
    /// The gate is also to blame if it leaves a plausible detection without any support.
    fn gated(&self) -> Option<Cause> {
        let (breakdown, gate) = (&self.breakdown, gate(self.config)?.sqrt());
        let best = breakdown.best().filter(|best| best.deviations > gate)?;
        let ungated = breakdown.share_with(breakdown.existing.ungated + breakdown.newborn.ungated);
        let decides = ungated > self.config.report_above
            || (best.deviations < UNUSUAL && ungated > 2.0 * breakdown.alone())
            || (best.deviations <= FAR && breakdown.support() == 0.0);
        let of_track = self.track_index() == Some(best.index);
        decides.then_some(Cause::OutsideGate { deviations: best.deviations, gate, of_track, ungated })
    }

    /// The prediction supports the detection well enough, and the method gave it less than the PHD update would.
    fn withheld(&self, share: f64) -> Option<Cause> {
        let (alone, result) = (self.breakdown.alone(), &self.trace.result);
        let sets = result.ess.unwrap_or(1.0) * result.updated_size as f64;
        let method = self.config.method.description();
        if method.representation == Representation::AuxiliaryParticles {
            return self.badly_drawn(share).filter(|_| self.due() > self.config.report_above);
        }
        let cause = match method.update {
            UpdateRule::Phd => None,
            UpdateRule::Cphd => Some(Cause::Contested { alone }),
            UpdateRule::FullBayes if sets < HANDFUL || !self.has_rival() => Some(Cause::FewSets { effective: sets }),
            UpdateRule::FullBayes | UpdateRule::MultiObjectParticles => {
                self.has_rival().then_some(Cause::Contested { alone })
            }
            // A Bernoulli alone has better odds than in the PHD update, so only other associations can have lowered them.
            UpdateRule::MultiBernoulli(_) => Some(Cause::Contested { alone }),
        };
        cause.filter(|_| alone > self.config.report_above)
    }

    fn has_rival(&self) -> bool {
        let best = self.breakdown.best().map(|best| &self.predictions[best.index]);
        let mut others =
            self.scan.observation.detections.iter().enumerate().filter(|(index, _)| Some(*index) != self.detection);
        best.is_some_and(|best| others.any(|(_, &z)| best.distance_squared(z, self.sensor()).sqrt() < RIVAL))
    }

    /// The detection earned an estimate's worth, and the heaviest Gaussian that it gave is too light.
    pub fn split(&self, end: Option<&WeightFate>) -> Option<Cause> {
        let (&WeightFate::UnderThreshold { weight }
        | &WeightFate::BeyondRoundedMass { weight, .. }
        | &WeightFate::OutRanked { weight: Some(weight), .. }) = end?
        else {
            return None;
        };
        let share =
            self.share().filter(|&share| share > self.config.report_above && weight <= self.config.report_above)?;
        Some(Cause::Split { share })
    }

    /// The share that the auxiliary filter expected of the detection, or found if that is more.
    fn due(&self) -> f64 {
        let breakdown = &self.breakdown;
        breakdown.share_with(breakdown.existing.ungated + breakdown.newborn.ungated).max(breakdown.alone())
    }

    /// In the auxiliary filter: the particles that picked the detection brought it much less than it was due.
    fn badly_drawn(&self, share: f64) -> Option<Cause> {
        let (detection, due) = (self.detection?, self.due());
        let updated = &self.trace.after(Phase::Update).particles;
        let effective = self.trace.result.detection_updates[detection].effective_particles.unwrap_or(0.0);
        match updated.iter().any(|particle| particle.claim as usize == detection) {
            _ if share >= due / 2.0 && due <= self.config.report_above => None,
            false => Some(Cause::NoDraw { expected: self.breakdown.alone() }),
            true => (effective < HANDFUL).then_some(Cause::FewParticles { effective }),
        }
    }

    fn left_its_track(&self) -> Option<Cause> {
        let (track, breakdown) = (self.track()?, &self.breakdown);
        let (distance, effective) = (track.distance_squared(self.z, self.sensor()), breakdown.existing.effective());
        // A cloud that grew from a handful is too narrow, so its own spread is no measure of what is unusual.
        let starved = self.history.loss(self.trace.scan).is_some_and(|loss| loss.starved.is_some());
        let more_would_do = breakdown.share_with(track.support(distance)) > self.config.report_above;
        if !self.is_mixture() && effective < HANDFUL && (starved || more_would_do) {
            return Some(Cause::FewParticles { effective });
        }
        if distance.sqrt() <= UNUSUAL {
            return Some(Cause::Faint { support: breakdown.existing.support, clutter: breakdown.clutter });
        }
        let (sensor, origin) = (self.sensor(), self.scan.observation.sensor_position);
        let error =
            sensor.distance_squared(sensor.residual(self.z, sensor.measure(self.truth.position, origin))).sqrt();
        Some(Cause::Strayed { deviations: distance.sqrt(), error: (error > NOISY).then_some(error) })
    }

    /// There is no track, or only the beginning of one.
    fn lack_of_mass(&self) -> Cause {
        let breakdown = &self.breakdown;
        let (existing, newborn) = (breakdown.existing.support, breakdown.newborn.support + breakdown.birth_density);
        let is_auxiliary = matches!(self.config.method, FilterMethod::Auxiliary(..));
        let was_detected = self.history.detection(self.trace.scan - 1).is_some();
        // The auxiliary filter keeps a measurement-driven newborn as a Gaussian.
        let left_particles = self.is_sampled() || (is_auxiliary && breakdown.birth_density == 0.0);
        let effective = breakdown.existing.effective();
        let is_starved = self.history.loss(self.trace.scan).is_some_and(|loss| loss.starved.is_some());
        let more_would_help = is_starved || self.due_from_last_newborn() > Some(2.0 * breakdown.support());
        let birth = self.birth_cause().filter(|_| breakdown.share(existing) < UNDER_WAY);
        let drawn = self.share().filter(|_| is_auxiliary).and_then(|share| self.badly_drawn(share));
        birth.or(drawn).unwrap_or(match existing > newborn {
            _ if left_particles && was_detected && effective < HANDFUL && more_would_help => {
                Cause::FewParticles { effective }
            }
            true => Cause::Faint { support: existing, clutter: breakdown.clutter },
            false => Cause::Newborn { support: newborn, clutter: breakdown.clutter },
        })
    }
}
