//! Which methods and models go together.

use super::description::MethodDescription;
use crate::model::birth::Placement;
use crate::model::{Model, SensorKind};

/// Why a method cannot work with a model.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Mismatch {
    #[error(
        "Uniform birth gives only particles, and this method needs Gaussians to start from. Use \
         MeasurementDriven (the same birth density, placed by the detections) or Ring, or an SMC method"
    )]
    UniformWithoutParticles,
    #[error(
        "this method starts a track from each birth Gaussian, and this birth model has no Gaussians before the \
         update. Use PreviousDetections(weight: \"min(0.05, births * unexplained / max(total_unexplained, 1e-9))\"), \
         which is Reuter's rule, or Gaussians, or the method Pmb or Pmbm"
    )]
    NoBernoulliForm,
    #[error("this birth model needs a 2-D scenario, and this scenario is 1-D. Use Gaussians or MeasurementDriven")]
    RingOnLine,
    #[error("this birth model has a density, but gives no prior for the velocity of its newborn")]
    DensityWithoutPrior,
    #[error("targets on a line cannot turn. Use ConstantVelocity")]
    TurnOnLine,
    #[error(
        "the multi-target particle filter draws births from the prior, before it sees the detections. \
         Use Gaussians, Ring, Uniform or PreviousDetections"
    )]
    MultiTargetNeedsPrior,
    #[error(
        "the scenario has spawning, which this method cannot model. Use a PHD method, or let the filter ignore \
         it with assume: (spawns_per_target: 0)"
    )]
    Spawning,
}

impl MethodDescription {
    pub fn check(self, model: &Model) -> Result<(), Mismatch> {
        let (placement, on_line) = (model.birth.placement(), model.sensor.measures == SensorKind::Line);
        let has_no_gaussians = matches!(placement, Placement::Density | Placement::Region);
        let faults = [
            (has_no_gaussians && self.has_bernoulli_births(), Mismatch::NoBernoulliForm),
            (placement == Placement::Region && !self.is_sampled(), Mismatch::UniformWithoutParticles),
            (placement.needs_detections() && !self.takes_births_at_detections(), Mismatch::MultiTargetNeedsPrior),
            (placement == Placement::Density && model.birth.prior().is_none(), Mismatch::DensityWithoutPrior),
            (on_line && model.birth.needs_plane(), Mismatch::RingOnLine),
            (on_line && model.motion.turning.is_some(), Mismatch::TurnOnLine),
            (model.spawning.is_some() && !self.takes_spawning(), Mismatch::Spawning),
        ];
        faults.into_iter().find(|(applies, _)| *applies).map_or(Ok(()), |(_, mismatch)| Err(mismatch))
    }
}
