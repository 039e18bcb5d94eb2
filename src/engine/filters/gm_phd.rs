//! The GM-PHD filter, and the Gaussians of the GM-CPHD filter.
//!
//! Beard, Vo, Vo and Arulampalam, "A Partially Uniform Target Birth Model for Gaussian Mixture PHD/CPHD Filtering":
//!
//! ```text
//! missed    w ← a (1 − p_D) w       eq. 17, and for the CPHD eq. 36
//! detected  w ← b(z) p_D w q(z)     eq. 18, and for the CPHD eq. 37
//! newborn   w ← b(z) B(z)           eq. 19, and for the CPHD eq. 38
//! ```
//!
//! In the PHD, a = 1 and b(z) = 1 / (κ(z) + B(z) + Σ p_D w q(z)). [`phd`](super::phd) computes both.
//! Reduction and estimates follow Vo and Ma, "The Gaussian Mixture Probability Hypothesis Density Filter".
//!
//! | Symbol | Name here |
//! |---|---|
//! | w, m, P | `weight`, `gaussian.mean`, `gaussian.covariance` |
//! | q(z) = N(z; ẑ, S) | `likelihood`, the value of a link between a Gaussian and a detection |
//! | a, b(z) | `missed_factor`, `detection_factor` |
//! | B(z) = w_b / V | `births.density(detection)` |
//!
//! [`reference::gm_phd`](crate::reference::gm_phd) is the same filter in plain form. This one adds a gate, sensors that
//! are not linear, a field of view, spawning and track labels.

use std::cell::LazyCell;
use std::collections::HashSet;

use super::phd::Intensity;
use crate::association::clusters::Link;
use crate::config::method::MixtureSettings;
use crate::context::ScanContext;
use crate::gaussian::components::{Component, Components};
use crate::gaussian::likelihoods::{Gate, GatedLikelihoods};
use crate::gaussian::reduce::Reducer;
use crate::inspect::Inspect;
use crate::inspect::snapshot::Snapshot;
use crate::inspect::truth_index::TruthIndex;
use crate::model::SensorModel;
use crate::numeric::algebra::{Point, Scratch, position, velocity};
use crate::output::{Candidate, Extraction, Failure, MissedMass, Tag, TargetEstimate, Unseen};

/// The intensity D(x) = Σ w N(x; m, P).
#[derive(Clone)]
pub struct GaussianMixture<const N: usize> {
    pub(super) components: Components<N>,
    pub(super) settings: MixtureSettings,
    pub(super) buffers: Scratch<MixtureBuffers<N>>,
    /// The weight that merging may not exceed.
    pub(super) weight_limit: f64,
    gate: Gate,
}

#[derive(Default)]
pub(super) struct MixtureBuffers<const N: usize> {
    pub likelihoods: GatedLikelihoods<N>,
    pub posterior: Vec<Component<N>>,
    reducer: Reducer,
    reported: HashSet<Tag>,
}

impl<const N: usize> GaussianMixture<N> {
    pub fn new(settings: MixtureSettings) -> Self {
        let components = Components::default();
        Self { components, settings, buffers: Scratch::default(), weight_limit: f64::INFINITY, gate: Gate(0.0) }
    }

    /// Adds the measurement-driven newborn, of weight b(z) B (Beard, eq. 19, and for the CPHD eq. 38), and
    /// makes the posterior the current mixture.
    pub(super) fn finish_update(&mut self, context: &mut ScanContext<'_>) {
        let least = self.settings.least_weight(context.tracing);
        let posterior = &mut self.buffers.0.posterior;
        for (newborn, detection_update) in
            self.components.at_detections.drain(..).zip(&context.result.detection_updates)
        {
            if detection_update.shares.newborn > least {
                posterior.push(Component { weight: detection_update.shares.newborn, ..newborn });
            }
        }
        std::mem::swap(&mut self.components.list, posterior);
    }
}

impl<const N: usize> Intensity for GaussianMixture<N> {
    fn start(&mut self, context: &mut ScanContext<'_>) {
        self.gate = Gate::new(self.settings.gate_probability, context.model.sensor.measures);
        self.components.start(context);
    }

    /// Beard, eq. 6.
    fn predict(&mut self, context: &mut ScanContext<'_>) {
        self.components.predict(context);
    }

    /// Beard, eq. 5.
    fn birth(&mut self, context: &mut ScanContext<'_>) {
        self.components.birth(context);
    }

