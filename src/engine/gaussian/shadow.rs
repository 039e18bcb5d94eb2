//! A component's ellipsoid as the plane of positions sees it, and a hair wider. It rules out most merges cheaply.

use fearless_simd::prelude::*;

use crate::engine::algebra::{Bounds, Gaussian, Point, X, Y, position};
use crate::engine::vector::lanes::{At, LANES, vectorised};

#[derive(Clone, Copy)]
pub struct Shadow {
    pub centre: Point,
    pub reach: Point,
    /// Of x, of x with y, and of y.
    variances: [f64; 3],
    /// U times the determinant.
    limit: f64,
}

impl Shadow {
    #[inline]
    pub fn new<const N: usize>(gaussian: &Gaussian<N>, within: f64) -> Self {
        let variances = [(X, X), (X, Y), (Y, Y)].map(|at| gaussian.covariance.get(at).copied().unwrap_or(0.0));
        let [xx, xy, yy] = variances;
        let reach = Point::new(xx, yy).map(|variance| (within * variance).sqrt() * (1.0 + 1e-9));
        Self { centre: position(&gaussian.mean), reach, variances, limit: within * (xx * yy * (1.0 + 1e-9) - xy * xy) }
    }

    #[inline]
    pub fn covers(&self, point: Point) -> bool {
        let ([xx, xy, yy], [x, y]) = (self.variances, (point - self.centre).into());
        (x.abs() <= self.reach.x)
            & (y.abs() <= self.reach.y)
            & (yy * x * x - 2.0 * xy * x * y + xx * y * y <= self.limit)
    }

    /// Lists the spots that it [`covers`](Self::covers), in rising order.
    pub fn list_covered(&self, spots: &Spots, covered: &mut Vec<u32>) {
        let ([xx, xy, yy], [centre_x, centre_y], [reach_x, reach_y]) =
            (self.variances, self.centre.into(), self.reach.into());
        vectorised!(simd => for start in (0..spots.len).step_by(LANES) {
            let at = At::Whole(start);
            let (x, y) = (at.load(simd, &spots.xs) - centre_x, at.load(simd, &spots.ys) - centre_y);
            let is_inside = (x * yy * x - x * (2.0 * xy) * y + y * xx * y).simd_le(self.limit);
            let mut lanes = (x.abs().simd_le(reach_x) & y.abs().simd_le(reach_y) & is_inside).to_bitmask();
            while lanes != 0 {
                covered.push(start as u32 + lanes.trailing_zeros());
                lanes &= lanes - 1;
            }
        });
    }

    /// Roughly, how much of a box it spans.
    #[inline]
    pub fn share_of(&self, all: Bounds) -> f64 {
        self.reach
            .zip_map(&all.size(), |reach, size| if 2.0 * reach < size { 2.0 * reach / size } else { 1.0 })
            .product()
    }
}

/// Points by coordinate. NaN, which no shadow covers, fills the last vector.
#[derive(Default)]
pub struct Spots {
    xs: Vec<f64>,
    ys: Vec<f64>,
    len: usize,
}

impl Spots {
    pub fn clear(&mut self) {
        self.len = 0;
        self.xs.clear();
        self.ys.clear();
    }

    #[inline]
    pub fn push(&mut self, point: Point) {
        if self.len == self.xs.len() {
            self.xs.extend([f64::NAN; LANES]);
            self.ys.extend([f64::NAN; LANES]);
        }
        (self.xs[self.len], self.ys[self.len]) = (point.x, point.y);
        self.len += 1;
    }

    #[inline]
    pub fn get(&self, index: usize) -> Point {
        Point::new(self.xs[index], self.ys[index])
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::engine::algebra::Covariance;
    use crate::engine::random::{Random, normals};

    #[test]
    fn the_vector_search_finds_the_spots_within_the_ellipse() {
        let (random, mut spots) = (&mut Random::seed_from_u64(2), Spots::default());
        for count in 1..60 {
            spots.push(normals::<2>(random) * 3.0);
            let root = Covariance::<4>::from_columns(&[(); 4].map(|()| normals::<4>(random)));
            let gaussian = Gaussian { mean: normals::<4>(random), covariance: root * root.transpose() };
            let precision = Covariance::<2>::from_fn(|row, column| gaussian.covariance[(2 * row, 2 * column)])
                .try_inverse()
                .unwrap();
            let (shadow, mut covered) = (Shadow::new(&gaussian, 4.0), Vec::new());
            shadow.list_covered(&spots, &mut covered);
            for index in 0..count {
                let offset = spots.get(index) - position(&gaussian.mean);
                let is_inside = offset.dot(&(precision * offset)) <= 4.0;
                assert_eq!([covered.contains(&(index as u32)), shadow.covers(spots.get(index))], [is_inside; 2]);
            }
        }
    }
}
