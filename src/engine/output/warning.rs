//! Where a scan exceeded a filter's model, and why a filter stopped.

use crate::numeric::algebra::Point;

/// An answer that rests on fewer particles than this is largely chance.
pub const HANDFUL: f64 = 3.0;

/// The most particles that a birth step or a resampling step makes. A filter that wants more thins them and warns.
pub const PARTICLE_LIMIT: usize = 4_000_000;

/// Where a scan exceeded the filter's model. The filter goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Warning {
    #[error("a detection was ignored, since there is no clutter and no target or birth is near it")]
    UnexplainedDetection,
    #[error("the cardinality distribution reaches max_targets and is truncated there. Raise max_targets")]
    CountAtLimit,
    #[error(
        "the number of targets changed more in one scan than the CPHD's predicted cardinality allows, so the \
         estimated count follows late. Raise the birth rate, or lower the survival probability"
    )]
    CountJumped,
    #[error(
        "this scan is impossible under the filter's model, so a tiny probability of clutter and of missed \
         detections was allowed. Lower the detection probability, or raise the clutter rate, the birth rate or \
         a CPHD's max_targets"
    )]
    ImpossibleScan,
    #[error("capping dropped a mass of more than 0.5. Raise max_components")]
    ComponentsCapped,
    #[error(
        "capping dropped some newborn Gaussians, so new targets are found late and by chance. Raise max_components"
    )]
    NewbornCapped,
    #[error(
        "a birth Gaussian or a track is too wide for its distance from the sensor, so the linearisation of the Kalman \
         update fails and targets may be missed. Use narrower Gaussians, measurement-driven birth or a particle method"
    )]
    Linearisation,
    #[error("the particles were reduced to the limit of {PARTICLE_LIMIT}. Lower per_target or per_birth")]
    ParticlesThinned,
    #[error(
        "a large cluster got fewer multi-object particles than were asked for, to limit the computing time. \
         Narrow the gate, or prune more"
    )]
    SubsetsThinned,
    #[error(
        "this method reads a birth weight as a probability, so a weight at or just under a whole number means a certain \
         birth, which is reported even without a detection. Spread the weight over more Gaussians"
    )]
    CertainBirth,
    #[error(
        "an estimate depends on fewer than {HANDFUL} particles, so it is unreliable and its track may be lost. \
         Use more particles"
    )]
    FewParticles,
    #[error(
        "the particles of a track are near copies of fewer than {HANDFUL} ancestors, since the process noise is \
         too small to spread them. The track may drift away and be lost. Use more particles, or assume more \
         process noise"
    )]
    FewAncestors,
    #[error(
        "the missed copy of a wide birth Gaussian was merged into a track, and made the track much wider, so it may \
         follow clutter. Use narrower birth Gaussians or measurement-driven birth, or set merge_within to 0"
    )]
    BirthMerged,
    #[error(
        "MOP-PHD's normaliser Paper (eq. 21) takes away much of the mass in each scan, since it counts a weak detection \
         against a target. The mass is too low, and tracks may not start. Set normaliser to Exact"
    )]
    NormaliserDrains,
    #[error(
        "fewer global hypotheses were kept than were asked for, to limit the time and the memory of a scan. Narrow \
         the gate, prune more, or use the PMB or the LMB"
    )]
    HypothesesThinned,
}

/// A track that the missed copy of a wide birth Gaussian was merged into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WidenedTrack {
    pub position: Point,
    /// The factor by which the birth's covariance raised the standard deviation of its position.
    pub factor: f64,
}

/// Why a filter stopped.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error(
        "its numbers overflowed. Bring the noises, weights and distances of the preset closer to each other in size"
    )]
    Overflow,
    #[error(
        "the update would weigh more than {0} pairs of a target and a detection. \
         Use fewer components or particles, a narrower gate or a lower max_targets"
    )]
    TooManyPairs(usize),
    #[error("it expects more than {0} targets. Lower the birth or spawning rate")]
    TooManyTargets(usize),
    #[error(
        "its multi-target particles hold more than {PARTICLE_LIMIT} targets. This method is meant for a few \
         targets; use a PHD method"
    )]
    SetsTooLarge,
    #[error(transparent)]
    Birth(#[from] BirthFault),
    #[error(
        "the birth's shape formula is zero all over the region, or too large to add up. Widen the part where \
         the formula is above zero, or scale the formula"
    )]
    ShapeIntegral,
    #[error("the birth's shape formula is too narrow to integrate. Make its peaks wider than about 1 % of the region")]
    ShapeTooNarrow,
    #[error(
        "its births come from a rule in Python, which has given none for this scan. Run the rule again in Python, or \
         choose another birth model"
    )]
    BirthsNotGiven,
    #[error(
        "its births come from a rule in Python, which saw other detections or another posterior in the scan before. \
         Undo the change, run the rule again in Python, or choose another birth model"
    )]
    BirthsOfAnotherRun,
}

/// A birth formula has given a value that no intensity can have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BirthFault {
    pub is_negative: bool,
    /// The name and the value of each measured number, as people give them.
    pub at: [Option<(&'static str, f64)>; 2],
}

impl std::error::Error for BirthFault {}

impl std::fmt::Display for BirthFault {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let at =
            Vec::from_iter(self.at.iter().flatten().map(|(name, value)| format!("{name} = {value:.1}"))).join(", ");
        if self.is_negative {
            write!(out, "the birth formula is negative at {at}. Keep it at zero or above, as with max(0, …)")
        } else {
            write!(
                out,
                "the birth formula has no finite value at {at}. Look for a division by zero, an overflow, \
                 or the root or logarithm of a negative number"
            )
        }
    }
}
