//! Whether two lists of Gaussians are the same, apart from their order, rounding and negligible weights.

use crate::engine::config::method::MixtureSettings;
use crate::engine::numeric::algebra::{Point, position};
use crate::engine::reference::gm_phd::WeightedGaussian;
use crate::recording::{GAUSSIAN_COLUMNS, upper_triangle};

/// A weight, or a difference of weights, that does not count.
pub const NEGLIGIBLE: f64 = 1e-4;
/// Of a weight, or of a deviation. It is enough for a file with six digits, and still shows a p_S of 0.995.
pub const RELATIVE: f64 = 2e-3;

/// It is about the heaviest Gaussian that has no partner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MixtureDifference {
    Lacks { at: Point, weight: f64 },
    Extra { at: Point, weight: f64 },
    Value { at: Point, column: &'static str, own: f64, expected: f64 },
}

impl MixtureDifference {
    pub fn at(self) -> Point {
        let (Self::Lacks { at, .. } | Self::Extra { at, .. } | Self::Value { at, .. }) = self;
        at
    }
}

/// A difference, with the places of the two Gaussians that show it best. They are partners only if a value differs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MixtureMismatch {
    pub difference: MixtureDifference,
    pub own: Option<usize>,
    pub expected: Option<usize>,
}

/// For each of [`GAUSSIAN_COLUMNS`]: the two values, and their difference as a part of the size of that value.
fn gaps<'a>(a: &'a WeightedGaussian, b: &'a WeightedGaussian) -> impl Iterator<Item = (f64, f64, f64)> + 'a {
    let variances = [0, 1, 2, 3].map(|axis| a.p[(axis, axis)].abs().max(b.p[(axis, axis)].abs()));
    let largest = variances.into_iter().fold(0.0, f64::max);
    // An axis without variance has no scale of its own, and its numbers are rounded all the same.
    let std = move |axis: usize| if variances[axis] > 1e-12 * largest { variances[axis] } else { largest }.sqrt();
    let means = (0..4).map(move |axis| (a.m[axis], b.m[axis], std(axis)));
    let covariances = upper_triangle().map(move |(i, j)| (a.p[(i, j)], b.p[(i, j)], std(i) * std(j)));
    let all = [(a.w, b.w, a.w.max(b.w))].into_iter().chain(means).chain(covariances);
    all.map(|(a, b, size)| (a, b, if a == b { 0.0 } else { (a - b).abs() / size }))
}

/// A light Gaussian may differ more, since a negligible weight that joins it moves it further.
fn allowance(a: &WeightedGaussian, b: &WeightedGaussian) -> f64 {
    RELATIVE + NEGLIGIBLE / a.w.max(b.w)
}

/// Whether their means are within one deviation on each axis.
fn is_near(a: &WeightedGaussian, b: &WeightedGaussian) -> bool {
    gaps(a, b).skip(1).take(4).all(|(.., gap)| gap <= 1.0)
}

/// Whether the weights, the means and the covariances agree within a relative tolerance.
pub fn agreeing_parts(a: &WeightedGaussian, b: &WeightedGaussian, tolerance: f64) -> [bool; 3] {
    let mut agreeing = [true; 3];
    for (column, (.., gap)) in gaps(a, b).enumerate() {
        let part = match column {
            0 => 0,
            1..=4 => 1,
            _ => 2,
        };
        agreeing[part] &= gap <= tolerance;
    }
    agreeing
}

fn total_gap(a: &WeightedGaussian, b: &WeightedGaussian) -> f64 {
    gaps(a, b).map(|(.., gap)| gap).sum()
}

/// The Gaussian that was probably meant to be `one`. A wrong mean can be far away, and then the same weight shows it.
fn counterpart(one: &WeightedGaussian, others: &[WeightedGaussian], is_paired: &[bool]) -> Option<usize> {
    let has_same_weight = |other: &WeightedGaussian| (one.w - other.w).abs() <= RELATIVE * one.w;
    let wrong_parts =
        |other: &WeightedGaussian| agreeing_parts(one, other, RELATIVE).iter().filter(|agrees| !**agrees).count();
    let candidates = (0..others.len())
        .filter(|&index| !is_paired[index] && (has_same_weight(&others[index]) || is_near(one, &others[index])));
    candidates.min_by(|&a, &b| {
        let by_gap = total_gap(one, &others[a]).total_cmp(&total_gap(one, &others[b]));
        wrong_parts(&others[a]).cmp(&wrong_parts(&others[b])).then(by_gap)
    })
}

