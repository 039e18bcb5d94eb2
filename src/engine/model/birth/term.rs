//! The parts that a birth intensity is made of.

use nalgebra::Matrix2;

use crate::model::motion::MotionModel;
use crate::model::sensor::{SensorKind, SensorModel};
use crate::numeric::algebra::{self, Covariance, Gaussian, Measurement, Point, State, TURN, VX, VY, X, Y, heading};
use crate::numeric::elementary::square;

/// A Gaussian belief about a newborn, whatever the size of the state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BirthGaussian {
    pub position: Point,
    /// The covariance of the position.
    pub spread: Matrix2<f64>,
    pub velocity: Point,
    /// On each axis.
    pub velocity_std: f64,
}

impl BirthGaussian {
    /// At rest, about a range and a bearing from `origin` with these deviations, linearised there.
    pub fn polar(centre: Point, std: Point, origin: Point, velocity_std: f64) -> Self {
        let along = heading(centre.y);
        let axes = Matrix2::from_columns(&[along * std.x, Point::new(along.y, -along.x) * centre.x * std.y]);
        Self {
            position: origin + along * centre.x,
            spread: axes * axes.transpose(),
            velocity: Point::zeros(),
            velocity_std,
        }
    }

    /// The detection's noise, and the range prior for a bearing, linearised at the detection (Beard, eq. 16).
    pub fn at_detection(z: Measurement, sensor: &SensorModel, origin: Point, prior: &NewbornPrior) -> Self {
        let (std, NewbornPrior { velocity_std, range }) = (sensor.std, *prior);
        match sensor.measures {
            SensorKind::Line | SensorKind::Position => {
                let spread = Matrix2::from_diagonal(&std.component_mul(&std));
                Self { position: z, spread, velocity: Point::zeros(), velocity_std }
            }
            SensorKind::RangeBearing => Self::polar(z, std, origin, velocity_std),
            SensorKind::Bearing => {
                Self::polar(Point::new(range.mean, z.y), Point::new(range.std, std.y), origin, velocity_std)
            }
        }
    }

    /// Over a whole state. The motion model gives the spread of the turn rate.
    #[inline]
    pub fn in_state<const N: usize>(&self, motion: &MotionModel) -> Gaussian<N> {
        let deviations: State<N> =
            algebra::state(Point::zeros(), Point::repeat(self.velocity_std), motion.initial_turn_std());
        let covariance = Covariance::from_fn(|row, column| match (row, column) {
            (X | Y, X | Y) => self.spread[(row / 2, column / 2)],
            _ if row == column => square(deviations[row]),
            _ => 0.0,
        });
        Gaussian { mean: algebra::state(self.position, self.velocity, 0.0), covariance }
    }
}

/// A weighted Gaussian with the same deviation on both axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GaussianSite {
    pub weight: f64,
    pub position: Point,
    pub velocity: Point,
    pub position_std: f64,
    pub velocity_std: f64,
}

impl GaussianSite {
    pub fn gaussian(&self) -> BirthGaussian {
        let Self { position, velocity, position_std, velocity_std, .. } = *self;
        BirthGaussian { position, spread: Matrix2::identity() * square(position_std), velocity, velocity_std }
    }

    pub fn term(&self) -> BirthTerm {
        BirthTerm::new(self.weight, BirthShape::Gaussian(self.gaussian()))
    }
}

/// A Gaussian belief about a newborn's distance from the sensor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NewbornRange {
    pub mean: f64,
    pub std: f64,
}

/// What is believed about the parts of a newborn's state that the sensor does not measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NewbornPrior {
    /// On each axis, about zero.
    pub velocity_std: f64,
    /// Used with a bearings-only sensor.
    pub range: NewbornRange,
}

/// Where the births of one term lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BirthShape {
    Gaussian(BirthGaussian),
    /// A Gaussian of [x, vx, y, vy] with any covariance.
    Full(Gaussian<4>),
    /// The sensor's noise about a detection.
    Detection {
        z: Measurement,
        sensor_position: Point,
        prior: NewbornPrior,
    },
    /// The same, but seen a scan ago and moved on since.
    EarlierDetection {
        z: Measurement,
        sensor_position: Point,
        prior: NewbornPrior,
    },
    /// Uniform over the sensor's region.
    Region {
        sensor_position: Point,
        prior: NewbornPrior,
    },
}

/// One part of a scan's birth intensity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BirthTerm {
    /// The expected number of its births.
    pub weight: f64,
    pub shape: BirthShape,
    /// How many periods' births it holds. Only uneven scans make this other than 1.
    pub(crate) periods: f64,
    /// The seconds that a Gaussian has moved since its birth. Only uneven scans make this other than 0.
    pub(crate) age: f64,
}

impl BirthTerm {
    pub fn new(weight: f64, shape: BirthShape) -> Self {
        Self { weight, shape, periods: 1.0, age: 0.0 }
    }

    /// Its shape, if that is a Gaussian. Of a full covariance, it keeps the position's part and the velocity's mean variance.
    pub fn gaussian(&self) -> Option<BirthGaussian> {
        match self.shape {
            BirthShape::Gaussian(gaussian) => Some(gaussian),
            BirthShape::Full(full) => Some(BirthGaussian {
                position: algebra::position(&full.mean),
                spread: full.position_covariance(),
                velocity: algebra::velocity(&full.mean),
                velocity_std: ((full.covariance[(VX, VX)] + full.covariance[(VY, VY)]) / 2.0).sqrt(),
            }),
            BirthShape::Detection { .. } | BirthShape::EarlierDetection { .. } | BirthShape::Region { .. } => None,
        }
    }

    /// As one Gaussian over a whole state. A uniform region has no such form.
    #[inline]
    pub fn in_state<const N: usize>(&self, sensor: &SensorModel, motion: &MotionModel) -> Option<Gaussian<N>> {
        let moved = |gaussian: Gaussian<N>, over: MotionModel| over.predict(&gaussian, &over.noise());
        let aged = |gaussian| if self.age > 0.0 { moved(gaussian, motion.over(self.age)) } else { gaussian };
        match self.shape {
            BirthShape::Gaussian(gaussian) => Some(aged(gaussian.in_state(motion))),
            BirthShape::Full(full) => {
                let mut gaussian = full.resized::<N>();
                if let Some(variance) = gaussian.covariance.get_mut((TURN, TURN)) {
                    *variance = square(motion.initial_turn_std());
                }
                Some(aged(gaussian))
            }
            BirthShape::Detection { z, sensor_position, prior } => {
                Some(BirthGaussian::at_detection(z, sensor, sensor_position, &prior).in_state(motion))
            }
            BirthShape::EarlierDetection { z, sensor_position, prior } => {
                Some(moved(BirthGaussian::at_detection(z, sensor, sensor_position, &prior).in_state(motion), *motion))
            }
            BirthShape::Region { .. } => None,
        }
    }
}
