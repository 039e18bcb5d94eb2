//! How the edges of the field of view cut a Gaussian: the mass, mean and covariance of each part.
//!
//! p_D jumps to zero at an edge, so its value at the mean will not do. The integral is exact along lines parallel to the
//! Gaussian's long axis, and uses Gauss–Legendre quadrature across them.

use std::f64::consts::{SQRT_2, TAU};

use nalgebra::Matrix2;

use super::sensor::{SensorKind, SensorModel, Visibility};
use crate::numeric::algebra::{Bounds, Gaussian, Point, heading, position};
use crate::numeric::elementary::{exp, square};
use crate::output::Unseen;

/// In standard deviations. An edge that is further away cuts off less than 10⁻⁷.
const REACH: f64 = 6.0;
/// The positive nodes of the six-point Gauss–Legendre rule, each with its weight.
const NODES: [(f64, f64); 3] = [
    (0.238_619_186_083_196_9, 0.467_913_934_572_691),
    (0.661_209_386_466_264_5, 0.360_761_573_048_138_6),
    (0.932_469_514_203_152, 0.171_324_492_379_170_4),
];

/// A curve on which the visibility may change.
#[derive(Clone, Copy)]
enum Edge {
    Line { point: Point, normal: Point },
    Circle { centre: Point, radius: f64 },
}

impl Edge {
    fn is_near(&self, mean: Point, spread: &Matrix2<f64>) -> bool {
        let (distance, variance) = match self {
            Self::Line { point, normal } => (normal.dot(&(mean - point)), normal.dot(&(spread * normal))),
            Self::Circle { centre, radius } => ((mean - centre).norm() - radius, spread.trace()),
        };
        square(distance) < square(REACH) * variance
    }

    /// The values of t within reach at which `start + t · step` meets the edge.
    fn crossings(&self, start: Point, step: Point) -> impl Iterator<Item = f64> + use<> {
        let crossings = match self {
            Self::Line { point, normal } => [normal.dot(&(point - start)) / normal.dot(&step), f64::INFINITY],
            Self::Circle { centre, radius } => {
                let (offset, length) = (centre - start, step.norm());
                let half_chord = (square(*radius) - square(step.perp(&offset) / length)).sqrt();
                [-half_chord, half_chord].map(|half| (step.dot(&offset) / length + half) / length)
            }
        };
        // A line that misses the edge gives an infinity or NaN.
        crossings.into_iter().filter(|t| t.abs() < REACH)
    }
}

/// What a sensor can see from one place.
pub struct FieldOfView<'a> {
    sensor: &'a SensorModel,
    place: Point,
    edges: Vec<Edge>,
    corners: Vec<Point>,
}

impl<'a> FieldOfView<'a> {
    pub fn new(sensor: &'a SensorModel, place: Point) -> Self {
        let zones = sensor.blind_zones.iter().map(|zone| Edge::Circle { centre: zone.centre, radius: zone.radius });
        let (mut edges, mut corners) = (Vec::from_iter(zones), Vec::new());
        if sensor.field_of_view {
            let Bounds { low, high } = sensor.region;
            let edge = |axis: usize, end: Point| match axis {
                _ if !sensor.measures.has_bearing() => Some(Edge::Line { point: end, normal: Point::ith(axis, 1.0) }),
                0 => (end.x > 0.0).then_some(Edge::Circle { centre: place, radius: end.x }),
                _ => (high.y - low.y < TAU).then(|| Edge::Line { point: place, normal: heading(end.y + TAU / 4.0) }),
            };
            edges.extend(sensor.measures.axes().iter().flat_map(|&axis| [edge(axis, low), edge(axis, high)]).flatten());
            corners.extend(
                [low, high, Point::new(low.x, high.y), Point::new(high.x, low.y)].map(|z| sensor.locate(z, place, 0.0)),
            );
        }
        Self { sensor, place, edges, corners }
    }

    /// Whether it sees the whole plane.
    pub fn is_open(&self) -> bool {
        self.edges.is_empty()
    }

    pub fn shows(&self, target: Point) -> bool {
        self.sensor.visibility(target, self.place) == Visibility::InView
    }

    pub fn integrate<const N: usize>(&self, gaussian: &Gaussian<N>) -> ViewIntegral {
        self.integrate_at(position(&gaussian.mean), &gaussian.position_covariance())
    }

