//! The first wrong number of a phase, worked through: the student's own inputs, the formula with those numbers in it, the
//! right value and theirs. Unlike the list of mistakes, this helps with any mistake.

mod predict;
mod reduce;
mod sheet;
mod update;

use nalgebra::Vector2;
pub use sheet::{WorkedLine, six_digits};

use self::reduce::WorkedMerge;
use self::sheet::{GaussianEntry, WorkSheet, vector};
use self::update::WorkedUpdate;
use super::mixtures::{MixtureDifference, MixtureMismatch, NEGLIGIBLE, RELATIVE, agreeing_parts};
use crate::base::words::{listed, plural};
use crate::engine::mistakes::MistakenFilter;
use crate::engine::output::Phase;
use crate::engine::reference::gm_phd::WeightedGaussian;

/// A part is called right only well within the tolerance, since a small error in it may be the cause of the wrong number.
const SURELY_RIGHT: f64 = RELATIVE / 10.0;

/// One phase as the right filter calculates it.
pub struct RightPhase<'a> {
    pub phase: Phase,
    pub detections: &'a [Vector2<f64>],
    pub before: Vec<WeightedGaussian>,
    pub after: Vec<WeightedGaussian>,
}

/// `path` leads from one list of the file to its next, which is `own`. It has several phases if the file leaves some out.
pub fn work_through(
    filter: &MistakenFilter<'_>,
    path: &[RightPhase<'_>],
    own: &[WeightedGaussian],
    mismatch: MixtureMismatch,
) -> Vec<WorkedLine> {
    let mut sheet = WorkSheet::default();
    let Some(last) = path.last() else { return sheet.lines };
    let own_gaussian = mismatch.own.map(|index| &own[index]);
    let wrong_entry = match mismatch.difference {
        MixtureDifference::Value { column, .. } => GaussianEntry::of_column(column),
        MixtureDifference::Lacks { .. } | MixtureDifference::Extra { .. } => None,
    };
    if wrong_entry.is_none() {
        count(&mut sheet, filter, own, &last.after);
    }
    let Some(index) = mismatch.expected else { return sheet.lines };
    let right = &last.after[index];
    sheet.say(match mismatch.difference {
        MixtureDifference::Value { .. } => "This is how the right Gaussian is calculated.",
        MixtureDifference::Lacks { .. } => "This is how the missing Gaussian is calculated.",
        MixtureDifference::Extra { .. } => {
            "The formula does not give your Gaussian. This is how a near one is calculated."
        }
    });

    // The births leave a predicted Gaussian as it is, so its numbers come from the prediction.
    let worked_place = match path {
        [.., _, last] if last.phase == Phase::Birth && index < last.before.len() => path.len() - 2,
        _ => path.len() - 1,
    };
    // A birth Gaussian has no inputs, and the prediction of an empty list cannot be wrong.
    let has_inputs = path[worked_place].phase != Phase::Birth;
    let skipped = path[..worked_place].iter().filter(|step| has_inputs && !step.after.is_empty());
    let skipped: Vec<&str> = skipped.map(|step| step.phase.name()).collect();
    if !skipped.is_empty() {
        sheet.say(format!(
            "Your file has no rows for {}. So the inputs below are calculated from your last Gaussians, and the \
             mistake may be in one of those phases.",
            listed(skipped)
        ));
    }
    // Without a partner, the weight and the position say which Gaussian is meant.
    let weight_and_position = vec![GaussianEntry::Weight, GaussianEntry::Mean(0)];
    let entries = wrong_entry.map_or(weight_and_position, |entry| vec![entry]);
    let RightPhase { phase, detections, before, .. } = &path[worked_place];
    match phase {
        Phase::Predict => predict::survivor(&mut sheet, filter.model, before, index, &entries),
        Phase::Birth => predict::after_births(&mut sheet, filter.model, before, index, &entries),
        Phase::Update => {
            let own_weight = wrong_entry.and(own_gaussian).map(|gaussian| gaussian.w);
            WorkedUpdate { filter, predicted: before, detections, own_weight }.write(&mut sheet, index, &entries);
        }
        Phase::Reduce => WorkedMerge::new(filter, before, index).write(&mut sheet, &entries),
        Phase::Estimate => {}
    }
    match (wrong_entry, own_gaussian) {
        (Some(entry), Some(own)) => contrast(&mut sheet, entry, right, own),
        _ => without_partner(&mut sheet, right, own_gaussian),
    }
    sheet.lines
}

fn count(sheet: &mut WorkSheet, filter: &MistakenFilter<'_>, own: &[WeightedGaussian], right: &[WeightedGaussian]) {
    let least = NEGLIGIBLE.max(filter.settings.prune_below);
    let heavy = |mixture: &[WeightedGaussian]| mixture.iter().filter(|one| one.w > least).count();
    sheet.say(format!(
        "From your inputs, the formula gives {} with a weight above {}. You have {}.",
        plural(heavy(right), "Gaussian"),
        six_digits(least),
        heavy(own)
    ));
}

/// A pattern in the whole mean or covariance often shows the mistake better than one entry does.
fn contrast(sheet: &mut WorkSheet, entry: GaussianEntry, right: &WeightedGaussian, own: &WeightedGaussian) {
    let right_value = entry.of(right);
    let own_value = entry.of(own);
    sheet.say(format!(
        "So the right {} is {}, and yours is {}:",
        entry.column(),
        six_digits(right_value),
        six_digits(own_value)
    ));
    match entry {
        GaussianEntry::Weight => {
            sheet.formula(format!("yours - right = {}", six_digits(own_value - right_value)));
            if right_value > 0.0 {
                sheet.formula(format!("yours / right = {}", six_digits(own_value / right_value)));
            }
        }
        GaussianEntry::Mean(_) => {
            sheet.formula(format!("right m = {}", vector(&right.m)));
            sheet.formula(format!("your m = {}", vector(&own.m)));
            sheet.formula(format!("yours - right = {}", vector(&(own.m - right.m))));
        }
        GaussianEntry::Covariance(..) => {
            sheet.matrix("right P", &right.p);
            sheet.matrix("your P", &own.p);
            sheet.matrix("yours - right", &(own.p - right.p));
        }
    }
    let agreeing = agreeing_parts(own, right, SURELY_RIGHT);
    let [has_right_weight, ..] = agreeing;
    if entry != GaussianEntry::Weight && !has_right_weight {
        sheet.say(format!("Its weight also differs a little: {} for {}.", six_digits(own.w), six_digits(right.w)));
    }
    let parts = ["weight", "mean", "covariance"].into_iter().zip(agreeing);
    let right_parts: Vec<&str> = parts.filter(|&(_, agrees)| agrees).map(|(name, _)| name).collect();
    if !right_parts.is_empty() {
        sheet.say(format!("This Gaussian of yours has the right {}.", listed(right_parts)));
    }
}

fn without_partner(sheet: &mut WorkSheet, right: &WeightedGaussian, own: Option<&WeightedGaussian>) {
    sheet.say("So the right Gaussian has:");
    sheet.gaussian(right);
    match own {
        Some(own) => {
            sheet.say("This Gaussian of yours matches none of the right ones:");
            sheet.gaussian(own);
        }
        None => {
            sheet.say("You have no such Gaussian. Your code skips it, or gives it a weight that is too small to keep.")
        }
    }
}
