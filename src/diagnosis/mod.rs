//! Why a filter does or does not report a true target, read off its own numbers for the scan and its records so far.
//!
//! A finding has up to three parts: that the target was missed, why its detection earns little, and what became of the
//! weight that it did get.

mod birth;
mod case;
mod cause;
mod end;
mod history;
mod hypotheses;
#[cfg(test)]
mod multi_bernoulli_tests;
#[cfg(test)]
pub mod random_scenes;
mod support;
#[cfg(test)]
pub mod tests;
mod verdict;

use case::Case;
pub use history::{TargetHistory, TrackLoss};
pub use verdict::{Cause, Copies, Diagnosis, Hidden, MergedBirth, Miss, Verdict, WeightFate};

use crate::engine::config::FilterConfig;
use crate::engine::inspect::snapshot::Trace;

/// `None` if the target is not there in the trace's scan, or the history does not reach that far.
pub fn verdict(history: TargetHistory<'_>, config: &FilterConfig, trace: &Trace, cutoff: f64) -> Option<Verdict> {
    let (scan, target) = history.at(trace.scan).filter(|_| history.records.len() >= trace.scan)?;
    let position = scan.targets()[target].position;
    if let Some(estimate) = history.estimate(trace.scan) {
        return Some(Verdict::Tracked {
            label: estimate.label,
            error: (estimate.position - position).norm(),
            few_particles: history.starved(trace.scan).map(|starved| starved.effective),
            widened: history.widened(trace.scan),
        });
    }
    let miss = history.miss(trace.scan);
    if miss.is_some_and(|miss| miss.hidden == Some(Hidden::OutsideView)) {
        return Some(Verdict::Unreported(Diagnosis { miss, cause: None, end: Some(WeightFate::GivenUp) }));
    }
    let case = Case::new(history, config, trace, cutoff)?;
    // In a blind zone no detection could have helped, whatever the filter believes.
    let cause = case.cause().filter(|_| !case.is_hidden());
    // Where a detection would not have helped either, what is kept for the miss is beside the point.
    let end = if miss.is_some() && cause.is_some() { None } else { case.end() };
    Some(Verdict::Unreported(Diagnosis { miss, cause: cause.or_else(|| case.split(end.as_ref())), end }))
}
