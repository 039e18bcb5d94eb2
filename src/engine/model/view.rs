//! The field of view: the sensor's region, less its blind zones.

use std::sync::LazyLock;

use nalgebra::Matrix2;

use super::sensor::{Measures, Sensor};
use crate::algebra::{Measurement, Point, heading, square_root};
use crate::maths::ln;

/// Points of a standard normal in the plane, of equal weight: a sunflower spiral and its mirror image.
static SPIRAL: LazyLock<Vec<Point>> = LazyLock::new(|| {
    const PAIRS: usize = 64;
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let point = |k: f64| heading(GOLDEN_ANGLE * (k + 0.5) / 2.0) * (-2.0 * ln((k + 0.5) / PAIRS as f64)).sqrt();
    (0..PAIRS).flat_map(|k| [point(k as f64), -point(k as f64)]).collect()
});
/// No point of the spiral is further out.
const SPIRAL_RADIUS: f64 = 3.2;

/// The mass that the sensor cannot see, or the same as parts of one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Unseen {
    pub outside: f64,
    /// Inside the region, in a blind zone.
    pub blind: f64,
}

impl Unseen {
    /// What is left of one.
    pub fn in_view(self) -> f64 {
        1.0 - self.outside - self.blind
    }

    pub fn total(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        parts.fold(Self::default(), |sum, (weight, part)| Self {
            outside: sum.outside + weight * part.outside,
            blind: sum.blind + weight * part.blind,
        })
    }
}

impl Sensor {
    /// Without a field of view, nothing counts as unseen.
    pub fn unseen_at(&self, target: Point, sensor: Point) -> Unseen {
        let outside = self.field_of_view && !self.in_region(self.measure(target, sensor));
        let blind = self.field_of_view && !outside && self.is_blind_at(target);
        Unseen { outside: outside.into(), blind: blind.into() }
    }

    /// The same for a Gaussian position. Its mean alone would not do: a wide one would hide whole, or not at all.
    pub fn unseen_around(&self, mean: Point, spread: &Matrix2<f64>, sensor: Point) -> Unseen {
        if !self.field_of_view || SPIRAL_RADIUS * spread.trace().sqrt() <= self.clearance(mean, sensor) {
            return self.unseen_at(mean, sensor);
        }
        let (root, weight) = (square_root(spread), 1.0 / SPIRAL.len() as f64);
        Unseen::total(SPIRAL.iter().map(|point| (weight, self.unseen_at(mean + root * point, sensor))))
    }

    /// Whether a detection can lie here. A bearing has no place, so no blind zone hides it.
    pub fn shows(&self, z: Measurement, sensor: Point) -> bool {
        let is_hidden = || self.measures != Measures::Bearing && self.is_blind_at(self.locate(z, sensor, 0.0));
        !self.field_of_view || (self.in_region(z) && !is_hidden())
    }

    /// No edge of the field of view is nearer than this.
    fn clearance(&self, place: Point, sensor: Point) -> f64 {
        let from_middle = self.residual(self.measure(place, sensor), self.region.centre()).abs();
        let to_edge = (self.region.size() / 2.0 - from_middle).abs();
        let along_axis = |&axis: &usize| match axis {
            // The sine of an angle is at least 2/π of it, up to a right angle.
            1 if self.measures.has_bearing() => (place - sensor).norm() * (0.63 * to_edge.y).min(1.0),
            _ => to_edge[axis],
        };
        let to_zones = self.blind_zones.iter().map(|zone| ((place - zone.centre).norm() - zone.radius).abs());
        self.measures.axes().iter().map(along_axis).chain(to_zones).fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Bounds;
    use crate::model::sensor::BlindZone;

    #[test]
    fn the_unseen_part_of_a_gaussian_is_the_normal_integral() {
        let region = Bounds::around(Point::zeros(), Point::repeat(1000.0));
        let blind_zones = vec![BlindZone { centre: Point::zeros(), radius: 15.0 }];
        let sensor = Sensor { region, blind_zones, field_of_view: true, ..Sensor::default() };
        let unseen = |mean| sensor.unseen_around(mean, &(Matrix2::identity() * 100.0), Point::zeros());
        for step in -40..=40 {
            let beyond = f64::from(step);
            let expected = libm::erfc(-beyond / 200f64.sqrt()) / 2.0;
            for mean in [Point::new(1000.0 + beyond, 0.0), Point::new(0.0, -1000.0 - beyond)] {
                assert!((unseen(mean).outside - expected).abs() < 0.025, "{mean}");
            }
        }
        assert!((unseen(Point::zeros()).blind - (1.0 - (-1.125f64).exp())).abs() < 0.01);
        assert!(SPIRAL.iter().all(|point| point.norm() < SPIRAL_RADIUS));
    }
}
