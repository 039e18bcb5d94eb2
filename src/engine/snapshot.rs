//! A filter's intensity after one phase, as plain data that knows nothing of the filter's type.

use std::sync::Arc;

use nalgebra::Matrix2;

use super::algebra::{Bounds, Point};
pub use super::phase::Phase;
use super::tally::Tally;

/// How a Gaussian came to be. A parent is an index into the snapshot before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Survived,
    Spawned,
    Born,
    Missed {
        parent: u32,
    },
    Detected {
        parent: u32,
        detection: u32,
    },
    /// MOP-PHD's or the PMB's blend of a parent's missed and detected forms, with its likeliest detection.
    Associated {
        parent: u32,
        detection: Option<u32>,
    },
    /// Measurement-driven birth.
    BornAt {
        detection: u32,
    },
    /// A PMB track that a detection started, from the undetected targets or from measurement-driven birth.
    Started {
        detection: u32,
    },
    Merged {
        members: u32,
    },
}

impl Origin {
    pub fn detection(self) -> Option<usize> {
        match self {
            Self::Detected { detection, .. } | Self::BornAt { detection } | Self::Started { detection } => {
                Some(detection as usize)
            }
            Self::Associated { detection, .. } => detection.map(|detection| detection as usize),
            _ => None,
        }
    }

    pub fn parent(self) -> Option<usize> {
        match self {
            Self::Missed { parent } | Self::Detected { parent, .. } | Self::Associated { parent, .. } => {
                Some(parent as usize)
            }
            _ => None,
        }
    }
}

/// What a Gaussian stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A part of the one intensity that every method but the PMB keeps.
    Intensity,
    /// A part of the PMB's intensity of targets that were never detected.
    Undetected,
    /// One possible target of the PMB, whose weight is its probability of existence. It has a label once reported.
    Track { label: Option<u32> },
}

/// A pairing of one of the PMB's tracks with a detection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AssociationView {
    /// An index into the snapshot after birth.
    pub track: u32,
    pub detection: u32,
    /// r p_D N(z; ẑ, S) / ((1 − r p_D)(κ + e(z))).
    pub odds: f64,
    /// p(i, z).
    pub probability: f64,
}

/// What reduction did with an updated Gaussian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Pruned,
    /// Beyond `max_components`.
    Capped,
    Kept {
        into: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComponentView {
    pub weight: f64,
    pub position: Point,
    pub velocity: Point,
    /// The covariance of the position.
    pub spread: Matrix2<f64>,
    pub newborn: bool,
    pub origin: Origin,
    pub role: Role,
}

impl ComponentView {
    /// The weight inside a box: exact in y for each of many strips in x.
    fn mass_in(&self, bounds: &Bounds) -> f64 {
        const STRIPS: usize = 200;
        let std_x = self.spread[(0, 0)].sqrt();
        let slope = if std_x > 0.0 { self.spread[(0, 1)] / self.spread[(0, 0)] } else { 0.0 };
        let std_y = (self.spread[(1, 1)] - slope * self.spread[(0, 1)]).max(0.0).sqrt();
        let in_y = |dx: f64| normal_between(bounds.low.y, bounds.high.y, self.position.y + slope * dx, std_y);
        let low = (bounds.low.x - self.position.x).max(-6.0 * std_x);
        let high = (bounds.high.x - self.position.x).min(6.0 * std_x);
        if low > high {
            return 0.0;
        }
        let width = (high - low) / STRIPS as f64;
        let strip = |left: f64| normal_between(left, left + width, 0.0, std_x) * in_y(left + width / 2.0);
        let inside = if std_x > 0.0 { (0..STRIPS).map(|k| strip(low + k as f64 * width)).sum() } else { in_y(0.0) };
        self.weight * inside
    }
}

fn normal_between(low: f64, high: f64, mean: f64, std: f64) -> f64 {
    if std == 0.0 {
        return f64::from((low..=high).contains(&mean));
    }
    let erf = |edge: f64| libm::erf((edge - mean) / (std * std::f64::consts::SQRT_2));
    (erf(high) - erf(low)) / 2.0
}

/// Marks a particle that owes most of its weight to the chance of a missed detection.
pub const UNCLAIMED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParticleView {
    /// From [`Snapshot::origin`], which keeps single precision enough for far coordinates.
    pub offset: [f32; 2],
    pub velocity: [f32; 2],
    pub weight: f32,
    /// The detection that gave it most of its weight, in the update phase.
    pub claim: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub components: Vec<ComponentView>,
    /// In the reduce phase: one for each component of the update phase.
    pub fates: Vec<Fate>,
    /// In the PMB's update phase, in the order of the tracks.
    pub associations: Vec<AssociationView>,
    pub origin: Point,
    pub particles: Vec<ParticleView>,
    /// Particles from this index on were born in this scan.
    pub newborn_from: usize,
}

/// What a snapshot holds inside a box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Content {
    pub mass: f64,
    pub newborn_mass: f64,
    pub particles: usize,
    /// Weighted means; zero where there is no mass.
    pub position: Point,
    pub velocity: Point,
}

impl Snapshot {
    pub fn position(&self, particle: &ParticleView) -> Point {
        self.origin + Point::new(particle.offset[0].into(), particle.offset[1].into())
    }

    pub fn content(&self, bounds: &Bounds) -> Content {
        let mut content = Content::default();
        let mut add = |mass: f64, newborn: bool, position: Point, velocity: Point| {
            content.mass += mass;
            content.newborn_mass += if newborn { mass } else { 0.0 };
            content.position += position * mass;
            content.velocity += velocity * mass;
        };
        for component in &self.components {
            add(component.mass_in(bounds), component.newborn, component.position, component.velocity);
        }
        let inside = self.particles.iter().enumerate().filter(|(_, particle)| bounds.contains(self.position(particle)));
        for (index, particle) in inside {
            let velocity = Point::new(particle.velocity[0].into(), particle.velocity[1].into());
            add(particle.weight.into(), index >= self.newborn_from, self.position(particle), velocity);
            content.particles += 1;
        }
        if content.mass > 0.0 {
            content.position /= content.mass;
            content.velocity /= content.mass;
        }
        content
    }
}

/// One scan of one filter, in full.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub scan: usize,
    pub tally: Tally,
    /// In the order of [`Phase::ALL`].
    pub snapshots: Vec<Arc<Snapshot>>,
}

impl Trace {
    pub fn after(&self, phase: Phase) -> &Arc<Snapshot> {
        &self.snapshots[phase as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadrant_of_a_correlated_gaussian_has_sheppards_mass() {
        let component = ComponentView {
            weight: 2.0,
            position: Point::new(3.0, 4.0),
            velocity: Point::zeros(),
            spread: Matrix2::new(4.0, 3.0, 3.0, 9.0),
            newborn: false,
            origin: Origin::Survived,
            role: Role::Intensity,
        };
        let quadrant = Bounds { low: component.position, high: Point::repeat(1e3) };
        // 1/4 + asin(ρ)/2π with ρ = 1/2.
        assert!((component.mass_in(&quadrant) - 2.0 / 3.0).abs() < 1e-4);
    }
}
