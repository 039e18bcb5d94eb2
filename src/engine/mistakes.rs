//! The usual mistakes in a student's GM-PHD filter, each as a change to the [reference filter](crate::reference::gm_phd).
//!
//! The checker names a mistake only if the filter with that mistake gives the student's numbers.

use std::f64::consts::TAU;

use nalgebra::{Matrix4, Vector2, Vector4};

use crate::config::method::{MergeCovariance, MixtureSettings, Renormalise};
use crate::gaussian::Gate;
use crate::model::SensorKind;
use crate::numeric::elementary::exp;
use crate::numeric::ellipsoid::Ellipsoid;
use crate::output::Phase;
use crate::reference::gm_phd::{self, LinearModel, WeightedGaussian};

macro_rules! mistakes {
    ($($name:ident, $phase:ident, $words:literal;)*) => {
        /// One way to get a phase wrong.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Mistake { $($name),* }

        impl Mistake {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn phase(self) -> Phase {
                match self { $(Self::$name => Phase::$phase),* }
            }

            pub fn words(self) -> &'static str {
                match self { $(Self::$name => $words),* }
            }
        }
    };
}

mistakes! {
    NoSurvival, Predict, "no survival probability p_S in the predicted weights";
    NoProcessNoise, Predict, "no process noise Q in the predicted covariance";
    MeanNotMoved, Predict, "the mean is not multiplied by F";
    CovarianceNotMoved, Predict, "P + Q in place of F P F' + Q";
    BirthsSurvive, Birth, "the birth weights are multiplied by p_S";
    BirthsPredicted, Birth, "the births are added before the prediction";
    BirthDeviations, Birth, "standard deviations in place of variances in the births";
    ClutterRate, Update, "the clutter rate in place of its density";
    NoClutter, Update, "no clutter density in the normaliser";
    NoMissedTerm, Update, "no term for a missed detection";
    MissedUnscaled, Update, "no factor 1 - p_D in the term for a missed detection";
    MissedWithoutWeight, Update, "no weight w in the term for a missed detection";
    NoDetectionProbability, Update, "no p_D in the terms for the detections";
    LikelihoodWithR, Update, "R in place of S in the likelihood";
    GainWithR, Update, "R in place of S in the Kalman gain";
    NoiseDeviation, Update, "standard deviations in place of variances in R";
    LikelihoodUnscaled, Update, "no normalising constant in the Gaussian likelihood";
    StateDimension, Update, "(2π)⁴ in place of (2π)² under the root in the Gaussian likelihood";
    OneNormaliser, Update, "one normaliser for all detections";
    NormaliserOfEach, Update, "each term is normalised alone, without the sum over the Gaussians";
    NormalisedInPlace, Update, "the weights are normalised in place, so the sum includes weights that are already normalised";
    MeanNotUpdated, Update, "the mean m is not updated";
    CovarianceNotUpdated, Update, "the covariance P is not updated";
    NoMerging, Reduce, "no merging";
    DistanceNotSquared, Reduce, "the merging threshold is compared with the distance, not with its square";
    FirstNotHeaviest, Reduce, "merging starts from the first Gaussian of the list, not from the heaviest";
    InnerProduct, Reduce, "the inner product d' d in place of the outer product d d' in the spread of the means";
    SpreadAboutHeaviest, Reduce, "the spread of the means is taken about the heaviest mean, not about the merged mean";
    WeightsAtMostOne, Reduce, "merged weights are limited to 1";
    WeightsSumToOne, Reduce, "the weights are scaled to a sum of 1";
}

/// One Gaussian that a detection gives, with the weight that it has before the normalisation.
#[derive(Clone, Copy)]
pub struct DetectionTerm {
    /// The index of the predicted Gaussian. A measurement-driven newborn has none.
    pub prior: Option<usize>,
    pub gaussian: WeightedGaussian,
}

/// A GM-PHD filter that makes these mistakes. Without any it is the reference filter, with a gate and the conventions.
pub struct MistakenFilter<'a> {
    pub model: &'a LinearModel,
    pub settings: MixtureSettings,
    pub mistakes: &'a [Mistake],
}

