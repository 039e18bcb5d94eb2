//! For targets on a line: one scan as curves, in the place of the scene.

use super::causes::{self, CauseCurves, height_of};
use crate::base::words::rounded;
use crate::engine::inspect::predicted_measurement::PredictedMeasurement;
use crate::engine::inspect::section::Section;
use crate::engine::inspect::snapshot::{ComponentView, Origin};
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::figure::plot::{CurveLabel, Figure, Series, Style};
use crate::lesson::{Layer, StepPicture};
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;

const SAMPLES: u32 = 400;
/// Of the highest curve.
const MARK_HEIGHT: f64 = 0.12;
/// The top of the axis, over the highest curve.
const LABEL_ROOM: f64 = 1.08;
/// With more detections than this, the heights at them are not written.
const MOST_LABELLED: usize = 3;
const MOST_CURVES: usize = 30;

fn kind(is_newborn: bool) -> (&'static str, Ink) {
    if is_newborn { ("Newborn", Ink::Newborn) } else { ("Persistent", Ink::Persistent) }
}

/// `None` unless the step has such a picture, and the filter in focus a scan to show. The tools need the scene.
pub fn figure(bench: &Workbench) -> Option<Figure> {
    let picture = bench.picture.filter(|picture| picture.is_curve())?;
    let (slot, scenario) = (bench.focused_slot().filter(|_| bench.tool == Tool::Inspect)?, bench.stepper.scenario()?);
    let trace = slot.newest_trace()?;
    let model = &trace.config.as_deref().or(slot.config())?.model;
    let (scan, sensor) = (scenario.scans.get(trace.scan - 1)?, &model.sensor);
    let origin = scan.observation.sensor_position;
    // The scene of a line has the place on its second axis.
    let (low, high) =
        bench.camera.map_or((sensor.region.low.x, sensor.region.high.x), |zoom| (zoom.low.y, zoom.high.y));
    let sampled = |height: &dyn Fn(Point) -> f64| {
        let places = (0..=SAMPLES).map(|index| low + (high - low) * f64::from(index) / f64::from(SAMPLES));
        Vec::from_iter(places.map(|x| [x, height(Point::new(x, 0.0))]))
    };
    let intensity = |phase| {
        let snapshot = trace.after(phase);
        let births =
            |x| if snapshot.undrawn_birth.is_some() { trace.birth_density(Point::new(x, 0.0), model) } else { 0.0 };
        // Only particles need bins, which would cut the peak of a Gaussian flat.
        if snapshot.particles.is_empty() {
            let weighted = || snapshot.components.iter().filter(|gaussian| !snapshot.is_placeholder(gaussian));
            return sampled(&|at| births(at.x) + weighted().map(|gaussian| height_of(gaussian, at.x)).sum::<f64>());
        }
        let section = Section { from: Point::new(low, 0.0), to: Point::new(high, 0.0) };
        Vec::from_iter(section.profile(snapshot).curve().map(|[x, height]| [low + x, height + births(low + x)]))
    };
    let clutter = |z| sensor.clutter_density_at(z, origin);
    // Dashes come out ragged on pieces shorter than a pixel.
    let kappa = Series::new("Clutter κ", Ink::Detection, Style::Dashed, sampled(&clutter).into_iter().step_by(10));
    let (mut series, mut labels, mut least_top) = (Vec::new(), Vec::new(), 0.0);
    let detections = if bench.phase >= Phase::Birth { &scan.observation.detections[..] } else { &[] };
    // The height at a detection is what a question may ask for.
    let shows_heights = !bench.is_question_open && bench.layers.contains(&Layer::Detections);
    let heights = |ink, height: &dyn Fn(Point) -> f64| {
        let seen = detections.iter().filter(|_| shows_heights && detections.len() <= MOST_LABELLED);
        Vec::from_iter(seen.map(|&z| CurveLabel { text: rounded(height(z)), ink, point: [z.x, height(z)] }))
    };
    match picture {
        StepPicture::TwoCells => return Some(super::cells::figure(trace, sensor, bench.phase)),
        StepPicture::SupportCurve | StepPicture::DetectionShares => {
            let causes = CauseCurves::new(trace, model);
            let terms = causes.terms();
            let support = |z| terms(z).targets();
            let name = "Expected detections of targets";
            series = vec![kappa, Series::new(name, Ink::Persistent, Style::Line, sampled(&support))];
            if picture == StepPicture::DetectionShares {
                return Some(super::shares::figure(trace, series, (low, high), scenario.length_unit()));
            }
            labels = heights(Ink::Persistent, &support);
        }
        StepPicture::CauseCurves => {
            let causes = CauseCurves::new(trace, model);
            series = vec![kappa];
            series.extend(causes.series(bench.phase, sampled));
            if !bench.is_question_open {
                let selected = bench.selected_detection().and_then(|index| detections.get(index));
                labels = causes.labels(bench.phase, selected.copied());
            }
        }
        StepPicture::LikelihoodCurves => {
            for part in trace.gaussian_predictions.iter().take(MOST_CURVES) {
                let certain = PredictedMeasurement { weight: 1.0, in_view: 1.0, detection_probability: 1.0, ..*part };
                let likelihood = |z| certain.support(certain.distance_squared(z, sensor));
                let (name, ink) = kind(part.newborn);
                series.push(Series::new(name, ink, Style::Line, sampled(&likelihood)));
                labels.extend(heights(ink, &likelihood));
            }
        }
        StepPicture::GaussianCurves => {
            let weighted = |phase| {
                let snapshot = trace.after(phase);
                snapshot.components.iter().filter(|gaussian| !snapshot.is_placeholder(gaussian)).take(MOST_CURVES)
            };
            let peak = |gaussian: &ComponentView| height_of(gaussian, gaussian.position.x);
            // One scale serves all phases, and as a power of two most scans, so that a change of height is seen.
            let highest = Phase::ALL.into_iter().flat_map(weighted).map(peak).fold(0.0, f64::max);
            least_top = libm::exp2(libm::log2(highest).ceil());
            for gaussian in weighted(bench.phase) {
                let (mean, (name, ink)) = (gaussian.position.x, kind(gaussian.newborn));
                let bell = |x: Point| height_of(gaussian, x.x);
                series.push(match gaussian.origin {
                    Origin::Missed { .. } => Series::new(format!("{name}, missed"), ink, Style::Dashed, sampled(&bell)),
                    _ => Series::new(name, ink, Style::Line, sampled(&bell)),
                });
                labels.push(CurveLabel { text: rounded(gaussian.weight), ink, point: [mean, peak(gaussian)] });
            }
            // The sensor's region is where the clutter falls. A question may ask for its height.
            if bench.layers.contains(&Layer::Sensor) && !bench.is_question_open {
                let point = [high, clutter(Point::new(high, 0.0))];
                labels.push(CurveLabel { text: format!("κ = {}", rounded(point[1])), ink: Ink::Detection, point });
                series.push(kappa);
            }
        }
        _ => {
            series.extend((picture != StepPicture::FactorCurve).then_some(kappa));
            if bench.phase == Phase::Update {
                series.push(Series::new("Before the update", Ink::Muted, Style::Dashed, intensity(Phase::Birth)));
            }
            let curve = intensity(bench.phase);
            if picture == StepPicture::ShareCurve && shows_heights {
                labels = causes::share_labels(trace, detections, &curve);
            }
            series.push(Series::new("Intensity D", Ink::Persistent, Style::Line, curve));
        }
    }
    for index in 1..series.len() {
        if series[..index].iter().any(|earlier| earlier.name == series[index].name) {
            series[index].name.clear();
        }
    }
    labels.retain(|label| (low..=high).contains(&label.point[0]));
    labels.sort_by(|a, b| a.point[1].total_cmp(&b.point[1]));
    let top = series.iter().flat_map(|series| &series.points).map(|point| point[1]).fold(least_top, f64::max);
    let mut mark = |layer, name: &str, ink, style, places: Vec<f64>, heights: &[f64]| {
        let shown = places.into_iter().filter(|x| bench.layers.contains(&layer) && (low..=high).contains(x));
        for (index, x) in shown.enumerate() {
            let points = heights.iter().map(|height| [x, height * top]);
            series.push(Series::new(if index == 0 { name } else { "" }, ink, style, points));
        }
    };
    mark(
        Layer::Detections,
        "Detection",
        Ink::Detection,
        Style::Line,
        detections.iter().map(|z| z.x).collect(),
        &[0.0, MARK_HEIGHT],
    );
    let targets = scan.targets().iter().map(|target| target.position.x);
    mark(Layer::Truth, "True target", Ink::Truth, Style::Dots, targets.collect(), &[0.0]);
    let estimates = trace.result.estimates.iter().filter(|_| bench.phase == Phase::Estimate);
    mark(
        Layer::Estimates,
        "Estimate",
        Ink::Estimate,
        Style::Dots,
        estimates.map(|one| one.position.x).collect(),
        &[0.0],
    );
    let (title, across, up) = match picture {
        StepPicture::GaussianCurves => ("the Gaussians", "x", "Intensity"),
        StepPicture::LikelihoodCurves => ("the likelihoods", "z", "Likelihood q(z)"),
        StepPicture::SupportCurve => ("the expected detections over the clutter", "z", "Intensity"),
        StepPicture::CauseCurves => ("the expected detections of each cause", "z", "Intensity"),
        StepPicture::FactorCurve => ("the intensity before and after the update", "x", "Intensity"),
        _ => ("the intensity over the clutter", "x", "Intensity"),
    };
    let (unit, moment) = (scenario.length_unit(), format!("scan {}, {}", trace.scan, bench.phase.name()));
    Some(Figure {
        title: title.to_owned(),
        parameters: format!("{}, {moment}", slot.name),
        x_label: format!("{across} ({unit})"),
        y_label: format!("{up} (1/{unit})"),
        x_range: Some((low, high)),
        is_continuous: true,
        least_top: LABEL_ROOM * top,
        series,
        labels,
        ..Figure::default()
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::preset::Loaded;
    use crate::tests::staged;

    #[test]
    fn the_curves_are_the_textbook_densities_for_gaussians_and_particles() {
        for (method, tolerance) in [("GmPhd", 2e-4), ("GmCphd()", 2e-4), ("Pmb", 2e-4), ("SmcPhd", 1e-2)] {
            let world = "survival_probability: 1, motion: ConstantVelocity(noise: Acceleration(std: 2)), \
                sensor: (measures: Line(std: 4, x: (-50, 50)), detection_probability: 0.8, clutter_per_scan: 2)";
            let filter = format!(
                "(method: {method}, birth: MeasurementDriven(births_per_scan: 0.5), particles: (per_target: 100000, \
                 per_birth: 100000), initial: [(weight: 0.7, position: (10, 0), position_std: 2, velocity_std: 2)])"
            );
            let loaded = Loaded::without_file(staged(1, world, "", &filter));
            let mut bench = Workbench::new(loaded, None, 1 << 28, std::sync::Arc::new(|| ()));
            (bench.scan, bench.phase) = (1, Phase::Birth);
            bench.update();
            while !bench.is_finished() {
                std::thread::yield_now();
                bench.update();
            }
            // P is 4 + 4 + 1, and S is 16 more.
            for (picture, weight, variance) in
                [(StepPicture::IntensityCurve, 0.7, 9.0), (StepPicture::SupportCurve, 0.56, 25.0)]
            {
                bench.picture = Some(picture);
                let series = figure(&bench).unwrap().series;
                assert!(series[0].points.iter().all(|point| point[1] == 0.02) && series[1].points.len() >= 200);
                for [x, height] in &series[1].points {
                    let normal = libm::exp(-0.5 * (x - 10.0) * (x - 10.0) / variance) / (TAU * variance).sqrt();
                    assert!(
                        (height - weight * normal - 0.005).abs() < tolerance,
                        "{method} {picture:?} at {x}: {height}"
                    );
                }
            }
            let single = [(StepPicture::GaussianCurves, 0.7, 9.0), (StepPicture::LikelihoodCurves, 1.0, 25.0)];
            for (picture, weight, variance) in single.into_iter().filter(|_| method == "GmPhd") {
                bench.picture = Some(picture);
                let figure = figure(&bench).unwrap();
                for [x, height] in &figure.series[0].points {
                    let normal = libm::exp(-0.5 * (x - 10.0) * (x - 10.0) / variance) / (TAU * variance).sqrt();
                    assert!((height - weight * normal).abs() < 1e-12, "{picture:?} at {x}: {height}");
                }
                let has_weight = figure.labels.iter().any(|label| label.text.parse() == Ok(0.7));
                assert_eq!(has_weight, picture == StepPicture::GaussianCurves);
            }
        }
    }
}
