//! Which filter to build, and its tuning.

use serde::Deserialize;

use crate::output::{EstimateRule, Extraction};

/// A filter's algorithm and its tuning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FilterMethod {
    Mixture(MixtureSettings, CardinalityModel),
    Particles(ParticleSettings, CardinalityModel),
    Auxiliary(ParticleSettings, AuxiliaryProposal),
    Mop(MixtureSettings, MopSettings),
    MultiTarget { particles: usize, resampling: Resampling },
    MultiBernoulli(MixtureSettings, MultiBernoulliForm),
}

/// The two choices that give the PMB, the LMB, the PMBM and the MBM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MultiBernoulliForm {
    pub births: BirthProcess,
    pub association: AssociationForm,
}

/// How many targets a birth Gaussian can give in one scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BirthProcess {
    /// Any number. Its weight is their mean.
    Poisson,
    /// At most one. Its weight is the probability of that.
    Bernoulli,
}

/// What an update keeps of the ways to assign the detections to the tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssociationForm {
    /// Only their mean, for each track.
    Marginal,
    /// Up to this many of the heaviest, as global hypotheses.
    Mixture { hypotheses: usize },
}

/// What a filter assumes of the number of targets: Poisson for a PHD, and any distribution for a CPHD.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CardinalityModel {
    Poisson,
    Cardinalised { max_targets: usize, estimates: EstimateRule },
}

/// The tuning of a Gaussian filter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MixtureSettings {
    pub prune_below: f64,
    pub merge_within: f64,
    pub max_components: usize,
    pub gate_probability: f64,
    pub update: KalmanUpdate,
    pub conventions: Conventions,
}

impl MixtureSettings {
    /// A component that is about to be pruned is built only for a traced scan.
    pub fn least_weight(&self, tracing: bool) -> f64 {
        if tracing { self.prune_below.min(1e-12) } else { self.prune_below }
    }
}

/// The choices in reduction and reporting on which right programs differ. The default is Vo and Ma's paper.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conventions {
    pub merge_covariance: MergeCovariance,
    /// Whether a merged covariance includes the spread of the means.
    pub merge_spread: bool,
    pub renormalise: Renormalise,
    pub report: ReportRule,
}

impl Default for Conventions {
    fn default() -> Self {
        Self {
            merge_covariance: MergeCovariance::Own,
            merge_spread: true,
            renormalise: Renormalise::Never,
            report: ReportRule::AboveHalf,
        }
    }
}

/// Whose covariance measures the distance from a Gaussian to the heaviest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum MergeCovariance {
    #[default]
    Own,
    Heaviest,
}

/// Whether the Gaussians that the cap keeps take over the weight of those that it drops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum Renormalise {
    #[default]
    Never,
    Cap,
}

/// Which Gaussians give estimates, in a filter that has no most probable count to go by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum ReportRule {
    #[default]
    AboveHalf,
    RoundedMass,
    OneEach,
}

impl ReportRule {
    /// For the weights after reduction.
    pub fn extraction(self, weights: impl Iterator<Item = f64>, threshold: f64) -> Extraction {
        match self {
            Self::AboveHalf => Extraction::AboveThreshold(threshold),
            Self::RoundedMass => Extraction::Heaviest(weights.sum::<f64>().round() as usize, EstimateRule::OneEach),
            Self::OneEach => Extraction::OnceAboveThreshold(threshold),
        }
    }
}

/// How a Gaussian is updated under a sensor that is not linear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum KalmanUpdate {
    #[default]
    Extended,
    Unscented,
}

/// The tuning of a particle filter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParticleSettings {
    pub count: ParticleCount,
    pub per_birth: usize,
    pub resampling: Resampling,
    /// ν: parents are chosen in proportion to w^ν.
    pub tempering: f64,
    pub proposal: Proposal,
}

/// How many particles resampling leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ParticleCount {
    PerTarget(usize),
    Fixed(usize),
}

/// How parents are drawn in proportion to their weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum Resampling {
    #[default]
    Systematic,
    Stratified,
    Residual,
    Multinomial,
}

/// What the SMC filters draw a moved particle from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum Proposal {
    #[default]
    Prior,
    Detections,
}

/// q(x | j, m) of the auxiliary filter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum AuxiliaryProposal {
    #[default]
    Prior,
    FullyAdapted,
}

/// The tuning of MOP-PHD.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MopSettings {
    pub particles: usize,
    pub normaliser: Normaliser,
}

/// How a multi-object particle is weighed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum Normaliser {
    /// Granström, eq. 21: the mean log likelihood under the association probabilities.
    #[default]
    Paper,
    /// The sum over associations, which also counts their entropy.
    Exact,
}

impl FilterMethod {
    /// `None` for the particle methods.
    pub fn mixture(&self) -> Option<&MixtureSettings> {
        match self {
            Self::Mixture(settings, _) | Self::Mop(settings, _) | Self::MultiBernoulli(settings, _) => Some(settings),
            Self::Particles(..) | Self::Auxiliary(..) | Self::MultiTarget { .. } => None,
        }
    }

    /// `None` unless it is a CPHD filter.
    pub fn max_targets(&self) -> Option<usize> {
        match self.cardinality()? {
            CardinalityModel::Cardinalised { max_targets, .. } => Some(max_targets),
            CardinalityModel::Poisson => None,
        }
    }

    /// How it spreads its most probable count, if that is what it reports.
    pub fn estimate_rule(&self) -> EstimateRule {
        match self.cardinality() {
            Some(CardinalityModel::Cardinalised { estimates, .. }) => estimates,
            Some(CardinalityModel::Poisson) | None => EstimateRule::OneEach,
        }
    }

    fn cardinality(&self) -> Option<CardinalityModel> {
        match *self {
            Self::Mixture(_, cardinality) | Self::Particles(_, cardinality) => Some(cardinality),
            Self::Auxiliary(..) | Self::Mop(..) | Self::MultiTarget { .. } | Self::MultiBernoulli(..) => None,
        }
    }
}
