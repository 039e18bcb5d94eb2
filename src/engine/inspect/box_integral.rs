//! What a snapshot holds inside a box: the integral of the intensity, and its mean state there.

use std::f64::consts::{PI, SQRT_2, TAU};

use super::snapshot::{ComponentView, Snapshot, UndrawnBirth};
use crate::model::birth::{BirthContext, BirthDrawing, NewbornRange};
use crate::model::{Disc, Model, SensorKind};
use crate::numeric::algebra::{Bounds, Point, heading, wrap};
use crate::numeric::elementary::{atan2, exp, square};

/// The mass in a box, and its mean state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BoxIntegral {
    pub mass: f64,
    pub newborn_mass: f64,
    pub particles: usize,
    /// Weighted means of what is inside; zero where there is no mass.
    pub position: Point,
    pub velocity: Point,
}

/// A mass, and the integral of the position over it.
#[derive(Clone, Copy, Default)]
struct FirstMoment {
    mass: f64,
    position: Point,
}

impl std::iter::Sum for FirstMoment {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self { mass: a.mass + b.mass, position: a.position + b.position })
    }
}

/// The probability that a normal variable lies between two edges, and the integral of the variable over them.
pub(super) fn normal_between(low: f64, high: f64, mean: f64, std: f64) -> (f64, f64) {
    if std == 0.0 {
        let inside = f64::from((low..=high).contains(&mean));
        return (inside, inside * mean);
    }
    let (low, high) = ((low - mean) / std, (high - mean) / std);
    // From the nearer tail, where the difference does not cancel.
    let (near, far) = if low + high > 0.0 { (low, high) } else { (-high, -low) };
    let probability = (libm::erfc(near / SQRT_2) - libm::erfc(far / SQRT_2)) / 2.0;
    let density = |edge: f64| exp(-0.5 * square(edge)) / TAU.sqrt();
    (probability, probability * mean + std * (density(low) - density(high)))
}

impl ComponentView {
    /// Exact in y for each of many strips in x.
    fn inside(&self, bounds: &Bounds) -> FirstMoment {
        const STRIPS: usize = 200;
        const REACH: f64 = 8.0;
        let (centre, std_x) = (self.position, self.spread[(0, 0)].max(0.0).sqrt());
        let slope = if std_x > 0.0 { self.spread[(0, 1)] / self.spread[(0, 0)] } else { 0.0 };
        let std_y = (self.spread[(1, 1)] - slope * self.spread[(0, 1)]).max(0.0).sqrt();
        let (low, high) = (bounds.low.x.max(centre.x - REACH * std_x), bounds.high.x.min(centre.x + REACH * std_x));
        if low > high {
            return FirstMoment::default();
        }
        let strips = if slope == 0.0 { 1 } else { STRIPS };
        let width = (high - low) / strips as f64;
        let strip = |left: f64| {
            let (in_x, sum_x) = normal_between(left, left + width, centre.x, std_x);
            let x = if in_x > 0.0 { sum_x / in_x } else { left };
            let (in_y, sum_y) = normal_between(bounds.low.y, bounds.high.y, centre.y + slope * (x - centre.x), std_y);
            FirstMoment {
                mass: self.weight * in_x * in_y,
                position: Point::new(sum_x * in_y, in_x * sum_y) * self.weight,
            }
        };
        (0..strips).map(|k| strip(low + k as f64 * width)).sum()
    }
}

