//! The intensity along a line. It is summed across a band about the line, so that the curve's area counts targets.

use nalgebra::Matrix2;

use super::box_integral::normal_between;
use super::snapshot::Snapshot;
use crate::numeric::algebra::Point;

const BINS: usize = 200;
/// The band's width, as a share of its length.
const WIDTH: f64 = 0.1;

/// A line through the scene, with a band about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub from: Point,
    pub to: Point,
}

/// The mass in each of equal stretches of a section.
#[derive(Clone, Debug)]
pub struct Profile {
    masses: Vec<f64>,
    stretch: f64,
}

impl Section {
    pub fn length(&self) -> f64 {
        (self.to - self.from).norm()
    }

    pub fn width(&self) -> f64 {
        WIDTH * self.length()
    }

    /// The band's, in order around it.
    pub fn corners(&self) -> [Point; 4] {
        let along = self.to - self.from;
        let aside = Point::new(-along.y, along.x) * WIDTH / 2.0;
        [self.from + aside, self.to + aside, self.to - aside, self.from - aside]
    }

    /// It must have a length. Births that are spread evenly are not part of it.
    pub fn profile(&self, snapshot: &Snapshot) -> Profile {
        let (along, edge) = ((self.to - self.from).normalize(), self.width() / 2.0);
        let (turn, stretch) = (Matrix2::new(along.x, along.y, -along.y, along.x), self.length() / BINS as f64);
        let mut masses = vec![0.0; BINS];
        for particle in snapshot.weighted_particles() {
            let place = turn * (snapshot.position(particle) - self.from);
            if place.y.abs() <= edge && (0.0..self.length()).contains(&place.x) {
                masses[((place.x / stretch) as usize).min(BINS - 1)] += f64::from(particle.weight);
            }
        }
        for gaussian in snapshot.components.iter().filter(|gaussian| !snapshot.is_placeholder(gaussian)) {
            let (mean, spread) = (turn * (gaussian.position - self.from), turn * gaussian.spread * turn.transpose());
            let std = spread[(0, 0)].max(0.0).sqrt();
            let slope = if std > 0.0 { spread[(0, 1)] / spread[(0, 0)] } else { 0.0 };
            let std_aside = (spread[(1, 1)] - slope * spread[(0, 1)]).max(0.0).sqrt();
            let [first, last] = [-8.0, 8.0].map(|reach| ((mean.x + reach * std) / stretch) as usize);
            for (bin, mass) in masses.iter_mut().enumerate().take(last.saturating_add(1)).skip(first) {
                let (share, sum) = normal_between(bin as f64 * stretch, (bin + 1) as f64 * stretch, mean.x, std);
                if share > 0.0 {
                    let aside = mean.y + slope * (sum / share - mean.x);
                    *mass += gaussian.weight * share * normal_between(-edge, edge, aside, std_aside).0;
                }
            }
        }
        Profile { masses, stretch }
    }
}

impl Profile {
    /// The expected number of targets in the band.
    pub fn area(&self) -> f64 {
        self.masses.iter().sum()
    }

    /// The distance from the start, and the targets for each unit of length there.
    pub fn curve(&self) -> impl Iterator<Item = [f64; 2]> {
        self.masses.iter().enumerate().map(|(bin, mass)| [(bin as f64 + 0.5) * self.stretch, mass / self.stretch])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inspect::snapshot::{ComponentView, Origin, ParticleView, Role};

    /// 100 long and 10 wide, along (0.6, 0.8).
    const SLANTED: Section = Section { from: Point::new(10.0, 20.0), to: Point::new(70.0, 100.0) };

    #[test]
    fn a_round_gaussian_on_a_slanted_line_gives_the_textbook_curve() {
        let gaussian = ComponentView {
            weight: 2.0,
            position: Point::new(34.0, 52.0),
            velocity: Point::zeros(),
            spread: Matrix2::identity() * 25.0,
            velocity_slope: Matrix2::zeros(),
            whole: crate::numeric::algebra::Gaussian { mean: Default::default(), covariance: Default::default() },
            newborn: false,
            origin: Origin::Survived,
            role: Role::Intensity,
            tag: 0,
        };
        let profile = SLANTED.profile(&Snapshot { components: vec![gaussian], ..Snapshot::default() });
        // The band reaches one standard deviation to each side, and the peak is 40 along it.
        assert!((profile.area() - 2.0 * 0.682_689_492).abs() < 1e-8);
        let [place, height] = profile.curve().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
        assert!((place - 40.0).abs() < 0.3 && (height - 2.0 * 0.682_689 * 0.398_942 / 5.0).abs() < 3e-4);
    }

    #[test]
    fn only_the_particles_in_the_band_count() {
        let particle = |offset, weight| ParticleView { offset, velocity: [0.0; 2], weight, claim: 0 };
        // 50 along and 4 aside; 50 along and 6 aside; beyond the end; before the start.
        let particles = [([36.8, 62.4], 0.5), ([35.2, 63.6], 1.0), ([73.0, 104.0], 2.0), ([7.0, 16.0], 4.0)];
        let particles = particles.map(|(offset, weight)| particle(offset, weight)).to_vec();
        assert_eq!(SLANTED.profile(&Snapshot { particles, ..Snapshot::default() }).area(), 0.5);
    }
}