pub fn compare(
    own: &[WeightedGaussian],
    expected: &[WeightedGaussian],
    settings: &MixtureSettings,
) -> Option<MixtureMismatch> {
    let (sides, least) = ([own, expected], NEGLIGIBLE.max(settings.prune_below));
    // Which of several equal weights the cap keeps is a matter of order.
    let lightest = |side: &[WeightedGaussian]| side.iter().map(|one| one.w).fold(f64::INFINITY, f64::min);
    let is_last_kept = |one: &WeightedGaussian| {
        sides.iter().all(|side| side.len() == settings.max_components && (one.w / lightest(side) - 1.0).abs() <= 1e-5)
    };
    let mut heavy: Vec<(usize, usize)> =
        (0..2).flat_map(|side| (0..sides[side].len()).map(move |index| (side, index))).collect();
    heavy.retain(|&(side, index)| sides[side][index].w > least || sides[side][index].w.is_nan());
    heavy.sort_by(|a, b| sides[b.0][b.1].w.total_cmp(&sides[a.0][a.1].w));

    let (mut is_paired, mut alone) = (sides.map(|side| vec![false; side.len()]), None);
    for (side, index) in heavy {
        if is_paired[side][index] {
            continue;
        }
        let (one, others) = (&sides[side][index], sides[1 - side]);
        let is_alike = |other: &WeightedGaussian| {
            (one.w - other.w).abs() <= NEGLIGIBLE + RELATIVE * one.w.max(other.w)
                && gaps(one, other).all(|(.., gap)| gap <= allowance(one, other))
        };
        let alike = (0..others.len()).filter(|&other| !is_paired[1 - side][other] && is_alike(&others[other]));
        match alike.min_by(|&a, &b| total_gap(one, &others[a]).total_cmp(&total_gap(one, &others[b]))) {
            Some(partner) => (is_paired[side][index], is_paired[1 - side][partner]) = (true, true),
            None if is_last_kept(one) && !others.iter().any(|other| is_last_kept(other) && is_near(one, other)) => {}
            None => _ = alone.get_or_insert((side, index)),
        }
    }

    let (side, index) = alone?;
    let one = &sides[side][index];
    let others = sides[1 - side];
    let is_taken = &is_paired[1 - side];
    let value = counterpart(one, others, is_taken).and_then(|other| {
        let [own_index, expected_index] = if side == 0 { [index, other] } else { [other, index] };
        let difference = first_wrong_value(&own[own_index], &expected[expected_index])?;
        Some(MixtureMismatch { difference, own: Some(own_index), expected: Some(expected_index) })
    });
    if value.is_some() {
        return value;
    }

    let at = position(&one.m);
    let distance = |other: usize| (position(&others[other].m) - at).norm();
    // One without a partner comes first, since it may be what the student meant.
    let nearest = (0..others.len())
        .filter(|&other| others[other].w > least)
        .min_by(|&a, &b| is_taken[a].cmp(&is_taken[b]).then(distance(a).total_cmp(&distance(b))));
    Some(if side == 0 {
        let difference = MixtureDifference::Extra { at, weight: one.w };
        MixtureMismatch { difference, own: Some(index), expected: nearest }
    } else {
        let difference = MixtureDifference::Lacks { at, weight: one.w };
        MixtureMismatch { difference, own: nearest.filter(|&other| !is_taken[other]), expected: Some(index) }
    })
}

fn first_wrong_value(own: &WeightedGaussian, expected: &WeightedGaussian) -> Option<MixtureDifference> {
    let mut columns = gaps(own, expected).zip(GAUSSIAN_COLUMNS);
    let ((own_value, expected_value, _), column) = columns.find(|((.., gap), _)| *gap > allowance(own, expected))?;
    Some(MixtureDifference::Value { at: position(&own.m), column, own: own_value, expected: expected_value })
}
