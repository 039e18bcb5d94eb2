//! One number of the update phase, worked through.

use std::f64::consts::TAU;

use nalgebra::{Matrix2, Vector2};

use super::sheet::{AXES, GaussianEntry, WorkSheet, operand, six_digits, sum_of_products, vector};
use crate::engine::mistakes::{DetectionTerm, MistakenFilter};
use crate::engine::numeric::elementary::exp;
use crate::engine::reference::gm_phd::{LinearModel, WeightedGaussian};

/// A smaller share of a sum does not show in its six digits.
const VISIBLE_SHARE: f64 = 1e-6;
/// More terms than this would hide the formula, so the rest are given as one sum.
const MOST_TERMS: usize = 4;

pub struct WorkedUpdate<'a> {
    pub filter: &'a MistakenFilter<'a>,
    pub predicted: &'a [WeightedGaussian],
    pub detections: &'a [Vector2<f64>],
    /// The weight that the file has for this Gaussian.
    pub own_weight: Option<f64>,
}

/// What the Kalman update of one Gaussian with one detection starts from.
struct WorkedInnovation {
    residual: Vector2<f64>,
    s: Matrix2<f64>,
    s_inverse: Matrix2<f64>,
}

impl WorkedUpdate<'_> {
    /// `index` is the place of the Gaussian in the result of the update.
    pub fn write(&self, sheet: &mut WorkSheet, index: usize, entries: &[GaussianEntry]) {
        let Some(mut place) = index.checked_sub(self.predicted.len()) else {
            return self.missed(sheet, index, entries);
        };
        for (detection, z) in self.detections.iter().enumerate() {
            let terms = self.filter.detection_terms(self.predicted, z);
            if place < terms.len() {
                return self.detected(sheet, detection, &terms, place, entries);
            }
            place -= terms.len();
        }
    }

    fn missed(&self, sheet: &mut WorkSheet, index: usize, entries: &[GaussianEntry]) {
        let prior = &self.predicted[index];
        let p_d = self.filter.model.p_d;
        sheet.say(format!("It is the missed-detection copy of your Gaussian {} before the update:", index + 1));
        sheet.gaussian(prior);
        sheet.say("The copy has the weight (1 - p_D) w, and keeps m and P:");
        for &entry in entries {
            if entry == GaussianEntry::Weight {
                let numbers = format!("(1 - {}) × {}", six_digits(p_d), six_digits(prior.w));
                sheet.result(entry, &numbers, (1.0 - p_d) * prior.w);
            } else {
                sheet.unchanged(entry, prior);
            }
        }
    }

    fn detected(
        &self,
        sheet: &mut WorkSheet,
        detection: usize,
        terms: &[DetectionTerm],
        place: usize,
        entries: &[GaussianEntry],
    ) {
        let z = &self.detections[detection];
        let Some(index) = terms[place].prior else {
            return self.newborn(sheet, detection, terms, place, entries);
        };
        let prior = &self.predicted[index];
        sheet.say(format!(
            "It comes from your Gaussian {} before the update, and detection {} of this scan:",
            index + 1,
            detection + 1
        ));
        sheet.gaussian(prior);
        sheet.matrix("P", &prior.p);
        sheet.formula(format!("z = {}", vector(z)));
        let innovation = innovation(sheet, self.filter.model, prior, z);
        for &entry in entries {
            if entry == GaussianEntry::Weight {
                let numerator = numerator(sheet, self.filter.model, prior, &innovation);
                self.normalise(sheet, numerator, terms, place);
            } else {
                kalman_update(sheet, self.filter.model, prior, &innovation, entry);
            }
        }
    }

    fn newborn(
        &self,
        sheet: &mut WorkSheet,
        detection: usize,
        terms: &[DetectionTerm],
        place: usize,
        entries: &[GaussianEntry],
    ) {
        let LinearModel { w_b, volume, .. } = *self.filter.model;
        sheet.say(format!(
            "It is born at detection {} of this scan. Its position is z, with the covariance R. Its velocity is 0, \
             with the variance of the birth model:",
            detection + 1
        ));
        sheet.formula(format!("z = {}", vector(&self.detections[detection])));
        for &entry in entries {
            if entry == GaussianEntry::Weight {
                let numbers = format!("{} / {}", six_digits(w_b), six_digits(volume));
                sheet.formula(format!("t = w_b / V = {numbers} = {}", six_digits(w_b / volume)));
                self.normalise(sheet, w_b / volume, terms, place);
            } else {
                sheet.unchanged(entry, &terms[place].gaussian);
            }
        }
    }

    fn normalise(&self, sheet: &mut WorkSheet, numerator: f64, terms: &[DetectionTerm], place: usize) {
        let LinearModel { kappa, volume, .. } = *self.filter.model;
        let support: f64 = terms.iter().map(|term| term.gaussian.w).sum();
        let normaliser = kappa + support;
        let is_visible =
            |&(other, term): &(usize, &DetectionTerm)| other == place || term.gaussian.w > VISIBLE_SHARE * normaliser;
        let mut addends: Vec<f64> = terms.iter().enumerate().filter(is_visible).map(|(_, it)| it.gaussian.w).collect();
        addends.sort_by(|a, b| b.total_cmp(a));
        if addends.len() > MOST_TERMS {
            let rest = addends.drain(MOST_TERMS..).sum();
            addends.push(rest);
        }
        let addends = Vec::from_iter(addends.into_iter().map(six_digits)).join(" + ");
        sheet.say("The weight is t / L. The sum in L has the t of every Gaussian, for this one detection:");
        let rate = six_digits(kappa * volume);
        sheet.formula(format!("κ = λ / V = {rate} / {} = {}", six_digits(volume), six_digits(kappa)));
        sheet.formula(format!("L = κ + Σ t = {} + {addends} = {}", six_digits(kappa), six_digits(normaliser)));
        let numbers = format!("{} / {}", six_digits(numerator), six_digits(normaliser));
        sheet.result(GaussianEntry::Weight, &numbers, numerator / normaliser);

        let Some(weight) = self.own_weight.filter(|&weight| weight > 0.0) else { return };
        sheet.say(format!("If your t is right, then your L is {}.", six_digits(numerator / weight)));
        // A wrong constant is hard to recognise in the weight, because it is also in L. So solve w = c t / (κ + c Σ t).
        let factor = weight * kappa / (numerator - weight * support);
        if factor.is_finite() && factor > 0.0 {
            sheet.say(format!(
                "If your mistake is a constant factor, then each of your t is {} times the right one, or your κ is {} \
                 times the right one.",
                six_digits(factor),
                six_digits(1.0 / factor)
            ));
        }
    }
}