impl UndrawnBirth {
    /// The integral of a flat density, corrected on a grid for the blind zones and for the model's own shape.
    fn inside(&self, bounds: &Bounds) -> FirstMoment {
        const CELLS: usize = 300;
        let (Model { sensor, birth, .. }, origin) = (&self.model, self.observation.sensor_position);
        let (whole, scan) = (self.inside_region(bounds), BirthContext { sensor, observation: &self.observation });
        let touches = |zone: &Disc| (zone.centre.sup(&bounds.low).inf(&bounds.high) - zone.centre).norm() < zone.radius;
        let hides =
            sensor.field_of_view && sensor.measures != SensorKind::Bearing && sensor.blind_zones.iter().any(touches);
        if whole.mass == 0.0 || !(hides || matches!(birth.drawing(scan), BirthDrawing::Density(_))) {
            return whole;
        }
        let (range, flat) = (self.range_prior(), birth.per_scan() / sensor.volume());
        let reach = match sensor.measures {
            SensorKind::Line | SensorKind::Position => sensor.region,
            SensorKind::RangeBearing => Bounds::around(origin, Point::repeat(sensor.region.high.x)),
            SensorKind::Bearing => Bounds::around(origin, Point::repeat(range.mean + 5.0 * range.std)),
        };
        let common = Bounds { low: bounds.low.sup(&reach.low), high: bounds.high.inf(&reach.high) };
        let (mut all, mut open) = (0.0, FirstMoment::default());
        for cell in 0..CELLS * CELLS {
            let steps = Point::new((cell % CELLS) as f64 + 0.5, (cell / CELLS) as f64 + 0.5) / CELLS as f64;
            let place = common.low + common.size().component_mul(&steps);
            let (z, distance) = (sensor.measure(place, origin), (place - origin).norm().max(1e-9));
            // What a flat density in measurement space is in the plane, up to a factor.
            let in_the_plane = match sensor.measures {
                _ if !sensor.in_region(z) => continue,
                SensorKind::Line | SensorKind::Position => 1.0,
                SensorKind::RangeBearing => distance.recip(),
                SensorKind::Bearing => exp(-0.5 * square((distance - range.mean) / range.std)) / distance,
            };
            let mass = in_the_plane * birth.density(z, scan) / flat * f64::from(sensor.shows(z, origin));
            all += in_the_plane;
            open.mass += mass;
            open.position += place * mass;
        }
        let scale = if all > 0.0 { whole.mass / all } else { 0.0 };
        FirstMoment { mass: open.mass * scale, position: open.position * scale }
    }

    fn births(&self) -> f64 {
        self.model.birth.per_scan() * self.model.birth_periods()
    }

    fn range_prior(&self) -> NewbornRange {
        self.model.birth.prior().map_or(NewbornRange { mean: 0.0, std: 1.0 }, |prior| prior.range)
    }

    fn inside_region(&self, bounds: &Bounds) -> FirstMoment {
        let region = &self.model.sensor.region;
        if self.model.sensor.measures.has_bearing() {
            return self.inside_by_bearing(bounds);
        }
        let common = Bounds { low: bounds.low.sup(&region.low), high: bounds.high.inf(&region.high) };
        if common.size().min() < 0.0 {
            return FirstMoment::default();
        }
        let fraction: f64 =
            self.model.sensor.measures.axes().iter().map(|&axis| common.size()[axis] / region.size()[axis]).product();
        FirstMoment { mass: self.births() * fraction, position: common.centre() * self.births() * fraction }
    }

    /// Exact along each of many rays. They are spread between the bearings of the corners, so that a small box far away
    /// gets as many as a large one.
    fn inside_by_bearing(&self, bounds: &Bounds) -> FirstMoment {
        const RAYS: usize = 400;
        let (first, span) = (self.model.sensor.region.low.y, self.model.sensor.region.size().y);
        let (low, high) =
            (bounds.low - self.observation.sensor_position, bounds.high - self.observation.sensor_position);
        let corners = [(low.x, low.y), (low.x, high.y), (high.x, low.y), (high.x, high.y)];
        let from_first = |(x, y)| (wrap(atan2(x, y) - first - PI) + PI).min(span);
        let mut cuts: Vec<f64> = corners.into_iter().map(from_first).chain([0.0, span]).collect();
        cuts.sort_by(f64::total_cmp);
        let ray = |bearing: f64, share: f64| {
            let along = heading(bearing);
            let (to_low, to_high) = (low.component_div(&along), high.component_div(&along));
            let (enters, leaves) = (to_low.inf(&to_high).max().max(0.0), to_low.sup(&to_high).min());
            let (probability, range) = if enters < leaves { self.between_ranges(enters, leaves) } else { (0.0, 0.0) };
            let weight = self.births() * share;
            FirstMoment {
                mass: weight * probability,
                position: (self.observation.sensor_position * probability + along * range) * weight,
            }
        };
        let rays = cuts.windows(2).filter(|cut| cut[1] > cut[0]).flat_map(|cut| {
            let step = (cut[1] - cut[0]) / RAYS as f64;
            (0..RAYS).map(move |k| (first + cut[0] + step * (k as f64 + 0.5), step / span))
        });
        rays.map(|(bearing, share)| ray(bearing, share)).sum()
    }

