//! The part of a scan's result that only one family of methods has.

use super::mass_balance::Undetected;

/// Says which family of methods made a scan's result, and holds the numbers that only this family has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FamilyResult {
    /// The PHD and CPHD filters, of Gaussians or of particles.
    Phd {
        /// a, the factor on the missed-detection term. It is 1 in a PHD filter.
        missed_factor: f64,
    },
    Mop,
    /// The multi-target particle filter.
    WholeSets,
    MultiBernoulli(MultiBernoulliResult),
}

/// What the filters with tracks add to a scan's result.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MultiBernoulliResult {
    /// `None` with Bernoulli births, which leave no target without a track.
    pub undetected: Option<Undetected>,
    /// `None` in the marginal filters.
    pub hypotheses: Option<HypothesisSummary>,
    /// The pairs of a Gaussian and a detection that the update weighed, which is most of its work.
    pub pairs: usize,
}

/// What an update did with the global hypotheses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HypothesisSummary {
    pub parents: usize,
    /// The children that it kept.
    pub children: usize,
    /// The other children's share of the weight.
    pub dropped: f64,
}