fn innovation(
    sheet: &mut WorkSheet,
    model: &LinearModel,
    prior: &WeightedGaussian,
    z: &Vector2<f64>,
) -> WorkedInnovation {
    let LinearModel { h, r, .. } = model;
    let expected = h * prior.m;
    let residual = z - expected;
    let s = h * prior.p * h.transpose() + r;
    sheet.say("The residual r and its covariance S are:");
    sheet.formula(format!("r = z - H m = {} - {} = {}", vector(z), vector(&expected), vector(&residual)));
    sheet.matrix("R", r);
    sheet.matrix("S = H P H' + R", &s);
    WorkedInnovation { residual, s, s_inverse: s.try_inverse().unwrap_or_default() }
}

/// Writes and returns p_D w q(z).
fn numerator(
    sheet: &mut WorkSheet,
    model: &LinearModel,
    prior: &WeightedGaussian,
    innovation: &WorkedInnovation,
) -> f64 {
    let WorkedInnovation { residual, s, s_inverse } = innovation;
    let distance_squared = residual.dot(&(s_inverse * residual));
    let likelihood = exp(-0.5 * distance_squared) / (TAU * s.determinant().sqrt());
    sheet.say("They give the likelihood q, and the weight t before the normalisation:");
    sheet.formula(format!("d² = r' inv(S) r = {}", six_digits(distance_squared)));
    sheet.formula(format!(
        "q = exp(-d² / 2) / (2π √det S) = exp(-{} / 2) / (2π √{}) = {}",
        operand(distance_squared),
        operand(s.determinant()),
        six_digits(likelihood)
    ));
    let (numbers, numerator) = sum_of_products(&[vec![model.p_d, prior.w, likelihood]]);
    sheet.formula(format!("t = p_D w q = {numbers} = {}", six_digits(numerator)));
    numerator
}

/// Works through one entry of the updated mean or covariance.
fn kalman_update(
    sheet: &mut WorkSheet,
    model: &LinearModel,
    prior: &WeightedGaussian,
    innovation: &WorkedInnovation,
    entry: GaussianEntry,
) {
    let gain = prior.p * model.h.transpose() * innovation.s_inverse;
    let (row, factors, sign) = match entry {
        GaussianEntry::Weight => return,
        GaussianEntry::Mean(row) => {
            sheet.say(format!("The updated mean is m + K r. Row {} of K belongs to {}:", row + 1, AXES[row]));
            (row, innovation.residual, 1.0)
        }
        GaussianEntry::Covariance(row, column) => {
            sheet.say(format!(
                "The updated covariance is P - K H P. This entry uses row {} of K, and column {} of H P:",
                row + 1,
                column + 1
            ));
            (row, model.h * prior.p.column(column), -1.0)
        }
    };
    sheet.matrix("K = P H' inv(S)", &gain);
    let (products, change) = sum_of_products(&[0, 1].map(|axis| vec![gain[(row, axis)], factors[axis]]));
    let old = entry.of(prior);
    let operator = if sign > 0.0 { '+' } else { '-' };
    sheet.result(entry, &format!("{} {operator} ({products})", six_digits(old)), old + sign * change);
}
