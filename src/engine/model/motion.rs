//! How targets move, die and spawn.

use nalgebra::Matrix2;

use crate::numeric::algebra::{self, Bounds, Covariance, Gaussian, Point, State, TURN, VX, VY, X, Y};
use crate::numeric::elementary::{sin_cos, square};
use crate::output::Unseen;

/// The ways to give Q.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProcessNoise {
    Acceleration { std: f64 },
    Diffusion { intensity: f64 },
    PerAxis { position_std: f64, velocity_std: f64 },
}

/// A turn rate that is part of the state. Positive turns are to the left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turning {
    /// Of the rate's change, in rad/s².
    pub change_std: f64,
    /// Of a newborn target's rate, in rad/s.
    pub initial_std: f64,
}

/// f(x|ξ): constant velocity, or a turn at an unknown rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MotionModel {
    pub period: f64,
    pub noise: ProcessNoise,
    pub turning: Option<Turning>,
}

impl MotionModel {
    /// For a step of another length. Noise that is given for each step grows as a random walk does.
    pub fn over(&self, interval: f64) -> Self {
        let growth = (interval / self.period).sqrt();
        let noise = match self.noise {
            ProcessNoise::PerAxis { position_std, velocity_std } => {
                ProcessNoise::PerAxis { position_std: position_std * growth, velocity_std: velocity_std * growth }
            }
            of_time => of_time,
        };
        Self { period: interval, noise, turning: self.turning }
    }

    /// Q for the position and velocity of one axis.
    pub fn axis_noise(&self) -> Matrix2<f64> {
        let t = self.period;
        match self.noise {
            ProcessNoise::Acceleration { std } => {
                let gain = Point::new(t * t / 2.0, t) * std;
                gain * gain.transpose()
            }
            ProcessNoise::Diffusion { intensity } => {
                Matrix2::new(t * t * t / 3.0, t * t / 2.0, t * t / 2.0, t) * intensity
            }
            ProcessNoise::PerAxis { position_std, velocity_std } => {
                Matrix2::new(square(position_std), 0.0, 0.0, square(velocity_std))
            }
        }
    }

    /// Q.
    pub fn noise<const N: usize>(&self) -> Covariance<N> {
        let axis = self.axis_noise();
        let turn = self.turning.map_or(0.0, |turning| square(turning.change_std * self.period));
        Covariance::from_fn(|row, column| match (row, column) {
            (TURN, TURN) => turn,
            _ if row / 2 == column / 2 => axis[(row % 2, column % 2)],
            _ => 0.0,
        })
    }

    pub fn initial_turn_std(&self) -> f64 {
        self.turning.map_or(0.0, |turning| turning.initial_std)
    }

    /// The state one period later, without noise.
    pub fn advance<const N: usize>(&self, state: &State<N>) -> State<N> {
        let (position, velocity) = (algebra::position(state), algebra::velocity(state));
        if N <= TURN {
            return algebra::state(position + velocity * self.period, velocity, 0.0);
        }
        let arc = TurnArc::new(state[TURN], self.period);
        algebra::state(position + arc.travel * velocity, arc.rotation * velocity, state[TURN])
    }

    /// The Kalman prediction, linearised at the mean when the turn rate is unknown. `noise` is [`Self::noise`].
    pub fn predict<const N: usize>(&self, prior: &Gaussian<N>, noise: &Covariance<N>) -> Gaussian<N> {
        let covariance = if N > TURN {
            let jacobian = self.turn_jacobian(&prior.mean);
            jacobian * prior.covariance * jacobian.transpose()
        } else {
            // F P Fᵀ, where F only adds T times each velocity to its position.
            let mut moved = prior.covariance;
            for axis in (0..N).step_by(2) {
                (0..N).for_each(|k| moved[(axis, k)] += self.period * moved[(axis + 1, k)]);
                (0..N).for_each(|k| moved[(k, axis)] += self.period * moved[(k, axis + 1)]);
            }
            moved
        };
        Gaussian { mean: self.advance(&prior.mean), covariance: covariance + noise }
    }

    fn turn_jacobian<const N: usize>(&self, state: &State<N>) -> Covariance<N> {
        let arc = TurnArc::new(state[TURN], self.period);
        let velocity = algebra::velocity(state);
        let turned = arc.rotation * velocity;
        let mut jacobian = Covariance::<N>::zeros();
        jacobian[(X, X)] = 1.0;
        jacobian[(Y, Y)] = 1.0;
        for (axis, column) in [VX, VY].into_iter().enumerate() {
            let (travel, rotation) = (arc.travel.column(axis).into(), arc.rotation.column(axis).into());
            jacobian.set_column(column, &algebra::state::<N>(travel, rotation, 0.0));
        }
        let swing = Point::new(-turned.y, turned.x) * self.period;
        jacobian.set_column(TURN, &algebra::state::<N>(arc.travel_by_rate * velocity, swing, 1.0));
        jacobian
    }
}

