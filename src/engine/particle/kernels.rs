//! Elementary functions without branches or library calls, so that the compiler can vectorise loops over them.
//! They use no fused multiply-add and sum in a fixed order, so every instruction set gives the same bits.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, LN_2, LOG2_E, PI, SQRT_2, TAU};

use rand::RngExt;

use crate::engine::random::Random;

pub const LANES: usize = 8;
/// Adding this rounds to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// The series of arctan(t) / t in t².
const ARCTANGENT: [f64; 8] = [1.0, -1.0 / 3.0, 0.2, -1.0 / 7.0, 1.0 / 9.0, -1.0 / 11.0, 1.0 / 13.0, -1.0 / 15.0];

/// Runs the expression compiled for the widest vectors of this processor. What it calls must be `#[inline(always)]`.
macro_rules! vectorised {
    ($work:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => $work)
    };
}
pub(super) use vectorised;

#[inline(always)]
fn polynomial<const TERMS: usize>(x: f64, coefficients: [f64; TERMS]) -> f64 {
    // Even and odd terms apart, which halves the chain of dependent operations.
    let (square, mut sums) = (x * x, [coefficients[TERMS - 2], coefficients[TERMS - 1]]);
    for pair in (0..TERMS / 2 - 1).rev() {
        sums = [sums[0] * square + coefficients[2 * pair], sums[1] * square + coefficients[2 * pair + 1]];
    }
    sums[0] + sums[1] * x
}

/// signᵏ / (first + stride·k)!
const fn taylor<const TERMS: usize>(first: usize, stride: usize, sign: f64) -> [f64; TERMS] {
    let mut coefficients = [0.0; TERMS];
    let (mut k, mut n, mut term) = (0, 0, 1.0);
    while k < TERMS {
        while n < first + stride * k {
            n += 1;
            term /= n as f64;
        }
        coefficients[k] = term;
        term *= sign;
        k += 1;
    }
    coefficients
}

/// Below this [`exp`] is zero, which keeps later products clear of slow subnormal numbers.
pub const LEAST_EXPONENT: f64 = -200.0;

/// eˣ for x ≤ 0.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
    let clamped = if x > LEAST_EXPONENT { x } else { LEAST_EXPONENT };
    let shifted = clamped * LOG2_E + ROUNDER;
    let power = shifted - ROUNDER;
    let rest = clamped - power * LN_2_HIGH - power * LN_2_LOW;
    let value = polynomial(rest, const { taylor::<12>(0, 1, 1.0) })
        * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    if x > LEAST_EXPONENT { value } else { 0.0 }
}

/// ln x for a positive, normal x.
#[inline(always)]
fn ln(x: f64) -> f64 {
    // x = 2ᵏ m with m between √½ and √2, and ln m = 2 artanh((m − 1) / (m + 1)).
    let exponent = (x.to_bits() + (1f64.to_bits() - (SQRT_2 / 2.0).to_bits())) >> 52;
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(exponent << 52).wrapping_add(1023 << 52));
    let power = f64::from_bits(ROUNDER.to_bits() + exponent) - (ROUNDER + 1023.0);
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    power * LN_2 + 2.0 * t * polynomial(-t * t, ARCTANGENT)
}

/// Box and Muller's pair of standard normal variates, from two halves of 32 bits. They reach 6.7 at most.
#[inline(always)]
fn normal_pair(bits: u64) -> (f64, f64) {
    let fraction = |half: u64| f64::from_bits(1f64.to_bits() | half << 20 | 1 << 19) - 1.0;
    let (radius, (sin, cos)) = ((-2.0 * ln(fraction(bits >> 32))).sqrt(), sin_cos(TAU * fraction(bits & 0xffff_ffff)));
    (radius * cos, radius * sin)
}

/// Standard normal variates in bulk, several times faster than one by one. They are most of a particle filter's work.
pub fn fill_normal(values: &mut [f64], random: &mut Random) {
    const PAIRS: usize = 64;
    vectorised!(for chunk in values.chunks_mut(2 * PAIRS) {
        let mut bits = [0u64; PAIRS];
        let pairs = chunk.len().div_ceil(2);
        for word in &mut bits[..pairs] {
            *word = random.random();
        }
        let (firsts, seconds) = chunk.split_at_mut(pairs);
        if seconds.len() < pairs {
            firsts[pairs - 1] = normal_pair(bits[pairs - 1]).0;
        }
        for ((first, second), &word) in firsts.iter_mut().zip(seconds).zip(&bits) {
            (*first, *second) = normal_pair(word);
        }
    });
}

