//! The density of particles under a Gaussian kernel (Ristic, eq. 55).
//!
//! It is asked for at every true target, so each block of particles gets a box, and only the near ones are summed.

use std::f64::consts::TAU;

use super::kernels;
use crate::engine::algebra::{self, Bounds, Point, State, VX, VY, X, Y};
use crate::engine::maths::{pow, square};
use crate::engine::scan::Truth;

const BLOCK: usize = 64;
/// Below this the kernel counts as zero. The Bhattacharyya distance is cut at half of it anyway.
const LEAST_EXPONENT: f64 = -100.0;

pub struct Smoother {
    boxes: Vec<Bounds>,
    mass: f64,
}

impl Smoother {
    /// Over as many particles as there are weights.
    pub fn new(columns: &[Vec<f64>], weights: &[f64]) -> Self {
        let around = |start: usize| {
            let block = start..weights.len().min(start + BLOCK);
            let [x, y] = [X, Y]
                .map(|axis| columns.get(axis).map_or((0.0, 0.0), |all| kernels::extremes(&all[block.clone()], false)));
            Bounds { low: Point::new(x.0, y.0), high: Point::new(x.1, y.1) }
        };
        Self { boxes: (0..weights.len()).step_by(BLOCK).map(around).collect(), mass: kernels::sum(weights) }
    }

    /// The particles must be those that it was made from. `None` if they have no mass.
    pub fn density<const N: usize>(
        &self,
        columns: &[Vec<f64>; N],
        weights: &[f64],
        at: &Truth,
        width: f64,
    ) -> Option<f64> {
        let truth: State<N> = algebra::state(at.position, at.velocity.unwrap_or_default(), 0.0);
        let axes: &[usize] = if at.velocity.is_some() { &[X, VX, Y, VY] } else { &[X, Y] };
        let axes = &axes[..axes.partition_point(|&axis| axis < N)];
        let (place, scale) = (algebra::position(&truth), -0.5 / square(width));
        let reach = Bounds::around(place, Point::repeat((LEAST_EXPONENT / scale).sqrt()));
        let (mut density, mut compared) = (0.0, Vec::with_capacity(axes.len()));
        for (index, _) in self.boxes.iter().enumerate().filter(|(_, bounds)| bounds.meets(&reach)) {
            let block = index * BLOCK..weights.len().min((index + 1) * BLOCK);
            compared.clear();
            compared.extend(axes.iter().map(|&axis| (&columns[axis][block.clone()], truth[axis])));
            density += kernels::kernel_sum(&weights[block], &compared, scale, LEAST_EXPONENT);
        }
        (self.mass > 0.0).then(|| density / self.mass / pow(TAU.sqrt() * width, axes.len() as f64))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::engine::random::{Random, normal, uniform};

    #[test]
    fn the_near_blocks_give_the_plain_sum() {
        let random = &mut Random::seed_from_u64(1);
        let centres = [-400.0, 0.0, 30.0, 900.0];
        let columns: [Vec<f64>; 4] = std::array::from_fn(|axis| {
            (0..602).map(|index| centres[index / 151] * f64::from(axis % 2 == 0) + 10.0 * normal(random)).collect()
        });
        let weights: Vec<f64> = (0..600).map(|_| uniform(random)).collect();
        let smoother = Smoother::new(&columns, &weights);
        for place in [-400.0, -330.0, 10.0, 905.0] {
            let truth = Truth { id: "a".into(), position: Point::repeat(place), velocity: Some(Point::new(1.0, 2.0)) };
            let distance = |index: usize| -> f64 {
                columns.iter().zip([place, 1.0, place, 2.0]).map(|(column, own)| (column[index] - own).powi(2)).sum()
            };
            let plain: f64 = (0..600).map(|index| weights[index] * (-distance(index) / 200.0).exp()).sum();
            let expected = plain / weights.iter().sum::<f64>() / (TAU * 100.0).powi(2);
            assert!((smoother.density(&columns, &weights, &truth, 10.0).unwrap() / expected - 1.0).abs() < 1e-12);
        }
    }
}
