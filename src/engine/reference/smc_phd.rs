//! The SMC-PHD filter with Ristic's adaptive birth (his algorithm 1).
//!
//! One scan is [`predict`], [`newborn`] for each detection, [`update`], [`estimates`] and [`reduce`].

use std::f64::consts::TAU;

use nalgebra::{Matrix4, Vector2, Vector4};

use super::gm_phd::LinearModel;
use crate::numeric::algebra::square_root;
use crate::numeric::elementary::exp;
use crate::numeric::random::{Random, normals, uniform};

/// w δ(y − ·), one term of the intensity (Ristic, eqs. 33 and 34). The state is [x, vx, y, vy].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WeightedParticle {
    pub w: f64,
    pub y: Vector4<f64>,
}

/// The intensity after an update.
pub struct UpdatedParticles {
    pub persistent: Vec<WeightedParticle>,
    pub newborn: Vec<WeightedParticle>,
    /// For each detection, the mass that it gave to targets and the mean of that mass.
    pub detected: Vec<WeightedParticle>,
}

/// Each particle survives, and moves with its own sample of the process noise (Ristic, eqs. 37 and 38).
pub fn predict(posterior: &[WeightedParticle], model: &LinearModel, random: &mut Random) -> Vec<WeightedParticle> {
    let noise_root = square_root(&model.q);
    let survivor = |&WeightedParticle { w, y }| WeightedParticle {
        w: model.p_s * w,
        y: model.f * y + noise_root * normals::<4>(random),
    };
    posterior.iter().map(survivor).collect()
}

/// M_b states drawn at a detection: the position from the sensor's noise, and the velocity from its prior (Ristic,
/// above eq. 39).
pub fn newborn(z: &Vector2<f64>, m_b: usize, model: &LinearModel, random: &mut Random) -> Vec<Vector4<f64>> {
    let LinearModel { h, r, velocity_variance, .. } = model;
    let unmeasured = Matrix4::identity() - h.transpose() * h;
    let root = square_root(&(h.transpose() * r * h + unmeasured * *velocity_variance));
    (0..m_b).map(|_| h.transpose() * z + root * normals::<4>(random)).collect()
}

/// g(z|y) = N(z; H y, R).
pub fn likelihood(z: &Vector2<f64>, y: &Vector4<f64>, model: &LinearModel) -> f64 {
    let residual = z - model.h * y;
    let r_inverse = model.r.try_inverse().unwrap_or_default();
    exp(-0.5 * residual.dot(&(r_inverse * residual))) / (TAU * model.r.determinant().sqrt())
}

/// The PHD update (Ristic, eqs. 17 and 18). `born` has the newborn states of each detection.
pub fn update(
    predicted: &[WeightedParticle],
    detections: &[Vector2<f64>],
    born: &[Vec<Vector4<f64>>],
    model: &LinearModel,
) -> UpdatedParticles {
    let b = model.w_b / model.volume; // The birth density, where Ristic's eq. 42 has the number ν_b
    let missed = |&WeightedParticle { w, y }| WeightedParticle { w: (1.0 - model.p_d) * w, y };
    let mut persistent: Vec<WeightedParticle> = predicted.iter().map(missed).collect(); // Ristic, eq. 41, first term
    let mut newborn = Vec::new();
    let mut detected = Vec::new();
    for (z, states) in detections.iter().zip(born) {
        let terms: Vec<f64> = predicted.iter().map(|n| model.p_d * likelihood(z, &n.y, model) * n.w).collect();
        let support = b + terms.iter().sum::<f64>();
        let l = model.kappa + support; // Ristic, eq. 42
        let mut moment = Vector4::zeros();
        for (particle, term) in persistent.iter_mut().zip(terms) {
            particle.w += term / l; // Ristic, eq. 41, second term
            moment += particle.y * (term / l);
        }
        for &y in states {
            let w = b / l / states.len() as f64; // Ristic, eq. 18, in the place of his eq. 43
            newborn.push(WeightedParticle { w, y });
            moment += y * w;
        }
        detected.push(WeightedParticle { w: support / l, y: moment / (support / l) });
    }
    UpdatedParticles { persistent, newborn, detected }
}

/// One target for each detection that gave targets a mass above 0.5, at the mean of that mass.
pub fn estimates(updated: &UpdatedParticles) -> Vec<Vector4<f64>> {
    updated.detected.iter().filter(|of_z| of_z.w > 0.5).map(|of_z| of_z.y).collect()
}

/// M_p persistent particles for each unit of mass (Ristic, eq. 44, rounded up). The newborn keep their number.
pub fn reduce(updated: &UpdatedParticles, m_p: usize, random: &mut Random) -> Vec<WeightedParticle> {
    let UpdatedParticles { persistent, newborn, .. } = updated;
    let count = (m_p as f64 * mass(persistent)).ceil() as usize;
    [resample(persistent, count, random), resample(newborn, newborn.len(), random)].concat()
}

/// Systematic resampling. The weights sum to the mass, and not to 1 (Ristic, eq. 45).
pub fn resample(particles: &[WeightedParticle], count: usize, random: &mut Random) -> Vec<WeightedParticle> {
    let w = mass(particles) / count as f64;
    let offset = uniform(random);
    let mut copies = Vec::new();
    let mut reached = 0.0;
    for particle in particles {
        reached += particle.w;
        while copies.len() < count && (copies.len() as f64 + offset) * w < reached {
            copies.push(WeightedParticle { w, y: particle.y });
        }
    }
    copies
}

pub fn mass(particles: &[WeightedParticle]) -> f64 {
    particles.iter().map(|particle| particle.w).sum()
}
