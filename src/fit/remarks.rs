//! The sentences that go with a fit's numbers.

use super::findings::{FitInterval, Ground};
use super::likelihood::Likelihood;
use super::search::Optimum;
use super::values::{FitValues, SearchSpace};
use super::widen::Widened;
use crate::base::quantile::to_digits;
use crate::base::words::{plural, rounded};
use crate::engine::model::SensorKind;
use crate::preset::schema::short;
use crate::preset::{Fittable, Method, Preset};
use crate::recording::Files;

pub fn headline(likelihood: &Likelihood<'_>, top: &Optimum, files: &Files, scans: usize) -> String {
    let sample = &likelihood.sample;
    let detections = sample.detections().count();
    let kind = if files.detections.is_some() { "detection" } else { "simulated detection" };
    let place = match sample.stretches.len() {
        _ if sample.scans() == scans => plural(scans, "scan"),
        1 => format!("{} of the {scans} scans", sample.scans()),
        parts => format!("{parts} stretches with {} of the {scans} scans", sample.scans()),
    };
    let share = 100.0 * top.pass.tracked / detections.max(1) as f64;
    format!(
        "fitted by the PMB's likelihood to {} in {place}, of which it gives {share:.0} % to tracks",
        plural(detections, kind)
    )
}

pub fn assumptions(preset: &Preset, likelihood: &Likelihood<'_>, files: &Files, unit: &str) -> Vec<String> {
    let sensor = &preset.sensor;
    let sample = &likelihood.sample;
    let measures = preset.sensor_model().measures;
    let mut remarks = Vec::new();
    if files.detections.is_none() {
        remarks.push(
            "There are no detections, so a sensor is simulated over the truth, with the assumed values.".to_owned(),
        );
    }
    if measures.has_bearing() {
        let x = short(sensor.position.0);
        let y = short(sensor.position.1);
        remarks.push(if sensor.waypoints.is_empty() && sensor.velocity == (0.0, 0.0) {
            format!("The sensor is assumed to stand still at ({x}, {y}). Give its place or path in sensor.position, velocity or waypoints.")
        } else {
            format!("The sensor is assumed to follow the preset's path from ({x}, {y}).")
        });
    }
    if measures == SensorKind::Bearing {
        let prior = preset
            .filters
            .clone()
            .iter_mut()
            .find_map(|filter| filter.birth.range_prior()?.clone())
            .unwrap_or_default();
        remarks.push(format!(
            "Bearings give a range only once the sensor has turned. Ranges and speeds rest on the range prior, assumed to be \
             {} ± {} {unit}: set filters.*.birth.range_prior.",
            short(prior.mean),
            short(prior.std)
        ));
    }
    if sample.share < 1.0 {
        remarks.push(format!(
            "The scans are dense, so only the middle of the region was used, with {} % of the detections. Targets that \
             cross its edge count as births and deaths.",
            rounded(100.0 * sample.share)
        ));
    }
    remarks
}

/// Why the values are not the likeliest.
pub fn widening(widened: &Widened) -> impl Iterator<Item = String> {
    let overlooked = widened.overlooked.map(|detections| {
        format!(
            "The likeliest values treat {} of moving targets as clutter. The noises and the newborn's speed were \
             raised to suit those targets.",
            plural(detections, "detection")
        )
    });
    let mended = widened.tracks.map(|[before, after]| {
        format!(
            "With the likeliest values, tracks often break. The values were changed so that the PMB has {} in place \
             of {before}.",
            plural(after, "track")
        )
    });
    overlooked.into_iter().chain(mended)
}

/// Why the noise is not lower, if the `typical` detection shows far less.
pub fn noise_floor(space: &SearchSpace, values: &FitValues, typical: f64) -> Option<String> {
    let noise = values[Fittable::Noise];
    // In a short recording, ordinary noise reaches its floor by chance. It never seems half as large by chance.
    (space.is_noise_at_floor(values) && typical < noise / 2.0).then(|| {
        format!(
            "Most detections show less noise than this, as when points repeat or tracks were smoothed. The noise was \
             kept large enough for nearly all of them. If the labels of a PHD or CPHD filter still break, try a noise of {}.",
            short(to_digits(2.0 * noise, 1))
        )
    })
}

/// Why the process noise is not lower, if the likelihood would have it lower.
pub fn process_noise_floor(grounds: &[Option<Ground>], space: &SearchSpace) -> Option<String> {
    let ground = grounds[Fittable::ProcessNoise as usize];
    matches!(ground, Some(Ground::Fitted(FitInterval { low: None, high: Some(_) }))).then(|| {
        format!(
            "The targets seem to go straight. The process noise was kept large enough to correct an early error: in one \
             scan, a velocity can change by {} % of the newborn's speed.",
            100.0 * space.least_swerve
        )
    })
}

/// A PHD gives a target that it keeps detecting the mass 1/p_D, which rounds to 2 if p_D is under 2/3.
pub fn doubled_estimates(preset: &Preset) -> Option<String> {
    let has_phd = preset.filters.iter().any(|filter| matches!(filter.method, Method::GmPhd | Method::GmCphd(_)));
    (has_phd && preset.sensor.detection_probability < 2.0 / 3.0).then(|| {
        "With p_D under 2/3, the GM-PHD and GM-CPHD may report a target twice, and their labels break. For whole \
         tracks use the PMB, or try sensor.detection_probability=0.7."
            .to_owned()
    })
}
