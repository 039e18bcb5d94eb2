//! The intensity as weighted particles.

mod auxiliary;
mod blocks;
mod bootstrap;
mod choices;
mod cloud;
mod guided;
mod health;
mod kernels;
mod likelihood;
mod multi_target;
mod packed;
mod parents;
mod points;
mod rays;
mod resample;
mod sampling;
mod sensed;
mod smoother;
mod tracks;

pub use auxiliary::Auxiliary;
pub use bootstrap::Particles;
pub use multi_target::MultiTarget;
