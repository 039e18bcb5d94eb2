//! Tests that cross the modules: filters against independent answers, and properties over random presets.

mod filters;
mod models;
mod papers;
mod presets;
mod random_preset;
mod released_steps;

use std::sync::Arc;

#[cfg(feature = "gui")]
pub use presets::own_code::write_ruled_run;
pub use random_preset::random_preset;

use crate::engine::config::description::MethodDescription;
use crate::engine::filters::AnyFilter;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::metric::{Quantity, Scores};
use crate::preset::schema::Choice;
use crate::preset::{Method, Preset};
use crate::run::FilterOutcome;
use crate::run::scenario::Scenario;

pub fn preset(ron: &str) -> Preset {
    Preset::parse(ron, "test").unwrap_or_else(|error| panic!("{error}"))
}

/// Each method that fits, as a preset names it. A new method joins the tests by its description.
pub fn methods(fits: impl Fn(MethodDescription) -> bool) -> Vec<String> {
    let (mut method, mut names) = (Method::default(), Vec::new());
    for (index, variant) in method.variants().into_iter().enumerate() {
        method.select(index);
        let settings = if method.payload().is_some() { "()" } else { "" };
        names.extend(fits(method.description()).then(|| format!("{}{settings}", variant.name)));
    }
    names
}

/// Whether a method takes measurement-driven birth.
fn takes_density(method: MethodDescription) -> bool {
    method.takes_births_at_detections() && !method.has_bernoulli_births()
}

pub fn changed(name: &str, settings: &[&str]) -> Preset {
    let mut preset = Preset::load(name.as_ref()).unwrap().preset;
    preset.assign_all(&settings.iter().map(ToString::to_string).collect::<Vec<_>>()).unwrap();
    preset.validate().unwrap();
    preset
}

/// A scenario whose only detections are the given `what_if` entries.
pub fn staged(scans: usize, world: &str, detections: &str, filters: &str) -> Preset {
    let clear: String = (1..=scans).map(|scan| format!("RemoveAll(scan: {scan}),")).collect();
    preset(&format!("(scans: {scans}, {world}, what_if: [{clear} {detections}], filters: [{filters}])"))
}

pub fn run(preset: &Preset) -> Vec<FilterOutcome> {
    FilterOutcome::of_all_filters(preset, &Scenario::load(preset).unwrap())
}

fn mean(outcome: &FilterOutcome, quantity: Quantity) -> f64 {
    Scores::mean(outcome.scores(), quantity).unwrap()
}

pub fn traces(preset: &Preset, filter: usize) -> Vec<Trace> {
    let mut filter = AnyFilter::new(Arc::new(preset.config(filter)));
    Scenario::load(preset).unwrap().scans.iter().map(|scan| filter.trace(&scan.observation).unwrap()).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