    /// The same for the mean and covariance of a position.
    pub fn integrate_at(&self, mean: Point, spread: &Matrix2<f64>) -> ViewIntegral {
        let edges: Vec<Edge> = self.edges.iter().copied().filter(|edge| edge.is_near(mean, spread)).collect();
        let mut parts = [WhitenedMoments::default(); 3];
        if edges.is_empty() {
            parts[self.sensor.visibility(mean, self.place) as usize].mass = 1.0;
            return ViewIntegral { parts, whitening: None };
        }
        let [long, short] = principal_axes(spread);
        let is_flat = self.sensor.measures == SensorKind::Line || short.norm() <= 1e-7 * long.norm();
        let lines = if is_flat { vec![(0.0, 1.0)] } else { self.quadrature(&edges, mean, [long, short]) };
        let mut ends = Vec::new();
        for (v, weight) in lines {
            let start = mean + short * v;
            ends.clear();
            ends.extend(edges.iter().flat_map(|edge| edge.crossings(start, long)).chain([REACH]));
            ends.sort_by(f64::total_cmp);
            let (mut from, mut below) = (-REACH, [0.0; 3]);
            for &to in &ends {
                let up_to = if to < REACH { normal_moments_below(to) } else { [1.0, 0.0, 1.0] };
                let [mass, u, uu] = [0, 1, 2].map(|order| weight * (up_to[order] - below[order]));
                let part = &mut parts[self.sensor.visibility(start + long * (from + to) / 2.0, self.place) as usize];
                part.mass += mass.max(0.0);
                part.first += Point::new(u, v * mass);
                part.second += Matrix2::new(uu, u * v, u * v, v * v * mass);
                (from, below) = (to, up_to);
            }
        }
        let across = if is_flat { Point::zeros() } else { short / short.norm_squared() };
        ViewIntegral { parts, whitening: Some(Matrix2::from_columns(&[long / long.norm_squared(), across])) }
    }

    /// Nodes along the short axis, in standard deviations, with weights that include the normal density.
    /// The pieces end wherever the integrand may jump or bend, so that a small region in a wide Gaussian is found.
    fn quadrature(&self, edges: &[Edge], mean: Point, [long, short]: [Point; 2]) -> Vec<(f64, f64)> {
        let along = |point: &Point| short.dot(&(point - mean)) / short.norm_squared();
        let mut ends = vec![-REACH, -2.5, 0.0, 2.5, REACH];
        ends.extend(self.corners.iter().map(along));
        for edge in edges {
            // An edge that is nearly parallel to the lines makes a steep step between these.
            ends.extend([-3.0, 0.0, 3.0].into_iter().flat_map(|u| edge.crossings(mean + long * u, short)));
            if let Edge::Circle { centre, radius } = edge {
                ends.extend([-radius, *radius].map(|side| along(centre) + side / short.norm()));
            }
        }
        ends.retain(|v| v.abs() <= REACH);
        ends.sort_by(f64::total_cmp);
        ends.dedup_by(|a, b| *a - *b < 1e-12);
        let mut nodes = Vec::with_capacity(6 * ends.len());
        for (&from, &to) in ends.iter().zip(&ends[1..]) {
            let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
            for (node, weight) in NODES {
                nodes.extend([middle - half * node, middle + half * node].map(|v| (v, half * weight * density(v))));
            }
        }
        nodes
    }

    /// The unseen parts of a Gaussian.
    pub fn unseen<const N: usize>(&self, gaussian: &Gaussian<N>) -> Unseen {
        if self.is_open() { Unseen::default() } else { self.integrate(gaussian).unseen(Factors::ONE) }
    }
}

/// A function of the state that depends on its visibility alone, such as p_D(x) or 1 − p_D(x).
#[derive(Clone, Copy)]
pub struct Factors {
    pub in_view: f64,
    pub blind: f64,
    pub outside: f64,
}

impl Factors {
    pub const ONE: Self = Self { in_view: 1.0, blind: 1.0, outside: 1.0 };
    /// What a detection says: the target is in view.
    pub const DETECTED: Self = Self { in_view: 1.0, blind: 0.0, outside: 0.0 };

    /// In the order of [`Visibility`].
    fn list(self) -> [f64; 3] {
        [self.in_view, self.blind, self.outside]
    }
}