/// `atan2(east, north)`.
#[inline(always)]
pub fn bearing(east: f64, north: f64) -> f64 {
    let steep = east.abs() > north.abs();
    let (short, long) = if steep { (north.abs(), east.abs()) } else { (east.abs(), north.abs()) };
    // Turn by the nearest multiple of π/8, which leaves an angle small enough for the series.
    let (tangent, base) = if short > 0.198_912_367_379_658 * long { (SQRT_2 - 1.0, FRAC_PI_8) } else { (0.0, 0.0) };
    let (tangent, base) = if short > 0.668_178_637_919_299 * long { (1.0, FRAC_PI_4) } else { (tangent, base) };
    let t = (short - tangent * long) / (long + tangent * short + f64::MIN_POSITIVE);
    let octant = base + t * polynomial(t * t, ARCTANGENT);
    let quadrant = if steep { FRAC_PI_2 - octant } else { octant };
    (if north < 0.0 { PI - quadrant } else { quadrant }).copysign(east)
}

#[inline(always)]
pub fn sin_cos(angle: f64) -> (f64, f64) {
    let shifted = angle * FRAC_2_PI + ROUNDER;
    let rest = angle - (shifted - ROUNDER) * FRAC_PI_2;
    let sin = rest * polynomial(rest * rest, const { taylor::<8>(1, 2, -1.0) });
    let cos = polynomial(rest * rest, const { taylor::<8>(0, 2, -1.0) });
    let quarters = shifted.to_bits();
    let (sin, cos) = if quarters & 1 == 1 { (cos, -sin) } else { (sin, cos) };
    if quarters & 2 == 2 { (-sin, -cos) } else { (sin, cos) }
}

#[inline(always)]
pub fn wrap(angle: f64) -> f64 {
    angle - TAU * ((angle * (1.0 / TAU) + ROUNDER) - ROUNDER)
}

/// Σ term(a, b) over two slices of one length, in lanes.
#[inline(always)]
pub fn sum_of<T: Copy>(a: &[f64], b: &[T], term: impl Fn(f64, T) -> f64) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let mut total = 0.0;
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        total += term(a, b);
    }
    for sum in sums {
        total += sum;
    }
    total
}

#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    sum_of(values, values, |value, _| value)
}

/// The least and the greatest of `map` over a slice.
#[inline(always)]
pub fn extremes(values: &[f64], map: impl Fn(f64) -> f64) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| {
        (if value < low { value } else { low }, if value > high { value } else { high })
    };
    let (chunks, rest) = values.as_chunks::<LANES>();
    let (mut lows, mut highs) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    for chunk in chunks {
        for lane in 0..LANES {
            (lows[lane], highs[lane]) = widen((lows[lane], highs[lane]), map(chunk[lane]));
        }
    }
    let mut span = (f64::INFINITY, f64::NEG_INFINITY);
    for lane in 0..LANES {
        span = (widen(span, lows[lane]).0, widen(span, highs[lane]).1);
    }
    rest.iter().fold(span, |span, &value| widen(span, map(value)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_agree_with_the_standard_library() {
        for step in -20_000..20_000 {
            let x = f64::from(step) * 1e-3;
            assert!((exp(-9.0 * x.abs()) / (-9.0 * x.abs()).exp() - 1.0).abs() < 1e-13);
            let (sin, cos) = sin_cos(x);
            assert!((sin - x.sin()).abs() < 1e-14 && (cos - x.cos()).abs() < 1e-14);
            assert!((bearing(7.0 * x.sin(), 7.0 * x.cos()) - x.sin().atan2(x.cos())).abs() < 1e-13);
            assert!((wrap(x) - crate::engine::algebra::wrap(x)).abs() < 1e-14);
        }
        assert_eq!((bearing(0.0, 0.0), exp(-1e9)), (0.0, 0.0));
    }

    #[test]
    fn bulk_variates_are_box_and_mullers_and_standard_normal() {
        let mut random: Random = rand::SeedableRng::seed_from_u64(9);
        for bits in (0..10_000).map(|_| random.random()).chain([0, u64::MAX]) {
            let [u, v] = [bits >> 32, bits & 0xffff_ffff].map(|half| (half as f64 + 0.5) / 2f64.powi(32));
            let (radius, pair) = ((-2.0 * u.ln()).sqrt(), normal_pair(bits));
            assert!(
                (pair.0 - radius * (TAU * v).cos()).abs() < 1e-12 && (pair.1 - radius * (TAU * v).sin()).abs() < 1e-12
            );
        }
        let mut values = vec![0.0; 1_000_001];
        fill_normal(&mut values, &mut random);
        let moment = |power| values.iter().map(|value| value.powi(power)).sum::<f64>() / 1e6;
        // Four standard errors each.
        assert!(moment(1).abs() < 0.004 && (moment(2) - 1.0).abs() < 0.006 && (moment(4) - 3.0).abs() < 0.04);
        assert!(!values.contains(&0.0));
    }
}
