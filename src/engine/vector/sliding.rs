//! Convolutions and correlations.

use fearless_simd::prelude::*;

use super::lanes::{LANES, Lanes, splat, vectorised};

/// Which term the k-th factor meets in the j-th sum.
#[derive(Clone, Copy)]
pub enum Slide {
    /// j − k.
    Convolution,
    /// j + k − offset.
    Correlation { offset: usize },
}

impl Slide {
    /// The term's index, less j.
    #[inline(always)]
    pub fn shift(self, k: usize) -> isize {
        match self {
            Self::Convolution => -(k as isize),
            Self::Correlation { offset } => k as isize - offset as isize,
        }
    }
}

const VECTORS: usize = 4;
/// The sums that stay in registers while all the factors pass.
const WIDTH: usize = VECTORS * LANES;

/// sum(j) = Σ_k scale · factor(k) · term, added in the order of k. Terms beyond the ends are zero.
pub fn fill(sums: &mut [f64], scale: f64, factors: &[f64], terms: &[f64], slide: Slide) {
    let padded = [&[0.0; WIDTH], terms, &[0.0; WIDTH]].concat();
    vectorised!(simd => for (part, sums) in sums.chunks_mut(WIDTH).enumerate() {
        let mut totals = [splat(simd, 0.0); VECTORS];
        for (k, factor) in factors.iter().enumerate() {
            let start = ((part + 1) * WIDTH).wrapping_add_signed(slide.shift(k));
            if let Some(window) = padded.get(start..).and_then(<[f64]>::first_chunk::<WIDTH>) {
                for (total, terms) in totals.iter_mut().zip(window.as_chunks::<LANES>().0) {
                    *total += Lanes::from_slice(simd, terms) * (scale * factor);
                }
            }
        }
        let mut all = [[0.0; LANES]; VECTORS];
        for (total, lanes) in totals.iter().zip(&mut all) {
            total.store_slice(lanes);
        }
        sums.copy_from_slice(&all.as_flattened()[..sums.len()]);
    });
}