/// ∫ 1, ∫ u and ∫ u uᵀ over one part, where u is the position in standard deviations along the principal axes.
#[derive(Clone, Copy, Default)]
struct WhitenedMoments {
    mass: f64,
    first: Point,
    second: Matrix2<f64>,
}

/// One Gaussian, integrated over what is in view, in a blind zone and outside.
#[derive(Clone, Copy)]
pub struct ViewIntegral {
    /// In the order of [`Visibility`].
    parts: [WhitenedMoments; 3],
    /// u is the transpose of this times the offset from the mean. `None` if no edge is near.
    whitening: Option<Matrix2<f64>>,
}

impl ViewIntegral {
    /// Whether an edge is near enough to matter.
    pub fn is_cut(&self) -> bool {
        self.whitening.is_some()
    }

    pub fn in_view(&self) -> f64 {
        self.share(Visibility::InView, Factors::ONE)
    }

    /// The part of the Gaussian times `factors` that has this visibility.
    pub fn share(&self, visibility: Visibility, factors: Factors) -> f64 {
        let total = self.weighed(factors).mass;
        if total > 0.0 {
            factors.list()[visibility as usize] * self.parts[visibility as usize].mass / total
        } else {
            0.0
        }
    }

    pub fn unseen(&self, factors: Factors) -> Unseen {
        Unseen { outside: self.share(Visibility::Outside, factors), blind: self.share(Visibility::Blind, factors) }
    }

    fn weighed(&self, factors: Factors) -> WhitenedMoments {
        self.parts.iter().zip(factors.list()).fold(WhitenedMoments::default(), |sum, (part, factor)| WhitenedMoments {
            mass: sum.mass + factor * part.mass,
            first: sum.first + factor * part.first,
            second: sum.second + factor * part.second,
        })
    }

    /// The Gaussian with the mean and covariance of the integrated one times `factors`. The velocity follows the
    /// position through its correlation with it.
    pub fn moment_match<const N: usize>(&self, gaussian: &Gaussian<N>, factors: Factors) -> Gaussian<N> {
        /// The moments of a smaller part are mostly rounding.
        const LEAST_MASS: f64 = 1e-10;
        /// Relative to the Gaussian's own. It keeps the covariance of a sliver positive.
        const LEAST_VARIANCE: f64 = 1e-6;
        let WhitenedMoments { mass, first, second } = self.weighed(factors);
        let Some(whitening) = self.whitening.filter(|_| mass > LEAST_MASS) else { return *gaussian };
        let mean = first / mass;
        let change = second / mass - mean * mean.transpose() - Matrix2::identity() * (1.0 - LEAST_VARIANCE);
        let slope = gaussian.covariance_with_position() * whitening;
        let covariance = gaussian.covariance + slope * change * slope.transpose();
        Gaussian { mean: gaussian.mean + slope * mean, covariance: (covariance + covariance.transpose()) * 0.5 }
    }
}

/// The long and the short axis of a covariance, each one standard deviation long.
fn principal_axes(spread: &Matrix2<f64>) -> [Point; 2] {
    let (middle, half) = (spread.trace() / 2.0, (spread.m11 - spread.m22) / 2.0);
    let radius = Point::new(half, spread.m12).norm();
    let long = if half >= 0.0 { Point::new(radius + half, spread.m12) } else { Point::new(spread.m12, radius - half) };
    let long = long.try_normalize(0.0).unwrap_or(Point::x());
    [long * (middle + radius).sqrt(), Point::new(-long.y, long.x) * (middle - radius).max(0.0).sqrt()]
}

fn density(u: f64) -> f64 {
    exp(-0.5 * u * u) / TAU.sqrt()
}

