//! For targets on a line: what could have caused a detection, as curves and labels.

use std::f64::consts::TAU;

use crate::base::words::rounded;
use crate::engine::inspect::snapshot::{ComponentView, Origin, Trace};
use crate::engine::model::Model;
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::output::{Causes, Phase};
use crate::figure::palette::Ink;
use crate::figure::plot::{CurveLabel, Series, Style};

/// More Gaussians or labels than this could not be told apart on a phone.
const MOST_DRAWN: usize = 12;

/// The terms of L(z) in one scan.
pub struct CauseCurves<'a> {
    trace: &'a Trace,
    model: &'a Model,
}

impl<'a> CauseCurves<'a> {
    pub fn new(trace: &'a Trace, model: &'a Model) -> Self {
        Self { trace, model }
    }

    /// A function of z, since the predictions of a particle filter are too many to make again for each z.
    pub fn terms(&self) -> impl Fn(Measurement) -> Causes {
        let sensor = &self.model.sensor;
        let origin = self.trace.observation.sensor_position;
        let predictions = self.trace.predictions(sensor, origin);
        move |z| {
            let support = |is_newborn: bool| {
                let parts = predictions.iter().filter(|part| part.newborn == is_newborn);
                parts.fold(0.0, |sum, part| sum + part.support(part.distance_squared(z, sensor)))
            };
            Causes {
                clutter: sensor.clutter_density_at(z, origin),
                existing: support(false),
                newborn: support(true) + self.trace.birth_density(z, self.model),
            }
        }
    }

    /// The Gaussians into which the update turns measurement-driven birth.
    fn newborn(&self, phase: Phase) -> impl Iterator<Item = &'a ComponentView> {
        let updated = self.trace.after(Phase::Update).components.iter();
        let is_born = |gaussian: &&ComponentView| matches!(gaussian.origin, Origin::BornAt { .. });
        updated.filter(move |_| phase >= Phase::Update).filter(is_born).take(MOST_DRAWN)
    }

    /// The curves of all causes but the clutter. `sampled` gives the points of a function across the picture.
    pub fn series(&self, phase: Phase, sampled: impl Fn(&dyn Fn(Point) -> f64) -> Vec<[f64; 2]>) -> Vec<Series> {
        let terms = self.terms();
        let is_measurement_driven = self.trace.after(Phase::Birth).undrawn_birth.is_some();
        let births = if is_measurement_driven { "Births γ" } else { "Newborn" };
        // The births fade once the update has replaced them by Gaussians.
        let births_style = if self.newborn(phase).next().is_some() { Style::Ghost } else { Style::Line };
        let mut series = vec![
            Series::new("Persistent", Ink::Persistent, Style::Line, sampled(&|z| terms(z).existing)),
            Series::new(births, Ink::Newborn, births_style, sampled(&|z| terms(z).newborn)),
            Series::new("Sum L(z)", Ink::Truth, Style::Line, sampled(&|z| terms(z).total())),
        ];
        series.retain(|series| series.points.iter().any(|point| point[1] > 0.0));
        for gaussian in self.newborn(phase) {
            let bell = sampled(&|at| height_of(gaussian, at.x));
            series.push(Series::new("Newborn Gaussians", Ink::Newborn, Style::Line, bell));
        }
        series
    }

    /// The weights of the newborn Gaussians, and the height of each curve at the selected detection.
    pub fn labels(&self, phase: Phase, selected: Option<Measurement>) -> Vec<CurveLabel> {
        let mut labels = Vec::new();
        for gaussian in self.newborn(phase) {
            let mean = gaussian.position.x;
            let text = format!("w = {}", rounded(gaussian.weight));
            labels.push(CurveLabel { text, ink: Ink::Newborn, point: [mean, height_of(gaussian, mean)] });
        }
        if let Some(z) = selected {
            let causes = self.terms()(z);
            let heights =
                [(Ink::Persistent, causes.existing), (Ink::Newborn, causes.newborn), (Ink::Truth, causes.total())];
            for (ink, height) in heights.into_iter().filter(|(_, height)| *height > 0.0) {
                labels.push(CurveLabel { text: rounded(height), ink, point: [z.x, height] });
            }
        }
        labels
    }
}

/// The probability that each detection came from a target. It stands on the curve, above its detection.
pub fn share_labels(trace: &Trace, detections: &[Measurement], curve: &[[f64; 2]]) -> Vec<CurveLabel> {
    let updates = detections.iter().zip(&trace.result.detection_updates).take(MOST_DRAWN);
    let labels = updates.filter_map(|(z, update)| {
        let [_, height] = curve.iter().find(|[x, _]| *x >= z.x)?;
        let text = format!("{:.2}", update.shares.targets());
        Some(CurveLabel { text, ink: Ink::Detection, point: [z.x, *height] })
    });
    labels.collect()
}

/// The intensity of one Gaussian at this place on the line.
pub fn height_of(gaussian: &ComponentView, x: f64) -> f64 {
    let variance = gaussian.spread.m11;
    let offset = x - gaussian.position.x;
    gaussian.weight * libm::exp(-0.5 * offset * offset / variance) / (TAU * variance).sqrt()
}