    /// The probability that a newborn's range lies between two, and the integral of the range there.
    fn between_ranges(&self, near: f64, far: f64) -> (f64, f64) {
        if self.model.sensor.measures == SensorKind::Bearing {
            // A range behind the sensor is folded back.
            let NewbornRange { mean, std } = self.range_prior();
            let [ahead, behind] = [mean, -mean].map(|mean| normal_between(near, far, mean, std));
            return (ahead.0 + behind.0, ahead.1 + behind.1);
        }
        let (near, far) = (near.max(self.model.sensor.region.low.x), far.min(self.model.sensor.region.high.x));
        let probability = (far - near).max(0.0) / self.model.sensor.region.size().x;
        (probability, probability * (near + far) / 2.0)
    }
}

impl Snapshot {
    pub fn content(&self, bounds: &Bounds) -> BoxIntegral {
        let mut content = BoxIntegral::default();
        let mut add = |FirstMoment { mass, position }, newborn: bool, momentum: Point| {
            content.mass += mass;
            content.newborn_mass += if newborn { mass } else { 0.0 };
            content.position += position;
            content.velocity += momentum;
        };
        for component in self.components.iter().filter(|component| !self.is_placeholder(component)) {
            let inside = component.inside(bounds);
            let shift = component.velocity_slope * (inside.position - component.position * inside.mass);
            add(inside, component.newborn, component.velocity * inside.mass + shift);
        }
        if let Some(even) = &self.undrawn_birth {
            add(even.inside(bounds), true, Point::zeros());
        }
        let particles = self.weighted_particles().iter().enumerate();
        for (index, particle) in particles.filter(|(_, particle)| bounds.contains(self.position(particle))) {
            let (mass, [vx, vy]) = (f64::from(particle.weight), particle.velocity.map(f64::from));
            let inside = FirstMoment { mass, position: self.position(particle) * mass };
            add(inside, index >= self.newborn_from, Point::new(vx, vy) * mass);
            content.particles += 1;
        }
        if content.mass > 0.0 {
            content.position /= content.mass;
            content.velocity /= content.mass;
        }
        content
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Matrix2;

    use super::*;
    use crate::inspect::snapshot::{Origin, Role};

    #[test]
    fn a_quadrant_of_a_correlated_gaussian_has_sheppards_mass_and_rosenbaums_mean() {
        let component = ComponentView {
            weight: 2.0,
            position: Point::new(3.0, 4.0),
            velocity: Point::zeros(),
            spread: Matrix2::new(4.0, 3.0, 3.0, 9.0),
            velocity_slope: Matrix2::zeros(),
            whole: crate::numeric::algebra::Gaussian { mean: Default::default(), covariance: Default::default() },
            newborn: false,
            origin: Origin::Survived,
            role: Role::Intensity,
            tag: 0,
        };
        let inside = component.inside(&Bounds { low: component.position, high: Point::repeat(1e3) });
        // With ρ = 1/2 the probability is 1/4 + asin(ρ)/2π, and the mean (1 + ρ)/(2√(2π)) over that, in deviations.
        assert!((inside.mass - 2.0 / 3.0).abs() < 1e-4);
        let mean = component.position + Point::new(2.0, 3.0) * 1.5 / (2.0 * TAU.sqrt()) * 3.0;
        assert!((inside.position / inside.mass - mean).norm() < 1e-3);
    }
}