/// ∫ 1, ∫ u and ∫ u² under the standard normal density, from −∞ to `end`.
fn normal_moments_below(end: f64) -> [f64; 3] {
    let (mass, density) = (libm::erfc(-end / SQRT_2) / 2.0, density(end));
    [mass, -density, mass - end * density]
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::model::sensor::Disc;
    use crate::numeric::algebra::{Covariance, State};
    use crate::numeric::random::{Random, normals};

    fn square_sensor() -> SensorModel {
        let region = Bounds::around(Point::zeros(), Point::repeat(1000.0));
        let blind_zones = vec![Disc { centre: Point::zeros(), radius: 15.0 }];
        SensorModel { region, blind_zones, field_of_view: true, ..SensorModel::default() }
    }

    #[test]
    fn the_parts_of_a_round_gaussian_are_the_normal_integrals() {
        let sensor = square_sensor();
        let view = FieldOfView::new(&sensor, Point::zeros());
        let share = |mean, std: f64, visibility| {
            view.integrate_at(mean, &(Matrix2::identity() * std * std)).share(visibility, Factors::ONE)
        };
        for beyond in (-40..=40).map(f64::from) {
            let expected = libm::erfc(-beyond / 200f64.sqrt()) / 2.0;
            for mean in [Point::new(1000.0 + beyond, 0.0), Point::new(0.0, -1000.0 - beyond)] {
                assert!((share(mean, 10.0, Visibility::Outside) - expected).abs() < 1e-4, "{mean}");
            }
        }
        assert!((share(Point::zeros(), 10.0, Visibility::Blind) - (1.0 - (-1.125f64).exp())).abs() < 1e-3);
        let inside = 1.0 - share(Point::zeros(), 12_000.0, Visibility::Outside);
        assert!((inside / libm::erf(1.0 / (12.0 * SQRT_2)).powi(2) - 1.0).abs() < 1e-4);
    }

    #[test]
    fn an_edge_at_any_angle_to_the_axes_cuts_off_the_normal_integral() {
        let sensor = square_sensor();
        for degrees in [0.3, 1.0, 2.0, 3.0, 10.0, 45.0, 89.0] {
            let along = heading(f64::to_radians(degrees));
            let spread = along * along.transpose() * 44.0 + Matrix2::identity() * 100.0;
            for beyond in (-30..=30).map(f64::from) {
                let integral =
                    FieldOfView::new(&sensor, Point::zeros()).integrate_at(Point::new(1000.0 + beyond, 0.0), &spread);
                let expected = libm::erfc(beyond / (2.0 * spread.m11).sqrt()) / 2.0;
                assert!(
                    (integral.in_view() - expected).abs() < 3e-4,
                    "{degrees}°, {beyond} m: {}",
                    integral.in_view() - expected
                );
            }
        }
    }

    #[test]
    fn the_moments_are_those_of_weighted_samples() {
        let random = &mut Random::seed_from_u64(1);
        let sector = Bounds { low: Point::new(10.0, 0.3), high: Point::new(60.0, 2.0) };
        let blind_zones = vec![Disc { centre: Point::new(25.0, 10.0), radius: 12.0 }];
        let factors = Factors { in_view: 0.2, blind: 1.0, outside: 0.5 };
        for measures in [SensorKind::Position, SensorKind::RangeBearing, SensorKind::Bearing] {
            let region = match measures {
                SensorKind::Position => Bounds::around(Point::new(20.0, 10.0), Point::new(30.0, 20.0)),
                SensorKind::Bearing => Bounds { low: Point::new(0.0, 0.3), high: Point::new(0.0, 2.0) },
                _ => sector,
            };
            let sensor = SensorModel { measures, region, blind_zones: blind_zones.clone(), ..square_sensor() };
            for _ in 0..10 {
                let root = Covariance::<4>::from_columns(&[(); 4].map(|()| normals::<4>(random) * 8.0));
                let mean = State::<4>::new(25.0, 0.0, 10.0, 0.0) + normals::<4>(random) * 12.0;
                let gaussian = Gaussian { mean, covariance: root * root.transpose() };
                let samples = Vec::from_iter((0..50_000).map(|_| {
                    let mean = mean + root * normals(random);
                    let factor = factors.list()[sensor.visibility(position(&mean), Point::zeros()) as usize];
                    (factor, Gaussian { mean, covariance: Covariance::zeros() })
                }));
                let expected = Gaussian::matching(samples.iter().map(|(weight, point)| (*weight, point)));
                let integral = FieldOfView::new(&sensor, Point::zeros()).integrate(&gaussian);
                let (found, variance) = (integral.moment_match(&gaussian, factors), gaussian.covariance.trace());
                let mass = samples.iter().map(|(weight, _)| weight).sum::<f64>() / samples.len() as f64;
                assert!((integral.weighed(factors).mass - mass).abs() < 0.007, "{measures:?}");
                assert!((found.mean - expected.mean).norm() < 0.02 * variance.sqrt(), "{measures:?}");
                assert!((found.covariance - expected.covariance).norm() < 0.025 * variance, "{measures:?}");
            }
        }
    }
}