impl MistakenFilter<'_> {
    /// The intensity after one phase, from the intensity before it.
    pub fn after(
        &self,
        phase: Phase,
        before: &[WeightedGaussian],
        detections: &[Vector2<f64>],
    ) -> Vec<WeightedGaussian> {
        match phase {
            Phase::Predict => before.iter().map(|prior| self.survivor(prior)).collect(),
            Phase::Birth => {
                before.iter().copied().chain(self.model.gamma.iter().map(|term| self.birth(term))).collect()
            }
            Phase::Update => self.update(before, detections),
            Phase::Reduce => self.reduce(before),
            Phase::Estimate => before.to_vec(),
        }
    }

    fn makes(&self, mistake: Mistake) -> bool {
        self.mistakes.contains(&mistake)
    }

    fn either<T>(&self, mistake: Mistake, wrong: T, right: T) -> T {
        if self.makes(mistake) { wrong } else { right }
    }

    fn survivor(&self, prior: &WeightedGaussian) -> WeightedGaussian {
        let q = self.either(Mistake::NoProcessNoise, Matrix4::zeros(), self.model.q);
        let right = gm_phd::predict(&[*prior], &LinearModel { q, gamma: Vec::new(), ..*self.model })[0];
        WeightedGaussian {
            w: self.either(Mistake::NoSurvival, prior.w, right.w),
            m: self.either(Mistake::MeanNotMoved, prior.m, right.m),
            p: self.either(Mistake::CovarianceNotMoved, prior.p + q, right.p),
        }
    }

    fn birth(&self, term: &WeightedGaussian) -> WeightedGaussian {
        let term = WeightedGaussian {
            w: term.w * self.either(Mistake::BirthsSurvive, self.model.p_s, 1.0),
            m: term.m,
            p: self.either(Mistake::BirthDeviations, term.p.map(|variance| variance.abs().sqrt()), term.p),
        };
        self.either(Mistake::BirthsPredicted, self.survivor(&term), term)
    }

    /// `None` outside the gate.
    fn detected(
        &self,
        prior: &WeightedGaussian,
        z: &Vector2<f64>,
        model: &LinearModel,
        gate: Gate,
    ) -> Option<WeightedGaussian> {
        let LinearModel { h, r, p_d, .. } = model;
        let s = h * prior.p * h.transpose() + r;
        let residual = z - h * prior.m;
        if residual.dot(&(s.try_inverse().unwrap_or_default() * residual)) > gate.0 {
            return None;
        }
        let mut term = gm_phd::detected(prior, z, model);
        let r_inverse = r.try_inverse().unwrap_or_default();
        let constant = TAU * self.either(Mistake::LikelihoodWithR, r, &s).determinant().sqrt();
        if self.makes(Mistake::LikelihoodWithR) {
            term.w = p_d * prior.w * exp(-0.5 * residual.dot(&(r_inverse * residual))) / constant;
        }
        if self.makes(Mistake::GainWithR) {
            let k = prior.p * h.transpose() * r_inverse;
            term.m = prior.m + k * residual;
            term.p = prior.p - k * h * prior.p;
        }
        if self.makes(Mistake::StateDimension) {
            term.w /= TAU;
        }
        Some(WeightedGaussian {
            w: term.w * self.either(Mistake::LikelihoodUnscaled, constant, 1.0),
            m: self.either(Mistake::MeanNotUpdated, prior.m, term.m),
            p: self.either(Mistake::CovarianceNotUpdated, prior.p, term.p),
        })
    }

    /// The terms of one detection that are inside the gate and have any weight, in the order of the update's result.
    pub fn detection_terms(&self, predicted: &[WeightedGaussian], z: &Vector2<f64>) -> Vec<DetectionTerm> {
        let LinearModel { r, p_d, .. } = *self.model;
        let model = &LinearModel {
            r: self.either(Mistake::NoiseDeviation, r.map(f64::sqrt), r),
            p_d: self.either(Mistake::NoDetectionProbability, 1.0, p_d),
            gamma: Vec::new(),
            ..*self.model
        };
        let gate = Gate::new(self.settings.gate_probability, SensorKind::Position);
        let detected = predicted.iter().enumerate().filter_map(|(index, prior)| {
            Some(DetectionTerm { prior: Some(index), gaussian: self.detected(prior, z, model, gate)? })
        });
        let newborn = DetectionTerm { prior: None, gaussian: gm_phd::newborn(z, model) };
        detected.chain([newborn]).filter(|term| term.gaussian.w > 0.0).collect()
    }

    fn missed(&self, prior: &WeightedGaussian) -> WeightedGaussian {
        let factor = self.either(Mistake::MissedUnscaled, 1.0, 1.0 - self.model.p_d);
        let w = factor * self.either(Mistake::MissedWithoutWeight, 1.0, prior.w);
        WeightedGaussian { w: self.either(Mistake::NoMissedTerm, 0.0, w), ..*prior }
    }

    /// The missed copies come first, and then the terms of each detection.
    fn update(&self, predicted: &[WeightedGaussian], detections: &[Vector2<f64>]) -> Vec<WeightedGaussian> {
        let LinearModel { kappa, volume, .. } = *self.model;
        let kappa = self.either(Mistake::NoClutter, 0.0, self.either(Mistake::ClutterRate, kappa * volume, kappa));
        let terms: Vec<_> = detections.iter().map(|z| self.detection_terms(predicted, z)).collect();
        let all_support: f64 = terms.iter().flatten().map(|term| term.gaussian.w).sum();

        let mut posterior: Vec<_> = predicted.iter().map(|prior| self.missed(prior)).collect();
        for terms in terms {
            let own_support = terms.iter().map(|term| term.gaussian.w).sum();
            let mut support = self.either(Mistake::OneNormaliser, all_support, own_support);
            for DetectionTerm { gaussian, .. } in terms {
                let w = gaussian.w / (kappa + self.either(Mistake::NormaliserOfEach, gaussian.w, support));
                if self.makes(Mistake::NormalisedInPlace) {
                    support += w - gaussian.w;
                }
                posterior.push(WeightedGaussian { w, ..gaussian });
            }
        }
        posterior
    }

    /// The indices of the Gaussians that are merged into one, for each result before the cap.
    ///
    /// The heaviest group comes first. Each group starts with its leader, from which the distances are measured.
    pub fn merge_groups(&self, posterior: &[WeightedGaussian]) -> Vec<Vec<usize>> {
        let u = self.settings.merge_within;
        let merge_within = self.either(Mistake::NoMerging, 0.0, self.either(Mistake::DistanceNotSquared, u * u, u));
        let is_kept = |&index: &usize| posterior[index].w > self.settings.prune_below;
        let mut left: Vec<usize> = (0..posterior.len()).filter(is_kept).collect();
        if !self.makes(Mistake::FirstNotHeaviest) {
            left.sort_by(|&a, &b| posterior[b].w.total_cmp(&posterior[a].w));
        }
        let mut left: Vec<_> = left.into_iter().map(|index| (index, Ellipsoid::new(&posterior[index].p))).collect();
        let mut groups: Vec<Vec<usize>> = Vec::new();
        while !left.is_empty() {
            let (leader, leaders_ellipsoid) = left.remove(0);
            let near = left.extract_if(.., |(index, own_ellipsoid)| {
                let ellipsoid = match self.settings.conventions.merge_covariance {
                    MergeCovariance::Own => &*own_ellipsoid,
                    MergeCovariance::Heaviest => &leaders_ellipsoid,
                };
                let offset = posterior[*index].m - posterior[leader].m;
                merge_within > 0.0 && ellipsoid.distance_squared(&offset) <= merge_within
            });
            groups.push([leader].into_iter().chain(near.map(|(index, _)| index)).collect());
        }
        let weight = |group: &[usize]| group.iter().map(|&index| posterior[index].w).sum::<f64>();
        groups.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        groups
    }

    fn merged(&self, posterior: &[WeightedGaussian], group: &[usize]) -> WeightedGaussian {
        let members = || group.iter().map(|&index| &posterior[index]);
        let w: f64 = members().map(|member| member.w).sum();
        let m: Vector4<f64> = members().map(|member| member.m * (member.w / w)).sum();
        let centre = self.either(Mistake::SpreadAboutHeaviest, posterior[group[0]].m, m);
        let spread = |member: &WeightedGaussian| {
            if !self.settings.conventions.merge_spread {
                return Matrix4::zeros();
            }
            let d = member.m - centre;
            // NumPy and MATLAB add a number to every entry of a matrix, so this mistake gives no error there.
            self.either(Mistake::InnerProduct, Matrix4::repeat(d.dot(&d)), d * d.transpose())
        };
        let p = members().map(|member| (member.p + spread(member)) * (member.w / w)).sum();
        WeightedGaussian { w, m, p }
    }

    fn reduce(&self, posterior: &[WeightedGaussian]) -> Vec<WeightedGaussian> {
        let mass = |mixture: &[WeightedGaussian]| mixture.iter().map(|one| one.w).sum::<f64>();
        let mut reduced: Vec<_> =
            self.merge_groups(posterior).iter().map(|group| self.merged(posterior, group)).collect();
        let uncapped_mass = mass(&reduced);
        reduced.truncate(self.settings.max_components);
        let capped_mass = mass(&reduced);
        let right_mass = match self.settings.conventions.renormalise {
            Renormalise::Never => capped_mass,
            Renormalise::Cap => uncapped_mass,
        };
        let scale = self.either(Mistake::WeightsSumToOne, 1.0, right_mass) / capped_mass;
        let limit = self.either(Mistake::WeightsAtMostOne, 1.0, f64::INFINITY);
        for one in &mut reduced {
            one.w = (scale * one.w).min(limit);
        }
        reduced
    }
}
