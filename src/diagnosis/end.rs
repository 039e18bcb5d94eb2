//! What became of the weight that stands for a target: from the update, through the reduction, to the estimates.

use super::case::Case;
use super::verdict::{Copies, WeightFate};
use crate::engine::config::description::Reporting;
use crate::engine::config::method::MixtureSettings;
use crate::engine::inspect::snapshot::{Fate, Origin, Role};
use crate::engine::output::{EstimateRule, Extraction, Phase, TargetEstimate, Warning};

/// In deviations. A Gaussian that is further from a missed target does not stand for it.
const NEAR: f64 = 4.0;
/// The weight that other Gaussians must bring to a merge, for it to be a merge of two targets.
const ANOTHER_TARGET: f64 = 0.25;
/// A weight below this is not worth following, if the birth model is to blame for it.
const NOTHING: f64 = 1e-12;

impl Case<'_> {
    pub fn end(&self) -> Option<WeightFate> {
        let origin = self.scan.observation.sensor_position;
        let is_certain = self.sensor().detection_probability_at(self.truth.position, origin) == 1.0;
        let end = match self.config.method.mixture() {
            Some(settings) => self.end_in_mixture(settings),
            None => self.end_in_particles(),
        };
        if self.detection.is_none()
            && is_certain
            && !matches!(end, Some(WeightFate::GivenTo { .. } | WeightFate::Merged { .. }))
        {
            return Some(WeightFate::NothingKept);
        }
        end
    }

    /// The updated Gaussian that stands for the target.
    fn carrier(&self) -> Option<usize> {
        let (updated, breakdown) = (&self.trace.after(Phase::Update).components, &self.breakdown);
        let nearest = breakdown.best().filter(|best| best.deviations < NEAR).map(|best| best.index);
        let nearest = nearest.or_else(|| self.heaviest_near().filter(|_| self.is_hidden()));
        // A blend of missed and detected forms names only its likeliest detection, and may carry this one all the same.
        let blend_carries = breakdown.existing.support + breakdown.newborn.support > breakdown.birth_density;
        let nearest = nearest.filter(|_| blend_carries || self.detection.is_none());
        let parent =
            if self.share() > Some(self.config.report_above) { nearest } else { self.track_index().or(nearest) };
        let carries = |origin: Origin| match origin {
            _ if self.detection.is_some() && origin.detection() == self.detection => true,
            Origin::Missed { .. } => origin.parent() == parent && self.share().is_none_or(|share| share < NOTHING),
            Origin::Associated { .. } => origin.parent() == parent,
            _ => false,
        };
        let carriers = (0..updated.len()).filter(|&index| carries(updated[index].origin));
        carriers.max_by(|&a, &b| updated[a].weight.total_cmp(&updated[b].weight))
    }

    /// The heaviest prediction near the target. Only its weight counts, since a hidden one supports no detection.
    fn heaviest_near(&self) -> Option<usize> {
        let predictions = self.predictions.iter().enumerate();
        let near = predictions.filter(|(_, one)| one.distance_squared(self.z, self.sensor()).sqrt() < NEAR);
        near.max_by(|a, b| a.1.weight.total_cmp(&b.1.weight)).map(|(index, _)| index)
    }

    fn end_in_mixture(&self, settings: &MixtureSettings) -> Option<WeightFate> {
        let carrier = self.carrier()?;
        let carrier = self.in_heaviest(carrier).unwrap_or(carrier);
        let reduced = self.trace.after(Phase::Reduce);
        let own = self.trace.after(Phase::Update).components[carrier].weight;
        let into = match reduced.fates[carrier] {
            Fate::Pruned => return Some(WeightFate::Pruned { weight: own, threshold: settings.prune_below }),
            Fate::Capped => return Some(WeightFate::Capped { weight: own, limit: settings.max_components }),
            Fate::Kept { into } => into as usize,
        };
        if let Some(fate) = self.not_heaviest(carrier) {
            return Some(fate);
        }
        let kept = &reduced.components[into];
        let mut reported = self.trace.estimates_of(kept);
        let Some(first) = reported.next() else {
            if self.is_withheld(into, settings) {
                return Some(WeightFate::NeverSeen);
            }
            return (kept.role != Role::Undetected).then(|| self.too_light(Some(kept.existence())));
        };
        // Not from the kept weight, which renormalising may have raised.
        let updated = self.trace.after(Phase::Update).components.iter().zip(&reduced.fates);
        let merged: f64 = updated.filter(|(_, fate)| **fate == reduced.fates[carrier]).map(|(one, _)| one.weight).sum();
        Some(match self.misplaced(first) {
            WeightFate::GivenTo { neighbour } if merged - own > ANOTHER_TARGET => {
                let by_weight = Extraction::Heaviest(self.trace.result.most_probable_count(), EstimateRule::ByWeight);
                let could_be_two = self.config.method.description().reporting == Reporting::MostProbableCount
                    && self.config.method.estimate_rule() == EstimateRule::OneEach
                    && by_weight.copies(reduced.components.iter().map(|component| component.weight)).get(into)
                        > Some(&1);
                let copies = match self.config.method.description().reporting {
                    Reporting::RoundedMass => Copies::RoundedMass,
                    Reporting::HeavyGaussiansOnce => Copies::OnceAboveThreshold,
                    _ if could_be_two => Copies::OneEach,
                    _ => Copies::Enough(1 + reported.count()),
                };
                WeightFate::Merged { weight: kept.weight, neighbour, copies }
            }
            end => end,
        })
    }

    /// Whether a reduced Gaussian that gave no estimate weighs enough for one.
    fn is_withheld(&self, index: usize, settings: &MixtureSettings) -> bool {
        let result = &self.trace.result;
        if let Role::LocalHypothesis { existence, .. } = self.trace.after(Phase::Reduce).components[index].role {
            return result.withheld_estimates > 0 && existence > self.config.report_above;
        }
        let weights = self.trace.after(Phase::Reduce).components.iter().map(|component| component.weight);
        let extraction = match self.config.method.description().reporting {
            Reporting::MostProbableCount => {
                Extraction::Heaviest(result.most_probable_count(), self.config.method.estimate_rule())
            }
            _ => settings.conventions.report.extraction(weights.clone(), self.config.report_above),
        };
        result.withheld_estimates > 0 && extraction.copies(weights).get(index) > Some(&0)
    }

    fn end_in_particles(&self) -> Option<WeightFate> {
        let (estimates, by_count) =
            (&self.trace.result.estimates, self.config.method.description().reporting == Reporting::MostProbableCount);
        let (sensor, origin) = (self.sensor(), self.scan.observation.sensor_position);
        // A detection's estimate has its share for a weight, and of those with equal shares it is the nearest.
        let has_share =
            |estimate: &TargetEstimate| self.share().is_some_and(|share| (estimate.weight / share - 1.0).abs() < 1e-6);
        let distance = |index: usize| {
            sensor.distance_squared(sensor.residual(self.z, sensor.measure(estimates[index].position, origin)))
        };
        let of_detection = (0..estimates.len())
            .filter(|&index| has_share(&estimates[index]))
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let label = self.last_estimate().map(|last| last.label).filter(|_| by_count);
        match (
            of_detection.or_else(|| estimates.iter().position(|estimate| Some(estimate.label) == label)),
            self.share(),
        ) {
            (Some(estimate), _) => Some(self.misplaced(estimate)),
            (None, None) if !by_count => Some(WeightFate::NeedsDetection),
            (None, None)
                if self.is_hidden() && self.trace.result.withheld_estimates > 0 && self.heaviest_near().is_some() =>
            {
                Some(WeightFate::NeverSeen)
            }
            (None, Some(share)) if share < NOTHING => None,
            (None, share) => Some(self.too_light(share)),
        }
    }

    fn too_light(&self, weight: Option<f64>) -> WeightFate {
        let result = &self.trace.result;
        let count = result.most_probable_count();
        let is_cut =
            result.warnings.contains(&Warning::CountAtLimit) && self.config.method.max_targets() == Some(count);
        match weight {
            Some(weight) if self.config.method.description().reporting == Reporting::RoundedMass => {
                WeightFate::BeyondRoundedMass { weight, count: result.estimates.len() }
            }
            Some(weight) if self.config.method.description().reporting != Reporting::MostProbableCount => {
                WeightFate::UnderThreshold { weight }
            }
            _ if is_cut => WeightFate::CountAtLimit { count },
            _ => WeightFate::OutRanked { weight, count },
        }
    }

    /// There is an estimate, but OSPA's assignment does not give it to the target.
    fn misplaced(&self, estimate: usize) -> WeightFate {
        let pairs = &self.history.records[self.trace.scan - 1].assessment.pairs;
        let distance = (self.trace.result.estimates[estimate].position - self.truth.position).norm();
        match pairs.iter().find(|pair| pair.estimate == estimate) {
            Some(pair) => WeightFate::GivenTo { neighbour: self.scan.targets()[pair.target].id.clone() },
            None => WeightFate::BeyondCutoff { distance },
        }
    }
}
