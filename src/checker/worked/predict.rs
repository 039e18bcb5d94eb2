//! One number of the predict phase or the birth phase, worked through.

use super::sheet::{AXES, GaussianEntry, WorkSheet, sum_of_products};
use crate::engine::reference::gm_phd::{LinearModel, WeightedGaussian};

/// `index` is the place of the Gaussian in the result, and also in `before`.
pub fn survivor(
    sheet: &mut WorkSheet,
    model: &LinearModel,
    before: &[WeightedGaussian],
    index: usize,
    entries: &[GaussianEntry],
) {
    let LinearModel { f, q, p_s, .. } = model;
    let prior = &before[index];
    sheet.say(format!("It is predicted from your Gaussian {} after the last reduction:", index + 1));
    sheet.gaussian(prior);
    let used_axes = |row: usize| (0..AXES.len()).filter(move |&axis| f[(row, axis)] != 0.0);
    for &entry in entries {
        let terms: Vec<Vec<f64>> = match entry {
            GaussianEntry::Weight => {
                sheet.say("The predicted weight is p_S w:");
                vec![vec![*p_s, prior.w]]
            }
            GaussianEntry::Mean(row) => {
                sheet.say("The predicted mean is F m:");
                sheet.matrix("F", f);
                used_axes(row).map(|axis| vec![f[(row, axis)], prior.m[axis]]).collect()
            }
            GaussianEntry::Covariance(row, column) => {
                sheet.matrix("P", &prior.p);
                sheet.say("The predicted covariance is F P F' + Q:");
                sheet.matrix("F", f);
                sheet.matrix("Q", q);
                let pairs = used_axes(row).flat_map(|left| used_axes(column).map(move |right| (left, right)));
                let moved = pairs.map(|(left, right)| vec![f[(row, left)], prior.p[(left, right)], f[(column, right)]]);
                moved.chain([vec![q[(row, column)]]]).collect()
            }
        };
        let (numbers, value) = sum_of_products(&terms);
        sheet.result(entry, &numbers, value);
    }
}

/// `index` is the place of the Gaussian in the result, where the births follow the predicted Gaussians.
pub fn after_births(
    sheet: &mut WorkSheet,
    model: &LinearModel,
    predicted: &[WeightedGaussian],
    index: usize,
    entries: &[GaussianEntry],
) {
    let source = match index.checked_sub(predicted.len()) {
        None => {
            sheet.say(format!("It is your predicted Gaussian {}. The birth phase must not change it:", index + 1));
            &predicted[index]
        }
        Some(birth) => {
            sheet.say(format!(
                "It is the model's birth Gaussian {}. It is added as it is, without F, Q or p_S:",
                birth + 1
            ));
            &model.gamma[birth]
        }
    };
    sheet.gaussian(source);
    for &entry in entries {
        sheet.unchanged(entry, source);
    }
}
