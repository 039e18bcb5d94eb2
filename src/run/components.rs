//! A filter's intensity after a phase as one list, whether it is Gaussians, particles or both.

use crate::engine::inspect::snapshot::{ParticleView, Role, Snapshot};
use crate::engine::numeric::algebra::{Covariance, Point, State, state};

/// A Gaussian or a particle. The coordinates that its filter lacks are zero, and so is a particle's turn rate.
pub struct IntensityTerm<'a> {
    pub weight: f64,
    pub mean: State<5>,
    pub is_particle: bool,
    /// `None` for a particle, unless its process noise is yet to be drawn.
    pub covariance: Option<&'a Covariance<5>>,
    pub role: Role,
}

/// Without the placeholders of a birth density, whose weights mean nothing before the update.
pub fn terms(snapshot: &Snapshot) -> impl Iterator<Item = IntensityTerm<'_>> {
    let gaussians = snapshot.components.iter().filter(|one| !snapshot.is_placeholder(one)).map(|one| IntensityTerm {
        weight: one.weight,
        mean: one.whole.mean,
        is_particle: false,
        covariance: Some(&one.whole.covariance),
        role: one.role,
    });
    let particle = |one: &ParticleView| IntensityTerm {
        weight: one.weight.into(),
        mean: state(snapshot.position(one), Point::from(one.velocity.map(f64::from)), 0.0),
        is_particle: true,
        covariance: snapshot.undrawn_noise.as_ref(),
        role: Role::Intensity,
    };
    gaussians.chain(snapshot.weighted_particles().iter().map(particle))
}