    /// Beard, eq. 14.
    fn support(&mut self, context: &mut ScanContext<'_>) -> Result<MissedMass, Failure> {
        self.components.check_linearisation(context);
        let likelihoods = &mut self.buffers.0.likelihoods;
        likelihoods.fill(&self.components, context, self.gate, self.settings.update)?;
        likelihoods.restrict_to_view(&self.components, context);
        Ok(likelihoods.support(&self.components, context))
    }

    /// The weight update. Each Gaussian gives one missed copy, and one detected copy for each detection in its gate.
    fn update(&mut self, context: &mut ScanContext<'_>, missed_factor: f64, _: Extraction) {
        let least = self.settings.least_weight(context.tracing);
        let MixtureBuffers { likelihoods, posterior, .. } = &mut self.buffers.0;
        posterior.clear();
        for (index, (prior, links)) in self.components.list.iter().zip(likelihoods.links_by_component()).enumerate() {
            let p_d = likelihoods.detection_probabilities[index];

            // a (1 − p_D) w: Beard, eq. 17, and for the CPHD eq. 36.
            let weight = missed_factor * (1.0 - p_d) * prior.weight;
            if weight > least {
                posterior.push(likelihoods.missed(index, prior, weight, context));
            }

            // K and the updated P are the same for all detections.
            let correction = LazyCell::new(|| {
                likelihoods.innovations[index].correction(&prior.gaussian.covariance, &context.model.sensor)
            });
            for link @ &Link { column: detection, value: likelihood, .. } in &likelihoods.links[links] {
                // b(z) p_D w q(z): Beard, eq. 18, and for the CPHD eq. 37.
                let detection_factor = context.result.detection_updates[detection].detection_factor();
                let weight = detection_factor * (p_d * prior.weight * likelihood);
                if weight > least {
                    posterior.push(likelihoods.detected(link, prior, &correction, weight, context));
                }
            }
        }
        self.finish_update(context);
    }

    /// Vo and Ma, table II.
    fn reduce(&mut self, context: &mut ScanContext<'_>) {
        let MixtureBuffers { posterior, reducer, .. } = &mut self.buffers.0;
        posterior.clear();
        reducer.reduce(&self.components.list, posterior, &self.settings, self.weight_limit);
        reducer.check_cap(&self.components.list, context.result);
        reducer.check_merged_births(&self.components.list, posterior, context.result);
        if context.tracing {
            self.components.fates = reducer.fates(self.components.list.len());
        }
        std::mem::swap(&mut self.components.list, posterior);
        context.result.updated_size = reducer.unpruned();
        context.result.size = self.components.list.len();
        context.result.balance.keep(self.components.mass().min(context.result.balance.mass()));
    }

    /// Vo and Ma, table III, without the mass that was never in view.
    fn estimate(&mut self, context: &mut ScanContext<'_>, extraction: Extraction) {
        let (list, reported) = (&mut self.components.list, &mut self.buffers.0.reported);
        reported.clear();
        let extraction = match extraction {
            Extraction::AboveThreshold(threshold) => {
                self.settings.conventions.report.extraction(list.iter().map(|one| one.weight), threshold)
            }
            by_count => by_count,
        };
        // Reduction left the heaviest first.
        let candidates =
            list.iter().map(|one| Candidate { weight: one.weight, reportable: one.weight * one.reportable_share() });
        let chosen = extraction.choose(candidates);
        context.result.withheld_estimates = chosen.withheld;
        for (index, copies) in chosen.copies.into_iter().enumerate().filter(|&(_, copies)| copies > 0) {
            list[index].seen = list[index].reportable_share();
            let weight = list[index].weight;
            // When a track splits, the heavier branch keeps the label.
            if !reported.insert(list[index].tag) {
                list[index].tag = context.labels.new_tag();
            }
            let Component { gaussian, tag, .. } = &list[index];
            context.result.estimates.extend((0..copies).map(|copy| TargetEstimate {
                label: context.labels.label(*tag, copy),
                position: position(&gaussian.mean),
                velocity: velocity(&gaussian.mean),
                weight,
            }));
        }
    }
}

impl<const N: usize> Inspect for GaussianMixture<N> {
    fn snapshot(&self) -> Snapshot {
        self.components.snapshot()
    }

    fn smoothed_densities(&self, at: &TruthIndex<'_>, kernel_width: f64) -> Option<Vec<f64>> {
        self.components.smoothed_densities(at, kernel_width)
    }

    fn unseen(&self, sensor: &SensorModel, place: Point) -> Unseen {
        self.components.unseen(sensor, place)
    }

    fn bytes(&self) -> usize {
        self.components.bytes()
    }
}
