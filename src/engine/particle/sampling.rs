//! Drawing particles from the motion and birth models.

use super::cloud::Cloud;
use super::fast::kernels::{self, fill_normal};
use crate::context::ScanContext;
use crate::model::birth::{BirthShape, BirthTerm, NewbornPrior};
use crate::model::{Model, MotionModel, SensorKind};
use crate::numeric::algebra::{self, Covariance, Gaussian, Point, TURN, VX, VY, X, Y, position, square_root};
use crate::numeric::random::{Random, normals, uniform};
use crate::output::{PARTICLE_LIMIT, ScanResult, Tag, Warning};

/// Noise is drawn for this many particles at a time, which keeps it in the cache.
const CHUNK: usize = 256;

/// `wanted` particles for each of some groups, or fewer with a warning if that would pass the limit.
pub fn within_limit(wanted: usize, groups: usize, result: &mut ScanResult) -> usize {
    let most = PARTICLE_LIMIT / groups.max(1);
    if wanted > most {
        result.warn(Warning::ParticlesThinned);
    }
    wanted.min(most).max(1)
}

impl<const N: usize> Cloud<N> {
    /// w ← p_S(x) w. Adds the previous mass and the deaths to the mass balance, and returns the mass that is left.
    pub fn survive(&mut self, context: &mut ScanContext<'_>) -> f64 {
        let model = context.model;
        let [previous, survivors] = if model.survival.boundary.is_some() || model.sensor.field_of_view {
            let (previous, earlier) = (self.mass(), context.earlier_sensor_position);
            for index in 0..self.len() {
                let place = position(&self.state(index));
                self.weights[index] *= model.survival.followed(place, model.sensor.unseen_at(place, earlier));
            }
            [previous, self.mass()]
        } else {
            kernels::thin(&mut self.weights, model.survival.probability)
        };
        context.result.balance.previous += previous;
        context.result.balance.deaths += (previous - survivors).max(0.0);
        survivors
    }

    /// Moves each particle on without noise.
    pub fn coast(&mut self, motion: &MotionModel) {
        if N > TURN {
            return (0..self.len()).for_each(|index| self.set_state(index, &motion.advance(&self.state(index))));
        }
        for [positions, velocities] in self.columns.as_chunks_mut::<2>().0 {
            kernels::add_multiple(positions, motion.period, velocities);
        }
    }

    /// x ~ f(·|x) for the particles from an index on.
    pub fn advance(&mut self, from: usize, motion: &MotionModel, random: &mut Random) {
        if N > TURN {
            return self.advance_with(from, motion, &square_root(&motion.noise()), random);
        }
        let (root, period) = (square_root(&motion.axis_noise()), motion.period);
        let (root, mut noises) = ([root.m11, root.m21, root.m22], [[0.0; CHUNK]; 2]);
        for [positions, velocities] in self.columns.as_chunks_mut::<2>().0 {
            for (positions, velocities) in positions[from..].chunks_mut(CHUNK).zip(velocities[from..].chunks_mut(CHUNK))
            {
                let [shared, own] = noises.each_mut().map(|noise| &mut noise[..positions.len()]);
                fill_normal(shared, 0.0, 1.0, random);
                if root[2] > 0.0 {
                    fill_normal(own, 0.0, 1.0, random);
                }
                kernels::advance(positions, velocities, period, root, [shared, own]);
            }
        }
    }

    /// The same for any noise, given by its square root.
    pub fn advance_with(&mut self, from: usize, motion: &MotionModel, root: &Covariance<N>, random: &mut Random) {
        for index in from..self.len() {
            self.set_state(index, &(motion.advance(&self.state(index)) + root * normals(random)));
        }
    }

    /// Appends `count` particles that share the term's weight.
    pub fn draw(&mut self, term: &BirthTerm, count: usize, tag: Tag, model: &Model, random: &mut Random) {
        let (from, sensor) = (self.len(), &model.sensor);
        self.weights.resize(from + count, term.weight / count as f64);
        self.tags.resize(from + count, tag);
        match &term.shape {
            BirthShape::Gaussian(_) | BirthShape::Full(_) => {
                term.in_state(sensor, &model.motion)
                    .into_iter()
                    .for_each(|gaussian| self.draw_gaussian(&gaussian, count, random));
            }
            BirthShape::Detection { z, sensor_position, prior }
            | BirthShape::EarlierDetection { z, sensor_position, prior } => {
                self.draw_newborn(count, *sensor_position, prior, model, random, |axis, values, random| {
                    fill_normal(values, z[axis], sensor.std[axis], random);
                });
                if matches!(term.shape, BirthShape::EarlierDetection { .. }) {
                    self.advance(from, &model.motion, random);
                }
            }
            BirthShape::Region { sensor_position, prior } => {
                let (low, size) = (sensor.region.low, sensor.region.size());
                self.draw_newborn(count, *sensor_position, prior, model, random, |axis, values, random| {
                    values.fill_with(|| low[axis] + size[axis] * uniform(random));
                });
            }
        }
    }

    fn draw_gaussian(&mut self, gaussian: &Gaussian<N>, count: usize, random: &mut Random) {
        let (from, root) = (self.columns[X].len(), square_root(&gaussian.covariance));
        self.columns.iter_mut().for_each(|column| fill_normal(grow(column, count), 0.0, 1.0, random));
        // From the last axis up, so that each still finds the plain normals of the axes before it.
        for axis in (0..N).rev() {
            let (before, rest) = self.columns.split_at_mut(axis);
            let values = &mut rest[0][from..];
            kernels::rescale(values, gaussian.mean[axis], root[(axis, axis)]);
            for (other, normals) in before.iter().enumerate().filter(|(other, _)| root[(axis, *other)] != 0.0) {
                kernels::add_multiple(values, root[(axis, other)], &normals[from..]);
            }
        }
    }

    /// Ristic, section VI: draw what the sensor measures, map it to a position, and draw the rest from the prior.
    /// Around a range and bearing this gives a true arc.
    fn draw_newborn(
        &mut self,
        count: usize,
        sensor_position: Point,
        prior: &NewbornPrior,
        model: &Model,
        random: &mut Random,
        measured: impl Fn(usize, &mut [f64], &mut Random),
    ) {
        let (from, measures) = (self.columns[X].len(), model.sensor.measures);
        let spreads =
            algebra::state::<N>(Point::zeros(), Point::repeat(prior.velocity_std), model.motion.initial_turn_std());
        for (axis, column) in self.columns.iter_mut().enumerate() {
            let values = grow(column, count);
            match axis {
                X if measures == SensorKind::Bearing => {
                    fill_normal(values, prior.range.mean, prior.range.std, random);
                    // A range behind the sensor would contradict the bearing.
                    values.iter_mut().for_each(|range| *range = range.abs());
                }
                VX | VY | TURN => fill_normal(values, 0.0, spreads[axis], random),
                _ => measured(axis / 2, values, random),
            }
        }
        if let Ok([ranges, bearings]) = self.columns.get_disjoint_mut([X, Y])
            && measures.has_bearing()
        {
            kernels::from_polar(&mut ranges[from..], &mut bearings[from..], sensor_position);
        }
    }
}

fn grow(column: &mut Vec<f64>, count: usize) -> &mut [f64] {
    let from = column.len();
    column.resize(from + count, 0.0);
    &mut column[from..]
}
