//! What each method is. The window, the checks and the tests all read it here, and no match here has a wildcard, so the
//! compiler makes a new method answer every question.

use super::method::{AssociationForm, BirthProcess, CardinalityModel, FilterMethod, MultiBernoulliForm, ReportRule};

/// What a method keeps between scans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Representation {
    Gaussians,
    Particles,
    /// Particles that are drawn only once the detections are known.
    AuxiliaryParticles,
    /// Particles that are whole sets of targets.
    TargetSets,
}

/// The equations of a method's update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateRule {
    Phd,
    Cphd,
    /// MOP-PHD's: subsets of the Gaussians are weighed by the whole scan.
    MultiObjectParticles,
    MultiBernoulli(MultiBernoulliForm),
    /// The multi-target Bayes update of each set.
    FullBayes,
}

/// Where a method's estimates come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reporting {
    /// round(w) for each Gaussian above the threshold.
    HeavyGaussians,
    /// One for each Gaussian above the threshold.
    HeavyGaussiansOnce,
    /// One for each detection that earns more than the threshold.
    HeavyDetections,
    /// As many as the most probable count.
    MostProbableCount,
    /// One for each track whose existence is above the threshold.
    LikelyTracks,
    /// One for each of the round(Σw) heaviest Gaussians, or tracks.
    RoundedMass,
}

/// One row of the table of methods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MethodDescription {
    /// For someone who has not met its name.
    pub in_words: &'static str,
    pub representation: Representation,
    pub update: UpdateRule,
    pub reporting: Reporting,
}

impl FilterMethod {
    pub fn description(&self) -> MethodDescription {
        use CardinalityModel::{Cardinalised, Poisson};
        use Reporting::{HeavyDetections, HeavyGaussians, LikelyTracks, MostProbableCount};
        use Representation::{AuxiliaryParticles, Gaussians, Particles, TargetSets};
        use UpdateRule::{Cphd, FullBayes, MultiBernoulli, MultiObjectParticles, Phd};
        let (in_words, representation, update, reporting) = match self {
            Self::Mixture(_, Poisson) => ("Gaussian PHD", Gaussians, Phd, HeavyGaussians),
            Self::Mixture(_, Cardinalised { .. }) => ("Gaussian CPHD", Gaussians, Cphd, MostProbableCount),
            Self::Particles(_, Poisson) => ("Particle PHD", Particles, Phd, HeavyDetections),
            Self::Particles(_, Cardinalised { .. }) => ("Particle CPHD", Particles, Cphd, MostProbableCount),
            Self::Auxiliary(..) => ("Auxiliary particle PHD", AuxiliaryParticles, Phd, HeavyDetections),
            Self::Mop(..) => ("Gaussians that may exist", Gaussians, MultiObjectParticles, HeavyGaussians),
            Self::MultiTarget { .. } => ("Particles of whole sets", TargetSets, FullBayes, MostProbableCount),
            Self::MultiBernoulli(_, form) => (form.in_words(), Gaussians, MultiBernoulli(*form), LikelyTracks),
        };
        let reporting = match self.mixture().map(|settings| settings.conventions.report) {
            Some(ReportRule::RoundedMass) if reporting != MostProbableCount => Reporting::RoundedMass,
            Some(ReportRule::OneEach) if reporting == HeavyGaussians => Reporting::HeavyGaussiansOnce,
            _ => reporting,
        };
        MethodDescription { in_words, representation, update, reporting }
    }
}

impl MultiBernoulliForm {
    fn in_words(self) -> &'static str {
        match (self.association, self.births) {
            (AssociationForm::Marginal, BirthProcess::Poisson) => "Tracks and a PHD",
            (AssociationForm::Marginal, BirthProcess::Bernoulli) => "Labelled tracks",
            (AssociationForm::Mixture { .. }, BirthProcess::Poisson) => "Hypotheses and a PHD",
            (AssociationForm::Mixture { .. }, BirthProcess::Bernoulli) => "Hypotheses of tracks",
        }
    }
}

impl MethodDescription {
    pub fn multi_bernoulli(self) -> Option<MultiBernoulliForm> {
        match self.update {
            UpdateRule::MultiBernoulli(form) => Some(form),
            UpdateRule::Phd | UpdateRule::Cphd | UpdateRule::MultiObjectParticles | UpdateRule::FullBayes => None,
        }
    }

    /// Whether every target starts as a birth Gaussian that gives at most one target.
    pub fn has_bernoulli_births(self) -> bool {
        self.multi_bernoulli().is_some_and(|form| form.births == BirthProcess::Bernoulli)
    }

    pub fn has_threshold(self) -> bool {
        match self.reporting {
            Reporting::HeavyGaussians
            | Reporting::HeavyGaussiansOnce
            | Reporting::HeavyDetections
            | Reporting::LikelyTracks => true,
            Reporting::MostProbableCount | Reporting::RoundedMass => false,
        }
    }

    pub fn is_gaussian(self) -> bool {
        self.representation == Representation::Gaussians
    }

    /// Whether a detection's share depends on the other detections.
    pub fn weighs_jointly(self) -> bool {
        match self.update {
            UpdateRule::Phd => false,
            UpdateRule::Cphd
            | UpdateRule::MultiObjectParticles
            | UpdateRule::MultiBernoulli(_)
            | UpdateRule::FullBayes => true,
        }
    }

    /// Whether its model of the number of targets allows for spawning.
    pub fn takes_spawning(self) -> bool {
        match self.update {
            UpdateRule::Phd | UpdateRule::FullBayes => true,
            UpdateRule::Cphd | UpdateRule::MultiObjectParticles | UpdateRule::MultiBernoulli(_) => false,
        }
    }

    /// Whether its prediction is plain particles, which can stand for births of any shape.
    pub fn is_sampled(self) -> bool {
        match self.representation {
            Representation::Particles | Representation::TargetSets => true,
            Representation::Gaussians | Representation::AuxiliaryParticles => false,
        }
    }

    /// Whether it can wait for the detections before it builds its newborn.
    pub fn takes_births_at_detections(self) -> bool {
        match self.representation {
            Representation::Gaussians | Representation::Particles | Representation::AuxiliaryParticles => true,
            Representation::TargetSets => false,
        }
    }
}