/// What one period of a steady turn does to a velocity.
struct TurnArc {
    rotation: Matrix2<f64>,
    travel: Matrix2<f64>,
    /// The derivative of `travel` by the turn rate.
    travel_by_rate: Matrix2<f64>,
}

impl TurnArc {
    fn new(rate: f64, period: f64) -> Self {
        let angle = rate * period;
        let (sin, cos) = sin_cos(angle);
        let skew = |along: f64, across: f64| Matrix2::new(along, -across, across, along);
        // Series near zero, where the quotients cancel.
        let (travel, slope) = if angle.abs() < 1e-4 {
            (skew(1.0 - angle * angle / 6.0, angle / 2.0), skew(-angle / 3.0, 0.5 - angle * angle / 8.0))
        } else {
            let (along, across) = (sin / angle, (1.0 - cos) / angle);
            (skew(along, across), skew((cos - along) / angle, (sin - across) / angle))
        };
        Self { rotation: skew(cos, sin), travel: travel * period, travel_by_rate: slope * period * period }
    }
}

/// p_S(x).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Survival {
    pub probability: f64,
    /// p_S in a blind zone.
    pub while_blind: f64,
    /// p_S outside the field of view. It is 0, unless no time passes.
    pub while_outside: f64,
    /// A target outside does not live to the next scan.
    pub boundary: Option<Bounds>,
}

impl Survival {
    /// For one period. No detection thins the mass in a blind zone, so p_S is at most 0.99 there, which bounds it.
    pub fn new(probability: f64, boundary: Option<Bounds>) -> Self {
        Self { probability, while_blind: probability.min(0.99), while_outside: 0.0, boundary }
    }

    /// In scans. Targets that never die count with a long one.
    pub fn mean_life(&self) -> f64 {
        (1.0 - self.probability).recip().min(1000.0)
    }

    /// p_S(x).
    pub fn at(&self, position: Point) -> f64 {
        if self.has_left(position) { 0.0 } else { self.probability }
    }

    /// The p_S that a filter applies: what has left the field of view is given up.
    pub fn followed(&self, position: Point, unseen: Unseen) -> f64 {
        let probability = self.at(position);
        unseen.in_view() * probability
            + unseen.blind * probability.min(self.while_blind)
            + unseen.outside * self.while_outside
    }

    pub fn has_left(&self, position: Point) -> bool {
        self.boundary.is_some_and(|boundary| !boundary.contains(position))
    }
}

/// b(x|ξ) of Vo 2003, eq. 5: a Gaussian about the state that the parent moves to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpawnModel {
    pub per_target: f64,
    pub position_std: f64,
    pub velocity_std: f64,
}

impl SpawnModel {
    /// What a child's covariance has beyond the process noise.
    pub fn spread<const N: usize>(&self) -> Covariance<N> {
        let deviations: State<N> =
            algebra::state(Point::repeat(self.position_std), Point::repeat(self.velocity_std), 0.0);
        Covariance::from_diagonal(&deviations.component_mul(&deviations))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    const MOTION: MotionModel =
        MotionModel { period: 2.0, noise: ProcessNoise::Acceleration { std: 1.0 }, turning: None };

    #[test]
    fn a_quarter_turn_to_the_left_ends_one_radius_east_and_north() {
        let end = MOTION.advance(&State::<5>::new(0.0, 10.0, 0.0, 0.0, FRAC_PI_2 / 2.0));
        let radius = 10.0 / (FRAC_PI_2 / 2.0);
        assert!((end - State::<5>::new(radius, 0.0, radius, 10.0, FRAC_PI_2 / 2.0)).norm() < 1e-12);
    }

    #[test]
    fn the_turn_jacobian_equals_finite_differences() {
        for rate in [0.0, 1e-5, 0.3, -1.0] {
            let state = State::<5>::new(1.0, 3.0, -2.0, 7.0, rate);
            for column in 0..5 {
                let step = State::<5>::ith(column, 1e-4);
                let slope = (MOTION.advance(&(state + step)) - MOTION.advance(&(state - step))) / 2e-4;
                assert!((MOTION.turn_jacobian(&state).column(column) - slope).norm() < 1e-6);
            }
        }
    }
}
